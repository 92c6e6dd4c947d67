"""Each bond's own optimum, as if it were the whole book."""

import numpy as np

from liquidity.arrays import TINY, Floats
from liquidity.errors import SolverError
from liquidity.solver.objective import Objective

_GRID_POINTS = 33
_TOLERANCE = 1e-10  # in log days
_NEWTON_STEPS = 12  # then bisection alone, which a corner in a user's curve cannot stall
_MAX_STEPS = 60


def individual_optimum(problem: Objective, risk_multiple: float | Floats = 1.0) -> Floats:
    """The log days that minimise direct cost + risk_multiple * |exposure| * sqrt(T / 3)."""
    one_day_penalty = risk_multiple * np.abs(problem.exposure) / np.sqrt(3)
    if not one_day_penalty.any():
        return problem.unhurried

    # A user's impact model need not be convex, so a grid picks the valley first.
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
