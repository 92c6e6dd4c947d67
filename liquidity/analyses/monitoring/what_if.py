"""What some trades would do to a fund's verdict, before they are made."""

from attrs import asdict

from liquidity import fund as tests
from liquidity import inputs
from liquidity.analyses.choices import FOR_A_VERDICT
from liquidity.analyses.declaration import Argument, analysis, switch_argument
from liquidity.analyses.monitoring.measures import (
    has_moved,
    headline_through,
    measure_name,
    most_telling,
    movement,
    rows_as_text,
)
from liquidity.analyses.presentation import Presentation, Shown
from liquidity.analyses.status import main_finding, unit_of_measure
from liquidity.analyses.verdict import OF_EVERY_TEST
from liquidity.analyses.wording import amount, case_name, trading_days
from liquidity.fund import (
    FUNDINGS,
    HEADLINE_FIGURES,
    STATUSES,
    Examination,
    Funding,
    Standing,
    WhatIf,
)
from liquidity.inputs import Case, Proposal, Setting, Source
from liquidity.tables import Record, Result, in_columns, pick

_TRADES = Setting(
    "trades",
    "a table of id and face, in the fund's currency and negative for a sale; with terms or market "
    "data for any new bond",
)
_FUNDED_BY = Setting(
    "funded_by",
    "what pays, as text: cash, or pro-rata from the other holdings",
    default="cash",
    choices=FUNDINGS,
)
_FIGURE_COLUMNS = (
    *("measure", "scenario", "before", "after", "change", "amber", "red", "unit"),
    *("status_before", "status_after"),
)
_TRADE_COLUMNS = (
    *("name", "face", "market_value", "direct_cost", "days", "selling_days"),
    *("face_before", "face_after", "id"),
)
_BOUNDS = {
    "holding": "the whole holding",
    "funding": "all that can be paid for",
    "net_assets": "as much as the fund is worth",
}
_FIGURES_EXPLAINED = 2
_SLOW_TO_FIND = ("largest_orderly_redemption",)  # and so shown only where it has a limit


def _layout(result: Result, rows: list[Record]) -> Shown:
    moved = [row for row in rows if has_moved(row)] or rows
    moved = in_columns(moved, ("measure", "before", "after", "amber", "red", "status_after"))
    tables = [rows_as_text(rows), result.table("trades")]
    return Shown(result, tables, is_folded=True, digest=rows_as_text(moved))


@analysis(
    help="what some trades would do to a fund's status, and the largest that keeps it",
    uses=OF_EVERY_TEST,
    defaults=FOR_A_VERDICT,
    has_scenarios=True,
    has_limits=True,
    arguments=[
        Argument(_TRADES, "table", is_required=True, is_operand=True),
        Argument(_FUNDED_BY),
        switch_argument("allow_shorts", "let a sale be of more face than is held"),
        switch_argument(
            "allow_borrowing", "let the trades spend more cash (currency) than there is"
        ),
    ],
    tables={"figures": _FIGURE_COLUMNS, "trades": _TRADE_COLUMNS},
    totals=(
        *("status_before", "status_after", "largest_face", "largest_face_bound"),
        *("direct_cost", "max_days", "cash_before", "cash_after", "funding_value"),
    ),
    presentation=Presentation(
        lambda result: list(result.tables["findings"]), _layout, "status_before status_after"
    ),
)
def what_if(
    case: Case,
    trades: Source,
    funded_by: tests.FundedBy = "cash",
    allow_shorts: bool = False,
    allow_borrowing: bool = False,
) -> Result:
    proposal = inputs.proposal_of(case, trades)
    funding = Funding(
        funded_by=funded_by, allow_shorts=allow_shorts, allow_borrowing=allow_borrowing
    )
    tester = tests.PreTrade(
        proposal.fund,
        case.scenarios,
        case.terms_with_limits,
        case.optimizer,
        strategy=case.strategy,
        liabilities=case.liabilities,
    )
    before, (found, after) = (
        tests.examination_before(tester),
        tests.tried(tester, proposal.trades, funding),
    )
    largest = None
    if len(proposal.trades) == 1:
        ((name, face),) = proposal.trades.items()
        largest = tests.largest_trade(tester, name, face, funding)
    figures = _figure_rows(before, after)
    totals = {
        "status_before": found.before.status,
        "status_after": found.after.status,
        "largest_face": largest and largest.face,
        "largest_face_bound": largest and largest.bound,
        "cash_before": found.before.cash,
        "cash_after": found.after.cash,
    } | pick(found, ("direct_cost", "max_days", "funding_value"))
    rows = [asdict(trade) | {"name": proposal.names[trade.id]} for trade in found.trades]
    levels = {check.measure: check.limit for check in found.after.limits}
    findings = [
        _on_the_status(found, proposal, after),
        *([_on_the_largest(found, largest)] if largest else []),
        _on_the_cost(found),
        *(
            f"{movement(row, is_done=False)}."
            for row in most_telling(figures, levels, _FIGURES_EXPLAINED)
        ),
    ]
    return Result(
        tables={
            "figures": figures,
            "trades": in_columns(rows, _TRADE_COLUMNS),
            "findings": findings,
        },
        totals=totals,
        objects={"before": _as_record(found.before), "after": _as_record(found.after)},
        notes=[
            *proposal.notes,
            *before.notes,
            *before.scenario_notes,
            *before.cases[0].notes,
            *case.scenarios.notes,
        ],
        settings={"redemption": before.cases[0].redemption},
    )


def _as_record(standing: Standing) -> Record:
    figures = pick(standing, ("cash", *HEADLINE_FIGURES))
    return {"status": standing.status, "reasons": list(standing.reasons)} | figures


def _figure_rows(before: Examination, after: Examination) -> list[Record]:
    old, new = ({c.measure: c for c in each.assessment.limits} for each in (before, after))
    rows = []
    for measure in (m for m in after.measures if m in new or m not in _SLOW_TO_FIND):
        levels = [before.figures(measure), after.figures(measure)]
        (_, scenario), (first, last) = headline_through(
            measure, levels, before.assessment, after.assessment
        )
        rows.append(
            {"measure": measure, "scenario": scenario, "before": first, "after": last}
            | {"change": None if first is None or last is None else last - first}
            | pick(new.get(measure), ("amber", "red"))
            | {"unit": unit_of_measure(measure)}
            | {"status_before": old[measure].status if measure in old else None}
            | {"status_after": new[measure].status if measure in new else None}
        )
    return rows


def _on_the_status(found: WhatIf, proposal: Proposal, after: Examination) -> str:
    trade, *others = found.trades
    verb = "Buying" if trade.face > 0 else "Selling"
    subject = f"{verb} {amount(abs(trade.face))} of {proposal.names[trade.id]}"
    if trade.id in proposal.swaps:  # "Buy" is ambiguous for a swap.
        is_more = abs(trade.face_after) > abs(trade.face_before)
        verb, link = ("Adding", "to") if is_more else ("Taking", "off")
        subject = f"{verb} {amount(abs(trade.face))} {link} {proposal.names[trade.id]}"
    subject = f"These {len(found.trades):,} trades" if others else subject
    first, last = found.before.status, found.after.status
    if first == last:
        said = f"{subject} would leave the fund {last}."
    else:
        verb = "turn" if STATUSES.index(last) > STATUSES.index(first) else "bring"
        said = f"{subject} would {verb} the fund from {first} to {last}."
    return " ".join(filter(None, [said, main_finding(after.assessment)]))


def _on_the_largest(found: WhatIf, largest: tests.LargestTrade) -> str:
    status, most = found.before.status, amount(abs(largest.face))
    keeps = "makes no breach worse" if status == "red" else f"keeps it {status} or better"
    keeps = "keeps it green" if status == "green" else keeps
    if largest.bound != "status":
        return f"Up to {most}, which is {_BOUNDS[largest.bound]}, {keeps}."
    none = "Any size makes a breach worse." if status == "red" else f"No size {keeps}."
    said = f"The most that {keeps} is {most}." if largest.face else none
    if found.after.status != status or status == "red" or not largest.past_it:
        return said  # The reason has been given.
    past = largest.past_it.assessment
    limit, where = measure_name(past.reasons[0]), case_name(past.worst[past.reasons[0]][0])
    return f"{said} Past that it is {past.status} in {where} ({limit.lower()})."


def _on_the_cost(found: WhatIf) -> str:
    subject = "The trades cost" if found.trades[1:] else "The trade costs"
    line = f"{subject} {amount(found.direct_cost)}, over {trading_days(found.max_days)}"
    if value := found.funding_value:
        others = f"{amount(abs(value))} of the other holdings"
        return f"{line}, with {'a sale' if value > 0 else 'a purchase'} of {others}."
    return f"{line}. Cash goes from {amount(found.before.cash)} to {amount(found.after.cash)}."
