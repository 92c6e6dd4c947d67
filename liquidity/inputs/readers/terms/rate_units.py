"""Infer the unit of a column of coupons, yields or spreads, and find cells in another unit."""

from collections.abc import Mapping, Sequence

import numpy as np
from attrs import frozen

from liquidity.errors import Note, Use, phrase
from liquidity.inputs.cells import BASIS_POINTS, FORCED, PERCENT, Column


@frozen
class _Sizes:
    least: float  # the plausible range of a column's 90th percentile, as a fraction
    most: float
    percent_from: float  # bare numbers above this are in percent
    bp_from: float  # and above this, in basis points


_SIZES = {
    "coupon": _Sizes(9e-4, 0.3, 0.25, 40),
    "annual_yield": _Sizes(2e-3, 0.6, 0.25, 50),
    "spread": _Sizes(3e-4, 0.5, 0.15, 12),
}
_LOW_RATES = ("JPY", "CHF")  # Here 0.1 is far likelier to mean 0.1% than 10%.
_LOW_PERCENT_FROM = 0.095
_UNITS = {1: "fractions", 100: "percent", 10_000: "basis points"}
_STRAY = 50  # a rate this many times above or below the median is in another unit


def unit_of(column: Column, bare: Sequence[float], currency: str) -> tuple[float, str]:
    """The divisor that makes these numbers fractions, and a remark if it was inferred."""
    if not bare:
        return 1, ""
    sizes, amounts = _SIZES[column.meaning], np.abs(bare)
    # Round the quantiles down, so that one mistyped number cannot decide for the column.
    middle, high = np.quantile(amounts, [0.5, 0.9], method="lower").tolist()
    unit = column.unit
    stated = 10.0**-unit.power if unit and unit in (PERCENT, BASIS_POINTS) else 0
    is_low = currency in _LOW_RATES and column.meaning != "spread"
    least = 0 if is_low and unit == PERCENT else sizes.least
    if stated and (least < high / stated < sizes.most or column.rank == FORCED):
        return stated, ""
    scale = 100 if high > (_LOW_PERCENT_FROM if is_low else sizes.percent_from) else 1
    # Spreads range from governments' to distressed bonds', so judge them by their high end.
    if (high if column.meaning == "spread" else middle) > sizes.bp_from:
        scale = 10_000
    taken = f"{column.heading!r} is taken to be in {_UNITS[scale]}, going by its size"
    if not stated or stated == scale:
        return scale, "" if stated else Note(taken, code="rate_unit_inferred")
    advice = phrase("To keep that, give {}", Use(f"column_{column.meaning}", column.heading))
    return scale, Note.warning(
        f"{taken}, against its heading. ", advice, code="heading_unit_overruled"
    )


def strays(rates: Mapping[int, float]) -> list[int]:
    """The keys of the rates that look to be in another unit than the rest."""
    middle = float(np.quantile(np.abs([*rates.values()]), 0.5, method="lower")) if rates else 0
    return [key for key, rate in rates.items() if not 1 / _STRAY < abs(rate) / middle < _STRAY]
