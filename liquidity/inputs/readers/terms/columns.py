"""Read the cells of the columns of terms as rates, years and dates."""

import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from functools import cache, lru_cache

import numpy as np
from attrs import evolve

from liquidity import quantities
from liquidity.errors import InputError, Note
from liquidity.fund import MIXED
from liquidity.inputs.cells import (
    BASIS_POINTS,
    PERCENT,
    Cell,
    Column,
    DecimalMark,
    Row,
    Table,
    Unit,
    cell_text,
    decimal_mark,
    is_missing,
    read_number,
    vocabulary_of,
    word_file,
    years_in,
)
from liquidity.inputs.readers.holdings.figures import amount_in
from liquidity.inputs.readers.holdings.layout import Layout
from liquidity.inputs.readers.holdings.lines import Line
from liquidity.inputs.readers.terms.names import maturity_in, name_of
from liquidity.inputs.readers.terms.rate_units import strays, unit_of
from liquidity.quantities import Quantity

FRACTIONS = Unit("fractions", "fraction")
_UNITS_BY_SCALE = {1.0: FRACTIONS, 100.0: PERCENT, 10_000.0: BASIS_POINTS}
_ANY_RATE = Quantity("rate", "", "share")
RATE_QUANTITIES = {
    "coupon": quantities.COUPON,
    "annual_yield": quantities.YIELD,
    "spread": quantities.SPREAD,
}
# A swap's direction. No setting names this column, because a column of sides can serve.
DIRECTION = vocabulary_of("swap_direction")
YEARS_SUFFIX = re.compile(r" ?(y|yrs?|years?)\.?$", re.IGNORECASE)
_NAMES_A_CREDIT_SPREAD = word_file("columns").pattern("credit_spread")
_A_YEAR = {"day": 365.25, "month": 12}
_LEAST_CREDIT_SPREAD = 75  # bp: a median spread this wide is not a bid-ask spread
_ROWS_SAMPLED, _CELLS_CACHED = 300, 20_000


def is_credit_spread(table: Table, place: int) -> bool:
    """Whether a column headed "spread" surely holds credit spreads, and not bid-ask spreads."""
    heading = table.header.text(place).casefold()
    if "spread" not in heading or "bid" in heading:
        return False
    cells = (row.at(place) for row in table.rows[:_ROWS_SAMPLED] if not is_missing(row.at(place)))
    numbers = [abs(n) for cell in cells if (n := amount_in(str(cell).rstrip("bps "), "point"))]
    is_named = bool(_NAMES_A_CREDIT_SPREAD.search(heading))
    return is_named or (bool(numbers) and bool(np.median(numbers) >= _LEAST_CREDIT_SPREAD))


class TermsColumns:
    """A table's columns of terms. For each meaning, a row uses the best column that it fills.

    `remarks` maps each remark to the numbers of the rows that it applies to.
    """

    def __init__(self, table: Table, layout: Layout) -> None:
        self.table, self._mark, self._is_saved = table, layout.decimal, layout.is_saved
        self.remarks: dict[str, list[int]] = defaultdict(list)
        self.units: dict[str, Unit] = {}  # the unit found for each column of rates, by heading
        self._other_names = layout.columns_of("name")[1:]
        self.found: dict[str, list[Column]] = {}
        for column in layout.terms:
            self.found.setdefault(column.meaning, []).append(column)
        if self._mark == "point":  # Whole amounts give "point" by default, so check the rates.
            places = [
                c.place for m in (*RATE_QUANTITIES, "duration") for c in self.found.get(m, ())
            ]
            cells = (row.at(place) for row in table.rows[:_ROWS_SAMPLED] for place in places)
            self._mark = decimal_mark(evolve(table.grid, delimiter=""), cells, None)[0]

    def cell(self, row: Row, meaning: str) -> Cell:
        return self._best(row, meaning)[1] if meaning in self.found else ""

    def column(self, row: Row, meaning: str) -> Column | None:
        return self._best(row, meaning)[0] if meaning in self.found else None

    def text(self, row: Row, meaning: str) -> str:
        return cell_text(self._best(row, meaning)[1]) if meaning in self.found else ""

    def texts(self, row: Row, meaning: str) -> list[str]:
        """The row's text in every column with this meaning, the best first."""
        return [row.text(c.place).partition(MIXED)[0] for c in self.found.get(meaning, ())]

    def _best(self, row: Row, meaning: str) -> tuple[Column | None, Cell]:
        for column in self.found.get(meaning, ()):
            if (cell := _first_value(row.at(column.place))) != "":
                return column, cell
        return None, ""

    def maturity_in_name(self, line: Line) -> str:
        names = *self.names(line), self.text(line.row, "underlying")
        return max(map(maturity_in, filter(None, names)), key=len, default="")

    def names(self, line: Line) -> list[str]:
        """All of a line's names. One may be cut short, and another whole."""
        return [name_of(line), *(line.row.text(column.place) for column in self._other_names)]

    def remark(self, remark: str, row: Row) -> None:
        self.remarks[remark].append(row.number)

    def refuse(self, row: Row, meaning: str) -> None:
        """Warn that the row's cell for this meaning is unusable, and is ignored."""
        if column := self.column(row, meaning):
            doubt = f"What is under {column.heading!r} cannot be right or be read, so is not used"
            self.remark(Note.warning(doubt, code="unreadable_terms_unused"), row)

    def amount(self, row: Row, meaning: str) -> tuple[float | None, Column | None]:
        column, cell = self._best(row, meaning)
        amount = amount_in(cell, self._mark, unit=column.unit) if column else None
        if column and amount is None:
            self.refuse(row, meaning)
        return amount, column

    def years(self, row: Row, meaning: str) -> float | None:
        column, cell = self._best(row, meaning)
        if column is None:
            return None
        years = _years(cell, self._mark, per_year(column.heading))
        if years is None or abs(years) >= quantities.DURATION.below:
            self.refuse(row, meaning)
            return None
        return years

    def rates(
        self, rows: Sequence[Row], meaning: str, currency: str, is_alike: Sequence[bool]
    ) -> list[float | None]:
        """Each row's rate, as a fraction. A cell's own unit overrides its column's.

        `is_alike` marks the rows whose rates should be similar, so that a stray unit stands out.
        """
        found: list[float | None] = [None] * len(rows)
        best, quantity = [self._best(row, meaning) for row in rows], RATE_QUANTITIES[meaning]
        for column in self.found.get(meaning, ()):
            read = {p: _rate(c, self._mark) for p, (own, c) in enumerate(best) if own is column}
            bare = {p: rate[0] for p, rate in read.items() if rate and rate[0] and not rate[1]}
            scale, unit_note = self._scale(column, list(bare.values()), currency)
            if unit_note:
                self.remarks[unit_note] += [rows[place].number for place in bare]
            for place, rate in read.items():
                value = rate and rate[0] / (1 if rate[1] else scale)
                if value is not None and quantity.above < value < quantity.below:
                    found[place] = value
                else:
                    self.refuse(rows[place], meaning)
            alike = {p: rate for p, rate in bare.items() if is_alike[p] and found[p]}
            self._warn_of_strays(column, rows, strays(alike), found)
        return found

    def _scale(self, column: Column, bare: Sequence[float], currency: str) -> tuple[float, str]:
        """The divisor for numbers with no unit, and any remark. A saved layout's unit is final."""
        scale, remark = unit_of(column, bare, currency)
        if self._is_saved and bare and (unit := column.unit) and unit.kind == "fraction":
            doubt = f"{column.heading!r} is in {unit.name} by the layout, but does not look to be"
            is_odd, scale = scale != 10.0**-unit.power, 10.0**-unit.power
            remark = Note.warning(doubt, code="unit_in_doubt") if is_odd else ""
        if bare:
            self.units[column.heading] = _UNITS_BY_SCALE[scale]
        return scale, remark

    def _warn_of_strays(
        self, column: Column, rows: Sequence[Row], places: Sequence[int], rates: list[float | None]
    ) -> None:
        """Warn of stray rates. Keep a coupon, which can be tiny; drop a yield or a spread."""
        is_kept = column.meaning == "coupon"
        doubt = f"What is under {column.heading!r} looks to be in another unit than the rest, so "
        kept = Note.warning(doubt, "check it", code="unit_in_doubt")
        unused = Note.warning(doubt, "is not used", code="stray_rate_unused")
        for place in places:
            self.remark(kept if is_kept else unused, rows[place])
            rates[place] = rates[place] if is_kept else None


@lru_cache(maxsize=_CELLS_CACHED, typed=True)
def _first_value(cell: Cell) -> Cell:
    """A cell's value, or blank. Where our own sheet lists several lots' values, the first."""
    if is_missing(cell):
        return ""
    return cell.partition(MIXED)[0] if isinstance(cell, str) else cell


@lru_cache(maxsize=_CELLS_CACHED, typed=True)
def _rate(cell: Cell, mark: DecimalMark) -> tuple[float, bool] | None:
    """A cell's rate, and whether the cell states its unit; None if it is not a number."""
    with suppress(InputError):
        number = read_number(cell, _ANY_RATE, "", mark)
        return (number.value, number.is_stated) if np.isfinite(number.value) else None
    return None


@lru_cache(maxsize=_CELLS_CACHED, typed=True)
def _years(cell: Cell, mark: DecimalMark, in_a_year: float) -> float | None:
    if isinstance(cell, str) and (tenor := years_in(cell)):
        return tenor
    amount = amount_in(YEARS_SUFFIX.sub("", cell) if isinstance(cell, str) else cell, mark)
    return amount and amount / in_a_year


def is_our_terms_sheet(table: Table) -> bool:
    """Whether the table is the Positions sheet of a workbook that we made from terms."""
    headings = [column.heading for column in table.every_column]
    return headings[:2] == ["id", "face"] and {"market_class", "issuer_group"} <= set(headings)


@cache
def per_year(heading: str) -> float:
    """How many of a heading's units of time make a year: 12 for "Months"."""
    return next((count for word, count in _A_YEAR.items() if word in heading.casefold()), 1)
