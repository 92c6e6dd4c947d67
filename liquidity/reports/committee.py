"""The report's sheets put together, with its assumptions and the means to reproduce it."""

from pathlib import Path

from attrs import evolve

from liquidity.analyses import fund_results as results
from liquidity.analyses.findings import Findings, broken_limits, caveats, find, headlines
from liquidity.columns import COLUMNS
from liquidity.inputs.files.contents import Contents
from liquidity.inputs.files.workbook import COMMITTEE_TITLE
from liquidity.inputs.fund_case import FundInputs
from liquidity.inputs.fund_files import Shared
from liquidity.inputs.readers.scenarios import described, scenario_rows
from liquidity.progress import Progress
from liquidity.reports import committee_detail as detail
from liquidity.reports import input_sheets, provenance
from liquidity.reports.committee_page import write_summary
from liquidity.reports.workbook import GREY, Sheet, WorkbookWriter
from liquidity.reports.writing import write_file
from liquidity.tables import Result

_METHOD = {
    "model": provenance.MODEL,
    "scenarios": "A scenario multiplies each bond's market data at once, and stays in force for "
    "the whole unwind. Cash and unmodelled assets keep their value.",
    "capacity": "Coverage and buckets use the fastest orderly pace, not the optimal plan, which "
    "may hold a hedge for weeks. It comes from ADV, the spread and the tolerance.",
    "coverage": "Cash counts on the day of the trade, at mid prices and before costs. There are no "
    "subscriptions, coupons, gates, credit lines or margin calls.",
    "policies": "pro-rata sells the redeemed share of each long, as fast as each can go. lockstep "
    "keeps the fund's shape, at the slowest position's pace. waterfall uses free cash, and then "
    "sells whatever will sell.",
    "buckets": "Selling starts on a Monday, with no holidays. The buckets are this model's "
    "reading of the two rules, and do not stand in for the fund's own judgement.",
}
_EXPLAINED = (
    *results.STRESS_COLUMNS,
    *results.REDEMPTION_ROWS,
    *("daily_capacity", "selling_days", "share", "net_assets_share", "holds_at", "breaks_at"),
)


def write_committee(
    path: Path, positions: Contents, shared: Shared, progress: Progress
) -> tuple[FundInputs, Result]:
    """Returns the inputs as they were used, and the table of scenarios with the findings."""
    found = find(shared.read(positions), progress)
    inputs = found.inputs.book
    book = WorkbookWriter(COMMITTEE_TITLE, inputs.portfolio)
    write_summary(book.sheet("Summary"), found, positions.path.stem)
    figures = book.sheet("Charts")
    detail.write_stress(book.sheet("Stress"), found)
    detail.write_redemptions(book.sheet("Redemptions"), found)
    detail.write_buckets(book.sheet("Buckets"), found)
    detail.write_reverse(book.sheet("Reverse tests"), found)
    assumptions, record = book.sheet("Assumptions", GREY), book.sheet("Reproduce", GREY)
    detail.write_positions(book.sheet("By position"), found)

    options = {**inputs.sources.options, "redemption": found.inputs.terms.redemption}
    as_used = evolve(inputs, sources=evolve(inputs.sources, options=options))
    uncopied = input_sheets.write_inputs_as_used(book, as_used, show_filled=False)
    input_sheets.write_scenarios(book, scenario_rows(found.scenarios), "plain")
    detail.write_charts(figures, book.sheet("Chart data", GREY), found)
    _assumptions(assumptions, found)
    _reproduce(record, path, positions, shared, uncopied)
    write_file(path, book.finish())

    findings = {"findings": [*broken_limits(found), *headlines(found), *caveats(found)]}
    result = results.stress_result(found.results, ())
    return found.inputs, evolve(result, notes=found.notes, details=findings)


def _assumptions(sheet: Sheet, found: Findings) -> None:
    sheet.title("Assumptions", "The Settings sheet has each setting beside its default.")
    scenarios = [
        (s.name, f"{described(s)}. Source: {s.source or 'none was given; it is an assumption.'}")
        for s in found.scenarios
    ]
    row = 3
    for heading, lines in {
        "Notes on this fund": [(f"note {n}", note) for n, note in enumerate(found.notes, start=1)],
        "Scenarios": scenarios,
        "Method": list(_METHOD.items()),
        "Columns": [
            (n, COLUMNS[n].meaning) for n in dict.fromkeys(_EXPLAINED) if COLUMNS[n].meaning
        ],
    }.items():
        sheet.say(row, 0, heading, "heading")
        row = sheet.remarks(row + 1, lines, name_width=24) + 1
    sheet.worksheet.set_portrait()


def _reproduce(
    sheet: Sheet, path: Path, positions: Contents, shared: Shared, uncopied: list[str]
) -> None:
    sheet.title("Reproduce", "The same inputs, settings and version give the same figures.")
    files = [("positions", positions), *shared.files()]
    again = f'liquidity committee "{path.name}" --report again.xlsx'
    lines = [
        *provenance.made_by(),
        provenance.environment(),
        *provenance.hashes(files),
        (
            "from those",
            f'liquidity committee "{positions.name}" {shared.flags()} --report again.xlsx',
        ),
        (
            "from this",
            " ".join(uncopied)
            or f"{again}   (its orange sheets hold the inputs; Settings fills their blanks)",
        ),
    ]
    sheet.remarks(3, lines)
