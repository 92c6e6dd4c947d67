"""The report of trades that are not yet made."""

from liquidity.analyses import measure_label
from liquidity.errors import count_of
from liquidity.inputs import WHAT_IF_TITLE
from liquidity.reports.content import TWO_TIMES, Cell, Section
from liquidity.reports.general import Run, write_inputs, write_listing, write_notes
from liquidity.reports.monitoring import sections
from liquidity.reports.page import parts, tables
from liquidity.reports.provenance import ABOUT_THE_MODEL
from liquidity.reports.summary_sheet import write_summary
from liquidity.tables import Record, Result

_METHOD = "Each trade is dealt at its mid price, in its own best time, and pays its direct cost. "
_MOST_TRADES = 20  # on a first sheet


def _subtitle(result: Result) -> str:
    count = count_of(len(result.tables["trades"]), "trade")
    return f"{count}. Each figure is that of its worst case. Amounts are in the fund's currency."


def _figures(result: Result) -> Section:
    figures = result.tables["figures"]
    rows = [
        [
            Cell(measure_label(row["measure"])),
            sections.level(row, "before", "status_before"),
            sections.level(row, "after", "status_after"),
            sections.change(row, "change"),
            *(sections.level(row, name) for name in ("amber", "red")),
            Cell(sections.scenario_of(row), span=2),
        ]
        for row in figures
        if sections.is_worth_a_row(row)
    ]
    headings = ("", "Before", "After", "Change", "Amber", "Red", "Then worst in")
    return Section("Before and after", headings, rows, sections.unmoved(figures))


def _trades(result: Result) -> Section:
    trades = result.tables["trades"]
    figures = {"face": "Face", "direct_cost": "Direct cost", "days": "Best time, days"}
    figures |= {"face_before": "Held before", "face_after": "Held after"}
    rows = [
        [Cell(row["name"], span=3), *(Cell(row[name], name) for name in figures)]
        for row in trades[:_MOST_TRADES]
    ]
    title = f"The first {_MOST_TRADES} trades" if trades[_MOST_TRADES:] else "The trades"
    return Section(title, ("Bond", *figures.values()), rows)


def _with_two_times(result: Result) -> list[Record]:
    """The trades, with the headings that `TWO_TIMES` explains."""
    names = {"selling_days": "fastest_days", "days": "cheapest_days"}
    return [{names.get(n, n): value for n, value in row.items()} for row in result.table("trades")]


def what_if_page(run: Run) -> bytes:
    result, trades = run.result, _with_two_times(run.result)
    shown = parts.section(_trades(result))
    if trades[_MOST_TRADES:]:
        listed = tables.listing(trades, unprinted=("id", "market_value"))
        shown = parts.titled("The trades", listed, parts.paragraphs([TWO_TIMES]))
    return parts.document(
        WHAT_IF_TITLE,
        WHAT_IF_TITLE,
        result.identity,
        _subtitle(result),
        parts.answer(run.answer, result.totals["status_after"]),
        parts.section(_figures(result)),
        shown,
        parts.trust(result),
        *parts.appendix(run, _METHOD + ABOUT_THE_MODEL),
    )


def what_if_report(run: Run) -> bytes:
    result = run.result
    book = run.workbook(WHAT_IF_TITLE)
    summary = book.sheet("Summary")
    remark = "Each in its worst case, without the trades and with them."
    write_listing(book, "Figures", remark, result.table("figures"))
    trades = _with_two_times(result)
    write_listing(book, "Trades", f"A purchase is positive. {TWO_TIMES}", trades)
    notes = [*result.notes, *write_inputs(book, run)]
    write_notes(book.sheet("Notes"), notes, run, _METHOD + ABOUT_THE_MODEL)
    summary.title(WHAT_IF_TITLE, _subtitle(result))
    shown = [_figures(result), _trades(result)]
    write_summary(summary, run.answer, result.totals["status_after"], shown, [])
    return book.finish()
