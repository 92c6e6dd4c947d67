"""The gate, credit line, cash buffer and swing that a fund would need."""

from collections.abc import Iterable, Sequence

from attrs import fields_dict

from liquidity import fund as tests
from liquidity import quantities
from liquidity.analyses.declaration import analysis, list_argument, totals_named
from liquidity.analyses.liabilities import (
    BESIDE_LADDERS,
    OF_LADDERS,
    ONE_OR_ALL,
    Ladders,
    idle_without_hurry,
    judged_ladders,
    stressed_cases,
)
from liquidity.analyses.presentation import Presentation, Shown
from liquidity.analyses.status import LIMIT_COLUMNS, STATUS, limit_rows, limits_as_text, status_of
from liquidity.analyses.wording import amount, case_name, percent
from liquidity.errors import Note, Use, each_once, list_names, phrase
from liquidity.fund import Calibration, CashLadder, GateTest, Stressed, SwingFactor, ToolLevel
from liquidity.inputs import Case
from liquidity.labels import key_in_words
from liquidity.progress import Progress, reporting
from liquidity.tables import Record, Result, pick_each

_TABLES = {
    name: tuple(fields_dict(kind))
    for name, kind in (("tools", ToolLevel), ("swing_factors", SwingFactor), ("gates", GateTest))
}
_TOOLS = ("gate", "credit_line", "cash_buffer")
_TIGHTEST_GATE = 1e-4  # of net assets: the last that the search tries


def calibration_tables(found: Sequence[Calibration]) -> dict[str, list[Record]]:
    return {
        name: pick_each((row for each in found for row in getattr(each, name)), columns)
        for name, columns in _TABLES.items()
    }


def usual_gates_finding(gates: Sequence[Record]) -> list[str]:
    """Which of the gates that prospectuses use would do in every case, if any is needed."""
    if all(row["outcome"] == "not needed" for row in gates):
        return []
    by_level = {
        level: [row for row in gates if row["gate"] == level] for level in tests.USUAL_GATES
    }
    usual = ", ".join(map(percent, by_level))
    enough = [
        f"{percent(level)}, which clears the queue by day {max(days):,}"
        for level, rows in by_level.items()
        if all(row["outcome"] != "not enough" for row in rows)
        if None not in (days := [row["days_to_clear"] for row in rows])
    ]
    if not enough:
        return [f"None of the usual gates ({usual}) is enough."]
    return [f"Of the usual gates ({usual}), these would do: {'; '.join(enough)}."]


def _why_not_enough(tool: ToolLevel, ladder: CashLadder) -> str | None:
    """Why a tool cannot avoid the shortfall; None if it can, or if there is no shortfall."""
    if tool.outcome == "not known":
        return "the fund's own gate leaves orders unpaid after a year"
    if tool.outcome != "not enough":
        return None
    if tool.tool == "credit_line":
        return "cash runs short even with a line of twice the shortfall"
    if tool.tool == "cash_buffer":
        return "cash runs short even if every saleable bond is sold beforehand"
    if (tool.fails_at or 0) > _TIGHTEST_GATE:
        return "one that is tight enough would take over a year to pay the investors"
    if ladder.margin > 0:
        return "a gate does not hold back margin calls, and cash runs short even at the tightest"
    return "cash runs short even at the tightest, before enough sales have settled"


def tool_reasons(tools: Iterable[ToolLevel], ladders: Sequence[CashLadder]) -> list[str]:
    """A sentence for each reason that a tool is not enough, with the cases where it holds."""
    by_scenario = {ladder.scenario: ladder for ladder in ladders}
    cases: dict[tuple[str, str, str], list[str]] = {}
    for tool in tools:
        if reason := _why_not_enough(tool, by_scenario[tool.scenario]):
            key = key_in_words(tool.tool), tool.outcome, reason
            cases.setdefault(key, []).append(case_name(tool.scenario))
    return [
        f"A {tool} is {outcome} in {list_names(names)}: {reason}."
        for (tool, outcome, reason), names in cases.items()
    ]


def _answer(result: Result[Ladders]) -> list[str]:
    totals, swings = result.totals, result.tables["swing_factors"]
    levels = [
        f"a {key_in_words(tool)} of {percent(level) if tool == 'gate' else amount(level)}"
        for tool in _TOOLS
        if (level := totals[tool]) is not None
    ]
    outcomes = {row["outcome"] for row in result.tables["tools"]}
    said = f"A shortfall is avoided in every case by {', or by '.join(levels)}."
    if not levels:
        said = "No tool is needed to avoid a shortfall."
        said = "No one tool is enough." if "not enough" in outcomes else said
    elif totals["gate"] is None and "not enough" in outcomes:
        said += " No gate is enough."
    if "not known" in outcomes:
        said = "" if outcomes <= {"not known", "not needed"} else f"{said} "
        said += "The gate takes over a year to pay, so what else is needed is not known."
    lines = [said, *usual_gates_finding(result.tables["gates"])]
    lines += tool_reasons((ToolLevel(**row) for row in result.tables["tools"]), result.basis.each)
    if swings:
        top = max(swings, key=lambda row: row["swing_factor_bp"])
        where = case_name(top["scenario"])
        lines.append(f"Swing factors reach {top['swing_factor_bp']:,.1f} bp, in {where}.")
    return lines


def _layout(result: Result, rows: list[Record]) -> Shown:
    tables = [rows, *map(result.table, ("gates", "swing_factors"))]
    return Shown(result, [*tables, limits_as_text(result.table("limits"))], is_folded=True)


@analysis(
    help="the gate, credit line and cash buffer that avoid a shortfall, and swing factors",
    uses=OF_LADDERS,
    accepts=BESIDE_LADDERS,
    idle=idle_without_hurry,
    arguments=[
        ONE_OR_ALL,
        list_argument(
            "redemptions",
            "shares of net assets, such as 7%, to give swing factors for; by default "
            f"{', '.join(map(percent, tests.SWING_SIZES))} and the fund's own",
            quantities.REDEMPTION,
        ),
    ],
    has_scenarios=True,
    has_limits=True,
    tables=_TABLES | {"limits": LIMIT_COLUMNS},
    totals=(*_TOOLS, *STATUS),
    headlines=totals_named(*_TOOLS, "status"),
    presentation=Presentation(
        _answer,
        _layout,
        brief_tables={
            "tools": "scenario tool outcome level fails_at day_failing days_to_clear",
            "swing_factors": "scenario redemption swing_factor_bp added_factor_bp "
            "unswung_dilution_bp",
        },
    ),
)
def calibrate(
    case: Case,
    scenario: str | None = None,
    redemptions: Sequence[float] | None = None,
    progress: Progress = None,
) -> Result[Ladders]:
    stressed = stressed_cases(case, scenario)
    found = [tests.calibrated(each, redemptions) for each in reporting(stressed, progress)]
    binding, notes = tests.binding_levels(found), [note for each in found for note in each.notes]
    ladders = judged_ladders(case, tests.ladders_of(stressed))
    assessment = ladders.judgement.assessment
    return Result(
        tables=calibration_tables(found) | {"limits": limit_rows(assessment)},
        totals={each.tool: each.level for each in binding} | status_of(assessment),
        notes=each_once([*stressed.notes, *notes, *_gate_if_balanced(binding[0], stressed)]),
        basis=ladders,
    )


def _gate_if_balanced(gate: ToolLevel, stressed: Iterable[Stressed]) -> list[str]:
    """Under another policy, a few slow bonds can force a very tight gate."""
    its = next(each for each in stressed if each.scenario.name == gate.scenario)
    if gate.outcome == "not needed" or tests.policy_of(its.terms).keeps_to_dates:
        return []
    other = tests.level_of(its.under(tests.VERDICT_POLICY), "gate")
    if other.outcome == "not enough" or (other.level or 1) <= (gate.level or 0):
        return []
    needs = f"a gate of {percent(other.level)}" if other.level else "no gate"
    remark = f"{gate.scenario} asks most of a gate, but under the balanced policy needs {needs}."
    advice = phrase(" Give {} to see it.", Use("policy", tests.VERDICT_POLICY))
    return [Note.warning(remark, advice, code="balanced_would_help")]
