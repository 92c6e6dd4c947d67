"""Prices cleaned of holidays, stale runs and bad ticks; their volatility, and the last of them."""

from datetime import date

import numpy as np
from attrs import evolve, frozen

from liquidity.arrays import Floats, Mask
from liquidity.book import DEFAULT_DAYS_PER_YEAR
from liquidity.errors import Note, count_of, list_names
from liquidity.market.estimate import Estimate, HistoryRemarks
from liquidity.market.history import History, check_history
from liquidity.market.window import Window, check_window, last_days
from liquidity.quantities import DAYS_PER_YEAR

LEAST_RETURNS = 10
_NEIGHBOURS = 10  # returns on each side, which give the usual size of a move
_SPIKE_DEVIATIONS, _LEAST_SPIKE = 6, 0.005
# A move in log price; and the most prices in a row that can be one error.
_WILD_MOVE, _LONGEST_SLIP = 0.5, 3
# A move is a bad tick if the next price undoes all but this share of it.
_MOST_LEFT_OF_A_SPIKE = 0.25
_DEVIATION_PER_MEDIAN = 1.4826  # a normal variable's deviation, over its median absolute value
MONTH = 22  # trading days: the paper's window
_ROUNDING = 1e-12  # in a daily return


@frozen(eq=False)
class Returns:
    """Log returns by day and bond. Each is on the row of the day that it ends, and NaN is a gap."""

    window: Window
    log_returns: Floats
    elapsed: Floats  # the trading days that each return spans
    last_prices: Floats
    remarks: HistoryRemarks

    @property
    def counts(self) -> Floats:
        counts: Floats = np.isfinite(self.log_returns).sum(axis=0)
        return counts

    @np.errstate(invalid="ignore")
    def daily_surprises(self) -> Floats:
        """Each return less the bond's drift, scaled to one day."""
        drift = np.nansum(self.log_returns, axis=0) / np.nansum(self.elapsed, axis=0)
        surprises: Floats = (self.log_returns - drift * self.elapsed) / np.sqrt(self.elapsed)
        return surprises


def clean_returns(
    prices: History, as_of: date | str | None, days: int, keep_spikes: bool
) -> Returns:
    """Each bond's last `days` returns up to `as_of`, without stale prices or bad ticks."""
    quoted, length = check_history("prices", prices).values, check_window(days) + 1
    is_news = np.isfinite(quoted) & (quoted != _previous(quoted))
    wide = last_days("prices", prices, is_news.any(axis=1), as_of, length, _NEIGHBOURS)
    window = evolve(wide, dates=wide.dates[-length:], rows=wide.rows[-length:])
    table, remarks = wide.of(quoted), HistoryRemarks(prices.ids)
    inside = slice(-length, None)

    remarks.add_days(Note("gaps in prices", code="price_gaps"), np.isnan(table[inside]))
    remarks.add_days(
        Note("prices of 0 or less left out", code="nonpositive_prices_left_out"), table[inside] <= 0
    )
    table[table <= 0] = np.nan
    stale = _stale(table)
    remarks.add_days(Note("stale prices left out", code="stale_prices_left_out"), stale[inside])
    table[stale] = np.nan

    spikes, jumps = _spikes_and_jumps(np.log(table))
    if keep_spikes:
        spikes, jumps = np.zeros_like(spikes), jumps | spikes
    is_last = np.isnan(_following(table))
    leap = Note("the last price leaps, and is kept, but may be a bad tick", code="last_price_leaps")
    for kind, marked in (
        (Note("bad ticks left out", code="bad_ticks_left_out"), spikes),
        (Note("large moves kept", code="large_moves_kept"), jumps & ~is_last),
        (leap, jumps & is_last),
    ):
        for bond in np.flatnonzero(marked[inside].any(axis=0)).tolist():
            on = window.dates[marked[inside][:, bond]].astype(str).tolist()
            remarks.add(bond, kind, list_names(on))
    table[spikes] = np.nan

    logs = np.log(table[inside])
    clock = np.where(np.isnan(logs), np.nan, np.arange(len(logs))[:, None])
    last = np.where(np.isnan(table[-1]), _previous(table[inside])[-1], table[-1])
    steps = (logs - _previous(logs))[1:], (clock - _previous(clock))[1:]
    return Returns(window, *steps, last, remarks)


def _previous(table: Floats) -> Floats:
    """For each cell, the last value above it that is not NaN."""
    shifted = np.vstack([np.full(table.shape[1], np.nan), table[:-1]])
    rows = np.where(np.isnan(shifted), 0, np.arange(len(table))[:, None])
    return np.take_along_axis(shifted, np.maximum.accumulate(rows), axis=0)


def _following(table: Floats) -> Floats:
    return _previous(table[::-1])[::-1]


def _stale(table: Floats) -> Mask:
    """The repeats in a run of three equal prices or more. Two in a row can be chance."""
    repeats = np.where(np.isnan(table), np.nan, table == _previous(table))
    stale: Mask = (repeats == 1) & ((_previous(repeats) == 1) | (_following(repeats) == 1))
    return stale


def _spikes_and_jumps(logs: Floats) -> tuple[Mask, Mask]:
    """Mark unusually large moves: spikes, which the next price undoes, and jumps, which last."""
    into = logs - _previous(logs)
    spikes, jumps = np.zeros((2, *logs.shape), dtype=bool)
    for bond in np.flatnonzero((np.abs(into) > _LEAST_SPIKE).any(axis=0)):
        rows = np.flatnonzero(np.isfinite(into[:, bond]))
        moves = into[rows, bond]
        sizes = np.abs(moves)
        # A rough filter first, so that the slow medians below are needed for only a few moves.
        for step in np.flatnonzero(sizes > max(_LEAST_SPIKE, 4 * np.median(sizes))):
            sides = sizes[max(step - _NEIGHBOURS, 0) : step], sizes[step + 2 :][:_NEIGHBOURS]
            # Use the more volatile side, so that the start of a crisis is not taken for an error.
            usual = max((np.median(side) for side in sides if len(side) >= 3), default=np.inf)
            if sizes[step] < _SPIKE_DEVIATIONS * _DEVIATION_PER_MEDIAN * usual:
                continue
            if step and spikes[rows[step - 1], bond]:
                continue  # This move only undoes the spike before it.
            # A wild price, such as one with its point misplaced, may last a few days.
            ahead = moves[step:][: 1 + (_LONGEST_SLIP if sizes[step] > _WILD_MOVE else 1)]
            is_back = np.abs(ahead.cumsum()) < _MOST_LEFT_OF_A_SPIKE * sizes[step]
            spikes[rows[step : step + is_back.argmax()], bond] = True
            jumps[rows[step], bond] = not is_back.any()
    return spikes, jumps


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
    used = Note(
        f"volatility is from the prices of {returns.window.span}.", code="volatility_from_history"
    )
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
    """Each bond's daily volatility.

    It is NaN, with a remark, if returns are too few or all equal.
    """
    counts, least = returns.counts, min(LEAST_RETURNS, window)
    squares = np.nansum(returns.daily_surprises() ** 2, axis=0)
    deviations = np.sqrt(squares / np.maximum(counts - 1, 1))
    unusable = (counts < least) | (deviations < _ROUNDING)
    kind = Note(f"too little history for a {purpose}", code="too_little_history")
    for bond in np.flatnonzero(unusable).tolist():
        too_few = f"{count_of(int(counts[bond]), 'return')}, and {least} are needed"
        cause = too_few if counts[bond] < least else "the returns do not vary"
        returns.remarks.add(bond, kind, cause)
    return np.where(unusable, np.nan, deviations)
