"""Risk before and after the actions. Needs no database."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import prod

from analysis.engine.methods.action_priority import priority_class


@dataclass(frozen=True)
class Risk:
    """A mode's levels by factor key, with the two classic measures of them."""

    levels: dict[str, float]
    rpn: float
    priority: str  # H, M or L; empty where Action Priority does not apply

    @classmethod
    def of(cls, levels: dict[str, float], priority: str) -> "Risk":
        return cls(levels, prod(levels.values()), priority)

    def after(self, levels: Mapping[str, float]) -> "Risk":
        """The risk once some of the levels have changed."""
        now = {key: levels.get(key, level) for key, level in self.levels.items()}
        return Risk.of(now, priority_class(now["S"], now["O"], now["D"]) if self.priority else "")
