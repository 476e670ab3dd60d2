"""Interval-valued intuitionistic fuzzy numbers.

The first axis of every array is [a, b, c, d]: membership from a to b, and non-membership from c to d.
"""

import numpy as np

from ..arrays import Floats
from ..text import gettext_noop

PARTS = ("a", "b", "c", "d")
SUPPORTS = (gettext_noop("distance"), gettext_noop("knowledge"))

_TINY = np.finfo(float).tiny


def distance(first: Floats, second: Floats) -> Floats:
    """The root mean square of the four differences."""
    gaps = first - second
    gaps *= gaps
    return np.sqrt(gaps.sum(axis=0)) / 2


def accuracy(numbers: Floats) -> Floats:
    """K, from 0 to 1: the membership, plus its share of the hesitation."""
    a, b, c, d = numbers
    return (a + b * (1 - a - c) + b + a * (1 - b - d)) / 2


def knowledge(numbers: Floats) -> Floats:
    """F, the measure behind Liu's original support."""
    a, b, c, d = numbers
    return np.sqrt((numbers**2).sum(axis=0) + (a + c) ** 2 + (b + d) ** 2) / 2


def scale(numbers: Floats, times: Floats) -> Floats:
    """[1 − (1 − a)^t, 1 − (1 − b)^t, c^t, d^t]."""
    return _flip_membership(_flip_membership(numbers) ** times)


def geometric_mean(numbers: Floats) -> Floats:
    """[G(a), G(b), 1 − G(1 − c), 1 − G(1 − d)] along the last axis."""
    with np.errstate(divide="ignore"):  # a factor with weight 0 has membership 0
        logs = np.log(_flip_non_membership(numbers))
    # Sorted, so that the sum has the same bits in any row order.
    return _flip_non_membership(np.exp(np.sort(logs, axis=-1).mean(axis=-1)))


def power_weights(numbers: Floats, weights: Floats, support: str) -> Floats:
    """t for (4, n, groups) numbers: each weight, raised by the support of the rest of its group."""
    count = numbers.shape[1]
    measure = knowledge(numbers) if support == "knowledge" else None
    supports = np.full(numbers.shape[1:], float(count))  # 1 + T, if all were equal
    for k in range(1, count):
        if measure is None:
            gaps = distance(numbers[:, :k], numbers[:, k : k + 1])
        else:
            gaps = np.abs(measure[:k] - measure[k])
        supports[:k] -= gaps
        supports[k] -= gaps.sum(axis=0)
    supports *= weights
    return supports * (count / supports.sum(axis=0))


def heronian_mean(numbers: Floats, weights: Floats, powers: Floats, p: float, q: float) -> Floats:
    """Pool (4, n, groups) numbers into (4, groups), given their `power_weights`."""
    count = numbers.shape[1]
    rest = _flip_membership(numbers) ** powers  # 1 − y
    if p != q:
        keys = (np.broadcast_to(weights, powers.shape), accuracy(numbers).round(12))
        rest = np.take_along_axis(rest, np.lexsort(keys, axis=0)[None], axis=1)

    # A heavily weighted rating has y within 1e-16 of 1, so 1 − y_i^p·y_j^q is built from the complements.
    rest_p = _complement_of_power(rest, p)
    rest_q = rest_p if p == q else _complement_of_power(rest, q)
    power_p = 1 - rest_p
    log_product = np.zeros_like(rest[:, 0])
    for i in range(count):
        terms = rest_q[:, i:] * power_p[:, i : i + 1]
        terms += rest_p[:, i : i + 1]
        log_product += np.log(terms, out=terms).sum(axis=1)
    inner = -np.expm1(np.minimum(log_product, 0) * (2 / (count * (count + 1))))
    return _flip_non_membership(inner ** (1 / (p + q)))


def _complement_of_power(rest: Floats, exponent: float) -> Floats:
    """1 − (1 − rest)^exponent, kept above 0 for the logarithm."""
    if exponent == 2:
        return np.maximum(rest * (2 - rest), _TINY)
    with np.errstate(divide="ignore"):
        return np.maximum(-np.expm1(exponent * np.log1p(-rest)), _TINY)


def _flip_membership(numbers: Floats) -> Floats:
    return np.concatenate([1 - numbers[:2], numbers[2:]])


def _flip_non_membership(numbers: Floats) -> Floats:
    return np.concatenate([numbers[:2], 1 - numbers[2:]])
