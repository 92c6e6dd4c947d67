"""A fund's worst outflows, and their 99th percentile, from its own history."""

from attrs import asdict

from liquidity import inputs
from liquidity.analyses.declaration import Argument, analysis
from liquidity.analyses.presentation import Presentation
from liquidity.evidence import WINDOWS, FlowHistory, PastOutflows
from liquidity.inputs import Case, Identity, Setting, Source
from liquidity.tables import Result

_FLOWS = Setting(
    "flows_table",
    "a table of date and shares outstanding; or of date, net assets and net flow (currency); or a "
    "filing",
)
_COLUMNS = (
    *("days", "worst", "worst_from", "percentile_99"),
    *("window_count", "tested_count", "passed_share"),
)
_SPANS = {1: "day", 5: "week", 21: "month"}
_TOO_OFTEN = 0.02  # twice what a 99th percentile allows


@analysis(
    help="a fund's worst and 99th-percentile outflows, from its own history, with a backtest",
    uses=(inputs.SPELLING, "date_order"),
    reads_book=False,
    arguments=[Argument(_FLOWS, "table", is_required=True, is_operand=True)],
    tables={"results": _COLUMNS},
    totals=("first_date", "last_date", "date_count"),
    presentation=Presentation[FlowHistory | None](lambda result: list(result.tables["findings"])),
)
def flows(case: Case, flows_table: Source) -> Result[FlowHistory | None]:
    read = inputs.flows_in(flows_table, case.settings)
    if history := read.history:
        found = [history.outflows(days) for days in WINDOWS]
        ends = [str(history.dates[0]), str(history.dates[-1]), len(history.dates)]
    else:
        found = [
            PastOutflows(days=n, worst=read.worst_month if n == WINDOWS[-1] else None)
            for n in WINDOWS
        ]
        ends = [None] * 3
    rows = [
        asdict(each) | {"worst_from": each.worst_from and str(each.worst_from)} for each in found
    ]
    name = read.fund_name
    return Result(
        tables={"results": rows, "findings": _findings(found)},
        totals=dict(zip(("first_date", "last_date", "date_count"), ends, strict=True)),
        notes=read.notes,
        identity=Identity(name=name, is_named=True) if name else None,
        basis=history,
    )


def _findings(found: list[PastOutflows]) -> list[str]:
    """Sentences on a week's outflows, or on another span's if a week's are not known."""
    known = [each for each in (found[1], found[2], found[0]) if each.worst is not None]
    if not known:
        return ["Its rows are too far apart to show even a month's outflow."]
    first, span = known[0], _SPANS[known[0].days]
    if (first.worst or 0) <= 0:
        return [f"The fund has had no {span} of outflows, so its history cannot set a redemption."]
    when = f", from {first.worst_from}" if first.worst_from else ""
    lines = [f"In its worst {span}{when}, the fund lost {first.worst:.2%} of its shares."]
    if first.percentile_99 is None:
        return [*lines, "There is too little history for a 99th percentile."]
    lines.append(f"One {span} in a hundred lost more than {max(first.percentile_99, 0):.2%}.")
    if first.passed_share is None:
        return [*lines, "There is too little history to backtest that percentile."]
    verdict = " So the past has understated what followed." * (first.passed_share > _TOO_OFTEN)
    tested = (
        f"The percentile of the past was passed in {first.passed_share:.1%} of the next "
        f"{first.tested_count:,} {span}s, where 1% is expected.{verdict}"
    )
    return [*lines, tested]
