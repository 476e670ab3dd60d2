"""The membership curve and the band over time. Positions are percentages, so text keeps its size."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from analysis.engine.reliability.chance import Chance, short
from analysis.engine.reliability.summary import ComponentSummary, Summary

Ticks = list[tuple[str, str]]  # position, label


@dataclass(frozen=True)
class Plot:
    across: Ticks
    up: Ticks
    # Each has its CSS classes and its points, in a box of 100 by 100.
    areas: list[tuple[str, str]]
    lines: list[tuple[str, str]]
    # Where the mission time lies.
    marker: str = ""


class Axis:
    """Has round ticks. Unless it is `tight`, it also starts and ends on one."""

    def __init__(self, low: float, high: float, *, steps: int, tight: bool = False) -> None:
        rough = (high - low) / steps
        power = 10 ** math.floor(math.log10(rough))
        step: float = next(power * size for size in (1, 2, 2.5, 5, 10) if power * size >= rough * (1 - 1e-9))
        first, last = math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9)
        self.low = low if tight else first * step
        self.high = high if tight else last * step
        rounds = (index * step for index in range(first, last + 1))
        self.values = [value for value in rounds if -0.01 < self.at(value) < 100.01]

    def at(self, value: float) -> float:
        return 100 * (value - self.low) / (self.high - self.low)

    def label(self, value: float) -> str:
        return f"{value:,.10g}"

    def ticks(self, *, upwards: bool = False) -> Ticks:
        return [(f"{100 - self.at(v) if upwards else self.at(v):.2f}%", self.label(v)) for v in self.values]


class ReliabilityAxis(Axis):
    """Close to 1 it measures R − 1, which still has digits there."""

    def __init__(self, chances: Sequence[Chance], *, steps: int, tight: bool = False) -> None:
        self.from_one = max(each.fails for each in chances) < 1e-4
        values = [self.value(each) for each in chances]
        low, high = min(values), max(values)
        room = 0.05 * (high - low) if tight else 0
        if high - low <= max(1e-5 * abs(high), 1e-200):  # one value, as of a crisp rate
            room = 0.05 * abs(high) if abs(high) > 1e-200 else 1
        floor, ceiling = (-1, 0) if self.from_one else (0, 1)
        super().__init__(max(low - room, floor), min(high + room, ceiling), steps=steps, tight=tight)

    def value(self, chance: Chance) -> float:
        return -chance.fails if self.from_one else chance.works

    def place(self, chance: Chance) -> float:
        return self.at(self.value(chance))

    def label(self, value: float) -> str:
        if not self.from_one:
            return short(value, 8)
        return f"1−{short(-value, 8)}" if -1e-4 < value < 0 else f"{1 + value:.9g}"


def membership_plot(summary: Summary) -> Plot:
    curve = list(zip(summary.curve.points.listed(), summary.curve.memberships.tolist(), strict=True))
    shapes = {"exact": curve}
    if isinstance(summary, ComponentSummary):
        for name, triangle in (("three-point", summary.three_point), ("regression", summary.regression)):
            shapes[name] = list(zip(triangle.corners, (0, triangle.height, 0), strict=True))
    # A regression's foot can lie outside 0 to 1. The plot cuts it off there.
    shown = [_possible(chance) for shape in shapes.values() for chance, _grade in shape]
    across, up = ReliabilityAxis(shown, steps=5, tight=True), Axis(0, 1, steps=4)
    lines = [
        (name, _points((across.place(chance), up.at(grade)) for chance, grade in shape))
        for name, shape in shapes.items()
    ]
    return Plot(across.ticks(), up.ticks(upwards=True), [("outer", lines[0][1])], lines)


def band_plot(summary: Summary) -> Plot:
    hours, chances = summary.band.hours.tolist(), [line.listed() for line in summary.band.lines]
    across, up = Axis(0, hours[-1], steps=5, tight=True), ReliabilityAxis(chances[0], steps=5)
    low, inner_low, likely, inner_high, high = (
        [(across.at(time), up.place(chance)) for time, chance in zip(hours, line, strict=True)]
        for line in chances
    )
    areas = [("outer", _points(low + high[::-1])), ("inner", _points(inner_low + inner_high[::-1]))]
    marker = f"{across.at(summary.hours):.2f}%"
    return Plot(across.ticks(), up.ticks(upwards=True), areas, [("exact", _points(likely))], marker)


def _possible(chance: Chance) -> Chance:
    return Chance(*(min(max(side, 0), 1) for side in chance))


def _points(points: Iterable[tuple[float, float]]) -> str:
    return " ".join(f"{x:.2f},{100 - y:.2f}" for x, y in points)
