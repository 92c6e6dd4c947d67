"""One trade that a trader is about to make: its best time, its cost, and the cost of haste."""

import math
from collections.abc import Sequence

from attrs import evolve

from liquidity import inputs, quantities, studies
from liquidity.analyses.adv_range import SIDES
from liquidity.analyses.declaration import Argument, analysis, list_argument
from liquidity.analyses.presentation import Presentation
from liquidity.analyses.wording import amount, trading_days
from liquidity.book import Bond, Portfolio
from liquidity.errors import InfeasibleError, InputError, Note, Use, phrase
from liquidity.fund import Capacity
from liquidity.inputs import Case, Setting, Source
from liquidity.liquidation import Optimizer
from liquidity.tables import Record, Result, pick

HASTE_DEADLINES = (0.1, 0.25, 0.5, 1.0, 2.0, 5.0)  # trading days
_TRADE = Setting(
    "trades",
    "a table of one trade: its id, and its face in the fund's currency, which is negative for a "
    "sale; with terms or market data if the bond is new",
)
_COSTS = ("days", "direct_cost", "penalty", "total_cost")


@analysis(
    help="one trade's best time and its cost, and the cost of haste",
    uses=(inputs.MODEL, inputs.CORRELATION_INPUT, inputs.CAPACITY, inputs.WIDE_SPREAD, "policy"),
    arguments=[
        Argument(_TRADE, "table", is_required=True, is_operand=True),
        list_argument(
            "deadlines",
            "deadlines, in trading days; by default six, from 0.1 to 5",
            quantities.DEADLINE,
        ),
    ],
    tables={"results": ("deadline", *_COSTS, "cost_of_haste")},
    totals=(
        *(*_COSTS, "cost_bp", "participation", "selling_days", "arrival_price"),
        *("expected_price", "adv", "bid_ask", "face_before", "face_after"),
    ),
    presentation=Presentation(lambda result: list(result.tables["findings"])),
)
def trade_cost(case: Case, trades: Source, deadlines: Sequence[float] | None = None) -> Result:
    proposal = inputs.proposal_of(case, trades)
    if len(proposal.trades) > 1:
        fault = f"the trades are in {len(proposal.trades):,} bonds"
        raise InputError(fault, "Give one. To test several together, use what-if.")
    ((name, face),) = proposal.trades.items()
    book, shown = proposal.fund.portfolio, proposal.names[name]
    place = book.ids.index(name)
    if name in proposal.fund.untraded:
        raise InputError(f"{shown} never trades, since its adv is 0", "Give it an adv.")
    bond, held = book.bonds[place], float(book.faces[place])
    plan = case.optimizer.solve(_alone(bond, face))
    ladder = studies.deadline_ladder(
        _alone(bond, face), case.optimizer, deadlines=deadlines or HASTE_DEADLINES
    )
    rows = [
        {"deadline": rung.deadline}
        | pick(rung.plan and rung.plan.positions[0], _COSTS)
        | {"cost_of_haste": rung.cost_of_haste}
        for rung in ladder
    ]
    value = abs(face) * bond.price / 100  # A derivative's is its notional, and not its mark.
    capacity = Capacity(proposal.fund, case.terms, case.optimizer.impact)
    totals = pick(plan.positions[0], (*_COSTS, "participation")) | {
        "cost_bp": 1e4 * plan.total_cost / value,
        "selling_days": capacity.days_to_trade(place, face),
        "arrival_price": bond.price,
        "expected_price": bond.price + 100 * plan.direct_cost / face,
        "adv": bond.adv,
        "bid_ask": bond.bid_ask,
        "face_before": held,
        "face_after": held + face,
    }
    is_new = place >= len(case.positions.bonds)
    subject = f"{'Buying' if face > 0 else 'Selling'} {amount(abs(face))} of {shown}"
    direct_bp = 1e4 * plan.direct_cost / value
    on_the_pace = _on_the_pace(totals, face)
    findings = [
        f"{subject}{', which is new to the fund,' * is_new} is best spread over "
        f"{trading_days(plan.max_days)}.",
        f"It costs {amount(plan.direct_cost)} to trade, or {direct_bp:,.1f} bp. "
        f"With the penalty for the risk of waiting, the total is {amount(plan.total_cost)}.",
        *_on_haste(rows),
        *on_the_pace,
        *_on_the_estimate(bond, face, case.optimizer),
    ]
    alone = "The trade is timed alone, with nothing to hedge it while it lasts."
    notes = [*proposal.notes, *ladder.notes, Note(alone, code="trade_timed_alone")]
    if on_the_pace:
        advice = phrase("To hold the trade to a pace, give {}.", Use("max_participation", "25%"))
        notes.append(Note(advice, code="past_orderly_pace"))
    return Result(tables={"results": rows, "findings": findings}, totals=totals, notes=notes)


def _alone(bond: Bond, face: float) -> Portfolio:
    """A trade as a book to unwind: a sale is a long, and a purchase is a short."""
    return Portfolio([bond], [-face])


def _on_haste(rows: Sequence[Record]) -> list[str]:
    """A sentence on the longest deadline that costs anything, if one does."""
    hurried = [row for row in rows if (row["cost_of_haste"] or 0) >= 1]
    return [
        f"To finish within {trading_days(row['deadline'])} adds {amount(row['cost_of_haste'])}."
        for row in sorted(hurried, key=lambda row: row["deadline"])[-1:]
    ]


def _on_the_pace(totals: Record, face: float) -> list[str]:
    """The model may well choose a pace that no fund's own tests would allow."""
    if (orderly := totals["selling_days"] or 0) <= max(1, math.ceil(totals["days"])):
        return []
    said = (
        f"The size is {abs(face) / totals['adv']:,.1f} times the bond's average daily volume "
        f"(ADV). At the orderly pace of the fund's tests it would take {trading_days(orderly)}."
    )
    return [said]


def _on_the_estimate(bond: Bond, face: float, optimizer: Optimizer) -> list[str]:
    if "adv" not in bond.estimated:
        return []
    said = f"The ADV of {amount(bond.adv)} is an estimate."
    try:
        half, twice = (
            optimizer.solve(_alone(evolve(bond, adv=bond.adv * multiple), face))
            for multiple in SIDES.values()
        )
    except InfeasibleError:
        return [f"{said} At half of it, the deadline could not be met."]
    return [
        f"{said} At half of it the total is {amount(half.total_cost)} over "
        f"{trading_days(half.max_days)}; at twice, {amount(twice.total_cost)} over "
        f"{trading_days(twice.max_days)}."
    ]


@analysis(help="each position's name, as a ticket takes it", tables={"positions": ("id", "name")})
def bond_names(case: Case) -> Result:
    read = case.positions
    named = zip(read.bonds, inputs.distinct_names(read, inputs.bond_keys(read)), strict=True)
    return Result(tables={"positions": [{"id": bond.id, "name": name} for bond, name in named]})
