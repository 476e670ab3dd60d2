"""Shahrokhi's two triangles for a component's fuzzy reliability, and how far each is from the exact curve.

Each flank is worked in its own coordinate, `out`: 0 at the peak, 1 at the foot, and linear in reliability.
That keeps the fit accurate where reliability itself rounds to 1 or to 0.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from .chance import Chance
from .life import Life

REGRESSION_POINTS = 101
# An error in membership above this is a poor fit.
POOR_FIT = 0.05

_SEARCH = np.linspace(0, 1, 2001)
_TINY = 1e-150


class Line(NamedTuple):
    """membership = slope · reliability + intercept"""

    slope: float
    intercept: float


@dataclass(frozen=True)
class Triangle:
    # The left foot, the apex and the right foot. A regression's feet can lie outside 0 to 1.
    corners: list[Chance]
    height: float
    # None where the flank is vertical.
    left: Line | None
    right: Line | None
    largest_error: float

    @property
    def is_poor(self) -> bool:
        return self.largest_error > POOR_FIT


class _Fit(NamedTuple):
    """membership = top − fall · out"""

    top: float = 1.0
    fall: float = 1.0


@dataclass(frozen=True)
class _Flank:
    """`peak` and `foot` are values of λt."""

    peak: float
    foot: float
    shape: float

    @property
    def hazards(self) -> tuple[float, float]:
        return min(self.peak, self.foot) ** self.shape, max(self.peak, self.foot) ** self.shape

    @property
    def is_vertical(self) -> bool:
        least, most = self.hazards
        return math.isclose(least, most, rel_tol=1e-9, abs_tol=1e-300)

    @property
    def drop(self) -> float:
        """The share of its higher end by which reliability falls across the flank."""
        least, most = self.hazards
        return -math.expm1(least - most)

    @property
    def log_width(self) -> float:
        return math.log(self.drop) - self.hazards[0]

    @property
    def width(self) -> float:
        return 0.0 if self.is_vertical else math.exp(self.log_width)

    def membership(self, out: Floats) -> Floats:
        least, most = self.hazards
        down = out if self.foot > self.peak else 1 - out
        with np.errstate(divide="ignore"):
            hazard = np.minimum(least - np.log1p(-down * self.drop), most)
        return (hazard ** (1 / self.shape) - self.foot) / (self.peak - self.foot)

    def samples(self) -> tuple[Floats, Floats]:
        """`out` and membership, spaced evenly in each, so that neither a steep nor a flat part is missed."""
        hazard = (self.foot + _SEARCH * (self.peak - self.foot)) ** self.shape
        down = -np.expm1(np.minimum(self.hazards[0] - hazard, 0)) / self.drop
        out = down if self.foot > self.peak else 1 - down
        return np.concatenate([_SEARCH, out]), np.concatenate([self.membership(_SEARCH), _SEARCH])

    def regression(self) -> _Fit:
        if self.is_vertical:
            return _Fit()
        out = np.linspace(0, 1, REGRESSION_POINTS)
        slope, top = np.polyfit(out, self.membership(out), 1)
        return _Fit(float(top), -float(slope))


def membership(life: Life, hours: float, reliability: ArrayLike) -> Floats:
    """The exact membership of each reliability, by the extension principle."""
    values = np.asarray(reliability, dtype=float)
    low, likely, high = life.rates
    with np.errstate(divide="ignore", invalid="ignore"):
        rate = (-np.log(values)) ** (1 / life.shape) / hours
        grade = np.where(rate < likely, (rate - low) / (likely - low), (high - rate) / (high - likely))
    return np.where(values == life.reliability(hours)[1].works, 1.0, np.nan_to_num(grade).clip(0, 1))


def three_point(life: Life, hours: float) -> Triangle:
    """Straight lines between the reliabilities at the high, likely and low rate."""
    left, right = _flanks(life, hours)
    corners = life.reliability(hours)
    return _triangle(corners, 1.0, corners[1], (left, _Fit()), (right, _Fit()))


def regression(life: Life, hours: float) -> Triangle:
    """A least-squares line for each flank. The apex is where the two cross."""
    left, right = _flanks(life, hours)
    rise, descent = left.regression(), right.regression()
    if left.is_vertical or right.is_vertical:
        shift, height = 0.0, (descent if left.is_vertical else rise).top
    else:
        out = (descent.top - rise.top) / (rise.fall / _width_ratio(left, right) + descent.fall)
        shift, height = out * right.width, descent.top - descent.fall * out
    peak = life.reliability(hours)[1]
    shifts = (-left.width * rise.top / rise.fall, shift, right.width * descent.top / descent.fall)
    corners = [peak.shifted(each) for each in shifts]
    return _triangle(corners, height, peak, (left, rise), (right, descent))


def _flanks(life: Life, hours: float) -> tuple[_Flank, _Flank]:
    low, likely, high = (rate * hours for rate in life.rates)
    return _Flank(likely, high, life.shape), _Flank(likely, low, life.shape)


def _width_ratio(one: _Flank, other: _Flank) -> float:
    return math.exp(min(max(one.log_width - other.log_width, -300), 300))


def _triangle(
    corners: list[Chance], height: float, peak: Chance, left: tuple[_Flank, _Fit], right: tuple[_Flank, _Fit]
) -> Triangle:
    error = max(_largest_error(*left, *right), _largest_error(*right, *left))
    return Triangle(corners, height, _line(*left, peak, 1), _line(*right, peak, -1), error)


def _line(flank: _Flank, fit: _Fit, peak: Chance, sign: int) -> Line | None:
    if flank.width < _TINY:
        return None
    slope = sign * fit.fall / flank.width
    return Line(slope, fit.top - slope * peak.works)


def _largest_error(flank: _Flank, fit: _Fit, opposite: _Flank, opposite_fit: _Fit) -> float:
    """Beyond the foot the exact membership is 0 and the line only falls, so the flank is all to search."""
    if flank.is_vertical:
        return 0.0
    out, exact = flank.samples()
    estimate = fit.top - fit.fall * out
    if not opposite.is_vertical:
        beyond = opposite_fit.top + opposite_fit.fall * out * _width_ratio(flank, opposite)
        estimate = np.minimum(estimate, beyond)
    return float(np.abs(estimate.clip(0, 1) - exact).max())
