"""Merged cells: text is repeated down, a unit is repeated across, and a number counts once."""

from collections.abc import Callable
from functools import cache
from typing import TypeAlias

from liquidity.inputs.cells import (
    Cell,
    Row,
    cell_text,
    is_code,
    is_missing,
    is_number,
    is_only_a_unit,
    require_cells,
)
from liquidity.inputs.files.blocks import CellBlock, places_of

_Places: TypeAlias = list[tuple[int, int]]  # rows and columns
_NEAR = 5  # A header has figures within this many rows of it.


def unmerged(
    source: str, rows: list[Row], merges: list[CellBlock]
) -> tuple[list[Row], _Places, _Places]:
    """Fill in merged cells.

    Return the rows, the cells left blank under a merged number, and the cells whose own value a
    merge hides.
    """
    spans = [(m, places_of(rows, m.top, m.bottom)) for m in merges]
    require_cells(source, sum(span.stop - span.start for _, span in spans))
    has_numbers = cache(lambda place: any(map(_is_figure, rows[place].cells)))
    below: dict[int, dict[int, Cell]] = {}  # the values to fill in, by row index and then column
    for merge, span in spans:
        top = rows[span.start] if span.start < span.stop else None
        if not top or top.number != merge.top or (cell := top.at(merge.left)) == "":
            continue
        for place in _places_under(merge, span, rows, has_numbers):
            below.setdefault(place, {})[merge.left] = cell
        if merge.right > merge.left and _is_unit(cell) and not has_numbers(span.start):
            body = [rows[p] for p in range(span.stop, len(rows))[:_NEAR] if has_numbers(p)]
            for column in _further_columns(merge, body):
                below.setdefault(span.start, {})[column] = cell
    require_cells(source, sum(map(max, below.values())))
    lone: _Places = []
    covered: _Places = []
    for place, merged in below.items():
        number, cells = rows[place].number, list(rows[place].cells)
        cells += [""] * (max(merged) + 1 - len(cells))
        # Some programs save a merge's value in each of its cells.
        own = [cell for column, cell in enumerate(cells) if cell not in ("", merged.get(column))]
        # A row with no value of its own is dropped.
        for column, cell in merged.items() if own else ():
            if cells[column] not in ("", cell):
                covered.append((number, column))
            elif is_number(cell) and not _is_unit(cell):
                cells[column] = ""
                lone.append((number, column))
            else:
                cells[column] = cell
        rows[place] = Row(number, cells if own else ())
    return [row for row in rows if row.cells] if below else rows, lone, covered


def _is_figure(cell: Cell) -> bool:
    return is_number(cell) and not is_code(cell_text(cell)) and not _is_unit(cell)


def _is_unit(cell: Cell) -> bool:
    return isinstance(cell, str) and not is_missing(cell) and is_only_a_unit(cell)


def _further_columns(merge: CellBlock, body: list[Row]) -> range:
    """The other columns that a merged unit covers. A title across the table covers none."""
    first = min((row.first for row in body), default=0)
    last = max((row.filled()[-1] for row in body), default=0)
    is_over_figures = any(_is_figure(row.at(max(merge.left, first))) for row in body)
    if not is_over_figures or (merge.left <= first and merge.right >= last):
        return range(0)
    return range(merge.left + 1, min(merge.right, last) + 1)


def _places_under(
    merge: CellBlock, span: slice, rows: list[Row], has_numbers: Callable[[int], bool]
) -> list[int]:
    """The indexes of the rows into which a merged cell's value is repeated."""
    first, rest = span.start, list(range(span.start + 1, span.stop))
    if not rest:
        return []
    after = range(span.stop, len(rows))[:_NEAR]
    if has_numbers(first) or not any(map(has_numbers, after)):
        return rest
    # Do not repeat a tall heading, or the row below would look like a second header.
    if is_number(rows[span.stop].at(merge.left)):
        return []  # In a triangular matrix, a heading is merged down to the diagonal.
    return rest if any(map(has_numbers, rest)) else []
