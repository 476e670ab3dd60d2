"""Checks a file's own RPN and Action Priority against its ratings."""

import math
from collections.abc import Callable

from teams.worksheets.headers.table import Row, Table
from teams.worksheets.meanings import AFTER_MEANINGS
from teams.worksheets.model import Column
from teams.worksheets.rows.scales import Reading, Scale
from teams.worksheets.text import gettext as _
from teams.worksheets.text import gettext_noop
from teams.worksheets.words import fold, number, phrases

PriorityOf = Callable[[float, float, float], str]

_CLASS_WORDS = {"H": "h, high, hoch, 高", "M": "m, medium, med, mittel, 中", "L": "l, low, n, niedrig, 低"}
_CLASSES = {word: letter for letter, words in _CLASS_WORDS.items() for word in phrases(words)}


class Checker:
    def __init__(self, table: Table, scales: dict[str, Scale], priority_of: PriorityOf | None) -> None:
        self.log, self.scales = table.log, scales
        # The Action Priority table is for S, O and D on ten levels.
        has_table = all(key in scales and scales[key].levels == 10 for key in "SOD")
        self.priority_of = priority_of if has_table else None
        # With experts side by side, a row's RPN comes from an average that the file does not show.
        self.before = [column for column in table.ratings if not column.expert]
        self.after = [column for column in table.afters if column.factor in scales]
        self.columns = [column for column in table.columns if column.checks]

    def check(self, row: Row) -> None:
        for column in self.columns:
            if text := row.own[column.index]:
                readings = self._readings(row, self.after if column.checks.endswith("after") else self.before)
                if readings and column.checks.startswith("rpn"):
                    self._check_product(text, readings, row.cell(column))
                elif readings and self.priority_of:
                    self._check_priority(text, readings, row.cell(column), self.priority_of)

    def _readings(self, row: Row, columns: list[Column]) -> dict[str, Reading]:
        """Every factor's reading, or nothing if one is missing."""
        readings = {
            c.factor: self.scales[c.factor].read(row.cells[c.index]) for c in columns if row.cells[c.index]
        }
        if readings and columns[0].meaning in AFTER_MEANINGS:  # what was not rated again stands
            readings = self._readings(row, self.before) | readings
        complete = len(readings) == len(self.scales) > 1 and all(
            r.level is not None for r in readings.values()
        )
        return {key: readings[key] for key in self.scales} if complete else {}

    def _check_product(self, text: str, readings: dict[str, Reading], cell: str) -> None:
        stated = number(text)
        written = {key: reading.written for key, reading in readings.items() if reading.written is not None}
        if stated is None or len(written) < len(readings):
            return
        product = math.prod(written.values())
        standard = math.prod(value for key, value in written.items() if key in ("S", "O", "D"))
        # Averages are shown rounded, and so is their product.
        tolerance = 1e-6 if all(value.is_integer() for value in written.values()) else max(0.5, product / 50)
        candidates = (
            stated,
            float(text.replace(",", "").replace(".", "")) if text in ("1,000", "1.000") else stated,
        )
        if all(abs(value - expected) > tolerance for value in candidates for expected in (product, standard)):
            working = " × ".join(f"{value:g}" for value in written.values())
            message = gettext_noop("The file's RPN is %(stated)g, but %(working)s is %(product)g.")
            self.log.warn("finding", _(message, stated=stated, working=working, product=product), cell)

    def _check_priority(
        self, text: str, readings: dict[str, Reading], cell: str, priority_of: PriorityOf
    ) -> None:
        s, o, d = (readings[key].level or 1 for key in "SOD")
        stated = _CLASSES.get(fold(text))
        if stated and stated != (expected := priority_of(s, o, d)):
            ratings = f"S {s:g}, O {o:g}, D {d:g}"
            message = _(
                "The file's Action Priority is %(stated)s, but the table gives %(expected)s for %(ratings)s.",
                stated=stated,
                expected=expected,
                ratings=ratings,
            )
            self.log.warn("finding", message, cell)
