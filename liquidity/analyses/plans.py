"""Each question that a user can ask of a book, from its inputs to its table."""

from collections.abc import Sequence

from attrs import evolve

from liquidity import studies
from liquidity import tables as results
from liquidity.book.bond import Bond
from liquidity.errors import InputError, list_names
from liquidity.inputs.case import TypedInputs
from liquidity.inputs.cells.grid import Grid
from liquidity.inputs.readers.days import read_days
from liquidity.liquidation.optimizer import Optimizer
from liquidity.progress import Progress
from liquidity.tables import Result


def optimize(inputs: TypedInputs) -> Result:
    return results.plan_result(inputs.optimizer.solve(inputs.portfolio, inputs.strategy))


def evaluate(inputs: TypedInputs, days: float | Grid) -> Result:
    if isinstance(days, Grid):
        times, notes = read_days(days, inputs.positions, inputs.sources.reading)
    else:
        times, notes = [days] * len(inputs.portfolio.bonds), []
    result = results.plan_result(inputs.optimizer.evaluate(inputs.portfolio, times))
    return evolve(result, notes=[*result.notes, *notes])


def compare(inputs: TypedInputs) -> Result:
    return results.comparison_result(studies.compare_strategies(inputs.portfolio, inputs.optimizer))


def deadlines(
    inputs: TypedInputs, values: Sequence[float] | None, progress: Progress = None
) -> Result:
    ladder = studies.deadline_ladder(
        inputs.portfolio, inputs.optimizer, deadlines=values, progress=progress
    )
    return results.ladder_result(ladder)


def correlations(
    inputs: TypedInputs, values: Sequence[float | None] | None, progress: Progress = None
) -> Result:
    sweep = studies.correlation_sweep(
        inputs.portfolio, inputs.optimizer, correlations=values, progress=progress
    )
    return results.sweep_result(sweep)


def cost_by_time(inputs: TypedInputs, bond_id: str | None, days: Sequence[float] | None) -> Result:
    bond, face, optimizer = _one_position(inputs, bond_id)
    plans = studies.cost_by_time(bond, face, optimizer, days=days)
    return results.time_result(plans, inputs.portfolio.notes)


def cost_by_size(
    inputs: TypedInputs, bond_id: str | None, adv_multiples: Sequence[float] | None
) -> Result:
    bond, _, optimizer = _one_position(inputs, bond_id)
    sizes = studies.cost_by_size(bond, optimizer, adv_multiples=adv_multiples)
    return results.size_result(bond.id, sizes, inputs.portfolio.notes)


def _one_position(inputs: TypedInputs, chosen: str | None) -> tuple[Bond, float, Optimizer]:
    """The chosen bond, its face, and the optimiser with the position's own deadline."""
    book = inputs.portfolio
    if chosen is None and len(book.bonds) == 1:
        chosen = book.ids[0]
    if chosen not in book.ids:
        fault = "has several bonds" if chosen is None else f"has no bond {chosen}"
        raise InputError(
            f"{inputs.sources.positions.source} {fault}",
            f"Give the id (--id in a command) of one of {list_names(book.ids)}.",
        )
    row, deadline = book.ids.index(chosen), inputs.optimizer.deadline
    optimizer = evolve(inputs.optimizer, deadline=min(book.deadlines[row] or deadline, deadline))
    return book.bonds[row], float(book.faces[row]), optimizer
