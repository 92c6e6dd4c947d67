"""Which kind of file a path holds, going by its content."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Protocol

from attrs import frozen

from liquidity.errors import InputError
from liquidity.inputs.cells import size_limits as limits
from liquidity.inputs.cells.grid import Grid
from liquidity.inputs.files.nport import read_nport
from liquidity.inputs.files.text import read_text
from liquidity.inputs.files.workbook import Workbook

_WITH_SHEET = re.compile(r"(.+\.xls[xm]):(.+)", re.IGNORECASE)
_OLD_OR_LOCKED_WORKBOOK = b"\xd0\xcf\x11\xe0"


class Source(Protocol):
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


def split_sheet(path: Path) -> tuple[Path, str | None]:
    """FILE.xlsx:SHEET as the file and the sheet."""
    match = _WITH_SHEET.fullmatch(str(path))
    return (Path(match[1]), match[2]) if match else (path, None)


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
    def of(cls, given: "Path | Contents") -> "Contents":
        if isinstance(given, Contents):
            return given
        path, sheet = split_sheet(given)
        return cls(path, sheet, read_bytes(path))


def open_source(contents: Contents, encoding: str | None, most_rows: int) -> Source:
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
        limits.require_within(path, path.stat().st_size, limits.MOST_BYTES, "bytes")
        with path.open("rb") as file:  # A pipe states no size.
            content = file.read() if path.is_file() else file.read(limits.MOST_BYTES + 1)
    except OSError as error:
        raise InputError(
            f"{path} cannot be read: {error.strerror}", "Check its name and folder."
        ) from None
    limits.require_within(path, len(content), limits.MOST_BYTES, "bytes")
    return content
