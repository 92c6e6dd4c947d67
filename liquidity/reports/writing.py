"""Writing a file so that nothing is ever lost."""

import csv
import io
import uuid
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from liquidity.errors import InputError
from liquidity.inputs.files.contents import read_bytes
from liquidity.inputs.files.workbook import COMMITTEE_TITLE, RANGE_TITLE, REPORT_TITLE, Workbook

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def check_output(path: Path, suffixes: Sequence[str], inputs: Iterable[Path] = ()) -> None:
    """Refuse a place to write before any work is done."""
    if path.suffix.lower() not in suffixes:
        raise InputError(f"give a name that ends in {' or '.join(suffixes)}.", where=str(path))
    try:
        if not path.parent.is_dir():
            raise InputError(
                f"there is no folder {path.parent}", "Create it, or choose another.", str(path)
            )
        if not path.exists():
            return
        if any(source.exists() and path.samefile(source) for source in inputs):
            raise InputError(f"{path} is an input, and would be lost", "Choose another name.")
        _refuse_if_open(path)
    except OSError as error:
        raise _cannot_write(path, error) from None


def check_report(path: Path, title: str) -> None:
    """A report replaces an earlier report of its kind, but no other workbook."""
    try:
        subject = Workbook(path, read_bytes(path)).subject
    except InputError:
        return  # There is no workbook there.
    if subject != title:
        is_ours = subject in (REPORT_TITLE, COMMITTEE_TITLE, RANGE_TITLE)
        what = "a report of another kind" if is_ours else "a workbook but not a report"
        raise InputError(f"{path} is {what}, and would be lost", "Choose another name.")


def _refuse_if_open(path: Path) -> None:
    # Only Windows locks an open file. Elsewhere, the sign is the program's file beside it.
    for program, name in (("Excel", f"~${path.name}"), ("LibreOffice", f".~lock.{path.name}#")):
        if path.with_name(name).exists():
            raise InputError(
                f"{path} is open in {program}",
                "Close it, or choose another name. If it is not open, delete the hidden file "
                f"{name} beside it.",
            )
    path.open("r+b").close()


def write_file(path: Path, content: bytes) -> None:
    """All or nothing: after a failure, what was at `path` is still there."""
    temporary = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        temporary.write_bytes(content)
        temporary.replace(path)
    except OSError as error:
        raise _cannot_write(path, error) from None
    finally:
        with suppress(OSError):
            temporary.unlink()


def _cannot_write(path: Path, error: OSError) -> InputError:
    return InputError(
        f"{path} cannot be written: {error.strerror}",
        "If it is open in Excel, close it; otherwise choose another place.",
    )


def csv_bytes(rows: Iterable[Sequence[object]]) -> bytes:
    """With a byte-order mark, without which Excel misreads accents. Text is never a formula."""
    text = io.StringIO()
    csv.writer(text).writerows([_as_text(cell) for cell in row] for row in rows)
    return text.getvalue().encode("utf-8-sig")


def _as_text(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell
