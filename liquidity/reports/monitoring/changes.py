"""The report of a fund's changes between two dates."""

from collections.abc import Sequence

from liquidity.analyses import PARTS, Comparison, look_of, measure_label, measure_name
from liquidity.inputs import CHANGES_TITLE
from liquidity.labels import label_of
from liquidity.reports.content import Cell, Chart, Section
from liquidity.reports.general import Run, write_listing, write_notes
from liquidity.reports.monitoring import sections
from liquidity.reports.page import parts
from liquidity.reports.provenance import ABOUT_THE_MODEL
from liquidity.reports.summary_sheet import write_summary
from liquidity.tables import Record, Result

_METHOD = (
    "One thing moves at a time, so the parts sum to the change. Settings are those of the test. "
    "Market is the date, and the prices, terms and volumes of what was held. Flows scale every "
    "holding to the new net assets, and so include any income. Trades are the rest. "
)
_AXES = {"share": "Change (share)", "currency": "Change (currency)"}
_NAMED_FOR_EACH = 3  # positions, on the first page


def _subtitle(result: Result) -> str:
    first, last = (
        result.totals[name] or "an undated book" for name in ("as_of_before", "as_of_after")
    )
    return f"From {first} to {last}. Each figure is that of its worst case."


def _sections(result: Result) -> list[Section]:
    movers, trades = result.tables["positions"], result.tables["largest_trades"]
    return [
        sections.causes(result.tables["headlines"], "What changed, and why"),
        *([_movers(movers)] if movers else []),
        *([_trades(trades)] if trades else []),
    ]


def _movers(rows: Sequence[Record]) -> Section:
    cells = []
    for measure in dict.fromkeys(row["measure"] for row in rows):
        own = [row for row in rows if row["measure"] == measure][:_NAMED_FOR_EACH]
        cells += [
            [
                Cell(None if place else measure_label(measure)),
                Cell(row["name"], span=3),
                *(sections.change(row, name) for name in ("change", *PARTS[1:])),
            ]
            for place, row in enumerate(own)
        ]
    headings = ("Figure", "Position", "Its part", *map(label_of, PARTS[1:]))
    return Section("The positions that did most", headings, cells)


def _trades(rows: Sequence[Record]) -> Section:
    figures = ("traded_value", "face_before", "face_after")
    cells = [
        [Cell(row["name"], span=3), *(Cell(row[name], name) for name in figures)] for row in rows
    ]
    headings = ("Position", "Value, more or less", "Face before", "Face after")
    return Section("The largest trades, against an even spread of the flows", headings, cells)


def _charts(found: Comparison) -> list[Chart]:
    charts = []
    for row in (row for row in found.explained[:2] if row["change"] is not None):
        names = [name for name in PARTS if name != "settings" or row[name]]
        look = "redemption" if row["unit"] == "share" else look_of(row["measure"])
        axis = _AXES.get(row["unit"], f"Change ({row['unit']})")
        series = {"Change": [row[name] for name in (*names, "change")]}
        title = f"{measure_name(row['measure'])}: the change, by its cause"
        charts.append(
            Chart(title, "bars", "cause", [*map(label_of, names), "In all"], series, look, axis)
        )
    return charts


def _every_scenario(rows: Sequence[Record]) -> Section:
    cells = [
        [
            Cell(measure_label(row["measure"])),
            Cell(row["scenario"]),
            *(sections.level(row, name) for name in ("before", "after")),
            *(sections.change(row, part) for part in PARTS),
        ]
        for row in rows
    ]
    headings = ("", "Scenario", "Before", "After", *map(label_of, PARTS))
    return Section("Each figure in each scenario", headings, cells)


def changes_page(run: Run[Comparison]) -> bytes:
    result = run.result
    first, *others = map(parts.section, _sections(result))
    every = parts.folded_section(_every_scenario(result.tables["changes"]))
    return parts.document(
        CHANGES_TITLE,
        CHANGES_TITLE,
        result.identity,
        _subtitle(result),
        parts.answer(run.answer, result.totals["status_after"]),
        first,
        parts.charts(_charts(result.basis)),
        *others,
        parts.trust(result),
        *parts.appendix(run, _METHOD + ABOUT_THE_MODEL, every),
    )


def changes_report(run: Run[Comparison]) -> bytes:
    result = run.result
    book = run.workbook(CHANGES_TITLE)
    summary = book.sheet("Summary")
    for name, remark, table in (
        (
            "Worst cases",
            "Each figure, from its worst case then to its worst case now.",
            "headlines",
        ),
        (
            "By scenario",
            "Each figure in each scenario. The four parts sum to the change.",
            "changes",
        ),
        ("Did most", "The positions that did most to the figures that moved most.", "positions"),
        ("Largest trades", "Beyond what the flows alone would have made each.", "largest_trades"),
    ):
        if result.tables[table]:
            write_listing(book, name, remark, result.table(table))
    write_notes(book.sheet("Notes"), result.notes, run, _METHOD + ABOUT_THE_MODEL)
    summary.title(CHANGES_TITLE, _subtitle(result))
    status = result.totals["status_after"]
    write_summary(summary, run.answer, status, _sections(result), _charts(result.basis))
    return book.finish()
