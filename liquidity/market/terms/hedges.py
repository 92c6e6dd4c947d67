"""Hedging instruments, built in or the user's own, added to a book's market model."""

from collections.abc import Mapping, Sequence
from datetime import timedelta

import numpy as np
from attrs import frozen

from liquidity.book import BondTerms, MarketClass, Portfolio, Quote
from liquidity.market.terms.model import MarketModel
from liquidity.pricing import par_duration

# By currency: years to the shortest bond that can be delivered, and the face of a contract, as
# CME, Eurex and ICE specify them.
_FUTURES = {
    "USD": {
        "US 2-year future": (1.75, 2e5),
        "US 5-year future": (4.17, 1e5),
        "US 10-year future": (6.5, 1e5),
        "US long bond future": (15, 1e5),
    },
    "EUR": {
        "Euro-Schatz future": (1.75, 1e5),
        "Euro-Bobl future": (4.5, 1e5),
        "Euro-Bund future": (8.5, 1e5),
        "Euro-Buxl future": (24, 1e5),
    },
    "GBP": {"Long gilt future": (8.75, 1e5)},
}
HEDGED_CURRENCIES = tuple(_FUTURES)
# A future is priced as a bond with the contract's coupon, which is 4% for the Buxl and the gilt.
_CONTRACT_COUPON, _LOWER_COUPON, _BUXL_FROM_YEARS = 0.06, 0.04, 20
# Investment grade, and then high yield. Sterling credit has no index of its own.
_AMERICAN_INDICES = ("CDX IG 5-year", "CDX HY 5-year")
_EUROPEAN_INDICES = ("iTraxx Europe 5-year", "iTraxx Crossover 5-year")
INDEX_YEARS, _INDEX_LOT = 5, 1e6


@frozen(kw_only=True)
class Instrument:
    """A hedge as a user describes it. `given` holds any adv, volatility, price or bid_ask."""

    terms: BondTerms
    quote: Quote
    given: Mapping[str, float]
    lot: float | None = None


def future_price(model: MarketModel, years: float, currency: str) -> float:
    """A bond future's price per 100 face, from the government's curve."""
    curve = model.curves.get(currency)
    rate = curve.at(years) if curve else np.array(model.parameters["assumed_yield"])
    is_lower = currency == "GBP" or (currency == "EUR" and years > _BUXL_FROM_YEARS)
    coupon = _LOWER_COUPON if is_lower else _CONTRACT_COUPON
    return float(100 * (1 + (coupon - rate) * par_duration(rate, np.array(years))))


def usual_hedges(model: MarketModel) -> list[Instrument]:
    """The bond futures and credit indices of a book in one of HEDGED_CURRENCIES."""
    currency = model.currency

    def of(name: str, kind: MarketClass, years: float, quote: Quote, lot: float) -> Instrument:
        day = model.as_of + timedelta(days=round(365.25 * years))
        terms = BondTerms(name, kind, day, currency=currency)
        return Instrument(terms=terms, quote=quote, given={}, lot=lot)

    futures = [
        of(name, "bond_future", years, Quote(price=future_price(model, years, currency)), face)
        for name, (years, face) in _FUTURES[currency].items()
    ]
    indices = _AMERICAN_INDICES if currency == "USD" else _EUROPEAN_INDICES
    return futures + [
        of(name, "credit_index", INDEX_YEARS, Quote(spread=model.parameters[spread]), _INDEX_LOT)
        for name, spread in zip(indices, ("credit_index_spread", "high_yield_spread"), strict=True)
    ]


def widened_model(
    model: MarketModel, faces: Sequence[float], added: Sequence[Instrument]
) -> MarketModel:
    """A model of the book's positions followed by the `added` hedges, on the book's curves.

    `faces` has an entry for each of both.
    """
    return MarketModel.of(
        [*model.terms, *(each.terms for each in added)],
        [*model.quotes, *(each.quote for each in added)],
        model.as_of,
        currency=model.currency,
        curves=model.curves.values(),
        parameters=model.parameters,
        factors=model.factors,
        faces=faces,
    )


def with_instruments(
    widened: MarketModel, faces: Sequence[float], added: Sequence[Instrument], days_per_year: float
) -> Portfolio:
    """The portfolio of the book's positions and then the `added` hedges, with faces of 0."""
    given = [*[{}] * len(faces), *(each.given for each in added)]
    return widened.portfolio([*faces, *[0] * len(added)], given=given, days_per_year=days_per_year)
