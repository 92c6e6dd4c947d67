"""Reports of single trades, such as FINRA's TRACE, made into daily volumes and prices."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from liquidity.errors import InputError, Note, NotedList, count_of
from liquidity.market.amendments import apply_amendments, doubtful_pointers
from liquidity.market.history import History, check_size, from_ordinals, weekdays_from
from liquidity.market.strays import body_of, break_notes, breaks_in
from liquidity.market.trade import Trade
from liquidity.market.window import holidays_among
from liquidity.quantities import check_type

_CHAIN_SECONDS = 900  # A trade must be reported within 15 minutes.
_BUSY_DAY = 20  # trades a day; below it, a day with no trades is not taken for a holiday


def daily_volumes(trades: Iterable[Trade]) -> History:
    """Face traded each weekday, after cancels and corrections, with dealers' legs counted once."""
    reports = _checked(trades)
    standing, unmatched = apply_amendments(reports)
    counted, table = _without_dealer_legs(standing), _TradesByDay(reports)
    statuses = Counter(report.status for report in reports)
    notes: list[str] = [
        Note(
            f"{len(counted):,} of {count_of(len(reports), 'report')} count as trades, after "
            f"{count_of(statuses['cancel'], 'cancel')}, "
            f"{count_of(statuses['correction'], 'correction')} and "
            f"{count_of(len(standing) - len(counted), 'dealer leg')} that repeat a trade's volume.",
            code="trades_counted",
        )
    ]
    if unmatched:
        notes.append(
            Note(
                f"{unmatched:,} of the cancels and corrections match no other report, so they are "
                "taken to mark the amended trades themselves.",
                code="amendments_unmatched",
            )
        )
    if doubtful := doubtful_pointers(reports):
        notes.append(
            Note(
                f"For {count_of(doubtful, 'correction')}, several reports bear the original's "
                "number, and the most alike is taken. A column of report dates would settle it.",
                code="corrections_ambiguous",
            )
        )
    if any(trade.between_dealers is None for trade in standing):
        notes.append(
            Note.warning(
                "Some trades do not name their parties, so dealer legs may overstate adv.",
                code="trade_parties_missing",
            )
        )
    untimed = sum(trade.seconds is None for trade in standing)
    if untimed and any(trade.between_dealers for trade in standing):
        notes.append(
            Note(
                f"There is no time for {count_of(untimed, 'trade')}. Those of one size on one day "
                "are taken for one chain of dealer legs, so adv may be off.",
                code="trade_times_missing",
            )
        )
    notes += table.notes
    volumes = table.sums(counted, [trade.volume for trade in counted])
    capped = table.sums(counted, [trade.is_capped for trade in counted]) > 0
    return History(table.ids, table.dates, volumes, capped=capped, notes=[*reports.notes, *notes])


def daily_prices(trades: Iterable[Trade]) -> History:
    """Each day's volume-weighted price, after cancels and corrections."""
    reports = _checked(trades)
    priced = [trade for trade in apply_amendments(reports)[0] if trade.price]
    table = _TradesByDay(reports)
    volumes = table.sums(priced, [trade.volume for trade in priced])
    values = table.sums(priced, [trade.volume * (trade.price or 0) for trade in priced])
    prices = np.divide(values, volumes, out=np.full_like(values, np.nan), where=volumes > 0)
    note = Note(
        "Prices are each day's volume-weighted trades, whose spread can overstate volatility.",
        code="price_from_trades",
    )
    return History(table.ids, table.dates, prices, notes=[*reports.notes, note])


def _checked(trades: Iterable[Trade]) -> NotedList[Trade]:
    checked = [check_type("A trade", t, Trade, "Trade(id, day, volume)") for t in trades]
    if not checked:
        raise InputError("There are no trades", "Give at least one.")
    return NotedList(checked, trades.notes if isinstance(trades, NotedList) else ())


def _without_dealer_legs(trades: Sequence[Trade]) -> list[Trade]:
    counted: list[Trade] = []
    for chain in _chains(trades):
        with_customers = [trade for trade in chain if not trade.between_dealers]
        if chain[0].is_capped:
            # Capped sizes may differ though they look equal, so only a buy and a sell are paired
            # off.
            among_dealers = [trade for trade in chain if trade.between_dealers]
            buys = [trade for trade in among_dealers if trade.side.casefold() == "b"]
            sells = [trade for trade in among_dealers if trade.side.casefold() != "b"]
            counted += with_customers + max(buys, sells, key=len)
        else:
            counted += with_customers or {trade.price: trade for trade in chain}.values()
    return counted


def _chains(trades: Sequence[Trade]) -> Iterator[list[Trade]]:
    """Group the reports that may be legs of one trade: one bond and size, within 15 minutes.

    Reports with no time are grouped apart from the rest.
    """
    alike: dict[Hashable, list[Trade]] = defaultdict(list)
    for t in trades:
        cap = (t.price,) if t.is_capped else ()
        alike[t.id, t.day, t.volume, t.seconds is None, cap].append(t)
    for group in alike.values():
        chain: list[Trade] = []
        for trade in sorted(group, key=lambda t: t.seconds or 0):
            if chain and (trade.seconds or 0) - (chain[0].seconds or 0) > _CHAIN_SECONDS:
                yield chain
                chain = []
            chain.append(trade)
        yield chain


class _TradesByDay:
    """A row for each trading day that the reports span, and a column for each of their bonds."""

    def __init__(self, reports: Sequence[Trade]) -> None:
        self.ids = {name: place for place, name in enumerate(dict.fromkeys(t.id for t in reports))}
        traded, counts = np.unique(self._days(reports), return_counts=True)
        body = traded[body_of(traded)]  # Filling days up to a stray date would hide it.
        self.notes = break_notes(body, breaks_in(body))
        weekdays = weekdays_from(body[0], body[-1])
        if np.median(counts) >= _BUSY_DAY:
            weekdays = weekdays[~holidays_among(~np.isin(weekdays, traded))]
        self.dates = np.union1d(traded, weekdays)
        check_size(len(self.dates), len(self.ids))

    def sums(self, trades: Sequence[Trade], amounts: Sequence[float]) -> Any:
        table = np.zeros((len(self.dates), len(self.ids)))
        columns = np.array([self.ids[trade.id] for trade in trades], dtype=np.intp)
        np.add.at(table, (np.searchsorted(self.dates, self._days(trades)), columns), amounts)
        return table

    @staticmethod
    def _days(trades: Sequence[Trade]) -> Any:
        return from_ordinals([trade.day.toordinal() for trade in trades])
