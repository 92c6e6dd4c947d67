"""Dates, bonds and values in any order, laid out as one history."""

from collections.abc import Sequence
from typing import Literal, TypeAlias, get_args

import numpy as np

from liquidity.arrays import Floats
from liquidity.errors import InputError
from liquidity.inputs.cells.dates import DateOrder, parse_date
from liquidity.inputs.cells.grid import Cell, Grid, Row, is_missing
from liquidity.inputs.cells.ids import key_of
from liquidity.inputs.cells.numbers import require_plausible
from liquidity.inputs.cells.problems import Problems
from liquidity.inputs.cells.table import NUMERIC
from liquidity.market._history import History, check_size, from_ordinals

Figure: TypeAlias = Literal["price", "bid", "ask", "volume"]

FIGURES: tuple[Figure, ...] = get_args(Figure)


def is_gap(cell: Cell) -> bool:
    return is_missing(cell) or cell in ("#N/A", "NaN", "nan")


class Entries:
    def __init__(self, grid: Grid, figure: Figure) -> None:
        self.problems = Problems()
        self._grid, self._figure = grid, figure
        self._bonds: dict[str, tuple[int, str]] = {}
        self._parts: list[tuple[np.ndarray, ...]] = []

    def bond(self, name: str) -> int:
        return self._bonds.setdefault(key_of(name), (len(self._bonds), name))[0]

    def day(self, row: Row, place: int, order: DateOrder) -> int:
        with self.problems.collecting():
            return parse_date(row.at(place), self._grid.where(row), order).toordinal()
        return 0

    def add(self, days: object, bonds: object, values: Floats) -> None:
        self._parts.append(tuple(a.ravel() for a in np.broadcast_arrays(days, bonds, values)))  # type: ignore[arg-type]

    def history(self, notes: Sequence[str]) -> History:
        self.problems.raise_if_any()
        source, ids = self._grid.source, [name for _, name in self._bonds.values()]
        days, bonds, values = (np.concatenate(part) for part in zip(*self._parts, strict=True))
        known = ~np.isnan(values)
        if not known.any():
            raise InputError(f"{source} has no {self._figure} in any row. Check which file it is.")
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
                f"{source}: {ids[bond]} has two values on {dates[row]}: {values[entry]:g} and "
                f"{table[row, bond]:g}. Keep one; a file of single trades goes under trades."
            )
        with self.problems.collecting():
            require_plausible(values[values > 0], NUMERIC[self._figure], source)
        self.problems.raise_if_any()
        return History(ids, dates, table, notes=notes)
