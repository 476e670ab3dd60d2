"""A system's structure: nested blocks whose leaves are components' keys."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from ..errors import InputError
from ..text import gettext_noop

SERIES, PARALLEL, K_OF_N = KINDS = ("series", "parallel", "k_of_n")
MAX_DEPTH = 8
MAX_BLOCKS = 2000


@dataclass(frozen=True, eq=False)
class Block:
    kind: str
    # How many of the parts must work, whatever the kind.
    k: int
    parts: tuple["Block | int", ...]
    name: str = ""

    def components(self) -> Iterator[int]:
        for part in self.parts:
            yield from part.components() if isinstance(part, Block) else (part,)

    def as_json(self) -> dict[str, Any]:
        parts = [part.as_json() if isinstance(part, Block) else {"component": part} for part in self.parts]
        k = {"k": self.k} if self.kind == K_OF_N else {}
        return {"kind": self.kind, **k, "name": self.name, "parts": parts}


def read_structure(structure: Any, names: Mapping[int, str]) -> Block:
    """Check a structure in its JSON form. `names` holds the components that it may use, by key."""
    return _Reader(names).block(structure, (1,))


class _Reader:
    def __init__(self, names: Mapping[int, str]) -> None:
        self.names = names
        self.used: set[int] = set()
        self.blocks = 0

    def block(self, given: Any, path: tuple[int, ...]) -> Block:
        place = ".".join(map(str, path))
        self.blocks += 1
        if len(path) > MAX_DEPTH or self.blocks > MAX_BLOCKS:
            message = gettext_noop("A system holds at most %(blocks)s blocks, nested at most %(depth)d deep.")
            raise InputError(message, blocks=f"{MAX_BLOCKS:,}", depth=MAX_DEPTH)
        if not isinstance(given, dict) or given.get("kind") not in KINDS:
            message = gettext_noop("Block %(place)s needs a kind: series, parallel or k_of_n.")
            raise InputError(message, place=place)
        name, listed = given.get("name") or "", given.get("parts")
        if not isinstance(name, str):
            raise InputError(gettext_noop("The name of block %(place)s must be text."), place=place)
        place = f"{place} “{name[:60]}”" if name else place
        if not isinstance(listed, list) or not listed:
            message = gettext_noop("Block %(place)s is empty. Add a component to it, or remove it.")
            raise InputError(message, place=place)
        parts = tuple(self.part(part, (*path, index), place) for index, part in enumerate(listed, 1))
        k = {SERIES: len(parts), PARALLEL: 1}.get(given["kind"], given.get("k"))
        if type(k) is not int or k < 1:
            message = gettext_noop(
                "Block %(place)s needs k, a whole number from 1: how many parts must work."
            )
            raise InputError(message, place=place)
        if k > len(parts):
            message = gettext_noop(
                "Block %(place)s needs %(k)d working parts, but has only %(n)d. Lower k, or add parts."
            )
            raise InputError(message, place=place, k=k, n=len(parts))
        return Block(given["kind"], k, parts, name)

    def part(self, given: Any, path: tuple[int, ...], place: str) -> Block | int:
        if not isinstance(given, dict) or "component" not in given:
            return self.block(given, path)
        key = given["component"]
        if type(key) is not int or key not in self.names:
            message = gettext_noop(
                "Block %(place)s uses component %(key)s, which this project does not have."
            )
            raise InputError(message, place=place, key=ascii(key)[:40])
        if key in self.used:
            message = gettext_noop(
                "“%(name)s” is used twice in this system. The blocks assume that their parts fail "
                "independently, so a component can stand in one place only. For a second unit of the same "
                "type, make a copy of the component."
            )
            raise InputError(message, name=self.names[key])
        self.used.add(key)
        return key
