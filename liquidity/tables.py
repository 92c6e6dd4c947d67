"""Plans and studies as tables of plain values. Names and their order are public."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

from attrs import field, frozen

from liquidity.arrays import Floats
from liquidity.book.correlation import FactorCorrelation
from liquidity.liquidation.plan import Plan
from liquidity.liquidation.time_bounds import rounded_up
from liquidity.studies import CorrelationResult, DeadlineResult, SizeResult, StrategyComparison

Record: TypeAlias = dict[str, Any]

_COSTS = ("total_cost", "direct_cost", "penalty", "cost_bp")
TOTALS = (*_COSTS, "pnl_deviation", "median_days", "max_days")
SUMMARY_ROWS = (*TOTALS, "gross_value", "strategy", "converged")
POSITION_COLUMNS = (
    "id",
    "face",
    "days",
    "direct_cost",
    "penalty",
    "total_cost",
    "cost_bp",
    "participation",
    "binding",
)
COMPARISON_COLUMNS = ("strategy", *TOTALS)
LADDER_COLUMNS = ("deadline", *TOTALS, "cost_of_haste", "earliest_deadline")
SWEEP_COLUMNS = ("correlation", "naive_cost", "individual_cost", *TOTALS)
TIME_COLUMNS = ("days", *_COSTS, "participation")
SIZE_COLUMNS = (
    *("adv_multiple", "face", "days", *_COSTS, "binding"),
    *("small_size_days", "small_size_total_cost", "large_size_days", "large_size_total_cost"),
    "earliest_deadline",
)


@frozen(kw_only=True)
class Result:
    """One table, with the figures and notes that go with it."""

    rows: list[Record]
    rows_name: str = "results"
    summary: Record = field(factory=dict)
    notes: Sequence[str]
    plans: Sequence[Plan | None] = ()  # behind each row, in a study of a whole book
    behind: Sequence[Record] = ()  # or else each row's own further keys, with its positions
    details: Mapping[str, list[Any]] = field(factory=dict)  # further lists, by name

    def as_json(self) -> Record:
        rows = self.rows
        if behind := self._behind():
            rows = [row | further for row, further in zip(rows, behind, strict=True)]
        return self.summary | {"notes": list(self.notes), self.rows_name: rows, **self.details}

    def by_position(self) -> list[Record]:
        """A row for each position of each plan, led by the study's first column.

        With no feasible plan there are no positions, and the study's own rows say why.
        """
        if "positions" in self.details:
            records = self.details["positions"]
            return [{name: r[name] for name in r if name != "trades"} for r in records]
        key = next(iter(self.rows[0]))
        behind = zip(self.rows, self._behind(), strict=True)
        parts = [{key: row[key]} | part for row, further in behind for part in further["positions"]]
        return parts or self.rows

    def _behind(self) -> Sequence[Record]:
        return self.behind or [{"positions": position_records(plan)} for plan in self.plans]


def with_header(rows: Sequence[Mapping[str, Any]]) -> list[list[Any]]:
    return [list(rows[0]), *(list(row.values()) for row in rows)]


def correlation_columns(
    correlation: Floats | FactorCorrelation, ids: Sequence[str]
) -> tuple[list[str], Floats]:
    """The headings that the reader knows a matrix or loadings by, and the numbers under them."""
    if isinstance(correlation, FactorCorrelation):
        count = correlation.loadings.shape[1]
        return [f"factor{number + 1}" for number in range(count)], correlation.loadings
    return list(ids), correlation


def plan_result(plan: Plan) -> Result:
    return Result(
        rows=position_records(plan),
        rows_name="positions",
        summary=pick(plan, SUMMARY_ROWS),
        notes=plan.notes,
    )


def comparison_result(comparison: StrategyComparison) -> Result:
    plans = [comparison.naive, comparison.individual, comparison.portfolio]
    rows = [pick(plan, COMPARISON_COLUMNS) for plan in plans]
    return Result(rows=rows, notes=_notes(plans), plans=plans)


def ladder_result(ladder: Sequence[DeadlineResult]) -> Result:
    rows = [
        {"deadline": rung.deadline}
        | pick(rung.plan, TOTALS)
        | pick(rung, ("cost_of_haste", "earliest_deadline"))
        for rung in ladder
    ]
    plans = [rung.plan for rung in ladder]
    unmet = [_unmet(f"A deadline of {r.deadline:g}", r.earliest_deadline) for r in ladder]
    return Result(rows=_in_order(rows, LADDER_COLUMNS), notes=_notes(plans, *unmet), plans=plans)


def sweep_result(sweep: Sequence[CorrelationResult]) -> Result:
    rows = [
        {
            "correlation": "own" if point.correlation is None else point.correlation,
            "naive_cost": point.naive.total_cost,
            "individual_cost": point.individual.total_cost,
        }
        | pick(point.portfolio, TOTALS)
        for point in sweep
    ]
    plans = [point.portfolio for point in sweep]
    return Result(rows=_in_order(rows, SWEEP_COLUMNS), notes=_notes(plans), plans=plans)


def time_result(plans: Sequence[Plan], notes: Sequence[str]) -> Result:
    return Result(
        rows=[pick(plan.positions[0], TIME_COLUMNS) for plan in plans],
        summary=pick(plans[0].positions[0], ("id", "face")),
        notes=[*notes, *_notes(plans)],
    )


def size_result(bond_id: str, sizes: Sequence[SizeResult], notes: Sequence[str]) -> Result:
    rows = [
        pick(size, ("adv_multiple", "face"))
        | pick(size.plan and size.plan.positions[0], ("days", *_COSTS, "binding"))
        | pick(size.small_size_limit, ("days", "total_cost"), prefix="small_size_")
        | pick(size.large_size_limit, ("days", "total_cost"), prefix="large_size_")
        | {"earliest_deadline": size.earliest_deadline}
        for size in sizes
    ]
    unmet = [_unmet(f"At {s.adv_multiple:g} ADV, the deadline", s.earliest_deadline) for s in sizes]
    plans = [size.plan for size in sizes]
    return Result(
        rows=_in_order(rows, SIZE_COLUMNS),
        summary={"id": bond_id},
        notes=[*notes, *_notes(plans, *unmet)],
    )


def pick(source: object, names: Iterable[str], prefix: str = "") -> Record:
    """The attributes by name, or blanks where there is no source."""
    return {prefix + name: None if source is None else getattr(source, name) for name in names}


def _in_order(rows: Iterable[Record], names: Sequence[str]) -> list[Record]:
    return [{name: row[name] for name in names} for row in rows]


def position_records(plan: Plan | None) -> list[Record]:
    return [pick(position, POSITION_COLUMNS) for position in plan.positions] if plan else []


def _unmet(subject: str, earliest: float | None) -> str:
    if earliest is None:
        return ""
    return f"{subject} cannot be met: the constraints need {rounded_up(earliest)} days."


def _notes(plans: Iterable[Plan | None], *others: str) -> list[str]:
    """Each once, in order."""
    notes = [note for plan in plans if plan for note in plan.notes]
    return list(dict.fromkeys(filter(None, [*notes, *others])))
