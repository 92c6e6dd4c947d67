"""Parse dates in any usual spelling. A column's dates together show if day or month is first."""

import calendar
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from datetime import date, timedelta
from functools import lru_cache
from typing import Literal, TypeAlias

import numpy as np

from liquidity.errors import InputError, Problems, Use, Where, phrase
from liquidity.inputs.cells.grid import Cell, Formatted, SerialText, cell_text

DateOrder: TypeAlias = Literal["day-first", "month-first"]
ORDERS: tuple[DateOrder, DateOrder] = "day-first", "month-first"

_MONTHS = "january february march april may june july august september october november december"
MONTH_NAMES = _MONTHS.split()
_CLOCK = r"(\d{1,2}):(\d\d)(?::(\d\d(?:\.\d+)?))? ?([ap]m)?"
_TIME = re.compile(rf"[ t]{_CLOCK} ?(z|utc|[+-]\d\d:?\d\d)?$")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\b")
_ORDINAL = re.compile(r"(?<=\d)(st|nd|rd|th)\b")
_PART, _NOT_IN_A_DATE = re.compile("[a-z]+|[0-9]+"), re.compile("[^a-z0-9 ,./-]")
_SERIALS, _EXCEL_EPOCH = range(20_000, 80_000), date(1899, 12, 30)
_FIRST_YEAR_OF_TWO_DIGITS = 1970


def possible_dates(cell: Cell) -> dict[DateOrder, date]:
    """The date that the cell means if day-first, and if month-first. Empty if it is no date."""
    if isinstance(cell, (Formatted, SerialText)):
        return _possible_dates(float(cell) + cell.cell_format.days_from_1900)
    return _possible_dates(cell)


@lru_cache(maxsize=50_000)
def _possible_dates(cell: Cell) -> dict[DateOrder, date]:
    text = cell_text(cell).casefold()
    if len(text) > 60:
        return {}
    if re.fullmatch(r"\d{5}(\.\d+)?", text, re.ASCII):
        serial = int(float(text))
        return dict.fromkeys(ORDERS, _EXCEL_EPOCH + timedelta(serial)) if serial in _SERIALS else {}
    text = _ORDINAL.sub("", _WEEKDAY.sub("", _TIME.sub("", text)))
    if re.fullmatch(r"\d{8}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    parts = _PART.findall(text)
    if len(parts) != 3 or _NOT_IN_A_DATE.search(text):
        return {}

    first, second, third = parts
    if len(first) == 4 and first.isdigit():
        days = [_date(first, second, third)] * 2
    elif first.isalpha() or second.isalpha():
        days = [_date(third, first, second) if first.isalpha() else _date(third, second, first)] * 2
    else:
        days = [_date(third, second, first), _date(third, first, second)]
    return {order: day for order, day in zip(ORDERS, days, strict=True) if day}


def sole_date(by_order: Mapping[DateOrder, date]) -> date | None:
    """The date among `possible_dates`, if there is exactly one."""
    days = set(by_order.values())
    return days.pop() if len(days) == 1 else None


def has_serial(day: date) -> bool:
    """Whether the date can be read back from its serial number, which xlwings Lite passes."""
    return (day - _EXCEL_EPOCH).days in _SERIALS


def _date(year: str, month: str, day: str) -> date | None:
    if month.isalpha():
        named = [n for n, name in enumerate(MONTH_NAMES, 1) if name.startswith(month)]
        month = str(named[0]) if len(month) >= 3 and named else ""
    if not (year + day).isdigit() or len(year) not in (2, 4) or not month:
        return None
    full = int(year)
    if len(year) == 2:
        full = _FIRST_YEAR_OF_TWO_DIGITS + (full - _FIRST_YEAR_OF_TWO_DIGITS) % 100
    if not (1900 <= full < 2200 and 1 <= int(month) <= 12):
        return None
    is_real = 1 <= int(day) <= calendar.monthrange(full, int(month))[1]
    return date(full, int(month), int(day)) if is_real else None


def settle_order(
    cells: Iterable[Cell],
    stated: DateOrder | None,
    source: str,
    settlements: Sequence[tuple[Cell, Cell]] = (),
) -> DateOrder:
    """Decide whether a column's dates are day-first or month-first, or refuse if it is unclear.

    `settlements` are pairs of trade date and settlement date. They break a tie, because a trade
    settles within days.
    """
    found = {cell: possible_dates(cell) for cell in set(cells)}
    fitting = [o for o in ORDERS if all(o in by_order for by_order in found.values() if by_order)]
    doubtful = [cell for cell, by_order in found.items() if len(set(by_order.values())) > 1]
    if stated:
        return stated
    if not fitting:
        one, other = (
            min(cell_text(c) for c, by_order in found.items() if list(by_order) == [o])
            for o in ORDERS
        )
        raise InputError(
            f"{source} has dates both day-first ({one}) and month-first ({other})", "Use one order."
        )
    if len(fitting) == 1 or not doubtful:
        return fitting[0]
    prompt = [order for order in ORDERS if settlements and _settle_promptly(settlements, order)]
    if len(prompt) == 1:
        return prompt[0]
    raise InputError(
        f"{min(map(cell_text, doubtful))} could be day-first or month-first, and no other date "
        "settles it",
        phrase("Give {} or {}.", *(Use("date_order", order) for order in ORDERS)),
        source,
    )


def _settle_promptly(pairs: Sequence[tuple[Cell, Cell]], order: DateOrder) -> bool:
    """Whether, in this order, nine trades in ten settle within 10 days."""
    days = [
        (possible_dates(trade).get(order), possible_dates(due).get(order)) for trade, due in pairs
    ]
    return sum(bool(a and b and 0 <= (b - a).days <= 10) for a, b in days) > 0.9 * len(days)


def parse_date(cell: Cell, where: Where, order: DateOrder | None = None) -> date:
    by_order = possible_dates(cell)
    days = {by_order[order]} if order in by_order else set() if order else set(by_order.values())
    if len(days) != 1:
        fault = "could be day-first or month-first" if days else f"is not a {order or ''} date"
        raise InputError(
            f"{cell_text(cell)!r:.40} {' '.join(fault.split())}", "Write it as 2020-03-31.", where
        )
    return days.pop()


@lru_cache(maxsize=100_000)
def seconds_of(cell: Cell) -> float | None:
    """The time of day in a cell, in seconds since midnight. The cell may also hold a date."""
    if isinstance(cell, float):
        return round(cell % 1 * 86_400) if cell % 1 else None
    if not (clock := re.search(rf"(?<![\d:]){_CLOCK}(?![\d:])", cell.casefold(), re.ASCII)):
        return None
    if int(clock[1]) > 23 or int(clock[2]) > 59 or float(clock[3] or 0) >= 60:
        return None
    hours = int(clock[1]) % 12 + 12 * (clock[4] == "pm") if clock[4] else int(clock[1])
    return 3600 * hours + 60 * int(clock[2]) + float(clock[3] or 0)


def date_column(
    cells: Sequence[Cell], order: DateOrder, where: Callable[[int], Where], problems: Problems
) -> np.ndarray:
    """Parse a column of dates. `where` names a cell by its index, if it is added to `problems`."""
    days = {}
    for place, cell in enumerate(cells):
        if cell not in days:
            with problems.collecting(where(place)):
                days[cell] = np.datetime64(parse_date(cell, "", order))
    return np.array([days.get(cell) for cell in cells], "datetime64[D]")


def parse_dates(places: Sequence[tuple[Cell, Where]]) -> list[date]:
    """Parse a list of dates that share one order of day and month."""
    order = None
    # If the order is unclear, `parse_date` reports the first ambiguous date.
    with suppress(InputError):
        order = settle_order([cell for cell, _ in places], None, "")
    return [
        parse_date(cell, where, order if possible_dates(cell) else None) for cell, where in places
    ]
