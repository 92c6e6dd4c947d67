"""Correlation within groups, such as issuers: a product costs the same however many there are."""

from functools import cached_property

import numpy as np
from attrs import frozen

from liquidity.arrays import Floats, Indices
from liquidity.solver.correlation import FactorOperator, Triangles


@frozen(eq=False)
class Grouping:
    """Adds loadings[:, i] @ loadings[:, j] to the correlation of two bonds in one group."""

    groups: Indices  # each bond's, numbered from 0
    loadings: Floats  # (factors, bonds)

    def take(self, bonds: Indices) -> "Grouping":
        return Grouping(self.groups[bonds], self.loadings.take(bonds, axis=1))

    @cached_property
    def keys(self) -> Indices:
        """In the narrowest type, which numpy sorts by radix."""
        return self.groups.astype(np.min_scalar_type(self.groups.max(initial=0)))

    @cached_property
    def bounds(self) -> tuple[Indices, Indices]:
        """With the bonds in order of group: where each one's group starts, and where it stops."""
        sizes = np.bincount(self.groups)
        stops = np.cumsum(sizes)
        return np.repeat(stops - sizes, sizes), np.repeat(stops, sizes)

    def off_diagonal_times(self, values: Floats) -> Floats:
        product = np.zeros(values.shape)
        for row, result in zip(np.atleast_2d(values), np.atleast_2d(product), strict=True):
            for loading in self.loadings:
                own = loading * row
                result += loading * (np.bincount(self.groups, own)[self.groups] - own)
        return product


@frozen(eq=False)
class GroupedOperator:
    """Factors that all bonds share, and others of which each group has its own."""

    common: FactorOperator
    groupings: tuple[Grouping, ...]

    @property
    def work(self) -> int:
        return self.common.work + sum(grouping.loadings.size for grouping in self.groupings)

    def take(self, bonds: Indices) -> "GroupedOperator":
        groupings = tuple(grouping.take(bonds) for grouping in self.groupings)
        return GroupedOperator(self.common.take(bonds), groupings)

    def times(self, values: Floats) -> Floats:
        product = self.common.times(values)
        for grouping in self.groupings:
            product += grouping.off_diagonal_times(values)
        return product

    def triangles(self, days: Floats) -> Triangles:
        order = np.argsort(days, axis=1)  # One order for all, so that each settles a tie alike.
        within = [_GroupTriangles(grouping, order) for grouping in self.groupings]
        return _Sum([self.common.in_order(order), *within])


@frozen(eq=False)
class _Sum:
    parts: list[Triangles]

    def earlier(self, values: Floats) -> Floats:
        return sum((part.earlier(values) for part in self.parts), np.zeros(values.shape))

    def later(self, values: Floats) -> Floats:
        return sum((part.later(values) for part in self.parts), np.zeros(values.shape))


class _GroupTriangles:
    """With the bonds by group and then by time, a group's sum is a difference of prefixes."""

    def __init__(self, grouping: Grouping, finishing: Indices) -> None:
        by_group = np.argsort(grouping.keys[finishing], axis=1, kind="stable")
        order = np.take_along_axis(finishing, by_group, axis=1)
        self._loadings = grouping.loadings.take(order, axis=1)
        self._to_sorted = order + np.arange(0, order.size, order.shape[1])[:, None]
        self._starts, self._stops = grouping.bounds

    def earlier(self, values: Floats) -> Floats:
        prefixes = self._prefixes(values)
        return self._loaded(prefixes[..., :-1] - prefixes.take(self._starts, axis=-1))

    def later(self, values: Floats) -> Floats:
        prefixes = self._prefixes(values)
        return self._loaded(prefixes.take(self._stops, axis=-1) - prefixes[..., 1:])

    def _prefixes(self, values: Floats) -> Floats:
        factors, plans, bonds = self._loadings.shape
        prefixes = np.zeros((factors, plans, bonds + 1))
        np.cumsum(self._loadings * values.take(self._to_sorted), axis=-1, out=prefixes[..., 1:])
        return prefixes

    def _loaded(self, sums: Floats) -> Floats:
        result = np.empty(self._to_sorted.shape)
        result.ravel()[self._to_sorted] = np.einsum("kpd,kpd->pd", self._loadings, sums)
        return result
