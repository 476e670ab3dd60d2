"""Reads a failure mode whose effects and causes are two lists, and not pairs along its rows."""

import math
from collections.abc import Iterable, Iterator

from teams.common.limits import MAX_TEXT
from teams.worksheets.effects import with_severity
from teams.worksheets.headers.table import Row, Table
from teams.worksheets.notices import cell_name, quoted
from teams.worksheets.rows.non_data_rows import BROAD
from teams.worksheets.rows.scales import Scale
from teams.worksheets.text import gettext as _
from teams.worksheets.words import number

Kinded = tuple[str, Row]  # with what `NonDataRows.kind` makes of it


def with_effect_lists(rows: Iterable[Kinded], table: Table, scales: dict[str, Scale]) -> Iterable[Kinded]:
    """The rows, where each cause under a list of effects has them all, and the worst of their severities."""
    severities = [column for column in table.ratings if column.factor == "S"]
    by_experts = "expert" in table.by_meaning or any(column.expert for column in table.ratings)
    if by_experts or len(severities) != 1 or "effect" not in table.by_meaning:
        return rows
    return _EffectLists(table, scales["S"], severities[0].index).reshaped(rows)


class _EffectLists:
    def __init__(self, table: Table, scale: Scale, severity: int) -> None:
        def indices(*meanings: str) -> list[int]:
            return [table.by_meaning[meaning].index for meaning in meanings if meaning in table.by_meaning]

        self.log, self.scale, self.severity = table.log, scale, severity
        self.name, self.effect = indices("name", "effect")
        self.broad, self.code = indices(*BROAD), indices("code")
        self.others = [column.index for column in table.ratings if column.index != severity]
        self.rpn = [column.index for column in table.columns if column.checks == "rpn"][:1]
        self.of_cause = [*indices("cause"), *self.code, *self.others, *self.rpn]
        self.after = indices("severity_after")
        self.of_action = indices("prevention_action", "detection_action", "evidence", "evidence_completed")

    def reshaped(self, rows: Iterable[Kinded]) -> Iterator[Kinded]:
        block: list[Row] = []
        for kind, row in rows:
            if not kind:
                continue
            if block and not (kind == "data" and self._continues(row)):
                yield from self._finished(block)
                block = []
            if kind == "data":
                block.append(row)
            else:
                yield kind, row
        yield from self._finished(block)

    def _continues(self, row: Row) -> bool:
        if row.own[self.name] or any(row.own[index] for index in self.broad):
            return False
        return self.name in row.origins or not any(row.own[index] for index in self.code)

    def _finished(self, block: list[Row]) -> Iterator[Kinded]:
        if len(block) > 1 and block[0].cells[self.name] and self._rates_each_effect(block):
            self._reshape(block)
        return (("data", row) for row in block)

    def _level(self, row: Row) -> float | None:
        return self.scale.read(text).level if (text := row.cells[self.severity]) else None

    def _rates_each_effect(self, block: list[Row]) -> bool:
        """Whether severity goes with the effects. Some sheets give it cause by cause."""
        rated, level = 0, None
        for row in block:
            if row.own[self.severity] and self._level(row) is None:
                return False
            if row.own[self.effect]:
                level = self._level(row)
                rated += bool(row.own[self.severity])
            elif row.own[self.severity] and self._level(row) != level:
                return False
        return rated > 1

    def _reshape(self, block: list[Row]) -> None:
        causes = [[block[0]]]  # each with the rows below it that have no cause of their own
        for row in block[1:]:
            if any(row.own[index] not in ("", "0") for index in self.of_cause):
                causes.append([row])
            else:
                causes[-1].append(row)
        worst = max(block, key=lambda row: self._level(row) or 0)
        at_worst, at_own = self._votes(causes, worst)
        is_merged = self.name in block[1].origins
        out_of_step = any(row.own[self.effect] for rows in causes for row in rows[1:]) or (
            is_merged and any(not rows[0].cells[self.effect] for rows in causes)
        )
        is_uneven = any(self._level(row) not in (None, self._level(worst)) for row in block)
        words = {"mode": quoted(block[0].cells[self.name]), "level": worst.cells[self.severity]}
        cell = cell_name(worst.index, self.severity)
        if at_worst > at_own or (out_of_step and not at_own):
            if self._share(causes) and is_uneven and not at_worst:
                message = _(
                    "%(mode)s has a list of effects. Each of its causes takes the worst severity, %(level)s.",
                    **words,
                )
                self.log.warn("severity", message, cell)
            return
        for rows in causes:
            if any(row.own[self.effect] for row in rows[1:]):
                self._share([rows])
        if is_merged and is_uneven and not at_own:
            message = _(
                "Each cause of %(mode)s keeps the severity on its own row. If any of them can have the "
                "worst effect, write %(level)s on every row.",
                **words,
            )
            self.log.warn("severity", message, cell)

    def _votes(self, causes: list[list[Row]], worst: Row) -> tuple[int, int]:
        """How many of the file's RPNs fit only the mode's worst severity, and how many only a lower one."""
        highest = self.scale.read(worst.cells[self.severity]).written
        at_worst = at_own = 0
        for first, *_rest in causes if self.rpn and highest else ():
            rpn = number(first.cells[self.rpn[0]])
            others = math.prod(number(first.cells[index]) or 0 for index in self.others)
            if not rpn or not others:
                continue
            own = number(first.cells[self.severity])
            if math.isclose(rpn / others, highest or 0):
                at_worst += own != highest
            elif own is None or math.isclose(rpn / others, own):
                at_own += 1
        return at_worst, at_own

    def _share(self, causes: list[list[Row]]) -> bool:
        """Give these causes all the effects on their rows. False if no text could hold them."""
        rows = [row for group in causes for row in group]
        lines = (
            with_severity(
                " ".join(row.cells[self.effect].split()), f"{level:g}" if (level := self._level(row)) else ""
            )
            for row in rows
            if row.own[self.effect] or (row is rows[0] and row.cells[self.effect])
        )
        text = "\n".join(dict.fromkeys(lines))
        if len(text) > MAX_TEXT:
            return False
        worst = max(rows, key=lambda row: self._level(row) or 0)
        severity, origin = worst.cells[self.severity], worst.origins.get(self.severity, worst.index)
        for first, *rest in causes:
            _put(first, self.effect, text)
            _put(first, self.severity, severity)
            first.origins[self.severity] = origin
            for row in rest:
                _put(row, self.effect, "")
                _put(row, self.severity, "")
                self._lift_severity_after(first, row)
        return True

    def _lift_severity_after(self, first: Row, row: Row) -> None:
        """After an action too, each effect may have a severity, of which the worst counts."""
        for index in self.after:
            level = row.own[index] and self.scale.read(row.own[index]).level
            if level and not any(row.own[other] for other in self.of_action):
                if not first.cells[index] or level > (self.scale.read(first.cells[index]).level or 0):
                    _put(first, index, row.own[index])
                _put(row, index, "")


def _put(row: Row, index: int, text: str) -> None:
    row.own[index] = row.cells[index] = text
