"""All that a committee is shown, and the few sentences that sum it up."""

from collections.abc import Callable, Sequence
from functools import cached_property
from pathlib import Path

from attrs import evolve, frozen

from liquidity import fund as tests
from liquidity.analyses.adv_range import ADV_RANGE
from liquidity.analyses.choices import FOR_A_VERDICT
from liquidity.analyses.declaration import analysis
from liquidity.analyses.fund_tests import (
    STRESS_COLUMNS,
    STRESS_IN_BRIEF,
    detailed_rows,
    with_limits_layout,
)
from liquidity.analyses.liabilities import ladder_row, runs_short, shortfall_finding
from liquidity.analyses.monitoring.comparison import HEADLINE_COLUMNS
from liquidity.analyses.monitoring.recording import RECORDING, check_recording, require_name
from liquidity.analyses.monitoring.since import SinceLastDate, record_and_compare
from liquidity.analyses.monitoring.trend import BREACH_COLUMNS
from liquidity.analyses.presentation import Presentation
from liquidity.analyses.redemptions import COST_COLUMNS, cost_rows
from liquidity.analyses.status import LIMIT_COLUMNS, STATUS, limit_rows, worst_case_of
from liquidity.analyses.tools import calibration_tables, usual_gates_finding
from liquidity.analyses.verdict import OF_EVERY_TEST, SIDE_STATUSES, Tested, range_notes, run_tests
from liquidity.analyses.wording import case_name, coverage_finding, finding, percent, safe_percent
from liquidity.columns import floored
from liquidity.errors import count_of, each_once, list_names
from liquidity.fund import (
    Balance,
    Calibration,
    Capacity,
    CashLadder,
    Classification,
    RedemptionTest,
    RegulatoryProfile,
    ReverseTests,
    Rule,
    Scenario,
    ScenarioResult,
    Terms,
)
from liquidity.inputs import CASH_KIND, Case
from liquidity.labels import key_in_words
from liquidity.liquidation import Plan
from liquidity.progress import Progress
from liquidity.tables import Record, Result

_LEAST_LOSS_NAMED = 5e-4  # of net assets: any less would show as 0.0%


@frozen(kw_only=True)
class Findings:
    """What goes by scenario starts with the base case.

    Attributes:
        scenarios: Without the base case.
        profiles: By rule and by scenario.
        classes, regulatory, costs: In the base case.
        since: With a record, what has changed.
        calibrations: One for each cash ladder, by its scenario.
    """

    case: Case
    tested: Tested
    balance: Balance
    scenarios: Sequence[Scenario]
    profiles: dict[Rule, dict[str, Sequence[tests.Bucket]]]
    classes: dict[Rule, Classification]
    reverse_tests: ReverseTests
    calibrations: dict[str, Calibration]
    regulatory: RegulatoryProfile
    costs: Sequence[Record]
    notes: Sequence[str]
    since: SinceLastDate | None = None

    @property
    def answer(self) -> list[str]:
        """The verdict; and with a record, how that has changed, and how old each breach is."""
        return [*self.tested.verdict(), *(self.since.answer if self.since else ())]

    @property
    def terms(self) -> Terms:
        return self.tested.terms

    @property
    def base(self) -> ScenarioResult:
        return self.tested.results[0]

    @property
    def results(self) -> list[ScenarioResult]:
        """The results of the base case and of each scenario that can hurt the fund."""
        counted = {case.scenario for case in self.tested.assessment.counted}
        return [result for result in self.tested.results if result.scenario in counted]

    @property
    def ladders(self) -> list[CashLadder]:
        """The cash ladders of the base case and of each scenario that can hurt the fund."""
        counted = {case.scenario for case in self.tested.assessment.counted}
        return [ladder for ladder in self.tested.ladders if ladder.scenario in counted]

    @cached_property
    def redemptions(self) -> dict[str, RedemptionTest]:
        """Each scenario's redemption under the fund's own policy, if any net assets are left."""
        cases = self.tested.examination.cases
        return {case.scenario: test for case in cases if (test := case.redemption_test)}

    def worst(
        self, value: Callable[[ScenarioResult], float | None], sign: int = 1
    ) -> ScenarioResult:
        """The result with the greatest value, or the least if `sign` is -1. None is the worst."""
        return max(self.results, key=lambda r: (value(r) is None, sign * (value(r) or 0)))


@analysis(
    help="a fund's verdict, with every test behind it, for a risk committee",
    uses=OF_EVERY_TEST,
    defaults=FOR_A_VERDICT,
    has_scenarios=True,
    has_limits=True,
    tables={"results": STRESS_COLUMNS, "limits": LIMIT_COLUMNS, "cost_by_redemption": COST_COLUMNS},
    arguments=RECORDING,
    totals=(*STATUS, *SIDE_STATUSES),
    occasional_tables={"changes": HEADLINE_COLUMNS, "breaches": BREACH_COLUMNS},
    presentation=Presentation[Findings](
        lambda result: result.basis.answer,
        with_limits_layout,
        "status",
        {"results": STRESS_IN_BRIEF},
    ),
)
def committee(
    case: Case, record: Path | None = None, comment: str | None = None, progress: Progress = None
) -> Result[Findings]:
    check_recording(record, comment)
    if record:
        require_name(case)
    found = _find(case, progress)
    every, of_record = found.tested, dict[str, list[Record]]()
    if record:
        since = record_and_compare(record, case, every.examination, comment)
        found = evolve(found, since=since, notes=[*found.notes, *since.notes])
        moved = since.comparison.headlines if since.comparison else []
        of_record = {"changes": moved, "breaches": since.breaches}
    return Result(
        tables={
            "results": detailed_rows(every.results, every.assessment),
            "findings": [*found.answer, *headlines(found), *caveats(found)],
            "cash_ladders": [ladder_row(ladder) for ladder in every.ladders],
            **({ADV_RANGE: every.adv_range} if every.sides else {}),
            "limits": limit_rows(every.assessment),
            "cost_by_redemption": found.costs,
            **of_record,
        },
        totals=every.totals,
        notes=[*range_notes(every), *found.notes],
        settings={"redemption": found.base.redemption},
        basis=found,
    )


def _find(case: Case, progress: Progress) -> Findings:
    fund, optimizer, liabilities = case.fund, case.optimizer, case.liabilities
    balance, every = tests.require_balance(fund), run_tests(case, case.scenarios, progress)
    terms, impact = every.terms, optimizer.impact

    rules = {rule: evolve(terms, rule=rule) for rule in tests.RULES}
    classes = {rule: tests.classify(fund, under, optimizer) for rule, under in rules.items()}
    notes = [*every.notes, *case.scenarios.notes, *classes["aifmd"].notes]
    if tests.has_sec_limit(capacity := Capacity(fund, terms, impact)):
        notes += tests.sec_notes(capacity)
    calibrations = {
        each.scenario.name: tests.calibrated(each) for each in every.examination.stressed
    }
    regulatory = tests.profile_of(every.examination.stressed[0])
    notes += [*(note for each in calibrations.values() for note in each.notes), *regulatory.notes]
    return Findings(
        case=case,
        tested=every,
        balance=balance,
        scenarios=case.scenarios,
        profiles={
            rule: {
                r.scenario: tests.profile(Capacity(r.fund, under, impact)) for r in every.results
            }
            for rule, under in rules.items()
        },
        classes=classes,
        reverse_tests=tests.reverse(
            fund,
            terms,
            optimizer,
            strategy=case.strategy,
            progress=progress,
            liabilities=liabilities,
        ),
        calibrations=calibrations,
        regulatory=regulatory,
        costs=cost_rows(tests.cost_by_redemption(fund, terms, optimizer, liabilities=liabilities)),
        notes=each_once(notes),
    )


def _where(found: Findings, names: Sequence[str]) -> str:
    if len(names) == len(found.results) > 1:
        return "in the base case and in every scenario"
    return f"in: {list_names(names)}"


def headlines(found: Findings) -> list[str]:
    met = found.redemptions[tests.BASE]
    covered = coverage_finding(
        tests.BASE, met.redemption, found.terms, [met.coverage], met.days_to_meet
    )
    gates = calibration_tables(list(found.calibrations.values()))["gates"]
    return [
        *_largest_redemptions(found),
        *([] if met.is_met else [covered]),
        shortfall_finding(found.ladders, worst_case_of(found.tested.assessment)[0]),
        *(usual_gates_finding(gates) if any(map(runs_short, found.ladders)) else []),
        *(_greatest_loss(found) if found.case.fund.model else []),
        *_unwind(found),
    ]


def worst_case_finding(found: Findings) -> str:
    assessment = found.tested.assessment
    scenario, measure = worst_case_of(assessment)
    if assessment.status == "green" and not measure:
        scenario = found.worst(lambda result: result.redemption_cost_bp).scenario
    line = f"The worst case is {case_name(scenario)}"
    if assessment.status == "green" and measure:
        line += f", where {tests.MEASURES[measure].words} comes nearest to a limit"
    facts = _facts_of(found, scenario)
    return f"{line}. There the fund {', and '.join(facts)}." if facts else f"{line}."


def _facts_of(found: Findings, scenario: str) -> list[str]:
    """A scenario's valuation loss, and its shortfall or else its redemption, in words."""
    result = next((each for each in found.results if each.scenario == scenario), None)
    ladder = next((each for each in found.ladders if each.scenario == scenario), None)
    loss = result.valuation_loss / found.balance.net_assets if result else 0
    facts = [f"loses {loss:.1%} of its value"] if loss >= _LEAST_LOSS_NAMED else []
    if ladder and runs_short(ladder):
        facts.append(f"runs up to {ladder.greatest_shortfall:,.0f} short of cash")
    elif result and result.largest_redemption is not None:
        if floored(result.coverage or 0) < 1 or result.redemption_cost_bp is None:
            facts.append(f"can meet redemptions of up to {safe_percent(result.largest_redemption)}")
        else:
            facts.append(f"meets its redemption at a cost of {result.redemption_cost_bp:,.1f} bp")
    return facts


def _largest_redemptions(found: Findings) -> list[str]:
    base, worst = found.base, found.worst(lambda result: result.largest_redemption, sign=-1)
    largest, orderly = base.largest_redemption or 0, base.largest_orderly_redemption or 0
    pay = "meet orders for" if found.case.liabilities.gate else "pay"
    when = "behind its gate" if found.case.liabilities.gate else "on time"
    line = (
        f"In the base case the fund can {pay} up to {safe_percent(largest)} of its net assets "
        f"{when}, and {safe_percent(orderly)} with no hurry and in shape."
    )
    if worst.largest_redemption is not None and worst.largest_redemption < largest - 1e-4:
        line += f" In {worst.scenario} it can pay {safe_percent(worst.largest_redemption)}."
    return [line]


def _unwind(found: Findings) -> list[str]:
    base, lines = found.base, []
    solved = [(result, result.plan) for result in found.results if result.plan]
    if base.plan:
        worst, plan = max(solved, key=lambda pair: pair[1].cost_bp)
        book = "the positions that trade" if found.case.fund.untraded else "the whole book"
        line = f"Unwinding {book} costs {_cost(base.plan)}"
        if worst is not base:
            line += f", and {_cost(plan)} in {worst.scenario}"
            if worst.valuation_loss > 0:
                line += f", after a valuation loss of {worst.valuation_loss:,.0f}"
        lines.append(f"{line}.")
    if unsolved := [result.scenario for result in found.results if not result.plan]:
        lines.append(
            f"No cost is given for {list_names(unsolved)}, where the constraints cannot hold; "
            "those may be the worst."
        )
    return lines


def _greatest_loss(found: Findings) -> list[str]:
    worst = found.worst(lambda result: result.valuation_loss)
    share = worst.valuation_loss / found.balance.net_assets
    loss = f"{worst.valuation_loss:,.0f}, or {share:.1%} of net assets"
    return [f"The greatest valuation loss is {loss}, in {worst.scenario}."] if share > 0 else []


def caveats(found: Findings) -> list[str]:
    """What a reader must know before trusting a limit that holds, or one that does not."""
    case, fund, lines = found.case, found.case.fund, _unmodelled(found)
    if names := found.tested.undecided:
        lines.append(
            f"Unclassified assets are {tests.unclassified_share(fund):.2%} of net assets before "
            f"any shock, so whether the SEC's limit of 15% is broken is not known "
            f"{_where(found, names)}."
        )
    lines += tests.untraded_notes(fund) + (_past_tolerance(found) if fund.model else [])
    on_sale = tests.redemption_notes(found.redemptions[tests.BASE])
    lines += [note for note in on_sale if note not in found.tested.verdict()]
    lines += case.on_own_data
    return lines + _not_market_data(case, "assumed") + _not_market_data(case, "estimated")


def _past_tolerance(found: Findings) -> list[str]:
    """Explain why a crisis shows no capacity, when wide spreads make bonds unsaleable."""
    shares = {}
    for result in found.results:
        capacity = Capacity(result.fund, found.terms, found.case.optimizer.impact)
        if (is_past := capacity.is_bound_by("spread") & (capacity.positions.sizes > 0)).any():
            shares[result.scenario] = capacity.positions.share_of_book(is_past)
    listed = list_names([f"{name} ({share:.2%})" for name, share in shares.items()])
    line = (
        f"A bond counts as unsaleable where half its bid-ask is past the tolerance of "
        f"{percent(found.terms.tolerance)}, and then no pro-rata sale is whole. By gross value, "
        f"that is so in: {listed}."
    )
    return [line] if shares else []


def _not_market_data(case: Case, how: str) -> list[str]:
    bonds, filled = case.positions.bonds, case.positions.filled_in
    places = {
        name: {p for p in filled[name] if (name in bonds[p].estimated) == (how == "estimated")}
        for name in ("adv", "volatility")
    }
    names = " and ".join(key_in_words(name) for name in places if places[name])
    count = len(set.union(*places.values()))
    extent = f"{count:,} of the {count_of(len(bonds), 'position')}"
    return (
        [f"These findings rest on an {how} {names}, not on market data, for {extent}."]
        if count
        else []
    )


def _unmodelled(found: Findings) -> list[str]:
    assets, owed = tests.unmodelled_extents(found.balance)
    if not (parts := [f"{n} of {s}" for n, s in (("assets", assets), ("liabilities", owed)) if s]):
        return []
    values = found.case.positions.holdings.left_out.values
    largest = sorted(values.keys() - {CASH_KIND}, key=lambda kind: -abs(values[kind]))[:3]
    kinds = ", ".join(f"{kind} {values[kind]:,.0f}" for kind in largest)
    return [
        f"Unmodelled {' and '.join(parts)} of net assets are never shocked, sold or classified."
        f"{f' Left out: {kinds}.' if kinds else ''}"
    ]


def _cost(plan: Plan) -> str:
    return f"{plan.total_cost:,.0f} ({plan.cost_bp:.0f} bp)"


def breaking_points(found: Findings) -> list[str]:
    """A sentence for each reverse test, except on limits that are broken already."""
    return [
        finding(test, found.terms, found.case.fund, found.base.redemption or 0)
        for test in found.reverse_tests
        if test.varied == "redemption" or test.outcome != "broken already"
    ]
