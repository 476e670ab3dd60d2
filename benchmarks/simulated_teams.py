"""Simulated teams, whose true levels are known, for the agenda and stability benchmarks."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from analysis.engine.arrays import Ints
from analysis.engine.panel import Panel

BIAS = 0.7  # standard deviation of an expert's habit of rating high or low
NOISE = 1.5  # standard deviation of a single rating's error


@dataclass(frozen=True)
class Team:
    truth: Ints  # (modes, factors)
    ratings: Ints  # (modes, factors, experts)

    def panel(self) -> Panel:
        return Panel.build(**panel_arguments(self.ratings))

    def true_panel(self) -> Panel:
        return Panel.build(**panel_arguments(self.truth[..., None]))


def simulate(seed: int, number: int, modes: int = 100, experts: int = 6) -> Team:
    rng = np.random.default_rng([seed, number])
    truth = rng.integers(1, 11, (modes, 3))
    opinions = truth[..., None] + rng.normal(0, BIAS, experts) + rng.normal(0, NOISE, (modes, 3, experts))
    return Team(truth, np.clip(np.rint(opinions), 1, 10).astype(np.intp))


def panel_arguments(levels: Ints) -> dict[str, Any]:
    places = np.indices(levels.shape).reshape(3, -1).T
    return {
        "factors": "SOD",
        "scale_levels": (10, 10, 10),
        "mode_count": len(levels),
        "expert_count": levels.shape[2],
        "ratings": np.column_stack([places, levels.ravel(), np.ones(levels.size)]),
    }
