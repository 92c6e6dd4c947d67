"""Handles: a book's ranges pass to Python once, and other formulas give its short name.

A handle is a digest of the book's cells. So it can mean only that book, whenever it is used.
"""

import re
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

from attrs import frozen

from excel.bridge.cache import LatestUsed, digest_of
from excel.bridge.cells import Cells, as_grid, as_rows
from liquidity.errors import InputError
from liquidity.inputs import Grid

HANDLE_START = "LQ book "
_HANDLE = re.compile(rf"{HANDLE_START}[0-9a-f-]+")
_PARTS = ("positions", "correlation", "settings")
# The part of a book that each argument takes, and then the arguments that its other parts fill.
_TAKES = {
    "positions": {part: part for part in _PARTS},
    "new_holdings": {"new_holdings": "positions", **{part: part for part in _PARTS[1:]}},
    "old_holdings": {"old_holdings": "positions", "old_settings": "settings"},
    "old_settings": {"old_settings": "settings"},
    **{part: {part: part} for part in _PARTS[1:]},
}


@frozen
class BookPart:
    """A book's positions, correlation or settings, with a digest of their cells."""

    grid: Grid
    digest: bytes


Book: TypeAlias = Mapping[str, BookPart]


def _cells_in(book: Book) -> int:
    return sum(len(row.cells) for table in book.values() for row in table.grid.rows)


# Books that differ in their settings share their positions, so most of this room costs nothing.
BOOKS = LatestUsed[Book](_cells_in, most_items=64, most_cells=4_000_000)


def handle_of(**given: Any) -> Cells:
    """Keep a book, and return its handle. The formulas that read its cells report any fault."""
    cells, book = tables_apart(given)
    book |= {part: _table(part, rows) for part, rows in cells.items()}
    if "positions" not in book:
        raise InputError("positions is blank", "Select its table, with the header row.")
    digits = digest_of([book[part].digest if part in book else None for part in _PARTS]).hex()
    handle = HANDLE_START + "-".join(digits[place : place + 4] for place in range(0, 16, 4))
    BOOKS.get(handle, lambda: book)
    return [[handle]]


def tables_apart(given: Mapping[str, Any]) -> tuple[dict[str, Cells], dict[str, BookPart]]:
    """Split a formula's arguments into plain cells, and the parts that handles supply.

    An argument that is given comes before the same part of another argument's handle.
    """
    cells = {name: rows for name, value in given.items() if (rows := as_rows(value))}
    books = {name: _book(name, rows[0][0]) for name, rows in cells.items() if _is_handle(rows)}
    tables = {
        argument: book[part]
        for name, book in books.items()
        for argument, part in _TAKES[name].items()
        if part in book and argument in given and (argument == name or argument not in cells)
    }
    old = books.get("old_holdings", {}).get("correlation")
    if old and "correlation" not in cells and old != tables.get("correlation"):
        fault = "The old book's correlation is not the new one's"
        raise InputError(fault, "Give the one for both dates as the correlation argument.")
    return {name: rows for name, rows in cells.items() if name not in books}, tables


def _is_handle(rows: Cells) -> bool:
    first = rows[0][0]
    return len(rows) == len(rows[0]) == 1 and type(first) is str and bool(_HANDLE.fullmatch(first))


def _book(argument: str, handle: str) -> Book:
    def lost() -> Book:
        raise InputError(
            f"Python no longer holds {handle}, as it has restarted or needed the room",
            "Press Ctrl+Alt+F9. If that text was pasted as a value, give the cell with LQ_BOOK.",
        )

    if argument not in _TAKES:
        raise InputError(f"{argument} is a book's handle", "Give that as the positions.")
    return BOOKS.get(handle, lost)


def _table(part: str, rows: Cells) -> BookPart:
    grid = as_grid(part, rows)
    digest = digest_of([(row.number, _without_last_blanks(row.cells)) for row in grid.rows])
    kept = (book[part] for book in BOOKS.values() if part in book)
    return next((table for table in kept if table.digest == digest), BookPart(grid, digest))


def _without_last_blanks(cells: Sequence[object]) -> list[object]:
    """Trim a row, so that a wider range of the same cells has the same handle."""
    trimmed = list(cells)
    while trimmed[-1] == "":
        trimmed.pop()
    return trimmed
