"""The search for a book of many close substitutes, where several kicks in one batch often help.

A kick moves a few bonds' times far from the best plan, and then descends from there.
"""

from collections.abc import Callable

import numpy as np

from liquidity.arrays import Floats
from liquidity.solver.descent import ROUGH, Minimum, Precision, descend, descents
from liquidity.solver.objective import Objective
from liquidity.solver.scan import LEAST_JUMP, Moves

_QUICK = Precision(gain=1e-5, step_accuracy=3e-2, max_steps=20)
_MAX_ROUNDS, _PATIENCE = 20, 2  # Patience is the rounds with no saving before it stops.
# Shares of the cost.
_WORTH_TRYING, _LEAST_SAVING = 5e-5, 1e-5
_SAVING_TO_RETRY = 1e-4  # After a saving this large, kicks that failed are tried again.


def combine_kicks(
    problem: Objective,
    best: Minimum,
    *,
    prospects_of: Callable[[Minimum], Moves],
    random_kicks: Callable[[Minimum, int], Floats],
    jump: Callable[[Minimum], Minimum],
    batch: int,
    least_random: int,
) -> Minimum:
    """Improve on `best` by rounds of kicks.

    Each round keeps its best kick, and the next round retries the other good ones on top of it.
    """
    tried = np.zeros((2, len(best.log_days)), dtype=bool)  # each bond, sooner and later
    carried, fruitless = np.zeros((0, len(best.log_days))), 0
    for _ in range(_MAX_ROUNDS):
        if not fruitless:
            prospects = prospects_of(best)
        sides = (prospects.log_days > best.log_days[prospects.bonds]).astype(np.intp)
        is_new = ~tried[sides, prospects.bonds] & (prospects.gain > _WORTH_TRYING * best.cost)
        chosen = np.flatnonzero(is_new)[: max(batch - len(carried), batch // 2)]
        tried[sides[chosen], prospects.bonds[chosen]] = True
        plans = np.vstack([carried, prospects.plans(best.log_days, chosen)])
        drawn = max(batch - len(plans), least_random) if least_random else 0
        if not len(plans := np.vstack([plans, random_kicks(best, drawn)])):
            break

        found = descents(problem, plans, _QUICK, best)
        order = np.argsort(found.cost)
        good = found.log_days[order[found.cost[order] < best.cost * (1 - _LEAST_SAVING)]]
        fruitless, carried = 0 if len(good) else fruitless + 1, carried[:0]
        if fruitless >= _PATIENCE:
            break
        if len(good):
            before, best = best, jump(descend(problem, good[:1], ROUGH))
            carried = _applied_to_best(good[1 : 1 + batch // 2], before.log_days, best.log_days)
            tried &= best.cost > before.cost * (1 - _SAVING_TO_RETRY)
    return best


def _applied_to_best(plans: Floats, before: Floats, best: Floats) -> Floats:
    """`best` with all the plans' large moves applied, and then with each plan's alone."""
    is_own = (np.abs(plans - before) > LEAST_JUMP) & (np.abs(plans - best) > LEAST_JUMP)
    each = np.where(is_own, plans, best)[is_own.any(axis=1)]
    if len(each) < 2:
        return each
    firsts = plans[is_own.argmax(axis=0), np.arange(len(best))]
    return np.vstack([np.where(is_own.any(axis=0), firsts, best), each])
