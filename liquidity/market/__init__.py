"""Estimates of volatility, correlation, ADV and bid-ask: from histories, or from terms."""

from liquidity.book import BondTerms, Quote
from liquidity.market.correlation import (
    QUARTER,
    CorrelationEstimate,
    estimate_correlation,
    extend_correlation,
    nearest_correlation,
)
from liquidity.market.daily_trading import daily_prices, daily_volumes
from liquidity.market.estimate import Estimate
from liquidity.market.history import MOST_CELLS, History, check_size, from_ordinals
from liquidity.market.prices import MONTH, estimate_price, estimate_volatility
from liquidity.market.terms.derivation import PAST_MATURITY
from liquidity.market.terms.durations import RULED_OUT
from liquidity.market.terms.episodes import EPISODES, EPISODES_SOURCE, Episode, weeks_of
from liquidity.market.terms.factors import Exposure, FactorModel, FactorRisk, RiskModel
from liquidity.market.terms.hedges import (
    HEDGED_CURRENCIES,
    INDEX_YEARS,
    Instrument,
    future_price,
    usual_hedges,
    widened_model,
    with_instruments,
)
from liquidity.market.terms.markets import (
    NO_CALENDAR,
    check_calendar,
    is_emerging_abroad,
    market_holidays,
    market_of,
)
from liquidity.market.terms.model import MarketModel, remarks_of, replay_of, stand_ins_of
from liquidity.market.terms.parameters import PARAMETERS
from liquidity.market.terms.payments import Payments, payments_of, years_to_maturity
from liquidity.market.terms.replay import fx_market, rise_of
from liquidity.market.trade import Status, Trade
from liquidity.market.volume import estimate_adv, estimate_bid_ask, mid_prices
from liquidity.market.window import ErrorCells
from liquidity.pricing import Curve, Pricing

__all__ = [
    "BondTerms",
    "CorrelationEstimate",
    "Curve",
    "Episode",
    "Estimate",
    "Exposure",
    "FactorModel",
    "FactorRisk",
    "History",
    "MarketModel",
    "Pricing",
    "Quote",
    "RiskModel",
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
