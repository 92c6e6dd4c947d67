"""Writing a file so that nothing is ever lost."""

import csv
import errno
import html
import io
import re
import uuid
import zipfile
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import chain, count
from pathlib import Path

from liquidity.errors import InputError, Phrase, list_names, worded
from liquidity.inputs import (
    CHANGES_TITLE,
    COMMITTEE_TITLE,
    EXAMPLES,
    FORMAT_PROPERTY,
    FORMULA_STARTS,
    FUND_PROPERTY,
    RANGE_TITLE,
    REPORT_TITLE,
    TREND_TITLE,
    VALIDATION_TITLES,
    WHAT_IF_TITLE,
    Workbook,
    read_bytes,
)
from liquidity.records import is_database
from liquidity.reports.provenance import as_flag
from liquidity.tables import Record, with_header

_EXAMPLES = (
    "positions",
    "correlation",
    "two_bonds",
    "holdings",
    "prices",
    "volumes",
    "scenarios",
    "export",
    "investors",
    "gilt_fund",
    "gilt_scenarios",
    "euro_fund",
    "export_july",
    "proposed_trades",
    "proposed_purchase",
    "fills",
    "flows",
    "high_yield_fund",
)

# A zip; an old or locked workbook; or one saved as XML or as a web page.
_WORKBOOK_START = re.compile(
    rb"PK\x03\x04|\xd0\xcf\x11\xe0|(\xef\xbb\xbf|\xff\xfe|\xfe\xff)?[\s\0]*<"
)
_TITLES = (
    *(REPORT_TITLE, COMMITTEE_TITLE, RANGE_TITLE, CHANGES_TITLE, TREND_TITLE, WHAT_IF_TITLE),
    *VALIDATION_TITLES.values(),
)
_PROPERTIES = "docProps/custom.xml"
PAGE_SUFFIXES = (".html", ".htm")
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_START_BYTES, _LONGEST_SUFFIX = 4000, 60  # The second is in characters.
_KNOWING_COLUMNS = 4  # A later release may add others.


def check_output(
    path: Path,
    suffixes: Sequence[str],
    inputs: Iterable[Path] = (),
    *,
    folders: Iterable[Path] = (),
    doubt: Callable[[Path], str] = lambda _: "exists",
    remedy: str = "Choose another name.",
) -> None:
    """The one rule of what an output may replace.

    Never an input. Besides that: an empty file, an earlier output of this kind, or text under a
    .csv name that is in none of the `folders` of inputs. `doubt` says why a file may be no such
    output, and is blank if it is one.
    """
    if path.suffix.lower() not in suffixes:
        raise InputError(f"give a name that ends in {' or '.join(suffixes)}.", where=str(path))
    try:
        if not path.parent.is_dir():
            raise InputError(
                f"there is no folder {path.parent}", "Create it, or choose another.", str(path)
            )
        if not path.exists():
            return
        if _is_among(path, inputs):
            fault = "is an input"
        elif not path.is_file():
            fault = "is not a file"
        else:
            _refuse_if_open(path)
            if not path.stat().st_size or not (fault := doubt(path)):
                return
            if any(_is_among(path, folder.glob("*")) for folder in folders):
                fault = "is an input in the folder of funds"
            elif path.suffix.lower() == ".csv":
                if not (is_database(path) or _WORKBOOK_START.match(_start_of(path))):
                    return
                fault = f"is a {'database' if is_database(path) else 'workbook'} despite its name"
    except OSError as error:
        raise _cannot_write(path, error) from None
    raise InputError(f"{path} {fault}, and would be lost", remedy)


def _is_among(path: Path, others: Iterable[Path]) -> bool:
    """Whether it is one of those files, through any link or spelling of its path."""
    for other in others:
        with suppress(OSError):  # That one is gone, or is a broken link.
            if path.samefile(other):
                return True
    return False


def _start_of(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(_START_BYTES)


def is_page(path: Path) -> bool:
    return path.suffix.lower() in PAGE_SUFFIXES


def page_mark(title: str) -> str:
    return f'<meta name="{FORMAT_PROPERTY}" content="{title}">'


def doubt_of_report(title: str, path: Path) -> str:
    """Anyone's workbook could have the title, so it must state our format too."""
    if is_page(path):
        kinds = [kind for kind in _TITLES if page_mark(kind).encode() in _start_of(path)]
        return "" if title in kinds else "is a report of another kind" if kinds else "is no report"
    try:
        content = read_bytes(path)
        subject = Workbook(path, content).subject
    except InputError:
        return "cannot be opened to see whether it is a report"
    with zipfile.ZipFile(io.BytesIO(content)) as package:
        stated = package.read(_PROPERTIES) if _PROPERTIES in package.namelist() else b""
    if FORMAT_PROPERTY.encode() not in stated or subject not in _TITLES:
        return "is a workbook but not a report"
    return "" if subject == title else "is a report of another kind"


def fund_of_report(path: Path) -> str:
    """The name of the fund whose report is there; blank if there is none, or it names none."""
    try:
        if not is_page(path):
            return Workbook(path, read_bytes(path)).fund_name
        mark = re.search(f'name="{FUND_PROPERTY}" content="([^"]*)"'.encode(), _start_of(path))
    except (OSError, InputError):
        return ""
    return html.unescape(mark[1].decode(errors="replace")) if mark else ""


def free_name_beside(path: Path, remark: str) -> Path:
    """An unused name such as "report (remark).html", with a number too if need be."""
    safe = " ".join(re.sub(r"[^\w+-]", " ", remark)[:_LONGEST_SUFFIX].split())
    numbered = (f"{safe} {number}" for number in count(2))
    names = (path.with_stem(f"{path.stem} ({each})") for each in chain([safe], numbered))
    return next(name for name in names if not name.exists())


def doubt_of_table(columns: Sequence[str], path: Path) -> str:
    header = ",".join(columns[:_KNOWING_COLUMNS]).encode("utf-8-sig")
    return "" if _start_of(path).startswith(header) else "has other columns"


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
    write_files({path: content})


def write_files(contents: Mapping[Path, bytes]) -> None:
    """Write them all before any is put in place, so that a full disk changes nothing."""
    temporaries = {path: path.with_name(f".{uuid.uuid4().hex}.tmp") for path in contents}
    written: list[str] = []
    try:
        for path, temporary in temporaries.items():
            temporary.write_bytes(contents[path])
        for path, temporary in temporaries.items():
            temporary.replace(path)
            written.append(str(path))
    except OSError as error:
        raise _cannot_write(path, error, written) from None
    finally:
        for temporary in temporaries.values():
            with suppress(OSError):
                temporary.unlink()


def _cannot_write(path: Path, error: OSError, written: Sequence[str] = ()) -> InputError:
    done = f". Already written: {list_names(written)}" if written else ""
    return InputError(
        f"{path} cannot be written: {error.strerror}{done}",
        "Free some space, or choose another place."
        if error.errno in _NO_ROOM
        else "If it is open in Excel, close it; otherwise choose another place.",
    )


def csv_bytes(records: Sequence[Record]) -> bytes:
    """A CSV file with a byte-order mark, so Excel reads its accents. Text is never a formula."""
    text = io.StringIO()
    csv.writer(text).writerows([_as_text(cell) for cell in row] for row in with_header(records))
    return text.getvalue().encode("utf-8-sig")


def _as_text(cell: object) -> object:
    cell = worded(cell, as_flag) if isinstance(cell, Phrase) else cell
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(FORMULA_STARTS) else cell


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
    write_files(contents)
    return list(contents)
