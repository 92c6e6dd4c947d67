import itertools
import re
from datetime import date

import numpy as np
import pytest
from attrs import evolve
from pytest import approx

from liquidity import InfeasibleError, InputError, Optimizer, Penalty
from liquidity.fund import Fund, Terms, classify, redeem
from liquidity.schedules import SaleTerms, blotter, sale_curve, schedule, sell
from tests.support.books import credit_book, small_fund
from tests.support.convex import SaleReference

pytestmark = pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
WEEK, BOOK = Optimizer(deadline=5), credit_book(60, 2, short_share=0, scale=5)
FIFTH = SaleTerms(redemption=0.2)


def shares_of(sale):
    return np.array([np.array(p.trades) / p.face for p in sale.positions])


def raised(sale):
    return sum(
        p.sold * b.price / 100
        for p, b in zip(sale.positions, sale.fund.portfolio.bonds, strict=True)
    )


@pytest.mark.parametrize(
    ("basis_points", "total", "direct"),
    [
        (0, 1_427_915, 765_500),
        (2, 1_190_275, 590_200),
        (5, 1_119_425, 527_800),
        (20, 1_102_680, 494_800),
    ],
)
def test_the_reference_book(basis_points, total, direct):
    """Its totals are from CVXPY, and within 0.005% of their own bounds. The split is rounded."""
    sale = sell(Fund(BOOK), evolve(FIFTH, tracking_error=basis_points / 1e4), WEEK)
    assert (sale.total_cost, sale.direct_cost) == (
        approx(total, rel=5e-5),
        approx(direct, rel=1e-3),
    )
    assert sale.cost_bp == approx(1e4 * total / sale.amount, rel=5e-5)
    assert sale.pro_rata_cost == approx(1_427_915, rel=5e-5)
    assert sale.saving == approx(sale.pro_rata_cost - sale.total_cost)


def seeded(seed):
    random = np.random.default_rng(seed)
    size = int(random.integers(6, 20))
    book = credit_book(size, seed, random.choice([0, 0.15]), 5)
    if (book.faces * [bond.price for bond in book.bonds]).sum() < 0:
        book = evolve(book, faces=-book.faces)
    years, sectors = random.uniform(1, 12, size).round(2), random.integers(2, size=size)
    keep = [name for name in ("duration", "sector") if random.random() < 0.4]
    terms = SaleTerms(
        redemption=random.choice([0.03, 0.2, 0.5]),
        tracking_error=random.choice([2e-4, 1e-3, 1e-2]),
        keep=keep,
        max_weight_shift=random.choice([None, None, 0.01, 0.1]),
        do_not_sell=book.ids[: random.choice([0, 0, 1])],
    )
    optimizer = Optimizer(
        penalty=Penalty(random.choice([0, 0.5, 2])),
        deadline=random.choice([1, 2.5, 6]),
        max_participation=random.choice([None, None, 3]),
        min_days=random.choice([None, None, 3]),
    )
    caps = (optimizer.max_participation or np.inf) * np.array([b.adv for b in book.bonds])
    peer = SaleReference(
        book,
        terms.redemption,
        terms.tracking_error,
        kept=[{"duration": years, "sector": sectors}[name] for name in keep],
        shift=terms.max_weight_shift,
        locked=terms.do_not_sell,
        gamma=optimizer.penalty.gamma,
        deadline=optimizer.deadline,
        fastest=np.minimum(caps / np.abs(book.faces), 1 / (optimizer.min_days or 1e-9)),
    )
    tags = {"duration": years, "sector": [f"S{number}" for number in sectors]}
    return Fund(book, cash=0, tags=tags), terms, optimizer, peer


@pytest.mark.parametrize("seed", range(24))
def test_no_dearer_than_cvxpy_and_refused_only_where_it_finds_none(seed):
    fund, terms, optimizer, peer = seeded(seed)
    if (theirs := peer.solve(pieces=60)) is None:
        with pytest.raises(InfeasibleError):
            sell(fund, terms, optimizer)
        return
    sale = sell(fund, terms, optimizer)
    shares = shares_of(sale)
    assert peer.cost(shares) == approx(sale.total_cost, rel=1e-9)
    assert sale.lower_bound <= peer.cost(theirs) * (1 + 1e-6)
    assert sale.total_cost <= peer.cost(theirs) * (1 + 1e-4)
    assert 0 <= sale.gap < 1e-3

    apart = terms.redemption - shares.sum(axis=1)
    assert shares.min() >= 0
    assert shares.sum(axis=1).max() <= 1 + 1e-9
    assert (shares <= peer.fastest[:, None] * peer.open * (1 + 1e-9)).all()
    assert not shares[peer.locked].any()
    assert [peer.weights * numbers @ apart for numbers in (1, *peer.kept)] == approx(
        [0] * (1 + len(peer.kept)), abs=1e-7
    )
    assert sale.tracking_error == approx(peer.tracking_error(shares), abs=1e-12)
    assert sale.tracking_error <= terms.tracking_error * (1 + 1e-9)
    assert sale.weight_shift == approx(np.abs(peer.weights * apart).sum() / 2)
    assert sale.weight_shift <= (terms.max_weight_shift or np.inf) * (1 + 1e-9)


@pytest.mark.parametrize("change", [{"tracking_error": 0}, {"max_weight_shift": 0}])
def test_with_no_room_it_is_the_schedule_of_a_slice(change):
    sale = sell(Fund(BOOK), evolve(FIFTH, **change), WEEK)
    assert [p.sold for p in sale.positions] == approx(0.2 * BOOK.faces)
    assert sale.total_cost == approx(
        schedule(evolve(BOOK, faces=0.2 * BOOK.faces), WEEK).total_cost
    )
    assert sale.saving == 0


def test_the_cash_and_the_positions_both_pay_for_what_is_unmodelled():
    fund = small_fund([6e7, 3e7], [3e7, 2e7], cash=6e6, unmodelled=4e6)
    sale = sell(fund, SaleTerms(amount=1e7, tracking_error=0), WEEK)
    assert (sale.redemption, sale.from_cash, raised(sale)) == approx(
        (0.1, 1e7 * 6 / 96, 1e7 * 90 / 96)
    )
    assert sale.after.net_assets == approx(9e7)
    # The unmodelled 4 grows from a hundredth to a ninetieth each, and the rest gives up as much.
    assert sale.weight_shift == approx(4 / 90 - 4 / 100)


def test_the_shift_is_that_of_redeem():
    fund = small_fund([6e7, 3e7], [3e8, 1e3])
    met = redeem(fund, Terms(redemption=0.1, policy="waterfall"))
    sale = sell(fund, SaleTerms(redemption=0.1, tracking_error=1, do_not_sell="B2"), WEEK)
    assert sale.weight_shift == approx(met.weight_shift, rel=1e-3)


def test_fairness_is_that_of_the_fund_that_stays():
    years = np.linspace(1, 12, 60)
    sale = sell(Fund(BOOK, cash=1e7, tags={"Duration": years}), evolve(FIFTH, tracking_error=2e-3))
    left = evolve(BOOK, faces=np.round([p.face - p.sold for p in sale.positions], 3))
    classed, values = (
        classify(Fund(left, cash=8e6)),
        left.faces * [b.price / 100 for b in left.bonds],
    )
    assert sale.after.illiquid_share == approx(classed.illiquid_share)
    assert [b.share for b in sale.after.profile] == approx([b.share for b in classed.profile])
    assert sale.after.duration == approx(values @ years / (values.sum() + 8e6))
    assert sale.pro_rata.duration == approx(sale.before.duration)
    assert sale.after.illiquid_share > sale.pro_rata.illiquid_share


def test_the_curve_falls_from_pro_rata_until_the_limit_is_idle():
    points = sale_curve(sell(Fund(BOOK), FIFTH, WEEK))
    costs = [point.total_cost for point in points]
    assert [point.tracking_limit for point in points] == [0, 1e-4, 2e-4, 5e-4, 1e-3, 2e-3]
    assert costs == sorted(costs, reverse=True)
    assert costs[2:] == approx([1_190_275, 1_119_425, costs[4], 1_102_680], rel=5e-5)


@pytest.mark.parametrize("seed", range(4))
def test_a_least_trade_is_kept_and_is_near_the_best_of_every_choice(seed):
    fund = Fund(credit_book(6, seed, short_share=0, scale=3))
    terms = SaleTerms(redemption=0.15, tracking_error=3e-3, min_trade=3e6)
    sale = sell(fund, terms, WEEK)
    assert all(p.sold == 0 or p.sold >= 3e6 * (1 - 1e-9) for p in sale.positions)
    assert raised(sale) == approx(sale.amount)
    assert sale.tracking_error <= 3e-3
    assert sale.min_trade_cost == approx(sale.total_cost - sale.lower_bound)

    peer, costs = SaleReference(fund.portfolio, 0.15, 3e-3, deadline=5), []
    for count in range(1, 4):
        for chosen in itertools.combinations(range(6), count):
            peer.locked = [row for row in range(6) if row not in chosen]
            peer.least = np.isin(range(6), chosen) * 3e6 / fund.portfolio.faces
            if peer.least.max() <= 1 and (trades := peer.solve(pieces=8)) is not None:
                costs.append(peer.cost(trades))
    assert sale.total_cost <= 1.05 * min(costs)


@pytest.mark.parametrize("short_share", [0, 0.2])
def test_the_blotter_raises_enough_in_whole_lots(short_share):
    book = credit_book(60, 2, short_share, 5)
    sale = sell(Fund(book, cash=0), evolve(FIFTH, min_trade=1_050_000), WEEK)
    sold = dict.fromkeys(book.ids, 0.0)
    for order in blotter(sale, date(2027, 1, 4), lot=1e5).orders:
        sold[order.id] += order.face if order.side == "sell" else -order.face
    cash = sum(sold[bond.id] * bond.price / 100 for bond in book.bonds)
    assert 0 <= cash - sale.amount < 1.3e5
    for position in sale.positions:
        face = sold[position.id]
        assert abs(face - position.sold) < 1e5
        assert face == approx(position.face) or (face % 1e5 == 0 and not 0 < abs(face) < 1.05e6)


def test_too_much_for_the_time_gives_the_most_and_the_earliest_deadline():
    fund, slow = small_fund([2e6, 9.8e7], [1e7, 4e6]), Optimizer(deadline=5, max_participation=0.25)
    with pytest.raises(InfeasibleError, match=r"the most is 7,000,000, or 7.00% of") as caught:
        sell(fund, SaleTerms(redemption=0.1), slow)
    assert caught.value.earliest_deadline == approx(8)  # 2 of the first, and 1 a day of the second
    loose = SaleTerms(redemption=0.1, tracking_error=1)
    assert raised(sell(fund, loose, evolve(slow, deadline=8))) == approx(1e7)
    assert raised(sell(fund, evolve(loose, redemption=0.07), slow)) == approx(7e6)


def test_a_tracking_error_that_conflicts_is_named_with_the_least_that_would_do():
    fund, terms = small_fund([5e7, 5e7], [1e7, 1e7]), SaleTerms(redemption=0.1, do_not_sell=["B2"])
    with pytest.raises(InfeasibleError, match="5bp conflicts with do_not_sell") as caught:
        sell(fund, terms, WEEK)
    least = float(re.search(r"about ([\d.]+)bp", str(caught.value))[1]) / 1e4
    assert least == approx(5e6 * 0.07 * (2 - 2 * 0.3) ** 0.5 / 9e7, rel=0.01)
    assert raised(sell(fund, evolve(terms, tracking_error=least), WEEK)) == approx(1e7)


def test_a_group_too_small_for_the_least_trade_is_named():
    fund = small_fund([5e7, 5e7, 2e6, 2e6], [1e7] * 4, tags={"sector": list("AABB")})
    with pytest.raises(InfeasibleError, match=r"keep sector: .* B3, B4 in all.* below 400,000"):
        sell(fund, SaleTerms(redemption=0.1, keep="sector", min_trade=1e6), WEEK)


def test_only_the_limits_that_conflict_are_named():
    tags = {"sector": "ABB", "rating": "XXX"}
    fund = small_fund(
        [5e7, 5e7, 1e7], [1e7] * 3, tags={name: list(each) for name, each in tags.items()}
    )
    terms = SaleTerms(redemption=0.1, keep="rating, sector", do_not_sell="B1", max_weight_shift=0.5)
    with pytest.raises(InfeasibleError, match=r"within do_not_sell and keep sector\. "):
        sell(fund, terms, evolve(WEEK, max_participation=1))


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ({}, "No amount to raise"),
        ({"redemption": 0.1, "amount": 5}, "Both redemption and amount"),
        ({"redemption": 1}, "no fund would stay"),
        ({"amount": 2e8}, "no fund would stay"),
        ({"amount": 1e6, "tracking_error": -1}, "tracking_error is -1"),
        ({"amount": 1e6, "keep": "colour"}, "keep names 'colour', which no position has"),
        ({"amount": 1e6, "keep": "duration"}, "no plain number for B2"),
        ({"amount": 1e6, "do_not_sell": ["X"]}, "do_not_sell has X"),
    ],
)
def test_refusals(terms, message):
    with pytest.raises(InputError, match=message):
        sell(small_fund([5e7, 5e7], [1e7, 1e7], tags={"duration": [4, None]}), SaleTerms(**terms))


def test_what_is_on_repo_is_not_sold():
    free = sell(Fund(BOOK), loose := evolve(FIFTH, tracking_error=0.01), WEEK)
    first, second = np.argsort(-shares_of(free).sum(axis=1))[:2]
    on_repo = np.zeros(60)
    on_repo[[first, second]] = 1, 0.9
    sale = sell(Fund(BOOK, repo_shares=on_repo.tolist()), loose, WEEK)
    assert shares_of(sale).sum(axis=1)[[first, second]] == approx([0, 0.1], abs=1e-4)
    assert raised(sale) == approx(sale.amount)
    pro_rata = shares_of(sell(sale.fund, evolve(FIFTH, tracking_error=0), WEEK)).sum(axis=1)
    assert pro_rata[[first, second]] == approx([0, 0.1 * np.median(pro_rata)])


def test_a_deadline_past_the_limit_is_refused():
    with pytest.raises(InputError, match="100,000 trading days, and a sale's limit is 10,000"):
        sell(Fund(BOOK), FIFTH, Optimizer(deadline=100_000))


@pytest.mark.parametrize("amount", [1e-3, 1e-308])
def test_an_amount_that_is_lost_in_rounding_is_refused(amount):
    with pytest.raises(InputError, match="too little to raise"):
        sell(Fund(BOOK), SaleTerms(amount=amount), WEEK)
