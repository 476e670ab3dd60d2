"""What breaks a promise: a removal or a change. An addition does not."""

import math

# Wording, which people read and programs do not.
PROSE = {"description", "summary", "title", "tags", "info"}
# Sampled, so a later release may draw better. The keys stay.
ESTIMATES = {"rank_low", "rank_high", "top_share", "close_to_next"}
# A request that sets these more tightly than before is refused where it used to work.
BOUNDS = {"minimum", "maximum", "minLength", "maxLength", "minItems", "maxItems", "pattern", "enum"}


def broken(promised, actual, place="", *, ignoring=()):
    """The places where JSON lacks or contradicts what was promised. Keys in `ignoring` need only be there."""
    if isinstance(promised, dict) and isinstance(actual, dict):
        for key, value in promised.items():
            if key not in actual:
                yield f"{place}/{key} is gone"
            elif key not in ignoring:
                yield from broken(value, actual[key], f"{place}/{key}", ignoring=ignoring)
    elif isinstance(promised, list) and isinstance(actual, list) and len(promised) == len(actual):
        for index, pair in enumerate(zip(promised, actual, strict=True)):
            yield from broken(*pair, f"{place}/{index}", ignoring=ignoring)
    elif type(promised) is float and type(actual) is float:
        # The last digits differ between processors.
        if not math.isclose(promised, actual, rel_tol=1e-7, abs_tol=1e-9):
            yield f"{place} was {promised} and is {actual}"
    elif type(promised) is not type(actual) or promised != actual:
        yield f"{place} was {promised!r:.200} and is {actual!r:.200}"


def broken_description(promised, actual, place="", *, is_request=False):
    """The same for an OpenAPI description, where a new demand on a request is a break too."""
    if not isinstance(promised, dict) or not isinstance(actual, dict):
        yield from broken(promised, actual, place)
        return
    holds_names = place.endswith("/properties")
    if is_request and not holds_names:
        demands = (BOUNDS & actual.keys()) - promised.keys()
        demands |= set(actual.get("required", ())) - set(promised.get("required", ()))
        yield from (f"{place} now demands {demand}" for demand in sorted(demands))
    for key, value in promised.items():
        here = f"{place}/{key}"
        if not holds_names and (key in PROSE or key.startswith("x-") or (key == "required" and is_request)):
            continue
        if key not in actual:
            yield f"{here} is gone"
        elif key in ("enum", "required") and isinstance(value, list):
            yield from (f"{here} has lost {each!r}" for each in value if each not in actual[key])
        elif key == "parameters" and isinstance(value, list):
            old, new = ({each["name"]: each for each in side} for side in (value, actual[key]))
            yield from broken_description(old, new, f"{here}/properties")
        else:
            in_request = is_request or key.endswith("Request")
            yield from broken_description(value, actual[key], here, is_request=in_request)
    if not holds_names and isinstance(actual.get("parameters"), list):
        known = {each["name"] for each in promised.get("parameters", ())}
        for each in actual["parameters"]:
            if each.get("required") and each["name"] not in known:
                yield f"{place} now demands {each['name']}"


def broken_signature(promised, actual):
    """Each is a list of [name, kind, default]. A new parameter needs a default, and shifts no other."""
    places = {name: place for place, (name, _kind, _default) in enumerate(actual)}
    for place, (name, kind, default) in enumerate(promised):
        if name not in places:
            yield f"{name} is gone"
            continue
        _name, new_kind, new_default = actual[places[name]]
        if kind != "KEYWORD_ONLY" and (new_kind, places[name]) != (kind, place):
            yield f"{name} has moved"
        if default is not None and new_default != default:
            yield f"the default of {name} was {default} and is {new_default}"
    known = {name for name, _kind, _default in promised}
    yield from (
        f"{name} is new and required" for name, _, default in actual if name not in known and not default
    )
