"""Reads the actions of a row, and the ratings after them."""

from dataclasses import replace
from datetime import date

from teams.common.limits import MAX_ACTIONS
from teams.worksheets.headers.table import Row, Table
from teams.worksheets.languages import cell_words
from teams.worksheets.meanings import ACTION_MEANINGS
from teams.worksheets.model import Column
from teams.worksheets.notices import quoted
from teams.worksheets.records import ActionRow, ModeRow
from teams.worksheets.rows.dates import UnclearDate, order_shown_by, read_date, split_date
from teams.worksheets.rows.scales import Scale
from teams.worksheets.text import gettext as _
from teams.worksheets.text import gettext_noop
from teams.worksheets.words import fold

_STATUSES = {
    word: status
    for status in ("open", "decision_pending", "implementation_pending", "completed", "not_implemented")
    for word in cell_words(status)
}
_NO_ACTION = cell_words("no_action")
_DATED = ("due", "owner_due", "completed_on", "evidence_completed")
_UNDESCRIBED = "Action not described in the worksheet"


class ActionReader:
    def __init__(self, table: Table, scales: dict[str, Scale]) -> None:
        self.table, self.scales, self.log = table, scales, table.log
        self.columns = {m: table.by_meaning[m] for m in ACTION_MEANINGS if m in table.by_meaning}
        dated = (text for m in _DATED if m in self.columns for text in table.texts(self.columns[m]) if text)
        self.order = table.options.date_order or order_shown_by(dated)
        self.indices = [column.index for column in (*self.columns.values(), *table.afters)]
        self.count = 0

    def add(self, mode: ModeRow, row: Row, *, is_new: bool) -> None:
        """Add a row's actions to its mode. On a further row of a mode, merged cells alone add nothing."""
        if not any((row.cells if is_new else row.own)[index] for index in self.indices):
            return
        filled = {meaning: column for meaning, column in self.columns.items() if row.cells[column.index]}
        for meaning, column in list(filled.items()):
            text = row.cells[column.index]
            if fold(text) in _NO_ACTION or not text.strip("-–—"):
                self.table.keep(mode, row, filled.pop(meaning))
        texts = {
            kind: row.cells[filled[f"{kind}_action"].index]
            for kind in ("prevention", "detection")
            if f"{kind}_action" in filled and (is_new or row.own[filled[f"{kind}_action"].index])
        }
        after = self._after(mode, row)
        if not texts and not after and filled.keys().isdisjoint({"evidence", "evidence_completed"}):
            for column in filled.values():
                problem = _("%(text)s belongs to no action.", text=quoted(row.cells[column.index]))
                self._keep(mode, row, column, "action", problem)
            return
        details = self._details(mode, row, filled)
        if not texts and not details.evidence:
            column = next(c for c in (*self.table.afters, *filled.values()) if row.cells[c.index])
            self.log.warn(
                "action", _("This row has the outcome of an action, but no action."), row.cell(column)
            )
        for kind, text in (texts or {"prevention": details.evidence or _UNDESCRIBED}).items():
            action = replace(details, kind=kind, text=text, after=dict(after))
            if action not in mode.actions[:20]:  # each expert's row may repeat it
                mode.actions.append(action)
                self.count += 1
        if self.count > MAX_ACTIONS:
            raise self.log.refusal(
                gettext_noop("The sheet has more than the limit of %(limit)s actions."), MAX_ACTIONS
            )

    def _after(self, mode: ModeRow, row: Row) -> dict[str, float]:
        after = {}
        for column in self.table.afters:
            if not (text := row.cells[column.index]):
                continue
            scale = self.scales.get(column.factor)
            reading = scale.read(text) if scale else None
            if reading and reading.level is not None:
                after[column.factor] = reading.level
            elif not reading or reading.kind != "zero":  # a formula over empty cells leaves a 0
                if scale:
                    # Translators: the subject of a sentence such as "%(rating)s is not a rating."
                    problem = scale.problem(text, _("After action, %(text)s", text=quoted(text)))
                else:
                    problem = _("After action, %(text)s has no rating before action.", text=quoted(text))
                self._keep(mode, row, column, "action", problem)
        return after

    def _details(self, mode: ModeRow, row: Row, filled: dict[str, Column]) -> ActionRow:
        details = ActionRow()
        status = None
        for meaning, column in filled.items():
            text = row.cells[column.index]
            if meaning == "owner":
                details.owner = text
            elif meaning == "evidence":
                details.evidence = text
            elif meaning == "due":
                details.due = self._date(mode, row, column, whole=True)[1]
            elif meaning == "completed_on":
                details.completed_on = self._date(mode, row, column, whole=True)[1]
            elif meaning == "owner_due":
                rest, found = self._date(mode, row, column, whole=False)
                details.owner, details.due = (
                    " ".join(filter(None, (details.owner, rest))),
                    details.due or found,
                )
            elif meaning == "evidence_completed":
                rest, found = self._date(mode, row, column, whole=False)
                details.evidence = "\n".join(filter(None, (details.evidence, rest)))
                details.completed_on = details.completed_on or found
            elif meaning == "status" and not (status := _STATUSES.get(fold(text))):
                status = "open"
                message = _(
                    "%(text)s is not a known status. The action is open, and the text is kept.",
                    text=quoted(text),
                )
                self.log.warn("action", message, row.cell(column))
                self.table.keep(mode, row, column)
        details.status = status or ("completed" if details.evidence or details.completed_on else "open")
        return details

    def _date(self, mode: ModeRow, row: Row, column: Column, *, whole: bool) -> tuple[str, date | None]:
        text = row.cells[column.index]
        try:
            return ("", read_date(text, self.order)) if whole else split_date(text, self.order)
        except UnclearDate as problem:
            self._keep(mode, row, column, "date", _(str(problem), text=quoted(text)))
            return text, None

    def _keep(self, mode: ModeRow, row: Row, column: Column, kind: str, problem: str) -> None:
        self.log.warn(kind, " ".join((problem, _("It is kept as text."))), row.cell(column))
        self.table.keep(mode, row, column)
