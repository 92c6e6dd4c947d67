"""The columns that give terms, and their cells as rates, years and dates."""

import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from functools import cache

import numpy as np
from attrs import evolve

from liquidity import quantities
from liquidity.errors import InputError, Note, Use, list_names, phrase
from liquidity.fund import MIXED
from liquidity.inputs.cells import (
    BASIS_POINTS,
    FORCED,
    NUMERIC,
    PERCENT,
    TERMS_HEADINGS,
    Cell,
    Column,
    DecimalMark,
    Row,
    Table,
    cell_text,
    describe,
    is_missing,
    is_number,
    read_number,
    readings,
)
from liquidity.inputs.readers.holdings.figures import amount_in
from liquidity.inputs.readers.holdings.find import AT_SOURCE
from liquidity.quantities import Quantity, plain

_ANY_RATE = Quantity("rate", "", "share")
_OF_RATES = {
    "coupon": quantities.COUPON,
    "annual_yield": quantities.YIELD,
    "spread": quantities.SPREAD,
}
# Where the ninth decile of a column can lie; and from what bare number it is in percent, and in bp.
_POSSIBLE = {"coupon": (9e-4, 0.3), "annual_yield": (2e-3, 0.6), "spread": (3e-4, 0.5)}
_BARE_FROM = {"coupon": (0.25, 40), "annual_yield": (0.25, 50), "spread": (0.15, 12)}
_OF_YEARS = re.compile(r" ?(y|yrs?|years?)\.?$", re.IGNORECASE)
_A_YEAR = {"day": 365, "month": 12}
_LEAST_CREDIT_SPREAD = 75  # bp: a typical spread this wide is no bid-ask
_ROWS_SAMPLED = 300


def is_credit_spread(table: Table, place: int) -> bool:
    """Whether a column of spreads is surely of credit spreads."""
    heading = table.header.text(place).casefold()
    if "spread" not in heading or "bid" in heading:
        return False
    cells = (row.at(place) for row in table.rows[:_ROWS_SAMPLED] if not is_missing(row.at(place)))
    numbers = [abs(n) for cell in cells if (n := amount_in(str(cell).rstrip("bps "), "point"))]
    is_named = any(
        word in heading for word in ("credit", "oas", "z", "g ", "g-", "i-", "swap", "dur")
    )
    return is_named or (bool(numbers) and bool(np.median(numbers) >= _LEAST_CREDIT_SPREAD))


class TermsColumns:
    """Where a meaning has several columns, the best that a row has filled serves it.

    `remarks` hold the numbers of the rows that each touches.
    """

    def __init__(self, table: Table, named: dict[str, str], mark: DecimalMark) -> None:
        self.table, self._mark = table, mark
        self.remarks: dict[str, list[int]] = defaultdict(list)
        self.found: dict[str, list[Column]] = defaultdict(list)
        free = [c for c in table.every_column if c.meaning not in NUMERIC]
        free = [c for c in free if not c.heading.endswith(AT_SOURCE)]
        for meaning, heading in named.items():
            if heading and meaning in TERMS_HEADINGS:
                self.found[meaning] = [self._named(meaning, heading)]
        described = (describe(c.place, c.heading, TERMS_HEADINGS) for c in free)
        for column in sorted(described, key=lambda column: column.rank):
            if column.meaning and column.meaning not in named and self._fits(column):
                self.found[column.meaning].append(column)
        self.found = dict(self.found)

    def _named(self, meaning: str, heading: str) -> Column:
        names = plain(heading), plain(re.sub(r"\s*\([^()]*\)$", "", heading))
        for column in (c for c in self.table.every_column if plain(c.heading) in names):
            unit = describe(0, heading, {}).unit or column.unit
            return evolve(column, meaning=meaning, rank=FORCED, unit=unit)
        headings = list_names([repr(column.heading) for column in self.table.unused()])
        raise InputError(
            f"No column is headed {heading!r}, which was given for {meaning}. The columns that are "
            f"not in use are {headings or 'none'}",
            "Check its spelling.",
        )

    def _fits(self, column: Column) -> bool:
        """Whether it has values, and of the right kind: a "Maturity" can hold "3-5 years"."""
        filled = (c for row in self.table.rows if not is_missing(c := row.at(column.place)))
        cells = [cell for cell, _ in zip(filled, range(_ROWS_SAMPLED), strict=False)]
        if column.meaning == "spread" and plain(column.heading) == "spread":
            return is_credit_spread(self.table, column.place) or is_ours(self.table)
        if column.meaning in ("maturity", "duration", "issue_date", *_OF_RATES):
            bare = (_OF_YEARS.sub("", cell_text(cell).partition(MIXED)[0]) for cell in cells)
            return any(is_number(text) or readings(text) for text in bare)
        return bool(cells)

    def cell(self, row: Row, meaning: str) -> Cell:
        return self._best(row, meaning)[1]

    def text(self, row: Row, meaning: str) -> str:
        return cell_text(self.cell(row, meaning)) if meaning in self.found else ""

    def _best(self, row: Row, meaning: str) -> tuple[Column | None, Cell]:
        for column in self.found.get(meaning, ()):
            if not is_missing(cell := row.at(column.place)):
                return column, cell.partition(MIXED)[0] if isinstance(cell, str) else cell
        return None, ""

    def refuse(self, row: Row, meaning: str) -> None:
        """Records that its cell is passed over."""
        if column := self._best(row, meaning)[0]:
            doubt = f"What is under {column.heading!r} cannot be right or be read, so is not used"
            self.remarks[Note.caveat(doubt)].append(row.number)

    def amount(self, row: Row, meaning: str) -> tuple[float | None, Column | None]:
        column, cell = self._best(row, meaning)
        amount = amount_in(cell, self._mark, unit=column.unit) if column else None
        if amount is None:
            self.refuse(row, meaning)
        return amount, column

    def years(self, row: Row, meaning: str) -> float | None:
        column, cell = self._best(row, meaning)
        if column is None:
            return None
        years = amount_in(_OF_YEARS.sub("", cell) if isinstance(cell, str) else cell, self._mark)
        years = years and years / _per_year(column.heading)
        if years is None or abs(years) >= quantities.DURATION.below:
            self.refuse(row, meaning)
            return None
        return years

    def rates(self, rows: Sequence[Row], meaning: str) -> list[float | None]:
        """As fractions. A unit in a cell wins; the others' is their heading's, if that can be."""
        found: list[float | None] = [None] * len(rows)
        best, quantity = [self._best(row, meaning) for row in rows], _OF_RATES[meaning]
        for column in self.found.get(meaning, ()):
            read = {p: self._rate(cell) for p, (own, cell) in enumerate(best) if own is column}
            bare = {p: rate[0] for p, rate in read.items() if rate and rate[0] and not rate[1]}
            scale, remark = _unit_of(column, list(bare.values()))
            if remark:
                self.remarks[remark] += [rows[place].number for place in bare]
            for place, rate in read.items():
                value = rate and rate[0] / (1 if rate[1] else scale)
                if value is not None and quantity.above < value < quantity.below:
                    found[place] = value
                else:
                    self.refuse(rows[place], meaning)
        return found

    def _rate(self, cell: Cell) -> tuple[float, bool] | None:
        """With whether the cell states its unit."""
        with suppress(InputError):
            number = read_number(cell, _ANY_RATE, "", self._mark)
            return (number.value, number.is_stated) if np.isfinite(number.value) else None
        return None


def is_ours(table: Table) -> bool:
    """Whether it is the Positions sheet of a workbook that we made from terms."""
    headings = [column.heading for column in table.every_column]
    return headings[:2] == ["id", "face"] and {"market_class", "issuer_group"} <= set(headings)


@cache
def _per_year(heading: str) -> int:
    return next((count for word, count in _A_YEAR.items() if word in heading.casefold()), 1)


def _unit_of(column: Column, bare: Sequence[float]) -> tuple[float, str]:
    """What these numbers must be divided by, and a remark if their heading does not say so."""
    if not bare:
        return 1, ""
    high, (least, most) = float(np.quantile(np.abs(bare), 0.9)), _POSSIBLE[column.meaning]
    stated = (
        10.0**-column.unit.power if column.unit in (PERCENT, BASIS_POINTS) and column.unit else 0
    )
    if stated and (least < high / stated < most or column.rank == FORCED):
        return stated, ""
    place = int(np.searchsorted(_BARE_FROM[column.meaning], high))
    scale, name = ((1, "fractions"), (100, "percent"), (10_000, "basis points"))[place]
    taken = f"{column.heading!r} is taken to be in {name}, going by its size"
    if not stated or stated == scale:
        return scale, "" if stated else taken
    other = Use(f"column_{column.meaning}", column.heading)
    return scale, Note.caveat(
        f"{taken}, against its heading. ", phrase("To keep that, give {}", other)
    )
