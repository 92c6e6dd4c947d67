"""The times that a search tries for each bond."""

import numpy as np

from liquidity.arrays import Floats
from liquidity.solver.objective import Objective

_SPACING = 0.15  # in log days
_MAX_NODES = 80
_NEGLIGIBLE = 1e-4  # share of direct cost: the quickest bonds, up to it, do not stretch the grid


class Grid:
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
        for row, log_days in zip(rows, own, strict=True):  # The last wins a shared node.
            self.log_days[row, self.bonds] = log_days
        self.days = np.exp(self.log_days)
        self.direct_costs = problem.direct_costs(self.log_days)
        every_row = np.arange(len(nodes))[:, None]
        self.direct_costs[(every_row < rows[0]) | (every_row > rows[1])] = np.inf

        # Each time off the nodes, and the two nodes around it, as places in a flattened table.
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
        """Move values that are 0 at time 0 from the nodes to each bond's own times, in place."""
        table.put(self._off_node, (self._weights * table.take(self._around)).sum(axis=0))
        return table

    def gather(self, table: Floats, amounts: Floats) -> Floats:
        """Each row of amounts at each node, when the table shares them among the bonds' times.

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
