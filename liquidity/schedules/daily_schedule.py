"""The best amount of each bond to trade on each day."""

import math
from bisect import bisect_left
from collections.abc import Mapping

import numpy as np
from attrs import evolve, field, frozen

from liquidity.arrays import Floats, records
from liquidity.book import Portfolio, PositionArrays, positions_note
from liquidity.errors import Note, ranked
from liquidity.frames import NamedColumns, ResultTuple, Tabular, as_results, table_of
from liquidity.fund import Terms, check_terms, orderly_volumes
from liquidity.liquidation import Optimizer, Plan, check_optimizer, liquidation_of
from liquidity.schedules.pace import pace_notes
from liquidity.schedules.rows import NO_HEDGES, ScheduleRows, TradeCosts, difference
from liquidity.solver import ProvenTrades, daily_optimum

# The first solve allows _DAYS_MULTIPLE times the days of the constant-rate plan. A small book gets
# more: as many as make _FEW_TRADES trades, up to a year.
_DAYS_MULTIPLE, _FEW_TRADES, _A_YEAR = 2, 2500, 250
_DEFAULT_OPTIMIZER, _DEFAULT_TERMS = Optimizer(), Terms()
COST_TOLERANCE, _SAME_COST = 1e-6, 1e-5  # shares of the cost


def best_trades(rows: ScheduleRows, start: Floats) -> ProvenTrades:
    """The optimal daily trades, up to the last day that has any.

    `start` has each position's days in the constant-rate plan.
    """
    count, needed = len(rows.units), _days_needed(rows, start)
    room, problem = rows.most_days(needed), rows.problem(needed)
    days = max(_DAYS_MULTIPLE * needed, min(_FEW_TRADES // count, _A_YEAR))
    deadline = math.ceil(problem.deadlines.max())
    if deadline <= days * (
        _DAYS_MULTIPLE if rows.limits.size else 1
    ):  # Hedges make a slow unwind cheap.
        days = deadline
    days = min(days, room)
    start = np.append(np.minimum(start, days), np.ones(count - len(start)))
    found = daily_optimum(evolve(problem, days=days), start)
    return evolve(found, trades=found.trades[:, : np.flatnonzero(found.trades.any(axis=0))[-1] + 1])


def _days_needed(rows: ScheduleRows, start: Floats) -> int:
    """The fewest days in which the constant-rate plan costs practically no more.

    This stops a position that is free to hold, such as a money fund, from lengthening the problem.
    """
    longest: int = math.ceil(start.max())
    if longest * len(start) <= _FEW_TRADES:
        return longest
    liquidation = liquidation_of(rows.alone, rows.optimizer)
    allowed = liquidation.total_cost(start) * (1 + _SAME_COST)
    days = range(min(max(math.ceil(liquidation.limits.shortest.max()), 1), longest), longest)
    return days.start + bisect_left(
        days, True, key=lambda day: liquidation.total_cost(np.minimum(start, day)) <= allowed
    )


@np.errstate(all="ignore")
def schedule_cost(
    portfolio: Portfolio, optimizer: Optimizer, hedges: Mapping[str, float | None]
) -> float:
    """Only the `total_cost` of `schedule`, which is quicker to find than the whole result."""
    rows = ScheduleRows(portfolio, optimizer, hedges)
    start = liquidation_of(rows.alone, optimizer).choose_days("portfolio")
    return rows.costs(best_trades(rows, start).trades).total


@frozen(kw_only=True)
class PositionSchedule(Tabular):
    """One position's part of a schedule. Amounts are in currency.

    Attributes:
        id, face: The position's.
        days: The last day on which it trades; 0 for a zero position.
        direct_cost, penalty, total_cost, cost_bp: As in a plan.
        participation: The share of ADV on its busiest day.
        trades: The face for each day from day 1. They have the sign of `face`, and sum to it.
    """

    id: str
    face: float
    days: int
    direct_cost: float
    penalty: float
    total_cost: float
    cost_bp: float
    participation: float
    trades: tuple[float, ...] = field(repr=False)


@frozen(kw_only=True)
class HedgeSchedule(Tabular):
    """One hedge's part of a schedule.

    Attributes:
        id, limit: As they were given.
        peak_face: Its greatest holding; negative is short.
        direct_cost, penalty: As in a plan.
        trades: The face for each day from day 1. A positive one is a sale, and they sum to 0.
    """

    id: str
    limit: float | None
    peak_face: float
    direct_cost: float
    penalty: float
    trades: tuple[float, ...] = field(repr=False)


@frozen(kw_only=True, repr=False)
class Schedule(Tabular):
    """Each day's trades, and the proof of how good they are. Amounts are in currency.

    Attributes:
        total_cost, direct_cost, penalty, cost_bp, gross_value, pnl_deviation: As in a plan.
        median_days, max_days: Of the last days on which positions trade.
        lower_bound: No day-by-day schedule within the constraints costs less.
        gap: total_cost / lower_bound - 1. It is at most 0.001, or there is no schedule.
        constant_rate_cost: The total cost of `Optimizer.solve`.
        saving: constant_rate_cost - total_cost. It is negative if finishing within a day matters.
        positions: In the portfolio's order.
        portfolio, optimizer: What it was solved for.
        hedges: In the order given. Their costs are in the totals.
        unhedged_cost, hedge_saving: With hedges: the best total without them, and that less this.
    """

    total_cost: float
    direct_cost: float
    penalty: float
    cost_bp: float
    gross_value: float
    pnl_deviation: float
    median_days: float
    max_days: int
    lower_bound: float
    gap: float
    constant_rate_cost: float
    saving: float
    notes: tuple[str, ...] = field(converter=ranked)
    positions: ResultTuple[PositionSchedule] = field(converter=as_results)
    portfolio: Portfolio
    optimizer: Optimizer
    hedges: ResultTuple[HedgeSchedule] = field(default=(), converter=as_results)
    unhedged_cost: float | None = None
    hedge_saving: float | None = None

    _HEADLINES = ("total_cost", "cost_bp", "max_days", "saving", "positions", "hedges")

    def _table(self) -> NamedColumns:
        return table_of(self.positions)


@np.errstate(all="ignore")
def schedule(
    portfolio: Portfolio,
    optimizer: Optimizer = _DEFAULT_OPTIMIZER,
    *,
    hedges: Mapping[str, float | None] = NO_HEDGES,
    terms: Terms = _DEFAULT_TERMS,
) -> Schedule:
    """The optimum when each bond's rate may change from day to day.

    `min_days` caps a day's trade at the position over `min_days`. `hedges` are the ids of bonds of
    the portfolio with a face of 0, each with the most face to hold, or None. `terms` give the
    orderly pace, which binds nothing: a warning names the positions that pass it.

    Raises:
        InfeasibleError: The constraints cannot all hold.
        SolverError: No schedule was proven to be within 0.1% of the best.
    """
    alone = ScheduleRows(portfolio, check_optimizer(optimizer))
    rows = ScheduleRows(portfolio, optimizer, hedges) if hedges else alone
    plan = optimizer.solve(portfolio)
    best = unhedged = best_trades(alone, plan.days[alone.held.rows])
    if hedges:
        best = best_trades(rows, plan.days[alone.held.rows])
        if unhedged.cost <= best.cost or not best.trades[rows.hedges].any():
            best.trades = np.pad(unhedged.trades, ((0, len(hedges)), (0, 0)))
    held, costs, faces = alone.held, rows.costs(best.trades), rows.faces_of(best.trades)
    trades, direct = best.trades[rows.positions], costs.direct[rows.positions].sum(axis=1)
    days = trades.shape[1] - np.argmax(trades[:, ::-1] > 0, axis=1)
    penalties = costs.penalties[rows.positions]
    columns: dict[str, Floats] = {
        "direct_cost": direct,
        "penalty": penalties,
        "total_cost": direct + penalties,
        "cost_bp": 1e4 * (direct + penalties) / held.values,
        "participation": trades.max(axis=1) * held.sizes / held.bonds.adv,
    }
    unhedged_cost = alone.costs(unhedged.trades).total if hedges else None
    idle = (
        [Note("No hedge is worth its cost here.", code="no_hedge_helps")]
        if hedges and not best.trades[rows.hedges].any()
        else []
    )
    participation, tolerance = check_terms(terms).capacity_participation, terms.tolerance
    orderly = orderly_volumes(held.bonds, optimizer.impact, participation, tolerance)
    too_fast = pace_notes(held, trades.max(axis=1) * held.sizes, orderly, terms)
    return Schedule(
        total_cost=costs.total,
        direct_cost=float(costs.direct.sum()),
        penalty=float(costs.penalties.sum()),
        cost_bp=1e4 * costs.total / plan.gross_value,
        gross_value=plan.gross_value,
        pnl_deviation=costs.pnl_deviation,
        median_days=float(np.median(days)),
        max_days=int(days.max()),
        lower_bound=best.bound,
        gap=costs.total / best.bound - 1,
        constant_rate_cost=plan.total_cost,
        saving=difference(plan.total_cost, costs.total),
        notes=(*plan.notes, *_notes(held, optimizer, plan, costs.total), *idle, *too_fast),
        positions=records(
            PositionSchedule,
            id=portfolio.ids,
            face=portfolio.faces,
            days=held.in_input_order(days).astype(int),
            trades=map(tuple, (faces * (portfolio.faces != 0)[:, None] + 0.0).tolist()),
            **{name: held.in_input_order(column) for name, column in columns.items()},
        ),
        portfolio=portfolio,
        optimizer=optimizer,
        hedges=_hedges(rows, hedges, costs, faces),
        unhedged_cost=unhedged_cost,
        hedge_saving=None if unhedged_cost is None else difference(unhedged_cost, costs.total),
    )


def _hedges(
    rows: ScheduleRows, limits: Mapping[str, float | None], costs: TradeCosts, faces: Floats
) -> tuple[HedgeSchedule, ...]:
    places = [rows.held.portfolio.ids.index(name) for name in limits]
    held = -np.cumsum(faces[places], axis=1)
    return records(
        HedgeSchedule,
        id=limits,
        limit=[None if limit is None else float(limit) for limit in limits.values()],
        peak_face=held[np.arange(len(places)), np.abs(held).argmax(axis=1)] + 0.0,
        direct_cost=rows.held.in_input_order(costs.direct.sum(axis=1))[places],
        penalty=rows.held.in_input_order(costs.penalties)[places],
        trades=map(tuple, faces[places].tolist()),
    )


def _notes(held: PositionArrays, optimizer: Optimizer, plan: Plan, cost: float) -> list[str]:
    notes: list[str] = []
    if cost > plan.total_cost * (1 + COST_TOLERANCE):
        notes.append(
            Note(
                f"Constant rates are cheaper, by {1 - plan.total_cost / cost:.2%}: they can "
                "finish a position within a day, and a schedule cannot. Its bound is on "
                "schedules alone.",
                code="constant_rates_cheaper",
            )
        )
        is_quick = plan.days[held.rows] < 1
        notes += positions_note(
            held, is_quick, Note("At a constant rate, these take under a day", code="under_a_day")
        )
    deadlines = np.minimum(held.deadlines, optimizer.deadline)
    ends_early = (deadlines % 1 > 0) & (deadlines < deadlines.max())
    remark = "A deadline within a day hurries that day's trade, but its risk is for the whole day"
    return notes + positions_note(held, ends_early, Note(remark, code="deadline_within_a_day"))
