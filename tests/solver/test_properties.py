"""What must hold on any book, tried on seeded ones."""

import numpy as np
import pytest
from attrs import evolve
from pytest import approx

from liquidity import Optimizer, Portfolio
from liquidity.inputs import EXAMPLES
from tests.support.books import TOLERANCE, case_of, matrix_of, synthetic_book, with_matrix


@pytest.fixture(params=[(3, 21), (7, 22), (20, 23), (45, 24), (120, 25)], ids=str, scope="module")
def book(request):
    return synthetic_book(*request.param)


@pytest.fixture(scope="module")
def plan(book):
    return Optimizer().solve(book)


def test_the_same_input_gives_the_same_answer(book, plan):
    assert Optimizer().solve(book) == plan


def test_the_portfolio_strategy_is_never_the_worse(book, plan):
    for strategy in ("naive", "individual"):
        assert plan.total_cost <= Optimizer().solve(book, strategy).total_cost


def test_shuffling_the_rows_shuffles_the_plan_and_nothing_else(book):
    order = np.random.default_rng(0).permutation(len(book.bonds))
    matrix = matrix_of(book)[np.ix_(order, order)]
    shuffled = Portfolio([book.bonds[i] for i in order], book.faces[order], matrix)
    expected = Optimizer().solve(with_matrix(book)).positions
    assert Optimizer().solve(shuffled).positions == tuple(expected[i] for i in order)


def test_swapping_longs_and_shorts_changes_nothing(book, plan):
    swapped = Optimizer().solve(evolve(book, faces=-book.faces))
    assert (swapped.total_cost, swapped.days.tolist()) == (plan.total_cost, plan.days.tolist())


def test_factors_and_their_matrix_agree(book, plan):
    dense = with_matrix(book)
    assert Optimizer().evaluate(dense, plan.days).total_cost == approx(plan.total_cost, rel=1e-12)
    assert Optimizer().solve(dense).total_cost == approx(plan.total_cost, rel=TOLERANCE)


@pytest.mark.parametrize("factor", [1e-6, 150])
def test_cost_scales_with_the_currency(book, plan, factor):
    bonds = [evolve(bond, adv=bond.adv * factor) for bond in book.bonds]
    scaled = Optimizer().solve(evolve(book, bonds=bonds, faces=book.faces * factor))
    assert scaled.total_cost == approx(plan.total_cost * factor, rel=TOLERANCE)


def test_cost_scales_with_volatility_and_spread_together(book, plan):
    bonds = [evolve(b, volatility=3 * b.volatility, bid_ask=3 * b.bid_ask) for b in book.bonds]
    scaled = Optimizer().solve(evolve(book, bonds=bonds))
    assert scaled.total_cost == approx(3 * plan.total_cost, rel=TOLERANCE)


def test_a_looser_deadline_never_costs_more(book):
    costs = [Optimizer(deadline=days).solve(book).total_cost for days in (0.5, 5, 20, 100, 1e5)]
    assert (costs <= np.minimum.accumulate(costs) * (1 + TOLERANCE)).all()


@pytest.mark.parametrize("correlation", ["factors", 0.3])
@pytest.mark.parametrize("size", [65, 120])
def test_a_large_books_factors_never_become_a_matrix(size, correlation, monkeypatch):
    book = synthetic_book(size, seed=1)
    book = book if correlation == "factors" else evolve(book, correlation=correlation)
    monkeypatch.setattr("liquidity.solver.correlation.DenseOperator.__init__", pytest.fail)
    assert Optimizer().solve(book).converged


def test_a_money_fund_is_not_held_for_days_to_save_a_few_cents():
    book = case_of(EXAMPLES / "export.csv").portfolio
    place = book.ids.index("Maple Government Money Fund")
    joint, alone = (Optimizer().solve(book, way).days[place] for way in ("portfolio", "individual"))
    assert joint == alone < 0.01
