"""Odd but valid terms give finite answers, from the model to a stress test."""

from datetime import timedelta

import numpy as np
import pytest
from pytest import approx

from liquidity import Optimizer
from liquidity.book import MARKET_CLASSES
from liquidity.fund import HISTORICAL_SCENARIOS, Fund, Terms, classify, redeem, risk, stress
from liquidity.market import BondTerms, Curve, MarketModel, Quote
from tests.pricing.samples import TODAY

DATES = [TODAY + timedelta(days) for days in (-4000, -1, 0, 1, 30, 400, 3650, 36_500, 2_900_000)]
TERMS = {
    "maturity": DATES,
    "coupon": (-0.02, 0, 1e-6, 0.05, 0.3, 0.99),
    "currency": ("USD", "EUR", "JPY", "XXX"),
    "frequency": (1, 2, 4, 12),
    "is_floating": (False, True),
    "is_linked": (False, False, True),
    "reset_date": DATES,
    "issue_date": DATES,
    "rating": ("AAA", "BB", "CCC"),
    "issuer": ("X", "Y"),
    "sector": ("X", "Y"),
    "country": ("DE", "IT"),
    "outstanding": (1, 5e8, 1e13),
}
QUOTES = {
    "price": (1e-4, 2, 60, 100, 140, 5000),
    "annual_yield": (-0.49, -0.01, 0, 0.05, 0.9, 5, 99),
    "duration": (-149, -0.2, 0, 1e-9, 0.2, 5, 59, 149),
    "spread_duration": (-149, -0.2, 0, 5, 59, 149),
    "spread": (-0.9, 0, 0.01, 0.3, 99),
    "mark": (-500, -3, 0, 2, 500),
}


def odd_model(count, rng):
    def some_of(choices):
        given = [name for name in choices if rng.random() < 0.6]
        return {name: choices[name][rng.integers(len(choices[name]))] for name in given}

    classes = [MARKET_CLASSES[n] for n in rng.integers(len(MARKET_CLASSES), size=count)]
    terms = [BondTerms(f"B{n}", name, **some_of(TERMS)) for n, name in enumerate(classes)]
    quotes = [Quote(**some_of(QUOTES)) for _ in terms]
    curves = [Curve({1: -0.01, 30: 0.4}, "EUR")][: rng.integers(2)]
    return MarketModel.of(terms, quotes, TODAY, curves=curves)


def odd_fund(count, seed):
    rng = np.random.default_rng(seed)
    model, faces = odd_model(count, rng), rng.choice([0, 1, 1e6, 5e7, -2e6], count)
    faces[0] = 1e6
    return Fund(model.portfolio(faces), cash=1e10, model=model)


def is_finite(*values):
    return all(np.isfinite(value).all() for value in values)


@pytest.mark.parametrize("seed", range(2))
def test_every_position_has_a_market_in_every_crisis(seed):
    fund = odd_fund(3000, seed)
    assert is_finite(risk(fund).annual_deviation)
    for model in (fund.model, *(fund.model.replayed(each.replay) for each in HISTORICAL_SCENARIOS)):
        pricing = model.pricing
        assert is_finite(pricing.price, pricing.duration, pricing.spread_duration, pricing.tenor)
        assert is_finite(model.risk.volatility, model.risk.correlation.loadings, model.bid_ask)
        assert (pricing.price > 0).all()


@pytest.mark.parametrize("seed", range(6))
def test_an_odd_fund_passes_through_every_analysis(seed):
    fund, terms = odd_fund(1 + 3 * seed, seed), Terms(redemption=0.1, loss_limit=0.1)
    found = risk(fund)
    assert is_finite(found.volatility, found.duration, found.annual_yield, found.spread_dv01)
    assert sum(found.factor_shares.values()) == approx(1)
    assert is_finite(Optimizer().solve(fund.portfolio).cost_bp, classify(fund).illiquid_share)
    assert is_finite(redeem(fund, terms).coverage)
    for result in stress(fund, HISTORICAL_SCENARIOS, terms, strategy="individual"):
        assert is_finite(result.valuation_loss, result.plan.total_cost)
