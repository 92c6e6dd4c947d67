"""A book's inputs as rows of cells, in the layout that the reader reads back."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np

from liquidity.fund import Scenario, changes
from liquidity.inputs import (
    AT_SOURCE,
    HOLDINGS,
    NUMERIC,
    OWN_TERMS,
    PLAIN,
    SCENARIO_COLUMNS,
    SHEET_SETTINGS,
    SOURCE_RATE,
    UNKNOWN_VALUE,
    Case,
    Cell,
    Column,
    as_typed,
    cell_text,
    describe,
    stated_balance,
)
from liquidity.quantities import MULTIPLIERS, Quantity, plain
from liquidity.tables import Record, correlation_columns

Rows: TypeAlias = list[list[Any]]

POSITION_INPUTS = [
    NUMERIC[n] for n in ("face", "adv", "volatility", "price", "bid_ask", "deadline")
]
LARGEST_SHEET_MATRIX = (
    1000  # bonds: a million cells take several seconds to write, and Excel to pass
)


def position_rows(case: Case, show_filled: bool) -> Rows:
    """Without `show_filled`, assumptions and defaults stay blank, so that plans note them."""
    read = case.positions
    columns: list[tuple[str, list[Any]]] = [("id", [bond.id for bond in read.bonds])]
    for quantity in POSITION_INPUTS:
        name = quantity.name
        listed: dict[str, list[Any]] = {"face": read.faces, "deadline": read.deadlines}
        values = listed.get(name) or [getattr(bond, name) for bond in read.bonds]
        blank = set() if show_filled else read.filled_in.get(name, set())
        columns.append(
            (name, [None if p in blank else as_input(v, quantity) for p, v in enumerate(values)])
        )
    own_columns = _own_headings(case)
    for tag in read.holdings.tags:
        heading = own_columns.get(plain(tag.heading)) or _tag_heading(tag)
        columns.append((heading, [holding.tag(tag) for holding in read.holdings.held.values()]))
    rates = [holding.rate for holding in read.holdings.held.values()]
    if set(rates) - {1} and SOURCE_RATE not in dict(columns):  # A blotter's lots need them.
        columns.append((SOURCE_RATE, [f"{rate:.16g}" for rate in rates]))
    return [list(row) for row in zip(*([name, *cells] for name, cells in columns), strict=True)]


def _own_headings(case: Case) -> dict[str, str]:
    """Columns that the user named for a fund's tests take that name, with their unit."""
    named, headings = case.reading.column, {}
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


def given_correlation_rows(case: Case) -> Rows:
    """The user's whole table, with any bonds that are not held, unless it is too large."""
    grid = case.correlation_table
    if not grid:
        return correlation_rows(case) if "correlation" in case.settings else [[None]]
    if sum(len(row.cells) for row in grid.rows) > (LARGEST_SHEET_MATRIX + 9) ** 2:
        return correlation_rows(case)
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


def correlation_rows(case: Case) -> Rows:
    ids, correlation = case.portfolio.ids, case.portfolio.correlation
    if correlation is None or isinstance(correlation, float):
        return [[correlation and _as_saved(correlation)]]
    headings, numbers = correlation_columns(correlation, ids)
    rows = zip(ids, numbers.tolist(), strict=True)
    return [["id", *headings], *([name, *map(_as_saved, row)] for name, row in rows)]


def has_oversized_matrix(case: Case) -> bool:
    correlation = case.portfolio.correlation
    return isinstance(correlation, np.ndarray) and len(correlation) > LARGEST_SHEET_MATRIX


def setting_rows(case: Case, overrides_table: bool, as_used: Record | None = None) -> Rows:
    """`overrides_table` keeps a correlation setting that stands in place of a matrix."""
    given = {**case.settings, **(as_used or {})}
    if not (overrides_table and case.correlation_table):
        given.pop("correlation", None)  # The Correlation sheet holds it.
    given.pop("unmodelled", None)  # The rows that were left out are not written, so their sums are.
    stated = stated_balance(case.positions.holdings, case.settings)
    given |= stated.amounts | ({"unmodelled": UNKNOWN_VALUE} if stated.doubt else {})
    rows = [[s.name, as_input(given.get(s.name, s.default), s.quantity)] for s in SHEET_SETTINGS]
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


def scenario_rows(scenarios: Sequence[Scenario]) -> list[list[Any]]:
    """A header and rows that read back as these scenarios."""
    rows: list[list[Any]] = [list(SCENARIO_COLUMNS)]
    for scenario in scenarios:
        once = [scenario.correlation, scenario.redemption]
        shocks = changes(scenario)
        if not shocks or (shocks[0][0] and once != [None, None]):
            shocks.insert(0, (None, {}))
        for place, (applies_to, multipliers) in enumerate(shocks):
            rest = [None] * 3 if place else [*once, scenario.source or None]
            rows.append([scenario.name, applies_to, *map(multipliers.get, MULTIPLIERS), *rest])
    return rows
