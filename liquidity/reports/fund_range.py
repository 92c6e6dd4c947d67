"""The page and the workbook of a range of funds. Both start with the worst fund."""

from collections import Counter
from collections.abc import Sequence

from liquidity.analyses import FundFiles, worst_first
from liquidity.errors import count_of, worded
from liquidity.fund import Status, worst_status
from liquidity.inputs import RANGE_TITLE
from liquidity.labels import ADV_IN_FULL
from liquidity.reports import provenance
from liquidity.reports.content import Cell, Chart, Section, columns_of
from liquidity.reports.general import Run, named_notes, write_listing
from liquidity.reports.input_sheets import scenario_rows, write_scenarios
from liquidity.reports.page import parts, tables
from liquidity.reports.provenance import ABOUT_THE_MODEL
from liquidity.reports.summary_sheet import write_summary
from liquidity.reports.workbook import ALARM, GREY, LEFT
from liquidity.tables import Record, Result, in_columns

_TEXT_WIDTH, _MOST_BARS = 70, 20
_OF_FUNDS = (
    *("fund", "status", "least_coverage", "greatest_shortfall", "most_illiquid_share"),
    *("worst_cost_bp", "net_assets", "currency", "as_of", "reasons"),
    *("first_shortfall_day", "later_shortfall_day", "reading"),
)
_OF_SCENARIOS = (
    *("fund", "scenario", "status", "reasons", "valuation_loss", "cost_bp", "coverage"),
    *("illiquid_share", "first_shortfall_day", "later_shortfall_day", "greatest_shortfall"),
)
_UNPRINTED = ("reasons", "first_shortfall_day", "later_shortfall_day", "reading", "as_of")
_MEASURES = {  # that a limit is set on, by the column that shows its figure
    **{name: name for name in ("coverage", "illiquid_share", "cost_bp", "valuation_loss")},
    **{"least_coverage": "coverage", "most_illiquid_share": "illiquid_share"},
    **{"worst_cost_bp": "cost_bp", "greatest_shortfall": "shortfall_share"},
}


def _about_the_model(run: Run[FundFiles]) -> str:
    if not run.result.basis.is_together:
        return f"{ABOUT_THE_MODEL} Here each fund has the whole of each bond's volume."
    return ABOUT_THE_MODEL.replace("take the fund to be", "take the range to be")


def _together_tables(result: Result) -> list[tuple[str, str]]:
    """The name and title of each table on selling together that the result has."""
    titles = {"alone": "Alone and together", "crowded": "Crowded bonds"}
    return [(name, title) for name, title in titles.items() if result.tables.get(name)]


def _subtitle(funds: Sequence[Record]) -> str:
    return f"{count_of(len(funds), 'fund')}. Amounts are in each fund's own currency."


def _status(funds: Sequence[Record]) -> Status:
    """A fund that could not be tested counts as red."""
    return worst_status(fund["status"] or "red" for fund in funds)


def _answer(run: Run[FundFiles], funds: Sequence[Record]) -> list[str]:
    """The worst fund's reason comes second. The others' are left to the table that follows."""
    reasons = [run.worded(f"{fund['fund']}: {fund['finding']}") for fund in funds]
    first, *others = [line for line in run.answer if line not in reasons]
    return [first, *reasons[:1], *others] if funds[0]["finding"] else [first, *others]


def _verdicts(run: Run[FundFiles], funds: Sequence[Record]) -> Section:
    def row(fund: Record) -> list[Cell]:
        name = f"{fund['fund_name']} ({fund['fund']})" if fund["fund_name"] else fund["fund"]
        reason = "Every limit holds." if fund["status"] else "It has no net assets to test."
        reason = run.worded(fund["finding"] or reason)
        reason = worded(fund["error"], provenance.as_flag) if fund["error"] else reason
        status = Cell(fund["status"] or "not tested", status=fund["status"] or "red")
        return [Cell(name, span=2), status, Cell(reason, span=5)]

    return Section("Each fund, worst first", ("Fund", "Status", "Reason"), list(map(row, funds)))


def _coloured(rows: Sequence[Record], names: Sequence[str]) -> list[Record]:
    """The named columns. A breach is amber, or in the status's colour if it decides that."""
    shown = in_columns(rows, names)
    for row, cells in zip(rows, shown, strict=True):
        for name in _MEASURES.keys() & cells.keys():
            if _MEASURES[name] in (row["reasons"] or ()):
                cells[name] = Cell(row[name], name, status=row["status"])
            elif _MEASURES[name] in (row["limits_broken"] or ()):
                cells[name] = Cell(row[name], name, status="amber")
    return shown


def _charts(tested: Sequence[Record]) -> list[Chart]:
    def chart(title: str, names: dict[str, str], like: str, axis: str, sign: int) -> list[Chart]:
        known = [fund for fund in tested if fund[like] is not None]
        worst = sorted(known, key=lambda fund: sign * fund[like])[:_MOST_BARS]
        title += f": the worst {len(worst)} of {len(known):,}" if known[_MOST_BARS:] else ""
        keys, bars = [fund["fund"] for fund in worst], columns_of(worst, names)
        return [Chart(title, "bars", "fund", keys, bars, like, axis)] if worst else []

    costs = {"cost_bp": "Base case", "worst_cost_bp": "Worst case"}
    coverage, need = {"least_coverage": "Least coverage"}, "Coverage (share of the need)"
    return [
        *chart("Cost of unwinding each fund", costs, "worst_cost_bp", "Cost (bp of value)", -1),
        *chart("Least coverage of the redemption", coverage, "least_coverage", need, 1),
    ]


def range_page(run: Run[FundFiles]) -> bytes:
    result, funds = run.result, worst_first(run.result.tables["funds"])
    tested = [fund for fund in funds if not fund["error"]]
    ranks = {fund["fund"]: rank for rank, fund in enumerate(tested)}
    cases = [row for row in result.tables["results"] if not row["error"]]
    cases = _coloured(sorted(cases, key=lambda row: ranks[row["fund"]]), _OF_SCENARIOS)
    every_case = tables.listing(cases, unprinted=_UNPRINTED) if cases else ""
    counts = Counter(fund["status"] or "untested" for fund in funds)
    tiles = {f"{name}_count": counts[name] for name in ("red", "amber", "green", "untested")}
    figures = _coloured(tested, _OF_FUNDS)
    return parts.document(
        RANGE_TITLE,
        RANGE_TITLE,
        None,
        _subtitle(funds),
        parts.answer(_answer(run, funds), _status(funds)),
        parts.side_by_side(parts.totals(tiles, "Funds by status"), parts.trust(result)),
        parts.section(_verdicts(run, funds), id="verdicts"),
        parts.listing("Each fund's figures, at worst", figures, id="funds", unprinted=_UNPRINTED),
        parts.charts(_charts(tested)),
        *(parts.listing(title, result.table(name)) for name, title in _together_tables(result)),
        *parts.appendix(
            run,
            _about_the_model(run),
            every_case and parts.folded("Each fund in each scenario", every_case),
            sources=provenance.hashes(("Fund", file) for file in result.basis.files),
        ),
    )


def range_report(run: Run[FundFiles]) -> bytes:
    files, has_model = run.result.basis.files, run.result.basis.has_model
    result, sources, scenarios = run.result, run.case.sources, run.case.scenarios_for(has_model)
    book, funds = run.workbook(RANGE_TITLE), result.table("funds")
    overview, ranked = book.sheet("Overview"), worst_first(result.tables["funds"])
    overview.title(RANGE_TITLE, f"{_subtitle(ranked)} {ADV_IN_FULL}")
    write_summary(overview, _answer(run, ranked), _status(ranked), [_verdicts(run, ranked)], [])
    summary, detail = book.sheet("Summary"), book.sheet("By scenario")
    failed = result.totals["failed"]
    summary.title(
        RANGE_TITLE,
        f"{count_of(len(funds), 'fund')}, in the base case and "
        f"{count_of(len(scenarios), 'scenario')}. The worst, least and most are over all "
        "of those. Amounts are in each fund's own currency.",
    )
    summary.listing(4, funds)
    last = list(funds[0]).index("error")
    summary.worksheet.set_column(last, last, _TEXT_WIDTH if failed else 10)
    for row, fund in enumerate(funds, start=5):
        if fund["error"]:
            summary.put(row, last, fund["error"], book.format("paragraph", **LEFT | ALARM))
            summary.put(row, 0, fund["fund"], book.format(valign="top", **LEFT))
            summary.fit_row(row, fund["error"], _TEXT_WIDTH)

    detail.title("By scenario", "Each fund in each scenario, with the columns of liquidity stress.")
    detail.listing(4, [row | {"error": row["error"] and "see Summary"} for row in result.table()])
    for name, title in _together_tables(result):
        remark = "The other sheets have the funds selling together."
        write_listing(book, title, remark, result.table(name))
    write_scenarios(book, scenario_rows(scenarios), "plain")
    notes = book.sheet("Notes", GREY)
    notes.title("Notes", "Each default that was used, and what is needed to reproduce the run.")
    notes.remarks(
        3,
        [
            *named_notes(result.notes),
            *provenance.made_by(),
            provenance.environment(),
            ("options", provenance.flags(sources) or "none"),
            *provenance.hashes(sources.files()),
            *provenance.hashes(("fund", file) for file in files),
            ("model", _about_the_model(run)),
        ],
    )
    return book.finish()
