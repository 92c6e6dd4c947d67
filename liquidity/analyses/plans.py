"""The plan for a book, and the paper's studies of it."""

from collections.abc import Callable, Sequence

from attrs import evolve

from liquidity import quantities, studies
from liquidity.analyses.declaration import (
    Argument,
    analysis,
    list_argument,
    text_argument,
    totals_named,
)
from liquidity.analyses.presentation import Presentation
from liquidity.analyses.wording import amount, cost_in_bp, trading_days
from liquidity.book import Bond
from liquidity.errors import InputError, Use, count_of, each_once, list_names, phrase
from liquidity.inputs import CORRELATION_INPUT, MODEL, STRATEGY, Case, Setting, Source, read_days
from liquidity.liquidation import Optimizer, Plan
from liquidity.progress import Progress
from liquidity.tables import Record, Result, pick, pick_each

_COSTS = ("total_cost", "direct_cost", "penalty", "cost_bp")
TOTALS = (*_COSTS, "pnl_deviation", "median_days", "max_days")
_PLAN_TOTALS = (*TOTALS, "gross_value", "strategy", "converged")
POSITION_COLUMNS = (
    *("id", "face", "days", "direct_cost", "penalty", "total_cost"),
    *("cost_bp", "participation", "binding"),
)
_BY_TIME = ("days", *_COSTS, "participation")
_AT_A_SIZE = ("days", *_COSTS, "binding")
_CLOSED_FORM = ("days", "total_cost")

_ID = text_argument("id", "the bond's id, if there is more than one position")
_OWN_DAYS = Setting(
    "days",
    "your own times, in trading days: one number for all, or a table headed id and days",
    quantities.DAYS,
)


def _plan_answer(result: Result) -> list[str]:
    totals, held = result.totals, [row for row in result.tables["positions"] if row["face"]]
    if not held:
        return ["There is nothing to unwind."]
    what, time = held[0]["id"], f"It takes {trading_days(totals['max_days'])}."
    if held[1:]:
        what = count_of(len(held), "position")
        time = (
            f"Half of them take up to {trading_days(totals['median_days'])}, and the slowest takes "
        )
        time += f"{trading_days(totals['max_days'])}."
    risk = f"of which {amount(totals['penalty'])} is the penalty for risk"
    return [f"Unwinding {what} costs {cost_in_bp(totals)}, {risk}. {time}"]


def _compare_answer(result: Result) -> list[str]:
    naive, individual, best = result.tables["results"]
    others = f"{amount(naive['total_cost'])} at one ADV a day, and "
    others += f"{amount(individual['total_cost'])} with each bond timed alone"
    return [f"Timed as a whole, the book costs {amount(best['total_cost'])}, against {others}."]


def _across(key: str, in_words: Callable[[float], str]) -> Presentation:
    """A study's presentation, whose answer names its cheapest row and its dearest."""

    def answer(result: Result) -> list[str]:
        rows = [row for row in result.tables["results"] if row["total_cost"] is not None]
        if not rows:
            return ["The constraints cannot hold in any case that was tried."]
        ends = (choose(rows, key=lambda row: row["total_cost"]) for choose in (min, max))
        costs = each_once(f"{amount(row['total_cost'])} {in_words(row[key])}" for row in ends)
        return [f"The total cost {'runs from' if costs[1:] else 'is'} {' to '.join(costs)}."]

    return Presentation(answer)


def _at_correlation(value: float | str) -> str:
    return "at the book's own correlation" if value == "own" else f"at a correlation of {value:g}"


_OF_A_PLAN: Presentation = Presentation(
    _plan_answer, brief_totals=" ".join((*_COSTS, "median_days", "max_days", "gross_value"))
)


@analysis(
    help="the best time for each position, and its cost",
    uses=(MODEL, STRATEGY, CORRELATION_INPUT),
    tables={"positions": POSITION_COLUMNS},
    totals=_PLAN_TOTALS,
    headlines=totals_named("total_cost", "cost_bp", "median_days", "max_days"),
    presentation=_OF_A_PLAN,
)
def optimize(case: Case) -> Result:
    return _plan_result(case.optimizer.solve(case.portfolio, case.strategy))


@analysis(
    help="the cost of your own times",
    uses=(MODEL, CORRELATION_INPUT, "column_days"),
    arguments=[Argument(_OWN_DAYS, "one or table", is_required=True)],
    tables={"positions": POSITION_COLUMNS},
    totals=_PLAN_TOTALS,
    headlines=totals_named("total_cost", "cost_bp"),
    presentation=_OF_A_PLAN,
)
def evaluate(case: Case, days: float | Source) -> Result:
    book = case.portfolio
    if isinstance(days, float):
        return _plan_result(case.optimizer.evaluate(book, [days] * len(book.bonds)))
    times, notes = read_days(case.open(days).main("days"), case.positions, case.reading)
    return _plan_result(case.optimizer.evaluate(book, times), notes)


def _plan_result(plan: Plan, notes: Sequence[str] = ()) -> Result:
    totals = pick(plan, _PLAN_TOTALS)
    return Result(tables=positions_of(plan), totals=totals, notes=[*plan.notes, *notes])


def positions_of(plan: Plan | None) -> dict[str, list[Record]]:
    return {"positions": pick_each(plan.positions if plan else (), POSITION_COLUMNS)}


@analysis(
    help="the three strategies side by side",
    uses=(MODEL, CORRELATION_INPUT),
    tables={"results": ("strategy", *TOTALS)},
    by_position=POSITION_COLUMNS,
    presentation=Presentation(_compare_answer),
)
def compare(case: Case) -> Result:
    found = studies.compare_strategies(case.portfolio, case.optimizer)
    plans = found.naive, found.individual, found.portfolio
    rows = [pick(plan, ("strategy", *TOTALS)) | positions_of(plan) for plan in plans]
    return Result(
        tables={"results": rows}, notes=each_once(n for plan in plans for n in plan.notes)
    )


@analysis(
    help="the cost of haste, on a ladder of deadlines",
    uses=(MODEL, CORRELATION_INPUT),
    arguments=[
        list_argument(
            "deadlines",
            "deadlines, in trading days; by default nine, from 100 to 1",
            quantities.DEADLINE,
        )
    ],
    tables={"results": ("deadline", *TOTALS, "cost_of_haste", "earliest_deadline")},
    by_position=POSITION_COLUMNS,
    presentation=_across("deadline", lambda days: f"within {trading_days(days)}"),
)
def deadlines(
    case: Case, deadlines: Sequence[float] | None = None, progress: Progress = None
) -> Result:
    ladder = studies.deadline_ladder(
        case.portfolio, case.optimizer, deadlines=deadlines, progress=progress
    )
    rows = [
        {"deadline": rung.deadline}
        | pick(rung.plan, TOTALS)
        | pick(rung, ("cost_of_haste", "earliest_deadline"))
        | positions_of(rung.plan)
        for rung in ladder
    ]
    return Result(tables={"results": rows}, notes=ladder.notes)


@analysis(
    help="the strategies as correlation varies",
    uses=(MODEL, CORRELATION_INPUT),
    arguments=[
        list_argument(
            "correlations",
            "correlations from -1 to 1, each for every pair, or own for the book's; by default "
            "own, then 0 to 0.9",
            quantities.CORRELATION,
            "own",
        )
    ],
    tables={"results": ("correlation", "naive_cost", "individual_cost", *TOTALS)},
    by_position=POSITION_COLUMNS,
    presentation=_across("correlation", _at_correlation),
)
def correlations(
    case: Case, correlations: Sequence[float | str] | None = None, progress: Progress = None
) -> Result:
    values = (
        None if correlations is None else [None if isinstance(c, str) else c for c in correlations]
    )
    sweep = studies.correlation_sweep(
        case.portfolio, case.optimizer, correlations=values, progress=progress
    )
    rows = [
        {
            "correlation": "own" if point.correlation is None else point.correlation,
            "naive_cost": point.naive.total_cost,
            "individual_cost": point.individual.total_cost,
        }
        | pick(point.portfolio, TOTALS)
        | positions_of(point.portfolio)
        for point in sweep
    ]
    return Result(tables={"results": rows}, notes=sweep.notes)


@analysis(
    help="one position's cost against its time",
    uses=(MODEL,),
    arguments=[
        _ID,
        list_argument(
            "days", "times, in trading days; by default around the optimum", quantities.DAYS
        ),
    ],
    tables={"results": _BY_TIME},
    totals=("id", "face"),
    presentation=_across("days", lambda days: f"over {trading_days(days)}"),
)
def cost_by_time(case: Case, id: str | None = None, days: Sequence[float] | None = None) -> Result:
    bond, face, optimizer = _one_position(case, id)
    plans = studies.cost_by_time(bond, face, optimizer, days=days)
    return Result(
        tables={"results": [pick(plan.positions[0], _BY_TIME) for plan in plans]},
        totals={"id": bond.id, "face": face},
        notes=[*case.positions.notes, *plans.notes],
    )


@analysis(
    help="one bond's optimum against its size",
    uses=(MODEL,),
    arguments=[
        _ID,
        list_argument(
            "adv_multiples",
            "sizes, in multiples of ADV; by default 0.01 to 1,000",
            quantities.ADV_MULTIPLE,
        ),
    ],
    tables={
        "results": (
            *("adv_multiple", "face", *_AT_A_SIZE, "small_size_days", "small_size_total_cost"),
            *("large_size_days", "large_size_total_cost", "earliest_deadline"),
        )
    },
    totals=("id",),
    presentation=_across("adv_multiple", lambda size: f"for {size:,g} times ADV"),
)
def cost_by_size(
    case: Case, id: str | None = None, adv_multiples: Sequence[float] | None = None
) -> Result:
    bond, _, optimizer = _one_position(case, id)
    sizes = studies.cost_by_size(bond, optimizer, adv_multiples=adv_multiples)
    rows = [
        pick(size, ("adv_multiple", "face"))
        | pick(size.plan and size.plan.positions[0], _AT_A_SIZE)
        | pick(size.small_size_limit, _CLOSED_FORM, prefix="small_size_")
        | pick(size.large_size_limit, _CLOSED_FORM, prefix="large_size_")
        | {"earliest_deadline": size.earliest_deadline}
        for size in sizes
    ]
    notes = [*case.positions.notes, *sizes.notes]
    return Result(tables={"results": rows}, totals={"id": bond.id}, notes=notes)


def _one_position(case: Case, chosen: str | None) -> tuple[Bond, float, Optimizer]:
    """The chosen bond, its face, and the optimiser with the position's own deadline."""
    read = case.positions
    read.require_traded()
    ids = [bond.id for bond in read.bonds]
    if chosen is None and len(ids) == 1:
        chosen = ids[0]
    if chosen not in ids:
        fault = "has several bonds" if chosen is None else f"has no bond {chosen}"
        raise InputError(
            f"{read.holdings.table.source} {fault}",
            phrase("Give {}, with one of {}.", Use("id"), list_names(ids)),
        )
    row, deadline = ids.index(chosen), case.optimizer.deadline
    optimizer = evolve(case.optimizer, deadline=min(read.deadlines[row] or deadline, deadline))
    return read.bonds[row], read.faces[row], optimizer
