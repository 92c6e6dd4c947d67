"""What is derived from terms that are missing or wrong, and what is refused."""

from datetime import date

import numpy as np
import pytest
from attrs import evolve
from pytest import approx

from liquidity import InputError
from liquidity.fund import HISTORICAL_SCENARIOS
from liquidity.market import BondTerms, Curve, FactorModel, MarketModel, Quote
from tests.pricing.samples import FLAT, TODAY, corporate, model_of, position, treasury


def notes_of(model):
    return " ".join(model.portfolio([1e6] * len(model.terms)).notes)


@pytest.mark.parametrize(
    ("market_class", "duration", "spread_duration", "spread_bp"),
    [
        ("corporate", 6, 6, 100),
        ("high_yield", 6, 6, 400),
        ("emerging", 7, 7, 350),
        ("bill", 0.25, 0, 0),
        ("agency_pool", 5, 5, 40),
        ("agency", 4, 4, 20),
        ("municipal", 6, 6, 60),
        ("securitised", 3, 3, 150),
        ("loan", 0.25, 3, 450),
        ("money_fund", 0, 0, 0),
        ("forward", 0, 0, 0),
    ],
)
def test_a_position_with_no_terms_takes_its_class_s(
    market_class, duration, spread_duration, spread_bp
):
    found = model_of(position("A", market_class)).pricing
    assert (*found.duration, *found.spread_duration) == approx((duration, spread_duration))
    assert 1e4 * found.spread == approx([spread_bp])


def test_a_pool_never_takes_the_duration_of_its_legal_maturity():
    pool = position("Pool", "agency_pool", 29, 0.03, price=88)
    floating = position("CLO", "securitised", 12, 0.06, price=100, is_floating=True)
    found = model_of(pool, floating).pricing
    assert (*found.duration, *found.spread_duration) == approx((5, 0.25, 5, 3))


def test_a_spread_is_stated_or_over_the_curve_or_by_rating_and_within_bounds():
    model = model_of(
        position("Stated", years=5, annual_yield=0.07, spread=0.015),
        position("Over the curve", years=6, annual_yield=0.055),
        position("Rated", rating="BB"),
        position("Tight", years=5, annual_yield=0.01),
        position("Wide", years=5, annual_yield=0.4),
        position("Government", "treasury", 5, annual_yield=0.06),
        curves=[Curve({2: 0.03, 10: 0.05})],
    )
    assert model.pricing.spread == approx([0.015, 0.015, 0.025, 0.001, 0.15, 0], abs=1e-5)
    assert model.classes[[2, 4]].tolist() == ["high_yield"] * 2


@pytest.mark.parametrize("spread", [-0.002, 0.01, 0.25])
def test_a_price_follows_from_a_quoted_spread_as_it_stands(spread):
    found = model_of(position("A", "corporate", 5, FLAT + spread, spread=spread)).pricing
    assert found.price == approx([100])


def test_a_book_s_own_governments_are_its_curve():
    points = {1: 0.01, 5: 0.02, 10: 0.03}
    governments = (position(f"G{t}", "government", t, annual_yield=y) for t, y in points.items())
    bond = position("A", years=7.5, annual_yield=0.04)
    model = model_of(bond, *governments, curves=[], currency="EUR")
    assert model.pricing.spread[0] == approx(0.015, abs=1e-5)


def test_a_stale_curve_gets_a_note():
    bond = position("A", years=5, annual_yield=0.05)
    assert "stale" in notes_of(model_of(bond, curves=Curve({1: 0.03}, day=date(2024, 1, 2))))
    assert "stale" not in notes_of(model_of(bond, curves=[]))


def test_a_long_bill_is_a_strip():
    model = model_of(position("A", "bill", 20, price=100 / 1.025**40))
    assert model.classes == ["treasury"]
    assert (*model.pricing.annual_yield, *model.pricing.duration) == approx((0.05, 20 / 1.025))


def test_a_duration_that_the_maturity_rules_out_is_derived_with_a_note():
    model = model_of(corporate("Wrong", 3, duration=12), corporate("Plain", 3))
    assert model.pricing.duration[0] == model.pricing.duration[1]
    assert "rules out" in notes_of(model)


@pytest.mark.parametrize("stated", [5, 0.0005])
def test_a_yield_in_another_unit_is_derived_with_a_note(stated):
    model = model_of(position("A", "corporate", 5, 0.05, price=100, annual_yield=stated))
    assert model.pricing.annual_yield == approx([0.05])
    assert "another unit" in notes_of(model)


def test_past_its_maturity_a_bond_is_due_now_or_in_default():
    model = model_of(
        position("Due", "corporate", -1, 0.05, price=100),
        position("Cheap", "corporate", -1, 0.05, price=30),
        position("Future", "bond_future", -1, price=85),
    )
    assert model.classes.tolist() == ["corporate", "defaulted", "bond_future"]
    assert model.pricing.duration == approx([0, 0, 0], abs=0.003)
    assert "maturity has passed" in notes_of(model)


def test_a_perpetual_with_a_maturity_of_9999():
    bond = BondTerms("A", "corporate", date(9999, 12, 31), coupon=0.06), Quote(price=80)
    found = model_of(bond).pricing
    assert (*found.annual_yield, *found.duration) == approx((0.075, 1 / 0.075), rel=0.04)


def test_blanks_and_codes_are_taken_as_a_table_holds_them():
    found = BondTerms("A", currency=" eur", rating="bb", issuer=np.nan, sector=None, country="de")
    assert found == BondTerms("A", currency="EUR", rating="BB", country="DE")


@pytest.mark.parametrize(
    "fields",
    [
        {"market_class": "equity"},
        {"maturity": "2030-01-01"},
        {"coupon": 5},
        {"coupon": np.nan},
        {"frequency": 3},
        {"rating": "Baa2"},
        {"is_floating": "yes"},
        {"outstanding": 0},
    ],
    ids=str,
)
def test_bad_terms_are_refused(fields):
    with pytest.raises(InputError):
        BondTerms("A", **fields)


@pytest.mark.parametrize(
    "changes",
    [
        {"terms": []},
        {"terms": None},
        {"terms": ["A"]},
        {"quotes": []},
        {"quotes": [98.5]},
        {"as_of": "2025-06-16"},
        {"currency": None},
        {"curves": [{1: 0.03}]},
        {"curves": [Curve({1: 0.03}), Curve({1: 0.04}, "USD")]},
        {"parameters": [("recovery", 0.3)]},
        {"parameters": {"rate_volatilty": 0.01}},
        {"parameters": {"rate_volatility": 90}},
        {"parameters": {"ramp_start": 0.1}},
        {"factors": FactorModel},
        {"factors": 0},
    ],
    ids=lambda changes: next(iter(changes)),
)
def test_a_bad_argument_is_refused(changes):
    with pytest.raises(InputError):
        MarketModel.of(**{"terms": [BondTerms("A")], "quotes": [Quote()], "as_of": TODAY} | changes)


@pytest.mark.parametrize(
    "changes",
    [
        {"faces": [1, 2]},
        {"faces": [np.nan]},
        {"given": [None]},
        {"given": {"adv": 1e6}},
        {"given": [{"adv": -1}]},
        {"share_of_issue": 0},
        {"days_per_year": 0},
    ],
    ids=str,
)
def test_a_bad_portfolio_is_refused(changes):
    with pytest.raises(InputError):
        model_of(treasury("T", 5)).portfolio(**{"faces": [1e6]} | changes)


@pytest.mark.parametrize(
    "changes",
    [{"rates": {"EUR": {10: 50}}}, {"rates": {"USD": {}}}, {"spread_ig": np.nan}, {"vol_hy": -1}],
    ids=str,
)
def test_a_bad_episode_is_refused(changes):
    with pytest.raises(InputError):
        evolve(HISTORICAL_SCENARIOS[0].replay, **changes)
