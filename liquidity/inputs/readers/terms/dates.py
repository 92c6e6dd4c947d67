"""Parse maturities and other dates, including partial ones and those in other languages."""

import re
from collections.abc import Iterable
from datetime import date, timedelta
from functools import lru_cache

from liquidity.errors import InputError, Note, Use, phrase
from liquidity.inputs.cells import (
    ORDERS,
    Cell,
    DateOrder,
    cell_text,
    possible_dates,
    settle_order,
    unaccented,
    word_file,
)

DAYS_A_YEAR = 365.25
# A date with a two-digit year that is further in the past than this belongs to the next century.
_YEARS_OVERDUE = 15
_FILE = word_file("dates")
_LATEST_PLACEHOLDER = max(int(day[:4]) for day in _FILE["placeholders"])  # a year
_MONTHS: dict[str, str] = {name: _FILE.regex(spelt) for name, spelt in _FILE["months"].items()}
_TIME = re.compile(r"[ t]?\d\d?:\d\d.*")
_MONTH_ALONE = re.compile(r"([a-z]{3,9})\.?[ /-]?(\d{4}|\d\d)|(\d\d?)[/-](\d{4})")
_YEAR_AND_MONTH = re.compile(r"\d{4}[/-]\d\d")
_YEAR_ALONE = re.compile(r"(19[5-9]|2[01]\d)\d")


def order_of(
    cells: Iterable[Cell], stated: DateOrder | None, currency: str
) -> tuple[DateOrder, list[str]]:
    """The order of day and month. If it is unclear, use the currency's custom, and warn."""
    try:
        return settle_order(cells, stated, ""), []
    except InputError:
        usual, other = ORDERS[::-1] if currency == "USD" else ORDERS
        advice = phrase("If that is wrong, give {}.", Use("date_order", other))
        taken = f"Dates such as 1/2/2030 are taken to be {usual}. "
        return usual, [Note.warning(taken, advice, code="date_order_assumed")]


def dates_in_any_language(cell: Cell) -> dict[DateOrder, date]:
    """Like `possible_dates`, but the month can also be named in another language."""
    return possible_dates(cell) or possible_dates(_in_english(cell_text(cell)))


def _in_english(text: str) -> str:
    def month(word: re.Match[str]) -> str:
        named = (name for name, spelt in _MONTHS.items() if re.fullmatch(spelt, word[0]))
        return next(named, word[0])

    return re.sub("[a-z]+", month, re.sub(r"(?<=\d)er\b| de(?= )", "", unaccented(text)))


@lru_cache(maxsize=50_000)
def is_placeholder(cell: Cell) -> bool:
    """Whether a cell stands for "no date", as 1900-01-01 and 0 do. 1/1/70 may mean 2070."""
    if (by_order := possible_dates(cell)) and all(
        day.year > _LATEST_PLACEHOLDER for day in by_order.values()
    ):
        return False
    text = _in_english(cell_text(cell))
    if re.fullmatch(r"0[0/.: -]*", text):
        return True
    text = _TIME.sub("", text)
    if text.isdigit() and (day := date_in(text, "day-first")):  # a serial, or 19000101
        text = str(day)
    for number, month in enumerate(_MONTHS, start=1):
        text = re.sub(rf"{month}[a-z]*", f" {number} ", text)
    is_a_date = re.search(r"\d{4}", text) and not re.search("[a-z]", text)
    return bool(is_a_date) and _numbers_in(text) in map(_numbers_in, _FILE["placeholders"])


def _numbers_in(text: str) -> list[int]:
    return sorted(map(int, re.findall("[0-9]{1,9}", text)))


def date_in(cell: Cell, order: DateOrder) -> date | None:
    by_order = dates_in_any_language(cell)
    return by_order.get(order) or next(iter(by_order.values()), None)


@lru_cache(maxsize=50_000)
def rough_date_in(cell: Cell, order: DateOrder) -> date | None:
    """Parse a date. A month alone or a year alone is taken at its middle."""
    if day := date_in(cell, order):
        return day
    text = _in_english(cell_text(cell))
    if _YEAR_ALONE.fullmatch(text):
        return date(int(text), 6, 30)
    if found := _MONTH_ALONE.fullmatch(text):
        return date_in(f"15 {found[1] or found[3]} {found[2] or found[4]}", order)
    return date_in(f"{text}-15", order) if _YEAR_AND_MONTH.fullmatch(text) else None


@lru_cache(maxsize=50_000)
def maturity_from(cell: Cell, order: DateOrder, as_of: date) -> date | None:
    """Parse a maturity. A two-digit year that is long past is moved on by a century."""
    day, text = rough_date_in(cell, order), cell_text(cell)
    if day is None:
        return None
    if _YEAR_ALONE.fullmatch(text) and day.year == as_of.year and day <= as_of:
        return date(as_of.year, 12, 31)
    has_century = str(day.year) in text or text.replace(".", "", 1).isdigit()
    if not has_century and day.year < as_of.year - _YEARS_OVERDUE:
        return day.replace(year=day.year + 100, day=min(day.day, 28 if day.month == 2 else 31))
    return day


def years_after(as_of: date, years: float) -> date:
    return as_of + timedelta(round(years * DAYS_A_YEAR))
