"""Where times tie, the shortest is taken."""

import numpy as np

from liquidity.arrays import Floats
from liquidity.solver.objective import Objective

_SAME_TIME = 1e-4  # in log days
_NO_RISK = 1e-12  # share of the group's own variances
_SAME_COST = 1e-12  # share of the cost


def shorten_perfect_hedges(problem: Objective, log_days: Floats) -> Floats:
    """Finish each riskless group of bonds together, as soon as all of them pay only the floor.

    Such a group costs the same at any later time, so a descent may leave it anywhere.
    """
    unhurried = problem.unhurried
    by_time = np.argsort(log_days)
    groups = np.split(by_time, np.flatnonzero(np.diff(log_days[by_time]) > _SAME_TIME) + 1)
    # Unrelated bonds gather at the deadline, so a group there is also tried without them.
    groups.append(groups[-1][unhurried[groups[-1]] < problem.upper[groups[-1]]])

    for group in groups:
        if len(group) < 2:
            continue
        exposure = problem.exposure[group]
        if exposure @ problem.coupling.take(group).times(exposure) > _NO_RISK * exposure @ exposure:
            continue
        shorter = log_days.copy()
        shorter[group] = min(unhurried[group].max(), problem.upper[group].min())
        shorter = problem.clip(shorter)
        if problem.cost(shorter[None]) <= problem.cost(log_days[None]) * (1 + _SAME_COST):
            log_days = shorter
    return log_days
