"""A trader's own times: a table with columns id and days, or one column in the positions' order."""

from liquidity.checks import count_of, list_names, plain
from liquidity.errors import InputError
from liquidity.inputs.cells.grid import Grid, Row
from liquidity.inputs.cells.headings import OWN_DAYS, Column
from liquidity.inputs.cells.ids import Finder, label_of
from liquidity.inputs.cells.number_columns import NumberReader, decimal_mark
from liquidity.inputs.cells.problems import Problems
from liquidity.inputs.cells.read_options import ReadOptions
from liquidity.inputs.cells.table import find_table, likeliest_headings
from liquidity.inputs.readers.holdings.complete import Positions
from liquidity.quantities import DAYS, DAYS_OR_ZERO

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

    def where(place: int) -> str:
        return grid.where(rows[place], ids[place])

    days = NumberReader(grid, mark, problems).column(rows, column, DAYS_OR_ZERO, where).numbers
    for place in (place for place, time in enumerate(days) if time is None):
        problems.add(str(DAYS.error(where(place), "is blank")))
    problems.raise_if_any()
    return [time or 0.0 for time in days], [*grid.notes, *notes, *mark_notes]


def _in_order(grid: Grid, place: int, positions: Positions) -> list[Row]:
    if (shifted := positions.first_shifted_row) is not None:
        raise InputError(
            f"{grid.source} has no ids, and the positions do not line up with their table from row "
            f"{shifted} on. Give a table with columns id and days."
        )
    for number, row in enumerate(grid.rows, start=grid.rows[0].number):
        if row.number != number:
            raise DAYS.error(f"{grid.source}, row {number}", "is blank", _REMEDY)
    rows = list(grid.rows[plain(grid.rows[0].text(place)) == "days" :])
    if len(rows) != len(positions.labels):
        counts = f"{count_of(len(rows), 'time')} for {count_of(len(positions.labels), 'position')}"
        raise InputError(f"{grid.source} has {counts}. {_REMEDY}")
    return rows


def _by_id(
    grid: Grid, positions: Positions, reading: ReadOptions, problems: Problems
) -> tuple[list[Row], Column, list[str]]:
    table = find_table(grid, OWN_DAYS, lambda found: "days" in found and len(found) > 1, reading)
    if table is None:
        found = likeliest_headings(grid)
        raise InputError(f"{grid.source}: no column is headed days, beside an id. {found}{_REMEDY}")
    labels = [label_of(table, row) for row in table.rows]
    finder, rows, lacking = Finder(labels), [], []
    for label in positions.labels:
        places = finder.places(label)
        rows += [table.rows[place] for place in places[:1]]
        lacking += [label.id] * (not places)
        for place in places[1:2]:
            problems.add(f"{grid.where(table.rows[place], label.id)}: it has two times. Keep one.")
    if lacking:
        problems.add(f"{grid.source}: there is no row for {list_names(lacking)}. {_REMEDY}")
    for row in rows:
        table.require_in_line(row, problems)
    problems.raise_if_any()
    taken = {row.number for row in rows}
    others = [
        label.shown
        for label, row in zip(labels, table.rows, strict=True)
        if row.number not in taken
    ]
    notes = [f"{grid.source} has rows for bonds not held: {list_names(others)}."] * bool(others)
    return rows, table.columns["days"], notes
