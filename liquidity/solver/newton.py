"""One Newton step for each of several plans, kept within bounds and on one side of each kink."""

import numpy as np
from attrs import frozen

from liquidity.arrays import TINY, Floats, Mask, row_dot
from liquidity.solver.objective import Objective
from liquidity.solver.risk import OffDiagonal

_PINNING_PASSES = 5
_OVERSHOOT_ALLOWED = 0.01  # share of the step's gain that clipping to the bounds may undo
_CONJUGATE_GRADIENT_STEPS = 20
_LARGE_BOOK = 250  # Above this many bonds, it pays to drop those held at a bound from the solve.


@frozen(eq=False)
class Quadratic:
    """A quadratic model of the cost around each plan.

    Its Hessian is diagonal + coupled - outer(root_concavity, root_concavity).
    """

    coupled: OffDiagonal
    gradient: Floats
    back: Floats  # the lower bound on the step; `forward` is the upper
    forward: Floats
    scale: Floats  # the preconditioner: above 0, and near the diagonal
    diagonal: Floats
    root_concavity: Floats

    def hessian_times(self, step: Floats) -> Floats:
        concave = self.root_concavity * row_dot(self.root_concavity, step)[:, None]
        product: Floats = self.diagonal * step + self.coupled.times(step) - concave
        return product

    def bounded(self, step: Floats) -> Floats:
        return np.minimum(np.maximum(step, self.back), self.forward)


def minimise(model: Quadratic, accuracy: float) -> tuple[Floats, Floats]:
    """The bounded step that minimises the model, and the saving that its slope promises.

    The solve stops once the squared residual has shrunk by the factor `accuracy`.
    """
    gradient, scale = model.gradient, model.scale
    downhill = model.bounded(-gradient / scale)
    downhill_gain = -row_dot(gradient, downhill)
    enough = accuracy * downhill_gain

    # Clipping a step would unbalance the hedges in it. So bonds that overshoot are pinned to their
    # bounds, and the rest are solved again. None is freed: in a large book that never settles.
    free = downhill != 0
    step = _conjugate_gradients(model, np.zeros_like(gradient), -gradient, free, enough)
    for _ in range(_PINNING_PASSES):
        overshoot = step - model.bounded(step)
        allowed = _OVERSHOOT_ALLOWED * np.abs(row_dot(gradient, step))
        unsolved = row_dot(overshoot, scale * overshoot) > allowed
        if not unsolved.any():
            break
        free &= (overshoot == 0) & unsolved[:, None]
        step = model.bounded(step)
        residual = -gradient - model.hessian_times(step)
        step = _conjugate_gradients(model, step, residual, free, enough)

    gain, step = -row_dot(gradient, step), model.bounded(step)
    descends = row_dot(gradient, step) < 0
    if not (descends & (downhill_gain < 10 * gain)).all():
        # Shorten the fallback step, or bonds that share a risk would each correct all of it.
        curvature = row_dot(downhill, model.hessian_times(downhill))
        share = downhill_gain / (np.maximum(curvature, downhill_gain) + TINY)
        downhill, downhill_gain = share[:, None] * downhill, share * downhill_gain
    return np.where(descends[:, None], step, downhill), np.maximum(gain, downhill_gain)


def _conjugate_gradients(
    model: Quadratic, step: Floats, residual: Floats, free: Mask, enough: Floats
) -> Floats:
    """Improve the free part of each row's step. scipy's version takes one system at a time."""
    scale = free / model.scale
    direction = scale * residual
    size = row_dot(residual, direction)
    for _ in range(_CONJUGATE_GRADIENT_STEPS):
        going = size > enough
        if not going.any():
            break
        curved = model.hessian_times(direction)
        curvature = row_dot(direction, curved)
        going &= curvature > 0
        length = (going * size / (np.abs(curvature) + TINY))[:, None]
        step = step + length * direction
        residual = residual - length * curved
        scaled = scale * residual
        size, previous = going * row_dot(residual, scaled), size
        direction = scaled + (size / (previous + TINY))[:, None] * direction
    return step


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
        model = Quadratic(variance.off_diagonal(weight, bonds, problem.rough_coupling), *arrays)
        step[:, bonds], gain = minimise(model, accuracy)

    # Bounds and kinks are met exactly, because later steps test for equality with them.
    target = np.where(step == back, lower, log_days + step)
    return Step(cost, np.where(step == forward, upper, target), gain)
