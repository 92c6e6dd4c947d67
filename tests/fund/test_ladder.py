"""The cash ladder, against a worked case, a ladder kept by hand, and `redeem`."""

from types import SimpleNamespace

import numpy as np
import pytest
from attrs import asdict, evolve
from pytest import approx

from liquidity import Bond, ImpactModel, InputError, Optimizer, Portfolio
from liquidity.fund import (
    HISTORICAL_SCENARIOS,
    POLICIES,
    Fund,
    Investor,
    Liabilities,
    Scenario,
    Shock,
    Terms,
    cashflow,
    redeem,
)
from liquidity.inputs.examples import EXAMPLES
from liquidity.io import read_fund
from tests.pricing.samples import fund_of, position, treasury
from tests.support import codes, treasurer
from tests.support.books import small_fund, synthetic_book

FREE = Optimizer(ImpactModel(alpha=1e24))
AT_CAPACITY = ("pro-rata", "lockstep", "waterfall")


def column(ladder, name):
    return [getattr(day, name) for day in ladder.days]


def costless(faces, advs, **details):
    bonds = [Bond(f"B{n}", adv, 0.07, bid_ask=0) for n, adv in enumerate(advs)]
    return Fund(Portfolio(bonds, faces, 0.3), **details)


def of_100(redemption=0.25, horizon=6, cash=0, **tools):
    """A fund of 100 that can sell 5 a day, each settling on the next day."""
    fund, terms = (
        costless([100 - cash], [20], cash=cash),
        Terms(redemption=redemption, horizon=horizon),
    )
    return cashflow(fund, None, terms, Liabilities(**tools), FREE)


def test_the_worked_case_of_a_gate():
    gated = of_100(gate=0.1)
    assert column(gated, "dealt") == approx([10, 9, 6, 0, 0, 0])
    assert column(gated, "paid") == approx([0, 0, 10, 9, 6, 0])
    assert column(gated, "queue") == approx([15, 6, 0, 0, 0, 0])
    assert (gated.first_shortfall_day, gated.peak_shortfall) == (4, approx(5))
    ungated = of_100()
    assert column(ungated, "paid") == approx([0, 0, 25, 0, 0, 0])
    assert column(ungated, "balance") == approx([0, 5, -15, -10, -5, 0])
    assert (ungated.first_shortfall_day, ungated.peak_shortfall) == (3, approx(15))


@pytest.mark.parametrize(
    ("tools", "paid"),
    [
        ({"notice_days": 3}, [0, 0, 0, 0, 0, 25]),
        ({"payment_lag": 0}, [25, 0, 0, 0, 0, 0]),
        ({"swing": 0.04}, [0, 0, 24, 0, 0, 0]),
        ({"levy": 0.04, "swing_cap": 0.02}, [0, 0, 24.5, 0, 0, 0]),
        ({"swing": 0.04, "swing_threshold": 0.25}, [0, 0, 25, 0, 0, 0]),
        ({"in_kind": 0.4}, [0, 0, 15, 0, 0, 0]),
        ({"gate": 0.1, "gate_cancels": True}, [0, 0, 10, 0, 0, 0]),
        ({"gate": 0.1, "dealing_interval": 3}, [0, 0, 10, 0, 0, 9]),
        ({"redemption_days": 2}, [0, 0, 12.5, 12.5, 0, 0]),
    ],
)
def test_each_tool_changes_what_is_paid(tools, paid):
    assert column(of_100(**tools), "paid") == approx(paid)


def test_a_credit_line_is_drawn_last_and_repaid_first():
    ladder = of_100(credit_line=12)
    assert column(ladder, "credit") == approx([0, 0, 12, -2, -5, -5])
    assert column(ladder, "balance") == approx([0, 5, -3, 0, 0, 0])
    assert ladder.peak_credit == approx(12)


def test_what_is_unpaid_at_the_horizon_is_shown():
    ladder = of_100(horizon=2, gate=0.1)
    assert (ladder.unpaid, ladder.days[-1].queue) == approx((25, 6))
    assert (ladder.first_shortfall_day, ladder.later_shortfall_day) == (None, 4)
    assert "25 is unpaid, and orders of 6 are not yet dealt" in str(ladder.notes)
    assert "runs short on day 4" in str(ladder.notes)


@pytest.mark.parametrize(
    ("advs", "lags", "shortfall", "named"),
    [
        ([400, 400], [1, 9], 4, ["B1"]),
        ([400, 400], [1, 2], 0, []),
        ([400, 400], [9, 9], 20, []),  # Nothing else would settle sooner.
        ([20, 400], [1, 9], 10, []),  # The first's pace explains more of it.
    ],
)
def test_a_shortfall_that_waits_on_a_slow_settlement_names_the_position(
    advs, lags, shortfall, named
):
    """A fifth of 80 and of 20 is sold, for a payment on day 3."""
    fund = costless([80, 20], advs, cash=0, settlement_lags=lags)
    ladder = cashflow(fund, None, Terms(redemption=0.2), Liabilities(), FREE)
    assert ladder.peak_shortfall == approx(shortfall)
    assert [id for note in ladder.notes if "yet to settle" in note for id in note.ids] == named


def random_tools(random):
    def maybe(high):
        return random.uniform(0.02 * high, high) * (random.random() < 0.5)

    return SimpleNamespace(
        redemption_days=int(random.integers(1, 5)),
        notice_days=int(random.integers(3)),
        dealing_interval=int(random.integers(1, 4)),
        payment_lag=int(random.integers(4)),
        gate=maybe(0.2) or None,
        gate_cancels=bool(random.random() < 0.3),
        swing=maybe(0.03),
        swing_threshold=maybe(0.1),
        in_kind=maybe(0.5),
        credit_line=maybe(1e7),
        explicit_cost=maybe(1e-3),
    )


@pytest.mark.parametrize("seed", range(60))
def test_it_agrees_with_a_ladder_that_is_kept_by_hand(seed):
    random, policy = np.random.default_rng(seed), POLICIES[seed % 3]
    tools, count = random_tools(random), random.integers(1, 6)
    faces, advs = random.uniform(5e6, 4e7, count), random.uniform(1e6, 2e7, count)
    prices, spreads = random.uniform(70, 120, count), random.uniform(0, 0.01, count)
    lags, on_repo = random.integers(4, size=count), random.uniform(0, 0.5, count) * (seed % 2)
    cash, fall, haircut = random.uniform(0, 5e6), random.uniform(0.8, 1), random.uniform(0, 0.1)
    shares, notices = random.dirichlet(np.ones(4)), random.integers(6, size=4)
    redemption, repo = random.uniform(0.01, 0.3), 0.9 * float(on_repo @ (faces * prices / 100))

    markets = enumerate(zip(advs, prices, spreads, strict=True))
    bonds = [Bond(f"B{n}", adv, 0.07, price, spread) for n, (adv, price, spread) in markets]
    owed = {"repo": repo, "repo_shares": on_repo, "unmodelled": -repo} if repo else {}
    fund = Fund(Portfolio(bonds, faces, 0.3), cash=cash, settlement_lags=lags, **owed)
    investors = [Investor(f"I{n}", share=shares[n], notice_days=notices[n]) for n in range(4)]
    found = cashflow(
        fund,
        Scenario("Fall", Shock(price=fall), haircut=haircut),
        Terms(redemption=redemption, policy=policy, horizon=40),
        Liabilities(investors=investors, largest_investors=1, **vars(tools)),
        FREE,
    )

    held = [
        SimpleNamespace(
            before=faces[n] * prices[n] / 100,
            value=faces[n] * prices[n] / 100 * fall,
            capacity=0.25 * advs[n] * prices[n] / 100 * fall,
            cost=spreads[n] / 2 + tools.explicit_cost,
            lag=lags[n],
            on_repo=on_repo[n],
        )
        for n in range(count)
    ]
    leaving = np.where(shares == shares.max(), 1, redemption) * shares
    pairs = list(zip(leaving, notices, strict=True))
    expected = treasurer.ladder(held, cash, repo, haircut, pairs, tools, policy)[:40]
    for name in expected[0]:
        assert column(found, name) == approx([row[name] for row in expected], abs=0.1), name
    short = [day for day, row in enumerate(expected, start=1) if row["balance"] < -0.1]
    assert found.first_shortfall_day == next(iter(short), None)
    assert found.peak_shortfall == approx(max(0, *(-row["balance"] for row in expected)), abs=0.1)


@pytest.fixture(scope="module")
def funds():
    """Three funds: one with derivatives and coupons, one on repo, and one with shorts."""
    with_shorts = Fund(synthetic_book(30, 1, 0.3), cash=2e7)
    return read_fund(EXAMPLES / "export.csv"), read_fund(EXAMPLES / "gilt_fund.csv"), with_shorts


@pytest.mark.parametrize("seed", range(60))
def test_money_is_conserved_on_every_day(funds, seed):
    random = np.random.default_rng(seed)
    fund, tools = funds[seed % 3], vars(random_tools(random))
    scenario = random.choice(HISTORICAL_SCENARIOS) if fund.model else None
    terms = Terms(
        redemption=random.uniform(0.01, 1), policy=str(random.choice(POLICIES)), horizon=50
    )
    buffer = random.uniform(0, 5e6) * (seed % 2)
    ladder = cashflow(fund, scenario, terms, Liabilities(cash_buffer=buffer, **tools))
    balance, drawn = ladder.opening_cash, 0
    for day in ladder.days:
        balance += day.sales + day.money_funds + day.income + day.credit
        balance -= day.paid + day.margin + day.buy_backs + day.costs
        drawn += day.credit
        assert day.balance == approx(balance, abs=0.1)
        assert -0.1 <= drawn <= tools["credit_line"] + 0.1
        assert (
            min(v for n, v in asdict(day).items() if n not in ("income", "credit", "balance")) >= 0
        )

    ordered, dealt = ladder.redemption * ladder.net_assets, sum(column(ladder, "dealt"))
    assert sum(column(ladder, "orders")) == approx(ordered)
    assert dealt + ladder.cancelled + ladder.days[-1].queue == approx(ordered)
    if not ladder.days[-1].queue:
        settled = sum(column(ladder, "paid")) + ladder.unpaid + ladder.retained + ladder.in_kind
        assert settled == approx(dealt)


@pytest.mark.parametrize("policy", AT_CAPACITY)
@pytest.mark.parametrize("seed", range(10))
def test_with_no_lags_costs_or_tools_it_agrees_with_redeem(policy, seed):
    """`redeem` holds back the stayers' share of the cash, so only a waterfall has any here."""
    random = np.random.default_rng(seed)
    faces, advs = random.uniform(5e6, 4e7, 6), random.uniform(1e6, 8e6, 6)
    cash = random.uniform(0, 1e7) * (policy == "waterfall")
    if seed % 2 and policy != "lockstep":
        faces[0], advs[0], cash = -faces[0] / 4, 1e12, cash + faces[0] / 8
    fund = costless(faces, advs, cash=cash, unmodelled=1e6)
    terms = Terms(redemption=random.uniform(0.2, 0.5), policy=policy, horizon=30, settlement_lag=0)
    met = redeem(fund, terms, FREE)
    ladder = cashflow(fund, None, terms, Liabilities(payment_lag=0), FREE)
    lacking = [max(1 - coverage, 0) * met.need for coverage in met.coverage]
    assert [max(-balance, 0) for balance in column(ladder, "balance")] == approx(lacking, abs=0.1)
    assert lacking[0] > 0


@pytest.mark.parametrize("policy", AT_CAPACITY)
def test_redeem_holds_back_what_is_on_repo_as_the_ladder_does(policy):
    """Of net assets of 100, the free bonds are 40 that sell 10 a day, and 60 that sell 2."""
    fund = costless([200, 60, 90], [40, 8, 400], cash=0, unmodelled=-250)
    pledged = evolve(fund, repo=250, repo_shares=[0.8, None, 1])
    terms = Terms(redemption=0.5, policy=policy, horizon=20, settlement_lag=0)
    met = redeem(pledged, terms, FREE)
    raised = {"waterfall": 24, "pro-rata": 24, "lockstep": 2 * 100 / 30}[policy]
    assert (met.coverage[1], met.positions[2].traded) == approx((raised / 50, 0))
    ladder = cashflow(pledged, None, terms, Liabilities(payment_lag=0), FREE)
    lacking = [max(1 - coverage, 0) * 50 for coverage in met.coverage]
    assert [max(-balance, 0) for balance in column(ladder, "balance")] == approx(lacking, abs=1e-3)
    assumed = redeem(evolve(fund, repo=250), terms)
    assert "repo_collateral_assumed" in codes(assumed)
    assert sum(trade.traded for trade in assumed.positions) == approx(50)


def test_a_later_shortfall_is_looked_for_only_while_orders_are_unpaid():
    """The short's coupon falls due months after the last payment, when nothing is being sold."""
    long, short = position("L", "corporate", 4.9, 0.0), position("S", "corporate", 5.3, 0.08)
    fund = fund_of((long, 2e6), (short, -1e6), cash=0)
    by_horizon = {
        days: cashflow(fund, None, Terms(redemption=0.01, policy="pro-rata", horizon=days))
        for days in (5, 200)
    }
    assert by_horizon[5].later_shortfall_day is None
    assert by_horizon[200].first_shortfall_day > 50


def test_coupons_and_maturities_come_on_their_days():
    """From Monday 16 June, with the 19th a holiday, day 3 is the 20th and day 10 is 1 July."""
    bond, bill = position("B", "corporate", 1 + 4 / 365.25, 0.06), treasury("T", 15 / 365.25)
    fund = fund_of(
        (bond, 2e6), (bill, 1e6), (position("M", "money_fund", price=100), 5e5), cash=9e6
    )
    ladder = cashflow(fund, None, Terms(redemption=0.01, policy="waterfall", horizon=12))
    assert {day.day: day.income for day in ladder.days if day.income} == approx(
        {3: 6e4, 10: 1.02e6}
    )
    assert column(ladder, "money_funds")[:3] == [0, 5e5, 0]


def test_dilution_is_the_cost_of_the_sales_over_those_who_stay():
    """20 is paid from a sale of 20 / 0.999, at a cost of 10 bp. A swing of 10 bp meets that."""
    fund, terms = small_fund([1e8], [1e12], cash=0), Terms(redemption=0.2)
    ladder = cashflow(fund, None, terms, Liabilities(swing=0.001), FREE)
    assert ladder.unswung_dilution_bp == approx(1e4 * 20 / 0.999 * 0.001 / 80)
    assert ladder.dilution_bp == approx(0, abs=1e-9)
    assert cashflow(fund, None, evolve(terms, redemption=1)).dilution_bp is None


@pytest.mark.parametrize(
    ("tools", "message"),
    [
        ({"gate": 0}, "gate is 0"),
        ({"payment_lag": -1}, "payment_lag is -1"),
        ({"notice_days": 1.5}, "notice_days is 1.5"),
        ({"in_kind": 40}, "in_kind is 40"),
        ({"swing": 0.01, "levy": 0.01}, "Both swing and levy"),
        ({"largest_investors": 2}, "needs the fund's investors"),
        ({"cash_buffer": 101}, "saleable bonds are worth 100"),
    ],
)
def test_impossible_terms_are_refused(tools, message):
    with pytest.raises(InputError, match=message):
        of_100(**tools)
