"""A system's fuzzy reliability, and what each component means for it.

Reliability falls as any rate rises, so the two ends of an α-cut come from the two ends of the rates' cuts.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from .blocks import SERIES, Block
from .chance import Chance, Chances
from .gates import Gate, gate
from .life import Life

# A case is a point on the way from every rate high (−1), through likely (0), to every rate low (1).
# Its membership is 1 − |case|.
CORNERS = np.array([-1.0, 0.0, 1.0])
BAND_CASES = (-1.0, -0.5, 0.0, 0.5, 1.0)
CUTS = 41
TIMES = 41


@dataclass(frozen=True)
class Curve:
    """The exact membership curve, from its left foot over the peak to its right foot."""

    points: Chances
    memberships: Floats


@dataclass(frozen=True)
class Band:
    hours: Floats
    # One for each of BAND_CASES.
    lines: list[Chances]


@dataclass(frozen=True, slots=True)
class Importance:
    key: int
    # ∂R/∂R_i at the likely rates.
    birnbaum: float
    # What the likely reliability would gain if the component never failed, and that as a share of 1 − R.
    improvement: float
    improvement_share: float
    # How much narrower the range would be if its rate were known to be the likely one, and that as a share.
    narrowing: float
    narrowing_share: float


class FuzzySystem:
    def __init__(self, root: Block, lives: Mapping[int, Life]) -> None:
        self.root = root
        self.keys = list(root.components())
        self._rows = {key: row for row, key in enumerate(self.keys)}
        self._rates = np.array([lives[key].rates for key in self.keys])
        self._shapes = np.array([[lives[key].shape] for key in self.keys])

    @classmethod
    def of_one(cls, life: Life) -> "FuzzySystem":
        return cls(Block(SERIES, 1, (0,)), {0: life})

    def reliability(self, hours: float) -> list[Chance]:
        """Low, likely and high."""
        return self._evaluate(hours, CORNERS).listed()

    def curve(self, hours: float, cuts: int = CUTS) -> Curve:
        cases = np.arange(1 - cuts, cuts) / (cuts - 1)
        return Curve(self._evaluate(hours, cases), 1 - np.abs(cases))

    def band(self, until: float) -> Band:
        hours = np.linspace(0, until, TIMES)
        return Band(hours, [self._evaluate(hours, np.full(TIMES, case)) for case in BAND_CASES])

    def importances(self, hours: float) -> list[Importance]:
        """In the order of `keys`. Exact, because R is linear in each component's reliability."""
        components = self._components(hours, CORNERS)
        gates: dict[Block, Gate] = {}
        system = self._block(self.root, components, gates)
        slopes = np.empty_like(components.works)
        self._hand_down(self.root, np.ones(len(CORNERS)), gates, slopes)

        low, likely, high = (components.pick((slice(None), case)) for case in range(3))
        improvement = slopes[:, 1] * likely.fails
        narrowing = slopes[:, 0] * likely.lead_over(low) + slopes[:, 2] * high.lead_over(likely)
        width = float(system.pick(2).lead_over(system.pick(0)))
        columns = (
            slopes[:, 1],
            improvement,
            _share(improvement, system.fails[1]),
            narrowing,
            _share(narrowing, width),
        )
        return [
            Importance(key, *row) for key, row in zip(self.keys, np.transpose(columns).tolist(), strict=True)
        ]

    def _evaluate(self, hours: ArrayLike, cases: Floats) -> Chances:
        return self._block(self.root, self._components(hours, cases), {})

    def _components(self, hours: ArrayLike, cases: Floats) -> Chances:
        low, likely, high = self._rates.T[:, :, None]
        rates = np.abs(cases) * np.where(cases < 0, high, low) + (1 - np.abs(cases)) * likely
        # Rounding must not give a crisp rate a spread.
        return Chances.of_hazards((rates.clip(low, high) * np.asarray(hours)) ** self._shapes)

    def _block(self, block: Block, components: Chances, gates: dict[Block, Gate]) -> Chances:
        parts = [
            self._block(part, components, gates)
            if isinstance(part, Block)
            else components.pick(self._rows[part])
            for part in block.parts
        ]
        works, fails = zip(*parts, strict=True)
        gates[block] = gate(block.k, Chances(np.array(works), np.array(fails)))
        return gates[block].chances()

    def _hand_down(self, block: Block, slope: Floats, gates: dict[Block, Gate], slopes: Floats) -> None:
        """The chain rule."""
        for part, own in zip(block.parts, slope * gates[block].slopes(), strict=True):
            if isinstance(part, Block):
                self._hand_down(part, own, gates, slopes)
            else:
                slopes[self._rows[part]] = own


def _share(values: Floats, whole: float) -> Floats:
    return np.minimum(values, whole) / whole if whole > 0 else np.zeros_like(values)
