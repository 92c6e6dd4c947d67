"""The Plan sheet, and the Studies sheet with its charts."""

from collections.abc import Sequence

from excel import udfs
from excel.workbook.inputs import NamedInputs
from excel.workbook.live import ChartData, Formula, call, reference, spill, spill_table
from excel.workbook.panels import (
    growing_table,
    spill_totals,
    values_to_try,
    write_answer,
    write_notes,
)
from liquidity import reports
from liquidity.analyses import MOST_POINTS
from liquidity.quantities import CORRELATION, DEADLINE
from liquidity.reports import LEFT, Sheet
from liquidity.studies import PAPER_CORRELATIONS, PAPER_DEADLINES

_ANSWER_ROW, _HEADER_ROW, _TABLE_COLUMN, _CHART_ROWS = 1, 4, 4, 13
_BARS = {"days": "#9DC3E6", "total_cost": "#F8CB7F"}


def write_plan(
    sheet: Sheet,
    named: NamedInputs,
    fits: Formula,
    ids: Sequence[str],
    data: ChartData,
    names: Formula | None = None,
) -> Formula:
    """Returns a reference to its answer. The bonds' `names` stand before their rows.

    With no `ids`, their column is hidden.
    """
    sheet.title("Liquidation plan", "")
    answer = call(udfs.LQ_ANSWER, *named.book, gate=fits)
    write_answer(sheet, _ANSWER_ROW, _TABLE_COLUMN + 3, answer)
    sheet.worksheet.set_column(_TABLE_COLUMN - 1, _TABLE_COLUMN - 1, 2)
    row = spill_totals(sheet, _HEADER_ROW, call(udfs.LQ_SUMMARY, *named.book, gate=fits))
    held = data.draw(call(udfs.LQ_HOLDINGS, *named.book, gate=fits), MOST_POINTS, reports.HOLDINGS)
    held.set_size({"width": 462, "height": 20 * _CHART_ROWS})
    sheet.worksheet.insert_chart(row - 3, 0, held)  # over the rows that are spare for more totals
    write_notes(sheet, row + _CHART_ROWS - 2, udfs.LQ_NOTES, named.book, fits)
    plan = call(udfs.LQ_OPTIMIZE, *named.book, gate=fits)
    if names:
        _names(sheet, names)
    _table(sheet, plan, ids, _TABLE_COLUMN + bool(names), _HEADER_ROW + named.most_positions)
    return Formula(reference(sheet, (_ANSWER_ROW, 0), (_ANSWER_ROW, 0)), answer.value)


def _names(sheet: Sheet, names: Formula) -> None:
    text = sheet.book.format(**LEFT)
    width = reports.text_width([name for (name,) in names.rows], most=60)
    sheet.worksheet.set_column(_TABLE_COLUMN, _TABLE_COLUMN, width, text)
    sheet.put(_HEADER_ROW, _TABLE_COLUMN, "Bond", sheet.book.format("header", **LEFT))
    spill(sheet, _HEADER_ROW + 1, _TABLE_COLUMN, names, [[text]])


def _table(sheet: Sheet, table: Formula, ids: Sequence[str], first: int, last_row: int) -> None:
    widths = {"id": reports.text_width(ids) if ids else 0, "binding": 19}
    growing_table(sheet, _HEADER_ROW, first, table, widths)
    for name, colour in _BARS.items():
        column = first + table.names.index(name)
        bar = {"type": "data_bar", "bar_color": colour, "bar_solid": True}
        sheet.worksheet.conditional_format(_HEADER_ROW + 1, column, last_row, column, bar)
    sheet.worksheet.ignore_errors({"number_stored_as_text": "E1:F1048576"})


_STUDY_COLUMN = 2
_STRATEGIES_ROW, _CHARTS_ROW, _LADDER_ROW, _SWEEP_ROW = 5, 12, 47, 61


def write_studies(sheet: Sheet, named: NamedInputs, gate: Formula, data: ChartData) -> None:
    sheet.title("Studies", "The same book and settings, with one thing varied in each table.")
    sheet.worksheet.set_column(0, 0, 11)
    sheet.worksheet.set_column(1, 1, 2)
    sheet.worksheet.set_column(_STUDY_COLUMN + 1, _STUDY_COLUMN + 9, 19)
    sheet.worksheet.set_column(_STUDY_COLUMN, _STUDY_COLUMN, 24)
    for row, name in zip(
        (_STRATEGIES_ROW, _LADDER_ROW, _SWEEP_ROW), reports.STUDY_HEADINGS, strict=True
    ):
        sheet.say(row, 0, reports.STUDY_HEADINGS[name], "heading")

    compared = call(udfs.LQ_COMPARE, *named.book, gate=gate)
    spill_table(sheet, _STRATEGIES_ROW + 2, _STUDY_COLUMN, compared, rows=3)

    drawn, of_sweep = [], (reports.COST_BY_STRATEGY, reports.OPTIMAL_COSTS, reports.OPTIMAL_TIMES)
    for row, function, quantity, values, figures in (
        (_SWEEP_ROW + 2, udfs.LQ_CORRELATIONS, CORRELATION, PAPER_CORRELATIONS, of_sweep),
        (_LADDER_ROW + 2, udfs.LQ_DEADLINES, DEADLINE, PAPER_DEADLINES, (reports.COST_OF_HASTE,)),
    ):
        tried = values_to_try(sheet, row, quantity, values)
        study = call(function, *named.book, tried, gate=gate)
        block = spill_table(sheet, row, _STUDY_COLUMN, study, len(values))
        points = data.copy(sheet, block, study, figures)
        drawn += [reports.line_chart(sheet.book, figure, points) for figure in figures]
    reports.place_in_pairs(sheet, _CHARTS_ROW, drawn)
    sheet.worksheet.set_portrait()
    sheet.worksheet.fit_to_pages(1, 1)
