"""Day-by-day schedules with a proof of optimality, their blotters, and their frontier."""

from liquidity.schedules._blotter import DEFAULT_LOT, Blotter, Order, blotter
from liquidity.schedules._frontier import GAMMAS, FrontierPoint, frontier
from liquidity.schedules._schedule import PositionSchedule, Schedule, schedule

__all__ = [
    "Blotter",
    "FrontierPoint",
    "Order",
    "PositionSchedule",
    "Schedule",
    "blotter",
    "frontier",
    "schedule",
]
