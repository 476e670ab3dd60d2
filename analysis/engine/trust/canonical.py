"""An order of modes and experts that depends only on their ratings.

Random numbers dealt out in this order give the same draws however the worksheet was sorted.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats, Ints
from ..panel import Panel
from .counted import counted_only

Hashes = NDArray[np.uint64]

_ROUNDS = 3


@dataclass(frozen=True, eq=False)
class Canonical:
    panel: Panel
    places: Ints  # per original row: its row in `panel`
    first_twins: Ints  # per original row: the first row in `panel` that has the same ratings


def canonical(panel: Panel) -> Canonical:
    """Know a mode by who gave it what, and an expert by what they gave to which mode, in turns."""
    panel = counted_only(panel)
    ratings, agreed = panel.ratings.copy(), panel.agreed.copy()
    mode, expert, agreed_mode = (
        each.astype(np.intp) for each in (ratings[:, 0], ratings[:, 2], agreed[:, 0])
    )
    answers = _hash(ratings[:, 1], ratings[:, 3], ratings[:, 4])
    settled = _sums(_hash(agreed[:, 1], agreed[:, 2]), agreed_mode, panel.subject_count)
    # Effects keep their order, which settles ties between them. A mode is also known by which ones it has.
    links = panel.effects.links if panel.effects else np.empty((0, 2), dtype=np.intp)
    settled += _sums(_hash(links[:, 1].astype(float) + 1), links[:, 0], panel.subject_count)
    experts = _hash(panel.expert_weights)
    for _ in range(_ROUNDS):
        modes = settled + _sums(_mix(answers + experts[expert]), mode, panel.subject_count)
        experts = _mix(experts) + _sums(_mix(answers + modes[mode]), expert, panel.expert_count)

    expert_order = np.argsort(experts, kind="stable")
    modes = modes[: panel.mode_count]
    places = np.arange(panel.subject_count)
    places[: panel.mode_count] = np.argsort(np.argsort(modes, kind="stable"))
    ratings[:, 0], ratings[:, 2] = places[mode], np.argsort(expert_order)[expert]
    agreed[:, 0] = places[agreed_mode]
    ordered = replace(
        panel,
        ratings=ratings[np.lexsort(ratings[:, 2::-1].T)],
        agreed=agreed[np.lexsort(agreed[:, 1::-1].T)],
        expert_weights=panel.expert_weights[expert_order],
        effects=panel.effects
        and replace(panel.effects, links=np.column_stack([places[links[:, 0]], links[:, 1]])),
    )
    return Canonical(ordered, places[: panel.mode_count], np.searchsorted(np.sort(modes), modes))


def dealt(ratings: Floats, expert_count: int) -> Floats:
    """The same ratings with their experts replaced: each cell's are dealt out as if at random.

    The deal follows from a mode's levels and confidences alone, so it keeps no trace of who gave them.
    """
    if not len(ratings):
        return ratings
    ratings = ratings[np.lexsort(ratings[:, [4, 3, 1, 0]].T)]
    mode, factor = ratings[:, :2].T.astype(np.intp)
    cell = mode * (factor.max() + 1) + factor
    place = np.arange(len(cell)) - np.searchsorted(cell, cell)
    modes = _sums(_hash(ratings[:, 1], ratings[:, 3], ratings[:, 4]), mode, mode.max() + 1)
    luck = _mix(modes[mode] + _hash(ratings[:, 1]))
    ratings = ratings[np.lexsort((_mix(luck + place.astype(np.uint64)), cell))]
    ratings[:, 2] = (place + (luck % np.uint64(expert_count)).astype(np.intp)) % expert_count
    return ratings[np.lexsort(ratings[:, 2::-1].T)]


def _hash(*columns: Floats) -> Hashes:
    hashes = np.ones(len(columns[0]), dtype=np.uint64)
    for column in columns:
        hashes = _mix(hashes + np.rint(column * 1e9).astype(np.uint64))
    return hashes


def _mix(values: Hashes) -> Hashes:
    """SplitMix64's output function."""
    values = (values ^ (values >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    values = (values ^ (values >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return values ^ (values >> np.uint64(31))


def _sums(hashes: Hashes, groups: Ints, count: int) -> Hashes:
    sums = np.zeros(count, dtype=np.uint64)
    np.add.at(sums, groups, hashes)
    return sums
