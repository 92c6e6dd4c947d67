"""The columns in which a position has its own tolerance, settlement lag or link."""

from collections.abc import Mapping, Sequence

from liquidity import _quantities as quantities
from liquidity._checks import plain
from liquidity.errors import InputError
from liquidity.fund._scenario import MIXED
from liquidity.io._grid import Row, is_error, is_missing
from liquidity.io._headings import FUND, Column, describe
from liquidity.io._holdings.lots import Holding
from liquidity.io._holdings.market import find_market
from liquidity.io._holdings.read import Holdings
from liquidity.io._inputs import TypedInputs
from liquidity.io._number_columns import NumberReader, decimal_mark
from liquidity.io._numbers import fits
from liquidity.io._problems import Problems

_OWN_NUMBERS = {q.name: q for q in (quantities.TOLERANCE, quantities.SETTLEMENT_LAG)}


def own_columns(holdings: Holdings, named: Mapping[str, str]) -> dict[str, Column]:
    """The columns of tolerance, settlement_lag and link, if the positions have them."""
    table, found = holdings.table, {}
    spare = [describe(c.place, c.heading, FUND) for c in holdings.tags if not c.meaning]
    for meaning in FUND:
        heading = named.get(meaning)
        fitting = [
            column
            for column in spare
            if (
                column.meaning == meaning
                if heading is None
                else plain(column.heading) == plain(heading)
            )
        ]
        if len(fitting) > 1 or (heading and not fitting):
            fault = (
                "two columns could be"
                if fitting
                else f"no column with values is headed {heading!r}, for"
            )
            raise InputError(
                f'{table.source}: {fault} {meaning}. Give --column {meaning}="HEADING".'
            )
        if fitting:
            found[meaning] = fitting[0]
    for meaning in _OWN_NUMBERS.keys() - found.keys() - named.keys():
        for alike in table.headed_like(plain(meaning)):
            if "date" not in alike.heading.casefold():
                raise InputError(
                    f"{table.source}: no column gives {meaning}, but one is headed "
                    f'{alike.heading!r}. Give --column {meaning}="{alike.heading}" to use it, or '
                    f"--column {meaning}= to pass it over."
                )
    return found


def refuse_in_markets(book: TypedInputs, own: Mapping[str, Column]) -> None:
    reading = book.sources.reading
    for grid in book.sources.markets:
        for column in find_market(grid, reading).unused():
            meaning = describe(column.place, column.heading, FUND).meaning
            if meaning in _OWN_NUMBERS and meaning not in (*own, *reading.column):
                raise InputError(
                    f"{grid.source}: {meaning} is read only from the positions. Move the column "
                    f"{column.heading!r} there, or give --column {meaning}= to pass it over."
                )


def merged_row(holdings: Holdings, holding: Holding, own: Mapping[str, Column]) -> Row:
    """Its first lot's row, with the blanks in these columns filled from its other lots."""
    row = holding.row
    for meaning, column in own.items() if holding.later_rows else ():
        if MIXED in (text := holding.tag(column)):
            raise InputError(
                f"{holdings.where(holding)}: its lots differ in {meaning} ({text:.60}). Make them "
                "agree, or give them different ids."
            )
        if is_missing(row.at(column.place)):
            row = _with_cell(row, column.place, text)
    return row


def _with_cell(row: Row, place: int, text: str) -> Row:
    return Row(row.number, [*map(row.at, range(place)), text, *row.cells[place + 1 :]])


def own_numbers(
    book: TypedInputs, own: Mapping[str, Column], rows: Sequence[Row]
) -> dict[str, list[float | None]]:
    holdings, problems = book.positions.holdings, Problems()
    grid, ids, found = holdings.table.grid, book.portfolio.ids, {}
    for meaning in own.keys() & _OWN_NUMBERS.keys():
        column, quantity = own[meaning], _OWN_NUMBERS[meaning]
        if column.unit and not fits(column.unit, quantity):
            raise quantity.error(f"{grid.source}, column {column.heading!r}", "has a wrong unit")
        bare = [_without_t_plus(r, column.place) for r in rows] if quantity.is_whole else rows
        cells = (row.at(column.place) for row in bare)
        mark, _ = decimal_mark(grid, cells, book.sources.reading.decimal)
        found[meaning] = (
            NumberReader(grid, mark, problems)
            .column(bare, column, quantity, lambda i: grid.where(rows[i], ids[i]))
            .numbers
        )
    problems.raise_if_any()
    return found


def _without_t_plus(row: Row, place: int) -> Row:
    cell = row.at(place)
    if not (isinstance(cell, str) and cell[:2].upper() == "T+"):
        return row
    return _with_cell(row, place, cell[2:].strip())


def link_of(holdings: Holdings, row: Row, column: Column) -> str | None:
    if is_error(cell := row.at(column.place)) or MIXED in row.text(column.place):
        raise InputError(f"{holdings.table.grid.where(row)}: link is {cell:.40}. Give one name.")
    return None if is_missing(cell) else row.text(column.place)
