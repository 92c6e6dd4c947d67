"""Each bond's own optimum, and from those the joint optimum of a whole book."""

import numpy as np
from attrs import evolve

from liquidity.arrays import TINY, Floats
from liquidity.errors import SolverError
from liquidity.one_core import on_one_core
from liquidity.solver.correlation import DenseOperator
from liquidity.solver.descent import FINE, ROUGH, descend
from liquidity.solver.groups import GroupedOperator
from liquidity.solver.objective import Objective
from liquidity.solver.risk import ROUNDING
from liquidity.solver.search import Search

_GRID_POINTS = 33
_TOLERANCE = 1e-10  # in log days
_NEWTON_STEPS = 12  # After these, only bisect, which a corner in a user's curve cannot stall.
_MAX_STEPS = 60
_SAME_TIME = 1e-4  # in log days
_NO_RISK = 1e-12  # share of the group's own variances
_SAME_COST = 1e-12  # share of the cost
_SMOOTHING = 1e-13  # share of the positions' own variances: just above rounding
_SMALL_BOOK = 64  # bonds: up to it, a whole matrix is quicker than factors
_BONDS_TO_SKIP_SEARCH = 1000  # From this many bonds, one descent can replace a search.
_SMALL_POSITION = 0.01  # a share of the sum of the positions' risks
# The positions to sample; and the negative share of covariance that still counts as unhedged.
_SAMPLED, _NO_HEDGES = 12, 0.005
# In CorrelationOperator.work. Above it, the FINE descent is slow and saves nothing.
_LARGE_BOOK_WORK = 4000
# It ends within about 0.005% of a search's cost.
_UNHEDGED = evolve(ROUGH, gain=1e-5, step_accuracy=0.1)
_CONVERGED = 1e-4  # the most that a further step may promise, as a share of the cost


def individual_optimum(problem: Objective, risk_multiple: float | Floats = 1.0) -> Floats:
    """The log days that minimise direct cost + risk_multiple * |exposure| * sqrt(T / 3)."""
    one_day_penalty = risk_multiple * np.abs(problem.exposure) / np.sqrt(3)
    if not one_day_penalty.any():
        return problem.unhurried

    # A user's impact model need not be convex, so a grid finds the lowest region first.
    grid = np.linspace(problem.lower, problem.unhurried, _GRID_POINTS)
    best = (problem.direct_costs(grid) + one_day_penalty * np.exp(grid / 2)).argmin(axis=0)
    bonds = np.arange(len(best))
    log_days: Floats = grid[best, bonds]
    low = grid[np.maximum(best - 1, 0), bonds]
    high = grid[np.minimum(best + 1, _GRID_POINTS - 1), bonds]

    for step in range(_MAX_STEPS):
        _, slope, curvature = problem.impact.cost_and_derivatives(log_days)
        penalty = one_day_penalty * np.exp(log_days / 2)
        slope, curvature = slope + penalty / 2, np.maximum(curvature + penalty / 4, TINY)
        low, high = np.where(slope < 0, log_days, low), np.where(slope < 0, high, log_days)
        newton = log_days - slope / curvature
        settled = np.minimum(np.abs(newton - log_days), high - low) < _TOLERANCE
        if settled.all():
            optimum: Floats = np.clip(newton, low, high)
            return optimum
        use_newton = (low < newton) & (newton < high) & (step < _NEWTON_STEPS)
        log_days = np.where(settled, log_days, np.where(use_newton, newton, (low + high) / 2))
    raise SolverError("a bond's own optimum was not found")


def shorten_perfect_hedges(problem: Objective, log_days: Floats) -> Floats:
    """Finish each riskless group of bonds together, as soon as all of them pay only the floor.

    Such a group costs the same at any later time, so a descent may leave it anywhere.
    """
    unhurried = problem.unhurried
    by_time = np.argsort(log_days)
    starts = np.flatnonzero(np.diff(log_days[by_time], prepend=-np.inf) > _SAME_TIME)
    ends = np.append(starts[1:], len(by_time))
    groups = [by_time[start:end] for start, end in np.c_[starts, ends][ends - starts > 1]]
    # Unrelated bonds gather at the deadline, so a group there is also tried without them.
    last = by_time[starts[-1] :]
    groups.append(last[unhurried[last] < problem.upper[last]])

    for group in groups:
        if len(group) < 2:
            continue
        exposure = problem.exposure[group]
        if exposure @ problem.coupling.take(group).times(exposure) > _NO_RISK * exposure @ exposure:
            continue
        shorter = log_days.copy()
        shorter[group] = min(unhurried[group].max(), problem.upper[group].min())
        shorter = problem.clip(shorter)
        # The group's own variances cancel, but their rounding does not.
        variance = problem.variance(log_days[None])
        penalty = problem.penalty(variance.total + ROUNDING * variance.own.sum())
        allowed = (problem.direct_costs(log_days).sum() + penalty) * (1 + _SAME_COST)
        if problem.cost(shorter[None]) <= allowed:
            log_days = shorter
    return log_days


@on_one_core()
def joint_optimum(
    problem: Objective, individual: Floats, naive: Floats, like: Floats | None
) -> Floats:
    """The best log days found for the book, starting from two simple plans and from any `like`.

    `like` is the optimum of a similar book.
    """
    if len(individual) == 1 or not problem.exposure.any():
        return individual

    # Whatever else is held, a bond's time moves the penalty at most twice as fast as it would
    # alone. So no bond finishes before its own optimum at twice the risk aversion.
    soonest = np.minimum(individual_optimum(problem, risk_multiple=2), individual)
    smoothing = _SMOOTHING * float(problem.exposure**2 @ np.exp(individual))
    narrowed = evolve(problem, lower=soonest, smoothing=smoothing)
    if len(individual) <= _SMALL_BOOK:
        matrix = problem.coupling.times(np.eye(len(individual)))
        narrowed = evolve(narrowed, coupling=DenseOperator(matrix))

    if _has_one_minimum(problem):
        narrowed = _with_rough_curvature(narrowed)
        best = descend(narrowed, narrowed.clip(individual if like is None else like)[None], ROUGH)
    else:
        best = Search(narrowed, np.vstack([individual, naive])).run(like)
    if problem.coupling.work < _LARGE_BOOK_WORK:
        best = descend(narrowed, best.log_days[None], FINE)
    if best.gain_left > ROUGH.gain * best.cost:
        best = descend(narrowed, best.log_days[None], ROUGH)
    if not best.gain_left <= _CONVERGED * best.cost < np.inf:
        raise SolverError("the cost was still falling at the last step")
    return shorten_perfect_hedges(problem, best.log_days)


@on_one_core()
def nearby_optimum(problem: Objective, like: Floats, is_near: bool) -> Floats | None:
    """The optimum by one descent from `like`, a similar book's; None if a full search is needed.

    If the cost has one minimum, any similar book will do. Otherwise that book must be near.
    """
    if len(like) < _BONDS_TO_SKIP_SEARCH or not problem.exposure.any():
        return None
    if not (is_near or _has_one_minimum(problem)):
        return None
    smoothed = evolve(problem, smoothing=_SMOOTHING * float(problem.exposure**2 @ np.exp(like)))
    if not is_near:
        smoothed = _with_rough_curvature(smoothed)
    best = descend(smoothed, smoothed.clip(like)[None], ROUGH if is_near else _UNHEDGED)
    return best.log_days if best.gain_left <= _CONVERGED * best.cost < np.inf else None


def _has_one_minimum(problem: Objective) -> bool:
    """Whether to expect one minimum: a broad book with no hedge and no large position."""
    sizes = np.abs(problem.exposure)
    is_broad = len(sizes) >= _BONDS_TO_SKIP_SEARCH and sizes.max() <= _SMALL_POSITION * sizes.sum()
    return bool(is_broad and _hedged_share(problem) <= _NO_HEDGES)


def _with_rough_curvature(problem: Objective) -> Objective:
    """The problem with only common factors in its Hessian.

    With no hedges, what issuers and sectors share barely changes a Newton step.
    """
    if not isinstance(problem.coupling, GroupedOperator):
        return problem
    return evolve(problem, rough_coupling=problem.coupling.common)


def _hedged_share(problem: Objective) -> float:
    """How hedged the book is: the largest negative share of a sampled position's covariances."""
    sizes = np.cumsum(np.abs(problem.exposure))
    drawn = np.searchsorted(sizes, sizes[-1] * (np.arange(_SAMPLED) + 0.5) / _SAMPLED)
    picks = (problem.exposure * (np.arange(len(sizes)) == bond) for bond in drawn)
    covariances = (problem.coupling.times(pick) * problem.exposure for pick in picks)
    return max(float(-each[each < 0].sum() / np.abs(each).sum()) for each in covariances)
