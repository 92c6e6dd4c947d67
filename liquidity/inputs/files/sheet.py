"""Collect a sheet's cells from any format's parser, and turn them into a Grid."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from operator import attrgetter
from typing import Protocol, TypeAlias
from warnings import catch_warnings

from attrs import Factory, define, field

from liquidity.errors import InputError, Note, list_names
from liquidity.inputs.cells import (
    MOST_ROWS,
    Cell,
    Grid,
    Row,
    as_cell,
    column_letter,
    require_cells,
    require_shape,
    require_within,
)
from liquidity.inputs.files.blocks import CellBlock, places_of
from liquidity.inputs.files.date_systems import with_date_system
from liquidity.inputs.files.merges import unmerged

_Run: TypeAlias = tuple[int, int, Cell]  # a first column, a count of cells, and what each holds
_LAST_COLUMN = 18_278  # ZZZ
_SPARSE = 8  # A row this much wider than its stored cells is expanded only after the size checks.
_WARNINGS = {  # by code; "{}" is the rows or cells
    "hidden_rows_read": "hidden rows are read like the others: {}.",
    "merged_number_counted_once": "a number that is merged down several rows counts for the first "
    "alone, so these cells are read as blank: {}.",
    "values_under_merge_read": "values hidden under a merged cell are read: {}.",
    "formula_saved_as_zero": "the formula in {} is saved as 0 by a program that may not calculate, "
    "and is read as 0. To be sure, open the workbook in Excel and save it.",
}


@define
class SheetCells:
    """The cells of one sheet. A parser calls `put` for each cell, and `end_row` after each row."""

    source: str
    most_rows: int = MOST_ROWS
    rows: list[Row] = Factory(list)
    notes: Sequence[str] = ()
    delimiter: str = ""
    days_from_1900: int = 0  # from Excel's usual first day to this workbook's
    merges: list[CellBlock] = Factory(list)
    hidden: list[tuple[int, int]] = Factory(list)  # first and last rows
    unsaved: list[tuple[int, int]] = Factory(list)  # formulas with no value, by row and column
    zeros: list[tuple[int, int]] = Factory(list)  # formulas whose 0 may never have been calculated
    _runs: list[_Run] = field(factory=list, init=False)
    _waiting: list[tuple[range, list[_Run]]] = field(factory=list, init=False)
    _height: int = field(default=0, init=False)
    _cells: int = field(default=0, init=False)

    def put(self, column: int, value: object, count: int = 1) -> None:
        self._runs.append((column, count, value if type(value) is float else as_cell(value)))

    def end_row(self, number: int, times: int = 1) -> None:
        """Make a row of the cells that were `put` since the last one, repeated `times`."""
        runs, self._runs = self._runs, []
        if all(cell == "" for _, _, cell in runs):
            return
        width = _width(runs)
        self._height, self._cells = self._height + times, self._cells + width * times
        require_within(self.source, width, _LAST_COLUMN, "columns")
        require_cells(self.source, self._cells)
        require_within(self.source, self._height, self.most_rows, "rows")
        require_within(self.source, number + times - 1, MOST_ROWS, "rows")
        if times > 1 or width > _SPARSE * len(runs):
            self._waiting.append((range(number, number + times), runs))
        else:
            self.rows.append(Row(number, _laid_out(runs)))

    def grid(self, most_rows: int, block: CellBlock | None = None) -> Grid:
        """The finished grid, with merges filled in, and warnings of hidden rows and the like."""
        within = block or CellBlock()
        if unsaved := _names(self.unsaved, within):
            raise InputError(
                f"no value is saved for the formula in {unsaved}",
                "Open the workbook in Excel, let it calculate, and save it.",
                self.source,
            )
        require_within(self.source, self._height, MOST_ROWS if block else most_rows, "rows")
        rows, lone, covered = unmerged(self.source, self._all_rows(), self.merges)
        if self.days_from_1900:
            rows = list(with_date_system(rows, self.days_from_1900))
        rows = block.cut(rows) if block else rows
        require_shape(self.source, rows, most_rows)
        hidden = [rows[places_of(rows, *ends)] for ends in self.hidden]
        found = _row_names(hidden), *(_names(each, within) for each in (lone, covered, self.zeros))
        notes = [
            Note.warning(f"In {self.source}, {remark.format(names)}", code=code)
            for (code, remark), names in zip(_WARNINGS.items(), found, strict=True)
            if names
        ]
        return Grid(self.source, rows, [*self.notes, *notes], self.delimiter)

    def _all_rows(self) -> list[Row]:
        rows = list(self.rows)
        for numbers, runs in self._waiting:
            cells = _laid_out(runs)
            rows += (Row(number, cells) for number in numbers)
        return sorted(rows, key=attrgetter("number"))


class Sheets(Protocol):
    @property
    def titles(self) -> Sequence[str]:
        """The names of its sheets."""

    @property
    def hidden(self) -> Collection[str]:
        """The names of its hidden sheets."""

    def sheet(self, title: str) -> SheetCells: ...


@define
class ParsedSheets:
    """The sheets of a format that is parsed all at once. A file of one table has a blank title."""

    sheets: dict[str, SheetCells] = Factory(dict)
    hidden: set[str] = Factory(set)

    @property
    def titles(self) -> Sequence[str]:
        return list(self.sheets)

    def sheet(self, title: str) -> SheetCells:
        return self.sheets[title]

    def add(self, path: object, title: str) -> SheetCells:
        if title in self.sheets:
            raise ValueError(f"two sheets are named {title!r}")
        self.sheets[title] = SheetCells(f"{path}, sheet {title}")
        return self.sheets[title]


@contextmanager
def parsing(path: object) -> Iterator[None]:
    """Turn any failure of a workbook's parser into an error that names the file."""
    try:
        with catch_warnings(action="ignore"):  # openpyxl warns of features that it would not save.
            yield
    except (InputError, KeyboardInterrupt, MemoryError, SystemExit):
        raise
    except BaseException as error:  # A damaged file can raise anything, even a Rust panic.
        raise InputError(
            f"{path} cannot be read as a workbook ({error!s:.80})",
            "Fetch it again, or open it in Excel and save it as .xlsx.",
        ) from None


def locked(path: object) -> InputError:
    return InputError(
        f"{path} has a password, so its cells are encrypted",
        "Open it in Excel or LibreOffice, and save a copy with no password.",
    )


def _width(runs: list[_Run]) -> int:
    return max(column + count for column, count, _ in runs)


def _laid_out(runs: list[_Run]) -> list[Cell]:
    cells: list[Cell] = [""] * _width(runs)
    for column, count, cell in runs:
        if count == 1:
            cells[column] = cell
        else:
            cells[column : column + count] = [cell] * count
    return cells


def _names(places: Iterable[tuple[int, int]], block: CellBlock) -> str:
    """List the cells that are within the block, as in "A1, C7"."""
    kept = sorted(place for place in places if block.holds(*place))
    return list_names([f"{column_letter(column)}{row}" for row, column in kept])


def _row_names(groups: Iterable[list[Row]]) -> str:
    """List rows with runs joined, as in "row 2, rows 5 to 9"."""
    runs: list[list[int]] = []
    for number in sorted({row.number for rows in groups for row in rows}):
        if runs and runs[-1][1] == number - 1:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    return list_names([f"row {a}" if a == b else f"rows {a} to {b}" for a, b in runs])
