"""The report of a record's runs over time."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import TypeAlias

from liquidity.analyses import FundHistory, look_of, measure_name
from liquidity.errors import count_of
from liquidity.fund import STATUSES, Status, worst_status
from liquidity.inputs import TREND_TITLE
from liquidity.reports.content import Cell, Chart, Section
from liquidity.reports.general import Run, write_listing, write_notes
from liquidity.reports.monitoring import sections
from liquidity.reports.page import parts
from liquidity.reports.provenance import ABOUT_THE_MODEL
from liquidity.reports.summary_sheet import write_summary
from liquidity.tables import in_columns

_Funds: TypeAlias = Sequence[FundHistory]
_ByDate: TypeAlias = dict[str, float | None]
_MOST_LINES = 6
_METHOD = (
    "Each figure is as it was recorded, in its worst case, with the fund selling alone. Of several "
    "runs on one date, the last counts. Headroom is from a figure to its first level, and below 0 "
    "is a breach. "
)
_OF_RUNS = (
    *("fund_name", "as_of", "status", "reasons", "net_assets", "worst_redemption_cost_bp"),
    *("least_largest_redemption", "most_illiquid_share", "status_together", "comment"),
)


def _subtitle(funds: _Funds) -> str:
    days = {run["as_of"] for fund in funds for run in fund.runs}
    counts = f"{count_of(len(funds), 'fund')}, on {count_of(len(days), 'date')}"
    return f"{counts} from {min(days)} to {max(days)}."


def _status(funds: _Funds) -> Status:
    return worst_status(fund.latest["status"] for fund in funds)


def _sections(run: Run[_Funds]) -> list[Section]:
    funds = sorted(run.result.basis, key=lambda fund: -STATUSES.index(fund.latest["status"]))
    figures = (
        "net_assets",
        "worst_redemption_cost_bp",
        "least_largest_redemption",
        "most_illiquid_share",
    )
    rows = [
        [
            Cell(fund.name),
            Cell(fund.latest["status"], status=fund.latest["status"]),
            *(Cell(fund.latest[name], "day") for name in ("as_of", "since")),
            *(Cell(fund.latest[name], name) for name in figures),
        ]
        for fund in funds
    ]
    headings = (
        *("Fund", "Status", "As of", "Since", "Net assets", "Redemption, bp"),
        *("Largest redemption", "Illiquid share"),
    )
    return [
        sections.breaches(run.result.tables["breaches"], has_funds=bool(funds[1:])),
        Section("Each fund on its last date, at its worst", headings, rows),
    ]


def _charts(funds: _Funds) -> list[Chart]:
    """One for each limit. Coverage stops at 100%, so the largest redemption shows its room."""
    headroom: dict[str, dict[str, _ByDate]] = {}
    units = {}
    for row in (row for fund in funds for row in fund.limits if row["headroom"] is not None):
        by_fund = headroom.setdefault(row["measure"], {})
        by_fund.setdefault(row["fund_name"], {})[row["as_of"]] = row["headroom"]
        units[row["measure"]] = row["unit"]
    largest = {f.name: {r["as_of"]: r["least_largest_redemption"] for r in f.runs} for f in funds}
    charts = [
        _chart(
            f"{measure_name(measure)}: headroom",
            by_fund,
            "redemption" if units[measure] == "share" else look_of(measure),
            f"Headroom ({units[measure]})",
        )
        for measure, by_fund in headroom.items()
        if measure != "coverage" or any(any(own.values()) for own in by_fund.values())
    ]
    axis = "Redemption (share of net assets)"
    return [*charts, _chart("Largest redemption met, at worst", largest, "redemption", axis)]


def _chart(title: str, by_fund: Mapping[str, _ByDate], like: str, axis: str) -> Chart:
    tightest = sorted(by_fund, key=lambda name: by_fund[name][max(by_fund[name])] or 0)[
        :_MOST_LINES
    ]
    if len(tightest) < len(by_fund):
        title += f", for the {len(tightest)} funds of {len(by_fund):,} with least"
    days = sorted({day for name in tightest for day in by_fund[name]})
    series = {name: [by_fund[name].get(day) for day in days] for name in tightest}
    return Chart(
        title, "lines", "as_of", list(map(date.fromisoformat, days)), series, like, axis, "Date"
    )


def trend_page(run: Run[_Funds]) -> bytes:
    result, funds = run.result, run.result.basis
    breaches, latest = map(parts.section, _sections(run))
    runs = sorted(result.tables["runs"], key=lambda row: row["as_of"], reverse=True)
    return parts.document(
        TREND_TITLE,
        TREND_TITLE,
        result.identity,
        _subtitle(funds),
        parts.answer(run.answer, _status(funds)),
        breaches,
        parts.charts(_charts(funds)),
        latest if funds[1:] else "",
        parts.listing("Each run, from the latest", in_columns(runs, _OF_RUNS), id="runs"),
        parts.trust(result) if result.notes else "",
        *parts.appendix(run, _METHOD + ABOUT_THE_MODEL),
    )


def trend_report(run: Run[_Funds]) -> bytes:
    result, funds = run.result, run.result.basis
    book = run.workbook(TREND_TITLE)
    summary = book.sheet("Summary")
    for name, remark, table in (
        ("Runs", "Each fund on each date.", "runs"),
        ("Headroom", "Each limit on each date, where it is worst.", "limits"),
    ):
        write_listing(book, name, remark, result.table(table))
    write_notes(book.sheet("Notes"), result.notes, run, _METHOD + ABOUT_THE_MODEL)
    summary.title(TREND_TITLE, _subtitle(funds))
    write_summary(summary, run.answer, _status(funds), _sections(run), _charts(funds))
    return book.finish()
