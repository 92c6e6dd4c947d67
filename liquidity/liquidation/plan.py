"""What a liquidation takes and costs: as it was solved, or in the paper's closed forms."""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np
from attrs import field, fields_dict, frozen

from liquidity.arrays import Floats, read_only, records, with_slots
from liquidity.errors import SolverError, ranked
from liquidity.frames import NamedColumns, ResultTuple, Tabular, as_results, table_of

Strategy: TypeAlias = Literal["naive", "individual", "portfolio"]
Constraint: TypeAlias = Literal["deadline", "position_deadline", "min_days", "max_participation"]


@frozen(kw_only=True)
class PositionPlan(Tabular):
    """One position's part of a plan. Amounts are in currency.

    Attributes:
        id: The bond's.
        face: Negative is short.
        days: Trading days over which it is traded evenly; 0 for a zero position.
        direct_cost: Price impact, or half the spread where that is more.
        penalty: Its share of the book's penalty. A hedge's can be negative.
        total_cost: direct_cost + penalty.
        cost_bp: total_cost in basis points of the position's market value, or of a
            derivative's notional.
        participation: The share of ADV traded a day: 0.25 is 25%.
        binding: The constraint that its time sits on, or None.
    """

    id: str
    face: float
    days: float
    direct_cost: float
    penalty: float
    total_cost: float
    cost_bp: float
    participation: float
    binding: Constraint | None

    _HEADLINES = ("id", "days", "total_cost", "cost_bp")


@frozen(kw_only=True, repr=False)
class Plan(Tabular):
    """A time for every position, and the cost of them all. Amounts are in currency.

    Attributes:
        strategy: The one that chose the times, or "given" from `Optimizer.evaluate`.
        total_cost: direct_cost + penalty.
        direct_cost: What trading is expected to cost.
        penalty: gamma * pnl_deviation.
        cost_bp: total_cost in basis points of gross_value.
        gross_value: The market value of the longs plus that of the shorts.
        pnl_deviation: The standard deviation of PnL over the whole liquidation.
        median_days: Over the non-zero positions.
        max_days: When the last position is gone.
        converged: True: a solve that does not converge raises SolverError.
        notes: Defaults that were used, and anything else that the reader should check.
        positions: In the portfolio's order.
    """

    strategy: Strategy | Literal["given"]
    total_cost: float
    direct_cost: float
    penalty: float
    cost_bp: float
    gross_value: float
    pnl_deviation: float
    median_days: float
    max_days: float
    converged: bool
    notes: tuple[str, ...] = field(converter=ranked)
    positions: ResultTuple[PositionPlan] = field(converter=as_results)

    @cached_property
    def days(self) -> Floats:
        """Each position's trading days, in the portfolio's order."""
        return read_only(np.array(self._columns["days"], np.float64))

    @cached_property
    def _columns(self) -> Mapping[str, Any]:
        """Each attribute of `PositionPlan`, as a column."""
        return {n: [getattr(p, n) for p in self.positions] for n in fields_dict(PositionPlan)}

    if not TYPE_CHECKING:  # A type checker that saw __getattr__ would allow any attribute.

        def __getattr__(self, name):
            """Build `positions` on first use: a solved plan holds only columns."""
            if name != "positions":
                raise AttributeError(f"'Plan' object has no attribute {name!r}")
            object.__setattr__(self, name, ResultTuple(records(PositionPlan, **self._columns)))
            return self.positions

    _HEADLINES = ("strategy", "total_cost", "cost_bp", "median_days", "max_days", "positions")

    def _table(self) -> NamedColumns:
        return table_of(self.positions)

    def _row(self) -> dict[str, Any]:
        return plan_totals(self)


def plan_totals(plan: Plan | None) -> dict[str, Any]:
    """A plan's figures as the cells of one row. They are blank where there is no plan."""
    names = ("max_days", "median_days", "total_cost", "direct_cost", "penalty", "cost_bp")
    return {name: getattr(plan, name, None) for name in (*names, "pnl_deviation")}


def with_position_columns(totals: Plan, columns: Mapping[str, Any]) -> Plan:
    kept = {name: getattr(totals, name) for name in fields_dict(Plan) if name != "positions"}
    return with_slots(Plan, kept | {"_columns": columns})


def position_costs(plan: Plan) -> Floats:
    """Each position's total cost in currency, in the portfolio's order."""
    return np.array(plan._columns["total_cost"], np.float64)


@frozen(kw_only=True)
class ClosedForm(Tabular):
    """One bond's optimum in a limit of size: trading days, and costs in currency."""

    days: float
    direct_cost: float
    penalty: float
    total_cost: float


def power_law_optimum(one_day_cost: float, power: float, one_day_penalty: float) -> ClosedForm:
    """The minimum over T of one_day_cost / T^power + one_day_penalty * sqrt(T).

    The power is 1/2 under the square-root law, and 1 under the linear law.
    """
    if not one_day_cost:
        return ClosedForm(days=0.0, direct_cost=0.0, penalty=0.0, total_cost=0.0)
    try:
        days = (2 * power * one_day_cost / one_day_penalty) ** (1 / (power + 1 / 2))
        direct_cost, penalty = one_day_cost / days**power, one_day_penalty * math.sqrt(days)
    except ArithmeticError:
        raise SolverError("a closed form is too small or too large to compute") from None
    return ClosedForm(
        days=days, direct_cost=direct_cost, penalty=penalty, total_cost=direct_cost + penalty
    )
