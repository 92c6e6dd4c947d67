"""Each command's page."""

from collections.abc import Sequence
from math import isclose

from liquidity import analyses
from liquidity.analyses import Findings, FundFiles, Traded
from liquidity.errors import count_of
from liquidity.fund import worst_status
from liquidity.inputs import COMMITTEE_TITLE, RANGE_TITLE, REPORT_TITLE
from liquidity.reports import provenance
from liquidity.reports.committee import sections
from liquidity.reports.committee.figures import committee_charts
from liquidity.reports.content import (
    Chart,
    Section,
    brief,
    columns_of,
    cost_by_position,
    liquidation_curve,
    sale_charts,
)
from liquidity.reports.fund_range import about_the_range, together_tables
from liquidity.reports.general import Run
from liquidity.reports.page import parts
from liquidity.tables import BY_POSITION, Record, Result, in_columns

_MOST_BARS, _MOST_FUNDS, _MOST_ORDERS = 10, 20, 5000
_COSTS = ("total_cost", "cost_bp", "direct_cost", "penalty")
_OF_FUNDS = (
    *("fund", "fund_name", "as_of", "status", "reasons", "net_assets", "currency"),
    *("worst_cost_bp", "least_coverage"),
    *("most_illiquid_share", "first_shortfall_day", "later_shortfall_day", "reading"),
)
_OF_SCENARIOS = (
    *("fund", "scenario", "status", "reasons", "valuation_loss", "cost_bp", "coverage"),
    *("illiquid_share", "first_shortfall_day", "later_shortfall_day", "greatest_shortfall"),
)
_IN_CURRENCY = "Amounts are in the book's currency."


def _greatest_first(rows: Sequence[Record], name: str) -> list[Record]:
    return sorted(rows, key=lambda row: -abs(row[name] or 0))


def _trading_page(
    run: Run, title: str, result: Result, totals: Sequence[str], model: str, *body: str
) -> bytes:
    panels = parts.totals(result, (*_COSTS, *totals)), parts.trust(run.result)
    return parts.document(
        REPORT_TITLE,
        title,
        run.result.identity,
        f"{count_of(len(run.case.positions.bonds), 'position')}. {_IN_CURRENCY}",
        parts.first_screen(run.answer, None, *panels),
        body[0],
        parts.adv_range(run.result),
        *body[1:],
        parts.notes(run.result),
        parts.about(run, model),
    )


def _plan_charts(result: Result) -> str:
    positions = result.tables["positions"]
    return parts.charts([liquidation_curve(positions), cost_by_position(positions, _MOST_BARS)])


def _positions(rows: Sequence[Record], greatest: str = "total_cost") -> str:
    return parts.listing("Positions", _greatest_first(rows, greatest), id="positions")


def _orders(result: Result) -> str:
    if len(orders := result.table("orders")) <= _MOST_ORDERS:
        for_a_fit = dict.fromkeys(("market_class", "adv", "volatility", "bid_ask"))
        return parts.listing("Orders", [order | for_a_fit for order in orders], id="orders")
    line = f"There are {len(orders):,}, too many for a page. A report that ends in .xlsx has them."
    return parts.section(Section("Orders", lines=[line]))


def plan_page(run: Run) -> bytes:
    plan, totals = run.result, ("median_days", "max_days")
    body = _plan_charts(plan), _positions(plan.table())
    return _trading_page(run, "Liquidation plan", plan, totals, provenance.ABOUT_THE_MODEL, *body)


def schedule_page(run: Run[Result[Traded]]) -> bytes:
    both = run.result.basis
    body = [_plan_charts(both), _positions(both.table(BY_POSITION)), _orders(both)]
    if hedges := both.tables.get("hedges"):
        rows = [{name: row[name] for name in row if name != "trades"} for row in hedges]
        body.insert(1, parts.listing("Hedges", rows))
    totals = ("max_days", "saving", "hedge_saving", "lower_bound", "gap")
    return _trading_page(run, "Schedule", both, totals, provenance.ABOUT_SCHEDULES, *body)


def sale_page(run: Run) -> bytes:
    sale, totals = run.result, ("amount", "saving", "tracking_error", "lower_bound", "gap")
    body = (
        parts.charts(sale_charts(sale)),
        parts.listing("What the investors who stay are left with", sale.table("fairness")),
        _positions(sale.table(BY_POSITION), "sold"),
        _orders(sale),
    )
    return _trading_page(run, "The cheapest sale", sale, totals, provenance.ABOUT_SALES, *body)


def _own_swings(found: Findings) -> list[Record]:
    calibrations = [found.calibrations[ladder.scenario] for ladder in found.ladders]
    rows = analyses.calibration_tables(calibrations)["swing_factors"]
    sizes = {ladder.scenario: ladder.redemption for ladder in found.ladders}
    return [row for row in rows if isclose(row["redemption"], sizes[row["scenario"]])] or rows


def cost_page(run: Run) -> bytes:
    result, where = run.result, f"in {analyses.case_name(run.result.totals['scenario'])}"
    return parts.document(
        REPORT_TITLE,
        "The price of liquidity",
        result.identity,
        f"{count_of(len(run.case.positions.bonds), 'position')}. {_IN_CURRENCY}",
        parts.first_screen(run.answer, None),
        parts.section(sections.costs(result.tables["results"], where)),
        parts.trust(result),
        parts.listing("Each redemption", result.table()),
        parts.adv_range(result),
        parts.notes(result),
        parts.about(run, provenance.ABOUT_THE_MODEL),
    )


def committee_page(run: Run[Findings]) -> bytes:
    found = run.result.basis
    base, risk = run.result.tables["results"][0], sections.market_risk(found)
    findings = [*analyses.headlines(found), *map(brief, analyses.caveats(found))]
    limits = parts.section(sections.limits(found, in_full=False), id="limits")
    items, periods = analyses.profile_tables(found.regulatory).values()
    return parts.document(
        COMMITTEE_TITLE,
        COMMITTEE_TITLE,
        run.result.identity,
        sections.about_the_fund(found),
        parts.first_screen(
            run.answer,
            found.tested.assessment.status,
            limits,
            parts.trust(run.result),
        ),
        *map(parts.section, sections.since_the_last_date(found)),
        parts.section(Section("Findings", lines=findings), id="findings"),
        parts.charts(committee_charts(found, base, risk)),
        *map(parts.section, sections.summary(found, risk, len(found.scenarios))),
        parts.listing("Swing factors, for each case's own redemption", _own_swings(found)),
        parts.listing("Annex IV: all assets against the investors", periods),
        parts.listing("Annex IV: items 178 to 192", items),
        _positions(sections.by_position(found, base)),
        parts.notes(run.result),
        parts.about(
            run,
            provenance.ABOUT_THE_MODEL,
            ("terms", sections.method(found)),
            *sections.sources(found).items(),
        ),
    )


def range_page(run: Run[FundFiles]) -> bytes:
    result, funds = run.result, run.result.table("funds")
    tested = [fund for fund in funds if not fund["error"]]

    def chart(title: str, names: dict[str, str], like: str, axis: str, sign: int) -> list[Chart]:
        known = [fund for fund in tested if fund[like] is not None]
        worst = sorted(known, key=lambda fund: sign * fund[like])[:_MOST_FUNDS]
        title += f": the worst {len(worst)} of {len(known):,}" if known[_MOST_FUNDS:] else ""
        keys, bars = [fund["fund"] for fund in worst], columns_of(worst, names)
        return [Chart(title, "bars", "fund", keys, bars, like, axis)] if worst else []

    costs = {"cost_bp": "Base case", "worst_cost_bp": "Worst case"}
    coverage, need = {"least_coverage": "Least coverage"}, "Coverage (share of the need)"
    drawn = chart("Cost of unwinding each fund", costs, "worst_cost_bp", "Cost (bp of value)", -1)
    drawn += chart("Least coverage of the redemption", coverage, "least_coverage", need, 1)
    rows = in_columns([row for row in result.table() if not row["error"]], _OF_SCENARIOS)
    status = worst_status(fund["status"] or "red" for fund in funds)  # as is one with no test
    files = provenance.hashes(("fund", file) for file in result.basis.files)
    return parts.document(
        RANGE_TITLE,
        RANGE_TITLE,
        None,
        f"{count_of(len(funds), 'fund')}. Amounts are in each fund's own currency.",
        parts.first_screen(
            run.answer,
            status,
            parts.totals(result, ("tested", "failed")),
            parts.trust(result),
        ),
        parts.charts(drawn),
        parts.listing("Funds", in_columns(tested, _OF_FUNDS), id="funds") if tested else "",
        *(parts.listing(title, result.table(name)) for name, title in together_tables(result)),
        parts.section(Section("Not tested", lines=result.failures)) if result.failures else "",
        parts.listing("Each fund in each scenario", rows) if rows else "",
        parts.notes(result),
        parts.about(run, about_the_range(run), *files),
    )
