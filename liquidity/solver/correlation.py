"""Products with a correlation matrix, which is stored whole or as factors."""

from functools import cached_property
from typing import Protocol

import numpy as np
from attrs import frozen

from liquidity.arrays import Floats, Indices


class Triangles(Protocol):
    """A correlation matrix split by finishing order. No bond is earlier or later than itself."""

    def earlier(self, values: Floats) -> Floats:
        """For each bond i, the sum of rho[i, j] * values[j] over bonds j that finish before it."""

    def later(self, values: Floats) -> Floats:
        """For each bond i, the sum of rho[i, j] * values[j] over bonds j that finish after it."""


class CorrelationOperator(Protocol):
    """A correlation matrix, used only through products, so it need not be stored whole."""

    @property
    def work(self) -> int:
        """Roughly the arithmetic in one product, in units of one bond's direct cost."""

    def take(self, bonds: Indices) -> "CorrelationOperator":
        """The correlations among some of the bonds, in the order given."""

    def times(self, values: Floats) -> Floats:
        """The product with each row of `values`."""

    def triangles(self, days: Floats) -> Triangles:
        """The matrix split by the order in which bonds finish, for each row of `days`."""


def _ranks(order: Indices) -> Indices:
    ranks = np.empty_like(order)
    ranks[np.arange(len(order))[:, None], order] = np.arange(order.shape[1])
    return ranks


@frozen(eq=False)
class DenseOperator:
    """A whole matrix: O(d^2) a product."""

    matrix: Floats

    @property
    def work(self) -> int:
        return len(self.matrix) + self.matrix.size // 100

    def take(self, bonds: Indices) -> "DenseOperator":
        return DenseOperator(self.matrix.take(bonds, axis=0).take(bonds, axis=1))

    def times(self, values: Floats) -> Floats:
        return values @ self.matrix

    def triangles(self, days: Floats) -> Triangles:
        ranks = _ranks(days.argsort(axis=1, kind="stable")).astype(np.int32)
        return _DenseTriangles(self.matrix * (ranks[:, :, None] < ranks[:, None, :]))


@frozen(eq=False)
class _DenseTriangles:
    row_before_column: Floats

    def earlier(self, values: Floats) -> Floats:
        return (values[:, None, :] @ self.row_before_column)[:, 0, :]

    def later(self, values: Floats) -> Floats:
        return (self.row_before_column @ values[:, :, None])[:, :, 0]


@frozen(eq=False)
class FactorOperator:
    """rho[i, j] = sign * (loadings[:, i] @ loadings[:, j]) off the diagonal: O(d k) a product."""

    loadings: Floats  # (factors, bonds)
    sign: float = 1.0  # -1 gives a constant negative correlation.

    @property
    def work(self) -> int:
        return len(self.loadings.T) + self.loadings.size // 2

    def take(self, bonds: Indices) -> "FactorOperator":
        return FactorOperator(self.loadings.take(bonds, axis=1), self.sign)

    @cached_property
    def _unexplained(self) -> Floats:
        share: Floats = 1 - self.sign * np.einsum("kd,kd->d", self.loadings, self.loadings)
        return share

    def times(self, values: Floats) -> Floats:
        product: Floats = (self.sign * (values @ self.loadings.T)) @ self.loadings
        product += self._unexplained * values
        return product

    def triangles(self, days: Floats) -> Triangles:
        return self.in_order(np.argsort(days, axis=1))

    def in_order(self, order: Indices) -> Triangles:
        row_starts = np.arange(0, order.size, order.shape[1])[:, None]
        loadings = self.loadings.take(order, axis=1)
        return _FactorTriangles(loadings, self.sign, order + row_starts, _ranks(order) + row_starts)


@frozen(eq=False)
class _FactorTriangles:
    loadings: Floats  # (factors, plans, bonds in finishing order)
    sign: float
    to_finishing_order: Indices  # into a flattened (plans, bonds) array
    to_bond_order: Indices

    def earlier(self, values: Floats) -> Floats:
        return self._running_sums(values, direction=1)

    def later(self, values: Floats) -> Floats:
        # Sum from the far end. Subtracting a prefix from the total loses digits when times differ
        # widely.
        return self._running_sums(values, direction=-1)

    def _running_sums(self, values: Floats, direction: int) -> Floats:
        running = self.loadings * (self.sign * values.take(self.to_finishing_order))
        running = running[..., ::direction]
        np.cumsum(running, axis=-1, out=running)
        sums = np.zeros(values.shape)
        np.einsum(
            "kpd,kpd->pd",
            running[..., :-1],
            self.loadings[..., ::direction][..., 1:],
            out=sums[:, ::direction][:, 1:],
        )
        return sums.take(self.to_bond_order)
