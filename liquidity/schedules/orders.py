"""A schedule or a sale as dated orders in whole lots."""

from collections.abc import Iterable
from datetime import date
from typing import Literal

import numpy as np
from attrs import field, frozen

from liquidity.arrays import TINY, Floats, dot
from liquidity.book import check_date, one_per_bond, positions_note
from liquidity.errors import InputError, Note, ranked, with_code
from liquidity.frames import NamedColumns, ResultTuple, Tabular, as_results, table_of
from liquidity.market import check_calendar, market_holidays
from liquidity.quantities import LOT, check_type
from liquidity.schedules.daily_schedule import Schedule
from liquidity.schedules.rows import ScheduleRows, difference
from liquidity.schedules.sale import Sale
from liquidity.schedules.sale_setup import SaleSetup

DEFAULT_LOT = 1000.0
_ROUNDING = 1e-12  # relative: 0.3 is three lots of 0.1
_CAP_TOLERANCE = 1e-9  # relative
_FEWEST_IN_A_YEAR = 220  # business days, in any market


@frozen(kw_only=True)
class Order(Tabular):
    """One line of a blotter. `face` has no sign; `expected_cost` is its direct cost."""

    date: date
    id: str
    side: Literal["buy", "sell"]
    face: float
    expected_cost: float


@frozen(kw_only=True, repr=False)
class Blotter(Tabular):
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
    notes: tuple[str, ...] = field(converter=ranked)
    orders: ResultTuple[Order] = field(converter=as_results)

    _HEADLINES = ("total_cost", "rounding_cost", "orders")

    def _table(self) -> NamedColumns:
        return table_of(self.orders)


@np.errstate(all="ignore")
def blotter(
    schedule: Schedule | Sale,
    start_date: date,
    *,
    holidays: Iterable[date] = (),
    lot: float | Iterable[float] = DEFAULT_LOT,
    calendar: str | None = None,
) -> Blotter:
    """The schedule or sale as dated orders in whole lots.

    Day 1 is the first business day from `start_date`: Monday to Friday, but for holidays.

    Those are `holidays`, and the market's in the currency `calendar`, such as "EUR"; "none" has
    none. With none given, a sale from terms takes its fund's, and all else shuts only on 25
    December and 1 January.

    `lot` is a face amount, or one for each bond. Any odd remainder goes in a bond's last order.
    A hedge trades only whole lots, and so does a sale unless it takes a whole position.
    """
    is_sale = isinstance(schedule, Sale)
    if isinstance(schedule, Sale):
        setup = SaleSetup(schedule.fund, schedule.terms, schedule.optimizer, schedule.buckets)
        rows, traded = setup.rows, {p.id: p.trades for p in schedule.positions}
    else:
        check_type("schedule", schedule, Schedule, "schedule(portfolio)")
        rows = ScheduleRows(
            schedule.portfolio, schedule.optimizer, {h.id: h.limit for h in schedule.hedges}
        )
        traded = {p.id: p.trades for p in schedule.positions}
        traded |= {hedge.id: hedge.trades for hedge in schedule.hedges}
    held, ids, own = rows.held, rows.held.portfolio.ids, rows.positions
    listed = one_per_bond("lot", lot, ids) if isinstance(lot, Iterable) else [lot] * len(ids)
    lots = LOT.check_array(listed, [f"Bond {name}" for name in ids])[held.rows]
    exact = np.array([traded[ids[row]] for row in held.rows]) * np.sign(rows.units)[:, None]
    sizes = _totals_in_lots(setup, exact.sum(axis=1), lots) if is_sale else held.sizes[own]
    scale = sizes / (exact[own].sum(axis=1) + TINY) if is_sale else np.ones(len(sizes))
    rounded = np.vstack(
        [
            _in_lots(exact[own] * scale[:, None], sizes, lots[own]),
            _hedges_in_lots(exact[rows.hedges], rows.limits, lots[rows.hedges]),
        ]
    )
    shares = rounded / np.abs(rows.units)[:, None]
    costs = rows.costs(shares)

    faces = held.in_input_order(rounded * np.sign(rows.units)[:, None]).T
    dates = _business_days(start_date, holidays, _calendar(schedule, calendar), len(faces))
    direct = held.in_input_order(costs.direct).T
    notes = [*_notes(rows, shares, lots), *with_code(schedule.notes, "past_orderly_pace")]
    return Blotter(
        total_cost=costs.total,
        direct_cost=float(costs.direct.sum()),
        penalty=float(costs.penalties.sum()),
        rounding_cost=difference(costs.total, schedule.total_cost),
        notes=(*notes, *([_on_rounded_sale(setup, shares.sum(axis=1))] if is_sale else [])),
        orders=tuple(
            Order(
                date=dates[day],
                id=ids[row],
                side="sell" if faces[day, row] > 0 else "buy",
                face=abs(float(faces[day, row])),
                expected_cost=float(direct[day, row]),
            )
            for day, row in np.argwhere(faces).tolist()
        ),
    )


def _totals_in_lots(setup: SaleSetup, exact: Floats, lots: Floats) -> Floats:
    """Each row's total face, rounded up or down to a lot so that they raise just enough."""
    sizes, worth = setup.rows.held.sizes, setup.values / np.abs(setup.rows.units)
    is_whole = exact > sizes * (1 - _CAP_TOLERANCE)
    below = np.where(is_whole, sizes, lots * np.floor(exact / lots * (1 + _CAP_TOLERANCE)))
    above = np.where(exact > below * (1 + _CAP_TOLERANCE), np.minimum(below + lots, sizes), below)
    below = np.where(below < (setup.sale_terms.min_trade or 0) * (1 - _CAP_TOLERANCE), above, below)
    poorer, richer = np.where(worth < 0, above, below), np.where(worth < 0, below, above)
    order = np.argsort(np.abs(richer - exact) / lots, kind="stable")
    gains = (worth * (richer - poorer))[order]
    is_needed = np.cumsum(gains) - gains < setup.needed * (1 - _ROUNDING) - dot(worth, poorer)
    poorer[order[is_needed]] = richer[order[is_needed]]
    return poorer


def _on_rounded_sale(setup: SaleSetup, totals: Floats) -> Note:
    return Note(
        f"In whole lots the orders raise {dot(setup.values, totals):,.0f} at mid prices, before "
        f"costs, and leave a tracking error of {1e4 * setup.tracking_error(totals):,.2f}bp.",
        code="rounded_sale",
    )


def _hedges_in_lots(trades: Floats, limits: Floats, lots: Floats) -> Floats:
    """Hedges' trades in whole lots.

    Rounding the holding keeps it within its limit, and ends it at 0.
    """
    most = np.floor(limits / lots * (1 + _ROUNDING))[:, None]
    counts = np.clip(np.rint(np.cumsum(trades, axis=1) / lots[:, None]), -most, most)
    return np.diff(counts, axis=1, prepend=0) * lots[:, None]


def _in_lots(trades: Floats, sizes: Floats, lots: Floats) -> Floats:
    """Each day's trades in whole lots. The running total is rounded, so errors do not build up."""
    size, lot = sizes[:, None], lots[:, None]
    exact = np.cumsum(trades, axis=1)
    whole = lot * np.floor(size / lot * (1 + _ROUNDING))
    # Round halves up: rounding them to even could put two lots on a day whose cap is one.
    done = np.minimum(lot * np.floor(exact / lot * (1 + _ROUNDING) + 0.5), whole)
    is_finished = (exact > (whole + size) / 2) | (done > size * (1 - _ROUNDING))
    # A remainder under half a lot joins the last order, if that stays within a lot of the schedule.
    orders, scrap = np.diff(done, axis=1, prepend=0), size - whole
    has_room = (orders > 0) & (orders + scrap <= trades + lot) & (scrap < lot / 2)
    is_finished |= np.logical_or.accumulate(has_room & (done >= whole * (1 - _ROUNDING)), axis=1)
    done = np.where(is_finished | (exact >= exact[:, -1:]), size, done)
    return np.diff(done, axis=1, prepend=0)


def _notes(rows: ScheduleRows, shares: Floats, lots: Floats) -> list[str]:
    held, caps = rows.held, rows.problem(shares.shape[1]).most
    is_small = (held.sizes < lots * (1 - _ROUNDING)) & (shares.sum(axis=1) > _CAP_TOLERANCE)
    is_over = (np.abs(shares) - caps * (1 + _CAP_TOLERANCE)).max(axis=1) > 0
    over = "Rounding takes an order past max_participation or min_days, by less than a lot"
    small = "Smaller than a lot, so traded at once; check the lot"
    return [
        *positions_note(held, is_small, Note.warning(small, code="smaller_than_a_lot")),
        *positions_note(held, is_over, Note(over, code="rounding_past_cap")),
    ]


def _calendar(schedule: Schedule | Sale, given: str | None) -> str:
    if given is not None:
        return check_calendar(given)
    model = schedule.fund.model if isinstance(schedule, Sale) else None
    return model.currency if model else ""


def _business_days(start: date, holidays: Iterable[date], calendar: str, count: int) -> list[date]:
    if isinstance(holidays, str) or not isinstance(holidays, Iterable):
        raise InputError(f"holidays is {holidays!r:.60}", "Give a list of dates.")
    first_day = check_date(start, "start_date")
    own = [check_date(day, "A holiday") for day in holidays]
    years = (count + len(own)) // _FEWEST_IN_A_YEAR + 1
    closed = np.array(
        [*own, *market_holidays(calendar, first_day.year, first_day.year + years)], "datetime64[D]"
    )
    days = np.busday_offset([first_day], np.arange(count), "forward", holidays=closed)
    if days[-1] > np.datetime64(date.max):
        raise InputError(
            f"start_date is {start}, and the calendar ends too soon", "Give an earlier one."
        )
    listed: list[date] = days.tolist()
    return listed
