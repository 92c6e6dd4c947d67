"""The limits that a fund's terms set, and whether they hold."""

from collections.abc import Callable
from typing import Literal, TypeAlias

from attrs import frozen

from liquidity.fund._buckets import ILLIQUID_LIMIT, illiquid_share, is_past
from liquidity.fund._capacity import Capacity, finite
from liquidity.fund._fund import Fund, is_solvent
from liquidity.fund._policies import RedemptionPolicy, is_met
from liquidity.fund._terms import Terms
from liquidity.liquidation import Plan

Measure: TypeAlias = Literal[
    "total_cost", "cost_bp", "days_at_capacity", "coverage", "illiquid_share"
]


@frozen(kw_only=True)
class LimitCheck:
    """One limit in one market.

    Attributes:
        measure: What is limited. "coverage" is at the horizon, and its limit is a least value.
        limit, value: In the measure's unit. The value is None, and the limit broken, where there
            is no feasible plan, a position has no capacity, or net assets are gone.
        is_broken: A value that equals its limit holds.
    """

    measure: Measure
    limit: float
    value: float | None
    is_broken: bool


def limits_of(fund: Fund, terms: Terms) -> dict[Measure, float]:
    has_sec_limit = terms.rule == "sec-22e4" and fund.balance is not None
    limits: dict[Measure, float | None] = {
        "total_cost": terms.cost_limit,
        "cost_bp": terms.cost_bp_limit,
        "days_at_capacity": terms.days_limit,
        "coverage": None if terms.redemption is None else 1.0,
        "illiquid_share": ILLIQUID_LIMIT if has_sec_limit else None,
    }
    return {measure: limit for measure, limit in limits.items() if limit is not None}


def check_limit(
    measure: Measure, limit: float, capacity: Capacity, plan: Callable[[], Plan | None]
) -> LimitCheck:
    """`plan` is called only for a limit on cost."""
    value = measured(measure, capacity, plan)
    is_broken = value is None or (
        not is_met(value) if measure == "coverage" else is_past(value, limit)
    )
    return LimitCheck(measure=measure, limit=limit, value=value, is_broken=is_broken)


def measured(measure: Measure, capacity: Capacity, plan: Callable[[], Plan | None]) -> float | None:
    terms = capacity.terms
    if measure in ("total_cost", "cost_bp"):
        return getattr(plan(), measure, None)
    if measure == "days_at_capacity":
        return finite(capacity.selling_days().max())
    if not is_solvent(capacity.fund):
        return None
    if measure == "illiquid_share":
        return illiquid_share(capacity)
    return terms.redemption and RedemptionPolicy(capacity, terms.redemption).coverage(terms.horizon)
