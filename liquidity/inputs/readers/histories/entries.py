"""What all histories share: finding the rows of data and their bonds, and building the table."""

from collections.abc import Sequence
from datetime import date
from typing import Literal, TypeAlias, get_args

import numpy as np

from liquidity.arrays import Floats
from liquidity.errors import InputError, Note, Place, Problem, Problems, error_of, list_names
from liquidity.inputs.cells import (
    LABELS,
    NUMERIC,
    Cell,
    DateOrder,
    Grid,
    Row,
    Table,
    is_code,
    is_error,
    is_missing,
    is_number,
    key_of,
    label_of,
    parse_date,
    possible_dates,
    require_plausible,
    word_file,
)
from liquidity.market import ErrorCells, History, check_size, from_ordinals

_SUMMARY = word_file("tables").pattern("histories.summary_rows")


def dated_rows(
    grid: Grid, rows: Sequence[Row], date_place: int, value_places: Sequence[int]
) -> tuple[list[Row], list[str]]:
    """The rows of data, and a note of the rest. A row with a bad date is kept, to be refused."""
    kept, others = [], []
    for row in rows:
        if possible_dates(row.at(date_place)):
            kept.append(row)
        elif _SUMMARY.fullmatch(row.text(row.first)):
            others.append(row)
        else:
            has_numbers = any(is_number(row.at(place)) for place in value_places)
            (kept if has_numbers else others).append(row)
    numbers = list_names([str(row.number) for row in others if row.at(date_place) != ""])
    note = f"Left out of {grid.source}, as text or totals: row {numbers}."
    return kept, [Note(note, code="rows_left_out")] if numbers else []


class RowIds:
    """Gives each row's bond id. `only_bond` is the id for a table that names no bond."""

    def __init__(self, table: Table, only_bond: str) -> None:
        titles = (row.text(place) for row in table.above for place in row.filled())
        only_bond = next(filter(is_code, titles), only_bond)
        self._table, self._only_bond = table, only_bond
        self._places = [table.columns[meaning].place for meaning in LABELS & table.columns.keys()]
        self._by_cells: dict[tuple[object, ...], str] = {}
        self._by_key: dict[str, str] = {}
        unnamed = f"{table.source} names no bond, so its id is taken to be {only_bond}."
        self.notes = [] if self._places else [Note(unnamed, code="bond_id_assumed")]

    def of(self, row: Row) -> str:
        if (cells := tuple(row.at(place) for place in self._places)) not in self._by_cells:
            label = label_of(self._table, row)
            if self._places and not (label.id or label.name):
                raise InputError(
                    "the id is blank or damaged", "Mend it.", self._table.grid.where(row)
                )
            name = label.id or label.name or self._only_bond
            self._by_cells[cells] = self._by_key.setdefault(key_of(name), name)
        return self._by_cells[cells]


HistoryFigure: TypeAlias = Literal["price", "bid", "ask", "volume"]

FIGURES: tuple[HistoryFigure, ...] = get_args(HistoryFigure)


def is_gap(cell: Cell) -> bool:
    return is_missing(cell) or cell in ("#N/A", "NaN", "nan")


def is_blank_or_error(cell: Cell) -> bool:
    return is_gap(cell) or is_error(cell)


def error_in(name: str, cell: Cell, where: Place) -> Problem:
    return Problem(f"{name} is the error {cell!s:.60}", "Mend that cell.", where)


class Entries:
    """Collects the (day, bond, value) entries of one figure, and builds its `History`."""

    def __init__(self, grid: Grid, figure: HistoryFigure) -> None:
        self.problems = Problems()
        self._grid, self._figure = grid, figure
        self._bonds: dict[str, tuple[int, str]] = {}
        self._parts: list[tuple[np.ndarray, ...]] = []
        self._errors: list[tuple[date, Problem]] = []

    def bond(self, name: str) -> int:
        return self._bonds.setdefault(key_of(name), (len(self._bonds), name))[0]

    def day(self, row: Row, place: int, order: DateOrder) -> int:
        with self.problems.collecting():
            return parse_date(row.at(place), self._grid.where(row), order).toordinal()
        return 0

    def keep_error(self, cell: Cell, day: int, where: Place) -> None:
        """Save an error cell for the estimate, which refuses it only if it is in the window."""
        if day and not is_gap(cell):
            self._errors.append((date.fromordinal(day), error_in(self._figure, cell, where)))

    def add(self, days: object, bonds: object, values: Floats) -> None:
        self._parts.append(tuple(a.ravel() for a in np.broadcast_arrays(days, bonds, values)))  # type: ignore[arg-type]

    def history(self, notes: Sequence[str]) -> History:
        self.problems.raise_if_any()
        source, ids = self._grid.source, [name for _, name in self._bonds.values()]
        days, bonds, values = (np.concatenate(part) for part in zip(*self._parts, strict=True))
        known = ~np.isnan(values)
        if not known.any():
            if self._errors:
                raise error_of([problem for _, problem in self._errors])
            raise InputError(
                f"{source} has no {self._figure} in any row", "Check which file it is."
            )
        ordinals, rows = np.unique(days, return_inverse=True)
        check_size(len(ordinals), len(ids))
        dates, table = from_ordinals(ordinals), np.full((len(ordinals), len(ids)), np.nan)
        rows, bonds, values = rows[known], bonds[known], values[known]
        table[rows, bonds] = values
        clashes = table[rows, bonds] != values
        if self._figure == "volume":  # Two equal volumes may be two trades, not a repeat.
            order = np.lexsort((rows, bonds))
            clashes[order[1:]] = (np.diff(rows[order]) == 0) & (np.diff(bonds[order]) == 0)
        for entry in np.flatnonzero(clashes)[:1000]:
            row, bond = rows[entry], bonds[entry]
            self.problems.add(
                f"{ids[bond]} has two values on {dates[row]}: {values[entry]:g} and "
                f"{table[row, bond]:g}",
                "Keep one; a file of single trades goes under trades.",
                source,
            )
        with self.problems.collecting():
            require_plausible(values[values > 0], NUMERIC[self._figure], source)
        self.problems.raise_if_any()
        return History(ids, dates, table, notes=[*notes, *ErrorCells.noting(self._errors)])
