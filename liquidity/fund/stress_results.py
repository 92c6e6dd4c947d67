"""The base case and each scenario, solved and set against the limits."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from attrs import evolve, field, frozen

from liquidity.errors import ranked
from liquidity.frames import ResultTuple, Tabular, as_results
from liquidity.fund.built_in_scenarios import built_in_for
from liquidity.fund.fund import Fund, check_fund
from liquidity.fund.liabilities.liabilities import Liabilities
from liquidity.fund.limits import DEADLINE, Judged, LimitCheck
from liquidity.fund.limits_in_force import CHECKED_MEASURES
from liquidity.fund.positions import BASE
from liquidity.fund.scenario import Scenario
from liquidity.fund.terms import Terms
from liquidity.fund.under_scenario import SAME_COST, Regime, ScenarioTest
from liquidity.liquidation import Optimizer, Plan, Strategy
from liquidity.progress import Progress, reporting

_DEFAULT_TERMS, _DEFAULT_OPTIMIZER, _DEFAULT_LIABILITIES = Terms(), Optimizer(), Liabilities()
_DRIVERS = 5
_OF_PLAN = ("total_cost", "cost_bp", "max_days")
_OF_FUND = (
    *("valuation_loss", "coverage", "largest_redemption", "illiquid_share", "net_assets"),
    *("redemption", "days_to_meet", "days_at_capacity", "cost_change", "base_plan_cost"),
    "status",
)
_OF_REDEMPTION = (
    *("coverage", "days_to_meet", "is_hurried", "participation_cap"),
    *("weight_shift", "redemption_cost_bp"),
)


@frozen(kw_only=True, repr=False)
class ScenarioResult(Tabular, Judged):
    """A fund in one scenario. Amounts are in currency; what cannot be known is None.

    Attributes:
        scenario: Its name, or "base".
        fund: In the scenario's market.
        plan: The unwind of the whole book; None if the constraints cannot hold. An untraded
            position is left out of it, with a face of 0.
        earliest_deadline: In that case, the least deadline at which they can, in trading days.
        cost_change: The plan's total cost, less the base plan's in the base case.
        base_plan_cost: The total cost, in this scenario, of keeping the base plan's times.
        valuation_loss: The fall in the positions' value; negative is a gain.
        net_assets: After that loss.
        drivers: The ids of up to five positions that add most to the change in cost. In the base
            case, those that cost most.
        cost_changes: Each position's part of `cost_change`, in the portfolio's order.
        redemption: The greater of the scenario's and the terms'.
        coverage, days_to_meet, largest_redemption: As `redeem` gives them; coverage at the horizon.
        days_at_capacity: The slowest position's whole trading days; None if one has no capacity.
        illiquid_share: As the SEC's rule gives it.
        checks: Those of the `limits` that are on coverage, on the illiquid share, or on a figure
            that has a setting of its own in the terms.
        is_hurried, participation_cap, weight_shift, redemption_cost_bp: As `redeem` gives them.
        largest_orderly_redemption: Likewise.
        is_adverse: False for a scenario that cannot hurt this fund, and so is in no verdict.
        limits: Each that is on one of these figures. `status` and `reasons` sum them up.
    """

    scenario: str
    fund: Fund
    plan: Plan | None
    earliest_deadline: float | None
    cost_change: float | None
    base_plan_cost: float | None
    valuation_loss: float
    net_assets: float | None
    drivers: tuple[str, ...]
    cost_changes: tuple[float, ...] | None
    redemption: float | None
    coverage: float | None
    days_to_meet: int | None
    largest_redemption: float | None
    days_at_capacity: int | None
    illiquid_share: float | None
    checks: ResultTuple[LimitCheck] = field(converter=as_results)
    notes: tuple[str, ...] = field(converter=ranked)
    is_hurried: bool | None = None
    participation_cap: float | None = None
    weight_shift: float | None = None
    redemption_cost_bp: float | None = None
    largest_orderly_redemption: float | None = None
    is_adverse: bool = True
    limits: ResultTuple[LimitCheck] = field(default=(), converter=as_results)

    _HEADLINES = (
        "scenario",
        "status",
        "reasons",
        "plan.cost_bp",
        "valuation_loss",
        "coverage",
        "illiquid_share",
    )

    def _row(self) -> dict[str, Any]:
        return (
            {"scenario": self.scenario, "limits_broken": ", ".join(limits_broken(self))}
            | {name: getattr(self.plan, name, None) for name in _OF_PLAN}
            | {name: getattr(self, name) for name in _OF_FUND}
        )


def limits_broken(result: ScenarioResult) -> list[str]:
    """The names of the broken measures. "deadline" means that the constraints cannot hold."""
    broken: list[str] = [check.measure for check in result.checks if check.is_broken]
    return broken if result.plan else [DEADLINE, *broken]


def stress(
    fund: Fund,
    scenarios: Scenario | Iterable[Scenario] | None = None,
    terms: Terms = _DEFAULT_TERMS,
    optimizer: Optimizer = _DEFAULT_OPTIMIZER,
    *,
    strategy: Strategy = "portfolio",
    progress: Progress = None,
    liabilities: Liabilities = _DEFAULT_LIABILITIES,
) -> ResultTuple[ScenarioResult]:
    """The base case, and then each scenario: by default, `BUILT_IN_SCENARIOS`.

    For a fund with a `model`, the default has replays of real crises. Only the balanced policy
    counts the `liabilities`, and only it assumes a redemption where there is none.
    """
    has_model = check_fund(fund).model is not None
    regime = Regime(
        scenarios=built_in_for(has_model) if scenarios is None else scenarios,
        terms=terms,
        optimizer=optimizer,
        strategy=strategy,
        liabilities=liabilities,
    )
    return results_of(*cases_of(fund, regime), progress)


def cases_of(fund: Fund, regime: Regime) -> tuple[list[ScenarioTest], list[str]]:
    """The base case and each scenario, with notes.

    All are applied, and so checked, before any solve.
    """
    settled, notes = regime.settled_for(fund)
    base = ScenarioTest(Scenario(BASE), fund, settled)
    others = [ScenarioTest(each, each.apply(fund), settled, base) for each in settled.scenarios]
    return [base, *others], notes


def headline_figures(cases: Sequence[ScenarioTest]) -> list[dict[str, float | None]]:
    """The headline figures of each case.

    Callers want only the base case's and the worst. So a figure that is slow to find is left out
    for any case that cannot be the worst.
    """
    rows: list[dict[str, float | None]] = [
        {
            "coverage": getattr(case.redeemed, "coverage", None),
            "illiquid_share": case.figures["illiquid_share"](),
        }
        for case in cases
    ]
    least = None
    for row, test in zip(rows, (case.redemption_test for case in cases), strict=True):
        if not (least and test and test.at(least).is_met):
            row["largest_redemption"] = test.largest_redemption if test else None
            least = row["largest_redemption"] or least
    bounds, dearest = [case.cost_bp_at_most or math.inf for case in cases], 0.0
    for place in sorted(range(len(cases)), key=lambda place: -bounds[place]):
        if bounds[place] > dearest:
            rows[place] |= {
                name: cases[place].figures[name]() for name in ("total_cost", "cost_bp")
            }
            dearest = max(dearest, rows[place]["cost_bp"] or 0)
    return rows


def results_of(
    cases: Sequence[ScenarioTest], notes: Sequence[str], progress: Progress
) -> ResultTuple[ScenarioResult]:
    """Work out every figure of each case. The `notes` are added to the base case's."""
    base, *others = map(_result_of, reporting(cases, progress))
    results = [evolve(base, notes=(*base.notes, *notes)), *others]
    return ResultTuple(results, (note for result in results for note in result.notes))


def _result_of(case: ScenarioTest) -> ScenarioResult:
    test, figures, changes = case.redemption_test, case.figures, case.cost_changes
    of_redemption: dict[str, Any] = {n: getattr(case.redeemed, n, None) for n in _OF_REDEMPTION}
    slowest = figures["days_at_capacity"]()
    return ScenarioResult(
        scenario=case.scenario,
        fund=case.fund,
        plan=case.plan,
        earliest_deadline=case.earliest_deadline,
        cost_change=case.cost_change,
        base_plan_cost=case.base_plan_cost,
        valuation_loss=case.valuation_loss,
        net_assets=figures["net_assets"](),
        drivers=_drivers(case),
        cost_changes=None if changes is None else tuple(changes.tolist()),
        redemption=case.redemption,
        largest_redemption=test.largest_redemption if test else None,
        largest_orderly_redemption=test.largest_orderly_redemption if test else None,
        days_at_capacity=None if slowest is None else int(slowest),
        illiquid_share=figures["illiquid_share"](),
        checks=tuple(check for check in case.limits if check.measure in CHECKED_MEASURES),
        limits=case.limits,
        is_adverse=case.is_adverse,
        notes=tuple(dict.fromkeys(case.notes)),
        **of_redemption,
    )


def _drivers(case: ScenarioTest) -> tuple[str, ...]:
    plan, changes = case.plan, None if case.scenario == BASE else case.cost_changes
    changes = case.costs if changes is None else changes
    if not plan or changes is None or abs(changes.sum()) <= SAME_COST * plan.total_cost:
        return ()
    changes = changes * np.sign(changes.sum())
    leading = np.argsort(-changes, kind="stable")[:_DRIVERS]
    return tuple(case.fund.portfolio.ids[row] for row in leading if changes[row] > 0)
