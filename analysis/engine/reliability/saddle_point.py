"""A large k-out-of-n block of unequal parts, in time linear in n.

The number X of working parts has the characteristic function φ(ω) = Π(q + p·e^iω). Inverting it at all n + 1
frequencies is quadratic, and loses any chance below 1e-16. Two steps cure both:

1. Tilt. Multiply every part's odds by e^θ, with θ chosen so that the mean of X is k − ½. The counts that
   decide the block are then the likeliest ones, and P(X = j) = P_θ(X = j)·E[e^θX]·e^−θj undoes the tilt.
2. Truncate. By Bernstein's inequality X lies within about 8.5σ of its mean, so a transform of that period
   does not alias. And |φ(ω)| ≤ exp(−σ²(1 − cos ω)), so only its first 56 frequencies count, whatever σ is.

What either truncation drops is about e^−36, the rounding error of a float.
"""

import numpy as np
from scipy.special import expit

from ..arrays import Floats
from .chance import Chances

_FREQUENCIES = np.arange(56)
_DROPPED = 36
# Stands in for a chance of 0, which has no odds. Results that owe their size to it are set back to 0.
_NEVER, _NEGLIGIBLE = 1e-300, 1e-280


class SaddlePoint:
    def __init__(self, k: int, parts: Chances) -> None:
        count = len(parts.works)
        # Always work out the rarer outcome. Where that is failure, count the failed parts instead.
        self.flipped = parts.works.sum(axis=0) > k - 0.5
        self.k = np.where(self.flipped, count - k + 1, k)
        log_p = np.log(np.maximum(np.where(self.flipped, parts.fails, parts.works), _NEVER))
        log_q = np.log(np.maximum(np.where(self.flipped, parts.works, parts.fails), _NEVER))
        log_odds = log_p - log_q
        self.tilt = _tilt(log_odds, self.k - 0.5)
        self.p, self.q = expit(log_odds + self.tilt), expit(-log_odds - self.tilt)
        self.log_scales = np.logaddexp(log_q, log_p + self.tilt)

        variance = (self.p * self.q).sum(axis=0)
        bernstein = _DROPPED / 3 + np.sqrt(_DROPPED**2 / 9 + 2 * _DROPPED * variance)
        self.reach = np.maximum(np.ceil(bernstein) + 2, _FREQUENCIES[-1])[:, None]
        # The period is odd, so ω is never π and no part's factor is ever 0.
        period = 2 * self.reach + 1
        self.angles = 2 * np.pi * _FREQUENCIES / period
        self.turns = np.exp(1j * self.angles)
        # Each term's real part, summed over the frequencies, is P_θ(X = k).
        self.terms = np.where(_FREQUENCIES, 2, 1) / period * np.exp(-1j * self.angles * self.k[:, None])
        for p, q in zip(self.p, self.q, strict=True):
            self.terms *= q[:, None] + p[:, None] * self.turns

    def chances(self) -> Chances:
        step = -(self.tilt[:, None] + 1j * self.angles)
        from_k_upwards = np.expm1((self.reach + 1) * step) / np.expm1(step)
        tilted = (self.terms * from_k_upwards).real.sum(axis=1)
        rare = _untilted(tilted, self.log_scales.sum(axis=0) - self.tilt * self.k)
        return Chances(np.where(self.flipped, 1 - rare, rare), np.where(self.flipped, rare, 1 - rare))

    def slopes(self) -> Floats:
        one_short = self.terms * self.turns
        factors = self.q[..., None] + self.p[..., None] * self.turns
        tilted = (one_short / factors).real.sum(axis=2)
        return _untilted(tilted, self.log_scales.sum(axis=0) - self.log_scales - self.tilt * (self.k - 1))


def _tilt(log_odds: Floats, mean: Floats) -> Floats:
    """By bisection. Any θ gives the same answer, so it need only bring the mean close."""
    low, high = np.zeros(len(mean)), np.full(len(mean), 1024.0)
    for _ in range(26):
        middle = (low + high) / 2
        too_few = expit(log_odds + middle).sum(axis=0) < mean
        low, high = np.where(too_few, middle, low), np.where(too_few, high, middle)
    return high


def _untilted(tilted: Floats, log_scale: Floats) -> Floats:
    chance = tilted * np.exp(log_scale)
    return np.where(chance < _NEGLIGIBLE, 0, np.minimum(chance, 1))
