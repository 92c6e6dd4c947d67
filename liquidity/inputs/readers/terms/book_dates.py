"""Read a book's date and its holdings' other dates, all in one order of day and month."""

import re
from collections.abc import Sequence
from datetime import date

from liquidity.book import BondTerms
from liquidity.errors import Note, Use, phrase
from liquidity.inputs.cells import (
    Cell,
    ReadOptions,
    Row,
    cell_text,
    is_number,
    possible_dates,
    word_file,
)
from liquidity.inputs.readers.holdings.lots import Holding
from liquidity.inputs.readers.holdings.read import Holdings
from liquidity.inputs.readers.terms import dates
from liquidity.inputs.readers.terms.columns import TermsColumns
from liquidity.inputs.readers.terms.facts import stated_date
from liquidity.inputs.readers.terms.futures import FUTURES
from liquidity.quantities import plain

_PERPETUAL = re.compile("perp|9999|undated|open.?end", re.IGNORECASE)
_NAMES_A_TIME_UNIT = re.compile(
    "days|months|years|yrs", re.IGNORECASE
)  # headings of lengths of time
_NAMES_A_TENOR = word_file("columns").pattern("tenor")
_FIRST_YEAR_IN_EXCEL, _MOST_YEARS_IN_DEFAULT = 1930, 40
_OTHER_DATES = ("issue_date", "reset_date", "call_date")
_SPAN = "span"  # replaces a count such as 2030 days, which would look like a date
_MONTH_DOT_YEAR = re.compile(r"(0?[1-9]|1[0-2])\.(20\d\d)")
LATEST_EXPIRY = 1  # years: a future's "maturity" within this is its own expiry, not its bond's


def _with_months(cells: dict[int, Cell]) -> dict[int, Cell]:
    """Read 03.2032 as a month, not a number of years, if all the decimals have that form."""
    texts = {row: cell_text(cell) for row, cell in cells.items()}
    decimals = {row: text for row, text in texts.items() if re.fullmatch(r"\d+\.\d+", text)}
    if not all(map(_MONTH_DOT_YEAR.fullmatch, decimals.values())):
        return cells
    return cells | {row: text.replace(".", "/") for row, text in decimals.items()}


class BookDates:
    """The book's date, `as_of`, and each holding's maturity and other dates."""

    def __init__(
        self, holdings: Holdings, columns: TermsColumns, reading: ReadOptions, currency: str
    ) -> None:
        self._columns, self._is_given = columns, reading.as_of is not None
        held = holdings.held.values()
        self._maturities = _with_months({e.row.number: self._maturity_cell(e) for e in held})
        others = (columns.cell(e.row, m) for m in _OTHER_DATES if m in columns.found for e in held)
        cells = {*self._maturities.values(), *others}
        stated = stated_date(holdings.ledger)
        # A title's date may be in another order than the columns', so it only breaks a tie.
        is_open = not any(len(possible_dates(cell)) == 1 for cell in cells)
        if is_open and (not self._is_given or len(possible_dates(stated)) == 1):
            cells.add(stated)
        given = reading.date_order or holdings.ledger.layout.date_order
        self._order, self.notes = dates.order_of(cells, given, currency)
        found = map(possible_dates, cells)
        is_needed = any(len(each) == 1 or len({*each.values()}) > 1 for each in found)
        self.order = self._order if is_needed else None
        day = reading.as_of or dates.date_in(stated, self._order)
        self._between = None if day else self._between_coupons(holdings)
        self.as_of, self.is_dated = day or self._between or date.today(), day is not None

    def _between_coupons(self, holdings: Holdings) -> date | None:
        """Estimate the book's date as the latest coupon paid, if no next coupon is before it."""
        last, coming = (
            [
                day
                for column in holdings.table.unused()
                if re.fullmatch(f"{which}(coupon|cpn)(date|dt)", plain(column.heading))
                for holding in holdings.held.values()
                if (day := dates.date_in(holding.row.at(column.place), self._order))
            ]
            for which in ("(last|prev|previous)", "next")
        )
        return max(last) if last and coming and max(last) <= min(coming) < date.today() else None

    def _maturity_cell(self, holding: Holding) -> Cell:
        cell, derivative = self._columns.cell(holding.row, "maturity"), holding.line.derivative
        column = self._columns.column(holding.row, "maturity")
        if column and _NAMES_A_TIME_UNIT.search(column.heading) and is_number(cell):
            return _SPAN
        if dates.is_placeholder(cell) and not (column and _NAMES_A_TENOR.search(column.heading)):
            remark = "A maturity such as 1900-01-01 is taken to mean that there is none"
            self._columns.remark(Note(remark, code="placeholder_date_ignored"), holding.row)
            cell = ""
        if cell != "" or (derivative and derivative.market_class in FUTURES):
            return cell  # A future's name holds its own expiry.
        return self._columns.maturity_in_name(holding.line)

    def maturity(self, holding: Holding) -> date | None:
        """A holding's maturity. For a future, it is that of the bond to be delivered."""
        derivative = holding.line.derivative
        if not derivative or derivative.market_class not in FUTURES:
            return self._stated_maturity(holding.row)
        if derivative.years:
            return dates.years_after(self.as_of, derivative.years)
        if derivative.market_class == "rate_future" or not holding.line.market_class:
            return None
        day = self._stated_maturity(holding.row)
        return day if day and day > dates.years_after(self.as_of, LATEST_EXPIRY) else None

    def _stated_maturity(self, row: Row) -> date | None:
        cell = self._maturities[row.number]
        if day := dates.maturity_from(cell, self._order, self.as_of):
            if self._columns.cell(row, "maturity") == "":
                remark = Note("The maturity is read from the name", code="maturity_from_name")
                self._columns.remark(remark, row)
            return self._in_its_century(day, row)
        if cell == "" or _PERPETUAL.search(str(cell)):
            return None
        years = self._columns.years(row, "maturity")
        return None if years is None else dates.years_after(self.as_of, years)

    def _in_its_century(self, day: date, row: Row) -> date:
        """Move a maturity of long ago on by a century: Excel reads 7/15/50 as 1950."""
        too_recent = min(self.as_of.year - _MOST_YEARS_IN_DEFAULT, 2000)
        if not _FIRST_YEAR_IN_EXCEL <= day.year < too_recent:
            return day
        remark = "A maturity so long past is taken to be of this century, as Excel misread it"
        self._columns.remark(Note.warning(remark, code="maturity_century_mended"), row)
        return day.replace(year=day.year + 100)

    def day(self, row: Row, meaning: str) -> date | None:
        if (cell := self._columns.cell(row, meaning)) == "" or dates.is_placeholder(cell):
            return None
        if not (day := dates.rough_date_in(cell, self._order)):
            self._columns.refuse(row, meaning)
        return day

    def date_note(self, terms: Sequence[BondTerms]) -> str:
        """A note of the book's date, and of where it came from."""
        if self.is_dated:
            source = "as was given" if self._is_given else "as the file says"
            return Note(f"The book is of {self.as_of}, {source}.", code="book_date_stated")
        if self._between:
            remark = f"The file has no date, so that of its latest coupon is used: {self.as_of}. "
            return Note.warning(
                remark, phrase("Give {}.", Use("as_of", "DATE")), code="book_date_estimated"
            )
        latest = max((each.issue_date for each in terms if each.issue_date), default=None)
        hint = f" Its newest bond is of {latest}." if latest else ""
        advice = phrase(" Give {}.", Use("as_of", "DATE"))
        return Note.warning(
            f"The file has no date, so it is taken for today's, {self.as_of}.{hint}",
            advice,
            code="book_date_assumed",
        )
