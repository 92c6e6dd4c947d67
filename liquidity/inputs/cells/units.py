"""The units that a cell or a heading can state."""

import re
from collections.abc import Sequence
from typing import Literal

from attrs import frozen

from liquidity.inputs.cells.grid import Row


@frozen
class Unit:
    name: str
    kind: Literal["fraction", "multiple", "points", "32nds"]
    power: int = 0  # of ten, by which it scales a number


PERCENT, BASIS_POINTS = Unit("percent", "fraction", -2), Unit("basis points", "fraction", -4)
THOUSANDS, MILLIONS = Unit("thousands", "multiple", 3), Unit("millions", "multiple", 6)
BILLIONS = Unit("billions", "multiple", 9)
POINTS, THIRTY_SECONDS = Unit("points of price", "points"), Unit("32nds", "32nds")

UNITS = {
    word: unit
    for unit, words in {
        PERCENT: "% pct percent percentage",
        BASIS_POINTS: "bp bps basispoints",
        THOUSANDS: "k thousand thousands ths",
        MILLIONS: "m mm mn mio mln mil million millions",
        BILLIONS: "bn bln billion billions",
        POINTS: "pt pts points",
        THIRTY_SECONDS: "32nds",
    }.items()
    for word in words.split()
}

SYMBOLS = {"$": "USD", "€": "EUR", "£": "GBP", "¥": "JPY"}
CODES = frozenset(
    {"USD", "EUR", "GBP", "JPY", "CHF", "CAD", "AUD", "NZD", "SEK", "NOK", "DKK"}
    | {"CNY", "CNH", "HKD", "SGD", "KRW", "INR", "BRL", "MXN", "ZAR", "PLN", "CZK", "HUF"}
)
CURRENCY = re.compile(rf"(?:US|CA?|AU?|HK|NZ|R|S)?\$|[€£¥]|{'|'.join(sorted(CODES))}")
_LONGEST_TITLE = 120  # A disclaimer can speak of millions too.
_STATES_A_MULTIPLE = re.compile(
    r"\b(thousands|millions|billions)\b|(?<![\d,.])000('?s\b|\))"
    r"|(?<![\w.])(mm|mn|mio|bn)\b|\$ ?[mk]\b",
    re.IGNORECASE,
)


def currency_code(text: str) -> str:
    return SYMBOLS.get(text.removeprefix("US"), text)


def title_notes(titles: Sequence[Row], remedy: str) -> list[str]:
    """A title does not say which columns its unit is for, so it is only told."""
    texts = (cell for row in titles for cell in row.cells if isinstance(cell, str))
    stating = [
        text for text in texts if len(text) < _LONGEST_TITLE and _STATES_A_MULTIPLE.search(text)
    ][:1]
    return [
        f"A title or footnote says {text!r:.80}, which is not applied. {remedy}" for text in stating
    ]
