"""Arguments as xlwings passes them, and results in the forms that Excel can take."""

import math
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias, TypeVar

from attrs import evolve

from liquidity.errors import InputError, Place, Problem, SolverError, Use, count_of, worded
from liquidity.inputs import ERROR_MARK, Cell, Grid, as_cell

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
# Those that a formula takes as arguments. A message gives the value of each of the second kind.
_ARGUMENTS = ("market", "scenario", "id", "investors", "old_settings")
_CHOICES = ("funded_by", "allow_shorts", "allow_borrowing", "separate_fills")
_LONGEST_ID, _LEAST_FAULT = 50, 90  # characters
LONGEST_TEXT = 255  # A longer one turns a whole array into #VALUE!.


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


def as_list(name: str, rows: Cells, parse: Callable[[Cell, str], _T]) -> list[_T]:
    """The values of one row or one column, which may end in blanks."""
    if len(rows) > 1 and len(rows[0]) > 1:
        raise InputError(f"{name} is a table", "Give one row or one column.")
    cells = [cell for row in as_cells(rows) for cell in row]
    while cells[-1] == "":
        cells.pop()
    place = "row" if len(rows) > 1 else "column"
    return [parse(cell, f"{name}, {place} {n}") for n, cell in enumerate(cells, start=1)]


def as_one(name: str, rows: Cells) -> Cell:
    if len(rows) > 1 or len(rows[0]) > 1:
        raise InputError(f"{name} is a range", "Give one cell.")
    return as_cells(rows)[0][0]


def for_cells(rows: Sequence[Sequence[Any]]) -> Any:
    """Fresh lists of finite numbers, booleans and short texts; one cell as itself."""
    cells = [
        [
            cell if type(cell) is float else _plain(cell, is_id=heading == "id" or not number)
            for heading, cell in zip(rows[0], row, strict=True)
        ]
        for number, row in enumerate(rows)
    ]
    if not all(math.isfinite(cell) for row in cells for cell in row if type(cell) is float):
        raise SolverError("a result is too large to compute")
    return cells[0][0] if len(cells) == len(cells[0]) == 1 else cells


def _plain(cell: Any, is_id: bool) -> Any:
    """A value that Excel can take. Long text is cut, but a cut id could name the wrong bond."""
    if isinstance(cell, str) and len(cell) > LONGEST_TEXT:
        if not is_id:
            return _cut(cell, LONGEST_TEXT)
        raise InputError(f"The id {cell:.30}... is past {LONGEST_TEXT} characters", "Shorten it.")
    return "" if cell is None else float(cell) if type(cell) is int else cell


def as_cell_setting(use: Use) -> str:
    """Name a setting as a formula takes it: as an argument, or as a row of its settings."""
    if use.name in _ARGUMENTS:
        return f"the {use.name} argument"
    if use.name in _CHOICES:
        return f"{'TRUE' if use.value is True else use.value} as the {use.name} argument"
    if use.value is None:
        return use.name
    if use.value == "" and use.group:  # A blank value would set nothing.
        return "the setting {} with the text {}=".format(*use.group)
    return f"the setting {use.name} = {'yes' if use.value is True else use.value}"


def failure(problems: Sequence[Problem]) -> str:
    """The first problem and a count of the rest, shortened to fit one cell."""
    problem, others = problems[0], len(problems) - 1
    more = f" ({count_of(others, 'more problem')}.)" if others else ""
    room = LONGEST_TEXT - len(f"{ERROR_MARK} {more}")
    place = evolve(problem.where, id=_cut(problem.where.id, _LONGEST_ID))
    if problem.fault.startswith(f"{place} "):  # "correlation: correlation is"
        place = Place()
    whole = evolve(problem, where=place).text
    for asides in range(len(whole.parts), -1, -1):
        if len(text := _one_line(whole, asides)) <= room:
            return f"{ERROR_MARK} {text}{more}"
    remedy = _cut(_one_line(problem.remedy, 0), room - _LEAST_FAULT)
    fault = _cut(_one_line(Problem(problem.fault, where=place).text, 0), room - len(remedy) - 2)
    return f"{ERROR_MARK} {fault}{'' if fault.endswith('.') else '.'} {remedy}".rstrip() + more


def _one_line(text: str, asides: int) -> str:
    return " ".join(worded(text, as_cell_setting, asides).split())


def _cut(text: str, room: int) -> str:
    return text if len(text) <= room else f"{text[: room - 3].rstrip(' ,:')}..."
