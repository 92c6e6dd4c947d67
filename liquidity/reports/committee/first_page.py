"""The workbook's first page, which is printed and read alone."""

from collections.abc import Sequence
from typing import Any

from attrs import evolve

from liquidity.analyses import Findings, caveats, headlines
from liquidity.errors import warnings_apart
from liquidity.reports.committee.sections import about_the_fund, method, since_the_last_date
from liquidity.reports.content import Section, brief
from liquidity.reports.summary_sheet import SummarySheet
from liquidity.reports.workbook import STATUS_LOOKS, Sheet

_MOST_WARNINGS = 12


def write_first_page(
    sheet: Sheet, title: str, found: Findings, sections: Sequence[Section], charts: Sequence[Any]
) -> None:
    sheet.title(title, about_the_fund(found))
    page = SummarySheet(sheet)
    status, *reasons = found.answer
    page.section(
        Section("Findings", lines=[status]), **STATUS_LOOKS[found.tested.assessment.status]
    )
    page.say(reasons, bold=True)
    page.say([" ".join(headlines(found))])
    for section in since_the_last_date(found):
        page.section(evolve(section, lines=[" ".join(section.lines)]))
    page.draw(charts)
    page.say([" ".join(map(brief, caveats(found)))], bold=True)
    for section in sections:
        page.section(evolve(section, lines=[" ".join(section.lines)]))

    warnings = [note for note in warnings_apart(found.notes)[0] if note.code != "adv_range"]
    basis = [
        f"The reading of the positions is {found.case.positions.holdings.reading}",
        " ".join(map(brief, warnings[:_MOST_WARNINGS])),
        method(found),
    ]
    title = (
        f"What this rests on, widest first: the Assumptions sheet has all {len(found.notes)} notes"
    )
    page.section(Section(title, lines=basis), font_color="#404040")
