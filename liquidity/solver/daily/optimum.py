"""The best schedule, and the bound that proves it."""

import math

import numpy as np
from attrs import define, evolve, frozen

from liquidity.arrays import Floats
from liquidity.errors import SolverError
from liquidity.one_core import on_one_core
from liquidity.solver.daily.bound import lower_bound
from liquidity.solver.daily.hedged import HedgedPoint
from liquidity.solver.daily.interior import InteriorPoint
from liquidity.solver.daily.problem import DailyProblem
from liquidity.solver.daily.selling import SellingPoint
from liquidity.solver.daily.tidy import tidied

MOST_CELLS = 3_000_000  # bonds times days; each takes under 500 bytes to solve
# These two are shares of the cost.
_PROMISED_GAP = 1e-3
_SMOOTHING = 3e-5  # added as a deviation, since the square root has no gradient at a perfect hedge

_MAX_STEPS, _MAX_STEPS_TOGETHER = 50, 150  # the second is for when no row may lag
_FURTHER_STEPS = 4


@frozen(kw_only=True)
class _Gaps:
    """Gaps between a cost and its lower bound, as shares of the cost, at which the solver acts."""

    expected: float  # Below this estimated gap, compute the bound.
    proven: float
    near_enough: float  # Below this, do not restart with all bonds in step.
    worth_more_days: float


_TIGHT = _Gaps(expected=1e-7, proven=1e-6, near_enough=5e-5, worth_more_days=3e-7)
_LOOSE = _Gaps(expected=1e-6, proven=1e-4, near_enough=2e-4, worth_more_days=2e-5)


@define
class ProvenTrades:
    """The cheapest trades so far, and the greatest bound so far, in currency."""

    trades: Floats
    cost: float
    bound: float

    def is_within(self, share: float) -> bool:
        return self.cost * (1 - share) <= self.bound


@on_one_core()
def daily_optimum(
    problem: DailyProblem, days: Floats, known: ProvenTrades | None = None
) -> ProvenTrades:
    """The cheapest trades, with a lower bound within 0.1% of their cost.

    `days` are constant-rate times to start from, within `problem.days`. `known` is any feasible
    result.
    """
    if problem.sale and problem.sale.is_empty:
        raise SolverError("no sale keeps within the limits")
    start = problem.at_constant_rates(days)
    scale = problem.cost(start)
    # Infinite smoothing makes the tangent flat, which gives the bound for a book with no risk.
    riskless = 0 if problem.sale else lower_bound(problem, start, math.inf)
    best = ProvenTrades(start, math.inf if problem.sale else scale, riskless)
    if known and known.cost < best.cost:
        best.trades, best.cost = known.trades, known.cost
    longest = min(math.ceil(problem.deadlines.max()), MOST_CELLS // len(days))
    gaps = _TIGHT if problem.is_small else _LOOSE
    # If the start is already optimal, keep it: it is the shortest.
    while not best.is_within(gaps.expected):
        needs_more_days = _improve(problem, problem.at_constant_rates(days), best, scale, gaps)
        if not needs_more_days or problem.days >= longest:
            break
        problem = evolve(problem, days=min(2 * problem.days, longest))
    if not best.is_within(_PROMISED_GAP):
        raise SolverError("the schedule could not be proven to be within 0.1% of the best")
    return best


def _improve(
    problem: DailyProblem, start: Floats, best: ProvenTrades, scale: float, gaps: _Gaps
) -> bool:
    """Run the interior-point method, updating `best`. Returns whether more days might save money.

    `scale` is the cost of any plan, in currency.
    """
    smoothing = (_SMOOTHING * min(best.cost, scale)) ** 2
    confined = evolve(problem, deadlines=np.minimum(problem.deadlines, problem.days))
    is_confined = problem.deadlines.max() > problem.days
    kind = InteriorPoint
    if problem.sale:
        kind = SellingPoint
    elif problem.hedge_limits.size:
        kind = HedgedPoint
    for lagging_share in kind.LAGGING_SHARES:
        if 0 < lagging_share * len(start) < 1:
            continue  # No row would lag.
        point, checks = kind(problem, start, smoothing, lagging_share), 0
        max_steps = _MAX_STEPS if lagging_share else _MAX_STEPS_TOGETHER
        for steps_left in range(max_steps, -1, -1):
            if point.has_diverged:
                break
            if point.gap < gaps.expected * min(best.cost, scale) or not steps_left:
                tidy, cost = tidied(problem, point.trades, gaps.expected)
                if cost < best.cost:
                    best.trades, best.cost = tidy, cost
                bound = lower_bound(problem, point.trades, smoothing, point.prices)
                best.bound = max(best.bound, bound)
                if is_confined and not best.is_within(gaps.worth_more_days):
                    saving = lower_bound(confined, point.trades, smoothing, point.prices) - bound
                    if saving > max(gaps.worth_more_days * best.cost, (best.cost - bound) / 2):
                        return True
                if best.is_within(gaps.proven):
                    return False
                if (checks := checks + 1) > _FURTHER_STEPS or not point.gap:
                    break
            point.advance()
        if best.is_within(gaps.near_enough):
            return False
    return bool(is_confined) and not best.is_within(_PROMISED_GAP)
