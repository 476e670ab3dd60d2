"""Drawings of those steps of the working that are better seen than read."""

from collections.abc import Sequence
from dataclasses import dataclass

from analysis.charts.strips import Span, span
from analysis.engine.result import Table


@dataclass(frozen=True)
class Drawing:
    """For each row asked for, either a span under each head or the parts of one stacked bar."""

    heads: list[str]
    spans: list[list[Span]]
    stacks: list[list[tuple[str, str, str, str]]]  # x, width, the label's x, the label


def draw(table: Table, rows: Sequence[int]) -> Drawing | None:
    values = table.values[list(rows)].tolist() if table.row_labels is None else []
    if table.key == "intervals":
        heads = [f"{column.rsplit(' ', 1)[0]}: 1 – 10" for column in table.columns[::2]]
        pairs = [list(zip(row[::2], row[1::2], strict=True)) for row in values]
        return Drawing(
            heads, [[span(a, b, (a + b) / 2, low=1, high=10) for a, b in row] for row in pairs], []
        )
    if table.key == "risk_range":
        high = float(table.values.max())
        spans = [[span(a, b, (a * b) ** 0.5, low=0, high=high)] for a, b, *_rest in values]
        return Drawing([f"0 – {high:.2f}"], spans, [])
    if table.key == "dynamic_weights":
        return Drawing([" · ".join(table.columns)], [], [_stack(table.columns, row) for row in values])
    return None


def _stack(names: Sequence[str], shares: Sequence[float]) -> list[tuple[str, str, str, str]]:
    parts, start = [], 0.0
    for name, share in zip(names, shares, strict=True):
        label = f"{name} {share:.0%}" if share >= 0.08 else ""
        parts.append((f"{start:.2%}", f"{share:.2%}", f"{start + share / 2:.2%}", label))
        start += share
    return parts
