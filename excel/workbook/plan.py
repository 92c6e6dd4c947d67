"""The Plan sheet, and the Studies sheet with its charts."""

from collections.abc import Sequence

from excel import udfs
from excel.workbook.inputs import NamedInputs
from excel.workbook.live import ChartData, Formula, call, spill_table
from excel.workbook.panels import spill_totals, values_to_try, write_notes
from liquidity import analyses, quantities
from liquidity.analyses import POSITION_COLUMNS
from liquidity.reports import (
    COST_BY_STRATEGY,
    COST_OF_HASTE,
    OPTIMAL_COSTS,
    OPTIMAL_TIMES,
    STUDY_HEADINGS,
    Sheet,
    line_chart,
    place_in_pairs,
    text_width,
)
from liquidity.studies import PAPER_CORRELATIONS, PAPER_DEADLINES

_HEADER_ROW, _TABLE_COLUMN = 4, 4
_BARS = {"days": "#9DC3E6", "total_cost": "#F8CB7F"}


def write_plan(sheet: Sheet, named: NamedInputs, fits: Formula, ids: Sequence[str]) -> None:
    sheet.title(
        "Liquidation plan", "For the book on the Positions, Correlation and Settings sheets."
    )
    sheet.worksheet.set_column(_TABLE_COLUMN - 1, _TABLE_COLUMN - 1, 2)
    totals = call(udfs.LQ_SUMMARY, *named.ranges, gate=fits)
    row = spill_totals(sheet, _HEADER_ROW, totals, analyses.optimize.totals)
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


_STUDY_COLUMN = 2
_STRATEGIES_ROW, _CHARTS_ROW, _LADDER_ROW, _SWEEP_ROW = 5, 12, 47, 61


def write_studies(sheet: Sheet, named: NamedInputs, gate: Formula, data: ChartData) -> None:
    sheet.title("Studies", "The same book and settings, with one thing varied in each table.")
    sheet.worksheet.set_column(0, 0, 11)
    sheet.worksheet.set_column(1, 1, 2)
    sheet.worksheet.set_column(_STUDY_COLUMN, _STUDY_COLUMN + 8, 16)
    sheet.worksheet.set_column(_STUDY_COLUMN + 9, _STUDY_COLUMN + 9, 19)
    for row, name in zip((_STRATEGIES_ROW, _LADDER_ROW, _SWEEP_ROW), STUDY_HEADINGS, strict=True):
        sheet.say(row, 0, STUDY_HEADINGS[name], "heading")

    compared = call(udfs.LQ_COMPARE, *named.ranges, gate=gate)
    spill_table(
        sheet, _STRATEGIES_ROW + 2, _STUDY_COLUMN, compared, analyses.compare.tables["results"], 3
    )

    drawn = []
    for row, function, quantity, values, names, figures in (
        (
            _SWEEP_ROW + 2,
            udfs.LQ_CORRELATIONS,
            quantities.CORRELATION,
            PAPER_CORRELATIONS,
            analyses.correlations.tables["results"],
            (COST_BY_STRATEGY, OPTIMAL_COSTS, OPTIMAL_TIMES),
        ),
        (
            _LADDER_ROW + 2,
            udfs.LQ_DEADLINES,
            quantities.DEADLINE,
            PAPER_DEADLINES,
            analyses.deadlines.tables["results"],
            (COST_OF_HASTE,),
        ),
    ):
        study = call(
            function, *named.ranges, values_to_try(sheet, row, quantity, values), gate=gate
        )
        block = spill_table(sheet, row, _STUDY_COLUMN, study, names, len(values))
        points = data.copy(sheet, block, study, figures)
        drawn += [line_chart(sheet.book, figure, points) for figure in figures]
    place_in_pairs(sheet, _CHARTS_ROW, drawn)
    sheet.worksheet.set_portrait()
    sheet.worksheet.fit_to_pages(1, 1)
