from datetime import date

import numpy as np
import pytest
from attrs import evolve
from pytest import approx

from liquidity import Bond, InputError, Optimizer, Penalty, Portfolio
from liquidity.schedules import blotter, frontier, schedule
from tests.support.books import credit_book
from tests.support.convex import HedgedReference

BOTH = {"Future": None, "Index": None}


def trades_of(found):
    own = [position.trades for position in found.positions if position.face]
    return np.array([*own, *(hedge.trades for hedge in found.hedges)])


def test_the_reference_book():
    """Its totals are from CVXPY, and within 0.005% of their own bounds."""
    book = credit_book(30, 1, short_share=0, scale=5, with_hedges=True)
    found = schedule(book, Optimizer(deadline=20), hedges=BOTH)
    assert (found.unhedged_cost, found.total_cost) == approx((4_015_550, 3_112_300), rel=5e-5)
    assert found.hedge_saving == approx(found.unhedged_cost - found.total_cost)
    assert found.hedges[0].trades[0] > 0 > found.hedges[0].peak_face  # It is sold first.
    parts = (*found.positions, *found.hedges)
    assert sum(part.direct_cost + part.penalty for part in parts) == approx(found.total_cost)


def seeded(seed):
    random = np.random.default_rng(seed)
    book = credit_book(int(random.integers(2, 14)), seed, random.choice([0, 0.4]), 5, True)
    limits = [random.choice([None, 3e6, 4e7]) for _ in BOTH]
    deadline, gamma = random.choice([2, 4.5, 8]), random.choice([0.2, 0.5, 2])
    slowest = max(abs(f) / bond.adv for f, bond in zip(book.faces, book.bonds, strict=True))
    pace = random.choice([None, 1.3 * slowest / deadline])
    if pace:  # so that the future has a cap that can bind
        book = evolve(
            book, bonds=[*book.bonds[:-2], evolve(book.bonds[-2], adv=5e6 / pace), book.bonds[-1]]
        )
    optimizer = Optimizer(penalty=Penalty(gamma), deadline=deadline, max_participation=pace)
    return book, limits, optimizer


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
@pytest.mark.parametrize("seed", range(10))
def test_no_dearer_than_cvxpy_and_the_bound_is_below_it(seed):
    book, limits, optimizer = seeded(seed)
    found, pace = (
        schedule(book, optimizer, hedges=dict(zip(BOTH, limits, strict=True))),
        optimizer.max_participation,
    )
    peer = HedgedReference(
        book, limits, pace or np.inf, gamma=optimizer.penalty.gamma, deadline=optimizer.deadline
    )
    faces, theirs = trades_of(found), peer.cost(peer.solve(pieces=60))
    assert peer.cost(faces / peer.units[:, None]) == approx(found.total_cost, rel=1e-9)
    assert found.lower_bound <= theirs * (1 + 1e-7)
    assert found.total_cost <= theirs * (1 + 1e-4)
    assert 0 <= found.gap < 1e-4

    assert faces.sum(axis=1) == approx(book.faces, abs=1e-3)
    caps = (pace or np.inf) * np.array([bond.adv for bond in book.bonds])
    assert (np.abs(faces).max(axis=1) <= caps * (1 + 1e-9)).all()
    for hedge, limit in zip(found.hedges, limits, strict=True):
        assert abs(hedge.peak_face) == approx(np.abs(np.cumsum(hedge.trades)).max())
        assert abs(hedge.peak_face) <= (limit or np.inf) * (1 + 1e-9)


@pytest.mark.parametrize(
    ("correlation", "limit", "optimizer"),
    [
        (0, None, Optimizer(deadline=10)),
        (0.9, 0, Optimizer(deadline=10)),
        (0.9, None, Optimizer(deadline=1)),
        (0.9, None, Optimizer(deadline=10, penalty=Penalty(0))),
    ],
)
def test_a_hedge_that_cannot_help_is_left_alone(correlation, limit, optimizer):
    book = Portfolio([Bond("A", 2e6, 0.07), Bond("H", 1e10, 0.06)], [3e7, 0], correlation)
    found = schedule(book, optimizer, hedges={"H": limit})
    assert not any(found.hedges[0].trades)
    assert found.total_cost == approx(schedule(book, optimizer).total_cost, rel=1e-6)


def test_a_perfect_and_free_hedge_leaves_little_but_the_cost_of_the_slowest_pace():
    bonds = [Bond("A", 2e6, 0.07), Bond("H", 1e14, 0.07, bid_ask=0)]
    found = schedule(Portfolio(bonds, [3e7, 0], 1), Optimizer(deadline=10), hedges={"H": None})
    slowest = schedule(Portfolio(bonds[:1], [3e7]), Optimizer(deadline=10, penalty=Penalty(0)))
    # The hedge takes the first day to put on, over which the risk falls evenly to nothing.
    first_day = 0.5 * 3e7 * bonds[0].daily_volatility / 3**0.5
    assert slowest.total_cost < found.total_cost < slowest.total_cost + 1.001 * first_day


def test_a_blotter_trades_whole_contracts_within_the_limit():
    book = credit_book(10, 1, short_share=0, scale=5, with_hedges=True)
    found = schedule(book, Optimizer(deadline=10), hedges={"Future": 10_270_000})
    orders = blotter(found, date(2027, 1, 4), lot=[*[1000] * 10, 1e5, 1000]).orders
    sales = [o.face * (1 if o.side == "sell" else -1) for o in orders if o.id == "Future"]
    assert np.cumsum(sales).max() == 10_200_000
    assert (sum(sales), {sale % 1e5 for sale in sales}) == (0, {0})


def test_the_frontier_uses_them():
    book, optimizer = credit_book(10, 1, 0, 5, with_hedges=True), Optimizer(deadline=10)
    point = frontier(book, optimizer, gammas=[0.5], hedges=BOTH)[-1]
    assert point.total_cost == approx(schedule(book, optimizer, hedges=BOTH).total_cost, rel=1e-5)


@pytest.mark.parametrize(
    ("correlation", "hedges", "message"),
    [
        (None, {"H": None}, "no correlation for the hedge H"),
        (0.5, {"A": None}, "no bond with a face of 0 for the hedge A"),
        (0.5, {"X": None}, "no bond with a face of 0 for the hedge X"),
        (0.5, {"H": -1}, "Hedge H: limit is -1"),
        (0.5, ["H"], "Give each id with its limit"),
    ],
)
def test_refusals(correlation, hedges, message):
    book = Portfolio([Bond("A", 2e6, 0.07), Bond("H", 1e10, 0.06)], [3e7, 0], correlation)
    with pytest.raises(InputError, match=message):
        schedule(book, hedges=hedges)
