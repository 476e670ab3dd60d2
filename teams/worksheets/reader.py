"""The whole reading of a file: cells, sheet, header, columns, scales and rows."""

import hashlib
import json
import logging
from collections.abc import Callable, Iterable
from itertools import chain, islice

from teams.common.limits import MAX_FACTORS
from teams.worksheets.effects import with_shared_severities
from teams.worksheets.formats.cells import Grid, damaged
from teams.worksheets.formats.files import load_book
from teams.worksheets.headers.header import find_header
from teams.worksheets.headers.sheets import choose_sheet
from teams.worksheets.headers.table import Table
from teams.worksheets.headers.title import kind_of, read_title, scale_in
from teams.worksheets.meanings import STANDARD_FACTORS
from teams.worksheets.model import FactorScale, SampleRow, Worksheet
from teams.worksheets.notices import (
    Notice,
    WorksheetError,
    by_importance,
    cell_name,
    listed,
    over_limit,
    quoted,
)
from teams.worksheets.options import ReadOptions
from teams.worksheets.parts import check_size, combine
from teams.worksheets.rows.findings import PriorityOf
from teams.worksheets.rows.modes import RowReader
from teams.worksheets.rows.scales import Scale, has_many_zeros, says_backwards
from teams.worksheets.rows.shifted import realign
from teams.worksheets.text import gettext as _
from teams.worksheets.text import gettext_noop
from teams.worksheets.words import fold, number

logger = logging.getLogger(__name__)

_SAMPLE_ROWS = 10
_TOP_ROWS = 25
_LOADED = 0.3  # the share of the work that is done once the cells are in


class _Interrupted(Exception):
    """Carries an exception of the caller's own `on_progress`, such as a cancelled job, past the net below."""


def read_worksheet(
    content: bytes,
    *,
    filename: str = "",
    options: ReadOptions | None = None,
    on_progress: Callable[[float], None] | None = None,
    priority_of: PriorityOf | None = None,
) -> Worksheet:
    """Read one sheet of a file, or with `all_sheets` several.

    The content decides the format; `filename` serves messages, and may tell the kind of FMEA.
    Raises `WorksheetError` if the file cannot be opened or is past a limit. A sheet that opens but is not
    understood comes back with `errors`. `on_progress` is given the share done, from 0 to 1. With
    `priority_of(s, o, d)`, which gives "H", "M" or "L", the file's own Action Priority is checked.
    """

    def report(share: float) -> None:
        try:
            if on_progress:
                on_progress(share)
        except Exception as error:
            raise _Interrupted from error

    try:
        worksheet = _read(content, filename, options or ReadOptions(), report, priority_of)
        report(1.0)
    except WorksheetError:
        raise
    except _Interrupted as interruption:
        raise interruption.__cause__ or interruption from None
    except Exception as error:
        logger.info("A worksheet could not be read", exc_info=True)
        raise damaged(_("unexpected %(error)s", error=type(error).__name__)) from error
    return worksheet


def _read(
    content: bytes,
    filename: str,
    options: ReadOptions,
    report: Callable[[float], None],
    priority_of: PriorityOf | None,
) -> Worksheet:
    book = load_book(content, options.encoding)
    if not any(grid.rows or grid.refusal for grid in book.grids):
        name = filename.encode(errors="replace").decode().replace("\0", "")
        raise WorksheetError(
            _("The file %(name)s is empty.", name=quoted(name)) if name else _("The file is empty.")
        )
    choice = choose_sheet(book, options)
    report(_LOADED)
    grid, table = choice.grid, choice.table
    worksheet = Worksheet(grid.name, choice.sheets, book.format, book.encoding)
    if table is None:
        worksheet.warnings = choice.warnings + grid.notices
        _show_without_header(worksheet, grid, options)
        return worksheet
    _show(worksheet, table)
    parts: list[Worksheet] = []

    def report_part(share: float) -> None:
        report(_LOADED + (len(parts) + share) / len(choice.parts) * (1 - _LOADED))

    for each in choice.parts:
        part = worksheet if each is table else Worksheet(each.grid.name, format=book.format)
        _read_table(part, each, report_part, priority_of)
        parts.append(part)
        check_size(parts)
    combine(worksheet, parts)
    headers = [candidate.heading.full for candidate in table.candidates]
    worksheet.kind = kind_of(worksheet.title, headers, names=[grid.name, filename])
    worksheet.warnings = by_importance([*choice.warnings, *worksheet.warnings, *_doubt_levels(worksheet)])
    return worksheet


def _read_table(
    worksheet: Worksheet, table: Table, report: Callable[[float], None], priority_of: PriorityOf | None
) -> None:
    worksheet.header_rows = list(range(table.header.top + 1, table.header.bottom + 2))
    worksheet.title = read_title(table.grid, table.header.top)
    _report_columns(table)
    scales = _scales(table, worksheet.title)
    if "name" in table.by_meaning:
        realign(table, scales)
    if worksheet.format == "text":
        _report_long_rows(table)
    if "name" in table.by_meaning and not table.log.errors:
        reader = RowReader(table, scales, priority_of)
        reader.read(report)
        worksheet.modes, worksheet.experts = (
            with_shared_severities(reader.modes),
            list(reader.experts.values()),
        )
        if not reader.modes:
            table.log.block(
                "empty",
                _("There are no failure modes under the header on row %(row)s.", row=table.header.bottom + 1),
            )
    many_zeros = has_many_zeros(list(scales.values()))
    factors = [scale.report(table.log, many_zeros=many_zeros) for scale in scales.values()]
    worksheet.factors = factors or _standard_factors(table.options)
    _report_ratings(table, scales)
    worksheet.warnings = table.grid.notices + table.log.warnings
    worksheet.errors = table.log.errors


def _show(worksheet: Worksheet, table: Table) -> None:
    def sample(rows: Iterable[int], count: int) -> list[SampleRow]:
        return [
            SampleRow(r + 1, [table.grid.text(r, c.index) for c in table.columns])
            for r in islice(rows, count)
        ]

    worksheet.columns = table.columns
    worksheet.sample, worksheet.top_rows = (
        sample(table.body, _SAMPLE_ROWS),
        sample(table.grid.rows, _TOP_ROWS),
    )
    headers = [(c.index, fold(c.heading.full)) for c in table.candidates if c.heading.full]
    worksheet.fingerprint = hashlib.sha256(json.dumps(headers).encode()).hexdigest()


def _show_without_header(worksheet: Worksheet, grid: Grid, options: ReadOptions) -> None:
    if not grid.rows:
        message = _("This sheet is empty. Choose another.")
    elif options.header_row:
        message = _(
            "The header cannot be on row %(row)s: the last filled row is %(last)s.",
            row=options.header_row,
            last=grid.height,
        )
    else:
        message = _(
            'No header was found. A row must name the columns, such as "Failure mode", "Severity", '
            '"Occurrence" and "Detection". Add one, or choose the header row and the meaning of each '
            "column."
        )
    worksheet.errors.append(Notice(grid.name, "", message, "header"))
    worksheet.factors = _standard_factors(options)
    if grid.rows and (header := find_header(grid, next(iter(grid.rows)))):
        _show(worksheet, Table(grid, header, options))


def _standard_factors(options: ReadOptions) -> list[FactorScale]:
    return [
        FactorScale(key, name, options.levels_of(key) or 10, bool(options.levels_of(key)))
        for key, name in STANDARD_FACTORS.items()
    ]


def _scales(table: Table, title: dict[str, str]) -> dict[str, Scale]:
    keys = dict.fromkeys(column.factor for column in table.ratings)
    if len(keys) > MAX_FACTORS:
        message = gettext_noop("The sheet has %(count)s factors. The limit is %(limit)s factors.")
        raise over_limit(message, MAX_FACTORS, sheet=table.grid.name, count=len(keys))
    for label, value in title.items():
        if says_backwards(f"{label} {value}") and not table.options.reversed:
            message = _(
                "The title block says %(text)s, but a higher level was read as riskier. Choose to "
                "reverse each scale that runs backwards.",
                text=quoted(value),
            )
            table.log.warn("scale", message)
    scales = {}
    for key in (key for key in STANDARD_FACTORS | keys if key in keys):
        candidates = [
            c
            for c in table.candidates
            if c.column.factor == key and c.column.meaning not in ("confidence", "reason")
        ]
        scales[key] = Scale(key, table.factor_names[key], candidates, scale_in(title), table.options)
    return scales


def _report_columns(table: Table) -> None:
    log = table.log
    # A doubt about a column that is used matters more than one about text that is only kept.
    for candidate in sorted(
        table.candidates, key=lambda c: c.column.meaning == "extra" and not c.holds_levels
    ):
        if candidate.column.doubt:
            row = table.header.bottom
            if not candidate.heading.full:  # the first stray cell says more than the blank header
                row = next((r for r in table.body if table.grid.text(r, candidate.index)), row)
            log.warn("column", candidate.column.doubt, cell_name(row, candidate.index))
    if "name" not in table.by_meaning:
        log.block("column", _('No column holds the failure modes. Head one "Failure mode", or choose it.'))
    used = {column.index for column in table.columns if column.meaning not in ("computed", "ignore")}
    if cells := [
        cell_name(r, c) for r, c in table.grid.uncalculated if r > table.header.bottom and c in used
    ]:
        message = _(
            "Formulas were saved without their results, and read as blank: %(cells)s. Open the file "
            "in a spreadsheet program and save it again.",
            cells=listed(cells),
        )
        log.warn("formula", message, cells[0])


def _report_long_rows(table: Table) -> None:
    """A separator inside an unquoted text or number moves every later cell of its row."""
    width = max((c.index + 1 for c in table.candidates if c.heading.full), default=table.grid.width)
    for index, cells in table.body.items():
        if len(cells) > width:
            message = _(
                "Row %(row)s has %(count)s cells and the header has %(width)s.",
                row=index + 1,
                count=len(cells),
                width=width,
            )
            advice = _("If a text or a number holds the separator, its ratings have moved: put it in quotes.")
            table.log.warn("long row", f"{message} {advice}", cell_name(index, width))


def _report_ratings(table: Table, scales: dict[str, Scale]) -> None:
    log = table.log
    if log.errors:
        return
    suspects = [
        f"{c.column.letter} {quoted(c.column.header)}"
        for c in table.candidates
        if c.column.meaning == "extra" and not c.chosen and c.holds_levels
        if all(0 <= (number(value) or 0) <= 10 for value in c.values)
    ]
    rated = [scale for scale in scales.values() if scale.highest]
    if len(scales) < 2 <= len(scales) + len(suspects) and suspects:
        missing = _(" or ").join(_(name) for key, name in STANDARD_FACTORS.items() if key not in scales)
        message = _(
            "No column was recognised as %(factors)s, but these could be ratings: %(columns)s. Rename "
            "their headers, or choose the meaning of each.",
            factors=missing,
            columns=listed(suspects),
        )
        log.block("column", message)
    elif not rated:
        log.warn("unrated", _("The sheet has no ratings yet, so its failure modes are all unrated."))
    else:
        found = ", ".join(scale.label for scale in scales.values())
        for key, name in STANDARD_FACTORS.items():
            if key not in scales:
                message = _(
                    "The sheet has no %(factor)s rating. Its factors are %(factors)s.",
                    factor=_(name),
                    factors=found,
                )
                log.warn("factor", message)
        for scale in scales.values():
            if not scale.highest:
                message = _(
                    "No failure mode has a %(factor)s rating, so none can be ranked. To do without "
                    "it, leave out column %(column)s.",
                    factor=scale.label,
                    column=scale.first.column.letter,
                )
                log.warn("unrated", message)


def _doubt_levels(worksheet: Worksheet) -> list[Notice]:
    assumed = {factor.key for factor in worksheet.factors if not factor.stated}
    levels = chain(
        (level for mode in worksheet.modes for key, level in mode.agreed.items() if key in assumed),
        (r.level or 0 for mode in worksheet.modes for r in mode.ratings if r.factor in assumed),
    )
    if worksheet.errors or not 0 < max(levels, default=0) <= 5:
        return []
    message = _(
        "The file does not state its scale, so 10 levels were assumed, but no rating is above "
        "5. If the scale has 5 levels or fewer, give the number of levels."
    )
    return [Notice(worksheet.sheet, "", message, "scale")]
