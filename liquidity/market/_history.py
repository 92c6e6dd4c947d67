"""One figure for each bond on each date, and the window of trading days up to a date."""

from collections import Counter
from collections.abc import Iterable
from datetime import date
from typing import Any, TypeAlias

import numpy as np
from attrs import field, frozen
from numpy.typing import ArrayLike, NDArray

from liquidity.arrays import Floats, Mask, read_only
from liquidity.errors import InputError, count_of, list_names
from liquidity.quantities import WINDOW, check_type

Dates: TypeAlias = NDArray[np.datetime64]

MOST_CELLS = 30_000_000


@frozen(init=False, eq=False)
class History:
    """Prices, bids, asks or volumes. The dates may be given in any order.

    Attributes:
        ids: The bonds, one for each column.
        dates: One for each row, earliest first.
        values: Prices per 100 face, or volumes in face. NaN is a gap.
        capped: True where a volume is only a lower bound.
        notes: Remarks on the source, which every estimate repeats.
    """

    ids: tuple[str, ...]
    dates: Dates = field(repr=False)
    values: Floats = field(repr=False)
    capped: Mask = field(repr=False)
    notes: tuple[str, ...]

    def __init__(
        self,
        ids: Iterable[str],
        dates: Iterable[date | str | np.datetime64],
        values: ArrayLike,
        *,
        capped: ArrayLike = False,
        notes: Iterable[str] = (),
    ) -> None:
        names = tuple(map(str, ids))
        days = np.array([as_date(day, "A date") for day in dates], dtype="datetime64[D]")
        try:
            table = np.array(values, dtype=np.float64)
            bounds = np.broadcast_to(np.asarray(capped, dtype=bool), table.shape)
        except (TypeError, ValueError):
            raise InputError("values must be a table of numbers, with NaN for a gap.") from None
        if table.shape != (len(days), len(names)) or not table.size:
            raise InputError(
                f"values has shape {table.shape}, for {count_of(len(days), 'date')} and "
                f"{count_of(len(names), 'bond')}",
                "Give a row for each date, and a column for each bond.",
            )
        for kind, labels in (("id", names), ("date", days.astype(str).tolist())):
            if repeated := [label for label, count in Counter(labels).items() if count > 1]:
                raise InputError(f"The {kind} {list_names(repeated)} is given twice", "Keep one.")
        for row, column in np.argwhere(np.isinf(table))[:1]:
            raise InputError(f"{names[column]} is infinite on {days[row]}", "Give NaN for a gap.")
        order = np.argsort(days)
        days, bounds = days[order], bounds[order]
        days.flags.writeable = bounds.flags.writeable = False
        self.__attrs_init__(names, days, read_only(table[order]), bounds, tuple(notes))


def check_size(dates: int, bonds: int) -> None:
    if dates * bonds > MOST_CELLS:
        raise InputError(
            f"A history of {dates:,} dates and {bonds:,} bonds is past the limit of "
            f"{MOST_CELLS:,} values",
            "Give fewer dates or bonds.",
        )


def from_ordinals(ordinals: ArrayLike) -> Dates:
    """From `date.toordinal`, which is far quicker for many dates than numpy's own conversion."""
    return np.datetime64("0000-12-31") + np.asarray(ordinals, dtype=np.int64)


def as_date(value: Any, name: str) -> np.datetime64:
    is_iso = isinstance(value, str) and len(value) == 10 and value[4] == "-"
    try:
        if is_iso or isinstance(value, date | np.datetime64):
            day = np.datetime64(str(value)[:10], "D")  # as on the clock, whatever its time zone
            if not np.isnat(day):
                return day
    except ValueError:
        pass
    raise InputError(f"{name} is {value!r:.40}", "Give a date, or text such as '2020-03-31'.")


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
            f"{history.dates[-1]}",
            "Choose a later as_of, or give a longer history.",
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
