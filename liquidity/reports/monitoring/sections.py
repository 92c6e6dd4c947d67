"""The small tables that these reports, and a committee's, have on a page and on a first sheet."""

from collections.abc import Sequence

from liquidity.analyses import (
    PARTS,
    case_name,
    change_as_shown,
    figure_as_shown,
    has_moved,
    look_of,
    measure_label,
)
from liquidity.labels import label_of
from liquidity.reports.content import Cell, Section, unless_green
from liquidity.tables import Record


def level(row: Record, name: str, status: str = "") -> Cell:
    """One figure of a row that has a measure. `status` names the status that colours it."""
    measure, value = row["measure"], row[name]
    is_text = measure == "is_hurried" or look_of(measure) == "days"
    shown = figure_as_shown(measure, name, value) if is_text else value
    if value is None and name in ("before", "after", "value"):
        shown = "none"
    return Cell(shown, look_of(measure), 1, unless_green(row.get(status)))


def change(row: Record, name: str) -> Cell:
    return Cell(change_as_shown(row["measure"], row[name]), look_of(row["measure"]))


def is_worth_a_row(row: Record) -> bool:
    """A figure that has not moved is left to one line, unless it is past its limit."""
    return has_moved(row) or unless_green(row["status_after"]) is not None


def unmoved(rows: Sequence[Record]) -> list[str]:
    same = [
        f"{measure_label(row['measure']).lower()} {shown}"
        for row in rows
        if not is_worth_a_row(row)
        if (shown := figure_as_shown(row["measure"], "after", row["after"]))
    ]
    return [f"Unchanged: {'; '.join(same)}."] if same else []


def causes(headlines: Sequence[Record], title: str) -> Section:
    """Each figure, from its worst case then to its worst case now."""
    shown = [row for row in headlines if is_worth_a_row(row)]
    parts = [p for p in PARTS if p != "settings" or any(row[p] for row in shown)]
    rows = [
        [
            Cell(measure_label(row["measure"])),
            level(row, "before", "status_before"),
            level(row, "after", "status_after"),
            *(change(row, part) for part in parts),
            Cell(scenario_of(row)),
        ]
        for row in shown
    ]
    headings = ("", "Before", "After", *map(label_of, parts), "Now worst in")
    return Section(title, headings, rows, unmoved(headlines))


def scenario_of(row: Record) -> str | None:
    """Net assets are as they stand, and not at their worst."""
    return None if row["measure"] == "net_assets" else case_name(row["scenario"])


def breaches(rows: Sequence[Record], has_funds: bool) -> Section:
    title = "Each breach, and its age"
    if not rows:
        return Section(title, lines=["No limit is passed on the last date."])
    cells = [
        [
            *([Cell(row["fund_name"])] if has_funds else []),
            Cell(measure_label(row["measure"])),
            Cell(row["status"], status=row["status"]),
            level(row, "value"),
            level(row, row["status"]),
            Cell(row["since"], "day"),
            Cell(row["age_days"], "age_days"),
            Cell(case_name(row["scenario"])),
        ]
        for row in rows
    ]
    headings = ("Limit", "Status", "Worst", "Level", "Since", "Age, days", "In the scenario")
    return Section(title, ("Fund", *headings) if has_funds else headings, cells)
