"""Which currency each row is in, which is the book's, and whether values are in that already."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from statistics import median
from typing import TypeAlias

from attrs import field, frozen

from liquidity.errors import Problems
from liquidity.inputs.cells import Row, Table, currency_in, is_missing
from liquidity.inputs.readers.holdings.classes import BOND, CASH_KIND, PLEDGED
from liquidity.inputs.readers.holdings.lines import Ledger, Line
from liquidity.quantities import plain

Groups: TypeAlias = Mapping[str, Sequence[Line]]  # by currency; a name past 3 letters is no code

# In logarithms: what accrued interest can add to a value, and a rate that no price can hide.
ACCRUED, FAR_FROM_ONE, _SAME = 0.05, 0.8, 1e-3
USUAL = (0.45, 1.35)  # value over face, for the middle bond of a currency
_IN_BASE = re.compile(r"\b(base|portfolio|fund|reporting)\b", re.IGNORECASE)
_NAMED = {"euro": "EUR", "usdollar": "USD", "unitedstatesdollar": "USD"}
_NEAR_PAR = (80, 120)
_ENOUGH_TO_TELL = 0.02  # of the bonds' value


@frozen
class Currencies:
    """`base` is blank if it is not named. `factors` take each named currency into it."""

    base: str = ""
    factors: Mapping[str, float] = field(factory=dict)

    def of_column(self, table: Table, meaning: str, problems: Problems) -> float | None:
        """The factor for a column whose heading names a currency. None leaves each bond its own."""
        if not (column := table.columns.get(meaning)) or not (code := column.currency):
            return None
        if code not in self.factors and self.base not in ("", code):
            problems.add(
                f"{column.heading!r} is in {code}, and the positions give no rate for that",
                f"Give {meaning} in {self.base}, or in each bond's own currency.",
                table.source,
            )
        return self.factors.get(code, 1.0)


def by_currency(ledger: Ledger, lines: Iterable[Line]) -> Groups:
    """With no currency named, rows that have one rate share one."""
    table, groups = ledger.table, defaultdict(list)
    for line in lines:
        code = currency_of(table, line.row)
        groups[code or ("" if line.rate in (None, 1) else f"a rate of {line.rate:g}")].append(line)
    return dict(groups)


def currency_of(table: Table, row: Row) -> str:
    return _code(table.text(row, "currency")) or currency_in(table.cell(row, "face"))


@lru_cache(maxsize=1000)
def _code(text: str) -> str:
    """Blank for what is no currency, such as the % that a price is in."""
    if is_missing(text) or not (currency_in(text) or any(map(str.isalpha, text))):
        return ""
    symbol = currency_in(text) if len(text) < 3 else ""
    return _NAMED.get(plain(text)) or symbol or text.upper().strip(".*")


def bonds_in(lines: Iterable[Line]) -> list[Line]:
    return [line for line in lines if line.kind == BOND]


def middle_ratio(lines: Iterable[Line], priced: bool | None = None) -> float | None:
    """Of value to face times price. Cash is at par; `priced` keeps only lines with or without."""
    some = (line for line in lines if priced in (None, _is_priced(line)))
    ratios = [*filter(None, map(_ratio, some))]
    return median(ratios) if ratios else None


def _is_priced(line: Line) -> bool:
    return line.kind != BOND or bool(line.price)


def _ratio(line: Line) -> float | None:
    if line.kind not in (CASH_KIND, PLEDGED):
        return line.ratio if line.kind == BOND else None
    return abs(line.value / line.face) if line.value and line.face else None


def is_at_home(lines: Sequence[Line]) -> bool:
    """Whether the values are what the faces would make them, with no exchange rate."""
    ratio = middle_ratio(lines) or math.inf
    if any(map(_is_priced, lines)):
        return abs(math.log(ratio)) < ACCRUED
    return USUAL[0] < ratio < USUAL[1]


def by_country(ledger: Ledger) -> Groups:
    """Where no currency is named, but values show that faces differ by their ISINs' countries."""
    groups: dict[str, list[Line]] = defaultdict(list)
    for line in ledger.bonds():
        code = ledger.table.text(line.row, "isin") or line.label.id
        is_an_isin = len(code) == 12 and code[:2].isalpha() and code[:2] != "XS"
        groups[f"the currency of {code[:2]}" if is_an_isin else ""].append(line)
    off = {name: lines for name, lines in groups.items() if name and _is_off(lines)}
    telling = sum(_gross(lines) for lines in off.values() if not is_at_home(lines))
    if len(off) == len(groups) or telling <= _ENOUGH_TO_TELL * _gross(ledger.bonds()):
        return {}
    return {"": [line for name in groups if name not in off for line in groups[name]], **off}


def _is_off(lines: Sequence[Line]) -> bool:
    """No currency is worth many dollars, so a large ratio is a unit or a count."""
    ratio, is_priced = middle_ratio(lines) or 1, any(line.price for line in lines)
    return ratio < 2 and abs(math.log(ratio)) > (2 * ACCRUED if is_priced else 0.2)


def _gross(lines: Iterable[Line]) -> float:
    return sum(abs(line.value or 0) for line in lines)


def home_among(ledger: Ledger, groups: Groups) -> str:
    """The book's currency: as it is stated, or has a rate of 1, or needs none. Else blank."""
    at_one = [code for code, lines in groups.items() if any(line.rate == 1 for line in lines)]
    if (stated := _stated_base(ledger)) and (not at_one or stated in at_one):
        return stated
    if not at_one and any(line.rate for line in ledger.lines):
        return ""
    codes = at_one or [code for code, lines in groups.items() if bonds_in(lines)]
    codes = [code for code in codes if len(code) == 3]
    return max(codes, key=lambda code: _likeness_to_home(code, groups[code]), default="")


def _stated_base(ledger: Ledger) -> str:
    value = ledger.table.columns.get("market_value")
    codes = (ledger.clue(line, "base_currency").upper() for line in ledger.lines[:20])
    return (value.currency if value else "") or next((c for c in codes if len(c) == 3), "")


def _likeness_to_home(code: str, lines: Sequence[Line]) -> tuple[object, ...]:
    exact = middle_ratio(lines, priced=True)
    is_exact = exact is not None and abs(math.log(exact)) < ACCRUED
    bonds = bonds_in(lines)
    return is_exact, is_at_home(bonds), not has_converted_prices(bonds), len(lines), code == "USD"


def has_converted_prices(bonds: Sequence[Line]) -> bool:
    """Whether the values need no rate, since it is in prices that are far from par."""
    prices = [abs(line.price) for line in bonds if line.price]
    return bool(prices) and is_at_home(bonds) and not _NEAR_PAR[0] < median(prices) < _NEAR_PAR[1]


def are_values_local(ledger: Ledger, groups: Groups, foreign: Groups) -> bool:
    """Whether each market value is in its own row's currency."""
    column = ledger.table.columns.get("market_value")
    if column and (column.currency or _IN_BASE.search(column.heading.replace("_", " "))):
        return False
    if _weights_follow_values(groups):
        return False
    votes = [vote for lines in foreign.values() for vote in map(_looks_local, lines)]
    if not (votes.count(True) or votes.count(False)):
        return not ledger.rate_column  # With no rates, nothing shows that they are converted.
    return votes.count(True) > votes.count(False)


def _weights_follow_values(groups: Groups) -> bool:
    """In one proportion, across the three largest currencies."""

    def size(line: Line) -> float:
        return abs(line.weight or 0) if line.value else 0

    largest = sorted((max(lines, key=size) for lines in groups.values()), key=size)[-3:]
    shares = [size(line) / abs(line.value or 1) for line in largest if size(line)]
    return len(shares) > 1 and max(shares) < 1.04 * min(shares)


def _looks_local(line: Line) -> bool | None:
    if not (ratio := _ratio(line)):
        return None
    gap, rate = abs(math.log(ratio)), abs(math.log(abs(line.rate or 1)))
    if _is_priced(line):
        return gap < (max(rate / 2, _SAME) if rate else ACCRUED if line.kind == BOND else _SAME)
    is_usual = USUAL[0] < ratio < USUAL[1]
    return is_usual if rate > FAR_FROM_ONE or not (rate or is_usual) else None
