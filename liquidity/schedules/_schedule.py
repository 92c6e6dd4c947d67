"""The best amount of each bond to trade on each day."""

import math

import numpy as np
from attrs import evolve, field, frozen

from liquidity.arrays import Floats, records
from liquidity.book import Portfolio, PositionArrays, positions_note
from liquidity.errors import InputError
from liquidity.liquidation import (
    ImpactModel,
    Optimizer,
    Plan,
    check_optimizer,
    latent_book_curve,
    liquidation_of,
)
from liquidity.solver import MOST_CELLS, DailyProblem, daily_optimum, holdings_of

# The first try has this many times the days of the constant rates, or more if trades are few.
_SPARE, _FEW_TRADES, _A_YEAR = 2, 2500, 250
_DEFAULTS = Optimizer()
A_TIE = 1e-6  # share of the cost


def daily_problem(held: PositionArrays, optimizer: Optimizer, days: int) -> DailyProblem:
    """With exposures that are not yet multiplied by gamma."""
    if type(optimizer.impact) is not ImpactModel:
        raise InputError(
            "A schedule's proof holds only for ImpactModel, whose daily cost is known to be convex",
            "For a model of your own, use Optimizer.solve.",
        )
    limits = liquidation_of(held, optimizer).limits
    with np.errstate(divide="ignore"):
        fastest = 1 / np.minimum(limits.shortest, limits.longest)
    return DailyProblem(
        impact=latent_book_curve(optimizer.impact, held),
        floor=held.sizes * held.bonds.half_spread,
        exposure=held.exposures(optimizer.penalty.price_weighted),
        coupling=held.coupling,
        fastest=fastest,
        deadlines=limits.longest,
        days=days,
    )


def best_trades(held: PositionArrays, optimizer: Optimizer, start: Floats) -> tuple[Floats, float]:
    """Shares by position and day, and the lower bound. `start` is constant-rate times."""
    needed, room = math.ceil(start.max()), MOST_CELLS // len(start)
    if needed > room:
        raise InputError(
            f"A schedule of {len(start):,} positions over {needed:,} days is past the limit of "
            f"{MOST_CELLS:,} trades",
            f"Give a deadline of {room:,} days or less, or use optimize.",
        )
    problem = daily_problem(held, optimizer, needed)
    days = min(
        max(_SPARE * needed, min(_FEW_TRADES // len(start), _A_YEAR)),
        math.ceil(problem.deadlines.max()),
        room,
    )
    exposure = optimizer.penalty.gamma * problem.exposure
    found = daily_optimum(evolve(problem, days=days, exposure=exposure), start)
    return found.trades[:, : np.flatnonzero(found.trades.any(axis=0))[-1] + 1], found.bound


@frozen(eq=False)
class Costs:
    """Of some trades, in currency."""

    direct: Floats  # by position and day
    penalties: Floats  # each position's share
    pnl_deviation: float

    @property
    def total(self) -> float:
        return float(self.direct.sum() + self.penalties.sum())


def costs_of(held: PositionArrays, optimizer: Optimizer, trades: Floats) -> Costs:
    problem, holdings = daily_problem(held, optimizer, trades.shape[1]), holdings_of(trades)
    contributions = (holdings * problem.covariances(holdings)).sum(axis=1)
    variance = problem.variance(trades)
    penalty = optimizer.penalty.charge(variance)
    shares = contributions / variance * penalty if variance else np.zeros(len(trades))
    return Costs(problem.direct_costs(trades), shares + 0.0, math.sqrt(variance))


def difference(cost: float, other: float) -> float:
    """With rounding's leftovers shown as 0."""
    return 0.0 if math.isclose(cost, other, rel_tol=1e-12) else cost - other


@frozen(kw_only=True)
class PositionSchedule:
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
class Schedule:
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
    notes: tuple[str, ...]
    positions: tuple[PositionSchedule, ...] = field(repr=False)
    portfolio: Portfolio = field(repr=False)
    optimizer: Optimizer = field(repr=False)


def tradable(portfolio: Portfolio) -> PositionArrays:
    held = PositionArrays(portfolio)
    if not held.rows.size:
        raise InputError("Every face is 0, so there is nothing to schedule", "Give a position.")
    return held


@np.errstate(all="ignore")
def schedule(portfolio: Portfolio, optimizer: Optimizer = _DEFAULTS) -> Schedule:
    """The optimum when each bond's rate may change from day to day.

    `min_days` caps a day's trade at the position over `min_days`.

    Raises:
        InfeasibleError: The constraints cannot all hold.
        SolverError: No schedule was proven to be within 0.1% of the best.
    """
    held, plan = tradable(portfolio), check_optimizer(optimizer).solve(portfolio)
    trades, bound = best_trades(held, optimizer, plan.days[held.rows])
    costs = costs_of(held, optimizer, trades)
    direct = costs.direct.sum(axis=1)
    days = trades.shape[1] - np.argmax(trades[:, ::-1] > 0, axis=1)
    columns: dict[str, Floats] = {
        "direct_cost": direct,
        "penalty": costs.penalties,
        "total_cost": direct + costs.penalties,
        "cost_bp": 1e4 * (direct + costs.penalties) / held.values,
        "participation": trades.max(axis=1) * held.sizes / held.bonds.adv,
    }
    return Schedule(
        total_cost=costs.total,
        direct_cost=float(direct.sum()),
        penalty=float(costs.penalties.sum()),
        cost_bp=1e4 * costs.total / plan.gross_value,
        gross_value=plan.gross_value,
        pnl_deviation=costs.pnl_deviation,
        median_days=float(np.median(days)),
        max_days=int(days.max()),
        lower_bound=bound,
        gap=costs.total / bound - 1,
        constant_rate_cost=plan.total_cost,
        saving=difference(plan.total_cost, costs.total),
        notes=(*plan.notes, *_notes(held, optimizer, plan, costs.total)),
        positions=records(
            PositionSchedule,
            id=portfolio.ids,
            face=portfolio.faces,
            days=held.in_input_order(days).astype(int),
            trades=map(tuple, held.in_input_order(trades * held.faces[:, None] + 0.0).tolist()),
            **{name: held.in_input_order(column) for name, column in columns.items()},
        ),
        portfolio=portfolio,
        optimizer=optimizer,
    )


def _notes(held: PositionArrays, optimizer: Optimizer, plan: Plan, cost: float) -> list[str]:
    notes = []
    if cost > plan.total_cost * (1 + A_TIE):
        notes.append(
            f"Constant rates are cheaper, by {1 - plan.total_cost / cost:.2%}: they can finish a "
            "position within a day, and a schedule cannot. Its bound is on schedules alone."
        )
        is_quick = plan.days[held.rows] < 1
        notes += positions_note(held, is_quick, "At a constant rate, these take under a day")
    deadlines = np.minimum(held.deadlines, optimizer.deadline)
    ends_early = (deadlines % 1 > 0) & (deadlines < deadlines.max())
    remark = "A deadline within a day hurries that day's trade, but its risk is for the whole day"
    return notes + positions_note(held, ends_early, remark)
