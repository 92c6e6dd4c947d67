"""Reports of single trades, such as FINRA's TRACE, made into daily volumes and prices."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from datetime import date
from typing import Any, Literal, TypeAlias, get_args

import numpy as np
from attrs import field, frozen

from liquidity import quantities
from liquidity.errors import InputError, NotedList, count_of
from liquidity.market._history import History, as_date, check_size, from_ordinals
from liquidity.market._window import holidays_among
from liquidity.quantities import Valid, check_type

Status: TypeAlias = Literal["trade", "cancel", "correction"]

_CHAIN_SECONDS = 900  # A trade must be reported within 15 minutes.
_BUSY_DAY = 20  # trades; in a quieter file, a day with none may not be a holiday


def _day(value: date | str) -> date:
    return value if type(value) is date else date.fromisoformat(str(as_date(value, "day")))


def _known_status(trade: "Trade", _: Any, value: str) -> None:
    if value not in get_args(Status):
        raise InputError(
            f"Trade {trade.id}: status is {value!r}", "Give trade, cancel or correction."
        )


@frozen
class Trade:
    """One report of a trade.

    Attributes:
        id: The bond's.
        day: When it was executed.
        volume: Its face.
        price: Per 100 face, if known.
        seconds: Its time of day, if known.
        status: A cancel voids the trade that it repeats. A correction replaces one.
        side: The reporter's, such as "B" or "S". It only tells one report from another.
        between_dealers: Whether neither party is a customer; None if that is not known.
        is_capped: Whether `volume` is only a lower bound, as TRACE's "5MM+" is.
        number, original_number: Its own message number, and that of the report that it amends.
    """

    id: str
    day: date = field(converter=_day)
    volume: float = field(validator=Valid(quantities.VOLUME))
    price: float | None = field(default=None, validator=Valid(quantities.PRICE, is_optional=True))
    seconds: float | None = field(default=None, kw_only=True)
    status: Status = field(default="trade", validator=_known_status, kw_only=True)
    side: str = field(default="", kw_only=True)
    between_dealers: bool | None = field(default=None, kw_only=True)
    is_capped: bool = field(default=False, kw_only=True)
    number: str = field(default="", kw_only=True)
    original_number: str = field(default="", kw_only=True)


def daily_volumes(trades: Iterable[Trade]) -> History:
    """Face traded each weekday, after cancels and corrections, with dealers' legs counted once."""
    reports = _checked(trades)
    standing = _standing(reports)
    counted = _without_dealer_legs(standing)
    amended = [sum(t.status == status for t in reports) for status in ("cancel", "correction")]
    notes = [
        f"{len(counted):,} of {count_of(len(reports), 'report')} count as trades, after "
        f"{count_of(amended[0], 'cancel')}, {count_of(amended[1], 'correction')} and "
        f"{count_of(len(standing) - len(counted), 'dealer leg')} that repeat a trade's volume."
    ]
    if unmatched := amended[0] + amended[1] - (len(reports) - amended[0] - len(standing)):
        notes.append(
            f"{unmatched:,} of the cancels and corrections repeat no other report at their time, "
            "so they are taken to mark the amended trades themselves."
        )
    if any(trade.between_dealers is None for trade in standing):
        notes.append("Some trades do not name their parties, so dealer legs may overstate adv.")
    table = _Table(reports)
    volumes = table.sums(counted, [trade.volume for trade in counted])
    capped = table.sums(counted, [trade.is_capped for trade in counted]) > 0
    return History(table.ids, table.dates, volumes, capped=capped, notes=[*reports.notes, *notes])


def daily_prices(trades: Iterable[Trade]) -> History:
    """Each day's volume-weighted price, after cancels and corrections."""
    reports = _checked(trades)
    priced = [trade for trade in _standing(reports) if trade.price]
    table = _Table(reports)
    volumes = table.sums(priced, [trade.volume for trade in priced])
    values = table.sums(priced, [trade.volume * (trade.price or 0) for trade in priced])
    prices = np.divide(values, volumes, out=np.full_like(values, np.nan), where=volumes > 0)
    note = "Prices are each day's volume-weighted trades, whose spread can overstate volatility."
    return History(table.ids, table.dates, prices, notes=[*reports.notes, note])


def _checked(trades: Iterable[Trade]) -> NotedList[Trade]:
    checked = [check_type("A trade", t, Trade, "Trade(id, day, volume)") for t in trades]
    if not checked:
        raise InputError("There are no trades", "Give at least one.")
    return NotedList(checked, trades.notes if isinstance(trades, NotedList) else ())


def _standing(reports: Sequence[Trade]) -> list[Trade]:
    """Some sources repeat the voided trade beside its cancel, and some only mark it."""
    days: dict[Hashable, list[Trade]] = defaultdict(list)
    for report in reports:
        days[report.id, report.day].append(report)
    return [trade for day in days.values() for trade in _standing_in_a_day(day)]


def _standing_in_a_day(reports: Sequence[Trade]) -> list[Trade]:
    live = [report for report in reports if report.status != "cancel"]
    cancels = [report for report in reports if report.status == "cancel"]
    for correction in [report for report in live if report.status == "correction"]:
        is_beside_its_cancel = any(c.seconds == correction.seconds for c in cancels)
        if correction.original_number or not is_beside_its_cancel:
            _void(live, correction, least_likeness=1)
    for cancel in cancels:
        _void(live, cancel, least_likeness=2)
    return live


def _void(live: list[Trade], amendment: Trade, least_likeness: int) -> None:
    """Remove the report that is amended: by its number, or else by its time and details."""

    def likeness(trade: Trade) -> int:
        if trade is amendment:
            return 0
        if amendment.original_number:
            return 2 * (trade.number == amendment.original_number)
        parties = [(t.seconds, t.side, t.between_dealers) for t in (trade, amendment)]
        if trade.status != "trade" or parties[0] != parties[1]:
            return 0
        same = (trade.volume == amendment.volume) + (trade.price == amendment.price)
        return same or int(trade.seconds is not None)

    scores = [likeness(trade) for trade in live]
    if max(scores, default=0) >= least_likeness:
        del live[scores.index(max(scores))]


def _without_dealer_legs(trades: Sequence[Trade]) -> list[Trade]:
    """Reports of one size in quick succession are a chain, in which only customers' trades count.

    A chain among dealers alone counts once for each price in it.
    """
    chains: list[list[Trade]] = []
    for trade in sorted(trades, key=lambda t: (t.id, t.day, t.volume, t.seconds or 0)):
        start = chains[-1][0] if chains else None
        if (
            start
            and (start.id, start.day, start.volume) == (trade.id, trade.day, trade.volume)
            and (trade.seconds or 0) - (start.seconds or 0) <= _CHAIN_SECONDS
        ):
            chains[-1].append(trade)
        else:
            chains.append([trade])
    counted: list[Trade] = []
    for chain in chains:
        with_customers = [trade for trade in chain if not trade.between_dealers]
        counted += with_customers or {trade.price: trade for trade in chain}.values()
    return counted


class _Table:
    """A row for each trading day that the reports span, and a column for each of their bonds."""

    def __init__(self, reports: Sequence[Trade]) -> None:
        self.ids = {name: place for place, name in enumerate(dict.fromkeys(t.id for t in reports))}
        traded, counts = np.unique(self._days(reports), return_counts=True)
        every_day = np.arange(traded[0], traded[-1] + 1)
        weekdays = every_day[np.is_busday(every_day)]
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
