"""Net the rows of positions into holdings. Unlike in the guesses, a bad cell here is refused."""

from collections.abc import Hashable, Sequence

from liquidity.book import DEFAULT_PRICE
from liquidity.errors import InputError, Note, Phrase, Place, Problem, Problems, Use, phrase
from liquidity.inputs.cells import NUMERIC, NumberReader, Row, Table
from liquidity.inputs.readers.holdings.classes import BOND
from liquidity.inputs.readers.holdings.currency import Currencies
from liquidity.inputs.readers.holdings.lines import UNREADABLE, Ledger, Line
from liquidity.inputs.readers.holdings.lots import Holding, identify, net, require_distinct_ids
from liquidity.inputs.readers.holdings.market_columns import Columns, Remarks
from liquidity.inputs.readers.holdings.reconcile.values import mismatch_remark
from liquidity.inputs.readers.holdings.sides import signed_faces


def netted(
    ledger: Ledger, currencies: Currencies, days_per_year: float
) -> tuple[dict[Hashable, Holding], Remarks, list[Problem]]:
    """The holdings by key, the remarks on them, and the problems with their cells."""
    table, remarks, problems = ledger.table, Remarks(), Problems()
    bonds = [line for line in ledger.positions if table.require_in_line(line.row, problems)]
    for line in ledger.holdings:  # A stray separator can also make a bond look like no bond.
        is_too_long = len(line.row.cells) > len(table.header.cells)
        if is_too_long and not (line.is_position or line.kind == UNREADABLE):
            table.require_in_line(line.row, problems)
    numbers = NumberReader(table.grid, ledger.layout.decimal, problems)
    keys, labels = identify(table, bonds, remarks, problems)
    rows = [_without_price(table, line) for line in bonds]
    columns = Columns(
        table, numbers, rows, keys, lambda i: table.grid.where(rows[i], labels[i].id), remarks
    )
    given = zip(bonds, columns.read("face").numbers, strict=True)
    amounts = [
        None if line.derivative else line.face if line.is_face_derived else face
        for line, face in given
    ]
    faces = signed_faces(columns, amounts, bonds, ledger.titles)
    market = columns.market(days_per_year) | {"deadline": columns.read("deadline").numbers}
    adv_factor = currencies.of_column(table, "adv", problems)
    _remark_on_lines(ledger, bonds, keys, remarks)

    held: dict[Hashable, Holding] = {}
    for place, (line, face) in enumerate(zip(bonds, faces, strict=True)):
        if face is None and not line.derivative:
            problems.add_error(_no_face(table, line, columns.where(place)))
        values = {
            name: value for name, cells in market.items() if (value := cells[place]) is not None
        }
        if "adv" in values:
            values["adv"] *= adv_factor or line.to_base
        face = (face or 0.0) * line.multiple * line.to_base
        lot = Holding(
            label=labels[place],
            line=line,
            face=face,
            values=values,
            rate=line.to_base,
            gross_face=abs(face),
            gross_value=line.value and abs(line.value),
        )
        if derivative := line.derivative:
            lot.face, lot.derivative_value = derivative.notional, derivative.value
            lot.values["price"], lot.gross_value = DEFAULT_PRICE, None
        if held.setdefault(keys[place], lot) is not lot:
            remarks.add(net(table, held[keys[place]], lot, problems), [keys[place]])
    require_distinct_ids(table.grid, held.values(), problems)
    return held, remarks, problems.found


def _without_price(table: Table, line: Line) -> Row:
    """The line's row, with its price blanked if the value shows that price to be unusable."""
    if "price" in table.columns and (line.is_price_set_aside or (line.price == 0 and line.value)):
        return line.row.with_cell(table.columns["price"].place, "")
    return line.row


def _no_face(table: Table, line: Line, where: Place) -> InputError:
    if not line.value or line.price:
        return missing_value("face", where, table.text(line.row, "face"))
    remedy = phrase("To take it from its market value, give {}.", Use("assume_price", "100"))
    return InputError("face is not given, and nor is price", remedy, where)


def missing_value(name: str, where: Place, text: str, advice: str = "") -> InputError:
    fault = f"is missing ({text})" if text else "is blank"
    return NUMERIC[name].error(where, fault, Phrase(NUMERIC[name].remedy, advice))


def _remark_on_lines(
    ledger: Ledger, lines: Sequence[Line], keys: Sequence[Hashable], remarks: Remarks
) -> None:
    classes, factors = ledger.layout.column("asset_class"), ledger.layout.column("factor")
    for line, key, factor in zip(lines, keys, ledger.amounts(lines, "factor"), strict=True):
        own = [*line.remarks, mismatch_remark(line) if line.kind == BOND else ""]
        if classes and line.is_of_unknown_class:
            doubt = f"Taken for bonds, though {classes.heading!r} does not say so"
            own.append(Note(doubt, code="unclassed_taken_for_bonds"))
        if factors and 0 < (factor or 1) < 1 and not (line.price and line.value):
            doubt = (
                f"Face is not multiplied by {factors.heading!r}, so check that it is current face"
            )
            own.append(Note.warning(doubt, code="pool_factor_not_applied"))
        for remark in filter(None, own):
            remarks.add(remark, [key])
