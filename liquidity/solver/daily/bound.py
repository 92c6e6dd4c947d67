"""A lower bound on the cost of every day-by-day schedule.

The penalty is a norm, so it lies above its tangent at any schedule. Replace it with that tangent,
and replace each limit that links bonds or days with a price. The problem then splits by bond, and
with a price for each share sold, by day too (weak duality). The bound is valid for any schedule and
prices; good ones make it tight.
"""

import numpy as np
from attrs import frozen

from liquidity.arrays import Floats, dot
from liquidity.solver import latent_book
from liquidity.solver.daily.problem import DailyProblem

_BISECTIONS, _SMALL_BOOK_BISECTIONS = 30, 48
_ROUNDING = 1e-11  # relative to the sums in the bound: far more than rounding can lose


@frozen(eq=False, kw_only=True)
class LimitPrices:
    """Prices that stand in for the limits. Any allowed schedule is charged at most `of_limits`.

    All are in currency. An edge is the start or the end of a day.
    """

    of_holdings: Floats | float = 0.0  # per share held at each edge
    of_unsold: Floats | float = 0.0  # in a sale, per unit of 1 - total
    of_shift: Floats | float = 0.0  # in a sale, per unit of |total - neutral|
    of_limits: float = 0.0


_NO_PRICES = LimitPrices()


def lower_bound(
    problem: DailyProblem, trades: Floats, smoothing: float = 0.0, prices: LimitPrices = _NO_PRICES
) -> float:
    """The bound in currency. It covers every day to the deadlines, even past `problem.days`.

    `smoothing` is added to the variance. It flattens the tangent, which a perfect hedge needs.
    """
    held = problem.holdings(trades)
    covariances = problem.covariances(held)
    deviation = np.sqrt(max(dot(held, covariances), 0) + smoothing)
    # A share that is sold on a day was held at every edge before it. The last column stands for
    # all the days that the schedule leaves unused.
    waiting = np.cumsum(covariances / (deviation or np.inf) + prices.of_holdings, axis=1)
    each = _SeparateRows(problem, waiting, prices)

    low, high = each.price_range()
    for _ in range(_SMALL_BOOK_BISECTIONS if problem.is_small else _BISECTIONS):
        middle = (low + high) / 2
        is_enough = each.surplus(middle) >= 0
        low, high = np.where(is_enough, low, middle), np.where(is_enough, middle, high)
    values = np.maximum(each.dual(low), each.dual(high))
    rounding = _ROUNDING * ((np.abs(high) + np.abs(values)).sum() + abs(prices.of_limits))
    return max(float(values.sum() - prices.of_limits - rounding), 0.0)


class _SeparateRows:
    """The problem split by row: each pays a charge for waiting, and earns a price per share."""

    def __init__(self, problem: DailyProblem, waiting: Floats, prices: LimitPrices) -> None:
        self._waiting, self._deadlines = waiting, problem.deadlines[:, None]
        unused = np.maximum(problem.deadlines - problem.days, 0)
        self._spans = spans = np.vstack([problem.open.T, unused]).T
        self._width = problem.impact.cost_of_one_width[:, None]
        self._volume = problem.impact.one_day_volume[:, None]
        self._floor, self._free_rate = problem.floor[:, None], problem.free_rate[:, None]
        self._added = problem.added[:, None]
        self._past_kink = self._marginal(self._free_rate)

        self._hedges, self._sale, self._of_shift = problem.hedges, problem.sale, prices.of_shift
        self._of_unsold = waiting[:, -1] + prices.of_unsold
        self._totals = np.ones(len(waiting))
        self._totals[self._hedges] = 0
        # No day can trade more than the whole position.
        most = self._sale.most if self._sale else self._totals
        whole = most[:, None] / np.where(spans > 0, spans, np.inf)
        whole[self._hedges] = np.inf
        self._fastest = np.minimum(problem.fastest[:, None], whole)
        self._can_pass_kink = (spans > 0) & (self._fastest > self._free_rate)

    def price_range(self) -> tuple[Floats, Floats]:
        """Each row's range of prices, from one that sells nothing to one that sells enough."""
        least = np.maximum(self._sale.least, 1)[:, None] if self._sale else 1
        even = np.maximum(self._marginal(least / self._deadlines), self._floor) + self._added
        low, high = self._waiting.min(axis=1), self._waiting.max(axis=1) + 2 * even[:, 0]
        if not self._sale:
            return low, high
        spread = 2 * self._of_shift + even[:, 0]
        return np.minimum(low, self._of_unsold - spread), np.maximum(high, self._of_unsold + spread)

    def surplus(self, price: Floats) -> Floats:
        """The share that each row trades at this price, less the total that it must trade."""
        traded: Floats = (self._spans * self._best_rates(price)).sum(axis=1)
        return traded - self._best_totals(price)

    def dual(self, price: Floats) -> Floats:
        rates, totals = self._best_rates(price), self._best_totals(price)
        move = latent_book.move_for(np.abs(rates) * self._volume)
        costs = np.abs(rates) * (np.maximum(self._width * move, self._floor) + self._added)
        net: Floats = (self._spans * (costs + rates * (self._waiting - price[:, None]))).sum(axis=1)
        if self._sale:
            net += self._of_unsold * (1 - totals)
            net += self._of_shift * np.abs(totals - self._sale.neutral)
        return price * totals + net

    def _best_rates(self, price: Floats) -> Floats:
        """The shares a day whose marginal cost is the price less the charge for waiting."""
        paid = price[:, None] - self._waiting
        sides = np.sign(paid[self._hedges])
        paid[self._hedges] *= sides
        paid -= self._added
        rates = np.where(paid > self._floor, self._free_rate, 0)
        days, rows = np.nonzero(((paid > self._past_kink) & self._can_pass_kink).T)
        volumes = latent_book.volume_at_margin(paid[rows, days] / self._width[rows, 0])
        rates[rows, days] = volumes / self._volume[rows, 0]
        np.minimum(rates, self._fastest, out=rates)
        rates[self._hedges] *= sides
        return rates

    def _best_totals(self, price: Floats) -> Floats:
        if not (sale := self._sale):
            return self._totals
        gain = self._of_unsold - price
        wanted = np.where(np.abs(gain) > self._of_shift, np.copysign(np.inf, gain), sale.neutral)
        return np.clip(wanted, sale.least, sale.most)

    def _marginal(self, rates: Floats) -> Floats:
        move, first, _ = latent_book.move_and_derivatives(rates * self._volume + 1e-300)
        return self._width * (move + first)
