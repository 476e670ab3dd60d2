"""Short ways to write a system's JSON. A number is a component's key."""


def block(kind, parts, **more):
    listed = [{"component": part} if isinstance(part, int) else part for part in parts]
    return {"kind": kind, "parts": listed, **more}


def series(*parts, **more):
    return block("series", parts, **more)


def parallel(*parts, **more):
    return block("parallel", parts, **more)


def k_of(k, *parts, **more):
    return block("k_of_n", parts, k=k, **more)
