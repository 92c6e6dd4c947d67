"""Optional columns that give a position its own tolerance, settlement lag, link, lot or lock.

Only a command that needs such a column reads it. To other commands it is an unused column.
"""

from collections.abc import Sequence

from attrs import frozen

from liquidity import quantities
from liquidity.book import Portfolio, unchecked_copy
from liquidity.errors import InputError, Note, Place, Problems, Use, phrase
from liquidity.fund import MIXED
from liquidity.inputs.cells import (
    OWN_TERMS,
    Column,
    NumberReader,
    ReadOptions,
    Row,
    decimal_mark,
    describe,
    fits,
    is_error,
    is_missing,
)
from liquidity.inputs.readers.holdings.complete import Positions
from liquidity.inputs.readers.holdings.layout import AT_SOURCE, SOURCE_RATE
from liquidity.inputs.readers.holdings.lots import Holding
from liquidity.inputs.readers.holdings.read import with_unused_reworded
from liquidity.quantities import Quantity, plain

_OVERRIDABLE = (
    quantities.TOLERANCE,
    quantities.SETTLEMENT_LAG,
    quantities.LOT,
    quantities.REPO_SHARE,
)
_NUMBERS = {quantity.name: quantity for quantity in _OVERRIDABLE}
_NUMBERS[SOURCE_RATE] = Quantity(SOURCE_RATE, "Give the rate that converted the face.", above=0)
_EASILY_MISSPELT = ("tolerance", "settlement_lag")
_MARKED, _UNMARKED = ("yes", "y", "true", "1", "x"), ("", "no", "n", "false", "0")


class PositionOverrides:
    """Reads those columns. Lists are in the portfolio's order, with None for a blank."""

    def __init__(self, positions: Positions, reading: ReadOptions, meanings: Sequence[str]) -> None:
        self._holdings, self._reading = positions.holdings, reading
        self._markets = positions.holdings.market_tables
        self._held = list(self._holdings.held.values())
        self._columns = {m: column for m in meanings if (column := self._find(m))}
        self._rows = [self._merged(holding) for holding in self._held]

    def noted(self, portfolio: Portfolio, use_of_others: str, *more: str) -> Portfolio:
        """The portfolio, with notes that these columns were read and are no longer unused."""
        tags, places = self._holdings.tags, {column.place for column in self._columns.values()}
        notes = with_unused_reworded(portfolio.notes, tags, use_of_others, places)
        for meaning, column in self._columns.items():
            if meaning == SOURCE_RATE:
                continue
            count = sum(not is_missing(row.at(column.place)) for row in self._rows)
            note = f"{meaning} is read from {column.heading!r} for {count:,} of the positions."
            notes.append(Note(note, code="position_setting_read"))
        return unchecked_copy(portfolio, notes=(*notes, *more))

    def numbers(self, meaning: str) -> list[float | None]:
        if (column := self._columns.get(meaning)) is None:
            return [None] * len(self._rows)
        grid, quantity, problems = self._holdings.table.grid, _NUMBERS[meaning], Problems()
        if column.unit and not fits(column.unit, quantity):
            raise quantity.error(
                Place(grid.source, column=repr(column.heading)), "has a wrong unit"
            )
        rows = self._rows
        if quantity is quantities.SETTLEMENT_LAG:
            rows = [_without_t_plus(row, column.place) for row in rows]
        cells = (row.at(column.place) for row in rows)
        mark, _ = decimal_mark(grid, cells, self._reading.decimal)
        found = NumberReader(grid, mark, problems).column(
            rows, column, quantity, lambda place: self._holdings.where(self._held[place])
        )
        problems.raise_if_any()
        return found.numbers

    def heading(self, meaning: str) -> str:
        return self._columns[meaning].heading

    def texts(self, meaning: str) -> list[str | None]:
        column = self._columns.get(meaning)
        texts = [row.text(column.place) if column else "" for row in self._rows]
        for holding, text in zip(self._held, texts, strict=True):
            if is_error(text) or MIXED in text:
                where = self._holdings.where(holding)
                raise InputError(f"{meaning} is {text:.40}", "Give one name.", where)
        return [None if is_missing(text) else text for text in texts]

    def _find(self, meaning: str) -> Column | None:
        table, heading = self._holdings.table, self._reading.column.get(meaning)
        spare = [
            describe(c.place, c.heading, OWN_TERMS) for c in self._holdings.tags if not c.meaning
        ]
        if heading is None:
            fitting = [column for column in spare if meaning in (column.meaning, column.heading)]
        else:
            fitting = [column for column in spare if plain(column.heading) == plain(heading)]
        if len(fitting) > 1 or (heading and not fitting):
            fault = (
                "two columns could be" if fitting else f"no column with values is {heading!r}, for"
            )
            raise InputError(
                f"{fault} {meaning}",
                phrase("Give {}.", Use(f"column_{meaning}", "HEADING")),
                table.source,
            )
        if not fitting and heading is None and meaning in _NUMBERS:
            self._refuse_elsewhere(meaning)
        return fitting[0] if fitting else None

    def _refuse_elsewhere(self, meaning: str) -> None:
        """Refuse a column for this meaning that is misspelt, or is in a table of market data."""
        table, pass_over = self._holdings.table, Use(f"column_{meaning}", "")
        for alike in table.headed_like(plain(meaning)) if meaning in _EASILY_MISSPELT else ():
            if "date" not in alike.heading.casefold():
                raise InputError(
                    f"no column gives {meaning}, but one is headed {alike.heading!r}",
                    phrase(
                        "Give {} to use it, or {} to pass it over.",
                        Use(f"column_{meaning}", alike.heading),
                        pass_over,
                    ),
                    table.source,
                )
        for market in self._markets:
            for column in market.unused():
                if describe(column.place, column.heading, OWN_TERMS).meaning == meaning:
                    raise InputError(
                        f"{meaning} is read only from the positions",
                        phrase(
                            "Move the column {} there, or give {} to pass it over.",
                            repr(column.heading),
                            pass_over,
                        ),
                        market.source,
                    )

    def _merged(self, holding: Holding) -> Row:
        """A holding's first row, with blanks in these columns filled from its other lots."""
        row = holding.row
        for meaning, column in self._columns.items() if holding.later_rows else ():
            if MIXED in (text := holding.tag(column)):
                raise InputError(
                    f"its lots differ in {meaning} ({text:.60})",
                    phrase(
                        "Make them agree, or give {} to pass the column over.",
                        Use(f"column_{meaning}", ""),
                    ),
                    self._holdings.where(holding),
                )
            if is_missing(row.at(column.place)):
                row = row.with_cell(column.place, text)
        return row


def _without_t_plus(row: Row, place: int) -> Row:
    text = row.text(place)
    return row.with_cell(place, text[2:].strip()) if text[:2].upper() == "T+" else row


@frozen
class Lots:
    """Each position's trading lot. Lists are in the portfolio's order."""

    portfolio: Portfolio  # with notes on the columns that were read
    faces: list[float]  # in the book's currency
    rates: list[float]  # from each bond's currency to the book's
    notes: list[str]


def exchange_rates(positions: Positions, reading: ReadOptions) -> list[float]:
    """The factor from each position's own currency to the book's."""
    # Our own workbooks hold converted faces, and keep the rates that converted them in a column.
    earlier = PositionOverrides(positions, reading, [SOURCE_RATE]).numbers(SOURCE_RATE)
    held = positions.holdings.held.values()
    return [each.rate * (before or 1) for each, before in zip(held, earlier, strict=True)]


def read_lots(
    positions: Positions, portfolio: Portfolio, reading: ReadOptions, usual: float
) -> Lots:
    """Each position's trading lot: from its own column, or else `usual`."""
    own, holdings = PositionOverrides(positions, reading, ["lot", SOURCE_RATE]), positions.holdings
    given = own.numbers("lot")
    odd = [lot for lot in given if lot and lot != 1 and lot % 100]
    if odd and own.heading("lot").casefold() == "lot" and "lot" not in reading.column:
        raise InputError(
            f"the column {own.heading('lot')!r} holds {odd[0]:.12g}, which may be a tax lot's "
            "number",
            phrase(
                "If trades are multiples of it, head the column 'lot size'; if not, give {} to "
                "pass it over.",
                Use("column_lot", ""),
            ),
            holdings.table.source,
        )

    rates = exchange_rates(positions, reading)
    where = ", where none is given" if any(given) else ""
    default = Note(f"The lot is {usual:,.12g}{where}.", code="lot_default")
    notes: list[str] = [] if all(given) else [default]
    currencies = {
        text
        for tag in holdings.tags
        if tag.meaning == "currency" or tag.heading.casefold() == f"currency {AT_SOURCE}"
        for text in holdings.tag_texts[tag.place]
    }
    if set(rates) != {1}:
        note = "A blotter's lots and its local_face are in each bond's own currency."
        notes.append(Note(note, code="lots_in_local_currency"))
    elif len(currencies - {""}) > 1:
        note = "With no exchange rates, lots and local_face are in the book's currency."
        notes.append(Note(note, code="lots_in_book_currency"))
    faces = [rate * (lot or usual) for rate, lot in zip(rates, given, strict=True)]
    return Lots(own.noted(portfolio, "were not used"), faces, rates, notes)


def read_locks(positions: Positions, reading: ReadOptions) -> list[str]:
    """The ids of the positions that are marked do_not_sell."""
    own, holdings = PositionOverrides(positions, reading, ["do_not_sell"]), positions.holdings
    marks, problems = [(text or "").casefold() for text in own.texts("do_not_sell")], Problems()
    for holding, mark in zip(holdings.held.values(), marks, strict=True):
        if mark not in (*_MARKED, *_UNMARKED):
            problems.add(f"do_not_sell is {mark!r:.40}", "Give yes or no.", holdings.where(holding))
    problems.raise_if_any()
    return [bond.id for bond, mark in zip(positions.bonds, marks, strict=True) if mark in _MARKED]
