"""Read a table of proposed trades. Every row but a total must be a valid trade."""

import re
from collections.abc import Collection, Sequence
from datetime import date

from attrs import frozen

from liquidity.errors import InputError, Note, Place, Problems, list_names
from liquidity.inputs.cells import (
    CLUES,
    LABELS,
    PROPOSED,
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
    notes_in,
    require_within,
    with_headings,
    word_file,
)
from liquidity.inputs.readers.holdings.lines import RATES
from liquidity.inputs.readers.holdings.market_columns import MARKET_NAMES, Columns, Remarks
from liquidity.inputs.readers.orders import SIDES, holdings_grid, refuse_unit_in_title, term_in
from liquidity.inputs.readers.terms.dates import dates_in_any_language

_MOST_TRADES = 20_000
_TOTAL = word_file("tables").pattern("investors.total")
_NOT_LIVE = word_file("tables").pattern("proposed_trades.not_live")
_NAMES_A_TARGET = word_file("tables").words("proposed_trades.of_a_target")
# Columns that do not describe the bond. The face is already in the fund's currency.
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
    face: float  # in the fund's currency; a purchase or an increase is positive
    is_increase_or_reduce: bool  # whether its side is increase or reduce, not buy or sell
    has_terms: bool  # a coupon or a maturity, which tell an issuer's bonds apart
    has_market: bool  # any price, adv, volatility or bid_ask
    is_bare: bool  # whether it has only a label, a face and a side


class TradeTable:
    def __init__(self, grid: Grid, reading: ReadOptions) -> None:
        table = find_table(grid, PROPOSED, _is_enough, reading.without_column_names())
        if not (table and table.rows):
            fault = "holds no trades" if table else "has no columns headed id and face"
            raise InputError(
                with_headings(f"{grid.source} {fault}", grid),
                "Give a row for each trade: its id, and its face, which is negative for a sale.",
            )
        require_within(grid.source, len(table.rows), _MOST_TRADES, "trades")
        refuse_unit_in_title(table)
        problems, remarks, self._table = Problems(), Remarks(), table
        self._require_trades_of_one_fund()
        numbers, notes = table.numbers(reading, problems)
        self.decimal = numbers.mark
        rows = [row for row in table.data_rows if not _TOTAL.fullmatch(row.text(row.first))]
        kept = {row.number for row in rows}
        others = [row for row in table.rows if row.number not in kept]
        rows = [row for row in rows if table.require_in_line(row, problems)]
        labels = [label_of(table, row) for row in rows]
        places = [grid.where(row, label.shown) for row, label in zip(rows, labels, strict=True)]
        columns = Columns(table, numbers, rows, range(len(rows)), places.__getitem__, remarks)
        self.rows: list[TradeRow] = []
        faces = columns.read("face").numbers
        for row, label, where, face in zip(rows, labels, places, faces, strict=True):
            with problems.collecting(where):
                self.rows.append(self._trade(row, label, where, face))
        problems.raise_if_any()
        if not self.rows:
            raise InputError(f"{grid.source} holds no trades", "Give a row for each.")
        left_out = (f"{grid.where(row)} is no trade, and is left out." for row in others)
        self.notes = [
            *table.notes,
            *notes,
            *notes_in(grid.source, remarks.texts()),
            *(Note(text, code="rows_left_out") for text in left_out),
            *self._side_notes(),
        ]

    def _require_trades_of_one_fund(self) -> None:
        table, source = self._table, self._table.grid.source
        for column in table.every_column:
            if _NAMES_A_TARGET.search(column.heading) and not re.search(
                "(?i)price", column.heading
            ):
                fault = f"{column.heading!r} is a holding to reach, and not a trade"
                raise InputError(fault, "Give the difference alone, headed face.", source)
            is_of_funds = describe(0, column.heading, CLUES).meaning == "fund"
            texts = (row.text(column.place) for row in table.rows if is_of_funds)
            if len(funds := list(dict.fromkeys(filter(None, texts)))) > 1:
                fault = f"the trades are of {len(funds):,} funds: {list_names(funds)}"
                raise InputError(fault, "Keep only this fund's rows.", source)

    def _side_notes(self) -> list[str]:
        """Warn if all trades are purchases, as an unread column may hold sides in unknown codes."""
        unread = [c.heading for c in self._table.unused() if not term_in(c.heading)]
        if "side" in self._table.columns or not unread or any(t.face < 0 for t in self.rows):
            return []
        remark = "No column is headed side, so every trade is a purchase. These are not read"
        return [Note.warning(f"{remark}: {list_names(unread)}.", code="all_purchases", share=1.0)]

    def _trade(self, row: Row, label: Label, where: Place, face: float | None) -> TradeRow:
        table = self._table
        if not label.shown or is_error(label.shown) or label.shown == label.damaged:
            fault = f"id is {label.shown!r:.40}" if label.shown else "id is blank"
            raise InputError(fault, "Name the bond, in a cell that is formatted as text.")
        if not face:
            fault = f"face is {table.text(row, 'face') or 'blank'}"
            raise InputError(fault, "Give the amount, negative for a sale; or remove the row.")
        filled = [c for c in table.every_column if not is_missing(row.at(c.place))]
        terms = {term_in(column.heading) for column in filled}
        for column in table.unused():
            if _NOT_LIVE.fullmatch(text := row.text(column.place)):
                fault = f"{column.heading!r} is {text!r}"
                raise InputError(fault, "Remove the row, or to try it even so, empty that cell.")
        side = self._side(row, face)
        return TradeRow(
            label=label,
            row=row,
            where=where,
            face=-abs(face) if side in ("sell", "reduce") else face,
            is_increase_or_reduce=side in ("increase", "reduce"),
            has_terms=not terms.isdisjoint(("coupon", "maturity")),
            has_market=any(column.meaning in MARKET_NAMES for column in filled),
            is_bare=all(column.meaning in (*LABELS, "face", "side") for column in filled),
        )

    def _side(self, row: Row, face: float) -> str | None:
        if "side" not in self._table.columns:
            self._refuse_unread_side(row)
            return None
        text = self._table.text(row, "side")
        if (side := SIDES.get(text.casefold())) is None:
            fault = f"the side is {text or 'blank'!r:.40}"
            raise InputError(fault, "Give buy, sell, increase or reduce.")
        if side in ("buy", "increase") and face < 0:
            raise InputError(f"it is to {side}, but its face is negative", "Mend one of them.")
        return side

    def _refuse_unread_side(self, row: Row) -> None:
        """Refuse a side in an unread column, or a sale would be taken for a purchase."""
        for column in self._table.unused():
            if (text := row.text(column.place)).casefold() in SIDES and text != "B":  # a rating
                fault = f"{column.heading!r} holds {text!r}, but no column is headed side"
                raise InputError(fault, "Head that column side.")

    def maturity_of(self, trade: TradeRow) -> date | None:
        """A trade's maturity. If its date is ambiguous, take the later reading."""
        columns = (c for c in self._table.every_column if term_in(c.heading) == "maturity")
        days = (
            day for c in columns for day in dates_in_any_language(trade.row.text(c.place)).values()
        )
        return max(days, default=None)

    def as_holdings(self, trades: Sequence[TradeRow]) -> Grid:
        """These trades as a table of long positions."""
        table = self._table
        # As rate_currency, the bond's currency picks its curve but does not convert its face.
        headings = {
            c.place: "rate_currency" if c.meaning == "currency" else table.header.text(c.place)
            for c in table.every_column
            if c.meaning not in (*_NOT_OF_A_BOND, "face")
        }
        faces = [abs(trade.face) for trade in trades]
        return holdings_grid(table, [trade.row for trade in trades], {"face": faces}, headings)
