"""Read .xlsb workbooks. Calamine would lose their errors, formats and hidden rows."""

from collections.abc import Iterator
from pathlib import Path
from struct import pack, unpack, unpack_from

from liquidity.inputs.files.blocks import CellBlock
from liquidity.inputs.files.date_systems import DAYS_TO_1904
from liquidity.inputs.files.number_formats import ERRORS, built_in, shown_as
from liquidity.inputs.files.package import open_package, read_part
from liquidity.inputs.files.sheet import SheetCells, parsing
from liquidity.inputs.files.xml_guard import elements

BINARY_BOOK = "xl/workbook.bin"
# Kinds of record.
_ROW, _BLANK, _PACKED, _ERROR, _BOOLEAN, _REAL, _TEXT, _SHARED = range(8)
_SHARED_TEXT, _FORMAT, _STYLE, _RICH_TEXT, _SHEET_END = 19, 44, 47, 62, 130
_PROPERTIES, _SHEET, _MERGE, _CELL_STYLES = 153, 156, 176, 617
_FORMULAS = {8: _TEXT, 9: _REAL, 10: _BOOLEAN, 11: _ERROR}  # Each starts with its saved value.
_NEXT_CELLS = {kind + 11: kind for kind in range(_BLANK, _SHARED + 1)}  # with no column number


class BinaryWorkbook:
    def __init__(self, path: Path, content: bytes, most_rows: int) -> None:
        self._path, self._most_rows = path, most_rows
        self._parts: dict[str, str] = {}
        self.hidden: set[str] = set()
        self._days_from_1900 = 0
        with parsing(path):
            self._package = open_package(path, content)
            links = elements(path, self._package.open("xl/_rels/workbook.bin.rels"))
            targets = {link.get("Id"): link.get("Target", "") for link in links}
            for kind, data in self._records(BINARY_BOOK):
                if kind == _PROPERTIES:
                    self._days_from_1900 = DAYS_TO_1904 if data[0] & 1 else 0
                elif kind == _SHEET:
                    link = _text(data, 8)
                    title, target = _text(data, 12 + 2 * len(link)), targets.get(link, "")
                    if "worksheets/" in target:
                        self._parts[title] = "xl/" + target.removeprefix("/xl/")
                        self.hidden |= {title} if data[0] else set()
            shared = self._records("xl/sharedStrings.bin")
            self._strings = [_text(data, 1) for kind, data in shared if kind == _SHARED_TEXT]
            self._formats = self._read_formats()
        self.titles = list(self._parts)

    def sheet(self, title: str) -> SheetCells:
        sheet, row, column = SheetCells(f"{self._path}, sheet {title}", self._most_rows), 0, -1
        sheet.days_from_1900 = self._days_from_1900
        with parsing(self._path):
            for kind, data in self._records(self._parts[title]):
                if kind in _NEXT_CELLS:
                    kind, data = _NEXT_CELLS[kind], pack("<I", column + 1) + data
                if kind == _ROW:
                    sheet.end_row(row)
                    above, _, height, _, flags = unpack_from("<IIHBB", data)
                    row, column = above + 1, -1
                    if flags & 0x10 or (flags & 0x20 and not height):  # hidden, or sized to 0
                        sheet.hidden.append((row, row))
                elif kind <= max(_FORMULAS) or kind == _RICH_TEXT:
                    (column,) = unpack_from("<I", data)
                    if kind != _BLANK:
                        sheet.put(column, self._value(_FORMULAS.get(kind, kind), data))
                elif kind == _MERGE:
                    top, bottom, left, right = unpack("<4I", data)
                    sheet.merges.append(CellBlock(top + 1, left, bottom + 1, right))
                elif kind == _SHEET_END:
                    sheet.end_row(row)
                    return sheet
            raise ValueError(f"sheet {title} is cut short")

    def _value(self, kind: int, data: bytes) -> object:
        if kind in (_TEXT, _RICH_TEXT):
            return _text(data, 8 + (kind == _RICH_TEXT))
        if kind == _SHARED:
            return self._strings[unpack_from("<I", data, 8)[0]]
        if kind in (_ERROR, _BOOLEAN):
            return ERRORS.get(data[8], "#VALUE!") if kind == _ERROR else bool(data[8])
        if kind == _REAL:
            (number,) = unpack_from("<d", data, 8)
        else:  # Packed: an integer or the top 30 bits of a float, either perhaps times 100.
            (bits,) = unpack_from("<i", data, 8)
            number = bits >> 2 if bits & 2 else unpack("<d", pack("<Ii", 0, bits & ~3))[0]
            number /= 100 if bits & 1 else 1
        style = int.from_bytes(data[4:7], "little")
        return shown_as(self._formats[style], self._days_from_1900)(number)

    def _read_formats(self) -> list[str]:
        """The number format of each cell style."""
        custom: dict[int, str] = {}
        codes: list[int] = []
        for kind, data in self._records("xl/styles.bin"):
            if kind == _FORMAT:
                custom[unpack_from("<H", data)[0]] = _text(data, 2)
            elif kind == _CELL_STYLES:
                codes = []  # The styles so far were named styles, which no cell refers to.
            elif kind == _STYLE:
                codes += unpack_from("<H", data, 2)
        return [custom.get(code) or built_in(code) for code in codes or [0]]

    def _records(self, name: str) -> Iterator[tuple[int, bytes]]:
        part, at = read_part(self._package, name), 0
        while at < len(part):
            kind, at = _varint(part, at)
            size, at = _varint(part, at)
            yield kind, part[at : (at := at + size)]


def _varint(part: bytes, at: int) -> tuple[int, int]:
    """Decode a variable-length integer, of 7 bits a byte. Return it and the next offset."""
    count = 0
    for place in range(4):
        count |= (part[at + place] & 0x7F) << 7 * place
        if part[at + place] < 0x80:
            break
    return count, at + place + 1


def _text(data: bytes, at: int) -> str:
    (length,) = unpack_from("<i", data, at)  # -1 for none
    return data[at + 4 : at + 4 + 2 * max(length, 0)].decode("utf-16-le", "replace")
