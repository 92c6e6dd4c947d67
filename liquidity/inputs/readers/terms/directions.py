"""Read a swap's direction from words. Long receives the fixed rate, or sells protection."""

import re

from liquidity.book import MarketClass
from liquidity.inputs.cells import word_file

_FILE = word_file("directions")
_FIXED, _FLOATING = _FILE.regex("fixed_rates"), _FILE.regex("floating_rates")
_GAP = rf"(?:[^\w|]+{_FILE.regex('before_rate')}\b)*"
# A lone "P" or "R" counts only before a word, as in "P FIXED", and not before a number.
_VERB_FIRST = re.compile(
    r"\b(?:(?P<pays>pay(?:s|ing)?|p(?=\W+[a-z]))|rec(?:eives?|eiving|v)?|rcv|r(?=\W+[a-z]))"
    rf"{_GAP}[^\w|]*(?:(?P<fixed>{_FIXED})|{_FLOATING})"
)
_LEG_FIRST = re.compile(
    r"(?<![/-])(?<!to )(?<!fixed )\b(?:(?P<fixed>fixed)|float(?:ing)?|variable)(?:[ -]rate| leg)?"
    r"[ -](?:(?P<pays>pay(?:er)?)|rec(?:eiver?)?)\b"
)
_PAYER, _RECEIVER, _BUYER, _SELLER = map(_FILE.words, ("payer", "receiver", "buyer", "seller"))
_AROUND_PROTECTION = re.compile(r"\w+ protection(?: \w+)?|protection \w+")
_SIDES = {word: 1 if side == "long" else -1 for word, side in _FILE.meanings("sides").items()}


def in_words(kind: MarketClass, text: str) -> int:
    """1 if the text says long, -1 if it says short, and 0 if it says neither."""
    text = text.casefold()
    if kind == "rate_swap":
        return _by_legs(text)
    if re.search(r"\b(long|short) protection", text):
        return -1 if "long protection" in text else 1
    beside = " ".join(_AROUND_PROTECTION.findall(text))  # A company's name can hold "Buy".
    return _one_of(_SELLER, _BUYER, beside) or _one_of(_SELLER, _BUYER, text)


def _by_legs(text: str) -> int:
    """A rate swap's direction from its legs, in whichever word order explains more of them."""
    orders = [list(pattern.finditer(text)) for pattern in (_VERB_FIRST, _LEG_FIRST)]
    if not (most := max(map(len, orders))):
        return _one_of(_RECEIVER, _PAYER, text)
    legs = [leg for order in orders if len(order) == most for leg in order]
    signs = {-1 if bool(leg["pays"]) == bool(leg["fixed"]) else 1 for leg in legs}
    return sum(signs)


def _one_of(long: re.Pattern[str], short: re.Pattern[str], text: str) -> int:
    return bool(long.search(text)) - bool(short.search(text))


def of_side(side: str) -> int:
    """1 for long, -1 for short, and 0 for any other word."""
    return _SIDES.get(side.casefold(), 0)
