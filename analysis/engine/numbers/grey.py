"""Grey relational coefficients and their projection."""

import numpy as np

from ..arrays import NOISE, Floats


def coefficients(values: Floats, reference: float, xi: float) -> Floats:
    """How near each value is to the reference, with 1 for the nearest in the whole matrix."""
    gaps = np.abs(values - reference)
    widest = gaps.max()
    if widest < NOISE:
        return np.ones_like(gaps)
    return (gaps.min() + xi * widest) / (gaps + xi * widest)


def projection(gamma: Floats, weights: Floats) -> Floats:
    """The length of each row of weighted coefficients along the weights."""
    return (gamma * (weights**2 / np.linalg.norm(weights))).sum(axis=1)
