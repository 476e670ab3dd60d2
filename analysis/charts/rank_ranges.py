"""Each row's range of ranks, drawn on one axis."""

from dataclasses import dataclass

from analysis.charts.strips import Span, span
from analysis.results.ranking_results import Row


@dataclass(frozen=True)
class DrawnRow(Row):
    span: Span | None = None


def with_spans(rows: list[Row], *, deepest: int) -> list[Row]:
    """The axis runs from rank 1 to `deepest`. A row has no range until the stability is known."""
    return [
        DrawnRow(**vars(row), span=span(row.rank_low, row.rank_high, row.rank, low=1, high=deepest))
        if row.rank_low and row.rank_high
        else row
        for row in rows
    ]
