"""Read a table of single trades, as FINRA's TRACE reports them."""

from collections.abc import Collection, Sequence

from attrs import evolve

from liquidity.errors import InputError, Note, NotedList, Place, Problems, Use, error_of, phrase
from liquidity.inputs.cells import (
    TRADES,
    DateOrder,
    Grid,
    ReadOptions,
    Row,
    Table,
    find_table,
    is_error,
    parse_date,
    possible_dates,
    settle_order,
    with_headings,
)
from liquidity.inputs.readers.histories.entries import RowIds, dated_rows, error_in, is_gap
from liquidity.inputs.readers.histories.trade_codes import Codes
from liquidity.inputs.readers.histories.trade_times import Times
from liquidity.market import ErrorCells, Trade
from liquidity.quantities import PRICE, VOLUME

_PRICE_OR_NONE = evolve(PRICE, above=-1, minimum=0)
_NOT_NEEDED = ("settlement", "reporter")


def has_trades(meanings: Collection[str]) -> bool:
    return "date" in meanings and "volume" in meanings


def find_trades(grid: Grid, reading: ReadOptions) -> Table:
    table = find_table(grid, TRADES, has_trades, reading)
    if table is None or not has_trades(table.columns):
        raise InputError(
            with_headings(f"{grid.source} holds no trades", grid),
            phrase(
                "Give columns headed date, quantity and an id, or name them with {} and {}.",
                Use("column_date", "HEADING"),
                Use("column_volume", "HEADING"),
            ),
        )
    return table


def read_trade_table(grid: Grid, reading: ReadOptions, only_bond: str) -> NotedList[Trade]:
    table, problems = find_trades(grid, reading), Problems()
    size = table.columns["volume"]
    rows, left_out = dated_rows(grid, table.rows, table.columns["date"].place, [size.place])
    rows = [row for row in rows if table.require_in_line(row, problems)]
    pairs = ((table.cell(row, "date"), table.cell(row, "settlement")) for row in rows)
    settled = list(pairs) if "settlement" in table.columns else []
    cells = (
        table.cell(row, name) for row in rows for name in ("date", "settlement", "report_date")
    )
    order = settle_order(cells, reading.date_order, grid.source, settled)
    rows, errors = _without_errors(table, rows, order)

    def where(place: int) -> Place:
        return grid.where(rows[place])

    reader, notes = table.numbers(reading, problems)
    uncapped = [_without_cap(row, size.place) for row in rows]
    volumes = reader.column(uncapped, size, VOLUME, where)
    prices: list[float | None] = [None] * len(rows)
    if "price" in table.columns:
        prices = reader.column(rows, table.columns["price"], _PRICE_OR_NONE, where, is_gap).numbers
    for place in (place for place, volume in enumerate(volumes.numbers) if volume is None):
        problems.add_error(VOLUME.error(where(place), "is blank"))
    problems.raise_if_any()

    if not rows:
        raise InputError(f"{grid.source} holds no trades", "Give a row for each, with its date.")
    trades, ids = [], RowIds(table, only_bond)
    codes, times = Codes(table, reader.mark), Times(table, rows)
    for place, row in enumerate(rows):
        with problems.collecting():
            reported = table.cell(row, "report_date")
            is_reported = reported and not is_gap(reported)
            trades.append(
                Trade(
                    ids.of(row),
                    parse_date(table.cell(row, "date"), where(place), order),
                    volumes.numbers[place] or 0.0,
                    prices[place] or None,
                    seconds=times.of(row),
                    is_capped=uncapped[place] is not row,
                    report_day=parse_date(reported, where(place), order) if is_reported else None,
                    **codes.of(row),
                )
            )
    problems.raise_if_any()
    notes += [Note(conversion, ".") for conversion in volumes.conversions]
    return NotedList(
        trades, [*table.notes, *left_out, *errors, *notes, *ids.notes, *times.notes, *codes.notes()]
    )


def _without_errors(
    table: Table, rows: Sequence[Row], order: DateOrder
) -> tuple[list[Row], Sequence[str]]:
    """Set aside reports with error cells. The estimate refuses any that are in its window."""
    kept, errors = [], []
    for row in rows:
        if "#" not in str(row.cells):  # a quick test
            kept.append(row)
            continue
        bad = [
            error_in(meaning, cell, table.grid.where(row))
            for meaning, column in table.columns.items()
            if is_error(cell := row.at(column.place)) and meaning not in _NOT_NEEDED
            if meaning == "volume" or not is_gap(cell)
        ]
        if bad and (day := possible_dates(table.cell(row, "date")).get(order)):
            errors.append((day, bad[0]))
        else:
            kept.append(row)
    if errors and not kept:
        raise error_of([problem for _, problem in errors])
    return kept, ErrorCells.noting(errors)


def _without_cap(row: Row, place: int) -> Row:
    """Strip the mark from a size that TRACE has capped, such as "5MM+"."""
    cell = row.at(place)
    is_capped = isinstance(cell, str) and (cell.endswith("+") or cell.startswith(">"))
    return row.with_cell(place, str(cell).strip(">+ ")) if is_capped else row
