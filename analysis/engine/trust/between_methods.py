"""Agreement between methods.

The correlations are computed here because importing scipy.stats takes longer than a whole ranking.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints
from ..ranking import Rankings
from .consensus import fractional_ranks, in_top


@dataclass(frozen=True)
class MethodAgreement:
    """Square matrices in the order of `keys`. A correlation is None where a method ties every mode."""

    keys: list[str]
    spearman: list[list[float | None]]
    kendall: list[list[float | None]]
    shared_top: list[list[int]]


def method_agreement(rankings: Rankings) -> MethodAgreement:
    if not rankings.results:
        return MethodAgreement([], [], [], [])
    ranks = np.array([result.ranks for result in rankings.results.values()])
    centred = np.array([fractional_ranks(each) for each in ranks]) - (ranks.shape[1] + 1) / 2
    tops = np.array([in_top(each) for each in ranks], dtype=np.intp)
    return MethodAgreement(
        list(rankings.results),
        _correlations(centred @ centred.T),
        _correlations(_concordance(ranks)),
        (tops @ tops.T).tolist(),
    )


def _correlations(products: Floats) -> list[list[float | None]]:
    scales = np.sqrt(np.outer(products.diagonal(), products.diagonal()))
    return [
        [product / scale if scale else None for product, scale in zip(*row, strict=True)]
        for row in zip(products.tolist(), scales.tolist(), strict=True)
    ]


def _concordance(ranks: Ints) -> Floats:
    """Concordant less discordant pairs of rows, for every two methods (Knight's algorithm)."""
    count = ranks.shape[1]
    pairs = count * (count - 1) // 2
    ties = _tied_pairs(np.sort(ranks, axis=1))
    balance = np.diag(pairs - ties).astype(float)
    for first in range(len(ranks) - 1):
        rest = slice(first + 1, None)
        joint = np.sort(ranks[first] * (count + 1) + ranks[rest], axis=1)
        untied = pairs - ties[first] - ties[rest] + _tied_pairs(joint)
        balance[first, rest] = balance[rest, first] = untied - 2 * _descents(joint % (count + 1))
    return balance


def _tied_pairs(ordered: Ints) -> Ints:
    """The pairs of equal values in each sorted line."""
    places = np.arange(1, ordered.shape[1])
    run_starts = np.maximum.accumulate(places * (np.diff(ordered, axis=1) != 0), axis=1)
    return (places - run_starts).sum(axis=1)


def _descents(ranks: Ints) -> Ints:
    """The pairs in each line whose earlier rank is the larger, counted by a merge sort."""
    lines, count = ranks.shape
    size = 1 << (count - 1).bit_length()
    keys = np.full((lines, size), 2 * count, dtype=np.int32)
    keys[:, :count] = 2 * ranks
    total = np.zeros(lines, dtype=np.intp)
    for level in range(size.bit_length() - 1):
        half = 1 << level
        blocks = keys.reshape(lines, -1, 2 * half)
        blocks[..., half:] += 1  # the lowest bit marks the later half
        blocks.sort(axis=2)
        # Each marked key moves forward by one place for every larger key of the earlier half.
        places = np.arange(2 * half)
        total += blocks.shape[1] * places[half:].sum() - (blocks & 1).sum(axis=1) @ places
        keys &= ~1
    return total
