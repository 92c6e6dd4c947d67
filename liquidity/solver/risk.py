"""The PnL variance of even liquidations, and its derivatives in log days.

variance = sum over i, j of w[i] w[j] rho[i, j] kernel(T[i], T[j]), where w is a position's signed
daily PnL deviation.
"""

import numpy as np
from attrs import frozen

from liquidity.arrays import Floats, Indices
from liquidity.solver.correlation import CorrelationOperator, Triangles

# A variance below this share of the positions' own variances is rounding, and counts as 0.
ROUNDING = 1e-14


def kernel(days: Floats, other_days: Floats) -> Floats:
    """The integral over time of the product of two holdings that fall evenly from 1 to 0."""
    first, last = np.minimum(days, other_days), np.maximum(days, other_days)
    overlap: Floats = first * (1 / 2 - first / (6 * last))
    return overlap


class Variance:
    """The variance for each row of `days` (all above 0), from three sums per bond.

    With m the earlier of two times and M the later, the kernel is m/2 - m^2/(6M). Each term is a
    function of m times a function of M, so sums over earlier and over later bonds are enough.
    """

    def __init__(self, exposure: Floats, coupling: CorrelationOperator, days: Floats) -> None:
        self._triangles = triangles = coupling.triangles(days)
        self._exposure, self._coupling, self._days = exposure, coupling, days
        self._linear = linear = exposure * days
        self._square = linear * days
        self._inverse = exposure / days

        self.own: Floats = exposure * linear / 3  # each position's variance on its own
        self._later_linear = linear * triangles.later(exposure + np.zeros(days.shape))
        self._later_square = self._square * triangles.later(self._inverse) / 3
        self._earlier_square = self._inverse * triangles.earlier(self._square) / 3

        total = (self.own + self._later_linear - self._later_square).sum(axis=1)
        self.total: Floats = np.where(total < ROUNDING * self.own.sum(axis=1), 0, total)

    def contributions(self) -> Floats:
        """Each position's covariance with the whole book. They sum to the total."""
        earlier_linear = self._exposure * self._triangles.earlier(self._linear)
        later = self._later_linear - self._later_square
        return self.own + (later + earlier_linear - self._earlier_square) / 2

    def gradient(self) -> Floats:
        return self.own + self._later_linear - 2 * self._later_square + self._earlier_square

    def hessian_diagonal(self) -> Floats:
        return self.own + self._later_linear - 4 * self._later_square - self._earlier_square

    def off_diagonal(
        self, weight: Floats, bonds: Indices | None = None, rough: CorrelationOperator | None = None
    ) -> "OffDiagonal":
        """The Hessian's off-diagonal, times a weight for each row.

        With `bonds` it covers only those, and uses the quicker `rough` correlation if one is given.
        """
        of_later = self._inverse * (weight * (2 / 3))
        if bonds is None:
            return OffDiagonal(self._triangles, self._square, of_later)
        triangles = (rough or self._coupling).take(bonds).triangles(self._days[:, bonds])
        return OffDiagonal(triangles, self._square[:, bonds], of_later[:, bonds])


@frozen(eq=False)
class OffDiagonal:
    """The variance's Hessian less its diagonal. With 2 * `own` there, it is semidefinite."""

    triangles: Triangles
    of_earlier: Floats  # A pair's entry is rho * of_earlier[first to finish] * of_later[the other].
    of_later: Floats

    def times(self, step: Floats) -> Floats:
        earlier = self.of_later * self.triangles.earlier(self.of_earlier * step)
        return earlier + self.of_earlier * self.triangles.later(self.of_later * step)
