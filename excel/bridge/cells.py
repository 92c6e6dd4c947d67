"""Arguments as xlwings passes them, and results in the forms that Excel can take."""

import math
import re
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias, TypeVar

from liquidity.checks import count_of
from liquidity.errors import InputError, SolverError
from liquidity.inputs.cells.grid import ERROR_MARK, Cell, Grid, as_cell, cell_text

Cells: TypeAlias = Sequence[Sequence[Any]]

_T = TypeVar("_T")
# xlwings names the old errors, but passes the newer ones as COM's integers.
_COM_ERROR_BASE, _COM_ERRORS = -2146828288, range(2000, 2100)
_NEWER_ERRORS = {
    2043: "#GETTING_DATA",
    2045: "#SPILL!",
    2046: "#CONNECT!",
    2047: "#BLOCKED!",
    2048: "#UNKNOWN!",
    2049: "#FIELD!",
    2050: "#CALC!",
    2051: "#BUSY!",
}


def as_rows(value: Any) -> Cells | None:
    """Rows of cells, or None for an argument that is omitted or wholly blank."""
    if not isinstance(value, list | tuple):
        rows: Cells = [[value]]
    else:
        rows = value if value and isinstance(value[0], list | tuple) else [value]
    return None if all(is_blank(row) for row in rows) else rows


def is_blank(row: Sequence[Any]) -> bool:
    return row.count(None) == len(row) or all(as_cell(value) == "" for value in row)


def as_cells(rows: Cells) -> list[list[Cell]]:
    return [[as_cell(cell) for cell in _name_errors(row)] for row in rows]


def as_grid(name: str, rows: Cells | None) -> Grid:
    return Grid.of(name, map(_name_errors, rows or []), shows_formats=False)


def _name_errors(row: Sequence[Any]) -> Sequence[Any]:
    if row.count(None) == len(row) or int not in set(map(type, row)):
        return row
    return [
        _NEWER_ERRORS.get(cell - _COM_ERROR_BASE, "#ERROR!")
        if type(cell) is int and cell - _COM_ERROR_BASE in _COM_ERRORS
        else cell
        for cell in row
    ]


def as_list(name: str, rows: Cells | None, parse: Callable[..., _T]) -> list[_T] | None:
    """The values of one row or one column, which may end in blanks. `parse` takes `where`."""
    if rows is None:
        return None
    if len(rows) > 1 and len(rows[0]) > 1:
        raise InputError(f"{name} is a table. Give one row or one column.")
    cells = [cell for row in as_cells(rows) for cell in row]
    while cells[-1] == "":
        cells.pop()
    place = "row" if len(rows) > 1 else "column"
    return [parse(cell, where=f"{name}, {place} {n}") for n, cell in enumerate(cells, start=1)]


def as_one(name: str, rows: Cells | None) -> Cell | None:
    if rows is not None and (len(rows) > 1 or len(rows[0]) > 1):
        raise InputError(f"{name} is a range. Give one cell.")
    return None if rows is None else as_cells(rows)[0][0]


def as_text(name: str, rows: Cells | None) -> str | None:
    cell = as_one(name, rows)
    return None if cell is None else cell_text(cell)


LONGEST_TEXT = 255  # A longer one turns a whole array into #VALUE!.


def for_cells(rows: Sequence[Sequence[Any]]) -> Any:
    """Fresh lists of finite numbers, booleans and short texts; one cell as itself."""
    cells = [[cell if type(cell) is float else _plain(cell) for cell in row] for row in rows]
    if not all(math.isfinite(cell) for row in cells for cell in row if type(cell) is float):
        raise SolverError("a result is too large to compute")
    return cells[0][0] if len(cells) == len(cells[0]) == 1 else cells


def _plain(cell: Any) -> Any:
    if isinstance(cell, str) and len(cell) > LONGEST_TEXT:
        raise InputError(f"The id {cell:.30}... is past {LONGEST_TEXT} characters. Shorten it.")
    return "" if cell is None else float(cell) if type(cell) is int else cell


def failure(message: str) -> str:
    """The first problem, cut in the middle if need be: the start says where, the end what to do."""
    first, *others = re.split(r"(?<=[.?])\n", message)
    first = re.sub(r"^(\w+): (?=\1 )", "", first)  # "correlation: correlation is"
    counted = re.fullmatch(r"And ([\d,]+) more problems?\.", others[-1]) if others else None
    more = len(others) + (int(counted[1].replace(",", "")) - 1 if counted else 0)
    tail = f" ({count_of(more, 'more problem')}.)" if more else ""
    room = LONGEST_TEXT - len(f"{ERROR_MARK} {tail}")

    sentences = re.split(r"(?<=[.?]) (?=[A-Z])", " ".join(first.split()))
    # A long sentence in the middle is a list of names, which the start already stands for.
    if len(" ".join(sentences)) > room:
        sentences[1:-1] = [sentence for sentence in sentences[1:-1] if "," not in sentence]
    if len(" ".join(sentences)) > room:  # The first of several cases says as much as all.
        sentences[0] = re.sub(r"( is [\d.]+), .*", r"\1.", sentences[0])
    if len(" ".join(sentences)) > room and len(sentences) > 2:
        sentences[0] = re.sub(r"^[^:]* for \d+ positions?: ", "", sentences[0])
    start, end = sentences[0], " ".join(["", *sentences[1:]])[-(room - 70) :]
    if len(start) + len(end) > room:
        cut = start[: room - len(end) - 3]
        start = f"{cut.rpartition(' ')[0].rstrip(',:') or cut}..."
    return f"{ERROR_MARK} {start}{end}{tail}"
