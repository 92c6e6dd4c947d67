"""The report of a plan, with the paper's studies of the same book."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from attrs import evolve, frozen

from liquidity.analyses import compare, correlations, deadlines
from liquidity.errors import InfeasibleError, LiquidityError, Note, count_of, each_once, text_of
from liquidity.inputs import REPORT_TITLE, Case
from liquidity.liquidation import rounded_up
from liquidity.progress import Progress
from liquidity.reports import charts
from liquidity.reports.charts import STUDY_HEADINGS
from liquidity.reports.content import DAYS, cost_by_position, liquidation_curve
from liquidity.reports.general import Run, write_notes, write_totals
from liquidity.reports.input_sheets import write_inputs_as_used
from liquidity.reports.workbook import Block, Sheet
from liquidity.studies import PAPER_CORRELATIONS, PAPER_DEADLINES
from liquidity.tables import Result, with_header

_LEAST_RUNGS = 5
_LARGE_BOOK = 1000  # positions: past it, every third correlation is enough to draw the curves
_MOST_BARS, _MOST_LINES = 20, 6


@frozen
class Studies:
    """A study that cannot be done is None, and a note says why."""

    strategies: Result | None
    ladder: Result | None
    sweep: Result | None
    notes: list[str]


def run_studies(case: Case, progress: Progress) -> Studies:
    swept = PAPER_CORRELATIONS[:: 3 if len(case.portfolio.bonds) > _LARGE_BOOK else 1]
    studies: dict[str, Callable[[], Result]] = {
        "strategies": lambda: compare(case),
        "deadlines": lambda: deadlines(case, deadlines=_deadlines(case), progress=progress),
        "correlations": lambda: correlations(case, correlations=swept, progress=progress),
    }
    results: list[Result | None] = []
    notes: list[str] = []
    for name, study in studies.items():
        try:
            results.append(result := study())
            notes += result.notes
        except LiquidityError as error:
            results.append(None)
            notes.append(
                Note(f"The study of {name} is left out. ", text_of(error), code="study_left_out")
            )
    strategies, ladder, sweep = results
    return Studies(strategies, ladder, sweep, notes)


def _deadlines(case: Case) -> list[float]:
    """The paper's and the user's, fitted to the range that the constraints leave."""
    rungs = {*map(float, PAPER_DEADLINES), case.optimizer.deadline}
    try:
        evolve(case.optimizer, deadline=min(rungs)).solve(case.portfolio, "naive")
    except InfeasibleError as error:
        earliest, longest = float(rounded_up(error.earliest_deadline)), max(rungs)
        rungs = {rung for rung in rungs if rung > earliest} | {min(earliest, longest)}
        if len(rungs) < _LEAST_RUNGS:
            between = np.geomspace(earliest, longest, _LEAST_RUNGS)[1:-1].round(1).tolist()
            rungs |= {rung for rung in between if earliest < rung < longest}
    return sorted(rungs, reverse=True)


def days_of_largest(sweep: Result, case: Case, count: int) -> dict[str, list[float]]:
    """The days at each correlation of the positions with the greatest market value."""
    book = case.portfolio
    values = np.abs(book.faces) * [bond.price for bond in book.bonds]
    rows = np.argsort(-values, kind="stable")[:count].tolist()
    plans = [point["positions"] for point in sweep.tables["results"]]
    return {book.ids[row]: [plan[row]["days"] for plan in plans] for row in rows}


def plan_report(run: Run) -> bytes:
    case, plan = run.case, run.result
    studies = run_studies(case, run.progress)

    book = run.workbook(REPORT_TITLE)
    summary, positions, figures, study_tables = map(
        book.sheet, ("Summary", "Plan", "Charts", "Studies")
    )
    uncopied = write_inputs_as_used(book, case, show_filled=True)
    notes = each_once([*plan.notes, *studies.notes, *uncopied])
    write_notes(book.sheet("Notes"), notes, run)

    rows, data = plan.table(), charts.ChartSheet(book)
    drawn = data.draw([liquidation_curve(rows), cost_by_position(rows, _MOST_BARS, run.bond_names)])
    write_plan_summary(summary, run, plan, notes, drawn)
    remark = "Each position is traded evenly over its days. A hedge's penalty can be negative."
    positions.title("Plan", remark)
    positions.say(2, 0, " ".join(run.answer), "heading")
    positions.listing(4, rows)
    _figures(figures, _studies(study_tables, studies, case))
    return book.finish()


def write_plan_summary(
    sheet: Sheet, run: Run, plan: Result, notes: Sequence[str], drawn: Sequence[Any], how: str = ""
) -> None:
    positions = count_of(len(plan.tables["positions"]), "position")
    remark = f"The time and cost of unwinding {positions}{how}. Amounts are in the book's currency."
    write_totals(sheet, run, REPORT_TITLE, remark, plan.totals, notes, drawn)


def _studies(sheet: Sheet, studies: Studies, case: Case) -> list[Any]:
    """Writes the tables, and returns the charts of them in the paper's order."""
    sheet.title("Studies", "The same book and settings, with one thing varied in each table.")
    sheet.worksheet.set_column(0, 9, 19)
    sheet.worksheet.fit_to_pages(1, 1)
    row, blocks = 3, {}
    for name, heading in STUDY_HEADINGS.items():
        sheet.say(row, 0, heading, "heading")
        if result := getattr(studies, name):
            blocks[name] = sheet.table(row + 2, 0, with_header(result.table()))
            row += len(result.table()) + 4
        else:
            sheet.say(row + 1, 0, "Left out: see the Notes sheet.")
            row += 3

    figures = []
    if studies.sweep:
        largest = _largest(sheet, row, studies.sweep, case)
        figures += [
            (charts.COST_BY_STRATEGY, blocks["sweep"]),
            largest,
            (charts.OPTIMAL_COSTS, blocks["sweep"]),
            (charts.OPTIMAL_TIMES, blocks["sweep"]),
        ]
    if studies.ladder:
        figures.append((charts.COST_OF_HASTE, blocks["ladder"]))
    return [charts.line_chart(sheet.book, *figure) for figure in figures]


def _largest(sheet: Sheet, row: int, sweep: Result, case: Case) -> tuple[charts.Figure, Block]:
    days = days_of_largest(sweep, case, _MOST_LINES)
    named = {sheet.book.bond_names[id]: own for id, own in days.items()}
    days = named if len(named) == len(days) else days  # Two bonds can share a name.
    is_all = len(days) == len(case.portfolio.bonds)
    title = f"Time of each {'position' if is_all else f'of the {len(days)} largest positions'}"
    sheet.say(row, 0, f"{title}, with one correlation for every pair", "heading")
    values = [point["correlation"] for point in sweep.table()]
    block, labels = sheet.series(row + 2, "correlation", values, days, like="days")
    return charts.by_correlation(title, labels, DAYS), block


def _figures(sheet: Sheet, drawn: Sequence[Any]) -> None:
    remark = "The figures of Weber, Manziuk and Baldacci, for this book. Studies has the numbers."
    sheet.title("Charts", remark if drawn else "There are none: see the Notes sheet.")
    charts.place_in_pairs(sheet, 3, drawn)
    sheet.worksheet.set_portrait()
    sheet.worksheet.fit_to_pages(1, 1)
