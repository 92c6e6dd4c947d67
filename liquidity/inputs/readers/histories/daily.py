"""Read a daily history: wide, with a column for each bond, or long, with a row for each value."""

import math
from collections import Counter
from collections.abc import Collection

import numpy as np
from attrs import evolve

from liquidity.errors import InputError, Note, Use, list_names, phrase
from liquidity.inputs.cells import (
    HISTORY,
    LABELS,
    NUMERIC,
    Column,
    Grid,
    NumberReader,
    ReadOptions,
    Table,
    decimal_mark,
    describe,
    find_table,
    is_code,
    is_error,
    is_number,
    settle_order,
    title_notes,
    word_file,
)
from liquidity.inputs.readers.histories.entries import (
    FIGURES,
    Entries,
    HistoryFigure,
    RowIds,
    dated_rows,
    is_blank_or_error,
)
from liquidity.inputs.readers.histories.wide import field_of, read_wide
from liquidity.market import History

_ROWS_SAMPLED = 60
_FIELD_HEADINGS = word_file("tables")["histories.field_headings"]


def read_daily(grid: Grid, figure: HistoryFigure, reading: ReadOptions, only_bond: str) -> History:
    entries = Entries(grid, figure)
    if (table := find_long(grid, reading)) is not None:
        notes = _read_long(table, figure, reading, only_bond, entries)
    else:
        notes = read_wide(grid, figure, reading, entries)
    return entries.history(notes)


def find_long(grid: Grid, reading: ReadOptions) -> Table | None:
    """The table, if the history is long, with a row for each bond and date; otherwise None."""

    def is_long(found: Collection[str]) -> bool:
        return "date" in found and len(found) > 1

    # In a wide table, terminals repeat a field's name, such as PX_LAST, under each bond's id.
    for row in grid.rows[:_ROWS_SAMPLED]:
        texts = Counter(cell for cell in row.cells if isinstance(cell, str) and cell[:1].isalpha())
        if any(describe(0, text, HISTORY).meaning for text, count in texts.items() if count > 1):
            return None
    table = find_table(grid, HISTORY, is_long, reading)
    if table is None or not is_long(table.columns):
        return None
    is_under_an_id = any(
        is_code(row.text(row.first)) and not row.has_several for row in table.above
    )
    return None if is_under_an_id and LABELS.isdisjoint(table.columns) else table


def _column_of(table: Table, figure: HistoryFigure) -> Column:
    if figure in table.columns:
        return table.columns[figure]
    others = [c for c in table.unused() if any(is_number(r.at(c.place)) for r in table.rows[:300])]
    is_plain = len(others) == 1 and others[0].heading.casefold() in ("value", "values")
    if is_plain and not any(name in table.columns for name in FIGURES):
        return others[0]
    headings = list_names([repr(column.heading) for column in table.every_column])
    raise InputError(
        f"no column gives {figure}. Its columns are {headings}",
        phrase("Name it: {}.", Use(f"column_{figure}", "HEADING")),
        table.source,
    )


def _read_long(
    table: Table, figure: HistoryFigure, reading: ReadOptions, only_bond: str, entries: Entries
) -> list[str]:
    column, notes = _column_of(table, figure), list(table.notes)
    rows, left_out = dated_rows(table.grid, table.rows, table.columns["date"].place, [column.place])
    for field in (c for c in table.unused() if c.heading.casefold() in _FIELD_HEADINGS):
        rows = [row for row in rows if field_of(row.text(field.place)) == figure]
    if figure == "volume" and not column.unit:
        notes += title_notes(
            table.above,
            phrase("If it holds, give {}.", Use("column_volume", f"{column.heading} (thousands)")),
        )
    rows = [row for row in rows if table.require_in_line(row, entries.problems)]
    date_place, ids = table.columns["date"].place, RowIds(table, only_bond)
    order = settle_order((row.at(date_place) for row in rows), reading.date_order, table.source)
    mark, mark_notes = decimal_mark(table.grid, (r.at(column.place) for r in rows), reading.decimal)
    bonds = []
    for row in rows:
        with entries.problems.collecting():
            bonds.append(entries.bond(ids.of(row)))
    entries.problems.raise_if_any()
    reader = NumberReader(table.grid, mark, entries.problems)
    # Allow a price of 0 here: the estimators drop it as a bad tick.
    kind = evolve(NUMERIC[figure], above=-math.inf)
    values = reader.column(
        rows, column, kind, lambda place: table.grid.where(rows[place]), is_blank_or_error
    )
    numbers = np.array(values.numbers, dtype=np.float64)
    days = [entries.day(row, date_place, order) for row in rows]
    entries.add(np.array(days, dtype=int), np.array(bonds, dtype=int), numbers)
    for row, day in zip(rows, days, strict=True):
        if is_error(cell := row.at(column.place)):
            entries.keep_error(cell, day, table.grid.where(row))
    return [
        *notes,
        *left_out,
        *ids.notes,
        *mark_notes,
        *(Note(conversion, ".") for conversion in values.conversions),
    ]
