"""Against the paper's printed costs, and the best known ones."""

import pytest
from pytest import approx

from liquidity import Optimizer, Penalty
from liquidity.io import read_portfolio
from liquidity.studies import correlation_sweep
from tests.support.books import BEST_KNOWN, EXAMPLES, TOLERANCE, synthetic_book, with_matrix
from tests.support.paper import ours, published
from tests.support.reference import Reference

TABLES = ("deadlines", "strategies")


def beside(prefix, fitted):
    return [
        (name, cost, float(row[f"{prefix}_{name}"]))
        for table in TABLES
        for row, costs in zip(published(table), ours(table, fitted), strict=True)
        for name, cost in costs.items()
    ]


def test_all_62_printed_costs_are_met_within_2_percent_with_fitted_prices():
    # The paper does not publish its prices, so its digits cannot be matched.
    _, costs, printed = zip(*beside("printed", fitted=True), strict=True)
    assert len(costs) == 62
    assert costs == approx(printed, rel=0.02)


def test_costs_at_par_are_the_best_known():
    for name, cost, best in beside("par", fitted=False):
        assert cost == approx(best, rel=TOLERANCE), name


@pytest.mark.parametrize(
    ("correlation", "liquid_days", "illiquid_days", "total"),
    [
        (0.0, 2.56, 5.77, 193_489),
        (0.2, 3.08, 5.75, 184_660),
        (0.4, 3.08, 5.53, 174_420),
        (0.5, 3.08, 5.40, 168_747),
        (0.6, 3.75, 5.62, 162_299),
        (0.8, 6.64, 7.59, 141_822),
        (0.9, 9.89, 10.47, 123_579),
    ],
)
def test_two_bond_case(correlation, liquid_days, illiquid_days, total):
    # The paper's text has 3 and 6 days, a dip in the second, then both rising to 10.
    # The tolerances are half of these reference values' last digit.
    book = read_portfolio(EXAMPLES / "two_bonds.csv")
    optimizer = Optimizer(penalty=Penalty(price_weighted=False))
    (point,) = correlation_sweep(book, optimizer, correlations=[correlation])
    assert point.portfolio.days == approx([liquid_days, illiquid_days], abs=0.005)
    assert point.portfolio.total_cost == approx(total, abs=0.5)


@pytest.mark.parametrize(("size", "seed", "short_share", "deadline", "gross", "best"), BEST_KNOWN)
def test_synthetic_books_reach_the_best_known_cost(size, seed, short_share, deadline, gross, best):
    book = synthetic_book(size, seed, short_share)
    assert abs(book.faces).sum() == approx(gross, abs=0.5)
    for form in (book, with_matrix(book)):
        plan = Optimizer(deadline=deadline).solve(form)
        assert plan.total_cost <= best * (1 + TOLERANCE)
        assert plan.total_cost == approx(Reference(book).cost(plan.days), rel=1e-9)
        assert plan.max_days <= deadline
