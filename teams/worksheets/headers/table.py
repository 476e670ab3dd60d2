"""A sheet with its header found and its columns settled, and the rows under it."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from teams.common.limits import MAX_TEXT
from teams.worksheets.formats.cells import Grid, Merge, too_long
from teams.worksheets.headers.column_candidates import ColumnCandidate, column_candidates
from teams.worksheets.headers.columns import settle_columns
from teams.worksheets.headers.header import Header
from teams.worksheets.headers.header_markers import AS_WRITTEN
from teams.worksheets.levels import term_key, term_levels
from teams.worksheets.meanings import AFTER_MEANINGS, RATING_MEANINGS
from teams.worksheets.model import Column
from teams.worksheets.notices import NoticeLog, cell_name
from teams.worksheets.options import ReadOptions
from teams.worksheets.records import ModeRow

_RATED = ("numbers", "terms", "letters")


@dataclass(slots=True)
class Row:
    index: int
    own: list[str]  # as written, as wide as the sheet
    cells: list[str]  # with the text of the merged cells that reach down into it
    origins: dict[int, int] = field(default_factory=dict)  # column -> the row that its text comes from
    is_banner: bool = False  # one of its texts is merged across several columns

    def cell(self, column: Column) -> str:
        return cell_name(self.origins.get(column.index, self.index), column.index)


class Table:
    def __init__(self, grid: Grid, header: Header, options: ReadOptions) -> None:
        self.grid, self.header, self.options = grid, header, options
        self.log = NoticeLog(grid.name)
        self.body = {index: cells for index, cells in grid.rows.items() if index > header.bottom}
        terms = {
            term_key(t) for group in (*options.terms.values(), *options.level_maps.values()) for t in group
        }
        terms |= {key for group in options.terms.values() for key in term_levels(group, {})}
        self.candidates: list[ColumnCandidate] = column_candidates(
            header, list(self.body.values()), lambda text: term_key(text) in terms
        )
        self.factor_names = settle_columns(self.candidates, options, self.log)
        self.columns = [candidate.column for candidate in self.candidates]
        self.ratings = [column for column in self.columns if column.meaning in RATING_MEANINGS]
        self.afters = [column for column in self.columns if column.meaning in AFTER_MEANINGS]
        self.by_meaning = {column.meaning: column for column in reversed(self.columns)}

    @property
    def is_rated(self) -> bool:
        filled = {
            c.column.factor
            for c in self.candidates
            if c.column.meaning in RATING_MEANINGS and c.content in _RATED
        }
        return len(filled) >= 2 and "name" in self.by_meaning

    @property
    def names_modes(self) -> bool:
        """Whether a column is headed as the failure mode, and holds any."""
        return any(
            c.column.meaning == "name" and c.values and not c.column.doubt for c in self.candidates
        ) or any("name" in c.label.meanings and c.values for c in self.candidates)

    def texts(self, column: Column) -> Iterator[str]:
        index = column.index
        return (cells[index] if index < len(cells) else "" for cells in self.body.values())

    def rows(self) -> Iterator[Row]:
        starting: dict[int, list[Merge]] = defaultdict(list)
        for merge in self.grid.filled_merges():
            starting[merge.top].append(merge)
        used = [column.index for column in self.columns]
        active: list[Merge] = []
        for index, cells in self.body.items():
            own = cells + [""] * (self.grid.width - len(cells))
            row = Row(index, own, own)
            if active := [merge for merge in active if merge.bottom >= index]:
                row.cells = list(own)
                for merge in active:
                    # Some programs repeat the text in every cell of a merge.
                    if own[merge.left] in ("", text := self.grid.text(merge.top, merge.left)):
                        own[merge.left], row.cells[merge.left] = "", text
                        row.origins[merge.left] = merge.top
            for merge in starting.get(index, ()):
                active.append(merge)
                if merge.right - merge.left >= 2 and not row.is_banner:
                    row.is_banner = sum(merge.left <= column <= merge.right for column in used) >= 3
            yield row

    def keep(self, mode: ModeRow, row: Row, column: Column, text: str = "") -> None:
        """Keep a cell's text with its mode, as a column of its own."""
        key = column.header if column.meaning == "extra" else column.header + AS_WRITTEN
        mode.extra[key] = self.appended(mode.extra.get(key, ""), text or row.cells[column.index], row, column)

    def appended(self, old: str, text: str, row: Row, column: Column) -> str:
        if not old or old == text:
            return text
        if f"\n{text}\n" in f"\n{old}\n":
            return old
        if len(old) + 1 + len(text) > MAX_TEXT:
            raise too_long(self.grid.name, row.cell(column))
        return f"{old}\n{text}"
