"""A schedule as dated orders in whole lots."""

from collections.abc import Iterable
from datetime import date, datetime
from typing import Literal

import numpy as np
from attrs import field, frozen

from liquidity.arrays import Floats
from liquidity.book import PositionArrays, one_per_bond, positions_note
from liquidity.errors import InputError
from liquidity.liquidation import Optimizer
from liquidity.quantities import LOT, check_type
from liquidity.schedules._schedule import Schedule, costs_of, daily_problem, difference

DEFAULT_LOT = 1000.0
_ROUNDING = 1e-12  # relative: 0.3 is three lots of 0.1
_PAST_A_CAP = 1e-9  # relative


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
        total_cost, direct_cost, penalty: Of the orders, whose expected costs sum to direct_cost.
        rounding_cost: total_cost less the schedule's. It can be negative where rounding passes a
            cap, which it does by less than a lot, and with a note.
    """

    total_cost: float
    direct_cost: float
    penalty: float
    rounding_cost: float
    notes: tuple[str, ...]
    orders: tuple[Order, ...] = field(repr=False)


@np.errstate(all="ignore")
def blotter(
    schedule: Schedule,
    start_date: date,
    *,
    holidays: Iterable[date] = (),
    lot: float | Iterable[float] = DEFAULT_LOT,
) -> Blotter:
    """Day 1 is the first business day from `start_date`: Monday to Friday, but for `holidays`.

    `lot` is a face amount, or one for each bond. Any odd remainder goes in a bond's last order.
    """
    book = check_type("schedule", schedule, Schedule, "schedule(portfolio)").portfolio
    held, ids = PositionArrays(book), book.ids
    listed = one_per_bond("lot", lot, ids) if isinstance(lot, Iterable) else [lot] * len(ids)
    lots = LOT.check_array(listed, [f"Bond {name}" for name in ids])[held.rows]
    exact = np.abs([schedule.positions[row].trades for row in held.rows])
    rounded = _in_lots(exact, held.sizes, lots)
    shares = rounded / held.sizes[:, None]
    costs = costs_of(held, schedule.optimizer, shares)

    dates = _business_days(start_date, holidays, schedule.max_days)
    faces, direct = held.in_input_order(rounded).T, held.in_input_order(costs.direct).T
    return Blotter(
        total_cost=costs.total,
        direct_cost=float(costs.direct.sum()),
        penalty=float(costs.penalties.sum()),
        rounding_cost=difference(costs.total, schedule.total_cost),
        notes=tuple(_notes(held, schedule.optimizer, shares, lots)),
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
    """What is done so far is rounded, not each trade, so no error builds up."""
    size, lot = sizes[:, None], lots[:, None]
    exact = np.cumsum(trades, axis=1)
    whole = lot * np.floor(size / lot * (1 + _ROUNDING))
    # Halves all go up: rounding them to even could put two lots on a day whose cap is one.
    done = np.minimum(lot * np.floor(exact / lot * (1 + _ROUNDING) + 0.5), whole)
    is_finished = (exact > (whole + size) / 2) | (done > size * (1 - _ROUNDING))
    done = np.where(is_finished | (exact >= exact[:, -1:]), size, done)
    return np.diff(done, axis=1, prepend=0)


def _notes(held: PositionArrays, optimizer: Optimizer, shares: Floats, lots: Floats) -> list[str]:
    caps = daily_problem(held, optimizer, shares.shape[1]).most
    is_small = held.sizes < lots * (1 - _ROUNDING)
    is_over = (shares - caps * (1 + _PAST_A_CAP)).max(axis=1) > 0
    over = "Rounding takes an order past max_participation or min_days, by less than a lot"
    return [
        *positions_note(held, is_small, "Smaller than a lot, so traded at once; check the lot"),
        *positions_note(held, is_over, over),
    ]


def _business_days(start: date, holidays: Iterable[date], count: int) -> list[date]:
    if isinstance(holidays, str) or not isinstance(holidays, Iterable):
        raise InputError(f"holidays is {holidays!r:.60}", "Give a list of dates.")
    closed = np.array([_day("A holiday", day) for day in holidays], dtype="datetime64[D]")
    first = [_day("start_date", start)]
    days = np.busday_offset(first, np.arange(count), "forward", holidays=closed)
    if days[-1] > np.datetime64(date.max):
        raise InputError(
            f"start_date is {start}, and the calendar ends too soon", "Give an earlier one."
        )
    listed: list[date] = days.tolist()
    return listed


def _day(name: str, value: date) -> date:
    day = check_type(name, value, date, "date(2026, 1, 5)")
    return day.date() if isinstance(day, datetime) else day
