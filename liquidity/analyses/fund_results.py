"""A fund's tests as tables of plain values. Names and their order are public."""

from collections.abc import Iterable, Sequence

from attrs import asdict

from liquidity.analyses.wording import finding
from liquidity.fund._buckets import Classification
from liquidity.fund._fund import Fund
from liquidity.fund._redemption import Redemption
from liquidity.fund._reverse import ReverseTest
from liquidity.fund._stress import ScenarioResult
from liquidity.fund._terms import Terms
from liquidity.tables import TOTALS, Record, Result, pick, position_records

_OF_SCENARIO = (
    *("cost_change", "base_plan_cost", "valuation_loss", "net_assets"),
    *("redemption", "coverage", "days_to_meet", "largest_redemption"),
    *("days_at_capacity", "illiquid_share", "earliest_deadline"),
)
STRESS_COLUMNS = ("scenario", "limits_broken", *TOTALS, "gross_value", *_OF_SCENARIO, "drivers")
COVERAGE_COLUMNS = ("day", "coverage", "shortfall")
_BALANCE = ("net_assets", "longs", "shorts", "cash", "unmodelled")
REDEMPTION_ROWS = (
    *("scenario", "redemption", "policy", "horizon", "is_met", "shortfall", "days_to_meet"),
    *("largest_redemption", "direct_cost", "swing_factor_bp", "weight_shift"),
    *("slow_share_before", "slow_share_after", "liquid_share_before", "liquid_share_after"),
    *("need", *_BALANCE, "cash_after"),
)
TRADE_COLUMNS = (
    *("id", "face", "traded", "direct_cost", "daily_capacity", "capacity_binding"),
    *("weight_before", "weight_after"),
)
REVERSE_COLUMNS = (
    *("varied", "measure", "limit", "outcome"),
    *("holds_at", "value_holding", "breaks_at", "value_broken", "finding"),
)
BUCKET_COLUMNS = (
    *("id", "face", "bucket", "market_value"),
    *("selling_days", "daily_capacity", "capacity_binding"),
)
PROFILE_COLUMNS = (
    *("bucket", "share", "position_count"),
    *("long_value", "short_value", "net_assets_share"),
)
CLASSIFICATION_ROWS = ("scenario", "rule", "illiquid_share", "is_limit_broken", *_BALANCE)


def _limits_broken(result: ScenarioResult) -> list[str]:
    broken = [check.measure for check in result.checks if check.is_broken]
    return [*["deadline"] * (result.plan is None), *broken]


def stress_row(result: ScenarioResult) -> Record:
    return (
        {"scenario": result.scenario, "limits_broken": ", ".join(_limits_broken(result)) or None}
        | pick(result.plan, (*TOTALS, "gross_value"))
        | pick(result, _OF_SCENARIO)
        | {"drivers": ", ".join(result.drivers) or None}
    )


def stress_notes(results: Iterable[ScenarioResult]) -> list[str]:
    return [note for result in results for note in result.notes]


def stress_result(results: Sequence[ScenarioResult], notes: Sequence[str]) -> Result:
    return Result(
        rows=[stress_row(result) for result in results],
        notes=[*stress_notes(results), *notes],
        plans=[result.plan for result in results],
        behind=[_behind(result) for result in results],
    )


def stress_lists(result: ScenarioResult) -> Record:
    """In JSON, these take the place of the table's texts."""
    return {"limits_broken": _limits_broken(result), "drivers": list(result.drivers)}


def _behind(result: ScenarioResult) -> Record:
    positions = position_records(result.plan)
    changes = result.cost_changes or [None] * len(positions)
    return pick(result.plan, ("strategy", "converged")) | {
        **stress_lists(result),
        "checks": [asdict(check) for check in result.checks],
        "positions": [p | {"cost_change": c} for p, c in zip(positions, changes, strict=True)],
    }


def redemption_result(scenario: str, fund: Fund, met: Redemption, notes: Sequence[str]) -> Result:
    given = {"scenario": scenario, "shortfall": met.shortfalls[-1]} | pick(fund.balance, _BALANCE)
    by_day = zip(range(1, met.horizon + 1), met.coverage, met.shortfalls, strict=True)
    return Result(
        rows=[dict(zip(COVERAGE_COLUMNS, day, strict=True)) for day in by_day],
        rows_name="days",
        summary={n: given[n] if n in given else getattr(met, n) for n in REDEMPTION_ROWS},
        notes=[*notes, *met.notes],
        details={
            "coverage": list(met.coverage),
            "positions": [pick(trade, TRADE_COLUMNS) for trade in met.positions],
        },
    )


def reverse_result(
    scenario: str, tests: Sequence[ReverseTest], terms: Terms, notes: Sequence[str]
) -> Result:
    return Result(
        rows=[pick(t, REVERSE_COLUMNS[:-1]) | {"finding": finding(t, terms)} for t in tests],
        summary={"scenario": scenario},
        notes=notes,
    )


def classification_result(
    scenario: str, fund: Fund, classed: Classification, notes: Sequence[str]
) -> Result:
    return Result(
        rows=[pick(position, BUCKET_COLUMNS) for position in classed.positions],
        rows_name="positions",
        summary={"scenario": scenario}
        | pick(classed, CLASSIFICATION_ROWS[1:4])
        | pick(fund.balance, _BALANCE),
        notes=[*notes, *classed.notes],
        details={"profile": [pick(bucket, PROFILE_COLUMNS) for bucket in classed.profile]},
    )
