"""Loads lists of records, from JSON or plain XML. Each list is a sheet, and each key a column."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element

from teams.common.limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS, MAX_SHEETS, MAX_TEXT
from teams.worksheets.formats.cells import (
    Budget,
    Grid,
    Merge,
    not_a_worksheet,
    storable,
    too_long,
    too_many_cells,
    too_many_sheets,
    too_wide,
)
from teams.worksheets.formats.safe_xml import MAX_NESTING, too_deep
from teams.worksheets.notices import Notice, WorksheetError, listed, over_limit, quoted
from teams.worksheets.text import gettext as _
from teams.worksheets.text import gettext_noop

_WORD_BOUNDARY = re.compile(r"_+|(?<=[a-z])(?=[A-Z])")
_SPACE = re.compile(r"[\s\x1a]*")
_OWN_TEXT = ("", "name", "text", "title", "description", "value")  # keys that say no more than their parent
_MOST_TITLE_LINES = 50

Record = dict[str, Any]
Path = tuple[str, ...]


def load_json(text: str) -> list[Grid]:
    if text.count("{") + text.count("[") > MAX_ROWS:
        raise over_limit(gettext_noop("The file has more than the limit of %(limit)s records."), MAX_ROWS)
    if text.count(",") > MAX_CELLS // 2:
        raise over_limit(
            gettext_noop("The file has more than the limit of %(limit)s values."), MAX_CELLS // 2
        )
    decoder = json.JSONDecoder(
        parse_int=str,
        parse_float=str,
        parse_constant=lambda name: None if name == "NaN" else name,
        object_pairs_hook=_record,
        strict=False,
    )
    values, at = [], 0
    try:
        # JSON Lines has a value on each line.
        while (space := _SPACE.match(text, at)) and space.end() < len(text):
            value, at = decoder.raw_decode(text, space.end())
            values.append(value)
        grids = _sheets(values[0] if len(values) == 1 else values)
    except json.JSONDecodeError as error:
        message = _(
            "The file's JSON is damaged at line %(line)s, column %(column)s (%(detail)s).",
            line=error.lineno,
            column=error.colno,
            detail=error.msg,
        )
        raise WorksheetError(message) from None
    except RecursionError:
        raise too_deep() from None
    if not grids:
        raise not_a_worksheet(_("The file is JSON with no list of records in it."))
    return grids


def load_xml_records(root: Element) -> list[Grid]:
    value = _value(root)
    return _sheets(value) if isinstance(value, dict) else []


def _record(pairs: list[tuple[str, Any]]) -> Record:
    record: Record = {}
    for key, value in pairs:
        if record.setdefault(key, value) != value:
            raise WorksheetError(
                _("A record gives the key %(key)s twice. Rename one.", key=quoted(storable(key)))
            )
    return record


def _value(element: Element) -> Any:
    if not len(element) and not element.attrib:
        return element.text or ""
    children: dict[str, list[Any]] = defaultdict(list)
    for child in element:
        children[child.tag].append(_value(child))
    for key, text in element.items():
        children[key].append(text)
    if text := "".join([element.text or "", *(child.tail or "" for child in element)]).strip():
        children[""].append(text)
    # An element with parts is a record even where it is the only one.
    return {
        k: v if len(v) > 1 or (isinstance(v[0], dict) and len(v[0]) > 2) else v[0]
        for k, v in children.items()
    }


def _is_records(value: Any) -> bool:
    return isinstance(value, list) and any(isinstance(each, dict) for each in value)


def _lists(value: Any, name: str, title: list[list[str]]) -> Iterator[tuple[str, list[Any]]]:
    """The lists that are tables. The single values around them go to `title`."""
    if isinstance(value, dict):
        for key, each in value.items():
            yield from _lists(each, key, title)
    elif isinstance(value, list) and any(isinstance(each, dict | list) for each in value):
        yield name, value
    elif text := _text(value):
        title.append([f"{_words(name)}:", text])


def _sheets(value: Any) -> list[Grid]:
    title: list[list[str]] = []
    grids: dict[str, Grid] = {}
    budget = Budget()
    for key, items in list(_lists(value, "", title)):
        if len(grids) == MAX_SHEETS:
            raise too_many_sheets()
        name = storable(key)[:80].strip()
        name = f"{name} ({len(grids) + 1})" if name in grids else name or "Records"
        grid = grids[name] = Grid(name, budget=budget)
        top = len(title) + 1 if 0 < len(title) <= _MOST_TITLE_LINES else 0
        for index, line in enumerate(title if top else ()):
            grid.add_row(index, line)
        if _is_records(items):
            _Sheet(grid, top).fill(items)
        else:
            for index, row in enumerate(items, top):
                grid.add_row(index, [_text(cell) for cell in (row if isinstance(row, list) else [row])])
    return list(grids.values())


def _words(key: str) -> str:
    return _WORD_BOUNDARY.sub(" ", key[:200]).strip()


def _text(value: Any) -> str:
    if isinstance(value, dict):
        return "; ".join(f"{_words(key)}: {text}" for key, each in value.items() if (text := _text(each)))
    if isinstance(value, list):
        return "\n".join(filter(None, map(_text, value)))
    return str(value).upper() if isinstance(value, bool) else value or ""


def _holds_numbers(value: Any) -> bool:
    if isinstance(value, dict | list):
        return any(map(_holds_numbers, value.values() if isinstance(value, dict) else value))
    return isinstance(value, str) and value.isdecimal() and len(value) < 4


class _Sheet:
    """A record's inner list, such as a mode's causes, gives rows. Its own values are merged over them."""

    def __init__(self, grid: Grid, top: int) -> None:
        self.grid, self.top = grid, top
        self.columns: dict[tuple[Path, Path], int] = {}  # by the lists above a value, and its keys
        self.rows: list[dict[int, str]] = []
        self.joined: dict[str, None] = {}

    def fill(self, records: list[Any]) -> None:
        self._add(records, ())
        if len(self.rows) * len(self.columns) > MAX_CELLS:
            raise too_many_cells()
        self.grid.add_row(self.top, self._headers())
        for index, row in enumerate(self.rows, self.top + 1):
            self.grid.add_row(index, [row.get(column, "") for column in range(len(self.columns))])
        if self.joined:
            message = _(
                "Only one inner list of a record gives rows. These were read as text, with any ratings in "
                "them: %(keys)s.",
                keys=listed([quoted(storable(key)) for key in self.joined]),
            )
            self.grid.notices.append(Notice(self.grid.name, "", message, "row"))

    def _add(self, records: list[Any], lists: Path) -> None:
        for record in records:
            values = dict(self._flat(record if isinstance(record, dict) else {"": record}, (), len(lists)))
            inner = [keys for keys, value in values.items() if _is_records(value)]
            inner.sort(key=lambda keys: ("cause" in " ".join(keys).lower(), _holds_numbers(values[keys])))
            children = values.pop(inner[-1]) if inner else []
            self.joined |= {keys[-1]: None for keys in inner[:-1]}
            cells = {self._column(lists, keys): _text(value) for keys, value in values.items()}
            first = len(self.rows)
            if children:
                self._add(children, (*lists, inner[-1][-1]))
            else:
                self.rows.append({})
            self.rows[first] |= cells
            for column in cells if len(self.rows) > first + 1 else ():
                self.grid.add_merge(Merge(self.top + 1 + first, column, self.top + len(self.rows), column))

    def _flat(self, record: Record, above: Path, depth: int) -> Iterator[tuple[Path, Any]]:
        if depth + len(above) > MAX_NESTING:
            raise too_deep()
        for key, value in record.items():
            if len(key) > MAX_TEXT:
                raise too_long(self.grid.name, "")
            if isinstance(value, dict):
                yield from self._flat(value, (*above, key), depth)
            elif value not in (None, []):
                yield (*above, key), value
            elif value is None:
                yield (*above, key), ""

    def _column(self, lists: Path, keys: Path) -> int:
        column = self.columns.setdefault((lists, keys), len(self.columns))
        if column == MAX_COLUMNS:
            raise too_wide(self.grid.name, self.top, column + 1)
        return column

    def _headers(self) -> list[str]:
        headers: list[str] = []
        for lists, keys in self.columns:
            words = [_words(key) for key in keys]
            is_own_text = words[-1].lower() in _OWN_TEXT
            if is_own_text and (lists or len(keys) > 1):
                words.pop()
            if lists and (not words or " ".join(words) in headers):
                words.insert(0, _words(lists[-1]))
            header = " ".join(words)
            headers.append(f"{header} {_words(keys[-1])}" if is_own_text and header in headers else header)
        return headers
