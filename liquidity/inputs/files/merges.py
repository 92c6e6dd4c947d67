"""Cells that are merged down several rows. Text counts for each row, and a number only once."""

from collections.abc import Callable
from functools import cache
from typing import TypeAlias

from liquidity.inputs.cells import Cell, Row, cell_text, is_code, is_number, require_cells
from liquidity.inputs.files.blocks import Block, places_of

_Places: TypeAlias = list[tuple[int, int]]  # rows and columns
_NEAR = 5  # A header has figures within this many rows of it.


def unmerged(
    source: str, rows: list[Row], merges: list[Block]
) -> tuple[list[Row], _Places, _Places]:
    """The rows; the cells left blank under a number; and those that hide a value of their own."""
    spans = [(m, places_of(rows, m.top, m.bottom)) for m in merges if m.bottom > m.top]
    require_cells(source, sum(span.stop - span.start for _, span in spans))
    has_numbers = cache(lambda place: any(map(_is_figure, rows[place].cells)))
    below: dict[int, dict[int, Cell]] = {}  # by a row's place, then by column
    for merge, span in spans:
        for place in _places_under(merge, span, rows, has_numbers):
            below.setdefault(place, {})[merge.left] = rows[span.start].at(merge.left)
    require_cells(source, sum(map(max, below.values())))
    lone: _Places = []
    covered: _Places = []
    for place, merged in below.items():
        number, cells = rows[place].number, list(rows[place].cells)
        cells += [""] * (max(merged) + 1 - len(cells))
        # Some programs save a merge's value in each of its cells.
        own = [cell for column, cell in enumerate(cells) if cell not in ("", merged.get(column))]
        for column, cell in merged.items() if own else ():  # Else it only adds height.
            if cells[column] not in ("", cell):
                covered.append((number, column))
            elif is_number(cell):
                cells[column] = ""
                lone.append((number, column))
            else:
                cells[column] = cell
        rows[place] = Row(number, cells if own else ())
    return [row for row in rows if row.cells] if below else rows, lone, covered


def _is_figure(cell: Cell) -> bool:
    return is_number(cell) and not is_code(cell_text(cell))


def _places_under(
    merge: Block, span: slice, rows: list[Row], has_numbers: Callable[[int], bool]
) -> list[int]:
    first, rest = span.start, list(range(span.start + 1, span.stop))
    if not rest or rows[first].number != merge.top or rows[first].at(merge.left) == "":
        return []
    after = range(span.stop, len(rows))[:_NEAR]
    if has_numbers(first) or not any(map(has_numbers, after)):
        return rest
    # Repeated, a tall heading would make a second header of the row below.
    if is_number(rows[span.stop].at(merge.left)):
        return []  # In a triangular matrix it reaches down past other rows, to the diagonal.
    return rest if any(map(has_numbers, rest)) else []
