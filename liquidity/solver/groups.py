"""Correlation within groups, such as issuers: a product costs the same however many there are."""

from functools import cached_property

import numpy as np
from attrs import frozen

from liquidity.arrays import Floats, Indices
from liquidity.solver.correlation import FactorOperator, Triangles

_FEW_GROUPS, _MOST_LOADINGS = 32, 1_000_000


@frozen(eq=False)
class Grouping:
    """Adds loadings[:, i] @ loadings[:, j] to the correlation of two bonds in one group."""

    groups: Indices  # each bond's, numbered from 0
    loadings: Floats  # (factors, bonds)

    def take(self, bonds: Indices) -> "Grouping":
        return Grouping(self.groups[bonds], self.loadings.take(bonds, axis=1))

    @cached_property
    def keys(self) -> Indices:
        """`groups` in the narrowest integer type, which numpy sorts quickly by radix."""
        return self.groups.astype(np.min_scalar_type(self.groups.max(initial=0)))

    @cached_property
    def layout(self) -> "_RowsOfGroups":
        return _RowsOfGroups(np.bincount(self.groups))

    def as_common_factors(self) -> Floats | None:
        """Loadings with a common factor for each group, which is quicker; None if too many."""
        count = self.groups.max(initial=0) + 1
        if count > _FEW_GROUPS or count * self.loadings.size > _MOST_LOADINGS:
            return None
        is_member = self.groups == np.arange(count)[:, None, None]
        factors: Floats = (is_member * self.loadings).reshape(-1, len(self.groups))
        return factors

    def add_off_diagonal_product(self, values: Floats, product: Floats) -> None:
        for row, result in zip(np.atleast_2d(values), np.atleast_2d(product), strict=True):
            for loading in self.loadings:
                own = loading * row
                result += loading * (np.bincount(self.groups, own)[self.groups] - own)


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

    @cached_property
    def _for_many_rows(self) -> tuple[FactorOperator, list[Grouping]]:
        common, others = [self.common.loadings], []
        for grouping in self.groupings:
            if self.common.sign > 0 and (factors := grouping.as_common_factors()) is not None:
                common.append(factors)
            else:
                others.append(grouping)
        return FactorOperator(np.vstack(common), self.common.sign), others

    def times(self, values: Floats) -> Floats:
        is_one_row = values.size == values.shape[-1]
        common, groupings = (self.common, self.groupings) if is_one_row else self._for_many_rows
        product = common.times(values)
        for grouping in groupings:
            grouping.add_off_diagonal_product(values, product)
        return product

    def triangles(self, days: Floats) -> Triangles:
        order = np.argsort(days, axis=1)  # Sort once, so that all parts break ties alike.
        within = [_GroupTriangles(grouping, order) for grouping in self.groupings]
        return _Sum([self.common.in_order(order), *within])


@frozen(eq=False)
class _Sum:
    parts: list[Triangles]

    def earlier(self, values: Floats) -> Floats:
        return sum((part.earlier(values) for part in self.parts), np.zeros(values.shape))

    def later(self, values: Floats) -> Floats:
        return sum((part.later(values) for part in self.parts), np.zeros(values.shape))


class _RowsOfGroups:
    """A memory layout with a row of cells for each group, each row after a cell that stays 0.

    Rows of similar length form a block, so that one cumsum gives running sums within every group. A
    difference of two sums over the whole book would be simpler, but loses digits when times differ
    widely.
    """

    def __init__(self, sizes: Indices) -> None:
        self.blocks: list[tuple[int, int, int]] = []  # each one's first cell, rows and width
        first_cells, used = np.zeros_like(sizes), 0
        doublings = np.frexp(sizes)[1]
        for doubling in np.unique(doublings[sizes > 0]):
            members = np.flatnonzero(doublings == doubling)
            width = int(sizes[members].max()) + 1
            first_cells[members] = used + 1 + width * np.arange(len(members))
            if width > 2:  # A group of one bond needs no sum.
                self.blocks.append((used, len(members), width))
            used += width * len(members)
        self.length = used + 1  # so that a 0 follows the last row too
        # Each bond's cell, with the bonds sorted by group.
        self.cells = np.arange(sizes.sum()) + np.repeat(first_cells - sizes.cumsum() + sizes, sizes)


class _GroupTriangles:
    """Triangles within groups.

    Each row is sorted by time, so a bond's sum is in the cell beside it.
    """

    def __init__(self, grouping: Grouping, finishing: Indices) -> None:
        self._loadings, self._layout = grouping.loadings, grouping.layout
        plans = np.arange(len(finishing))[:, None]
        by_group = np.argsort(grouping.keys[finishing], axis=1, kind="stable")
        self._cells = np.empty_like(finishing)  # into a flattened (plans, cells) array
        self._cells[plans, finishing[plans, by_group]] = (
            self._layout.cells + plans * self._layout.length
        )

    def earlier(self, values: Floats) -> Floats:
        return self._running_sums(values, direction=1)

    def later(self, values: Floats) -> Floats:
        return self._running_sums(values, direction=-1)

    def _running_sums(self, values: Floats, direction: int) -> Floats:
        factors, plans = len(self._loadings), len(values)
        running = np.zeros((factors, plans * self._layout.length))
        for cells, loading in zip(running, self._loadings, strict=True):
            cells[self._cells] = loading * values
        by_plan = running.reshape(factors * plans, self._layout.length)
        for first, rows, width in self._layout.blocks:
            block = by_plan[:, first : first + rows * width].reshape(-1, rows, width)
            in_order = block[..., 1:][..., ::direction]
            np.cumsum(in_order, axis=-1, out=in_order)
        beside = running.take(self._cells - direction, axis=1)
        sums: Floats = np.einsum("kd,kpd->pd", self._loadings, beside)
        return sums
