"""Scale faces and values by the units that a layout gives them."""

import math
from collections.abc import Mapping, Sequence
from statistics import median

from liquidity.errors import Note
from liquidity.inputs.cells import FORCED, UNITS, unaccented, word_file
from liquidity.inputs.readers.holdings.classes import BOND
from liquidity.inputs.readers.holdings.figures import is_near_one, nearest_power
from liquidity.inputs.readers.holdings.lines import PER_SHARE, Ledger, Line

_UNIT_NAMES = {unit.power: unit.name for unit in UNITS.values() if unit.kind == "multiple"}
_COUNTS, _LINKED = map(word_file("rows").words, ("counts", "linked"))
_MOST_WITH_NO_PRICE = 2.5  # value over face
_PRICES_PER_100, _NEAR_PAR = (3, 150), (50, 130)
_PER_BOND = Note(
    "The price is of one bond, so it is put per 100 of face", code="price_per_bond_converted"
)
_UNINDEXED = Note(
    "These are linked to an index, which their quoted price leaves out",
    code="linker_price_unindexed",
)


def unit_name(power: int) -> str:
    return _UNIT_NAMES.get(power, f"units of {10**power:,}")


def with_values_scaled(ledger: Ledger) -> Ledger:
    if not (power := ledger.layout.value_power):
        return ledger
    return ledger.with_lines(
        line.but(value=line.value and line.value * 10.0**power) for line in ledger.lines
    )


def with_fund_scaled(ledger: Ledger) -> Ledger:
    if (times := 10.0**ledger.layout.fund_power) == 1:
        return ledger
    return ledger.with_lines(
        line.but(multiple=line.multiple * times, value=line.value and line.value * times)
        for line in ledger.lines
    )


def may_be_a_count(ledger: Ledger) -> bool:
    """Whether the face's heading, such as "Quantity", could mean a number of bonds or shares."""
    column = ledger.table.columns.get("face")
    return bool(column and _COUNTS.search(unaccented(column.heading)))


def powers_of(bonds: Sequence[Line]) -> dict[Line, int]:
    """For each bond whose value is 10, 100 or more times face times price: that power of ten."""
    far = {line: ratio for line in bonds if (ratio := line.value_ratio or 0) >= _MOST_WITH_NO_PRICE}
    powers = {line: nearest_power(ratio) for line, ratio in far.items()}
    return {
        line: power
        for line, power in powers.items()
        if not line.price or is_near_one(far[line] / 10.0**power)
    }


def common_power(powers: Mapping[Line, int], count: int) -> int:
    """The power of ten that fits over 90% of `count` bonds, or else 0."""
    middle = int(median(powers.values())) if powers else 0
    served = sum(0.3 < (line.value_ratio or 0) / 10.0**middle < 1.5 for line in powers)
    return middle if served > 0.9 * count else 0


def with_faces_scaled(ledger: Ledger) -> Ledger:
    """Multiply the faces by their unit or denomination, and by any pool's factor."""
    layout, column = ledger.layout, ledger.table.columns.get("face")
    if column is None:
        return ledger
    scaled: Mapping[Line, Line] = {}
    if layout.are_faces_counted:
        scaled = _counted(ledger, column.heading, may_be_a_count(ledger) and column.rank != FORCED)
    elif layout.face_power:
        # A few faces may have been typed in full, among the rest in thousands.
        in_full = {line for line in ledger.bonds if is_near_one(line.value_ratio or 0)}
        in_full = in_full if 2 * len(in_full) < len(ledger.bonds) else set()
        in_unit = (line for line in ledger.bonds if line.face and line not in in_full)
        scaled = {line: _multiplied(line, layout.face_power, column.heading) for line in in_unit}
    lines = [scaled.get(line, line) for line in ledger.lines]
    factors = zip(lines, ledger.amounts(lines, "factor"), strict=True)
    return ledger.with_lines(
        _with_mismatch_explained(ledger, line, factor) if line.kind == BOND else line
        for line, factor in factors
    )


def _counted(ledger: Ledger, heading: str, is_a_count: bool) -> dict[Line, Line]:
    """Turn counts into faces row by row, as denominations differ and some rows are shares."""
    powers, changed = powers_of(ledger.bonds), {}
    is_usual = len(powers) > len(ledger.bonds) / 2
    is_uniform = bool(common_power(powers, len(ledger.bonds)))
    for line, power in powers.items():
        # A share's value is count times price, which looks like a bond of denomination 100.
        if line.price:
            may_be_shares = power == 2 and (is_a_count or not is_uniform)
        else:
            may_be_shares = not is_uniform or (is_a_count and power < 3)
        is_bond = ledger.has_bond_terms(line) or (line.is_of_stated_class and is_usual)
        if is_bond or not may_be_shares:
            changed[line] = _multiplied(line, power, heading)
        elif line.price or is_a_count:
            changed[line] = line.but(kind=PER_SHARE)
    return changed


def _multiplied(line: Line, power: int, heading: str) -> Line:
    """Multiply a line's face by a power of ten, with a remark that says why."""
    if line.price and not _PRICES_PER_100[0] < line.price < _PRICES_PER_100[1] and power == 2:
        power, line = power + nearest_power(line.price / 100), line.without_price(_PER_BOND)
    unit = unit_name(power) if power in (2, 3, 6) else f"units of {10**power:,}"  # never lakhs
    remark = Note(f"{heading!r} is in {unit}, as value and price show", code="faces_scaled")
    if not line.price:
        assumed = f"{heading!r} is taken to be in {unit}, which puts the price nearest to par"
        remark = Note.warning(assumed, code="face_unit_assumed")
    return line.but(remark, multiple=line.multiple * 10.0**power) if power else line


def _with_mismatch_explained(ledger: Ledger, line: Line, factor: float | None) -> Line:
    """Where value is not face times price, apply a pool factor or inflation that explains it."""
    if not line.price or not (ratio := line.value_ratio) or abs(math.log(ratio)) < 0.05:
        return line
    if factor and factor != 1 and is_near_one(ratio / factor):
        remark = f"Face is multiplied by {ledger.layout.columns_of('factor')[0].heading!r}"
        return line.but(Note(remark, code="pool_factor_applied"), multiple=line.multiple * factor)
    if 1 < ratio < _MOST_WITH_NO_PRICE and _LINKED.search(" ".join(map(str, line.row.cells))):
        return line.without_price(_UNINDEXED)
    return line


def with_faces_derived(ledger: Ledger, assumed_price: float | None) -> Ledger:
    """Derive the face from value and price, for bonds that give none."""
    bonds = [line for line in ledger.bonds if line.face is None and line.value]
    shares, derived = _priced_as_shares(ledger, bonds), {}
    for line in (line for line in bonds if not ledger.text(line, "face")):
        if line in shares:
            derived[line] = line.but(kind=PER_SHARE)
        elif (price := line.price or assumed_price) and price > 0:
            quoted = "price, so it includes any accrued interest"
            how = quoted if line.price else f"an assumed price of {price:g}"
            remark = Note.warning(f"Face is market value over {how}", code="face_from_market_value")
            face = 100 * (line.value or 0) / price / line.to_base
            derived[line] = line.but(remark, face=face, multiple=1, is_face_derived=True)
    return ledger.replacing(derived)


def _priced_as_shares(ledger: Ledger, lines: Sequence[Line]) -> set[Line]:
    """The lines with no face that look like shares: no class or terms, and an unusual price."""
    prices = {line: line.price for line in lines if line.price}
    bare = {line for line in prices if not (line.is_of_stated_class or ledger.has_bond_terms(line))}
    if sum(_NEAR_PAR[0] < price < _NEAR_PAR[1] for price in prices.values()) <= 0.8 * len(prices):
        return bare
    if 2 * sum(map(ledger.has_bond_terms, lines)) <= len(lines):
        return set()
    return {line for line in bare if not line.label.codes and abs(prices[line] - 100) > 20}
