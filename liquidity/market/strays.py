"""Dates that lie far from the rest of a history, as one with a mistyped year does."""

from itertools import takewhile

import numpy as np
from numpy.typing import NDArray

from liquidity.errors import Note, list_names
from liquidity.market.history import Dates

# Days, days, and a multiple of the usual step.
_LEAST_BREAK, _SURE_BREAK, _USUAL_STEPS = 21, 180, 20
_FEW, _WEEK, _YEAR = 3, 7, 365.25


def breaks_in(dates: Dates) -> list[int]:
    """The places of the dates that follow an interval far longer than the usual one."""
    steps = np.diff(dates).astype(int)
    usual = np.sort(steps)[(len(steps) - 1) // 2] if len(steps) else 0
    longest = np.clip(_USUAL_STEPS * usual, _LEAST_BREAK, _SURE_BREAK)
    return [int(place) + 1 for place in np.flatnonzero(steps > longest)]


def break_notes(dates: Dates, places: list[int]) -> list[str]:
    spans = [f"between {dates[place - 1]} and {dates[place]}" for place in places]
    note = f"The history has nothing {list_names(spans)}. Check those dates."
    return [Note(note, code="break_in_history")] if spans else []


def body_of(dates: Dates) -> slice:
    """The slice of the dates without strays at either end.

    A stray lies apart from the main run of dates, but would fall within it if its year were
    changed.
    """
    runs = np.split(dates.astype(int), breaks_in(dates))
    main = max(runs, key=len)
    slack = max(_WEEK, np.diff(main).max(initial=0))

    def is_stray(run: NDArray[np.int64]) -> bool:
        distance = max(run[0] - main[-1], main[0] - run[-1])
        fits = (run - main[0] + slack) % _YEAR <= main[-1] - main[0] + 2 * slack
        is_apart = distance > _SURE_BREAK or len(run) <= _FEW
        return run is not main and is_apart and bool(fits.any())

    early, late = (sum(map(len, takewhile(is_stray, side))) for side in (runs, runs[::-1]))
    return slice(early, len(dates) - late)
