"""A file's bytes, the kind of file that they are, and which of its sheets holds what."""

import re
from collections.abc import Callable, Sequence
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Protocol, Self, TypeAlias

from attrs import frozen

from liquidity.errors import InputError, list_names
from liquidity.inputs.cells import MOST_BYTES, MOST_ROWS, Grid, require_within
from liquidity.inputs.files.nport import read_nport
from liquidity.inputs.files.text import read_text
from liquidity.inputs.files.workbook import Workbook

_WITH_SHEET = re.compile(r"(.+\.xls[xm]):(.+)", re.IGNORECASE)
_OLD_OR_LOCKED_WORKBOOK = b"\xd0\xcf\x11\xe0"


class _Sheets(Protocol):
    @property
    def titles(self) -> Sequence[str]:
        """The names of its sheets."""

    def grid(self, title: str) -> Grid: ...


@frozen
class _OneTable:
    only: Grid
    titles: Sequence[str] = ("",)

    def grid(self, title: str) -> Grid:
        return self.only


@frozen
class Contents:
    """A file as it was read, once: what a report hashes, and what another machine is sent."""

    path: Path
    sheet: str | None
    data: bytes

    @property
    def name(self) -> str:
        """Without its folder, which a report's reader need not see."""
        return self.path.name + (f":{self.sheet}" if self.sheet else "")

    @classmethod
    def of(cls, name: str | PathLike[str]) -> Self:
        """Of FILE, or of FILE.xlsx:SHEET."""
        match = _WITH_SHEET.fullmatch(str(Path(name)))
        path, sheet = (Path(match[1]), match[2]) if match else (Path(name), None)
        return cls(path, sheet, read_bytes(path))


Source: TypeAlias = Contents | Grid  # a file, or a range of cells


class Tables:
    """The sheets of a source. A text file or a range has one, with no name."""

    def __init__(self, source: Source, encoding: str | None, most_rows: int = MOST_ROWS) -> None:
        if isinstance(source, Grid):
            self._name, self._chosen = source.source, ""
            self._sheets: _Sheets = _OneTable(source)
        else:
            self._name, self._chosen = str(source.path), source.sheet or ""
            self._sheets = _open(source, encoding, most_rows)
        self._grid = cache(self._sheets.grid)

    def named(self, pattern: str) -> Grid | None:
        """The sheet whose whole name matches, whatever its case."""
        return next(map(self._grid, self.titles_like(pattern)), None)

    def titles_like(self, pattern: str) -> list[str]:
        return [t for t in self._sheets.titles if re.fullmatch(pattern, t.strip(), re.IGNORECASE)]

    def main(
        self, what: str, holds_it: Callable[[Grid], bool] | None = None, names: str = ""
    ) -> Grid:
        """The sheet that was chosen, or is named for `what`, or is the only one to hold it."""
        titles = self._sheets.titles
        if (grid := self.named(re.escape(self._chosen) or names or what)) is not None:
            return grid
        if self._chosen or not titles:
            raise InputError(
                f"{self._name} has no sheet {self._chosen}. Its sheets are {list_names(titles)}",
                "Give one of them after the colon.",
            )
        grids = {title: self._grid(title) for title in titles}
        found = [title for title, grid in grids.items() if grid.rows] or [titles[0]]
        if holds_it and len(found) > 1:
            found = [title for title in found if holds_it(grids[title])] or found
        if len(found) > 1:
            raise InputError(
                f"any of the sheets {list_names(found)} could hold the {what}",
                f'Choose one, as in "{self._name}:{found[0]}".',
                self._name,
            )
        return grids[found[0]]


def _open(contents: Contents, encoding: str | None, most_rows: int) -> _Sheets:
    path, content = contents.path, contents.data
    if content.startswith(b"PK\x03\x04"):
        return Workbook(path, content, most_rows)
    if content.startswith(_OLD_OR_LOCKED_WORKBOOK):
        raise InputError(
            f"{path} is an old .xls workbook, or has a password",
            "In Excel, save it as .xlsx with none.",
        )
    if re.match(rb"(\xef\xbb\xbf)?\s*<[?!a-zA-Z]|\xff\xfe<\0|\xfe\xff\0<", content):
        return _OneTable(read_nport(path, content))
    return _OneTable(read_text(path, content, encoding, most_rows))


def read_bytes(path: Path) -> bytes:
    try:
        require_within(path, path.stat().st_size, MOST_BYTES, "bytes")
        with path.open("rb") as file:  # A pipe states no size.
            content = file.read() if path.is_file() else file.read(MOST_BYTES + 1)
    except OSError as error:
        raise InputError(
            f"{path} cannot be read: {error.strerror}", "Check its name and folder."
        ) from None
    require_within(path, len(content), MOST_BYTES, "bytes")
    return content
