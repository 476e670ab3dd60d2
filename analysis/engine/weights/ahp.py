"""Factor weights from pairwise judgements, by Buckley's fuzzy AHP."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..checks import as_floats, clean_weights
from ..errors import InputError
from ..text import gettext_noop

CONSISTENCY_LIMIT = 0.1

# Saaty's mean consistency index of random matrices, by their size.
RANDOM_INDEX = {3: 0.58, 4: 0.90, 5: 1.12, 6: 1.24, 7: 1.32, 8: 1.41, 9: 1.45, 10: 1.49, 11: 1.51, 12: 1.48}
MAX_FACTORS = max(RANDOM_INDEX)

# Enough for a reciprocal typed to three decimals, such as 0.111 for 1/9.
_TOLERANCE = 0.005


@dataclass(frozen=True, eq=False)
class FuzzyAhp:
    weights: Floats  # sum to 1
    consistency_ratio: float
    fuzzy_weights: Floats  # (factors, 3): lower, middle and upper
    matrix: Floats  # the pooled middle values
    inferred_pairs: tuple[tuple[int, int], ...]  # answered by nobody, and filled in from the other pairs

    @property
    def is_consistent(self) -> bool:
        return self.consistency_ratio <= CONSISTENCY_LIMIT


def fuzzy_ahp(judgements: ArrayLike, expert_weights: ArrayLike | None = None) -> FuzzyAhp:
    """Weights from (experts, n, n) reciprocal matrices, with NaN for a pair that an expert left out.

    Entry (i, j) says how many times more factor i matters than factor j, from 1/9 to 9.
    """
    matrices = _clean(judgements)
    shares = clean_weights(expert_weights, names=range(1, len(matrices) + 1), kind="expert")

    # As with ratings, a pair uses those who answered it, and weight 0 counts only where nobody else did.
    answered = ~np.isnan(matrices)
    weight = answered * shares[:, None, None]
    weight = np.where(weight.any(axis=0), weight, answered)
    known = answered.any(axis=0) | np.eye(matrices.shape[1], dtype=bool)
    logs = _log_triangles(np.where(answered, matrices, 1.0))
    pooled = (logs * weight).sum(axis=1) / np.where(answered.any(axis=0), weight.sum(axis=0), 1)
    if not known.all():
        pooled = np.where(known, pooled, _implied_logs(pooled[1], known))

    row_means = np.exp(pooled.mean(axis=2))
    fuzzy = row_means / row_means.sum(axis=1, keepdims=True)[::-1]
    centroids = fuzzy.mean(axis=0)
    middle = np.exp(pooled[1])
    inferred = tuple((i, j) for i, j in np.argwhere(np.triu(~known)).tolist())
    return FuzzyAhp(centroids / centroids.sum(), _consistency_ratio(middle), fuzzy.T, middle, inferred)


def worst_triad(matrix: ArrayLike) -> tuple[int, int, int] | None:
    """The factors i < j < k for which a_ij·a_jk is furthest from a_ik.

    None if every fully answered triad is exactly consistent, or there is none.
    """
    logs = np.log(_clean([as_floats(matrix, "judgements")])[0])
    worst, largest = None, _TOLERANCE
    for i, j, k in combinations(range(len(logs)), 3):
        gap = abs(logs[i, j] + logs[j, k] - logs[i, k])
        if gap > largest:
            worst, largest = (i, j, k), gap
    return worst


def _clean(judgements: ArrayLike) -> Floats:
    """The checked matrices, with the reverse of each answer filled in."""
    given = as_floats(judgements, "judgements")
    if given.ndim != 3 or given.shape[1] != given.shape[2] or not given.size:
        raise InputError(gettext_noop("The judgements must be one square matrix for each expert."))
    if given.shape[1] > MAX_FACTORS:
        raise InputError(gettext_noop("At most %(most)d factors can be compared in pairs."), most=MAX_FACTORS)
    reverse = given.transpose(0, 2, 1)
    _reject(
        (given < (1 - _TOLERANCE) / 9) | (given > 9 * (1 + _TOLERANCE)),
        gettext_noop("Expert %(expert)d, factors %(i)d and %(j)d: the judgement must be from 1/9 to 9."),
    )
    _reject(
        np.abs(given * reverse - 1) > _TOLERANCE,
        gettext_noop("Expert %(expert)d, factors %(i)d and %(j)d: the two directions must multiply to 1."),
    )
    return np.where(np.isnan(given) | (reverse > given), 1 / reverse, given)


def _reject(wrong: np.ndarray, message: str) -> None:
    for expert, i, j in np.argwhere(wrong) + 1:
        raise InputError(message, expert=expert, i=i, j=j)


def _log_triangles(matrices: Floats) -> Floats:
    """The logarithms of each judgement's lower, middle and upper value, along a new first axis."""
    strength = np.minimum(np.maximum(matrices, 1 / matrices), 9)
    spread = np.minimum(strength - 1, 1)  # 0 for "equal", and 1 from a judgement of 2 upwards
    logs = np.log([strength - spread, strength, np.minimum(strength + spread, 9)])
    return np.where(matrices >= 1, logs, -logs[::-1])


def _implied_logs(logs: Floats, known: np.ndarray) -> Floats:
    """The log ratios that fit the answered pairs best, by least squares."""
    linked = np.linalg.matrix_power(known, len(known))
    for factor in np.flatnonzero(~linked[0]):
        raise InputError(
            gettext_noop("No answers link factor 1 with factor %(factor)d yet: compare more pairs."),
            factor=factor + 1,
        )
    laplacian = np.diag(known.sum(axis=1)) - known
    # The ones pin the mean log weight at 0, which the ratios leave free.
    log_weights = np.linalg.solve(laplacian + 1.0, logs.sum(axis=1))
    return log_weights[:, None] - log_weights


def _consistency_ratio(matrix: Floats) -> float:
    size = len(matrix)
    if size < 3:
        return 0.0
    eigenvalue = float(np.linalg.eigvals(matrix).real.max())
    return max(0.0, (eigenvalue - size) / (size - 1) / RANDOM_INDEX[size])
