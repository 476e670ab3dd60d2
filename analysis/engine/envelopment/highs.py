"""One mode's programme by HiGHS: slow, and sure where the batched simplex cannot prove its answer."""

import numpy as np

from ..arrays import Floats
from .model import Model


def solve(model: Model, mode: Floats, frontier: Floats) -> Floats:
    """The optimal (u, objective) of one mode against the (modes, factors) frontier."""
    # SciPy takes half a second to import, and most runs never come here.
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
    answer = linprog(costs, A_ub=matrix[1:], b_ub=limits[1:])
    if answer.x is None or answer.fun is None or not answer.success:
        raise ArithmeticError(f"HiGHS could not solve a DEA programme: {answer.message}")
    return np.append(answer.x[:factors], -answer.fun)
