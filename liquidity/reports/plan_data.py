"""The tables behind the charts in a plan's report."""

from collections.abc import Callable, Sequence

import numpy as np
from attrs import evolve, frozen

from liquidity.analyses import compare, correlations, deadlines
from liquidity.arrays import Floats
from liquidity.errors import InfeasibleError, LiquidityError, Note, text_of
from liquidity.inputs import Case
from liquidity.liquidation import rounded_up
from liquidity.progress import Progress
from liquidity.studies import PAPER_CORRELATIONS, PAPER_DEADLINES
from liquidity.tables import Record, Result

_HOLDINGS_POINTS = 50
_LEAST_RUNGS = 5


@frozen
class Studies:
    """A study that cannot be done is None, and a note says why."""

    strategies: Result | None
    ladder: Result | None
    sweep: Result | None
    notes: list[str]


def run_studies(case: Case, progress: Progress) -> Studies:
    studies: dict[str, Callable[[], Result]] = {
        "strategies": lambda: compare(case),
        "deadlines": lambda: deadlines(case, deadlines=_deadlines(case), progress=progress),
        "correlations": lambda: correlations(
            case, correlations=PAPER_CORRELATIONS, progress=progress
        ),
    }
    results: list[Result | None] = []
    notes: list[str] = []
    for name, study in studies.items():
        try:
            results.append(result := study())
            notes += result.notes
        except LiquidityError as error:
            results.append(None)
            notes.append(Note(f"The study of {name} is left out. ", text_of(error)))
    strategies, ladder, sweep = results
    return Studies(strategies, ladder, sweep, notes)


def _deadlines(case: Case) -> list[float]:
    """The paper's and the user's, fitted to the range that the constraints leave."""
    rungs = {*map(float, PAPER_DEADLINES), case.optimizer.deadline}
    try:
        evolve(case.optimizer, deadline=min(rungs)).solve(case.portfolio, "naive")
    except InfeasibleError as error:
        earliest, longest = float(rounded_up(error.earliest_deadline)), max(rungs)
        rungs = {rung for rung in rungs if rung > earliest} | {min(earliest, longest)}
        if len(rungs) < _LEAST_RUNGS:
            between = np.geomspace(earliest, longest, _LEAST_RUNGS)[1:-1].round(1).tolist()
            rungs |= {rung for rung in between if earliest < rung < longest}
    return sorted(rungs, reverse=True)


def holdings_over_time(positions: Sequence[Record]) -> list[Record]:
    """The face still held as time passes, with each position traded evenly over its days."""
    held = [position for position in positions if position["face"]]
    faces, days = (np.array([position[name] for position in held]) for name in ("face", "days"))
    # The lines bend where a position ends. In a large book, a sample of the ends stands for all.
    ends = np.unique(days)
    if len(ends) > _HOLDINGS_POINTS:
        sample = np.quantile(ends, np.linspace(0, 1, _HOLDINGS_POINTS // 2))
        ends = np.union1d(sample, np.linspace(0, ends[-1], _HOLDINGS_POINTS // 2))
    times = np.union1d([0.0], ends).tolist()
    return [held_at(time, faces * np.maximum(1 - time / days, 0)) for time in times]


def held_at(days: float, faces: Floats) -> Record:
    long, short = float(faces[faces > 0].sum()), float(faces[faces < 0].sum())
    return {"days": days, "long_face": long, "short_face": short, "net_face": long + short}


def costliest(positions: Sequence[Record], count: int) -> list[Record]:
    ranked = sorted(positions, key=lambda position: -position["total_cost"])[:count]
    return [{n: p[n] for n in ("id", "direct_cost", "penalty", "total_cost")} for p in ranked]


def days_of_largest(sweep: Result, case: Case, count: int) -> dict[str, list[float]]:
    """The days at each correlation of the positions with the greatest market value."""
    book = case.portfolio
    values = np.abs(book.faces) * [bond.price for bond in book.bonds]
    rows = np.argsort(-values, kind="stable")[:count].tolist()
    plans = [point["positions"] for point in sweep.tables["results"]]
    return {book.ids[row]: [plan[row]["days"] for plan in plans] for row in rows}
