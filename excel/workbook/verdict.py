"""The sheets of the fund's verdict, and of what redemptions cost."""

from excel import udfs
from excel.workbook import live
from excel.workbook.inputs import NamedInputs
from excel.workbook.live import OMITTED, Formula, call
from excel.workbook.panels import (
    chosen_scenario,
    growing_table,
    joined_lines,
    side_by_side,
    write_notes,
)
from liquidity.reports import LEFT, Sheet

VERDICT_SHEETS = ("Verdict", "Redemption costs")
_ANSWER_ROW, _HEADER_ROW, _TABLE_COLUMN, _ANSWER_COLUMNS, _ANSWER_POINTS = 4, 6, 4, 9, 110


def write_verdict(sheet: Sheet, named: NamedInputs, gate: Formula) -> Formula:
    """Returns a formula for the first line of its answer."""
    sheet.title("Verdict", "The fund against the Limits sheet, in each case that could hurt it.")
    fund = (*named.book, named.scenarios, named.investors, named.limits)
    box = sheet.book.format("paragraph", bold=True, **LEFT)
    sheet.worksheet.merge_range(_ANSWER_ROW, 0, _ANSWER_ROW, _ANSWER_COLUMNS, "", box)
    sheet.worksheet.set_row(_ANSWER_ROW, _ANSWER_POINTS)
    answer = joined_lines(udfs.LQ_VERDICT, fund, gate)
    live.write(sheet, _ANSWER_ROW, 0, answer, box)
    live.flag_failure(sheet, _ANSWER_ROW, 0)
    sheet.worksheet.set_column(0, 2, 17)
    sheet.worksheet.set_column(3, 3, 2)
    write_notes(sheet, _HEADER_ROW, udfs.LQ_VERDICT_NOTES, fund, gate)
    tables = udfs.LQ_HEADROOM, udfs.LQ_VERDICT_SCENARIOS
    side_by_side(sheet, (_HEADER_ROW, _TABLE_COLUMN), tables, fund, gate)
    live.colour_statuses(sheet)
    cell = live.reference(sheet, (_ANSWER_ROW, 0), (_ANSWER_ROW, 0))
    first_line = f"LEFT({cell},FIND(CHAR(10),{cell}&CHAR(10))-1)"
    return Formula(first_line, answer.value.partition("\n")[0])


def write_costs(sheet: Sheet, named: NamedInputs, gate: Formula) -> None:
    sheet.title(
        "Redemption costs", "If coverage is short, the cost is that of the part that is paid."
    )
    fund = *named.book, named.scenarios, chosen_scenario(sheet), named.investors
    costs = call(udfs.LQ_COST_BY_REDEMPTION, *fund, OMITTED, named.limits, gate=gate)
    growing_table(sheet, _HEADER_ROW, 0, costs)
    live.colour_statuses(sheet)
