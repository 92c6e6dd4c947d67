"""Correlation within groups, against the same matrix written out."""

import tracemalloc

import numpy as np
import pytest
from attrs import evolve
from pytest import approx

from liquidity import Bond, FactorCorrelation, GroupFactors, InputError, Optimizer, Portfolio
from liquidity.book.correlation import as_operator
from liquidity.schedules import schedule


def grouped(count, seed):
    """A correlation with a few large groups, and many small ones of two factors each."""
    rng = np.random.default_rng(seed)
    sectors = GroupFactors(rng.integers(4, size=count), rng.uniform(0, 0.3, count))
    issuers = GroupFactors(rng.zipf(1.3, count) % count, rng.uniform(-0.2, 0.45, (count, 2)))
    return FactorCorrelation(rng.uniform(-0.1, 0.45, (count, 2)), grouped=[sectors, issuers])


def written_out(correlation):
    matrix = correlation.loadings @ correlation.loadings.T
    for each in correlation.grouped:
        matrix += (each.groups[:, None] == each.groups) * (each.loadings @ each.loadings.T)
    np.fill_diagonal(matrix, 1)
    return matrix


def book(count, seed, short_share=0.3):
    rng = np.random.default_rng(seed)
    advs, volatilities = rng.lognormal(15, 1, count), rng.uniform(0.02, 0.12, count)
    bonds = [Bond(f"B{n}", advs[n], volatilities[n]) for n in range(count)]
    faces = rng.lognormal(15, 1, count) * np.where(rng.random(count) < short_share, -1, 1)
    return Portfolio(bonds, faces, grouped(count, seed))


@pytest.mark.parametrize("count", [1, 2, 7, 300])
def test_products(count):
    correlation, rng = grouped(count, count), np.random.default_rng(1)
    operator, matrix = as_operator(correlation, count), written_out(correlation)
    for values in (
        rng.normal(size=count),
        rng.normal(size=(3, count)),
        rng.normal(size=(count, 3)).T,
    ):
        assert operator.times(values) == approx(values @ matrix, abs=1e-12)


def test_some_of_the_bonds_in_another_order():
    correlation, rows = grouped(60, 2), np.random.default_rng(2).permutation(60)[:25]
    operator = as_operator(correlation, 60).take(rows)
    matrix, days = written_out(correlation)[np.ix_(rows, rows)], np.arange(25.0)[None]
    assert operator.times(np.eye(25)) == approx(matrix, abs=1e-14)
    assert operator.triangles(days).later(days) == approx(days @ np.triu(matrix, 1).T)


@pytest.mark.parametrize("count", [1, 2, 7, 300])
@pytest.mark.parametrize("plans", [1, 4])
@pytest.mark.parametrize("orders_of_magnitude", [1, 12])
def test_triangles_are_exact_for_each_bond(count, plans, orders_of_magnitude):
    correlation, rng = grouped(count, plans), np.random.default_rng(count)
    days = 10 ** rng.uniform(0, orders_of_magnitude, (plans, count))
    triangles = as_operator(correlation, count).triangles(days)
    before = written_out(correlation) * (days[:, :, None] > days[:, None, :])
    signs = rng.choice([-1, 1], count)
    for found, matrices, values in (
        (triangles.earlier, before, signs * days**2),
        (triangles.later, before.transpose(0, 2, 1), signs / days),
    ):
        error = found(values) - np.einsum("pij,pj->pi", matrices, values)
        # Each sum may be out by the rounding of its own terms, and of no others.
        assert (abs(error) <= 1e-14 * np.einsum("pij,pj->pi", matrices != 0, abs(values))).all()


def test_a_tie_puts_each_pair_in_one_triangle_for_every_factor():
    correlation, count = grouped(40, 3), 40
    days = np.tile(np.random.default_rng(3).integers(1, 4, count).astype(float), (count, 1))
    triangles = as_operator(correlation, count).triangles(days)
    earlier, later = triangles.earlier(np.eye(count)), triangles.later(np.eye(count))
    assert earlier + later + np.eye(count) == approx(written_out(correlation), abs=1e-14)
    assert earlier == approx(later.T, abs=1e-14)
    assert not (earlier * later).any()


@pytest.mark.parametrize(("count", "short_share"), [(12, 0.4), (150, 0)])
def test_a_plan_is_that_of_the_whole_matrix(count, short_share):
    portfolio = book(count, 4, short_share)
    whole = evolve(portfolio, correlation=written_out(portfolio.correlation))
    found, expected = Optimizer().solve(portfolio), Optimizer().solve(whole)
    assert found.total_cost == approx(expected.total_cost, rel=1e-9)
    assert found.days == approx(expected.days, rel=1e-4)
    assert Optimizer().evaluate(whole, found.days).penalty == approx(found.penalty, rel=1e-12)


def test_a_schedule_is_that_of_the_whole_matrix():
    portfolio, optimizer = book(15, 5), Optimizer(deadline=12)
    whole = evolve(portfolio, correlation=written_out(portfolio.correlation))
    assert schedule(portfolio, optimizer).total_cost == approx(
        schedule(whole, optimizer).total_cost
    )


@pytest.mark.parametrize("run", [Optimizer().solve, lambda p: schedule(p, Optimizer(deadline=2))])
def test_no_bond_by_bond_array_is_built(run):
    count = 4000
    run(book(20, 6, short_share=0))  # so that imports are not counted
    portfolio = book(count, 6, short_share=0)
    tracemalloc.start()
    try:
        run(portfolio)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < 8 * count**2 / 4


def test_groups_by_name_equal_groups_by_number():
    assert GroupFactors(["Ford", "GM", "Ford"], [0.5] * 3) == GroupFactors([3, 8, 3], [[0.5]] * 3)


@pytest.mark.parametrize(
    ("groups", "loadings"),
    [
        (["A"], [0.1, 0.1]),
        (["A", "A"], [0.1]),
        (["A", None], [0.1, 0.1]),
        ("AA", [0.1, 0.1]),
        (["A", "A"], [0.9, 0.1]),
        (["A", "A"], [np.nan, 0.1]),
        (["A", "A"], [[0.1], [0.1, 0.2]]),
        (["A", "A"], 0.1),
    ],
)
def test_bad_groups_are_refused(groups, loadings):
    with pytest.raises(InputError):
        FactorCorrelation([[0.6], [0.6]], grouped=GroupFactors(groups, loadings))
