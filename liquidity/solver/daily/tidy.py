"""An interior-point solution trades a tiny amount of every bond on every day.

This removes those.
"""

from bisect import bisect_left

import numpy as np

from liquidity.arrays import TINY, Floats
from liquidity.solver.daily.problem import DailyProblem, holdings_of

# Shares of a position below which to drop a trade, tried in turn.
_DUSTS = (1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 0)
_MOST_DUST = 0.1
_PAST_ROUNDING = 1 + 1e-12


def tidied(problem: DailyProblem, trades: Floats, tolerance: float) -> tuple[Floats, float]:
    """The trades without tiny ones, and their cost, which rises by at most `tolerance` if possible.

    The cost is infinite if they do not keep to a sale's limits.
    """
    trades = np.clip(trades, -problem.most, problem.most)
    allowed = problem.cost(trades) * (1 + tolerance)

    def can_end(day: int) -> bool:
        shorter = _ended_on(trades, day)
        return bool((np.abs(shorter) <= problem.most).all()) and problem.cost(shorter) <= allowed

    last = problem.days - 1
    short = _ended_on(trades, bisect_left(range(last), True, key=can_end))
    best = trades, np.inf
    for dust in (np.minimum(share * _coarseness(problem), _MOST_DUST) for share in _DUSTS):
        totals = np.ones(len(trades))
        if sale := problem.sale:
            totals = sale.balanced(short.sum(axis=1), dust)
            if not sale.allows(totals, problem.coupling):
                continue
        tidy = _without_dust(dust[:, None], problem, np.abs(short), totals[:, None])
        tidy[problem.hedges] = _hedges_without_dust(
            dust[problem.hedges, None], problem, short[problem.hedges]
        )
        if (cost := problem.cost(tidy)) < best[1]:
            best = tidy, cost
        if cost <= allowed:
            break
    return best


def _coarseness(problem: DailyProblem) -> Floats:
    """Each row's multiple of the dust threshold.

    With hedges or in a sale, all rows are solved to the same amount of money, so small rows are
    coarser.
    """
    sizes = problem.least_cost + problem.impact.cost_of_one_width
    if not (problem.sale or problem.hedge_limits.size):
        return np.ones(len(sizes))
    coarseness: Floats = 10 * np.maximum(np.median(sizes) / sizes, 1)
    return coarseness


def _ended_on(trades: Floats, day: int) -> Floats:
    """The trades with all those after this day brought forward to it."""
    ended = trades.copy(order="F")
    ended[:, day] += trades[:, day + 1 :].sum(axis=1)
    ended[:, day + 1 :] = 0
    return ended


def _without_dust(dust: Floats, problem: DailyProblem, trades: Floats, totals: Floats) -> Floats:
    """The trades without those below `dust`, whose amounts move to days with room before a kink."""
    kept = np.where(trades < np.minimum(dust, trades.max(axis=1, keepdims=True)), 0, trades)
    missing = totals - kept.sum(axis=1, keepdims=True)
    free, most = problem.free_rate[:, None] * problem.open, problem.most
    # If a total needs every day's cap, the trades cannot be moved.
    is_full = totals * _PAST_ROUNDING >= most.sum(axis=1, keepdims=True)
    spare = np.minimum(most - trades, totals)
    short_by = np.maximum(totals - trades.sum(axis=1, keepdims=True), 0)
    tidy = trades + short_by * spare / (spare.sum(axis=1, keepdims=True) + TINY)
    for limit in (most, np.where(kept <= free * (1 + dust), np.minimum(free, most), most)):
        room = np.clip(limit - kept, 0, kept)
        total = room.sum(axis=1, keepdims=True)
        tidy = np.where(total > np.abs(missing), kept + missing * room / (total + TINY), tidy)
    tidy = np.where(is_full, problem.even, tidy)
    whole: Floats = tidy * (totals / (tidy.sum(axis=1, keepdims=True) + TINY))
    return whole


def _hedges_without_dust(dust: Floats, problem: DailyProblem, trades: Floats) -> Floats:
    """The hedges' trades without those below `dust`.

    The holding stays put instead, within its limit.
    """
    limits, held = problem.hedge_limits[:, None], holdings_of(trades)
    held, days = np.clip(held, -limits, limits), np.arange(1, held.shape[1])
    held[:, 0] = 0
    latest = np.maximum.accumulate(days * (np.abs(trades) > dust), axis=1)
    kept = np.take_along_axis(held, latest, axis=1) * (latest < latest[:, -1:])
    tidy = -np.diff(kept, axis=1, prepend=0)
    is_allowed = np.abs(tidy) <= problem.most[problem.hedges] * _PAST_ROUNDING
    return np.where(is_allowed.all(axis=1, keepdims=True), tidy, -np.diff(held, axis=1)) + 0.0
