"""A table of single trades, as FINRA's TRACE reports them."""

from collections.abc import Collection

from attrs import evolve

from liquidity.errors import InputError, NotedList, Place, Problems, Use, phrase
from liquidity.inputs.cells import (
    TRADES,
    Grid,
    ReadOptions,
    Row,
    Table,
    find_table,
    is_missing,
    parse_date,
    seconds_of,
    settle_order,
    with_headings,
)
from liquidity.inputs.readers.histories.entries import RowIds, dated_rows
from liquidity.market import Status, Trade
from liquidity.quantities import PRICE, VOLUME

_PRICE_OR_NONE = evolve(PRICE, above=-1, minimum=0)
_STATUSES: dict[str, Status] = {
    **dict.fromkeys(("", "t", "g", "m", "trade", "new"), "trade"),
    **dict.fromkeys(("c", "x", "y", "cancel", "cancelled", "canceled", "reversal"), "cancel"),
    **dict.fromkeys(("w", "r", "correction", "corrected", "correct"), "correction"),
}
# Whether the other party is a dealer. T is a trading system, and A a dealer's own affiliate.
_IS_DEALER = dict.fromkeys(("d", "t", "dealer", "ats"), True) | dict.fromkeys(
    ("c", "a", "customer", "affiliate"), False
)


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
    dates = [(table.cell(row, "date"), table.cell(row, "settlement")) for row in rows]
    settled = dates if "settlement" in table.columns else []
    order = settle_order(
        (d for pair in dates for d in pair), reading.date_order, grid.source, settled
    )

    def where(place: int) -> Place:
        return grid.where(rows[place])

    reader, notes = table.numbers(reading, problems)
    uncapped = [_without_cap(row, size.place) for row in rows]
    volumes = reader.column(uncapped, size, VOLUME, where)
    prices: list[float | None] = [None] * len(rows)
    if "price" in table.columns:
        prices = reader.column(rows, table.columns["price"], _PRICE_OR_NONE, where).numbers
    for place in (place for place, volume in enumerate(volumes.numbers) if volume is None):
        problems.add_error(VOLUME.error(where(place), "is blank"))
    problems.raise_if_any()

    if not rows:
        raise InputError(f"{grid.source} holds no trades", "Give a row for each, with its date.")
    trades, ids = [], RowIds(table, only_bond)
    for place, row in enumerate(rows):
        with problems.collecting():
            side, contra = table.text(row, "side").casefold(), table.text(row, "contra").casefold()
            trades.append(
                Trade(
                    ids.of(row),
                    parse_date(dates[place][0], where(place), order),
                    volumes.numbers[place] or 0.0,
                    prices[place] or None,
                    seconds=seconds_of(table.cell(row, "time") or dates[place][0]),
                    status=_status(table, row),
                    side=side,
                    between_dealers=_IS_DEALER.get(contra, {"d": True}.get(side)),
                    is_capped=uncapped[place] is not row,
                    number=table.text(row, "number"),
                    original_number=_given(table.text(row, "original_number")),
                )
            )
    problems.raise_if_any()
    if "status" not in table.columns:
        notes.append(f"{grid.source} gives no status, so any cancelled trades are counted.")
    notes += [f"{conversion}." for conversion in volumes.conversions]
    return NotedList(trades, [*table.notes, *left_out, *notes, *ids.notes])


def _given(text: str) -> str:
    return "" if is_missing(text) or text == "0" else text


def _without_cap(row: Row, place: int) -> Row:
    cell = row.at(place)
    if not (isinstance(cell, str) and (cell.endswith("+") or cell.startswith(">"))):
        return row
    return Row(row.number, [*row.cells[:place], cell.strip(">+ "), *row.cells[place + 1 :]])


def _status(table: Table, row: Row) -> Status:
    text = _given(table.text(row, "status"))
    if text.casefold() not in _STATUSES:
        raise InputError(
            f"the status is {text!r:.40}", "Give T, Cancel or Correction.", table.grid.where(row)
        )
    is_reversal = table.text(row, "as_of").casefold() in ("r", "reversal")
    return "cancel" if is_reversal else _STATUSES[text.casefold()]
