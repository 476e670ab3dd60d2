"""Every mode's maximum or minimum risk."""

import numpy as np

from ..arrays import Floats, Ints
from . import highs
from .constraints import Constraints
from .model import MAXIMUM, Model
from .simplex import Batch

_BATCH_NUMBERS = 60_000  # in one batch's tableaux, which should stay in the processor's cache
_SCOUTS = 80
_STEPS_PER_FACTOR = 200  # far more than it takes; a programme that cycles goes to HiGHS


def distinct_rows(values: Floats) -> tuple[Floats, Ints]:
    """The distinct rows in sorted order, and where each row is among them.

    Solving these makes identical modes tie exactly, and the row order irrelevant to the last bit.
    """
    order = np.lexsort(values.T)
    ordered = values[order]
    is_new = np.ones(len(values), dtype=bool)
    is_new[1:] = (ordered[1:] != ordered[:-1]).any(axis=1)
    positions = np.empty_like(order)
    positions[order] = np.cumsum(is_new) - 1
    return ordered[is_new], positions


def optimise(model: Model, modes: Floats) -> tuple[Floats, Floats]:
    """The risk of each of the distinct (modes, factors) rows, and weights u that attain it."""
    if model.ratio == 1 or model.factor_count == 1:
        return _with_equal_weights(model, modes)
    constraints = Constraints(model, modes)
    most_steps = _STEPS_PER_FACTOR * model.factor_count
    solutions = np.empty((model.factor_count + 1, len(modes)))
    pending = np.arange(len(modes))
    if not model.is_robust and len(modes) > 6 * _SCOUTS:
        # Plain DEA's optima are corners of one polytope, and a few modes find most of the corners.
        scouts = Batch(model, modes[:: len(modes) // _SCOUTS].T.copy())
        _, proved = scouts.solve(constraints, most_steps)
        if proved.any():
            solutions, optimal = scouts.reuse(modes.T.copy(), proved)
            pending = pending[~optimal]
    step = max(1, _BATCH_NUMBERS // (model.factor_count + 2) ** 2)
    for start in range(0, len(pending), step):
        batch = pending[start : start + step]
        constraints.forget_if_many()
        solutions[:, batch], proved = Batch(model, modes[batch].T.copy()).solve(constraints, most_steps)
        for mode in batch[~proved]:
            solutions[:, mode] = highs.solve(model, modes[mode], constraints.frontier)
    return model.sign * solutions[-1], solutions[:-1].T


def _with_equal_weights(model: Model, modes: Floats) -> tuple[Floats, Floats]:
    """Only the weights' common size is left to choose, and the tightest mode sets it."""
    totals = modes.sum(axis=1)
    protection = model.sign * model.protection(modes)
    loads = totals + protection
    size = 1 / (loads.max() if model.sign == MAXIMUM else loads.min())
    return size * (totals - protection), np.full_like(modes, size)
