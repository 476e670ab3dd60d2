"""The engine's output: scores, ranks and the tables of working."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .arrays import NOISE, Floats, Ints

SIGNIFICANT_DIGITS = 9


@dataclass(frozen=True, eq=False)
class Table:
    """One step of a calculation. Without `row_labels` it has one row per rated mode."""

    key: str
    title: str
    formula: str
    explanation: str
    columns: tuple[str, ...]
    values: Floats
    row_labels: tuple[str, ...] | None = None


@dataclass(frozen=True, eq=False)
class Result:
    """One method's ranking of the rated modes. Rank 1 is the riskiest; `labels` name the classes, if any."""

    scores: Floats
    ranks: Ints
    labels: tuple[str, ...] | None = None
    tables: tuple[Table, ...] = ()
    notes: tuple[str, ...] = ()

    def table(self, key: str) -> Table:
        return {table.key: table for table in self.tables}[key]


def part_columns(factors: Sequence[str], parts: Sequence[str]) -> tuple[str, ...]:
    """Column heads for numbers with several parts: "S lower", "S upper", "O lower" and so on."""
    return tuple(f"{factor} {part}" for factor in factors for part in parts)


def side_by_side(numbers: Floats) -> Floats:
    """Lay (parts, factors, rows) out under `part_columns`."""
    return numbers.T.reshape(numbers.shape[2], -1)


def rank_scores(scores: Floats, *, higher_is_riskier: bool) -> Ints:
    """Competition ranks (1, 2, 2, 4). Scores equal to nine significant digits share a rank."""
    keys = -scores if higher_is_riskier else scores
    order = np.argsort(keys)
    ordered = keys[order]
    size = np.maximum(np.abs(ordered), NOISE)
    unit = 10.0 ** (np.floor(np.log10(size)) + 1 - SIGNIFICANT_DIGITS)
    rounded = np.round(ordered / unit) * unit
    # Rounding alone would part two scores that float noise left either side of a boundary, or of zero.
    apart = (np.diff(rounded) > unit[1:] / 100) & (np.diff(ordered) > NOISE / 10 * np.maximum(size[1:], 1))
    places = np.arange(1, len(scores) + 1)
    places[1:] *= apart
    ranks = np.empty_like(order)
    ranks[order] = np.maximum.accumulate(places)
    return ranks
