"""Futures on bonds and on short rates, by their names and tickers."""

import re
from functools import lru_cache

from attrs import frozen

from liquidity.inputs.cells import unaccented
from liquidity.inputs.readers.terms.countries import country_in

FUTURES = ("bond_future", "rate_future")


@frozen
class Contract:
    """With no `years` it is on a short rate, and `face` is that which earns it for a quarter."""

    currency: str
    name: str  # a pattern
    tickers: str  # likewise
    years: float | None  # of the shortest bond that can be delivered, as its exchange specifies
    face: float = 1e5


_YEARS = " ?-?y(ea)?r?s?"
_OF_A_RATE = r"^(?=.*(sofr|ibor|rate|bill|accept|tona|str\b|euro|sterling|stir)).*"
# With "10 year" or "ultra", these are no plain Treasury futures.
_NOT_OF_TREASURY = re.compile(r"\b(can|canad\w+|aus|austr?\w*|euro?|korean|swiss|swap|micro)\b")
# The first that matches decides.
_CONTRACTS = (
    Contract("EUR", "euribor", "ER", None, 1e6),
    Contract("GBP", "sonia", "SFI", None, 1e6),
    Contract("CHF", "saron", "SSY", None, 1e6),
    Contract("CAD", "corra", "COR|CRA", None, 1e6),
    Contract(
        "",
        rf"fed(eral)? funds?|{_OF_A_RATE}(30 ?-?day|\b(1|one).?m(o|onth)?\b)",
        "FF|SER|SR1|ZQ",
        None,
        5e6 / 3,
    ),
    Contract(
        "",
        rf"sofr|euro ?(dollar|\$)|{_OF_A_RATE}(\b(3|three).?m(o|onth)?\b|90 ?-?day)",
        "SFR|SR3|ED",
        None,
        1e6,
    ),
    Contract("EUR", "schatz", "DU|FGBS", 1.75),
    Contract("EUR", "bobl", "OE|FGBM", 4.5),
    Contract("EUR", "buxl", "UB|FGBX", 24),
    Contract("EUR", r"short.*\bbtp", "BTS|FBTS", 2),
    Contract("EUR", r"\b(bund|oat|btp)\b", "RX|FGBL|OAT|IK", 8.5),
    Contract("GBP", "gilt", "G", 8.75),
    Contract("JPY", r"mini.*\bjgb|jgb.*\bmini", "BJ", 7, 1e7),
    Contract("JPY", rf"(jpn|japan\w*|jgb).*10{_YEARS}|10{_YEARS}.*(jgb|japan)|^jgb", "JB", 7, 1e8),
    Contract("CAD", rf"\bcan\w*.*10{_YEARS}|10{_YEARS}.*canad", "CN|CGB", 8),
    Contract("AUD", rf"\baus\w*.*10{_YEARS}|10{_YEARS}.*austral", "XM", 10),
    Contract("AUD", rf"\baus\w*.*\b3{_YEARS}|\b3{_YEARS}.*austral", "YM", 3),
    Contract("USD", rf"10{_YEARS}.*ultra|ultra.*\b10{_YEARS}|ultra 10\b", "UXY|TN", 9.42),
    Contract("USD", "ultra", "WN|UB", 25),
    Contract("USD", rf"\b2{_YEARS}\b", "TU|ZT", 1.75, 2e5),
    Contract("USD", rf"\b3{_YEARS}\b", "3Y|Z3N", 2.75, 2e5),
    Contract("USD", rf"\b5{_YEARS}\b", "FV|ZF", 4.17),
    Contract("USD", rf"\b10{_YEARS}\b", "TY|ZN", 6.5),
    Contract("USD", rf"long bond|\b(t.?|treasury )bond|\b30{_YEARS}\b", "US|ZB", 15),
)
_EXPIRY = re.compile(r"[ )](?:mar|jun|sep|dec) ?\d\d$", re.IGNORECASE)
_COUPON_OR_DAY = re.compile(r"\d[.,/]\d|%|\b\d\d? ?(mar|jun|sep|dec)|\b(bill|call|put)", re.I)


@lru_cache(maxsize=1000)
def contract_of(name: str, ticker: str, currency: str) -> Contract | None:
    """`currency` is the row's, or blank. One ticker can stand for a contract in each of two."""
    text = unaccented(name)
    is_foreign = country_in(text) not in ("", "US") or _NOT_OF_TREASURY.search(text)
    for contract in _CONTRACTS:
        is_possible = contract.currency != "USD" or (currency in ("", "USD") and not is_foreign)
        if is_possible and re.search(contract.name, text):
            return contract
    for contract in sorted(_CONTRACTS, key=lambda contract: contract.currency != "USD"):
        is_possible = not (currency and contract.currency) or currency == contract.currency
        if is_possible and _has_ticker(contract, f"{ticker} {name}", name):
            return contract
    return None


def _has_ticker(contract: Contract, text: str, name: str) -> bool:
    """With its month and year, as in TYH6; or as all of its name."""
    with_month = rf"(^|\s)({contract.tickers}) ?[FGHJKMNQUVXZ]\d\d?\b"
    return bool(re.search(with_month, text) or (name[1:] and re.fullmatch(contract.tickers, name)))


def is_a_future(name: str) -> bool:
    """As "US 10YR NOTE (CBT) MAR26" is, though it does not say so."""
    has_expiry = _EXPIRY.search(name[-8:]) and not _COUPON_OR_DAY.search(name)
    return bool(has_expiry and contract_of(name, "", ""))
