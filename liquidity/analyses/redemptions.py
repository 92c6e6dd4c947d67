"""One redemption, and the cost of many."""

from collections.abc import Sequence

from attrs import evolve

from liquidity import fund as tests
from liquidity import inputs, quantities
from liquidity.analyses.choices import (
    AT_CAPACITY,
    FOR_A_VERDICT,
    OF_PAYMENT_DATES,
    SCENARIO,
    counted_liabilities,
    idle_without_dates,
    redeeming_under,
    under_scenario,
)
from liquidity.analyses.declaration import analysis, list_argument, totals_named
from liquidity.analyses.presentation import Presentation, Shown
from liquidity.analyses.status import (
    LIMIT_COLUMNS,
    STATUS,
    Judgement,
    limit_rows,
    limits_as_text,
    status_of,
    unjudged_notes,
)
from liquidity.analyses.wording import case_name, coverage_finding, percent, trading_days
from liquidity.columns import as_text
from liquidity.fund import COST_FIGURES, Assessment, RedemptionCost
from liquidity.inputs import Case
from liquidity.progress import Progress
from liquidity.tables import Record, Result, pick

BALANCE = ("net_assets", "longs", "shorts", "cash", "unmodelled")
OF_THE_SALE = (
    "is_hurried",
    "participation_cap",
    "redemption_cost_bp",
    "largest_orderly_redemption",
)
STATUS_TOTALS = (*STATUS, *OF_THE_SALE)
_TOTALS = (
    *("scenario", "redemption", "policy", "horizon", "is_met", "shortfall", "days_to_meet"),
    *("largest_redemption", "direct_cost", "swing_factor_bp", "weight_shift"),
    *("slow_share_before", "slow_share_after", "liquid_share_before", "liquid_share_after"),
    *("need", *BALANCE, "cash_after", *STATUS_TOTALS),
)
_TRADES = (
    *("id", "face", "traded", "direct_cost", "daily_capacity", "capacity_binding"),
    *("weight_before", "weight_after"),
)
COST_COLUMNS = (*COST_FIGURES, "reasons")
_USES = (*AT_CAPACITY, inputs.REDEEMING, inputs.WIDE_SPREAD, *OF_PAYMENT_DATES, "repo")
_ACCEPTS = (inputs.MODEL, inputs.STRATEGY, inputs.CORRELATION_INPUT, inputs.REDEEMING)


def _redeem_answer(result: Result[Judgement]) -> list[str]:
    totals, coverage = result.totals, result.tables["coverage"]
    how_far = coverage_finding(
        totals["scenario"],
        totals["redemption"],
        result.basis.terms,
        coverage,
        totals["days_to_meet"],
    )
    return [*result.basis.lines(result), how_far]


def _redeem_layout(result: Result, rows: list[Record]) -> Shown:
    never = {"days_to_meet": result.totals["days_to_meet"] or "never"}
    tables = [rows, limits_as_text(result.table("limits"))]
    return Shown(evolve(result, totals=result.totals | never), tables, is_folded=True)


@analysis(
    help="how far a redemption is covered",
    uses=_USES,
    accepts=_ACCEPTS,
    idle=idle_without_dates,
    arguments=[SCENARIO],
    has_scenarios=True,
    has_limits=True,
    tables={"days": ("day", "coverage", "shortfall"), "limits": LIMIT_COLUMNS},
    totals=_TOTALS,
    by_position=_TRADES,
    headlines=totals_named(
        "shortfall",
        "days_to_meet",
        "largest_redemption",
        "direct_cost",
        "swing_factor_bp",
        "status",
    ),
    presentation=Presentation(
        _redeem_answer,
        _redeem_layout,
        "status shortfall days_to_meet largest_redemption largest_orderly_redemption direct_cost "
        "redemption_cost_bp swing_factor_bp weight_shift participation_cap net_assets",
    ),
)
def redeem(case: Case, scenario: str | None = None) -> Result[Judgement]:
    name, fund, terms, notes = redeeming_under(case, scenario)
    met = tests.redeem(fund, terms, case.optimizer, liabilities=counted_liabilities(case))
    assessment = Assessment.of_one(name, met.limits)
    given = {"scenario": name, "shortfall": met.shortfalls[-1]} | pick(fund.balance, BALANCE)
    given |= status_of(met)
    by_day = enumerate(zip(met.coverage, met.shortfalls, strict=True), start=1)
    return Result(
        tables={
            "days": [{"day": day, "coverage": c, "shortfall": s} for day, (c, s) in by_day],
            "coverage": met.coverage,
            "positions": [pick(trade, _TRADES) for trade in met.positions],
            "limits": limit_rows(assessment),
        },
        totals=given | pick(met, (name for name in _TOTALS if name not in given)),
        notes=[*notes, *met.notes, *unjudged_notes(terms, assessment, "redeem")],
        basis=Judgement(assessment, terms, met.redemption),
    )


def cost_rows(costs: Sequence[RedemptionCost]) -> list[Record]:
    return [pick(cost, COST_FIGURES) | status_of(cost) for cost in costs]


def cost_grid(rows: Sequence[Record]) -> dict[float, dict[int, Record]]:
    """Index the rows by redemption, and then by horizon."""
    grid: dict[float, dict[int, Record]] = {}
    for row in rows:
        grid.setdefault(row["redemption"], {})[row["horizon"]] = row
    return grid


def _cost_as_text(row: Record) -> str:
    """The cost of a redemption that is not paid is only that of a part, so it is not shown."""
    if "coverage" in row["reasons"]:
        return f"not paid ({row['status']})"
    cost = as_text("redemption_cost_bp", row["redemption_cost_bp"])
    return cost if row["status"] == "green" else f"{cost} ({row['status']})"


def _cost_answer(result: Result) -> list[str]:
    rows = result.tables["results"]
    paid = [row for row in rows if "coverage" not in row["reasons"]]
    where = case_name(result.totals["scenario"])
    if not paid:
        return [f"In {where}, none of these redemptions can be paid on time."]
    usual = _nearest_to_the_usual(paid)
    least, most = (choose(paid, key=lambda row: row["redemption_cost_bp"]) for choose in (min, max))
    counts = {status: sum(row["status"] == status for row in rows) for status in tests.STATUSES}
    statuses = ", ".join(f"{count:,} {status}" for status, count in counts.items() if count)
    lines = [
        f"In {where}, a redemption of {percent(usual['redemption'])} in "
        f"{trading_days(float(usual['horizon']))} costs {usual['redemption_cost_bp']:,.1f} bp."
    ]
    if rows[1:]:
        span = f"{least['redemption_cost_bp']:,.1f} to {most['redemption_cost_bp']:,.1f} bp"
        lines[0] += f" Those that can be paid cost from {span}. Of all {len(rows):,}: {statuses}."
    if "weight_shift" in least["reasons"] and least is not most:
        lines.append("The cheapest sells what is easy, and leaves the rest to those who stay.")
    return lines


def _cost_layout(result: Result, rows: list[Record]) -> Shown:
    grid = [
        {"redemption": size}
        | {f"bp_in_{days}": _cost_as_text(row) for days, row in by_days.items()}
        for size, by_days in cost_grid(result.tables["results"]).items()
    ]
    return Shown(result, [grid, rows], is_folded=True, digest=grid)


def _nearest_to_the_usual(rows: Sequence[Record]) -> Record:
    """The row that is nearest to 10% in 5 days stands for the table."""
    return min(rows, key=lambda row: (abs(row["redemption"] - 0.1), abs(row["horizon"] - 5)))


def _cost_headlines(result: Result) -> Record:
    row = _nearest_to_the_usual(result.tables["results"])
    return {name: row[name] for name in ("redemption", "horizon", "redemption_cost_bp", "status")}


@analysis(
    help="the cash cost of a redemption, by its size and horizon",
    uses=_USES,
    accepts=_ACCEPTS,
    idle=lambda case: [
        *idle_without_dates(case),
        *("redemption", "horizon", "largest_investors", "redemption_by_type"),
    ],
    defaults=FOR_A_VERDICT,
    arguments=[
        SCENARIO,
        list_argument(
            "redemptions",
            "shares of net assets, such as 7%; by default "
            + ", ".join(map(percent, tests.REDEMPTIONS)),
            quantities.REDEMPTION,
        ),
        list_argument(
            "horizons",
            f"horizons, in trading days; by default {', '.join(map(str, tests.HORIZONS))}",
            quantities.HORIZON,
        ),
    ],
    has_scenarios=True,
    has_limits=True,
    tables={"results": COST_COLUMNS},
    totals=("scenario", "net_assets"),
    headlines=_cost_headlines,
    presentation=Presentation(_cost_answer, _cost_layout),
)
def cost_by_redemption(
    case: Case,
    scenario: str | None = None,
    redemptions: Sequence[float] | None = None,
    horizons: Sequence[float] | None = None,
    progress: Progress = None,
) -> Result:
    name, fund, terms, notes = under_scenario(case, scenario, case.terms_with_limits)
    costs = tests.cost_by_redemption(
        fund,
        terms,
        case.optimizer,
        liabilities=counted_liabilities(case),
        redemptions=redemptions,
        horizons=horizons,
        progress=progress,
    )
    return Result(
        tables={"results": cost_rows(costs)},
        totals={"scenario": name, "net_assets": tests.require_balance(fund).net_assets},
        notes=[*notes, *costs.notes],
        settings={"redemption": None, "horizon": None},
    )
