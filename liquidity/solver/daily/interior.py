"""A primal-dual interior-point method, with Mehrotra's predictor and corrector.

A day's trade has two parts, each between 0 and a limit: one that pays only the floor, and one
beyond it. That takes the kink out of the cost. Steps are in holdings, so trades keep their sum.
"""

import numpy as np

from liquidity.arrays import TINY, Floats, dot
from liquidity.solver import latent_book
from liquidity.solver.daily.newton import NewtonSystem
from liquidity.solver.daily.problem import DailyProblem, holdings_of

_FEW_BONDS, _MOST_BANDED_WORK = 12, 3e7
_NO_ROOM = 1e-8  # share of a position
_INSIDE = 0.2  # how far the start is drawn from its bounds
_FIRST_BARRIER, _LEAST_SHRINKAGE, _TO_THE_EDGE = 0.1, 0.1, 0.99


class InteriorPoint:
    """Slacks and multipliers are arrays over (lower or upper side, part, bond, day)."""

    def __init__(
        self, problem: DailyProblem, start: Floats, smoothing: float, is_in_step: bool
    ) -> None:
        """`is_in_step` moves all bonds by one share of their steps: slower, but it keeps hedges."""
        self._problem, self._smoothing = problem, smoothing
        self._step_axes = (0, 1, 2, 3) if is_in_step else (0, 1, 3)
        bonds = len(start)
        is_affordable = is_in_step and bonds**3 * problem.days < _MOST_BANDED_WORK
        self._is_banded = bonds <= _FEW_BONDS or is_affordable
        most = np.minimum(problem.most, 2)  # A limit of 2 never binds.
        self._cheap = cheap = np.minimum(problem.free_rate[:, None] * problem.open, most)
        limits = np.stack([cheap, most - cheap])
        even = problem.open / problem.open.sum(axis=1, keepdims=True)
        is_free = ((most.sum(axis=1) > 1 + _NO_ROOM) & (problem.deadlines > 1))[:, None]
        self._live = (limits > _NO_ROOM**2) & is_free
        self._fixed = np.where(is_free, 0, even)

        trades = (1 - _INSIDE) * start + _INSIDE * even
        at_floor = np.minimum(trades, cheap)
        parts = (1 - _INSIDE) * np.stack([at_floor, trades - at_floor])
        parts += _INSIDE * trades * limits / (most + TINY)
        self._slacks = np.where(self._live, np.stack([parts, limits - parts]), 1)

        # Each bond's barrier goes by its own cost, so that a small one is solved as well as any.
        alone = problem.direct_costs(trades).sum(axis=1) + np.abs(problem.exposure)
        self._weights = self._live * (alone / problem.open.sum(axis=1))[:, None]
        self._multipliers = _FIRST_BARRIER * self._weights / self._slacks

    @property
    def trades(self) -> Floats:
        trades: Floats = (self._live * self._slacks[0]).sum(axis=0) + self._fixed
        return trades

    @property
    def gap(self) -> float:
        """In currency: how far from the optimum the method expects to be. It proves nothing."""
        return dot(self._slacks, self._multipliers)

    def advance(self) -> None:
        slacks, multipliers, gap = self._slacks, self._multipliers, self.gap
        slope, curvature = self._direct_derivatives()
        give = self._live / (curvature + (multipliers / slacks).sum(axis=0) + TINY)
        held = holdings_of(self.trades)
        system = NewtonSystem(
            self._problem, held, give.sum(axis=0), self._smoothing, self._is_banded
        )
        shares = give * system.stiffness  # of a trade's step, that each part takes

        def towards(products: Floats | float) -> tuple[Floats, Floats]:
            """Steps to where slack * multiplier has these values, cut to keep both above 0."""
            pull = products / slacks
            gradient = slope - pull[0] + pull[1]
            parts = shares * system.solve((shares * gradient).sum(axis=0))
            exchange = give[0] * shares[1] * (gradient[1] - gradient[0])
            parts += np.stack([exchange, -exchange])
            moves = np.stack([parts, -parts])
            changes = pull - multipliers - multipliers * moves / slacks
            return self._within(slacks, moves), self._within(multipliers, changes)

        moves, changes = towards(0.0)
        shrinkage = max((dot(slacks + moves, multipliers + changes) / gap) ** 2, _LEAST_SHRINKAGE)
        level = min(shrinkage, 1) * gap / (2 * self._weights.sum())
        moves, changes = towards(level * self._weights - moves * changes)
        self._slacks = slacks + _TO_THE_EDGE * moves
        self._multipliers = multipliers + _TO_THE_EDGE * changes

    def _within(self, values: Floats, steps: Floats) -> Floats:
        excess = (-steps / (values + TINY)).max(axis=self._step_axes, keepdims=True)
        shortened: Floats = steps / np.maximum(excess, 1)
        return shortened

    def _direct_derivatives(self) -> tuple[Floats, Floats]:
        problem, beyond = self._problem, self._cheap + self._slacks[0, 1]
        move, first, second = latent_book.move_and_derivatives(problem.volumes(beyond))
        width = problem.impact.cost_of_one_width[:, None]
        floor = np.broadcast_to(problem.floor[:, None], move.shape)
        curvature = width * (first + second) / beyond
        return np.stack([floor, width * (move + first)]), np.stack([np.zeros_like(move), curvature])
