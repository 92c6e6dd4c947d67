"""One file of a range, tested by a worker. Files travel as bytes, so a worker needs no folder."""

from collections.abc import Mapping, Sequence
from concurrent.futures import CancelledError
from pathlib import Path

from attrs import evolve, field, frozen

from liquidity import __version__, inputs
from liquidity.analyses.declaration import as_settings, unused_note
from liquidity.analyses.fund_tests import stress_rows
from liquidity.analyses.liabilities import SHORTFALL, worst_of
from liquidity.analyses.monitoring.recording import run_of
from liquidity.analyses.status import main_finding
from liquidity.analyses.together import Seller, seller_of
from liquidity.analyses.verdict import Tested, fund_verdict, range_notes, run_tests
from liquidity.errors import (
    LiquidityError,
    Note,
    Use,
    as_notes,
    each_once,
    list_names,
    phrase,
    problems_of,
    text_of,
)
from liquidity.fund import Scenario, fitted_to, unmatched_in
from liquidity.inputs import Case, Contents, Identity, Sources, Tables
from liquidity.records import NewRun
from liquidity.tables import Record, pick

OF_LADDER = (*SHORTFALL, "greatest_shortfall")


@frozen(kw_only=True)
class TestedFund:
    name: str
    rows: Sequence[Record] = ()  # the base case, and then each scenario
    summary: Record = field(factory=dict)  # its verdict, and the worst of its cash ladders
    names: Sequence[str] = ()  # that a table of limits may know it by
    notes: Sequence[str] = ()
    unmatched: Sequence[str] = ()  # selections that none of its positions has
    error: str = ""
    reading: str | None = None
    is_in_doubt: bool = False  # whether the SEC's limit is not known to hold, in some scenario
    has_model: bool = False
    is_lost: bool = False  # whether its worker failed, or the range was stopped
    identity: Identity = field(factory=Identity)
    seller: Seller | None = None  # what it would sell, if the funds are to sell together
    run: NewRun | None = None  # for the record


@frozen
class FundFile:
    """`adv_shares` has each of its funds' share of each bond's volume, once those are known."""

    contents: Contents
    layout: Contents | None
    adv_shares: Mapping[str, Sequence[float]] = field(factory=dict)

    @property
    def path(self) -> Path:
        return self.contents.path


@frozen(kw_only=True)
class RangeTask:
    """The work on one file of a range. A call returns the file's name and its tested funds.

    Attributes:
        scenarios: For a fund with no market from terms, and for one with.
        used: The names of the settings that a range uses.
        finds_sellers: Whether this is the first of two rounds, which need not try other ADVs.
    """

    sources: Sources
    scenarios: Sequence[Sequence[Scenario]]
    used: Sequence[str]
    finds_sellers: bool = False
    is_recorded: bool = False
    version: str = __version__

    def __call__(self, file: FundFile) -> tuple[str, list[TestedFund]]:
        name = file.path.name
        if self.version != __version__:
            error = f"A worker has liquidity {__version__}. Install {self.version} on each."
            return name, [TestedFund(name=name, error=error)]
        layout = file.layout or self.sources.layout
        sources = evolve(self.sources, positions=file.contents, layout=layout)
        return name, self._each_fund(name, file, sources, None)

    def _each_fund(
        self, name: str, file: FundFile, sources: Sources, opened: Tables | None
    ) -> list[TestedFund]:
        """A table of several funds or dates has each taken in turn."""
        try:
            case = fund_verdict.with_defaults(inputs.load(sources, opened))
            shares = file.adv_shares.get(name)
            return [self._test(name, case.with_adv_shares(shares) if shares else case)]
        except LiquidityError as error:
            problem, *_ = problems_of(error)
            if not isinstance(problem, inputs.SeveralBooks):
                reading = "refused" if isinstance(error, inputs.ContradictionError) else None
                return [TestedFund(name=name, error=_for_one_file(text_of(error)), reading=reading)]
        funds = []
        for choice in problem.choices:
            where = "; ".join(filter(None, [case.setting("where"), choice]))
            chosen = evolve(sources, settings={**sources.settings, "where": where})
            funds += self._each_fund(f"{name}, {choice}", file, chosen, case.tables)
        return funds

    def _test(self, name: str, case: Case) -> TestedFund:
        scenarios = self.scenarios[bool(case.fund.model)]
        own = [fitted_to(case.fund, each) for each in scenarios]
        found = run_tests(case, own, with_sides=not self.finds_sellers)
        notes: list[str] = [*range_notes(found), *found.notes, *self._unused(case)]
        notes += [note for note in case.limits.notes if note.code != "limits_of_other_funds"]
        if case.fund.model and not (case.setting("history") or self.scenarios[0] == scenarios):
            remark = "Its market is from terms, so its built-in crises are replays."
            notes.append(Note(remark, code="crises_are_replays"))
        if unmatched := sorted({name for s in scenarios for name in unmatched_in(case.fund, s)}):
            remark = f"It has no position with {list_names(unmatched)}."
            notes.append(Note(remark, code="selection_unmatched"))
        run, on_run = self._run(case, found, scenarios) if self.is_recorded else (None, [])
        ladders = {ladder.scenario: ladder for ladder in found.ladders}
        worst = worst_of(found.ladders) if found.ladders else None
        return TestedFund(
            name=name,
            names=case.fund_names,
            identity=case.identity,
            has_model=case.fund.model is not None,
            is_in_doubt=bool(found.undecided),
            reading=case.positions.holdings.reading.status,
            rows=[
                row | pick(ladders.get(row["scenario"]), OF_LADDER)
                for row in stress_rows(found.results, found.assessment)
            ],
            summary=pick(worst, OF_LADDER)
            | {"shortfall_scenario": worst.scenario if worst and worst.greatest_shortfall else None}
            | (found.totals if found.assessment.limits else {})
            | {"finding": main_finding(found.assessment)},
            notes=list(map(_for_one_file, each_once([*notes, *on_run]))),
            unmatched=unmatched,
            seller=seller_of(case, found.results[0].redemption) if self.finds_sellers else None,
            run=run,
        )

    def _run(
        self, case: Case, found: Tested, scenarios: Sequence[Scenario]
    ) -> tuple[NewRun | None, list[str]]:
        if not case.fund.balance:
            remark = "It is not in the record, since it has no net assets to test."
            return None, [Note.warning(remark, code="not_recorded")]
        return run_of(case, found.examination, case.regime(scenarios), "range")

    def _unused(self, case: Case) -> list[str]:
        """Warn of a workbook's settings that a range ignores."""
        stored = {n: v for n, v in case.settings.items() if n not in self.sources.settings}
        notes = unused_note(Case(Sources(), case.tables, stored), "range", as_settings(self.used))
        remark = "Its own Scenarios sheet is not used: a range has one set of scenarios."
        own = Note(remark, code="own_scenarios_unused")
        return [own, *notes] if case.tables.titles_like(inputs.SCENARIO_SHEETS) else notes


def _for_one_file(text: str) -> str:
    """A range takes no option for one fund's facts, such as its cash. Its workbook holds those."""
    facts = {setting.name for setting in inputs.SETTINGS.values() if setting.is_fact}
    (note,) = as_notes([text])
    return note.with_parts(
        f"its Settings row {p.name}" if isinstance(p, Use) and p.name in facts else p
        for p in note.parts
    )


def lost(file: FundFile, error: Exception) -> tuple[str, list[TestedFund]]:
    match error:
        case LiquidityError():
            cause: str = text_of(error)
        case MemoryError():
            cause = phrase(
                "Its worker ran out of memory. Run fewer at once, with {}.", Use("workers")
            )
        case CancelledError():
            cause = "Its task was cancelled, as when a scheduler is lost. Run the range again."
        case _:
            cause = (
                f"Its worker failed ({type(error).__name__}: {error!s:.200}). "
                "Run liquidity stress on this file alone."
            )
    return file.path.name, [TestedFund(name=file.path.name, error=cause, is_lost=True)]
