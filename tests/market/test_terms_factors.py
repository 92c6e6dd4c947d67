"""The factor model, against its formulas written out as a whole covariance matrix."""

import numpy as np
import pytest
from pytest import approx

from liquidity import InputError
from liquidity.book.correlation import as_operator
from liquidity.fund import HISTORICAL_SCENARIOS
from liquidity.market import Exposure, FactorModel, FactorRisk
from tests.pricing.samples import corporate, credit_book, model_of, position, treasury

# Five factors carry the curve. What they leave out is greatest between neighbours at its ends.
CURVE_ERROR, VOLATILITY_ERROR = 0.035, 0.005
TENORS = np.geomspace(0.25, 30, 40)


def by_formula(model, rates=0.009, with_rates=-0.3, credit=None, abroad=0.6, decay=0.155):
    def same(name):
        texts = np.array([getattr(each, name) or each.id for each in model.terms])
        return texts[:, None] == texts

    pricing, currencies = model.pricing, model.currencies
    spread = np.minimum(pricing.spread, 0.15)
    by_rate, by_spread = rates * pricing.duration, pricing.spread_duration * spread
    credit = 0.3 * by_spread if credit is None else credit
    gaps = np.abs(np.log(pricing.tenor[:, None] / pricing.tenor))
    yields = np.exp(-decay * gaps**1.5) * np.where(currencies[:, None] == currencies, 1, abroad)
    own = np.maximum(0.1 * by_spread, 3e-4 * np.maximum(pricing.duration, pricing.spread_duration))
    return (
        yields * np.outer(by_rate, by_rate)
        + np.outer(credit, credit)
        + with_rates * (np.outer(by_rate, credit) + np.outer(credit, by_rate))
        + (0.07**2 * same("sector") + 0.15**2 * same("issuer")) * np.outer(by_spread, by_spread)
        + np.diag(own**2)
    )


def correlation_of(model):
    count = len(model.terms)
    return as_operator(model.risk.correlation, count).times(np.eye(count))


def covariance_of(model):
    return correlation_of(model) * np.outer(model.risk.volatility, model.risk.volatility)


def assert_matches(model, covariance):
    volatility = np.sqrt(covariance.diagonal())
    assert model.risk.volatility == approx(volatility, rel=VOLATILITY_ERROR)
    error = correlation_of(model) - covariance / np.outer(volatility, volatility)
    assert abs(error).max() < CURVE_ERROR


def mixed(currencies):
    governments = [
        treasury(f"{code}{years}", years, "government", currency=code)
        for code in currencies
        for years in (1, 5, 30)
    ]
    others = corporate("Floater", 5, is_floating=True), position("Swap", "rate_swap", 10, 0.04)
    return [*credit_book(60, 1, currencies), *governments, *others]


def test_the_curve():
    model = model_of(*(treasury(f"T{years}", years) for years in TENORS))
    assert_matches(model, by_formula(model))


@pytest.mark.parametrize("currencies", [("USD",), ("USD", "EUR", "JPY")])
def test_a_book_of_credit_and_governments(currencies):
    model = model_of(*mixed(currencies))
    assert_matches(model, by_formula(model))
    assert np.linalg.eigvalsh(correlation_of(model)).min() > 0


@pytest.mark.parametrize("with_rates", [-0.5, 0, 0.4])
def test_other_parameters_by_name_or_in_a_factor_model(with_rates):
    """With no decay one factor carries the whole curve, so the formulas hold exactly."""
    own = {"rate_volatility": 0.012, "currency_correlation": 0.8, "tenor_decay": 0}
    own["credit_rate_correlation"] = with_rates
    book = mixed(("USD", "GBP"))
    for model in (model_of(*book, parameters=own), model_of(*book, factors=FactorModel(**own))):
        expected = by_formula(model, 0.012, with_rates, abroad=0.8, decay=0)
        assert covariance_of(model) == approx(expected, rel=1e-6, abs=1e-12)


def test_a_crisis_has_its_own_deviations_by_each_bond_s_grade_before_it():
    march = next(each.replay for each in HISTORICAL_SCENARIOS if each.name == "March 2020")
    spreads = 0.008, 0.012, 0.0185, 0.025, 0.07
    book = (corporate(f"B{spread}", 8, spread, sector="Banks") for spread in spreads)
    model = model_of(*book).replayed(march)
    credit = model.pricing.spread_duration * np.array([304, 304, 546, 788, 1182]) / 1e4
    assert_matches(model, by_formula(model, 0.0213, 0, credit))


def test_a_position_s_risk_does_not_depend_on_the_rest_of_the_book():
    bond = corporate("A", 10)
    alone, among = model_of(bond), model_of(bond, *mixed(("USD", "EUR")))
    assert among.risk.volatility[0] == approx(alone.risk.volatility[0], rel=1e-12)


def test_an_index_has_no_risk_of_a_sector_or_an_issuer():
    found = model_of(position("CDX", "credit_index", 5, 0.01, mark=0))
    assert found.risk.volatility == approx(found.pricing.spread_duration * np.hypot(0.003, 3e-4))


def test_shares_of_risk_are_covariances_with_the_book():
    model = model_of(*credit_book(40, 2, ("USD", "EUR")))
    amounts, pricing = np.random.default_rng(2).normal(1, 1, 40), model.pricing
    variance, shares = amounts @ covariance_of(model) @ amounts, model.risk.shares(amounts)
    by_spread = amounts * pricing.spread_duration * pricing.spread
    credit, rates = 0.3 * by_spread.sum(), 0.009 * amounts @ pricing.duration
    assert list(shares) == ["rates", "credit", "sector", "issuer", "own"]
    assert sum(shares.values()) == approx(1)
    assert shares["credit"] == approx((credit**2 - 0.3 * credit * rates) / variance, abs=1e-3)
    issuers = np.bincount(model.groups("issuer"), 0.15 * by_spread)
    assert shares["issuer"] == approx(issuers @ issuers / variance)


def test_shares_sum_to_one_even_with_no_duration():
    assert model_of(position("M", "money_fund")).risk.shares(np.ones(1))["own"] == approx(1)


def test_bonds_repriced_on_simulated_markets_have_the_model_s_covariance():
    model, rng, draws = model_of(*credit_book(12, 3, years=(2, 30))), np.random.default_rng(3), 3000
    pricing, day = model.pricing, 252**-0.5
    joint = np.full((13, 13), -0.3)
    joint[:12, :12] = np.exp(-0.155 * np.abs(np.log(pricing.tenor[:, None] / pricing.tenor)) ** 1.5)
    joint[12, 12] = 1
    markets = rng.multivariate_normal(np.zeros(13), joint, draws)
    sector, issuer, own = rng.normal(size=(3, draws, 12))
    relative = 0.3 * markets[:, 12:] + 0.07 * sector[:, model.groups("sector")]
    relative += 0.15 * issuer[:, model.groups("issuer")] + 0.1 * own
    moves = zip(0.009 * day * markets[:, :12], pricing.spread * day * relative, strict=True)
    returns = np.array([pricing.moved(*move).dirty_price for move in moves]) / pricing.dirty_price
    # Four standard errors.
    assert returns.std(axis=0) / day == approx(model.risk.volatility, rel=4 / np.sqrt(2 * draws))
    assert np.corrcoef(returns.T) == approx(correlation_of(model), abs=4 / np.sqrt(draws))


class Own:
    def __init__(self, make):
        self.make = make

    def risk(self, market):
        return self.make(market)


def test_a_risk_model_of_one_s_own():
    def make(market):
        names = Exposure("name", [0.04, 0.04, 0.04], ["Ford", "Ford", "GM"])
        return FactorRisk([Exposure("level", 0.01 * market.pricing.duration), names], np.zeros(3))

    model = model_of(*(corporate(name, 10, duration=3) for name in "ABC"), factors=Own(make))
    assert [bond.volatility for bond in model.portfolio([1e6] * 3).bonds] == approx([0.05] * 3)
    assert correlation_of(model)[0] == approx([1, 1, 0.36])
    assert list(model.risk.shares(np.ones(3))) == ["level", "name", "own"]


@pytest.mark.parametrize(
    "make",
    [
        lambda _: np.eye(2),
        lambda _: FactorRisk([], [0.1]),
        lambda _: FactorRisk([], 0.1),
        lambda _: FactorRisk([], [0.1, np.nan]),
        lambda _: FactorRisk([np.ones((2, 1))], [0.1, 0.1]),
        lambda _: FactorRisk([Exposure("a", [0.1])], [0.1, 0.1]),
        lambda _: FactorRisk([Exposure("a", [0.1, np.inf])], [0.1, 0.1]),
        lambda _: FactorRisk([Exposure("a", [0.1, 0.1], [1])], [0.1, 0.1]),
        lambda _: FactorRisk([Exposure("a", [0.1, 0.1]), Exposure("b", np.eye(2))], [0.1, 0.1]),
    ],
)
def test_a_faulty_risk_model_is_refused(make):
    with pytest.raises(InputError):
        model_of(corporate("A", 5), corporate("B", 9), factors=Own(make)).portfolio([1e6, 1e6])
