"""What the reports share, and the report of an analysis that has none of its own."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, Generic

from attrs import frozen

from liquidity.analyses import Analysis, risk
from liquidity.errors import count_of, ranked, warnings_apart, with_code, worded
from liquidity.inputs import REPORT_TITLE, SETTINGS, Case, Contents
from liquidity.labels import ADV_IN_FULL, capitalised, without_keys
from liquidity.progress import Progress
from liquidity.reports.bond_names import BondNames
from liquidity.reports.charts import CASH_LADDER, line_chart, place_in_pairs
from liquidity.reports.input_sheets import (
    investor_rows,
    limit_input_rows,
    scenario_rows,
    write_inputs_as_used,
    write_investors,
    write_limits,
    write_scenarios,
)
from liquidity.reports.provenance import ABOUT_THE_MODEL, as_flag, made_by
from liquidity.reports.workbook import ALARM, Sheet, WorkbookWriter
from liquidity.tables import BY_POSITION, Basis, Record, Result

# A sheet named Positions, Factors, Scenarios or Limits is an input.
_SHEETS = {
    "positions": "Each position",
    BY_POSITION: "By position",
    "factors": "Risk factors",
    "scenarios": "By scenario",
    "annex_iv": "Annex IV",
    "limits": "Headroom",
    "ladder": "To the last payment",
}
_ANSWER_WIDTH = 150  # characters


@frozen(kw_only=True)
class Run(Generic[Basis]):
    """What a report is about."""

    analysis: Analysis[Basis]
    case: Case
    result: Result[Basis]
    path: Path  # of the report
    inputs: Sequence[tuple[str, Contents]]  # each with the name of its argument
    progress: Progress
    arguments: Mapping[str, Any]

    @property
    def answer(self) -> list[str]:
        return list(map(self.worded, self.analysis.answer_to(self.result)))

    @cached_property
    def bond_names(self) -> BondNames:
        return BondNames.of(self.case) if self.analysis.reads_book else BondNames({})

    def worded(self, sentence: str) -> str:
        """A sentence for a reader, with keys in words and bonds by their names."""
        return self.bond_names.in_sentence(without_keys(worded(sentence, as_flag)))

    def workbook(self, title: str) -> WorkbookWriter:
        book = self.case.book if self.analysis.reads_book else None
        return WorkbookWriter(title, book, self.result.identity, self.bond_names)


def general_report(run: Run) -> bytes:
    """A sheet for the totals and for each table, and then the inputs and the notes."""
    result, title = run.result, run.analysis.name.capitalize()
    book = run.workbook(REPORT_TITLE)
    remark = f"{capitalised(run.analysis.help)}. Amounts are in currency."
    summary, drawn = book.sheet("Summary") if result.totals else None, []
    answer = " ".join(run.answer)
    for name in result.columns:
        sheet = book.sheet(_SHEETS.get(name, name.capitalize().replace("_", " ")))
        sheet.title(title, remark)
        sheet.put(2, 0, None if summary else answer, book.format("heading"))
        block = sheet.listing(4, result.table(name))
        drawn += [line_chart(book, CASH_LADDER, block)] if name == "ladder" else []
    if summary:
        write_totals(summary, run, title, remark, result.plain_totals, result.notes, drawn)
    uncopied = write_inputs(book, run)
    write_notes(book.sheet("Notes"), [*result.notes, *uncopied], run)
    return book.finish()


def write_listing(book: WorkbookWriter, name: str, remark: str, rows: Sequence[Record]) -> None:
    """A sheet of one table, under its own name."""
    sheet = book.sheet(name)
    sheet.title(name, remark)
    sheet.listing(4, rows)


def write_inputs(book: WorkbookWriter, run: Run) -> list[str]:
    """Write the analysis's inputs. Returns a note if some could not be copied."""
    case = run.case
    uncopied = write_inputs_as_used(book, case, show_filled=False, has_risk=run.analysis is risk)
    if run.analysis.has_scenarios:
        write_scenarios(book, scenario_rows(case.scenarios), "plain")
    if SETTINGS["notice_days"] in run.analysis.used(case) and case.register:
        write_investors(book, investor_rows(case), "plain")
    if run.analysis.has_limits and case.limits:
        write_limits(book, limit_input_rows(case.limits), "plain")
    return uncopied


def write_totals(
    sheet: Sheet,
    run: Run,
    title: str,
    remark: str,
    totals: Record,
    notes: Sequence[str],
    drawn: Sequence[Any] = (),
) -> None:
    book, worksheet = sheet.book, sheet.worksheet
    sheet.title(title, remark)
    answer, look = " ".join(run.answer), book.format("answer")
    worksheet.merge_range(2, 0, 2, 3, "", look)
    sheet.put(2, 0, answer, look)
    worksheet.set_row(2, 22 + 17 * (len(answer) // _ANSWER_WIDTH))
    row = sheet.totals(totals) + 1
    for line in with_code(notes, "adv_range"):
        sheet.say(row, 0, f"{line} {ADV_IN_FULL}")
        row += 2
    if warnings := warnings_apart(notes)[0]:
        advice = f"Read the {count_of(len(warnings), 'warning')} on the Notes sheet first."
        sheet.put(row, 0, advice, book.format(**ALARM))
    place_in_pairs(sheet, row + 1, drawn, rows_each=24)
    worksheet.fit_to_pages(1, 1)


def named_notes(notes: Sequence[str]) -> list[tuple[str, str]]:
    return [("warning" if note.is_warning else "note", note) for note in ranked(notes)]


def write_notes(sheet: Sheet, notes: Sequence[str], run: Run, model: str = ABOUT_THE_MODEL) -> None:
    sheet.title(
        "Notes", "Warnings could change the answer. Those that touch most of the book come first."
    )
    sheet.remarks(
        3,
        [
            *([("reading", str(run.result.reading))] if run.result.reading else []),
            *named_notes(notes or ["None."]),
            *made_by(),
            *(("input", file.name) for _, file in run.inputs),
            ("model", f"{model} {ADV_IN_FULL}"),
        ],
    )
