"""Every number that the model takes, with its source. A user can replace any of them by name."""

from collections.abc import Iterator, Mapping
from difflib import get_close_matches
from functools import partial
from typing import Any

from attrs import evolve, frozen

from liquidity.errors import InputError
from liquidity.quantities import Quantity

_ASSUMED = "Our assumption."
_OF_INDICES = "Computed by us from US Treasury yields and ICE BofA index spreads, 2007 to 2025."
_OF_BONDS = "Computed by us from public prices and trades of dollar investment-grade bonds."
_OF_MARKET = "Computed by us from published trading volumes and amounts outstanding."
_OF_FUNDS = "Computed by us from what exchange-traded funds returned in the 13 crises."
_PUBLISHED = "A published figure for this market, not checked by us against trades."

_number = partial(Quantity, "", "Give a number of 0 or more.", minimum=0)
_share = partial(Quantity, "", "Give a share, such as 0.5% or 20bp.", "share", bare_below=1)
_RATE = _share(unit="a year", minimum=0, maximum=0.5, bare_below=0.2)
_OF_SPREAD = _share(unit="of the spread, a year", minimum=0, maximum=3)
_DOLLARS = Quantity("", "Give dollars, such as 500MM.", "amount", "dollars", minimum=1e4)
_YEARS, _TIMES = _number(unit="years", maximum=50), _number(unit="times", maximum=100)
_POWER = Quantity("", "Give a power, such as 0.3.", unit="power", minimum=-3, maximum=3)
_CORRELATION = Quantity("", "Give a correlation, such as 0.5.", "ratio", minimum=0, maximum=1)
_WIDTH = _share(unit="of price", minimum=0, maximum=0.5, bare_below=0.1)
_SPREAD = evolve(_RATE, unit="over the curve")


@frozen
class Parameter:
    name: str
    value: float
    quantity: Quantity
    meaning: str
    source: str = _ASSUMED


_GENERAL = (
    ("rate_volatility", 0.009, _RATE, "the deviation of a government's yields", _OF_INDICES),
    ("credit_volatility", 0.3, _OF_SPREAD, "the deviation that all spreads share", _OF_INDICES),
    ("sector_volatility", 0.07, _OF_SPREAD, "that which a sector shares", _OF_BONDS),
    ("issuer_volatility", 0.15, _OF_SPREAD, "that which an issuer's bonds share", _OF_BONDS),
    ("own_volatility", 0.1, _OF_SPREAD, "that which is a bond's own", _OF_BONDS),
    ("least_own_volatility", 0.0003, _RATE, "the least deviation of a yield that is its own"),
    ("tenor_decay", 0.155, _number(maximum=5), "how soon yields at two tenors part", _OF_INDICES),
    ("currency_correlation", 0.6, _CORRELATION, "of yields in two currencies"),
    (
        *("credit_rate_correlation", -0.3, evolve(_CORRELATION, minimum=-0.6, maximum=0.6)),
        *("of spreads with yields", _OF_INDICES),
    ),
    ("least_spread", 0.001, _SPREAD, "the least spread of anything but a government's own bonds"),
    ("most_spread", 0.15, _SPREAD, "the greatest spread that risk is taken from"),
    ("assumed_yield", 0.03, _RATE, "a government's yield, where no curve is known"),
    ("reset_years", 0.25, _YEARS, "a floater's duration, where its next reset is not known"),
    ("recovery", 0.4, _share(minimum=0, below=1), "what a credit swap expects back in a default"),
    ("ramp_start", 0.012, _SPREAD, "up to which a spread moves as investment grade's in a crisis"),
    ("ramp_middle", 0.025, _SPREAD, "at which it moves as high yield's, and is of that class"),
    ("ramp_end", 0.06, _SPREAD, "from which it moves ramp_multiple times as far"),
    ("ramp_multiple", 1.5, _TIMES, "of high yield's move", "Chosen by us on the returns of HYG."),
    ("age_power", -0.4, _POWER, "of age in years, in a corporate's turnover", _OF_BONDS),
    (
        "least_age",
        0.1,
        evolve(_YEARS, above=0),
        "a newer issue trades as one of this age",
        _OF_BONDS,
    ),
    ("assumed_age", 3, evolve(_YEARS, above=0), "where the date of issue is not known"),
    ("duration_power", 0.3, _POWER, "of duration, in a corporate's bid-ask", _OF_BONDS),
    ("spread_power", 0.3, _POWER, "of the spread in percent, in the same", _OF_BONDS),
    ("german_turnover", 0.016, _share(above=0), "of a German government bond a day", _PUBLISHED),
    ("small_market", 0.25, evolve(_TIMES, above=0), "sizes outside USD, EUR, GBP and JPY"),
    ("broad_count", 1000, _number(), "bonds of a class, from which holdings show issues' sizes"),
    ("broad_range", 5, evolve(_TIMES, minimum=1), "how far from the typical size those may be"),
    (
        "loan_settlement_lag",
        20,
        _number(unit="business days", is_whole=True),
        "from a loan's sale to its cash",
        _PUBLISHED,
    ),
)

_FIELDS = {
    "turnover": (_share(unit="of the issue a day", above=0), "ADV; a corporate's at age 1"),
    "issue": (_DOLLARS, "a typical amount outstanding"),
    "adv": (_DOLLARS, "ADV"),
    "bid_ask": (_WIDTH, "the full bid-ask; a corporate's at a duration of 1 and 100 bp"),
    "bid_ask_a_year": (_WIDTH, "the full bid-ask for each year of duration"),
    "duration": (_YEARS, "where the terms give none"),
    "spread": (_SPREAD, "where the terms give none"),
    "spread_move": (_TIMES, "investment grade's move, in a crisis"),
}
_CORPORATE = {"turnover": (0.0045, _OF_BONDS), "bid_ask": (0.0017, _OF_BONDS)}
_LIKE_CORPORATE = {"turnover": 0.0045, "bid_ask": 0.0017}
_GOVERNMENT = {"turnover": (0.012, _OF_MARKET), "bid_ask_a_year": (1e-4, _OF_BONDS), "duration": 6}
# A bare number is an assumption. A class with a spread and no spread_move moves by the ramp.
_BY_CLASS: dict[str, dict[str, Any]] = {
    "corporate": _CORPORATE | {"issue": 1e9, "duration": 6, "spread": 0.01},
    "high_yield": _LIKE_CORPORATE | {"issue": 6e8, "duration": 6, "spread": 0.04},
    "emerging": _LIKE_CORPORATE | {"issue": 1e9, "duration": 7, "spread": 0.035},
    "treasury": _GOVERNMENT | {"issue": 6e10},
    "government": _GOVERNMENT | {"turnover": 0.012, "bid_ask_a_year": 1e-4, "issue": 2.5e10},
    "bill": {"turnover": (0.029, _OF_MARKET), "issue": 1e11, "bid_ask": 1e-4, "duration": 0.25},
    "agency": {"turnover": (0.002, _OF_MARKET), "issue": 1e9, "bid_ask": 0.001}
    | {"duration": 4, "spread": 0.002, "spread_move": 0.3},
    "municipal": {"turnover": (0.0033, _OF_MARKET), "issue": 5e7, "bid_ask": 0.004}
    | {"duration": 6, "spread": 0.006, "spread_move": (0.65, _OF_FUNDS)},
    "agency_pool": {"adv": 1e8, "bid_ask": (0.001, _PUBLISHED)}
    | {"duration": 5, "spread": 0.004, "spread_move": (0.3, _OF_FUNDS)},
    "securitised": {"turnover": (0.001, _OF_MARKET), "issue": 2e8, "bid_ask": (0.005, _PUBLISHED)}
    | {"duration": 3, "spread": 0.015, "spread_move": (0.56, _OF_FUNDS)},
    "loan": {"turnover": (0.0027, _PUBLISHED), "issue": 7e8, "bid_ask": (0.0055, _PUBLISHED)}
    | {"duration": 3, "spread": 0.045, "spread_move": (2.9, _OF_FUNDS)},
    "defaulted": {"turnover": 0.001, "issue": 5e8, "bid_ask": 0.015, "duration": 5, "spread": 0.15},
    "money_market": {"turnover": 0.029, "issue": 1e9, "bid_ask": 2e-4}
    | {"duration": 0.25, "spread": 0.003, "spread_move": 0.5},
    "money_fund": {"adv": 1e12, "bid_ask": 0},
    "bond_future": {"adv": 2e10, "bid_ask": 2e-4, "duration": 6},  # but for the Treasury's, below
    "rate_future": {"adv": 1e11, "bid_ask": 1e-5, "duration": 0.25},
    "rate_swap": {"adv": 1e10, "bid_ask_a_year": 5e-5, "duration": 4.5},
    "credit_swap": {"adv": 2.5e7, "bid_ask_a_year": 4e-4, "duration": 4.5, "spread": 0.01},
    "credit_index": {
        "adv": (2.78e10, _PUBLISHED),
        "bid_ask": 2e-4,
        "duration": 4.5,
        "spread": 0.007,
    },
    "forward": {"adv": 1e10, "bid_ask": 1e-4},
    # Kinds within a class.
    "high_yield_index": {"adv": (8.3e9, _PUBLISHED), "bid_ask": 5e-4},
    "future_2y": {"adv": (1.01e11, _OF_MARKET), "bid_ask": (4e-5, _PUBLISHED)},
    "future_5y": {"adv": (1.02e11, _OF_MARKET), "bid_ask": (8e-5, _PUBLISHED)},
    "future_10y": {"adv": (1.51e11, _OF_MARKET), "bid_ask": (1.6e-4, _PUBLISHED)},
    "future_long": {"adv": (3.2e10, _OF_MARKET), "bid_ask": (3.1e-4, _PUBLISHED)},
    **{
        rating: {"spread": bp / 1e4}
        for rating, bp in {"aaa": 40, "aa": 60, "a": 85, "bbb": 130, "bb": 250, "b": 400}.items()
    },
    "ccc": {"spread": 0.09},
}
# Typical sizes are in dollars. These rough rates serve only to put them in a book's currency.
_PER_DOLLAR = {
    **{"usd": 1, "eur": 0.9, "gbp": 0.75, "chf": 0.85, "jpy": 150, "cad": 1.4, "aud": 1.5},
    **{"nzd": 1.7, "sek": 10, "nok": 10, "dkk": 6.5, "isk": 130, "pln": 3.8, "czk": 22, "huf": 350},
    **{"ron": 4.5, "try": 40, "rub": 85, "ils": 3.5, "zar": 18, "inr": 88, "cny": 7, "cnh": 7},
    **{"hkd": 7.8, "sgd": 1.3, "krw": 1400, "twd": 31, "idr": 16_000, "thb": 33, "myr": 4.3},
    **{"php": 58, "brl": 5.5, "mxn": 19, "clp": 950, "cop": 4000, "pen": 3.5},
}


def _parameters() -> Iterator[Parameter]:
    yield from (Parameter(*row) for row in _GENERAL)
    for name, fields in _BY_CLASS.items():
        for field, given in fields.items():
            value, source = given if isinstance(given, tuple) else (given, _ASSUMED)
            yield Parameter(f"{name}_{field}", value, *_FIELDS[field], source)
    for code, rate in _PER_DOLLAR.items():
        meaning = "a rough rate, only to put typical sizes in a book's currency"
        yield Parameter(f"per_dollar_{code}", rate, _number(unit=code.upper(), above=0), meaning)


PARAMETERS = {
    each.name: evolve(each, value=float(each.value), quantity=evolve(each.quantity, name=each.name))
    for each in _parameters()
}


def with_defaults(replaced: Mapping[str, float]) -> dict[str, float]:
    """Every parameter's value."""
    if not isinstance(replaced, Mapping):
        remedy = 'Give them by name, as in {"rate_volatility": 0.012}.'
        raise InputError(f"parameters is {replaced!r:.60}", remedy)
    for name in (name for name in replaced if name not in PARAMETERS):
        nearest = get_close_matches(str(name), PARAMETERS, n=1)
        remedy = f"Did you mean {nearest[0]}?" if nearest else "liquidity parameters lists them."
        raise InputError(f"There is no parameter {name!r:.40}", remedy)
    values = {n: p.quantity.check(replaced.get(n, p.value)) for n, p in PARAMETERS.items()}
    for rising in (("least_spread", "most_spread"), ("ramp_start", "ramp_middle", "ramp_end")):
        if sorted(given := [values[name] for name in rising]) != given:
            raise InputError(f"{', '.join(rising)} do not rise", "Give them in that order.")
    return values
