"""One number as a user gives it, in a cell or after an option."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import numpy as np
from attrs import evolve, frozen

from liquidity import quantities
from liquidity.arrays import Floats
from liquidity.errors import InputError, Where
from liquidity.inputs.cells.grid import Cell, Formatted, cell_text, is_error
from liquidity.inputs.cells.spelling import (
    BASIS_POINTS,
    PERCENT,
    PLAIN,
    POINTS,
    THIRTY_SECONDS,
    WITH_THOUSANDS,
    DecimalMark,
    Spelling,
    Unit,
    price_in_fractions,
    spelling_of,
)
from liquidity.quantities import Quantity

_ABSURD_AMOUNT = 1e12
# With no unit, a price below 3 looks to be per 1 face, and a spread above 0.1 to be in points.
LEAST_PRICE, WIDEST_SPREAD = 3, 0.1
_GREATEST_PRICE = 500  # With no unit, a price above this looks to be per 1,000 face.


@frozen
class Number:
    value: float
    unit: Unit | None = None  # the unit that was applied
    is_stated: bool = False  # whether the cell itself gave the unit


def fits(unit: Unit, quantity: Quantity) -> bool:
    """Whether this quantity can be given in this unit."""
    if quantity.kind == "price":
        return unit in (PERCENT, POINTS, THIRTY_SECONDS)  # A price is a percentage of par.
    if unit is POINTS:
        return quantity is quantities.BID_ASK
    if quantity.kind == "amount":
        return unit.kind == "multiple"
    return quantity.kind in ("share", "ratio") and unit.kind == "fraction"


def read_number(
    cell: Cell, quantity: Quantity, where: Where, mark: DecimalMark | None, unit: Unit | None = None
) -> Number:
    """Read a cell's number, without checking its range.

    A unit in the cell overrides `unit`, which comes from the heading. With no `mark`, an ambiguous
    1,500 is refused, and 1.500 is read as 1.5.
    """
    is_price = quantity.kind == "price"
    if isinstance(cell, Formatted):
        if cell.cell_format.is_percent and fits(PERCENT, quantity):
            return Number(_shifted(cell, 2) if is_price else float(cell), PERCENT, True)
        # A format that shows millions explains a heading in millions, so do not scale again.
        return _in_unit(float(cell), quantity, where, None if cell.cell_format.is_scaled else unit)
    if isinstance(cell, float) or (mark != "comma" and PLAIN.fullmatch(cell)):
        return _in_unit(float(cell), quantity, where, unit)
    if mark == "point" and WITH_THOUSANDS.fullmatch(cell):  # a fast path for exports
        return _in_unit(float(cell.replace(",", "")), quantity, where, unit)
    if is_price and (fractions := price_in_fractions(cell)):
        return Number(*fractions, True)

    spelt = _spelling(cell, quantity, where)
    if mark is None and "," in spelt.digits and len(spelt.marks()) > 1:
        fault = f"is {cell!r}, whose comma could mark thousands or decimals"
        raise quantity.error(where, fault, "Leave out the comma, or use a point.")
    mark = mark or spelt.marks()[0]
    if (digits := spelt.value(mark)) is None:
        fault = f"is {cell!r}, which does not fit the decimal {mark} that is in use"
        raise quantity.error(where, fault, f"Use a decimal {mark}.")
    if spelt.unit:
        power = 0 if is_price else spelt.unit.power
        return Number(float(digits.scaleb(power)), spelt.unit, True)
    return _in_unit(float(digits), quantity, where, unit)


def _spelling(text: str, quantity: Quantity, where: Where) -> Spelling:
    if not text:
        raise quantity.error(where, "is blank")
    if is_error(text):
        raise quantity.error(where, f"is the error {text:.60}", "Mend that cell.")
    if not (spelt := spelling_of(text)):
        raise quantity.error(where, f"is {text!r:.60}, which is not a number")
    if quantity.kind == "bp" and spelt.unit is BASIS_POINTS:
        spelt = evolve(spelt, unit=None)  # The quantity is in basis points already.
    is_money = quantity.kind in ("amount", "price")
    if (spelt.unit and not fits(spelt.unit, quantity)) or (spelt.currency and not is_money):
        raise quantity.error(where, f"is {text!r}, whose unit does not fit")
    return spelt


def _in_unit(value: float, quantity: Quantity, where: Where, unit: Unit | None) -> Number:
    """Apply a heading's unit to a number, and refuse a number that does not suit it."""
    if unit is THIRTY_SECONDS and value % 1:
        raise quantity.error(where, f"is {value:g}, under a heading in 32nds", "Write it as 99-16.")
    if unit and unit.kind == "multiple" and abs(value) * 10.0**unit.power >= _ABSURD_AMOUNT:
        fault = f"is {value:,.0f}, which is too large to be in {unit.name}"
        raise quantity.error(where, fault, "Take the unit out of its heading.")
    if unit:
        return Number(value if quantity.kind == "price" else _shifted(value, unit.power), unit)
    if quantity.bare_below <= value < float("inf"):
        usual, digits = "bp" if quantity is quantities.BID_ASK else "%", cell_text(value)
        raise quantity.error(
            where,
            f"is {digits}, which would be {value:,.0%} {quantity.unit}",
            f"Type {digits}{usual} or {value / (100 if usual == '%' else 1e4):g}, or put "
            f"({usual}) in its heading; if it is meant, give the text '{value * 100:g}%.",
        )
    return Number(value)


def _shifted(value: float, power: int) -> float:
    """Multiply by a power of ten in decimal, so that 7% is exactly the float 0.07."""
    return float(Decimal(float.__repr__(value)).scaleb(power))


def parse_number(
    cell: Cell, quantity: Quantity, where: Where = "", mark: DecimalMark | None = None
) -> float:
    """Read and validate a single number, such as a setting's value."""
    number = read_number(cell.strip() if isinstance(cell, str) else cell, quantity, where, mark)
    if number.unit is POINTS and quantity is quantities.BID_ASK:
        raise quantity.error(where, "is in points", "Give it as a share of price, such as 20bp.")
    value = quantity.check(number.value, where)
    if not number.is_stated:
        require_plausible([value], quantity, where)
    return value


def require_plausible(bare: Sequence[float] | Floats, quantity: Quantity, where: Where) -> None:
    """Refuse numbers with no unit whose typical size shows that they are in another unit."""
    if not len(bare):
        return
    with np.errstate(over="ignore"):
        middle, many = float(np.median(bare)), "typically " if len(bare) > 1 else ""
    if quantity.kind == "price" and (np.max(bare) < LEAST_PRICE or middle > _GREATEST_PRICE):
        raise quantity.error(
            where,
            f"is {many}{middle:g}, which looks to be in another unit",
            "Give prices per 100 face: 98.5, not 0.985 or 985. If it is meant, give the text "
            f"'{middle:g}%.",
        )
    if quantity is quantities.BID_ASK and middle >= WIDEST_SPREAD:
        raise quantity.error(
            where,
            f"is {many}{middle:g}, which would be {middle:.0%} of the price",
            f"Type {middle:g}%, or put (%) or (points) in its heading; if it is meant, give the "
            f"text '{middle * 100:g}%.",
        )


def are_plain_numbers(cells: Sequence[Any], quantity: Quantity) -> bool:
    """Whether `parse_number` would leave every cell unchanged: a fast path for long ranges."""
    if set(map(type, cells)) != {float}:
        return False
    try:
        values = quantity.check_array(np.array(cells))
        for extreme in (values.min(), values.max()):
            parse_number(float(extreme), quantity)
    except InputError:
        return False
    return True


def as_typed(value: float, quantity: Quantity) -> float | str:
    """What to write in a cell so that it reads back as this value, and not as a wrong unit."""
    if quantity.kind == "price":
        return value if LEAST_PRICE <= value <= _GREATEST_PRICE else f"{Decimal(repr(value)):f}%"
    widest = WIDEST_SPREAD if quantity is quantities.BID_ASK else float("inf")
    is_plain = value < min(widest, quantity.bare_below)
    return value if is_plain else f"{Decimal(repr(value)).scaleb(2):f}%"
