"""Many bonds as one record of columns, from which `Bond`s are built only when they are wanted."""

import math
from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from attrs import evolve, frozen

from liquidity import quantities
from liquidity.arrays import Floats, Mask, read_only, records
from liquidity.book.bond import Bond, BondArrays

_OF_MARKET = {
    "adv": quantities.ADV,
    "volatility": quantities.VOLATILITY,
    "price": quantities.PRICE,
    "bid_ask": quantities.BID_ASK,
    "fire_sale": quantities.FIRE_SALE,
    "alpha_multiple": quantities.ALPHA_MULTIPLE,
}


@frozen(eq=False, kw_only=True, repr=False)
class BondColumns(BondArrays):
    """Every attribute of `Bond`, as a column. `mark` is NaN for a bond that is not a derivative.

    `originals` are the bonds themselves if any is of a user's subclass, whose fields must be kept.
    """

    days_per_year: Floats
    mark: Floats
    fire_sale: Floats
    estimated: tuple[tuple[str, ...], ...]
    originals: tuple[Bond, ...]

    @classmethod
    def of(cls, bonds: Sequence[Bond]) -> Self:
        numbers = (*_OF_MARKET, "daily_volatility", "half_spread", "days_per_year", "mark")
        return cls(
            id=read_only(np.array([bond.id for bond in bonds], dtype=np.str_)),
            estimated=tuple(bond.estimated for bond in bonds),
            originals=() if all(type(bond) is Bond for bond in bonds) else tuple(bonds),
            **{
                name: read_only(np.array([getattr(bond, name) for bond in bonds], np.float64))
                for name in numbers
            },
        )

    @property
    def is_derivative(self) -> Mask:
        return ~np.isnan(self.mark)

    @property
    def unit_values(self) -> Floats:
        """The value of 100 of each bond's face: its price, or a derivative's mark."""
        return np.where(self.is_derivative, self.mark, self.price)

    def fire_sale_discounts(self, faces: Floats) -> Floats:
        """Each position's fire-sale discount, in currency per unit of face. A short has none."""
        return np.where(faces > 0, self.fire_sale * self.price / 100, 0.0)

    def is_estimated(self, name: str) -> Mask:
        return np.array([name in names for names in self.estimated], dtype=bool)

    def changed(self, **columns: Floats) -> Self:
        """A copy with new columns, such as adv or price, checked as `Bond` checks them."""
        for name in (name for name in _OF_MARKET if name in columns):
            for row in np.flatnonzero(_OF_MARKET[name].is_invalid(columns[name]))[:1]:
                _OF_MARKET[name].check(columns[name][row], f"Bond {self.id[row]}")
        new: dict[str, Any] = {name: getattr(self, name) for name in _OF_MARKET} | columns
        new["daily_volatility"] = new["volatility"] / np.sqrt(self.days_per_year)
        new["half_spread"] = new["price"] / 100 * new["bid_ask"] / 2
        new = {name: read_only(column) for name, column in new.items()}
        return evolve(self, **new)

    def as_bonds(self, ids: Sequence[str]) -> tuple[Bond, ...]:
        """Build the `Bond`s. `ids` is passed in because numpy's text drops a trailing NUL."""
        bonds = records(
            Bond,
            id=ids,
            mark=[None if math.isnan(mark) else mark for mark in self.mark.tolist()],
            **{name: getattr(self, name) for name in (*_OF_MARKET, "days_per_year", "estimated")},
        )
        if not self.originals:
            return bonds
        return tuple(
            evolve(original, **{name: getattr(bond, name) for name in (*_OF_MARKET, "mark")})
            for original, bond in zip(self.originals, bonds, strict=True)
        )
