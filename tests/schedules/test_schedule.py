import numpy as np
import pytest
from attrs import evolve
from pytest import approx
from scipy.optimize import minimize_scalar

from liquidity import Bond, InfeasibleError, InputError, Optimizer, Penalty, Portfolio, SolverError
from liquidity.schedules import frontier, schedule
from liquidity.schedules.rows import ScheduleRows
from liquidity.solver import latent_book
from liquidity.solver.daily import optimum
from liquidity.solver.daily.bound import lower_bound
from tests.support.books import hedge, paper_book, synthetic_book, with_matrix
from tests.support.convex import DailyReference, shares_of


@pytest.mark.parametrize(
    ("deadline", "best_known", "constant"),
    [(100, 1_429_131, 1_571_963), (10, 1_486_112, 1_593_063), (5, 1_652_792, 1_718_183)],
)
def test_the_papers_book(deadline, best_known, constant):
    """The best known costs are given to the unit."""
    found = schedule(paper_book(), Optimizer(deadline=deadline))
    assert (found.total_cost, found.constant_rate_cost) == approx((best_known, constant), abs=1)
    assert found.lower_bound <= found.total_cost <= found.lower_bound * (1 + 1e-6)
    assert found.total_cost == approx(
        DailyReference(paper_book(), 0.5, deadline).cost(shares_of(found))
    )
    assert found.saving == found.constant_rate_cost - found.total_cost
    assert sum(position.total_cost for position in found.positions) == approx(found.total_cost)


CASES = {
    "factors": (synthetic_book(15, 1), {"deadline": 12}),
    "dense, with a short last day": (with_matrix(synthetic_book(8, 2)), {"deadline": 3.4}),
    "close hedges": (evolve(synthetic_book(14, 3), correlation=0.97), {"deadline": 15}),
    "long only": (synthetic_book(6, 4, short_share=0), {"deadline": 6, "gamma": 3}),
    "min_days": (synthetic_book(6, 5), {"deadline": 8, "min_days": 3.5}),
    "max_participation": (hedge(0.8), {"deadline": 12, "max_participation": 1}),
    "no room": (hedge(0.8), {"deadline": 9, "max_participation": 1}),
    "own deadlines": (evolve(synthetic_book(4, 6), deadlines=[1, 2.5, None, 4]), {"deadline": 9}),
    "no spread": (hedge(0.5, bid_ask=0), {"deadline": 10}),
}


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")  # Its answer is priced exactly.
@pytest.mark.parametrize("case", CASES)
def test_no_dearer_than_cvxpy_and_the_bound_is_below_it(case):
    book, settings = CASES[case][0], dict(CASES[case][1])
    gamma = settings.pop("gamma", 0.5)
    found = schedule(book, Optimizer(penalty=Penalty(gamma), **settings))
    advs = np.array([bond.adv for bond in book.bonds])
    fastest = np.minimum(
        settings.get("max_participation", np.inf) * advs / abs(book.faces),
        1 / settings.get("min_days", 1e-9),
    )
    peer, shares = DailyReference(book, gamma, settings["deadline"], fastest), shares_of(found)
    theirs = peer.cost(peer.solve(pieces=60))
    # Their solver keeps the constraints to about 1e-8, and their chords lose up to 1e-3.
    assert found.lower_bound <= theirs * (1 + 1e-7)
    assert theirs * (1 - 1e-3) <= found.total_cost <= theirs * (1 + 1e-6)
    assert found.total_cost == approx(peer.cost(shares))
    assert shares.min() >= 0
    assert shares.sum(axis=1) == approx(1, abs=1e-12)
    assert (shares <= (fastest[:, None] * peer.open)[:, : shares.shape[1]] * (1 + 1e-9)).all()


def test_one_bond_over_two_days_against_a_line_search():
    book = Portfolio([Bond("A", 3e6, 0.1)], [20e6], 0)
    peer = DailyReference(book, deadline=2)
    best = minimize_scalar(lambda x: peer.cost(np.array([[x, 1 - x]])), bounds=(0, 1))
    found = schedule(book, Optimizer(deadline=2))
    assert found.positions[0].trades[0] / 20e6 == approx(best.x, abs=1e-4)
    assert found.lower_bound <= best.fun
    assert best.fun == approx(found.total_cost)


@pytest.mark.parametrize("seed", range(8))
def test_the_bound_holds_from_any_schedule_however_poor_or_short(seed):
    random, book = np.random.default_rng(seed), synthetic_book(7, seed)
    optimizer = Optimizer(penalty=Penalty(1), deadline=30.5, min_days=[None, 2][seed % 2])
    best = schedule(book, optimizer).total_cost
    for days in (2, 5, 30):
        problem = ScheduleRows(book, optimizer).problem(days, gamma=1)
        for _ in range(5):
            trades = random.dirichlet(np.full(days, 0.3), size=7)
            assert 0 <= lower_bound(problem, trades, random.choice([0, 1e8])) <= best


def test_the_marginal_cost_is_inverted_to_rounding():
    volumes = np.geomspace(1e-20, 1e9, 300)
    move, first, _ = latent_book.move_and_derivatives(volumes)
    assert latent_book.volume_at_margin(move + first) == approx(volumes, rel=1e-9, abs=0)


def test_more_days_are_taken_when_the_first_try_has_too_few(monkeypatch):
    monkeypatch.setattr("liquidity.schedules.daily_schedule._FEW_TRADES", 1)
    monkeypatch.setattr("liquidity.schedules.daily_schedule._DAYS_MULTIPLE", 1)
    found = schedule(paper_book(), Optimizer(deadline=1e5))
    assert found.max_days > Optimizer().solve(paper_book()).max_days + 1
    assert found.total_cost == approx(1_429_131, rel=1e-6)


def test_with_no_risk_to_price_it_finishes_as_soon_as_it_pays_only_the_floor():
    for book, gamma in ((hedge(0.5), 0), (hedge(1.0), 0.5)):
        optimizer = Optimizer(penalty=Penalty(gamma))
        found = schedule(book, optimizer)
        assert found.total_cost == approx(54e6 * 0.001) == found.lower_bound
        assert found.max_days == np.ceil(optimizer.solve(book).max_days)


def test_it_says_when_constant_rates_are_cheaper():
    found = schedule(Portfolio([Bond("A", 1e8, 0.1), Bond("Z", 1e6, 0.1)], [1e5, 0]))
    assert found.saving < 0
    assert "Constant rates are cheaper" in str(found.notes)
    assert [(p.trades, p.days) for p in found.positions] == [((1e5,), 1), ((0,), 0)]


def test_the_order_of_the_rows_changes_nothing():
    book = evolve(synthetic_book(9, 3), correlation=0.4)
    turned = evolve(book, bonds=book.bonds[::-1], faces=book.faces[::-1])
    assert schedule(book).positions == schedule(turned).positions[::-1]


def test_the_frontier_trades_cost_for_risk_and_lies_below_the_three_strategies():
    points = frontier(paper_book(), Optimizer(deadline=15), gammas=[0.1, 0.5, 1, 3])
    assert [point.strategy for point in points[:4]] == [
        "naive",
        "individual",
        "portfolio",
        "schedule",
    ]
    curve = points[3:]
    assert (
        np.diff([p.direct_cost for p in curve]).min()
        > 0
        > np.diff([p.pnl_deviation for p in curve]).max()
    )
    for best in curve:
        assert best.total_cost == approx(best.direct_cost + best.gamma * best.pnl_deviation)
        assert all(
            best.total_cost <= (p.direct_cost + best.gamma * p.pnl_deviation) * (1 + 1e-9)
            for p in points
        )


def test_refusals(monkeypatch):
    class Own:
        def price_move(self, bond, volume):
            return 0.001 * (volume / bond.adv) ** 0.5

    with pytest.raises(InputError, match="proof holds only for ImpactModel"):
        schedule(hedge(0.5), Optimizer(impact=Own()))
    with pytest.raises(InfeasibleError):
        schedule(hedge(0.5), Optimizer(deadline=5, max_participation=1))
    with pytest.raises(InputError, match="nothing to schedule"):
        schedule(evolve(hedge(0.5), faces=[0, 0]))
    with pytest.raises(InputError, match="Give a deadline of 1,500,000 days or less"):
        schedule(hedge(0.5), Optimizer(deadline=1e7, min_days=1e7))
    monkeypatch.setattr(optimum, "_MAX_STEPS", 0)
    monkeypatch.setattr(optimum, "_MAX_STEPS_TOGETHER", 1)
    with pytest.raises(SolverError, match="could not be proven"):
        schedule(paper_book())
