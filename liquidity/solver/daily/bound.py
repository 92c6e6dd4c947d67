"""A cost that no day-by-day schedule can beat.

The penalty is a norm, so it lies above its tangent at any schedule. With the tangent in its place
the bonds part company, and for any price of a share, each bond's days do too (weak duality). So the
bound is valid whatever schedule and prices it is given; good ones only make it tight.
"""

import numpy as np

from liquidity.arrays import Floats, dot
from liquidity.solver import latent_book
from liquidity.solver.daily.problem import DailyProblem, holdings_of

_BISECTIONS = 48
_ROUNDING = 1e-11  # of the bound's terms: far more than floats can lose


def lower_bound(problem: DailyProblem, trades: Floats, smoothing: float = 0.0) -> float:
    """In currency, over all the days to the deadlines, even those past `problem.days`.

    `smoothing`, added to the variance, flattens the tangent, which a perfect hedge needs.
    """
    held = holdings_of(trades)
    covariances = problem.covariances(held)
    deviation = np.sqrt(max(dot(held, covariances), 0) + smoothing)
    # A share that is sold on a day was held at every edge before it. The last column stands for
    # all the days that the schedule leaves unused.
    waiting = np.cumsum(covariances, axis=1) / (deviation or np.inf)
    spans = np.column_stack([problem.open, np.maximum(problem.deadlines - problem.days, 0)])
    each = _Alone(problem, waiting, spans)

    low, high = each.price_range()
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        is_enough = (spans * each.best_rates(middle)).sum(axis=1) >= 1
        low, high = np.where(is_enough, low, middle), np.where(is_enough, middle, high)
    values = np.maximum(each.dual(low), each.dual(high))
    return max(float(values.sum() - _ROUNDING * (np.abs(high) + np.abs(values)).sum()), 0.0)


class _Alone:
    """Each bond with a linear charge for waiting, and a price that it is paid for each share."""

    def __init__(self, problem: DailyProblem, waiting: Floats, spans: Floats) -> None:
        self._waiting, self._spans, self._deadlines = waiting, spans, problem.deadlines[:, None]
        self._width = problem.impact.cost_of_one_width[:, None]
        self._volume = problem.impact.one_day_volume[:, None]
        self._floor, self._free_rate = problem.floor[:, None], problem.free_rate[:, None]
        # No day can trade more than the whole position.
        self._fastest = np.minimum(problem.fastest[:, None], 1 / np.where(spans > 0, spans, np.inf))
        self._past_kink = self._marginal(self._free_rate)

    def price_range(self) -> tuple[Floats, Floats]:
        """At the first nothing is traded; at the second, at least the even rate on every day."""
        even = np.maximum(self._marginal(1 / self._deadlines), self._floor)
        lowest, highest = self._waiting.min(axis=1), self._waiting.max(axis=1)
        return lowest + self._floor[:, 0], highest + 2 * even[:, 0]

    def best_rates(self, price: Floats) -> Floats:
        """The shares a day whose marginal cost is the price less the charge for waiting."""
        paid = price[:, None] - self._waiting
        rates = np.where(paid > self._floor, self._free_rate, 0)
        rows, days = np.nonzero(paid > self._past_kink)
        volumes = latent_book.volume_at_margin(paid[rows, days] / self._width[rows, 0])
        rates[rows, days] = volumes / self._volume[rows, 0]
        return np.minimum(rates, self._fastest)

    def dual(self, price: Floats) -> Floats:
        rates = self.best_rates(price)
        unit = np.maximum(self._width * latent_book.move_for(rates * self._volume), self._floor)
        net: Floats = (self._spans * rates * (unit + self._waiting - price[:, None])).sum(axis=1)
        return price + net

    def _marginal(self, rates: Floats) -> Floats:
        move, first, _ = latent_book.move_and_derivatives(rates * self._volume + 1e-300)
        return self._width * (move + first)
