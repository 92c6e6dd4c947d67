"""The report of a day-by-day schedule."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from attrs import evolve

from liquidity.analyses import report_studies as tables
from liquidity.analyses import trading as jobs
from liquidity.errors import LiquidityError
from liquidity.inputs.case import TypedInputs
from liquidity.inputs.files.workbook import REPORT_TITLE
from liquidity.progress import Progress
from liquidity.reports import charts, input_sheets
from liquidity.reports.plan import holdings_chart, write_notes, write_summary
from liquidity.reports.workbook import WorkbookWriter
from liquidity.tables import Result

_MODEL = (
    "Weber, Manziuk and Baldacci (arXiv 2102.02877), on the Locally Linear Order Book, with each "
    "bond's rate free to change from day to day. No such schedule costs less than lower_bound. No "
    "bond moves another's price. Alpha is an assumption, not fitted to trades."
)


def schedule_report_bytes(
    inputs: TypedInputs, trading: jobs.Trading, sources: Sequence[Path], progress: Progress
) -> bytes:
    book, schedule = WorkbookWriter(REPORT_TITLE, inputs.portfolio), trading.schedule
    notes = [*trading.blotter.notes]
    summary = book.sheet("Summary")
    for name, remark, rows in (
        (
            "Blotter",
            "Orders in whole lots. An expected cost is the direct cost.",
            trading.blotter.rows,
        ),
        ("Schedule", "The face for each trading day, before rounding.", schedule.rows),
        ("Costs", "Each position's. A hedge's penalty can be negative.", schedule.by_position()),
    ):
        sheet = book.sheet(name)
        sheet.title(name, remark)
        sheet.listing(4, rows)
        if name == "Schedule":
            sheet.worksheet.fit_to_pages(0, 0)
            sheet.worksheet.repeat_columns(0)

    drawn, curve = [], book.sheet("Frontier")
    curve.title(
        "Frontier", "The three constant-rate strategies, then the best schedule at each gamma."
    )
    try:
        frontier = jobs.frontier(inputs, None, progress)
        drawn.append(charts.frontier_chart(book, curve.listing(4, frontier.rows)))
        notes += jobs.beaten_note(frontier.rows)
    except LiquidityError as error:
        notes.append(f"The frontier is left out. {error}")
    options = {**inputs.sources.options, **trading.settings}
    dated = evolve(inputs, sources=evolve(inputs.sources, options=options))
    notes += input_sheets.write_inputs_as_used(book, dated, show_filled=True)
    write_notes(book.sheet("Notes"), notes, sources, _MODEL)

    data = book.sheet("Chart data")
    data.title("Chart data", "The points of the chart of holdings.")
    held = data.listing(4, _holdings(schedule))
    drawn.insert(0, holdings_chart(book, held, schedule))
    write_summary(summary, schedule, notes, drawn, ", day by day")
    return book.finish()


def _holdings(schedule: Result) -> list[dict[str, float]]:
    trades = np.array([position["trades"] for position in schedule.details["positions"]])
    left = np.cumsum(np.pad(trades, ((0, 0), (0, 1)))[:, ::-1], axis=1)[:, ::-1]
    return [tables.held_at(day, faces) for day, faces in enumerate(left.T)]
