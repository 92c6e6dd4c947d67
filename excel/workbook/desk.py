"""The Hedged and Sell sheets."""

from collections.abc import Sequence
from typing import Any

from attrs import evolve

from excel import udfs
from excel.workbook.inputs import NamedInputs
from excel.workbook.live import GO, OMITTED, ChartData, Formula, call, spill_table
from excel.workbook.panels import beside, growing_table, left_panel, spill_totals, write_notes
from liquidity.reports import SALE_CURVE, Sheet, line_chart
from liquidity.schedules import TRACKING_ERRORS

_HEADER_ROW, _TABLE_COLUMN, _SPARE = 6, 4, 3
_MOST_BUCKETS = 7


def write_hedged(sheet: Sheet, named: NamedInputs, gate: Formula) -> None:
    sheet.title("Hedged", "The best schedule with the instruments on the Hedges sheet.")
    book, hedges = named.book, named.hedges
    totals = call(udfs.LQ_SCHEDULE_SUMMARY, *book, OMITTED, hedges, gate=gate)
    row = spill_totals(sheet, _HEADER_ROW, _with(totals, ["unhedged_cost", "hedge_saving"]))
    with_hedges = *book, OMITTED, OMITTED, hedges
    write_notes(sheet, row, udfs.LQ_SCHEDULE_NOTES, with_hedges, gate)
    sheet.worksheet.set_column(3, 3, 2)
    orders = _with(call(udfs.LQ_BLOTTER, *with_hedges, gate=gate), ["contracts"])
    growing_table(sheet, _HEADER_ROW, _TABLE_COLUMN, orders)
    held = call(udfs.LQ_HEDGES, book[0], hedges, *book[1:], gate=gate)
    days = [name for name in held.rows[0] if gate.value == GO and name.startswith("day_")]
    days = days or ["day_1"]
    growing_table(sheet, _HEADER_ROW, beside(sheet, _TABLE_COLUMN, orders), _with(held, days))


def write_sell(sheet: Sheet, named: NamedInputs, gate: Formula, data: ChartData) -> None:
    sheet.title("Sell", "The cheapest way to raise cash. Its terms are on the Settings sheet.")
    book = named.book
    left_panel(sheet, _HEADER_ROW, (udfs.LQ_SELL_SUMMARY, udfs.LQ_SELL_NOTES), book, gate)
    sheet.worksheet.set_column(_TABLE_COLUMN, _TABLE_COLUMN + 4, 19)
    row, tables = _HEADER_ROW, list[tuple[Any, Formula]]()
    for function, rows in (
        (udfs.LQ_SELL_FAIRNESS, 3),
        (udfs.LQ_SELL_PROFILE, _MOST_BUCKETS),
        (udfs.LQ_SELL_CURVE, len(TRACKING_ERRORS) + 1),
    ):
        table = call(function, *book, gate=gate)
        tables.append((spill_table(sheet, row, _TABLE_COLUMN, table, rows), table))
        row += rows + _SPARE
    block, curve = tables[-1]
    chart = line_chart(sheet.book, SALE_CURVE, data.copy(sheet, block, curve, [SALE_CURVE]))
    chart.set_size({"width": 660, "height": 340})
    sheet.worksheet.insert_chart(row - 1, _TABLE_COLUMN, chart)
    orders = call(udfs.LQ_SELL_BLOTTER, *book, gate=gate)
    growing_table(sheet, _HEADER_ROW, beside(sheet, _TABLE_COLUMN, curve), orders)


def _with(formula: Formula, names: Sequence[str]) -> Formula:
    """The formula with further columns or totals, which it gives only when there are hedges."""
    return evolve(formula, names=(*formula.names, *names))
