"""The constraints that all modes' programmes share."""

import math
from itertools import combinations

import numpy as np

from ..arrays import NOISE, Floats
from .model import Model
from .products import wide_product

_LISTED_AT_ONCE = 600  # up to this many constraints are cheaper to list than to search for
_KEPT = 1000  # beyond this many, those found for earlier batches slow later ones down
_CHUNK = 500_000  # numbers in a temporary array


def frontier(modes: Floats, sign: int) -> Floats:
    """Drop modes that another matches or exceeds on every factor: they can never be the binding one.

    It stops once a pass removes little, so with many factors some such modes remain. That is harmless.
    """
    remaining = sign * modes[np.argsort(-sign * modes.sum(axis=1), kind="stable")].T
    kept = []
    while remaining.size:
        leaders, remaining = remaining[:, :24], remaining[:, 24:]
        kept.append(leaders[:, _covers(leaders, leaders).sum(axis=0) == 1])
        covered = _covers(leaders, remaining).any(axis=0)
        remaining = remaining[:, ~covered]
        if covered.sum() * 50 < covered.size:
            break
    return sign * np.hstack([*kept, remaining]).T


def _covers(leaders: Floats, others: Floats) -> np.ndarray:
    covers = leaders[0][:, None] >= others[0]
    for leader, other in zip(leaders[1:], others[1:], strict=True):
        covers &= leader[:, None] >= other
    return covers


class Constraints:
    """`rows` of (coefficients of u, 0 for the objective, right-hand side).

    A robust constraint is one linear row for each way that a mode's errors can fall. With many factors
    there are far too many to list, so a row is added only once some solution breaks it.
    """

    def __init__(self, model: Model, modes: Floats) -> None:
        self.model = model
        self.frontier = frontier(modes, model.sign)
        patterns = _error_patterns(model, most=_LISTED_AT_ONCE // len(self.frontier))
        self.is_complete = patterns is not None
        if patterns is None:
            listed = self._as_rows(self.frontier[:1], np.zeros(1))
        else:
            listed = self._as_rows(self.frontier[:, None], patterns)
        ratios = model.ratio_rows()
        self.rows = self._first_rows = np.vstack([np.hstack([ratios, np.zeros((len(ratios), 2))]), listed])

    def forget_if_many(self) -> None:
        if len(self.rows) > _KEPT:
            self.rows = self._first_rows

    def add_broken(self, weights: Floats) -> np.ndarray:
        """Add the row that each of the (factors, programmes) weights breaks most. Returns which broke one."""
        if self.is_complete:
            return np.zeros(weights.shape[1], dtype=bool)
        step = max(1, _CHUNK // len(self.frontier))
        chunks = [weights[:, start : start + step] for start in range(0, weights.shape[1], step)]
        worst = self.frontier[np.concatenate([self._tightest_modes(chunk.T) for chunk in chunks])]
        rows = self._as_rows(worst, self.model.worst_errors(worst.T * weights).T)
        broken = (rows[:, :-2] * weights.T).sum(axis=1) - rows[:, -1] > 2 * NOISE
        self.rows = np.vstack([self.rows, np.unique(rows[broken], axis=0)])
        return broken

    def _tightest_modes(self, weights: Floats) -> np.ndarray:
        loads = wide_product(self.model.sign * weights, self.frontier.T)
        if self.model.is_robust:
            # Protection adds at most e·x·u, so only the modes that near the top need theirs worked out.
            top = loads.max(axis=1, keepdims=True)
            near = loads >= top / (1 + self.model.sign * self.model.perturbation)
            programmes, modes = np.divmod(np.flatnonzero(near), len(self.frontier))
            step = _CHUNK // self.model.factor_count
            for start in range(0, len(modes), step):
                i, h = programmes[start : start + step], modes[start : start + step]
                loads[i, h] += self.model.protection(weights[i] * self.frontier[h])
        return loads.argmax(axis=1)

    def _as_rows(self, modes: Floats, errors: Floats) -> Floats:
        coefficients = (modes * (self.model.sign + errors)).reshape(-1, self.model.factor_count)
        rows = np.zeros((len(coefficients), self.model.factor_count + 2))
        rows[:, :-2], rows[:, -1] = coefficients, self.model.sign
        return rows


def _error_patterns(model: Model, most: int) -> Floats | None:
    """Every way to hand the errors out among the factors, or None if there are more than `most`."""
    count = model.factor_count
    whole = int((model.errors == model.perturbation).sum()) if model.is_robust else count
    has_part = whole < count and model.errors[whole] > 0
    if math.comb(count, whole) * (count - whole if has_part else 1) > most:
        return None
    unit = np.eye(count)
    patterns = []
    for chosen in combinations(range(count), whole):
        pattern = model.errors[0] * unit[list(chosen)].sum(axis=0) if whole else np.zeros(count)
        if has_part:
            patterns += [pattern + model.errors[whole] * unit[j] for j in range(count) if j not in chosen]
        else:
            patterns.append(pattern)
    return np.array(patterns)
