"""Read a trader's own days for each position, by id or in order; and lists of holidays."""

import re
from datetime import date
from itertools import dropwhile

from liquidity.errors import InputError, Note, Place, Problems, count_of, list_names
from liquidity.inputs.cells import (
    OWN_DAYS,
    Cell,
    Column,
    Finder,
    Grid,
    NumberReader,
    ReadOptions,
    Row,
    decimal_mark,
    find_table,
    is_error,
    label_of,
    parse_dates,
    possible_dates,
    with_headings,
)
from liquidity.inputs.readers.holdings.complete import Positions
from liquidity.quantities import DAYS, DAYS_OR_ZERO, plain

_REMEDY = "Give one for each position, in order, or a table with columns id and days."


def read_days(
    grid: Grid, positions: Positions, reading: ReadOptions
) -> tuple[list[float], list[str]]:
    problems, ids = Problems(), [label.id for label in positions.labels]
    notes: list[str]
    if len(used := grid.used_columns()) == 1:
        rows, column, notes = _in_order(grid, used[0], positions), Column(used[0], "days"), []
    else:
        rows, column, notes = _by_id(grid, positions, reading, problems)
    mark, mark_notes = decimal_mark(grid, (row.at(column.place) for row in rows), reading.decimal)

    def where(place: int) -> Place:
        return grid.where(rows[place], ids[place])

    days = NumberReader(grid, mark, problems).column(rows, column, DAYS_OR_ZERO, where).numbers
    for place in (place for place, time in enumerate(days) if time is None):
        problems.add_error(DAYS.error(where(place), "is blank"))
    problems.raise_if_any()
    return [time or 0.0 for time in days], [*grid.notes, *notes, *mark_notes]


def _in_order(grid: Grid, place: int, positions: Positions) -> list[Row]:
    if (shifted := positions.first_shifted_row) is not None:
        raise InputError(
            f"{grid.source} has no ids, and the positions do not line up with their table from "
            f"row {shifted} on",
            "Give a table with columns id and days.",
        )
    for number, row in enumerate(grid.rows, start=grid.rows[0].number):
        if row.number != number:
            raise DAYS.error(Place(grid.source, number), "is blank", _REMEDY)
    rows = list(grid.rows[plain(grid.rows[0].text(place)) == "days" :])
    if len(rows) != len(positions.labels):
        counts = f"{count_of(len(rows), 'time')} for {count_of(len(positions.labels), 'position')}"
        raise InputError(f"{grid.source} has {counts}", _REMEDY)
    return rows


def _by_id(
    grid: Grid, positions: Positions, reading: ReadOptions, problems: Problems
) -> tuple[list[Row], Column, list[str]]:
    table = find_table(grid, OWN_DAYS, lambda found: "days" in found and len(found) > 1, reading)
    if table is None:
        fault = with_headings("no column is headed days, beside an id", grid)
        raise InputError(fault, _REMEDY, grid.source)
    labels = [label_of(table, row) for row in table.rows]
    finder, rows, lacking = Finder(labels), [], []
    for label in positions.labels:
        places = finder.places(label)
        rows += [table.rows[place] for place in places[:1]]
        lacking += [] if places else [label.id]
        for place in places[1:2]:
            problems.add("it has two times", "Keep one.", grid.where(table.rows[place], label.id))
    if lacking:
        problems.add(f"there is no row for {list_names(lacking)}", _REMEDY, grid.source)
    for row in rows:
        table.require_in_line(row, problems)
    problems.raise_if_any()
    taken = {row.number for row in rows}
    listed = zip(labels, table.rows, strict=True)
    others = [label.shown for label, row in listed if row.number not in taken]
    note = f"{grid.source} has rows for bonds not held: {list_names(others)}."
    return rows, table.columns["days"], [Note(note, code="bonds_not_held")] if others else []


def _is_meant_as_date(cell: Cell) -> bool:
    """Whether a cell is an error, or has digits other than a year in a title."""
    return is_error(cell) or bool(re.search(r"\d", re.sub(r"(?<!\S)20\d\d(?!\S)", "", str(cell))))


def holidays_in(grid: Grid) -> list[date]:
    """Read one row or column of dates. A column may have titles above it, and names beside it."""
    rows = grid.rows
    if len(rows) == 1:
        cells = [rows[0].cells[place] for place in rows[0].filled()]
        tried = [cell for cell in cells if _is_meant_as_date(cell)] or cells
        return parse_dates([(cell, grid.where(rows[0])) for cell in tried])

    used = grid.used_columns()
    dated = [place for place in used if any(possible_dates(row.at(place)) for row in rows)]
    if len(dated) > 1:
        raise InputError(
            f"{grid.source} has dates in {len(dated)} columns",
            "Keep one, with a row for each holiday; for a span, list each of its days.",
        )
    places = [(row.at(place), grid.where(row)) for place in (dated or used)[:1] for row in rows]
    from_the_first = list(dropwhile(lambda each: not _is_meant_as_date(each[0]), places))
    return parse_dates(from_the_first or places[1:])
