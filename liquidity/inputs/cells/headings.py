"""What a column's heading means, and which unit it states."""

import re
from collections.abc import Mapping
from functools import cache

from attrs import frozen

from liquidity.inputs.cells.spelling import CODES, SYMBOLS, UNITS, Unit
from liquidity.quantities import plain

# Each meaning's headings. A semicolon parts those that are preferred from the next best.
_LABELS = {
    "id": "id; identifier, security identifier, security id, sec id, bond id, instrument id, asset "
    "id, bond, code",
    "isin": "isin, isin code, isin number, id isin, security isin",
    "cusip": "cusip, cusip id, cusip number, cusip code, id cusip, cusip9",
    "sedol": "sedol, sedol code",
    "figi": "figi, bbg id, bloomberg id, id bb global",
    "name": "name, security name, bond name, security, security description, description, title, "
    "instrument, holding name, issue name; holdings, issuer, issuer name; ticker, symbol",
}
_QUOTES = {
    "price": "price; clean price, mid clean, clean mid, price clean, mid, mid price, px mid; "
    "market price, mkt price, current price, bond price, last price, px last, close, closing "
    "price, close price, last, px, mark, local price, price local",
    "bid": "bid, bid price, px bid, bid px, clean bid, bid clean",
    "ask": "ask, ask price, px ask, ask px, clean ask, ask clean, offer, offer price",
}
_DATE = (
    "date, dates, trade date, execution date, trd exctn dt, day; as of date, timestamp, datetime"
)
MARKET = {
    **_LABELS,
    **_QUOTES,
    "adv": "adv; average daily volume, adtv, average daily trading volume, average daily vol, "
    "average daily traded volume, volume average, average volume; daily volume",
    "volatility": "volatility; annual volatility, annual vol, vol annual, volatility annual, "
    "price volatility, price vol, return volatility, historical volatility, historical vol, "
    "realised volatility, realised vol, sigma; vol",
    "daily_volatility": "daily volatility, volatility daily",
    "bid_ask": "bid ask; bid ask spread, bid offer, bid offer spread, ba spread, ba, spread bid "
    "ask",
    "remarks": "remarks",
}
HOLDINGS = {
    **{meaning: names for meaning, names in MARKET.items() if meaning != "remarks"},
    "face": "face; current face, current face value, current par; par, par value, par amount, "
    "face value, face amount, nominal, nominal value, nominal amount, principal, principal amount, "
    "par held, shares par, shares par value, par shares, shares or principal amount; position, "
    "position size, net position, quantity, qty; original face, balance, size, amount; "
    "notional, notional amount, notional value",
    "deadline": "deadline, deadline days",
    "side": "side, long short, ls, direction, payoff profile, buy sell",
    "market_value": "market value, market value base, base market value; mv, fair value; value",
    "asset_class": "asset class, asset type, asset category, security type, sec type, "
    "instrument type, investment type, product type; type, class, category",
    "sector": "sector",
    "currency": "market currency, local currency, currency local, issue currency, "
    "security currency; currency, ccy, crncy, currency code",
    "fx_rate": "fx rate, exchange rate, fx",
    "fx_to_base": "fx to base, fx rate to base, rate to base",
    "fx_per_base": "fx per base",
}
HISTORY = {
    **_LABELS,
    **_QUOTES,
    "date": _DATE,
    "volume": "volume, daily volume, px volume, traded volume, total volume, volume traded, "
    "par traded; quantity, qty",
}
TRADES = {
    **_LABELS,
    "date": _DATE,
    "settlement": "settlement, settlement date, settle date",
    "time": "time, trade time, execution time, trd exctn tm",
    "volume": "quantity, qty, volume, size, trade size, par, face, entrd vol qt, ascii rptd vol tx",
    "price": "price, trade price, rptd pr",
    "status": "status, trade status, trc st",
    "as_of": "as of, as of indicator, as of flag, asof cd",
    "side": "side, buy sell, rpt side cd",
    "reporter": "reporting party type, reporting party, rptg party type",
    "contra": "contra party type, contra party, counterparty type, cntra mp id",
    "number": "msg seq nb, message number",
    "original_number": "orig msg seq nb, original message number",
}
OWN_DAYS = {**_LABELS, "days": "days"}
# Only a fund's tests and a blotter read these columns of the positions.
OWN_TERMS = {
    "tolerance": "tolerance, price tolerance",
    "settlement_lag": "settlement lag, settle lag, settlement days",
    "link": "link, trade link",
    "lot": "lot, lot size, round lot",
}
SCENARIOS = {
    "scenario": "scenario, scenarios, scenario name",
    "applies_to": "applies to",
    **{
        meaning: ", ".join(f"{name}, {name} x, {name} multiplier" for name in names)
        for meaning, names in {
            "volatility": ("volatility", "vol"),
            "adv": ("adv",),
            "bid_ask": ("bid ask", "bid offer"),
            "price": ("price",),
        }.items()
    },
    "correlation": "correlation",
    "redemption": "redemption, redemptions",
    "source": "source, sources, note, notes, comment, comments, description",
}

_SHORTHAND = {
    **dict.fromkeys(("avg", "ave", "mean"), "average"),
    **dict.fromkeys(("ann", "annualised", "annualized", "yearly", "pa"), "annual"),
    **{"mkt": "market", "val": "value", "amt": "amount", "hist": "historical"},
    **{"realized": "realised", "desc": "description"},
}
_NO_UNIT = re.compile(
    r"\((currency|face a day|a year|trading days|days|optional)\)"
    r"|per 100( face)?|of (price|par|mid)|\b(in|the)\b|\bp\.a\.?"
)
_SPAN = re.compile(r"\b(?!1 ?d)\d+[ -]?(d|days?|w|weeks?|m|mo|months?|y|yr|years?)?\b")
_THOUSANDS = re.compile(r"(?<![\d,])['\u2019]?000['\u2019]?s?\b|\bx ?1,?000\b")
_HAVE_SPANS = ("adv", "volatility", "daily_volatility")
_LONGEST = 100


@frozen
class Column:
    place: int
    heading: str
    meaning: str = ""
    rank: int = 0  # 0 for the heading that is most preferred
    unit: Unit | None = None
    currency: str = ""


def describe(place: int, heading: str, vocabulary: Mapping[str, str]) -> Column:
    """The column's unit is found even if its meaning is not."""
    if len(heading) > _LONGEST:
        return Column(place, heading)
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z\d])|(?<=[A-Z]{3})(?=\d|[A-Z][a-z]{2})", " ", heading)
    text = _THOUSANDS.sub(" thousands ", " ".join(text.replace("_", " ").casefold().split()))
    text = _NO_UNIT.sub(" ", text.replace("basis points", "bp").replace("us$", "$"))
    index = _index(tuple(vocabulary.items()))

    words, unit, currency = _words(text)
    meaning, rank = index.get(words) or index.get(re.sub(r"\W", "", plain(heading))) or ("", 0)
    if not meaning and (spanless := _SPAN.sub(" ", text)) != text:
        words, other_unit, _ = _words(spanless)
        if (found := index.get(words)) and found[0] in _HAVE_SPANS:
            (meaning, rank), unit = found, other_unit
    return Column(place, heading, meaning, rank, unit, currency)


def is_only_a_unit(text: str) -> bool:
    """As in a row of units under a header."""
    bare = text.casefold()
    return len(text) < _LONGEST and not _words(_NO_UNIT.sub("", _THOUSANDS.sub(" k ", bare)))[0]


def _words(text: str) -> tuple[str, Unit | None, str]:
    """The words run together, without those that give a unit or a currency; and those two."""
    words, units, currency = [], set(), ""
    for word in re.findall(r"[^\W_]+|[%$€£¥]", text):
        code, rest = word[:3].upper(), word[3:]
        if word in UNITS:
            units.add(UNITS[word])
        elif word in SYMBOLS or (code in CODES and (not rest or rest in UNITS)):
            currency = SYMBOLS.get(word, code)
            units |= {UNITS[rest]} if rest else set()
        else:
            words.append(_SHORTHAND.get(word, word))
    if len(units) > 1:
        return text, None, ""
    return "".join(words), next(iter(units), None), currency


@cache
def _index(vocabulary: tuple[tuple[str, str], ...]) -> dict[str, tuple[str, int]]:
    return {
        name.replace(" ", ""): (meaning, rank)
        for meaning, names in vocabulary
        for rank, tier in enumerate(names.split(";"))
        for name in tier.split(",")
    }
