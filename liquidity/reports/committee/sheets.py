"""The committee's report: the sheets behind its first page, and the means to reproduce it."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from attrs import evolve

from liquidity import analyses
from liquidity.analyses import Findings
from liquidity.columns import LIABILITY_COLUMNS
from liquidity.errors import warnings_apart
from liquidity.fund import POLICIES, RULES, chooses_investors
from liquidity.inputs import COMMITTEE_TITLE, Contents, Sources
from liquidity.labels import meanings
from liquidity.reports import charts, provenance
from liquidity.reports.committee import sections
from liquidity.reports.committee.figures import further_charts, main_charts
from liquidity.reports.committee.first_page import write_overview, write_pack
from liquidity.reports.content import TWO_TIMES
from liquidity.reports.general import Run, write_listing
from liquidity.reports.input_sheets import (
    investor_rows,
    limit_input_rows,
    scenario_rows,
    write_inputs_as_used,
    write_investors,
    write_limits,
    write_scenarios,
)
from liquidity.reports.provenance import ABOUT_THE_MODEL
from liquidity.reports.workbook import GREY, Sheet, WorkbookWriter
from liquidity.tables import Record, in_columns, pick, pick_each, with_header

_METHOD = {
    "model": ABOUT_THE_MODEL,
    "scenarios": "A scenario changes each bond's market data at once, and stays in force for "
    "the whole unwind. Cash and unmodelled assets keep their value.",
    "capacity": "Coverage and buckets use the fastest orderly pace, not the optimal plan, which "
    "may hold a hedge for weeks. It comes from ADV, the spread and the tolerance.",
    "coverage": "It is at mid prices and before costs. The balanced policy counts cash when it "
    "has settled, against each payment; the others count it on the day of the trade.",
    "status": "Green pays on time and keeps its shape. Amber pays on time, at a price to those who "
    "stay. Red cannot pay on time, or breaks a red limit. The fund's is its worst in any scenario "
    "that could hurt it.",
    "cash ladder": "It counts cash when it settles, after costs, with coupons, margin calls and "
    "any tools. All free cash is at hand, and there are no subscriptions. Within each kind of "
    "derivative, gains are set against losses. Bonds on repo are not sold.",
    "policies": "balanced sells as near to pro rata as the market allows, makes up the rest from "
    "what will sell, and hurries only if it must. "
    "pro-rata sells one share of each long, as fast as each can go. lockstep sells "
    "that share at the slowest position's pace. In both it makes up for what is unmodelled or "
    "never trades. waterfall uses free cash, and then sells whatever will sell.",
    "buckets": "Selling starts on a Monday, with no holidays. The buckets are this model's "
    "reading of the two rules, and do not stand in for the fund's own judgement.",
}
_EXPLAINED = (
    *analyses.STRESS_COLUMNS,
    *analyses.redeem.totals,
    *("daily_capacity", "selling_days", "share", "net_assets_share", "holds_at", "breaks_at"),
    *LIABILITY_COLUMNS,
)
_CHART_ROWS = 22
_COSTS = ("total_cost", "direct_cost", "penalty", "cost_bp", "cost_change", "base_plan_cost")
_STRESS_TABLES = {
    "The unwind of the whole book": (*_COSTS, "median_days", "max_days", "earliest_deadline"),
    "The fund": (
        *("valuation_loss", "net_assets", "redemption", "coverage", "days_to_meet"),
        *("largest_redemption", "days_at_capacity", "illiquid_share", "limits_broken"),
    ),
    "The verdict": (
        *("status", "is_adverse", "is_hurried", "participation_cap", "weight_shift"),
        *("redemption_cost_bp", "largest_orderly_redemption", "redemption", "reasons"),
    ),
}
_OF_REDEMPTION = (
    *("redemption", "coverage", "shortfall", "days_to_meet", "largest_redemption"),
    *("direct_cost", "swing_factor_bp", "weight_shift"),
)


def committee_report(run: Run[Findings]) -> bytes:
    case, found = run.case, evolve(run.result.basis, notes=run.result.notes)
    book = run.workbook(COMMITTEE_TITLE)
    write_overview(book.sheet("Overview"), run, found)
    summary, figures = book.sheet("Summary"), book.sheet("Charts")
    base, risk = run.result.tables["results"][0], sections.market_risk(found)
    _write_stress(book, found)
    _write_limits(book, found)
    _write_redemptions(book.sheet("Redemptions"), found)
    _write_ladders(book, found)
    _write_tools(book, found)
    _write_buckets(book, found)
    _write_annex(book.sheet("Annex IV"), found)
    _write_reverse(book.sheet("Reverse tests"), found)
    remark = f"In the base case. {TWO_TIMES}"
    _listed(book, "By position", remark, sections.by_position(found, base))
    assumptions, record = book.sheet("Assumptions", GREY), book.sheet("Reproduce", GREY)

    # An assumed redemption is not stored, or it would be added to the register's when read back.
    as_used = {} if chooses_investors(case.liabilities) else {"redemption": found.base.redemption}
    uncopied = write_inputs_as_used(book, case, show_filled=False, as_used=as_used)
    write_scenarios(book, scenario_rows(found.scenarios), "plain")
    if case.register:
        write_investors(book, investor_rows(case), "plain")
    if case.limits:
        write_limits(book, limit_input_rows(case.limits), "plain")
    data, shown = charts.ChartSheet(book), main_charts(found, base, run.bond_names)
    write_pack(summary, run, found, risk, data.draw(shown[:2]))
    _write_charts(figures, data.draw(shown + further_charts(found, base, risk, run.bond_names)))
    _assumptions(assumptions, found)
    _reproduce(record, run.path, case.sources, uncopied)
    return book.finish()


def _assumptions(sheet: Sheet, found: Findings) -> None:
    sheet.title("Assumptions", "The Settings sheet has each setting beside its default.")
    warnings, others = warnings_apart(found.notes)
    sheet.sections(
        {
            "Warnings, widest first": {f"warning {n}": note for n, note in enumerate(warnings, 1)},
            "Housekeeping": {f"note {n}": note for n, note in enumerate(others, 1)},
            "Scenarios": sections.sources(found),
            "Method": _METHOD,
            "Columns": meanings(_EXPLAINED),
        }
    )


def _reproduce(sheet: Sheet, path: Path, sources: Sources, uncopied: list[str]) -> None:
    sheet.title("Reproduce", "The same inputs, settings and version give the same figures.")
    files = sources.files()
    positions = (
        dict(files)["positions"].name if isinstance(sources.positions, Contents) else "POSITIONS"
    )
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


def _listed(book: WorkbookWriter, name: str, remark: str, rows: Sequence[Record]) -> None:
    """A long table has a sheet of its own, so that its header is on every page."""
    if rows:
        write_listing(book, name, remark, rows)


def _stacked(sheet: Sheet, tables: Mapping[str, Sequence[Record]], width: int) -> None:
    """Short tables one below another, on one page."""
    first = [str(row[next(iter(row))]) for rows in tables.values() for row in rows]
    sheet.worksheet.set_column(0, 0, min(max(map(len, first)) + 6, 45))
    sheet.worksheet.set_column(1, 14, width)
    sheet.worksheet.ignore_errors({"number_stored_as_text": "A1:B1048576"})
    sheet.worksheet.fit_to_pages(1, 1)
    row = 3
    for heading, records in tables.items():
        if records:
            sheet.say(row, 0, heading, "heading")
            sheet.table(row + 1, 0, with_header(records))
            row += len(records) + 3


def _write_stress(book: WorkbookWriter, found: Findings) -> None:
    sheet = book.sheet("Stress")
    sheet.title(
        "Stress", "Each scenario is solved afresh. The Assumptions sheet explains each column."
    )
    rows = in_columns(analyses.stress_rows(found.tested.results, found.tested.assessment), ())
    tables = {
        heading: [{name: row[name] for name in ("scenario", *names)} for row in rows]
        for heading, names in _STRESS_TABLES.items()
    }
    places = {name: row for row, name in enumerate(found.case.fund.portfolio.ids)}
    drivers = [
        {"scenario": result.scenario}
        | pick(result.plan.positions[places[name]], ("id", "face", "days", "total_cost", "cost_bp"))
        | {"cost_change": result.cost_changes and result.cost_changes[places[name]]}
        for result in found.tested.results
        for name in result.drivers
        if result.plan
    ]
    _stacked(sheet, tables, 20)
    sheet.worksheet.set_column(9, 9, 45)
    remark = "The positions that drive the change in cost; in the base case, the costliest."
    _listed(book, "Drivers", remark, drivers)


def _write_limits(book: WorkbookWriter, found: Findings) -> None:
    rows = [
        {"scenario": case.scenario} | analyses.limit_row(case.scenario, check)
        for case in found.tested.assessment.counted
        for check in case.limits
    ]
    remark = "Each limit in each case that could hurt the fund."
    _listed(book, "Headroom", remark, rows)
    remark = "In the base case. If coverage is short, the cost is that of the part that is paid."
    _listed(book, "Cost by redemption", remark, in_columns(found.costs, ()))


def _write_redemptions(sheet: Sheet, found: Findings) -> None:
    sheet.title("Redemptions", "Each policy in each scenario, at the horizon.")
    rows = [
        {"scenario": scenario, "policy": policy}
        | pick(met, _OF_REDEMPTION)
        | {
            f"{name}_{when}": getattr(shape, name, None)
            for name in ("slow_share", "liquid_share")
            for when, shape in (("before", met.before), ("after", met.after))
        }
        for scenario, own in found.redemptions.items()
        for policy in POLICIES
        for met in [own.under(policy)]
    ]
    sheet.listing(4, rows)


def _write_ladders(book: WorkbookWriter, found: Findings) -> None:
    ladders, remark = found.tested.ladders, "What is due, against what has settled."
    _listed(
        book, "Cash ladder", remark, in_columns(list(map(analyses.ladder_figures, ladders)), ())
    )
    days = [
        {"scenario": ladder.scenario} | day
        for ladder in ladders
        for day in pick_each(analyses.every_day(ladder), analyses.DAY_COLUMNS)
    ]
    _listed(book, "Cash by day", "Each scenario's flows, on each business day.", days)
    remark = "Cash by day shows when each scenario's are paid."
    _listed(book, "Margin calls", remark, analyses.margin_rows(ladders))


def _write_tools(book: WorkbookWriter, found: Findings) -> None:
    tools, swings, gates = analyses.calibration_tables(list(found.calibrations.values())).values()
    needed = [row for row in tools if row["outcome"] != "not needed"]
    remark = "What would just avoid a shortfall. Summary says why any tool is not enough."
    _listed(book, "Tools", remark, needed or tools)
    _listed(book, "Usual gates", "The gates that prospectuses use, in each scenario.", gates)
    _listed(book, "Swing factors", "With the dilution of those who stay.", swings)


def _write_annex(sheet: Sheet, found: Findings) -> None:
    sheet.title("Annex IV", "In the base case. Unmodelled assets are in the last period.")
    items, periods = analyses.profile_tables(found.regulatory).values()
    register = analyses.concentration_of(found.case)
    tables = {
        "The portfolio against its investors": periods,
        "Items 178 to 192": [{"description": None} | row for row in items],
        "The register's concentration": [register] if found.case.register else [],
    }
    _stacked(sheet, tables, 21)


def _write_buckets(book: WorkbookWriter, found: Findings) -> None:
    names = {"sec-22e4": "SEC Rule 22e-4", "aifmd": f"AIFMD, in {found.terms.day_count} days"}
    rows = [
        {"scenario": scenario, "rule": names[rule]} | bucket
        for rule in RULES
        for scenario, buckets in found.profiles[rule].items()
        for bucket in pick_each(buckets, analyses.classify.tables["profile"])
    ]
    remark = "Cash counts among the first bucket's longs. Unmodelled assets are in none."
    _listed(book, "Buckets", remark, rows)


def _write_reverse(sheet: Sheet, found: Findings) -> None:
    sheet.title(
        "Reverse tests", "From the base case, with the forward test on both sides of each answer."
    )
    sheet.listing(4, analyses.reverse_rows(found.reverse_tests, found.terms, found.case.fund))


def _write_charts(sheet: Sheet, drawn: Sequence[Any]) -> None:
    sheet.title("Charts", "The Chart data sheet has their points.")
    charts.place_in_pairs(sheet, 3, drawn, _CHART_ROWS)
    sheet.worksheet.set_portrait()
    sheet.worksheet.set_h_pagebreaks([3 + 3 * _CHART_ROWS])
