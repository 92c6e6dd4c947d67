"""A government's yields, by time to maturity."""

from collections.abc import Mapping
from datetime import date
from typing import Any

import numpy as np
from attrs import field, frozen
from numpy.typing import ArrayLike

from liquidity.arrays import Floats
from liquidity.book import check_date
from liquidity.errors import InputError
from liquidity.quantities import TENOR, YIELD, check_type


def _check_points(points: Any) -> dict[float, float]:
    if not isinstance(points, Mapping) or not points:
        raise InputError(
            f"A curve's yields are {points!r:.60}",
            "Give them by years, as in {2: 0.035, 10: 0.04}.",
        )
    return dict(sorted((TENOR.check(years), YIELD.check(rate)) for years, rate in points.items()))


def _check_currency(code: str) -> str:
    return check_type("A curve's currency", code, str, '"USD"').strip().upper()


def _check_day(value: date | None) -> date | None:
    return None if value is None else check_date(value, "A curve's day")


@frozen
class Curve:
    """Straight between its points, and flat beyond them.

    Attributes:
        yields: By years to maturity, as in {2: 0.035, 10: 0.04}.
        currency: Blank is the one in which the book has most positions.
        day: Its date, if that is known.
    """

    yields: Mapping[float, float] = field(converter=_check_points, hash=False)
    currency: str = field(default="", converter=_check_currency)
    day: date | None = field(default=None, converter=_check_day, kw_only=True)

    def at(self, years: ArrayLike) -> Floats:
        found = np.interp(np.asarray(years, float), list(self.yields), list(self.yields.values()))
        return np.asarray(found)


def tenor_name(years: float) -> str:
    """A tenor as text, such as 3m or 10y."""
    return f"{years * 12:.12g}m" if years < 1 else f"{years:.12g}y"
