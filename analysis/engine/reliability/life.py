"""A component's life: a triangular failure rate and a crisp Weibull shape."""

import math
from dataclasses import dataclass

from ..errors import InputError
from ..text import gettext_noop
from .chance import Chance

HOURS_A_YEAR = 8760
MTBF = "mtbf_hours"
DEFAULT_UNIT = "per_million_hours"
# The hours that one of each unit counts its failures over.
PERIODS = {DEFAULT_UNIT: 1e6, "per_hour": 1.0, "per_year": float(HOURS_A_YEAR), "fit": 1e9}
UNITS = (*PERIODS, MTBF)

# Far beyond any real case, and small enough that (λt)^k cannot overflow.
MAX_RATE = 1e6
MIN_HOURS, MAX_HOURS = 1e-6, 1e8
MIN_SHAPE, MAX_SHAPE = 0.1, 20

Triple = tuple[float, float, float]


@dataclass(frozen=True, slots=True)
class Life:
    """R(t) = exp(−(λt)^shape), with λ low, likely and high, per hour."""

    rates: Triple
    shape: float = 1.0

    @classmethod
    def stated(
        cls, low: float, likely: float, high: float, unit: str = DEFAULT_UNIT, shape: float = 1.0
    ) -> "Life":
        """From three rising numbers in one of UNITS."""
        check_shape(shape)
        _check_values((low, likely, high), unit)
        if unit == MTBF:
            # An MTBF is a mean, and a Weibull life's mean is Γ(1 + 1/k)/λ.
            mean = math.gamma(1 + 1 / shape)
            rates = (mean / high, mean / likely, mean / low)
        else:
            rates = (low / PERIODS[unit], likely / PERIODS[unit], high / PERIODS[unit])
        if rates[2] > MAX_RATE:
            raise InputError(gettext_noop("That is more than a million failures an hour. Check the unit."))
        return cls(rates, shape)

    @property
    def is_crisp(self) -> bool:
        return self.rates[0] == self.rates[2]

    def hazards(self, hours: float) -> Triple:
        """The cumulative hazard (λt)^k at the low, likely and high rate."""
        low, likely, high = ((rate * hours) ** self.shape for rate in self.rates)
        return low, likely, high

    def reliability(self, hours: float) -> list[Chance]:
        """Low, likely and high: the three-point triangle."""
        return [Chance.of_hazard(hazard) for hazard in reversed(self.hazards(hours))]


def check_hours(hours: float) -> None:
    if not MIN_HOURS <= hours <= MAX_HOURS:
        message = gettext_noop("The mission time is %(hours)g hours. Give from %(least)f to %(most)s.")
        raise InputError(message, hours=hours, least=MIN_HOURS, most=f"{MAX_HOURS:,.0f}")


def check_shape(shape: float) -> None:
    if not MIN_SHAPE <= shape <= MAX_SHAPE:
        message = gettext_noop(
            "The Weibull shape is %(shape)g. Give a number from %(least)g to %(most)g; 1 is a constant rate."
        )
        raise InputError(message, shape=shape, least=MIN_SHAPE, most=MAX_SHAPE)


def _check_values(values: Triple, unit: str) -> None:
    low, likely, high = values
    if unit not in UNITS:
        message = gettext_noop("“%(unit)s” is not a unit. Use one of: %(units)s.")
        raise InputError(message, unit=unit, units=", ".join(UNITS))
    if not all(map(math.isfinite, values)):
        raise InputError(gettext_noop("The low, likely and high values must be finite numbers."))
    if unit == MTBF and min(values) <= 0:
        raise InputError(
            gettext_noop("An MTBF must be above zero, and this is %(value)g."), value=min(values)
        )
    if min(values) < 0:
        message = gettext_noop("A failure rate cannot be below zero, and this is %(value)g.")
        raise InputError(message, value=min(values))
    if not low <= likely <= high:
        message = gettext_noop(
            "The values are out of order: low %(low).10g, likely %(likely).10g, high %(high).10g. "
            "Low must not exceed likely, nor likely high."
        )
        raise InputError(message, low=low, likely=likely, high=high)
