"""The layouts that a table may have, with the likeliest first."""

from collections.abc import Iterator

from attrs import evolve

from liquidity.errors import InputError, Note
from liquidity.inputs.readers.holdings.apply import amounts
from liquidity.inputs.readers.holdings.apply.conversion import in_book_currency
from liquidity.inputs.readers.holdings.apply.reader import TableReader
from liquidity.inputs.readers.holdings.guess import units
from liquidity.inputs.readers.holdings.guess.by_figures import FACE_PRICE_VALUE
from liquidity.inputs.readers.holdings.guess.columns import column_choices
from liquidity.inputs.readers.holdings.guess.rates import with_conversions
from liquidity.inputs.readers.holdings.layout import Layout
from liquidity.inputs.readers.holdings.reconcile.stated import stated_in

_UNIT_IGNORED = Note.warning(
    "The stated net assets are labelled as thousands or the like, but are taken as they stand, "
    "since the fund would else be too large.",
    code="net_assets_unit_ignored",
)


def candidate_layouts(reader: TableReader) -> Iterator[Layout]:
    """Generate the layouts lazily, so that a file whose first layout reconciles tries no other."""
    for layout in column_choices(reader.table, reader.reading):
        yield _with_units(reader, layout)
        if stated_in(reader.classified(layout)).net_assets_unit > 1:
            yield _with_units(
                reader, evolve(layout, is_net_assets_unit_wrong=True).noting(_UNIT_IGNORED)
            )


def layouts_without_faces(reader: TableReader, failed: Layout) -> Iterator[Layout]:
    """The last resort: a layout that ignores the face column, and uses value over price."""
    if "face" not in reader.reading.column and all(map(failed.column, FACE_PRICE_VALUE)):
        columns = tuple(column for column in failed.columns if column.meaning != "face")
        bare = Layout(columns=columns, terms=failed.terms, decimal=failed.decimal)
        yield _with_units(reader, bare)


def _with_units(reader: TableReader, layout: Layout) -> Layout:
    """Add units and currencies to a layout of columns. Each guess builds on those before it."""
    ledger, has_a_price = reader.classified(layout), "price" in reader.reading.assume
    ledger = evolve(ledger, layout=units.with_faces_at_par(ledger, has_a_price))
    ledger = amounts.with_values_scaled(evolve(ledger, layout=units.with_value_unit(ledger)))
    layout = with_conversions(ledger)
    try:
        layout = units.with_face_unit(in_book_currency(evolve(ledger, layout=layout)))
        return units.with_fund_unit(reader.apply(layout))
    except InputError:  # The error is raised again when the layout is applied.
        return layout
