"""The trading days up to a date, with holidays taken out and gaps left in."""

from datetime import date

import numpy as np
from attrs import frozen
from numpy.typing import NDArray

from liquidity.arrays import Floats, Mask
from liquidity.checks import check_type, count_of
from liquidity.errors import InputError
from liquidity.market._history import Dates, History, as_date
from liquidity.quantities import WINDOW

_MOST_HOLIDAYS = 0.1  # of the weekdays; markets close on about 4%
_LONGEST_HOLIDAY = 2  # weekdays


@frozen(eq=False)
class Window:
    dates: Dates
    rows: NDArray[np.intp]  # each date's in the history, or -1
    notes: list[str]

    def of(self, table: Floats) -> Floats:
        return np.where((self.rows >= 0)[:, None], table[self.rows], np.nan)

    @property
    def span(self) -> str:
        return (
            f"{count_of(len(self.dates), 'trading day')} from {self.dates[0]} to {self.dates[-1]}"
        )


def check_window(days: object) -> int:
    length = WINDOW.check(days)
    if length != int(length):
        raise WINDOW.error("", f"is {length:g}, but must be a whole number")
    return int(length)


def last_days(history: History, is_open: Mask, as_of: date | str | None, days: int) -> Window:
    """The last trading days up to `as_of`. `is_open` marks the dates on which there was news."""
    end = history.dates[-1] if as_of is None else as_date(as_of, "as_of")
    known = history.dates[history.dates <= end]
    open_days = known[is_open[: len(known)]]
    if not open_days.size:
        raise InputError(
            f"The history has nothing on or before {end}: it runs from {history.dates[0]} to "
            f"{history.dates[-1]}. Choose a later as_of, or give a longer history."
        )
    every_day = np.arange(open_days[0], min(end, history.dates[-1]) + 1)
    weekdays = every_day[np.is_busday(every_day)]
    quiet = ~np.isin(weekdays, open_days)
    dates = np.union1d(open_days, weekdays[quiet & ~holidays_among(quiet)])[-days:]

    rows = np.searchsorted(history.dates, dates)
    notes = []
    if np.busday_count(history.dates[-1], end) > _LONGEST_HOLIDAY:
        notes.append(f"The history ends on {history.dates[-1]}, before the as_of date of {end}.")
    return Window(dates, np.where(np.isin(dates, open_days), rows, -1), notes)


def holidays_among(quiet: Mask) -> Mask:
    """Of a run of weekdays, the quiet ones that are few and brief enough to be holidays."""
    run = np.cumsum(~quiet)
    brief: Mask = quiet & (np.bincount(run, weights=quiet)[run] <= _LONGEST_HOLIDAY)
    return brief if brief.sum() <= max(1, _MOST_HOLIDAYS * len(quiet)) else np.zeros_like(quiet)


def check_history(name: str, value: object) -> History:
    return check_type(name, value, History, "History(ids, dates, values)")
