"""Real crises, moves in basis points and their reverse tests, against bonds priced by hand."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

from liquidity import InputError
from liquidity.fund import (
    HISTORICAL_SCENARIOS,
    Fund,
    Scenario,
    Shock,
    Terms,
    described,
    reverse,
    stress,
)
from tests.pricing.samples import FLAT, corporate, fund_of, model_of, treasury

CRISES = {scenario.name: scenario for scenario in HISTORICAL_SCENARIOS}


def price(years, coupon, move_bp, frequency=2):
    """The price of a bond that started at par."""
    discounts = (1 + (coupon + move_bp / 1e4) / frequency) ** -np.arange(1, frequency * years + 1)
    return 100 * (coupon / frequency * discounts.sum() + discounts[-1])


def held(*positions, **options):
    return fund_of(*((each, 1e6) for each in positions), cash=0, **options)


def prices(scenario, fund):
    return [bond.price for bond in scenario.apply(fund).portfolio.bonds]


def test_2008_moves_each_tenor_and_each_spread_by_its_own_basis_points():
    # Yields at 2, 5, 10 and 30 years: -61, -20, 15 and -17. The indices' spreads: 237 and 682.
    spreads = {0.01: 237, 0.0185: (237 + 682) / 2, 0.025: 682, 0.08: 1.5 * 682}
    curve = {2: -61, 10: 15, 20: -1, 30: -17}
    fund = held(
        *(treasury(f"T{years}", years) for years in curve),
        *(corporate(f"C{spread}", 5, spread) for spread in spreads),
    )
    assert prices(CRISES["2008"], fund) == approx(
        [
            *(price(years, FLAT, move) for years, move in curve.items()),
            *(price(5, FLAT + spread, move - 20) for spread, move in spreads.items()),
        ]
    )


def test_long_treasuries_gain_in_march_2020_and_lose_in_2022():
    results = stress(held(treasury("T", 30)), HISTORICAL_SCENARIOS)
    losses = {result.scenario: result.valuation_loss for result in results}
    assert list(losses) == ["base", *CRISES]
    assert losses["March 2020"] < -1e5
    assert max(losses, key=losses.get) == "Rates 2022"


def test_a_given_volatility_is_scaled_by_the_model_s_ratio_and_bid_ask_by_the_crisis_s():
    fund = held(corporate("A", 8), corporate("B", 8), given=[{"volatility": 0.02}, {}])
    before, after = fund.portfolio.bonds, CRISES["March 2020"].apply(fund).portfolio.bonds
    assert after[0].volatility / 0.02 == approx(after[1].volatility / before[1].volatility)
    assert after[1].volatility > 3 * before[1].volatility
    assert (after[1].bid_ask, after[1].adv) == approx(
        (3.6 * before[1].bid_ask, 0.75 * before[1].adv)
    )


@pytest.mark.parametrize(
    ("shock", "moves"),
    [
        (Shock(rates=100), (100, 100, 100, 100)),
        (Shock(spread=300), (0, 0, 0, 0)),
        (Shock(twist={5: -50, 30: 50}), (-50, -50, -30, 50)),
        (Shock(rates=25, twist={10: 80}), (25, 25, 105, 25)),
        (Shock("id=T5", rates=-40), (0, -40, 0, 0)),
    ],
)
def test_a_move_or_a_twist_of_the_curve(shock, moves):
    tenors = 2, 5, 10, 30
    fund = held(*(treasury(f"T{years}", years) for years in tenors))
    expected = [price(years, FLAT, move) for years, move in zip(tenors, moves, strict=True)]
    assert prices(Scenario("Move", shock), fund) == approx(expected)


def test_moves_add_to_a_replay():
    scenario = Scenario("Worse", [Shock(spread=100), Shock(rates=50)], replay="2008")
    assert prices(scenario, held(corporate("C", 5))) == approx([price(5, 0.05, 237 - 20 + 150)])


def test_a_move_that_looks_like_percent_gets_a_note():
    assert "basis points" in str(
        stress(held(treasury("T", 5)), Scenario("Up", Shock(rates=2))).notes
    )


@pytest.mark.parametrize("scenario", [CRISES["2008"], Scenario("Up", Shock(rates=100))])
def test_a_fund_with_no_terms_cannot_be_repriced(scenario):
    with pytest.raises(InputError, match="terms"):
        scenario.apply(Fund(held(treasury("T", 5)).portfolio, cash=0))


def test_reverse_tests_find_the_rise_that_loses_a_tenth():
    fund = held(treasury("T", 30), corporate("C", 10))
    losses = {
        "rates": lambda move: 200 - price(30, FLAT, move) - price(10, 0.05, move),
        "spread": lambda move: 100 - price(10, 0.05, move),
    }
    tests = [t for t in reverse(fund, Terms(loss_limit=0.1)) if t.measure == "valuation_loss"]
    assert [test.varied for test in tests] == list(losses)
    for test in tests:
        rise = brentq(lambda move, name: losses[name](move) - 20, 0, 1000, args=(test.varied,))
        assert test.holds_at <= rise * (1 + 1e-7)
        assert test.breaks_at == approx(rise, rel=2e-4)
        assert test.value_holding <= 0.1 < test.value_broken


def test_no_rise_in_spreads_breaks_a_fund_of_treasuries():
    tests = reverse(held(treasury("T", 30)), Terms(loss_limit=0.1))
    assert {test.outcome for test in tests if test.varied == "spread"} == {"never breaks"}


def government(country, currency, **fields):
    return treasury(country, 10, "government", currency=currency, country=country, **fields)


@pytest.mark.parametrize(
    ("bond", "crisis", "move_bp", "frequency"),
    [
        (government("JP", "JPY"), "Rates 2022", 17, 2),
        (government("DE", "EUR"), "March 2020", 8, 1),
        (government("GB", "GBP"), "Gilts 2022", 123, 2),
        (government("GB", "GBP"), "2008", -9, 2),  # the euro's
        (government("DE", "EUR"), "Tariffs 2025", 28, 1),  # the dollar's
        (government("IT", "EUR"), "June 2022", 70 + 42, 2),
        (government("ES", "EUR"), "June 2022", 70 + 28, 1),
        (treasury("TIPS", 10, is_linked=True), "2008", 118, 2),
    ],
)
def test_each_market_has_its_own_moves(bond, crisis, move_bp, frequency):
    model = model_of(bond, currency=bond[0].currency or "USD")
    after = model.replayed(CRISES[crisis].replay).pricing.price
    assert after == approx([price(10, FLAT, move_bp, frequency)])


@pytest.mark.parametrize(
    ("spread", "move_bp"), [(0.01, 299), (0.035, 375), (0.0525, 562.5), (0.09, 750)]
)
def test_an_emerging_bond_follows_embi_by_its_spread(spread, move_bp):
    fund = held(corporate("A", 10, spread, country="BR"))
    assert prices(CRISES["March 2020"], fund) == approx([price(10, FLAT + spread, move_bp - 80)])


def test_an_unhedged_currency_counts_in_the_loss_unless_a_user_says_that_it_is_hedged():
    bond, in_yen = government("JP", "JPY"), price(10, FLAT, 17)
    assert prices(CRISES["Rates 2022"], held(bond)) == approx([in_yen * (1 - 0.2273)])
    in_euros, hedged = (
        model_of(bond, currency="EUR"),
        model_of(bond, parameters={"unhedged_share": 0}),
    )
    for model, left in ((in_euros, (1 - 0.2273) / (1 - 0.1302)), (hedged, 1)):
        fund = Fund(model.portfolio([1e6]), cash=0, model=model)
        assert prices(CRISES["Rates 2022"], fund) == approx([in_yen * left])


def test_a_market_that_stands_in_is_named_once_with_its_share():
    fund = held(
        government("SE", "SEK"), government("GB", "GBP"), treasury("T", 5), treasury("U", 7)
    )
    notes = stress(fund, [CRISES["2008"], CRISES["Taper 2013"], CRISES["Gilts 2022"]]).notes
    standing_in = [note for note in notes if note.code == "market_stands_in"]
    for words, share in (("yields in GBP, SEK move as those in EUR", 0.5), ("SEK as EUR", 0.25)):
        assert [note.share for note in standing_in if words in note] == approx([share])


def test_a_crisis_is_described_in_the_fund_s_own_markets():
    model = model_of(government("IT", "EUR"), treasury("T", 2, currency="USD"), currency="EUR")
    fund = Fund(model.portfolio([9e6, 1e6]), cash=0, model=model)
    assert described(CRISES["June 2022"], fund) == (
        "replay: EUR 10y +70, USD 10y +75, IG +5, HY +71, Italy +42, Spain +28 bp, USD +2.6%; "
        "bid_ask \u00d71.29"
    )


def test_a_scenario_selects_a_kind_and_refuses_an_unknown_one():
    fund = held(corporate("Fixed", 5), corporate("Floater", 5, is_floating=True))
    assert prices(Scenario("S", Shock("market_kind=floater", price=0.9)), fund) == approx([100, 90])
    with pytest.raises(InputError, match=r"no market_kind 'frn'.*floater.*senior_clo"):
        Scenario("S", Shock("market_kind=frn", price=0.9)).apply(fund)


def test_european_investment_grade_widens_less_than_the_dollar_s():
    model = model_of(*(corporate(code, 5, currency=code) for code in ("USD", "EUR", "GBP", "JPY")))
    assert model.for_spreads(100, 300) == approx([100, 65, 65, 100])
