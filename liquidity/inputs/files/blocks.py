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
# One cell needs its "!", since Q1 is more likely to be a sheet.
_WITH_BLOCK = re.compile(rf"(?:(.*)[!:])??({_CORNERS}|(?<=!){_CELL})", re.IGNORECASE | re.ASCII)


class CellBlock(NamedTuple):
    """Rows count from 1 and columns from 0, as in a Grid. Both ends are within it."""

    top: int = 1
    left: int = 0
    bottom: int = sys.maxsize
    right: int = sys.maxsize

    @classmethod
    def of(cls, text: str) -> "CellBlock":
        """Of A1:F20, A:F, 5:20, B2, or A5:F, which has no last row."""
        rows = [int(digits) for digits in re.findall(r"\d+", text)] or [1]
        columns = list(map(column_of, re.findall("[A-Z]+", text.upper()))) or [0]
        if ":" in text:
            rows, columns = [*rows, sys.maxsize][:2], [*columns, sys.maxsize][:2]
        return cls(min(rows), min(columns), max(rows), max(columns))

    def holds(self, row: int, column: int) -> bool:
        return self.top <= row <= self.bottom and self.left <= column <= self.right

    def cut(self, rows: list[Row]) -> list[Row]:
        """Cells keep their places, so that messages name them as the sheet does."""
        kept = []
        for row in rows:
            cells = row.cells[self.left : self.right + 1]
            if self.top <= row.number <= self.bottom and cells.count("") < len(cells):
                kept.append(Row(row.number, [*[""] * self.left, *cells]))
        return kept


def places_of(rows: list[Row], first: int, last: int) -> slice:
    """Where the rows with these numbers, and those between, are in the list."""
    number = attrgetter("number")
    return slice(bisect_left(rows, first, key=number), bisect_right(rows, last, key=number))


def column_of(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(letters[::-1])) - 1


def split_name(name: Path) -> tuple[Path, str]:
    """The file, and what follows it. Either may hold a colon, so the disk decides."""
    text = name.name  # which leaves out a Windows drive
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
    """The sheet and the block, either of which may be blank."""
    match = _WITH_BLOCK.fullmatch(choice)
    sheet, block = (match[1] or "", match[2]) if match else (choice, "")
    is_quoted = len(sheet) > 2 and sheet[0] == sheet[-1] == "'"
    return sheet[1:-1].replace("''", "'") if is_quoted else sheet, block
