"""The level at which each tool just avoids a shortfall, and the swing that meets the costs."""

import math
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from functools import partial
from typing import Literal, TypeAlias, get_args

from attrs import evolve, field, frozen

from liquidity.errors import Note, ranked
from liquidity.frames import NamedColumns, ResultTuple, Tabular, as_results, table_of
from liquidity.fund.fund import Fund
from liquidity.fund.liabilities.flows import Flows
from liquidity.fund.liabilities.ladder import Stressed, stressed_in
from liquidity.fund.liabilities.liabilities import Liabilities, capped
from liquidity.fund.limits import Judged, LimitCheck
from liquidity.fund.scenario import Scenario
from liquidity.fund.terms import Terms, policy_of
from liquidity.fund.under_redemption import slice_cost
from liquidity.liquidation import Optimizer
from liquidity.quantities import REDEMPTION, listed_or

Tool: TypeAlias = Literal["gate", "credit_line", "cash_buffer"]
Outcome: TypeAlias = Literal["avoids it", "not needed", "not enough", "not known"]

SWING_SIZES = (0.01, 0.05, 0.1, 0.2, 0.3)
USUAL_GATES = (0.05, 0.1, 0.2)  # the gates that prospectuses commonly use
_DEFAULT_TERMS, _DEFAULT_LIABILITIES, _DEFAULT_OPTIMIZER = Terms(), Liabilities(), Optimizer()
_GATE_STEPS = 10_000  # so that a gate is in whole basis points
_AMOUNT_DIGITS = 5  # An amount is searched for in steps of about 10^-5 of net assets.


@frozen(kw_only=True)
class ToolLevel(Tabular):
    """One tool in one scenario, with the others as they are given, and the forward test.

    A gate is a share of net assets. The other levels, and the shortfalls, are in currency. Each
    test runs past the horizon until the last order is paid, so that to delay a shortfall is not to
    avoid it. A gate that takes over a year to pay them is not enough.

    Attributes:
        scenario, tool: Their names.
        outcome: "avoids it"; "not needed", with no shortfall; "not enough" at any level; or
            "not known", where a gate that is given leaves orders unpaid after a year.
        level: The widest gate, or the least amount, with no shortfall.
        shortfall_at_level: The peak there, which is 0.
        fails_at: One step milder. For a tool that is not enough, the strongest level that fails.
        shortfall_failing, day_failing: The peak shortfall there, and the first day of it.
        unpaid: At `level`, what is still to be paid after the horizon.
        days_to_clear: At `level`, the last day on which orders are dealt.
    """

    scenario: str
    tool: Tool
    outcome: Outcome
    level: float | None = None
    shortfall_at_level: float | None = None
    fails_at: float | None = None
    shortfall_failing: float | None = None
    day_failing: int | None = None
    unpaid: float | None = None
    days_to_clear: int | None = None


@frozen(kw_only=True)
class GateTest(Tabular):
    """One of the gates that prospectuses use, in one scenario, with the other tools as given.

    Attributes:
        scenario, gate: Its name, and the share of net assets that is dealt in a day.
        outcome: "avoids it", "not needed" or "not enough", as in `ToolLevel`.
        greatest_shortfall: In currency, until the last order is paid.
        days_to_clear: The last day on which orders are dealt; None if that is over a year away.
    """

    scenario: str
    gate: float
    outcome: Outcome
    greatest_shortfall: float
    days_to_clear: int | None


@frozen(kw_only=True)
class SwingFactor(Tabular):
    """The swing for one redemption in one scenario.

    The pro-rata slice is traded evenly over the horizon.

    Attributes:
        scenario, redemption: Its name, and the share of net assets.
        cost_factor_bp: The slice's direct and explicit costs, in basis points of the redemption.
        swing_factor_bp: The same, within any cap.
        unswung_dilution_bp, dilution_bp: The cost to those who stay, without that swing and with
            it, in basis points of their net assets. None if no one stays.
        floor_factor_bp, added_factor_bp: `cost_factor_bp` with half the spread as a floor under
            the impact, and with it added. Only the second rises with every size.
    """

    scenario: str
    redemption: float
    cost_factor_bp: float
    swing_factor_bp: float
    unswung_dilution_bp: float | None
    dilution_bp: float | None
    floor_factor_bp: float | None = None
    added_factor_bp: float | None = None


@frozen(kw_only=True, repr=False)
class Calibration(Tabular, Judged):
    """The level of each tool, and a swing factor for each redemption.

    Attributes:
        gate, credit_line, cash_buffer: Each one's level; None if it is not needed, or not enough.
        tools: Which of those it is, and the forward tests.
        gates: The test of each usual gate.
        limits: The cash ladder's, with the tools as given. `status` and `reasons` sum them up.
    """

    gate: float | None
    credit_line: float | None
    cash_buffer: float | None
    tools: ResultTuple[ToolLevel] = field(converter=as_results)
    swing_factors: ResultTuple[SwingFactor] = field(converter=as_results)
    notes: tuple[str, ...] = field(converter=ranked)
    gates: ResultTuple[GateTest] = field(default=(), converter=as_results)
    limits: ResultTuple[LimitCheck] = field(default=(), converter=as_results)

    _HEADLINES = ("status", "gate", "credit_line", "cash_buffer", "tools", "gates", "swing_factors")

    def _table(self) -> NamedColumns:
        return table_of(self.tools)


def calibrate(
    fund: Fund,
    scenario: Scenario | None = None,
    terms: Terms = _DEFAULT_TERMS,
    liabilities: Liabilities = _DEFAULT_LIABILITIES,
    optimizer: Optimizer = _DEFAULT_OPTIMIZER,
    *,
    redemptions: Iterable[float] | None = None,
) -> Calibration:
    """The gate, credit line and cash buffer that just avoid a shortfall, and swing factors.

    `redemptions` are the sizes to give swing factors for: by default several, and the fund's own.
    """
    stressed = stressed_in(fund, [scenario], terms, liabilities, optimizer)
    found = calibrated(stressed[0], redemptions)
    return evolve(found, notes=(*stressed.notes, *found.notes))


def calibrated(stressed: Stressed, redemptions: Iterable[float] | None = None) -> Calibration:
    ladder = stressed.ladder
    usual = sorted({*SWING_SIZES, round(ladder.redemption, 12)} - {0})
    sizes = [REDEMPTION.check(size) for size in listed_or("redemptions", redemptions, usual)]
    notes: list[str] = list(ladder.notes)
    if stressed.liabilities.explicit_cost is None:
        lack = "No explicit_cost was given, so the swing factors have no explicit costs"
        remark = f"{lack}, which European rules require."
        notes.append(Note.warning(remark, code="no_explicit_cost", share=0.0))
    gate, credit, buffer = (level_of(stressed, tool) for tool in get_args(Tool))
    stops_at_the_need = not policy_of(stressed.terms).keeps_to_dates
    if stops_at_the_need and gate.level and (gate.day_failing or 0) > stressed.terms.horizon:
        remark = (
            "A gate is set by a shortfall past the horizon. Sales stop at the need, so one that is "
            "slow to trade or settle can force a tight gate."
        )
        notes.append(Note.warning(remark, code="gate_set_by_slow_sale"))
    return Calibration(
        gate=gate.level,
        credit_line=credit.level,
        cash_buffer=buffer.level,
        tools=(gate, credit, buffer),
        gates=tuple(_gate_test(stressed, usual_gate, gate) for usual_gate in USUAL_GATES),
        swing_factors=tuple(_swing_factor(stressed, size) for size in sizes if ladder.net_assets),
        limits=ladder.limits,
        notes=tuple(notes),
    )


def _gate_test(stressed: Stressed, gate: float, widest: ToolLevel) -> GateTest:
    flows = stressed.flows(gate=gate if gate < stressed.orders.share else None)
    outcome: Outcome = "not needed" if widest.outcome == "not needed" else "avoids it"
    is_enough = not flows.peak_shortfall() and (
        outcome == "not needed" or flows.dealing.is_paid_in_full
    )
    return GateTest(
        scenario=stressed.scenario.name,
        gate=gate,
        outcome=outcome if is_enough else "not enough",
        greatest_shortfall=flows.peak_shortfall(),
        days_to_clear=flows.dealing.days_to_clear,
    )


def binding_levels(found: Sequence[Calibration]) -> list[ToolLevel]:
    """For each tool, its level in the scenario that needs the most of it."""

    def demand(each: ToolLevel) -> tuple[int, float]:
        strength = (each.level or 0) * (-1 if each.tool == "gate" else 1)
        return ("not needed", "avoids it", "not known", "not enough").index(each.outcome), strength

    return [max(levels, key=demand) for levels in zip(*(each.tools for each in found), strict=True)]


def level_of(stressed: Stressed, tool: Tool) -> ToolLevel:
    """Search for the mildest level of one tool that avoids a shortfall.

    Levels are round numbers, so that one which is typed back in gives the same answer.
    """
    name, net_assets = stressed.scenario.name, stressed.raising.assets.net_assets

    def flows(level: float | None) -> Flows:
        return stressed.flows(**{str(tool): level})

    def shortfall(level: float | None) -> float:
        return flows(level).peak_shortfall()

    no_tool = flows(None)
    if not (without := no_tool.peak_shortfall()):
        outcome: Outcome = "not needed" if no_tool.dealing.is_paid_in_full else "not known"
        return ToolLevel(scenario=name, tool=tool, outcome=outcome)
    most = 2 * without if tool == "credit_line" else stressed.raising.most_buffer
    power = math.floor(math.log10(net_assets or without)) - _AMOUNT_DIGITS
    count = _GATE_STEPS - 1 if tool == "gate" else int(most / 10**power) + (tool == "credit_line")

    def level_at(step: int) -> float:
        """The level at a step of the search. Step 0 is no tool, and later steps are stronger."""
        return (_GATE_STEPS - step) / _GATE_STEPS if tool == "gate" else float(f"{step}e{power}")

    step = count + 1
    if not shortfall(level_at(count)):
        step = bisect_left(range(count), True, key=lambda step: not shortfall(level_at(step)))
    failing = flows(fails_at := level_at(step - 1))
    found = ToolLevel(
        scenario=name,
        tool=tool,
        outcome="not enough",
        fails_at=fails_at,
        shortfall_failing=failing.peak_shortfall(),
        day_failing=failing.first_shortfall_day,
    )
    if step > count:
        return found
    holding = flows(level := level_at(step))
    if tool == "gate" and not holding.dealing.is_paid_in_full:
        return found
    return evolve(
        found,
        outcome="avoids it",
        level=level,
        shortfall_at_level=holding.peak_shortfall(),
        unpaid=holding.unpaid,
        days_to_clear=holding.dealing.days_to_clear,
    )


def _swing_factor(stressed: Stressed, redemption: float) -> SwingFactor:
    cost_by = partial(
        slice_cost, stressed.raising, redemption, stressed.liabilities.explicit_cost or 0.0
    )
    cost = cost_by(None)
    swing = capped(cost, stressed.liabilities)
    leaving = redemption / (1 - redemption) if redemption < 1 else None  # leavers over stayers
    return SwingFactor(
        scenario=stressed.scenario.name,
        redemption=redemption,
        cost_factor_bp=1e4 * cost,
        swing_factor_bp=1e4 * swing,
        unswung_dilution_bp=None if leaving is None else 1e4 * cost * leaving,
        dilution_bp=None if leaving is None else 1e4 * (cost - swing) * leaving,
        floor_factor_bp=1e4 * cost_by("floor"),
        added_factor_bp=1e4 * cost_by("added"),
    )
