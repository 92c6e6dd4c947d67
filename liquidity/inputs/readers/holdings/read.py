"""Read a table of holdings into netted positions, whose market data may still have gaps."""

import re
from collections.abc import Collection, Hashable, Sequence
from functools import cached_property, partial

from attrs import field, frozen

from liquidity.errors import (
    InputError,
    Note,
    Phrase,
    Place,
    Problem,
    Problems,
    Use,
    list_names,
    phrase,
    with_code,
)
from liquidity.inputs.cells import (
    MOST_POSITIONS,
    Column,
    Grid,
    ReadOptions,
    Table,
    is_missing,
    require_within,
)
from liquidity.inputs.readers.holdings.apply.reader import TableReader
from liquidity.inputs.readers.holdings.currency import Currencies
from liquidity.inputs.readers.holdings.guess.candidates import (
    candidate_layouts,
    layouts_without_faces,
)
from liquidity.inputs.readers.holdings.header import find_holdings
from liquidity.inputs.readers.holdings.left_out import LeftOut, left_out
from liquidity.inputs.readers.holdings.lines import PER_SHARE, Ledger
from liquidity.inputs.readers.holdings.lots import Holding
from liquidity.inputs.readers.holdings.market_columns import Remarks
from liquidity.inputs.readers.holdings.netting import netted
from liquidity.inputs.readers.holdings.odd_rows import with_odd_rows_aside
from liquidity.inputs.readers.holdings.reconcile.contest import Trial, best_reading
from liquidity.inputs.readers.holdings.reconcile.reading import Reading
from liquidity.inputs.readers.holdings.saved.fitting import SavedLayout
from liquidity.inputs.readers.terms.choice import require_terms
from liquidity.inputs.readers.terms.columns import TermsColumns, is_our_terms_sheet
from liquidity.inputs.readers.terms.kinds import require_only_bonds
from liquidity.inputs.readers.terms.whole_fund import with_whole_fund

_TAGS = (
    *("", "isin", "cusip", "sedol", "figi", "name", "asset_class", "sector", "currency"),
    *("weight", "net_assets"),
)
# The currencies that share a symbol with the dollar or the yen.
_SHARING = {"$": r"[A-Z]{2}D|MXN|BRL|CLP|COP|ARS|UYU|DOP", "¥": "JPY|CN[YH]"}


@frozen(kw_only=True)
class Holdings:
    """A table's netted positions, with all that was learnt in reading it."""

    ledger: Ledger
    held: dict[Hashable, Holding]
    left_out: LeftOut
    tags: list[Column]  # the columns that describe bonds, or are not used
    notes: list[str]
    remarks: Remarks
    currencies: Currencies
    reading: Reading
    not_whole: Problem | None  # why it cannot be tested as a whole fund, if it is only a part
    terms: TermsColumns | None  # set if market data is to be estimated from terms
    market_tables: list[Table] = field(factory=list)  # the tables joined to it so far

    @property
    def table(self) -> Table:
        return self.ledger.table

    @property
    def tables(self) -> list[Table]:
        return [self.table, *self.market_tables]

    @cached_property
    def tag_texts(self) -> dict[int, list[str]]:
        """Each position's text in each tag column, by the column's index."""
        return {
            tag.place: [holding.tag(tag) for holding in self.held.values()] for tag in self.tags
        }

    def where(self, holding: Holding) -> Place:
        return self.table.grid.where(holding.row, holding.label.id)


def read_holdings(
    grid: Grid,
    reading: ReadOptions,
    days_per_year: float,
    problems: Problems,
    market_meanings: Collection[str] = (),
    saved: SavedLayout | None = None,
) -> Holdings:
    """Read a table of holdings. `market_meanings` are those that market data will supply."""
    trial = _best_reading(grid, reading, problems, market_meanings, saved)
    ledger, currencies = trial.ledger, Currencies.of(trial.ledger)
    _require_same_currency(ledger.table, reading.base_currency)
    terms = TermsColumns(ledger.table, ledger.layout) if ledger.uses_terms else None
    if terms:
        as_cash, net_assets = reading.money_market_as_cash, trial.stated.net_assets
        ledger = with_whole_fund(ledger, terms, currencies, as_cash, net_assets)
    elif is_our_terms_sheet(ledger.table):
        require_only_bonds(ledger)
    if not ledger.positions:
        raise _no_bonds(ledger, left_out(ledger, trial.stated))
    if terms:
        require_terms(ledger)
    require_within(grid.source, len(ledger.positions), MOST_POSITIONS, "positions")

    held, remarks, faults = netted(ledger, currencies, days_per_year)
    if faults and (without := with_odd_rows_aside(ledger, faults)):
        ledger = without
        held, remarks, faults = netted(ledger, currencies, days_per_year)
    problems.found += faults
    # A bad cell also spoils the sums, so report the cell and not the failed checks.
    check_notes = [] if problems.found else trial.notes(reading.ignore_checks)
    omitted, tags = left_out(ledger, trial.stated), _tags(ledger)
    notes = [*ledger.table.notes, *ledger.layout.notes, *ledger.notes]
    return Holdings(
        ledger=ledger,
        held=held,
        left_out=omitted,
        tags=tags,
        notes=[*notes, *check_notes, *omitted.notes, *_unused_columns_note(tags)],
        remarks=remarks,
        currencies=currencies,
        reading=Reading("refused") if problems.found else trial.reading,
        not_whole=None if reading.ignore_checks else trial.as_whole_fund,
        terms=terms,
    )


def _best_reading(
    grid: Grid,
    reading: ReadOptions,
    problems: Problems,
    market_meanings: Collection[str],
    saved: SavedLayout | None,
) -> Trial:
    """Guess the layouts, apply each, and let the file's own figures choose."""
    if saved:
        table, layout = saved.fitted_to(grid, reading, problems)
        return Trial.of(TableReader(table, reading, market_meanings).apply(layout))
    table = find_holdings(grid, reading, problems)
    reader = TableReader(table, reading, market_meanings)
    layouts = candidate_layouts(reader)
    if reading.ignore_checks:
        return Trial.of(reader.apply(next(layouts)))
    return best_reading(layouts, partial(layouts_without_faces, reader), reader.apply)


def _require_same_currency(table: Table, given: str) -> None:
    """Refuse a base_currency that a heading contradicts, since the setting converts nothing."""
    amounts = (table.columns.get(meaning) for meaning in ("market_value", "face"))
    column = next((column for column in amounts if column and column.currency), None)
    if not (given and column) or column.currency == given:
        return
    codes = next((codes for sign, codes in _SHARING.items() if sign in column.heading), "")
    if column.currency in column.heading.upper() or not re.fullmatch(codes, given):
        raise InputError(
            f"{column.heading!r} is in {column.currency}, but the book is said to be in {given}",
            phrase(
                "Nothing is converted by {}, so leave it out, or mend the heading.",
                Use("base_currency"),
            ),
            table.source,
        )


def _tags(ledger: Ledger) -> list[Column]:
    """The descriptive and unused columns that have values. They become the fund's tags."""
    terms = {column.place: column for column in ledger.layout.terms} if ledger.uses_terms else {}
    return [
        column if column.meaning else terms.get(column.place, column)
        for column in ledger.table.every_column
        if column.meaning in _TAGS
        if any(not is_missing(line.row.at(column.place)) for line in ledger.positions)
    ]


def _no_bonds(ledger: Ledger, omitted: LeftOut) -> InputError:
    source, face = ledger.table.source, ledger.table.columns.get("face")
    if face and any(line.kind == PER_SHARE for line in ledger.lines):
        return InputError(
            f"{source} holds no bonds: it counts its holdings in {face.heading!r}, as funds and "
            "equities are counted, and has no coupons or maturities",
            "If it is a fund of funds, give the holdings of the funds that it owns.",
        )
    notes = *with_code(ledger.notes, "convertibles_unmodelled"), *omitted.notes
    advice = Phrase(*[part for note in notes for part in (" ", note)][1:])
    return InputError(
        f"{source} holds no bonds", advice or "Give a header row, then a row for each bond."
    )


def _unused_columns_note(columns: Sequence[Column], remark: str = "were not used") -> list[str]:
    unused = [repr(column.heading) for column in columns if not column.meaning]
    note = Note(f"Columns that {remark}: {list_names(unused)}.", code="columns_unused")
    return [note] if unused else []


def with_unused_reworded(
    notes: Sequence[str], tags: Sequence[Column], remark: str, used: Collection[int] = ()
) -> list[str]:
    """Replace the note of unused columns with one that says `remark`, less the `used` indexes."""
    stale, left = _unused_columns_note(tags), [tag for tag in tags if tag.place not in used]
    return [*(note for note in notes if note not in stale), *_unused_columns_note(left, remark)]
