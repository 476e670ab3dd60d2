"""Loads OpenDocument spreadsheets.

calamine gives no merged ranges for this format and expands repeated cells before they can be counted. Both
take a pass over the XML, and that same pass yields the cells.
"""

from xml.parsers import expat
from zipfile import ZipFile

from teams.common.limits import MAX_COLUMNS, MAX_SHEETS, MAX_TEXT
from teams.worksheets.formats.cells import (
    Book,
    Budget,
    Grid,
    Merge,
    damaged,
    storable,
    too_long,
    too_many_sheets,
    too_wide,
)
from teams.worksheets.formats.excel_process import cell_text
from teams.worksheets.formats.id_formats import shows_id
from teams.worksheets.formats.safe_xml import MAX_ELEMENTS, MAX_NESTING, too_many_elements
from teams.worksheets.notices import cell_name
from teams.worksheets.text import gettext as _

_CELLS = ("table:table-cell", "table:covered-table-cell")
_NOT_CELL_TEXT = ("office:annotation", "draw:", "table:shapes")
_SPACES = {"text:s": " ", "text:tab": "\t", "text:line-break": "\n"}


def load_ods(archive: ZipFile) -> Book:
    with archive.open("content.xml") as stream:
        elements = sum(
            chunk.count(b"<") - chunk.count(b"</") for chunk in iter(lambda: stream.read(1 << 20), b"")
        )
    if elements > MAX_ELEMENTS:
        raise too_many_elements(MAX_ELEMENTS)
    content = _Content()
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler = content.start
    parser.EndElementHandler = content.end
    parser.CharacterDataHandler = content.characters
    parser.EntityDeclHandler = _refuse_entities
    with archive.open("content.xml") as stream:
        while chunk := stream.read(1 << 20):
            parser.Parse(chunk, False)
    parser.Parse(b"", True)
    return Book("ods", content.grids)


def _refuse_entities(*_declaration: object) -> None:
    raise damaged(_("it declares XML entities"))


def _count(attributes: dict[str, str], name: str) -> int:
    return max(1, int(attributes.get(name, 1)))


class _Content:
    def __init__(self) -> None:
        self.grids: list[Grid] = []
        self.grid = Grid()
        self.budget = Budget()
        self.hidden_styles: set[str] = set()
        self.struck_styles: set[str] = set()
        self.style = self.row_style = ""
        self.depth = self.skipped_at = 0
        self.row = self.column = self.paragraphs = 0
        self.row_repeat = 1
        self.cells: list[str] = []
        self.cell: dict[str, str] = {}
        self.text = ""
        self.in_paragraph = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise damaged(_("its XML is nested too deeply"))
        if self.skipped_at:
            return
        if tag in _CELLS:
            self.cell, self.text, self.paragraphs = attributes, "", 0
        elif tag == "text:p":
            self.in_paragraph = True
            if self.paragraphs:
                self.characters("\n")
            self.paragraphs += 1
        elif tag in _SPACES:
            self.characters(_SPACES[tag] * min(_count(attributes, "text:c"), MAX_TEXT + 1))
        elif tag == "table:table-row":
            self.cells, self.column = [], 0
            self.row_repeat = _count(attributes, "table:number-rows-repeated")
            self.row_style = attributes.get("table:default-cell-style-name", "")
            if attributes.get("table:visibility", "visible") != "visible":
                self.grid.hidden_rows.append(self.row)
        elif tag == "table:table":
            self._start_sheet(attributes)
        elif tag == "style:style":
            self.style = attributes.get("style:name", "")
        elif attributes.get("table:display") == "false" and tag == "style:table-properties":
            self.hidden_styles.add(self.style)
        elif attributes.get("style:text-line-through-style", "none") != "none":
            self.struck_styles.add(self.style)
        elif tag.startswith(_NOT_CELL_TEXT):
            self.skipped_at = self.depth

    def characters(self, text: str) -> None:
        if self.in_paragraph and not self.skipped_at:
            self.text += text
            if len(self.text) > MAX_TEXT:
                raise too_long(self.grid.name, cell_name(self.row, self.column))

    def end(self, tag: str) -> None:
        self.depth -= 1
        if self.skipped_at:
            if self.depth < self.skipped_at:
                self.skipped_at = 0
        elif tag == "text:p":
            self.in_paragraph = False
        elif tag in _CELLS:
            self._end_cell()
        elif tag == "table:table-row":
            self.grid.add_row(self.row, self.cells, self.row_repeat)
            self.row += self.row_repeat

    def _start_sheet(self, attributes: dict[str, str]) -> None:
        hidden = attributes.get("table:style-name") in self.hidden_styles
        self.grid = Grid(storable(attributes.get("table:name", "")), hidden, self.budget)
        self.grids.append(self.grid)
        self.row = 0
        if len(self.grids) > MAX_SHEETS:
            raise too_many_sheets()

    def _end_cell(self) -> None:
        repeat = _count(self.cell, "table:number-columns-repeated")
        if text := self._value():
            if self.column + repeat > MAX_COLUMNS:
                self.grid.refuse(too_wide(self.grid.name, self.row, self.column + repeat))
                return
            if self.cell.get("table:style-name", self.row_style) in self.struck_styles:
                self.grid.struck.setdefault(self.row, set()).update(range(self.column, self.column + repeat))
            self.cells += [""] * (self.column - len(self.cells)) + [text] * repeat
            rows = _count(self.cell, "table:number-rows-spanned")
            columns = _count(self.cell, "table:number-columns-spanned")
            if rows > 1 or columns > 1:
                self.grid.add_merge(
                    Merge(self.row, self.column, self.row + rows - 1, self.column + columns - 1)
                )
        self.column += repeat

    def _value(self) -> str:
        kind = self.cell.get("office:value-type")
        if self.cell.get("calcext:value-type") == "error":
            return self.text.strip()
        if kind in ("float", "percentage", "currency") and "office:value" in self.cell:
            value = cell_text(float(self.cell["office:value"]))
            return self.text if kind == "float" and shows_id(self.text, value) else value
        if kind == "date" and "office:date-value" in self.cell:
            return self.cell["office:date-value"].removesuffix("T00:00:00").replace("T", " ")
        return (self.text or self.cell.get("office:string-value", "")).strip()
