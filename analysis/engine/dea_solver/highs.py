"""One mode's programme by HiGHS: slow, and sure where the batched simplex cannot prove its answer."""

from typing import Any, Literal

import numpy as np

from ..arrays import NOISE, Floats
from .model import Model

_MODES_PER_ROUND = 20
_METHODS: tuple[Literal["highs-ds", "highs-ipm"], ...] = ("highs-ds", "highs-ipm")


def solve(model: Model, mode: Floats, frontier: Floats) -> Floats:
    """The optimal (u, objective) of one mode against the (modes, factors) frontier."""
    included = np.arange(len(frontier)) < _MODES_PER_ROUND
    # Few modes bind, so start with some and add those that the answer breaks.
    while True:
        solution = _solve_against(model, mode, frontier[included])
        terms = frontier * solution[:-1]
        loads = model.sign * terms.sum(axis=1) + model.protection(terms)
        broken = np.flatnonzero((loads > model.sign + NOISE) & ~included)
        if not broken.size:
            return solution
        included[broken[np.argsort(-loads[broken])[:_MODES_PER_ROUND]]] = True


def _solve_against(model: Model, mode: Floats, frontier: Floats) -> Floats:
    # SciPy's optimiser is slow to import, and most runs never come here.
    from scipy import sparse
    from scipy.optimize import linprog

    # Bertsimas and Sim: b_h(u) is the least Γ·z_h + Σ_j p_hj with z_h + p_hj ≥ e·x_hj·u_j.
    rows = np.vstack([mode, frontier])
    count, factors = rows.shape
    sums = sparse.kron(sparse.eye_array(count), np.ones((1, factors)))
    deviations = sparse.diags_array(model.perturbation * rows.ravel()) @ np.tile(np.eye(factors), (count, 1))
    blocks: list[list] = [
        [model.sign * rows, model.budget * sparse.eye_array(count), sums],
        [deviations, -sums.T, -sparse.eye_array(rows.size)],
        [model.ratio_rows(), None, None],
    ]
    matrix = sparse.block_array(blocks, format="csr")
    costs = matrix[:1].toarray()[0]
    costs[:factors] *= -1
    limits = np.zeros(matrix.shape[0])
    limits[:count] = model.sign
    rest: Any = matrix[1:]  # linprog takes sparse matrices, though its type stubs do not say so
    # HiGHS's simplex can give up on nearly identical rows, which its interior-point method still solves.
    for method in _METHODS:
        answer = linprog(costs, A_ub=rest, b_ub=limits[1:], method=method)
        if answer.success and answer.x is not None and answer.fun is not None:
            return np.append(answer.x[:factors], -answer.fun)
    raise ArithmeticError(f"HiGHS could not solve a DEA programme: {answer.message}")
