"""The report of a day-by-day schedule."""

from liquidity.analyses import Traded, frontier
from liquidity.errors import LiquidityError, Note, each_once, text_of
from liquidity.inputs import REPORT_TITLE
from liquidity.reports import charts
from liquidity.reports.content import liquidation_curve
from liquidity.reports.general import Run, write_listing, write_notes
from liquidity.reports.input_sheets import write_inputs_as_used
from liquidity.reports.orders import write_blotter
from liquidity.reports.plan import write_plan_summary
from liquidity.reports.provenance import ABOUT_SCHEDULES
from liquidity.tables import BY_POSITION, Result


def schedule_report(run: Run[Result[Traded]]) -> bytes:
    case, both = run.case, run.result.basis
    book = run.workbook(REPORT_TITLE)
    notes = each_once([*both.notes, *run.result.notes])
    summary = book.sheet("Summary")
    write_blotter(book, both)
    for name, remark, table in (
        ("Schedule", "The face for each trading day, before rounding.", "positions"),
        ("Costs", "Each position's. A hedge's penalty can be negative.", BY_POSITION),
        ("Hedge trades", "Before rounding. A positive trade is a sale.", "hedges"),
    ):
        if table not in both.columns:
            continue
        write_listing(book, name, remark, both.table(table))

    drawn, curve = [], book.sheet("Frontier")
    curve.title(
        "Frontier", "The three constant-rate strategies, then the best schedule at each gamma."
    )
    try:
        points = frontier(case, hedges=run.arguments.get("hedges"), progress=run.progress)
        drawn.append(charts.frontier_chart(book, curve.listing(4, points.table())))
        notes += [
            note
            for note in points.notes
            if note not in (*notes, *both.basis.schedule.portfolio.notes, *case.portfolio.notes)
        ]
    except LiquidityError as error:
        notes.append(Note("The frontier is left out. ", text_of(error), code="study_left_out"))
    notes += write_inputs_as_used(book, case, show_filled=True, as_used=both.settings)
    write_notes(book.sheet("Notes"), notes, run, ABOUT_SCHEDULES)

    held = charts.ChartSheet(book).draw([liquidation_curve(both.tables["positions"])])
    write_plan_summary(summary, run, both, notes, [*held, *drawn], ", day by day")
    return book.finish()
