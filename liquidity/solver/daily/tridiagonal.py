"""One symmetric tridiagonal system in time for each bond. Arrays are (edges, ..., bonds)."""

from typing import Protocol

import numpy as np

from liquidity.arrays import Floats

_MANY_BONDS = 400  # From this many, one numpy sweep over all bonds is quicker than LAPACK.


class Tridiagonals(Protocol):
    def solve(self, right: Floats, bonds: slice = ...) -> Floats:
        """Solve for the right-hand sides of these `bonds`. `right` may be overwritten."""


def factored(diagonal: Floats, to_next: Floats) -> Tridiagonals:
    """Factor each bond's system. `to_next` is the off-diagonal, with a 0 at the last edge."""
    kind = _AllAtOnce if diagonal.shape[1] >= _MANY_BONDS else _EndToEnd
    return kind(diagonal, to_next)


class _AllAtOnce:
    """The Thomas algorithm, with a step for each edge."""

    def __init__(self, diagonal: Floats, to_next: Floats) -> None:
        pivots, self._below = diagonal.copy(), np.empty_like(diagonal)
        for edge in range(len(pivots) - 1):
            self._below[edge] = to_next[edge] / pivots[edge]
            pivots[edge + 1] -= self._below[edge] * to_next[edge]
        self._inverse_pivots = 1 / pivots

    def solve(self, right: Floats, bonds: slice = slice(None)) -> Floats:
        below, inverse_pivots = self._below[:, bonds], self._inverse_pivots[:, bonds]
        for edge in range(len(right) - 1):
            right[edge + 1] -= below[edge] * right[edge]
        right *= inverse_pivots if right.ndim == 2 else inverse_pivots[:, None]
        for edge in range(len(right) - 2, -1, -1):
            right[edge] -= below[edge] * right[edge + 1]
        return right


class _EndToEnd:
    """The bonds' systems, joined into one long one for LAPACK."""

    def __init__(self, diagonal: Floats, to_next: Floats) -> None:
        from scipy.linalg.lapack import dpttrf, dpttrs  # slow to import

        pivots, below, _ = dpttrf(diagonal.T.ravel(), to_next.T.ravel()[:-1])
        self._pivots = pivots.reshape(diagonal.T.shape)
        self._below = np.append(below, 0).reshape(diagonal.T.shape)
        self._substitute = dpttrs

    def solve(self, right: Floats, bonds: slice = slice(None)) -> Floats:
        pivots, below = self._pivots[bonds].ravel(), self._below[bonds].ravel()[:-1]
        by_bond = np.moveaxis(right, 0, -1) if right.ndim > 2 else right.T
        solved = self._substitute(pivots, below, by_bond.reshape(-1, len(pivots)).T)[0].T
        by_bond[...] = solved.reshape(by_bond.shape)
        return right
