"""Guess the unit of faces and values, where no heading gives it."""

import math

from attrs import evolve

from liquidity.errors import Note, Use, phrase
from liquidity.inputs.cells import FORCED, HOLDINGS, describe, titles_with_units
from liquidity.inputs.readers.holdings.apply import amounts
from liquidity.inputs.readers.holdings.apply.amounts import may_be_a_count, unit_name
from liquidity.inputs.readers.holdings.classes import names_bonds
from liquidity.inputs.readers.holdings.currency import by_currency, middle_ratio
from liquidity.inputs.readers.holdings.figures import is_near_one, nearest_power
from liquidity.inputs.readers.holdings.header import no_faces
from liquidity.inputs.readers.holdings.layout import Layout
from liquidity.inputs.readers.holdings.lines import Ledger, Line, total_value
from liquidity.inputs.readers.holdings.reconcile.stated import stated_in

_FUND_POWERS = (3, 5, 6, 7, 9)  # thousands, lakhs, millions, crores and billions


def with_value_unit(ledger: Ledger) -> Layout:
    """Detect market values that are in thousands, lakhs or the like."""
    column, bonds = ledger.table.columns.get("market_value"), ledger.bonds
    groups = by_currency(line for line in bonds if line.rate in (None, 1)).values()
    if not column or not (ratios := [ratio for lines in groups if (ratio := middle_ratio(lines))]):
        return ledger.layout
    power, source = -max(map(nearest_power, ratios)), "its figures show"
    stated = _power_in_titles(ledger) if power and not column.unit else 0
    if stated and may_be_a_count(ledger):
        power, source = stated, "a title says"
    elif power < 3 or (
        any(line.price for line in bonds) and not is_near_one(max(ratios) * 10**power)
    ):
        return ledger.layout
    remark = Note(
        f"{column.heading!r} is in {unit_name(power)}, as {source}", code="market_values_scaled"
    )
    return evolve(ledger.layout, value_power=power).noting(Note.on_book(remark))


def _power_in_titles(ledger: Ledger) -> int:
    titles = [] if ledger.layout.is_net_assets_unit_wrong else titles_with_units(ledger.titles)
    texts = (word for text in titles for word in text.split())
    units = (describe(0, word, {}).unit for word in texts if len(word) > 2)
    return next((unit.power for unit in units if unit and unit.kind == "multiple"), 0)


def with_face_unit(ledger: Ledger) -> Layout:
    """Detect faces that are all in one unit, such as thousands, or that are counts of bonds."""
    if not (powers := amounts.powers_of(ledger.bonds)):
        return ledger.layout
    power = amounts.common_power(powers, len(ledger.bonds))
    if power and (not may_be_a_count(ledger) or ledger.table.columns["face"].rank == FORCED):
        return evolve(ledger.layout, face_power=power)
    return evolve(ledger.layout, are_faces_counted=True)


def with_faces_at_par(ledger: Ledger, has_a_price: bool) -> Layout:
    """With no face or price, take values as faces at par, if the rows are clearly bonds."""
    table, bonds = ledger.table, ledger.bonds
    # A fund with no bonds leaves its column of faces blank.
    is_blank = not all(map(table.has_values, table.passed_over("face", HOLDINGS)))
    if has_a_price or is_blank or {"face", "price"} & table.columns.keys():
        return ledger.layout
    sectors = [column for column in ledger.layout.terms if column.meaning == "sector"]

    def is_plain(line: Line) -> bool:
        is_named = any(names_bonds(line.row.text(column.place)) for column in sectors)
        return is_named or line.is_of_stated_class or ledger.has_bond_terms(line)

    if sum(map(is_plain, bonds)) >= 0.8 * len(bonds):
        return evolve(ledger.layout, are_faces_at_par=True)
    remedy = phrase(
        "If the rows are bonds, to take each face from {} at par, give {}; or name the column: {}.",
        repr(table.columns["market_value"].heading),
        Use("assume_price", "100"),
        Use("column_face", "HEADING"),
    )
    raise no_faces(table.grid, remedy)


def with_fund_unit(ledger: Ledger) -> Layout:
    """Detect a unit shared by faces and values, which only the fund's stated size reveals."""
    name, size = next(iter(stated_in(ledger).sizes.items()), ("", 0))
    times = size / total if size and (total := total_value(ledger.holdings)) > 0 else 0
    power = round(math.log10(times)) if times > 0 else 0
    if power not in _FUND_POWERS or not 0.8 < times / 10**power < 1.2:
        return ledger.layout
    said = f"Faces and values are in {unit_name(power)}, as {name} show"
    note = Note.on_book(Note.warning(said, code="faces_and_values_scaled"))
    return evolve(ledger.layout, fund_power=power).noting(note)
