"""A committee's run, added to a record and set beside the runs before it."""

from pathlib import Path

from attrs import evolve, frozen

from liquidity import records
from liquidity.analyses.monitoring.comparison import Comparison
from liquidity.analyses.monitoring.recording import recorded_case, run_of
from liquidity.analyses.monitoring.story import on_the_figures, story_of
from liquidity.analyses.monitoring.trend import FundHistory
from liquidity.errors import LiquidityError, Note, text_of
from liquidity.fund import Examination
from liquidity.inputs import Case
from liquidity.tables import Record


@frozen(kw_only=True)
class SinceLastDate:
    """`in_brief` has the change in status, and the figure that moved most.

    `answer` has those, with any run that this one displaces, and each breach's age.
    """

    comparison: Comparison | None
    breaches: list[Record]
    in_brief: list[str]
    answer: list[str]
    more: list[str]  # on what else changed
    notes: list[str]


def record_and_compare(
    path: Path, case: Case, found: Examination, comment: str | None
) -> SinceLastDate:
    run, notes = run_of(case, found, found.regime, "committee")
    before = records.counted_runs(path, run.fund_name) if path.exists() else []
    displaced = [
        f"This run takes the place of an earlier one of {run.fund_name} on {run.as_of}, which was "
        f"{each['status']} and is still in the record."
        for each in before
        if each["as_of"] == str(run.as_of)
    ]
    added = records.add_run(path, evolve(run, comment=comment))
    notes.append(Note(f"The run is in {path}, as {run.fund_name} on {run.as_of}.", code="recorded"))
    runs = [e for e in records.counted_runs(path, run.fund_name) if e["as_of"] <= str(run.as_of)]
    history = FundHistory(runs, records.worst_limits(path, run.fund_name))
    comparison, lines = None, [f"The record has no earlier date for {run.fund_name}."]
    more: list[str] = []
    if runs[1:]:
        try:
            old, earlier = recorded_case(path, runs[-2])
            recorded = earlier, records.recorded_test(path, added)
            comparison = Comparison(old, case.given(as_of=run.as_of), found.regime, recorded, found)
            story, notes = story_of(comparison, with_reason=False), [*notes, *comparison.notes]
            lines = [story[0], on_the_figures(comparison)[0]]
            more = [line for line in story if line not in lines]
        except LiquidityError as error:  # The verdict stands, and its report must not be lost.
            comparison, lines = None, [f"On {runs[-2]['as_of']} it was {runs[-2]['status']}."]
            remark = f"The change since {runs[-2]['as_of']} is not explained. "
            notes.append(Note.warning(remark, text_of(error), code="change_not_explained"))
    return SinceLastDate(
        comparison=comparison,
        breaches=history.breaches,
        in_brief=lines,
        answer=[*displaced, *lines, *history.breach_lines()],
        more=more,
        notes=notes,
    )
