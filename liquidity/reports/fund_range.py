"""A tested range as tables, and as a workbook. Names and their order are public."""

from liquidity.analyses.fund_results import STRESS_COLUMNS
from liquidity.analyses.ranges import TestedFund, TestedRange
from liquidity.errors import count_of
from liquidity.inputs.files.workbook import RANGE_TITLE
from liquidity.inputs.fund_files import Shared
from liquidity.inputs.readers.scenarios import scenario_rows
from liquidity.reports import provenance
from liquidity.tables import Record, Result

_FUND_COLUMNS = (
    *("fund", "net_assets", "cost_bp", "worst_cost_bp", "worst_scenario", "least_coverage"),
    *("most_illiquid_share", "limits_broken", "error"),
)
_TEXT_WIDTH = 70


def range_result(tested: TestedRange) -> Result:
    failed = sum(fund.error != "" for fund in tested.funds)
    return Result(
        rows=[
            {"fund": fund.name, **row, "error": fund.error or None}
            for fund in tested.funds
            for row in fund.rows or [dict.fromkeys(STRESS_COLUMNS)]
        ],
        summary={"tested": len(tested.funds) - failed, "failed": failed},
        notes=[*tested.notes, *_notes(tested)],
        behind=[lists for fund in tested.funds for lists in fund.lists or [{}]],
        details={"funds": [_fund_row(fund) for fund in tested.funds]},
    )


def _notes(tested: TestedRange) -> list[str]:
    """Those that every fund has stand once."""
    ran = [fund for fund in tested.funds if not fund.error]
    common = [note for fund in ran[:1] for note in fund.notes if all(note in f.notes for f in ran)]
    own = [f"{fund.name}: {note}" for fund in ran for note in fund.notes if note not in common]
    return [*(f"Every fund: {note}" for note in common), *own]


def _fund_row(fund: TestedFund) -> Record:
    row = dict.fromkeys(_FUND_COLUMNS) | {"fund": fund.name, "error": fund.error or None}
    if fund.error:
        return row

    def known(name: str) -> list[float]:
        return [each[name] for each in fund.rows if each[name] is not None]

    worst = max(fund.rows, key=lambda each: (each["cost_bp"] is None, each["cost_bp"] or 0))
    broken = [each["limits_broken"] for each in fund.lists]
    if fund.rows[0]["net_assets"] is None:  # A blank would pass for a clean result.
        broken.append(["not tested: no net assets"])
    return row | {
        "net_assets": fund.rows[0]["net_assets"],
        "cost_bp": fund.rows[0]["cost_bp"],
        "worst_cost_bp": worst["cost_bp"],
        "worst_scenario": worst["scenario"] + " (infeasible)" * (worst["cost_bp"] is None),
        "least_coverage": min(known("coverage"), default=None),
        "most_illiquid_share": max(known("illiquid_share"), default=None),
        "limits_broken": list(dict.fromkeys(name for names in broken for name in names)),
    }


def funds_table(result: Result) -> list[Record]:
    funds = result.details["funds"]
    return [row | {"limits_broken": ", ".join(row["limits_broken"] or ()) or None} for row in funds]


def range_bytes(tested: TestedRange, result: Result, shared: Shared) -> bytes:
    from liquidity.reports.input_sheets import write_scenarios
    from liquidity.reports.workbook import GREY, LEFT, WorkbookWriter  # slow to import

    book, funds = WorkbookWriter(RANGE_TITLE, None), funds_table(result)
    summary, detail = book.sheet("Summary"), book.sheet("By scenario")
    failed = result.summary["failed"]
    summary.title(
        RANGE_TITLE,
        f"{count_of(len(funds), 'fund')}, in the base case and "
        f"{count_of(len(tested.scenarios), 'scenario')}. The worst, least and most are over all "
        "of those. Amounts are in each fund's own currency.",
    )
    if failed:
        alarm = book.format(bold=True, font_color="#C00000")
        summary.put(2, 0, f"{count_of(failed, 'fund')} could not be tested.", alarm)
    summary.listing(4, funds)
    last = len(_FUND_COLUMNS) - 1
    summary.worksheet.set_column(last, last, _TEXT_WIDTH if failed else 10)
    for row, fund in enumerate(funds, start=5):
        if fund["error"]:
            summary.put(
                row, last, fund["error"], book.format("paragraph", font_color="#C00000", **LEFT)
            )
            summary.put(row, 0, fund["fund"], book.format(valign="top", **LEFT))
            summary.fit_row(row, fund["error"], _TEXT_WIDTH)

    detail.title("By scenario", "Each fund in each scenario, as liquidity stress gives it.")
    detail.listing(4, [row | {"error": row["error"] and "see Summary"} for row in result.rows])
    write_scenarios(book, scenario_rows(tested.scenarios), "plain")
    notes = book.sheet("Notes", GREY)
    notes.title("Notes", "Each default that was used, and what is needed to reproduce the run.")
    notes.remarks(
        3,
        [
            *(("note", note) for note in result.notes),
            *provenance.made_by(),
            provenance.environment(),
            ("options", shared.flags() or "none"),
            *provenance.hashes(shared.files()),
            *(("fund", f"{f.name}, SHA-256 {f.sha256}") for f in tested.funds if f.sha256),
            ("model", provenance.MODEL),
        ],
    )
    return book.finish()
