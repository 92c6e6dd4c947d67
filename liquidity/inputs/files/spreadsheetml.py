"""XML Spreadsheet 2003, which fund managers' websites serve as .xls."""

import html.entities
import io
import re
from pathlib import Path
from xml.etree.ElementTree import Element

from liquidity.inputs.files.blocks import CellBlock
from liquidity.inputs.files.column_styles import ColumnStyles
from liquidity.inputs.files.date_systems import DAYS_TO_1904
from liquidity.inputs.files.number_formats import date_in, number_in
from liquidity.inputs.files.sheet import ParsedSheets, SheetCells, parsing
from liquidity.inputs.files.text import read_markup
from liquidity.inputs.files.xml_guard import count_in, elements

_NAMED_FORMATS = {"Percent": "0%", "Euro Currency": "€0", "Currency": "0", "General": "0"}
_NAMED_FORMATS |= dict.fromkeys(("General Number", "Fixed", "Standard", "Scientific"), "0")
_NAMED_FORMATS |= dict.fromkeys(("Yes/No", "True/False", "On/Off"), "0")
_LOOSE_AMPERSAND = re.compile(
    r"(<!\[CDATA\[.*?(?:]]>|\Z))|&(?!(?:amp|lt|gt|quot|apos|#\d+|#x[\da-fA-F]+);)(\w+;)?", re.DOTALL
)


def read_spreadsheetml(path: Path, content: bytes, encoding: str | None) -> ParsedSheets:
    text, notes = read_markup(path, content, encoding)
    book, sheet, title = ParsedSheets(), SheetCells(str(path)), ""
    formats: dict[str, str] = {}
    columns, table_style, number = ColumnStyles(), "", 0
    days_from_1900 = DAYS_TO_1904 if re.search(r"<(\w+:)?Date1904\b", text) else 0
    with parsing(path):
        xml = io.BytesIO(_LOOSE_AMPERSAND.sub(_escaped, text).encode())
        for element in elements(path, xml, "Style|Row|Visible"):
            style = element.get("StyleID", "")
            if element.tag == "Style":
                own = element.find("NumberFormat")
                inherited = formats.get(element.get("Parent", "Default"), "")
                code = inherited if own is None else own.get("Format", "")
                formats[element.get("ID", "")] = _NAMED_FORMATS.get(code, code)
            elif element.tag == "Worksheet":
                title = element.get("Name", f"Sheet{len(book.sheets) + 1}")
                sheet, columns, number = book.add(path, title), ColumnStyles(), 0
                sheet.notes, sheet.days_from_1900 = notes, days_from_1900
            elif element.tag == "Visible" and "Hidden" in (element.text or ""):
                book.hidden.add(title)
            elif element.tag == "Table":
                table_style = style or "Default"
            elif element.tag == "Column":
                columns.add(_index(element, columns.width) - 1 - columns.width, "")
                columns.add(1 + count_in(element, "Span", 0, least=0), style)
            elif element.tag == "Row":
                number = _index(element, number)
                _add_row(sheet, number, element, formats, columns, table_style)
                number += count_in(element, "Span", 0, least=0)
    if "<LastAuthor>" in text or "<OfficeDocumentSettings" in text:  # Excel or LibreOffice saved it
        for sheet in book.sheets.values():
            sheet.zeros.clear()
    return book


def _escaped(found: re.Match[str]) -> str:
    """Escape a bare "&" and decode an HTML entity. Exports write S&P and &nbsp; as in HTML."""
    is_named = found[2] in html.entities.html5
    return found[1] or html.escape(html.unescape(found[0]) if is_named else found[0])


def _index(element: Element, last: int) -> int:
    return count_in(element, "Index", last + 1, least=last + 1)


def _add_row(
    sheet: SheetCells,
    number: int,
    row: Element,
    formats: dict[str, str],
    columns: ColumnStyles,
    table_style: str,
) -> None:
    if row.get("Hidden") in ("1", "true") or float(row.get("Height", 1)) < 1:
        sheet.hidden.append((number, number))
    last = 0
    for cell in row.findall("Cell"):
        column = _index(cell, last) - 1
        last = column + 1 + count_in(cell, "MergeAcross", 0, least=0)
        if (down := count_in(cell, "MergeDown", 0, least=0)) or last > column + 1:
            sheet.merges.append(CellBlock(number, column, number + down, last - 1))
        style = cell.get("StyleID") or row.get("StyleID") or columns.at(column) or table_style
        value = _value(cell.find("Data"), formats.get(style, ""), sheet.days_from_1900)
        if value is not None:
            sheet.put(column, value)
        if "Formula" in cell.attrib and value in (None, 0):
            (sheet.unsaved if value is None else sheet.zeros).append((number, column))
    sheet.end_row(number)


def _value(data: Element | None, number_format: str, days_from_1900: int) -> object:
    if data is None:
        return None
    kind, text = data.get("Type"), "".join(data.itertext()).strip()
    if kind == "Number":
        return number_in(text, number_format, days_from_1900) if text else None
    if kind == "Boolean":
        return text.lower() in ("1", "true")
    return date_in(text) if kind == "DateTime" else text
