"""Maturities and other dates of terms, in a column or in a name."""

from collections.abc import Iterable
from datetime import date, timedelta

from liquidity.errors import InputError, Note, Use, phrase
from liquidity.inputs.cells import ORDERS, Cell, DateOrder, cell_text, readings, settle_order

_DAYS_A_YEAR = 365.25
_YEARS_OVERDUE = 15  # at most: an earlier date with a year of two digits is of the next century


def order_of(
    cells: Iterable[Cell], stated: DateOrder | None, currency: str
) -> tuple[DateOrder, list[str]]:
    """Where the dates leave it open, the custom of the book's currency serves, with a note."""
    try:
        return settle_order(cells, stated, ""), []
    except InputError:
        usual, other = ORDERS[::-1] if currency == "USD" else ORDERS
        advice = phrase("If that is wrong, give {}.", Use("date_order", other))
        return usual, [Note.caveat(f"Dates such as 1/2/2030 are taken to be {usual}. ", advice)]


def date_in(cell: Cell, order: DateOrder) -> date | None:
    ways = readings(cell)
    return ways.get(order) or next(iter(ways.values()), None)


def maturity_from(cell: Cell, order: DateOrder, as_of: date) -> date | None:
    """From a date, or from a year alone, which is taken at its middle."""
    text = cell_text(cell)
    if len(text) == 4 and text.isdigit() and 1990 < int(text) < 2200:
        middle = date(int(text), 6, 30)
        return date(as_of.year, 12, 31) if middle.year == as_of.year and middle <= as_of else middle
    day = date_in(cell, order)
    has_century = day is None or str(day.year) in text or text.replace(".", "", 1).isdigit()
    if day and not has_century and day.year < as_of.year - _YEARS_OVERDUE:
        return day.replace(year=day.year + 100, day=min(day.day, 28 if day.month == 2 else 31))
    return day


def years_after(as_of: date, years: float) -> date:
    return as_of + timedelta(round(years * _DAYS_A_YEAR))
