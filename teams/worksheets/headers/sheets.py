"""Chooses the sheet to read."""

from dataclasses import dataclass, replace

from teams.worksheets.formats.cells import Book, Grid
from teams.worksheets.headers.header import find_header
from teams.worksheets.headers.table import Table
from teams.worksheets.model import SheetInfo
from teams.worksheets.notices import Notice, WorksheetError, listed, quoted
from teams.worksheets.options import ReadOptions
from teams.worksheets.text import gettext as _

# The further sheets of an export, which repeat the first one's ratings.
_EXTRA_SHEETS = {
    *("Ratings", "Ratings 2", "Scales", "Methods", "Actions"),
    *("Findings", "Agreement", "Agenda", "Reliability"),
}


@dataclass
class Choice:
    grid: Grid
    table: Table | None  # None where no header was found
    sheets: list[SheetInfo]
    warnings: list[Notice]


def choose_sheet(book: Book, options: ReadOptions) -> Choice:
    # Corrections of columns are about one sheet, so they play no part in the choice.
    general = replace(options, columns={}, header_row=None)
    tables = [_table(grid, general) for grid in book.grids]
    rated = [bool(table and table.is_rated) for table in tables]
    names = [grid.name for grid in book.grids]
    extra_sheets = _EXTRA_SHEETS.intersection(names[1:])
    if len(extra_sheets) == 1:  # one such name may be anyone's
        extra_sheets = set()

    def merit(at: int) -> tuple[bool, ...]:
        grid, table = book.grids[at], tables[at]
        named = bool(table and table.names_modes)
        usable = grid.name not in extra_sheets and (named or rated[at])
        return (
            usable,
            rated[at],
            not grid.hidden,
            named,
            bool(table and table.body),
            bool(table),
            bool(grid.rows),
        )

    refused = [grid for grid in book.grids if grid.refusal]
    if options.sheet and book.format != "text":
        at = _index_of(options.sheet, names)
    elif book.grids:
        at = max(range(len(names)), key=merit)
        if refused and not rated[at]:
            at = names.index(refused[0].name)
    else:
        raise WorksheetError(_("The file is empty: it has no sheet of cells."))
    grid = book.grids[at]
    if grid.refusal:
        raise grid.refusal
    warnings = [
        Notice(
            other.name,
            "",
            _("This sheet was not read. %(reason)s", reason=other.refusal.notice.message),
            "sheet",
        )
        for other in refused
        if other.refusal
    ]
    others = [
        quoted(name) for n, name in enumerate(names) if rated[n] and n != at and name not in extra_sheets
    ]
    if others and not options.sheet:
        message = _(
            "Only this sheet was read. To read another with ratings, choose it: %(sheets)s.",
            sheets=listed(others, 20),
        )
        warnings.append(Notice(grid.name, "", message, "sheet"))
    table = _table(grid, options) if options.columns or options.header_row else tables[at]
    sheets = [SheetInfo(g.name, is_rated, g.hidden) for g, is_rated in zip(book.grids, rated, strict=True)]
    return Choice(grid, table, sheets if book.format != "text" else [], warnings)


def _table(grid: Grid, options: ReadOptions) -> Table | None:
    if not grid.rows:
        return None
    row = options.header_row - 1 if options.header_row else None
    header = find_header(grid, row) if row is None or row < grid.height else None
    if not header and options.columns and row is None:
        header = find_header(grid, next(iter(grid.rows)))
    return Table(grid, header, options) if header else None


def _index_of(wanted: str, names: list[str]) -> int:
    if wanted in names:
        return names.index(wanted)
    loose = [name.strip().casefold() for name in names]
    if wanted.strip().casefold() in loose:
        return loose.index(wanted.strip().casefold())
    present = listed([quoted(name) for name in names], 20)
    raise WorksheetError(
        _("The file has no sheet %(name)s. Its sheets are %(sheets)s.", name=quoted(wanted), sheets=present),
        kind="options",
    )
