"""Volatility and the last price, from a history of prices."""

from datetime import date

import numpy as np

from liquidity.arrays import Floats
from liquidity.book import DEFAULT_DAYS_PER_YEAR
from liquidity.errors import count_of
from liquidity.market._estimate import Estimate
from liquidity.market._history import History
from liquidity.market._prices import LEAST_RETURNS, Returns, clean_returns
from liquidity.quantities import DAYS_PER_YEAR

MONTH = 22  # trading days: the paper's window
_ROUNDING = 1e-12  # in a daily return


def estimate_volatility(
    prices: History,
    *,
    as_of: date | str | None = None,
    window: int = MONTH,
    days_per_year: float = DEFAULT_DAYS_PER_YEAR,
    keep_spikes: bool = False,
) -> Estimate:
    """Annual volatility: the sample deviation of the last `window` daily log returns.

    A return across a gap is scaled by the days that it spans. Stale prices are gaps, and so are
    bad ticks, unless `keep_spikes`. `as_of` is the history's last date by default.
    """
    returns = clean_returns(prices, as_of, window, keep_spikes)
    annual = (
        daily_deviations(returns, window, "volatility") * DAYS_PER_YEAR.check(days_per_year) ** 0.5
    )
    used = f"volatility is from the prices of {returns.window.span}."
    return returns.remarks.estimate(annual, [*prices.notes, *returns.window.notes, used])


def estimate_price(
    prices: History,
    *,
    as_of: date | str | None = None,
    window: int = MONTH,
    keep_spikes: bool = False,
) -> Estimate:
    """The last good price within the window, per 100 face."""
    returns = clean_returns(prices, as_of, window, keep_spikes)
    return returns.remarks.estimate(returns.last_prices, [*prices.notes, *returns.window.notes])


def daily_deviations(returns: Returns, window: int, purpose: str) -> Floats:
    """NaN, with a remark, for a bond with too few returns or no movement."""
    counts, least = returns.counts, min(LEAST_RETURNS, window)
    squares = np.nansum(returns.daily_surprises() ** 2, axis=0)
    deviations = np.sqrt(squares / np.maximum(counts - 1, 1))
    unusable = (counts < least) | (deviations < _ROUNDING)
    for bond in np.flatnonzero(unusable).tolist():
        too_few = f"{count_of(int(counts[bond]), 'return')}, and {least} are needed"
        cause = too_few if counts[bond] < least else "the returns do not vary"
        returns.remarks.add(bond, f"too little history for a {purpose}", cause)
    return np.where(unusable, np.nan, deviations)
