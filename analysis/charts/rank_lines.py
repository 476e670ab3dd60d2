"""The chart that follows each mode's rank across the methods."""

from dataclasses import dataclass
from itertools import pairwise

from analysis.results.ranking_results import RankingResults
from analysis.results.snapshot import ModeEntry

MOST_LINES = 15
DEEPEST_RANK = 24
WIDTH, LEFT, RIGHT, TOP, STEP = 1240, 320, 50, 44, 30


@dataclass(frozen=True)
class Line:
    mode: ModeEntry
    label_y: int
    path: str
    points: list[tuple[int, int, int]]  # x, y and rank
    kind: str

    @property
    def context(self) -> str:
        """The label's second line."""
        return " · ".join(filter(None, (self.mode.cause, self.mode.item)))

    @property
    def name_offset(self) -> int:
        return -2 if self.context else 4


@dataclass(frozen=True)
class RankLines:
    width: int
    height: int
    label_x: int
    columns: list[tuple[int, str]]
    lines: list[Line]
    floor: tuple[int, int] | None  # y and rank of the line that stands for every lower rank


def rank_lines(ranking: RankingResults, *, deciding_name: str) -> RankLines:
    rows = ranking.order if len(ranking.order) <= DEEPEST_RANK else ranking.order[:MOST_LINES]
    series = [(deciding_name, ranking.ranks)] + [
        (method.short_name, method.ranks)
        for key, method in ranking.methods.items()
        if not method.is_class and key != ranking.decided_by
    ]
    gap = (WIDTH - LEFT - RIGHT) // max(len(series) - 1, 1)
    deepest = max(len(rows), *(ranks[row] for _name, ranks in series for row in rows))
    depth = min(deepest, DEEPEST_RANK)
    top = set(ranking.top)

    def y_of(rank: int) -> int:
        return TOP + STEP * (min(rank, depth) - 1)

    lines = []
    for place, row in enumerate(rows, start=1):
        # The first column spreads ties over their places, so that each label has a line of its own.
        points = [
            (LEFT + gap * column, y_of(ranks[row] if column else place), ranks[row])
            for column, (_name, ranks) in enumerate(series)
        ]
        path = f"M{LEFT} {y_of(place)}" + "".join(
            f"C{x - gap // 2} {from_y} {x - gap // 2} {y} {x} {y}"
            for (_, from_y, _), (x, y, _) in pairwise(points)
        )
        kind = "hidden-by-rpn" if row in ranking.hidden_by_rpn else "top" if row in top else ""
        lines.append(Line(ranking.mode(row), y_of(place), path, points, kind))
    return RankLines(
        width=WIDTH,
        height=y_of(depth) + 20,
        label_x=LEFT - 18,
        columns=[(LEFT + gap * column, name) for column, (name, _ranks) in enumerate(series)],
        lines=lines[::-1],
        floor=(y_of(depth), depth) if deepest > depth else None,
    )
