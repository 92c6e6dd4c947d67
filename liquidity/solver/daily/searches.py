"""Two questions about a sale that each take several solves, or a solve of another kind."""

import math
from collections.abc import Iterator
from contextlib import suppress

import numpy as np
from attrs import evolve

from liquidity.arrays import Floats, Indices, Mask
from liquidity.errors import SolverError
from liquidity.one_core import on_one_core
from liquidity.solver.daily.optimum import daily_optimum
from liquidity.solver.daily.problem import DailyProblem
from liquidity.solver.daily.sale_limits import SaleLimits
from liquidity.solver.daily.selling import SellingPoint

_ROUNDING = 1e-9
_PART = 0.7  # of the totals that are too small, to settle in one round
_NEGLIGIBLE = 0.01  # share of the sale: so little is all settled at once
_CHARGE, _SETTLED, _MOST_STEPS = 1e6, 1e-10, 100  # the first two are multiples of a cost


@on_one_core()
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
    point = SellingPoint(evolve(problem, sale=limits), start, charge / _CHARGE, lagging_share=0)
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
    while True:
        totals = trades.sum(axis=1)
        is_large = totals >= least * (1 - _ROUNDING)
        if (is_large | (totals == 0)).all():
            return trades
        limits = evolve(limits, least=np.maximum(limits.least, is_large * least))
        for settled in _ways_on(problem, limits, totals, least):
            # A linear program finds a dead end in a small part of the time.
            if settled.any_totals() is not None:
                with suppress(SolverError):
                    trades = daily_optimum(evolve(problem, sale=settled), problem.deadlines).trades
                    limits = settled
                    break
        else:
            return None


def _ways_on(
    problem: DailyProblem, limits: SaleLimits, totals: Floats, least: Floats
) -> Iterator[SaleLimits]:
    """Each settles some of the totals that are too small: many at first, and at last only one."""
    small = np.flatnonzero((totals > 0) & (totals < least * (1 - _ROUNDING)))
    shares = np.where(limits.most[small] > 0, totals[small] / least[small], 0)
    order = np.argsort(-np.abs(shares - 0.5), kind="stable")
    small, is_raised = small[order], shares[order] >= 0.5
    # What is not sold stays open, in case the rest need it, until little is left to settle.
    if (least * problem.least_cost)[small].sum() < _NEGLIGIBLE * totals @ problem.least_cost:
        yield _settled(evolve(limits, most=limits.most * (totals > 0)), small, is_raised, least)
    count = math.ceil(_PART * len(small))
    while count:
        yield _settled(limits, small[:count], is_raised[:count], least)
        count //= 2
    if limits.most[small[0]] > 0:
        yield _settled(limits, small[:1], ~is_raised[:1], least)


def _settled(limits: SaleLimits, rows: Indices, is_raised: Mask, least: Floats) -> SaleLimits:
    lower, upper = limits.least.copy(), limits.most.copy()
    lower[rows[is_raised]], upper[rows[~is_raised]] = least[rows[is_raised]], 0
    return evolve(limits, least=lower, most=upper)
