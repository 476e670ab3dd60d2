"""One order from many methods, and what counts as its top."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..arrays import Floats, Ints
from ..methods.registry import DEFAULT_CONSENSUS, METHODS
from ..panel import Panel
from ..ranking import Rankings, check_methods, rank_all
from ..text import gettext_noop

CONSENSUS = "consensus"

Parameters = Mapping[str, Mapping[str, object]]

CONSENSUS_RULE = gettext_noop(
    "The combined ranking orders the rows by their mean rank over the chosen methods. "
    "Tied rows count with the mean of the places that they fill."
)
TOP_RULE = gettext_noop(
    "The top is the first 10 ranks, or the first third if that is fewer. "
    "A tie at the cut is included whole, unless it is a tie for last place."
)


@dataclass(frozen=True)
class Consensus:
    """A rank and a mean fractional rank per row, and the methods that went into them."""

    ranks: list[int]
    mean_ranks: list[float]
    methods: list[str]


def top_k(count: int) -> int:
    """How many of `count` ranked modes make the top."""
    return max(1, min(10, count // 3))


def in_top(ranks: ArrayLike) -> NDArray[np.bool_]:
    """Which rows of one whole ranking are at the top, by `TOP_RULE`."""
    ranks = np.asarray(ranks)
    if len(ranks) < 2:
        return np.ones(len(ranks), dtype=bool)
    return (ranks <= top_k(len(ranks))) & (ranks < ranks.max())


def fractional_ranks(ranks: Ints) -> Floats:
    """Turn the ranks 1, 2, 2, 4 into 1, 2.5, 2.5, 4."""
    return ranks + (np.bincount(ranks)[ranks] - 1) / 2


def mean_ranks(rankings: Rankings, methods: Sequence[str]) -> Floats:
    # Sums of halves are exact, so equal means are equal to the last bit.
    return np.sum([fractional_ranks(rankings.results[key].ranks) for key in methods], axis=0) / len(methods)


def competition_ranks(places: Floats) -> Ints:
    """Rank exact values, the lowest first."""
    return np.searchsorted(np.sort(places), places) + 1


def consensus(rankings: Rankings, methods: Sequence[str] | None = None) -> Consensus:
    """The consensus of the chosen methods, or of the default ones if none of the chosen applies."""
    check_methods(methods or ())
    used = (
        [key for key in rankings.results if key in (methods or ())]
        or [key for key in rankings.results if key in DEFAULT_CONSENSUS]
        or list(rankings.results)
    )
    if not used:
        return Consensus([], [], [])
    means = mean_ranks(rankings, used)
    return Consensus(competition_ranks(means).tolist(), means.tolist(), used)


def ordering_methods(rankings: Rankings) -> list[str]:
    """The methods that applied and give an order, not a class."""
    return [key for key in rankings.results if not METHODS[key].is_class]


def deciding_key(rankings: Rankings, decide_by: str) -> str:
    """`decide_by`, or "consensus" if that method was skipped."""
    if decide_by != CONSENSUS:
        check_methods([decide_by])
    return decide_by if decide_by in rankings.results else CONSENSUS


def deciding_ranks(rankings: Rankings, consensus: Consensus, decide_by: str) -> list[int]:
    """Each row's rank in the order that the team acts on."""
    key = deciding_key(rankings, decide_by)
    return list(consensus.ranks) if key == CONSENSUS else rankings.results[key].ranks.tolist()


def deciding_rankings(
    panel: Panel, parameters: Parameters | None, consensus_methods: Sequence[str] | None, decide_by: str
) -> Rankings:
    """Run only the methods whose mean rank gives the deciding order."""
    check_methods(consensus_methods or ())
    for methods in (
        [] if decide_by == CONSENSUS else [decide_by],
        consensus_methods or [],
        DEFAULT_CONSENSUS,
    ):
        if methods and (rankings := rank_all(panel, methods=methods, parameters=parameters)).results:
            return rankings
    return rank_all(panel, parameters=parameters)
