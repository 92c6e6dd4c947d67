"""Estimates of volatility, correlation, ADV and bid-ask, from histories."""

from liquidity.market._correlation import (
    QUARTER,
    CorrelationEstimate,
    estimate_correlation,
    extend_correlation,
    nearest_correlation,
)
from liquidity.market._estimate import Estimate
from liquidity.market._history import MOST_CELLS, History, check_size, from_ordinals
from liquidity.market._prices import MONTH, estimate_price, estimate_volatility
from liquidity.market._report import Status, Trade
from liquidity.market._trades import daily_prices, daily_volumes
from liquidity.market._volume import estimate_adv, estimate_bid_ask, mid_prices
from liquidity.market._window import ErrorCells

__all__ = [
    "CorrelationEstimate",
    "Estimate",
    "History",
    "Trade",
    "daily_prices",
    "daily_volumes",
    "estimate_adv",
    "estimate_bid_ask",
    "estimate_correlation",
    "estimate_price",
    "estimate_volatility",
    "nearest_correlation",
]
