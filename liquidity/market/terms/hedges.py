"""Hedges in a book's market: ours to offer, and any others."""

from collections.abc import Mapping, Sequence
from datetime import timedelta

import numpy as np
from attrs import frozen

from liquidity.book import BondTerms, MarketClass, Portfolio, Quote
from liquidity.market.terms.model import MarketModel
from liquidity.pricing import par_duration

# Years to the shortest bond that can be delivered, and the face of a contract, as CME specifies.
_FUTURES = {
    "US 2-year future": (1.75, 2e5),
    "US 5-year future": (4.17, 1e5),
    "US 10-year future": (6.5, 1e5),
    "US long bond future": (15, 1e5),
}
_CONTRACT_COUPON = 0.06  # A future is priced as a bond with this coupon.
_INDICES = {"CDX IG 5-year": "credit_index_spread", "CDX HY 5-year": "high_yield_spread"}
INDEX_YEARS, _INDEX_LOT = 5, 1e6


@frozen(kw_only=True)
class Instrument:
    """A hedge as a user describes it. `given` holds any adv, volatility, price or bid_ask."""

    terms: BondTerms
    quote: Quote
    given: Mapping[str, float]
    lot: float | None = None


def future_price(model: MarketModel, years: float, currency: str) -> float:
    """Per 100 face, from the government's curve."""
    curve = model.curves.get(currency)
    rate = curve.at(years) if curve else np.array(model.parameters["assumed_yield"])
    return float(100 * (1 + (_CONTRACT_COUPON - rate) * par_duration(rate, np.array(years))))


def usual_hedges(model: MarketModel) -> list[Instrument]:
    """The dollar market's Treasury futures and credit indices."""

    def of(name: str, kind: MarketClass, years: float, quote: Quote, lot: float) -> Instrument:
        day = model.as_of + timedelta(days=round(365.25 * years))
        terms = BondTerms(name, kind, day, currency="USD")
        return Instrument(terms=terms, quote=quote, given={}, lot=lot)

    futures = [
        of(name, "bond_future", years, Quote(price=future_price(model, years, "USD")), face)
        for name, (years, face) in _FUTURES.items()
    ]
    return futures + [
        of(name, "credit_index", INDEX_YEARS, Quote(spread=model.parameters[spread]), _INDEX_LOT)
        for name, spread in _INDICES.items()
    ]


def with_instruments(
    model: MarketModel, faces: Sequence[float], added: Sequence[Instrument], days_per_year: float
) -> Portfolio:
    """The book and then these, with faces of 0, all as the model estimates them."""
    whole = MarketModel.of(
        [*model.terms, *(each.terms for each in added)],
        [*model.quotes, *(each.quote for each in added)],
        model.as_of,
        currency=model.currency,
        curves=model.curves.values(),
        parameters=model.parameters,
        factors=model.factors,
    )
    given = [*[{}] * len(faces), *(each.given for each in added)]
    return whole.portfolio([*faces, *[0] * len(added)], given=given, days_per_year=days_per_year)
