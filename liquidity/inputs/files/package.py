"""The zip file in which .xlsx, .xlsb and .ods keep their parts."""

import io
from pathlib import Path
from zipfile import ZipFile

from liquidity.errors import InputError
from liquidity.inputs.cells import MOST_BYTES, require_within

_MOST_SHRINKAGE, _SMALL_PART = 100, 20_000_000  # Real sheets zip about ten to one.


def open_package(path: Path, content: bytes) -> ZipFile:
    package = ZipFile(io.BytesIO(content))
    unzipped = sum(part.file_size for part in package.infolist())
    require_within(path, unzipped, MOST_BYTES, "bytes once unzipped")
    if unzipped > max(_SMALL_PART, _MOST_SHRINKAGE * len(content)):
        raise InputError(
            f"{path} unzips to over {_MOST_SHRINKAGE} times its size, as no real workbook does, "
            "so it is not read",
            "If you trust it, save the sheet as CSV.",
        )
    return package


def read_part(package: ZipFile, name: str) -> bytes:
    """Unzip one part, or b"" if it is absent. Never read past its declared, checked size."""
    if name not in package.NameToInfo:
        return b""
    with package.open(name) as stream:
        return stream.read(package.getinfo(name).file_size + 1)
