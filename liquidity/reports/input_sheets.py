"""The sheets that hold inputs, and their look."""

from typing import Any

from liquidity.book import DEFAULT_CORRELATION
from liquidity.columns import COLUMNS
from liquidity.inputs import (
    CORRELATION_SHEET,
    POSITIONS_SHEET,
    SCENARIOS_SHEET,
    SETTINGS_SHEET,
    SHEET_SETTINGS,
    Case,
)
from liquidity.quantities import MULTIPLIERS
from liquidity.reports.input_rows import (
    LARGEST_SHEET_MATRIX,
    POSITION_INPUTS,
    Rows,
    as_input,
    correlation_rows,
    has_oversized_matrix,
    position_rows,
    setting_rows,
)
from liquidity.reports.workbook import LEFT, RIGHT, Sheet, WorkbookWriter, text_width
from liquidity.tables import Record

INPUT_TAB = "#E69F00"
_SOURCE_WIDTH = 75
_FORMATS = {"amount": "#,##0", "share": "0.0##%", "price": "0.00", "date": "yyyy-mm-dd"}
_OVERSIZED = (
    f"The matrix is not in this report: it covers more than {LARGEST_SHEET_MATRIX:,} bonds. "
    "Keep its file with the report."
)


def write_positions(book: WorkbookWriter, rows: Rows, style: str) -> Sheet:
    sheet = book.sheet(POSITIONS_SHEET, INPUT_TAB)
    names, *records = rows
    for place, name in enumerate(names):
        if 0 < place <= len(POSITION_INPUTS):
            cells, width = book.column_format(name, style), 23
            header = _header_with_unit(book, name)
        else:  # Text format, or Excel would turn an id such as 345E71 into a number.
            cells = book.format(style, num_format="@", **LEFT)
            header = book.format("header", **LEFT)
            width = text_width([row[place] for row in rows], least=16)
        sheet.worksheet.set_column(place, place, width, cells)
        sheet.put(0, place, name, header)
        for number, record in enumerate(records, start=1):
            if record[place] is not None:
                sheet.put(number, place, record[place], cells)
    sheet.worksheet.freeze_panes(1, 1)
    sheet.worksheet.repeat_rows(0)
    sheet.worksheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    return sheet


def _header_with_unit(book: WorkbookWriter, name: str) -> Any:
    """The unit is in the number format, so that the cell holds the bare name that is read."""
    shown = f'General;General;General;@" ({COLUMNS[name].unit})"'
    return book.format("header", num_format=shown, **RIGHT)


def write_correlation(book: WorkbookWriter, rows: Rows, style: str) -> Sheet:
    sheet = book.sheet(CORRELATION_SHEET, INPUT_TAB)
    numbers, last_column = book.format(style, num_format="0.00", align="right"), 16_383
    if len(rows) == len(rows[0]) == 1:
        sheet.worksheet.set_column(0, 0, 22)
        sheet.put(0, 0, rows[0][0], book.format(style, num_format='0.00##" for every pair"'))
        return sheet

    labels = book.format(style, num_format="@", bold=True)
    sheet.worksheet.set_column(0, 0, text_width([str(row[0]) for row in rows]), labels)
    sheet.worksheet.set_column(
        1,
        last_column,
        text_width([cell for cell in rows[0][1:] if isinstance(cell, str)], 7, 18),
        numbers,
    )
    header = book.format("header", num_format="@", align="right")
    sheet.worksheet.set_row(0, None, header)
    for place, heading in enumerate(rows[0]):
        sheet.put(0, place, heading, header if place else book.format("header", num_format="@"))
    for number, (name, *values) in enumerate(rows[1:], start=1):
        sheet.put(number, 0, name, labels)
        for place, value in enumerate(values, start=1):
            if isinstance(value, float):
                sheet.worksheet.write_number(number, place, value, numbers)
            elif value:
                sheet.put(number, place, value, numbers)
    sheet.worksheet.freeze_panes(1, 1)
    sheet.worksheet.repeat_rows(0)
    return sheet


def write_settings(book: WorkbookWriter, rows: Rows, style: str) -> Sheet:
    sheet = book.sheet(SETTINGS_SHEET, INPUT_TAB)
    sheet.headings(
        0,
        [
            ("setting", 25, LEFT),
            ("value", 18, RIGHT),
            ("default", 13, RIGHT),
            ("meaning", 85, LEFT),
        ],
    )
    for number, ((name, value), setting) in enumerate(
        zip(rows[1:], SHEET_SETTINGS, strict=True), start=1
    ):
        kind = setting.quantity.kind if setting.quantity else "date" if setting.reader else ""
        shown = RIGHT | {"num_format": _FORMATS.get(kind, "General")}
        sheet.put(number, 0, name, book.format(indent=1))
        sheet.put(number, 1, value, book.format(style, **shown))
        default = "none" if setting.default is None else as_input(setting.default, setting.quantity)
        sheet.put(number, 2, default, book.format("remark", **shown))
        sheet.put(number, 3, setting.meaning, book.format("remark", indent=1))
    sheet.worksheet.freeze_panes(1, 0)
    return sheet


def write_scenarios(book: WorkbookWriter, rows: Rows, style: str, least_rows: int = 0) -> Sheet:
    """`least_rows` of them take the style, whether or not they are filled."""
    sheet = book.sheet(SCENARIOS_SHEET, INPUT_TAB)
    # Text format, or Excel would turn "March 2020" into a date.
    text = book.format(style, num_format="@", valign="top", **LEFT)
    times = book.format(style, num_format='"\u00d7"General', valign="top", **RIGHT)
    numbers = {
        "correlation": book.format(style, num_format="0.00", valign="top", **RIGHT),
        "redemption": book.format(style, num_format="0.0%", valign="top", **RIGHT),
        **dict.fromkeys(MULTIPLIERS, times),
    }
    source = book.format(style, num_format="@", text_wrap=True, valign="top", **LEFT)
    names, *records = rows
    for place, name in enumerate(names):
        width = 13 if name in numbers else _SOURCE_WIDTH if name == "source" else 24
        sheet.worksheet.set_column(place, place, width)
        sheet.put(0, place, name, book.format("header", **(RIGHT if name in numbers else LEFT)))
        for row in range(max(len(records), least_rows)):
            value = records[row][place] if row < len(records) else None
            sheet.put(
                row + 1, place, value, numbers.get(name, source if name == "source" else text)
            )
            if name == "source":
                sheet.fit_row(row + 1, str(value), _SOURCE_WIDTH)
    sheet.worksheet.freeze_panes(1, 1)
    sheet.worksheet.ignore_errors({"number_stored_as_text": "A1:B1048576"})
    return sheet


def write_inputs_as_used(
    book: WorkbookWriter, case: Case, show_filled: bool, as_used: Record | None = None
) -> list[str]:
    """A report's copy of its inputs. Returns a note if some could not be copied.

    Without `show_filled`, what was assumed stays blank, so that a run from the copy notes it too.
    """
    write_positions(book, position_rows(case, show_filled), "plain")
    is_oversized = has_oversized_matrix(case)
    if is_oversized:
        book.sheet(CORRELATION_SHEET, INPUT_TAB).say(0, 0, _OVERSIZED)
    elif case.portfolio.correlation is None:
        write_correlation(book, [[DEFAULT_CORRELATION if show_filled else None]], "plain")
    else:
        write_correlation(book, correlation_rows(case), "plain")
    write_settings(book, setting_rows(case, False, as_used), "plain")
    return [_OVERSIZED] if is_oversized else []
