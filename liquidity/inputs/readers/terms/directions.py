"""Which way a swap faces. Long receives the fixed rate, or sells protection."""

import re

from liquidity.book import MarketClass
from liquidity.inputs.readers.holdings.classes import words

_PAY, _RECEIVE = "(pay(s|ing)?|p)", "(rec(eives?|eiving|v)?|rcv|r)"
_FIXED = r"(fix(ed)?|fxd|f(?= \d)|\d+(\.\d+)? ?%|\d+\.\d+)"
_FLOATING = r"(float\w*|flt|v(?= \d)|(\d+m ?)?(sofr|sonia|estr|euribor|libor|tona|saron|corra))"
# A rate that follows "P" alone may be anything, so the one letter needs its word.
_PAYS_FIXED = re.compile(
    rf"\b(pay(s|ing)?\W*{_FIXED}|{_PAY} f(ix(ed)?)?\b|{_RECEIVE}\W+{_FLOATING})"
)
_PAYS_FLOATING = re.compile(
    rf"\b((rec(eives?|eiving|v)?|rcv)\W*{_FIXED}|{_RECEIVE} f(ix(ed)?)?\b|{_PAY}\W+{_FLOATING})"
)
_PAYER, _RECEIVER = words("pay(er|ing)?|paid"), words("rec(eiver?|eiving|eived|v)?|rcv")
_BUYER = words("buy(er|ing)?|bought|purchased?")
_SELLER = words("sell(er|ing)?|sold|written")
_SHORT_SIDES = ("short", "s", "sell", "-")


def in_words(kind: MarketClass, text: str) -> int:
    """1 or -1 if the text tells which way it faces, whatever the sign of its amount; else 0."""
    text = text.casefold()
    if kind == "rate_swap":
        by_legs = _one_of(_PAYS_FLOATING, _PAYS_FIXED, text)
        return by_legs or _one_of(_RECEIVER, _PAYER, text)
    if re.search(r"\b(long|short) protection", text):
        return -1 if "long protection" in text else 1
    return _one_of(_SELLER, _BUYER, text)


def _one_of(long: re.Pattern[str], short: re.Pattern[str], text: str) -> int:
    return bool(long.search(text)) - bool(short.search(text))


def is_short(side: str) -> bool:
    return side.casefold() in _SHORT_SIDES
