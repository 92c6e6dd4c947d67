"""The best schedule, and the bound that proves it."""

import math
from collections.abc import Iterator

import numpy as np
from attrs import define, evolve

from liquidity.arrays import Floats
from liquidity.errors import SolverError
from liquidity.solver.daily.bound import lower_bound
from liquidity.solver.daily.hedged import HedgedPoint
from liquidity.solver.daily.interior import InteriorPoint
from liquidity.solver.daily.problem import DailyProblem
from liquidity.solver.daily.selling import SalePoint
from liquidity.solver.daily.tidy import tidied

# Shares of the cost.
_EXPECTED_GAP = 1e-7  # from which the bound is worth computing
_PROVEN, _PROMISED = 3e-6, 1e-3
_NEAR_ENOUGH = 5e-5  # not to start again, with the bonds in step
_WORTH_MORE_DAYS = 3e-7
_SMOOTHING = 3e-5  # as a deviation: the square root has no gradient at a perfect hedge

_MAX_STEPS = {False: 35, True: 150}  # by whether the bonds move in step
_FURTHER_STEPS = 4
MOST_CELLS = 3_000_000  # bonds times days: under 500 bytes each to solve


@define
class Proven:
    """The cheapest trades so far, and the greatest bound so far, in currency."""

    trades: Floats
    cost: float
    bound: float

    def is_within(self, share: float) -> bool:
        return self.cost * (1 - share) <= self.bound


def daily_optimum(problem: DailyProblem, days: Floats, known: Proven | None = None) -> Proven:
    """`days` are constant-rate times that fit in `problem.days`. `known` trades are allowed."""
    start = problem.at_constant_rates(days)
    scale = problem.cost(start)
    # With an endless smoothing the tangent is flat: the bound for a book that bears no risk.
    riskless = 0 if problem.sale else lower_bound(problem, start, math.inf)
    best = Proven(start, math.inf if problem.sale else scale, riskless)
    if known and known.cost < best.cost:
        best.trades, best.cost = known.trades, known.cost
    longest = min(math.ceil(problem.deadlines.max()), MOST_CELLS // len(days))
    while not best.is_within(_EXPECTED_GAP):  # Where times tie, the start is the shortest.
        needs_more_days = _improve(problem, problem.at_constant_rates(days), best, scale)
        if not needs_more_days or problem.days >= longest:
            break
        problem = evolve(problem, days=min(2 * problem.days, longest))
    if not best.is_within(_PROMISED):
        raise SolverError("the schedule could not be proven to be within 0.1% of the best")
    return best


def _attempts(problem: DailyProblem, start: Floats, smoothing: float) -> Iterator[InteriorPoint]:
    if problem.sale or problem.hedge_limits.size:
        yield (SalePoint if problem.sale else HedgedPoint)(problem, start, smoothing, True)
    else:
        yield from (InteriorPoint(problem, start, smoothing, each) for each in (False, True))


def _improve(problem: DailyProblem, start: Floats, best: Proven, scale: float) -> bool:
    """Returns whether days beyond `problem.days` may save something."""
    smoothing = (_SMOOTHING * min(best.cost, scale)) ** 2
    confined = evolve(problem, deadlines=np.minimum(problem.deadlines, problem.days))
    is_confined = problem.deadlines.max() > problem.days
    for point in _attempts(problem, start, smoothing):
        checks, max_steps = 0, _MAX_STEPS[point._is_in_step]
        for step in range(max_steps + 1):
            if not math.isfinite(point.gap):
                break
            if point.gap < _EXPECTED_GAP * min(best.cost, scale) or step == max_steps:
                tidy, cost = tidied(problem, point.trades, _EXPECTED_GAP)
                if cost < best.cost:
                    best.trades, best.cost = tidy, cost
                bound = lower_bound(problem, point.trades, smoothing, point.prices)
                best.bound = max(best.bound, bound)
                if is_confined and not best.is_within(_WORTH_MORE_DAYS):
                    saving = lower_bound(confined, point.trades, smoothing, point.prices) - bound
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
