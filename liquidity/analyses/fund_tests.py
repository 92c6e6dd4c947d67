"""A fund's stress test, its reverse tests and its buckets."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import repeat

from attrs import asdict, evolve

from liquidity import fund as tests
from liquidity import inputs
from liquidity.analyses.choices import (
    AT_CAPACITY,
    OF_LIMITS,
    SCENARIO,
    counted_liabilities,
    idle_without_dates,
    redeeming_under,
    under_scenario,
)
from liquidity.analyses.declaration import analysis, totals_named
from liquidity.analyses.plans import POSITION_COLUMNS, TOTALS, positions_of
from liquidity.analyses.presentation import Presentation, Shown, every_table_folded
from liquidity.analyses.redemptions import BALANCE, OF_THE_SALE
from liquidity.analyses.status import (
    LIMIT_COLUMNS,
    STATUS,
    Judgement,
    harmless_notes,
    limit_row,
    limit_rows,
    limits_as_text,
    status_of,
    unjudged_notes,
)
from liquidity.analyses.wording import case_name, cost_in_bp, finding
from liquidity.arrays import Floats
from liquidity.errors import each_once
from liquidity.fund import Assessment, CaseVerdict, Fund, ReverseTests, ScenarioResult, Terms
from liquidity.inputs import Case
from liquidity.liquidation import Plan
from liquidity.progress import Progress
from liquidity.tables import Record, Result, RowsOnDemand, pick

_OF_PLAN = (*TOTALS, "gross_value")
_OF_SCENARIO = (
    *("cost_change", "base_plan_cost", "valuation_loss", "net_assets"),
    *("redemption", "coverage", "days_to_meet", "largest_redemption"),
    *("days_at_capacity", "illiquid_share", "earliest_deadline"),
)
_OF_VERDICT = ("is_adverse", "weight_shift", *OF_THE_SALE)
# Columns are released in their order, so a range's own stand between these two groups.
FIGURE_COLUMNS = ("scenario", "limits_broken", *_OF_PLAN, *_OF_SCENARIO, "drivers")
VERDICT_COLUMNS = (*STATUS, *_OF_VERDICT)
STRESS_COLUMNS = (*FIGURE_COLUMNS, *VERDICT_COLUMNS)
STRESS_IN_BRIEF = (
    "scenario status valuation_loss cost_bp coverage weight_shift illiquid_share reasons"
)
_OF_REVERSE_TEST = (
    *("varied", "measure", "limit", "outcome"),
    *("holds_at", "value_holding", "breaks_at", "value_broken"),
)
_CLASSES = (
    *("id", "face", "bucket", "market_value"),
    *("selling_days", "daily_capacity", "capacity_binding"),
)
_PROFILE = ("bucket", "share", "position_count", "long_value", "short_value", "net_assets_share")
_OF_RULE = ("rule", "illiquid_share", "is_limit_broken")
_OF_UNCLASSIFIED = ("verdict", "unclassified_share")

_fund_test = partial(analysis, has_scenarios=True)
_with_limits = partial(
    _fund_test,
    uses=(*OF_LIMITS, inputs.PAYING, "repo"),
    idle=lambda case: {*idle_without_dates(case)} - {"settlement_lag"},  # The buckets use it.
    accepts=(inputs.MODEL, inputs.TERMS),
    has_limits=True,
)


def stress_headlines(rows: Sequence[Record], status: str) -> Record:
    """The base case's headline figures, and then the worst of each. None is the worst."""

    def worst(name: str, choose: Callable[[list[float]], float]) -> float | None:
        values = [row[name] for row in rows if name in row]
        return None if None in values else choose(values)

    names = ("total_cost", "cost_bp", "coverage", "largest_redemption", "illiquid_share")
    return {name: rows[0][name] for name in names} | {
        "worst_cost_bp": worst("cost_bp", max),
        "least_coverage": worst("coverage", min),
        "least_largest_redemption": worst("largest_redemption", min),
        "most_illiquid_share": worst("illiquid_share", max),
        "status": status,
    }


def _stress_headlines_alone(case: Case, **_: object) -> Record:
    regime = evolve(case.regime(), liabilities=counted_liabilities(case))
    cases, _notes = tests.cases_of(case.fund, regime)
    return stress_headlines(tests.headline_figures(cases), Assessment.of(cases).status)


def _stress_answer(result: Result[Judgement]) -> list[str]:
    lines = result.basis.lines(result)
    if solved := [row for row in result.tables["results"] if row["cost_bp"] is not None]:
        ends = solved[0], max(solved, key=lambda row: row["cost_bp"])
        costs = each_once(f"{cost_in_bp(row)}, in {case_name(row['scenario'])}" for row in ends)
        lines.append(f"The unwind costs {'; and at worst '.join(costs)}.")
    return lines


def with_limits_layout(result: Result, rows: list[Record]) -> Shown:
    return Shown(result, [rows, limits_as_text(result.table("limits"))], is_folded=True)


@_with_limits(
    help="the unwind and the limits in the base case and in each scenario",
    tables={"results": STRESS_COLUMNS, "limits": LIMIT_COLUMNS},
    totals=STATUS,
    by_position=(*POSITION_COLUMNS, "cost_change"),
    headlines=lambda result: stress_headlines(result.tables["results"], result.totals["status"]),
    headlines_alone=_stress_headlines_alone,
    presentation=Presentation(
        _stress_answer, with_limits_layout, "status", {"results": STRESS_IN_BRIEF}
    ),
)
def stress(case: Case, progress: Progress = None) -> Result[Judgement]:
    terms = case.terms_with_limits
    results = tests.stress(
        case.fund,
        case.scenarios,
        terms,
        case.optimizer,
        strategy=case.strategy,
        progress=progress,
        liabilities=counted_liabilities(case),
    )
    assessment = Assessment.of(results)
    notes = [*harmless_notes(assessment), *unjudged_notes(terms, assessment, "stress")]
    return Result(
        tables={"results": detailed_rows(results, assessment), "limits": limit_rows(assessment)},
        totals=status_of(assessment),
        notes=[*results.notes, *case.scenarios.notes, *notes],
        basis=Judgement(assessment, terms, results[0].redemption),
    )


def stress_rows(results: Iterable[ScenarioResult], assessment: Assessment) -> list[Record]:
    """Each has the status that the assessment gives its scenario, which may count its cash too."""
    return list(map(_stress_row, results, assessment.cases))


def _stress_row(result: ScenarioResult, verdict: CaseVerdict) -> Record:
    return (
        {"scenario": result.scenario, "limits_broken": tests.limits_broken(result)}
        | pick(result.plan, _OF_PLAN)
        | pick(result, _OF_SCENARIO)
        | {"drivers": list(result.drivers)}
        | status_of(verdict)
        | pick(result, _OF_VERDICT)
        | {"is_adverse": verdict.is_adverse}
    )


def detailed_rows(results: Sequence[ScenarioResult], assessment: Assessment) -> list[Record]:
    """A row for each scenario, which holds its limits and its positions too."""
    return [
        _stress_row(result, verdict)
        | _position_details(result)
        | {"limits": [limit_row(verdict.scenario, check) for check in verdict.limits]}
        for result, verdict in zip(results, assessment.cases, strict=False)
    ]


def _position_details(result: ScenarioResult) -> Record:
    fund, checks = result.fund, [asdict(check) for check in result.checks]
    rows = partial(
        _position_rows, result.plan, result.cost_changes, fund.portfolio.faces, set(fund.untraded)
    )
    positions = RowsOnDemand(rows, len(fund.portfolio.faces) if result.plan else 0)
    return pick(result.plan, ("strategy", "converged")) | {"checks": checks, "positions": positions}


def _position_rows(
    plan: Plan | None, cost_changes: Sequence[float] | None, faces: Floats, untraded: set[str]
) -> list[Record]:
    rows = positions_of(plan)["positions"]
    for row, change, face in zip(rows, cost_changes or repeat(None), faces.tolist(), strict=False):
        row["cost_change"] = change
        # In the plan an untraded position has no face, and would seem to be sold for nothing.
        if row["id"] in untraded:
            row |= dict.fromkeys(row) | {"id": row["id"], "face": face}
    return rows


def _reverse_headlines(result: Result) -> Record:
    first = result.tables["results"][0]
    largest = (
        {"largest_redemption": first["holds_at"] or 0.0} if first["varied"] == "redemption" else {}
    )
    return largest | {"status": result.totals["status"]}


def _reverse_answer(result: Result[Judgement]) -> list[str]:
    rows = result.tables["results"]
    shown = [*rows[:1], *(row for row in rows[1:] if row["outcome"] != "never breaks")]
    return [*each_once(row["finding"] for row in shown), result.basis.lines(result)[0]]


def _reverse_layout(result: Result, rows: list[Record]) -> Shown:
    findings = [{"finding": finding} for finding in each_once(row["finding"] for row in rows)]
    searches = [row | {"finding": None} for row in rows]
    return Shown(result, [searches, findings, limits_as_text(result.table("limits"))])


@_with_limits(
    help="the largest redemption, and the stress that breaks each limit",
    arguments=[SCENARIO],
    tables={"results": (*_OF_REVERSE_TEST, "finding"), "limits": LIMIT_COLUMNS},
    totals=("scenario", *STATUS, "largest_orderly_redemption"),
    headlines=_reverse_headlines,
    presentation=Presentation(
        _reverse_answer,
        _reverse_layout,
        brief_tables={"results": "varied measure outcome holds_at breaks_at"},
    ),
)
def reverse(
    case: Case, scenario: str | None = None, progress: Progress = None
) -> Result[Judgement]:
    name, fund, terms, notes = redeeming_under(case, scenario)
    found = tests.reverse(
        fund,
        terms,
        case.optimizer,
        strategy=case.strategy,
        progress=progress,
        liabilities=counted_liabilities(case),
    )
    assessment = Assessment.of_one(name, found.limits)
    return Result(
        tables={"results": reverse_rows(found, terms, fund), "limits": limit_rows(assessment)},
        totals={"scenario": name} | status_of(found) | pick(found, ["largest_orderly_redemption"]),
        notes=[*notes, *found.notes, *unjudged_notes(terms, assessment, "reverse")],
        basis=Judgement(assessment, terms, found.redemption),
    )


def reverse_rows(found: ReverseTests, terms: Terms, fund: Fund) -> list[Record]:
    return [
        pick(test, _OF_REVERSE_TEST)
        | {"finding": finding(test, terms, fund, found.redemption or 0)}
        for test in found
    ]


def _classify_answer(result: Result) -> list[str]:
    totals, first = result.totals, result.tables["profile"][0]
    if totals["verdict"] is None:
        return [f"{first['share']:.2%} of the portfolio is in the bucket {first['bucket']}."]
    said = {
        "holds": "holds",
        "broken": "is broken",
        "not known": "may be broken by what is left out",
    }
    share = f"Illiquid assets are {totals['illiquid_share']:.2%} of net assets"
    return [f"{share}, and the SEC's limit of 15% {said[totals['verdict']]}."]


@_fund_test(
    help="each position's regulatory bucket",
    uses=(*AT_CAPACITY, inputs.CLASSIFYING, "policy", inputs.WIDE_SPREAD),
    accepts=(inputs.MODEL, inputs.STRATEGY, inputs.CORRELATION_INPUT, inputs.CLASSIFYING),
    idle=lambda case: (
        ("trade_size", "settlement_lag") if case.terms.rule == "aifmd" else ("day_count",)
    ),
    arguments=[SCENARIO],
    tables={"positions": _CLASSES, "profile": _PROFILE},
    totals=("scenario", *_OF_RULE, *BALANCE, *_OF_UNCLASSIFIED),
    headlines=lambda result: (
        totals_named("illiquid_share", "verdict")(result)
        | {"first_bucket_share": result.tables["profile"][0]["share"]}
    ),
    presentation=Presentation(
        _classify_answer,
        every_table_folded,
        "rule illiquid_share verdict net_assets",
        {"profile": "", "positions": ""},
    ),
)
def classify(case: Case, scenario: str | None = None) -> Result:
    name, fund, terms, notes = under_scenario(case, scenario, case.terms)
    classed = tests.classify(fund, terms, case.optimizer)
    return Result(
        tables={
            "positions": [pick(position, _CLASSES) for position in classed.positions],
            "profile": [pick(bucket, _PROFILE) for bucket in classed.profile],
        },
        totals={"scenario": name}
        | pick(classed, _OF_RULE)
        | pick(fund.balance, BALANCE)
        | pick(classed, _OF_UNCLASSIFIED),
        notes=[*notes, *classed.notes],
    )
