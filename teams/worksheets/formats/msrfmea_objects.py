"""The objects of an MSRFMEA file: their names, what holds them, and which of their texts were never read."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from functools import cache
from xml.etree.ElementTree import Element

from teams.common.limits import MAX_CELLS, MAX_TEXT, MAX_UNPACKED_BYTES
from teams.worksheets.formats.cells import storable, too_long, too_many_cells, too_much_text
from teams.worksheets.notices import listed, quoted
from teams.worksheets.text import gettext as _

_HOLDERS = ("FM-STRUCTURE-ELEMENT", "FM-FUNCTION", "FM-CHARACTERISTIC")
# Other references, such as a function's to its prerequisites, are a net and not the tree.
_HELD_BY = {
    "FM-STRUCTURE-ELEMENT": _HOLDERS[:1],
    "FM-FUNCTION": _HOLDERS[:1],
    "FM-CHARACTERISTIC": _HOLDERS[:2],
    "FM-FAULT": _HOLDERS,
}
_BOOKKEEPING = ("SHORT-NAME", "SDGS", "ADMIN-DATA", "DATE-1", "FM-ACTION-STATE", "FM-TOOL-DATA")
_VALUES = {"MIN": "min. ", "TYP": "", "MAX": "max. ", "UNIT": "", "TEXT": ""}


def joined(texts: Iterable[str]) -> str:
    """One to a line, each once."""
    lines: dict[str, None] = {}
    size = -1
    for text in texts:
        if text and text not in lines:
            lines[text] = None
            if (size := size + len(text) + 1) > MAX_TEXT:
                raise too_long("MSRFMEA", "")
    return "\n".join(lines)


class Objects:
    """References let a small file ask for much, so answers are kept, and steps and text are counted."""

    def __init__(self, root: Element) -> None:
        self.root = root
        self._by_id = {each.get("ID"): each for each in root.iter() if each.get("ID")}
        languages = Counter(each.get("L", "") for each in root.iter("L-4") if (each.text or "").strip())
        self._language = max(languages, key=languages.__getitem__, default="")
        self._read: set[Element] = set()
        self._missing: dict[str, None] = {}
        self._steps = self._characters = 0
        self.name, self.note, self.field = cache(self._name), cache(self._note), cache(self._field)
        self.linked, self._specified = cache(self._linked), cache(self._specification)
        self._holders: dict[Element, list[Element]] = defaultdict(list)
        self._held: dict[Element, list[Element]] = defaultdict(list)
        for holder in (each for each in root.iter() if each.tag in _HOLDERS):
            for held in dict.fromkeys(
                each for tag in _HELD_BY for each in self.linked(holder, f"*/{tag}-REF")
            ):
                if holder.tag in _HELD_BY[held.tag]:
                    self._holders[held].append(holder)
                    if held.tag == "FM-CHARACTERISTIC":
                        self._held[holder].append(held)

    def spend(self, line: dict[str, str]) -> dict[str, str]:
        self._characters += sum(map(len, line.values()))
        if self._characters > MAX_UNPACKED_BYTES:
            raise too_much_text()
        return line

    def _counted(self, found: list[Element]) -> list[Element]:
        self._steps += len(found)
        if self._steps > MAX_CELLS:
            raise too_many_cells()
        return found

    def text(self, element: Element) -> str:
        self._read.add(element)
        return " ".join("".join(element.itertext()).split())

    def _field(self, holder: Element, path: str) -> str:
        return "" if (found := holder.find(path)) is None else self.text(found)

    def _in_one_language(self, holder: Element) -> str:
        versions = [each for each in holder if "L" in each.attrib and "".join(each.itertext()).strip()]
        chosen = (each for each in versions if each.get("L") == self._language)
        return self.text(next(chosen, versions[0] if versions else holder))

    def _name(self, thing: Element) -> str:
        name = thing.find("LONG-NAME")
        return ("" if name is None else self._in_one_language(name)) or self._field(thing, "SHORT-NAME")

    def _note(self, thing: Element) -> str:
        note = joined(map(self._in_one_language, thing.iterfind("DESC")))
        return note and f"{self.name(thing)}: {note}"

    def names(self, things: Iterable[Element]) -> str:
        return joined(map(self.name, things))

    def _linked(self, holder: Element, path: str) -> list[Element]:
        found: dict[Element, None] = {}
        for reference in holder.iterfind(path):
            self._read.add(reference)
            target = self._by_id.get(key := reference.get("ID-REF", ""))
            if target is None or f"{target.tag}-REF" != reference.tag:
                self._missing[key] = None
            else:
                found[target] = None
        return list(found)

    def holders(self, thing: Element) -> list[Element]:
        return self._counted(self._holders[thing])

    def _above(self, thing: Element, tag: str) -> list[Element]:
        """The holders of one kind, through a characteristic and a function if need be."""
        found, level = [], [thing]
        for _step in _HOLDERS:
            above = dict.fromkeys(holder for each in level for holder in self.holders(each))
            found += [each for each in above if each.tag == tag]
            level = [each for each in above if each.tag not in (tag, "FM-STRUCTURE-ELEMENT")]
        return list(dict.fromkeys(found))

    def elements(self, fault: Element) -> list[Element]:
        return self._above(fault, "FM-STRUCTURE-ELEMENT")

    def functions(self, fault: Element) -> list[Element]:
        return self._above(fault, "FM-FUNCTION")

    def characteristics(self, fault: Element) -> str:
        """Those that the failure violates, or else those of its function."""
        holders = self.holders(fault)
        own = [each for each in holders if each.tag == "FM-CHARACTERISTIC"]
        return joined(map(self._specified, own or [c for h in holders for c in self._counted(self._held[h])]))

    def _specification(self, characteristic: Element) -> str:
        values = [
            _VALUES[part.tag] + text
            for part in characteristic.iterfind("PRMS/PRM/PRM-CHAR/*")
            if part.tag in _VALUES and (text := self.text(part))
        ]
        return ": ".join(filter(None, (self.name(characteristic), " ".join(values))))

    def losses(self) -> Iterator[str]:
        if self._missing:
            yield _(
                "The file refers to objects that it does not hold, so rows or controls may be missing: "
                "%(ids)s.",
                ids=listed([quoted(storable(key)) for key in self._missing]),
            )
        unread: dict[str, list[str]] = defaultdict(list)
        self._find_unread(self.root, "MSRFMEA", unread)
        for kind, texts in list(unread.items())[:100]:
            yield _(
                "These texts of %(kind)s have no place in a row, and were not read: %(texts)s.",
                kind=kind[:60],
                texts=listed([quoted(text) for text in dict.fromkeys(texts)], 5),
            )

    def _find_unread(self, element: Element, kind: str, unread: dict[str, list[str]]) -> None:
        if element in self._read or element.tag in _BOOKKEEPING:
            return
        kind = element.tag if "ID" in element.attrib else kind
        if text := (element.text or "").strip():
            unread[kind].append(text)
        for child in element:
            self._find_unread(child, kind, unread)
