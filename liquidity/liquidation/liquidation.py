"""Positions under one optimiser's settings: the times that a strategy picks, and their cost."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from attrs import evolve

from liquidity.arrays import Floats
from liquidity.book import Bond, Portfolio, PositionArrays, input_notes
from liquidity.errors import SolverError
from liquidity.liquidation.impact import (
    Impact,
    ImpactModel,
    floor_and_added,
    impact_curve,
    require_rising,
    spread_cost_of,
    spread_paid,
)
from liquidity.liquidation.penalty import Penalty
from liquidity.liquidation.plan import Plan, Strategy, with_position_columns
from liquidity.liquidation.time_bounds import TimeBounds
from liquidity.solver import Objective, individual_optimum, joint_optimum, nearby_optimum

# The solver needs a lower bound on log days. It trades at most this many ADVs a day, unless a
# deadline forces more.
_MOST_ADV_A_DAY = 1e9
_BASIS_POINTS = 1e4
_AS_GOOD_AS_CASH = 0.001  # annual volatility
_NEGLIGIBLE = 1e-5  # share of the cost


class Liquidation:
    """Joins the domain's objects to the solver's arrays. Times are in the order of `held`."""

    def __init__(
        self, held: PositionArrays, limits: TimeBounds, impact: Impact, penalty: Penalty
    ) -> None:
        self._held, self.limits, self._impact, self._penalty = held, limits, impact, penalty
        self._curve = impact_curve(impact, held)
        # Added costs do not depend on time, so they are kept out of the solver's problem.
        spreads = held.sizes * spread_paid(impact, held.bonds)
        self._floor, self._added = floor_and_added(spreads, spread_cost_of(impact))
        self._added = self._added + held.fire_sale_losses

    def choose_days(
        self, strategy: Strategy, start: Floats | None = None, is_near: bool = False
    ) -> Floats:
        """The trading days that the strategy gives each position.

        `start` is the optimum of a similar book. From it a large book needs only one descent, and
        no search, if it has no hedges or if the other book `is_near`, as before a small trade.
        """
        self.limits.require_feasible()
        naive = self.limits.clip(self._held.sizes / self._held.bonds.adv)
        if strategy == "naive" or not naive.size:
            return naive
        problem = self._problem()
        if start is not None:
            start = self.limits.clip(np.where(start > 0, start, naive))  # 0 marks a new position.
            is_joint = strategy == "portfolio"
            if is_joint and (found := nearby_optimum(problem, np.log(start), is_near)) is not None:
                return self.limits.clip(np.exp(found))
        log_individual = individual_optimum(problem)
        individual = self.limits.clip(np.exp(log_individual))
        if strategy == "individual":
            return individual
        plans, like = [individual, naive], None
        if start is not None:
            plans.append(start)
            like = np.log(plans[-1])
        found = joint_optimum(problem, log_individual, np.log(naive), like)
        # Take the cheapest, so that the result never costs more than a simpler plan.
        best = min(self.limits.clip(np.exp(found)), *plans, key=self.total_cost)
        return self._without_waiting_in_cash(best, individual)

    def _without_waiting_in_cash(self, days: Floats, individual: Floats) -> Floats:
        """Give a position that is as good as cash, such as a money fund, its own best time.

        To hold it for days can save a few cents, and would make it look like the slowest to sell.
        """
        waits = (self._held.bonds.volatility < _AS_GOOD_AS_CASH) & (days > individual)
        if not waits.any():
            return days
        prompt = np.where(waits, individual, days)
        is_as_cheap = self.total_cost(prompt) <= self.total_cost(days) * (1 + _NEGLIGIBLE)
        return prompt if is_as_cheap else days

    def each_alone(self, gamma_multiples: Floats) -> tuple[Floats, Floats]:
        """Each position's optimal days and total cost, as if it were the whole book."""
        problem = self._problem()
        days = self.limits.clip(np.exp(individual_optimum(problem, gamma_multiples)))
        penalties = gamma_multiples * np.abs(problem.exposure) * np.sqrt(days / 3)
        costs = problem.direct_costs(np.log(days)) + self._added + penalties
        if not np.isfinite(costs).all():
            raise SolverError("a cost is too large to compute")
        return days, costs

    def plan(self, days: Floats, strategy: Strategy | None, is_brief: bool = False) -> Plan:
        """The plan for these days. `strategy` is None if the user chose them.

        With `is_brief` it has no positions and no notes, which are slow to build for a large book.
        """
        held = self._held
        direct_costs, variance, contributions = self._costs(days)
        direct_cost, penalty = float(direct_costs.sum()), self._penalty.charge(variance)
        shares = contributions / variance * penalty if variance else np.zeros_like(days)
        gross_value = float(held.market_values.sum())
        totals = Plan(
            strategy=strategy or "given",
            total_cost=direct_cost + penalty,
            direct_cost=direct_cost,
            penalty=penalty,
            cost_bp=_BASIS_POINTS * (direct_cost + penalty) / gross_value if days.size else 0.0,
            gross_value=gross_value,
            pnl_deviation=math.sqrt(variance),
            median_days=float(np.median(days)) if days.size else 0.0,
            max_days=float(days.max(initial=0)),
            converged=True,
            notes=() if is_brief else (*input_notes(held), *self.limits.notes(days)),
            positions=(),
        )
        if is_brief:
            return totals
        return with_position_columns(totals, self._columns(days, direct_costs, shares))

    def _problem(self) -> Objective:
        held, limits = self._held, self.limits
        fastest = np.minimum(held.sizes / held.bonds.adv / _MOST_ADV_A_DAY, limits.longest)
        lower, upper = np.log(limits.clip(fastest)), np.log(limits.longest)
        require_rising(self._impact, held, lower, upper)
        exposure = self._penalty.gamma * held.exposures(self._penalty.price_weighted)
        kink = self._curve.kink(self._floor, lower, upper)
        return Objective(self._curve, self._floor, kink, exposure, held.coupling, lower, upper)

    def direct_costs(self, days: Floats) -> Floats:
        costs: Floats = np.maximum(self._curve.cost(np.log(days)), self._floor) + self._added
        return costs

    def _costs(self, days: Floats) -> tuple[Floats, float, Floats]:
        """Each position's direct cost, the book's variance, and each one's contribution to it."""
        direct_costs = self.direct_costs(days)
        variance, contributions = self._held.variance(days, self._penalty.price_weighted)
        if not math.isfinite(direct_costs.sum() + variance + contributions.sum()):
            raise SolverError("a cost is too large to compute")
        return direct_costs, variance, contributions

    def total_cost(self, days: Floats) -> float:
        direct_costs, variance, _ = self._costs(days)
        return float(direct_costs.sum()) + self._penalty.charge(variance)

    def _columns(self, days: Floats, direct_costs: Floats, shares: Floats) -> dict[str, Any]:
        """Each attribute of `PositionPlan`, in the portfolio's order."""
        held = self._held
        totals = direct_costs + shares
        columns = {
            "days": days,
            "direct_cost": direct_costs,
            "penalty": shares + 0.0,  # no negative zero
            "total_cost": totals,
            "cost_bp": _BASIS_POINTS * totals / held.values,
            "participation": held.sizes / days / held.bonds.adv,
        }
        binding = np.full(len(held.portfolio.faces), None)
        binding[held.rows] = self.limits.binding(days)
        in_order = {name: held.in_input_order(column) for name, column in columns.items()}
        return {
            "id": held.portfolio.ids,
            "face": held.portfolio.faces,
            "binding": binding,
            **in_order,
        }


@np.errstate(all="ignore")
def solve_each_alone(
    bonds: Sequence[Bond],
    faces: Sequence[float],
    gammas: Sequence[float],
    alphas: Sequence[float],
    deadlines: Sequence[float],
) -> tuple[Floats, Floats]:
    """The days and total cost of each bond solved alone, with its own gamma, alpha and deadline."""
    # Alpha appears only in alpha * ADV, so scaling each ADV lets one model serve every bond.
    impact = ImpactModel(alphas[0])
    scaled = [
        bond if alpha == impact.alpha else evolve(bond, adv=bond.adv * alpha / impact.alpha)
        for bond, alpha in zip(bonds, alphas, strict=True)
    ]
    held = PositionArrays(Portfolio(scaled, faces, 0.0, deadlines=deadlines))
    if not held.rows.size:
        return np.zeros(len(bonds)), np.zeros(len(bonds))
    liquidation = Liquidation(
        held, TimeBounds(held, max(deadlines), None, None), impact, Penalty(1)
    )
    days, costs = liquidation.each_alone(np.array(gammas)[held.rows])
    return held.in_input_order(days), held.in_input_order(costs)
