"""Trading day by day: the schedule, its blotter, and the frontier."""

from collections.abc import Sequence
from datetime import date
from functools import partial

from attrs import evolve

from liquidity import inputs, quantities, schedules
from liquidity.analyses.declaration import Argument, analysis, list_argument, totals_named
from liquidity.analyses.plans import POSITION_COLUMNS, TOTALS
from liquidity.errors import InputError, NotedList, list_names
from liquidity.inputs import Case, Contents, Source
from liquidity.progress import Progress
from liquidity.tables import Result, pick

_OF_SCHEDULE = (*TOTALS, "gross_value", "lower_bound", "gap", "constant_rate_cost", "saving")
_OF_BLOTTER = ("total_cost", "direct_cost", "penalty", "rounding_cost")
_COSTS = tuple(name for name in POSITION_COLUMNS if name != "binding")
_TRADES = ("id", "face", "trades")  # A table has a column for each day of those.
_ORDERS = ("date", "id", "side", "face", "expected_cost", "local_face")
_POINTS = ("strategy", "gamma", "pnl_deviation", "direct_cost", "total_cost")

_HOLIDAYS = evolve(
    inputs.SETTINGS["holidays"], meaning="days with no trading, besides any in the settings"
)
_trading = partial(
    analysis,
    uses=(inputs.MODEL, inputs.CORRELATION_INPUT, inputs.BLOTTER, "column_lot"),
    arguments=[Argument(_HOLIDAYS, "dates")],
    headlines=totals_named("total_cost"),
)
_of_schedule = partial(_trading, totals=(*_OF_SCHEDULE, "rounding_cost"), by_position=_COSTS)


@_of_schedule(
    help="the best face to trade on each day, with a proof", tables={"positions": _TRADES}
)
def schedule(case: Case, holidays: Sequence[str | Source] = ()) -> Result:
    both = schedule_and_blotter(case, holidays=holidays)
    best, orders = both.basis
    tables = {"positions": both.tables["positions"]}
    return evolve(both, tables=tables, notes=[*best.notes, *orders.notes], basis=both)


@_trading(
    help="that schedule as dated orders in whole lots",
    tables={"orders": _ORDERS},
    totals=_OF_BLOTTER,
)
def blotter(case: Case, holidays: Sequence[str | Source] = ()) -> Result:
    both = schedule_and_blotter(case, holidays=holidays)
    totals = pick(both.basis[1], _OF_BLOTTER)
    return evolve(both, tables={"orders": both.tables["orders"]}, totals=totals, basis=both)


@_of_schedule(
    name="schedule",
    help="both, from one solve, as a workbook shows them",
    tables={"positions": _TRADES, "orders": _ORDERS},
)
def schedule_and_blotter(case: Case, holidays: Sequence[str | Source] = ()) -> Result:
    lists = [_days(case, each) for each in (*holidays, case.setting("holidays") or "")]
    closed = {day for days in lists for day in days}
    start = date.fromisoformat(case.setting("start_date") or str(date.today()))
    lots = inputs.read_lots(case.positions, case.portfolio, case.reading, case.setting("lot"))

    best = schedules.schedule(lots.portfolio, case.optimizer)
    rounded = schedules.blotter(best, start, holidays=closed, lot=lots.faces)
    rates = dict(zip(case.portfolio.ids, lots.rates, strict=True))
    orders = [
        pick(order, _ORDERS[:-1])
        | {"date": str(order.date), "local_face": float(f"{order.face / rates[order.id]:.14g}")}
        for order in rounded.orders
    ]
    positions = [pick(p, _COSTS) | {"trades": list(p.trades)} for p in best.positions]
    calendar = _calendar_note(start, "start_date" in case.settings, rounded.orders[-1].date, closed)
    on_holidays = [note for days in lists for note in days.notes]
    return Result(
        tables={"positions": positions, "orders": orders},
        totals=pick(best, _OF_SCHEDULE) | {"rounding_cost": rounded.rounding_cost},
        notes=[*best.notes, *rounded.notes, *lots.notes, *on_holidays, calendar],
        settings={
            "lot": case.setting("lot"),
            "start_date": str(start),
            "holidays": " ".join(map(str, sorted(closed))) or None,
        },
        basis=(best, rounded),
    )


def _days(case: Case, given: str | Source) -> NotedList[date]:
    if isinstance(given, str):
        return NotedList(map(date.fromisoformat, given.split()), [])
    grid = case.open(given).main("holidays")
    if not (days := inputs.holidays_in(grid)) and isinstance(given, Contents):
        raise InputError(f"{grid.source} holds no dates", "Give a row for each holiday.")
    return NotedList(days, grid.notes)


def _calendar_note(start: date, is_given: bool, last: date, closed: set[date]) -> str:
    today = "" if is_given else " (today, as no start_date was given)"
    passed = [str(day) for day in sorted(closed) if start <= day <= last and day.weekday() < 5]
    but = "and no holiday given falls on those days" if closed else "with no holidays"
    but = f"but for {list_names(passed)}" if passed else but
    return f"The blotter runs from {start}{today} to {last}, Monday to Friday, {but}."


@analysis(
    help="expected cost against risk, as gamma varies",
    uses=(inputs.MODEL, inputs.CORRELATION_INPUT),
    arguments=[
        list_argument(
            "gammas",
            "gammas, in deviations of PnL; by default nine, from 0.05 to 4",
            quantities.GAMMA,
        )
    ],
    tables={"results": _POINTS},
)
def frontier(
    case: Case, gammas: Sequence[float] | None = None, progress: Progress = None
) -> Result:
    points = schedules.frontier(case.portfolio, case.optimizer, gammas=gammas, progress=progress)
    return Result(
        tables={"results": [pick(point, _POINTS) for point in points]}, notes=points.notes
    )
