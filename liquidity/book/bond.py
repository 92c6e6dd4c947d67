"""A bond and the market that it trades in."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from attrs import Factory, field, fields_dict, frozen
from numpy.typing import NDArray

from liquidity import quantities
from liquidity.arrays import Floats, Indices, read_only
from liquidity.errors import InputError
from liquidity.frames import (
    NamedColumns,
    Tabular,
    named_columns,
)
from liquidity.quantities import Valid, optional

DEFAULT_PRICE = 100.0
DEFAULT_BID_ASK = 0.002
DEFAULT_DAYS_PER_YEAR = 252.0


def check_id(value: str) -> str:
    if not isinstance(value, str) or not value.strip():
        raise InputError(f"A bond's id is {value!r}", "Give some text, such as its ISIN.")
    return str(value)


@frozen
class Bond:
    """What the model needs to know of one bond.

    Attributes:
        id: Text that names it, such as an ISIN.
        adv: Average daily volume, in face per trading day.
        volatility: Of returns, per year: 0.07 is 7%.
        price: Per 100 face: at 141.49, a face of 1,000 is worth 1,414.90.
        bid_ask: The full spread, as a fraction of price: 0.002 is 20 bp.
        days_per_year: The trading days by which `volatility` was annualised.
        mark: Only for a derivative: its value per 100 of face, which may be 0 or negative. Its
            face is then its notional, and `price` scales only its risk and its cost.
        estimated: The names of those of its inputs that a model estimated, such as ("adv",).
        fire_sale: A further discount on a long that is sold, as a share of its price.
        alpha_multiple: Its own alpha, over the impact model's: 2 is a book twice as deep.
    """

    id: str = field(converter=check_id)
    adv: float = field(validator=Valid(quantities.ADV))
    volatility: float = field(validator=Valid(quantities.VOLATILITY))
    price: float = field(default=DEFAULT_PRICE, validator=Valid(quantities.PRICE))
    bid_ask: float = field(default=DEFAULT_BID_ASK, validator=Valid(quantities.BID_ASK))
    days_per_year: float = field(
        default=DEFAULT_DAYS_PER_YEAR, validator=Valid(quantities.DAYS_PER_YEAR), kw_only=True
    )
    mark: float | None = optional(quantities.MARK)
    estimated: tuple[str, ...] = field(default=(), kw_only=True)
    fire_sale: float = field(
        default=0.0, validator=Valid(quantities.FIRE_SALE), repr=False, kw_only=True
    )
    alpha_multiple: float = field(
        default=1.0, validator=Valid(quantities.ALPHA_MULTIPLE), repr=False, kw_only=True
    )

    @property
    def daily_volatility(self) -> float:
        """The volatility of returns per trading day: 7% a year is 0.0044."""
        return self.volatility / math.sqrt(self.days_per_year)

    @property
    def half_spread(self) -> float:
        """The least cost of trading a unit of face, in currency: 20 bp at par gives 0.001."""
        return self.price / 100 * self.bid_ask / 2


@frozen(eq=False, kw_only=True, repr=False)
class BondArrays(Tabular):
    """Many bonds as an impact model sees them: Bond's attributes, each as an array."""

    id: NDArray[np.str_]
    adv: Floats
    volatility: Floats
    price: Floats
    bid_ask: Floats
    daily_volatility: Floats
    half_spread: Floats
    alpha_multiple: Floats = Factory(lambda bonds: np.ones(np.shape(bonds.adv)), takes_self=True)

    def _headlines(self) -> dict[str, Any]:
        return {"bonds": len(self.id)}

    def _table(self) -> NamedColumns:
        return named_columns(self, *fields_dict(BondArrays))


def unit_values(bonds: Sequence[Bond]) -> Floats:
    """The value of 100 of each bond's face: its price, or a derivative's mark."""
    return np.array([bond.price if bond.mark is None else bond.mark for bond in bonds])


def take(bonds: BondArrays, rows: Indices) -> BondArrays:
    return BondArrays(**{n: read_only(getattr(bonds, n)[rows]) for n in fields_dict(BondArrays)})
