"""Read a table's numbers a column at a time, with its decimal mark and its units."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from itertools import islice

import numpy as np
from attrs import define, field

from liquidity import quantities
from liquidity.arrays import Floats
from liquidity.errors import InputError, Note, Place, Problems, Use, phrase
from liquidity.inputs.cells.grid import Cell, Grid, Row, is_missing
from liquidity.inputs.cells.headings import Column
from liquidity.inputs.cells.numbers import Number, read_number, require_plausible
from liquidity.inputs.cells.spelling import (
    BASIS_POINTS,
    PERCENT,
    POINTS,
    DecimalMark,
    Unit,
    spelling_of,
)
from liquidity.quantities import Quantity

_CELLS_SAMPLED = 3000
# A cell formatted as a percentage holds a fraction, even under a heading that says "%". For each
# quantity and unit: a median below the first bound is surely such a fraction, and a median below
# the second may be one.
_FRACTIONS_ALREADY = {
    ("volatility", PERCENT): (0.2, 1),
    ("bid_ask", PERCENT): (0.005, 0.03),
    ("bid_ask", BASIS_POINTS): (0.05, 0.05),
    ("tolerance", PERCENT): (0.05, 0.1),
}


def decimal_mark(
    grid: Grid, cells: Iterable[Cell], stated: DecimalMark | None
) -> tuple[DecimalMark, list[str]]:
    """Infer the decimal mark from the numbers that allow only one. Return it, with any notes."""
    if stated:
        return stated, []
    certain, doubtful = _evidence(cells)
    if doubtful and not certain:
        certain, _ = _evidence(cell for row in grid.rows for cell in row.cells)
    if certain["comma"] > certain["point"]:
        note = f"{grid.source} has decimal commas (100% of its numbers)."
        return "comma", [Note(note, code="decimal_commas_read")]
    if certain or not doubtful:
        return "point", []
    if grid.delimiter == ";":
        raise InputError(
            f"in {doubtful[0]!r}, the mark could be of thousands or of decimals, and no other "
            "number settles it",
            phrase("Give {} or {}.", Use("decimal", "point"), Use("decimal", "comma")),
            grid.source,
        )
    with_comma = [text for text in doubtful if "," in text][:1]
    return "point", [
        Note(
            f"In {grid.source}, the comma in numbers such as {text} is taken to mark thousands. ",
            phrase("If it marks decimals, give {}.", Use("decimal", "comma")),
            code="comma_taken_for_thousands",
        )
        for text in with_comma
    ]


def _evidence(cells: Iterable[Cell]) -> tuple[Counter[DecimalMark], list[str]]:
    """Count the numbers that show each decimal mark, and list those that allow both."""
    certain: Counter[DecimalMark] = Counter()
    doubtful = []
    marked = (cell for cell in cells if isinstance(cell, str) and ("," in cell or "." in cell))
    for text in islice(marked, _CELLS_SAMPLED):
        if spelt := spelling_of(text):
            marks = spelt.marks()
            if len(marks) == 1:
                certain[marks[0]] += 1
            else:
                doubtful.append(text)
    return certain, doubtful


@define
class Values:
    """A column's numbers. None is missing, and NaN is a cell that was refused."""

    numbers: list[float | None]
    in_points: list[int] = field(factory=list)  # indexes of spreads that are still in points
    conversions: dict[str, list[int]] = field(factory=dict)  # the indexes affected, by note


@define
class NumberReader:
    """Reads numbers from one grid, and collects the bad cells in `problems`."""

    grid: Grid
    mark: DecimalMark
    problems: Problems

    def column(
        self,
        rows: Sequence[Row],
        column: Column,
        quantity: Quantity,
        where: Callable[[int], Place],
        is_gap: Callable[[Cell], bool] = is_missing,
    ) -> Values:
        """Read one column. `where` turns an index into `rows` into a place for an error."""
        cells = [row.at(column.place) for row in rows]
        values, bare, converted = Values([None] * len(cells)), [], dict[str, list[int]]()
        unit = self._heading_unit(cells, column, quantity, values)
        for place, cell in enumerate(cells):
            if is_gap(cell):
                continue
            try:
                number = read_number(cell, quantity, "", self.mark, unit)
                is_points = number.unit is POINTS and quantity is quantities.BID_ASK
                check = quantities.MOVE if is_points else quantity
                values.numbers[place] = check.check(number.value)
            except InputError as error:
                self.problems.add_error(error, where(place))
                values.numbers[place] = math.nan
                continue
            if is_points:
                values.in_points.append(place)
            if number.unit is None or (number.unit.power == 0 and not number.is_stated):
                bare += [] if is_points else [number.value]
            if conversion := _conversion(number, column, quantity):
                converted.setdefault(conversion, []).append(place)
        for conversion, places in converted.items():
            values.conversions[Note(conversion, code="unit_converted")] = places
        with self.problems.collecting():
            require_plausible(bare, quantity, self._place(column))
            self._require_one_meaning_of_m(cells, column, values)
        return values

    def block(
        self,
        row: Row,
        places: Sequence[int],
        quantity: Quantity,
        where: Callable[[int], Place],
        is_gap: Callable[[Cell], bool] = is_missing,
    ) -> Floats:
        """Read many cells of one row, with NaN for a gap. The values' range is not checked."""
        cells: Sequence[Cell] = row.cells
        if len(cells) <= places[-1]:
            cells = [*cells, *[""] * (places[-1] + 1 - len(cells))]
        is_run = places[-1] - places[0] + 1 == len(places)
        cells = cells[places[0] : places[-1] + 1] if is_run else [cells[p] for p in places]
        # A matrix has millions of cells, so let numpy parse the row whole if it can.
        texts = "".join([cell for cell in cells if type(cell) is str])
        if "_" not in texts and (self.mark == "point" or "." not in texts):
            plain = [math.nan if cell == "" else cell for cell in cells] if "" in cells else cells
            if self.mark == "comma":
                plain = [c.replace(",", ".") if isinstance(c, str) else c for c in plain]
            with suppress(ValueError):
                numbers = np.array(plain, dtype=np.float64)
                if np.isfinite(numbers).sum() == len(cells) - cells.count(""):
                    return numbers
        numbers = np.full(len(cells), np.nan)
        for place, cell in enumerate(cells):
            if not is_gap(cell):
                try:
                    value = read_number(cell, quantity, "", self.mark).value
                    numbers[place] = value if math.isfinite(value) else quantity.check(value)
                except InputError as error:
                    self.problems.add_error(error, where(place))
        return numbers

    def _place(self, column: Column) -> Place:
        return Place(self.grid.source, column=repr(column.heading))

    def _heading_unit(
        self, cells: Sequence[Cell], column: Column, quantity: Quantity, values: Values
    ) -> Unit | None:
        """The unit to apply: the heading's, unless the numbers are fractions already."""
        bounds = column.unit and _FRACTIONS_ALREADY.get((quantity.name, column.unit))
        if not bounds or not column.unit:
            return column.unit
        bare = {}
        for place, cell in enumerate(cells):
            with suppress(InputError):
                number = read_number(cell, quantity, "", self.mark, column.unit)
                if number.value and not number.is_stated:
                    bare[place] = number.value / 10.0**column.unit.power
        if not bare or (quantity is quantities.VOLATILITY and max(bare.values()) >= 1):
            return column.unit
        middle = float(np.median(list(bare.values())))
        may_be_formatted = not self.grid.shows_formats and any(
            type(cells[p]) is float for p in bare
        )
        if middle < bounds[0] and may_be_formatted:
            taken = f"The cells under {column.heading!r} hold fractions already, so are not scaled"
            values.conversions[Note(taken, code="fractions_not_scaled")] = list(bare)
            return None
        if middle < bounds[may_be_formatted]:
            self.problems.add(
                f"{quantity.name} is typically {middle:g}, which could be in {column.unit.name} or "
                "a fraction already",
                f"Head it {quantity.name} and give fractions, or put the unit in each cell as "
                "text.",
                self._place(column),
            )
        return column.unit

    def _require_one_meaning_of_m(
        self, cells: Sequence[Cell], column: Column, values: Values
    ) -> None:
        if not values.conversions:
            return
        spellings = (spelling_of(cell) for cell in cells if isinstance(cell, str) and "M" in cell)
        if {"M", "MM"} <= {spelt.suffix for spelt in spellings if spelt}:
            raise InputError(
                "it has both M and MM, so M may mean thousands",
                "Write K for thousands, and MM for millions.",
                self._place(column),
            )


def _conversion(number: Number, column: Column, quantity: Quantity) -> str | None:
    """A note that a unit was converted. None for a cell that states its own, as 7% or 20bp does."""
    unit = number.unit
    if unit is None or (number.is_stated and unit.kind == "fraction"):
        return None
    if unit.kind in ("fraction", "points") and quantity.kind == "price":
        return None
    return f"{quantity.name} under {column.heading!r} is converted from {unit.name}"
