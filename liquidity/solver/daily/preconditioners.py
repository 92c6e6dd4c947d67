"""Near inverses of Newton's matrix, whose unknowns are the holdings at the days' edges."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from attrs import frozen

from liquidity.arrays import Floats, Mask
from liquidity.solver.correlation import CorrelationOperator

Operator: TypeAlias = Callable[[Floats], Floats]

_PAST_ROUNDING = 1 + 1e-13
_LEAST_SPECIFIC = 1e-3  # share of a bond's variance
_KNOTS = 12
_BLOCK_CELLS = 6000  # bonds times edges, that are worked on together


@frozen(eq=False)
class Matrix:
    """Stiffnesses, plus covariance between bonds times a tridiagonal in time."""

    free: Mask  # (bonds, edges)
    stiffness: Floats  # of each day's trade
    anchors: Floats | float  # the stiffness of each holding
    exposure: Floats
    at_edge: Floats
    to_next: Floats  # It ends in a 0.

    def _own_terms(self, explained: Floats | float) -> tuple[Floats, Floats]:
        """Each bond's tridiagonal: at an edge, and from it to the next."""
        free, stiffness = self.free, self.stiffness
        own = (self.exposure**2 * np.maximum(1 - explained, _LEAST_SPECIFIC))[:, None]
        diagonal, beside = own * self.at_edge + self.anchors, own * self.to_next
        diagonal[:, 1:] += stiffness
        diagonal[:, :-1] += stiffness
        beside[:, :-1] = (beside[:, :-1] - stiffness) * (free[:, :-1] & free[:, 1:])
        return np.where(free, diagonal * _PAST_ROUNDING, 1), beside

    def by_factors(self, loadings: Floats) -> Operator:
        """The inverse, were the bonds correlated through these factors alone, by Woodbury."""
        from scipy.linalg.lapack import dpotrf, dpotrs, dpttrf, dpttrs  # slow to import

        diagonal, beside = self._own_terms((loadings**2).sum(axis=0))
        pivots, below, _ = dpttrf(diagonal.ravel(), beside.ravel()[:-1])

        def each_bond(right: Floats) -> Floats:
            solved: Floats = dpttrs(pivots, below, right.ravel())[0].reshape(right.shape)
            return solved

        moved = loadings * self.exposure
        if not (moved.size and (shapes := self._shapes_in_time()).size):
            return each_bond
        triangles = (each.reshape(self.free.shape) for each in (pivots, np.append(below, 0)))
        root, failed = dpotrf(self._capacitance(moved, shapes, *triangles), lower=1)

        def solve(right: Floats) -> Floats:
            alone = each_bond(right)
            prices = dpotrs(root, (moved @ alone @ shapes).ravel(), lower=1)[0]
            common = moved.T @ (prices.reshape(len(moved), -1) @ shapes.T)
            return alone - each_bond(self.free * common)

        return each_bond if failed else solve

    def _shapes_in_time(self) -> Floats:
        """F, with F F' the tridiagonal wherever holdings are straight between some knots."""
        edges = np.arange(len(self.at_edge))
        knots = np.unique(np.rint(1 + (edges[-1] - 1) * np.linspace(0, 1, _KNOTS) ** 2))
        knots = edges[1:] if len(edges) <= _KNOTS + 1 else knots
        hats = np.array([np.interp(edges, knots, row, left=0) for row in np.eye(len(knots))]).T
        beside = np.diag(self.to_next[:-1], 1)
        images = (np.diag(self.at_edge) + beside + beside.T) @ hats
        values, vectors = np.linalg.eigh(hats.T @ images)
        kept = values > 1e-12 * values[-1]
        shapes: Floats = images @ (vectors[:, kept] / np.sqrt(values[kept]))
        return shapes

    def _capacitance(self, moved: Floats, shapes: Floats, pivots: Floats, below: Floats) -> Floats:
        (bonds, edges), factors, count = self.free.shape, len(moved), shapes.shape[1]
        total, size = np.zeros((factors**2, count**2)), max(_BLOCK_CELLS // edges, 1)
        for first in range(0, bonds, size):
            block = slice(first, first + size)
            # Half of each bond's solve, for all of them at once.
            half = self.free[block].T[:, None, :] * shapes[:, :, None]
            for edge, multiple in enumerate(below[block].T[:-1].copy()):
                half[edge + 1] -= multiple * half[edge]
            half = np.ascontiguousarray((half / np.sqrt(pivots[block].T)[:, None, :]).T)
            pairs = (moved[:, None, block] * moved[:, block]).reshape(factors**2, -1)
            total += pairs @ (half @ half.swapaxes(1, 2)).reshape(len(half), -1)
        ordered = total.reshape(factors, factors, count, count).swapaxes(1, 2)
        return ordered.reshape(factors * count, -1) + np.eye(factors * count)

    def whole(self, coupling: CorrelationOperator) -> Operator | None:
        """The inverse, as a band by edge and bond; None if rounding foils it."""
        from scipy.linalg.lapack import dpbtrf, dpbtrs

        bonds, edges = self.free.shape
        others = coupling.times(np.eye(bonds)) - np.eye(bonds)
        exposures = (self.exposure[:, None] * self.free).T
        # Each edge's columns: its own block, the block below that, and room to read diagonals.
        columns = np.zeros((edges, bonds, 3 * bonds))
        at_edge = self.at_edge[:, None] * exposures
        to_next = self.to_next[:, None] * np.roll(exposures, -1, axis=0)
        for block, partners in enumerate((at_edge, to_next)):
            cells = exposures[:, :, None] * others * partners[:, None, :]
            columns[:, :, block * bonds : (block + 1) * bonds] = cells
        each = np.arange(bonds)[:, None]
        band = columns[:, each, each + np.arange(2 * bonds)]
        band[:, :, 0], band[:, :, bonds] = (terms.T for terms in self._own_terms(0))
        factor, failed = dpbtrf(band.reshape(-1, 2 * bonds).T, lower=1)

        def solve(right: Floats) -> Floats:
            solved: Floats = dpbtrs(factor, right.T.ravel(), lower=1)[0].reshape(edges, bonds).T
            return solved

        return None if failed else solve
