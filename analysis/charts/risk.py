"""The dashboard's charts of risk before and after the actions."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from analysis.results.residual_risk import Risk
from analysis.results.snapshot import ModeEntry

MOST_BARS = 12
WIDTH, LEFT, RIGHT, TOP, PLOT_HEIGHT = 560, 6, 40, 18, 190


@dataclass(frozen=True)
class Bar:
    mode: ModeEntry
    before: float
    after: float | None
    centre: int
    boxes: list[tuple[str, int, int, int, int]]  # kind, x, y, width, height
    share_y: int


@dataclass(frozen=True)
class Pareto:
    bars: list[Bar]
    share: float
    width: int = WIDTH
    baseline: int = TOP + PLOT_HEIGHT
    height: int = TOP + PLOT_HEIGHT + 24
    right: int = WIDTH - RIGHT
    grid: tuple[tuple[int, int], ...] = tuple(
        (TOP + PLOT_HEIGHT * step // 4, 100 - 25 * step) for step in range(5)
    )


@dataclass(frozen=True)
class Square:
    count: int
    priority: str  # the highest among its modes


def pareto(risks: Sequence[tuple[ModeEntry, Risk, Risk | None]]) -> Pareto:
    """The largest RPNs, with their running share of the sum of all."""
    total = sum(before.rpn for _mode, before, _after in risks)
    shown = sorted(risks, key=lambda each: -each[1].rpn)[:MOST_BARS]
    tallest = max(max(before.rpn, after.rpn if after else 0) for _mode, before, after in shown)
    slot = (WIDTH - LEFT - RIGHT) // len(shown)
    bars, running = [], 0.0
    for index, (mode, before, after) in enumerate(shown):
        running += before.rpn
        centre = LEFT + slot * index + slot // 2
        values = [("before", before.rpn)] + ([("after", after.rpn)] if after else [])
        full = min(slot * 2 // 3, 48)
        width = full // len(values)
        boxes = []
        for side, (kind, rpn) in enumerate(values):
            height = max(1, round(PLOT_HEIGHT * rpn / tallest))
            boxes.append((kind, centre - full // 2 + side * width, TOP + PLOT_HEIGHT - height, width, height))
        share_y = TOP + round(PLOT_HEIGHT * (1 - running / total))
        bars.append(Bar(mode, before.rpn, after.rpn if after else None, centre, boxes, share_y))
    return Pareto(bars, running / total)


def risk_map(
    risks: Sequence[Risk], *, severities: int, occurrences: int
) -> list[tuple[int, list[Square | None]]]:
    """How many modes lie at each severity (rows, highest first) and occurrence."""
    found = defaultdict(list)
    for risk in risks:
        found[int(risk.levels["S"] + 0.5), int(risk.levels["O"] + 0.5)].append(risk.priority)
    squares = {place: Square(len(classes), min(classes, key="HML".find)) for place, classes in found.items()}
    return [
        (severity, [squares.get((severity, occurrence)) for occurrence in range(1, occurrences + 1)])
        for severity in range(severities, 0, -1)
    ]
