"""One statement of all four DEA programmes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Floats

MAXIMUM, MINIMUM = 1, -1


@dataclass(frozen=True)
class Model:
    """Maximise σ·x_i·u − b_i(u), subject to σ·x_h·u + b_h(u) ≤ σ for all h and u_j ≤ ratio·u_k.

    With `sign` σ = 1 the optimum is mode i's maximum risk, and with σ = −1 it is minus its minimum risk.
    b is the protection against error, which is 0 in plain DEA. Every x must be at least 1.
    """

    sign: int
    factor_count: int
    ratio: float
    perturbation: float = 0.0
    budget: float = 0.0

    @property
    def is_robust(self) -> bool:
        return self.perturbation > 0 and self.budget > 0

    @cached_property
    def errors(self) -> Floats:
        """The relative error of a mode's largest term x_j·u_j, of its second largest, and so on."""
        return self.perturbation * np.clip(self.budget - np.arange(self.factor_count), 0, 1)

    def protection(self, terms: Floats) -> Floats:
        """b for each row of the (modes, factors) terms."""
        return np.einsum("mj,j->m", np.sort(terms, axis=1), self.errors[::-1])

    def worst_errors(self, terms: Floats) -> Floats:
        """The error that each of the (factors, modes) terms has in the worst case."""
        errors = np.empty_like(terms)
        errors[np.argsort(-terms, axis=0), np.arange(terms.shape[1])] = self.errors[:, None]
        return errors

    def ratio_rows(self) -> Floats:
        """The rows r of r·u ≤ 0 that keep the weights within the ratio of one another."""
        unit = np.eye(self.factor_count)
        larger, smaller = np.nonzero(1 - unit)
        return unit[larger] / self.ratio - unit[smaller]
