"""A validator's pack: the fit of costs, a fund's own flows, or what its answer rests on."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
from attrs import frozen

from liquidity.analyses import assumption_name, level_as_text
from liquidity.evidence import FlowHistory
from liquidity.fund import Status
from liquidity.inputs import VALIDATION_TITLES
from liquidity.labels import capitalised, key_in_words
from liquidity.reports.content import Cell, Chart, Section, columns_of, unless_green
from liquidity.reports.general import Run, write_inputs, write_listing, write_notes
from liquidity.reports.page import parts
from liquidity.reports.summary_sheet import write_summary
from liquidity.tables import Record, Result

_MOST_BARS, _MOST_POINTS = 12, 400
_OF_A_FIT = (
    "An order's cost is max(k x half the spread, the impact), or their sum if the spread is added, "
    "as a share of its arrival price. Alpha and k are fitted by least squares, with each order "
    "weighted for its bond's daily volatility and spread. Intervals come from resampling whole "
    "days. The backtest fits the first two thirds of the days, and predicts the rest."
)
_OF_FLOWS = (
    "An outflow is the fall in shares over the shares at its start, so it is net of subscriptions. "
    "Spans overlap. In the backtest they do not, and each is set against the percentile of those "
    "before it."
)
_OF_ASSUMPTIONS = (
    "Each assumption is moved alone, over a range that is our own choice, and the fund is tested "
    "again in every scenario. Headroom is that of the nearest limit, as a share of its level. The "
    "cost is that of the whole unwind in the base case."
)


@frozen(kw_only=True)
class _Pack:
    subtitle: str
    method: str
    sections: Sequence[Section]  # The charts follow the first.
    charts: Sequence[Chart]
    sheets: Mapping[str, str]  # each table's name, by its sheet's
    status: Status | None = None


def _table(title: str, rows: Sequence[Record], headings: Mapping[str, str]) -> Section:
    """The first column is of text."""
    first, *others = headings
    cells = [
        [Cell(key_in_words(row[first])), *(Cell(row[name], name) for name in others)]
        for row in rows
    ]
    return Section(title, list(headings.values()), cells)


def _of_a_fit(result: Result) -> _Pack:
    totals, groups = result.totals, result.tables["results"]
    of_alpha = {"alpha": "Alpha", "alpha_low": "At least", "alpha_high": "At most"}
    of_spread = {"spread_multiple": "Spread multiple", "spread_multiple_low": "At least"}
    of_spread["spread_multiple_high"] = "At most"
    forms = {"spread_cost": "The spread is"} | of_alpha | of_spread
    sections = [_table("The fit, with 90% intervals", result.tables["forms"], forms)]
    if classes := result.tables["classes"]:
        named = {"group": "Class", "order_count": "Orders"} | of_alpha
        sections.append(_table("Each class that has enough orders", classes, named))
    costs = {"unfitted_bp": "With no fit", "predicted_bp": "Fitted", "realised_bp": "Realised"}
    charts = []
    if groups:
        named = {"group": "Orders", "order_count": "Count"} | costs | {"error_bp": "Its error"}
        title = f"The backtest, from {totals['tested_from']}: mean cost, bp"
        sections.append(_table(title, groups, named))
        for by in ("size", "class", "month"):
            rows = [row for row in groups if row["by"] == by][-_MOST_BARS:]
            names, series = (
                [key_in_words(row["group"]) for row in rows],
                columns_of(rows, costs),
            )
            chart = Chart(
                f"Later orders, by {by}", "bars", by, names, series, "realised_bp", "Mean cost (bp)"
            )
            charts += [chart] if rows[1:] or by == "size" else []
    return _Pack(
        subtitle=f"From {totals['first_date']} to {totals['last_date']}.",
        method=_OF_A_FIT,
        sections=sections,
        charts=charts,
        sheets={"Fitted parameters": "parameters", "Backtest": "results"},
    )


def _of_flows(result: Result[FlowHistory | None]) -> _Pack:
    rows = [
        row | {"span": f"{row['days']} trading day{'s' * (row['days'] > 1)}"}
        for row in result.tables["results"]
    ]
    named = {"span": "Over", "worst": "Worst", "worst_from": "From"}
    named |= {"percentile_99": "99th percentile", "tested_count": "Spans tested"}
    named["passed_share"] = "Passed in"
    known = [row for row in rows if row["worst"] is not None] or rows
    return _Pack(
        subtitle="From the fund's own history.",
        method=_OF_FLOWS,
        sections=[_table("Outflows, as shares of the fund", known, named)],
        charts=_outflow_chart(result.basis) if result.basis else [],
        sheets={"Outflows": "results"},
    )


def _outflow_chart(history: FlowHistory) -> list[Chart]:
    """A long history shows the worst of each few rows, so that no peak is lost."""
    found = history.over(5)
    if found.worst is None:
        return []
    falls = np.nan_to_num(history.falls(found.days))
    blocks = np.array_split(np.arange(len(falls)), min(len(falls), _MOST_POINTS))
    rows = [int(block[falls[block].argmax()]) for block in blocks]
    series: dict[str, Sequence[float | None]] = {"Outflow": np.maximum(falls[rows], 0).tolist()}
    if found.percentile_99 is not None:
        series["99th percentile"] = [max(found.percentile_99, 0)] * len(rows)
    title, axis = f"Outflows over {found.days} trading days", "Outflow (share of the fund)"
    return [
        Chart(title, "curves", "as_of", history.dates[rows].tolist(), series, "worst", axis, "Date")
    ]


def _of_assumptions(result: Result) -> _Pack:
    rows, totals = result.tables["results"], result.totals
    names = [capitalised(assumption_name(row["assumption"])) for row in rows]
    cells = [
        [
            Cell(name),
            Cell(f"{level_as_text(row, 'low')} to {level_as_text(row, 'high')}"),
            Cell(
                row["turns_to"] and f"{row['turns_to']} at {level_as_text(row, 'turns_at')}",
                status=row["turns_to"],
            ),
            *(
                Cell(
                    row[f"headroom_at_{end}"],
                    "least_headroom",
                    1,
                    unless_green(row[f"status_at_{end}"]),
                )
                for end in ("low", "high")
            ),
            *(Cell(row[f"cost_bp_at_{end}"], "cost_bp") for end in ("low", "high")),
        ]
        for name, row in zip(names, rows, strict=True)
    ]
    headings = ["Assumption", "Range", "The status turns", "Headroom, low", "Headroom, high"]
    headings += ["Cost, bp, low", "Cost, bp, high"]

    def tornado(title: str, figure: str, base: float | None, like: str, axis: str) -> Chart:
        series = {
            f"At its {end} end": [
                None if (own := row[f"{figure}_at_{end}"]) is None or base is None else own - base
                for row in rows
            ]
            for end in ("low", "high")
        }
        return Chart(title, "tornado", "assumption", names, series, like, axis)

    room, cost = totals["least_headroom"], totals["cost_bp"]
    return _Pack(
        subtitle="Each assumption is moved alone, and the fund is tested again.",
        method=_OF_ASSUMPTIONS,
        sections=[Section("Each assumption, from the one that matters most", headings, cells)],
        charts=[
            tornado(
                f"Headroom, against {room:.0%}",
                "headroom",
                room,
                "least_headroom",
                "Change (share of the limit)",
            ),
            tornado(
                f"Cost of the unwind, against {cost or 0:,.1f} bp",
                "cost_bp",
                cost,
                "cost_bp",
                "Change (bp)",
            ),
        ],
        sheets={"Assumptions": "results"},
        status=totals["status"],
    )


_PACKS: dict[str, Callable[..., _Pack]] = {
    "fit": _of_a_fit,
    "flows": _of_flows,
    "sensitivity": _of_assumptions,
}


def validation_page(run: Run) -> bytes:
    result, pack = run.result, _PACKS[run.analysis.name](run.result)
    first, *others = map(parts.section, pack.sections)
    title = VALIDATION_TITLES[run.analysis.name]
    return parts.document(
        title,
        title,
        result.identity,
        pack.subtitle,
        parts.answer(run.answer, pack.status),
        first,
        parts.charts(pack.charts),
        *others,
        parts.trust(result) if result.notes else "",
        *parts.appendix(run, pack.method),
    )


def validation_report(run: Run) -> bytes:
    result, pack, has_book = (
        run.result,
        _PACKS[run.analysis.name](run.result),
        run.analysis.reads_book,
    )
    title = VALIDATION_TITLES[run.analysis.name]
    book = run.workbook(title)
    summary = book.sheet("Summary")
    for name, table in pack.sheets.items():
        write_listing(book, name, pack.subtitle, result.table(table))
    notes = [*result.notes, *(write_inputs(book, run) if has_book else ())]
    write_notes(book.sheet("Notes"), notes, run, pack.method)
    summary.title(title, pack.subtitle)
    write_summary(summary, run.answer, pack.status, pack.sections, pack.charts)
    return book.finish()
