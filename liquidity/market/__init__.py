"""Estimates of volatility, correlation, ADV and bid-ask, from histories."""

from liquidity.market._correlation import CorrelationEstimate, estimate_correlation
from liquidity.market._estimate import Estimate
from liquidity.market._history import History
from liquidity.market._nearest import nearest_correlation
from liquidity.market._trades import Trade, daily_prices, daily_volumes
from liquidity.market._volatility import estimate_price, estimate_volatility
from liquidity.market._volume import estimate_adv, estimate_bid_ask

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
