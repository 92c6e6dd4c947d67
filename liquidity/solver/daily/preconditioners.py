"""Approximate inverses of Newton's matrix, whose unknowns are the holdings at the days' edges."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from attrs import frozen

from liquidity.arrays import Floats, Mask
from liquidity.solver.correlation import CorrelationOperator
from liquidity.solver.daily.tridiagonal import Tridiagonals, factored

Operator: TypeAlias = Callable[[Floats], Floats]

_PAST_ROUNDING = 1 + 1e-13
_LEAST_SPECIFIC = 1e-3  # share of a bond's variance
_KNOTS = 12
_BLOCK_CELLS, _LEAST_BLOCK = 60_000, 50  # the numbers, and the fewest bonds, in one block


@frozen(eq=False)
class NewtonMatrix:
    """Newton's matrix: each bond's own curvatures, plus covariance times a tridiagonal in time."""

    free: Mask  # (bonds, edges): which holdings can move
    stiffness: Floats  # the curvature in each day's trade
    anchors: Floats | float  # the curvature in each holding
    exposure: Floats
    at_edge: Floats
    to_next: Floats  # the time tridiagonal's off-diagonal, ending in 0; `at_edge` is its diagonal

    def _own_tridiagonals(self, explained: Floats | float) -> tuple[Floats, Floats]:
        """Each bond's own diagonal and off-diagonal, without its `explained` variance."""
        free, stiffness = self.free, self.stiffness
        own = (self.exposure**2 * np.maximum(1 - explained, _LEAST_SPECIFIC))[:, None]
        diagonal = np.multiply(own, self.at_edge, order="F") + self.anchors
        beside = np.multiply(own, self.to_next, order="F")
        diagonal[:, 1:] += stiffness
        diagonal[:, :-1] += stiffness
        beside[:, :-1] = (beside[:, :-1] - stiffness) * (free[:, :-1] & free[:, 1:])
        return np.where(free, diagonal * _PAST_ROUNDING, 1), beside

    def by_factors(self, loadings: Floats) -> Operator:
        """The inverse by Woodbury's identity, as if only these factors correlated the bonds."""
        diagonal, beside = self._own_tridiagonals((loadings**2).sum(axis=0))
        each_bond = factored(diagonal.T, beside.T)

        def without_factors(right: Floats) -> Floats:
            return each_bond.solve(right.T.copy()).T

        moved = loadings * self.exposure
        if not (moved.size and (shapes := self._shapes_in_time()).size):
            return without_factors
        try:
            inverse_root = np.linalg.inv(
                np.linalg.cholesky(self._capacitance(moved, shapes, each_bond))
            )
        except np.linalg.LinAlgError:  # Rounding made it indefinite.
            return without_factors

        def solve(right: Floats) -> Floats:
            alone = without_factors(right)
            prices = inverse_root @ (moved @ alone @ shapes).ravel() @ inverse_root
            common = (shapes @ prices.reshape(len(moved), -1).T) @ moved
            common *= self.free.T
            alone -= each_bond.solve(common).T
            return alone

        return solve

    def _shapes_in_time(self) -> Floats:
        """A low-rank F, where F F' is the time tridiagonal for piecewise linear holdings."""
        edges = np.arange(len(self.at_edge))
        knots = np.unique(np.rint(1 + (edges[-1] - 1) * np.linspace(0, 1, _KNOTS) ** 2))
        knots = edges[1:] if len(edges) <= _KNOTS + 1 else knots
        hats = np.array([np.interp(edges, knots, row, left=0) for row in np.eye(len(knots))]).T
        images, beside = self.at_edge[:, None] * hats, self.to_next[:-1, None]
        images[:-1] += beside * hats[1:]
        images[1:] += beside * hats[:-1]
        values, vectors = np.linalg.eigh(hats.T @ images)
        kept = values > 1e-12 * values[-1]
        shapes: Floats = images @ (vectors[:, kept] / np.sqrt(values[kept]))
        return shapes

    def _capacitance(self, moved: Floats, shapes: Floats, each_bond: Tridiagonals) -> Floats:
        """Woodbury's capacitance: the bonds' response to a price on each factor and shape."""
        (edges, count), factors = shapes.shape, len(moved)
        one, other = np.triu_indices(factors)
        total, size = np.zeros((len(one), count**2)), max(_BLOCK_CELLS // shapes.size, _LEAST_BLOCK)
        for first in range(0, len(self.free), size):
            block = slice(first, first + size)
            pushes = shapes[:, :, None] * self.free.T[:, None, block].astype(np.float64)
            answers = shapes.T @ each_bond.solve(pushes, block).reshape(edges, -1)
            total += (moved[one, block] * moved[other, block]) @ answers.reshape(count**2, -1).T
        whole = np.empty((factors, factors, count, count))
        whole[one, other] = whole[other, one] = total.reshape(-1, count, count)
        return whole.swapaxes(1, 2).reshape(factors * count, -1) + np.eye(factors * count)

    def whole(self, coupling: CorrelationOperator) -> Operator | None:
        """The exact inverse, by a banded Cholesky factor; None if rounding makes that fail."""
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
        band[:, :, 0], band[:, :, bonds] = (terms.T for terms in self._own_tridiagonals(0))
        factor, failed = dpbtrf(band.reshape(-1, 2 * bonds).T, lower=1)

        def solve(right: Floats) -> Floats:
            solved: Floats = dpbtrs(factor, right.T.ravel(), lower=1)[0].reshape(edges, bonds).T
            return solved

        return None if failed else solve
