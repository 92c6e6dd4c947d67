"""Each case's cash ladder, and the tools that would avoid a shortfall."""

from collections.abc import Sequence

from liquidity.analyses import Findings, first_short_day, lowest_cash, tool_reasons
from liquidity.errors import list_names
from liquidity.fund import CashLadder, ToolLevel, binding_levels
from liquidity.reports.content import Cell, Section, unless_green


def _tightest(ladders: Sequence[CashLadder], most: int) -> list[CashLadder]:
    """The `most` ladders with least cash, in their original order."""
    kept = {each.scenario for each in sorted(ladders, key=lowest_cash)[:most]}
    return [each for each in ladders if each.scenario in kept]


def ladders(every: Sequence[CashLadder], most: int) -> Section:
    shown, rows = _tightest(every, most), []
    for ladder in shown:
        day = first_short_day(ladder)
        status = unless_green(ladder.status) if day else None
        rows.append(
            [
                Cell(ladder.scenario, span=2),
                Cell(ladder.margin, "margin"),
                Cell(ladder.greatest_shortfall or "none", "greatest_shortfall", status=status),
                Cell(day or None, "day", status=status),
                Cell(lowest_cash(ladder), "balance"),
                Cell(ladder.redemption, "redemption"),
            ]
        )
    title = "The cash ladder in each case, to the last payment"
    if len(shown) < len(every):
        title = f"The cash ladder in the {most} cases of {len(every):,} with least cash"
    headings = "Case", "Margin calls", "Shortfall", "Short on day", "Lowest cash", "Redemption"
    harmless = [each.scenario for each in shown if not each.is_adverse]
    remark = f"These are no worse for cash than the base case: {list_names(harmless)}."
    return Section(title, headings, rows, [remark] if harmless else [])


def tools(found: Findings, most: int) -> Section:
    """A row for each case that needs one, and the reason wherever one is not enough."""
    title = "What would avoid a shortfall: any one of these tools"
    short = [
        ladder
        for ladder in found.ladders
        if any(tool.outcome != "not needed" for tool in found.calibrations[ladder.scenario].tools)
    ]
    if not short:
        line = "No case needs a gate, a credit line or a cash buffer."
        return Section("What would avoid a shortfall", lines=[line])
    every = [found.calibrations[ladder.scenario] for ladder in short]
    names = {ladder.scenario for ladder in _tightest(short, most)}
    names |= {tool.scenario for tool in binding_levels(every)}
    shown = [each for each in every if each.tools[0].scenario in names]
    if len(shown) < len(every):
        title += f", in {len(shown)} cases of {len(every):,}"
    rows = [[Cell(each.tools[0].scenario, span=2), *map(_level, each.tools)] for each in shown]
    headings = "Case", "Gate", "Credit line", "Cash buffer"
    reasons = tool_reasons((tool for each in shown for tool in each.tools), short)
    return Section(title, headings, rows, reasons)


def _level(tool: ToolLevel) -> Cell:
    is_failing = tool.outcome == "not enough"
    return Cell(tool.level or tool.outcome, tool.tool, status="red" if is_failing else None)
