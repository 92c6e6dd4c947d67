"""A fund's verdict, from its stress test and its cash ladders. A committee and a range share it."""

from collections.abc import Sequence
from itertools import zip_longest
from typing import Self

from attrs import frozen

from liquidity import fund as tests
from liquidity import inputs
from liquidity.analyses.adv_range import SIDES, range_note, range_rows
from liquidity.analyses.choices import FOR_A_VERDICT
from liquidity.analyses.declaration import analysis
from liquidity.analyses.fund_tests import stress_headlines, stress_rows
from liquidity.analyses.status import (
    LIMIT_COLUMNS,
    STATUS,
    harmless_notes,
    limit_rows,
    status_lines,
    status_of,
)
from liquidity.errors import Note, each_once
from liquidity.fund import Assessment, CashLadder, Examination, Scenario, ScenarioResult, Terms
from liquidity.inputs import Case
from liquidity.progress import Progress
from liquidity.tables import Record, Result, pick

SIDE_STATUSES = tuple(f"status_{side}" for side in SIDES)
OF_EVERY_TEST = (
    *(inputs.MODEL, inputs.STRATEGY, inputs.CORRELATION_INPUT, inputs.FUND, inputs.TERMS),
    *(inputs.MINIMUM, inputs.LIABILITIES),
)
_OF_STRESS = (
    *("coverage", "weight_shift", "redemption_cost_bp", "participation_cap"),
    *("largest_orderly_redemption", "largest_redemption", "illiquid_share"),
)
_OF_LADDER = ("redemption", "margin", "greatest_shortfall")


@frozen
class AtOtherAdv:
    """What is kept of the same tests at half or at twice an estimated ADV."""

    assessment: Assessment
    headlines: Record

    @classmethod
    def of(cls, found: Examination) -> Self:
        figures = tests.headline_figures(found.cases)
        return cls(found.assessment, stress_headlines(figures, found.assessment.status))


@frozen(kw_only=True)
class Tested:
    """Lists start with the base case. The ladders end with any worst month.

    Attributes:
        sides: The same at half and at twice any estimated ADV.
    """

    examination: Examination
    results: Sequence[ScenarioResult]
    notes: Sequence[str]
    sides: Sequence[AtOtherAdv]

    @property
    def terms(self) -> Terms:
        return self.examination.terms

    @property
    def ladders(self) -> Sequence[CashLadder]:
        return self.examination.ladders

    @property
    def assessment(self) -> Assessment:
        return self.examination.assessment

    @property
    def adv_range(self) -> list[Record]:
        own = stress_headlines(stress_rows(self.results, self.assessment), self.assessment.status)
        return range_rows(own, [side.headlines for side in self.sides]) if self.sides else []

    @property
    def undecided(self) -> list[str]:
        """The scenarios in which it is not known whether the SEC's limit is broken."""
        return [
            result.scenario
            for result in self.results
            if result.is_adverse and result.illiquid_share is not None
            if any(check.measure == "illiquid_share" for check in result.checks)
            if tests.verdict_on(result.fund, result.illiquid_share) == "not known"
        ]

    @property
    def totals(self) -> Record:
        sides = zip_longest(SIDE_STATUSES, (side.assessment.status for side in self.sides))
        return status_of(self.assessment) | dict(sides)

    def verdict(self) -> list[str]:
        sides = [side.assessment.status for side in self.sides]
        redemption = self.results[0].redemption
        lines = status_lines(self.assessment, self.terms, redemption, sides, self.notes)
        doubt = "Whether the SEC's limit on illiquid assets is broken is not known."
        return [*lines, doubt] if self.undecided else lines


def run_tests(
    case: Case, scenarios: Sequence[Scenario], progress: Progress = None, with_sides: bool = True
) -> Tested:
    found = Examination.of(case.fund, case.regime(scenarios))
    # The sides go first, so that their memory is free again for the results.
    multiples = SIDES.values() if with_sides and case.positions.has_estimated_adv else ()
    sides = [AtOtherAdv.of(found.with_estimated_adv_times(multiple)) for multiple in multiples]
    results = tests.results_of(found.cases, found.scenario_notes, progress)
    on_ladders = (note for ladder in found.ladders for note in ladder.notes)
    notes = [*results.notes, *found.notes, *on_ladders, *harmless_notes(found.assessment)]
    return Tested(examination=found, results=results, notes=each_once(notes), sides=sides)


def range_notes(found: Tested) -> list[Note]:
    return [range_note(found.adv_range)] if found.sides else []


@analysis(
    name="committee",
    help="the verdict alone, as formulas show it",
    uses=OF_EVERY_TEST,
    defaults=FOR_A_VERDICT,
    has_scenarios=True,
    has_limits=True,
    tables={"cases": ("scenario", *STATUS, *_OF_STRESS, *_OF_LADDER), "limits": LIMIT_COLUMNS},
    totals=(*STATUS, *SIDE_STATUSES),
)
def fund_verdict(case: Case) -> Result:
    tests.require_balance(case.fund)
    found = run_tests(case, case.scenarios)
    results = {result.scenario: result for result in found.results}
    cases = [
        {"scenario": each.scenario}
        | status_of(each)
        | pick(results.get(each.scenario), _OF_STRESS)
        | pick(ladder, _OF_LADDER)
        for each, ladder in zip(found.assessment.cases, found.ladders, strict=True)
        if each.is_adverse
    ]
    return Result(
        tables={
            "cases": cases,
            "limits": limit_rows(found.assessment),
            "findings": found.verdict(),
        },
        totals=found.totals,
        notes=[*range_notes(found), *found.notes, *case.scenarios.notes],
    )
