"""Chooses the sheet to read."""

import re
from dataclasses import dataclass, replace

from teams.worksheets.formats.cells import Book, Grid
from teams.worksheets.headers.header import find_header
from teams.worksheets.headers.joining import JOINED, is_id, joined_steps
from teams.worksheets.headers.table import Table
from teams.worksheets.model import SheetInfo
from teams.worksheets.notices import Notice, WorksheetError, listed, quoted
from teams.worksheets.options import ReadOptions
from teams.worksheets.text import gettext as _
from teams.worksheets.text import gettext_noop
from teams.worksheets.words import fold

# The further sheets of an export, which repeat the first one's ratings.
_EXTRA_SHEETS = {
    *("Ratings", "Ratings 2", "Scales", "Methods", "Actions"),
    *("Findings", "Agreement", "Agenda", "Reliability"),
}
_STEP = re.compile(r"stru[ck]tur|fun[ck]tion|failure|fehler|risk|risiko|optimi")


@dataclass
class Choice:
    grid: Grid
    table: Table | None  # None where no header was found
    sheets: list[SheetInfo]
    warnings: list[Notice]
    parts: list[Table]  # all that are to be read, in the workbook's order


def choose_sheet(book: Book, options: ReadOptions) -> Choice:
    # Corrections of columns are about one sheet, so they play no part in the choice.
    general = replace(options, columns={}, header_row=None)
    tables = [_table(grid, general) for grid in book.grids]
    if joined := _joined(book, tables, options):
        book = replace(book, grids=[joined, *book.grids])
        tables.insert(0, _table(joined, general))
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
    if options.columns or options.header_row:
        tables = [
            _table(each, options) if n == at or _same_headers(tables[n], tables[at]) else None
            for n, each in enumerate(book.grids)
        ]
    alike = [
        n
        for n, other in enumerate(book.grids)
        if n != at and not other.hidden and other.name not in extra_sheets
        if _same_columns(tables[n], tables[at])
    ]
    read = sorted([at, *alike]) if options.all_sheets else [at]
    others = [n for n, name in enumerate(names) if rated[n] and n not in read and name not in extra_sheets]
    if others and grid is not joined and (options.all_sheets or not options.sheet):
        if len(read) > 1:
            message = gettext_noop(
                "These sheets have ratings, but were not read, being hidden or having other columns: "
                "%(sheets)s."
            )
        elif set(others) <= set(alike):
            message = gettext_noop(
                "Only this sheet was read. These have the same columns: %(sheets)s. Choose one, or choose "
                "to read all sheets."
            )
        else:
            message = gettext_noop(
                "Only this sheet was read. To read another with ratings, choose it: %(sheets)s."
            )
        unread = listed([quoted(names[n]) for n in others], 20)
        warnings.append(Notice(grid.name, "", _(message, sheets=unread), "sheet"))
    sheets = [SheetInfo(g.name, rated[n], g.hidden, n in alike) for n, g in enumerate(book.grids)]
    parts = [table for n in read if (table := tables[n])]
    return Choice(grid, tables[at], sheets if book.format != "text" else [], warnings, parts)


def _joined(book: Book, tables: list[Table | None], options: ReadOptions) -> Grid | None:
    """Steps are joined where no sheet can stand alone, or where all are wanted and their names say so."""
    # An export's first sheet stands alone, however little of it is rated.
    if {"Ratings", "Scales", "Methods"} <= {grid.name for grid in book.grids[1:]}:
        return None
    is_whole = any(table and table.is_rated and _heads_modes(table) for table in tables)
    steps = {match[0] for grid in book.grids if (match := _STEP.search(fold(grid.name)))}
    is_wanted = len(steps) > 2 and (options.all_sheets or options.sheet == JOINED)
    if len(book.grids) < 2 or (is_whole and not is_wanted) or options.sheet not in (None, "", JOINED):
        return None
    return joined_steps(book.grids)


def _heads_modes(table: Table) -> bool:
    """A column such as "Failure mode ID" only refers to them."""
    return any(
        "name" in c.label.meanings and not is_id(c.heading.text) and c.values for c in table.candidates
    )


def _same_headers(one: Table | None, other: Table | None) -> bool:
    def headers(table: Table) -> list[tuple[int, str]]:
        return [(c.index, fold(c.heading.text)) for c in table.candidates if c.heading.text]

    return bool(one and other and headers(one) == headers(other))


def _same_columns(one: Table | None, other: Table | None) -> bool:
    """By their headers, or by their meanings: one sheet may have a column of remarks more."""

    def meanings(table: Table) -> set[tuple[str, str]]:
        return {(c.meaning, c.factor) for c in table.columns if c.meaning not in ("extra", "ignore")}

    if not one or not other or not one.body:
        return False
    return _same_headers(one, other) or (one.is_rated and meanings(one) == meanings(other))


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
