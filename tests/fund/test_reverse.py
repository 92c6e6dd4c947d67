import pytest
from attrs import evolve
from pytest import approx

from liquidity import Bond, InputError, Optimizer, Portfolio
from liquidity.fund import Fund, Scenario, Shock, Terms, redeem, reverse, stress
from tests.support.books import hedge, small_fund, synthetic_book


def by_name(tests):
    return {(test.varied, test.measure): test for test in tests}


@pytest.mark.parametrize(("seed", "policy"), [(1, "pro-rata"), (2, "lockstep"), (3, "waterfall")])
def test_the_forward_test_holds_on_one_side_of_each_answer_and_fails_on_the_other(seed, policy):
    book = synthetic_book(6, seed)
    fund = Fund(book, cash=0.8 * abs(book.faces).sum())
    (base,) = stress(fund, [], Terms(policy=policy))
    terms = Terms(
        redemption=0.8 * base.largest_redemption,
        policy=policy,
        trade_size=0.01,
        cost_limit=1.5 * base.plan.total_cost,
        cost_bp_limit=2 * base.plan.cost_bp,
        days_limit=3 * base.days_at_capacity,
    )
    largest, *others = reverse(fund, terms)
    for share, is_met in ((largest.holds_at, True), (largest.breaks_at, False)):
        assert redeem(fund, evolve(terms, redemption=share)).is_met is is_met
    assert [test.outcome for test in others[:6]] == ["breaks"] * 6  # cost, cost_bp and days
    for test in others:
        if test.outcome == "breaks":
            assert test.breaks_at == approx(test.holds_at, rel=1e-4)
        sides = {test.holds_at: False, test.breaks_at: True}
        for multiplier, is_broken in (side for side in sides.items() if side[0]):
            stressed = Scenario("x", Shock(**{test.varied: multiplier})).apply(fund)
            checks = {check.measure: check for check in stress(stressed, [], terms)[0].checks}
            assert checks[test.measure].is_broken is is_broken


def test_closed_forms():
    """With no spread, cost is in proportion to volatility. 20 days at capacity are 50 at 40%."""
    fund = Fund(Portfolio([Bond("A", 4e6, 0.07, bid_ask=0)], [20e6]))
    limit = 2.5 * Optimizer().solve(fund.portfolio).total_cost
    found = by_name(reverse(fund, Terms(redemption=0.2, cost_limit=limit, days_limit=50)))
    assert found["volatility", "total_cost"].holds_at == approx(2.5, rel=1e-4)
    assert found["adv", "days_at_capacity"].holds_at == approx(0.4, rel=1e-4)
    assert found["adv", "coverage"].holds_at == approx(0.8, rel=1e-4)
    assert found["redemption", "coverage"].holds_at == approx(0.25)


def test_it_says_when_nothing_breaks_a_limit_and_when_one_is_broken_already():
    fund = small_fund([1e6], [1e6], cash=9e6)
    found = by_name(reverse(fund, Terms(redemption=0.5, policy="waterfall", days_limit=2)))
    never, already = found["adv", "coverage"], found["adv", "days_at_capacity"]
    assert (never.outcome, never.holds_at, never.breaks_at) == ("never breaks", 0.001, None)
    assert (already.outcome, already.breaks_at, already.value_broken) == ("broken already", 1, 4)
    assert found["redemption", "coverage"].outcome == "never breaks"
    assert reverse(small_fund([1e6], [1e9], nav=2e6))[0].holds_at == approx(0.5)
    assert reverse(small_fund([1e6], [1e9], tolerances=[1e-4]))[0].outcome == "broken already"


def test_constraints_that_cannot_hold_break_a_limit_on_cost():
    optimizer = Optimizer(deadline=36, max_participation=1)
    by_adv, _ = reverse(Fund(hedge(0.5)), Terms(cost_limit=1e9), optimizer)
    assert (by_adv.holds_at, by_adv.value_broken) == (approx(0.25, rel=1e-4), None)
    with pytest.raises(InputError, match="Give nav or cash"):
        reverse(Fund(hedge(0.5)))
