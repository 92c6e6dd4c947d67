"""Every number that the model takes, with its source. A user can replace any of them by name."""

from collections.abc import Iterator, Mapping
from difflib import get_close_matches
from functools import partial
from typing import Any

from attrs import evolve, frozen

from liquidity.book import MARKET_CLASSES, MARKET_KINDS
from liquidity.errors import InputError
from liquidity.market.terms.markets import CURRENCY_MARKETS
from liquidity.quantities import ALPHA_MULTIPLE, Quantity

_ASSUMED = "Our assumption."
_OF_INDICES = "Computed by us from US Treasury yields and ICE BofA index spreads, 2007 to 2025."
_OF_BONDS = "Computed by us from public prices and trades of dollar investment-grade bonds."
_OF_MARKET = "Computed by us from published trading volumes and amounts outstanding."
_OF_FUNDS = "Computed by us from what exchange-traded funds returned in the 13 crises."
_PUBLISHED = "A published figure for this market, not checked by us against trades."
_OF_TREASURIES = "Computed by us from FINRA's reports of trades in the newest Treasuries."
_OF_SIFMA = "SIFMA's daily volume for the second quarter of 2023."
_OF_EMTA = "EMTA's survey of volumes in 2019, over 252 days."
_OF_GREENWICH = "Greenwich Associates' daily volume for February 2021."
_OF_FINRA = "Computed by us from a few days of FINRA's and ICE's reports on structured products."
_OF_MSRB = "The MSRB's effective spread, published in July 2025, as others report it."

_number = partial(Quantity, "", "Give a number of 0 or more.", minimum=0)
_share = partial(Quantity, "", "Give a share, such as 0.5% or 20bp.", "share", bare_below=1)
_RATE = _share(unit="a year", minimum=0, maximum=0.5, bare_below=0.2)
_OF_SPREAD = _share(unit="of the spread, a year", minimum=0, maximum=3)
_DOLLARS = Quantity("", "Give dollars, such as 500MM.", "amount", "dollars", minimum=1e4)
_YEARS, _TIMES = _number(unit="years", maximum=50), _number(unit="times", maximum=100)
_POWER = Quantity("", "Give a power, such as 0.3.", unit="power", minimum=-3, maximum=3)
_CORRELATION = Quantity("", "Give a correlation, such as 0.5.", "ratio", minimum=0, maximum=1)
_WIDTH = _share(unit="of price", minimum=0, maximum=0.5, bare_below=0.1)
_PRICE = _number(unit="per 100 face", maximum=100)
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
    (
        "broad_count",
        100,
        _number(),
        "equal holdings of a class, from which they show issues' sizes",
    ),
    ("broad_range", 5, evolve(_TIMES, minimum=1), "how far from the typical size those may be"),
    (
        "loan_settlement_lag",
        20,
        _number(unit="business days", is_whole=True),
        "from a loan's sale to its cash",
        _PUBLISHED,
    ),
    (
        "european_spread_move",
        0.65,
        _TIMES,
        "the dollar's move in investment grade, in Europe's currencies",
        "Chosen by us on a euro corporate index's returns in 12 crises.",
    ),
    ("narrow_count", 20, _number(), "equal holdings of a class, up to which they show nothing"),
    (
        "extension_width",
        0.03,
        evolve(_RATE, above=0),
        "the rise over which a call or a pool lengthens",
    ),
    ("real_yield_correlation", 0.75, _CORRELATION, "of real yields with nominal ones"),
    (
        "emerging_most_multiple",
        2,
        evolve(_TIMES, minimum=1),
        "of EMBI's move, for the widest spreads",
    ),
    (
        "distressed_from_spread",
        0.1,
        _SPREAD,
        "from which a bond can be distressed",
        "The market's custom.",
    ),
    ("distressed_below_price", 70, _PRICE, "under which a bond that wide is distressed"),
    ("distressed_points", 1, _PRICE, "the least bid-ask of a distressed or defaulted bond"),
    (
        "perpetual_call_years",
        4,
        evolve(_YEARS, above=0),
        "to a perpetual's call, if that is not known",
    ),
    ("cmbs_index_years", 5, evolve(_YEARS, above=0), "the life of the loans behind a CMBS index"),
    (
        "unhedged_share",
        1,
        _share(minimum=0, maximum=1, bare_below=2),
        "of a crisis's moves in currencies, that a replay's loss counts",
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
    "longest_duration": (_YEARS, "to which it lengthens as yields rise"),
    "market_volume": (_DOLLARS, "what its whole market trades a day, in the dollar"),
}
_CORPORATE = {"turnover": (0.0045, _OF_BONDS), "bid_ask": (0.0017, _OF_BONDS)}
_LIKE_CORPORATE = {"turnover": 0.0045, "bid_ask": 0.0017}
_GOVERNMENT = {"turnover": (0.012, _OF_MARKET), "bid_ask_a_year": (1e-4, _OF_BONDS), "duration": 6}
# An entry is (value, source), or a bare number if it is our assumption. In a replay, a class with
# no spread_move moves as `spread_ramp` says.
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
    # US futures have their own, below.
    "bond_future": {"adv": 2e10, "bid_ask": 2e-4, "duration": 6},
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
# A kind with no figure for a field takes its class's.
_BY_KIND: dict[str, dict[str, Any]] = {
    **{
        f"on_the_run_{tenor}y": {"adv": (billions * 1e9, _OF_TREASURIES)}
        for tenor, billions in {2: 134, 3: 95, 5: 216, 7: 60, 10: 168, 20: 24, 30: 56}.items()
    },
    "on_the_run": {
        "bid_ask_a_year": (2e-5, "About one tick."),
        "market_volume": (7.53e11, _OF_TREASURIES),
    },
    "province": {"turnover": 0.004, "issue": 4e9, "market_volume": 1.5e10},
    "supranational": {"turnover": 0.004, "issue": 4e9, "market_volume": 1e10},
    "emerging_sovereign": {"issue": 1.5e9, "market_volume": (5.1e9, _OF_EMTA)},
    "emerging_corporate": {"market_volume": (3.7e9, _OF_EMTA)},
    "emerging_local": {"turnover": 0.005, "bid_ask_a_year": 2e-4},
    "senior_abs": {
        "adv": 1e7,
        "bid_ask": 5e-4,
        "duration": 1.5,
        "longest_duration": 2,
        "spread": 0.006,
    }
    | {"market_volume": (7e8, _OF_FINRA)},
    "senior_clo": {"adv": 1e7, "bid_ask": 0.0015, "duration": 4, "longest_duration": 6}
    | {"market_volume": (5.4e8, _OF_FINRA)},
    "junior_clo": {"duration": 5, "longest_duration": 7, "spread": 0.03},
    "cmbs": {"adv": 2e6, "bid_ask": 0.003, "duration": 4, "market_volume": (9e8, _OF_FINRA)},
    "municipal_block": {"adv": 4e6, "bid_ask": (0.0018, _OF_MSRB)},
    "municipal_odd_lot": {"bid_ask": (0.0056, _OF_MSRB)},
    "distressed": {"duration": 5},
    "high_yield_index": {"spread": 0.04},
    "cmbs_index": {"adv": 2e8, "bid_ask": 0.005},
    # These apply to each class's positions whose kind has no figure of its own.
    "corporate": {"market_volume": (2.8e10, _OF_GREENWICH)},
    "high_yield": {"market_volume": (1.2e10, _OF_GREENWICH)},
    "emerging": {"market_volume": 2e9},
    "treasury": {"market_volume": 1.5e11},
    "government": {"market_volume": 1e11},
    "bill": {"market_volume": (6.9e10, "The Federal Reserve's daily volume for 2017-18.")},
    "agency": {"market_volume": (3.6e9, _OF_SIFMA)},
    "municipal": {"market_volume": (1.24e10, _OF_SIFMA)},
    "agency_pool": {"longest_duration": 7, "market_volume": (2.42e11, _OF_SIFMA)},
    "securitised": {"longest_duration": 5, "market_volume": 1e9},
    "loan": {
        "longest_duration": 5,
        "market_volume": (3.1e9, "The LSTA's volume in 2021, over 252 days."),
    },
    "defaulted": {"market_volume": 1e9},
    "money_market": {"market_volume": 1e11},
}
_OF_VOLUME = ("turnover", "issue", "adv")


def _parameters() -> Iterator[Parameter]:
    yield from (Parameter(*row) for row in _GENERAL)
    yield from _of_markets(_BY_CLASS)
    for code, market in CURRENCY_MARKETS.items():
        meaning = "a rough rate, only to put typical sizes in a book's currency"
        name, quantity = f"per_dollar_{code.lower()}", _number(unit=code, above=0)
        yield Parameter(name, market.per_dollar or 1, quantity, meaning)
    yield from _of_markets(_BY_KIND)
    for name in MARKET_CLASSES:
        meaning = "the class's own alpha, over the setting alpha"
        yield Parameter(f"{name}_alpha_multiple", 1, ALPHA_MULTIPLE, meaning)


def _of_markets(table: Mapping[str, Mapping[str, Any]]) -> Iterator[Parameter]:
    for name, fields in table.items():
        for field, given in fields.items():
            value, source = given if isinstance(given, tuple) else (given, _ASSUMED)
            yield Parameter(f"{name}_{field}", value, *_FIELDS[field], source)


PARAMETERS = {
    each.name: evolve(each, value=float(each.value), quantity=evolve(each.quantity, name=each.name))
    for each in _parameters()
}


def parameter_values(replaced: Mapping[str, float]) -> dict[str, float]:
    """Every parameter's value by name: ours, unless the user has `replaced` it."""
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
    return {n: value for n, value in values.items() if not _is_overridden(n, replaced)}


def _is_overridden(name: str, replaced: Mapping[str, float]) -> bool:
    """Whether to drop our parameter for a kind, since the user set one for its whole class."""
    for kind, (market_class, *others) in MARKET_KINDS.items() if replaced else ():
        if kind in _BY_CLASS or others or name in replaced or not name.startswith(f"{kind}_"):
            continue
        field = "adv" if name.endswith("_adv") else name.removeprefix(f"{kind}_")
        rivals = _OF_VOLUME if field == "adv" else (field,)
        return field != "market_volume" and any(f"{market_class}_{f}" in replaced for f in rivals)
    return False
