"""Read .xls workbooks with xlrd. Calamine would lose their errors and formats."""

import io
from collections.abc import Sequence
from pathlib import Path
from struct import unpack_from

from liquidity.inputs.files.blocks import CellBlock
from liquidity.inputs.files.date_systems import DAYS_TO_1904
from liquidity.inputs.files.number_formats import ERRORS, shown_as
from liquidity.inputs.files.sheet import SheetCells, locked, parsing

COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_DAMAGED = "it is damaged or cut short"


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

    def sheet(self, title: str) -> SheetCells:
        import xlrd

        sheet, book = SheetCells(f"{self._path}, sheet {title}"), self._book
        sheet.days_from_1900 = DAYS_TO_1904 if book.datemode else 0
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
                        value = shown_as(number_format, sheet.days_from_1900)(value)
                    sheet.put(column, value)
                sheet.end_row(row + 1)
            for row, info in saved.rowinfo_map.items():
                if info.hidden or not (info.height or info.has_default_height):
                    sheet.hidden.append((row + 1, row + 1))
            for top, bottom, left, right in saved.merged_cells:
                sheet.merges.append(CellBlock(top + 1, left, bottom, right - 1))
        return sheet


def _records(path: Path, content: bytes) -> bytes:
    """Extract the workbook's stream from a compound file. xlrd would hang on looping sectors."""
    from olefile import OleFileIO

    # olefile follows a loop for as many sectors as the header states, so check those counts first.
    table_sectors, short_table_sectors = unpack_from("<I16xI", content, 44)
    sectors = len(content) // 512  # The header lists 109 table sectors, and each maps 128.
    if table_sectors > 109 + sectors // 128 or short_table_sectors > sectors:
        raise ValueError(_DAMAGED)
    with OleFileIO(io.BytesIO(content)) as file:
        if file.root.size > len(content) or _loops(file.fat, file.first_dir_sector):
            raise ValueError(_DAMAGED)
        streams = {entry.name.partition("\0")[0].lower(): entry for entry in file.root.kids}
        if "encryptedpackage" in streams:
            raise locked(path)
        if not (book := streams.get("workbook") or streams.get("book")):
            raise ValueError("it is some other kind of document")
        records = file.openstream(book.name).read() if book.size <= len(content) else b""
        outer = file.root if book.is_minifat else book  # Short streams are kept within the root's.
        if not 0 < book.size == len(records) or _loops(file.fat, outer.isectStart):
            raise ValueError(_DAMAGED)
        if book.is_minifat and _loops(file.minifat, book.isectStart):
            raise ValueError(_DAMAGED)
        return records


def _loops(table: Sequence[int], sector: int) -> bool:
    """Whether a chain of sectors loops. olefile would silently repeat them."""
    return all((sector := table[sector]) < len(table) for _ in table)
