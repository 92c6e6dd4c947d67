"""A search of each bond's whole range of times, with the other bonds held."""

import numpy as np
from attrs import frozen

from liquidity.arrays import TINY, Floats, Indices
from liquidity.solver.grid import Grid
from liquidity.solver.objective import Objective
from liquidity.solver.risk import kernel

_ELSEWHERE = 0.3  # in log days: nearer moves are left to the descent


@frozen(eq=False)
class Moves:
    """Moves of one bond each, the most promising first."""

    bonds: Indices
    log_days: Floats
    gain: Floats  # currency, above 0


class Scan:
    """Prices a move of every bond to every node of one grid, with one matrix product."""

    def __init__(self, problem: Objective, grid: Grid) -> None:
        self._problem, self._grid = problem, grid

    def jumps(self, log_days: Floats) -> Moves:
        """Moves to another valley that save money as they stand."""
        gain, _ = self._gains(log_days)
        peak = np.abs(self._grid.log_days - log_days) > _ELSEWHERE
        peak[1:] &= gain[1:] > gain[:-1]
        peak[:-1] &= gain[:-1] >= gain[1:]
        return self._best_of_each_bond([np.where(peak, gain, 0)])

    def prospects(self, log_days: Floats, hedged_share: float) -> Moves:
        """Moves that would save money if other bonds then hedged a share of the risk moved."""
        gain, penalty = self._gains(log_days)
        days = np.exp(log_days)
        moved = (self._grid.days + days) / 3 - 2 * kernel(self._grid.days, days)
        gain += hedged_share * self._problem.exposure**2 * moved / (2 * penalty + TINY)
        gain, shift = np.maximum(gain, 0), self._grid.log_days - log_days
        sooner, later = shift < -_ELSEWHERE, shift > _ELSEWHERE
        return self._best_of_each_bond([gain * sooner, gain * later])

    def _gains(self, log_days: Floats) -> tuple[Floats, Floats]:
        """What each candidate saves, and the present penalty."""
        problem, exposure = self._problem, self._problem.exposure
        own = exposure * kernel(self._grid.node_days[:, None], np.exp(log_days))
        covariance = exposure * self._grid.interpolate(problem.coupling.times(own) - own)

        variance = problem.variance(log_days[None])
        without = variance.total - 2 * variance.contributions() + variance.own
        after = np.maximum(without + 2 * covariance + exposure**2 * self._grid.days / 3, 0)
        penalty = problem.penalty(variance.total)
        saved = problem.direct_costs(log_days) - self._grid.direct_costs
        return saved + penalty - problem.penalty(after), penalty

    def _best_of_each_bond(self, tables: list[Floats]) -> Moves:
        log_days = np.concatenate(
            [self._grid.log_days[t.argmax(axis=0), self._grid.bonds] for t in tables]
        )
        gain = np.concatenate([table.max(axis=0) for table in tables])
        order = np.argsort(-gain, kind="stable")[: np.count_nonzero(gain > 0)]
        return Moves(order % len(self._grid.bonds), log_days[order], gain[order])
