"""The saved values of an .xlsx or .xlsm workbook's sheets."""

import io
import re
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, iterparse

from liquidity.errors import InputError
from liquidity.inputs.cells import MOST_ROWS, CellFormat, Formatted, Grid, Row, require_cells
from liquidity.inputs.files import sheet_xml
from liquidity.inputs.files.date_systems import DAYS_TO_1904
from liquidity.inputs.files.number_formats import built_in, cell_format_of
from liquidity.inputs.files.package import open_package, read_part
from liquidity.inputs.files.sheet import SheetCells, parsing
from liquidity.inputs.files.xml_guard import refuse_doctype

POSITIONS_SHEET, CORRELATION_SHEET = "Positions", "Correlation"
SETTINGS_SHEET, SCENARIOS_SHEET, INVESTORS_SHEET = "Settings", "Scenarios", "Investors"
LIMITS_SHEET = "Limits"
REPORT_TITLE, COMMITTEE_TITLE = "Liquidation report", "Liquidity stress test"
RANGE_TITLE = "Liquidity stress test of a fund range"
VALIDATION_TITLES = {  # by command
    "fit": "Costs, fitted to fills",
    "flows": "Outflows",
    "sensitivity": "What the answer rests on",
}
CHANGES_TITLE, TREND_TITLE = "Changes in liquidity", "Liquidity over time"
WHAT_IF_TITLE = "Proposed trades"
FORMAT_PROPERTY, FORMAT_VERSION = "liquidity_format", 10
FUND_PROPERTY = "liquidity_fund"  # the name of the fund that a report is about

_LARGE_SHEET_BYTES, _WIDE_SHEET_COLUMNS, _SPARE_CELLS = 1_000_000, 104, 1000
_FIRST_CUSTOM_FORMAT = 164
_MAIN = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"
_ESCAPE = re.compile(r"_x(?![dD][89a-fA-F])([0-9a-fA-F]{4})_")  # except half of a surrogate pair


class Workbook:
    """An .xlsx or .xlsm workbook, read from bytes in memory so that no file is left open."""

    def __init__(self, path: Path, content: bytes, most_rows: int = MOST_ROWS) -> None:
        self._path, self._content, self._most_rows = path, content, most_rows
        with parsing(path):
            self._package = open_package(path, content)
            for part in self._package.infolist():
                with self._package.open(part) as stream:
                    refuse_doctype(path, stream)
            self._book, self._strings = _load(content)
            properties = {item.name: item.value for item in self._book.custom_doc_props}
            is_later = float(properties.get(FORMAT_PROPERTY, FORMAT_VERSION)) > FORMAT_VERSION
        if is_later:
            raise InputError(
                f"{path} was made by a later release of liquidity", "Upgrade to read it."
            )
        self._is_ours = FORMAT_PROPERTY in properties
        self.titles: list[str] = [sheet.title for sheet in self._book.worksheets]
        self.hidden = {s.title for s in self._book.worksheets if s.sheet_state != "visible"}
        self.fund_name = str(properties.get(FUND_PROPERTY, ""))
        self.subject: str = self._book.properties.title or ""

    def grid(self, title: str) -> Grid:
        return self.sheet(title).grid(self._most_rows)

    def sheet(self, title: str) -> SheetCells:
        sheet = SheetCells(f"{self._path}, sheet {title}", self._most_rows)
        sheet.days_from_1900 = DAYS_TO_1904 if self._book.epoch.year == 1904 else 0
        with parsing(self._path):
            xml = read_part(self._package, self._book[title]._worksheet_path)
            plain = sheet_xml.as_excel_writes(xml)
            require_cells(sheet.source, cells := plain.count(b"<c "))
            sheet.merges, sheet.hidden = sheet_xml.merges(plain), sheet_xml.hidden_rows(plain)
            doubts_zeros = self._has_doubtful_zeros(plain)
            is_large = len(xml) >= _LARGE_SHEET_BYTES and plain is xml
            if (
                is_large
                and not doubts_zeros
                and (rows := self._read_with_calamine(title, xml, cells))
            ):
                sheet.rows = rows
            else:
                self._read_with_openpyxl(sheet, xml, doubts_zeros)
        return sheet

    def _has_doubtful_zeros(self, xml: bytes) -> bool:
        """Whether a formula is saved as 0 by a program that may never have calculated it."""
        if self._is_ours or not sheet_xml.ZERO_FORMULA.search(xml):
            return False
        if re.search(rb'fullCalcOnLoad="(1|true)', read_part(self._package, "xl/workbook.xml")):
            return True  # Excel clears this flag when it calculates and saves.
        return not (
            "xl/calcChain.xml" in self._package.namelist()
            or b"LibreOffice" in read_part(self._package, "docProps/app.xml")
            or sheet_xml.CALCULATED_FORMULA.search(xml)
        )

    def _read_with_calamine(self, title: str, xml: bytes, cells: int) -> list[Row] | None:
        """Read a large sheet with calamine; None if it has anything that calamine would lose.

        Calamine is many times faster, but gives blanks for errors and unsaved formulas, and no
        formats.
        """
        if not cells or not sheet_xml.is_plain(xml):
            return None
        width, height = sheet_xml.extent(xml)
        if width * height > 10 * cells + _SPARE_CELLS:
            return None  # Calamine would allocate every blank between the cells.
        kinds = set(self._cell_formats.values())
        # If the only format is one currency, it tells no cell apart, so ignore it.
        cell_formats = (
            self._cell_formats if len(kinds) > 1 or any(not k.currency for k in kinds) else {}
        )
        if cell_formats and (width <= _WIDE_SHEET_COLUMNS or 0 in cell_formats):
            return None  # Only wide sheets need the speed, and no search can find style 0.
        text = "".join(self._strings) + (xml.decode() if b"_x" in xml else "")
        if "_x005f_" in text.lower():
            return None  # Calamine decodes some escapes, so this one could be decoded twice.
        try:
            from python_calamine import CalamineWorkbook
        except ImportError:  # It is absent in Pyodide.
            return None

        book = CalamineWorkbook.from_filelike(io.BytesIO(self._content))
        sheet = book.get_sheet_by_name(title, load_merged_cells=False)
        values: list[list[Any]] = sheet.to_python(skip_empty_area=False)
        if _ESCAPE.search(text):
            values = [[_unescaped(v) if type(v) is str else v for v in row] for row in values]
        rows = Grid.of("", values).rows
        sheet_xml.add_formats(xml, rows, cell_formats)
        return list(rows)

    def _read_with_openpyxl(self, sheet: SheetCells, xml: bytes, doubts_zeros: bool) -> None:
        """Read a sheet with openpyxl, which is slow but keeps errors, formulas and formats."""
        cell_formats = self._cell_formats
        for number, cells in self._rows(xml):
            for cell in cells:
                value, column = cell["value"], cell["column"] - 1
                if type(value) is str:
                    value = _unescaped(value)
                elif value is None:
                    # A formula that gave "" is saved with the type str.
                    if cell["is_formula"] and cell["data_type"] != "str":
                        sheet.unsaved.append((number, column))
                elif type(value) in (int, float) and (
                    cell_format := cell_formats.get(cell["style_id"] or 0)
                ):
                    value = Formatted.of(value, cell_format)
                if doubts_zeros and cell["is_formula"] and cell["is_zero"]:
                    sheet.zeros.append((number, column))
                sheet.put(column, value)
            sheet.end_row(number)

    def _rows(self, xml: bytes) -> Iterator[tuple[int, list[dict[str, Any]]]]:
        """Parse rows with openpyxl's own parser: its sheets give a value or a formula, not both."""
        from openpyxl.worksheet._reader import WorkSheetParser

        book = self._book
        parser: Any = WorkSheetParser(
            io.BytesIO(xml),
            self._strings,
            data_only=True,
            epoch=book.epoch,
            date_formats=book._date_formats,
            timedelta_formats=book._timedelta_formats,
        )
        parse_cell = parser.parse_cell

        def with_formula(element: Element) -> dict[str, Any]:
            cell: dict[str, Any] = parse_cell(element)
            cell["is_formula"] = element.find(f"{_MAIN}f") is not None
            if cell["is_formula"]:
                cell["is_zero"] = element.findtext(f"{_MAIN}v") in ("0", "0.0")
            return cell

        parser.parse_cell = with_formula
        yield from parser.parse()

    @cached_property
    def _cell_formats(self) -> dict[int, CellFormat]:
        """The cell format of each style that has one."""
        custom = dict(enumerate(self._book._number_formats, _FIRST_CUSTOM_FORMAT))
        codes = (style.numFmtId for style in self._book._cell_styles)
        cell_formats = (cell_format_of(custom.get(code) or built_in(code)) for code in codes)
        return {style: cell_format for style, cell_format in enumerate(cell_formats) if cell_format}


def _load(content: bytes) -> tuple[Any, list[str]]:
    """Load the workbook and its shared strings. openpyxl would half decode their escapes."""
    from openpyxl.reader.excel import ExcelReader  # slow to import
    from openpyxl.xml.constants import SHARED_STRINGS

    reader: Any = ExcelReader(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
    reader.read_strings = lambda: None
    reader.read()
    strings = []
    if part := reader.package.find(SHARED_STRINGS):
        for _, item in iterparse(reader.archive.open(part.PartName[1:])):
            if item.tag == f"{_MAIN}si":
                pieces = [item, *item.findall(f"{_MAIN}r")]
                strings.append("".join(piece.findtext(f"{_MAIN}t", "") for piece in pieces))
                item.clear()
    return reader.wb, strings


def _unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), text) if "_x" in text else text
