"""Which curve serves each currency: the user's, the book's own governments', or ours."""

from collections import Counter
from collections.abc import Sequence
from datetime import date

import numpy as np
from attrs import evolve
from numpy.typing import NDArray

from liquidity.errors import InputError, Note, Use, phrase
from liquidity.market.terms import dollar_curves
from liquidity.market.terms.markets import DOLLAR
from liquidity.pricing import Curve

_FRESH_DAYS = 31
_LEAST_BANDS, _SHORT_END, _LONG_END = 3, 3.5, 6
_GIVE = phrase("give {}", Use("curve", "FILE"))


def in_currencies(curves: Sequence[Curve], currencies: NDArray[np.str_]) -> dict[str, Curve]:
    usual = Counter(currencies.tolist()).most_common(1)[0][0]
    named = {c.currency or usual: evolve(c, currency=c.currency or usual) for c in curves}
    if len(named) < len(curves):
        raise InputError("Two curves are of one currency", "Give one for each.")
    return named


def known_curve(currency: str, given: Curve | None, as_of: date) -> Curve | None:
    """A given or built-in curve from near the book's date, to check its bonds against."""
    if given:
        return None if _staleness(given, as_of) else given
    if currency == DOLLAR and _quarter_of(as_of) in dollar_curves.BY_QUARTER:
        return _dollar_curve(as_of)[0]
    return None


def choose_curve(
    currency: str, given: Curve | None, points: dict[float, float], as_of: date
) -> tuple[Curve | None, str]:
    """The curve for one currency, and a remark on its source.

    `points` are from the book's own government bonds.
    """
    if given and (age := _staleness(given, as_of)):
        when = f"{abs(age):,} days {'before' if age > 0 else 'after'} the book's date"
        stale = f"The {currency} curve is stale: it is of {given.day}, {when}"
        return given, Note.warning(stale, code="curve_stale")
    if given:
        remark = f"Spreads in {currency} are over the curve that was given"
        return given, Note(remark, code="curve_as_given")
    is_whole = len(points) >= _LEAST_BANDS and min(points) < _SHORT_END and max(points) > _LONG_END
    own = f"Spreads in {currency} are over the book's own government bonds"
    if is_whole:
        return Curve(points, currency), Note(own, code="curve_from_book")
    if currency == DOLLAR:
        return _dollar_curve(as_of)
    if points:
        return Curve(points, currency), Note.warning(
            f"{own}, which span too little, so ", _GIVE, code="curve_too_narrow"
        )
    lack = f"No {currency} curve is known, so spreads are by rating or class; to mend that, "
    return None, Note.warning(lack, _GIVE, code="curve_missing")


def _staleness(curve: Curve, as_of: date) -> int:
    """Days from the curve's date to the book's, if the curve is stale; else 0."""
    age = (as_of - curve.day).days if curve.day else 0
    return age if abs(age) > _FRESH_DAYS else 0


def _quarter_of(day: date) -> tuple[int, int]:
    return day.year, (day.month + 2) // 3


def _dollar_curve(as_of: date) -> tuple[Curve, str]:
    table, wanted = dollar_curves.BY_QUARTER, _quarter_of(as_of)
    year, quarter = min(max(wanted, min(table)), max(table))
    points = zip(dollar_curves.TENORS, table[year, quarter], strict=True)
    curve = Curve({years: percent / 100 for years, percent in points}, DOLLAR)
    remark = f"Spreads in USD are over the Treasury's curve of {year}Q{quarter}"
    if (year, quarter) == wanted:
        return curve, Note(remark, code="curve_built_in")
    return curve, Note.warning(
        f"{remark}, the nearest that is built in. It is stale, so ", _GIVE, code="curve_stale"
    )
