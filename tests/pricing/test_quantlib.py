"""Prices, yields, durations and swaps, against QuantLib."""

from datetime import date, timedelta

import numpy as np
import pytest
import QuantLib as ql  # noqa: N813
from pytest import approx

from liquidity.market import BondTerms, Curve, MarketModel, Quote
from tests.pricing.samples import FLAT, TODAY, in_years, model_of, position

DAYS = [TODAY, date(2024, 2, 29), date(2025, 8, 30), date(2025, 10, 31), date(2026, 2, 28)]
MONTH_ENDS = [date(2031, 2, 28), date(2032, 2, 29), date(2030, 4, 30), date(2033, 8, 31)]
NEAR_MONTH_ENDS = [date(2032, 2, 28), date(2030, 8, 30), date(2029, 5, 30), date(2034, 8, 29)]


def as_ql(day):
    return ql.Date(day.day, day.month, day.year)


def periods(start, maturity, frequency):
    end = as_ql(maturity)
    rules = ql.NullCalendar(), ql.Unadjusted, ql.Unadjusted, ql.DateGeneration.Backward
    return ql.Schedule(start, end, ql.Period(frequency), *rules, ql.Date.isEndOfMonth(end))


class Reference:
    def __init__(self, terms, today):
        self.today = ql.Settings.instance().evaluationDate = as_ql(today)
        schedule = periods(self.today - 800, terms.maturity, terms.frequency)
        basis = ql.ActualActual(ql.ActualActual.ISMA)
        self.bond = ql.FixedRateBond(0, 100, schedule, [terms.coupon], basis)
        self.convention = basis, ql.Compounded, terms.frequency

    def price(self, annual_yield):
        return self.bond.cleanPrice(annual_yield, *self.convention, self.today)

    def accrued(self):
        return self.bond.accruedAmount(self.today)

    def duration(self, annual_yield):
        rate = ql.InterestRate(annual_yield, *self.convention)
        return ql.BondFunctions.duration(self.bond, rate, ql.Duration.Modified, self.today)


@pytest.fixture(params=DAYS, ids=str)
def bonds(request):
    """Sample bonds' date, terms and yields, and each bond as a QuantLib object."""
    today, rng = request.param, np.random.default_rng(request.param.toordinal())
    seeded = [today + timedelta(int(days)) for days in rng.integers(200, 40 * 365, 20)]
    last_period = [today + timedelta(days) for days in (1, 17, 150)]
    on_a_coupon = today.replace(year=today.year + 8)
    maturities = [*seeded, *last_period, on_a_coupon, *MONTH_ENDS, *NEAR_MONTH_ENDS]
    cases = [(maturity, frequency) for maturity in maturities for frequency in (1, 2, 4)]
    coupons = rng.choice([0, 0.00125, 0.03, 0.055, 0.11], len(cases))
    terms = [
        BondTerms(f"B{number}", "corporate", maturity, coupon=coupons[number], frequency=frequency)
        for number, (maturity, frequency) in enumerate(cases)
    ]
    yields = rng.choice([-0.008, 0, 0.01, 0.045, 0.07, 0.2], len(terms))
    return today, terms, yields, [Reference(each, today) for each in terms]


def each(references, method, yields):
    return np.array([getattr(r, method)(y) for r, y in zip(references, yields, strict=True)])


def test_a_yield_gives_the_price_and_the_accrued_interest(bonds):
    today, terms, yields, references = bonds
    found = MarketModel.of(terms, [Quote(annual_yield=y) for y in yields], today).pricing
    assert found.price == approx(each(references, "price", yields), abs=1e-9)
    assert found.dirty_price - found.price == approx([r.accrued() for r in references], abs=1e-11)


def test_a_price_gives_the_yield_and_the_modified_duration(bonds):
    today, terms, yields, references = bonds
    quotes = [Quote(price=price) for price in each(references, "price", yields)]
    found = MarketModel.of(terms, quotes, today).pricing
    assert found.annual_yield == approx(yields, abs=1e-10)
    assert found.duration == approx(each(references, "duration", yields), abs=1e-7)
    assert found.cash_flow_duration == approx(found.duration)


@pytest.mark.parametrize(("rates", "spreads"), [(0.03, 0), (-0.015, 0.003), (0.004, 0.07)])
def test_a_move_reprices_in_full(bonds, rates, spreads):
    today, terms, yields, references = bonds
    model = MarketModel.of(terms, [Quote(annual_yield=y) for y in yields], today)
    found, after = model.moved(rates, spreads).pricing, yields + rates + spreads
    assert found.price == approx(each(references, "price", after), abs=1e-6)
    assert found.duration == approx(each(references, "duration", after), abs=1e-6)
    assert found.annual_yield == approx(after)


def test_coupons_are_annual_in_euros_and_half_yearly_in_dollars():
    for currency, frequency in (("EUR", 1), ("USD", 2)):
        terms = BondTerms("A", "corporate", date(2033, 3, 1), coupon=0.05, frequency=frequency)
        found = model_of(
            (
                BondTerms("A", "corporate", terms.maturity, coupon=0.05, currency=currency),
                Quote(annual_yield=0.06),
            )
        )
        assert found.pricing.price == approx([Reference(terms, TODAY).price(0.06)])


def flat_curve(rate):
    today = ql.Settings.instance().evaluationDate = as_ql(TODAY)
    basis = ql.Thirty360(ql.Thirty360.BondBasis)
    return ql.YieldTermStructureHandle(ql.FlatForward(today, rate, basis, ql.Compounded, 2)), basis


def annuity(rate, years):
    curve, basis = flat_curve(rate)
    leg = ql.FixedRateLeg(periods(as_ql(TODAY), in_years(years), 2), basis, [1], [1])
    return ql.CashFlows.npv(leg, curve, False)


@pytest.mark.parametrize("years", [2, 10, 30, 50])
@pytest.mark.parametrize("rate", [0.002, 0.045])
def test_a_swap_at_the_market_is_worth_its_annuity_times_the_move(years, rate):
    model = model_of(position("S", "rate_swap", years, rate), curves=[Curve({1: rate})])
    # Years are of 365.25 days, so the maturity can be out by half a day.
    assert model.pricing.duration == approx([annuity(rate, years)], abs=2e-3)
    assert model.pricing.tenor == approx([years], abs=2e-3)
    for move in (-0.01, 0.03):
        gain = model.moved(move).pricing.price - 100
        assert gain == approx([-100 * move * annuity(rate + move, years)], rel=1e-3)


@pytest.mark.parametrize("rate", [-0.005, 0])
def test_a_swap_has_its_annuity_at_rates_of_zero_and_below(rate):
    model = model_of(position("S", "rate_swap", 10, 0.01), curves=[Curve({1: rate})])
    assert model.pricing.duration == approx([annuity(rate, 10)], abs=2e-3)


def protection_sold(coupon, spread):
    """The value per 100 of selling five years of protection, and its risky annuity."""
    curve, basis = flat_curve(FLAT)
    schedule = periods(as_ql(TODAY), in_years(5), 4)
    swap = ql.CreditDefaultSwap(ql.Protection.Seller, 100, coupon, schedule, ql.Unadjusted, basis)
    hazard = ql.FlatHazardRate(as_ql(TODAY), ql.QuoteHandle(ql.SimpleQuote(spread / 0.6)), basis)
    defaults = ql.DefaultProbabilityTermStructureHandle(hazard)
    swap.setPricingEngine(ql.MidPointCdsEngine(defaults, 0.4, curve))
    risky_annuity = swap.couponLegNPV() / (100 * coupon)
    return 100 * (coupon - spread) * risky_annuity, risky_annuity


@pytest.mark.parametrize(("coupon", "spread"), [(0.01, 0.005), (0.01, 0.02), (0.05, 0.035)])
def test_a_credit_swap_s_value_gives_its_spread_and_its_risky_annuity(coupon, spread):
    value, risky_annuity = protection_sold(coupon, spread)
    found = model_of(position("C", "credit_swap", 5, coupon, mark=value)).pricing
    assert found.spread_duration == approx([risky_annuity], rel=0.01)
    assert found.spread - coupon == approx([spread - coupon], rel=0.01)
    assert found.duration == [0]


@pytest.mark.parametrize(("spread", "move"), [(0.01, 0.03), (0.05, 0.073)])
def test_a_credit_swap_is_repriced_at_its_new_rate_of_default(spread, move):
    model = model_of(position("C", "credit_swap", 5, spread, mark=0))
    gain = model.moved(0.02, move).pricing.price - 100
    assert gain == approx([protection_sold(spread, spread + move)[0]], rel=0.01)


def test_a_seller_of_protection_loses_no_more_than_a_default_would_cost():
    model = model_of(position("C", "credit_swap", 5, 0.05, mark=0))
    assert 40 < model.moved(spreads=3).pricing.price[0] < 45


def test_a_credit_swap_is_discounted_at_the_assumed_yield_where_there_is_no_curve():
    swap = position("C", "credit_swap", 5, 0.05, mark=0, currency="CHF")
    assumed = model_of(swap, curves=[], parameters={"assumed_yield": 0.02})
    given = model_of(swap, curves=[Curve({1: 0.02})])
    assert assumed.pricing.spread_duration == approx(given.pricing.spread_duration)
