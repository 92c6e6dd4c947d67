"""The worksheet functions that trade day by day. Excel finds them in `udfs`."""

from functools import partial
from typing import Any

from attrs import evolve

from excel.bridge import arguments as arg
from excel.bridge.cells import Cells, as_grid, as_list
from excel.bridge.function import worksheet_function
from excel.bridge.whole_book import from_cells, notes, summary, table
from liquidity.analyses import trading as jobs
from liquidity.inputs.blotter_settings import holidays_in
from liquidity.inputs.case import TypedInputs
from liquidity.inputs.cells.numbers import parse_number
from liquidity.quantities import GAMMA
from liquidity.tables import Result, with_header


@from_cells
def _trading(inputs: TypedInputs, holidays: Cells | None) -> Result:
    """The schedule with its blotter, so that both share one solve."""
    both = jobs.trading(inputs, holidays_in(as_grid("holidays", holidays)))
    details = {**both.schedule.details, "orders": both.blotter.rows}
    return evolve(both.schedule, notes=both.blotter.notes, details=details)


@from_cells
def _frontier(inputs: TypedInputs, gammas: Cells | None) -> Result:
    return jobs.frontier(inputs, as_list("gammas", gammas, partial(parse_number, quantity=GAMMA)))


@worksheet_function(is_slow=True)
def LQ_SCHEDULE(
    positions: arg.Positions,
    correlation: arg.Correlation = None,
    settings: arg.Settings = None,
    by_position: arg.ByPosition = None,
    market: arg.Market = None,
) -> Any:
    """The best face to trade on each trading day, in currency, with a column for each day. With
    by_position, each position's costs instead."""
    return table(_trading(positions, correlation, settings, market, None), by_position)


@worksheet_function(is_slow=True)
def LQ_SCHEDULE_SUMMARY(
    positions: arg.Positions,
    correlation: arg.Correlation = None,
    settings: arg.Settings = None,
    market: arg.Market = None,
) -> Any:
    """The schedule's totals, its lower bound, its saving over constant rates and the cost of
    rounding it to lots, in currency, as names and values."""
    return summary(_trading(positions, correlation, settings, market, None))


@worksheet_function(is_slow=True)
def LQ_BLOTTER(
    positions: arg.Positions,
    correlation: arg.Correlation = None,
    settings: arg.Settings = None,
    holidays: arg.Holidays = None,
    market: arg.Market = None,
) -> Any:
    """The schedule as dated orders, with face and expected cost in currency. The settings may give
    lot, start_date and holidays."""
    return with_header(
        _trading(positions, correlation, settings, market, holidays).details["orders"]
    )


@worksheet_function(is_slow=True)
def LQ_SCHEDULE_NOTES(
    positions: arg.Positions,
    correlation: arg.Correlation = None,
    settings: arg.Settings = None,
    holidays: arg.Holidays = None,
    market: arg.Market = None,
) -> Any:
    """The notes on the schedule and its blotter, as a column of text."""
    return notes(_trading(positions, correlation, settings, market, holidays))


@worksheet_function(is_slow=True)
def LQ_FRONTIER(
    positions: arg.Positions,
    correlation: arg.Correlation = None,
    settings: arg.Settings = None,
    gammas: arg.Gammas = None,
    market: arg.Market = None,
) -> Any:
    """Risk and expected cost, in currency: of the three strategies, and then of the best schedule
    at each gamma."""
    return table(_frontier(positions, correlation, settings, market, gammas))
