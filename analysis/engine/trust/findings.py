"""The statements that open the results: what is at the top, and by which methods."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Ints
from ..ranking import Rankings
from ..text import gettext_noop
from .consensus import in_top, ordering_methods, top_k

ALWAYS_TOP_RULE = gettext_noop(
    "Every method puts these failure modes at the top. Action Priority gives a class, not an order, "
    "so it is not counted."
)
DEPENDS_RULE = gettext_noop(
    "At least one method puts these failure modes at the top, and at least one does not."
)
HIDDEN_RULE = gettext_noop(
    "At least a third of the other methods put these failure modes at the top, "
    "while their RPN rank is more than one and a half times the size of the top."
)


@dataclass(frozen=True)
class Contested:
    row: int
    top_count: int  # the methods that put it at the top
    best_rank: int
    worst_rank: int


@dataclass(frozen=True)
class Hidden:
    row: int
    rpn_rank: int
    methods: list[str]  # those that put it at the top
    best_rank: int


@dataclass(frozen=True)
class Findings:
    """Each list is in the deciding order. `methods` are those that were compared."""

    methods: list[str]
    always_top: list[int]
    depends_on_method: list[Contested]
    hidden_by_rpn: list[Hidden]


def findings(rankings: Rankings, order: Ints) -> Findings:
    """Apply the three rules. `order` lists the rows in the deciding order."""
    keys = ordering_methods(rankings)
    if not keys:
        return Findings([], [], [], [])
    ranks = np.array([rankings.results[key].ranks for key in keys])
    tops = np.array([in_top(each) for each in ranks])
    votes, best, worst = tops.sum(axis=0), ranks.min(axis=0), ranks.max(axis=0)

    def where(chosen: np.ndarray) -> list[int]:
        return order[chosen[order]].tolist()

    contested = (votes > 0) & (votes < len(keys))
    hidden = []
    if "rpn" in keys:
        rpn = ranks[keys.index("rpn")]
        hidden = [
            Hidden(row, int(rpn[row]), [keys[i] for i in np.flatnonzero(tops[:, row])], int(best[row]))
            for row in where(contested & (3 * votes >= len(keys) - 1) & (rpn > 1.5 * top_k(len(order))))
        ]
    return Findings(
        keys,
        where(votes == len(keys)),
        [Contested(row, int(votes[row]), int(best[row]), int(worst[row])) for row in where(contested)],
        hidden,
    )
