"""The trading days that an estimate looks back over, and the faults that must lie outside them."""

from collections.abc import Sequence
from datetime import date
from typing import Self

import numpy as np
from attrs import frozen
from numpy.typing import NDArray

from liquidity.arrays import Floats, Mask
from liquidity.errors import InputError, Note, Problem, Use, count_of, error_of, list_names, phrase
from liquidity.market.history import Dates, History, as_date, weekdays_from
from liquidity.market.strays import body_of, break_notes, breaks_in
from liquidity.quantities import WINDOW

_MOST_HOLIDAYS = 0.1  # share of weekdays; real markets close on about 4%
_LONGEST_HOLIDAY = 2  # weekdays


@frozen(eq=False)
class Window:
    dates: Dates
    rows: NDArray[np.intp]  # each date's row in the history, or -1 if it has none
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


class ErrorCells(Note):
    """The note on a history's error cells. It keeps them, so that a window over one is refused."""

    cells: Sequence[tuple[date, Problem]]

    @classmethod
    def noting(cls, cells: Sequence[tuple[date, Problem]]) -> list[Self]:
        places = list_names([f"{problem.where}: {problem.fault}" for _, problem in cells])
        note = cls(
            f"Error cells are left out, and no estimate's window may hold one: {places}.",
            code="error_cells_left_out",
        )
        note.cells = cells
        return [note] if cells else []


def last_days(
    name: str, history: History, is_open: Mask, as_of: date | str | None, days: int, spare: int = 0
) -> Window:
    """The last `days` trading days up to `as_of`, with `spare` earlier ones for context.

    `is_open` marks the history's dates on which the market is known to have been open.
    """
    end = history.dates[-1] if as_of is None else as_date(as_of, "as_of")
    span, notes = _without_strays(name, history.dates, None if as_of is None else end, days)
    known = history.dates[span]
    open_days = known[is_open[span] & (known <= end)]
    if not open_days.size:
        _refuse_error_cells(history, None, end)
        raise InputError(
            f"The history has nothing on or before {end}: it runs from {history.dates[0]} to "
            f"{history.dates[-1]}",
            "Choose a later as_of, or give a longer history.",
        )
    weekdays = weekdays_from(open_days[0], min(end, known[-1]))
    quiet = ~np.isin(weekdays, open_days)
    dates = np.union1d(open_days, weekdays[quiet & ~holidays_among(quiet)])[-days - spare :]

    start = dates[-days:][0]
    _refuse_error_cells(
        history, start if len(dates) >= days else None, None if as_of is None else end
    )
    inside = [
        place for place in breaks_in(known) if known[place] > start and known[place - 1] < end
    ]
    notes += break_notes(known, inside)
    if np.busday_count(known[-1], end) > _LONGEST_HOLIDAY:
        note = f"The history ends on {known[-1]}, before the as_of date of {end}."
        notes.append(Note.warning(note, code="history_ends_early"))
    rows = np.searchsorted(history.dates, dates)
    return Window(dates, np.where(np.isin(dates, open_days), rows, -1), notes)


def _refuse_error_cells(
    history: History, start: np.datetime64 | None, end: np.datetime64 | None
) -> None:
    cells = (cell for note in history.notes if isinstance(note, ErrorCells) for cell in note.cells)
    if inside := [
        problem
        for day, problem in cells
        if (start is None or start <= np.datetime64(day))
        and (end is None or np.datetime64(day) <= end)
    ]:
        raise error_of(inside)


def _without_strays(
    name: str, dates: Dates, as_of: np.datetime64 | None, days: int
) -> tuple[slice, list[str]]:
    """The slice of the dates to use, and notes on those left out.

    A stray date would stretch the window over empty months, so it is dropped unless `as_of` asks
    for it.
    """
    body = body_of(dates)
    early, rest, late = np.split(dates, [body.start, body.stop])
    start = 0 if as_of is not None and as_of < rest[0] else body.start
    stop, others = body.stop, f"the other dates, which run from {rest[0]} to {rest[-1]}"
    if late.size and (as_of is None or as_of >= late[0]):
        is_meant = as_of is not None and as_of <= late[-1]
        if not is_meant and len(late) < days:
            raise InputError(
                f"The window of the {name} would end with {list_names(late.astype(str).tolist())}, "
                f"far after {others}",
                phrase("Mend the year; or if it is right, give {}.", Use("as_of", str(late[-1]))),
            )
        stop = len(dates)
    strays = list_names(np.concatenate([early[:start], dates[stop:]]).astype(str).tolist())
    note = f"Left out of the {name}, as far from {others}: {strays}. Check the year."
    return slice(start, stop), [Note(note, code="stray_dates_left_out")] if strays else []


def holidays_among(quiet: Mask) -> Mask:
    """Which of the `quiet` weekdays are holidays: those in short runs, if there are few in all."""
    run = np.cumsum(~quiet)
    brief: Mask = quiet & (np.bincount(run, weights=quiet)[run] <= _LONGEST_HOLIDAY)
    return brief if brief.sum() <= max(1, _MOST_HOLIDAYS * len(quiet)) else np.zeros_like(quiet)
