"""An independent quantile solver: the linear programme, given to scipy's HiGHS."""

import numpy as np
from scipy import sparse
from scipy.optimize import linprog


def highs_fit(design, y, tau):
    """Optimal coefficients and loss."""
    n, p = design.shape
    result = linprog(
        np.r_[np.zeros(p), np.full(n, tau), np.full(n, 1 - tau)],
        A_eq=sparse.hstack([design, sparse.eye(n), -sparse.eye(n)]),
        b_eq=y,
        bounds=[(None, None)] * p + [(0, None)] * 2 * n,
        method="highs-ds",
        options={"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10},
    )
    assert result.success, result.message
    return result.x[:p], result.fun


def highs_quadratic(x, y, tau):
    """The optimal quadratic as a function, or a line or constant where x has too few values."""
    degree = min(len(np.unique(x.round(9))), 3)

    def design(values):
        return np.vander((np.asarray(values) - x.mean()) / (x.std() or 1), degree)

    coefficients, _ = highs_fit(design(x), y, tau)
    return lambda values: design(values) @ coefficients
