"""Makes a sheet of each table in a document, from its rows, cells and runs of text as they come."""

from dataclasses import dataclass, field

from teams.common.limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS, MAX_SHEETS, MAX_TEXT
from teams.worksheets.formats.cells import (
    Budget,
    Grid,
    Merge,
    storable,
    too_long,
    too_many_cells,
    too_many_rows,
    too_many_sheets,
    too_wide,
)
from teams.worksheets.formats.safe_xml import MAX_NESTING, too_deep
from teams.worksheets.notices import Notice, cell_name, listed
from teams.worksheets.text import gettext as _

_LONGEST_NAME = 80


@dataclass(slots=True)
class Cell:
    rows: int = 1
    columns: int = 1
    continues: bool = False  # the cell above, as Word writes a merge
    runs: list[tuple[str, bool]] = field(default_factory=list)  # each text, and whether it is struck out


@dataclass
class _Table:
    grid: Grid
    index: int = 0
    row: list[Cell] | None = None
    spans: dict[int, Merge] = field(default_factory=dict)  # by left column, those that may still grow
    shortened: list[str] = field(default_factory=list)


def _lines(text: str) -> str:
    if "\n" not in (text := text.strip()):
        return " ".join(text.split())
    return "\n".join(filter(None, (" ".join(line.split()) for line in text.split("\n"))))


class Document:
    """A sheet is named after the heading above its table."""

    def __init__(self) -> None:
        self.grids: list[Grid] = []
        self.heading = ""
        self._open: list[_Table] = []
        self._names: set[str] = set()
        self._budget = Budget()
        self._places = 0  # empty cells too, since a span makes many from a few bytes

    @property
    def depth(self) -> int:
        return len(self._open)

    @property
    def cell(self) -> Cell | None:
        return row[-1] if self._open and (row := self._open[-1].row) else None

    def start_table(self) -> None:
        if self.depth == MAX_NESTING:
            raise too_deep()
        self._open.append(_Table(Grid(self._free_name(), budget=self._budget)))

    def start_row(self) -> None:
        if self._open:
            self.end_row()
            self._open[-1].row = []

    def start_cell(self, rows: int = 1, columns: int = 1) -> None:
        if self._open:
            table = self._open[-1]
            table.row = table.row or []
            table.row.append(Cell(rows, columns))
            if len(table.row) > 100 * MAX_COLUMNS:
                raise too_wide(table.grid.name, table.index, len(table.row))

    def write(self, text: str, struck: bool = False) -> None:
        if cell := self.cell:
            cell.runs.append((text, struck))

    def hide_row(self) -> None:
        if self._open:
            self._open[-1].grid.hidden_rows.append(self._open[-1].index)

    def warn(self, message: str) -> None:
        """About the row that is open."""
        table = self._open[-1]
        if len(table.grid.notices) < 1000:
            table.grid.notices.append(Notice(table.grid.name, cell_name(table.index, 0), message, "row"))

    def end_row(self) -> None:
        if not self._open or (table := self._open[-1]).row is None:
            return
        if table.index == MAX_ROWS:
            raise too_many_rows()
        texts: list[str] = []
        for cell in table.row or ():
            while (above := table.spans.get(len(texts))) and above.bottom >= table.index:
                texts += [""] * (above.right + 1 - above.left)
            left, width = len(texts), min(cell.columns, MAX_COLUMNS)
            text = self._text(table, cell, left)
            if cell.continues and not text and above and above.bottom == table.index - 1:
                table.spans[left] = above._replace(bottom=table.index)
            else:
                if above and (above.bottom > above.top or above.right > above.left):
                    table.grid.add_merge(above)
                table.spans[left] = Merge(table.index, left, table.index + cell.rows - 1, left + width - 1)
            texts += [text] + [""] * (width - 1)
            if self._places + len(texts) > MAX_CELLS:
                raise too_many_cells()
        self._places += len(texts)
        table.grid.add_row(table.index, texts)
        table.index, table.row = table.index + 1, None

    def end_row_group(self) -> None:
        """No span reaches beyond it."""
        self.end_row()
        if self._open:
            table = self._open[-1]
            for span in table.spans.values():
                table.grid.add_merge(span._replace(bottom=min(span.bottom, table.index - 1)))
            table.spans = {}

    def end_table(self) -> None:
        if not self._open:
            return
        self.end_row_group()
        table = self._open.pop()
        grid = table.grid
        if table.shortened:
            message = _(
                "Struck-out words were left out of these cells: %(cells)s.", cells=listed(table.shortened)
            )
            grid.notices.append(Notice(grid.name, table.shortened[0], message, "struck"))
        if self.cell and not grid.refusal and (grid.width < 3 or grid.height < 2):
            # A small table in a cell only lays out that cell's text.
            for index, cells in grid.rows.items():
                self.write(f"\n{' '.join(cells)}\n", index in grid.struck)
        elif grid.rows or grid.refusal:
            if grid.name in self._names:  # a table inside it took the name
                grid.name = self._free_name()
            self._names.add(grid.name)
            self.grids.append(grid)
            self.write(f"\n[{grid.name}]\n")
            if len(self.grids) > MAX_SHEETS:
                raise too_many_sheets()

    def finish(self) -> list[Grid]:
        while self._open:
            self.end_table()
        return self.grids

    def _free_name(self) -> str:
        heading = " ".join(storable(self.heading[: 4 * _LONGEST_NAME]).split())[:_LONGEST_NAME].strip()
        number = len(self.grids) + 1
        if heading in self._names:
            return f"{heading} ({number})"
        return heading or f"Table {number}"

    def _text(self, table: _Table, cell: Cell, column: int) -> str:
        if not cell.runs:
            return ""
        text = _lines("".join([run for run, _struck in cell.runs]))
        if [run for run, struck in cell.runs if struck and run.strip()]:
            if standing := _lines("".join(run for run, struck in cell.runs if not struck)):
                table.shortened.append(cell_name(table.index, column))
                text = standing
            else:
                table.grid.struck.setdefault(table.index, set()).add(column)
        if len(text) > MAX_TEXT:
            # The table may only lay out the page, so the others are still read.
            table.grid.refuse(too_long(table.grid.name, cell_name(table.index, column)))
        return text
