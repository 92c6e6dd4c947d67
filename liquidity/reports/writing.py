"""Writing a file so that nothing is ever lost."""

import csv
import io
import uuid
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from liquidity.errors import InputError, Phrase, worded
from liquidity.inputs import (
    COMMITTEE_TITLE,
    EXAMPLES,
    RANGE_TITLE,
    REPORT_TITLE,
    Workbook,
    read_bytes,
)
from liquidity.reports.provenance import as_flag
from liquidity.tables import Record, with_header

_EXAMPLES = ("positions", "correlation", "two_bonds", "holdings", "prices", "volumes", "scenarios")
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


def write_csv(path: Path, records: Sequence[Record]) -> None:
    """With a byte-order mark, without which Excel misreads accents. Text is never a formula."""
    text = io.StringIO()
    csv.writer(text).writerows([_as_text(cell) for cell in row] for row in with_header(records))
    write_file(path, text.getvalue().encode("utf-8-sig"))


def _as_text(cell: object) -> object:
    cell = worded(cell, as_flag) if isinstance(cell, Phrase) else cell
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell


def write_example(folder: Path) -> list[Path]:
    """Write the example files, unless that would replace one that a user has changed."""
    contents = {
        folder / f"{name}.csv": (EXAMPLES / f"{name}.csv").read_bytes() for name in _EXAMPLES
    }
    try:
        folder.mkdir(parents=True, exist_ok=True)
        changed = [
            path for path in contents if path.exists() and path.read_bytes() != contents[path]
        ]
    except OSError as error:
        raise InputError(
            f"{folder} cannot be used: {error.strerror}", "Choose another folder."
        ) from None
    if changed:
        raise InputError(
            f"{changed[0]} exists and is not the example, so nothing was written",
            "Choose another folder.",
        )
    for path, content in contents.items():
        write_file(path, content)
    return list(contents)
