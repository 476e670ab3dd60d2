"""Rough numbers: an interval that widens with the raters' disagreement."""

import numpy as np

from ..arrays import Floats


def rough_interval(ratings: Floats) -> Floats:
    """The (lower, upper) limits for each column of ratings, which must ascend down the column."""
    return np.stack([_mean_limit(ratings), _mean_limit(ratings[::-1])])


def crisp(lower: Floats, upper: Floats, upper_share: float) -> Floats:
    """The point that lies `upper_share` (λ) of the way through an interval."""
    return lower + upper_share * (upper - lower)


def _mean_limit(ratings: Floats) -> Floats:
    """Average, over the ratings, the mean of everything up to the last rating equal to it."""
    counts = np.arange(1, len(ratings) + 1)[:, None]
    limits = np.cumsum(ratings - ratings[0], axis=0) / counts
    for row in range(len(ratings) - 2, -1, -1):
        np.copyto(limits[row], limits[row + 1], where=ratings[row] == ratings[row + 1])
    return ratings[0] + limits.mean(axis=0)
