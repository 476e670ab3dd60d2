"""Ranks that deserve a second look: inversions, high severity, and doubt read as low risk."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints
from ..panel import Panel
from ..ranking import Rankings
from ..text import gettext_noop

INVERSION_DEPTH = 50
INVERSION_EXAMPLES = 20
SEVERE_LEVEL = 9
_SLACK = 1e-9

INVERSION_RULE = gettext_noop(
    "Within a method's first 50 ranks, one failure mode is placed above another whose mean rating is "
    "at least as high on every factor and higher on one."
)
SEVERITY_RULE = gettext_noop(
    "A failure mode with a team severity of 9 or more out of 10 is marked, whatever its rank."
)
DOUBT_RULE = gettext_noop(
    "An expert was unsure of these failure modes, and the Z-number method would rank them higher "
    "if the same ratings had all been given with full confidence."
)


@dataclass(frozen=True)
class Inversions:
    count: int
    examples: list[list[int]]  # [row above, row below], the widest gap in rank first


@dataclass(frozen=True)
class Doubted:
    row: int
    rank: int
    rank_if_certain: int


def inversions(panel: Panel, rankings: Rankings) -> dict[str, Inversions]:
    if not rankings.results:
        return {}
    means = panel.cell_means(panel.cells.levels)
    return {key: _inversions(means, result.ranks) for key, result in rankings.results.items()}


def _inversions(means: Floats, ranks: Ints) -> Inversions:
    leading = np.flatnonzero(ranks <= INVERSION_DEPTH)
    # The last tie may be of any size, but it is above nothing here.
    upper = leading[ranks[leading] < ranks[leading].max()]
    inverted = ranks[upper, None] < ranks[leading]
    higher_on_one = np.zeros_like(inverted)
    for factor in means.T:
        inverted &= factor[leading] >= factor[upper, None] - _SLACK
        higher_on_one |= factor[leading] > factor[upper, None] + _SLACK
    first, second = np.nonzero(inverted & higher_on_one)
    above, below = upper[first], leading[second]
    shown = np.lexsort((ranks[above], ranks[above] - ranks[below]))[:INVERSION_EXAMPLES]
    return Inversions(len(above), np.column_stack([above[shown], below[shown]]).tolist())


def severe_rows(panel: Panel, order: Ints) -> list[int]:
    if "S" not in panel.factors:
        return []
    severity = panel.team_on_axis[order, panel.factors.index("S")]
    return order[severity >= SEVERE_LEVEL - _SLACK].tolist()


def lowered_by_doubt(panel: Panel, rankings: Rankings) -> list[Doubted]:
    """The rows that would rank highest if certain come first."""
    result = rankings.results.get("z_grp")
    if result is None or all(table.key != "doubt" for table in result.tables):
        return []
    ranks, certain = result.table("doubt").values.T.astype(np.intp)
    unsure = np.minimum.reduceat(panel.cells.alphas, panel.cells.starts[:: len(panel.factors)]) < 1
    rows = np.flatnonzero(unsure & (ranks > certain))
    rows = rows[np.argsort(certain[rows], kind="stable")]
    return [Doubted(row, int(ranks[row]), int(certain[row])) for row in rows.tolist()]
