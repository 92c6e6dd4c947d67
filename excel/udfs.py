"""The worksheet functions. Their names, and the order of their arguments and columns, are public.

A docstring here is the Function Wizard's help, which holds 255 characters.
"""

from typing import Any

from excel._fund_udfs import LQ_CLASSIFY as LQ_CLASSIFY
from excel._fund_udfs import LQ_CLASSIFY_SUMMARY as LQ_CLASSIFY_SUMMARY
from excel._fund_udfs import LQ_FUND_NOTES as LQ_FUND_NOTES
from excel._fund_udfs import LQ_PROFILE as LQ_PROFILE
from excel._fund_udfs import LQ_REDEEM as LQ_REDEEM
from excel._fund_udfs import LQ_REDEEM_SUMMARY as LQ_REDEEM_SUMMARY
from excel._fund_udfs import LQ_REVERSE as LQ_REVERSE
from excel._fund_udfs import LQ_STRESS as LQ_STRESS
from excel._schedule_udfs import LQ_BLOTTER as LQ_BLOTTER
from excel._schedule_udfs import LQ_FRONTIER as LQ_FRONTIER
from excel._schedule_udfs import LQ_SCHEDULE as LQ_SCHEDULE
from excel._schedule_udfs import LQ_SCHEDULE_NOTES as LQ_SCHEDULE_NOTES
from excel._schedule_udfs import LQ_SCHEDULE_SUMMARY as LQ_SCHEDULE_SUMMARY
from excel.bridge import arguments as arg
from excel.bridge import estimates, one_bond, whole_book
from excel.bridge.function import worksheet_function
from liquidity import __version__


@worksheet_function()
def LQ_TIME(
    face: arg.Face,
    adv: arg.Adv,
    volatility: arg.Volatility,
    price: arg.Price = None,
    bid_ask: arg.BidAsk = None,
    gamma: arg.Gamma = None,
    alpha: arg.Alpha = None,
    deadline: arg.Deadline = None,
) -> Any:
    """The optimal time to unwind one bond alone, in trading days. Any argument may be a range."""
    return one_bond.optimum("days", face, adv, volatility, price, bid_ask, gamma, alpha, deadline)


@worksheet_function()
def LQ_COST(
    face: arg.Face,
    adv: arg.Adv,
    volatility: arg.Volatility,
    price: arg.Price = None,
    bid_ask: arg.BidAsk = None,
    gamma: arg.Gamma = None,
    alpha: arg.Alpha = None,
    deadline: arg.Deadline = None,
) -> Any:
    """The total cost, in currency, of unwinding one bond alone in its optimal time: direct cost
    plus the penalty for risk. Any argument may be a range."""
    return one_bond.optimum("cost", face, adv, volatility, price, bid_ask, gamma, alpha, deadline)


@worksheet_function()
def LQ_IMPACT(
    volume: arg.Volume,
    adv: arg.Adv,
    volatility: arg.Volatility,
    price: arg.Price = None,
    alpha: arg.Alpha = None,
) -> Any:
    """The price move from trading a volume in one day, in currency per unit of face: 0.01 is one
    point. It leaves out the spread. Any argument may be a range."""
    return one_bond.impact(volume, adv, volatility, price, alpha)


@worksheet_function(is_slow=True)
def LQ_OPTIMIZE(
    positions: arg.Positions,
    correlation: arg.Correlation = None,
    settings: arg.Settings = None,
    market: arg.Market = None,
) -> Any:
    """The optimal plan for a book, with hedges counted: a header, then a row for each position.
    Times are in trading days, and costs in currency."""
    return whole_book.table(whole_book.plan(positions, correlation, settings, market))


@worksheet_function(is_slow=True)
def LQ_SUMMARY(
    positions: arg.Positions,
    correlation: arg.Correlation = None,
    settings: arg.Settings = None,
    market: arg.Market = None,
) -> Any:
    """The totals of the optimal plan, as names and values. Times are in trading days, and costs
    in currency."""
    return whole_book.summary(whole_book.plan(positions, correlation, settings, market))


@worksheet_function(is_slow=True)
def LQ_NOTES(
    positions: arg.Positions,
    correlation: arg.Correlation = None,
    settings: arg.Settings = None,
    days: arg.OwnDaysIfAny = None,
    market: arg.Market = None,
) -> Any:
    """The notes on a plan, as a column of text: each default used, and each input that looks
    wrong. Read them before you rely on the plan."""
    return whole_book.notes(
        whole_book.any_plan(positions, correlation, settings, market, days=days)
    )


@worksheet_function(is_slow=True)
def LQ_EVALUATE(
    positions: arg.Positions,
    days: arg.OwnDays,
    correlation: arg.Correlation = None,
    settings: arg.Settings = None,
    market: arg.Market = None,
) -> Any:
    """The cost of your own times, in currency, with the columns of LQ_OPTIMIZE."""
    return whole_book.table(whole_book.own_plan(positions, correlation, settings, market, days))


@worksheet_function(is_slow=True)
def LQ_EVALUATE_SUMMARY(
    positions: arg.Positions,
    days: arg.OwnDays,
    correlation: arg.Correlation = None,
    settings: arg.Settings = None,
    market: arg.Market = None,
) -> Any:
    """The total cost of your own times, in currency, with the rows of LQ_SUMMARY."""
    return whole_book.summary(whole_book.own_plan(positions, correlation, settings, market, days))


@worksheet_function(is_slow=True)
def LQ_COMPARE(
    positions: arg.Positions,
    correlation: arg.Correlation = None,
    settings: arg.Settings = None,
    by_position: arg.ByPosition = None,
    market: arg.Market = None,
) -> Any:
    """The naive, individual and portfolio strategies side by side. Times are in trading days, and
    costs in currency."""
    return whole_book.table(
        whole_book.compare(positions, correlation, settings, market), by_position
    )


@worksheet_function(is_slow=True)
def LQ_DEADLINES(
    positions: arg.Positions,
    correlation: arg.Correlation = None,
    settings: arg.Settings = None,
    deadlines: arg.Deadlines = None,
    by_position: arg.ByPosition = None,
    market: arg.Market = None,
) -> Any:
    """The optimal plan within each of several deadlines, in trading days, and the cost of haste,
    in currency."""
    ladder = whole_book.ladder(positions, correlation, settings, market, deadlines)
    return whole_book.table(ladder, by_position)


@worksheet_function(is_slow=True)
def LQ_CORRELATIONS(
    positions: arg.Positions,
    correlation: arg.Correlation = None,
    settings: arg.Settings = None,
    correlations: arg.Correlations = None,
    by_position: arg.ByPosition = None,
    market: arg.Market = None,
) -> Any:
    """The three strategies as one correlation for every pair varies. Times are in trading days,
    and costs in currency."""
    sweep = whole_book.sweep(positions, correlation, settings, market, correlations)
    return whole_book.table(sweep, by_position)


@worksheet_function(is_slow=True)
def LQ_COST_BY_TIME(
    positions: arg.Positions,
    id: arg.Id = None,
    settings: arg.Settings = None,
    days: arg.Days = None,
    market: arg.Market = None,
) -> Any:
    """One position's costs, in currency, at each of several times, in trading days."""
    return whole_book.table(whole_book.cost_by_time(positions, None, settings, market, id, days))


@worksheet_function(is_slow=True)
def LQ_COST_BY_SIZE(
    positions: arg.Positions,
    id: arg.Id = None,
    settings: arg.Settings = None,
    adv_multiples: arg.AdvMultiples = None,
    market: arg.Market = None,
) -> Any:
    """One bond's optimal time, in trading days, and cost, in currency, at each of several sizes,
    beside the closed forms."""
    return whole_book.table(
        whole_book.cost_by_size(positions, None, settings, market, id, adv_multiples)
    )


@worksheet_function(is_slow=True)
def LQ_INSPECT(
    positions: arg.Positions, settings: arg.Settings = None, market: arg.Market = None
) -> Any:
    """How each column of a table of positions is understood: its meaning and unit, as text."""
    return whole_book.table(whole_book.columns(positions, settings, market))


@worksheet_function(is_slow=True)
def LQ_ESTIMATE_MARKET(
    prices: arg.Prices = None,
    bids: arg.Bids = None,
    asks: arg.Asks = None,
    volumes: arg.Volumes = None,
    trades: arg.Trades = None,
    settings: arg.EstimateSettings = None,
) -> Any:
    """Each bond's adv (face a day), volatility (annual), price and bid_ask (share of price), from
    whichever histories you give. The result serves as the market argument."""
    return whole_book.table(
        estimates.market(prices, bids, asks, volumes, trades, settings=settings)
    )


@worksheet_function(is_slow=True)
def LQ_ESTIMATE_CORRELATION(prices: arg.PricesNeeded, settings: arg.EstimateSettings = None) -> Any:
    """A valid correlation from a history of prices, as a labelled matrix or loadings, from -1 to
    1. The result serves as the correlation argument."""
    return whole_book.table(estimates.correlation(prices, settings))


@worksheet_function(is_slow=True)
def LQ_ESTIMATE_NOTES(
    prices: arg.Prices = None,
    bids: arg.Bids = None,
    asks: arg.Asks = None,
    volumes: arg.Volumes = None,
    trades: arg.Trades = None,
    settings: arg.EstimateSettings = None,
) -> Any:
    """The notes on the estimates, as a column of text: the days used, and what was cleaned."""
    return whole_book.notes(
        estimates.with_all_notes(prices, bids, asks, volumes, trades, settings=settings)
    )


@worksheet_function()
def LQ_VERSION() -> Any:
    """The version of the liquidity package, as text. If it answers, Excel can reach Python."""
    return [[__version__]]
