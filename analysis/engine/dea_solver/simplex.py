"""The dual simplex method, stepping many modes' programmes at once.

A programme's variables are z = (u, t), and it maximises t. Its own constraints hold t below its objective,
one for each way that its errors can fall; the rest it shares with all the others. Its basis is the
square system of the constraints that are tight. The programmes lie along the last axis of every array.

The method starts at a corner that is optimal for a few constraints, and may break the others. Each step makes
the most broken one tight, and lets go of another, chosen so that the corner stays optimal for its basis: no
multiplier turns negative. A corner that breaks nothing is the answer. A constraint may thus join at any time
with no fresh start, which is what lets robust DEA find its rows as it goes.
"""

import numpy as np

from ..arrays import NOISE, Floats, Ints
from .constraints import Constraints
from .model import MAXIMUM, Model
from .products import largest_products

_LEAST_PIVOT = 1e-9
_TILT = 1e-9
_PROOF_TOLERANCE = 1e-8  # a tenth of HiGHS's own; the usual residual is 1e-14


class Batch:
    def __init__(self, model: Model, modes: Floats) -> None:
        """Start each of the (factors, programmes) modes at the best corner of the box 0 ≤ u ≤ 1."""
        self.model, self.modes = model, modes
        factors, count = modes.shape
        diagonal = np.arange(factors)
        # A mode on the frontier has many optimal weights, among which the method can wander for ever.
        # A slight, uneven preference for some weights gives every step a direction.
        self.objective = np.append(model.sign * _TILT * np.sqrt(diagonal + 2), 1)
        self.basis = np.zeros((factors + 1, factors + 2, count))  # rows of (coefficients, right-hand side)
        # The first basis is u ≤ 1 for a maximum (true, as every x ≥ 1) or u ≥ 0 for a minimum, and t ≤ σ·x·u.
        self.basis[diagonal, diagonal] = model.sign
        self.basis[:-1, -1] = model.sign == MAXIMUM
        self.basis[-1, :-2] = -model.sign * modes
        self.basis[-1, -2] = 1
        # The basis inverted, with the solution z as one more column, so that one update serves both.
        self.tableau = np.zeros_like(self.basis)
        self.tableau[diagonal, diagonal] = model.sign
        self.tableau[-1, :-2] = modes
        self.tableau[-1, -2] = 1
        if model.sign == MAXIMUM:
            self.tableau[:, -1] = self.tableau[:, :-2].sum(axis=1)

    def solve(self, constraints: Constraints, most_steps: int) -> tuple[Floats, np.ndarray]:
        """Each programme's z, and whether it is proved optimal."""
        feasible = np.zeros(self.modes.shape[1], dtype=bool)
        unsettled = np.arange(len(feasible))
        with np.errstate(all="ignore"):  # a programme that goes wrong fails its proof
            while unsettled.size and most_steps > 0:
                settled, steps = self._pivot_until_feasible(unsettled, constraints.rows, most_steps)
                most_steps -= steps
                # Those that break a row not yet listed go round again, from where they stand.
                broken = constraints.add_broken(self.tableau[:-1, -1, settled])
                feasible[settled[~broken]] = True
                unsettled = settled[broken]
            return self.tableau[:, -1], feasible & self._is_optimal()

    def reuse(self, modes: Floats, proved: np.ndarray) -> tuple[Floats, np.ndarray]:
        """Plain DEA only: the best of the proved corners for other modes, and whether it is optimal."""
        corners = self.tableau[:-1].compress(proved, axis=2)
        goals = self.model.sign * modes
        chosen = corners.take(largest_products(goals.T, corners[:, -1]), axis=2)
        products = np.einsum("jm,jkm->km", goals, chosen)  # the multipliers, then the objective
        return np.vstack([chosen[:, -1], products[-1]]), products[:-2].min(axis=0) > -NOISE

    def _pivot_until_feasible(self, active: Ints, rows: Floats, most_steps: int) -> tuple[Ints, int]:
        """Returns the programmes that came to satisfy the rows, and the steps taken."""
        started, steps = active, 0
        tableau, modes = self.tableau.take(active, axis=2), self.modes.take(active, axis=1)
        # With the right-hand sides negated, (z, 1) times a column is how far z breaks that row.
        pricing = rows.T.copy()
        pricing[-1] *= -1
        while steps < most_steps:
            steps += 1
            entering, excess = self._most_broken(tableau[:, -1], modes, rows, pricing)
            moving = excess > NOISE
            if not moving.all():  # put the finished ones back, so that later steps work on fewer
                self.tableau[..., active[~moving]] = tableau[..., ~moving]
                active, excess = active[moving], excess[moving]
                if not active.size:
                    return started, steps
                tableau, modes, entering = (x.compress(moving, axis=-1) for x in (tableau, modes, entering))
            leaving = _pivot(tableau, self.objective, entering, excess)
            self.basis[leaving, :, active] = entering.T
        return np.setdiff1d(started, active), steps

    def _most_broken(self, z: Floats, modes: Floats, rows: Floats, pricing: Floats) -> tuple[Floats, Floats]:
        """The constraint that each programme breaks most, and by how much."""
        points = np.concatenate([z, np.ones((1, z.shape[1]))])
        entering = rows.take(largest_products(points.T, pricing), axis=0).T.copy()
        excess = np.einsum("jm,jm->m", entering[:-1], z) - entering[-1]
        if self.model.is_robust:
            # Of its own rows, only the one for the worst errors at this u can be the most broken.
            own = np.zeros_like(entering)
            own[:-2] = modes * (self.model.worst_errors(modes * z[:-1]) - self.model.sign)
            own[-2] = 1
            own_excess = (own[:-1] * z).sum(axis=0)
            return np.where(own_excess > excess, own, entering), np.maximum(own_excess, excess)
        return entering, excess

    def _is_optimal(self) -> np.ndarray:
        """Check each answer against the basis itself, so that no rounding in the updates goes unseen.

        By duality, multipliers y ≥ 0 that combine the basis rows into "t ≤ the answer" prove it.
        """
        multipliers, z = self.tableau[-1, :-1], self.tableau[:, -1]
        residual = np.einsum("km,kjm->jm", np.maximum(multipliers, 0), self.basis)
        residual[-2] -= 1
        residual[-1] -= z[-1]
        return np.abs(residual).max(axis=0) < _PROOF_TOLERANCE * np.maximum(1, np.abs(z[-1]))


def _pivot(tableau: Floats, objective: Floats, entering: Floats, excess: Floats) -> Ints:
    """Bring a row into each basis, in place of the one whose multiplier reaches 0 first. Returns those."""
    each = np.arange(len(excess))
    # The entering row as a mix of the basis rows: how fast each multiplier falls as its own one rises.
    rates = np.einsum("jm,jkm->km", entering[:-1], tableau)
    rates[-1] = excess
    multipliers = np.einsum("j,jkm->km", objective, tableau[:, :-1])
    ratios = np.maximum(multipliers, 0) / rates[:-1]
    leaving = np.where(rates[:-1] > _LEAST_PIVOT, ratios, np.inf).argmin(axis=0)
    # A rank-one update of the inverse. Taking 1 off the pivot's rate leaves its own column divided by the
    # pivot, and the excess, as the last rate, moves z onto the entering row.
    column = tableau[:, leaving, each] / rates[leaving, each]
    rates[leaving, each] -= 1
    tableau -= column[:, None] * rates
    return leaving
