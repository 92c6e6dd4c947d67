"""Read a file's bytes, and recognise its format from them."""

import io
import re
from os import PathLike
from pathlib import Path
from typing import Self
from zipfile import ZipFile

from attrs import frozen

from liquidity.errors import InputError
from liquidity.inputs.cells import MOST_BYTES, Grid, require_within
from liquidity.inputs.files.blocks import split_name
from liquidity.inputs.files.nport import filing_in, read_nport
from liquidity.inputs.files.ods import ODS_MANIFEST, read_ods
from liquidity.inputs.files.sheet import ParsedSheets, Sheets, parsing
from liquidity.inputs.files.spreadsheetml import read_spreadsheetml
from liquidity.inputs.files.text import read_text
from liquidity.inputs.files.web_page import read_web_page
from liquidity.inputs.files.workbook import Workbook
from liquidity.inputs.files.xls import COMPOUND_FILE, OldWorkbook
from liquidity.inputs.files.xlsb import BINARY_BOOK, BinaryWorkbook

_BARE_XLS = re.compile(rb"\x09[\0\x02\x04\x08][\x04-\x10]\0..[\x05\x10]\0", re.DOTALL)
_MARKUP = re.compile(rb"(?:\xef\xbb\xbf|\xff\xfe|\xfe\xff|\s)*<[?!a-zA-Z]")
_SUBMISSION = re.compile(
    rb"(?:\xef\xbb\xbf|\s)*(?:<(?:SEC-DOCUMENT|SEC-HEADER|SUBMISSION|DOCUMENT>\s*<TYPE)>"
    rb"|-----BEGIN PRIVACY-ENHANCED MESSAGE)"
)
_SNIFFED_BYTES = 1_000_000
_DENIED_REMEDY = (  # Windows gives one error for a locked file, a forbidden file and a folder.
    "If it is open in Excel, close it or save a copy. Otherwise check that it is a file, and "
    "that you may read it."
)


@frozen
class Contents:
    """A file's bytes, read once, so that a report's hash is of exactly what was analysed."""

    path: Path
    sheet: str | None  # as the user gave it, with any block of cells
    data: bytes

    @property
    def name(self) -> str:
        """The file's name and sheet, without its folder, for reports."""
        choice = self.sheet or ""
        return self.path.name + (choice if choice[:1] in ("", "!") else f":{choice}")

    @classmethod
    def of(cls, name: str | PathLike[str]) -> Self:
        """Read the file named by FILE, FILE:SHEET, FILE:SHEET!A1:F20 or FILE!A1:F20."""
        path, choice = split_name(Path(name))
        return cls(path, choice or None, read_bytes(path))


def open_contents(contents: Contents, encoding: str | None, most_rows: int) -> Sheets | Grid:
    """Open a file as sheets, by its first bytes. An N-PORT filing has none, so gives a Grid."""
    path, content = contents.path, contents.data
    if content.startswith(b"PK\x03\x04"):
        with parsing(path):
            parts = ZipFile(io.BytesIO(content)).namelist()
        if BINARY_BOOK in parts:
            return BinaryWorkbook(path, content, most_rows)
        is_ods = ODS_MANIFEST in parts or "content.xml" in parts
        return read_ods(path, content) if is_ods else Workbook(path, content, most_rows)
    if content.startswith(COMPOUND_FILE) or _BARE_XLS.match(content):
        return OldWorkbook(path, content)
    # Dropping zero bytes makes UTF-16 look like ASCII.
    start = content[:_SNIFFED_BYTES].replace(b"\0", b"")
    if _SUBMISSION.match(start):
        return read_nport(path, filing_in(path, content))
    if not _MARKUP.match(start):
        return ParsedSheets({"": read_text(path, content, encoding, most_rows)})
    root = re.search(rb"<(?:\w+:)?(\w+)", start)
    if root and root[1] == b"Workbook":
        return read_spreadsheetml(path, content, encoding)
    if b"edgarSubmission" not in start and re.search(rb"(?i)<t[dh][\s>]", start):
        return ParsedSheets({"": read_web_page(path, content, encoding, most_rows)})
    return read_nport(path, content)


def read_bytes(path: Path) -> bytes:
    try:
        require_within(path, path.stat().st_size, MOST_BYTES, "bytes")
        with path.open("rb") as file:  # A pipe states no size.
            content = file.read() if path.is_file() else file.read(MOST_BYTES + 1)
    except OSError as error:
        remedy = (
            _DENIED_REMEDY if isinstance(error, PermissionError) else "Check its name and folder."
        )
        raise InputError(f"{path} cannot be read: {error.strerror}", remedy) from None
    require_within(path, len(content), MOST_BYTES, "bytes")
    return content
