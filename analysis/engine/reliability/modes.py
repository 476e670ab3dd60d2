"""What a component's failure rate says about one of its failure modes."""

import math
from collections.abc import Iterable

from ..errors import InputError
from ..text import gettext_noop
from .life import Life, Triple

# About one failure in this many, for occurrence levels 1 to 10.
ODDS = (1_500_000, 150_000, 15_000, 2_000, 400, 80, 20, 8, 3, 2)


def failure_probability(life: Life, hours: float, ratio: float = 1.0) -> Triple:
    """Low, likely and high. The mode takes its ratio of the component's hazard."""
    low, likely, high = (-math.expm1(-ratio * hazard) for hazard in life.hazards(hours))
    return low, likely, high


def occurrence_level(probability: float, levels: int = 10) -> int:
    """The nearest on a log scale. A scale of another length picks its odds evenly from the ten."""
    if probability <= 0:
        return 1

    def distance(level: int) -> tuple[float, float]:
        place = 9 * (level - 1) / (levels - 1)
        pick = int(place + 0.5)
        return abs(math.log(probability * ODDS[pick])), abs(place - pick)

    return min(range(1, levels + 1), key=distance)


def mode_criticality(life: Life, hours: float, *, ratio: float, effect_probability: float) -> Triple:
    """MIL-STD-1629A's C_m = β·α·λ·t. For a Weibull life, (λt)^k stands in for λt."""
    low, likely, high = (effect_probability * ratio * hazard for hazard in life.hazards(hours))
    return low, likely, high


def item_criticality(modes: Iterable[Triple]) -> Triple:
    """C_r, from the C_m of an item's modes in one severity class."""
    low, likely, high = map(math.fsum, zip(*modes, strict=True))
    return low, likely, high


def check_ratio(ratio: float) -> None:
    if not 0 < ratio <= 1:
        message = gettext_noop(
            "The mode ratio is %(ratio)g. Give a share above 0 and at most 1, such as 0.3."
        )
        raise InputError(message, ratio=ratio)


def check_effect_probability(probability: float) -> None:
    if not 0 <= probability <= 1:
        message = gettext_noop("The effect probability is %(value)g. Give a number from 0 to 1.")
        raise InputError(message, value=probability)


def exceeds_whole(total: float) -> bool:
    """Whether a sum of mode ratios is past 1 by more than rounding."""
    return total > 1 + 1e-9
