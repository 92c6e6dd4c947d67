"""Curve points from a book's own government bonds, robust to any one bond's bad yield."""

import numpy as np
from attrs import frozen

from liquidity.arrays import Floats, Mask
from liquidity.pricing import Curve

_BANDS = (0.5, 1.5, 3.5, 6, 8.5, 12.5, 17.5, 25)  # edges in years; each band gives one point
_STRAY = 0.0075  # A yield this far from the trend is left out.
# A point that rests on one bond is kept within this distance of the trend. A straight-line trend is
# rougher, so it allows more.
_LONE_WITHIN, _LONE_WITHIN_A_LINE = 0.0025, 0.005
_FROM_KNOWN = 0.015  # how far a day's yields can be from their quarter's mean
_LEAST_FOR_A_TREND, _LEAST_FOR_A_HUMP = 3, 6  # bonds
_FITTING_STEPS, _EXACT = 40, 1e-5


@frozen(eq=False)
class OwnCurve:
    """The curve's `points`; each bond's yield less the trend (`gaps`); and the bonds left out."""

    points: dict[float, float]
    gaps: Floats
    is_stray: Mask


def own_curve(
    years: Floats, yields: Floats, sizes: Floats, least_size: float, known: Curve | None
) -> OwnCurve:
    """Fit a curve to government bonds' yields. `known` is any other curve from near that date.

    Where there are too few bonds for a trend, a band with less than `least_size` sets no point.
    """
    expected = known.at(years) if known else np.zeros(len(years))
    is_possible = np.abs(yields - expected) < (_FROM_KNOWN if known else np.inf)
    # Cap the weights at the median holding, so that the largest does not set the trend alone.
    weights = np.minimum(sizes, np.median(sizes) if sizes.size else 0)
    trend = expected if known else yields
    if has_trend := is_possible.sum() >= _LEAST_FOR_A_TREND:
        trend = expected + _trend(years, yields - expected, weights * is_possible)
    gaps = yields - trend
    is_stray = ~is_possible | (np.abs(gaps) > _STRAY)

    is_shaped = known or is_possible.sum() >= _LEAST_FOR_A_HUMP
    within = _LONE_WITHIN if is_shaped else _LONE_WITHIN_A_LINE
    bands, points = np.searchsorted(_BANDS, years), {}
    for band in np.unique(bands[~is_stray]):
        its = (bands == band) & ~is_stray
        if has_trend or sizes[its].sum() >= least_size:
            is_lone = its.sum() == 1
            band_yields = trend + np.clip(gaps, -within, within) if is_lone else yields
            points[_median(years[its], weights[its])] = _median(band_yields[its], weights[its])
    return OwnCurve(points, gaps, is_stray)


def _trend(years: Floats, values: Floats, weights: Floats) -> Floats:
    """The values fitted by a line or a parabola in log time, by least absolute deviations."""
    degree = 2 if np.count_nonzero(weights) >= _LEAST_FOR_A_HUMP else 1
    basis, scales = np.vander(np.log1p(years), degree + 1), np.sqrt(weights)
    for _ in range(_FITTING_STEPS):
        fitted: Floats = basis @ np.linalg.lstsq(basis * scales[:, None], values * scales)[0]
        scales = np.sqrt(weights / np.maximum(np.abs(values - fitted), _EXACT))
    return fitted


def _median(values: Floats, weights: Floats) -> float:
    """The weighted median."""
    order = np.argsort(values)
    middles = np.cumsum(weights[order]) - weights[order] / 2
    return float(np.interp(weights.sum() / 2, middles, values[order]))
