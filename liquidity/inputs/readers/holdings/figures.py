"""Read a table's figures leniently, as evidence. A bad cell is refused later, if it is used."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import TypeAlias

from liquidity.errors import InputError
from liquidity.inputs.cells import (
    NUMERIC,
    PLAIN,
    WITH_THOUSANDS,
    Cell,
    Column,
    DecimalMark,
    Row,
    Unit,
    read_number,
)
from liquidity.quantities import MARKET_VALUE, Quantity

Amounts: TypeAlias = list[float | None]

_SHARES = ("weight", "coupon", "annual_yield")  # Their unit is inferred from their size.
_A_SHARE = Quantity("share", "", "share")
_VAST = 1e30
# The range of value over face times price: accrued interest raises it, and rounding can lower it.
LEAST_RATIO, MOST_RATIO = 0.97, 1.1
MATERIAL = 0.02  # the share of gross value above which a discrepancy matters


def amount_in(
    cell: Cell, mark: DecimalMark, meaning: str = "", unit: Unit | None = None
) -> float | None:
    """A cell's number, scaled by any unit such as thousands; None if it holds no number."""
    number = None
    if type(cell) is float:
        number = cell
    elif cell == "":
        return None
    elif (
        type(cell) is str
        and mark == "point"
        and (PLAIN.fullmatch(cell) or WITH_THOUSANDS.fullmatch(cell))
    ):
        number = float(cell.replace(",", ""))
    else:
        quantity = _A_SHARE if meaning in _SHARES else NUMERIC.get(meaning, MARKET_VALUE)
        with suppress(InputError):
            number, unit = read_number(cell, quantity, "", mark, unit).value, None
    if number and unit and unit.kind == "multiple":
        number *= 10.0**unit.power
    return number if number == 0 or (number and 1 / _VAST < abs(number) < _VAST) else None


def amounts(rows: Sequence[Row], column: Column | None, mark: DecimalMark) -> Amounts:
    if column is None:
        return [None] * len(rows)
    unit = None if column.meaning in _SHARES else column.unit
    return [amount_in(row.at(column.place), mark, column.meaning, unit) for row in rows]


def is_near_one(ratio: float) -> bool:
    """Whether value over face times price is near enough to 1."""
    return LEAST_RATIO < ratio < MOST_RATIO


def nearest_power(ratio: float) -> int:
    """The power of ten nearest to a ratio, allowing for low prices: 0.15 to 1.5 gives 0."""
    return math.floor(math.log10(abs(ratio) / 0.15))
