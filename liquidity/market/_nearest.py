"""A correlation made valid, or widened to bonds that it does not cover."""

import numpy as np
from numpy.typing import ArrayLike

from liquidity.arrays import Floats, Mask, read_only
from liquidity.book import FactorCorrelation, check_entries
from liquidity.errors import SolverError
from liquidity.quantities import CORRELATION

_DIAGONAL_TOLERANCE = 1e-5


def nearest_correlation(matrix: ArrayLike) -> Floats:
    """The positive semidefinite matrix with a unit diagonal that is nearest in Frobenius norm.

    It solves the dual problem (Malick, 2004): a shift of the diagonal, such that dropping the
    negative eigenvalues leaves the diagonal at 1.
    """
    from scipy.optimize import minimize  # slow to import

    given = np.atleast_2d(CORRELATION.check_array(matrix))
    given = check_entries(given, [f"bond {number + 1}" for number in range(len(given))])

    def root(shift: Floats) -> Floats:
        values, vectors = np.linalg.eigh(given + np.diag(shift))
        scaled: Floats = vectors * np.sqrt(np.maximum(values, 0))
        return scaled

    def dual(shift: Floats) -> tuple[float, Floats]:
        squares = root(shift) ** 2
        return (squares.sum(axis=0) ** 2).sum() / 2 - shift.sum(), squares.sum(axis=1) - 1

    limits = {"gtol": 1e-8, "ftol": 0.0, "maxiter": 500}
    found = minimize(dual, np.zeros(len(given)), jac=True, method="L-BFGS-B", options=limits)  # type: ignore[call-overload]
    rows = root(found.x)
    lengths = np.linalg.norm(rows, axis=1, keepdims=True)
    if np.abs(lengths - 1).max() > _DIAGONAL_TOLERANCE:
        raise SolverError("the nearest correlation matrix was not found")
    nearest: Floats = np.clip((rows / lengths) @ (rows / lengths).T, -1, 1)
    np.fill_diagonal(nearest, 1)
    return read_only(nearest)


_ROUNDING = 1e-6


def extend_correlation(
    known: Floats | FactorCorrelation, is_covered: Mask, assumed: float
) -> Floats | FactorCorrelation:
    """Each other bond loads sqrt(assumed) on the covered bonds' average, and has noise of its own.

    So two of them have the assumed correlation. Filling it in for every pair may not be valid.
    """
    if isinstance(known, FactorCorrelation):
        average = known.loadings.mean(axis=0)
        length = np.linalg.norm(average)
        direction = average / length if length else np.eye(len(average))[0]
        loadings = np.tile(assumed**0.5 * direction, (len(is_covered), 1))
        loadings[is_covered] = known.loadings
        return FactorCorrelation(loadings)

    on_average = np.full(len(is_covered), assumed**0.5)
    variance = known.sum()
    on_average[is_covered] = known.sum(axis=1) / np.sqrt(variance) if variance > _ROUNDING else 0
    matrix = np.outer(on_average, on_average)
    matrix[np.ix_(is_covered, is_covered)] = known
    np.fill_diagonal(matrix, 1)
    return matrix
