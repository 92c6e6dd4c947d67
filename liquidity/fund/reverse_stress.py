"""The least stress that breaks each limit."""

import math
from collections.abc import Callable, Iterable
from functools import cache, lru_cache, partial
from typing import Any, Literal, TypeAlias, cast

from attrs import frozen

from liquidity.errors import InfeasibleError, Note, Use, phrase
from liquidity.frames import ResultTuple, Tabular
from liquidity.fund.buckets import verdict_notes
from liquidity.fund.capacity import Capacity
from liquidity.fund.figures import figures_from, market_figures
from liquidity.fund.fund import (
    Fund,
    book_notes,
    check_fund,
    is_solvent,
    require_balance,
    to_unwind,
)
from liquidity.fund.liabilities.cash_need import tested_terms
from liquidity.fund.liabilities.liabilities import Liabilities, check_liabilities
from liquidity.fund.limits import Figures, Judged, Limit, LimitCheck, checked, judged
from liquidity.fund.limits_in_force import (
    CHECKED_MEASURES,
    has_sec_limit,
    limits_in_force,
    needs_net_assets,
    own_limits,
)
from liquidity.fund.measures import MEASURES
from liquidity.fund.notes_on_redemption import cause_of, redemption_notes
from liquidity.fund.scenario import Scenario, Shock
from liquidity.fund.terms import Terms, check_terms
from liquidity.fund.under_redemption import RedemptionTest
from liquidity.liquidation import STRATEGIES, Optimizer, Plan, Strategy, check_optimizer
from liquidity.progress import Progress, reporting
from liquidity.quantities import check_choice

Varied: TypeAlias = Literal["redemption", "adv", "volatility", "rates", "spread"]
Outcome: TypeAlias = Literal["breaks", "broken already", "never breaks"]

# The multipliers, or the basis points, that are tried in turn until one breaks the limit.
_STRESS_STEPS: dict[Varied, tuple[float, ...]] = {
    "adv": (0.3, 0.03, 0.001),
    "volatility": (3.0, 20.0, 100.0),
    "rates": (100.0, 300.0, 1000.0),
    "spread": (100.0, 500.0, 2000.0),
}
_MOVES, _COSTS = ("rates", "spread"), ("total_cost", "cost_bp")
_OF_VALUE = ("valuation_loss", "net_assets")  # Only rates and spreads change these.
_NEED_A_BASE_PLAN = ("cost_change", "base_plan_cost")
_PRECISION = 1e-4  # relative: how far apart the two sides of an answer are
_FUNDS_KEPT = 8  # the stressed funds to cache, since each limit tries the same first steps
_DEFAULT_TERMS, _DEFAULT_OPTIMIZER, _DEFAULT_LIABILITIES = Terms(), Optimizer(), Liabilities()


@frozen(kw_only=True)
class ReverseTest(Tabular):
    """Where one limit gives way as one thing gets worse, with the forward test on both sides.

    Attributes:
        varied: "redemption", as a share of net assets; "adv" or "volatility", as a multiplier
            on every bond's; or "rates" or "spread", as a rise in basis points.
        measure, limit: As in `LimitCheck`.
        outcome: "breaks"; "broken already"; or "never breaks", up to `holds_at`.
        holds_at, value_holding: The worst stress found to hold, and the measure there.
        breaks_at, value_broken: The mildest stress found to break it, within 0.01% of that, and
            the measure there, which is None if no plan is feasible or a position has no capacity.
    """

    varied: Varied
    measure: str
    limit: float
    outcome: Outcome
    holds_at: float | None
    value_holding: float | None
    breaks_at: float | None
    value_broken: float | None

    _HEADLINES = ("varied", "measure", "outcome")


class ReverseTests(ResultTuple[ReverseTest], Judged):
    """The reverse tests, with the redemption tested and the `limits` before any stress."""

    redemption: float | None
    largest_orderly_redemption: float | None

    def _headlines(self) -> dict[str, Any]:
        own = {"status": self.status, "largest_orderly_redemption": self.largest_orderly_redemption}
        return own | super()._headlines()


def reverse(
    fund: Fund,
    terms: Terms = _DEFAULT_TERMS,
    optimizer: Optimizer = _DEFAULT_OPTIMIZER,
    *,
    strategy: Strategy = "portfolio",
    progress: Progress = None,
    liabilities: Liabilities = _DEFAULT_LIABILITIES,
) -> ReverseTests:
    """The largest redemption that is met; then each limit as ADV falls and as volatility rises.

    With a `model`, each is also tested as rates rise, and as spreads do. A book whose net assets
    are not known is tested only against its limits on cost and time. Only the balanced policy
    counts the `liabilities`.
    """
    fund, terms, optimizer = check_fund(fund), check_terms(terms), check_optimizer(optimizer)
    check_choice("strategy", strategy, STRATEGIES)
    test, notes = None, list[str]()
    if fund.balance or needs_net_assets(terms) or not own_limits(terms):
        require_balance(fund)
        terms, notes = tested_terms(fund, terms, check_liabilities(liabilities))
        test = RedemptionTest.of(Capacity(fund, terms, optimizer.impact), liabilities)
    start = Capacity(fund, terms, optimizer.impact)

    @lru_cache(_FUNDS_KEPT)
    def stressed(varied: str, size: float) -> Capacity:
        shock = Shock(None, **cast(Any, {varied: size}))
        return Capacity(Scenario(varied, shock).apply(fund), terms, optimizer.impact)

    @cache
    def plan(varied: str, size: float) -> Plan | None:
        try:
            return optimizer.solve(to_unwind(stressed(varied, size).fund), strategy)
        except InfeasibleError:
            return None

    def figures(varied: str, size: float) -> Figures:
        capacity = stressed(varied, size)
        lost = float((start.positions.values - capacity.positions.values).sum())

        @cache
        def redeemed() -> RedemptionTest | None:
            return RedemptionTest.of(capacity, liabilities) if is_solvent(capacity.fund) else None

        found = {
            **figures_from("unwind", partial(plan, varied, size)),
            **market_figures(capacity, lost / fund.balance.net_assets if fund.balance else 0.0),
            **(figures_from("redemption", redeemed) if test else {}),
        }
        return {name: figure for name, figure in found.items() if name not in _NEED_A_BASE_PLAN}

    def check(limit: Limit, varied: str, size: float) -> LimitCheck:
        return checked(limit, figures(varied, size)[limit.measure]())

    limits, unstressed = limits_in_force(start), figures("adv", 1.0)
    searched = {*CHECKED_MEASURES, *(limit.measure for limit in own_limits(terms))} & {*unstressed}
    searches = [
        (limit, varied)
        for limit in limits
        for varied in _STRESS_STEPS
        if limit.measure in searched
        if (fund.model if varied in _MOVES else limit.measure not in _OF_VALUE)
    ]
    found = [_largest_redemption(test)] if test else []
    for limit, varied in reporting(searches, progress):
        found.append(_test(varied, _search(partial(check, limit, varied), varied)))
    tests = ReverseTests(
        found, [*_notes(start, limits), *notes, *(redemption_notes(test) if test else ())]
    )
    tests.limits = judged(limits, unstressed, partial(cause_of, test))
    tests.redemption = test.redemption if test else None
    tests.largest_orderly_redemption = test.largest_orderly_redemption if test else None
    return tests


def _notes(capacity: Capacity, limits: Iterable[Limit]) -> list[str]:
    measures = {limit.measure for limit in limits}
    has_costs = any(MEASURES[name].source == "unwind" for name in measures)
    notes = [*book_notes(capacity.fund, has_costs), *capacity.notes()]
    notes += verdict_notes(capacity) if has_sec_limit(capacity) else []
    if not (has_costs or "days_at_capacity" in measures):
        settings = map(Use, ("cost_limit", "cost_bp_limit", "days_limit"))
        advice = phrase("To test cost or time too, give {}, {} or {}.", *settings)
        notes.append(Note(advice, code="no_cost_limit"))
    if capacity.fund.model and "valuation_loss" not in measures:
        advice = phrase("To test the valuation loss too, give {}.", Use("loss_limit"))
        notes.append(Note(advice, code="no_loss_limit"))
    return notes


def _largest_redemption(test: RedemptionTest) -> ReverseTest:
    largest, in_full = test.largest_redemption, Limit("coverage", red=1)
    sides = [largest, min(largest * (1 + _PRECISION), 1.0)] if largest else [_PRECISION**2]
    return _test(
        "redemption", {share: checked(in_full, test.at(share).coverage) for share in sides}
    )


def _search(check: Callable[[float], LimitCheck], varied: Varied) -> dict[float, LimitCheck]:
    """Search for the stress that breaks a limit. Returns every check made, by size, mildest first.

    It assumes that the measure worsens as the stress grows.
    """
    tried: dict[float, LimitCheck] = {}
    # The search runs over a logarithm, which is 0 where there is no stress.
    size_at, log_of = (math.expm1, math.log1p) if varied in _MOVES else (math.exp, math.log)

    def excess(log_size: float) -> float:
        if log_size not in tried:
            tried[log_size] = check(size_at(log_size))
        found = tried[log_size]
        # Costs are near a power of the stress, so their logarithm guides the search.
        is_smooth = found.measure in _COSTS
        size = abs(math.log(found.value / found.limit)) if is_smooth and found.value else 1.0
        return (size + 1e-12) * (1 if found.is_broken else -1)

    mild = 0.0
    for severe in map(log_of, _STRESS_STEPS[varied] if excess(mild) < 0 else ()):
        if excess(severe) > 0:
            (_brent if tried[severe].measure in _COSTS else _bisect)(excess, mild, severe)
            break
        mild = severe
    return {float(f"{size_at(x):.15g}"): tried[x] for x in sorted(tried, key=abs)}


def _brent(excess: Callable[[float], float], holding: float, broken: float) -> None:
    from scipy.optimize import brentq  # slow to import

    brentq(excess, holding, broken, xtol=_PRECISION * 0.99)


def _bisect(excess: Callable[[float], float], holding: float, broken: float) -> None:
    while abs(broken - holding) > _PRECISION * 0.99:
        middle = (holding + broken) / 2
        holding, broken = (holding, middle) if excess(middle) > 0 else (middle, broken)


def _test(varied: Varied, mildest_first: dict[float, LimitCheck]) -> ReverseTest:
    holds_at = breaks_at = value_holding = value_broken = None
    for stress, check in mildest_first.items():
        if check.is_broken:
            breaks_at, value_broken = stress, check.value
            break
        holds_at, value_holding = stress, check.value
    return ReverseTest(
        varied=varied,
        measure=check.measure,
        limit=check.limit,
        outcome="broken already" if holds_at is None else "breaks" if breaks_at else "never breaks",
        holds_at=holds_at,
        value_holding=value_holding,
        breaks_at=breaks_at,
        value_broken=value_broken,
    )
