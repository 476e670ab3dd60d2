"""Matrix products in pieces too small for BLAS to start threads.

On a machine that is busy with other work, its threads wait for each other far longer than they compute.
"""

import numpy as np

from ..arrays import Floats, Ints

_MULTIPLICATIONS = 250_000


def wide_product(left: Floats, right: Floats) -> Floats:
    """`left @ right`, where `right` has many columns."""
    product = np.empty((len(left), right.shape[1]))
    step = max(1, _MULTIPLICATIONS // left.size)
    for start in range(0, right.shape[1], step):
        np.matmul(left, right[:, start : start + step], out=product[:, start : start + step])
    return product


def largest_products(points: Floats, columns: Floats) -> Ints:
    """For each row of `points`, the column with which its product is largest."""
    step = max(1, _MULTIPLICATIONS // columns.size)
    pieces = [points[start : start + step] for start in range(0, len(points), step)]
    return np.concatenate([(piece @ columns).argmax(axis=1) for piece in pieces])
