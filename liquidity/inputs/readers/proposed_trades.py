"""A table of trades that are not yet made. Every row is a trade, or is refused."""

from collections.abc import Collection, Sequence

from attrs import evolve, frozen

from liquidity.errors import InputError, Note, Place, Problems
from liquidity.inputs.cells import (
    LABELS,
    PROPOSED,
    TERMS_HEADINGS,
    Cell,
    Grid,
    Label,
    ReadOptions,
    Row,
    describe,
    find_table,
    has_header,
    is_error,
    is_missing,
    label_of,
    require_within,
    titles_with_units,
    with_headings,
    word_file,
)
from liquidity.inputs.readers.holdings.lines import RATES
from liquidity.inputs.readers.holdings.market_columns import MARKET_NAMES, Columns, Remarks

_MOST_TRADES = 20_000
_SIDES = word_file("tables").meanings("trade_sides")
_TOTAL = word_file("tables").pattern("investors.total")
# The face is in the fund's currency, and no other amount is set against it.
_NOT_OF_A_BOND = ("side", "market_value", "weight", "deadline", *RATES)


def _is_enough(found: Collection[str]) -> bool:
    return "face" in found and not LABELS.isdisjoint(found)


def holds_trades(grid: Grid) -> bool:
    return has_header(grid, PROPOSED, _is_enough, ReadOptions())


@frozen(kw_only=True)
class TradeRow:
    label: Label
    row: Row
    where: Place
    face: float  # in the fund's currency; a purchase is positive
    has_terms: bool  # a coupon or a maturity, by which to tell one issuer's bonds apart
    has_market: bool  # any price, adv, volatility or bid_ask
    is_bare: bool  # It has only a label, a face and a side.


class TradeTable:
    def __init__(self, grid: Grid, reading: ReadOptions) -> None:
        reading = evolve(reading, column={})  # Those are the headings of the positions.
        table = find_table(grid, PROPOSED, _is_enough, reading)
        if not (table and table.rows):
            fault = "holds no trades" if table else "has no columns headed id and face"
            raise InputError(
                with_headings(f"{grid.source} {fault}", grid),
                "Give a row for each trade: its id, and its face, which is negative for a sale.",
            )
        require_within(grid.source, len(table.rows), _MOST_TRADES, "trades")
        for title in titles_with_units(table.above):
            remedy = "Give each face in full, or put the unit in its heading, as face (000s)."
            raise InputError(f"the title {title!r:.60} gives a unit", remedy, grid.source)
        problems, remarks, self._table = Problems(), Remarks(), table
        numbers, notes = table.numbers(reading, problems)
        self.decimal = numbers.mark
        rows = [r for r in table.rows if r.cells != table.header.cells and self._is_a_trade(r)]
        others = [row for row in table.rows if row not in rows] if rows != table.rows else []
        rows = [row for row in rows if table.require_in_line(row, problems)]
        labels = [label_of(table, row) for row in rows]
        places = [grid.where(row, label.shown) for row, label in zip(rows, labels, strict=True)]
        columns = Columns(table, numbers, rows, range(len(rows)), places.__getitem__, remarks)
        self.rows: list[TradeRow] = []
        for row, label, where, face in zip(
            rows, labels, places, columns.read("face").numbers, strict=True
        ):
            with problems.collecting(where):
                self.rows.append(self._trade(row, label, where, face))
        problems.raise_if_any()
        if not self.rows:
            raise InputError(f"{grid.source} holds no trades", "Give a row for each.")
        left_out = (f"{grid.where(row)} is no trade, and is left out." for row in others)
        self.notes = [
            *table.notes,
            *notes,
            *(Note(f"In {grid.source}, ", text, ".") for text in remarks.texts()),
            *(Note(text, code="rows_left_out") for text in left_out),
        ]

    def _is_a_trade(self, row: Row) -> bool:
        """And not a total."""
        return not _TOTAL.fullmatch(row.text(row.first))

    def _trade(self, row: Row, label: Label, where: Place, face: float | None) -> TradeRow:
        table = self._table
        if not label.shown or is_error(label.shown) or label.shown == label.damaged:
            fault = f"id is {label.shown!r:.40}" if label.shown else "id is blank"
            raise InputError(fault, "Name the bond, in a cell that is formatted as text.")
        if not face:
            fault = f"face is {table.text(row, 'face') or 'blank'}"
            raise InputError(fault, "Give the amount, negative for a sale; or remove the row.")
        filled = [c for c in table.every_column if not is_missing(row.at(c.place))]
        terms = {describe(0, column.heading, TERMS_HEADINGS).meaning for column in filled}
        return TradeRow(
            label=label,
            row=row,
            where=where,
            face=self._signed(row, face),
            has_terms=not terms.isdisjoint(("coupon", "maturity")),
            has_market=any(column.meaning in MARKET_NAMES for column in filled),
            is_bare=all(column.meaning in (*LABELS, "face", "side") for column in filled),
        )

    def _signed(self, row: Row, face: float) -> float:
        if "side" not in self._table.columns:
            self._refuse_unread_side(row)
            return face
        text = self._table.text(row, "side")
        if (side := _SIDES.get(text.casefold())) is None:
            raise InputError(f"the side is {text or 'blank'!r:.40}", "Give buy or sell.")
        if side == "buy" and face < 0:
            raise InputError("it is a purchase, but its face is negative", "Mend one of them.")
        return face if side == "buy" else -abs(face)

    def _refuse_unread_side(self, row: Row) -> None:
        """Or a sale would be taken for a purchase."""
        for column in self._table.unused():
            if len(text := row.text(column.place)) > 1 and text.casefold() in _SIDES:
                fault = f"{column.heading!r} holds {text!r}, but no column is headed side"
                raise InputError(fault, "Head that column side.")

    def as_holdings(self, trades: Sequence[TradeRow]) -> Grid:
        """These rows as a table of long positions, for the reader of holdings."""
        table = self._table
        columns = [c for c in table.every_column if c.meaning not in (*_NOT_OF_A_BOND, "face")]
        # A bond's currency is that of its rates, and converts nothing.
        headings = [
            "rate_currency" if column.meaning == "currency" else table.header.text(column.place)
            for column in columns
        ]

        def cells(trade: TradeRow) -> list[Cell]:
            return [abs(trade.face), *(trade.row.at(column.place) for column in columns)]

        rows = [Row(trade.row.number, cells(trade)) for trade in trades]
        header = Row(table.header.number, ["face", *headings])
        return evolve(table.grid, rows=[header, *rows], notes=(), delimiter="")
