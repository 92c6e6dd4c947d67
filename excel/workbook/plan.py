"""The Plan sheet: totals and notes on the left, and a row for each position."""

from collections.abc import Sequence

from excel import udfs
from excel.workbook.inputs import NamedInputs
from excel.workbook.live import Formula, call, spill_table
from excel.workbook.panels import spill_totals, write_notes
from liquidity.reports.workbook import Sheet, text_width
from liquidity.tables import POSITION_COLUMNS, SUMMARY_ROWS

_HEADER_ROW, _TABLE_COLUMN = 4, 4
_BARS = {"days": "#9DC3E6", "total_cost": "#F8CB7F"}


def write_plan(sheet: Sheet, named: NamedInputs, fits: Formula, ids: Sequence[str]) -> None:
    sheet.title(
        "Liquidation plan", "For the book on the Positions, Correlation and Settings sheets."
    )
    sheet.worksheet.set_column(_TABLE_COLUMN - 1, _TABLE_COLUMN - 1, 2)
    totals = call(udfs.LQ_SUMMARY, *named.ranges, gate=fits)
    row = spill_totals(sheet, _HEADER_ROW, totals, SUMMARY_ROWS)
    write_notes(sheet, row, udfs.LQ_NOTES, named.ranges, fits)
    _table(sheet, call(udfs.LQ_OPTIMIZE, *named.ranges, gate=fits), ids, named.most_positions)
    sheet.worksheet.freeze_panes(_HEADER_ROW + 1, 0)
    sheet.worksheet.repeat_rows(_HEADER_ROW - 1, _HEADER_ROW)


def _table(sheet: Sheet, table: Formula, ids: Sequence[str], most_rows: int) -> None:
    worksheet = sheet.worksheet
    # Whole columns carry the formats, so that the rows of new positions have them too.
    for column, name in enumerate(POSITION_COLUMNS, start=_TABLE_COLUMN):
        width = {"id": text_width(ids), "binding": 19, "face": 17}.get(name, 15)
        worksheet.set_column(column, column, width, sheet.book.column_format(name))
        if name in _BARS:
            bar = {"type": "data_bar", "bar_color": _BARS[name], "bar_solid": True}
            worksheet.conditional_format(
                _HEADER_ROW + 1, column, _HEADER_ROW + most_rows, column, bar
            )
    spill_table(sheet, _HEADER_ROW, _TABLE_COLUMN, table, POSITION_COLUMNS, rows=1)
    worksheet.ignore_errors({"number_stored_as_text": "E1:E1048576"})
