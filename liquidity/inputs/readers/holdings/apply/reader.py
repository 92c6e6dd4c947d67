"""Apply any of a table's candidate layouts to it."""

from collections.abc import Collection

from attrs import define, evolve, field

from liquidity.book import DEFAULT_PRICE
from liquidity.errors import Note
from liquidity.inputs.cells import MOST_POSITIONS, Column, ReadOptions, Table, require_within
from liquidity.inputs.readers.holdings import choice
from liquidity.inputs.readers.holdings.apply import amounts, kinds
from liquidity.inputs.readers.holdings.apply.conversion import in_book_currency
from liquidity.inputs.readers.holdings.apply.rows import lines_of, with_columns
from liquidity.inputs.readers.holdings.apply.totals import with_totals
from liquidity.inputs.readers.holdings.classes import POOL
from liquidity.inputs.readers.holdings.layout import Layout
from liquidity.inputs.readers.holdings.lines import Ledger
from liquidity.inputs.readers.terms.choice import has_terms, uses_terms
from liquidity.inputs.readers.terms.columns import TermsColumns, is_our_terms_sheet
from liquidity.inputs.readers.terms.kinds import with_named_kinds, with_stated_classes

_NO_POOLS = Note(
    "include_pools changes nothing: no row is a pool. A workbook holds only the rows that were "
    "kept when it was made.",
    code="no_pools_to_include",
)


@define
class TableReader:
    """Reads one table. `market_meanings` are those that tables of market data will supply."""

    table: Table
    reading: ReadOptions
    market_meanings: Collection[str]
    _classified: dict[tuple[Column, ...], Ledger] = field(factory=dict, init=False)

    def apply(self, layout: Layout) -> Ledger:
        """Read the table by a layout, with every face and value in full in the book's currency."""
        ledger = in_book_currency(amounts.with_values_scaled(self.classified(layout)))
        ledger = amounts.with_faces_scaled(ledger)
        price = self.reading.assume.get("price", DEFAULT_PRICE if layout.are_faces_at_par else None)
        ledger = amounts.with_faces_derived(ledger, price)
        return amounts.with_fund_scaled(ledger)

    def classified(self, layout: Layout) -> Ledger:
        """Classify the rows. The result is shared by layouts that differ only in their units."""
        columns = tuple(column for column in layout.columns if column.meaning != "local_value")
        if columns not in self._classified:
            self._classified[columns] = self._classify(layout)
        return evolve(self._classified[columns], layout=layout)

    def _classify(self, layout: Layout) -> Ledger:
        reading, whole = self.reading, with_columns(self.table, layout)
        table, chosen_by = choice.selected_rows(whole, layout, reading.where)
        ledger = Ledger(
            table=table, layout=layout, lines=lines_of(table, layout), is_whole_file=not chosen_by
        )
        ledger, terms = kinds.with_sections(with_totals(ledger)), TermsColumns(table, layout)
        ledger = kinds.with_saved_classes(ledger)
        has_any = has_terms(ledger, terms)
        is_modelled = uses_terms(table, has_any, reading, [*table.columns, *self.market_meanings])
        ledger = evolve(ledger, has_terms=has_any, uses_terms=is_modelled)
        if is_modelled or is_our_terms_sheet(table):
            ledger = with_stated_classes(ledger, terms)
        if reading.include_pools and not any(line.kind == POOL for line in ledger.lines):
            ledger = ledger.with_lines(ledger.lines, _NO_POOLS)
        ledger = kinds.with_kinds_settled(ledger, reading.include_pools and not is_modelled)
        ledger = with_named_kinds(ledger) if is_modelled else ledger
        require_within(table.source, len(ledger.bonds), MOST_POSITIONS, "positions")
        return choice.as_one_book(ledger, chosen_by)
