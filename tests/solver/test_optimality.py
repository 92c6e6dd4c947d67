"""The solver's answers against searches that share none of its code."""

import numpy as np
import pytest
from attrs import evolve
from scipy.optimize import minimize

from liquidity import Optimizer, Penalty, SolverError
from liquidity.solver import descent, joint, search
from tests.support.books import TOLERANCE, hedge, paper_book, synthetic_book
from tests.support.reference import Reference


def brute_force(reference, shortest, longest, points):
    axes = np.geomspace(shortest, longest, points).T
    return reference.cost(np.stack(np.meshgrid(*axes), axis=-1)).min()


@pytest.mark.parametrize("seed", range(12))
def test_small_books_against_brute_force(seed):
    size, points = [(2, 300), (3, 50)][seed % 2]
    book = evolve(synthetic_book(size, seed, 0.5), correlation=[0.95, 0.6, -0.4][seed % 3])
    least = brute_force(Reference(book), [0.01] * size, [100] * size, points)
    plan = Optimizer().solve(book)
    assert Reference(book).cost(plan.days) <= least * (1 + 1e-9)


@pytest.mark.parametrize("seed", range(4))
def test_constrained_books_against_brute_force(seed):
    book = evolve(synthetic_book(3, seed, 0.5), correlation=0.8)
    shortest = np.maximum(Reference(book).naive_days / 0.5, 1)
    longest = shortest * [1.2, 3, 10]
    optimizer = Optimizer(deadline=1000, min_days=1, max_participation=0.5)
    plan = optimizer.solve(evolve(book, deadlines=longest))
    assert ((shortest <= plan.days) & (plan.days <= longest)).all()
    assert plan.total_cost <= brute_force(Reference(book), shortest, longest, 40) * (1 + 1e-9)


@pytest.mark.parametrize(("size", "seed"), [(8, 11), (15, 12), (25, 13), (40, 14), (60, 15)])
def test_against_a_multi_start_search(size, seed):
    book = synthetic_book(size, seed)
    assert Optimizer().solve(book).total_cost <= Reference(book).multi_start(6) * (1 + TOLERANCE)


@pytest.mark.parametrize("gamma", [0.5, 100])
@pytest.mark.parametrize(("correlation", "face"), [(1, -27.03e6), (0.999999, -27e6)])
def test_a_nearly_perfect_hedge_is_followed_to_the_end_of_its_narrow_valley(
    gamma, correlation, face
):
    book = hedge(correlation, bid_ask=0, second_face=face)
    plan = Optimizer(penalty=Penalty(gamma), deadline=1e6).solve(book)
    reference = Reference(book, gamma)
    found = minimize(lambda x: np.log(reference.cost(np.exp(x))), [3, 3], method="Nelder-Mead")
    assert plan.total_cost <= np.exp(found.fun) * (1 + 1e-5)


def test_a_solve_that_does_not_converge_is_an_error(monkeypatch):
    for module, name in ((search, "ROUGH"), (joint, "ROUGH"), (joint, "FINE")):
        monkeypatch.setattr(module, name, evolve(getattr(descent, name), max_steps=1))
    with pytest.raises(SolverError, match="still falling"):
        Optimizer().solve(paper_book())
