"""The sheets that test the fund. Each table has room to grow downwards."""

from collections.abc import Sequence

from attrs import evolve

from excel import udfs
from excel.workbook.inputs import NamedInputs
from excel.workbook.live import OMITTED, ChartData, Formula, call
from excel.workbook.panels import (
    SPARE_COLUMNS,
    chosen_scenario,
    growing_table,
    left_panel,
    side_by_side,
    write_notes,
)
from liquidity.reports import COVERAGE, Sheet, line_chart

FUND_SHEETS = ("Stress", "Reverse", "Redemption", "Buckets")
_HEADER_ROW, _TABLE_COLUMN, _DAYS_DRAWN = 6, 4, 30
_COVERAGE = evolve(COVERAGE, title=f"Coverage, up to day {_DAYS_DRAWN}")


def write_fund_sheets(
    sheets: Sequence[Sheet], named: NamedInputs, gate: Formula, data: ChartData
) -> None:
    stress, reverse, redemption, buckets = sheets
    fund = *named.book, named.scenarios
    _stress(stress, fund, named, gate)
    _reverse(reverse, fund, named, gate)
    _redemption(redemption, (*fund, chosen_scenario(redemption)), named, gate, data)
    _buckets(buckets, (*fund, chosen_scenario(buckets)), gate)


def _stress(sheet: Sheet, fund: Sequence[Formula], named: NamedInputs, gate: Formula) -> None:
    sheet.title("Stress", "The base case, and each scenario on the Scenarios sheet.")
    sheet.worksheet.set_column(0, 2, 17)
    sheet.worksheet.set_column(3, 3, 2)
    judged = *fund, OMITTED, OMITTED, named.investors, named.limits
    write_notes(sheet, _HEADER_ROW, udfs.LQ_FUND_NOTES, judged, gate)
    growing_table(sheet, _HEADER_ROW, _TABLE_COLUMN, call(udfs.LQ_STRESS, *judged, gate=gate))


def _reverse(sheet: Sheet, fund: Sequence[Formula], named: NamedInputs, gate: Formula) -> None:
    sheet.title("Reverse tests", "What breaks each limit on the Settings and Limits sheets.")
    judged = *fund, chosen_scenario(sheet), OMITTED, named.investors, named.limits
    growing_table(sheet, _HEADER_ROW, 0, call(udfs.LQ_REVERSE, *judged, gate=gate))


def _redemption(
    sheet: Sheet, fund: Sequence[Formula], named: NamedInputs, gate: Formula, data: ChartData
) -> None:
    sheet.title("Redemption", "Its size, policy and horizon are on the Settings sheet.")
    summary = udfs.LQ_REDEEM_SUMMARY, udfs.LQ_FUND_NOTES
    left_panel(sheet, _HEADER_ROW, summary, (*fund, OMITTED, named.investors), gate)
    days = call(udfs.LQ_REDEEM, *fund, OMITTED, OMITTED, named.investors, gate=gate)
    block = evolve(growing_table(sheet, _HEADER_ROW, _TABLE_COLUMN, days), rows=_DAYS_DRAWN)
    chart = line_chart(sheet.book, _COVERAGE, data.copy(sheet, block, days, [_COVERAGE]))
    sheet.worksheet.insert_chart(
        _HEADER_ROW + 2, _TABLE_COLUMN + len(days.names) + SPARE_COLUMNS, chart
    )


def _buckets(sheet: Sheet, fund: Sequence[Formula], gate: Formula) -> None:
    sheet.title("Buckets", "The rule is on the Settings sheet. Cash is in the first bucket.")
    left_panel(sheet, _HEADER_ROW, (udfs.LQ_CLASSIFY_SUMMARY, udfs.LQ_FUND_NOTES), fund, gate)
    tables = udfs.LQ_PROFILE, udfs.LQ_CLASSIFY
    side_by_side(sheet, (_HEADER_ROW, _TABLE_COLUMN), tables, fund, gate)


def write_risk(sheet: Sheet, named: NamedInputs, gate: Formula) -> None:
    sheet.title("Risk", "What the market model believes, from each position's terms.")
    left_panel(sheet, _HEADER_ROW, (udfs.LQ_RISK_SUMMARY, udfs.LQ_RISK_NOTES), named.book, gate)
    tables = udfs.LQ_RISK_FACTORS, udfs.LQ_DV01, udfs.LQ_RISK
    side_by_side(sheet, (_HEADER_ROW, _TABLE_COLUMN), tables, named.book, gate)
