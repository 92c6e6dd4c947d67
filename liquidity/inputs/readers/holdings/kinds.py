"""Which rows of a table are bonds, and what the others are."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress

from attrs import evolve, frozen

from liquidity.checks import plain
from liquidity.errors import InputError
from liquidity.inputs.cells.grid import Cell, Row, is_error, is_missing
from liquidity.inputs.cells.headings import HOLDINGS
from liquidity.inputs.cells.ids import Label, label_of
from liquidity.inputs.cells.numbers import read_number
from liquidity.inputs.cells.spelling import Mark, is_number
from liquidity.inputs.cells.table import NUMERIC, Table, is_header
from liquidity.inputs.cells.units import Unit
from liquidity.inputs.readers.holdings.classes import BOND, POOL, UNKNOWN, kind_of_asset
from liquidity.inputs.readers.holdings.totals import Sums, group_rows, is_total
from liquidity.quantities import MARKET_VALUE

TOTAL, TEXT, OTHER_TABLE = "total", "text", "another table"
NOT_HOLDINGS = (TOTAL, TEXT, OTHER_TABLE)
_LIKE_AN_ID = re.compile(r"\w{1,3}|[\w./-]*\d[\w./-]*")


@frozen
class Line:
    row: Row
    label: Label
    kind: str
    value: float | None  # its market value, if the table gives one
    face: float | None
    is_of_unknown_class: bool


def sort_rows(table: Table, mark: Mark, include_pools: bool) -> list[Line]:
    lines = list(_one_by_one(table, mark, include_pools))
    places = [place for place, line in enumerate(lines) if line.kind not in NOT_HOLDINGS]
    has_id = [bool(lines[place].label.id) or lines[place].kind != BOND for place in places]
    for group in group_rows([lines[place].face or 0 for place in places], has_id):
        lines[places[group]] = evolve(lines[places[group]], kind=TOTAL)
    return lines


def _one_by_one(table: Table, mark: Mark, include_pools: bool) -> Iterator[Line]:
    places = [column.place for meaning, column in table.columns.items() if meaning in NUMERIC]
    has_numbers = [any(is_number(row.at(place)) for place in places) for row in table.rows]
    last = max((index for index, found in enumerate(has_numbers) if found), default=len(table.rows))
    sums, is_elsewhere = Sums(), False
    for index, row in enumerate(table.rows):
        label, value = label_of(table, row), lenient(table, row, "market_value", mark)
        face = lenient(table, row, "face", mark)
        if not has_numbers[index] and is_header(row, HOLDINGS):
            own, found = _texts(table.header), _texts(row)
            is_elsewhere = len(own) != len(found) or not all(map(str.__contains__, own, found))
            kind = OTHER_TABLE if is_elsewhere else TEXT
        elif is_elsewhere:
            kind = OTHER_TABLE
        elif not has_numbers[index] and _is_text(table, row, label, places, index > last):
            kind = TEXT
        elif is_total(table, row, label, face, sums):
            kind = TOTAL
            sums.close()
        else:
            kind = _asset_kind(table, row, label)
            if kind == POOL and include_pools:
                kind = BOND
            if (
                kind in (BOND, UNKNOWN)
                and value == 0
                and not lenient(table, row, "price", mark)
                and face
            ):
                kind = "bond of no value"
            sums.add(face or 0)
        yield Line(row, label, BOND if kind == UNKNOWN else kind, value, face, kind == UNKNOWN)


def has_pools(table: Table, lines: Sequence[Line]) -> bool:
    return any(_asset_kind(table, line.row, line.label) == POOL for line in lines)


def lenient(table: Table, row: Row, meaning: str, mark: Mark) -> float | None:
    """A number that only sorts or describes a row, so that a bad one is no error here."""
    column = table.columns.get(meaning)
    return amount_in(row.at(column.place), mark, meaning, column.unit) if column else None


def amount_in(cell: Cell, mark: Mark, meaning: str = "", unit: Unit | None = None) -> float | None:
    with suppress(InputError):
        number = read_number(cell, NUMERIC.get(meaning, MARKET_VALUE), "", mark, unit)
        return MARKET_VALUE.check(number.value)
    return None


def _texts(row: Row) -> list[str]:
    return [plain(row.text(place)) for place in row.filled()]


def _is_text(table: Table, row: Row, label: Label, numeric: Sequence[int], is_at_end: bool) -> bool:
    """A footnote or a section's name, and not a bond whose numbers are missing or wrong."""
    if len(row.filled()) > 2 and _asset_kind(table, row, label) not in (BOND, UNKNOWN):
        return False
    if _LIKE_AN_ID.fullmatch(label.id) or any(map(is_error, row.cells)):
        return False
    if all(is_missing(row.at(place)) for place in numeric):
        return len(row.filled()) <= 2
    return len(row.filled()) == 1 or (is_at_end and len(row.filled()) < len(table.columns))


def _asset_kind(table: Table, row: Row, label: Label) -> str:
    stated = table.text(row, "asset_class"), table.text(row, "sector")
    return kind_of_asset(*stated, label.id, label.name)
