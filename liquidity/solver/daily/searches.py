"""Two questions about a sale that each take several solves, or a solve of another kind."""

import math

import numpy as np
from attrs import evolve

from liquidity.arrays import Floats, Indices, Mask
from liquidity.errors import SolverError
from liquidity.solver.daily.optimum import daily_optimum
from liquidity.solver.daily.problem import DailyProblem
from liquidity.solver.daily.sale_limits import SaleLimits
from liquidity.solver.daily.selling import SalePoint

_ROUNDING = 1e-9
_MOST_FAILURES = 12
_NEGLIGIBLE = 0.01  # share of the sale: so little is all settled at once
_CHARGE, _SETTLED, _MOST_STEPS = 1e6, 1e-10, 100  # the first two are multiples of a cost


def least_tracking(problem: DailyProblem, exposure: Floats) -> float | None:
    """About the least deviation that its other limits allow; None if they allow no sale."""
    limits = problem.sale
    assert limits
    if (totals := limits.any_totals()) is None:
        return None
    some = evolve(limits, exposure=exposure).tracking(totals, problem.coupling)
    if not some:
        return 0.0
    start = problem.at_constant_rates(problem.deadlines)
    charge = _CHARGE * problem.cost(start)
    limits = evolve(limits, exposure=exposure / (2 * some), tracking_charge=charge)
    point = SalePoint(evolve(problem, sale=limits), start, charge / _CHARGE, is_in_step=True)
    least = some
    for _ in range(_MOST_STEPS):
        if not point.gap > _SETTLED * charge:
            break
        point.advance()
        if limits.allows(totals := limits.balanced(point.trades.sum(axis=1), 0), problem.coupling):
            least = min(least, 2 * some * limits.tracking(totals, problem.coupling))
    return least


def with_least_totals(problem: DailyProblem, trades: Floats, least: Floats) -> Floats | None:
    """Trades whose totals are each 0 or `least` and more; None if none are found.

    From the best `trades` of any size, the clearest cases are settled, and the rest solved again.
    """
    limits = problem.sale
    assert limits
    limits = evolve(limits, most=np.where(limits.most < least, 0, limits.most))
    failures, part = 0, 0.5
    while True:
        totals = trades.sum(axis=1)
        is_large = totals >= least * (1 - _ROUNDING)
        small = np.flatnonzero((totals > 0) & ~is_large)
        if not small.size:
            return trades
        shares = np.where(limits.most[small] > 0, totals[small] / least[small], 0)
        order = np.argsort(-np.abs(shares - 0.5), kind="stable")
        is_little = (least * problem.floor)[small].sum() < _NEGLIGIBLE * totals @ problem.floor
        chosen = order[: math.ceil((2 * part if is_little else part) * len(small))]
        # A zero stays open, in case the rest need it.
        limits = evolve(
            limits, least=np.where(is_large, np.maximum(limits.least, least), limits.least)
        )
        for is_raised in (shares[chosen] >= 0.5, shares[chosen] < 0.5)[: 1 + (len(chosen) == 1)]:
            settled = _settled(limits, small[chosen], is_raised, least)
            if (found := _solved(problem, settled)) is not None:
                limits, trades = settled, found
                break
        else:
            failures, part = failures + 1, part / 2
            if len(chosen) == 1 or failures > _MOST_FAILURES:
                return None


def _settled(limits: SaleLimits, rows: Indices, is_raised: Mask, least: Floats) -> SaleLimits:
    lower, upper = limits.least.copy(), limits.most.copy()
    lower[rows[is_raised]], upper[rows[~is_raised]] = least[rows[is_raised]], 0
    return evolve(limits, least=lower, most=upper)


def _solved(problem: DailyProblem, limits: SaleLimits) -> Floats | None:
    try:
        return daily_optimum(evolve(problem, sale=limits), problem.deadlines).trades
    except SolverError:
        return None
