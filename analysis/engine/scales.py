"""What a level stands for in each kind of number."""

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats, read_only

CONFIDENCE_TRIANGLES: dict[str, tuple[float, float, float]] = {
    "VL": (0.0, 0.1, 0.1),
    "L": (0.1, 0.2, 0.3),
    "ML": (0.2, 0.4, 0.5),
    "M": (0.4, 0.5, 0.7),
    "MH": (0.5, 0.7, 0.8),
    "H": (0.7, 0.8, 1.0),
    "VH": (0.8, 1.0, 1.0),
}


def _by_component(*levels: tuple[float, ...]) -> Floats:
    return read_only(np.array(levels, dtype=float).T.copy())


# Each table is written as levels 1 to 10, and stored as (component, level).
Z_RESTRICTIONS = _by_component((0, 1, 1), *((x - 1, x, x + 1) for x in range(2, 10)), (9, 10, 10))
TOPSIS_TRIANGLES = _by_component(
    (0, 0, 1),
    (0, 1, 1),
    (0, 1, 3),
    (1, 3, 5),
    (3, 5, 7),
    (5, 7, 9),
    (7, 9, 9),
    (7, 9, 10),
    (9, 9, 10),
    (9, 10, 10),
)
IVIF_NUMBERS = _by_component(
    (0.10, 0.10, 0.90, 0.90),
    (0.15, 0.20, 0.60, 0.75),
    (0.25, 0.35, 0.50, 0.60),
    (0.35, 0.45, 0.40, 0.55),
    (0.50, 0.50, 0.50, 0.50),
    (0.45, 0.60, 0.15, 0.25),
    (0.60, 0.75, 0.10, 0.20),
    (0.75, 0.85, 0.05, 0.15),
    (0.90, 0.90, 0.10, 0.10),
    (0.99, 0.99, 0.01, 0.01),
)


def to_axis(levels: Floats, scale_levels: ArrayLike) -> Floats:
    """Stretch levels of any scale onto the common axis from 1 to 10."""
    return 1 + (levels - 1) * (9 / (np.asarray(scale_levels) - 1))


def look_up(table: Floats, axis_levels: Floats) -> Floats:
    """A table's entries for levels on the axis, interpolated linearly. The table's last axis is the level."""
    whole = axis_levels.astype(np.intp)
    entries = table.take(whole - 1, axis=-1)
    fraction = axis_levels - whole
    if fraction.any():
        entries += fraction * (table.take(np.minimum(whole, 9), axis=-1) - entries)
    return entries
