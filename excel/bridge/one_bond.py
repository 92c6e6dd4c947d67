"""The functions of one bond, whose arguments may each be a range."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

import numpy as np

from excel.bridge.cells import Cells, as_cells, as_rows, is_blank
from liquidity import quantities
from liquidity.book.bond import Bond, as_arrays
from liquidity.errors import InputError, Problems
from liquidity.inputs.cells.numbers import are_plain_numbers, parse_number
from liquidity.inputs.readers.holdings.complete import DEFAULTS
from liquidity.inputs.settings import MODEL_OPTIONS
from liquidity.liquidation.impact import ImpactModel
from liquidity.liquidation.liquidation import solve_each_alone
from liquidity.quantities import Quantity

_DEFAULTS = DEFAULTS | {option.name: option.default for option in MODEL_OPTIONS}
_MARKET = (quantities.ADV, quantities.VOLATILITY, quantities.PRICE)
_SETTINGS = (quantities.GAMMA, quantities.ALPHA, quantities.DEADLINE)
_MOST_CELLS = 1_048_576  # a whole column


def optimum(figure: Literal["days", "cost"], *arguments: Any) -> Cells:
    ranges = _Ranges((quantities.FACE, *_MARKET, quantities.BID_ASK, *_SETTINGS), arguments)
    faces, *market, gammas, alphas, deadlines = ranges.values
    days, costs = solve_each_alone(_bonds(*market), faces, gammas, alphas, deadlines)
    return ranges.in_shape(days if figure == "days" else costs)


@np.errstate(all="ignore")
def impact(*arguments: Any) -> Cells:
    ranges = _Ranges((quantities.VOLUME, *_MARKET, quantities.ALPHA), arguments)
    volumes, *market, alphas = ranges.values
    # Alpha enters only as volume / alpha, so one model serves for all.
    return ranges.in_shape(
        ImpactModel(1).price_move(as_arrays(_bonds(*market)), np.divide(volumes, alphas))
    )


def _bonds(*market: Sequence[float]) -> list[Bond]:
    return [Bond(str(number), *values) for number, values in enumerate(zip(*market, strict=True))]


class _Ranges:
    """Arguments spread over one shape, as Excel spreads them, with a flat list of each."""

    def __init__(self, kinds: Sequence[Quantity], arguments: Sequence[Any]) -> None:
        given: dict[Quantity, Cells] = {}
        for kind, argument in zip(kinds, arguments, strict=True):
            if (rows := as_rows(argument)) is not None:
                given[kind] = rows
            elif kind.name not in _DEFAULTS:
                raise kind.error("", "is blank")
        self._shape = _common_shape(given)
        self._filled = down, across = _filled_shape(given, kinds[:2], self._shape)

        problems = Problems()
        numbers = _DEFAULTS | {
            kind.name: _parse(kind, [row[:across] for row in rows[:down]], problems)
            for kind, rows in given.items()
        }
        problems.raise_if_any()
        self.values: list[list[float]] = [
            np.broadcast_to(numbers[kind.name], self._filled).ravel().tolist() for kind in kinds
        ]

    def in_shape(self, flat: Any) -> Cells:
        cells = np.full(self._shape, None, dtype=object)
        cells[: self._filled[0], : self._filled[1]] = np.reshape(flat, self._filled)
        rows: Cells = cells.tolist()
        return rows


def _parse(kind: Quantity, rows: Cells, problems: Problems) -> Cells:
    if are_plain_numbers([cell for row in rows for cell in row], kind):
        return rows
    numbers: list[list[float]] = []
    for down, row in enumerate(as_cells(rows), start=1):
        numbers.append([])
        for across, text in enumerate(row, start=1):
            places = [f"row {down}"] * (len(rows) > 1) + [f"column {across}"] * (len(row) > 1)
            with problems.collecting():
                numbers[-1].append(parse_number(text, kind, ", ".join(places).capitalize()))
    return numbers


def _common_shape(given: Mapping[Quantity, Cells]) -> tuple[int, int]:
    shapes = {kind.name: (len(rows), len(rows[0])) for kind, rows in given.items()}
    try:
        down, across = np.broadcast_shapes(*shapes.values())
    except ValueError:
        sizes = [f"{name} {r} by {c}" for name, (r, c) in shapes.items() if (r, c) != (1, 1)]
        raise InputError(
            f"The ranges differ in size: {', '.join(sizes)}",
            "Give ranges of one size, or one cell.",
        ) from None
    if down * across > _MOST_CELLS:
        raise InputError(
            f"The result would be {down:,} by {across:,} cells", "Give smaller ranges."
        )
    return down, across


def _filled_shape(
    given: Mapping[Quantity, Cells], required: Sequence[Quantity], shape: tuple[int, int]
) -> tuple[int, int]:
    """The shape without the end of over-sized ranges, where no argument describes a bond."""
    down, across = shape
    if all(len(given[kind]) == down for kind in required):
        tall = [rows for rows in given.values() if len(rows) == down]
        while all(is_blank(rows[down - 1]) for rows in tall):
            down -= 1
    if all(len(given[kind][0]) == across for kind in required):
        wide = [row for rows in given.values() if len(rows[0]) == across for row in rows]
        while is_blank([row[across - 1] for row in wide]):
            across -= 1
    return down, across
