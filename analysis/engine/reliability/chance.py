"""A reliability together with its complement, and how to write one."""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Floats


class Chance(NamedTuple):
    """Both are kept because 1 − R has no digits left once a redundant system's R rounds to 1."""

    works: float
    fails: float

    @classmethod
    def of_hazard(cls, hazard: float) -> "Chance":
        return cls(math.exp(-hazard), -math.expm1(-hazard))

    def shifted(self, gain: float) -> "Chance":
        return Chance(self.works + gain, self.fails - gain)

    def __str__(self) -> str:
        """The reliability, with three digits past its leading nines."""
        if self.fails == 0:
            return "1"
        if abs(self.fails) < 1e-6:
            return f"1 {'−' if self.fails > 0 else '+'} {short(abs(self.fails))}"
        if abs(self.works) < 0.01:
            return short(self.works)
        return f"{self.works:.{max(4, 2 - math.floor(math.log10(abs(self.fails))))}f}".replace("-", "−")


class Chances(NamedTuple):
    """Arrays of chances, of one shape."""

    works: Floats
    fails: Floats

    @classmethod
    def of_hazards(cls, hazards: Floats) -> "Chances":
        return cls(np.exp(-hazards), -np.expm1(-hazards))

    def opposite(self) -> "Chances":
        return Chances(self.fails, self.works)

    def pick(self, index: int | slice | tuple[slice, int]) -> "Chances":
        return Chances(self.works[index], self.fails[index])

    def listed(self) -> list[Chance]:
        return [Chance(*pair) for pair in zip(self.works.tolist(), self.fails.tolist(), strict=True)]

    def lead_over(self, other: "Chances") -> Floats:
        """The difference in reliability, taken on the side that holds more digits."""
        return np.where(self.works < 0.5, self.works - other.works, other.fails - self.fails)


def short(value: float, digits: int = 3) -> str:
    """A number to a few significant digits: 0.0123, 1,250 or 4.2e−7."""
    if 10 ** (digits - 1) <= abs(value) < 1e12:
        return f"{value:,.0f}".replace("-", "−")
    mantissa, _, exponent = f"{value + 0.0:.{digits}g}".partition("e")
    return (f"{mantissa}e{int(exponent)}" if exponent else mantissa).replace("-", "−")
