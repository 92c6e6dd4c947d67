"""Exact derivatives against central differences."""

import numpy as np
import pytest

from liquidity.book.positions import PositionArrays
from liquidity.solver.direct import LatentBookCurve
from liquidity.solver.risk import Variance
from tests.support.books import synthetic_book, with_matrix

STEP = 1e-6


def difference(function, at, direction):
    return (function(at + STEP * direction) - function(at - STEP * direction)) / (2 * STEP)


def test_direct_cost():
    curve, at = LatentBookCurve(np.ones(40), np.logspace(-10, 4, 40)), np.zeros(40)
    _, slope, curvature = curve.cost_and_derivatives(at)
    np.testing.assert_allclose(slope, difference(curve.cost, at, 1), rtol=1e-6)
    expected = difference(lambda x: curve.cost_and_derivatives(x)[1], at, 1)
    np.testing.assert_allclose(curvature, expected, rtol=1e-6)


@pytest.mark.parametrize("form", [lambda book: book, with_matrix], ids=["factors", "matrix"])
def test_variance(form):
    held = PositionArrays(form(synthetic_book(12, seed=5)))
    at = np.random.default_rng(5).uniform(-2, 3, (3, 12))
    at[0, :5] = 1  # The kernel is twice differentiable where times tie, too.

    def variance(log_days):
        return Variance(held.exposures(True), held.coupling, np.exp(log_days))

    exact = variance(at)
    noise = 1e-6 * exact.total.min()
    for bond, unit in enumerate(np.eye(12)):
        slope = difference(lambda x: variance(x).total, at, unit)
        np.testing.assert_allclose(exact.gradient()[:, bond], slope, rtol=1e-5, atol=noise)
        column = exact.hessian_diagonal() * unit + exact.off_diagonal(np.ones(1)).times(
            unit + 0 * at
        )
        expected = difference(lambda x: variance(x).gradient(), at, unit)
        np.testing.assert_allclose(column, expected, rtol=1e-5, atol=noise)
