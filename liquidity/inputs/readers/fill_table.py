"""Read a table of fills: an order system's export, or our blotter once it is filled in."""

from collections.abc import Collection, Sequence

import numpy as np

from liquidity.arrays import Floats, Mask
from liquidity.errors import InputError, Note, Place, Problems, count_of, list_names
from liquidity.inputs.cells import (
    FILLS,
    LABELS,
    MARKET,
    Grid,
    ReadOptions,
    Row,
    date_column,
    describe,
    find_table,
    has_header,
    is_missing,
    label_of,
    notes_in,
    require_within,
    settle_order,
    with_headings,
    word_file,
)
from liquidity.inputs.readers.histories.entries import dated_rows
from liquidity.inputs.readers.holdings.market_columns import Columns, Remarks
from liquidity.inputs.readers.orders import SIDES, holdings_grid, refuse_unit_in_title, term_in

_MOST_FILLS = 1_000_000
_SIGNS = {word: {"buy": 1, "sell": -1}.get(side) for word, side in SIDES.items()}
_CANCELLED = word_file("tables").pattern("fills.cancelled")
_TRADE_ID = word_file("tables").pattern("fills.trade_ids")
_ROUNDED_UP = 1.5  # the most that a fill may be, as a multiple of its order
_SOME_FACE = 1e6  # given to every bond, so that the traded size cannot affect estimated ADV
_MARKET_FIELDS = ("adv", "volatility", "bid_ask")


def _lacking(found: Collection[str]) -> list[str]:
    needed = {"id": LABELS, "face": {"face", "fill_face"}}
    names = ("date", "id", "face", "price", "arrival_price")
    return [name for name in names if needed.get(name, {name}).isdisjoint(found)]


def _is_nearly_enough(found: Collection[str]) -> bool:
    return len(_lacking(found)) <= 1


def holds_fills(grid: Grid) -> bool:
    return has_header(grid, FILLS, _is_nearly_enough, ReadOptions())


class FillTable:
    """The fills. Each array has an entry for each of `rows`, which omits unfilled orders.

    Attributes:
        bonds: A number for each row's bond, from 0, in order of first appearance.
        faces: The face that was traded. A purchase is positive.
        market: The adv, volatility and bid_ask, with NaN where the row has none.
        classes: The market class that the table states, or blank.
    """

    def __init__(self, grid: Grid, reading: ReadOptions, days_per_year: float) -> None:
        table = find_table(grid, FILLS, _is_nearly_enough, reading)
        if table is None or (lacking := _lacking(table.columns)):
            fault = f"has nothing under {list_names(lacking)}" if table else "holds no fills"
            raise InputError(
                with_headings(f"{grid.source} {fault}", grid),
                "Give columns headed date, id, side, face, price and arrival_price. In a blotter, "
                "fill in fill_price.",
            )
        require_within(grid.source, len(table.rows), _MOST_FILLS, "fills")
        refuse_unit_in_title(table)
        self._table, self._problems, self.source = table, Problems(), grid.source
        places = [table.columns[name].place for name in ("date", "price", "arrival_price")]
        rows, self.notes = dated_rows(grid, table.data_rows, places[0], places[1:])
        rows = [row for row in rows if table.require_in_line(row, self._problems)]
        self.rows = self._filled(rows)
        if not self.rows:
            self._problems.raise_if_any()
            raise InputError(f"{grid.source} holds no fills", "Give a row for each.")

        numbers, mark_notes = table.numbers(reading, self._problems)
        self.decimal, remarks = numbers.mark, Remarks()
        columns = Columns(table, numbers, self.rows, range(len(self.rows)), self.where, remarks)
        market = {n: np.array(each, float) for n, each in columns.market(days_per_year).items()}
        self.market, self.prices = {name: market[name] for name in _MARKET_FIELDS}, market["price"]
        self.arrivals, done, ordered, local = (
            np.array(columns.read(name).numbers, float)
            for name in ("arrival_price", "fill_face", "face", "local_face")
        )
        self._problems.raise_if_any()
        # A blotter's fill of a foreign bond is in the bond's currency, so convert it.
        is_local = np.isfinite(ordered * local) & (local != 0) & (done != ordered)
        done[is_local] *= np.abs(ordered[is_local] / local[is_local])
        is_over = np.abs(done) > np.abs(ordered) * _ROUNDED_UP
        self._require(is_over, "more is filled than was ordered", "Give both in one unit.")
        self._require_each_once()
        self.faces = self._signed(np.where(np.isnan(done), ordered, done))
        self._require(np.isnan(self.arrivals), "arrival_price is blank", "Give the mid price then.")
        self._require(self.market["adv"] == 0, "adv is 0", "Give it, or leave it blank.")
        days = [table.cell(row, "date") for row in self.rows]
        order = settle_order(days, reading.date_order, self.source)
        self.dates = date_column(days, order, self.where, self._problems)
        self.bonds, self._firsts = self._bonds()
        self._problems.raise_if_any()
        self.classes = np.array([table.text(row, "market_class") for row in self.rows], np.str_)
        self.notes += [*table.notes, *mark_notes, *notes_in(grid.source, remarks.texts())]
        if unread := [c.heading for c in table.unused() if not _describes_bond(c.heading)]:
            remark = f"These columns are not read: {list_names(unread)}."
            self.notes.append(Note(remark, code="fill_columns_unused"))

    def where(self, place: int) -> Place:
        row = self.rows[place]
        return self._table.grid.where(row, label_of(self._table, row).shown)

    def _require(self, is_wrong: Mask, fault: str, remedy: str) -> None:
        """Add a problem for each row that `is_wrong` marks."""
        for place in np.flatnonzero(is_wrong)[:1000].tolist():
            self._problems.add(fault, remedy, self.where(place))

    def _require_each_once(self) -> None:
        """Refuse repeated rows, as from overlapping exports, if a trade id shows them to be so."""
        if any(_TRADE_ID.fullmatch(column.heading) for column in self._table.unused()):
            firsts: dict[tuple[object, ...], int] = {}
            seen = [
                firsts.setdefault(tuple(row.cells), row.number) != row.number for row in self.rows
            ]
            self._require(np.array(seen), "it repeats an earlier row, id and all", "Keep one.")

    def _filled(self, rows: Sequence[Row]) -> list[Row]:
        table, kept, others = self._table, list[Row](), list[Row]()
        statuses = [c.place for c in table.unused() if "stat" in c.heading.casefold()]
        for row in rows:
            is_empty = is_missing(table.cell(row, "price")) or table.text(row, "fill_face") == "0"
            is_ended = any(_CANCELLED.fullmatch(row.text(place)) for place in statuses)
            is_void = is_empty or (is_ended and is_missing(table.cell(row, "fill_face")))
            (others if is_void else kept).append(row)
        if others:
            numbers = list_names([str(row.number) for row in others])
            remark = (
                f"Left out, as not filled or cancelled: {count_of(len(others), 'row')} "
                f"({len(others) / len(rows):.1%}; row {numbers}). If those were the hardest to "
                "trade, the fit's costs are too low."
            )
            self.notes.append(Note.warning(remark, code="orders_not_filled"))
        return kept

    def _signed(self, faces: Floats) -> Floats:
        self._require(np.nan_to_num(faces) == 0, "face is blank or 0", "Give what was done.")
        if "side" not in self._table.columns:
            if not (faces < 0).any():
                remedy = "Head it side, and give buy or sell; or give a sale a negative face."
                raise InputError("no column gives each fill's side", remedy, self.source)
            return faces
        texts = [self._table.text(row, "side") for row in self.rows]
        signs = np.array([_SIGNS.get(text.casefold()) for text in texts], float)
        for place in np.flatnonzero(np.isnan(signs))[:1000].tolist():
            fault = f"the side is {texts[place] or 'blank'!r:.40}"
            self._problems.add(fault, "Give buy or sell, as your fund did.", self.where(place))
        fault = "it is a purchase, but its face is negative"
        self._require((signs > 0) & (faces < 0), fault, "Mend one of them.")
        signed: Floats = signs * np.abs(faces)
        return signed

    def _bonds(self) -> tuple[np.ndarray, list[int]]:
        """Each row's bond number, and each bond's first row. With no id, names and terms match."""
        table = self._table
        terms = [c.place for c in table.unused() if term_in(c.heading) in ("coupon", "maturity")]
        places = [*(c.place for c in table.every_column if c.meaning in LABELS), *terms]
        by_cells: dict[tuple[object, ...], int] = {}
        by_key: dict[object, int] = {}
        numbers, firsts = list[int](), list[int]()
        for place, row in enumerate(self.rows):
            if (cells := tuple(map(row.at, places))) not in by_cells:
                if not (label := label_of(table, row)).shown or label.shown == label.damaged:
                    self._problems.add("id is blank or damaged", "Mend it.", self.where(place))
                by_cells[cells] = by_key.setdefault(label.key or cells, len(by_key))
                firsts += [place] if by_cells[cells] == len(firsts) else []
            numbers.append(by_cells[cells])
        return np.array(numbers), firsts

    def as_holdings(self, bonds: Sequence[int]) -> Grid:
        """A table of holdings with the first row of each of these bonds, at its arrival price."""
        own = (*LABELS, *_MARKET_FIELDS, "daily_volatility", "market_class")
        headings = {
            column.place: column.heading
            for column in self._table.every_column
            if column.meaning in own or (not column.meaning and _describes_bond(column.heading))
        }
        firsts = [self._firsts[bond] for bond in bonds]
        figures = {"face": [_SOME_FACE] * len(firsts), "price": self.arrivals[firsts].tolist()}
        return holdings_grid(self._table, [self.rows[at] for at in firsts], figures, headings)


def _describes_bond(heading: str) -> bool:
    is_a_quote = describe(0, heading, MARKET).meaning in ("bid", "ask")
    return is_a_quote or term_in(heading) not in ("", "notional", "direction", "dv01")
