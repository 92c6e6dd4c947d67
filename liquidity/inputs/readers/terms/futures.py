"""Recognise futures on bonds and on short rates, by their names and tickers."""

import re
from functools import lru_cache

from attrs import frozen

from liquidity.inputs.cells import unaccented, word_file
from liquidity.inputs.readers.terms.countries import country_in

FUTURES = ("bond_future", "rate_future")
MOST_CONTRACTS = 100_000  # A future's amount below this is a count, and above it a face.


@frozen
class Contract:
    """A listed future. words/futures.toml explains the fields."""

    currency: str
    name: str  # a regular expression
    tickers: str  # a regular expression
    years: float | None
    face: float


_FILE = word_file("futures")
_CONTRACTS = [
    Contract(
        c["currency"],
        _FILE.regex(c["names"]),
        _FILE.regex(c["tickers"]),
        c.get("years"),
        float(c["face"]),
    )
    for c in _FILE["contracts"]
]
_NOT_OF_TREASURY = re.compile(rf"\b{_FILE.regex('not_treasury')}\b")
_NAMES_A_SWAP, _A_SHORT_RATE = _FILE.words("of_a_swap"), _FILE.pattern("short_rates")
_NUMBER = re.compile(rf"\b({'|'.join(_FILE['numbers'])})\b")
_YEARS = re.compile(rf"(?<![\d.])\d\d?{_FILE.regex('years')}\b")
_EXPIRY = re.compile(r"[ )](?:mar|jun|sep|dec) ?\d\d$", re.IGNORECASE)
_COUPON_OR_DAY = re.compile(r"\d[.,/]\d|%|\b\d\d? ?(mar|jun|sep|dec)|\b(bill|call|put)", re.I)


@lru_cache(maxsize=1000)
def contract_of(name: str, ticker: str, currency: str) -> Contract | None:
    """The contract that a name or ticker stands for. `currency` settles a shared ticker."""
    text = _NUMBER.sub(lambda word: str(_FILE["numbers"][word[0]]), unaccented(name))
    # A future on a short rate lasts months, so a short rate with a term in years is a swap.
    if _NAMES_A_SWAP.search(text) or (_YEARS.search(text) and _A_SHORT_RATE.search(text)):
        return None
    is_usual = currency in ("", *_FILE["usual_currencies"])
    possible = [contract for contract in _CONTRACTS if contract.currency or is_usual]
    is_foreign = country_in(text) not in ("", "US") or _NOT_OF_TREASURY.search(text)
    for contract in possible:
        is_possible = contract.currency != "USD" or (currency in ("", "USD") and not is_foreign)
        if is_possible and re.search(contract.name, text):
            return contract
    for contract in sorted(possible, key=lambda contract: contract.currency != "USD"):
        is_possible = not (currency and contract.currency) or currency == contract.currency
        if is_possible and _has_ticker(contract, f"{ticker} {name}", name):
            return contract
    return None


def _has_ticker(contract: Contract, text: str, name: str) -> bool:
    """Whether the ticker appears with a month and year, as in TYH6, or is the whole name."""
    with_month = rf"(^|\s)({contract.tickers}) ?[FGHJKMNQUVXZ]\d\d?\b"
    return bool(re.search(with_month, text) or (name[1:] and re.fullmatch(contract.tickers, name)))


def has_a_coupon(name: str) -> bool:
    """Whether a name has a coupon in it. A swap's usually does, and a future's seldom."""
    return bool(re.search(r"\d[.,]\d|%", name))


def is_a_future(name: str) -> bool:
    """Whether it names a contract and an expiry, as "US 10YR NOTE (CBT) MAR26" does."""
    has_expiry = _EXPIRY.search(name[-8:]) and not _COUPON_OR_DAY.search(name)
    return bool(has_expiry and contract_of(name, "", ""))
