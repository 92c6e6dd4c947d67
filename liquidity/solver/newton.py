"""One Newton step for each of several plans, kept within bounds and on one side of each kink."""

import numpy as np
from attrs import frozen

from liquidity.arrays import TINY, Floats
from liquidity.solver.objective import Objective
from liquidity.solver.quadratic import Quadratic, minimise

_LARGE_BOOK = 500  # bonds: past it, leaving out those that a bound holds saves more than it costs


@frozen(eq=False)
class Step:
    """For each plan: its cost, where to go next, and how much that should save."""

    cost: Floats
    target: Floats
    gain: Floats


def newton_step(
    problem: Objective, log_days: Floats, reach: Floats, caution: Floats, accuracy: float
) -> Step:
    """Minimise a quadratic model of the cost around each plan.

    With `caution` 1 the model is convex, which is safe far from a minimum. With 0 it has the exact
    Hessian, which a close hedge needs: its curvatures are large, and all but cancel.
    """
    variance = problem.variance(log_days)
    impact, slope, curvature = problem.impact.cost_and_derivatives(log_days)
    penalty = problem.penalty(variance.total)
    cost = np.maximum(impact, problem.floor).sum(axis=1) + penalty

    weight = (0.5 / penalty)[:, None]
    risk_slope = weight * variance.gradient()
    root_concavity = risk_slope * np.sqrt((1 - caution) / penalty)[:, None]

    # A bond on its kink takes the side that risk pulls it towards.
    kink = problem.kink
    hurried = (log_days < kink) | ((log_days == kink) & (risk_slope >= 0))
    lower = np.where(hurried, problem.lower, kink)
    upper = np.where(hurried, problem.unhurried, problem.upper)
    back, forward = lower - log_days, upper - log_days
    gradient = risk_slope + hurried * slope

    exact = weight * variance.hessian_diagonal() + hurried * curvature
    convex = np.maximum(exact, 2 * weight * variance.own)

    # Damping holds each step to about `reach`, and vanishes at the optimum. A bond with no
    # slope of its own still moves to hedge the others, so it gets the book's typical slope.
    steepness, size = np.abs(gradient), np.sqrt(variance.own)
    movable = np.where(gradient > 0, back, forward) != 0
    typical = (movable * steepness).sum(axis=1) / (size.sum(axis=1) + TINY)
    scale = convex + (steepness + typical[:, None] * size) / reach[:, None] + TINY
    diagonal = scale - (1 - caution)[:, None] * (convex - exact)

    arrays = [gradient, back, forward, scale, diagonal, root_concavity]
    if log_days.shape[1] < _LARGE_BOOK or not movable.any():
        step, gain = minimise(Quadratic(variance.off_diagonal(weight), *arrays), accuracy)
    else:
        bonds, step = np.flatnonzero(movable.any(axis=0)), np.zeros_like(log_days)
        bonds = bonds[np.argsort(log_days[0, bonds])]  # so that products read memory in order
        arrays = [array[:, bonds] for array in arrays]
        model = Quadratic(variance.off_diagonal(weight, bonds), *arrays)
        step[:, bonds], gain = minimise(model, accuracy)

    # Bounds and kinks are met exactly, because later steps test for equality with them.
    target = np.where(step == back, lower, log_days + step)
    return Step(cost, np.where(step == forward, upper, target), gain)
