"""The workbook's first two sheets: the overview, and the pack that is printed after it."""

from collections.abc import Sequence
from typing import Any

from liquidity.analyses import Findings
from liquidity.inputs import COMMITTEE_TITLE
from liquidity.labels import ADV_IN_FULL
from liquidity.reports.committee import cash, overview, sections
from liquidity.reports.content import Section, widest_warnings
from liquidity.reports.general import Run
from liquidity.reports.summary_sheet import SummarySheet
from liquidity.reports.workbook import Sheet
from liquidity.tables import Result

_MOST_SCENARIOS, _MOST_LADDERS, _WARNINGS_FIRST = 8, 16, 3


def write_overview(sheet: Sheet, run: Run[Findings], found: Findings) -> None:
    sheet.title(COMMITTEE_TITLE, f"{overview.subtitle(found)} {ADV_IN_FULL}")
    page = SummarySheet(sheet, is_one_page=True)
    said, further = overview.verdict(found)
    page.answer(list(map(run.worded, [*said, *further])), found.tested.assessment.status)
    warnings = widest_warnings(found.notes, _WARNINGS_FIRST) or ["There are no warnings."]
    for section in (
        *overview.what_changed(found, run.worded),
        sections.limits(found, in_full=True),
        overview.costs(found),
        overview.both_sides(found) or Section("How far the inputs can be trusted", lines=warnings),
    ):
        page.section(section)
    remark = "Summary has the findings. The sheets after it are the appendix."
    page.say([f"{run.result.reading.in_brief} {remark}" if run.result.reading else remark])


def write_pack(
    sheet: Sheet, run: Run[Findings], found: Findings, risk: Result | None, charts: Sequence[Any]
) -> None:
    sheet.title("Summary", f"Net assets are {sections.balance(found)}")
    page = SummarySheet(sheet)
    page.answer(run.answer, found.tested.assessment.status)
    page.section(sections.findings(found))
    page.draw(charts)
    reading = f"The reading of the positions is {run.result.reading}"
    for section in (
        sections.what_it_rests_on(found),
        *sections.since_the_last_date(found, run.worded),
        sections.scenarios(found, _MOST_SCENARIOS),
        cash.ladders(found.ladders, _MOST_LADDERS),
        cash.tools(found, _MOST_LADDERS),
        sections.profiles(found),
        sections.what_would_break_it(found),
        *sections.details(found, risk),
        Section("Method", lines=[reading, sections.method(found)]),
    ):
        page.section(section)
