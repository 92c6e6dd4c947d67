"""The report of a range of funds."""

from liquidity.analyses import FundFiles
from liquidity.errors import count_of
from liquidity.inputs import RANGE_TITLE
from liquidity.reports import provenance
from liquidity.reports.general import Run, named_notes
from liquidity.reports.input_sheets import scenario_rows, write_scenarios
from liquidity.reports.provenance import ABOUT_THE_MODEL
from liquidity.reports.workbook import ALARM, GREY, LEFT, WorkbookWriter
from liquidity.tables import Result

_TEXT_WIDTH = 70


def about_the_range(run: Run[FundFiles]) -> str:
    if not run.result.basis.is_together:
        return f"{ABOUT_THE_MODEL} Here each fund has the whole of each bond's volume."
    return ABOUT_THE_MODEL.replace("take the fund to be", "take the range to be")


def together_tables(result: Result) -> list[tuple[str, str]]:
    """Those that it has, each with its title."""
    titles = {"alone": "Alone and together", "crowded": "Crowded bonds"}
    return [(name, title) for name, title in titles.items() if result.tables.get(name)]


def range_report(run: Run[FundFiles]) -> bytes:
    files, has_model = run.result.basis.files, run.result.basis.has_model
    result, sources, scenarios = run.result, run.case.sources, run.case.scenarios_for(has_model)
    book, funds = WorkbookWriter(RANGE_TITLE, None), result.table("funds")
    summary, detail = book.sheet("Summary"), book.sheet("By scenario")
    failed = result.totals["failed"]
    summary.title(
        RANGE_TITLE,
        f"{count_of(len(funds), 'fund')}, in the base case and "
        f"{count_of(len(scenarios), 'scenario')}. The worst, least and most are over all "
        "of those. Amounts are in each fund's own currency.",
    )
    summary.say(2, 0, " ".join(run.answer), "heading")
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
    for name, title in together_tables(result):
        sheet = book.sheet(title)
        sheet.title(title, "The other sheets have the funds selling together.")
        sheet.listing(4, result.table(name))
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
            ("model", about_the_range(run)),
        ],
    )
    return book.finish()
