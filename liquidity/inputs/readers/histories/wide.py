"""Read a wide history: a column for each bond, with shared dates or each with its own."""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import partial
from itertools import product, zip_longest

import numpy as np
from attrs import frozen

from liquidity.arrays import Floats
from liquidity.errors import InputError, Note, Place, each_once, list_names
from liquidity.inputs.cells import (
    HISTORY,
    NUMERIC,
    Cell,
    Grid,
    NumberReader,
    ReadOptions,
    Row,
    Unit,
    decimal_mark,
    describe,
    is_code,
    is_error,
    is_number,
    is_only_a_unit,
    possible_dates,
    settle_order,
    title_notes,
    unused_columns_notes,
    word_file,
)
from liquidity.inputs.readers.histories.entries import (
    FIGURES,
    Entries,
    HistoryFigure,
    dated_rows,
    is_blank_or_error,
    is_gap,
)
from liquidity.market import check_size

_OTHER_FIELD = word_file("tables").pattern("histories.other_fields")
_ROWS_SAMPLED = 60


@frozen
class Series:
    id: str
    unit: Unit | None

    def scale(self, figure: HistoryFigure) -> float:
        return 10.0**self.unit.power if self.unit and figure == "volume" else 1.0


def field_of(text: str) -> str:
    """The figure that a field's name stands for; "other" for another field; "" for no field."""
    meaning = describe(0, text, HISTORY).meaning
    return meaning if meaning in FIGURES else "other" if _OTHER_FIELD.search(text) else ""


def series_in(
    grid: Grid, first: int, date_places: Sequence[int], figure: HistoryFigure
) -> tuple[dict[int, Series], list[str]]:
    """The series in each column, by index, and notes. `first` is the first dated row's index."""
    above, body = list(grid.rows[:first]), grid.rows[first:]
    width = max(len(row.cells) for row in grid.rows)
    places = [p for p in range(width) if p not in date_places and _has_figures(body, p, above)]

    fields, units = _fields_and_units(above, places)
    candidates = [row for row in reversed(above) if row is not fields and row is not units]
    named = (
        _ids_in(row, places, date_places, carries_over=fields is not None) for row in candidates
    )
    ids = max(named, key=_likeness_to_ids, default={})
    _refuse_numbers(grid, body, [p for p in places if p not in ids and p > date_places[0]])
    if not ids:
        raise InputError(f"{grid.source} names no bond", "Head each column with a bond's id.")
    ids = _of_figure(ids, fields, places, figure, grid) if fields else ids

    wordy = [above[-1].text(p) for p in range(width) if p not in places and p not in date_places]
    notes = unused_columns_notes(grid.source, list(filter(None, wordy)))
    return {p: _series(name, units.text(p) if units else "") for p, name in ids.items()}, notes


def _fields_and_units(above: Sequence[Row], places: Sequence[int]) -> tuple[Row | None, Row | None]:
    """The header's row of field names and its row of units, if it has them."""
    rows = [(row, texts) for row in above if (texts := [*filter(None, map(row.text, places))])]
    fields = (row for row, texts in reversed(rows) if all(map(field_of, texts)))
    units = (row for row, texts in rows if all(map(is_only_a_unit, texts)) and not _are_ids(texts))
    return next(fields, None), next(units, None)


def _of_figure(
    ids: dict[int, str], fields: Row, places: Sequence[int], figure: HistoryFigure, grid: Grid
) -> dict[int, str]:
    if kept := {p: name for p, name in ids.items() if field_of(fields.text(p)) == figure}:
        return kept
    fault = f"it holds {list_names(each_once(filter(None, map(fields.text, places))))}"
    raise InputError(f"{fault}, not {figure}", "Check which file it is.", grid.where(fields))


def _refuse_numbers(grid: Grid, body: Sequence[Row], unheaded: Sequence[int]) -> None:
    for place, row in product(unheaded, body):
        if is_number(row.at(place)):
            raise InputError(
                f"{row.text(place)} is in a column with no bond's id above it",
                "Head each column with an id, and quote numbers that hold the separator.",
                grid.where(row),
            )


def _are_ids(texts: Sequence[str]) -> bool:
    """Whether the texts all differ, and so are ids even if they look like units, as "M" does."""
    return len(set(texts)) == len(texts) > 1


def _has_figures(body: Sequence[Row], place: int, above: Sequence[Row]) -> bool:
    """Whether a column is a bond's. A headed column of gaps is, and one of remarks is not."""
    cells = (cell for row in body if not is_gap(cell := row.at(place)))
    first = next(cells, None)
    if first is None:
        return any(row.at(place) != "" for row in above)
    return is_number(first) or is_error(first) or any(map(is_number, cells))


def _ids_in(
    row: Row, places: Sequence[int], date_places: Sequence[int], carries_over: bool
) -> dict[int, str]:
    """The id that a header row gives each column.

    An id can stand over the bond's own column of dates. With `carries_over`, it also covers the
    blank cells on its right.
    """
    ids, last = {}, ""
    for place in sorted({*places, *date_places}):
        text = row.text(place)
        if place in date_places:
            is_a_date = describe(0, text, HISTORY).meaning == "date"
            last = text if (carries_over or len(date_places) > 1) and not is_a_date else ""
        elif name := text or last:
            ids[place], last = name, name if carries_over else ""
    return ids


def _likeness_to_ids(ids: dict[int, str]) -> tuple[int, int, int]:
    """A sort key for header rows, by which ids beat names and coupons."""
    distinct = set(ids.values())
    return sum(map(is_code, distinct)), sum(not is_number(text) for text in distinct), len(distinct)


def _series(heading: str, unit_text: str) -> Series:
    name, bracket, rest = heading.rpartition("(")
    if bracket and name and is_only_a_unit(rest):
        heading, unit_text = name.strip(), rest
    unit = describe(0, unit_text, HISTORY).unit
    return Series(heading, unit if unit and unit.kind == "multiple" else None)


def is_wide(grid: Grid) -> bool:
    return bool(_date_columns(_dates_down(grid)))


def _dates_down(grid: Grid) -> Grid:
    """The grid with its dates running down a column, transposed if need be."""
    if _date_columns(grid):
        return grid
    for index, row in enumerate(grid.rows[:_ROWS_SAMPLED]):
        if sum(isinstance(cell, str) and _is_date(cell) for cell in row.cells) > 2:
            turned = zip_longest(*(r.cells for r in grid.rows[index:]), fillvalue="")
            check_size(max(len(r.cells) for r in grid.rows), len(grid.rows))
            return Grid.of(f"{grid.source} (turned)", turned, notes=grid.notes)
    return grid


def _is_date(cell: Cell) -> bool:
    return bool(possible_dates(cell))


def _date_columns(grid: Grid) -> list[int]:
    """The columns of dates. Only the first may hold serials, as a volume can look like one."""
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


def read_wide(
    grid: Grid, figure: HistoryFigure, reading: ReadOptions, entries: Entries
) -> list[str]:
    grid = _dates_down(grid)
    date_places = _date_columns(grid)
    first = _first_dated_row(grid, date_places, figure)
    body = grid.rows[first:]
    width = max(len(row.cells) for row in grid.rows)
    check_size(len(body), width)
    groups = [range(a + 1, b) for a, b in zip(date_places, [*date_places[1:], width], strict=True)]
    series, notes = series_in(grid, first, date_places, figure)
    names = {place: found.id for place, found in series.items()}
    notes = [*grid.notes, *notes]
    if figure == "volume":
        notes += _notes_on_units(series.values(), grid.rows[: first - 1])
    sample = (row.at(place) for row in body[:30] for place in list(names)[:100])
    mark, mark_notes = decimal_mark(grid, sample, reading.decimal)
    reader = NumberReader(grid, mark, entries.problems)
    dates = (row.at(place) for row in body for place in date_places)
    order = settle_order(dates, reading.date_order, grid.source)

    for date_place, group in zip(date_places, groups, strict=True):
        places = [place for place in names if place in group or len(groups) == 1]
        bonds = np.array([entries.bond(names[place]) for place in places], dtype=int)
        scales = [series[place].scale(figure) for place in places]
        rows, left_out = dated_rows(grid, body, date_place, places)
        notes += left_out
        for row in rows if places else []:
            where = partial(_where, grid, row, names, places)
            values = reader.block(row, places, NUMERIC[figure], where, is_blank_or_error)
            day = entries.day(row, date_place, order)
            for index in _errors_in(row, places, values):
                entries.keep_error(row.at(places[index]), day, where(index))
            with np.errstate(over="ignore"):  # History refuses infinity.
                entries.add(day, bonds, values * scales)
    return [*notes, *mark_notes]


def _errors_in(row: Row, places: Sequence[int], values: Floats) -> list[int]:
    return [i for i in np.flatnonzero(np.isnan(values)).tolist() if is_error(row.at(places[i]))]


def _first_dated_row(grid: Grid, date_places: Sequence[int], figure: HistoryFigure) -> int:
    rows = enumerate(grid.rows if date_places else [])
    if first := next((i for i, r in rows if _is_date(r.at(date_places[0])) and r.has_several), 0):
        return first
    raise InputError(
        f"{grid.source} is not a history",
        "Give a header row, a column of dates, and either a column for each bond, or columns "
        f"headed id and {figure}.",
    )


def _notes_on_units(series: Iterable[Series], titles: Sequence[Row]) -> list[str]:
    units = sorted({found.unit.name for found in series if found.unit})
    remedy = "If it holds for the volumes, put the unit in a row under the ids."
    notes = [Note(f"Volumes are converted from {name}.", code="unit_converted") for name in units]
    return [*notes] or title_notes(titles, remedy)


def _where(grid: Grid, row: Row, names: dict[int, str], places: Sequence[int], index: int) -> Place:
    return grid.where(row, names[places[index]])
