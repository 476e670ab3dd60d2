"""Triangular fuzzy numbers. The first axis of every array is the lower, middle and upper corner."""

import numpy as np

from ..arrays import Floats

PARTS = ("lower", "middle", "upper")


def centroid(triangles: Floats) -> Floats:
    return triangles.mean(axis=0)


def distance(first: Floats, second: Floats) -> Floats:
    """The root mean square of the three differences."""
    return np.sqrt(((first - second) ** 2).sum(axis=0) / 3)
