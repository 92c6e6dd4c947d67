"""Limits on the size of input. docs/input.md states them."""

from collections.abc import Sequence

from liquidity.errors import InputError
from liquidity.inputs.cells.grid import Row
from liquidity.market import MOST_CELLS

MOST_BYTES = 500_000_000  # of a file, or of a workbook's parts once unzipped
MOST_POSITIONS = 200_000
MOST_ROWS = 2_000_000  # of a history
MOST_COLUMNS = 50_000
LARGEST_MATRIX = 5000


def require_within(source: object, count: float, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(
            f"{source} has more than {limit:,} {what}, which is the limit",
            "Split it, or leave out what is not needed.",
        )


def require_cells(source: object, count: float) -> None:
    require_within(source, count, MOST_CELLS, "cells")


def require_shape(source: object, rows: Sequence[Row], most_rows: int) -> None:
    """Refuse too many rows, columns or cells. Every row counts as wide as the widest."""
    require_within(source, len(rows), most_rows, "rows")
    width = 0
    for row in rows:
        if len(row.cells) > width:  # Counting the blanks of every row would be slow.
            width = max(width, len(row.cells) - row.cells.count(""))
    require_within(source, width, MOST_COLUMNS, "columns")
    require_cells(source, width * len(rows))
