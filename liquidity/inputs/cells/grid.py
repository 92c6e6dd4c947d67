"""The cells of a file, a sheet or a range. Every reader starts from these."""

import re
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from typing import Any, Self, TypeAlias

from attrs import frozen

from liquidity.errors import Place

Cell: TypeAlias = str | float  # a blank is ""

ERROR_MARK = "#LQ!"
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_ERROR = re.compile(
    rf"{ERROR_MARK}.*|#N/A|#NAME\?|#GETTING_DATA|#(DIV/0|NULL|NUM|REF|VALUE|SPILL|CALC|FIELD"
    r"|BLOCKED|CONNECT|BUSY|UNKNOWN|PYTHON|ERROR)!",
    re.DOTALL,
)
_MISSING = re.compile(r"|[-\u2013\u2014_]{1,4}|n/?a|n\.a\.?|null|none|nil|#N/A .+", re.IGNORECASE)
_MISSING_STARTS = "-\u2013\u2014_nN#"  # Checking the first character is quicker than the regex.


@frozen
class CellFormat:
    """What a cell's number format and its workbook's date system say about its number."""

    is_percent: bool = False  # 0.07 is shown as 7%
    is_scaled: bool = False  # 5,000,000 is shown as 5.0
    currency: str = ""
    days_from_1900: int = 0  # added to a serial number, to convert it to the 1900 date system
    is_under_date_heading: bool = False


class Formatted(float):
    """A number from a workbook, with its cell's format."""

    cell_format: CellFormat

    @classmethod
    def of(cls, value: float, cell_format: CellFormat) -> Self:
        number = cls(value)
        number.cell_format = cell_format
        return number

    def __hash__(self) -> int:
        """Hash by date system too, so that caches of dates do not mix up 1900 and 1904."""
        return float.__hash__(self) + self.cell_format.days_from_1900


class SerialText(str):
    """A serial number as text that remembers its date system, so it parses to the right date."""

    cell_format: CellFormat


@frozen
class Row:
    number: int  # as a spreadsheet shows it
    cells: Sequence[Cell]  # Rows differ in length.

    def at(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""

    def text(self, column: int) -> str:
        return cell_text(self.at(column))

    @property
    def first(self) -> int:
        """The column of its first filled cell."""
        return next(column for column, cell in enumerate(self.cells) if cell != "")

    @property
    def has_several(self) -> bool:
        return len(self.cells) - self.cells.count("") > 1

    def with_cell(self, column: int, cell: Cell) -> "Row":
        return Row(self.number, [*map(self.at, range(column)), cell, *self.cells[column + 1 :]])

    def filled(self) -> list[int]:
        return [column for column, cell in enumerate(self.cells) if cell != ""]


@frozen
class Grid:
    """The non-blank rows of one sheet, text file or range."""

    source: str  # how messages name it
    rows: Sequence[Row]  # only those that are not blank
    notes: Sequence[str] = ()
    delimiter: str = ""  # of a text file
    shows_formats: bool = True  # False for a range, which does not say which cells are percentages

    @classmethod
    def of(cls, source: str, values: Iterable[Sequence[object]], **details: Any) -> Self:
        return cls(source, list(filled_rows(values)), **details)

    def used_columns(self) -> list[int]:
        return sorted({column for row in self.rows for column in row.filled()})

    def only_cell(self) -> Cell | None:
        """The grid's single filled cell; None if it has none or several."""
        filled = [cell for row in self.rows[:2] for cell in row.cells if cell != ""]
        return filled[0] if len(filled) == 1 else None

    def where(self, row: Row, name: str = "") -> Place:
        return Place(self.source, row.number, name)


def filled_rows(values: Iterable[Sequence[object]]) -> Iterator[Row]:
    """Turn rows of raw values into numbered rows of cells, and skip the blank ones."""
    for number, given in enumerate(values, start=1):
        if (cells := _as_cells(given)).count("") < len(cells):
            yield Row(number, cells)


def _as_cells(values: Sequence[Any]) -> list[Cell]:
    try:  # Fast path: a row of ordinary text needs only stripping.
        text = "".join(values)
        if not ("'" in text or '="' in text or "\ufeff" in text or "\u200b" in text):
            return list(map(str.strip, values))
    except TypeError:
        if values.count(None) == len(values):  # A range larger than its table is mostly None.
            return []
    return [value if type(value) is float else as_cell(value) for value in values]


def as_cell(value: Any) -> Cell:
    """Convert a raw value to a float or to stripped text."""
    if isinstance(value, str):
        text = value.strip().strip("\ufeff\u200b")
        # Our CSV files quote text that looks like a formula.
        if text[:1] == "'" and text[1:2] in FORMULA_STARTS:
            return text[1:].strip()
        # Exports write ="00123", so that Excel keeps the zeros.
        return text[2:-1] if text[:2] == '="' and text[-1] == '"' else text
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, Formatted):
        return value
    if hasattr(value, "__float__") and not (isinstance(value, int) and abs(value) > 2**53):
        return float(value)
    return str(value)


def cell_text(cell: Cell) -> str:
    """The cell as text. A whole number has no decimal point, so the id 1.0 matches "1"."""
    if isinstance(cell, str):
        return cell
    text = float.__repr__(cell).removesuffix(".0")
    if isinstance(cell, Formatted) and cell.cell_format.days_from_1900:
        text = SerialText(text)
        text.cell_format = cell.cell_format
    return text


def tag_text(cell: Cell) -> str:
    """The cell as a tag's text. A percentage keeps its "%", and a date is in the 1900 system."""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, Formatted) and cell.cell_format.is_under_date_heading:
        return cell_text(cell + cell.cell_format.days_from_1900)
    if isinstance(cell, Formatted) and cell.cell_format.is_percent:
        return f"{Decimal(cell_text(cell)).scaleb(2):f}%"
    return cell_text(cell)


def is_error(cell: Cell) -> bool:
    """Whether the cell shows one of Excel's errors, or one of ours."""
    return isinstance(cell, str) and cell[:1] == "#" and _ERROR.fullmatch(cell) is not None


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and cell[:1] in _MISSING_STARTS and bool(_MISSING.fullmatch(cell))


def column_letter(column: int) -> str:
    above, last = divmod(column, 26)
    return (column_letter(above - 1) if above else "") + chr(ord("A") + last)
