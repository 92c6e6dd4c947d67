"""Blocks of cells, and the names that choose a sheet or a block: FILE:SHEET!A1:F20."""

import re
import sys
from bisect import bisect_left, bisect_right
from operator import attrgetter
from pathlib import Path
from typing import NamedTuple

from liquidity.inputs.cells import Row

_CELL, _COLUMN, _ROW = r"\$?[A-Z]{1,3}\$?[1-9]\d{0,8}", r"\$?[A-Z]{1,3}", r"\$?[1-9]\d{0,8}"
_CORNERS = rf"{_CELL}:(?:{_CELL}|{_COLUMN})|{_COLUMN}:{_COLUMN}|{_ROW}:{_ROW}"
# A single cell needs a "!" before it, because Q1 alone is more likely a sheet's name.
_WITH_BLOCK = re.compile(rf"(?:(.*)[!:])??({_CORNERS}|(?<=!){_CELL})", re.IGNORECASE | re.ASCII)


class CellBlock(NamedTuple):
    """A rectangle of cells, ends included. As in a Grid, rows count from 1 and columns from 0."""

    top: int = 1
    left: int = 0
    bottom: int = sys.maxsize
    right: int = sys.maxsize

    @classmethod
    def of(cls, text: str) -> "CellBlock":
        """Parse a reference: A1:F20, A:F, 5:20, B2, or A5:F, which has no last row."""
        rows = [int(digits) for digits in re.findall(r"\d+", text)] or [1]
        columns = list(map(column_of, re.findall("[A-Z]+", text.upper()))) or [0]
        if ":" in text:
            rows, columns = [*rows, sys.maxsize][:2], [*columns, sys.maxsize][:2]
        return cls(min(rows), min(columns), max(rows), max(columns))

    def holds(self, row: int, column: int) -> bool:
        return self.top <= row <= self.bottom and self.left <= column <= self.right

    def cut(self, rows: list[Row]) -> list[Row]:
        """Keep only the block's cells, in their own columns, so that messages match the sheet."""
        kept = []
        for row in rows:
            cells = row.cells[self.left : self.right + 1]
            if self.top <= row.number <= self.bottom and cells.count("") < len(cells):
                kept.append(Row(row.number, [*[""] * self.left, *cells]))
        return kept


def places_of(rows: list[Row], first: int, last: int) -> slice:
    """The slice of `rows` whose row numbers run from `first` to `last`."""
    number = attrgetter("number")
    return slice(bisect_left(rows, first, key=number), bisect_right(rows, last, key=number))


def column_of(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(letters[::-1])) - 1


def split_name(name: Path) -> tuple[Path, str]:
    """Split FILE:SHEET in two. Either may hold a colon, so test which file exists."""
    text = name.name  # Leave out the folder, as a Windows drive has a colon.
    marks = [m.start() for m in re.finditer("(?<=.)[:!]", text)]
    ends = [at for at in marks if text[at] == ":" or _WITH_BLOCK.fullmatch(text[at:])]
    end = next((at for at in [len(text), *ends[::-1]] if _exists(name.parent / text[:at])), None)
    end = min(ends, default=len(text)) if end is None else end
    return name.parent / text[:end], text[end:].removeprefix(":")


def _exists(path: Path) -> bool:
    try:
        return path.exists()
    except OSError:
        return False


def split_choice(choice: str) -> tuple[str, str]:
    """Split SHEET!A1:F20 into the sheet and the block. Either may be blank."""
    match = _WITH_BLOCK.fullmatch(choice)
    sheet, block = (match[1] or "", match[2]) if match else (choice, "")
    is_quoted = len(sheet) > 2 and sheet[0] == sheet[-1] == "'"
    return sheet[1:-1].replace("''", "'") if is_quoted else sheet, block
