"""Positions that never trade."""

from pathlib import Path

import numpy as np
import pytest
from attrs import evolve
from pytest import approx

from liquidity import FactorCorrelation, Optimizer, Portfolio
from liquidity.fund import Fund, Scenario, Shock, Terms, classify, redeem, reverse, stress
from liquidity.inputs import readers
from tests.support.books import TOLERANCE, small_fund, synthetic_book, with_matrix
from tests.support.saved import load

POLICIES = ("pro-rata", "lockstep", "waterfall")
FUND = small_fund([70e6, 20e6], [400e6, 1e12], cash=10e6, untraded=["B2"])


def test_it_has_no_capacity_and_is_in_the_last_bucket():
    sec, aifmd = classify(FUND), classify(FUND, Terms(rule="aifmd"))
    last = sec.positions[1]
    assert (last.bucket, aifmd.positions[1].bucket) == ("illiquid", "more than 365 days")
    assert (last.daily_capacity, last.selling_days, last.capacity_binding) == (0, None, "untraded")
    assert (sec.illiquid_share, sec.verdict) == (approx(0.2), "broken")
    assert "outside the unwind's cost: B2 (1 position, 22.2% of gross value)" in str(sec.notes)
    assert "spread" not in str(sec.notes)


@pytest.mark.parametrize("policy", POLICIES)
def test_a_redemption_treats_it_as_an_unmodelled_asset(policy):
    terms = Terms(redemption=0.2, policy=policy)
    met, like = redeem(FUND, terms), redeem(small_fund([70e6], [400e6], cash=10e6, nav=1e8), terms)
    for name in ("coverage", "largest_redemption", "direct_cost", "swing_factor_bp", "cash_after"):
        assert getattr(met, name) == approx(getattr(like, name))
    assert (met.is_met, met.positions[1].traded, met.slow_share_after) == (True, 0, approx(0.25))


def test_its_price_is_still_shocked():
    _, fallen = stress(FUND, Scenario("x", Shock("id=B2", price=0.5)))
    assert (fallen.valuation_loss, fallen.illiquid_share) == approx((10e6, 1 / 9))
    assert (fallen.cost_change, fallen.days_at_capacity) == (0, None)


@pytest.mark.parametrize("is_dense", [False, True])
def test_the_unwind_is_that_of_the_other_positions(is_dense):
    book, kept = synthetic_book(8, 3), [0, 2, 3, 5, 6, 7]
    others = Portfolio(
        [book.bonds[row] for row in kept],
        book.faces[kept],
        FactorCorrelation(book.correlation.loadings[kept]),
    )
    fund = Fund(with_matrix(book) if is_dense else book, cash=1e9, untraded=book.ids[1:5:3])
    for found, alone in zip(stress(fund), stress(Fund(others, cash=1e9)), strict=True):
        assert found.plan.total_cost == approx(alone.plan.total_cost, rel=TOLERANCE)
        assert found.plan.gross_value == approx(alone.plan.gross_value)
    terms = Terms(cost_limit=2 * Optimizer().solve(others).total_cost)
    found, alone = (reverse(each, terms)[2] for each in (fund, Fund(others, cash=1e9)))
    assert (found.measure, found.holds_at) == ("total_cost", approx(alone.holds_at, rel=1e-4))


def test_its_stand_in_adv_changes_nothing():
    def everything(adv):
        fund = small_fund([70e6, 20e6], [400e6, adv], cash=10e6, untraded=["B2"])
        terms, optimizer = Terms(cost_limit=1e6), Optimizer(max_participation=0.25)
        results, found = stress(fund, None, terms, optimizer), reverse(fund, terms, optimizer)
        figures = [evolve(result, fund=None) for result in results]
        return figures, results.notes, found, found.notes, redeem(fund), classify(fund)

    assert everything(1e-40) == everything(1) == everything(1e40)
    assert "times ADV" not in str(everything(1))


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("correlation", [0.3, np.eye(2), FactorCorrelation([[0.5], [0.5]])])
def test_a_fund_in_which_nothing_trades_has_only_its_cash(policy, correlation):
    book = evolve(FUND.portfolio, correlation=correlation)
    fund = Fund(book, cash=10e6, untraded=book.ids)
    terms = Terms(redemption=0.2, policy=policy, cost_limit=1, cost_bp_limit=1)
    met = redeem(fund, terms)
    assert (*met.coverage, met.largest_redemption) == approx([0.5] * 5 + [0.1])
    assert (met.direct_cost, met.swing_factor_bp, met.cash_after) == (0, 0, 0)
    assert {result.plan.total_cost for result in stress(fund, None, terms)} == {0}
    assert reverse(fund, terms)[1].outcome == "never breaks"


@pytest.mark.parametrize("untraded", [["B"], ["A", "B"]])
def test_the_commands_and_the_report(untraded, json_of, liquidity, monkeypatch):
    read = readers.as_fund
    monkeypatch.setattr(readers, "as_fund", lambda *given: evolve(read(*given), untraded=untraded))
    Path("p.csv").write_text("id,face,adv,volatility\nA,9e7,1e9,7%\nB,1e7,1,7%\n")
    for command in ("stress", "redeem", "reverse", "classify"):
        assert "never trade" in liquidity(f"{command} p.csv").out
    base = json_of("committee p.csv --report r.xlsx")["results"][0]
    last = base["positions"][1]
    assert (last["face"], last["days"], last["total_cost"]) == (1e7, None, None)
    book = load(Path("r.xlsx").read_bytes())
    assert "never trade" in str(list(book["Summary"].values))
    assert list(book["By position"].values)[-1][4:9] == (
        *("untraded", None, "illiquid", "more than 365 days", None),
    )
