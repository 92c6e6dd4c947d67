"""A primal-dual interior-point method, with Mehrotra's predictor and corrector.

A day's trade is split in two parts: up to the size that pays only the floor, and beyond it. That
removes the kink from the cost. Steps are taken in holdings, so each row's trades keep their sum.
"""

import math
from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np

from liquidity.arrays import Floats, dot
from liquidity.solver import latent_book
from liquidity.solver.daily.bound import LimitPrices
from liquidity.solver.daily.newton import NewtonSystem, trades_of
from liquidity.solver.daily.parts import INSIDE, NO_ROOM, BoundedParts, PairedCost, stacked
from liquidity.solver.daily.problem import DailyProblem

# Maps the barrier's slopes for each set of parts to the Newton step of each set.
Steps: TypeAlias = Callable[[Sequence[Floats]], list[Floats]]

_FEW_BONDS, _MOST_BANDED_WORK = 12, 3e7
_LEAST_SHRINKAGE, _SHARE_TO_BOUND = 0.1, 0.97
_LEAST_KEPT = 0.05  # the least share of a multiplier that is left after one step
_OFF_CENTRE = 10  # slack * multiplier may fall to its target over this, and no lower
FEW_LAG = 0.01


class TradeParts(BoundedParts):
    """Trades in one direction, for some rows of a problem."""

    def __init__(
        self, problem: DailyProblem, rows: slice, trades: Floats, most: Floats, weights: Floats
    ) -> None:
        self._problem = problem
        self._cheap = np.minimum(problem.free_rate[rows, None] * problem.open[rows], most)
        super().__init__(trades, stacked([self._cheap, most - self._cheap]), weights, rows)

    def linearised(self) -> tuple[PairedCost, Floats]:
        """The quadratic model of the two parts' costs, and each part's slope."""
        problem, rows, beyond = self._problem, self.rows, self._cheap + self.slacks[0, 1]
        move, first, second = latent_book.move_and_derivatives(problem.volumes(beyond, rows))
        width = problem.impact.cost_of_one_width[rows, None]
        floor = np.broadcast_to(problem.floor[rows, None], move.shape)
        curvatures = stacked([np.zeros_like(move), width * (first + second) / beyond])
        slopes = stacked([floor, width * (move + first)]) + problem.added[rows, None]
        return self.pair(curvatures), slopes


class InteriorPoint:
    """The method's state, for positions that are traded in full.

    Subclasses add hedges or a sale.
    """

    LAGGING_SHARES: tuple[float, ...] = (1.0, 0.0)  # the values of `lagging_share` to try in turn

    def __init__(
        self, problem: DailyProblem, start: Floats, smoothing: float, lagging_share: float
    ) -> None:
        """Start near these trades.

        All rows take the same fraction of their Newton step, except that the `lagging_share` of
        them nearest their bounds may take less. At 0 all move together, which is slowest but keeps
        every hedge.
        """
        self._problem, self._smoothing = problem, smoothing
        self._last_in_step = max(len(start) - 1 - int(lagging_share * len(start)), 0)
        self._least_gap = 0.0  # in currency: the next step aims no lower
        is_affordable = not lagging_share and len(start) ** 3 * problem.days < _MOST_BANDED_WORK
        self._is_banded = len(start) <= _FEW_BONDS or is_affordable
        self._sets = self._parts(start)

    def _parts(self, start: Floats) -> list[BoundedParts]:
        return [self._start_selling(start, np.ones(len(start)), 2)]  # A limit of 2 never binds.

    def _start_selling(
        self, start: Floats, totals: Floats, most: Floats | float, is_open_ended: Floats | int = 0
    ) -> TradeParts:
        problem = self._problem
        most, even = np.minimum(problem.most, most), totals[:, None] * problem.even
        has_room = (most.sum(axis=1) > totals + NO_ROOM) & (problem.deadlines > 1) & (totals > 0)
        is_free = (has_room | (is_open_ended > 0))[:, None]
        self._fixed = np.where(is_free, 0, even)
        trades = (1 - INSIDE) * start + INSIDE * even
        alone = problem.direct_costs(trades).sum(axis=1) + np.abs(problem.exposure)
        self._weights = (self._barriers(alone) / problem.open.sum(axis=1))[:, None]
        self._selling = TradeParts(
            problem, slice(len(start)), trades, most * is_free, self._weights
        )
        return self._selling

    def _barriers(self, costs: Floats) -> Floats:
        """Each row's barrier weight: its cost, so that small bonds are solved as precisely."""
        return costs

    @property
    def trades(self) -> Floats:
        trades: Floats = self._selling.values.sum(axis=0) + self._fixed
        return trades

    @property
    def prices(self) -> LimitPrices:
        return LimitPrices()

    @property
    def gap(self) -> float:
        """The duality gap in currency: an estimate of the excess cost, and not a proof."""
        return sum(dot(parts.slacks, parts.multipliers) for parts in self._sets)

    @property
    def has_diverged(self) -> bool:
        return not math.isfinite(self.gap)

    def _linearised(self) -> Steps:
        pair, slopes = self._selling.linearised()
        system = NewtonSystem(self._problem, self.trades, pair.stiffness, self._smoothing)
        system.prepare(self._is_banded)

        def steps(barriers: Sequence[Floats]) -> list[Floats]:
            gradient = slopes + barriers[0]
            return [pair.split(trades_of(system.solve(pair.slope(gradient))), gradient)]

        return steps

    def advance(self) -> None:
        """Take one predictor-corrector step.

        Memory peaks here, so large arrays are reused or freed early.
        """
        sets, gap, steps = self._sets, self.gap, self._linearised()

        moves, multipliers = self._step_towards(steps, [0.0] * len(sets))
        products, left = list[Floats | float](), 0.0
        for parts, move, after in zip(sets, moves, multipliers, strict=True):
            left += dot(parts.slacks, after) + dot(move, after[0] - after[1])
            after -= parts.multipliers
            after[0] *= -move
            after[1] *= move
        shrinkage = min(max((left / gap) ** 2, _LEAST_SHRINKAGE, self._least_gap / gap), 1)
        level = shrinkage * gap / (2 * sum(parts.weights.sum() for parts in sets))
        for parts, product in zip(sets, multipliers, strict=True):
            product += level * parts.weights
            products.append(product)
        del moves, move

        for parts, move, after in zip(sets, *self._step_towards(steps, products), strict=True):
            parts.slacks[0] += move
            parts.slacks[1] -= move
            least = level / _OFF_CENTRE * parts.weights / parts.slacks
            parts.multipliers = np.maximum(after, least, out=after)

    def _step_towards(
        self, steps: Steps, products: Sequence[Floats | float]
    ) -> tuple[list[Floats], list[Floats]]:
        """The parts' moves and the new multipliers that aim at these values of slack * multiplier.

        Each multiplier takes its full step if it can. Shortening them all to suit the worst, as is
        done for the moves, would double the number of steps.
        """
        sets = self._sets
        pulls = [product / parts.slacks for product, parts in zip(products, sets, strict=True)]
        moves = steps([pull[1] - pull[0] for pull in pulls])
        # By row; the last entry is for parts that belong to no row.
        excess = np.ones(len(self._fixed) + 1)
        for parts, move, pull in zip(sets, moves, pulls, strict=True):
            used = move / parts.slacks  # the share of each slack that the move would take
            used[0] *= -1
            most = used.max(axis=(0, 1, 3), initial=0) / _SHARE_TO_BOUND
            excess[parts.rows] = np.maximum(excess[parts.rows], most)
            used *= parts.multipliers
            pull += used
            np.maximum(pull, np.multiply(parts.multipliers, _LEAST_KEPT, out=used), out=pull)
        in_step = np.partition(excess[:-1], self._last_in_step)[self._last_in_step]
        np.maximum(excess, max(in_step, excess[-1]), out=excess)
        for parts, move in zip(sets, moves, strict=True):
            move /= excess[parts.rows, None]
        return moves, pulls
