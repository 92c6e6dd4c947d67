"""An .xls workbook, through xlrd: calamine would show its errors as blanks, and no formats."""

import io
from array import array
from pathlib import Path
from struct import unpack_from

from liquidity.inputs.files.blocks import Block
from liquidity.inputs.files.number_formats import ERRORS, shown_as
from liquidity.inputs.files.sheet import Sheet, locked, parsing

COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_LAST_SECTOR, _SHORT_STREAM, _SHORT_SECTOR, _ENTRY = 0xFFFFFFFA, 4096, 64, 128


class OldWorkbook:
    def __init__(self, path: Path, content: bytes) -> None:
        import xlrd

        self._path = path
        with parsing(path):
            records = _records(path, content) if content.startswith(COMPOUND_FILE) else content
            try:
                self._book = xlrd.open_workbook(
                    file_contents=records,
                    logfile=io.StringIO(),
                    formatting_info=True,
                    on_demand=True,
                    ragged_rows=True,
                )
            except xlrd.XLRDError as error:
                raise locked(path) if "encrypted" in str(error) else error from None
            self.titles: list[str] = self._book.sheet_names()
            states = zip(self.titles, self._book._sheet_visibility, strict=False)
            self.hidden = {title for title, state in states if state}

    def sheet(self, title: str) -> Sheet:
        import xlrd

        sheet, book = Sheet(f"{self._path}, sheet {title}"), self._book
        with parsing(self._path):
            saved = book.sheet_by_name(title)
            book.unload_sheet(title)
            formats = [book.format_map[style.format_key].format_str for style in book.xf_list]
            for row in range(saved.nrows):
                kinds, values = saved.row_types(row), saved.row_values(row)
                for column in (column for column, value in enumerate(values) if value != ""):
                    value = values[column]
                    if kinds[column] == xlrd.XL_CELL_ERROR:
                        value = ERRORS.get(value, "#VALUE!")
                    elif kinds[column] == xlrd.XL_CELL_BOOLEAN:
                        value = bool(value)
                    elif kinds[column] != xlrd.XL_CELL_TEXT:
                        number_format = formats[saved.cell_xf_index(row, column)] or ""
                        value = shown_as(number_format, bool(book.datemode))(value)
                    sheet.put(column, value)
                sheet.end_row(row + 1)
            for row, info in saved.rowinfo_map.items():
                if info.hidden or not (info.height or info.has_default_height):
                    sheet.hidden.append((row + 1, row + 1))
            for top, bottom, left, right in saved.merged_cells:
                sheet.merges.append(Block(top + 1, left, bottom, right - 1))
        return sheet


def _records(path: Path, content: bytes) -> bytes:
    """The workbook within a compound file. xlrd would follow a loop of its sectors for ever."""
    size = {9: 512, 12: 4096}[content[30]]
    count, directory, _, _, short_table, _, more = unpack_from("<7I", content, 44)
    body = memoryview(content)[size:]
    if count * size > len(content):
        raise ValueError("it is cut short")
    listed = array("I", content[76:512])
    while len(listed) < count:
        listed += array("I", bytes(body[more * size : (more + 1) * size]))
        more = listed.pop()
    table = array("I", b"".join(body[at * size : (at + 1) * size] for at in listed[:count]))
    entries = _chain(body, size, table, directory)
    streams = _streams(entries)
    if "encryptedpackage" in streams:
        raise locked(path)
    if not (found := streams.get("workbook") or streams.get("book")):
        raise ValueError("it is some other kind of document")
    start, length = found
    if length < _SHORT_STREAM:
        short = memoryview(_chain(body, size, table, unpack_from("<I", entries, 116)[0]))
        table = array("I", _chain(body, size, table, short_table))
        body, size = short, _SHORT_SECTOR
    records = _chain(body, size, table, start)
    if not 0 < length <= len(records):
        raise ValueError("it is cut short")
    return records[:length]


def _streams(entries: bytes) -> dict[str, tuple[int, ...]]:
    """The first sector and length of each at the top level. An embedded workbook's are lower."""
    streams, seen, waiting = {}, set(), list(unpack_from("<i", entries, 76))
    while waiting:
        if (at := waiting.pop() * _ENTRY) >= 0 and at not in seen:
            seen.add(at)
            name = entries[at : at + 64].decode("utf-16-le", "replace").partition("\0")[0]
            streams[name.lower()] = unpack_from("<2I", entries, at + 116)
            waiting += unpack_from("<2i", entries, at + 68)  # its two siblings
    return streams


def _chain(body: memoryview, size: int, table: "array[int]", sector: int) -> bytes:
    parts: dict[int, memoryview] = {}
    while sector <= _LAST_SECTOR:
        if sector in parts or sector >= len(table):
            raise ValueError("it is damaged or cut short")
        parts[sector] = body[sector * size : (sector + 1) * size]
        sector = table[sector]
    return b"".join(parts.values())
