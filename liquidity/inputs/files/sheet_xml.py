"""Regex searches of an .xlsx sheet's XML, which are much faster than parsing it."""

import codecs
import re
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

from liquidity.inputs.cells import CellFormat, Formatted, Row
from liquidity.inputs.files.blocks import CellBlock, column_of

_FORMULA_END = rb"(?:</f>|<f [^<>]*/>)"
ZERO_FORMULA = re.compile(rb"f(?:>|(?<=<f) [^<>]*/>)\s*<v>0(?:\.0)?</v>")
CALCULATED_FORMULA = re.compile(_FORMULA_END + rb"\s*<v>(?!0(?:\.0)?<)[^<]")
_UNSAVED_FORMULA = re.compile(_FORMULA_END + rb"(?!<v>[^<])")
_ODD_CELL = re.compile(rb'<c(?:>|\s(?!r="[A-Z]{1,3}[1-9][0-9]{0,6}"))')
_ROW_NUMBER = re.compile(rb"""\sr\s*=\s*["'](\d+)""")
_HIDING = re.compile(rb"""\s(?:hidden\s*=\s*["'](?:1|true)|ht\s*=\s*["']0(?:\.\d*)?["'])""")


def as_excel_writes(xml: bytes) -> bytes:
    """Normalise the XML to UTF-8, with no namespace prefix on its tags."""
    if xml.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        xml = xml.decode("utf-16").encode()
    if root := re.search(rb"<(\w+:)worksheet\b", xml[:2000]):
        return xml.replace(b"<" + root[1], b"<").replace(b"</" + root[1], b"</")
    return xml


def is_plain(xml: bytes) -> bool:
    """Whether the XML has no error or unsaved formula, and is regular enough to search by regex."""
    if _ODD_CELL.search(xml) or b"t='" in xml or b"s='" in xml or b' t="e"' in xml:
        return False
    return not _UNSAVED_FORMULA.search(xml)


def merges(xml: bytes) -> list[CellBlock]:
    tail = xml[xml.rfind(b"</sheetData") :]
    found = re.findall(rb"""<mergeCell\s[^<>]*?ref\s*=\s*["']([A-Z$\d:]{2,24})["']""", tail)
    return [CellBlock.of(corners.decode()) for corners in found]


def hidden_rows(xml: bytes) -> list[tuple[int, int]]:
    hidden, number = [], 0
    for tag in re.findall(rb"<row\b[^<>]*", xml):
        stated = _ROW_NUMBER.search(tag)
        number = int(stated[1]) if stated else number + 1
        if _HIDING.search(tag):
            hidden.append((number, number))
    return hidden


def add_formats(xml: bytes, rows: Sequence[Row], cell_formats: Mapping[int, CellFormat]) -> None:
    """Attach to each number in `rows` the format of its style, in place."""
    if not cell_formats:
        return
    by_style = {
        b"%d" % style: _class_with_format(cell_format)
        for style, cell_format in cell_formats.items()
    }
    by_number: dict[bytes, Any] = {b"%d" % row.number: row.cells for row in rows}
    column = cache(lambda letters: column_of(letters.decode()))
    # Match a whole run of cells of one style, so that a matrix takes one match for each row.
    run = rb'<c r="([A-Z]+)([0-9]+)"[^<>]*?\ss="(%b)"' % b"|".join(by_style)
    run += rb'(?:(?: t="n")?><v>[^<]*</v></c><c r="([A-Z]+)\2" s="\3")*'
    for found in re.finditer(run, xml):
        first, number, style, last = found.groups()
        if cells := by_number.get(number):
            span, kind = slice(column(first), column(last or first) + 1), by_style[style]
            cells[span] = [kind(cell) if type(cell) is float else cell for cell in cells[span]]


@cache
def _class_with_format(cell_format: CellFormat) -> type[Formatted]:
    """A subclass of `Formatted` with a fixed format, several times faster than `Formatted.of`."""

    def pickled(number: Formatted) -> tuple[object, ...]:
        return Formatted.of, (float(number), cell_format)

    return type("Formatted", (Formatted,), {"cell_format": cell_format, "__reduce__": pickled})


def extent(xml: bytes) -> tuple[int, int]:
    """Upper bounds on the sheet's columns and rows, within a factor of two.

    Each search skips to the next cell beyond the bounds so far, so few cells are visited.
    """
    letters, digits, start = "A", "1", 0
    while True:
        wider = f"[A-Z]{{{len(letters) + 1}}}|[^A-{letters[0]}][A-Z]{{{len(letters) - 1}}}[0-9]"
        taller = f'[0-9]{{{len(digits) + 1}}}|[^0-{digits[0]}A-Z][0-9]{{{len(digits) - 1}}}"'
        past = re.compile(f'<c r="(?={wider}|[A-Z]+(?:{taller}))([A-Z]+)([0-9]+)'.encode())
        if not (found := past.search(xml, start)):
            break
        letters = max(letters, found[1].decode(), key=lambda name: (len(name), name))
        digits, start = max(digits, found[2].decode(), key=int), found.end()
    width = column_of(letters[0].ljust(len(letters), "Z")) + 1
    return width, (int(digits[0]) + 1) * 10 ** (len(digits) - 1)
