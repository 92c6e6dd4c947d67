"""Schedules, blotters and the frontier as tables. Names and their order are public."""

from collections.abc import Sequence
from datetime import date

from attrs import frozen

from liquidity import schedules
from liquidity.book.positions import PositionArrays, input_notes
from liquidity.errors import list_names
from liquidity.inputs.blotter_settings import LOT_OPTION
from liquidity.inputs.case import TypedInputs
from liquidity.inputs.readers.lot_sizes import read_lots
from liquidity.progress import Progress
from liquidity.schedules._schedule import A_TIE
from liquidity.tables import POSITION_COLUMNS, TOTALS, Record, Result, pick

_OF_SCHEDULE = (*TOTALS, "gross_value", "lower_bound", "gap", "constant_rate_cost", "saving")
_OF_BLOTTER = ("total_cost", "direct_cost", "penalty", "rounding_cost")
SCHEDULE_ROWS = (*_OF_SCHEDULE, "rounding_cost")
SCHEDULE_COLUMNS = tuple(name for name in POSITION_COLUMNS if name != "binding")
BLOTTER_COLUMNS = ("date", "id", "side", "face", "expected_cost", "local_face")
FRONTIER_COLUMNS = ("strategy", "gamma", "pnl_deviation", "direct_cost", "total_cost")


@frozen
class Trading:
    """One solve's two tables."""

    schedule: Result
    blotter: Result
    settings: Record  # the blotter's, as they were used


def trading(inputs: TypedInputs, holidays: Sequence[date] = ()) -> Trading:
    """`holidays` are besides any in the settings."""
    options, lots = inputs.sources.options, read_lots(inputs)
    start = date.fromisoformat(options.get("start_date") or str(date.today()))
    closed = {*holidays, *map(date.fromisoformat, options.get("holidays", "").split())}

    best = schedules.schedule(lots.portfolio, inputs.optimizer)
    rounded = schedules.blotter(best, start, holidays=closed, lot=lots.faces)
    grid = Result(
        rows=[
            pick(position, ("id", "face"))
            | {f"day_{day}": face for day, face in enumerate(position.trades, start=1)}
            for position in best.positions
        ],
        rows_name="positions",
        summary=pick(best, _OF_SCHEDULE) | {"rounding_cost": rounded.rounding_cost},
        notes=[*best.notes, *rounded.notes],
        details={
            "positions": [
                pick(position, SCHEDULE_COLUMNS) | {"trades": list(position.trades)}
                for position in best.positions
            ]
        },
    )
    rates = dict(zip(inputs.portfolio.ids, lots.rates, strict=True))
    orders = [
        pick(order, BLOTTER_COLUMNS[:-1])
        | {"date": str(order.date), "local_face": float(f"{order.face / rates[order.id]:.14g}")}
        for order in rounded.orders
    ]
    calendar = _calendar_note(start, "start_date" in options, rounded.orders[-1].date, closed)
    notes = [*grid.notes, *lots.notes, calendar]
    totals = pick(rounded, _OF_BLOTTER)
    settings = {
        "lot": options.get("lot", LOT_OPTION.default),
        "start_date": str(start),
        "holidays": " ".join(map(str, sorted(closed))) or None,
    }
    blotter = Result(rows=orders, rows_name="orders", summary=totals, notes=notes)
    return Trading(grid, blotter, settings)


def _calendar_note(start: date, is_given: bool, last: date, closed: set[date]) -> str:
    today = "" if is_given else " (today, as no start_date was given)"
    passed = [str(day) for day in sorted(closed) if start <= day <= last and day.weekday() < 5]
    but = "and no holiday given falls on those days" if closed else "with no holidays"
    but = f"but for {list_names(passed)}" if passed else but
    return f"The blotter runs from {start}{today} to {last}, Monday to Friday, {but}."


def frontier(
    inputs: TypedInputs, gammas: Sequence[float] | None, progress: Progress = None
) -> Result:
    points = schedules.frontier(
        inputs.portfolio, inputs.optimizer, gammas=gammas, progress=progress
    )
    rows = [pick(point, FRONTIER_COLUMNS) for point in points]
    return Result(
        rows=rows, notes=[*input_notes(PositionArrays(inputs.portfolio)), *beaten_note(rows)]
    )


def beaten_note(points: Sequence[Record]) -> list[str]:
    """On the rows of a frontier at which a constant-rate strategy costs less than the schedule."""
    constant = [point for point in points if point["strategy"] != "schedule"]

    def least_cost(gamma: float) -> float:
        return float(min(p["direct_cost"] + gamma * p["pnl_deviation"] for p in constant))

    beaten = [
        f"{best['gamma']:g}"
        for best in points
        if best["strategy"] == "schedule"
        and least_cost(best["gamma"]) * (1 + A_TIE) < best["total_cost"]
    ]
    if not beaten:
        return []
    return [
        f"Constant rates beat the schedule at gamma {list_names(beaten)}: they can finish a "
        "position within a day, and a schedule cannot."
    ]
