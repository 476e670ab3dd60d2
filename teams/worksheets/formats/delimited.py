"""Loads CSV and TSV."""

import csv
import io
import re
from collections import Counter
from contextlib import suppress
from itertools import islice

from teams.common.limits import MAX_CELLS, MAX_ROWS, MAX_TEXT
from teams.worksheets.formats.cells import Grid, too_many_cells, too_many_rows
from teams.worksheets.formats.csv_escaping import unguard_text
from teams.worksheets.headers.header import header_score
from teams.worksheets.notices import Notice, WorksheetError
from teams.worksheets.text import gettext as _

_SEPARATORS = ",;\t|،؛，；"
_SAMPLE = 65_536
_BINARY = re.compile("[\0-\x08\x0e-\x19]")


def load_delimited(text: str) -> Grid:
    text = text.rstrip("\x1a\0")  # the end-of-file marks of old programs
    if len(_BINARY.findall(text[:_SAMPLE])) > max(8, min(len(text), _SAMPLE) // 20):
        raise WorksheetError(
            _("The file is neither a spreadsheet nor text. Save the table as XLSX, ODS or CSV.")
        )
    if declared := re.match(r'"?sep=([^\w\r\n" ])"?[,;\t]*(?:\r\n?|\n)', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = max(_SEPARATORS, key=lambda candidate: _fit(text[:_SAMPLE], candidate))
    if text.count(separator) > MAX_CELLS:
        raise too_many_cells()
    grid = Grid()
    _add_rows(grid, text, separator)
    return grid


def ends_inside_a_cell(text: str) -> bool:
    """Whether this is the start of a delimited worksheet, cut off in a quoted cell."""
    return text.count('"') % 2 == 1 and any(_fit(text[:_SAMPLE], mark)[0] for mark in _SEPARATORS)


def _fit(sample: str, separator: str) -> tuple[int, int]:
    """How good a header this separator gives, then how many cells lie in rows of the usual width."""
    if separator not in sample:
        return 0, 0
    rows: list[list[str]] = []
    with suppress(csv.Error):
        rows.extend(islice(csv.reader(io.StringIO(sample, newline=""), delimiter=separator), 60))
    widths = Counter(len(row) for row in rows if len(row) > 1)
    regular = max((count * width for width, count in widths.items()), default=0)
    return max((header_score(row) for row in rows if len(row) > 1), default=0), regular


def _add_rows(grid: Grid, text: str, separator: str) -> None:
    source = io.StringIO(text, newline="")
    strict, lenient = (
        csv.reader(source, delimiter=separator, skipinitialspace=True, strict=mode) for mode in (True, False)
    )
    may_be_escaped = "'" in text
    for index in range(MAX_ROWS + 1):
        start = source.tell()
        try:
            cells = next(strict, None)
        except csv.Error as error:
            stopped = source.tell()
            if "limit" in str(error):
                raise _overlong(index) from None
            if "end of data" in str(error) or not re.fullmatch(r"[^\r\n]*[\r\n]*", text[start:stopped]):
                raise _unclosed(index) from None
            source.seek(start)
            try:
                cells = next(lenient)
            except csv.Error:
                raise _overlong(index) from None
            if source.tell() != stopped:
                raise _unclosed(index) from None
            if len(grid.notices) < 1000 and re.search(
                r'" *[^ "\r\n' + re.escape(separator) + "]", text[start:stopped]
            ):
                message = _("Text follows a closing quotation mark in this row, and the marks were removed.")
                grid.notices.append(Notice("", f"A{index + 1}", message, "text"))
        if cells is None:
            return
        if cells:
            grid.add_row(index, [unguard_text(cell) for cell in cells] if may_be_escaped else cells)
        if grid.refusal:
            raise grid.refusal
    if source.read().strip(f"{separator} \r\n") or grid.height > MAX_ROWS:
        raise too_many_rows()


def _unclosed(index: int) -> WorksheetError:
    return WorksheetError(
        _(
            "Row %(row)s opens a quotation mark that is not properly closed, so the rows after it cannot "
            'be told apart. Close it, or write a mark inside a text as "".',
            row=index + 1,
        )
    )


def _overlong(index: int) -> WorksheetError:
    return WorksheetError(
        _(
            "Row %(row)s holds a text longer than the limit of %(limit)s characters, or opens a quotation "
            "mark that is never closed.",
            row=index + 1,
            limit=f"{MAX_TEXT:,}",
        ),
        kind="limit",
    )
