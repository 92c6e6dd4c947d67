"""The report's sheets."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from attrs import evolve

from liquidity.analyses import report_studies as tables
from liquidity.columns import COLUMNS, STUDY_HEADINGS
from liquidity.errors import count_of
from liquidity.inputs.case import TypedInputs
from liquidity.inputs.files.workbook import REPORT_TITLE
from liquidity.progress import Progress
from liquidity.reports import charts, input_sheets
from liquidity.reports.provenance import MODEL, made_by
from liquidity.reports.workbook import (
    LEFT,
    RIGHT,
    TOTALS_HEADINGS,
    Block,
    Sheet,
    WorkbookWriter,
    text_width,
)
from liquidity.tables import Result, with_header

_MOST_BARS, _MOST_LINES = 20, 6


def report_bytes(
    inputs: TypedInputs, plan: Result, sources: Sequence[Path], progress: Progress = None
) -> bytes:
    studies = tables.run_studies(inputs, progress)

    book = WorkbookWriter(REPORT_TITLE, inputs.portfolio)
    summary, positions, figures, study_tables = map(
        book.sheet, ("Summary", "Plan", "Charts", "Studies")
    )
    uncopied = input_sheets.write_inputs_as_used(book, inputs, show_filled=True)
    notes = list(dict.fromkeys([*plan.notes, *studies.notes, *uncopied]))
    write_notes(book.sheet("Notes"), notes, sources)

    write_summary(summary, plan, notes, _plan_charts(book.sheet("Chart data"), plan))
    _plan(positions, plan)
    _figures(figures, _studies(study_tables, studies, inputs))
    return book.finish()


def write_summary(
    sheet: Sheet, plan: Result, notes: Sequence[str], drawn: Sequence[Any], how: str = ""
) -> None:
    book, worksheet = sheet.book, sheet.worksheet
    sheet.title(
        "Liquidation report",
        f"The time and cost of unwinding {count_of(len(plan.rows), 'position')}{how}. "
        "Amounts are in the book's currency.",
    )
    sheet.headings(3, [*TOTALS_HEADINGS, ("meaning", 114, LEFT)])
    worksheet.set_column(0, 0, 21)
    for row, (name, value) in enumerate(plan.summary.items(), start=4):
        sheet.put(row, 0, name, book.format(indent=1, bold=row == 4))
        sheet.put(row, 1, value, book.column_format(name, align="right", bold=row == 4))
        sheet.put(row, 2, COLUMNS[name].unit, book.format("remark", indent=1))
        sheet.put(row, 3, COLUMNS[name].meaning, book.format("remark", indent=1))

    row = len(plan.summary) + 5
    if notes:
        warning = f"Read the {count_of(len(notes), 'note')} on the Notes sheet first."
        sheet.put(row, 0, warning, book.format(bold=True, font_color="#C00000"))
    charts.place_in_pairs(sheet, row + 1, drawn, rows_each=24)
    worksheet.fit_to_pages(1, 1)


def _plan_charts(sheet: Sheet, plan: Result) -> list[Any]:
    sheet.title("Chart data", "The points of the two charts on the Summary sheet.")
    top = tables.costliest(plan.rows, _MOST_BARS)
    sheet.worksheet.set_column(0, 8, 17)
    sheet.worksheet.set_column(5, 5, text_width([row["id"] for row in top]))
    held = sheet.table(4, 0, with_header(tables.holdings(plan.rows)))
    bars = sheet.table(4, 5, with_header(top))
    sheet.worksheet.freeze_panes(5, 0)

    title = "Cost by position"
    if len(top) < len(plan.rows):
        share = sum(row["total_cost"] for row in top) / (plan.summary["total_cost"] or 1)
        title += f": the top {len(top)} of {len(plan.rows):,}, {share:.0%} of the total"
    return [
        holdings_chart(sheet.book, held, plan),
        charts.cost_bars(sheet.book, title, bars, top[0]["total_cost"]),
    ]


def holdings_chart(book: WorkbookWriter, held: Block, plan: Result) -> Any:
    figure, faces = charts.HOLDINGS, [row["face"] for row in plan.rows]
    if not min(faces) < 0 < max(faces):
        figure = evolve(figure, lines={"net_face": "Face"})
    return charts.line_chart(book, figure, held)


def _plan(sheet: Sheet, plan: Result) -> None:
    sheet.title(
        "Plan", "Each position is traded evenly over its days. A hedge's penalty can be negative."
    )
    block = sheet.table(4, 0, with_header(plan.rows))
    last_column = len(block.names) - 1
    sheet.worksheet.set_column(0, 0, text_width([row["id"] for row in plan.rows]))
    sheet.worksheet.set_column(1, last_column, 18)
    sheet.worksheet.freeze_panes(5, 1)
    sheet.worksheet.repeat_rows(3, 4)
    sheet.worksheet.ignore_errors({"number_stored_as_text": "A1:A1048576"})


def _studies(sheet: Sheet, studies: tables.Studies, inputs: TypedInputs) -> list[Any]:
    """Writes the tables, and returns the charts of them in the paper's order."""
    sheet.title("Studies", "The same book and settings, with one thing varied in each table.")
    sheet.worksheet.set_column(0, 9, 19)
    row, blocks = 3, {}
    for name, heading in STUDY_HEADINGS.items():
        sheet.say(row, 0, heading, "heading")
        if result := getattr(studies, name):
            blocks[name] = sheet.table(row + 2, 0, with_header(result.rows))
            row += len(result.rows) + 4
        else:
            sheet.say(row + 1, 0, "Left out: see the Notes sheet.")
            row += 3

    figures = []
    if studies.sweep:
        largest = _largest(sheet, row, studies.sweep, inputs)
        figures += [
            (charts.COST_BY_STRATEGY, blocks["sweep"]),
            largest,
            (charts.OPTIMAL_COSTS, blocks["sweep"]),
            (charts.OPTIMAL_TIMES, blocks["sweep"]),
        ]
    if studies.ladder:
        figures.append((charts.COST_OF_HASTE, blocks["ladder"]))
    return [charts.line_chart(sheet.book, *figure) for figure in figures]


def _largest(
    sheet: Sheet, row: int, sweep: Result, inputs: TypedInputs
) -> tuple[charts.Figure, Block]:
    book, days = sheet.book, tables.days_of_largest(sweep, inputs, _MOST_LINES)
    is_all = len(days) == len(inputs.portfolio.bonds)
    title = f"Time of each {'position' if is_all else f'of the {len(days)} largest positions'}"
    sheet.say(row, 0, f"{title}, with one correlation for every pair", "heading")
    header = row + 2
    sheet.table(header, 0, [["correlation"], *([point["correlation"]] for point in sweep.rows)])
    for place, (name, times) in enumerate(days.items(), start=1):
        sheet.put(header - 1, place, COLUMNS["days"].unit, book.format("unit", **RIGHT))
        sheet.put(header, place, name, book.format("header", **RIGHT))
        for number, time in enumerate(times, start=header + 1):
            sheet.put(number, place, time, book.column_format("days"))

    # Labels come from the cells: as text, an id could be taken for a formula.
    name = sheet.worksheet.name
    labels = {str(place): [name, header, place] for place in range(1, len(days) + 1)}
    block = Block(name, ["correlation", *labels], header, 0, len(sweep.rows))
    return charts.days_by_position(f"{title}, against correlation", labels), block


def _figures(sheet: Sheet, drawn: Sequence[Any]) -> None:
    remark = "The figures of Weber, Manziuk and Baldacci, for this book. Studies has the numbers."
    sheet.title("Charts", remark if drawn else "There are none: see the Notes sheet.")
    charts.place_in_pairs(sheet, 3, drawn)
    sheet.worksheet.set_portrait()
    sheet.worksheet.fit_to_pages(1, 1)


def write_notes(
    sheet: Sheet, notes: Sequence[str], sources: Sequence[Path], model: str = MODEL
) -> None:
    sheet.title(
        "Notes", "Each default that was used, and anything else that a reader should check."
    )
    sheet.remarks(
        3,
        [
            *(("note", note) for note in notes or ["None."]),
            *made_by(),
            *(("input", source.name) for source in sources),
            ("model", model),
        ],
    )
