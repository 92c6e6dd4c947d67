"""One book under one optimiser's settings, traded day by day."""

import math

import numpy as np
from attrs import evolve, frozen

from liquidity.arrays import Floats
from liquidity.book import PositionArrays
from liquidity.errors import InputError
from liquidity.liquidation import ImpactModel, Optimizer, latent_book_curve, liquidation_of
from liquidity.solver import MOST_CELLS, DailyProblem, daily_optimum, holdings_of

# The first try has this many times the days of the constant rates, or more if trades are few.
_SPARE, _FEW_TRADES, _A_YEAR = 2, 2500, 250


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
