"""The start from prices, which books of 100 bonds or more take."""

import numpy as np
import pytest
from attrs import evolve

from liquidity import Optimizer
from liquidity.book.positions import PositionArrays
from liquidity.liquidation.optimizer import liquidation_of
from liquidity.solver.priced_starts import leading_factors, priced_plans
from liquidity.solver.scan import TimeGrid
from tests.support.books import BEST_KNOWN, TOLERANCE, matrix_of, synthetic_book, with_matrix
from tests.support.reference import Reference


def problem_of(book, **settings):
    return liquidation_of(PositionArrays(book), Optimizer(**settings))._problem()


def test_the_factors_behind_a_matrix_are_recovered():
    book = with_matrix(synthetic_book(1000, 1))
    held = PositionArrays(book)
    loadings = leading_factors(held.coupling, 1000)
    error = loadings.T @ loadings - matrix_of(book)[np.ix_(held.rows, held.rows)]
    np.fill_diagonal(error, 0)
    assert len(loadings) == 8
    assert np.abs(error).max() < 1e-3


@pytest.mark.parametrize("correlation", [0, -0.005])
def test_a_book_with_no_common_risk(correlation):
    book = evolve(synthetic_book(100, 2), correlation=correlation)
    assert not len(leading_factors(PositionArrays(book).coupling, 100))
    assert Optimizer().solve(book).total_cost <= Reference(book).multi_start(1) * (1 + TOLERANCE)


def test_the_grid_holds_each_bonds_limits_and_interpolates_to_them():
    book = evolve(synthetic_book(40, 3), deadlines=[None, 7.3, 22, None] * 10)
    problem = problem_of(book, min_days=0.4)
    grid = TimeGrid(problem)
    allowed = np.isfinite(grid.direct_costs)
    assert ((grid.log_days == problem.unhurried) & allowed).any(axis=0).all()
    assert ((problem.lower <= grid.log_days) & (grid.log_days <= problem.upper)).all()

    at_nodes = np.tile(grid.node_days[:, None], 40)
    np.testing.assert_allclose(grid.interpolate(at_nodes)[allowed], grid.days[allowed])
    weights, amounts = allowed / allowed.sum(axis=0), np.arange(40.0)[None]
    gathered = grid.gather(weights, amounts) @ grid.node_days
    np.testing.assert_allclose(gathered, amounts @ (weights * grid.days).sum(axis=0))


def test_prices_alone_come_near_the_best_known_cost():
    size, seed, short_share, _, _, best = BEST_KNOWN[-1]
    problem = problem_of(synthetic_book(size, seed, short_share))
    plans = priced_plans(problem, TimeGrid(problem), problem.unhurried)
    assert problem.cost(problem.unhurried[None]) > 1.2 * best
    assert problem.cost(plans).min() < 1.005 * best  # Times are still on a grid.


def test_against_a_multi_start_search():
    book = synthetic_book(100, 16)
    assert Optimizer().solve(book).total_cost <= Reference(book).multi_start(4) * (1 + TOLERANCE)
