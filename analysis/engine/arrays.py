"""Array types, and the rounding that every part of the engine agrees on."""

from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
AnyArray = TypeVar("AnyArray", bound=np.ndarray)

# Differences this small between numbers near 1 are rounding error, not information.
NOISE = 1e-12


def round_half_up(values: ArrayLike) -> Floats:
    """Round 4.5 to 5, also where floating point has left it at 4.499999999999999."""
    return np.floor(np.asarray(values, dtype=float) + (0.5 + 1e-9))


def read_only(array: AnyArray) -> AnyArray:
    """Lock an array that panels and results share."""
    array.setflags(write=False)
    return array
