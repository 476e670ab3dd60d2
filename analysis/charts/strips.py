"""One-line charts. Positions are percentages of the width, so they stretch without distorting."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

MARGIN = 4
DOT_STEP = 11
TALLEST_STACK = 6


def along(value: float, low: float, high: float) -> str:
    share = (value - low) / (high - low) if high > low else 0.5
    return f"{MARGIN + share * (100 - 2 * MARGIN):.2f}%"


@dataclass(frozen=True)
class Span:
    """A range on an axis, with a point on it."""

    start: str
    end: str
    point: str


def span(start: float, end: float, point: float, *, low: float, high: float) -> Span:
    return Span(*(along(min(max(value, low), high), low, high) for value in (start, end, point)))


@dataclass(frozen=True)
class DotPlot:
    height: int
    baseline: int
    ticks: list[tuple[str, int]]
    dots: list[tuple[str, int]]
    # Where dots stand for several ratings each, the true count above each stack.
    counts: list[tuple[str, int, int]]
    agreed: str | None


def dot_plot(levels: Sequence[float], *, top: int, agreed: float | None) -> DotPlot:
    stacks = Counter(levels)
    tallest = max(stacks.values(), default=1)
    per_dot = -(-tallest // TALLEST_STACK)
    heights = {level: -(-count // per_dot) for level, count in stacks.items()}
    baseline = max(heights.values(), default=1) * DOT_STEP + (16 if per_dot > 1 else 4)
    return DotPlot(
        height=baseline + 22,
        baseline=baseline,
        ticks=[(along(level, 1, top), level) for level in range(1, top + 1, -(-top // 10))],
        dots=[
            (along(level, 1, top), baseline - 7 - step * DOT_STEP)
            for level, height in heights.items()
            for step in range(height)
        ],
        counts=[
            (along(level, 1, top), baseline - 5 - heights[level] * DOT_STEP, count)
            for level, count in stacks.items()
            if per_dot > 1
        ],
        agreed=None if agreed is None else along(agreed, 1, top),
    )
