"""A long/short book of bonds."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence, Set
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from attrs import field, fields_dict, frozen
from numpy.typing import ArrayLike

from liquidity.arrays import Floats, same_array, with_slots
from liquidity.book.bond import Bond
from liquidity.book.columns import BondColumns
from liquidity.book.correlation import Correlation, FactorCorrelation, check_correlation
from liquidity.errors import InputError, as_notes, count_of, list_names
from liquidity.frames import NamedColumns, Tabular, named_columns
from liquidity.quantities import DEADLINE, FACE, check_type


def _same_correlation(correlation: Correlation | None) -> object:
    return correlation.tobytes() if isinstance(correlation, np.ndarray) else correlation


@frozen(init=False, repr=False)
class Portfolio(Tabular):
    """Positions in bonds, and how the bonds move together. Everything is in the order of `bonds`.

    Attributes:
        bonds: Each with an id of its own.
        faces: In currency; negative is short.
        correlation: Of returns: one number for every pair, a square matrix, or a
            FactorCorrelation. With None, plans use 0.2 and say so in their notes.
        deadlines: Each position's own deadline in trading days, or None where it has none.
        notes: Remarks on the inputs, which every plan repeats.
    """

    bonds: tuple[Bond, ...]
    faces: Floats = field(eq=same_array, hash=False)
    correlation: Correlation | None = field(eq=_same_correlation, hash=False)
    deadlines: tuple[float | None, ...]
    notes: tuple[str, ...]

    def __init__(
        self,
        bonds: Iterable[Bond],
        faces: ArrayLike,
        correlation: ArrayLike | FactorCorrelation | None = None,
        *,
        deadlines: Iterable[float | None] | None = None,
        notes: Iterable[str] = (),
    ) -> None:
        bonds = _check_bonds(bonds)
        ids = [bond.id for bond in bonds]
        _refuse_other_order("correlation", correlation, ids)
        if deadlines is None:
            deadlines = [None] * len(ids)
        self.__attrs_init__(
            bonds,
            FACE.check_array(one_per_bond("faces", faces, ids), [f"Bond {name}" for name in ids]),
            None if correlation is None else check_correlation(correlation, ids),
            tuple(
                None if deadline is None else DEADLINE.check(deadline, f"Bond {name}")
                for name, deadline in zip(
                    ids, one_per_bond("deadlines", deadlines, ids), strict=True
                )
            ),
            as_notes([notes] if isinstance(notes, str) else notes),
        )

    @cached_property
    def ids(self) -> tuple[str, ...]:
        """The bonds' ids."""
        return tuple(bond.id for bond in self.bonds)

    @cached_property
    def _columns(self) -> BondColumns:
        return BondColumns.of(self.bonds)

    if not TYPE_CHECKING:  # A type checker that saw __getattr__ would allow any attribute.

        def __getattr__(self, name):
            """Build `bonds` on first use: a portfolio from `unchecked_copy` holds only columns."""
            if name != "bonds":
                raise AttributeError(f"'Portfolio' object has no attribute {name!r}")
            object.__setattr__(self, name, self._columns.as_bonds(self.ids))
            return self.bonds

    @property
    def _values(self) -> Floats:
        return self.faces * self._columns.unit_values / 100

    def _headlines(self) -> dict[str, Any]:
        values = self._values
        correlation: object = self.correlation
        if isinstance(correlation, FactorCorrelation | np.ndarray):
            correlation = "matrix" if isinstance(correlation, np.ndarray) else "factors"
        return {
            "bonds": len(values),
            "longs": float(values[values > 0].sum()),
            "shorts": abs(float(values[values < 0].sum())),
            "correlation": correlation,
        }

    def _table(self) -> NamedColumns:
        return [
            ("id", self.ids),
            ("face", self.faces),
            ("market_value", self._values),
            *named_columns(self._columns, "price", "adv", "volatility", "bid_ask"),
            ("deadline", np.array(self.deadlines, np.float64)),
        ]


def check_portfolio(value: object) -> Portfolio:
    return check_type("portfolio", value, Portfolio, "Portfolio(bonds, faces)")


def columns_of(portfolio: Portfolio) -> BondColumns:
    return portfolio._columns


def unchecked_copy(
    portfolio: Portfolio, columns: BondColumns | None = None, **changes: Any
) -> Portfolio:
    """A copy with other bond `columns` or other fields.

    Unlike `evolve`, it skips the checks, which are slow for a correlation matrix.
    """
    kept = {name: getattr(portfolio, name) for name in fields_dict(Portfolio) if name != "bonds"}
    kept |= {"ids": portfolio.ids, "_columns": columns or portfolio._columns}
    return with_slots(Portfolio, kept | changes)


def with_correlation(portfolio: Portfolio, correlation: float) -> Portfolio:
    return unchecked_copy(portfolio, correlation=check_correlation(correlation, portfolio.ids))


def one_per_bond(name: str, values: Any, ids: Sequence[str]) -> list[Any]:
    """The values as a list, if there is one for each bond, in order."""
    remedy = "Give a list with one number for each bond, in the bonds' order."
    if isinstance(values, str | Mapping | Set) or not np.iterable(values):
        raise InputError(f"{name} is {values!r:.60}", remedy)
    _refuse_other_order(name, values, ids)
    listed = list(values)
    if len(listed) != len(ids):
        counts = f"{count_of(len(listed), 'value')} for {count_of(len(ids), 'bond')}"
        raise InputError(f"{name} has {counts}", remedy)
    if any(issubclass(kind, list | tuple | np.ndarray) for kind in set(map(type, listed))):
        raise InputError(f"{name} is a table", remedy)
    return listed


def _check_bonds(bonds: Iterable[Bond]) -> tuple[Bond, ...]:
    if isinstance(bonds, Set) or not np.iterable(bonds):
        raise InputError(f"bonds is {bonds!r:.60}", "Give a list of Bond objects.")
    checked = tuple(
        check_type(f"Bond number {number}", bond, Bond, "Bond(id, adv, volatility)")
        for number, bond in enumerate(bonds, start=1)
    )
    if not checked:
        raise InputError("The portfolio is empty", "Give at least one bond.")
    repeated = [name for name, count in Counter(bond.id for bond in checked).items() if count > 1]
    if repeated:
        raise InputError(
            f"More than one bond has the id {list_names(repeated)}",
            "Add lots of one bond together, and give different bonds different ids.",
        )
    return checked


def _refuse_other_order(name: str, values: object, ids: Sequence[str]) -> None:
    """Refuse a pandas object whose labels are the bonds' ids in another order.

    Its values are read by position, so they would go to the wrong bonds.
    """
    for axis in getattr(values, "axes", ()):
        labels = [str(label) for label in axis]
        is_unlabelled = labels == [str(number) for number in range(len(labels))]
        if labels != list(ids) and not is_unlabelled and set(labels) & set(ids):
            raise InputError(
                f"{name} is labelled {list_names(labels)}, but the bonds are {list_names(ids)}",
                "Reindex it to the bonds' ids, in their order.",
            )
