"""Fills in what a row leaves blank because the row above says it."""

from itertools import pairwise

from teams.worksheets.headers.table import Row, Table
from teams.worksheets.model import Column
from teams.worksheets.notices import listed
from teams.worksheets.records import DESCRIPTIONS
from teams.worksheets.rows.non_data_rows import BROAD
from teams.worksheets.text import gettext as _

_DITTO = frozenset(
    (
        *("〃", '"', "''", '-"-', "-//-", "↑", "ditto", "Ditto", "same as above", "Same as above"),
        *("idem", "Idem", "dito", "s.o.", "j.w.", "jw.", "то же", "То же", "同上", "상동"),
    )
)
_RATED_WITH = {"S": "effect", "O": "cause"}


class FillDown:
    def __init__(self, table: Table) -> None:
        self.table = table
        self.columns = {m: table.by_meaning[m] for m in DESCRIPTIONS if m in table.by_meaning}
        self.name = self.columns["name"].index
        self.code = table.by_meaning.get("code")
        self.carried = [
            c for c in table.ratings if c.factor in _RATED_WITH and "expert" not in table.by_meaning
        ]
        self.above: Row | None = None
        self.inherited: list[str] = []
        self.written_once = self._written_once()

    def _written_once(self) -> set[str]:
        """The broad columns whose text stands only on the first of its rows.

        In a plain list, such as an export, a blank item is no item.
        """
        broad = {meaning for meaning in BROAD if meaning in self.columns}
        if broad and (cause := self.columns.get("cause")):
            rows = self.table.rows()
            if any(row.own[cause.index] and not row.cells[self.name] for row in rows):
                return broad
        if self.code:
            return set()
        return {
            m for m in broad if not any(a and a == b for a, b in pairwise(self.table.texts(self.columns[m])))
        }

    def start_section(self, row: Row) -> None:
        if any(row.own[column.index] for column in self.columns.values()):
            self.fill(row)
            for meaning in ("name", "effect", "cause"):
                if meaning in self.columns:
                    row.cells[self.columns[meaning].index] = ""

    def fill(self, row: Row) -> None:
        above, self.above = self.above, row
        if above is None:
            return
        row.cells = list(row.cells)
        if not (self.code and row.own[self.code.index]):
            for column in (*self.columns.values(), *self.table.ratings):
                if row.own[column.index] in _DITTO:
                    self._copy(above, row, column)
        continues = not row.own[self.name]
        says_more = any(row.own[column.index] for column in self.columns.values())
        if continues and not says_more and not row.origins and not self._is_another_expert(row):
            return
        changed = ""
        for meaning, column in self.columns.items():
            text = row.cells[column.index]
            if text and text != above.cells[column.index] and meaning != "classification":
                changed = meaning
                break
            if not text and (continues or meaning in self.written_once):
                self._copy(above, row, column)
        if continues and any(row.own[column.index] for column in self.table.ratings) | (changed == "cause"):
            reached = DESCRIPTIONS.index(changed) if changed else len(DESCRIPTIONS)
            for column in self.carried:
                if not row.cells[column.index] and DESCRIPTIONS.index(_RATED_WITH[column.factor]) < reached:
                    self._copy(above, row, column)

    def _is_another_expert(self, row: Row) -> bool:
        expert = self.table.by_meaning.get("expert")
        return bool(expert and row.own[expert.index]) and not (self.code and row.own[self.code.index])

    def _copy(self, above: Row, row: Row, column: Column) -> None:
        if text := above.cells[column.index]:
            if not self._is_another_expert(row):
                self.inherited.append(row.cell(column))
            row.cells[column.index] = text
            row.origins[column.index] = above.origins.get(column.index, above.index)

    def report(self) -> None:
        if self.inherited:
            message = _(
                "Blank cells were read as repeating the row above: %(cells)s.", cells=listed(self.inherited)
            )
            self.table.log.warn("inherited", message)
