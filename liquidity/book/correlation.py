"""The correlation of bonds' returns: one number, a matrix, or factor loadings."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np
from attrs import field, frozen

from liquidity.arrays import Floats, Indices, read_only, same_array
from liquidity.errors import Aside, InputError, Place, Use, Where, count_of, list_names, phrase
from liquidity.frames import NamedColumns, Tabular, numbered_columns
from liquidity.quantities import CORRELATION, LOADING, check_each
from liquidity.solver import (
    CorrelationOperator,
    DenseOperator,
    FactorOperator,
    GroupedOperator,
    Grouping,
)

DEFAULT_CORRELATION = 0.2  # the average in the paper's book
_ROUNDING = 1e-8  # the error that is allowed in a matrix that was computed


def check_loadings(values: Any, labels: Sequence[Where] = ()) -> Floats:
    """Valid loadings, a row per bond. `labels` name the rows in errors."""
    loadings = LOADING.check_array(values, labels)
    if loadings.ndim != 2 or not loadings.size:
        raise InputError(
            f"The loadings have shape {loadings.shape}",
            "Give a table with a row for each bond and a column for each factor.",
        )
    explained = np.einsum("dk,dk->d", loadings, loadings)
    excessive = np.flatnonzero(explained > 1 + _ROUNDING)
    if excessive.size:
        row = excessive[0]
        others = f". So do {count_of(excessive.size - 1, 'more row')}" if excessive.size > 1 else ""
        raise InputError(
            f"the squares of the loadings sum to {explained[row]:.10g}, which is past 1{others}",
            "Give each as the bond's correlation with the factor, not as a beta or a percentage.",
            labels[row] if labels else Place("Loadings", int(row) + 1),
        )
    return loadings


def group_numbers(labels: Any) -> Indices:
    if isinstance(labels, np.ndarray) and labels.dtype == np.intp and _are_numbered(labels):
        return read_only(labels.copy())
    try:
        numbers = np.unique(np.asarray(labels), return_inverse=True)[1]
    except (TypeError, ValueError):  # np.unique cannot sort them, as with None among names.
        remedy = "Give a name or a number for each bond, with none blank."
        raise InputError(f"groups is {labels!r:.60}", remedy) from None
    return read_only(numbers.astype(np.intp))


def _are_numbered(labels: Indices) -> bool:
    """Whether the labels already run from 0 with no gaps, so that they need no sorting."""
    if labels.ndim != 1 or not labels.size or labels.min() < 0 or labels.max() >= labels.size:
        return False
    return bool(np.bincount(labels).all())


def _as_table(values: Any) -> Floats:
    loadings = LOADING.check_array(values)
    return check_loadings(loadings[:, None] if loadings.ndim == 1 else loadings)


@frozen(repr=False)
class GroupFactors(Tabular):
    """Factors of which each group of bonds, such as each issuer, has its own.

    Attributes:
        groups: Each bond's, by name or by number. They are kept as numbers.
        loadings: One for each bond, or a row for each. Two bonds of one group, with 0.5 and 0.4,
            gain a correlation of 0.2.
    """

    groups: Indices = field(converter=group_numbers, eq=same_array, hash=False)
    loadings: Floats = field(converter=_as_table, eq=same_array, hash=False)

    def _headlines(self) -> dict[str, Any]:
        bonds, factors = self.loadings.shape
        return {"bonds": bonds, "groups": len(np.unique(self.groups)), "factors": factors}

    def _table(self) -> NamedColumns:
        bonds = range(len(self.groups))
        return [("bond", bonds), ("group", self.groups), *numbered_columns("factor", self.loadings)]


def _check_grouped(given: GroupFactors | Iterable[GroupFactors]) -> tuple[GroupFactors, ...]:
    example = "GroupFactors(issuers, loadings)"
    return check_each("grouped", given, GroupFactors, example)


@frozen(repr=False)
class FactorCorrelation(Tabular):
    """Correlation through independent factors. No bond-by-bond matrix is ever built from it.

    `loadings` has a row per bond, in the portfolio's order, and a column per factor. Two bonds'
    correlation is the dot product of their rows: [0.6, 0.3] and [0.5, 0] give 0.3. Each of
    `grouped` adds to the correlation of bonds that are in the same group.
    """

    loadings: Floats = field(converter=check_loadings, eq=same_array, hash=False)
    grouped: tuple[GroupFactors, ...] = field(default=(), converter=_check_grouped, kw_only=True)

    def __attrs_post_init__(self) -> None:
        count = len(self.loadings)
        if any(g.groups.shape != (count,) or len(g.loadings) != count for g in self.grouped):
            raise InputError(
                f"The groups are not of the {count_of(count, 'bond')} that have loadings",
                "Give a group and a loading for each bond, in the same order.",
            )
        if self.grouped:
            check_loadings(np.hstack([self.loadings, *(each.loadings for each in self.grouped)]))

    def _headlines(self) -> dict[str, Any]:
        bonds, factors = self.loadings.shape
        return {"bonds": bonds, "factors": factors, "grouped": self.grouped}

    def _table(self) -> NamedColumns:
        table = numbered_columns("factor", self.loadings)
        for number, each in enumerate(self.grouped, start=1):
            table.append((f"group{number}", each.groups))
            table += numbered_columns(f"group{number}_factor", each.loadings)
        return [("bond", range(len(self.loadings))), *table]


Correlation: TypeAlias = float | Floats | FactorCorrelation


def check_correlation(value: Any, ids: Sequence[str]) -> Correlation:
    """A valid correlation among these bonds, or an InputError."""
    if isinstance(value, FactorCorrelation):
        if len(value.loadings) != len(ids):
            raise InputError(
                f"There are loadings for {count_of(len(value.loadings), 'bond')}, but the "
                f"portfolio has {len(ids):,}",
                "Give one row for each bond, in the same order.",
            )
        return value
    numbers = CORRELATION.check_array(value, [f"Correlation of {name}" for name in ids])
    if numbers.ndim == 0:
        return _check_constant(float(numbers), len(ids))
    return _check_matrix(numbers, ids)


def as_operator(correlation: Correlation, bonds: int) -> CorrelationOperator:
    if isinstance(correlation, FactorCorrelation):
        common = FactorOperator(correlation.loadings.T)
        groupings = tuple(Grouping(each.groups, each.loadings.T) for each in correlation.grouped)
        return GroupedOperator(common, groupings) if groupings else common
    if isinstance(correlation, np.ndarray):
        return DenseOperator(correlation)
    loadings = np.full((1, bonds), math.sqrt(abs(correlation)))
    return FactorOperator(loadings, sign=math.copysign(1, correlation))


def _check_constant(value: float, bonds: int) -> float:
    if abs(value) > 1:
        raise InputError(f"correlation is {value:.12g}, which is impossible", CORRELATION.remedy)
    least = -1 / max(bonds - 1, 1)
    if value < least * (1 + _ROUNDING):
        raise InputError(
            f"correlation is {value:.12g}, which is impossible for every pair of {bonds:,} bonds: "
            "some portfolio would have a negative variance",
            f"Give at least -1/{bonds - 1} (about {least:.4g}), or a matrix.",
        )
    return value


def _check_matrix(matrix: Floats, ids: Sequence[str]) -> Floats:
    symmetric = check_entries(matrix, ids)
    if not is_semidefinite(symmetric):
        raise _indefinite(matrix, ids)
    return read_only(symmetric)


def check_entries(matrix: Floats, ids: Sequence[str]) -> Floats:
    """Check the matrix's shape, diagonal, range and symmetry. Returns a symmetric copy."""
    if matrix.shape != (len(ids), len(ids)):
        raise InputError(
            f"The correlation matrix has shape {matrix.shape}, but the portfolio has "
            f"{count_of(len(ids), 'bond')}",
            "Give a row and a column for each bond, one number for all pairs, or "
            "FactorCorrelation(loadings).",
        )
    for i in np.flatnonzero(np.abs(matrix.diagonal() - 1) > _ROUNDING)[:1]:
        raise InputError(
            f"The correlation of {ids[i]} with itself is {matrix[i, i]:.12g}, but must be 1",
            "Give correlations as fractions, not percentages or covariances.",
        )
    for i, j in np.argwhere(np.abs(matrix) > 1 + _ROUNDING)[:1]:
        raise InputError(
            f"The correlation of {ids[i]} with {ids[j]} is {matrix[i, j]:.12g}, which is "
            "impossible",
            CORRELATION.remedy,
        )
    for i, j in np.argwhere(np.abs(matrix - matrix.T) > _ROUNDING)[:1]:
        raise InputError(
            f"The correlation matrix is not symmetric: {ids[i]} with {ids[j]} is "
            f"{matrix[i, j]:.12g}, but {ids[j]} with {ids[i]} is {matrix[j, i]:.12g}",
            "Make the two equal.",
        )
    symmetric = (matrix + matrix.T) / 2
    np.fill_diagonal(symmetric, 1)
    return symmetric


def is_semidefinite(matrix: Floats) -> bool:
    padded = matrix.copy()
    np.fill_diagonal(padded, 1 + _ROUNDING)  # so that a singular matrix passes
    try:
        np.linalg.cholesky(padded)
    except np.linalg.LinAlgError:
        return False
    return True


def _indefinite(matrix: Floats, ids: Sequence[str]) -> InputError:
    from scipy.linalg import eigh  # slow to import, and needed only here

    values, vectors = eigh(matrix, subset_by_index=(0, 0))
    weights = np.abs(vectors[:, 0])
    involved = [ids[i] for i in np.argsort(-weights) if weights[i] >= weights.max() / 2]
    return InputError(
        "The correlation matrix is not positive semidefinite: its smallest eigenvalue is "
        f"{values[0]:.3g}, so some portfolio would have a negative variance",
        phrase(
            "{}To use the nearest valid matrix, give {}.",
            Aside(
                f"Check the correlations among {list_names(involved)}, or estimate all pairs "
                "from the same days. "
            ),
            Use("repair_correlation", True),
        ),
    )
