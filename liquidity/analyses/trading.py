"""Trading day by day: the schedule, its blotter, and the frontier."""

import re
from collections.abc import Sequence
from datetime import date
from functools import partial
from typing import Any, TypeAlias

from attrs import evolve, frozen

from liquidity import inputs, quantities, schedules
from liquidity.analyses.declaration import Argument, analysis, list_argument, totals_named
from liquidity.analyses.plans import POSITION_COLUMNS, TOTALS
from liquidity.analyses.presentation import Presentation, Shown, other_tables
from liquidity.analyses.tickets import TICKET_COLUMNS, with_tickets
from liquidity.analyses.wording import amount, cost_in_bp, saving_over, trading_days
from liquidity.errors import (
    InputError,
    Note,
    NotedList,
    Use,
    count_of,
    each_once,
    list_names,
    phrase,
)
from liquidity.inputs import Case, Contents, Setting, Source
from liquidity.market import NO_CALENDAR, market_holidays, market_of
from liquidity.progress import Progress
from liquidity.schedules import Blotter, Sale, Schedule
from liquidity.tables import BY_POSITION, Record, Result, pick

_OF_SCHEDULE = (*TOTALS, "gross_value", "lower_bound", "gap", "constant_rate_cost", "saving")
_OF_BLOTTER = ("total_cost", "direct_cost", "penalty", "rounding_cost")
_COSTS = tuple(name for name in POSITION_COLUMNS if name != "binding")
_TRADES = ("id", "face", "trades")  # In a table, the trades are a column for each day.
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")
BARE_ORDERS = ("date", "id", "side", "face", "expected_cost", "local_face")
ORDERS = (*BARE_ORDERS, *TICKET_COLUMNS)
_POINTS = ("strategy", "gamma", "pnl_deviation", "direct_cost", "total_cost")
_HEDGES = ("id", "limit", "peak_face", "direct_cost", "penalty")
_OF_HEDGES = ("unhedged_cost", "hedge_saving")

_ON_HOLIDAYS = "days with no trading, besides any in the settings"
HOLIDAYS = Argument(evolve(inputs.SETTINGS["holidays"], meaning=_ON_HOLIDAYS), "dates")
_ON_HEDGES = (
    "a table of id, market data or terms, and any limit (face) and lot; or auto, for Treasury "
    "futures and credit indices"
)
_HEDGE_TABLE = Argument(Setting("hedges", _ON_HEDGES, choices=(inputs.AUTO,)), "one or table")


def _cost_alone(case: Case, hedges: Source | str | None = None, **_: object) -> Record:
    book = inputs.hedged_book(case, hedges)
    return {"total_cost": schedules.schedule_cost(book.portfolio, case.optimizer, book.limits)}


_trading = partial(
    analysis,
    uses=(inputs.MODEL, inputs.CORRELATION_INPUT, inputs.BLOTTER, "column_lot", inputs.CAPACITY),
    arguments=[HOLIDAYS, _HEDGE_TABLE],
    headlines=totals_named("total_cost"),
    occasional_totals=_OF_HEDGES,
    occasional_tables={"hedges": _HEDGES},
)
_of_schedule = partial(
    _trading,
    headlines_alone=_cost_alone,
    totals=(*_OF_SCHEDULE, "rounding_cost"),
    by_position=_COSTS,
)
_Holidays: TypeAlias = Sequence[str | Source]
_Hedges: TypeAlias = Source | str | None
_DAYS_SHOWN = 7
COSTS_IN_BRIEF = "total_cost direct_cost penalty cost_bp"


@frozen
class Traded:
    schedule: Schedule
    blotter: Blotter


def trading_layout(result: Result, rows: list[Record]) -> Shown:
    """The tables for a terminal. A sale's orders are not among them: files hold those."""
    hidden, after = [name for name in rows[0] if name.startswith("day_")][_DAYS_SHOWN:], list[str]()
    if hidden:
        days = count_of(len(hidden), "later day")
        after = [phrase("Note: {} not shown: give {} or {}.", days, Use("output"), Use("json"))]
    if all(row.get("local_face") == float(f"{row['face']:.14g}") for row in rows):
        hidden.append("local_face")
    hidden += TICKET_COLUMNS if "side" in rows[0] else ()
    # The notes give the lot and the dates.
    settings = {n: v for n, v in (result.settings or {}).items() if inputs.SETTINGS[n].is_shown}
    tables = [rows, *other_tables(result, "orders")]
    shown = [[row | dict.fromkeys(hidden) for row in table] for table in tables]
    return Shown(evolve(result, settings=settings), shown, after)


def _schedule_answer(result: Result) -> list[str]:
    totals = result.totals
    hedged = totals.get("unhedged_cost") is not None
    saving = saving_over(totals["saving"], "at constant rates")
    if hedged:
        saving = saving_over(totals["hedge_saving"], "with no hedge") or " No hedge saves anything."
    return [
        f"The best day-by-day schedule costs {cost_in_bp(totals)}, and takes "
        f"{trading_days(totals['max_days'])}.{saving}"
    ]


def _blotter_answer(result: Result) -> list[str]:
    if not (orders := result.tables["orders"]):
        return ["There is nothing to trade."]
    dates = " to ".join(each_once(orders[end]["date"] for end in (0, -1)))
    cost = amount(result.totals["total_cost"])
    return [f"The schedule is {count_of(len(orders), 'order')}, dated {dates}, and costs {cost}."]


def _frontier_answer(result: Result) -> list[str]:
    rows = sorted(result.tables["results"], key=lambda row: row["pnl_deviation"])
    safest, cheapest = rows[0], min(rows, key=lambda row: row["direct_cost"])
    first, second = (
        f"{amount(row['direct_cost'])} to trade, with a PnL deviation of "
        f"{amount(row['pnl_deviation'])}"
        for row in (safest, cheapest)
    )
    return [f"The safest plan costs {first}. The cheapest costs {second}."]


@_of_schedule(
    help="the best face to trade on each day, with a proof",
    tables={"positions": _TRADES},
    presentation=Presentation(
        _schedule_answer,
        trading_layout,
        f"{COSTS_IN_BRIEF} max_days saving hedge_saving gap",
        {BY_POSITION: "", "": ""},
    ),
)
def schedule(
    case: Case, holidays: _Holidays = (), hedges: _Hedges = None
) -> Result[Result[Traded]]:
    """The schedule without its orders, which a report can still find in its basis."""
    both = schedule_and_blotter(case, holidays=holidays, hedges=hedges)
    tables = {name: table for name, table in both.tables.items() if name != "orders"}
    columns = {name: both.columns[name] for name in tables}
    notes = [*both.basis.schedule.notes, *both.basis.blotter.notes]
    return _part_of(both, tables=tables, columns=columns, notes=notes)


@_trading(
    help="that schedule as dated orders in whole lots",
    tables={"orders": ORDERS},
    totals=_OF_BLOTTER,
    presentation=Presentation(
        _blotter_answer,
        trading_layout,
        brief_tables={"orders": "date id side face expected_cost contracts"},
    ),
)
def blotter(case: Case, holidays: _Holidays = (), hedges: _Hedges = None) -> Result[Result[Traded]]:
    both = schedule_and_blotter(case, holidays=holidays, hedges=hedges)
    totals = pick(both.basis.blotter, _OF_BLOTTER)
    if unhedged := both.totals.get("unhedged_cost"):
        totals |= {"unhedged_cost": unhedged, "hedge_saving": unhedged - totals["total_cost"]}
    tables, columns = {"orders": both.tables["orders"]}, {"orders": both.columns["orders"]}
    return _part_of(both, tables=tables, columns=columns, totals=totals)


def _part_of(both: Result[Traded], **changes: Any) -> Result[Result[Traded]]:
    return evolve(both, **changes).on(both)


@_of_schedule(
    name="schedule",
    help="both, from one solve, as a workbook shows them",
    tables={"positions": _TRADES, "orders": ORDERS},
)
def schedule_and_blotter(
    case: Case, holidays: _Holidays = (), hedges: _Hedges = None
) -> Result[Traded]:
    book, count = inputs.hedged_book(case, hedges), len(case.positions.bonds)
    lots = inputs.read_lots(case.positions, book.portfolio, case.reading, case.setting("lot"))
    best = schedules.schedule(lots.portfolio, case.optimizer, hedges=book.limits, terms=case.terms)
    orders = dated_orders(case, best, book.with_hedge_lots(lots, case.setting("lot")), holidays)

    positions = [pick(p, _COSTS) | {"trades": list(p.trades)} for p in best.positions[:count]]
    tables: dict[str, Sequence[Record]] = {"positions": positions, **orders.tables}
    totals, columns = pick(best, _OF_SCHEDULE) | orders.totals, dict[str, Sequence[str]]()
    if hedges:
        tables["hedges"] = [pick(h, _HEDGES) | {"trades": list(h.trades)} for h in best.hedges]
        tables["orders"] = [
            order | {"contracts": book.contracts(order["id"], order["face"])}
            for order in tables["orders"]
        ]
        totals |= pick(best, _OF_HEDGES)
        columns["orders"] = (*BARE_ORDERS, "contracts", *TICKET_COLUMNS)
        columns["hedges"] = (*_HEDGES, "trades")
    return evolve(
        orders,
        tables=tables,
        totals=totals,
        columns=columns,
        notes=[*best.notes, *orders.notes],
    ).on(Traded(best, orders.basis))


def dated_orders(
    case: Case, best: Schedule | Sale, lots: inputs.Lots, holidays: _Holidays
) -> Result[Blotter]:
    lists = [_days(case, each) for each in (*holidays, case.setting("holidays") or "")]
    closed = {day for days in lists for day in days}
    start = date.fromisoformat(case.setting("start_date") or str(date.today()))
    market = case.setting("calendar") or _own_calendar(case)
    rounded = schedules.blotter(best, start, holidays=closed, lot=lots.faces, calendar=market)
    rates = dict(zip(lots.portfolio.ids, lots.rates, strict=True))
    orders = [
        pick(order, BARE_ORDERS[:-1])
        | {"date": str(order.date), "local_face": float(f"{order.face / rates[order.id]:.14g}")}
        for order in rounded.orders
    ]
    book = best.fund.portfolio if isinstance(best, Sale) else best.portfolio
    last = rounded.orders[-1].date if rounded.orders else start
    calendar = _calendar_note(start, "start_date" in case.settings, last, closed, market)
    on_holidays = [note for days in lists for note in days.notes]
    tickets = with_tickets(case, book, orders)
    notes = [*_after_maturity(tickets), *rounded.notes, *lots.notes, *on_holidays]
    return Result(
        tables={"orders": tickets},
        totals={"rounding_cost": rounded.rounding_cost},
        notes=[*notes, *_market_notes(market), calendar],
        settings={
            "lot": case.setting("lot"),
            "start_date": str(start),
            "holidays": " ".join(map(str, sorted(closed))) or None,
            "calendar": market,
        },
        basis=rounded,
    )


def _after_maturity(orders: Sequence[Record]) -> list[Note]:
    """Warn of orders in bonds that will have matured, as when old holdings are sold today."""
    dated = (row for row in orders if _ISO_DATE.fullmatch(row["maturity"] or ""))
    if not (late := sum(row["maturity"] <= row["date"] for row in dated)):
        return []
    remark = f"Of the orders, {late:,} would fall on or after their bond's maturity. "
    advice = phrase("Use newer holdings, or give {} near their date.", Use("start_date"))
    return [Note.warning(remark, advice, code="orders_after_maturity")]


def _own_calendar(case: Case) -> str | None:
    """The book's currency, if it is known and has one."""
    modelled = case.positions.from_terms
    currency = modelled.model.currency if modelled else case.positions.holdings.currencies.base
    currency = case.reading.base_currency or currency
    return currency if currency and market_of(currency).calendar else None


def _days(case: Case, given: str | Source) -> NotedList[date]:
    if isinstance(given, str):
        return NotedList(map(date.fromisoformat, given.split()), [])
    grid = case.open(given).main("holidays")
    if not (days := inputs.holidays_in(grid)) and isinstance(given, Contents):
        raise InputError(f"{grid.source} holds no dates", "Give a row for each holiday.")
    return NotedList(days, grid.notes)


def _calendar_note(
    start: date, is_given: bool, last: date, given: set[date], market: str | None
) -> Note:
    closed = given | set(market_holidays(market or "", start.year, last.year))
    today = "" if is_given else " (today, as no start_date was given)"
    passed = [str(day) for day in sorted(closed) if start <= day <= last and day.weekday() < 5]
    but = "and no holiday given falls on those days" if given else "with no holidays"
    but = f"but for {list_names(passed)}" if passed else but
    remark = f"The blotter runs from {start}{today} to {last}, Monday to Friday, {but}."
    return Note(remark, code="blotter_calendar")


def _market_notes(market: str | None) -> list[str]:
    if market == NO_CALENDAR:
        return []
    if market:
        return [Note(f"The {market} market's holidays are kept.", code="market_calendar")]
    advice = phrase("For its holidays, give {}.", Use("calendar", "USD"))
    return [Note("No market's calendar is known. ", advice, code="market_calendar")]


@analysis(
    help="expected cost against risk, as gamma varies",
    uses=(inputs.MODEL, inputs.CORRELATION_INPUT),
    arguments=[
        list_argument(
            "gammas",
            "gammas, in deviations of PnL; by default nine, from 0.05 to 4",
            quantities.GAMMA,
        ),
        _HEDGE_TABLE,
    ],
    tables={"results": _POINTS},
    presentation=Presentation(_frontier_answer),
)
def frontier(
    case: Case,
    gammas: Sequence[float] | None = None,
    hedges: _Hedges = None,
    progress: Progress = None,
) -> Result:
    book = inputs.hedged_book(case, hedges)
    points = schedules.frontier(
        book.portfolio, case.optimizer, gammas=gammas, progress=progress, hedges=book.limits
    )
    return Result(
        tables={"results": [pick(point, _POINTS) for point in points]}, notes=points.notes
    )
