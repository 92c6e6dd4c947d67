"""What a committee reads first: a page's first screen, and a workbook's first sheet."""

from collections.abc import Callable

from liquidity.analyses import Findings, worst_case_finding
from liquidity.errors import count_of, with_code
from liquidity.reports.committee import sections
from liquidity.reports.content import Cell, Section

_AT_WORST = {
    "least_largest_redemption": "Largest redemption met",
    "most_illiquid_share": "Illiquid assets (SEC)",
    "worst_cost_bp": "Cost of the unwind, bp",
}


def subtitle(found: Findings) -> str:
    """The line under the title. It says so if the fund's date or currency is not known."""
    identity, count = found.case.identity, len(found.case.fund.portfolio.ids)
    facts = {"date": identity.as_of, "currency": identity.currency}
    unknown = " or ".join(name for name, value in facts.items() if not value)
    size = f"Net assets {found.balance.net_assets:,.0f}, in {count_of(count, 'position')}."
    return f"{size} The file gives no {unknown}." if unknown else size


def verdict(found: Findings) -> tuple[list[str], list[str]]:
    """The status, what any gate does, the main reason and the worst case; and further reasons."""
    lines = found.tested.verdict()
    count = 3 if with_code(found.tested.notes, "gate_binds") else 2
    return [*lines[:count], worst_case_finding(found)], lines[count:]


def what_changed(found: Findings, worded: Callable[[str], str]) -> list[Section]:
    """Nothing, unless the run was recorded."""
    since = found.since
    return [Section("What has changed", lines=list(map(worded, since.in_brief)))] if since else []


def costs(found: Findings) -> Section:
    return sections.costs(found.costs, "A redemption's cost, bp, in the base case")


def both_sides(found: Findings) -> Section | None:
    """The status, and three figures at their worst; None unless ADV is an estimate."""
    if not found.tested.sides:
        return None
    by_figure = {row["figure"]: row for row in found.tested.adv_range}
    sides = ("at_half_adv", "as_estimated", "at_twice_adv")
    statuses = [by_figure["status"][side] for side in sides]
    rows = [[Cell("Status"), *(Cell(status, "share", status=status) for status in statuses)]]
    rows += [
        [Cell(label), *(Cell(by_figure[figure][side], figure) for side in sides)]
        for figure, label in _AT_WORST.items()
        if figure in by_figure
    ]
    title = "ADV is an estimate: at half and at twice"
    return Section(title, ("At worst", "Half", "Estimate", "Twice"), rows)
