"""The limits that apply to one fund in one scenario: the user's own, and else the defaults."""

from collections.abc import Iterable

from liquidity.errors import Note, each_once, list_names
from liquidity.fund.buckets import illiquid_share
from liquidity.fund.capacity import Capacity
from liquidity.fund.fund import is_solvent
from liquidity.fund.limits import DEFAULT_LIMITS, ILLIQUID_LIMIT, Limit, is_above
from liquidity.fund.measures import MEASURES
from liquidity.fund.positions import BASE, WORST_MONTH
from liquidity.fund.terms import Terms, is_chosen

# For each of these measures, a field of `Terms` sets its red level.
_SETTINGS = {
    "total_cost": "cost_limit",
    "cost_bp": "cost_bp_limit",
    "days_at_capacity": "days_limit",
    "valuation_loss": "loss_limit",
    "highly_liquid_share": "highly_liquid_minimum",
}
# The measures that a result's `checks` and `limits_broken` cover.
CHECKED_MEASURES = (*_SETTINGS, "coverage", "illiquid_share")


def limits_in_force(capacity: Capacity) -> list[Limit]:
    """The limits for this fund and scenario, in the order of MEASURES.

    The user's replace the defaults, and one for this scenario replaces one for all scenarios.
    """
    terms, scenario = capacity.terms, capacity.positions.scenario
    own = [limit for limit in terms.limits if limit.covers(scenario)]
    rows = (
        *DEFAULT_LIMITS,
        *_sec_limit(capacity),
        *sorted(own, key=lambda each: bool(each.scenario)),
    )
    limits = [*{limit.measure: limit for limit in rows}.values(), *_of_settings(terms)]
    with_levels = (each for each in limits if (each.amber, each.red) != (None, None))
    return sorted(with_levels, key=lambda limit: list(MEASURES).index(limit.measure))


def own_limits(terms: Terms) -> list[Limit]:
    """Every limit that the user has set, for any scenario."""
    rows = (each for each in terms.limits if (each.amber, each.red) != (None, None))
    return [*_of_settings(terms), *rows]


def needs_redemption(terms: Terms) -> bool:
    return any(MEASURES[limit.measure].source == "redemption" for limit in own_limits(terms))


def needs_net_assets(terms: Terms) -> bool:
    shares = {"valuation_loss", "highly_liquid_share", "illiquid_share", "net_assets"}
    is_on_a_share = any(limit.measure in shares for limit in own_limits(terms))
    return bool(terms.redemption) or is_on_a_share or needs_redemption(terms)


def unknown_scenario_notes(terms: Terms, names: Iterable[str]) -> list[str]:
    known = {name.casefold() for name in (BASE, WORST_MONTH, *names)}
    named = each_once(limit.scenario for limit in terms.limits if limit.scenario)
    if not (unknown := [name for name in named if name.casefold() not in known]):
        return []
    remark = f"The limits for {list_names(unknown)} are not tested, since no such scenario is run."
    return [Note.warning(remark, code="limit_scenario_not_run")]


def amber_level(capacity: Capacity, measure: str) -> float | None:
    """The measure's amber level, or else its red one; None if it has no limit."""
    its = (limit for limit in limits_in_force(capacity) if limit.measure == measure)
    return next((limit.red if limit.amber is None else limit.amber for limit in its), None)


def _of_settings(terms: Terms) -> list[Limit]:
    levels = {measure: getattr(terms, name) for measure, name in _SETTINGS.items()}
    return [Limit(measure, red=level) for measure, level in levels.items() if level is not None]


def has_sec_limit(capacity: Capacity) -> bool:
    """Whether the SEC's limit on illiquid assets applies. It does if the currency is not known."""
    fund, rule = capacity.fund, capacity.terms.rule
    may_be_american = is_chosen(rule) or not fund.model or fund.model.currency == "USD"
    return rule == "sec-22e4" and may_be_american and fund.balance is not None


def _sec_limit(capacity: Capacity) -> list[Limit]:
    """The SEC's 15% limit, if it applies.

    It is red only in the base case, and only on measured ADVs: neither a scenario nor an estimate
    shows that the law is broken. Otherwise it is amber.
    """
    if not has_sec_limit(capacity):
        return []
    is_red = capacity.positions.scenario == BASE and is_solvent(capacity.fund)
    if is_red and (is_estimate := capacity.positions.bonds.is_estimated("adv")).any():
        is_red = is_above(illiquid_share(capacity, among=~is_estimate), ILLIQUID_LIMIT)
    return [Limit("illiquid_share", ILLIQUID_LIMIT, ILLIQUID_LIMIT if is_red else None)]
