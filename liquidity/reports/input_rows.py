"""A book's inputs as rows of cells, in the layout that the reader reads back."""

from typing import Any, TypeAlias

import numpy as np

from liquidity.inputs.case import TypedInputs
from liquidity.inputs.cells.grid import Cell, cell_text
from liquidity.inputs.cells.headings import HOLDINGS, OWN_TERMS, Column, describe
from liquidity.inputs.cells.numbers import as_typed
from liquidity.inputs.cells.spelling import PLAIN
from liquidity.inputs.cells.table import NUMERIC
from liquidity.inputs.fund_settings import UNKNOWN
from liquidity.inputs.readers.balance import stated_balance
from liquidity.inputs.readers.holdings.find import AT_SOURCE, SOURCE_RATE
from liquidity.inputs.settings import SHEET_OPTIONS
from liquidity.quantities import Quantity, plain
from liquidity.tables import correlation_columns

Rows: TypeAlias = list[list[Any]]

POSITION_INPUTS = [
    NUMERIC[n] for n in ("face", "adv", "volatility", "price", "bid_ask", "deadline")
]
LARGEST_SHEET_MATRIX = (
    1000  # bonds: a million cells take several seconds to write, and Excel to pass
)


def position_rows(inputs: TypedInputs, show_filled: bool) -> Rows:
    """Without `show_filled`, assumptions and defaults stay blank, so that plans note them."""
    read = inputs.positions
    columns: list[tuple[str, list[Any]]] = [("id", [bond.id for bond in read.bonds])]
    for quantity in POSITION_INPUTS:
        name = quantity.name
        listed: dict[str, list[Any]] = {"face": read.faces, "deadline": read.deadlines}
        values = listed.get(name) or [getattr(bond, name) for bond in read.bonds]
        blank = set() if show_filled else read.filled_in.get(name, set())
        columns.append(
            (name, [None if p in blank else as_input(v, quantity) for p, v in enumerate(values)])
        )
    own_columns = _own_headings(inputs)
    for tag in read.holdings.tags:
        heading = own_columns.get(plain(tag.heading)) or _tag_heading(tag)
        columns.append((heading, [holding.tag(tag) for holding in read.holdings.held.values()]))
    rates = [holding.rate for holding in read.holdings.held.values()]
    if set(rates) - {1} and SOURCE_RATE not in dict(columns):  # A blotter's lots need them.
        columns.append((SOURCE_RATE, [f"{rate:.16g}" for rate in rates]))
    return [list(row) for row in zip(*([name, *cells] for name, cells in columns), strict=True)]


def _own_headings(inputs: TypedInputs) -> dict[str, str]:
    """Columns that the user named for a fund's tests take that name, with their unit."""
    named, headings = inputs.sources.reading.column, {}
    for meaning in OWN_TERMS.keys() & named.keys():
        unit = describe(0, named[meaning], OWN_TERMS).unit
        headings[plain(named[meaning])] = f"{meaning} ({unit.name})" if unit else meaning
    return headings


def _tag_heading(tag: Column) -> str:
    """One that cannot be read as a number or a currency again: the faces are converted already."""
    meaning = tag.meaning or describe(0, tag.heading, HOLDINGS).meaning
    return (
        f"{tag.heading} {AT_SOURCE}" if meaning in (*NUMERIC, "currency", "side") else tag.heading
    )


def given_correlation_rows(inputs: TypedInputs) -> Rows:
    """The user's whole table, with any bonds that are not held, unless it is too large."""
    grid = inputs.sources.correlation
    if not grid or not grid.rows:
        return correlation_rows(inputs) if "correlation" in inputs.sources.options else [[None]]
    if sum(len(row.cells) for row in grid.rows) > (LARGEST_SHEET_MATRIX + 9) ** 2:
        return correlation_rows(inputs)
    used = grid.used_columns()
    return [
        [_as_number(row.at(place), not index or place == used[0]) for place in used]
        for index, row in enumerate(grid.rows)
    ]


def _as_number(cell: Cell, is_label: bool) -> Any:
    if isinstance(cell, str) and (
        not PLAIN.fullmatch(cell) or (is_label and cell_text(float(cell)) != cell)
    ):
        return cell or None
    return _as_saved(float(cell))


def correlation_rows(inputs: TypedInputs) -> Rows:
    ids, correlation = inputs.portfolio.ids, inputs.portfolio.correlation
    if correlation is None or isinstance(correlation, float):
        return [[correlation and _as_saved(correlation)]]
    headings, numbers = correlation_columns(correlation, ids)
    rows = zip(ids, numbers.tolist(), strict=True)
    return [["id", *headings], *([name, *map(_as_saved, row)] for name, row in rows)]


def has_oversized_matrix(inputs: TypedInputs) -> bool:
    correlation = inputs.portfolio.correlation
    return isinstance(correlation, np.ndarray) and len(correlation) > LARGEST_SHEET_MATRIX


def setting_rows(inputs: TypedInputs, overrides_table: bool) -> Rows:
    """`overrides_table` keeps a correlation setting that stands in place of a matrix."""
    given, grid = dict(inputs.sources.options), inputs.sources.correlation
    if not (overrides_table and grid and grid.rows):
        given.pop("correlation", None)  # The Correlation sheet holds it.
    given.pop("unmodelled", None)  # The rows that were left out are not written, so their sums are.
    stated = stated_balance(inputs)
    given |= stated.amounts | ({"unmodelled": UNKNOWN} if stated.doubt else {})
    rows = [[o.name, as_input(given.get(o.name, o.default), o.quantity)] for o in SHEET_OPTIONS]
    return [["setting", "value"], *rows]


def as_input(value: Any, quantity: Quantity | None) -> Any:
    if isinstance(value, bool):
        return "yes" if value else "no"  # TRUE and FALSE are spelt in Excel's own language.
    return (
        as_typed(_as_saved(value), quantity)
        if quantity and isinstance(value, float | int)
        else value
    )


def _as_saved(value: float) -> float:
    """XlsxWriter keeps 16 digits. Saved results must come from what the cells will hold."""
    return float(f"{value:.16g}")
