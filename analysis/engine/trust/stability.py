"""How far the ranks move when the team, its ratings and the weights are a little different."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints
from ..errors import InputError
from ..panel import Panel
from ..ranking import Rankings, rank_all
from ..text import gettext_noop
from .canonical import canonical
from .consensus import (
    CONSENSUS,
    Parameters,
    competition_ranks,
    consensus,
    deciding_key,
    deciding_ranks,
    in_top,
    mean_ranks,
    top_k,
)

DRAWS = 500
SEED = 1629
LEAST_MOVE_CHANCE = 0.2
WEIGHT_CONCENTRATION = 50
APART_SHARE = 0.8

STABILITY_RULE = gettext_noop(
    "Each draw picks the experts anew with replacement, moves some ratings by one level and varies the "
    "factor weights. The range runs from the 5th to the 95th percentile of the ranks drawn. "
    "It measures sensitivity, not the chance of harm."
)
CLOSE_RULE = gettext_noop(
    "Two neighbours cannot be told apart if they are tied, or if the upper one stays ahead in fewer than "
    "four trials out of five."
)


@dataclass(frozen=True)
class Ranges:
    """Per row. `rank_low` is the smaller number, and so the riskier end."""

    rank_low: list[int]
    rank_high: list[int]
    top_share: list[float]


@dataclass(frozen=True)
class Stability:
    draws: int
    top_k: int
    ranges: dict[str, Ranges]  # "consensus", then each method that applies
    close_to_next: list[bool]  # per row; the order is by deciding rank, then by row


def stability(
    panel: Panel,
    *,
    parameters: Parameters | None = None,
    consensus_methods: Sequence[str] | None = None,
    decide_by: str = CONSENSUS,
    methods: Sequence[str] | None = None,
    draws: int = DRAWS,
    seed: int = SEED,
    on_progress: Callable[[int, int], None] | None = None,
) -> Stability:
    """Rank `draws` variations of the panel. `on_progress(done, draws)` follows each, and may raise."""
    if draws < 1:
        raise InputError(gettext_noop("There must be at least one draw, not %(draws)d."), draws=draws)
    rankings = rank_all(panel, methods=methods, parameters=parameters)
    combined = consensus(rankings, consensus_methods)
    deciding = deciding_key(rankings, decide_by)
    ranks = np.array(deciding_ranks(rankings, combined, decide_by), dtype=np.intp)
    if not len(ranks):
        return Stability(draws, top_k(0), {CONSENSUS: Ranges([], [], [])}, [])

    source = canonical(panel)
    order = np.argsort(ranks, kind="stable")
    upper, lower = source.places[order[:-1]], source.places[order[1:]]
    tallies = {key: _Tally(len(ranks), draws) for key in (CONSENSUS, *rankings.results)}
    ahead = np.zeros(len(upper), dtype=np.intp)
    rng = np.random.default_rng(seed)
    for done in range(1, draws + 1):
        varied = rank_all(draw(source.panel, rng), methods=list(rankings.results), parameters=parameters)
        for key, drawn in _ranks_by_key(varied, combined.methods).items():
            tallies[key].add(drawn)
            if key == deciding:
                ahead += drawn[upper] < drawn[lower]
        if on_progress:
            on_progress(done, draws)

    close = np.zeros(len(ranks), dtype=bool)
    close[order[:-1]] = (np.diff(ranks[order]) == 0) | (ahead < APART_SHARE * tallies[deciding].count)
    # Modes with the same ratings differ only by luck, so they all report the first one's draws.
    ranges = {key: tally.ranges(source.first_twins) for key, tally in tallies.items() if tally.count}
    return Stability(draws, top_k(len(ranks)), ranges, close.tolist())


def draw(panel: Panel, rng: np.random.Generator) -> Panel:
    """One variation. Experts without weight or without ratings are not drawn."""
    spoke = np.bincount(panel.ratings[:, 2].astype(np.intp), minlength=panel.expert_count) > 0
    experts = np.flatnonzero(spoke & (panel.expert_weights > 0))
    varied = panel.with_resampled_experts(rng.choice(experts, len(experts)))
    varied = varied.with_moved_levels(
        _steps(varied.ratings[:, 4], rng), _steps(np.ones(len(varied.agreed)), rng)
    )
    # Rescaled gamma variates are a Dirichlet draw, in which a weight of 0 stays 0.
    return varied.with_factor_weights(rng.gamma(WEIGHT_CONCENTRATION * panel.factor_weights))


def _steps(alphas: Floats, rng: np.random.Generator) -> Floats:
    each_way = np.maximum(LEAST_MOVE_CHANCE, 1 - alphas) / 2
    luck = rng.random(len(alphas))
    return (luck > 1 - each_way).astype(float) - (luck < each_way)


def _ranks_by_key(rankings: Rankings, consensus_methods: Sequence[str]) -> dict[str, Ints]:
    """A method that failed on this draw is left out of it."""
    ranks = {key: result.ranks for key, result in rankings.results.items()}
    if used := [key for key in consensus_methods if key in ranks]:
        ranks[CONSENSUS] = competition_ranks(mean_ranks(rankings, used))
    return ranks


class _Tally:
    """One ranking's draws. Only the two tails decide the percentiles, so the middle is not kept."""

    def __init__(self, rows: int, draws: int) -> None:
        self.tail = _tail_length(draws)
        self.kept = np.empty((4 * self.tail, rows), dtype=np.min_scalar_type(rows))
        self.filled = 0
        self.count = 0
        self.times_in_top = np.zeros(rows, dtype=np.intp)

    def add(self, ranks: Ints) -> None:
        if self.filled == len(self.kept):
            self.kept.sort(axis=0)
            self.kept[self.tail : 2 * self.tail] = self.kept[-self.tail :]
            self.filled = 2 * self.tail
        self.kept[self.filled] = ranks
        self.filled += 1
        self.count += 1
        self.times_in_top += in_top(ranks)

    def ranges(self, rows: Ints) -> Ranges:
        ordered = np.sort(self.kept[: self.filled], axis=0)
        tail = _tail_length(self.count)
        shares = self.times_in_top[rows] / self.count
        return Ranges(ordered[tail - 1, rows].tolist(), ordered[-tail, rows].tolist(), shares.tolist())


def _tail_length(draws: int) -> int:
    return math.ceil(draws / 20)
