"""The least expected cost for each level of risk."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Literal

import numpy as np
from attrs import evolve, frozen

from liquidity.book import Portfolio, input_notes
from liquidity.errors import Note, list_names
from liquidity.frames import ResultTuple, Tabular
from liquidity.liquidation import STRATEGIES, Optimizer, Strategy, check_optimizer, liquidation_of
from liquidity.progress import Progress, reporting
from liquidity.quantities import GAMMA, listed_or
from liquidity.schedules.daily_schedule import COST_TOLERANCE, best_trades
from liquidity.schedules.rows import NO_HEDGES, ScheduleRows

GAMMAS = (0.05, 0.1, 0.2, 0.35, 0.5, 0.75, 1.0, 2.0, 4.0)
_DEFAULT_OPTIMIZER = Optimizer()


@frozen(kw_only=True)
class FrontierPoint(Tabular):
    """One way to unwind the book. Amounts are in currency.

    Attributes:
        strategy: "schedule" for a point of the frontier; else a constant-rate strategy.
        gamma: The one at which it was chosen.
        pnl_deviation: The risk.
        direct_cost: The expected cost.
        total_cost: With the penalty at its own gamma.
    """

    strategy: Strategy | Literal["schedule"]
    gamma: float
    pnl_deviation: float
    direct_cost: float
    total_cost: float


@np.errstate(all="ignore")
def frontier(
    portfolio: Portfolio,
    optimizer: Optimizer = _DEFAULT_OPTIMIZER,
    *,
    gammas: Iterable[float] | None = None,
    progress: Progress = None,
    hedges: Mapping[str, float | None] = NO_HEDGES,
) -> ResultTuple[FrontierPoint]:
    """The three strategies at the optimiser's gamma; then the best schedule at each of `gammas`.

    By default those run from 0.05 to 4, with the optimiser's own among them. The schedules
    may use `hedges`, as in `schedule`.
    """
    held, own = ScheduleRows(portfolio, check_optimizer(optimizer)).held, optimizer.penalty.gamma
    values = [GAMMA.check(gamma) for gamma in listed_or("gammas", gammas, sorted({*GAMMAS, own}))]
    points = [
        FrontierPoint(
            strategy=strategy,
            gamma=own,
            pnl_deviation=plan.pnl_deviation,
            direct_cost=plan.direct_cost,
            total_cost=plan.total_cost,
        )
        for strategy in STRATEGIES
        for plan in [optimizer.solve(portfolio, strategy)]
    ]
    for gamma in reporting(values, progress):
        varied = evolve(optimizer, penalty=evolve(optimizer.penalty, gamma=gamma))
        start = liquidation_of(held, varied).choose_days("portfolio")
        rows = ScheduleRows(portfolio, varied, hedges)
        costs = rows.costs(best_trades(rows, start).trades)
        points.append(
            FrontierPoint(
                strategy="schedule",
                gamma=gamma,
                pnl_deviation=costs.pnl_deviation,
                direct_cost=float(costs.direct.sum()),
                total_cost=costs.total,
            )
        )
    constant, best = points[: len(STRATEGIES)], points[len(STRATEGIES) :]
    return ResultTuple(points, [*input_notes(held), *_beaten_note(constant, best)])


def _beaten_note(constant: Sequence[FrontierPoint], best: Sequence[FrontierPoint]) -> list[str]:
    def least_cost(gamma: float) -> float:
        return min(point.direct_cost + gamma * point.pnl_deviation for point in constant)

    beaten = [
        f"{p.gamma:g}" for p in best if least_cost(p.gamma) * (1 + COST_TOLERANCE) < p.total_cost
    ]
    note = (
        f"Constant rates beat the schedule at gamma {list_names(beaten)}: they can finish a "
        "position within a day, and a schedule cannot."
    )
    return [Note(note, code="constant_rates_cheaper")] if beaten else []
