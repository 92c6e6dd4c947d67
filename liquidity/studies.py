"""The paper's studies, on any book."""

from collections.abc import Iterable, Mapping
from typing import Any

from attrs import evolve, frozen

from liquidity.book import Bond, Portfolio, check_portfolio
from liquidity.errors import InfeasibleError, InputError, Note
from liquidity.frames import NamedColumns, ResultTuple, Tabular, as_row, by_column
from liquidity.liquidation import (
    STRATEGIES,
    ClosedForm,
    Optimizer,
    Plan,
    check_optimizer,
    has_closed_forms,
    plan_totals,
    rounded_up,
)
from liquidity.progress import Progress, reporting
from liquidity.quantities import ADV_MULTIPLE, CORRELATION, DEADLINE, check_type, listed_or

__all__ = [
    "CorrelationResult",
    "DeadlineResult",
    "SizeResult",
    "StrategyComparison",
    "compare_strategies",
    "correlation_sweep",
    "cost_by_size",
    "cost_by_time",
    "deadline_ladder",
]


_DEFAULT_OPTIMIZER = Optimizer()
PAPER_DEADLINES = (100, 20, 15, 10, 7.5, 5, 3, 2, 1)
PAPER_CORRELATIONS = tuple(tenths / 10 for tenths in range(10))
MULTIPLES_OF_THE_OPTIMUM = (0.1, 0.2, 0.35, 0.5, 0.75, 1, 1.5, 2, 3, 5, 10)
ADV_MULTIPLES = (0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100, 300, 1000)


@frozen(kw_only=True, repr=False)
class StrategyComparison(Tabular):
    """One book under each strategy, all valued with the book's hedges."""

    naive: Plan
    individual: Plan
    portfolio: Plan

    _HEADLINES = ("naive.total_cost", "individual.total_cost", "portfolio.total_cost")

    def _table(self) -> NamedColumns:
        return by_column([{"strategy": s} | plan_totals(getattr(self, s)) for s in STRATEGIES])


@frozen(kw_only=True, repr=False)
class CorrelationResult(Tabular):
    """The three strategies at one correlation for every pair, or at the book's own (None)."""

    correlation: float | None
    naive: Plan
    individual: Plan
    portfolio: Plan

    _HEADLINES = (
        "correlation",
        "naive.total_cost",
        "individual.total_cost",
        "portfolio.total_cost",
    )

    def _row(self) -> dict[str, Any]:
        return {"correlation": self.correlation} | {
            f"{strategy}_{name}": getattr(getattr(self, strategy), name)
            for name in ("total_cost", "cost_bp", "median_days", "max_days")
            for strategy in STRATEGIES
        }


@frozen(kw_only=True, repr=False)
class DeadlineResult(Tabular):
    """The best plan within one deadline, in trading days.

    `cost_of_haste` is in currency. Where the constraints cannot hold, it and `plan` are None, and
    `earliest_deadline` is the least deadline at which they can.
    """

    deadline: float
    plan: Plan | None = None
    cost_of_haste: float | None = None
    earliest_deadline: float | None = None

    _HEADLINES = ("deadline", "plan.total_cost", "cost_of_haste", "earliest_deadline")

    def _row(self) -> dict[str, Any]:
        row = as_row(self)
        return row | plan_totals(row.pop("plan"))


@frozen(kw_only=True, repr=False)
class SizeResult(Tabular):
    """One bond's optimum at one size, beside the closed forms where they apply.

    Where the constraints cannot hold, `plan` is None and `earliest_deadline` says when they can.
    """

    adv_multiple: float
    face: float
    plan: Plan | None
    earliest_deadline: float | None
    small_size_limit: ClosedForm | None
    large_size_limit: ClosedForm | None

    _HEADLINES = ("adv_multiple", "plan.max_days", "plan.cost_bp", "earliest_deadline")

    def _row(self) -> dict[str, Any]:
        row = {"adv_multiple": self.adv_multiple, "face": self.face} | plan_totals(self.plan)
        for limit in ("small_size_limit", "large_size_limit"):
            for name in ("days", "total_cost"):
                row[f"{limit}_{name}"] = getattr(getattr(self, limit), name, None)
        return row | {"earliest_deadline": self.earliest_deadline}


def compare_strategies(
    portfolio: Portfolio, optimizer: Optimizer = _DEFAULT_OPTIMIZER
) -> StrategyComparison:
    """What optimising the book as a whole saves over the two line-by-line strategies."""
    return StrategyComparison(**_each_strategy(portfolio, optimizer))


def _each_strategy(portfolio: Portfolio, optimizer: Optimizer) -> dict[str, Plan]:
    return {name: check_optimizer(optimizer).solve(portfolio, name) for name in STRATEGIES}


def deadline_ladder(
    portfolio: Portfolio,
    optimizer: Optimizer = _DEFAULT_OPTIMIZER,
    *,
    deadlines: Iterable[float] | None = None,
    progress: Progress = None,
) -> ResultTuple[DeadlineResult]:
    """The paper's Table 2: the best plan within each deadline, by default the paper's.

    The cost of haste is the excess over the plan at the optimiser's own deadline, or at the longest
    of `deadlines` if that is longer. If even that one cannot be met, InfeasibleError is raised.
    """
    check_optimizer(optimizer)
    rungs = [DEADLINE.check(days) for days in listed_or("deadlines", deadlines, PAPER_DEADLINES)]
    tightest_first = sorted({*rungs, max(optimizer.deadline, *rungs)})
    plans: dict[float, Plan] = {}
    tighter: Plan | None = None
    earliest = None
    for deadline in reporting(tightest_first, progress):
        within = evolve(optimizer, deadline=deadline)
        try:
            plan = within.solve(portfolio)
        except InfeasibleError as error:
            if deadline == tightest_first[-1]:
                raise
            earliest = error.earliest_deadline
            continue
        # The plan for a tighter deadline also meets this one. Reuse it if it is cheaper, so that
        # the solver's tolerance cannot make the cost of haste negative.
        if tighter and tighter.total_cost < plan.total_cost:
            plan = evolve(within.evaluate(portfolio, tighter.days), strategy="portfolio")
        plans[deadline] = tighter = plan

    unhurried = plans[tightest_first[-1]].total_cost
    ladder = [
        DeadlineResult(deadline=d, plan=plans[d], cost_of_haste=plans[d].total_cost - unhurried)
        if d in plans
        else DeadlineResult(deadline=d, earliest_deadline=earliest)
        for d in rungs
    ]
    unmet = {f"A deadline of {rung.deadline:g}": rung.earliest_deadline for rung in ladder}
    return ResultTuple(ladder, _notes([rung.plan for rung in ladder], unmet))


def correlation_sweep(
    portfolio: Portfolio,
    optimizer: Optimizer = _DEFAULT_OPTIMIZER,
    *,
    correlations: Iterable[float | None] | None = None,
    progress: Progress = None,
) -> ResultTuple[CorrelationResult]:
    """The paper's Table 3: the three strategies with each correlation set for every pair.

    None among `correlations` stands for the book's own. The default is the book's own, if it has
    one, and then 0, 0.1, ... 0.9.
    """
    own = () if check_portfolio(portfolio).correlation is None else (None,)
    values = listed_or("correlations", correlations, (*own, *PAPER_CORRELATIONS))
    books = [
        (None, portfolio) if value is None else _at_correlation(portfolio, value)
        for value in values
    ]
    results = [
        CorrelationResult(correlation=value, **_each_strategy(book, optimizer))
        for value, book in reporting(books, progress)
    ]
    return ResultTuple(results, _notes([result.portfolio for result in results], {}))


def cost_by_time(
    bond: Bond,
    face: float,
    optimizer: Optimizer = _DEFAULT_OPTIMIZER,
    *,
    days: Iterable[float] | None = None,
) -> ResultTuple[Plan]:
    """One position valued at each time: by default, from a tenth of its optimum to ten times."""
    check_optimizer(optimizer)
    position = Portfolio([bond], [face])
    if not face:
        raise InputError(
            f"Bond {bond.id}: face is 0, so it costs nothing at any time", "Give a size."
        )
    around_optimum = []
    if days is None:
        optimum = optimizer.solve(position).max_days
        around_optimum = [optimum * multiple for multiple in MULTIPLES_OF_THE_OPTIMUM]
    plans = [optimizer.evaluate(position, [t]) for t in listed_or("days", days, around_optimum)]
    return ResultTuple(plans, _notes(plans, {}))


def cost_by_size(
    bond: Bond,
    optimizer: Optimizer = _DEFAULT_OPTIMIZER,
    *,
    adv_multiples: Iterable[float] | None = None,
) -> ResultTuple[SizeResult]:
    """One bond's optimum at each size, in multiples of its ADV: by default 0.01 to 1,000."""
    check_type("bond", bond, Bond, "Bond(id, adv, volatility)")
    check_optimizer(optimizer)
    multiples = listed_or("adv_multiples", adv_multiples, ADV_MULTIPLES)
    sizes = [_at_size(bond, optimizer, ADV_MULTIPLE.check(size)) for size in multiples]
    unmet = {
        f"At {size.adv_multiple:g} ADV, the deadline": size.earliest_deadline for size in sizes
    }
    return ResultTuple(sizes, _notes([size.plan for size in sizes], unmet))


def _notes(plans: Iterable[Plan | None], earliest: Mapping[str, float | None]) -> list[str]:
    """The plans' notes, and a note for each case whose constraints cannot be met."""
    return [note for plan in plans if plan for note in plan.notes] + [
        Note(
            f"{case} cannot be met: the constraints need {rounded_up(days)} days.",
            code="deadline_infeasible",
        )
        for case, days in earliest.items()
        if days is not None
    ]


def _at_correlation(portfolio: Portfolio, value: float) -> tuple[float | None, Portfolio]:
    value = CORRELATION.check(value)
    return value, evolve(portfolio, correlation=value)


def _at_size(bond: Bond, optimizer: Optimizer, multiple: float) -> SizeResult:
    face = multiple * bond.adv
    try:
        plan, earliest = optimizer.solve(Portfolio([bond], [face])), None
    except InfeasibleError as error:
        plan, earliest = None, error.earliest_deadline
    has_limits = has_closed_forms(optimizer)
    return SizeResult(
        adv_multiple=multiple,
        face=face,
        plan=plan,
        earliest_deadline=earliest,
        small_size_limit=optimizer.small_size_limit(bond, face) if has_limits else None,
        large_size_limit=optimizer.large_size_limit(bond, face) if has_limits else None,
    )
