"""Limits and reverse tests, in sentences."""

from collections.abc import Sequence

from liquidity.columns import as_text, floored
from liquidity.errors import count_of
from liquidity.fund import (
    BASE,
    ILLIQUID_LIMIT,
    MEASURES,
    Fund,
    ReverseTest,
    Terms,
    policy_of,
    unclassified_share,
    verdict_on,
)
from liquidity.tables import Record


def percent(share: float) -> str:
    return f"{100 * share:.6g}%"


def safe_percent(share: float) -> str:
    """Rounded down, so that the figure still holds when it is typed back in."""
    return f"{_rounded_down(100 * share)}%"


def _rounded_down(value: float) -> str:
    return f"{floored(value, 2):,.2f}".rstrip("0").rstrip(".")


def amount(value: float) -> str:
    return as_text("total_cost", float(value))


def cost_in_bp(figures: Record) -> str:
    return f"{amount(figures['total_cost'])}, or {figures['cost_bp']:,.1f} bp"


def trading_days(days: float) -> str:
    shown = as_text("days", days).removesuffix(".00")
    return f"{shown} trading day{'s' * (shown != '1')}"


def saving_over(saving: float | None, rival: str) -> str:
    if not saving:
        return ""
    return f" That is {amount(abs(saving))} {'less' if saving > 0 else 'more'} than {rival}."


def case_name(scenario: str) -> str:
    return "the base case" if scenario == BASE else scenario


def coverage_finding(
    scenario: str, redemption: float, terms: Terms, coverage: Sequence[float], met_on: int | None
) -> str:
    """`coverage` is on each day to the horizon."""
    when = f"is met on day {met_on:,}" if met_on else "is never met in full"
    if met_on and policy_of(terms).keeps_to_dates:
        is_on_time = floored(coverage[-1]) >= 1
        when = f"could be raised in {count_of(met_on, 'day')} of selling"
        when = when if is_on_time else f"its cash would not all be in before day {met_on:,}"
    return (
        f"In {case_name(scenario)}, a redemption of {percent(round(redemption, 8))} is "
        f"{safe_percent(coverage[-1])} covered {within_horizon(terms)} under the {terms.policy} "
        f"policy, and {when}."
    )


def within_horizon(terms: Terms) -> str:
    return f"within {count_of(int(terms.horizon), 'trading day')}"


def look_of(measure: str) -> str:
    """The name of a column whose number format suits this measure."""
    if measure not in MEASURES:  # the deadline
        return "earliest_deadline"
    if MEASURES[measure].quantity.kind == "share":
        return "coverage" if MEASURES[measure].is_minimum else "redemption"
    return {"bp": "cost_bp", "days": "days"}.get(MEASURES[measure].quantity.kind, "total_cost")


def level_in_words(measure: str, value: float) -> str:
    kind = MEASURES[measure].quantity.kind
    if kind == "days":
        return trading_days(float(value))
    shown = as_text(look_of(measure), float(value))
    if kind == "share":
        return shown.replace(".00%", "%")
    return f"{shown.removesuffix('.0')} bp" if kind == "bp" else shown


def limit_name(measure: str, limit: float, redemption: float) -> str:
    whose = "SEC's " if limit == ILLIQUID_LIMIT else ""
    usual = {
        "days_at_capacity": f"the limit of {limit:g} days for the slowest position",
        "coverage": f"the test of a {percent(round(redemption, 8))} redemption",
        "illiquid_share": f"the {whose}limit of {percent(limit)} on illiquid assets",
        "highly_liquid_share": f"its minimum of {percent(limit)} in highly liquid investments",
        "is_hurried": "the test of selling with no hurry",
    }
    general = f"the limit of {level_in_words(measure, limit)} on {MEASURES[measure].words}"
    return usual.get(measure, general)


def finding(test: ReverseTest, terms: Terms, fund: Fund, redemption: float) -> str:
    holds_at = test.holds_at or 0
    if test.varied == "redemption":
        how = f"{within_horizon(terms)} under the {terms.policy} policy"
        return {
            "breaks": f"The largest redemption that is met {how} is {safe_percent(holds_at)}.",
            "broken already": f"No redemption, however small, is met in full {how}.",
            "never breaks": f"Every redemption up to 100% is met {how}.",
        }[test.outcome]

    limit = limit_name(test.measure, test.limit, redemption)
    if test.outcome == "broken already":
        return f"With no further stress, the fund fails {limit}."
    if test.varied == "adv":
        stress = f"a fall in ADV of {safe_percent(1 - holds_at)}"
    elif test.varied in ("rates", "spread"):
        stress = f"a rise in {test.varied.removesuffix('s')}s of {floored(holds_at, 1):,g} bp"
    else:
        stress = f"a rise in volatility to {_rounded_down(holds_at)} times"
    doubt = _doubt(test, fund)
    if test.outcome == "never breaks":
        return f"Nothing up to {stress} makes the fund fail {limit}{doubt}."
    cause = (
        " (no plan is then feasible)"
        if test.value_broken is None and "cost" in test.measure
        else ""
    )
    return f"Past {stress}, the fund fails {limit}{cause}{doubt}."


def _doubt(test: ReverseTest, fund: Fund) -> str:
    """A warning, if the limit holds only because unclassified assets are left out."""
    if test.measure != "illiquid_share" or verdict_on(fund, test.value_holding or 0) == "holds":
        return ""
    share = unclassified_share(fund)
    return f". That leaves out the {share:.2%} that is unclassified, so it may fail sooner"
