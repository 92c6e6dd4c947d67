"""Schedules, blotters and the frontier as tables. Names and their order are public."""

from collections.abc import Sequence
from datetime import date

from attrs import evolve, frozen

from liquidity import schedules
from liquidity._checks import count_of
from liquidity._held import Held
from liquidity._notes import input_notes
from liquidity._progress import Progress
from liquidity.io._holdings.own_terms import OwnTerms
from liquidity.io._inputs import TypedInputs
from liquidity.io._results import POSITION_COLUMNS, TOTALS, Result, pick
from liquidity.io._schedules.options import LOT_OPTION

_OF_SCHEDULE = (*TOTALS, "gross_value", "lower_bound", "gap", "constant_rate_cost", "saving")
SCHEDULE_ROWS = (*_OF_SCHEDULE, "rounding_cost")
SCHEDULE_COLUMNS = tuple(name for name in POSITION_COLUMNS if name != "binding")
BLOTTER_COLUMNS = ("date", "id", "side", "face", "expected_cost", "local_face")
FRONTIER_COLUMNS = ("strategy", "gamma", "pnl_deviation", "direct_cost", "total_cost")


@frozen
class Trading:
    """One solve's two tables, which have the same totals."""

    schedule: Result
    blotter: Result


def trading(inputs: TypedInputs, holidays: Sequence[date] = ()) -> Trading:
    """`holidays` are besides any in the settings."""
    options, own = inputs.sources.options, OwnTerms(inputs, ["lot"])
    rates = dict(zip(inputs.portfolio.ids, own.rates, strict=True))
    lot = options.get("lot", LOT_OPTION.default)
    # A lot is in the bond's own currency.
    lots = [
        rate * (given or lot) for rate, given in zip(own.rates, own.numbers("lot"), strict=True)
    ]
    start = date.fromisoformat(options.get("start_date") or str(date.today()))
    closed = {*holidays, *map(date.fromisoformat, options.get("holidays", "").split())}

    best = schedules.schedule(own.noted(inputs.portfolio, "were not used"), inputs.optimizer)
    rounded = schedules.blotter(best, start, holidays=closed, lot=lots)
    summary = pick(best, _OF_SCHEDULE) | {"rounding_cost": rounded.rounding_cost}
    notes = [*best.notes, *rounded.notes]
    if set(own.rates) != {1}:
        notes.append("A blotter's lots and its local_face are in each bond's own currency.")
    grid = Result(
        rows=[
            pick(position, ("id", "face"))
            | {f"day_{day}": face for day, face in enumerate(position.trades, start=1)}
            for position in best.positions
        ],
        rows_name="positions",
        summary=summary,
        notes=notes,
        details={
            "positions": [
                pick(position, SCHEDULE_COLUMNS) | {"trades": list(position.trades)}
                for position in best.positions
            ]
        },
    )
    orders = [
        pick(order, BLOTTER_COLUMNS[:-1])
        | {"date": str(order.date), "local_face": float(f"{order.face / rates[order.id]:.14g}")}
        for order in rounded.orders
    ]
    today = " (today, as no start_date was given)" * ("start_date" not in options)
    but = f"but for {count_of(len(closed), 'holiday')}" if closed else "with no holidays"
    calendar = (
        f"The blotter runs from {start}{today}, Monday to Friday, {but}. The lot is {lot:,.12g}."
    )
    return Trading(
        grid, evolve(grid, rows=orders, rows_name="orders", notes=[*notes, calendar], details={})
    )


def frontier(
    inputs: TypedInputs, gammas: Sequence[float] | None, progress: Progress = None
) -> Result:
    points = schedules.frontier(
        inputs.portfolio, inputs.optimizer, gammas=gammas, progress=progress
    )
    rows = [pick(point, FRONTIER_COLUMNS) for point in points]
    return Result(rows=rows, notes=input_notes(Held(inputs.portfolio)))
