"""A committee's run, added to a record and set beside the runs before it."""

from pathlib import Path

from attrs import evolve, frozen

from liquidity import records
from liquidity.analyses.monitoring.comparison import Comparison
from liquidity.analyses.monitoring.recording import recorded_case, run_of
from liquidity.analyses.monitoring.story import story_of
from liquidity.analyses.monitoring.trend import FundHistory
from liquidity.errors import LiquidityError, Note, text_of
from liquidity.fund import Examination
from liquidity.inputs import Case
from liquidity.tables import Record


@frozen(kw_only=True)
class SinceLastDate:
    """`lines` say what changed, and `breach_lines` how old each breach is."""

    comparison: Comparison | None
    breaches: list[Record]
    lines: list[str]
    breach_lines: list[str]
    notes: list[str]


def record_and_compare(
    path: Path, case: Case, found: Examination, comment: str | None
) -> SinceLastDate:
    run, notes = run_of(case, found, found.regime, "committee")
    added = records.add_run(path, evolve(run, comment=comment))
    notes.append(Note(f"The run is in {path}, as {run.fund_name} on {run.as_of}.", code="recorded"))
    runs = [e for e in records.counted_runs(path, run.fund_name) if e["as_of"] <= str(run.as_of)]
    history = FundHistory(runs, records.worst_limits(path, run.fund_name))
    comparison, lines = None, [f"The record has no earlier date for {run.fund_name}."]
    if runs[1:]:
        try:
            old, earlier = recorded_case(path, runs[-2])
            recorded = earlier, records.recorded_test(path, added)
            comparison = Comparison(old, case.given(as_of=run.as_of), found.regime, recorded, found)
            lines, notes = story_of(comparison, with_reason=False), [*notes, *comparison.notes]
        except LiquidityError as error:  # The verdict stands, and its report must not be lost.
            comparison, lines = None, [f"On {runs[-2]['as_of']} it was {runs[-2]['status']}."]
            remark = f"The change since {runs[-2]['as_of']} is not explained. "
            notes.append(Note.warning(remark, text_of(error), code="change_not_explained"))
    return SinceLastDate(
        comparison=comparison,
        breaches=history.breaches,
        lines=lines,
        breach_lines=history.breach_lines(),
        notes=notes,
    )
