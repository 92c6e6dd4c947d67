import numpy as np
import pytest
from attrs import evolve
from pytest import approx

from liquidity import Bond, Optimizer, Penalty
from tests.support.books import matrix_of, synthetic_book
from tests.support.reference import Reference


def test_charge():
    assert Penalty(0.5).charge(2000**2) == 1000


@pytest.mark.parametrize(("price_weighted", "price"), [(True, 1.2), (False, 1)])
def test_one_bond_is_charged_by_the_papers_formula(price_weighted, price):
    penalty = Penalty(2, price_weighted=price_weighted)
    expected = 2 / 3**0.5 * price * 5e6 * 0.07 / 252**0.5 * 9**0.5
    assert penalty.for_bond(Bond("A", 1e6, 0.07, 120), -5e6, days=9) == approx(expected)


def test_variance_and_shares_against_simulated_paths():
    book, days = synthetic_book(4, seed=3, short_share=0.5), np.array([0.8, 5, 2.4, 4])
    assert book.faces.min() < 0 < book.faces.max()
    paths, step = 100_000, 0.1
    random, mixing = np.random.default_rng(0), np.linalg.cholesky(matrix_of(book))
    daily = np.array([b.price / 100 * b.volatility / 252**0.5 for b in book.bonds])
    pnl = np.zeros((paths, 4))
    for time in np.arange(step / 2, 5, step):
        moves = random.normal(size=(paths, 4)) @ mixing.T * daily * step**0.5
        pnl += book.faces * np.maximum(1 - time / days, 0) * moves
    total = pnl.sum(axis=1)

    # Four standard errors of a sample variance.
    tolerance = 4 * (2 / paths) ** 0.5
    assert Penalty().variance(book, days) == approx(total.var(), rel=tolerance)
    plan = Optimizer().evaluate(book, days)
    shares = 0.5 * (total @ pnl / paths) / total.std()
    assert [p.penalty for p in plan.positions] == approx(shares, abs=tolerance * plan.penalty)


@pytest.mark.parametrize("correlation", ["factors", "matrix", 0.6, 0.0, -0.03, 1.0])
def test_every_form_of_correlation_against_the_double_sum(correlation):
    book = synthetic_book(30, seed=1)
    forms = {"factors": book.correlation, "matrix": matrix_of(book)}
    book = evolve(book, correlation=forms.get(correlation, correlation))
    days = 10 ** np.random.default_rng(1).uniform(-7, 3, 30)
    days[:8] = 40  # ties
    assert Penalty().variance(book, days) == approx(Reference(book).variance(days), rel=1e-11)
    plan = Optimizer().evaluate(book, days)
    assert sum(p.penalty for p in plan.positions) == approx(plan.penalty, rel=1e-11)
    assert plan.penalty == Penalty().for_portfolio(book, days)
