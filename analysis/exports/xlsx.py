"""The one spreadsheet writer. Every text goes through `_write_text`, so none becomes a formula or a link."""

import io
import math
import re
from collections.abc import Callable, Sequence
from datetime import date
from itertools import accumulate, groupby
from typing import Any

import xlsxwriter

from analysis.exports.numbers import without_noise
from analysis.exports.sheets import Block, Cell, Column, Sheet
from analysis.exports.styles import BASE, STYLES, style_of
from analysis.exports.xlsx_text import cut, footer_code, one_line, sheet_names
from teams.common.bidi import without_stray_controls

_LINE_HEIGHT = 13.5
_MOST_LINES = 30  # a row can be no higher
_LOST_TO_WRAPPING = 2.5  # characters a line
_TITLE_WIDTH = 170  # characters: what a laptop shows without scrolling
_FACTS_A_ROW = 4
_MOST_FACTS = 16  # more would fill the frozen part of the screen; the Methods sheet has them all
_LONGEST_CELL = 32_767
_A4, _A3 = 9, 8
_WIDEST_PAGE = 340  # characters that A3 holds in a readable size


def write_xlsx(
    sheets: Sequence[Sheet], *, title: str, footer: str, on_progress: Callable[[float], None]
) -> bytes:
    total, done = sum(block.size for sheet in sheets for block in sheet.blocks), 0

    def advance(cells: int) -> None:
        nonlocal done
        done += cells
        on_progress(min(1, done / max(total, 1)))

    output = io.BytesIO()
    options = {"constant_memory": True, "default_format_properties": BASE, "use_zip64": True}
    with xlsxwriter.Workbook(output, options) as book:
        book.set_properties({"title": one_line(title)})
        formats = {name: book.add_format(style) for name, style in STYLES.items()}
        for sheet, name in zip(sheets, sheet_names(sheet.name for sheet in sheets), strict=True):
            _SheetWriter(book.add_worksheet(name), sheet, formats).write(advance, footer)
    return output.getvalue()


class _SheetWriter:
    """Writes from top to bottom, since rows leave memory as soon as they are done."""

    def __init__(self, page: Any, sheet: Sheet, formats: dict[str, Any]) -> None:
        self.page, self.sheet, self.formats = page, sheet, formats
        self.row = 0
        count = max((len(block.columns) for block in sheet.blocks), default=0)
        self.widths = [
            max(block.columns[at].width for block in sheet.blocks if at < len(block.columns))
            for at in range(count)
        ] or [120]
        # A lone frozen column is repeated on each printed page, where it would show a stump of the title.
        self.title_start = int(sheet.frozen_columns == 1)
        self.title_end = max(1, sum(edge <= _TITLE_WIDTH for edge in accumulate(self.widths)))

    def write(self, advance: Callable[[int], None], footer: str) -> None:
        self.page.hide_gridlines(2)
        for at, width in enumerate(self.widths):
            self.page.set_column(at, at, width)
        self._title_block()
        for block in self.sheet.blocks:
            self._block(block, advance)
        self._set_up_printing(footer)

    def _title_block(self) -> None:
        self.page.set_row(0, 28)
        self._write_across(self.title_start, self.title_end, self.sheet.title, "title")
        self.row += 1
        facts = self.sheet.facts[:_MOST_FACTS]
        short = [fact for fact in facts if len(fact[1]) <= 60]
        for start in range(0, len(short), _FACTS_A_ROW):
            self._facts(short[start : start + _FACTS_A_ROW])
        for fact in facts:
            if fact not in short:
                self._facts([fact])
        for note in self.sheet.notes:
            self._note(note)

    def _facts(self, facts: Sequence[tuple[str, str]]) -> None:
        """One row of boxes of about equal width."""
        if len(facts) > self.title_end - self.title_start:
            for fact in facts:
                self._facts([fact])
            return
        edges = [0, *accumulate(self.widths[: self.title_end])]
        cuts = [self.title_start]
        for box in range(1, len(facts)):
            free = range(cuts[-1] + 1, self.title_end - (len(facts) - box) + 1)
            cuts.append(min(free, key=lambda at: abs(edges[at] - edges[-1] * box / len(facts))))
        boxes = list(zip(facts, cuts, [*cuts[1:], self.title_end], strict=True))
        height = max(self._height(": ".join(fact), start, end, most=3) for fact, start, end in boxes)
        self.page.set_row(self.row, height + 3)
        for (label, text), start, end in boxes:
            self._write_across(start, end, "", "fact")
            label = f"{one_line(label)}: "
            runs = self._runs(label, "label") + self._runs(cut(text, _LONGEST_CELL - 2 * len(label)), "value")
            self.page.write_rich_string(self.row, start, *runs, self.formats["fact"])
        self.row += 1

    def _runs(self, text: str, style: str) -> list[Any]:
        """XlsxWriter escapes a run twice, so none may hold a control character or a whole "_x0041_"."""
        text = re.sub("\r\n?", "\n", without_stray_controls(text))
        text = re.sub("[\0-\x08\x0b-\x1f\ufffe\uffff]", " ", text) or " "
        pieces = re.split("(?<=_)(?=x[0-9A-Fa-f]{4}_)", text)
        return [part for piece in pieces for part in (self.formats[style], piece)]

    def _note(self, text: str) -> None:
        self.page.set_row(self.row, self._height(text, self.title_start, self.title_end, most=8) + 2)
        self._write_across(self.title_start, self.title_end, text, "note")
        self.row += 1

    def _block(self, block: Block, advance: Callable[[int], None]) -> None:
        is_alone = len(self.sheet.blocks) == 1 and not block.title
        self.page.set_row(self.row, 8 if is_alone else _LINE_HEIGHT)
        self.page.write_blank(self.row, 0, None, self.formats["note"])
        self.row += 1
        if block.title:
            self._write_text(0, block.title, "subtitle")
            self.row += 1
        if block.note:
            self._note(block.note)
        # A last column of text takes the room that wider blocks leave beside it.
        last = len(block.columns) - 1
        spreads = not is_alone and block.columns[last].kind == "text" and last + 1 < self.title_end
        first_header = self.row
        self._groups(block.columns)
        self._headers(block.columns, filtered=is_alone, spreads=spreads)
        header = self.row - 1
        kinds, top = [column.kind for column in block.columns], self.sheet.top
        rooms = self.widths[: last + 1]
        if spreads:
            rooms[last] = sum(self.widths[last : self.title_end])
        for cells in block.rows:
            lines = 1
            for at, (kind, value) in enumerate(zip(kinds, cells, strict=True)):
                if kind == "score" and isinstance(value, float):
                    value = without_noise(value)
                self._write(at, value, style_of(kind, value, top))
                if isinstance(value, str):
                    lines = max(lines, _lines(value, rooms[at]))
            self.page.set_row(self.row, _LINE_HEIGHT * min(lines, _MOST_LINES) + 3)
            if spreads:
                self._write_across(last, self.title_end, str(cells[last] or ""), "long_text")
            self.row += 1
            advance(len(kinds))
        if is_alone:
            self.page.autofilter(header, 0, max(header, self.row - 1), last)
            self.page.freeze_panes(header + 1, self.sheet.frozen_columns)
            self.page.repeat_rows(first_header, header)
            self.page.ignore_errors({"number_stored_as_text": f"A1:XFD{self.row}"})

    def _groups(self, columns: Sequence[Column]) -> None:
        spans, start = [], 0
        for (group, note), members in groupby(columns, lambda column: (column.group, column.note)):
            end = start + len(list(members))
            if group:
                spans.append((group, note, start, end))
            start = end
        if spans:
            self.page.set_row(self.row, 16)
            for group, _note, start, end in spans:
                self._write_across(start, end, group, "group")
            self.row += 1
        if any(note for _group, note, _start, _end in spans):
            self.page.set_row(self.row, max(self._height(*span[1:], most=8) for span in spans) + 3)
            for _group, note, start, end in spans:
                self._write_across(start, end, note, "group_note")
            self.row += 1

    def _headers(self, columns: Sequence[Column], *, filtered: bool, spreads: bool) -> None:
        if any(column.upright for column in columns):
            self.page.set_row(self.row, 100)
        else:
            lines = max(
                _lines(column.header, room) for column, room in zip(columns, self.widths, strict=False)
            )
            self.page.set_row(self.row, _LINE_HEIGHT * (min(lines, 4) + filtered) + 3)
        for at, column in enumerate(columns):
            plain = "head" if column.kind in ("text", "name") else "head_centre"
            style = "head_upright" if column.upright else "head_filter" if filtered else plain
            is_wide = spreads and at == len(columns) - 1
            self._write_across(at, self.title_end if is_wide else at + 1, column.header, style)
        self.row += 1

    def _set_up_printing(self, footer: str) -> None:
        page, columns = self.page, self.sheet.blocks[-1].columns if self.sheet.blocks else ()
        printed = len(self.widths)
        while printed <= len(columns) and printed > self.title_end and not columns[printed - 1].printed:
            printed -= 1
        width = sum(self.widths[:printed])
        page.set_landscape()
        page.set_paper(_A3 if width > 220 else _A4)
        page.set_margins(left=0.4, right=0.4, top=0.5, bottom=0.65)
        page.print_area(0, 0, max(self.row - 1, 0), printed - 1)
        page.fit_to_pages(math.ceil(width / (_WIDEST_PAGE * 1.3)), 0)
        if self.sheet.frozen_columns:
            page.repeat_columns(0, self.sheet.frozen_columns - 1)
        page.set_footer(footer_code(footer))

    def _height(self, text: str, start: int, end: int, *, most: int) -> float:
        return _LINE_HEIGHT * min(most, _lines(text, sum(self.widths[start:end])))

    def _write_across(self, start: int, end: int, text: str, style: str) -> None:
        if end - start > 1:
            self.page.merge_range(self.row, start, self.row, end - 1, "", self.formats[style])
        self._write(start, text, style)

    def _write(self, at: int, value: Cell, style: str) -> None:
        if value is None or value == "":
            self.page.write_blank(self.row, at, None, self.formats[style])
        elif isinstance(value, str):
            self._write_text(at, value, style)
        elif not isinstance(value, date):
            self.page.write_number(self.row, at, value, self.formats[style])
        elif value.year > 1900:
            self.page.write_datetime(self.row, at, value, self.formats[style])
        else:
            self._write_text(at, value.isoformat(), style)

    def _write_text(self, at: int, text: str, style: str) -> None:
        if not self.sheet.verbatim:
            text = without_stray_controls(text)
        if text.startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter would copy this into the file as its own markup. As runs, it is escaped.
            self.page.write_rich_string(self.row, at, text[0], text[1], text[2:], self.formats[style])
        else:
            self.page.write_string(self.row, at, text, self.formats[style])


def _lines(text: str, room: float) -> int:
    """About how many lines a text takes. Not every spreadsheet fits a row to its text as it opens a file."""
    lines = 0
    for paragraph in text.split("\n"):
        # In UTF-8 only the wide scripts take three bytes a character.
        length = max(len(paragraph), len(paragraph.encode(errors="replace")) * 2 // 3)
        lines += 1 if length <= room else math.ceil(length / max(room - _LOST_TO_WRAPPING, 1))
    return lines
