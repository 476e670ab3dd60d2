"""A linked project's structure as a document keeps it, apart from the database."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

# For each kind of part: its texts, and the kind that each link points to. Revisions store these names.
KINDS: dict[str, tuple[tuple[str, ...], dict[str, str]]] = {
    "elements": (("number", "name", "symbol", "category"), {"parent": "elements"}),
    "functions": (
        ("text", "requirement", "characteristic_number", "characteristic", "specification", "special_class"),
        {"element": "elements"},
    ),
    "failures": (("name",), {"element": "elements", "function": "functions", "effects": "effects"}),
    "effects": (("code", "name", "viewpoint"), {}),
    "rows": ((), {"failure": "failures", "work_element": "elements", "lower_failure": "failures"}),
}


@dataclass(frozen=True)
class Part:
    texts: dict[str, str] = field(default_factory=dict)
    links: dict[str, list[int]] = field(default_factory=dict)

    def __str__(self) -> str:
        first = self.texts.get("number") or self.texts.get("code", "")
        name = self.texts.get("name") or self.texts.get("text") or self.texts.get("requirement", "")
        return f"{first} {name}".strip()


# By kind, and then by id. That of a flat project is empty.
Structure = dict[str, dict[int, Part]]


def renumbered(structure: Structure, new_id: Mapping[str, Callable[[int], int]]) -> Structure:
    def moved(kind: str, part: Part) -> Part:
        links = {name: [*map(new_id[target], part.links[name])] for name, target in KINDS[kind][1].items()}
        return replace(part, links=links)

    return {
        kind: {new_id[kind](pk): moved(kind, part) for pk, part in parts.items()}
        for kind, parts in structure.items()
    }
