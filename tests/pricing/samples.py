"""Small books with terms, for the tests of pricing, of the market model and of funds."""

from datetime import date, timedelta

import numpy as np

from liquidity.fund import Fund
from liquidity.market import BondTerms, Curve, MarketModel, Quote

TODAY = date(2025, 6, 16)
FLAT = 0.04
CURVES = tuple(Curve({1: FLAT}, code) for code in ("USD", "EUR", "GBP", "JPY"))
_OF_QUOTE = ("price", "annual_yield", "duration", "spread_duration", "spread", "mark")


def in_years(years):
    """The date so many years on. A whole number of years falls on a coupon date."""
    if years % 1:
        return TODAY + timedelta(round(years * 365.25))
    return TODAY.replace(year=TODAY.year + int(years))


def position(name, market_class="corporate", years=None, coupon=None, **fields):
    quote = Quote(**{field: fields.pop(field) for field in _OF_QUOTE if field in fields})
    maturity = None if years is None else in_years(years)
    return BondTerms(name, market_class, maturity, coupon=coupon, **fields), quote


def treasury(name, years, market_class="treasury", **fields):
    """A Treasury at par."""
    return position(name, market_class, years, FLAT, price=100, **fields)


def corporate(name, years, spread=0.01, **fields):
    """A corporate bond at par."""
    return position(name, "corporate", years, FLAT + spread, price=100, spread=spread, **fields)


def model_of(*positions, curves=CURVES, **options):
    terms, quotes = zip(*positions, strict=True)
    return MarketModel.of(terms, quotes, TODAY, curves=curves, **options)


def fund_of(*holdings, given=None, **options):
    """Each holding is a position and its face."""
    positions, faces = zip(*holdings, strict=True)
    model = model_of(*positions)
    return Fund(model.portfolio(faces, given=given), model=model, **options)


def credit_book(count, seed, currencies=("USD",), years=(0.5, 30)):
    rng = np.random.default_rng(seed)
    return [
        corporate(
            f"B{number}",
            float(np.exp(rng.uniform(*np.log(years)))),
            rng.uniform(0.003, 0.06),
            issuer=f"Issuer {(issuer := rng.integers(count // 3 + 1))}",
            sector=f"Sector {issuer % 5}",
            currency=currencies[number % len(currencies)],
        )
        for number in range(count)
    ]
