"""One figure for each bond on each date."""

from collections import Counter
from collections.abc import Iterable
from datetime import date
from typing import Any, TypeAlias

import numpy as np
from attrs import frozen
from numpy.typing import ArrayLike, NDArray

from liquidity.arrays import Floats, Mask, read_only
from liquidity.errors import InputError, count_of, list_names
from liquidity.frames import NamedColumns, Tabular
from liquidity.quantities import check_type

Dates: TypeAlias = NDArray[np.datetime64]
_DAY = np.timedelta64(1, "D")

MOST_CELLS = 30_000_000


@frozen(init=False, eq=False, repr=False)
class History(Tabular):
    """Prices, bids, asks or volumes. The dates may be given in any order.

    Attributes:
        ids: The bonds, one for each column.
        dates: One for each row, earliest first.
        values: Prices per 100 face, or volumes in face. NaN is a gap.
        capped: True where a volume is only a lower bound.
        notes: Remarks on the source, which every estimate repeats.
    """

    ids: tuple[str, ...]
    dates: Dates
    values: Floats
    capped: Mask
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

    def _headlines(self) -> dict[str, Any]:
        return {
            "ids": self.ids,
            "dates": self.dates,
            "first": self.dates[0],
            "last": self.dates[-1],
        }

    def _table(self) -> NamedColumns:
        return [("date", self.dates), *zip(self.ids, self.values.T, strict=True)]


def check_size(dates: int, bonds: int) -> None:
    if dates * bonds > MOST_CELLS:
        raise InputError(
            f"A history of {dates:,} dates and {bonds:,} bonds is past the limit of "
            f"{MOST_CELLS:,} values",
            "Give fewer dates or bonds.",
        )


def from_ordinals(ordinals: ArrayLike) -> Dates:
    """numpy dates from `date.toordinal` numbers: far quicker than numpy's conversion of dates."""
    return np.datetime64("0000-12-31") + np.asarray(ordinals, dtype=np.int64) * _DAY


def weekdays_from(first: np.datetime64, last: np.datetime64) -> Dates:
    every_day: Dates = np.arange(first, last + _DAY, _DAY)
    return every_day[np.is_busday(every_day)]


def as_date(value: Any, name: str) -> np.datetime64:
    is_iso = isinstance(value, str) and len(value) == 10 and value[4] == "-"
    try:
        if is_iso or isinstance(value, date | np.datetime64):
            day = np.datetime64(str(value)[:10], "D")  # the local date, whatever its time zone
            if not np.isnat(day):
                return day
    except ValueError:
        pass
    raise InputError(f"{name} is {value!r:.40}", "Give a date, or text such as '2020-03-31'.")


def check_history(name: str, value: object) -> History:
    return check_type(name, value, History, "History(ids, dates, values)")
