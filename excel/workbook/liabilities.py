"""The sheets of what the fund must pay: its cash ladder, its tools and its Annex IV."""

from collections.abc import Sequence

from attrs import evolve

from excel import udfs
from excel.workbook.inputs import NamedInputs
from excel.workbook.live import OMITTED, ChartData, Formula, call, colour_statuses
from excel.workbook.panels import beside, chosen_scenario, growing_table, left_panel, side_by_side
from liquidity.reports import CASH_LADDER, Sheet, line_chart

LIABILITY_SHEETS = ("Cash ladder", "Shortfalls", "Tools", "Annex IV")
_HEADER_ROW, _TABLE_COLUMN, _DAYS_DRAWN, _CHART_ROWS = 6, 4, 60, 17
_CORNER = _HEADER_ROW, 0


def write_liability_sheets(
    sheets: Sequence[Sheet], named: NamedInputs, gate: Formula, data: ChartData
) -> None:
    ladder, shortfalls, tools, annex = sheets

    def under(scenario: Formula) -> Sequence[Formula]:
        return *named.book, named.scenarios, scenario, named.investors

    _ladder(ladder, under(chosen_scenario(ladder)), gate, data)
    shortfalls.title("Shortfalls", "The cash ladder of each scenario, and its margin calls.")
    each = call(udfs.LQ_LADDER_SCENARIOS, *under(OMITTED), OMITTED, named.limits, gate=gate)
    growing_table(shortfalls, *_CORNER, each)
    calls = call(udfs.LQ_MARGIN, *under(OMITTED), gate=gate)
    growing_table(shortfalls, _HEADER_ROW, beside(shortfalls, 0, each), calls)
    colour_statuses(shortfalls)
    tools.title("Tools", "What would just avoid a shortfall. Try a level on the Settings sheet.")
    side_by_side(
        tools,
        _CORNER,
        (udfs.LQ_CALIBRATE, udfs.LQ_GATES, udfs.LQ_SWING_TABLE),
        under(OMITTED),
        gate,
    )

    annex.title("Annex IV", "The portfolio against its investors, and the SEC's liquid minimum.")
    fund = under(chosen_scenario(annex))
    summary = udfs.LQ_REGULATORY_SUMMARY, udfs.LQ_REGULATORY_NOTES
    left_panel(annex, _HEADER_ROW, summary, fund, gate)
    tables = udfs.LQ_ANNEX_IV, udfs.LQ_MISMATCH
    side_by_side(annex, (_HEADER_ROW, _TABLE_COLUMN), tables, fund, gate)


def _ladder(sheet: Sheet, fund: Sequence[Formula], gate: Formula, data: ChartData) -> None:
    sheet.title("Cash ladder", "The redemption, the lags and the tools are on the Settings sheet.")
    left_panel(sheet, _HEADER_ROW, (udfs.LQ_CASHFLOW_SUMMARY, udfs.LQ_CASHFLOW_NOTES), fund, gate)
    days, top = call(udfs.LQ_LADDER, *fund, gate=gate), _HEADER_ROW + _CHART_ROWS + 2
    block = evolve(growing_table(sheet, top, _TABLE_COLUMN, days), rows=_DAYS_DRAWN)
    sheet.worksheet.freeze_panes(0, 0)  # The chart stands above the table's header.
    chart = line_chart(sheet.book, CASH_LADDER, data.copy(sheet, block, days, [CASH_LADDER]))
    chart.set_size({"width": 860, "height": 20 * _CHART_ROWS})
    sheet.worksheet.insert_chart(_HEADER_ROW, _TABLE_COLUMN, chart)
