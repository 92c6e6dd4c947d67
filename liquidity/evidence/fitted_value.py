"""Alpha and the spread's multiple by weighted least squares, with how far each can be trusted.

The squared error has a kink and flat stretches, so it is searched on a grid. It is summed by day,
and a resample of whole days is then only another set of weights on those sums.
"""

from typing import Literal, TypeAlias

import numpy as np
from attrs import frozen

from liquidity.arrays import Floats, sums_at
from liquidity.evidence.fills import Fills
from liquidity.liquidation import SpreadCost
from liquidity.solver import move_for

Basis: TypeAlias = Literal["fitted", "bound", "kept"]

CONFIDENCE = 0.9
_STEP = 1.05  # the ratio between neighbouring points of a grid
_ALPHAS = np.append(0.25 * _STEP ** np.arange(218), np.inf)  # to 10,000, and then no impact at all
_MULTIPLES = 0.01 * _STEP ** np.arange(157)  # to 20. The first stands for 0.
_RESAMPLES = 500
# Chi-squared levels with one degree of freedom: 95% for a bound, and 99.5% to claim any impact.
_CHI_SQUARED_FOR_BOUND, _CHI_SQUARED_FOR_IMPACT = 2.706, 6.635


@frozen
class FittedValue:
    """A fitted parameter with its interval. `value` is the one to use.

    Where the fills bound it on one side only, that is the value which was in use ("kept"), or else
    the nearest that they allow ("bound"). `high` is None if there is no upper bound.
    """

    value: float
    low: float
    high: float | None
    basis: Basis


class ErrorSurface:
    """The squared error over a grid of alpha and spread multiple, for the fills and for resamples.

    If `spread_multiple` is given, only alpha varies.

    Attributes:
        least: The least squared error of the fills themselves, and then of each resample.
    """

    def __init__(
        self, fills: Fills, form: SpreadCost, spread_multiple: float | None = None
    ) -> None:
        self._fills, self._form, self._is_fixed = fills, form, spread_multiple is not None
        self._multiples = _MULTIPLES if spread_multiple is None else np.array([spread_multiple])
        self._costs, self._spreads = fills.costs / fills.noise, fills.half_spreads / fills.noise
        count = fills.day_count
        # Seeded, so that the same fills give the same interval, and both forms the same resamples.
        drawn = np.random.default_rng(0).multinomial(count, np.full(count, 1 / count), _RESAMPLES)
        weights = np.vstack([np.ones(count), drawn])
        # Sizes within 0.1% of each other share one inversion of the book.
        log_sizes, places = np.unique(np.log(fills.sizes).round(3), return_inverse=True)
        own, least, best = [], [], []
        for alpha in _ALPHAS:
            moves = move_for(np.exp(log_sizes) / alpha)[places]
            errors = weights @ self._by_day(moves * fills.deviations / fills.noise)
            own.append(errors[0].copy())
            least.append(errors.min(axis=1))
            best.append(errors.argmin(axis=1))
        self._errors, by_alpha = np.array(own), np.array(least)
        self.least: Floats = by_alpha.min(axis=0)
        is_least = by_alpha <= self.least + 1e-12 * np.abs(self.least)
        rows = len(_ALPHAS) - 1 - is_least[::-1].argmax(axis=0)  # A tie goes to the least impact.
        self._alphas = _ALPHAS[rows]
        self._spread_multiples = self._multiples[np.array(best)[rows, np.arange(len(rows))]]
        self._best = self._refined()

    def _by_day(self, impacts: Floats) -> Floats:
        """The squared error of each day, at each multiple."""
        days, count, multiples = self._fills.days, self._fills.day_count, self._multiples
        costs, spreads = self._costs, self._spreads
        if self._form == "added":
            left = costs - impacts
            sums = (sums_at(days, each)[:, None] for each in _products(left, spreads))
            return _squared_error(*sums, multiples)
        # Each order pays the floor above some multiple, so a running sum gives every multiple's
        # error.
        with np.errstate(divide="ignore", invalid="ignore"):
            first = np.searchsorted(multiples, impacts / spreads)
        width = len(multiples) + 1

        def on_the_floor(values: Floats) -> Floats:
            sums = sums_at(days * width + first, values, count * width)
            return np.cumsum(sums.reshape(count, width), axis=1)[:, :-1]

        off_it = (costs - impacts) ** 2
        squares, crossed, of_spreads = _products(costs, spreads)
        gains = map(on_the_floor, (squares - off_it, crossed, of_spreads))
        return sums_at(days, off_it)[:, None] + _squared_error(*gains, multiples)

    def _residuals(self, alpha: float, multiple: float) -> Floats:
        fills = self._fills
        return (fills.costs - fills.predicted(alpha, multiple, self._form)) / fills.noise

    def _refined(self) -> tuple[float, float]:
        """The best alpha and multiple, refined within two steps of the grid's best."""
        from scipy.optimize import least_squares  # slow to import

        start = np.array([self._alphas[0], self._spread_multiples[0]])
        is_free = np.array([np.isfinite(start[0]), not self._is_fixed])

        def moved(steps: Floats) -> tuple[float, float]:
            alpha, multiple = start * _STEP ** (steps * is_free)
            return float(alpha), float(multiple)

        def residuals(steps: Floats) -> Floats:
            return self._residuals(*moved(steps))

        return moved(least_squares(residuals, np.zeros(2), bounds=(-2, 2), max_nfev=20).x)

    def _excess(self) -> Floats:
        """Each grid point's squared error above the least, over the variance of the noise.

        That variance is raised if the errors within a day are correlated.
        """
        residuals = self._residuals(*self._best)
        by_day = np.bincount(self._fills.days, residuals)
        variance = max(residuals @ residuals, by_day @ by_day) / (len(residuals) - 2)
        excess: Floats = (self._errors - self._errors.min()) / max(variance, 1e-12)
        return excess

    def alpha(self, in_use: float) -> FittedValue:
        (low, high), excess = _interval(self._alphas), self._excess().min(axis=1)
        if np.isfinite(high) and excess[-1] > _CHI_SQUARED_FOR_IMPACT:
            return _fitted(self._best[0], low, high)
        low = _to_three_digits(min(_ALPHAS[excess <= _CHI_SQUARED_FOR_BOUND][0], _ALPHAS[-2]))
        return FittedValue(max(in_use, low), low, None, "kept" if in_use >= low else "bound")

    def spread_multiple(self, in_use: float) -> FittedValue:
        (low, high), excess = _interval(self._spread_multiples), self._excess().min(axis=0)
        if low > _MULTIPLES[0] and excess[0] > _CHI_SQUARED_FOR_BOUND:
            return _fitted(self._best[1], low, high)
        high = _to_three_digits(max(high, _MULTIPLES[excess <= _CHI_SQUARED_FOR_BOUND][-1]))
        return FittedValue(min(in_use, high), 0.0, high, "kept" if in_use <= high else "bound")


def _products(costs: Floats, spreads: Floats) -> tuple[Floats, Floats, Floats]:
    return costs * costs, costs * spreads, spreads * spreads


def _squared_error(*sums_and_multiples: Floats) -> Floats:
    """The sum of (cost - multiple * spread)^2, from the three sums of `_products`."""
    squares, crossed, of_spreads, multiples = sums_and_multiples
    return squares - 2 * multiples * crossed + multiples**2 * of_spreads


def _interval(found: Floats) -> tuple[float, float]:
    """The resamples' interval at `CONFIDENCE`, widened by half a grid step at each end."""
    tail, ordered = int(_RESAMPLES * (1 - CONFIDENCE) / 2), np.sort(found[1:])
    return float(ordered[tail]) / _STEP**0.5, float(ordered[-1 - tail]) * _STEP**0.5


def _fitted(value: float, low: float, high: float) -> FittedValue:
    return FittedValue(
        _to_three_digits(value),
        _to_three_digits(min(low, value)),
        _to_three_digits(max(high, value)),
        "fitted",
    )


def _to_three_digits(value: float) -> float:
    """The value to three digits, so that the figure shown is the figure used."""
    return float(f"{value:.3g}")
