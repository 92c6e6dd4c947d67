import re

import numpy as np
import pytest
from pytest import approx

from liquidity.fund import Scenario, Shock, Terms, classify, reverse, stress
from tests.support.books import small_fund

MONDAY = np.datetime64("2026-01-05")
AIFMD = {1: "1 day or less", 7: "2-7 days", 30: "8-30 days", 90: "31-90 days"}
AIFMD |= {180: "91-180 days", 365: "181-365 days", 10**6: "more than 365 days"}


def taking(days, **details):
    """Positions that take just these days, with a capacity that floats cannot hold exactly."""
    return small_fund([n * 0.7e6 / 3 for n in days], [2.8e6 / 3] * len(days), **details)


def buckets(fund, **terms):
    return [position.bucket for position in classify(fund, Terms(**terms)).positions]


def calendar_days_after_monday(business_days):
    return int((np.busday_offset(MONDAY, business_days) - MONDAY).astype(int))


def test_every_edge_of_aifmd_against_a_calendar():
    days = range(1, 400)
    for day_count, periods in (
        ("calendar", [1 + calendar_days_after_monday(n - 1) for n in days]),
        ("business", days),
    ):
        expected = [
            next(name for end, name in AIFMD.items() if period <= end) for period in periods
        ]
        assert buckets(taking(days), rule="aifmd", day_count=day_count) == expected


@pytest.mark.parametrize(("place", "last"), list(enumerate([1, 5, 22, 65, 130, 261])))
def test_one_more_unit_of_face_crosses_an_edge(place, last):
    found = buckets(taking([last, last + 1e-6]), rule="aifmd")
    assert found == list(AIFMD.values())[place : place + 2]


@pytest.mark.parametrize("lag", range(8))
def test_every_edge_of_the_secs_rule_against_a_calendar(lag):
    def expected(n):
        if n - 1 + lag <= 3:
            return "highly liquid"
        if calendar_days_after_monday(n - 1) > 7:
            return "illiquid"
        return (
            "moderately liquid" if calendar_days_after_monday(n - 1 + lag) <= 7 else "less liquid"
        )

    days = range(1, 9)
    assert buckets(taking(days), settlement_lag=lag) == [expected(n) for n in days]
    assert buckets(taking(days, settlement_lags=[lag] * 8)) == [expected(n) for n in days]


def test_the_limit_and_its_reverse_test_keep_the_same_clock():
    fund = taking([6, 7])
    assert classify(fund).illiquid_share == stress(fund, [])[0].illiquid_share == approx(7 / 13)
    found = {(test.varied, test.measure): test for test in reverse(taking([3]))}
    assert found["adv", "illiquid_share"].holds_at == approx(3 / 6, rel=1e-4)


def test_the_trade_size_is_the_secs_alone():
    assert buckets(taking([30, 31]), trade_size=0.1) == ["highly liquid", "moderately liquid"]
    assert buckets(taking([30]), trade_size=0.1, rule="aifmd") == ["31-90 days"]


def test_legs_of_one_trade_take_the_slowest_bucket_in_aifmd_alone():
    fund = taking([1, -30, 1, 1], links=["x", "X", None, "y"], cash=1e7)
    assert buckets(fund, rule="aifmd") == ["31-90 days"] * 2 + ["1 day or less"] * 2
    assert "slower leg of the same trade: B1" in str(classify(fund, Terms(rule="aifmd")).notes)
    assert buckets(fund)[0] == "highly liquid"


def test_a_position_with_no_capacity_is_in_the_last_bucket():
    fund = taking([1], tolerances=[1e-4])
    assert buckets(fund) + buckets(fund, rule="aifmd") == ["illiquid", "more than 365 days"]
    assert classify(fund).positions[0].selling_days is None


@pytest.mark.parametrize(("illiquid", "is_broken"), [(15e6, False), (15e6 + 1, True)])
def test_the_limit_is_on_assets_and_shorts_do_not_net(illiquid, is_broken):
    classed = classify(small_fund([illiquid, -20e6, 1e6], [1e6, 1e6, 1e8], nav=100e6, cash=104e6))
    assert (classed.illiquid_share, classed.is_limit_broken) == (approx(0.15), is_broken)


def test_the_profile_sums_to_one_with_cash_and_without_the_unmodelled():
    classed = classify(small_fund([10e6, -20e6, 0], [1e6, 1e8, 1], nav=100e6, cash=70e6))
    assert [bucket.share for bucket in classed.profile] == approx([0.9, 0, 0, 0.1])
    assert [bucket.net_assets_share for bucket in classed.profile] == approx([0.7, 0, 0, 0.1])
    assert [bucket.position_count for bucket in classed.profile] == [1, 0, 0, 1]
    assert not classed.is_limit_broken
    assert (classed.verdict, classed.unclassified_share) == ("not known", approx(0.4))


@pytest.mark.parametrize(
    ("illiquid", "unmodelled", "unclassified", "verdict"),
    [
        (10e6, 5e6, None, "holds"),
        (10e6, 5e6 + 1, None, "not known"),
        (10e6, -20e6, None, "holds"),
        (10e6, -20e6, 6e6, "not known"),  # Borrowing offsets nothing.
        (10e6, 20e6, 0, "holds"),  # pledged cash
        (16e6, 5e6, 30e6, "broken"),
    ],
)
def test_unclassified_assets_count_gross(illiquid, unmodelled, unclassified, verdict):
    faces = [illiquid, 100e6 - illiquid - unmodelled]
    fund = small_fund(faces, [1e6, 1e10], nav=100e6, unclassified=unclassified)
    classed = classify(fund)
    assert (classed.verdict, classed.is_limit_broken) == (verdict, verdict == "broken")
    for found in (classed, stress(fund, []), reverse(fund)):
        assert ("not known whether" in str(found.notes)) is (verdict == "not known")
    aifmd = Terms(rule="aifmd")
    assert classify(fund, aifmd).verdict is None
    assert "not known" not in str(stress(fund, [], aifmd).notes)


def test_the_notes_give_gross_figures():
    notes = "\n".join(classify(small_fund([95e6], [1e9], nav=100e6, unclassified=30e6)).notes)
    assert re.search(r"30\.00%.*limit of 15%", notes)
    assert "assets are at least 30.00%" in notes
    assert "liabilities are at least 25.00%" in notes


def test_a_fall_in_prices_can_leave_the_verdict_not_known():
    fund = small_fund([100e6], [1e9], nav=100e6, unclassified=12e6)
    base, fallen = stress(fund, Scenario("Fall", Shock(price=0.75)))
    assert "not known" not in str(base.notes)
    assert "Fall: Unclassified assets are 16.00%" in str(fallen.notes)
