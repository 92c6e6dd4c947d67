"""Read OpenDocument spreadsheets. Calamine would expand every repeat, and lose the formats."""

import re
from collections.abc import Iterable
from datetime import date
from itertools import chain
from pathlib import Path
from xml.etree.ElementTree import Element

from liquidity.inputs.files.blocks import CellBlock
from liquidity.inputs.files.column_styles import ColumnStyles
from liquidity.inputs.files.number_formats import date_in, number_in
from liquidity.inputs.files.package import open_package, read_part
from liquidity.inputs.files.sheet import ParsedSheets, SheetCells, locked, parsing
from liquidity.inputs.files.xml_guard import count_in, elements

ODS_MANIFEST = "META-INF/manifest.xml"
_NUMBER_STYLES = {"number-style", "percentage-style", "currency-style"}
_WHOLE = "|".join(["style", "table-row", "shapes", "tracked-changes", "dde-links", *_NUMBER_STYLES])
_USUAL_START = "1899-12-30"  # the day whose serial number is 0
_SPACES = {"s": " ", "tab": "\t", "line-break": "\n"}


def read_ods(path: Path, content: bytes) -> ParsedSheets:
    with parsing(path):
        package = open_package(path, content)
        if b"encryption-data" in read_part(package, ODS_MANIFEST):
            raise locked(path)
        if b"spreadsheet" not in read_part(package, "mimetype") + read_part(package, ODS_MANIFEST):
            raise ValueError("it is some other kind of document")
        names = ["styles.xml"] * ("styles.xml" in package.namelist()) + ["content.xml"]
        parts = (elements(path, package.open(name), _WHOLE) for name in names)
        return _OdsReader().read(path, chain.from_iterable(parts))


class _OdsReader:
    def __init__(self) -> None:
        self._codes: dict[str, str] = {}  # Excel's format code for each number style
        self._formats: dict[str, str] = {}  # the number style of each cell style
        self._hiding: set[str] = set()  # the styles that hide a sheet or a row
        self._columns = ColumnStyles()

    def read(self, path: Path, found: Iterable[Element]) -> ParsedSheets:
        book, sheet, number = ParsedSheets(), SheetCells(str(path)), 1
        days_from_1900 = 0
        for element in found:
            name = element.get("name", "")
            if element.tag in _NUMBER_STYLES:
                self._codes[name] = self._code(element)
            elif element.tag == "style":
                self._add_style(name, element)
            elif element.tag == "null-date":
                start = date.fromisoformat(element.get("date-value", _USUAL_START)[:10])
                days_from_1900 = (start - date.fromisoformat(_USUAL_START)).days
            elif element.tag == "table":
                sheet, number, self._columns = book.add(path, name), 1, ColumnStyles()
                sheet.days_from_1900 = days_from_1900
                book.hidden |= {name} if element.get("style-name") in self._hiding else set()
            elif element.tag == "table-column":
                count = count_in(element, "number-columns-repeated")
                self._columns.add(count, element.get("default-cell-style-name", ""))
            elif element.tag == "table-row":
                number += self._add_row(sheet, number, element)
        return book

    def _code(self, style: Element) -> str:
        """A number style as an Excel format code, with its currency, scaling and percent."""
        if (positive := style.find("map")) is not None:
            return self._codes.get(positive.get("apply-style-name", ""), "")
        is_scaled = any(float(part.get("display-factor", 1)) > 1 for part in style)
        labels = "".join(style.itertext()).replace('"', "")
        return f'"{labels}"0' + "," * is_scaled + "%" * (style.tag == "percentage-style")

    def _add_style(self, name: str, style: Element) -> None:
        inherited = self._formats.get(style.get("parent-style-name", ""), "")
        self._formats[name] = style.get("data-style-name", inherited)
        for part in style:
            is_flat = re.fullmatch(r"0(\.00\d*|\.0)?[a-z]+", part.get("row-height", ""))
            if is_flat or (part.tag == "table-properties" and part.get("display") == "false"):
                self._hiding.add(name)

    def _add_row(self, sheet: SheetCells, number: int, row: Element) -> int:
        times, column = count_in(row, "number-rows-repeated"), 0
        if row.get("visibility", "visible") != "visible" or row.get("style-name") in self._hiding:
            sheet.hidden.append((number, number + times - 1))
        for cell in (cell for cell in row if cell.tag.endswith("table-cell")):
            count = count_in(cell, "number-columns-repeated")
            style = cell.get("style-name") or row.get("default-cell-style-name")
            code = self._codes.get(self._formats.get(style or self._columns.at(column), ""), "")
            if (value := _value(cell, code)) != "":
                sheet.put(column, value, count)
            elif "formula" in cell.attrib and "value-type" not in cell.attrib and not len(cell):
                sheet.unsaved.append((number, column))
            down, across = (count_in(cell, f"number-{x}-spanned") - 1 for x in ("rows", "columns"))
            if down or across:
                sheet.merges.append(CellBlock(number, column, number + down, column + across))
            column += count
        sheet.end_row(number, times)
        return times


def _value(cell: Element, code: str) -> object:
    kind, text = cell.get("value-type"), "\n".join(map(_text, cell.findall("p")))
    # Some programs save an error as the number 0, and only show it as an error.
    if kind == "error" or ("formula" in cell.attrib and re.match("#[A-Z]|Err:", text)):
        return text if text.startswith("#") else "#VALUE!"
    if kind in ("float", "percentage", "currency"):
        if kind == "percentage" and not code.endswith("%"):
            code = "0%"
        elif kind == "currency" and not code:
            code = '"{}"0'.format(cell.get("currency", ""))
        return number_in(cell.get("value", text), code)
    if kind == "date":
        return date_in(cell.get("date-value", text))
    if kind == "boolean":
        return cell.get("boolean-value") in ("true", "1")
    if clock := re.fullmatch(r"PT(\d+)H(\d+)M([\d.]+)S", cell.get("time-value", "")):
        days = (int(clock[1]) * 3600 + int(clock[2]) * 60 + float(clock[3])) / 86400
        return number_in(repr(days), "h:mm:ss")
    return cell.get("string-value") or text


def _text(element: Element) -> str:
    if element.tag in _SPACES:
        return _SPACES[element.tag] * min(count_in(element, "c", least=0), 100)
    inner = (("" if e.tag == "annotation" else _text(e)) + (e.tail or "") for e in element)
    return (element.text or "") + "".join(inner)
