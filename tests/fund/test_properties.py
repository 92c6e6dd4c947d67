"""What must hold of any fund: the books have TBAs, repo, shorts and unmodelled assets."""

import numpy as np
import pytest
from attrs import evolve
from pytest import approx

from liquidity import ImpactModel, Optimizer
from liquidity.fund import (
    HISTORICAL_SCENARIOS,
    POLICIES,
    Investor,
    Liabilities,
    Scenario,
    Shock,
    Terms,
    cashflow,
    redeem,
    stress,
)
from liquidity.schedules import SaleTerms, sell
from tests.pricing.samples import corporate, fund_of, position, treasury
from tests.support.books import small_fund

SEEDS = range(12)
FREE = Optimizer(ImpactModel(alpha=1e24))


def mixed_fund(seed, *extra, costless=False, cash=None):
    """A fund of about 100 million. The seed's bits choose its awkward features."""
    random = np.random.default_rng(seed)
    held = [(treasury("T", 7.2), 2e7, 3e7)]
    for number in range(6):
        bond = corporate(f"C{number}", random.uniform(1, 20), random.uniform(0.005, 0.04))
        held.append((bond, random.uniform(5e6, 2e7), 1e6 * random.lognormal(0, 1.3)))
    if seed & 1:
        held.append((position("TBA", "agency_pool", 29.2, 0.05, price=99, is_tba=True), 2e7, 1e9))
        held.append((position("Swap", "rate_swap", 10, 0.04, mark=1), -3e7, 1e9))
    if seed & 2:
        held.append((corporate("Short", 6.3), -8e6, 4e7))
    if seed & 8:
        held.append((position("Loan", "loan", 5.3, 0.08, price=97), 6e6, 2e6))
    held += extra
    given = [{"adv": adv} | ({"bid_ask": 0.0} if costless else {}) for *_, adv in held]
    on_repo = [0.5 * bool(seed & 4)] + [0.0] * (len(held) - 1)
    return fund_of(
        *((bond, face) for bond, face, _ in held),
        given=given,
        cash=random.uniform(0, 9e6) if cash is None else cash,
        unmodelled=5e6 * (seed % 3) - 1e7 * bool(seed & 4),
        repo_shares=on_repo,
    )


def terms_for(seed, **changes):
    return Terms(redemption=(0.03, 0.1, 0.3, 0.5, 0.7)[seed % 5], **changes)


def has_room(result):
    """Whether every figure is more than a tenth away from its limit."""
    return all(
        abs(check.value - level) > 0.1 * level or check.value == level == 1
        for check in result.limits
        for level in (check.amber, check.red)
        if level and check.value is not None
    )


DUST = {
    "defaulted": (position("Dust", "high_yield", 3.1, 0.0, price=1), 5e3, 1.0),
    "loan": (position("Dust", "loan", 3.1, 0.08, price=100), 5e3, 1e3),
    "short": (corporate("Dust", 4.2), -5e3, 1.0),
    "swap": (position("Dust", "rate_swap", 30, 0.04, mark=0), 5e3, 1.0),
}


@pytest.mark.parametrize("kind", DUST)
@pytest.mark.parametrize("seed", SEEDS)
def test_a_speck_of_a_position_decides_nothing(seed, kind):
    crisis, terms = HISTORICAL_SCENARIOS[seed], terms_for(seed)
    clean, dusty = mixed_fund(seed), mixed_fund(seed, DUST[kind])
    without, with_it = (redeem(crisis.apply(fund), terms) for fund in (clean, dusty))
    assert with_it.largest_redemption == approx(without.largest_redemption, abs=0.01)
    assert with_it.largest_orderly_redemption == approx(
        without.largest_orderly_redemption, abs=0.01
    )
    assert with_it.status == without.status or not has_room(without)
    without, with_it = (cashflow(fund, crisis, terms) for fund in (clean, dusty))
    assert with_it.status == without.status or not has_room(without)


@pytest.mark.parametrize(("own_notice", "others"), [(0, 10), (60, 0), (250, 0)])
@pytest.mark.parametrize("seed", SEEDS)
def test_nor_does_a_speck_of_an_investor(seed, own_notice, others):
    fund, terms = mixed_fund(seed), terms_for(seed)
    speck = Investor("Speck", share=5e-5, notice_days=own_notice)
    registers = [Investor("All", share=1.0)], [Investor("Rest", share=1 - 5e-5), speck]
    alone, beside = (Liabilities(investors=each, notice_days=others) for each in registers)
    without, with_it = (redeem(fund, terms, liabilities=each) for each in (alone, beside))
    assert with_it.largest_redemption == approx(without.largest_redemption, abs=0.01)
    assert with_it.status == without.status or not has_room(without)
    without, with_it = (cashflow(fund, None, terms, each) for each in (alone, beside))
    assert with_it.status == without.status or not has_room(without)


@pytest.mark.parametrize("seed", range(16))
def test_more_adv_cash_or_time_or_a_gate_never_does_harm(seed):
    fund, terms, usual = mixed_fund(seed), terms_for(seed), Liabilities()
    deeper = Scenario("Deep", Shock(adv=1.7)).apply(fund)
    met, ladder = redeem(fund, terms), cashflow(fund, None, terms)
    for other, its_terms, tools in (
        (deeper, terms, usual),
        (evolve(fund, cash=fund.cash + 3e6), terms, usual),
        *((fund, evolve(terms, horizon=days), usual) for days in (6, 9, 30)),
        *((fund, terms, Liabilities(gate=gate)) for gate in (0.01, 0.05, 0.1, 0.2)),
    ):
        assert redeem(other, its_terms, liabilities=tools).coverage[-1] >= met.coverage[-1] - 1e-9
        helped = cashflow(other, None, its_terms, tools)
        assert ladder.greatest_shortfall or not helped.greatest_shortfall


@pytest.mark.parametrize("seed", range(16))
def test_without_costs_the_ladder_is_as_short_as_redeem(seed):
    fund, terms = mixed_fund(seed, costless=True), terms_for(seed)
    met, ladder = redeem(fund, terms, FREE), cashflow(fund, None, terms, Liabilities(), FREE)
    assert ladder.greatest_shortfall == approx((1 - met.coverage[-1]) * met.need, abs=1)
    assert ladder.participation_cap == approx(met.participation_cap)
    longs = zip(met.positions, fund.portfolio.bonds, strict=True)
    raised = sum(
        trade.traded * bond.price / 100
        for trade, bond in longs
        if bond.id[0] == "C" or bond.id == "T"
    )
    assert sum(day.sales for day in (*ladder.days, *ladder.later_days)) == approx(raised)


@pytest.mark.parametrize("seed", range(16))
def test_sell_at_no_tracking_error_is_the_pro_rata_sale(seed):
    fund = Scenario("Deep", Shock(adv=10)).apply(mixed_fund(seed))
    met = redeem(fund, Terms(redemption=0.2, policy="pro-rata", horizon=250))
    sale = sell(fund, SaleTerms(redemption=0.2, tracking_error=0), Optimizer(deadline=3))
    assert met.is_met
    assert [abs(each.sold) for each in sale.positions] == approx(
        [abs(trade.traded) for trade in met.positions]
    )
    assert sale.weight_shift == approx(met.weight_shift, abs=1e-9)


@pytest.mark.parametrize("policy", POLICIES)
def test_a_tba_raises_no_cash_in_any_test(policy):
    tba = position("TBA", "agency_pool", 29.2, 0.05, price=100, is_tba=True)
    slow = [{"adv": 1e5, "bid_ask": 0.0}, {"bid_ask": 0.0}]
    fund = fund_of((corporate("C", 5.3), 5e7), (tba, 5e7), given=slow, cash=0)
    terms = Terms(redemption=0.2, policy=policy)
    assert redeem(fund, terms).coverage[-1] < 0.03
    assert cashflow(fund, None, terms).greatest_shortfall > 1.9e7
    assert stress(fund, [], terms)[0].status == "red"


def test_a_strict_ladder_spends_all_the_cash_though_redeem_keeps_back_the_stayers_share():
    """The one difference that remains between them, under pro rata and lockstep."""
    fund, terms = small_fund([50, 20], [4000, 0.4], cash=30), Terms(redemption=0.2)
    assert redeem(fund, terms).coverage[-1] == approx((6 + 10 + 0.5) / 20)
    assert cashflow(fund, None, terms).greatest_shortfall == 0
