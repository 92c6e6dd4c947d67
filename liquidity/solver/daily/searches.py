"""Searches over a sale: for its least tracking error, and for trades of a minimum size."""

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
_PART = 0.7  # the share of the undersized totals to decide in one round
# Once undersized totals are below this share of the sale, all are decided at once.
_NEGLIGIBLE = 0.01
_CHARGE, _SETTLED, _MOST_STEPS = 1e6, 1e-10, 100  # The first two are multiples of a cost.


@on_one_core()
def least_tracking(problem: DailyProblem, exposure: Floats) -> float | None:
    """Roughly the least tracking deviation that the other limits allow; None if no sale."""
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
        for settled in _limits_to_try(problem, limits, totals, least):
            # A linear program detects an infeasible choice far sooner than a solve does.
            if settled.any_totals() is not None:
                with suppress(SolverError):
                    trades = daily_optimum(evolve(problem, sale=settled), problem.deadlines).trades
                    limits = settled
                    break
        else:
            return None


def _limits_to_try(
    problem: DailyProblem, limits: SaleLimits, totals: Floats, least: Floats
) -> Iterator[SaleLimits]:
    """Limits to try, each forcing undersized totals to 0 or `least`: many at first, then one."""
    small = np.flatnonzero((totals > 0) & (totals < least * (1 - _ROUNDING)))
    shares = np.where(limits.most[small] > 0, totals[small] / least[small], 0)
    order = np.argsort(-np.abs(shares - 0.5), kind="stable")
    small, is_raised = small[order], shares[order] >= 0.5
    # Unsold rows stay available, in case they are needed, until little is left to decide.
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
