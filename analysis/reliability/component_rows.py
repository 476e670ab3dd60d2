"""Reads components from pasted cells or a spreadsheet file. See docs/reliability.md."""

import re
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from django.utils.translation import gettext as _

from analysis.engine.reliability.life import MTBF
from analysis.reliability.services import MAX_COMPONENTS
from teams.common.errors import RefusedError
from teams.common.validation import check_limit
from teams.worksheets import WorksheetError
from teams.worksheets.formats.cells import Grid
from teams.worksheets.formats.files import load_cells
from teams.worksheets.notices import cell_name, quoted
from teams.worksheets.words import fold, number, plain

# Also the order of the columns where there is no header.
_HEADER_WORDS = {
    "name": {"name", "component", "part", "item", "equipment"},
    "low": {"low", "lower", "min", "minimum"},
    "likely": {"likely", "mean", "typical", "nominal", "median"},
    "high": {"high", "upper", "max", "maximum"},
    "unit": {"unit", "units"},
    "shape": {"shape", "weibull"},
    "source": {"source", "reference"},
}
_RATE_WORDS = {"rate", "λ", "lambda", "mtbf", "mttf", "fit", "fpmh"}
_FILLER = {
    "failure",
    "failures",
    "f",
    "rate",
    "λ",
    "lambda",
    "in",
    "1",
    "most",
    "value",
    "bound",
    "limit",
}.union(*(_HEADER_WORDS[role] for role in ("low", "likely", "high")))
_HOURS = "(h|hr|hrs|hours?)"
_UNITS = {
    "per_million_hours": f"fpmh|per (million|10 ?6|1e6|1?000 ?000|000 000) ?{_HOURS}",
    "per_hour": f"per {_HOURS}",
    "per_year": "per (y|yr|a|year|annum)",
    "fit": f"fits?|per (billion|10 ?9|1e9) ?{_HOURS}",
    MTBF: f"({_HOURS} )?(mt[bt]f|time between|time to)( {_HOURS})?",
}
_HINTS_AT_A_UNIT = re.compile(r"\b(per|mt[bt]f|fits?|fpmh|time|life|hours?|years?|cycles?)\b|\d\d")
_GROUPED = re.compile(r"[1-9]\d{0,2}(?P<mark>[, '’.])\d{3}(?:(?P=mark)\d{3})*(?P<fraction>[.,]\d+)?")
_HEADER_ROWS = 30


@dataclass
class ComponentRow:
    place: str
    values: dict[str, Any] = field(default_factory=dict)
    problem: str = ""


def read_pasted(text: str, *, unit: str) -> list[ComponentRow]:
    # Decimal commas can be as many as the separators, so where there is a better one it is named.
    first_line = text.lstrip("\r\n").partition("\n")[0]
    declared = next((f"sep={mark}\n" for mark in "\t;" if mark in first_line), "")
    return read_file((declared + text).encode(errors="replace"), unit=unit, encoding="utf-8")


def read_file(content: bytes, *, unit: str, encoding: str | None = None) -> list[ComponentRow]:
    """`unit` serves the rows for which neither a cell nor a header names one."""
    try:
        book = load_cells(content, encoding)
    except WorksheetError as error:
        raise RefusedError(str(error)) from None
    grids = [grid for grid in book.grids if grid.rows and not grid.hidden]
    headed = [(grid, *header) for grid in grids if (header := _header(grid))]
    # Another sheet's "Item" and "Mean rank" can pass for a header, so the fullest one wins.
    found = max(headed, key=lambda each: len(each[2]), default=None)
    if not grids:
        refusal = next((grid.refusal for grid in book.grids if grid.refusal), None)
        raise RefusedError(str(refusal) if refusal else _("There are no cells to read."))
    roles = ("name", "likely") if grids[0].width == 2 else tuple(_HEADER_WORDS)
    grid, top, columns = found or (grids[0], -1, {role: at for at, role in enumerate(roles)})
    lines = _lines(grid, top)
    if not lines:
        raise RefusedError(_("There is a header, but no component below it."))
    check_limit(len(lines), MAX_COMPONENTS, "components")
    unit = _header_unit(grid, top, columns) or unit
    return [_row(grid, line, columns, unit) for line in lines]


def _header(grid: Grid) -> tuple[int, dict[str, int]] | None:
    for line, cells in islice(grid.rows.items(), _HEADER_ROWS):
        words = [set(fold(cell).split()) for cell in cells]
        columns: dict[str, int] = {}
        for role, known in [*reversed(_HEADER_WORDS.items()), ("likely", _RATE_WORDS)]:
            free = [at for at, each in enumerate(words) if each & known and at not in columns.values()]
            if free and role not in columns:
                # "Part name" before "Part number", and "Low" before "Reliability, low".
                columns[role] = min(free, key=lambda at: len(words[at] - known))
        if {"name", "likely"} <= columns.keys() and all(number(cell) is None for cell in cells):
            return line, columns
    return None


def _lines(grid: Grid, top: int) -> list[int]:
    lines = [line for line in grid.rows if line > top]
    if grid.name == "Reliability" and any(cells == ["Components"] for cells in islice(grid.rows.values(), 5)):
        # An export's sheet, where other tables follow the first blank row.
        return [line for offset, line in enumerate(lines, 1) if line == top + offset]
    return lines


def _unit_words(text: str) -> str:
    return " ".join(word for word in fold(text.replace("/", " per ")).split() if word not in _FILLER)


def _unit(text: str) -> str | None:
    words = _unit_words(text)
    return next((unit for unit, pattern in _UNITS.items() if re.fullmatch(pattern, words)), None)


def _header_unit(grid: Grid, top: int, columns: dict[str, int]) -> str | None:
    headers = [grid.text(top, columns[role]) for role in ("low", "likely", "high") if role in columns]
    stated = [text for text in headers if _HINTS_AT_A_UNIT.search(_unit_words(text))]
    units = {_unit(text) for text in stated}
    if None in units or len(units) > 1:
        message = _(
            "The headers %(headers)s do not name one known unit. Use per million hours, per hour, per year, "
            "FIT or MTBF in hours."
        )
        raise RefusedError(message % {"headers": ", ".join(map(quoted, stated))})
    return units.pop() if units else None


def _row(grid: Grid, line: int, columns: dict[str, int], unit: str) -> ComponentRow:
    place = _("Sheet “%(sheet)s”, row %(row)d") if grid.name else _("Row %(row)d")
    row = ComponentRow(place % {"sheet": grid.name, "row": line + 1})
    cells = {role: grid.text(line, at) for role, at in columns.items()}
    row.values = {"name": cells["name"], "low": None, "likely": None, "high": None, "unit": unit}
    if cells.get("source"):
        row.values["source"] = cells["source"]
    for role in ("unit", "low", "likely", "high", "shape"):
        if text := cells.get(role):
            try:
                is_life = row.values["unit"] == MTBF and role != "shape"
                row.values[role] = _known_unit(text) if role == "unit" else _number(text, is_life=is_life)
            except ValueError as error:
                facts = {"text": quoted(text), "cell": cell_name(line, columns[role])}
                row.problem = str(error) % facts
                break
    return row


def _known_unit(text: str) -> str:
    if unit := _unit(text):
        return unit
    raise ValueError(
        _("%(text)s in %(cell)s is not a unit. Use per million hours, per hour, per year, FIT or MTBF.")
    )


def _number(text: str, *, is_life: bool) -> float:
    """Never guesses where a mark could change the value a thousandfold."""
    digits = plain(text)
    grouped = _GROUPED.fullmatch(digits)
    if grouped and not (grouped["fraction"] or "").startswith(grouped["mark"]):
        mark = grouped["mark"]
        could_be_decimal = mark in ".," and digits.count(mark) == 1 and not grouped["fraction"]
        # Nobody states an MTBF to a thousandth of an hour, but a spreadsheet may have calculated one.
        if not could_be_decimal or (is_life and (mark == "," or digits.endswith("0"))):
            digits = digits.replace(mark, "")
        elif mark == ",":
            raise ValueError(
                _("The comma of %(text)s in %(cell)s may mark thousands or decimals. Drop it or use a point.")
            )
    value = number(digits)
    if value is None:
        raise ValueError(_("%(text)s in %(cell)s is not a number."))
    return value
