"""All that is reported of a component or a system. Pages, the API and the command read these."""

from dataclasses import asdict, dataclass
from typing import Any

from .chance import Chance
from .life import Life, Triple
from .modes import failure_probability, occurrence_level
from .system import Band, Curve, FuzzySystem, Importance
from .triangles import Triangle, regression, three_point

# The band runs to this many mission times.
HORIZON = 2


@dataclass(frozen=True)
class Summary:
    hours: float
    curve: Curve
    band: Band

    @property
    def reliability(self) -> list[Chance]:
        """Low, likely and high."""
        points = self.curve.points.listed()
        return [points[0], points[len(points) // 2], points[-1]]

    @property
    def half_cut(self) -> list[Chance]:
        """The ends of the α-cut at 0.5, around the likely value."""
        points = self.curve.points.listed()
        return [points[len(points) * quarter // 4] for quarter in (1, 2, 3)]

    def as_json(self) -> dict[str, Any]:
        works, alphas = self.curve.points.works.tolist(), self.curve.memberships.tolist()
        low, _, likely, _, high = (line.works.tolist() for line in self.band.lines)
        return {
            "hours": self.hours,
            "triangle": [corner.works for corner in self.reliability],
            "failure_probability": [corner.fails for corner in reversed(self.reliability)],
            "cuts": [
                {"alpha": round(alphas[index], 9), "low": works[index], "high": works[-1 - index]}
                for index in range(len(works) // 2 + 1)
            ],
            "band": {"hours": self.band.hours.tolist(), "low": low, "likely": likely, "high": high},
        }


@dataclass(frozen=True)
class ComponentSummary(Summary):
    life: Life
    three_point: Triangle
    regression: Triangle
    failure_probability: Triple
    occurrence: list[int]

    @classmethod
    def of(cls, life: Life, hours: float, levels: int = 10) -> "ComponentSummary":
        alone, probability = FuzzySystem.of_one(life), failure_probability(life, hours)
        return cls(
            hours=hours,
            curve=alone.curve(hours, cuts=101),
            band=alone.band(HORIZON * hours),
            life=life,
            three_point=three_point(life, hours),
            regression=regression(life, hours),
            failure_probability=probability,
            occurrence=[occurrence_level(each, levels) for each in probability],
        )

    def as_json(self) -> dict[str, Any]:
        return {
            "rate_per_million_hours": [float(f"{rate * 1e6:.15g}") for rate in self.life.rates],
            "shape": self.life.shape,
            "occurrence": self.occurrence,
            "three_point": _triangle_json(self.three_point),
            "regression": _triangle_json(self.regression),
            **super().as_json(),
        }


@dataclass(frozen=True)
class SystemSummary(Summary):
    # The greatest improvement first.
    importances: list[Importance]

    @classmethod
    def of(cls, system: FuzzySystem, hours: float) -> "SystemSummary":
        ranked = sorted(system.importances(hours), key=lambda each: -_significant(each.improvement))
        return cls(hours, system.curve(hours), system.band(HORIZON * hours), ranked)

    def as_json(self) -> dict[str, Any]:
        return super().as_json() | {
            "improve_first": leaders(self.importances, "improvement"),
            "measure_first": leaders(self.importances, "narrowing"),
            "importances": [asdict(each) for each in self.importances],
        }


def leaders(importances: list[Importance], measure: str) -> list[int]:
    """The keys of the components that share first place. None does, if the measure is 0 for all."""
    values = {each.key: getattr(each, measure) for each in importances}
    best = max(values.values())
    return [key for key, value in values.items() if value > 0 and value >= best * (1 - 1e-9)]


def _significant(value: float) -> float:
    return float(f"{value:.9g}")


def _triangle_json(triangle: Triangle) -> dict[str, Any]:
    return {
        "triangle": [corner.works for corner in triangle.corners],
        "height": triangle.height,
        "left_line": triangle.left,
        "right_line": triangle.right,
        "largest_error": triangle.largest_error,
        "poor_fit": triangle.is_poor,
    }
