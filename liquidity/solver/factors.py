"""The few common factors that explain most of a correlation matrix."""

import numpy as np

from liquidity.arrays import Floats
from liquidity.solver.correlation import CorrelationOperator

_MOST_FACTORS = 12
_PASSES = 5
_LEAST_EIGENVALUE = 1.0  # what one bond explains on its own


def leading_factors(coupling: CorrelationOperator, bonds: int) -> Floats:
    """Loadings, a row per factor, by principal-axis factoring within a seeded subspace."""
    images = np.random.default_rng(0).standard_normal((_MOST_FACTORS, bonds))
    unexplained = np.ones(bonds)
    for _ in range(_PASSES):
        basis = np.linalg.qr(images.T).Q.T
        images = coupling.times(basis) - unexplained * basis
        eigenvalues, vectors = np.linalg.eigh(images @ basis.T)
        kept = eigenvalues > _LEAST_EIGENVALUE
        loadings: Floats = (vectors[:, kept] * np.sqrt(eigenvalues[kept])).T @ basis
        unexplained = np.maximum(1 - (loadings**2).sum(axis=0), 0)
    return loadings
