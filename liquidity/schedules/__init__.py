"""Day-by-day schedules, hedges and sales with a proof of optimality, and their blotters."""

from liquidity.schedules._blotter import DEFAULT_LOT, Blotter, Order, blotter
from liquidity.schedules._fairness import FundShape
from liquidity.schedules._frontier import GAMMAS, FrontierPoint, frontier
from liquidity.schedules._sale import (
    TRACKING_ERRORS,
    PositionSale,
    Sale,
    SalePoint,
    sale_costs,
    sale_curve,
    sell,
)
from liquidity.schedules._sale_terms import SaleTerms
from liquidity.schedules._schedule import (
    HedgeSchedule,
    PositionSchedule,
    Schedule,
    schedule,
    schedule_cost,
)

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
