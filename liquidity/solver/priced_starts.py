"""Starting plans for a large book, found by putting prices on its common risks.

Given a price for carrying each factor at each time, every bond can choose its own time, over its
whole range. The right prices maximise a concave function of a few hundred numbers, whatever the
book's size. Each choice is softened by a temperature, as in annealing, so that Newton's method
applies. The temperature is then lowered in steps.
"""

import math

import numpy as np

from liquidity.arrays import TINY, Floats
from liquidity.solver.correlation import CorrelationOperator
from liquidity.solver.objective import Objective
from liquidity.solver.risk import kernel
from liquidity.solver.scan import TimeGrid

_MOST_FACTORS = 12
_PASSES = 5
_LEAST_EIGENVALUE = 1.0  # what one bond explains on its own
# A temperature is the total softening of all bonds' choices, as a share of the cost.
_HOT = 0.1
_COOL = 1e-3
_COOL_TIMES_BONDS = 4.0  # The last temperature is at most this over the count of bonds.
_COOLING = 4.0  # the most that one temperature is divided by
_STEPS_PER_TEMPERATURE = 8
_SETTLED = 0.05  # a step's promised gain, as a share of the temperature
_HALVINGS = 20

_NODES_PER_KNOT = 3
_VANISHING = -60.0  # the least exponent used, since exp is slow where it underflows
_BLOCK = 1024  # bonds in a block that fits in the CPU's cache


def leading_factors(coupling: CorrelationOperator, bonds: int) -> Floats:
    """Loadings, a row per factor, by principal-axis factoring within a seeded subspace."""
    images = np.random.default_rng(0).standard_normal((_MOST_FACTORS, bonds))
    unexplained = np.ones(bonds)
    for _ in range(_PASSES):
        basis = np.linalg.qr(images.T).Q.T
        images = coupling.times(basis) - unexplained * basis
        eigenvalues, vectors = np.linalg.eigh(images @ basis.T)
        kept = eigenvalues > _LEAST_EIGENVALUE
        loadings: Floats = (vectors[:, kept] * np.sqrt(eigenvalues[kept])).T @ basis
        unexplained = np.maximum(1 - (loadings**2).sum(axis=0), 0)
    return loadings


def priced_plans(problem: Objective, grid: TimeGrid, start: Floats) -> Floats:
    """Two plans in log days: each bond's likeliest time at the best prices, and a random draw.

    `start` is any plan, whose cost sets the scale of the temperatures.
    """
    penalty = float(problem.penalty(problem.variance(start[None]).total)[0])
    cost = problem.direct_costs(start).sum() + penalty
    coolest = min(_COOL, _COOL_TIMES_BONDS / len(start))
    dual = _Dual(problem, grid)
    prices = np.zeros(dual.shape)
    for share in np.geomspace(_HOT, coolest, 1 + math.ceil(math.log(_HOT / coolest, _COOLING))):
        dual.set_temperature(share * cost, penalty)
        prices, choices = _maximise(dual, prices, _SETTLED * share * cost)
        penalty = dual.penalty_of(prices, choices)

    # In a large book the likeliest times all err the same way. A random draw keeps the hedges
    # balanced.
    draws = np.random.default_rng(0).uniform(1e-9, 1 - 1e-9, len(start))
    rows = [choices.argmax(axis=0), (choices.cumsum(axis=0) < draws).sum(axis=0)]
    plans: Floats = grid.log_days[rows, grid.bonds]
    return plans


class _Dual:
    """The Lagrangian dual of the cost, with the penalty's square root replaced by a tangent."""

    def __init__(self, problem: Objective, grid: TimeGrid) -> None:
        self._grid, self._smoothing = grid, problem.smoothing
        loadings = leading_factors(problem.coupling, len(grid.bonds))
        self._exposures = loadings * problem.exposure
        specific = np.maximum(1 - (loadings**2).sum(axis=0), 0)
        self._variance_a_day = specific * problem.exposure**2 / 3
        sizes = np.abs(problem.exposure) + 1e-9 * np.abs(problem.exposure).max()
        self._shares_of_blur = sizes / sizes.sum()

        # The dot product of two nodes' rows is their kernel: exactly so where either is a knot.
        knots = grid.node_days[::-_NODES_PER_KNOT]
        root = np.linalg.cholesky(kernel(knots[:, None], knots))
        self._features = np.linalg.solve(root, kernel(knots[:, None], grid.node_days)).T
        self.shape = (len(loadings), len(knots))

    def set_temperature(self, temperature: float, penalty: float) -> None:
        """Set the temperature, and the penalty at which the tangent touches.

        Both are in currency.
        """
        self._blur, self._penalty = temperature * self._shares_of_blur, penalty
        self._own_scores = self._grid.days * (self._variance_a_day / (2 * penalty))
        self._own_scores += self._grid.direct_costs
        self._own_scores /= -self._blur

    def respond(self, prices: Floats) -> tuple[float, Floats]:
        """The dual's value at these prices, and each bond's probability for each time."""
        table = self._grid.interpolate(self._features @ prices.T @ (self._exposures / -self._blur))
        table += self._own_scores
        best = table.max(axis=0)
        table -= best
        np.exp(np.maximum(table, _VANISHING, out=table), out=table)
        total = table.sum(axis=0)
        table /= total
        least_costs = -self._blur * (best + np.log(total))
        return least_costs.sum() - self._penalty * (prices**2).sum() / 2, table

    def newton_step(self, prices: Floats, choices: Floats) -> tuple[Floats, float]:
        """The step, and the rise that its slope promises."""
        carried = self._grid.gather(choices, self._exposures) @ self._features
        slope = carried - self._penalty * prices
        curvature = self._covariance(choices) + self._penalty * np.eye(prices.size)
        step = np.linalg.solve(curvature, slope.ravel()).reshape(self.shape).astype(np.float64)
        return step, float((step * slope).sum())

    def penalty_of(self, prices: Floats, choices: Floats) -> float:
        specific = (self._variance_a_day * np.einsum("nd,nd->d", choices, self._grid.days)).sum()
        return math.sqrt(((self._penalty * prices) ** 2).sum() + specific + self._smoothing) + TINY

    def _covariance(self, choices: Floats) -> Floats:
        """The covariance of the bonds' choices of factor risk, each over its temperature."""
        features, (factors, knots) = self._features, self.shape
        by_node, of_means = np.zeros((factors**2, len(features))), np.zeros((factors * knots,) * 2)
        for first in range(0, len(self._blur), _BLOCK):
            block = slice(first, first + _BLOCK)
            scaled = self._exposures[:, block] / np.sqrt(self._blur[block])
            bonds = scaled.shape[1]
            by_node += (scaled[:, None] * scaled).reshape(-1, bonds) @ choices[:, block].T
            means = (scaled[:, None] * (features.T @ choices[:, block])).reshape(-1, bonds)
            of_means += means @ means.T
        squares = (by_node[:, None] * features.T) @ features
        squares = squares.reshape(factors, factors, knots, knots).swapaxes(1, 2)
        covariance: Floats = squares.reshape(of_means.shape) - of_means
        return covariance


def _maximise(dual: _Dual, prices: Floats, settled: float) -> tuple[Floats, Floats]:
    value, choices = dual.respond(prices)
    for _ in range(_STEPS_PER_TEMPERATURE):
        step, promised = dual.newton_step(prices, choices)
        for share in 0.5 ** np.arange(_HALVINGS):
            trial = prices + share * step
            trial_value, trial_choices = dual.respond(trial)
            if trial_value >= value + 0.1 * share * promised:
                prices, value, choices = trial, trial_value, trial_choices
                break
        else:
            break
        if promised < settled:
            break
    return prices, choices
