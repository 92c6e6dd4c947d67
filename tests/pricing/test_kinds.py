"""Floaters, calls, perpetuals, linkers and pools, against QuantLib or a closed form."""

from datetime import date

import numpy as np
import pytest
import QuantLib as ql  # noqa: N813
from pytest import approx

from liquidity.book.correlation import as_operator
from liquidity.market import BondTerms, MarketModel, Quote
from tests.pricing.samples import FLAT, TODAY, corporate, in_years, model_of, position

DAYS = ql.Thirty360(ql.Thirty360.BondBasis)


def day(value):
    return ql.Date(value.day, value.month, value.year)


def schedule(years, frequency):
    return ql.MakeSchedule(
        day(TODAY), day(in_years(years)), ql.Period(frequency), calendar=ql.NullCalendar()
    )


def flat(rate, frequency):
    return ql.YieldTermStructureHandle(
        ql.FlatForward(day(TODAY), rate, DAYS, ql.Compounded, frequency)
    )


@pytest.fixture(autouse=True)
def _today():
    ql.Settings.instance().evaluationDate = day(TODAY)
    yield
    ql.IndexManager.instance().clearHistories()


def floater_price(index_rate, discount_margin):
    """A six-year floater's price, at 120 bp, with its first quarter fixed already."""
    quarter, curve = ql.Period(ql.Quarterly), flat(index_rate, ql.Quarterly)
    index = ql.IborIndex(
        "X", quarter, 0, ql.USDCurrency(), ql.NullCalendar(), ql.Unadjusted, False, DAYS, curve
    )
    index.addFixing(day(TODAY), FLAT)
    bond = ql.FloatingRateBond(
        0, 100, schedule(6, ql.Quarterly), index, DAYS, ql.Unadjusted, spreads=[0.012]
    )
    bond.setPricingEngine(
        ql.DiscountingBondEngine(flat(index_rate + discount_margin, ql.Quarterly))
    )
    return bond.cleanPrice()


def test_a_floater_against_quantlib():
    model = model_of(position("F", years=6, coupon=FLAT + 0.012, price=100, is_floating=True))
    assert model.pricing.spread == approx([0.012])
    assert model.moved(spreads=0.03).pricing.price == approx([floater_price(FLAT, 0.042)])
    # A quarter's duration stands for 0.25 / (1 + 5.2% / 4), which is 1.3% less.
    loss = 100 - model.moved(rates=0.01).pricing.price[0]
    assert loss == approx(100 - floater_price(FLAT + 0.01, 0.012), rel=0.02)


def test_a_bond_priced_to_its_call_against_quantlib():
    held = position("C", years=9, coupon=0.08, price=106, call_date=in_years(2), call_price=102)
    model, to_call = (
        model_of(held),
        ql.FixedRateBond(0, 100, schedule(2, ql.Semiannual), [0.08], DAYS, ql.Unadjusted, 102),
    )
    terms = DAYS, ql.Compounded, ql.Semiannual
    rate = to_call.bondYield(ql.BondPrice(106, ql.BondPrice.Clean), *terms)
    duration = ql.BondFunctions.duration(to_call, rate, *terms, ql.Duration.Modified)
    assert (*model.pricing.annual_yield, *model.pricing.duration) == approx((rate, duration))
    assert model.kinds.tolist() == ["priced_to_call"]


def test_a_call_that_would_not_pay_changes_nothing():
    plain = position("P", years=9, coupon=0.03, price=85)
    callable_ = position("C", years=9, coupon=0.03, price=85, call_date=in_years(2))
    model = model_of(plain, callable_)
    assert model.pricing.duration[0] == model.pricing.duration[1]
    assert model.kinds.tolist() == ["fixed_rate"] * 2


def callable_price(coupon, rate):
    """A ten-year bond's price, callable at par from two, by Hull and White at 90 bp a year."""
    calls = ql.CallabilitySchedule()
    for when in list(schedule(10, ql.Semiannual))[4:-1]:
        calls.append(
            ql.Callability(ql.BondPrice(100, ql.BondPrice.Clean), ql.Callability.Call, when)
        )
    bond = ql.CallableFixedRateBond(
        0, 100, schedule(10, ql.Semiannual), [coupon], DAYS, ql.Unadjusted, 100, day(TODAY), calls
    )
    rates = ql.HullWhite(flat(rate, ql.Semiannual), 0.03, 0.009)
    bond.setPricingEngine(ql.TreeCallableFixedRateBondEngine(rates, 200))
    return bond.cleanPrice()


@pytest.mark.parametrize("coupon", [0.05, 0.06, 0.07])
@pytest.mark.parametrize("rise", [0.01, 0.03, 0.06])
def test_a_callable_bond_lengthens_about_as_on_quantlib_s_tree(coupon, rise):
    """Ours is a rule and no option model. The manual gives these bounds on its loss."""
    lower, price, higher = (callable_price(coupon, 0.05 + step) for step in (-1e-3, 0, 1e-3))
    duration = (lower - higher) / 2e-3 / price
    held = position(
        "C", "corporate", 10, coupon, price=price, duration=duration, call_date=in_years(2)
    )
    loss = price - model_of(held).moved(rise).pricing.price[0]
    assert 0.9 < loss / (price - callable_price(coupon, 0.05 + rise)) < 1.2


@pytest.mark.parametrize(
    ("held", "longest"),
    [
        (position("Pool", "agency_pool", 28, 0.03, price=102, duration=2), 7),
        (position("Loan", "loan", 7, 0.08, price=99), 5),
    ],
)
def test_a_pool_or_a_loan_lengthens_but_not_past_its_longest_life(held, longest):
    model = model_of(held)
    durations = [model.moved(spreads=rise).pricing.spread_duration[0] for rise in (0, 0.015, 0.03)]
    assert durations == sorted(durations)
    assert 1.3 * durations[0] < durations[-1] < longest


def test_a_perpetual_is_its_coupon_over_its_yield():
    model = model_of(position("P", coupon=0.09, price=75, is_perpetual=True))
    assert model.pricing.annual_yield == approx([0.12])
    # Its flows are cut off at 99 years, when they are worth 0.001% of the price.
    assert model.pricing.duration == approx([1 / 0.12], rel=1e-4)
    assert model.moved(0.03).pricing.price == approx([9 / 0.15], rel=1e-4)


def test_a_linker_has_quantlib_s_duration_at_its_real_yield():
    model = model_of(position("L", "treasury", 10, 0.01875, price=96, is_linked=True))
    bond = ql.FixedRateBond(0, 100, schedule(10, ql.Semiannual), [0.01875], DAYS, ql.Unadjusted)
    terms = DAYS, ql.Compounded, ql.Semiannual
    real = bond.bondYield(ql.BondPrice(96, ql.BondPrice.Clean), *terms)
    assert model.pricing.duration == approx(
        [ql.BondFunctions.duration(bond, real, *terms, ql.Duration.Modified)]
    )


def test_a_linker_moves_only_partly_with_a_nominal_bond():
    both = (position(f"T{n}", "treasury", 10, 0.04, price=100, is_linked=bool(n)) for n in (0, 1))
    risk = model_of(*both, parameters={"least_own_volatility": 0}).risk
    assert risk.volatility[0] == approx(risk.volatility[1])
    assert as_operator(risk.correlation, 2).times(np.array([1.0, 0])) == approx([1, 0.75])


def test_a_distressed_bond_moves_by_its_price_however_soon_it_is_due():
    model = model_of(*(position(f"D{n}", years=n, coupon=0.06, price=40) for n in (0.5, 8)))
    assert model.kinds.tolist() == ["distressed"] * 2
    assert np.all(model.risk.volatility > 0.2)
    assert 100 * model.bid_ask * 0.4 == approx([1, 1])  # points


def test_a_low_price_alone_is_no_distress():
    zero = position("Zero", years=30, coupon=0, price=20)
    assert model_of(zero, corporate("Wide", 2, 0.11)).kinds.tolist() == ["fixed_rate"] * 2


@pytest.mark.parametrize(("price", "days", "is_default"), [(21, 6, 1), (99, 6, 0), (60, 200, 0)])
def test_a_bond_far_below_par_near_its_maturity_is_in_default(price, days, is_default):
    terms = BondTerms("A", maturity=date.fromordinal(TODAY.toordinal() + days), coupon=0.075)
    model = MarketModel.of([terms], [Quote(price=price)], TODAY)
    assert (model.classes[0] == "defaulted") == is_default


@pytest.mark.parametrize("market_class", ["treasury", "government", "corporate"])
def test_a_floater_does_not_lengthen_as_rates_rise(market_class):
    floater = position("F", market_class, 7, 0.04, price=100, duration=0.02, is_floating=True)
    assert model_of(floater).moved(0.04).pricing.price == approx([100 - 0.02 * 4], abs=2e-3)


def test_a_municipal_demand_note_has_no_spread_risk_to_speak_of():
    note = position("N", "municipal", 24, 0.03, price=100, duration=0.02, is_floating=True)
    assert model_of(note).pricing.spread_duration == approx([0.02])


def test_a_junior_clo_widens_further_than_a_senior_one():
    kinds = ("senior_clo", "junior_clo")
    model = model_of(*(position(kind, "securitised", 10, market_kind=kind) for kind in kinds))
    senior, junior = model.for_spreads(300, 700)
    assert (senior, junior > 700) == (approx(0.56 * 300), True)
