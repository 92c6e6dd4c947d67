"""The strategies, the result, and the edges that must solve."""

import numpy as np
import pytest
from attrs import evolve
from pytest import approx
from scipy.optimize import minimize_scalar

from liquidity import Bond, ImpactModel, InputError, Optimizer, Penalty, Portfolio, SolverError
from tests.support.books import hedge, paper_book, synthetic_book
from tests.support.reference import Reference

STRATEGIES = ["naive", "individual", "portfolio"]
NO_SPREAD = Bond("A", adv=3e6, volatility=0.07, price=120, bid_ask=0)


def days_to_the_floor(book):
    paces = [ImpactModel().volume_within(bond, bond.half_spread) for bond in book.bonds]
    return abs(book.faces) / paces


def test_the_result_adds_up():
    book = hedge(0.8)
    book = evolve(book, bonds=[evolve(bond, price=110) for bond in book.bonds])
    plan = Optimizer().evaluate(book, [3, 6])
    first, second = plan.positions
    assert (first.id, first.face, first.days, second.face) == ("A", 27e6, 3, -27e6)
    assert (first.participation, second.participation) == approx((0.3, 1.5))
    assert first.direct_cost == approx(27e6 * 1.1 * 0.001)
    assert second.cost_bp == approx(1e4 * (second.direct_cost + second.penalty) / 29.7e6)
    assert plan.total_cost == approx(Reference(book).cost(np.array([3.0, 6.0])))
    assert plan.total_cost == approx(first.total_cost + second.total_cost)
    assert plan.total_cost == approx(plan.direct_cost + 0.5 * plan.pnl_deviation)
    assert (plan.gross_value, plan.cost_bp) == approx((59.4e6, plan.total_cost / 5940))
    assert (plan.median_days, plan.max_days, plan.strategy, plan.notes) == (4.5, 6, "given", ())


def test_evaluating_a_plans_own_times_gives_that_plan():
    plan = Optimizer().solve(paper_book())
    assert plan.converged
    assert Optimizer().evaluate(paper_book(), plan.days) == evolve(plan, strategy="given")


@pytest.mark.parametrize("days", [[3], [3, 0], [3, -1], [3, np.nan], [3, "6"], 3])
def test_bad_times_are_refused(days):
    with pytest.raises(InputError, match="days"):
        Optimizer().evaluate(hedge(0.5), days)


def test_naive_trades_one_adv_a_day_until_the_deadline():
    assert Optimizer(deadline=5).solve(hedge(0.5), "naive").days == approx([0.9, 5])


@pytest.mark.parametrize("bid_ask", [0, 0.002])
@pytest.mark.parametrize("adv_multiple", 10.0 ** np.arange(-6, 5))
def test_one_bond_of_any_size_against_a_scalar_search(adv_multiple, bid_ask):
    book = Portfolio([evolve(NO_SPREAD, bid_ask=bid_ask)], [3e6 * adv_multiple], 0)
    best = minimize_scalar(
        lambda x: Reference(book).cost(np.exp([x])),
        bounds=(-25, np.log(100)),
        options={"xatol": 1e-12},
    )
    for strategy in ("individual", "portfolio"):
        plan = Optimizer().solve(book, strategy)
        assert plan.total_cost == approx(best.fun, rel=1e-7)
        assert plan.days[0] == approx(np.exp(best.x), rel=1e-4)


def test_individual_gives_each_bond_the_time_that_it_would_take_alone():
    book = paper_book()
    alone = [Portfolio([bond], [face]) for bond, face in zip(book.bonds, book.faces, strict=True)]
    expected = [Optimizer().solve(one).max_days for one in alone]
    assert Optimizer().solve(book, "individual").days == approx(expected)


def test_tiny_and_huge_positions_in_one_book():
    book = synthetic_book(11, seed=4)
    multiples = np.sign(book.faces) * 10.0 ** np.arange(-6, 5)
    book = evolve(book, faces=multiples * [bond.adv for bond in book.bonds])
    assert Optimizer().solve(book).total_cost <= Reference(book).multi_start(4) * (1 + 1e-6)


@pytest.mark.parametrize("price_scaled", [True, False])
@pytest.mark.parametrize("price_weighted", [True, False])
def test_closed_forms_meet_the_numerical_optimum_in_their_limits(price_scaled, price_weighted):
    optimizer = Optimizer(
        ImpactModel(price_scaled=price_scaled), Penalty(price_weighted=price_weighted), 1e12
    )
    for face, limit in ((-3e-4, optimizer.small_size_limit), (3e21, optimizer.large_size_limit)):
        plan, form = optimizer.solve(Portfolio([NO_SPREAD], [face])), limit(NO_SPREAD, face)
        expected = (plan.max_days, plan.direct_cost, plan.penalty, plan.total_cost)
        found = (form.days, form.direct_cost, form.penalty, form.total_cost)
        np.testing.assert_allclose(found, expected, rtol=1e-3)


def test_closed_forms_are_the_papers_with_its_misprint_corrected():
    optimizer = Optimizer(ImpactModel(alpha=10, price_scaled=False), Penalty(0.7))
    size, gamma_price, sigma = 5 / 10, 0.7 * 1.2, 0.07 / 252**0.5
    small, large = (
        f(NO_SPREAD, 15e6) for f in (optimizer.small_size_limit, optimizer.large_size_limit)
    )
    assert small.days == approx(6**0.5 / gamma_price * size**0.5)
    assert small.total_cost / 15e6 == approx(
        2**1.25 / 3**0.25 * gamma_price**0.5 * sigma * size**0.25
    )
    constant = 3 ** (-1 / 3) * (2 ** (-2 / 3) + 2 ** (1 / 3))
    assert large.total_cost / 15e6 == approx(sigma * constant * (gamma_price**2 * size) ** (1 / 3))


def test_closed_forms_at_the_edges():
    assert Optimizer().small_size_limit(NO_SPREAD, 3e6).days == approx(1)  # the calibration
    assert Optimizer().large_size_limit(NO_SPREAD, 0).total_cost == 0
    with pytest.raises(InputError, match="gamma above 0"):
        Optimizer(penalty=Penalty(0)).small_size_limit(NO_SPREAD, 1)


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_a_zero_position_has_no_days_and_changes_nothing(strategy):
    pair, optimizer = hedge(0.5), Optimizer(min_days=1)
    book = Portfolio([Bond("Z", 1, 0.1), *pair.bonds], [0, *pair.faces], 0.5)
    plan, without = optimizer.solve(book, strategy), optimizer.solve(pair, strategy)
    zero = plan.positions[0]
    assert (zero.days, zero.total_cost, zero.cost_bp, zero.participation) == (0, 0, 0, 0)
    assert evolve(plan, positions=plan.positions[1:]) == without
    assert optimizer.evaluate(book, plan.days).total_cost == plan.total_cost


@pytest.mark.parametrize("correlation", [0.5, np.eye(2)])
def test_a_book_of_zero_positions_costs_nothing(correlation):
    plan = Optimizer().solve(evolve(hedge(correlation), faces=[0, 0]))
    assert (plan.total_cost, plan.cost_bp, plan.median_days, plan.max_days) == (0, 0, 0, 0)


@pytest.mark.parametrize(
    ("correlation", "face"), [(1, -27e6), (np.ones((2, 2)), -27e6), (-1, 27e6)]
)
def test_a_perfect_hedge_ends_together_as_soon_as_both_pay_only_the_floor(correlation, face):
    book = hedge(correlation, second_face=face)
    plan = Optimizer().solve(book)
    assert plan.days == approx([days_to_the_floor(book).max()] * 2)
    assert plan.total_cost == approx(54_000)
    assert [plan.penalty, *(position.penalty for position in plan.positions)] == [0, 0, 0]


def test_a_perfect_hedge_with_no_spread_takes_until_the_deadline():
    plan = Optimizer().solve(hedge(1, bid_ask=0))
    assert (plan.days.tolist(), plan.penalty) == ([100, 100], 0)


@pytest.mark.parametrize("face", np.linspace(1e4, 2e4, 12))  # Each rounds in its own way.
def test_a_perfect_hedge_beside_other_risk_also_takes_the_shortest_time(face):
    pair = hedge(1)
    matrix = [[1, 1, 0], [1, 1, 0], [0, 0, 1]]
    plan = Optimizer().solve(
        Portfolio([*pair.bonds, Bond("C", 1e6, 0.1)], [*pair.faces, face], matrix)
    )
    # The third bond's risk leaves the pair a sliver of freedom, so this is not exact.
    assert plan.days[:2] == approx([days_to_the_floor(pair).max()] * 2, rel=1e-3)


def test_a_singular_matrix():
    directions = np.random.default_rng(2).normal(size=(12, 2))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    book = evolve(synthetic_book(12, seed=2), correlation=directions @ directions.T)
    assert Optimizer().solve(book).total_cost <= Reference(book).multi_start(8) * (1 + 1e-6)


@pytest.mark.parametrize("strategy", ["individual", "portfolio"])
def test_with_gamma_0_each_bond_takes_the_shortest_time_that_reaches_the_floor(strategy):
    optimizer, book = Optimizer(penalty=Penalty(0)), paper_book()
    plan = optimizer.solve(book, strategy)
    assert plan.days == approx(np.minimum(days_to_the_floor(book), 100))
    assert plan.penalty == 0 < plan.pnl_deviation
    assert optimizer.solve(hedge(0.5, bid_ask=0), strategy).days.tolist() == [100, 100]


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_a_cost_that_overflows_is_an_error(strategy):
    with pytest.raises(SolverError, match="no result"):
        Optimizer().solve(evolve(hedge(0.5), faces=[1e200, -1e199]), strategy)


def test_the_default_correlation_is_noted():
    plan = Optimizer().solve(hedge(None))
    assert plan.total_cost == Optimizer().solve(hedge(0.2)).total_cost
    assert "0.2" in plan.notes[0]


@pytest.mark.parametrize("odd", [{"volatility": 7}, {"bid_ask": 0.2}, {"price": 1}, {"adv": 3}])
def test_values_that_suggest_a_wrong_unit_are_noted(odd):
    first, second = hedge(0.5).bonds
    (note,) = Optimizer().solve(Portfolio([first, evolve(second, **odd)], [1e6, 1e6], 0.5)).notes
    assert "unit" in note
    assert ": B (1 position, " in note
