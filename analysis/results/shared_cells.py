"""The cells that several experts rated, and how far they agree in each."""

from typing import NamedTuple

import numpy as np

from analysis.engine.trust.between_experts import cell_statistics
from analysis.results.snapshot import FactorEntry, ModeEntry, Snapshot


class SharedCell(NamedTuple):
    mode: ModeEntry
    factor: FactorEntry
    count: int  # type: ignore[assignment]
    median: float
    range: float
    iqr: float
    share_within_one: float


class SharedCells:
    """`order` lists them widest first. A page loads only its own."""

    def __init__(self, snapshot: Snapshot, *, wider_than: float = -1) -> None:
        self.snapshot, self.figures = snapshot, cell_statistics(snapshot.panel)
        shared = np.flatnonzero((self.figures.count > 1) & (self.figures.range > wider_than))
        self.order: list[int] = shared[np.argsort(-self.figures.range.flat[shared], kind="stable")].tolist()

    def load(self, cells: list[int]) -> list[SharedCell]:
        modes, factors, found = self.snapshot.subjects, self.snapshot.factors, self.figures
        columns = (found.count, found.median, found.range, found.iqr, found.share_within_one)
        return [
            SharedCell(modes[cell // len(factors)], factors[cell % len(factors)], *values)
            for cell, *values in zip(cells, *(each.ravel()[cells].tolist() for each in columns), strict=True)
        ]
