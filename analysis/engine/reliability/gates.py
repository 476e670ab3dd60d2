"""The chance that at least k of n independent parts work, and how it depends on each part.

Arrays are (part, case). Every route keeps a tiny chance accurate to its own size, not merely to 1e-16.
"""

from typing import Protocol

import numpy as np

from ..arrays import Floats
from .chance import Chances
from .saddle_point import SaddlePoint

# Counting is quadratic in the parts, and up to here it is the faster.
MOST_COUNTED = 32


class Gate(Protocol):
    def chances(self) -> Chances:
        """The block's, by case."""

    def slopes(self) -> Floats:
        """Birnbaum's importance ∂R/∂R_i: the chance that exactly k − 1 of the other parts work."""


def gate(k: int, parts: Chances) -> Gate:
    count = len(parts.works)
    if k == count:
        return Series(parts)
    if k == 1:
        return Parallel(parts)
    return Counted(k, parts) if count <= MOST_COUNTED else SaddlePoint(k, parts)


class Series:
    def __init__(self, parts: Chances) -> None:
        self.parts = parts

    def chances(self) -> Chances:
        with np.errstate(divide="ignore"):
            fails = np.abs(np.expm1(np.log1p(-self.parts.fails).sum(axis=0)))
        return Chances(self.parts.works.prod(axis=0), fails)

    def slopes(self) -> Floats:
        works = self.parts.works
        others = np.ones_like(works)
        others[1:] = works[:-1].cumprod(axis=0)
        others[:-1] *= works[:0:-1].cumprod(axis=0)[::-1]
        return others


class Parallel(Series):
    """A series of failures."""

    def __init__(self, parts: Chances) -> None:
        super().__init__(parts.opposite())

    def chances(self) -> Chances:
        return super().chances().opposite()


class Counted:
    """Builds the distribution of the number that work, one part at a time."""

    def __init__(self, k: int, parts: Chances) -> None:
        self.k, self.parts = k, parts

    def chances(self) -> Chances:
        counts = self._counts(self.parts)[-1]
        works, fails = counts[self.k :].sum(axis=0), counts[: self.k].sum(axis=0)
        return Chances(np.minimum(works, 1), np.minimum(fails, 1))

    def slopes(self) -> Floats:
        before = self._counts(self.parts)[:-1, : self.k]
        after = self._counts(self.parts.pick(slice(None, None, -1)))[-2::-1, : self.k]
        return (before * after[:, ::-1]).sum(axis=1)

    @staticmethod
    def _counts(parts: Chances) -> Floats:
        """[i, j] is the chance that j of the first i parts work."""
        count, cases = parts.works.shape
        counts = np.zeros((count + 1, count + 1, cases))
        counts[0, 0] = 1
        for index, (works, fails) in enumerate(zip(*parts, strict=True)):
            counts[index + 1] = counts[index] * fails
            counts[index + 1, 1:] += counts[index, :-1] * works
        return counts
