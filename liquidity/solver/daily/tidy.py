"""An interior point trades a little on every day. What costs nothing to clear away is cleared."""

from bisect import bisect_left

import numpy as np

from liquidity.arrays import TINY, Floats
from liquidity.solver.daily.problem import DailyProblem

_DUSTS = (1e-4, 1e-5, 1e-6, 1e-7, 1e-8)  # shares of a position


def tidied(problem: DailyProblem, trades: Floats, tolerance: float) -> tuple[Floats, float]:
    """The trades and their cost, which rises by no more than this share if that can be helped."""
    trades = np.minimum(trades, problem.most)
    allowed = problem.cost(trades) * (1 + tolerance)

    def can_end(day: int) -> bool:
        shorter = _ended(trades, day)
        return bool((shorter <= problem.most).all()) and problem.cost(shorter) <= allowed

    last = problem.days - 1
    short = _ended(trades, bisect_left(range(last), True, key=can_end))
    for dust in _DUSTS:
        tidy = _without(dust, problem, short)
        if (cost := problem.cost(tidy)) <= allowed:
            break
    return tidy, cost


def _ended(trades: Floats, day: int) -> Floats:
    """With all later trades brought forward to this day."""
    ended = trades.copy()
    ended[:, day] += trades[:, day + 1 :].sum(axis=1)
    ended[:, day + 1 :] = 0
    return ended


def _without(dust: float, problem: DailyProblem, trades: Floats) -> Floats:
    """Smaller trades go to the days on which more is cheapest: those short of the next kink."""
    kept = np.where(trades < dust, 0, trades)
    missing = 1 - kept.sum(axis=1, keepdims=True)
    free = problem.free_rate[:, None] * problem.open
    tidy = trades
    for limit in (
        problem.most,
        np.where(kept <= free * (1 + dust), np.minimum(free, problem.most), problem.most),
    ):
        room = np.clip(limit - kept, 0, kept)
        total = room.sum(axis=1, keepdims=True)
        tidy = np.where(total > np.abs(missing), kept + missing * room / (total + TINY), tidy)
    whole: Floats = tidy / tidy.sum(axis=1, keepdims=True)
    return whole
