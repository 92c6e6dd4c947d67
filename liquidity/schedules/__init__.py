"""Day-by-day schedules, hedges and sales with a lower bound on their cost, and their blotters."""

from liquidity.schedules.daily_schedule import (
    HedgeSchedule,
    PositionSchedule,
    Schedule,
    schedule,
    schedule_cost,
)
from liquidity.schedules.efficient_frontier import GAMMAS, FrontierPoint, frontier
from liquidity.schedules.fairness import FundShape
from liquidity.schedules.orders import DEFAULT_LOT, Blotter, Order, blotter
from liquidity.schedules.sale import (
    TRACKING_ERRORS,
    PositionSale,
    Sale,
    SalePoint,
    sale_costs,
    sale_curve,
    sell,
)
from liquidity.schedules.sale_terms import SaleTerms

__all__ = [
    "Blotter",
    "FrontierPoint",
    "FundShape",
    "HedgeSchedule",
    "Order",
    "PositionSale",
    "PositionSchedule",
    "Sale",
    "SalePoint",
    "SaleTerms",
    "Schedule",
    "blotter",
    "frontier",
    "sale_curve",
    "schedule",
    "sell",
]
