"""The totals and the notes, which stand in the first three columns of a sheet of results."""

from collections.abc import Callable, Sequence
from typing import Any

from excel._workbook.live import Formula, call, call_text, flag_failure, gated, spill, write
from liquidity.io._xlsx.book import LEFT, TOTALS_HEADINGS, Sheet
from liquidity.io._xlsx.columns import COLUMNS

_SPARE_TOTALS, _NOTE_ROWS = 4, 60  # A later release may add totals, which need room to spill.


def spill_totals(sheet: Sheet, header_row: int, totals: Formula, names: Sequence[str]) -> int:
    """Returns the first row that is free below them."""
    book, first = sheet.book, header_row + 1
    sheet.headings(header_row, TOTALS_HEADINGS)
    sheet.worksheet.set_column(0, 0, max(TOTALS_HEADINGS[0][1], *(len(n) + 3 for n in names)))
    sheet.worksheet.set_column(2, 2, max(14, *(len(COLUMNS[n].unit) + 3 for n in names)))
    formats = []
    for row, name in enumerate(names, start=first):
        value = book.column_format(name, align="right", bold=row == first)
        formats.append([book.format(indent=1, bold=row == first), value])
        sheet.put(row, 2, COLUMNS[name].unit, book.format("remark", indent=1))
    spill(sheet, first, 0, totals, formats)
    return first + len(names) + _SPARE_TOTALS


def write_notes(
    sheet: Sheet,
    row: int,
    function: Callable[..., Any],
    arguments: Sequence[Formula],
    gate: Formula,
) -> None:
    for column, heading in enumerate(("notes", "", "")):
        sheet.put(row, column, heading, sheet.book.format("header", indent=1))
    box = sheet.book.format("paragraph", **LEFT)
    sheet.worksheet.merge_range(row + 1, 0, row + _NOTE_ROWS, 2, "", box)
    joined = "\n\n".join(line for (line,) in call(function, *arguments, gate=gate).rows)
    text = f"_xlfn.TEXTJOIN(CHAR(10)&CHAR(10),TRUE,{call_text(function, arguments)})"
    write(sheet, row + 1, 0, Formula(gated(text, gate), joined), box)
    flag_failure(sheet, row + 1, 0)
