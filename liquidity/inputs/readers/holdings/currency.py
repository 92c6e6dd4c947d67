"""Group rows by currency, and infer exchange rates from their values."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from statistics import median
from typing import TypeAlias
from unicodedata import normalize

from attrs import field, frozen

from liquidity.errors import Problems
from liquidity.inputs.cells import Row, Table, currency_in, is_missing, word_file
from liquidity.inputs.readers.holdings.classes import BOND, CASH_KIND, PLEDGED
from liquidity.inputs.readers.holdings.lines import Ledger, Line
from liquidity.quantities import plain

# By currency; a key of over 3 letters is not a code.
Groups: TypeAlias = Mapping[str, Sequence[Line]]

ACCRUED = 0.05  # the most that accrued interest adds to a value, as a log ratio
COUNTRY_PREFIX = "the currency of "  # starts the name of a currency known only from ISINs
_NAMED = word_file("currencies").meanings("names")


@frozen
class Currencies:
    """The book's currency (blank if unknown), and the factor from each currency into it."""

    base: str = ""
    factors: Mapping[str, float] = field(factory=dict)

    @classmethod
    def of(cls, ledger: Ledger) -> "Currencies":
        groups = {} if has_converted_faces(ledger) else by_currency(ledger.bonds)
        named = sorted(code for code in groups if len(code) == 3)
        return cls(
            ledger.layout.currency, {c: median(line.to_base for line in groups[c]) for c in named}
        )

    def of_column(self, table: Table, meaning: str, problems: Problems) -> float | None:
        """The factor for a column headed with a currency. None means each bond's own rate."""
        if not (column := table.columns.get(meaning)) or not (code := column.currency):
            return None
        if code not in self.factors and self.base not in ("", code):
            problems.add(
                f"{column.heading!r} is in {code}, and the positions give no rate for that",
                f"Give {meaning} in {self.base}, or in each bond's own currency.",
                table.source,
            )
        return self.factors.get(code, 1.0)


def currency_of(table: Table, row: Row) -> str:
    return code_of(table.text(row, "currency")) or currency_in(table.cell(row, "face"))


@lru_cache(maxsize=1000)
def code_of(text: str) -> str:
    """The currency code that a cell gives. Blank for anything else, such as a "%"."""
    if is_missing(text) or not (currency_in(text) or any(map(str.isalpha, text))):
        return ""
    symbol = currency_in(text) if len(text) < 3 else ""
    return _NAMED.get(plain(text)) or symbol or normalize("NFKC", text).upper().strip(".*")


def country_currency(table: Table, line: Line) -> str:
    """A stand-in name for a bond's currency, from its ISIN's country; blank if it has none."""
    code = table.text(line.row, "isin") or line.label.id
    is_an_isin = len(code) == 12 and code[:2].isalpha() and code[:2] != "XS"
    return f"{COUNTRY_PREFIX}{code[:2]}" if is_an_isin and line.kind == BOND else ""


def by_currency(lines: Iterable[Line]) -> Groups:
    groups = defaultdict(list)
    for line in lines:
        groups[line.currency].append(line)
    return dict(groups)


def bonds_in(lines: Iterable[Line]) -> list[Line]:
    return [line for line in lines if line.kind == BOND]


def bonds_currencies(ledger: Ledger) -> list[str]:
    return sorted(code for code in {line.currency for line in ledger.bonds} if len(code) == 3)


def has_converted_faces(ledger: Ledger) -> bool:
    """Whether the faces are all in one currency already, because their heading names it."""
    columns = ledger.table.columns
    is_named = "face" in columns and bool(columns["face"].currency)
    return is_named and ("currency" in columns or len(bonds_currencies(ledger)) < 2)


def rates_of(lines: Iterable[Line]) -> list[float]:
    """The exchange rates that these rows state, other than 1."""
    return [line.rate for line in lines if line.rate and line.rate > 0 and line.rate != 1]


def is_priced(line: Line) -> bool:
    return line.kind != BOND or bool(line.price)


def ratio_of(line: Line) -> float | None:
    """A bond's value over face times price, or cash's value over its amount."""
    if line.kind not in (CASH_KIND, PLEDGED):
        return line.value_ratio if line.kind == BOND else None
    return abs(line.value / line.face) if line.value and line.face else None


def middle_ratio(lines: Iterable[Line], priced: bool | None = None) -> float | None:
    """The median `ratio_of` the lines. `priced` keeps only those with a price, or without."""
    some = (line for line in lines if priced in (None, is_priced(line)))
    ratios = [*filter(None, map(ratio_of, some))]
    return median(ratios) if ratios else None


def accrued_share(base_lines: Iterable[Line]) -> float:
    """The accrued interest in the values of bonds in the book's currency, as a log ratio."""
    return min(max(math.log(middle_ratio(bonds_in(base_lines), priced=True) or 1), 0), ACCRUED)


def rates_between(lines: Sequence[Line], local_values: Sequence[float | None]) -> list[float]:
    """The exchange rate that each row implies: its value over its value in its own currency."""
    pairs = zip(lines, local_values, strict=True)
    return [line.value / local for line, local in pairs if line.value and local]
