"""Joins by their IDs the sheets of a workbook that has one for each step of the analysis."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, product

from teams.common.limits import MAX_ROWS
from teams.worksheets.formats.cells import Grid
from teams.worksheets.headers.header_markers import AS_TEXT
from teams.worksheets.headers.labels import read_label
from teams.worksheets.notices import Notice, listed, over_limit, quoted
from teams.worksheets.text import gettext as _
from teams.worksheets.text import gettext_noop
from teams.worksheets.words import fold, number

# Never translated, since it is a value of the option `sheet`.
JOINED = "Joined by ID"
_ID = re.compile(r"(.* )?(id|ref|no|nr|number|code)|(id|ref) .*|.*编号")
_BARE = ("id", "ref", "no", "nr", "number", "code", "")
_ROWS_SEARCHED = 20
_MOST_SHEETS = 12
_MOST_IDS = 8


@dataclass(eq=False)
class _Step:
    name: str
    headers: list[str]
    rows: list[list[str]]  # as wide as the headers

    @property
    def ids(self) -> list[int]:
        return [at for at, header in enumerate(self.headers) if is_id(header)][:_MOST_IDS]

    @cached_property
    def meanings(self) -> set[str]:
        labels = (read_label(header) for header in self.headers if not is_id(header))
        return {label.meanings[0] for label in labels if label.meanings}

    @cached_property
    def is_rated(self) -> bool:
        rated = (at for at, header in enumerate(self.headers) if _is_rating(header))
        return any(number(text) is not None for at in rated for text in self.values(at))

    @property
    def has_actions(self) -> bool:
        return "prevention_action" in self.meanings or "detection_action" in self.meanings

    @property
    def is_detail(self) -> bool:
        """Whether its rows belong to failure modes. The other sheets hold what failure modes refer to."""
        return self.is_rated or self.has_actions or "cause" in self.meanings

    def values(self, at: int) -> set[str]:
        return {row[at] for row in self.rows} - {""}


def joined_steps(grids: list[Grid]) -> Grid | None:
    """One sheet of all the steps, or None unless failure modes find their ratings on another sheet."""
    steps = [step for grid in grids[:_MOST_SHEETS] if not grid.hidden and (step := _step(grid))]
    named = [step for step in steps if "name" in step.meanings]
    if not named:
        return None
    base = min(named, key=lambda step: (step.has_actions, step.is_rated))
    whole = _Step(JOINED, list(base.headers), base.rows)
    # Actions go last, so that the ratings after them follow those before.
    waiting = sorted((step for step in steps if step is not base), key=lambda step: step.has_actions)
    used, notices = [base], []
    while found := next(((step, key) for step in waiting if (key := _key(whole, step))), None):
        step, key = found
        waiting.remove(step)
        used.append(step)
        notices += _orphans(whole, step, *key)
        _join(whole, step, *key, adds_actions=step.has_actions and any(s.is_rated for s in used[:-1]))
    if not any(step.is_rated for step in used[1:]):
        return None
    message = _(
        "These sheets were joined by their IDs: %(sheets)s. Cells are named as in the joined table.",
        sheets=listed([quoted(step.name) for step in used], _MOST_SHEETS),
    )
    grid = Grid(JOINED, notices=[*notices, Notice(JOINED, "", message, "sheet")])
    if left := [quoted(step.name) for step in waiting]:
        message = _(
            "No ID ties these sheets to the others, so they were not read: %(sheets)s.", sheets=listed(left)
        )
        grid.notices.append(Notice(JOINED, "", message, "sheet"))
    for index, cells in enumerate([_final_headers(whole), *whole.rows]):
        grid.add_row(index, cells)
    return grid


def is_id(header: str) -> bool:
    return bool(_ID.fullmatch(fold(header))) and read_label(header).meanings[:1] != ("rpn",)


def _is_rating(header: str) -> bool:
    return read_label(header).is_rating or fold(header) in ("s", "o", "d")


def _step(grid: Grid) -> _Step | None:
    for top, headers in islice(grid.rows.items(), _ROWS_SEARCHED):
        if sum(map(bool, headers)) > 1 and any(map(is_id, headers)) and not headers[0].endswith(":"):
            rows = {i: cells + [""] * (grid.width - len(cells)) for i, cells in grid.rows.items() if i > top}
            for merge in grid.filled_merges():
                for index in range(merge.top + 1, merge.bottom + 1):
                    if merge.top > top and index in rows:
                        rows[index][merge.left] = grid.text(merge.top, merge.left)
            return _Step(grid.name, headers + [""] * (grid.width - len(headers)), list(rows.values()))
    return None


def _key(whole: _Step, step: _Step) -> tuple[int, int] | None:
    """The columns of both that hold the same IDs. Of several pairs, the one that tells most rows apart."""
    best, key = (0, False), None
    for left, right in product(whole.ids, step.ids):
        ours, theirs, header = whole.values(left), step.values(right), fold(step.headers[right])
        shared = ours & theirs
        is_namesake = fold(whole.headers[left]) == header and (header not in _BARE or step.is_detail)
        # Any two lists that count from 1 share their numbers.
        if not is_namesake and all(number(text) is not None for text in shared):
            continue
        if not step.is_detail and len(theirs) < sum(bool(row[right]) for row in step.rows):
            continue
        if shared and (merit := (len(shared), is_namesake and header not in _BARE)) > best:
            best, key = merit, (left, right)
    return key


def _orphans(whole: _Step, step: _Step, left: int, right: int) -> list[Notice]:
    known = whole.values(left)
    lost = Counter(row[right] for row in step.rows if row[right] not in known)
    if not lost or not step.is_detail:
        return []
    message = _(
        "Rows with these IDs belong to no failure mode, and were left out: %(ids)s.",
        ids=listed([quoted(text) for text in lost]),
    )
    return [Notice(step.name, "", message, "sheet")]


def _join(whole: _Step, step: _Step, left: int, right: int, *, adds_actions: bool) -> None:
    """A further match repeats its row. A further action gets a row that holds nothing else."""
    present = {fold(header) for header in whole.headers} - {""}
    new = [
        at
        for at, header in enumerate(step.headers)
        if at != right and (fold(header) not in present or (adds_actions and _is_rating(header)))
    ]
    matches = defaultdict(list)
    for row in step.rows:
        if row[right]:
            matches[row[right]].append([row[at] for at in new])
    rows = []
    for row in whole.rows:
        first, *further = matches.get(row[left]) or [[""] * len(new)]
        rows += [row + first, *(([""] * len(row) if adds_actions else row) + cells for cells in further)]
        if len(rows) > MAX_ROWS or len(rows) * len(rows[-1]) > Grid().budget.cells:
            message = gettext_noop(
                "Joined by their IDs, the sheets pass the limit of %(limit)s rows or cells."
            )
            raise over_limit(message, min(MAX_ROWS, Grid().budget.cells // len(rows[-1])))
    whole.headers += [step.headers[at] for at in new]
    whole.rows = rows


def _final_headers(whole: _Step) -> list[str]:
    """The column that tells most rows apart gives their IDs. The others are kept as text."""
    own = max(whole.ids, key=lambda at: len(whole.values(at)))
    return [
        "ID" if at == own else header + AS_TEXT if is_id(header) else header
        for at, header in enumerate(whole.headers)
    ]
