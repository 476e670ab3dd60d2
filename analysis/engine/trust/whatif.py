"""The ranks under other weights, without one expert, or with other levels. Nothing is changed."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..arrays import Floats
from ..methods.registry import METHODS
from ..panel import Panel
from ..ranking import Rankings, rank_all
from ..text import gettext_noop
from .consensus import (
    CONSENSUS,
    Parameters,
    competition_ranks,
    consensus,
    deciding_key,
    deciding_rankings,
    deciding_ranks,
    in_top,
    mean_ranks,
    top_k,
)

Entry = TypeVar("Entry")

_GRID = 1000  # weights are tried in thousandths
_STRIDE = 10

THRESHOLD_RULE = gettext_noop(
    "One factor's weight is moved in steps of 0.01, with the others keeping their proportions, until a "
    "failure mode enters or leaves the top. That step is then narrowed to 0.001."
)


@dataclass(frozen=True)
class WhatIf:
    """Lists are by original mode index, with None for an unrated mode."""

    decided_by: str
    top_k: int
    top: list[int]  # modes, in the deciding order
    ranks: list[int | None]
    method_ranks: dict[str, list[int | None]]
    classes: list[str | None]  # all None where Action Priority does not apply
    factor_weights: list[float]


@dataclass(frozen=True)
class Change:
    """At this weight, these modes have entered and left the top. With ties, either list may be empty."""

    weight: float
    enters: list[int]
    leaves: list[int]


@dataclass(frozen=True)
class Threshold:
    factor: int
    weight: float
    below: Change | None
    above: Change | None


def what_if(
    panel: Panel,
    *,
    factor_weights: ArrayLike | None = None,
    without_expert: int | None = None,
    cells: Sequence[tuple[int, int, float]] = (),
    parameters: Parameters | None = None,
    consensus_methods: Sequence[str] | None = None,
    decide_by: str = CONSENSUS,
    methods: Sequence[str] | None = None,
) -> WhatIf:
    """Rank again with the changes. Each of `cells` is (mode, factor, level), and counts as agreed."""
    if without_expert is not None:
        panel = panel.without_expert(without_expert)
    for mode, factor, level in cells:
        panel = panel.with_cell(mode, factor, level)
    if factor_weights is not None:
        panel = panel.with_factor_weights(factor_weights)
    rankings = rank_all(panel, methods=methods, parameters=parameters)
    ranks = deciding_ranks(rankings, consensus(rankings, consensus_methods), decide_by)
    order = np.argsort(ranks, kind="stable")
    priority = rankings.results.get("action_priority")
    return WhatIf(
        decided_by=deciding_key(rankings, decide_by),
        top_k=top_k(len(ranks)),
        top=panel.rated[order[in_top(ranks)[order]]].tolist(),
        ranks=_by_mode(panel, ranks),
        method_ranks={key: _by_mode(panel, each.ranks.tolist()) for key, each in rankings.results.items()},
        classes=_by_mode(panel, priority.labels if priority and priority.labels else ()),
        factor_weights=panel.factor_weights.tolist(),
    )


def weight_thresholds(
    panel: Panel,
    *,
    parameters: Parameters | None = None,
    consensus_methods: Sequence[str] | None = None,
    decide_by: str = CONSENSUS,
) -> list[Threshold]:
    """For each factor, the nearest weights at which the top changes, by `THRESHOLD_RULE`."""
    present = deciding_rankings(panel, parameters, consensus_methods, decide_by)
    weighted = [key for key in present.results if METHODS[key].uses_factor_weights]
    weights = panel.factor_weights.tolist()
    if not weighted or len(weights) == 1:
        return [Threshold(factor, weight, None, None) for factor, weight in enumerate(weights)]
    top_now = _top(present)

    def change_at(factor: int, step: int) -> Change | None:
        varied = panel.with_factor_weights(_with_weight(panel.factor_weights, factor, step / _GRID))
        again = rank_all(varied, methods=weighted, parameters=parameters)
        top = _top(Rankings(present.results | again.results, {}))
        enters, leaves = panel.rated[top & ~top_now].tolist(), panel.rated[top_now & ~top].tolist()
        return Change(step / _GRID, enters, leaves) if enters or leaves else None

    thresholds = []
    for factor, weight in enumerate(weights):
        place = round(weight * _GRID, 6)
        down, up = range(math.ceil(place) - 1, -1, -1), range(math.floor(place) + 1, _GRID + 1)
        below, above = (_first_change(partial(change_at, factor), steps) for steps in (down, up))
        thresholds.append(Threshold(factor, weight, below, above))
    return thresholds


def _by_mode(panel: Panel, by_row: Sequence[Entry]) -> list[Entry | None]:
    entries = dict(zip(panel.rated.tolist(), by_row, strict=False))
    return [entries.get(mode) for mode in range(panel.mode_count)]


def _top(rankings: Rankings) -> NDArray[np.bool_]:
    return in_top(competition_ranks(mean_ranks(rankings, list(rankings.results))))


def _with_weight(weights: Floats, factor: int, weight: float) -> Floats:
    """The other factors share the rest in proportion, or equally if they had none."""
    others = np.delete(weights, factor)
    if not others.any():
        others += 1
    return np.insert(others * ((1 - weight) / others.sum()), factor, weight)


def _first_change(change_at: Callable[[int], Change | None], steps: range) -> Change | None:
    for start in range(0, len(steps), _STRIDE):
        *before, last = steps[start : start + _STRIDE]
        if change := change_at(last):
            return next(filter(None, map(change_at, before)), change)
    return None
