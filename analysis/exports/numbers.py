"""Numbers as people should see them."""

from analysis.engine.arrays import NOISE
from analysis.engine.result import SIGNIFICANT_DIGITS

# Four more than decide a tie: scores of different rank look different, and a level imports back.
_DIGITS = SIGNIFICANT_DIGITS + 4


def without_noise(value: float) -> float:
    """A level, share or score without the error of binary arithmetic: 212.544 for 212.54399999999998.

    What a subtraction leaves of zero becomes zero, so this does not suit a probability of failure.
    """
    return 0.0 if abs(value) < NOISE / 100 else float(f"{value:.{_DIGITS}g}")
