"""Ratings grouped by cell, without the experts' identities."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .arrays import NOISE, Floats, Ints, round_half_up
from .effects import runs_of

# Ratings per dense block: small enough for a block's temporaries to stay in the processor's cache.
BLOCK_RATINGS = 8192


@dataclass(frozen=True, eq=False)
class Cells:
    """The ratings that count, as flat arrays in which each cell is one run.

    A run is sorted by level, weight and confidence. Every sum over a cell therefore adds the same numbers
    in the same order however the experts were listed, and gives the same bits.
    """

    ids: Ints  # per cell: mode * factor count + factor, ascending
    starts: Ints  # per cell: where its run begins
    counts: Ints  # per cell: the length of its run
    levels: Floats  # per rating
    alphas: Floats  # per rating
    shares: Floats  # per rating: its expert's weight, rescaled to sum to 1 in the cell

    @classmethod
    def group(
        cls, ratings: Floats, agreed: Floats, expert_weights: Floats, shape: tuple[int, int]
    ) -> "Cells":
        """Group checked rows. `shape` is (modes, factors)."""
        cell = cell_ids(ratings, shape[1])
        agreed_cell = cell_ids(agreed, shape[1])
        weight = expert_weights[ratings[:, 2].astype(np.intp)]

        # An expert with weight 0 is heard only where nobody else has spoken.
        has_weight = np.zeros(shape[0] * shape[1], dtype=bool)
        has_weight[cell[weight > 0]] = True
        weight = np.where(has_weight[cell], weight, 1.0)
        is_agreed = np.zeros_like(has_weight)
        is_agreed[agreed_cell] = True
        counted = (weight > 0) & ~is_agreed[cell]

        full = np.ones(len(agreed))
        cell = np.concatenate([cell[counted], agreed_cell])
        level = np.concatenate([ratings[:, 3][counted], agreed[:, 2]])
        alpha = np.concatenate([ratings[:, 4][counted], full])
        weight = np.concatenate([weight[counted], full])

        order = _canonical_order(cell, level, weight, alpha)
        cell, weight = cell[order], weight[order]
        starts = np.flatnonzero(np.diff(cell, prepend=-1))
        counts = np.diff(starts, append=len(cell))
        shares = weight / np.repeat(np.add.reduceat(weight, starts), counts)
        return cls(cell[starts], starts, counts, level[order], alpha[order], shares)

    def only(self, keep: np.ndarray) -> "Cells":
        """The cells for which `keep` is true."""
        if keep.all():
            return self
        counts = self.counts[keep]
        rows = np.repeat(keep, self.counts)
        starts = np.cumsum(counts) - counts
        return Cells(self.ids[keep], starts, counts, self.levels[rows], self.alphas[rows], self.shares[rows])

    def copied(self, places: Ints, ids: Ints) -> "Cells":
        """The cells at `places`, any of them many times, under new ascending ids."""
        counts = self.counts[places]
        rows = runs_of(self.starts[places], counts)
        return Cells(
            ids, np.cumsum(counts) - counts, counts, self.levels[rows], self.alphas[rows], self.shares[rows]
        )

    def mean(self, values: Floats) -> Floats:
        """Each cell's weighted mean of one value per rating; exact where a cell's values are all equal."""
        first = values[self.starts]
        offsets = values - np.repeat(first, self.counts)
        return first + np.add.reduceat(offsets * self.shares, self.starts)

    def combine(self, rule: str) -> Floats:
        """Each cell's team value."""
        lowest, highest = self.levels[self.starts], self.levels[self.starts + self.counts - 1]
        if rule == "max":
            return highest
        if rule == "median":
            return self._median()
        mean = self.mean(self.levels)
        return mean if rule == "mean" else np.where(lowest == highest, lowest, round_half_up(mean))

    def blocks(self) -> Iterator[tuple[Ints, Ints]]:
        """Dense blocks of cells with equally many ratings, so that sparse input needs no padding.

        Yields the cells' positions, and a (ratings, cells) index into the per-rating arrays.
        """
        for count, positions in self._positions_by_count:
            step = max(1, BLOCK_RATINGS // count)
            for start in range(0, len(positions), step):
                block = positions[start : start + step]
                yield block, self.starts[block] + np.arange(count)[:, None]

    @cached_property
    def _positions_by_count(self) -> list[tuple[int, Ints]]:
        present = np.flatnonzero(np.bincount(self.counts))
        return [(int(count), np.flatnonzero(self.counts == count)) for count in present]

    def _median(self) -> Floats:
        """The weighted median; midway between two levels where the weight splits exactly in half."""
        median = np.empty(len(self.ids))
        for block, index in self.blocks():
            reached = np.cumsum(self.shares[index], axis=0)
            low = index[0] + (reached < 0.5 - NOISE).sum(axis=0)
            high = index[0] + (reached <= 0.5 + NOISE).sum(axis=0)
            median[block] = (self.levels[low] + self.levels[high]) / 2
        return median


def cell_ids(rows: Floats, factor_count: int) -> Ints:
    """The cell of each row that begins (mode, factor)."""
    return (rows[:, 0] * factor_count + rows[:, 1]).astype(np.intp)


def _canonical_order(cell: Ints, *keys: Floats) -> Ints:
    """The order by cell, then by each key in turn."""
    return np.lexsort((*reversed(keys), cell))
