"""The times that a search tries for each bond, and a scan of them with the other bonds held."""

import numpy as np
from attrs import frozen

from liquidity.arrays import TINY, Floats, Indices
from liquidity.solver.objective import Objective
from liquidity.solver.risk import kernel

_SPACING = 0.15  # in log days
_MAX_NODES = 80
_NEGLIGIBLE = 1e-4  # The quickest bonds, up to this share of direct cost, do not extend the grid.
LEAST_JUMP = 0.3  # in log days: a longer move is a jump, and a shorter one is left to the descent


class TimeGrid:
    """One set of nodes for all bonds. Its tables have a row per node and a column per bond.

    A bond's two bounds and its kink each take the place of their nearest node. Nodes beyond the
    bounds cost infinity.
    """

    def __init__(self, problem: Objective) -> None:
        nodes = _nodes(problem)
        self.node_days: Floats = np.exp(nodes)
        self.bonds = np.arange(len(problem.lower))
        self.log_days = problem.clip(nodes[:, None])

        own = np.array([problem.lower, problem.upper, problem.unhurried])
        rows = np.maximum(np.rint((own - nodes[0]) / (nodes[1] - nodes[0])), 0).astype(np.intp)
        for row, log_days in zip(rows, own, strict=True):  # If two share a node, the last wins.
            self.log_days[row, self.bonds] = log_days
        self.days = np.exp(self.log_days)
        self.direct_costs = problem.direct_costs(self.log_days)
        every_row = np.arange(len(nodes))[:, None]
        self.direct_costs[(every_row < rows[0]) | (every_row > rows[1])] = np.inf

        # Flat indices of each time that is not on a node, and of the two nodes around it.
        bonds = len(self.bonds)
        self._off_node = np.flatnonzero(
            np.isfinite(self.direct_costs) & (self.log_days != nodes[:, None])
        )
        days = self.days.take(self._off_node)
        above = np.clip(np.searchsorted(self.node_days, days), 1, len(nodes) - 1)
        sooner, later = self.node_days[above - 1], self.node_days[above]
        share = np.maximum(days - sooner, 0) / (later - sooner)
        self._around = np.array([above - 1, above]) * bonds + self._off_node % bonds
        self._weights = np.array([np.minimum(days / sooner, 1) - share, share])

    def interpolate(self, table: Floats) -> Floats:
        """Interpolate a table from the nodes to each bond's own times, in place.

        Values are 0 at time 0.
        """
        table.put(self._off_node, (self._weights * table.take(self._around)).sum(axis=0))
        return table

    def gather(self, table: Floats, amounts: Floats) -> Floats:
        """Sum each row of `amounts` by node. `table` weights each bond's times.

        An amount off the nodes is split as `interpolate` splits it.
        """
        spread, moved = table.copy(), self._weights * table.take(self._off_node)
        spread.put(self._off_node, 0)
        np.add.at(spread.reshape(-1), self._around.ravel(), moved.ravel())
        return amounts @ spread.T


def _nodes(problem: Objective) -> Floats:
    order = np.argsort(problem.lower)
    costs = np.cumsum(problem.direct_costs(problem.lower)[order])
    first = problem.lower[order[np.searchsorted(costs, _NEGLIGIBLE * costs[-1])]]
    last = max(problem.upper.max(), first + _SPACING)
    nodes: Floats = np.linspace(first, last, min(int((last - first) / _SPACING) + 2, _MAX_NODES))
    return nodes


@frozen(eq=False)
class Moves:
    """Moves of one bond each, the most promising first."""

    bonds: Indices
    log_days: Floats
    gain: Floats  # currency, above 0

    def plans(self, log_days: Floats, chosen: Indices) -> Floats:
        """A copy of the plan for each chosen move, with that move made."""
        plans = np.tile(log_days, (len(chosen), 1))
        plans[np.arange(len(chosen)), self.bonds[chosen]] = self.log_days[chosen]
        return plans


class Scan:
    """Prices a move of every bond to every node of one grid, with one matrix product."""

    def __init__(self, problem: Objective, grid: TimeGrid) -> None:
        self._problem, self._grid = problem, grid

    def jumps(self, log_days: Floats) -> Moves:
        """Moves of one bond to another local minimum that save money with no other change."""
        gain, _ = self._gains(log_days)
        peak = np.abs(self._grid.log_days - log_days) > LEAST_JUMP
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
        sooner, later = shift < -LEAST_JUMP, shift > LEAST_JUMP
        return self._best_of_each_bond([gain * sooner, gain * later])

    def _gains(self, log_days: Floats) -> tuple[Floats, Floats]:
        """The saving from moving each bond alone to each node, and the present penalty."""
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
