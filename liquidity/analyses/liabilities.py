"""What a fund must pay: its cash ladder in each case."""

from collections.abc import Iterable, Sequence

from attrs import evolve, fields_dict, frozen

from liquidity import fund as tests
from liquidity import inputs
from liquidity.analyses.choices import AT_CAPACITY, keeps_to_dates, scenario_named
from liquidity.analyses.declaration import analysis, text_argument, totals_named
from liquidity.analyses.presentation import Presentation, Shown
from liquidity.analyses.status import (
    LIMIT_COLUMNS,
    STATUS,
    Judgement,
    limit_rows,
    limits_as_text,
    status_of,
    unjudged_notes,
)
from liquidity.analyses.wording import case_name, percent
from liquidity.errors import Note, NotedTuple, Use, each_once, phrase
from liquidity.fund import (
    WORST_MONTH,
    Assessment,
    CashLadder,
    Scenario,
    Stressed,
)
from liquidity.inputs import Case
from liquidity.progress import Progress, reporting
from liquidity.tables import Record, Result, pick, pick_each

DAY_COLUMNS = tuple(fields_dict(tests.LadderDay))
SHORTFALL = ("first_shortfall_day", "peak_shortfall", "later_shortfall_day")
_OF_EACH = (
    *("scenario", *SHORTFALL, "lowest_balance", "redemption"),
    *("margin", "unpaid", "dilution_bp", "unswung_dilution_bp"),
)
_TO_THE_END = (
    "greatest_shortfall",
    "shortfall_share",
    "is_hurried",
    "participation_cap",
    "days_to_clear",
)
LADDER_COLUMNS = (*_OF_EACH, *STATUS, *_TO_THE_END, "is_adverse")
_OF_LADDER = (
    *_OF_EACH,
    *("net_assets", "opening_cash", "cancelled", "in_kind", "retained", "peak_credit"),
)
OF_REGISTER = tuple(fields_dict(tests.Concentration))
_OF_MARGIN = ("scenario", *fields_dict(tests.MarginCall))

ONE_OR_ALL = text_argument("scenario", "the name of one scenario, as text; by default each in turn")
OF_LADDERS = (
    *(*AT_CAPACITY, inputs.REDEEMING, "settlement_lag", inputs.LIABILITIES),
    *(inputs.WIDE_SPREAD, inputs.HURRY),
)
BESIDE_LADDERS = (inputs.MODEL, inputs.STRATEGY, inputs.CORRELATION_INPUT)


def idle_without_hurry(case: Case) -> list[str]:
    return [] if keeps_to_dates(case) else [setting.name for setting in inputs.HURRY]


def stressed_cases(case: Case, name: str | None, progress: Progress = None) -> NotedTuple[Stressed]:
    """The scenario that is named; with none, the base case and then each."""
    fund, scenarios, terms, notes = case.fund, case.scenarios, case.terms_with_limits, list[str]()
    chosen: list[Scenario | None] = [None]
    if name is None:
        least = (
            tests.tested_terms(fund, terms, case.liabilities)[0] if keeps_to_dates(case) else terms
        )
        month = tests.worst_month_if_greater(fund, scenarios, least, case.liabilities)
        chosen, notes = [None, *tests.check_scenarios([*scenarios, *month])], list(scenarios.notes)
        notes += tests.unknown_scenario_notes(terms, [each.name for each in scenarios])
    elif name.strip().casefold() != tests.BASE:
        month = tests.worst_month_case(fund, scenarios)
        one, notes = scenario_named(name, case, [*scenarios, *month])
        chosen = [one]
    found = tests.stressed_in(
        fund, reporting(chosen, progress), terms, case.liabilities, case.optimizer
    )
    return NotedTuple(found, [*notes, *found.notes, *_on_the_orders(case)])


def _on_the_orders(case: Case) -> list[str]:
    fund, notes = case.fund, list[str]()
    if fund.worst_month:
        share = fund.worst_month / tests.require_balance(fund).net_assets
        notes.append(
            Note(
                f"The worst month that is known had redemptions of {fund.worst_month:,.0f}, or "
                f"{share:.2%} of net assets. The case {WORST_MONTH} takes them, with no "
                "subscriptions, unless more is redeemed already.",
                code="worst_month",
            )
        )
    if not (case.terms.redemption or tests.chooses_investors(case.liabilities)):
        how = Use("investors"), Use("redemption_by_type", "esma")
        advice = phrase(" To use those figures, give {} and {}.", *how)
        notes.append(Note("For scale: ", tests.ESMA_SCALE, advice))
    return notes


def worst_of(ladders: Iterable[CashLadder]) -> CashLadder:
    """The first ladder with the greatest shortfall, or else with the lowest balance."""
    return max(ladders, key=lambda each: (each.greatest_shortfall, -lowest_cash(each)))


def every_day(ladder: CashLadder) -> tuple[tests.LadderDay, ...]:
    return *ladder.days, *ladder.later_days


def lowest_cash(ladder: CashLadder) -> float:
    """The lowest balance on any day until the last payment."""
    return min(day.balance for day in every_day(ladder))


def shows_shortfall(row: Record) -> bool:
    """Whether a row of any table has a shortfall, by the horizon or after it."""
    return any(map(row.get, SHORTFALL))


def first_short_day(ladder: CashLadder) -> int:
    """0 if there is none."""
    return ladder.first_shortfall_day or ladder.later_shortfall_day or 0


def runs_short(ladder: CashLadder) -> bool:
    """Whether the shortfall is more than a negligible share of net assets."""
    return ladder.greatest_shortfall > tests.NEGLIGIBLE * ladder.net_assets


def shortfall_finding(ladders: Sequence[CashLadder], worst_case: str | None = None) -> str:
    """A sentence on the worst adverse ladder. `worst_case` is the worst by all the tests."""
    ladders = [ladder for ladder in ladders if ladder.is_adverse]
    worst = worst_of(ladders)
    where = case_name(worst.scenario)
    margin = f" and margin calls of {worst.margin:,.0f}" if worst.margin else ""
    due = f"with redemptions of {percent(round(worst.redemption, 4))}{margin}"
    if not worst.greatest_shortfall:
        return (
            f"Cash does not run short by day {len(every_day(worst)):,}: at its lowest it is "
            f"{lowest_cash(worst):,.0f}, in {where}, {due}."
        )
    if not any(map(runs_short, ladders)):
        return (
            f"Cash is never short by more than {worst.greatest_shortfall:,.0f}, which is under "
            f"{percent(tests.NEGLIGIBLE)} of net assets."
        )
    short = [ladder for ladder in ladders if ladder.greatest_shortfall]
    first = min(short, key=first_short_day)
    others = f" It runs short in {len(short)} cases" if short[1:] else ""
    if first_short_day(first) != first_short_day(worst):
        others += f", and soonest on day {first_short_day(first):,}, in {case_name(first.scenario)}"
    rank = "the worst case" if worst_case in (None, worst.scenario) else "the worst for cash"
    return (
        f"Cash first runs short on day {first_short_day(worst):,} in {where}"
        f"{f', {rank},' if ladders[1:] else ','} by up to {worst.greatest_shortfall:,.0f}, "
        f"{due}.{others and f'{others}.'}"
    )


def ladder_figures(ladder: CashLadder) -> Record:
    return pick(ladder, LADDER_COLUMNS) | status_of(ladder)


def ladder_row(ladder: CashLadder) -> Record:
    days = {name: pick_each(getattr(ladder, name), DAY_COLUMNS) for name in ("days", "later_days")}
    return ladder_figures(ladder) | days


def margin_rows(ladders: Iterable[CashLadder]) -> list[Record]:
    """The margin calls that are not zero; or if there are none, the first ladder's rows."""
    rows = [
        [{"scenario": ladder.scenario} | pick(call, _OF_MARGIN[1:]) for call in ladder.margin_calls]
        for ladder in ladders
    ]
    return [row for some in rows for row in some if row["unnetted_margin"]] or rows[0]


def concentration_of(case: Case) -> Record:
    register, net_assets = case.liabilities.investors, tests.require_balance(case.fund).net_assets
    return pick(register and register.concentration(net_assets), OF_REGISTER)


@frozen
class Ladders:
    each: Sequence[CashLadder]
    judgement: Judgement


def judged_ladders(case: Case, ladders: Sequence[CashLadder]) -> Ladders:
    judgement = Judgement(Assessment.of(ladders), case.terms_with_limits, ladders[0].redemption)
    return Ladders(ladders, judgement)


def _cashflow_answer(result: Result[Ladders]) -> list[str]:
    """A shortfall has a fuller sentence of its own."""
    status, *breaches = result.basis.judgement.lines(result)
    on_cash = {
        row["finding"] for row in result.tables["limits"] if row["measure"] == "shortfall_share"
    }
    others = [
        line for line in breaches if not any(line.startswith(each) for each in on_cash if each)
    ]
    return [shortfall_finding(result.basis.each), status, *others]


def _cashflow_layout(result: Result, _: list[Record]) -> Shown:
    """A flow that is nothing on every day is left out."""
    rows = result.table("ladder")
    always = ("dealt", "paid", "balance")
    idle = [name for name in rows[0] if name not in always and not any(row[name] for row in rows)]
    never = {"first_shortfall_day": result.totals["first_shortfall_day"] or "none"}
    tables = [
        [row | dict.fromkeys(idle) for row in rows],
        *map(result.table, ("scenarios", "margin_calls")),
    ]
    shown = evolve(result, totals=result.totals | never)
    return Shown(shown, [*tables, limits_as_text(result.table("limits"))], is_folded=True)


@analysis(
    help="the cash that the fund has on each day, after redemptions and margin",
    uses=OF_LADDERS,
    accepts=BESIDE_LADDERS,
    idle=idle_without_hurry,
    arguments=[ONE_OR_ALL],
    has_scenarios=True,
    has_limits=True,
    tables={
        "days": DAY_COLUMNS,
        "scenarios": LADDER_COLUMNS,
        "margin_calls": _OF_MARGIN,
        "ladder": DAY_COLUMNS,
        "limits": LIMIT_COLUMNS,
    },
    totals=(*_OF_LADDER, *OF_REGISTER, *STATUS, *_TO_THE_END),
    headlines=totals_named(*SHORTFALL, "lowest_balance", "status"),
    presentation=Presentation(
        _cashflow_answer,
        _cashflow_layout,
        "status scenario redemption greatest_shortfall days_to_clear",
        {
            "ladder": "day balance dealt paid margin buy_backs costs sales money_funds income "
            "credit",
            "scenarios": "scenario status first_shortfall_day later_shortfall_day "
            "greatest_shortfall margin",
        },
    ),
)
def cashflow(case: Case, scenario: str | None = None, progress: Progress = None) -> Result[Ladders]:
    stressed = stressed_cases(case, scenario, progress)
    ladders = tests.ladders_of(stressed)
    rows, found = [ladder_row(ladder) for ladder in ladders], judged_ladders(case, ladders)
    assessment = found.judgement.assessment
    unjudged = unjudged_notes(case.terms_with_limits, assessment, "cashflow")
    return Result(
        tables={
            "days": rows[0]["days"],
            "scenarios": rows,
            "margin_calls": margin_rows(ladders),
            "ladder": [*rows[0]["days"], *rows[0]["later_days"]],
            "limits": limit_rows(assessment),
        },
        totals=pick(ladders[0], (*_OF_LADDER, *_TO_THE_END))
        | concentration_of(case)
        | status_of(assessment),
        notes=each_once([*stressed.notes, *ladders.notes, *unjudged]),
        basis=found,
    )
