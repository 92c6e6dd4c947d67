"""The functions that take a table of positions: cells in, one cached result, cells out."""

import textwrap
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from attrs import evolve

from excel.bridge.cache import ResultCache
from excel.bridge.cells import (
    LONGEST_TEXT,
    Cells,
    as_cell_setting,
    as_cells,
    as_grid,
    as_list,
    as_one,
    as_rows,
    as_text,
)
from liquidity import quantities
from liquidity.analyses import plans as jobs
from liquidity.analyses.inspection import inspect
from liquidity.errors import InputError, worded
from liquidity.inputs.case import Sources, TypedInputs, join_inputs
from liquidity.inputs.cells.numbers import parse_correlation_or_own, parse_number
from liquidity.inputs.option import Setting
from liquidity.inputs.settings import BOOK_OPTIONS, SHEET_OPTIONS, read_settings
from liquidity.tables import Result, with_header

CACHE = ResultCache(most_results=64, most_rows=200_000)  # about 100 MB when full
NO_NOTES = "No notes."
_BY_POSITION = Setting("by_position", False, "")


def _sources(cells: Sequence[Cells | None]) -> Sources:
    positions, correlation, settings, market = cells
    if correlation and any(correlation[0][0] == option.name for option in SHEET_OPTIONS):
        raise InputError(
            "The correlation argument holds settings", "Leave it empty, and give them next."
        )
    return Sources(
        positions=as_grid("positions", positions),
        markets=[as_grid("market", market)] if market else [],
        correlation=as_grid("correlation", correlation),
        options=read_settings(as_grid("settings", settings), BOOK_OPTIONS),
    )


def from_cells(job: Callable[..., Result]) -> Callable[..., Result]:
    """A job on inputs becomes one on the positions, correlation, settings and market as cells."""

    def solve(cells: list[Cells | None]) -> Result:
        inputs = join_inputs(_sources(cells[:4]))
        result = job(inputs, *cells[4:])
        return evolve(result, notes=[*result.notes, *_line_up_notes(inputs)])

    def cached(*arguments: Any) -> Result:
        cells = [as_rows(argument) for argument in arguments]
        return CACHE.get((job.__name__, cells), partial(solve, cells))

    return cached


def _line_up_notes(inputs: TypedInputs) -> list[str]:
    if (row := inputs.positions.first_shifted_row) is None:
        return []
    return [
        f"From row {row} of positions on, the result does not line up with the input, because "
        "rows are netted or left out. Match the two by id."
    ]


plan = from_cells(jobs.optimize)
compare = from_cells(jobs.compare)


@from_cells
def own_plan(inputs: TypedInputs, days: Cells | None) -> Result:
    if days is not None and (len(days) > 1 or len(days[0]) > 1):
        in_rows = list(zip(*days, strict=True)) if len(days) == 1 else days
        return jobs.evaluate(inputs, as_grid("days", in_rows))
    return jobs.evaluate(
        inputs, parse_number("" if days is None else as_cells(days)[0][0], quantities.DAYS)
    )


@from_cells
def ladder(inputs: TypedInputs, deadlines: Cells | None) -> Result:
    parse = partial(parse_number, quantity=quantities.DEADLINE)
    return jobs.deadlines(inputs, as_list("deadlines", deadlines, parse))


@from_cells
def sweep(inputs: TypedInputs, correlations: Cells | None) -> Result:
    values = as_list("correlations", correlations, parse_correlation_or_own)
    return jobs.correlations(inputs, values)


@from_cells
def cost_by_time(inputs: TypedInputs, bond_id: Cells | None, days: Cells | None) -> Result:
    times = as_list("days", days, partial(parse_number, quantity=quantities.DAYS))
    return jobs.cost_by_time(inputs, as_text("id", bond_id), times)


@from_cells
def cost_by_size(inputs: TypedInputs, bond_id: Cells | None, sizes: Cells | None) -> Result:
    parse = partial(parse_number, quantity=quantities.ADV_MULTIPLE)
    return jobs.cost_by_size(inputs, as_text("id", bond_id), as_list("adv_multiples", sizes, parse))


def columns(positions: Any, settings: Any, market: Any) -> Result:
    cells = [as_rows(argument) for argument in (positions, None, settings, market)]
    return inspect(_sources(cells), "positions")


def table(result: Result, by_position: Any = None) -> Cells:
    switch = as_one(_BY_POSITION.name, as_rows(by_position))
    is_by_position = switch is not None and _BY_POSITION.parse(switch, "The last argument")
    return with_header(result.by_position() if is_by_position else result.rows)


def summary(result: Result) -> Cells:
    return list(result.summary.items())


def notes(result: Result) -> Cells:
    """A long note runs on into the next cell."""
    lines = (
        line
        for note in result.notes
        for line in textwrap.wrap(worded(note, as_cell_setting), LONGEST_TEXT)
    )
    return [[line] for line in lines] or [[NO_NOTES]]


def any_plan(*book: Any, days: Any) -> Result:
    return plan(*book) if as_rows(days) is None else own_plan(*book, days)
