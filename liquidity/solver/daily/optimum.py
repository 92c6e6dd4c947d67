"""The best schedule, and the bound that proves it."""

import math
from bisect import bisect_left

import numpy as np
from attrs import define, evolve

from liquidity.arrays import TINY, Floats
from liquidity.errors import SolverError
from liquidity.solver.daily.bound import lower_bound
from liquidity.solver.daily.interior import InteriorPoint
from liquidity.solver.daily.problem import DailyProblem

_DUSTS = (1e-4, 1e-5, 1e-6, 1e-7, 1e-8)  # shares of a position
# Shares of the cost.
_EXPECTED_GAP = 1e-7  # from which the bound is worth computing
_PROVEN, _PROMISED = 3e-6, 1e-3
_NEAR_ENOUGH = 5e-5  # not to start again, with the bonds in step
_WORTH_MORE_DAYS = 3e-7
_SMOOTHING = 3e-5  # as a deviation: the square root has no gradient at a perfect hedge

_MAX_STEPS = {False: 35, True: 150}  # by whether the bonds move in step
_FURTHER_STEPS = 4
MOST_CELLS = 3_000_000  # bonds times days: under 500 bytes each to solve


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


@define
class Proven:
    """The cheapest trades so far, and the greatest bound so far, in currency."""

    trades: Floats
    cost: float
    bound: float

    def is_within(self, share: float) -> bool:
        return self.cost - self.bound <= share * self.cost


def daily_optimum(problem: DailyProblem, days: Floats) -> Proven:
    """`days` are constant-rate times that keep the constraints and fit in `problem.days`."""
    start = problem.at_constant_rates(days)
    # With an endless smoothing the tangent is flat: the bound for a book that bears no risk.
    best = Proven(start, problem.cost(start), lower_bound(problem, start, math.inf))
    longest = min(math.ceil(problem.deadlines.max()), MOST_CELLS // len(days))
    while not best.is_within(_EXPECTED_GAP):  # Where times tie, the start is the shortest.
        needs_more_days = _improve(problem, problem.at_constant_rates(days), best)
        if not needs_more_days or problem.days >= longest:
            break
        problem = evolve(problem, days=min(2 * problem.days, longest))
    if not best.is_within(_PROMISED):
        raise SolverError("the schedule could not be proven to be within 0.1% of the best")
    return best


def _improve(problem: DailyProblem, start: Floats, best: Proven) -> bool:
    """Returns whether days beyond `problem.days` may save something."""
    smoothing = (_SMOOTHING * best.cost) ** 2
    confined = evolve(problem, deadlines=np.minimum(problem.deadlines, problem.days))
    is_confined = problem.deadlines.max() > problem.days
    for is_in_step, max_steps in _MAX_STEPS.items():
        point, checks = InteriorPoint(problem, start, smoothing, is_in_step), 0
        for step in range(max_steps + 1):
            if not math.isfinite(point.gap):
                break
            if point.gap < _EXPECTED_GAP * best.cost or step == max_steps:
                tidy, cost = tidied(problem, point.trades, _EXPECTED_GAP)
                if cost < best.cost:
                    best.trades, best.cost = tidy, cost
                bound = lower_bound(problem, point.trades, smoothing)
                best.bound = max(best.bound, bound)
                if is_confined and not best.is_within(_WORTH_MORE_DAYS):
                    saving = lower_bound(confined, point.trades, smoothing) - bound
                    if saving > max(_WORTH_MORE_DAYS * best.cost, (best.cost - bound) / 2):
                        return True
                if best.is_within(_PROVEN):
                    return False
                if (checks := checks + 1) > _FURTHER_STEPS or not point.gap:
                    break
            point.advance()
        if best.is_within(_NEAR_ENOUGH):
            return False
    return bool(is_confined) and not best.is_within(_PROMISED)
