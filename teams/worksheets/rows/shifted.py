"""Finds rows with a cell too few or too many, whose ratings would be read from the wrong columns."""

import math
from collections.abc import Iterator

from teams.worksheets.headers.table import Table
from teams.worksheets.notices import cell_name
from teams.worksheets.records import DESCRIPTIONS
from teams.worksheets.rows.scales import Scale
from teams.worksheets.text import gettext as _
from teams.worksheets.text import gettext_noop
from teams.worksheets.words import number

_FURTHEST = 2
_SHORT = gettext_noop(
    "Row %(row)s is short: it has too few cells before its ratings. They were moved under their headers, and "
    "read as %(ratings)s. Check its texts, which may stand in the wrong columns."
)
_LOOKS_SHORT = gettext_noop(
    "Row %(row)s looks short, with too few cells before its ratings. No RPN confirms that, so it was read as "
    "it stands. If its ratings are %(ratings)s, move them under their headers."
)
_LONG = gettext_noop(
    "Row %(row)s has too many cells before its ratings. They were moved under their headers, and read as "
    "%(ratings)s, which fits its RPN. Check its texts, which may stand in the wrong columns."
)


def realign(table: Table, scales: dict[str, Scale]) -> None:
    """Name such rows, and mend in the table's body those whose RPN proves the shift."""
    if len(table.ratings) > 1 and not any(column.expert for column in table.ratings):
        _Aligner(table, scales).realign()


class _Aligner:
    def __init__(self, table: Table, scales: dict[str, Scale]) -> None:
        self.table, self.scales = table, scales
        self.rpn = next((column.index for column in table.columns if column.checks == "rpn"), None)
        self.texts = {
            c.index
            for c in table.candidates
            if c.column.meaning in (*DESCRIPTIONS, "extra")
            and 2 * sum(number(value) is None for value in c.values) >= len(c.values) > 0
        }
        self.name = table.by_meaning["name"].index

    def realign(self) -> None:
        table, found = self.table, {}
        for index, cells in table.body.items():
            if not self._fits(cells) and (mended := next(self._mended(cells), None)):
                found[index] = mended
        if 1 < sum(said != _LOOKS_SHORT for said, *_rest in found.values()) == len(table.body):
            message = _(
                "In every row the ratings are shifted from their headers. Give the header one cell for each "
                "column, and no more."
            )
            table.log.block("header", message, cell_name(table.header.bottom, 0))
            return
        for index, (said, column, cells) in found.items():
            if said != _LOOKS_SHORT:
                table.body[index] = cells
            ratings = ", ".join(f"{c.factor} {cells[c.index]}" for c in table.ratings)
            table.log.warn("shifted", _(said, row=index + 1, ratings=ratings), cell_name(index, column))

    def _mended(self, cells: list[str]) -> Iterator[tuple[str, int, list[str]]]:
        """Each way of mending a row that fits. The fault lies in the texts before one of its ratings."""
        for by in range(1, _FURTHEST + 1):
            for at in (column.index for column in self.table.ratings if column.index - 1 in self.texts):
                gap = range(at - by, at)
                if at - by < len(cells) and self.name not in gap and self.texts.issuperset(gap):
                    padded = cells[: at - by] + [""] * by + cells[at - by :]
                    if number(cells[at - by]) is not None and self._fits(padded):
                        yield _SHORT if self._fits(padded, needs_rpn=True) else _LOOKS_SHORT, at - by, padded
                if self.rpn is not None and self.rpn + by < len(cells):
                    text = ", ".join(filter(None, cells[at - 1 : at + by]))
                    if self._fits(joined := [*cells[: at - 1], text, *cells[at + by :]], needs_rpn=True):
                        yield _LONG, at, joined

    def _fits(self, cells: list[str], *, needs_rpn: bool = False) -> bool:
        """Whether each rating is a level, and the RPN, if the row has one, their product."""
        written = []
        for column in self.table.ratings:
            text = cells[column.index] if column.index < len(cells) else ""
            if not text or (reading := self.scales[column.factor].read(text)).level is None:
                return False
            written.append(reading.written or 0)
        if self.rpn is None or self.rpn >= len(cells) or not cells[self.rpn]:
            return not needs_rpn
        return math.isclose(number(cells[self.rpn]) or -1, math.prod(written))
