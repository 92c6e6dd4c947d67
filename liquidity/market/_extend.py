"""A correlation widened to bonds that it does not cover, in a way that stays valid."""

import numpy as np

from liquidity.arrays import Floats, Mask
from liquidity.book.correlation import FactorCorrelation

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
