"""The table of holdings in a grid, with its sections joined and its columns recognised."""

import re
from collections.abc import Collection, Sequence
from itertools import pairwise

from attrs import evolve

from liquidity.errors import InputError, Note, Problems, Use, phrase
from liquidity.inputs.cells import (
    CODES,
    HOLDINGS,
    Cell,
    Column,
    Grid,
    ReadOptions,
    Row,
    Table,
    find_table,
    has_header,
    is_isin,
    is_missing,
    is_number,
    require_within,
    with_headings,
)
from liquidity.quantities import plain

AT_SOURCE = "at source"  # ends the heading of a column that has been applied already
SOURCE_RATE = f"fx_to_base {AT_SOURCE}"
_MOST_HEADERS = 50
_NOT_A_SIDE = re.compile("term|tenor|maturity|duration|bucket|size|rating", re.IGNORECASE)
_NAMES_A_SIDE = re.compile(r"long|short|side|\b[lb]/?s\b", re.IGNORECASE)


def has_positions(meanings: Collection[str]) -> bool:
    return "face" in meanings and len(meanings) > 1


def find_holdings(grid: Grid, reading: ReadOptions, problems: Problems) -> Table:
    if not grid.rows:
        raise InputError(
            f"{grid.source} holds no bonds", "Give a header row, then a row for each bond."
        )
    table = find_table(_as_one_table(grid, reading, problems), HOLDINGS, has_positions, reading)
    if table and (not table.rows or ("face" in table.columns and not _is_only_a_value(table))):
        return _recognised_by_values(table, reading)
    table = table or find_table(grid, HOLDINGS, lambda found: len(found) > 1, reading)
    for shares in table.headed_like("shares", "units") if table else []:
        raise InputError(
            f"{grid.source} holds no bonds: it counts its holdings in {shares.heading!r}, as "
            "funds and equities are counted, and has no face",
            phrase(
                "Give the holdings of the funds that it owns; or if that column is face, give {}.",
                Use("column_face", shares.heading),
            ),
        )
    raise InputError(
        with_headings("no column is headed face, par or nominal", grid),
        phrase("Include the header row, or name the column: {}.", Use("column_face", "Holding")),
        grid.source,
    )


def _is_only_a_value(table: Table) -> bool:
    """Exports give a "notional value" that merely repeats the market value."""
    face = table.columns["face"]
    if face.rank <= 0 or "notional" not in face.heading.casefold():
        return False
    pairs = [(table.cell(row, "face"), table.cell(row, "market_value")) for row in table.rows]
    return {notional == value for notional, value in pairs if value != ""} == {True}


def _stacked_tables(grid: Grid, reading: ReadOptions) -> list[Table]:
    """Tables of positions one below another; none if the grid has but one header."""
    starts = [
        index
        for index, row in enumerate(grid.rows[:-1])
        if row.has_several
        and not any(map(is_number, row.cells))
        and has_header(evolve(grid, rows=[row]), HOLDINGS, has_positions, reading)
    ]
    headers = {tuple(grid.rows[start].cells) for start in starts}
    require_within(grid.source, len(headers), _MOST_HEADERS, "different headers")
    found = (
        find_table(evolve(grid, rows=grid.rows[a:b]), HOLDINGS, has_positions, reading)
        for a, b in pairwise([*starts, len(grid.rows)] if starts[1:] else [])
    )
    return [t for t in found if t and any(is_number(t.cell(row, "face")) for row in t.rows)]


def _as_one_table(grid: Grid, reading: ReadOptions, problems: Problems) -> Grid:
    """Stacked tables with different headers are set under one."""
    tables = _stacked_tables(grid, reading)
    if len({tuple(column.heading for column in t.every_column) for t in tables}) < 2:
        return grid

    def key(column: Column) -> object:
        known = column.meaning, column.unit, column.currency
        return known if column.meaning else plain(column.heading)

    headings: dict[object, str] = {}
    for column in (column for table in tables for column in table.every_column):
        headings.setdefault(key(column), column.heading)
    rows = [row for row in grid.rows if row.number < tables[0].header.number]
    for table in tables:
        rows.append(Row(table.header.number, list(headings.values())))
        places = {key(column): column.place for column in table.every_column}
        for row in table.rows:
            if row.has_several and is_number(table.cell(row, "face")):
                table.require_in_line(row, problems)
            cells: list[Cell] = [row.at(places[k]) if k in places else "" for k in headings]
            rows.append(Row(row.number, cells) if row.has_several else row)
    numbers = ", ".join(str(table.header.number) for table in tables[:20])
    note = f"The tables headed in rows {numbers} are read as one."
    return evolve(grid, rows=rows, notes=[*grid.notes, note])


def _recognised_by_values(table: Table, reading: ReadOptions) -> Table:
    """Whatever its heading, a column of sides or currencies cannot be passed over."""
    if "face" not in table.columns:
        return table
    rows = [row for row in table.rows if is_number(table.cell(row, "face"))]
    columns, notes = dict(table.columns), list(table.notes)
    has_currencies = len({table.text(row, "currency") for row in rows} - {""}) > 1
    for column in table.unused():
        meaning = _meaning_of_values(column, rows)
        is_wanted = meaning not in columns or (meaning == "currency" and not has_currencies)
        if meaning and is_wanted and meaning not in reading.column:
            columns[meaning] = evolve(column, meaning=meaning)
            has_currencies |= meaning == "currency"
            read = f"{meaning} is read from {column.heading!r}, going by its values. "
            advice = phrase("If that is wrong, give {}.", Use(f"column_{meaning}", ""))
            notes.append(Note(read, advice))
    meanings = {column.place: meaning for meaning, column in columns.items()}
    every = [
        evolve(column, meaning=meanings.get(column.place, "")) for column in table.every_column
    ]
    return evolve(table, columns=columns, every_column=every, notes=notes)


def _meaning_of_values(column: Column, rows: Sequence[Row]) -> str:
    texts: set[str] = set()
    for row in rows:
        if not is_missing(cell := row.at(column.place)):
            if not isinstance(cell, str) or len(cell) > 12 or is_number(cell):
                return ""
            texts.add(cell.upper())
    if not texts or column.heading.endswith(AT_SOURCE):
        return ""
    if len(texts & CODES) > 1 and all(len(text) == 3 for text in texts):
        return "currency"
    if all(map(is_isin, texts)):
        return "isin"
    is_named = bool(_NAMES_A_SIDE.search(column.heading))
    if _NOT_A_SIDE.search(column.heading):
        return ""
    for pair in ({"LONG", "SHORT"}, {"BUY", "SELL"}, {"L", "S"}, {"B", "S"}):
        if texts == pair or (texts < pair and (is_named or texts == {"SHORT"})):
            return "side"
    return ""
