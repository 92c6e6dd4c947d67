"""What a fund's tests share: their settings, and the scenario that a user names."""

from collections.abc import Sequence

from liquidity import fund as tests
from liquidity import inputs
from liquidity.analyses.declaration import text_argument
from liquidity.errors import InputError, Note, Use, each_once, list_names, phrase
from liquidity.fund import Fund, Liabilities, Scenario, Terms
from liquidity.inputs import Case, Contents

SCENARIO = text_argument("scenario", "the name of one scenario, as text; by default the base case")
# At capacity nothing is optimised, so only the impact model counts.
AT_CAPACITY = (
    *("alpha", "price_scaled", "spread_cost", "days_per_year", inputs.FITTED),
    *(inputs.FUND, inputs.CAPACITY),
)
OF_PAYMENT_DATES = ("settlement_lag", inputs.HURRY, inputs.PAYING)
# No limit depends on the buckets' day count.
OF_LIMITS = (
    *(inputs.MODEL, inputs.STRATEGY, inputs.CORRELATION_INPUT, inputs.FUND, inputs.REDEEMING),
    *(inputs.CAPACITY, "rule", "trade_size", "settlement_lag", inputs.LIMITS, inputs.MINIMUM),
    *(inputs.WIDE_SPREAD, inputs.HURRY),
)
FOR_A_VERDICT = {"policy": tests.VERDICT_POLICY}


def keeps_to_dates(case: Case) -> bool:
    return tests.policy_of(case.terms).keeps_to_dates


def idle_without_dates(case: Case) -> list[str]:
    """The settings that are unused if the policy counts cash on the day of the trade."""
    if keeps_to_dates(case):
        return []
    return ["settlement_lag", *(setting.name for setting in (*inputs.HURRY, *inputs.PAYING))]


def counted_liabilities(case: Case) -> Liabilities:
    """Liabilities are read only if used or named, so that an error in them stops no other test."""
    liabilities = case.liabilities if keeps_to_dates(case) or case.sources.investors else None
    return liabilities if liabilities and keeps_to_dates(case) else Liabilities()


def under_scenario(
    case: Case, name: str | None, terms: Terms
) -> tuple[str, Fund, Terms, list[str]]:
    """One scenario's name, the fund and the terms in it, and notes."""
    fund, file = case.fund, case.sources.scenarios
    if name is None or name.strip().casefold() == tests.BASE:
        # A file that was named is read even so, and refused if it is wrong.
        if isinstance(file, Contents) and case.scenarios and name is None:
            advice = phrase("To use {}, give {}.", str(file.path), Use("scenario", "NAME"))
            return (
                tests.BASE,
                fund,
                terms,
                [Note("This is the base case. ", advice, code="base_case")],
            )
        return tests.BASE, fund, terms, []
    chosen, notes = scenario_named(name, case, case.scenarios)
    notes += tests.scenario_notes(chosen, fund)
    return chosen.name, chosen.apply(fund), tests.terms_under(chosen, terms), notes


def redeeming_under(case: Case, name: str | None) -> tuple[str, Fund, Terms, list[str]]:
    """The same with the limits, and with the redemption that `stress` would test."""
    terms, assumed = case.terms_with_limits, list[str]()
    if keeps_to_dates(case) and case.fund.balance:
        terms, assumed = tests.tested_terms(case.fund, terms, case.liabilities)
    name, fund, terms, notes = under_scenario(case, name, terms)
    return name, fund, terms, [*notes, *assumed]


def scenario_named(name: str, case: Case, among: Sequence[Scenario]) -> tuple[Scenario, list[str]]:
    """The scenario of that name, which may also be any built-in replay."""
    known = [*among, *(tests.HISTORICAL_SCENARIOS if case.fund.model else ())]
    chosen = next((s for s in known if s.name.casefold() == name.strip().casefold()), None)
    if chosen is None:
        names = list_names(each_once([tests.BASE, *(scenario.name for scenario in known)]))
        raise InputError(f"There is no scenario {name!r:.60}", f"Choose from {names}.")
    described = Note(
        f"Under {chosen.name}: {tests.described(chosen, case.fund)}.", code="scenario_described"
    )
    notes: list[str] = [*case.scenarios.notes, described]
    if chosen.redemption and case.terms.redemption not in (None, chosen.redemption):
        remark = "The redemption is the greater of the setting and the scenario's own."
        notes.append(Note(remark, code="greater_redemption"))
    return chosen, notes
