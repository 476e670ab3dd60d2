"""A sheet as rows of text, whatever file it came from."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from teams.common.limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS, MAX_SHEETS, MAX_TEXT, MAX_UNPACKED_BYTES
from teams.worksheets.notices import Notice, WorksheetError, cell_name, over_limit
from teams.worksheets.text import gettext as _
from teams.worksheets.text import gettext_noop

# PostgreSQL cannot store NUL or a lone surrogate, and XML cannot hold the other control characters.
_UNSTORABLE = re.compile("[\0-\x08\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_ODD_BREAK = re.compile("\r\n?|[\x0b\x0c]")
_NEEDS_CARE = re.compile("[\0-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff\ufeff\u200b]")


def storable(text: str) -> str:
    return _UNSTORABLE.sub("", text)


class Merge(NamedTuple):
    """A merged range, zero-based and inclusive."""

    top: int
    left: int
    bottom: int
    right: int


def too_spread(sheet: str, rows: int, columns: int) -> WorksheetError:
    return WorksheetError(
        _(
            "The cells spread over %(rows)s rows and %(columns)s columns, as far as %(cell)s. The limit "
            "is %(limit)s cells a file, in at most %(max_rows)s rows and %(max_columns)s columns. Delete "
            "stray cells far from the table, or copy the table to a new file.",
            rows=f"{rows:,}",
            columns=f"{columns:,}",
            cell=cell_name(rows - 1, columns - 1),
            limit=f"{MAX_CELLS:,}",
            max_rows=f"{MAX_ROWS:,}",
            max_columns=f"{MAX_COLUMNS:,}",
        ),
        sheet=sheet,
        kind="limit",
    )


def too_wide(sheet: str, row: int, columns: int) -> WorksheetError:
    message = gettext_noop(
        "This cell is beyond the limit of %(limit)s columns. Delete stray cells to the right of the table, "
        "or give each expert a row in place of columns."
    )
    return over_limit(message, MAX_COLUMNS, sheet=sheet, cell=cell_name(row, columns - 1))


@dataclass
class Budget:
    """What the sheets of one file may still take up."""

    cells: int = MAX_CELLS
    characters: int = MAX_UNPACKED_BYTES


@dataclass
class Grid:
    """The filled rows of one sheet, by zero-based index in rising order, without trailing blanks."""

    name: str = ""
    hidden: bool = False
    budget: Budget = field(default_factory=Budget)
    rows: dict[int, list[str]] = field(default_factory=dict)
    width: int = 0
    height: int = 0
    merges: list[Merge] = field(default_factory=list)
    uncalculated: list[tuple[int, int]] = field(default_factory=list)  # formulas saved with no result
    notices: list[Notice] = field(default_factory=list)
    refusal: WorksheetError | None = None  # why this sheet was not loaded
    struck: dict[int, set[int]] = field(default_factory=dict)  # row -> its columns that are struck out
    hidden_rows: list[int] = field(default_factory=list)
    retired: dict[int, list[str]] = field(default_factory=dict)  # struck-out rows, taken out of `rows`

    def refuse(self, reason: WorksheetError) -> None:
        """Give up this sheet. The file's others can still be read."""
        self.refusal = self.refusal or reason
        self.rows, self.merges = {}, []

    def text(self, row: int, column: int) -> str:
        cells = self.rows.get(row, ())
        return cells[column] if column < len(cells) else ""

    def add_row(self, index: int, cells: list[str], repeat: int = 1) -> None:
        self.budget.characters -= sum(map(len, cells)) * repeat
        if self.budget.characters < 0:
            raise too_much_text(self.name)
        joined = "".join(cells)
        if self.refusal or not joined:
            return
        if _NEEDS_CARE.search(joined):
            cells = [self._cleaned(text, index, column) for column, text in enumerate(cells)]
        cells = [text.strip() for text in cells]
        while cells and not cells[-1]:
            cells.pop()
        if not cells:
            return
        if len(cells) > MAX_COLUMNS:
            self.refuse(too_wide(self.name, index, len(cells)))
            return
        self._spread_to(index + repeat, max(self.width, len(cells)))
        if len(joined) > MAX_TEXT:
            for column, text in enumerate(cells):
                if len(text) > MAX_TEXT:
                    raise too_long(self.name, cell_name(index, column))
        for row in range(index, index + repeat):
            self.rows[row] = cells

    def add_merge(self, merge: Merge) -> None:
        rows, columns = merge.bottom - merge.top + 1, merge.right - merge.left + 1
        if rows * columns > MAX_CELLS:
            raise WorksheetError(
                _(
                    "A merged range spreads over %(rows)s rows and %(columns)s columns. The limit is "
                    "%(limit)s cells. Unmerge it.",
                    rows=f"{rows:,}",
                    columns=f"{columns:,}",
                    limit=f"{MAX_CELLS:,}",
                ),
                sheet=self.name,
                cell=cell_name(merge.top, merge.left),
                kind="limit",
            )
        if rows > 0 and columns > 0 and rows * columns > 1:
            self.merges.append(merge)

    def filled_merges(self) -> list[Merge]:
        """The merged ranges that hold text, cut to the data."""
        merges = [
            merge._replace(bottom=min(merge.bottom, self.height - 1), right=min(merge.right, self.width - 1))
            for merge in self.merges
            if self.text(merge.top, merge.left)
        ]
        if (
            sum((m.bottom - m.top + 1) * (m.right - m.left + 1) for m in merges)
            > self.height * self.width * 2
        ):
            raise WorksheetError(_("The file is damaged: its merged ranges overlap."), sheet=self.name)
        return merges

    def _spread_to(self, height: int, width: int) -> None:
        self.budget.cells -= height * width - self.height * self.width
        self.height, self.width = height, width
        if self.budget.cells < 0 or height > MAX_ROWS:
            raise too_spread(self.name, height, width)

    def _cleaned(self, text: str, row: int, column: int) -> str:
        cleaned = storable(text)
        if cleaned != text and len(self.notices) < 1000:
            message = _("Control characters that cannot be stored were removed from this text.")
            self.notices.append(Notice(self.name, cell_name(row, column), message, "text"))
        return _ODD_BREAK.sub("\n", cleaned).strip().strip("\ufeff\u200b")


@dataclass
class Book:
    format: str
    grids: list[Grid]
    encoding: str = ""


def too_long(sheet: str, cell: str) -> WorksheetError:
    message = gettext_noop("This text is longer than the limit of %(limit)s characters.")
    return over_limit(message, MAX_TEXT, sheet=sheet, cell=cell)


def password_protected() -> WorksheetError:
    return WorksheetError(_("The file is protected by a password. Save a copy without one."))


def too_many_cells() -> WorksheetError:
    return over_limit(gettext_noop("The file has more than the limit of %(limit)s cells."), MAX_CELLS)


def too_many_rows() -> WorksheetError:
    return over_limit(gettext_noop("The file has more than the limit of %(limit)s rows."), MAX_ROWS)


def too_many_sheets() -> WorksheetError:
    return over_limit(gettext_noop("The file has more than the limit of %(limit)s sheets."), MAX_SHEETS)


def too_much_text(sheet: str = "") -> WorksheetError:
    message = gettext_noop("The cells hold more text than the limit of %(limit)s MB unpacked.")
    return over_limit(message, MAX_UNPACKED_BYTES >> 20, sheet=sheet)


def not_a_worksheet(message: str) -> WorksheetError:
    advice = _("Save the table from a spreadsheet program as XLSX, XLS, ODS or CSV.")
    return WorksheetError(f"{message} {advice}")


def damaged(cause: object) -> WorksheetError:
    detail = " ".join(storable(str(cause))[:160].split())
    return WorksheetError(
        _(
            "The file is damaged and cannot be read (%(detail)s). Open it in a spreadsheet program and "
            "save it again as XLSX or CSV.",
            detail=detail,
        )
    )
