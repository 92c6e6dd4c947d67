"""A history with a column for each bond, under one column of dates or each beside its own."""

from collections import Counter
from collections.abc import Sequence
from functools import partial
from itertools import zip_longest

import numpy as np

from liquidity.errors import InputError
from liquidity.inputs.cells.dates import readings, settle_order
from liquidity.inputs.cells.grid import Cell, Grid, Row
from liquidity.inputs.cells.number_columns import NumberReader, decimal_mark
from liquidity.inputs.cells.read_options import Reading
from liquidity.inputs.cells.spelling import is_number
from liquidity.inputs.cells.table import NUMERIC
from liquidity.inputs.cells.units import title_notes
from liquidity.inputs.readers.histories.columns import series_in
from liquidity.inputs.readers.histories.entries import Entries, Figure, is_gap
from liquidity.inputs.readers.histories.rows import dated_rows
from liquidity.market._history import check_size

_ROWS_SAMPLED = 60
_PUT_UNITS = "If it holds for the volumes, put the unit in a row under the ids."


def is_wide(grid: Grid) -> bool:
    return bool(_date_columns(_dates_down(grid)))


def _dates_down(grid: Grid) -> Grid:
    """The grid, turned if its dates run along a row."""
    if _date_columns(grid):
        return grid
    for index, row in enumerate(grid.rows[:_ROWS_SAMPLED]):
        if sum(isinstance(cell, str) and _is_date(cell) for cell in row.cells) > 2:
            turned = zip_longest(*(r.cells for r in grid.rows[index:]), fillvalue="")
            check_size(max(len(r.cells) for r in grid.rows), len(grid.rows))
            return Grid.of(f"{grid.source} (turned)", turned, notes=grid.notes)
    return grid


def _is_date(cell: Cell) -> bool:
    return bool(readings(cell))


def _date_columns(grid: Grid) -> list[int]:
    """A number counts as a date only in the first column: a volume can look like a serial."""
    sample = grid.rows[:_ROWS_SAMPLED]
    left = min((row.first for row in sample[-3:]), default=0)
    counts = Counter(
        place
        for row in sample
        for place, cell in enumerate(row.cells)
        if (place == left or (isinstance(cell, str) and not is_number(cell))) and _is_date(cell)
    )
    return sorted(
        place for place, count in counts.items() if count >= max(counts.values()) / 2 and count > 1
    )


def read_wide(grid: Grid, figure: Figure, reading: Reading, entries: Entries) -> list[str]:
    grid = _dates_down(grid)
    date_places = _date_columns(grid)
    first = next(
        (
            i
            for i, row in enumerate(grid.rows)
            if date_places and _is_date(row.at(date_places[0])) and row.has_several
        ),
        0,
    )
    if not first:
        raise InputError(
            f"{grid.source} is not a history. Give a header row, a column of dates, and either a "
            f"column for each bond, or columns headed id and {figure}."
        )
    body = grid.rows[first:]
    width = max(len(row.cells) for row in grid.rows)
    check_size(len(body), width)
    groups = [range(a + 1, b) for a, b in zip(date_places, [*date_places[1:], width], strict=True)]
    series, notes = series_in(grid, first, date_places, figure)
    names = {place: found.id for place, found in series.items()}
    notes = [*grid.notes, *notes]
    if figure == "volume":
        units = {found.unit.name for found in series.values() if found.unit}
        notes += [f"Volumes are converted from {name}." for name in sorted(units)]
        notes += [] if units else title_notes(grid.rows[: first - 1], _PUT_UNITS)
    sample = (row.at(place) for row in body[:30] for place in list(names)[:100])
    mark, mark_notes = decimal_mark(grid, sample, reading.decimal)
    reader = NumberReader(grid, mark, entries.problems)
    dates = (row.at(place) for row in body for place in date_places)
    order = settle_order(dates, reading.date_order, grid.source)

    for date_place, group in zip(date_places, groups, strict=True):
        places = [place for place in names if place in group or len(groups) == 1]
        bonds = np.array([entries.bond(names[place]) for place in places], dtype=int)
        scales = [
            10.0 ** (u.power if (u := series[p].unit) and figure == "volume" else 0) for p in places
        ]
        rows, left_out = dated_rows(grid, body, date_place, places)
        notes += left_out
        for row in rows if places else []:
            where = partial(_where, grid, row, names, places)
            values = reader.block(row, places, NUMERIC[figure], where, is_gap)
            with np.errstate(over="ignore"):  # History refuses infinity.
                entries.add(entries.day(row, date_place, order), bonds, values * scales)
    return [*notes, *mark_notes]


def _where(grid: Grid, row: Row, names: dict[int, str], places: Sequence[int], index: int) -> str:
    return grid.where(row, names[places[index]])
