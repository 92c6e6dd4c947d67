"""The Blotter, Schedule and Frontier sheets."""

from collections.abc import Sequence

from excel import udfs
from excel.workbook.inputs import NamedInputs
from excel.workbook.live import ChartData, Formula, call, for_reading, spill, spill_table
from excel.workbook.panels import growing_table, spill_totals, values_to_try, write_notes
from liquidity.liquidation import STRATEGIES
from liquidity.quantities import GAMMA
from liquidity.reports import FRONTIER, LEFT, RIGHT, Sheet, frontier_chart, place_in_pairs
from liquidity.schedules import GAMMAS

SCHEDULE_SHEETS = ("Blotter", "Schedule", "Frontier")
_HEADER_ROW, _DAYS_FORMATTED = 6, 500


def write_schedule_sheets(
    sheets: Sequence[Sheet], named: NamedInputs, gate: Formula, data: ChartData
) -> None:
    blotter, schedule, frontier = sheets
    _blotter(blotter, named.book, gate)
    _schedule(schedule, call(udfs.LQ_SCHEDULE, *named.book, gate=gate))
    _frontier(frontier, named.book, gate, data)


def _blotter(sheet: Sheet, book: Sequence[Formula], gate: Formula) -> None:
    sheet.title(
        "Blotter", "The best day-by-day schedule. Settings has lot, start_date and holidays."
    )
    totals = call(udfs.LQ_SCHEDULE_SUMMARY, *book, gate=gate)
    row = spill_totals(sheet, _HEADER_ROW, totals)
    write_notes(sheet, row, udfs.LQ_SCHEDULE_NOTES, book, gate)
    sheet.worksheet.set_column(3, 3, 2)
    growing_table(sheet, _HEADER_ROW, 4, call(udfs.LQ_BLOTTER, *book, gate=gate))


def _schedule(sheet: Sheet, grid: Formula) -> None:
    book, worksheet = sheet.book, sheet.worksheet
    sheet.title(
        "Schedule", "The face for each trading day, before rounding, with the position's sign."
    )
    ids, faces = book.column_format("id"), book.column_format("day_1")
    worksheet.set_column(0, 0, 32, ids)
    worksheet.set_column(1, 1 + _DAYS_FORMATTED, 16, faces)
    worksheet.set_row(_HEADER_ROW, None, book.format("header", **RIGHT))
    days = len(grid.rows[0]) - 1
    header = [book.format("header", **LEFT), *[book.format("header", **RIGHT)] * days]
    spill(sheet, _HEADER_ROW, 0, for_reading(grid), [header, [ids, *[faces] * days]])
    worksheet.freeze_panes(_HEADER_ROW + 1, 1)
    worksheet.start_table(_HEADER_ROW, 0)


def _frontier(sheet: Sheet, book: Sequence[Formula], gate: Formula, data: ChartData) -> None:
    sheet.title(
        "Frontier", "The three constant-rate strategies, then the best schedule at each gamma."
    )
    sheet.worksheet.set_column(0, 0, 11)
    sheet.worksheet.set_column(1, 1, 2)
    gammas = values_to_try(sheet, _HEADER_ROW + len(STRATEGIES), GAMMA, GAMMAS)
    points, rows = call(udfs.LQ_FRONTIER, *book, gammas, gate=gate), len(STRATEGIES) + len(GAMMAS)
    sheet.worksheet.set_column(2, 1 + len(points.names), 19)
    block = spill_table(sheet, _HEADER_ROW, 2, points, rows)
    chart = frontier_chart(sheet.book, data.copy(sheet, block, points, [FRONTIER]))
    place_in_pairs(sheet, _HEADER_ROW + rows + 2, [chart], rows_each=20)
    sheet.worksheet.fit_to_pages(1, 1)
