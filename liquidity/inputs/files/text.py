"""Read delimited text, and detect its encoding and separator."""

import csv
import gc
import io
import math
import re
from collections import Counter
from contextlib import ExitStack, suppress
from itertools import islice
from pathlib import Path

from liquidity.errors import InputError, Note, Use, phrase
from liquidity.inputs.cells import filled_rows, require_cells, require_within
from liquidity.inputs.files.sheet import SheetCells

_DELIMITERS = "\t;|,"  # In a tie the comma loses, since numbers can hold commas.
_SAMPLE_ROWS, _SAMPLE_CHARACTERS = 200, 500_000
_WESTERN = ["cp1252", "latin_1"]  # Latin-1 lets through the five bytes that cp1252 lacks.
_WIDE = ["utf_16", "utf_16_le", "utf_16_be", "utf_32"]  # encodings in which ASCII has zero bytes
_MOST_STRAY_ZEROS = 0.03  # a share of the bytes: fewer zeros are damage, and not UTF-16
_SAVE_AS_CSV = 'In Excel, save it as "CSV UTF-8" or .xlsx.'


def read_text(path: Path, content: bytes, encoding: str | None, most_rows: int) -> SheetCells:
    require_cells(path, max(map(content.count, _DELIMITERS.encode() + b"\n\r")))
    text, notes = _decoded(path, content, encoding)
    sample = text[:_SAMPLE_CHARACTERS]
    stated = re.match(r'"?sep=(.)"?[\r\n]', sample)  # Excel's own hint
    delimiter = stated[1] if stated and stated[1] in _DELIMITERS else _delimiter(sample)
    # A StringIO would take four bytes for each character.
    lines = io.TextIOWrapper(io.BytesIO(text.encode(errors="replace")), "utf-8", newline="")
    reader = csv.reader(lines, delimiter=delimiter, strict=True, skipinitialspace=True)
    try:
        with ExitStack() as stack:
            if gc.isenabled():  # Rows have no cycles, and collecting garbage doubles the time.
                gc.disable()
                stack.callback(gc.enable)
            rows = list(islice(filled_rows(reader), bool(stated), most_rows + 1))
    except csv.Error as error:
        raise InputError(
            f"{path}, line {reader.line_num}: this is not valid CSV ({error})",
            "Check that every quotation mark is closed.",
        ) from None
    require_within(path, len(rows), most_rows, "rows")
    return SheetCells(str(path), rows=rows, notes=notes, delimiter=delimiter)


def read_markup(path: Path, content: bytes, encoding: str | None) -> tuple[str, list[str]]:
    """Decode XML or HTML, without its byte order mark and XML declaration. Return notes too."""
    from charset_normalizer.utils import any_specified_encoding

    text, notes = _decoded(path, content, encoding, any_specified_encoding(content))
    return re.sub(r"\A[\ufeff\s]*(<\?xml\s[^>]*>)?", "", text), notes


def _decoded(
    path: Path, content: bytes, given: str | None, declared: str | None = None
) -> tuple[str, list[str]]:
    """Decode a file, and return any notes.

    The user's `given` encoding overrides the `declared` one, but not a byte order mark or UTF-16.
    """
    from charset_normalizer import from_bytes  # slow to import

    is_narrow = content.rstrip(b"\0").count(0) <= _MOST_STRAY_ZEROS * len(content)
    usual = [*filter(None, [declared]), "ascii", "utf_8", *_WESTERN] if is_narrow else _WIDE
    matches = from_bytes(
        content,
        cp_isolation=usual,
        preemptive_behaviour=bool(declared),
        threshold=math.inf,  # The library would take a table's digits and signs for noise.
    )
    tried = given or "any usual encoding"
    unreadable = InputError(f"{path} is not a CSV file in {tried}", _SAVE_AS_CSV)
    if not matches:
        raise unreadable
    # The library's ranking is arbitrary for a short table, so use our order, with UTF-8 first.
    fitting = (
        m for name in usual for m in matches if is_narrow and name in m.could_be_from_charset
    )
    found = next(fitting, matches[0])
    text, notes = str(found), list[str]()
    if given and not found.bom and b"\0" not in content:
        try:
            text = content.decode(given)
        except UnicodeError:
            raise unreadable from None
    elif found.encoding in _WESTERN:
        text = content.decode("cp1252", "replace")  # Latin-1 has no euro sign.
        guess = phrase(
            "{} is not UTF-8, so it was read as Western European text. If names look wrong, "
            "give its code page: {}, for example.",
            str(path),
            Use("encoding", "cp1250"),
        )
        notes = [] if declared in _WESTERN else [Note(guess, code="encoding_assumed")]
    if "\0" in text or text.startswith("ï»¿"):  # a UTF-8 mark on text that is not UTF-8
        raise unreadable
    return text, notes


def _delimiter(sample: str) -> str:
    """The separator that splits the most rows into the same number of cells."""

    def agreeing_rows(delimiter: str) -> int:
        widths: Counter[int] = Counter()
        with suppress(csv.Error):
            reader = csv.reader(io.StringIO(sample, newline=""), delimiter=delimiter)
            widths.update(len(cells) for cells in islice(reader, _SAMPLE_ROWS) if len(cells) > 1)
        return max(widths.values(), default=0)

    counts = {delimiter: agreeing_rows(delimiter) for delimiter in _DELIMITERS}
    return max(counts, key=counts.__getitem__) if any(counts.values()) else ","
