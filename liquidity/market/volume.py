"""Average daily volume and the bid-ask spread, from histories of volumes and of quotes."""

from datetime import date

import numpy as np

from liquidity.arrays import Floats, Mask
from liquidity.errors import InputError, Note, count_of
from liquidity.market.correlation import QUARTER
from liquidity.market.estimate import Estimate, HistoryRemarks
from liquidity.market.history import Dates, History, check_history
from liquidity.market.prices import MONTH
from liquidity.market.window import ErrorCells, check_window, last_days


def estimate_adv(
    volumes: History, *, as_of: date | str | None = None, window: int = QUARTER
) -> Estimate:
    """Face traded per trading day over the last `window` days, counting days with no trades."""
    table = check_history("volumes", volumes).values
    for row, bond in np.argwhere(table < 0)[:1]:
        raise InputError(
            f"The volume of {volumes.ids[bond]} on {volumes.dates[row]} is {table[row, bond]:g}",
            "Give the face traded, without a sign.",
        )
    is_open = np.where(np.is_busday(volumes.dates), np.isfinite(table).any(1), (table > 0).any(1))
    days = last_days("volumes", volumes, is_open, as_of, check_window(window))
    traded, remarks = np.nan_to_num(days.of(table)), HistoryRemarks(volumes.ids)

    remarks.add_days(Note("days with no trades counted", code="days_without_trades"), traded == 0)
    remarks.add_days(
        Note("adv is a lower bound, since sizes were capped", code="adv_lower_bound"),
        days.of(volumes.capped.astype(np.float64)) == 1,
    )
    averages = traded.mean(axis=0)
    for bond, average in enumerate(averages):
        if not average:
            remarks.add(bond, Note("no adv", code="nothing_traded"), "nothing was traded")
        elif len(traded) < min(window, MONTH):
            kind = Note("adv rests on a short history", code="adv_short_history")
            remarks.add(bond, kind, count_of(len(traded), "day"))
    used = Note(f"adv is the mean of {days.span}.", code="adv_from_history")
    notes = [*volumes.notes, *days.notes, used]
    return remarks.estimate(np.where(averages > 0, averages, np.nan), notes)


def estimate_bid_ask(
    bids: History, asks: History, *, as_of: date | str | None = None, window: int = MONTH
) -> Estimate:
    """The median of (ask - bid) / mid over the last `window` days, as a fraction of price.

    A day whose ask is not above its bid is left out: it shows a missing quote, not free trading.
    """
    ids, dates, bid, ask = _side_by_side(bids, asks)
    quoted: Mask = (bid > 0) & (ask > 0)
    spreads = np.divide(2 * (ask - bid), ask + bid, out=np.full_like(bid, np.nan), where=quoted)
    history = History(ids, dates, spreads, notes=[*bids.notes, *asks.notes])
    days = last_days("quotes", history, np.any(quoted, axis=1), as_of, check_window(window))
    recent, remarks = days.of(spreads), HistoryRemarks(ids)

    remarks.add_days(Note("gaps in quotes", code="quote_gaps"), np.isnan(recent))
    remarks.add_days(
        Note("zero or crossed spreads left out", code="crossed_quotes_left_out"), recent <= 0
    )
    medians = np.full(len(ids), np.nan)
    for bond, column in enumerate(recent.T):
        if (column > 0).any():
            medians[bond] = np.median(column[column > 0])
        else:
            kind = Note("no bid_ask", code="no_usable_quotes")
            remarks.add(bond, kind, "no day has an ask above a bid")
    used = Note(f"bid_ask is the median of {days.span}.", code="bid_ask_from_history")
    return remarks.estimate(medians, [*history.notes, *days.notes, used])


def mid_prices(bids: History, asks: History) -> History:
    ids, dates, bid, ask = _side_by_side(bids, asks)
    mids = np.where((bid > 0) & (ask > 0), (bid + ask) / 2, np.nan)
    errors = [note for note in (*bids.notes, *asks.notes) if isinstance(note, ErrorCells)]
    note = Note("Prices are the middle of the bid and the ask.", code="price_from_quotes")
    return History(ids, dates, mids, notes=[*errors, note])


def _side_by_side(bids: History, asks: History) -> tuple[list[str], Dates, Floats, Floats]:
    ids = list(dict.fromkeys(check_history("bids", bids).ids + check_history("asks", asks).ids))
    dates = np.union1d(bids.dates, asks.dates)
    bid, ask = (_spread_over(side, ids, dates) for side in (bids, asks))
    if not ((bid > 0) & (ask > 0)).any():
        raise InputError(
            "The bids and asks share no bond on any date", "Give the same ids in both."
        )
    if (bid > ask).sum() > (bid < ask).sum():
        raise InputError(
            "Most bids are above their asks", "Give prices, not yields, in that order."
        )
    return ids, dates, bid, ask


def _spread_over(history: History, ids: list[str], dates: Dates) -> Floats:
    places = {name: place for place, name in enumerate(ids)}
    table = np.full((len(dates), len(ids)), np.nan)
    rows = np.searchsorted(dates, history.dates)
    columns = np.array([places[name] for name in history.ids])
    table[rows[:, None], columns] = history.values
    return table
