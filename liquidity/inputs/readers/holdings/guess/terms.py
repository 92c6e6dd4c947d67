"""Guess which columns give terms, such as maturities, coupons and ratings."""

from collections.abc import Mapping
from itertools import islice

from attrs import evolve

from liquidity.fund import MIXED
from liquidity.inputs.cells import (
    FORCED,
    NUMERIC,
    TERMS_HEADINGS,
    Column,
    Table,
    cell_text,
    describe,
    is_missing,
    is_named_by,
    is_number,
    unknown_heading,
    years_in,
)
from liquidity.inputs.readers.holdings.layout import AT_SOURCE
from liquidity.inputs.readers.terms import columns as terms
from liquidity.inputs.readers.terms.dates import rough_date_in
from liquidity.inputs.readers.terms.names import is_perpetual
from liquidity.quantities import plain

_ROWS_SAMPLED = 300


def term_columns(table: Table, named: Mapping[str, str]) -> tuple[Column, ...]:
    """The columns of terms, with the best first. `named` has the user's headings, by meaning."""
    given = [
        _named(table, m, heading) for m, heading in named.items() if heading and m in TERMS_HEADINGS
    ]
    free = [c for c in table.every_column if c.meaning not in NUMERIC]
    described = [
        describe(column.place, column.heading, vocabulary)
        for vocabulary in (TERMS_HEADINGS, terms.DIRECTION)
        for column in free
        if not column.heading.endswith(AT_SOURCE)
    ]
    found = [c for c in described if c.meaning and c.meaning not in named and _fits(table, c)]
    return *given, *sorted(found, key=lambda column: column.rank)


def _named(table: Table, meaning: str, heading: str) -> Column:
    for column in (c for c in table.every_column if is_named_by(c.heading, heading)):
        unit = describe(0, heading, {}).unit or column.unit
        return evolve(column, meaning=meaning, rank=FORCED, unit=unit)
    raise unknown_heading(f"No column is headed {heading!r}", meaning, [table])


def _fits(table: Table, column: Column) -> bool:
    """Whether a column has values of the right kind. A "Maturity" can hold "3-5 years"."""
    if column.meaning == "spread" and plain(column.heading) == "spread":
        return terms.is_credit_spread(table, column.place) or terms.is_our_terms_sheet(table)
    if column.meaning not in ("maturity", "duration", "issue_date", *terms.RATE_QUANTITIES):
        return table.has_values(column)
    filled = (cell for row in table.rows if not is_missing(cell := row.at(column.place)))
    texts = (cell_text(cell).partition(MIXED)[0] for cell in islice(filled, _ROWS_SAMPLED))
    bare = (terms.YEARS_SUFFIX.sub("", text) for text in texts)
    return any(
        is_perpetual(t) or is_number(t) or years_in(t) or rough_date_in(t, "day-first")
        for t in bare
    )
