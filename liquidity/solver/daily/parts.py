"""Amounts that are each the sum of two parts, with every part between 0 and a limit."""

from collections.abc import Sequence

import numpy as np

from liquidity.arrays import TINY, Floats

INSIDE = 0.2  # the share of the way that a start is moved in from its bounds
NO_ROOM = 1e-8  # share of a position
_FIRST_BARRIER = 0.1


def stacked(tables: Sequence[Floats]) -> Floats:
    """Stack the tables along a new first axis, each stored day by day."""
    *leading, rows, columns = tables[0].shape
    stack = np.empty((len(tables), *leading, columns, rows)).swapaxes(-1, -2)
    return np.stack(tables, out=stack)


class BoundedParts:
    """The two parts of each amount, with the slacks and multipliers of their bounds.

    Those are arrays over (lower or upper bound, part, row, column).
    """

    def __init__(self, amounts: Floats, limits: Floats, weights: Floats, rows: slice) -> None:
        """`weights` are in currency, and say how much each amount matters."""
        self.rows, self.live = rows, limits > NO_ROOM**2
        first = np.minimum(amounts, limits[0])
        parts = (1 - INSIDE) * stacked([first, amounts - first])
        parts += INSIDE * amounts * limits / (limits.sum(axis=0) + TINY)
        self.slacks = np.where(self.live, stacked([parts, limits - parts]), 1)
        self.weights = self.live * weights
        self.multipliers = _FIRST_BARRIER * self.weights / self.slacks

    @property
    def values(self) -> Floats:
        values: Floats = self.live * self.slacks[0]
        return values

    def pair(self, curvature: Floats | float = 0.0) -> "PairedCost":
        return PairedCost(
            self.live / (curvature + (self.multipliers / self.slacks).sum(axis=0) + TINY)
        )


class PairedCost:
    """Two parts' quadratic costs, reduced to one cost of their sum. A give is 1 / curvature."""

    def __init__(self, gives: Floats) -> None:
        self.give: Floats = gives.sum(axis=0)
        self.shares = gives / (self.give + TINY)  # each part's share of a step in the sum
        self.exchange_rate = gives[0] * self.shares[1]

    @property
    def stiffness(self) -> Floats:
        return (self.give > 0) / (self.give + TINY)

    def slope(self, slopes: Floats) -> Floats:
        slope: Floats = (self.shares * slopes).sum(axis=0)
        return slope

    def split(self, step: Floats, slopes: Floats) -> Floats:
        """Split a step in the sum into the two parts' steps."""
        parts: Floats = self.shares * step
        exchange = self.exchange_rate * (slopes[1] - slopes[0])
        parts[0] += exchange
        parts[1] -= exchange
        return parts
