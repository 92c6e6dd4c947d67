"""How a number is spelt in text: its sign, separators, unit and currency."""

import re
import unicodedata
from collections.abc import Sequence
from decimal import Decimal
from functools import lru_cache
from typing import Literal, TypeAlias

from attrs import frozen

from liquidity.errors import Note
from liquidity.inputs.cells.grid import Cell, Formatted, Row
from liquidity.inputs.cells.word_files import word_file


@frozen
class Unit:
    name: str
    kind: Literal["fraction", "multiple", "points", "32nds"]
    power: int = 0  # of ten, by which it scales a number


PERCENT, BASIS_POINTS = Unit("percent", "fraction", -2), Unit("basis points", "fraction", -4)
POINTS, THIRTY_SECONDS = Unit("points of price", "points"), Unit("32nds", "32nds")
_POWERS = {"hundreds": 2, "thousands": 3, "lakhs": 5, "millions": 6, "crores": 7, "billions": 9}
_BY_NAME = {name: Unit(name, "multiple", power) for name, power in _POWERS.items()}
_BY_NAME |= {unit.name: unit for unit in (PERCENT, BASIS_POINTS, POINTS, THIRTY_SECONDS)}
UNITS = {word: _BY_NAME[name] for word, name in word_file("units").meanings("units").items()}

_CURRENCIES = word_file("currencies")
SYMBOLS: dict[str, str] = _CURRENCIES["symbols"]
COMMON_CODES = frozenset(_CURRENCIES["common"])
CODES = COMMON_CODES.union(_CURRENCIES["rare"])  # omits codes that are also words, such as ALL
ISO_CODES = CODES.union(_CURRENCIES["ambiguous"])
# A rare code counts only as a separate word (not in the SEDOL BYN1234), and not before a coupon or
# a year.
CURRENCY = re.compile(
    rf"(?:US|CA?|AU?|HK|NZ|R|S)?\$|[{''.join(SYMBOLS)}]|{_CURRENCIES.regex('common')}"
    rf"|\b(?=[A-Z]{{3}}(?:\b|\d{{1,3}}[,.]\d)){_CURRENCIES.regex('rare')}(?! 20\d\d$|.*%)"
)
_MARKED_CODE = re.compile(r"(?:[(\[]|\b(?i:in) )([A-Z]{3})(?![A-Z])")
_LONGEST_TITLE = 120  # A disclaimer can speak of millions too.
_STATES_A_MULTIPLE = re.compile(
    r"\b(thousands|millions|billions|lakhs?|lacs?|crores?)\b|(?<![\d,.])000('?s\b|\))"
    r"|(?<![\w.])(mm|mn|mio|bn)\b|\$ ?[mk]\b",
    re.IGNORECASE,
)


def currency_code(text: str) -> str:
    return SYMBOLS.get(text.removeprefix("US"), text)


def marked_code(text: str) -> re.Match[str] | None:
    """Find a currency code after "(", "[" or "in". The code is the match's group 1."""
    codes = CODES if text.isupper() else ISO_CODES  # In all capitals, "(ALL)" may be the word.
    return next((found for found in _MARKED_CODE.finditer(text) if found[1] in codes), None)


def currency_in(cell: Cell) -> str:
    """The currency that a cell's symbol or number format shows, or ""."""
    if not isinstance(cell, str):
        return cell.cell_format.currency if isinstance(cell, Formatted) else ""
    return currency_code(found[0]) if (found := CURRENCY.search(cell)) else ""


def titles_with_units(titles: Sequence[Row]) -> list[str]:
    """The titles that state a unit, such as "in thousands"."""
    texts = (cell for row in titles for cell in row.cells if isinstance(cell, str))
    return [
        text for text in texts if len(text) < _LONGEST_TITLE and _STATES_A_MULTIPLE.search(text)
    ]


def title_notes(titles: Sequence[Row], remedy: str) -> list[str]:
    """Note a title's unit.

    It is not applied, since a title does not say which columns it is for.
    """
    return [
        Note(
            f"A title or footnote says {text!r:.80}, which is not applied. ",
            remedy,
            code="title_unit_not_applied",
        )
        for text in titles_with_units(titles)[:1]
    ]


DecimalMark: TypeAlias = Literal["point", "comma"]  # before the decimals

PLAIN = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,4})?", re.ASCII)
WITH_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}(?:,\d{3})+(?:\.\d+)?", re.ASCII)
_LONGEST = 60
_TO_ASCII = str.maketrans("\u2212\u2013\u00a0\u202f\u2009\u2019", "--   '")
_WITHOUT_GROUPING = str.maketrans("", "", ",' ")
_SWAP_MARKS = str.maketrans(".,", ",.")
_PARTS = re.compile(r"([\d.,' ]*\d[.,]?)(e[+-]?\d{1,4})? ?([a-z%]*)", re.ASCII | re.IGNORECASE)
_GROUPED = re.compile(
    r"([1-9]\d{0,2}([,' ])\d{3}(\2\d{3})*|[1-9]\d?(,\d\d)+,\d{3}|\d*)(\.\d*)?"  # or in lakhs
)
_TICKS = re.compile(r"(\d{1,3})[-':]([0-2]\d|3[01])(?:([0-7])|(\+)| ([1-7])/([248]))?", re.ASCII)
_ONE_CHARACTER_FRACTION = re.compile(" ?([¼½¾⅛⅜⅝⅞])")
_VULGAR = re.compile(r"(\d{1,3})[ -](\d{1,3})/(2|4|8|16|32|64|128|256)", re.ASCII)


@frozen
class Spelling:
    """A number's text, split into its parts."""

    digits: str  # with their separators
    exponent: str
    is_negative: bool
    unit: Unit | None
    suffix: str
    currency: str

    def value(self, mark: DecimalMark) -> Decimal | None:
        """The number before its unit is applied; None if its separators do not fit this mark."""
        digits = self.digits if mark == "point" else self.digits.translate(_SWAP_MARKS)
        if not _GROUPED.fullmatch(digits):
            return None
        sign = "-" if self.is_negative else ""
        return Decimal(sign + digits.translate(_WITHOUT_GROUPING) + self.exponent)

    def marks(self) -> list[DecimalMark]:
        """The decimal marks that the number's separators allow. 1,500 allows both."""
        both: tuple[DecimalMark, DecimalMark] = "point", "comma"
        return [mark for mark in both if self.value(mark) is not None]


@lru_cache(maxsize=10_000)  # Each candidate layout parses the same cells again.
def spelling_of(text: str) -> Spelling | None:
    if len(text) > _LONGEST:
        return None
    text, currency = " ".join(text.translate(_TO_ASCII).split()), ""
    if found := CURRENCY.search(text):
        before, after = text[: found.start()], text[found.end() :]
        if any(map(str.isdigit, before)) and any(map(str.isdigit, after)):
            return None
        text, currency = before.strip() + after.strip(), currency_code(found[0])

    is_negative = True
    if text[:1] == "(" and text[-1:] == ")":
        text = text[1:-1]
    elif text[:1] == "-":
        text = text[1:]
    elif text[-1:] == "-":
        text = text[:-1]
    else:
        text, is_negative = text.removeprefix("+"), False
    parts = _PARTS.fullmatch(text.strip())
    if not parts or (parts[3] and parts[3].lower() not in UNITS):
        return None
    unit = UNITS.get(parts[3].lower())
    spelling = Spelling(parts[1], parts[2] or "", is_negative, unit, parts[3], currency)
    return spelling if spelling.marks() else None


def price_in_fractions(text: str) -> tuple[float, Unit] | None:
    """Parse a price such as 99-16, 99 1/2 or 99½, all 99.5.

    After the 32nds, "+" adds half of a 32nd, and a third digit counts eighths of one.
    """
    if not text.isascii():
        spaced = _ONE_CHARACTER_FRACTION.sub(r" \1", text.translate(_TO_ASCII))
        text = unicodedata.normalize("NFKC", spaced).replace("\u2044", "/")
    if ticks := _TICKS.fullmatch(text):
        whole, count, eighths, half, top, bottom = ticks.groups()
        part = int(eighths) / 8 if eighths else 0.5 if half else int(top or 0) / int(bottom or 1)
        return (int(whole) + (int(count) + part) / 32, THIRTY_SECONDS) if part < 1 else None
    if (vulgar := _VULGAR.fullmatch(text)) and int(vulgar[2]) < int(vulgar[3]):
        return int(vulgar[1]) + int(vulgar[2]) / int(vulgar[3]), THIRTY_SECONDS
    return None


def is_number(cell: Cell) -> bool:
    if isinstance(cell, float) or PLAIN.fullmatch(cell) or WITH_THOUSANDS.fullmatch(cell):
        return True
    return any(map(str.isdigit, cell[:8])) and bool(spelling_of(cell) or price_in_fractions(cell))
