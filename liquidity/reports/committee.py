"""The committee's report, put together, with its assumptions and the means to reproduce it."""

from pathlib import Path

from attrs import evolve

from liquidity.analyses import STRESS_COLUMNS, Findings, redeem
from liquidity.columns import COLUMNS
from liquidity.fund import described
from liquidity.inputs import COMMITTEE_TITLE, Sources
from liquidity.reports import committee_detail as detail
from liquidity.reports import provenance
from liquidity.reports.committee_page import write_summary
from liquidity.reports.general import Run
from liquidity.reports.input_rows import scenario_rows
from liquidity.reports.input_sheets import write_inputs_as_used, write_scenarios
from liquidity.reports.provenance import ABOUT_THE_MODEL
from liquidity.reports.workbook import GREY, Sheet, WorkbookWriter

_METHOD = {
    "model": ABOUT_THE_MODEL,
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
    *STRESS_COLUMNS,
    *redeem.totals,
    *("daily_capacity", "selling_days", "share", "net_assets_share", "holds_at", "breaks_at"),
)


def committee_report(run: Run) -> bytes:
    case, found = run.case, evolve(run.result.basis, notes=run.result.notes)
    book = WorkbookWriter(COMMITTEE_TITLE, case.portfolio)
    write_summary(book.sheet("Summary"), found, run.inputs[0].stem)
    figures = book.sheet("Charts")
    detail.write_stress(book.sheet("Stress"), found)
    detail.write_redemptions(book.sheet("Redemptions"), found)
    detail.write_buckets(book.sheet("Buckets"), found)
    detail.write_reverse(book.sheet("Reverse tests"), found)
    assumptions, record = book.sheet("Assumptions", GREY), book.sheet("Reproduce", GREY)
    detail.write_by_position(book.sheet("By position"), found)

    as_used = {"redemption": found.terms.redemption}
    uncopied = write_inputs_as_used(book, case, show_filled=False, as_used=as_used)
    write_scenarios(book, scenario_rows(found.scenarios), "plain")
    detail.write_charts(figures, book.sheet("Chart data", GREY), found)
    _assumptions(assumptions, found)
    _reproduce(record, run.path, case.sources, uncopied)
    return book.finish()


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


def _reproduce(sheet: Sheet, path: Path, sources: Sources, uncopied: list[str]) -> None:
    sheet.title("Reproduce", "The same inputs, settings and version give the same figures.")
    files = sources.files()
    positions = dict(files)["positions"].name
    again = f'liquidity committee "{path.name}" --report again.xlsx'
    lines = [
        *provenance.made_by(),
        provenance.environment(),
        *provenance.hashes(files),
        (
            "from those",
            f'liquidity committee "{positions}" {provenance.flags(sources)} --report again.xlsx',
        ),
        (
            "from this",
            " ".join(uncopied)
            or f"{again}   (its orange sheets hold the inputs; Settings fills their blanks)",
        ),
    ]
    sheet.remarks(3, lines)
