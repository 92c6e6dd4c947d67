"""A schedule as dated orders in whole lots."""

from collections.abc import Iterable
from datetime import date, datetime
from typing import Literal

import numpy as np
from attrs import field, frozen

from liquidity._checks import check_type
from liquidity._held import Held
from liquidity._notes import positions_note
from liquidity._quantities import LOT
from liquidity._solver.arrays import Floats
from liquidity.errors import InputError
from liquidity.portfolio import one_per_bond
from liquidity.schedules._daily import costs_of
from liquidity.schedules._schedule import Schedule

DEFAULT_LOT = 1000.0
_ROUNDING = 1e-12  # relative: 0.3 is three lots of 0.1


@frozen(kw_only=True)
class Order:
    """One line of a blotter. `face` has no sign; `expected_cost` is its direct cost."""

    date: date
    id: str
    side: Literal["buy", "sell"]
    face: float
    expected_cost: float


@frozen(kw_only=True)
class Blotter:
    """Orders by date, and then in the portfolio's order. Amounts are in currency.

    Attributes:
        total_cost: Of the rounded schedule, with its penalty.
        rounding_cost: Its excess over the schedule's. It can be negative where rounding passes a
            cap, which it does by less than a lot.
    """

    total_cost: float
    rounding_cost: float
    notes: tuple[str, ...]
    orders: tuple[Order, ...] = field(repr=False)


def blotter(
    schedule: Schedule,
    start_date: date,
    *,
    holidays: Iterable[date] = (),
    lot: float | Iterable[float] = DEFAULT_LOT,
) -> Blotter:
    """Day 1 is the first business day from `start_date`: Monday to Friday, but for `holidays`.

    `lot` is a face amount, or one for each bond. Any odd remainder goes in a bond's first trade.
    """
    book = check_type("schedule", schedule, Schedule, "schedule(portfolio)").portfolio
    held, ids = Held(book), book.ids
    listed = one_per_bond("lot", lot, ids) if isinstance(lot, Iterable) else [lot] * len(ids)
    lots = LOT.check_array(listed, [f"Bond {name}" for name in ids])[held.rows]
    exact = np.abs([schedule.positions[row].trades for row in held.rows])
    rounded = _in_lots(exact, held.sizes, lots)
    with np.errstate(all="ignore"):
        costs = costs_of(held, schedule.optimizer, rounded / held.sizes[:, None])

    dates = _business_days(start_date, holidays, schedule.max_days)
    faces, direct = held.in_input_order(rounded).T, held.in_input_order(costs.direct).T
    remark = "Smaller than a lot, so traded at once; check the lot"
    return Blotter(
        total_cost=costs.total,
        rounding_cost=costs.total - schedule.total_cost,
        notes=tuple(positions_note(held, held.sizes < lots * (1 - _ROUNDING), remark)),
        orders=tuple(
            Order(
                date=dates[day],
                id=ids[row],
                side="sell" if book.faces[row] > 0 else "buy",
                face=float(faces[day, row]),
                expected_cost=float(direct[day, row]),
            )
            for day, row in np.argwhere(faces).tolist()
        ),
    )


def _in_lots(trades: Floats, sizes: Floats, lots: Floats) -> Floats:
    """What is still held is rounded, not each trade, so no error builds up."""
    size, lot = sizes[:, None], lots[:, None]
    done = np.cumsum(trades, axis=1)
    whole_lots = np.floor(size / lot * (1 + _ROUNDING))
    left = lot * np.clip(np.rint((size - done) / lot), 0, whole_lots)
    left = np.where((done > 0) & (left < size * (1 - _ROUNDING)), left, size)
    left[done >= done[:, -1:]] = 0
    return np.abs(np.diff(left, axis=1, prepend=size))


def _business_days(start: date, holidays: Iterable[date], count: int) -> list[date]:
    if isinstance(holidays, str) or not isinstance(holidays, Iterable):
        raise InputError(f"holidays is {holidays!r:.60}. Give a list of dates.")
    closed = np.array([_day("A holiday", day) for day in holidays], dtype="datetime64[D]")
    first = [_day("start_date", start)]
    days = np.busday_offset(first, np.arange(count), "forward", holidays=closed)
    if days[-1] > np.datetime64(date.max):
        raise InputError(
            f"start_date is {start}, and the calendar ends too soon. Give an earlier one."
        )
    listed: list[date] = days.tolist()
    return listed


def _day(name: str, value: date) -> date:
    day = check_type(name, value, date, "date(2026, 1, 5)")
    return day.date() if isinstance(day, datetime) else day
