"""The Studies sheet: the three strategies, deadlines and correlations, with their charts."""

from excel import udfs
from excel.workbook.inputs import NamedInputs
from excel.workbook.live import ChartData, Formula, call, spill_table
from excel.workbook.panels import values_to_try
from liquidity import quantities
from liquidity import tables as results
from liquidity.columns import STUDY_HEADINGS
from liquidity.reports import charts
from liquidity.reports.workbook import Sheet
from liquidity.studies import PAPER_CORRELATIONS, PAPER_DEADLINES

_TABLE_COLUMN = 2
_STRATEGIES_ROW, _CHARTS_ROW, _LADDER_ROW, _SWEEP_ROW = 5, 12, 47, 61


def write_studies(sheet: Sheet, named: NamedInputs, gate: Formula, data: ChartData) -> None:
    sheet.title("Studies", "The same book and settings, with one thing varied in each table.")
    sheet.worksheet.set_column(0, 0, 11)
    sheet.worksheet.set_column(1, 1, 2)
    sheet.worksheet.set_column(_TABLE_COLUMN, _TABLE_COLUMN + 8, 16)
    sheet.worksheet.set_column(_TABLE_COLUMN + 9, _TABLE_COLUMN + 9, 19)
    for row, name in zip((_STRATEGIES_ROW, _LADDER_ROW, _SWEEP_ROW), STUDY_HEADINGS, strict=True):
        sheet.say(row, 0, STUDY_HEADINGS[name], "heading")

    compared = call(udfs.LQ_COMPARE, *named.ranges, gate=gate)
    spill_table(sheet, _STRATEGIES_ROW + 2, _TABLE_COLUMN, compared, results.COMPARISON_COLUMNS, 3)

    drawn = []
    for row, function, quantity, values, names, figures in (
        (
            _SWEEP_ROW + 2,
            udfs.LQ_CORRELATIONS,
            quantities.CORRELATION,
            PAPER_CORRELATIONS,
            results.SWEEP_COLUMNS,
            (charts.COST_BY_STRATEGY, charts.OPTIMAL_COSTS, charts.OPTIMAL_TIMES),
        ),
        (
            _LADDER_ROW + 2,
            udfs.LQ_DEADLINES,
            quantities.DEADLINE,
            PAPER_DEADLINES,
            results.LADDER_COLUMNS,
            (charts.COST_OF_HASTE,),
        ),
    ):
        study = call(
            function, *named.ranges, values_to_try(sheet, row, quantity, values), gate=gate
        )
        block = spill_table(sheet, row, _TABLE_COLUMN, study, names, len(values))
        points = data.copy(sheet, block, study, figures)
        drawn += [charts.line_chart(sheet.book, figure, points) for figure in figures]
    charts.place_in_pairs(sheet, _CHARTS_ROW, drawn)
    sheet.worksheet.set_portrait()
    sheet.worksheet.fit_to_pages(1, 1)
