"""A fund in one scenario, whose figures are each worked out when they are first asked for."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property, partial

import numpy as np
from attrs import evolve, field, frozen

from liquidity.arrays import Floats
from liquidity.book import PositionArrays
from liquidity.errors import InfeasibleError, Note, SolverError, as_notes
from liquidity.fund.buckets import (
    highly_liquid_values,
    illiquid_values,
    pledge_notes,
    verdict_notes,
)
from liquidity.fund.built_in_scenarios import HISTORICAL_SCENARIOS, built_in_for
from liquidity.fund.capacity import Capacity
from liquidity.fund.figures import figures_from, market_figures, redemption_figures
from liquidity.fund.fund import (
    Fund,
    book_notes,
    is_solvent,
    positions_in,
    require_balance,
    to_unwind,
    with_positions,
)
from liquidity.fund.liabilities.cash_need import tested_terms
from liquidity.fund.liabilities.liabilities import Liabilities, check_liabilities, chooses_investors
from liquidity.fund.limits import DEADLINE, STATUSES, Figures, Judged, LimitCheck, judged
from liquidity.fund.limits_in_force import (
    has_sec_limit,
    limits_in_force,
    needs_net_assets,
    needs_redemption,
    unknown_scenario_notes,
)
from liquidity.fund.notes_on_redemption import cause_of, redemption_notes
from liquidity.fund.scenario import (
    Scenario,
    can_hurt,
    check_scenarios,
    scenario_notes,
    terms_under,
)
from liquidity.fund.terms import Terms, check_terms, policy_of, with_defaults
from liquidity.fund.under_redemption import RedemptionTest
from liquidity.liquidation import (
    STRATEGIES,
    Liquidation,
    Optimizer,
    Plan,
    Strategy,
    check_optimizer,
    liquidation_of,
    position_costs,
    rounded_up,
)
from liquidity.quantities import OneOf

SAME_COST = 1e-6  # relative: the solver's own noise
_BUILT_IN = Note.warning(
    "The built-in scenarios are in use. They take the inputs to be from a calm market, and most "
    "of their figures are assumptions.",
    code="built_in_scenarios",
)
_REPLAYS = Note.warning(
    "A replay puts a real crisis's moves on today's book at once, with no coupons. Its cut in ADV "
    "is an assumption.",
    code="replays",
)


def on_built_in(scenarios: Sequence[Scenario]) -> list[str]:
    """A warning of their assumptions, if the scenarios are the built-in ones."""
    if tuple(scenarios) in (built_in_for(has_model=True), HISTORICAL_SCENARIOS):
        return [_REPLAYS]
    return [_BUILT_IN] if tuple(scenarios) == built_in_for(has_model=False) else []


@frozen(kw_only=True)
class Regime:
    """All that a fund is tested against. The base case is not among the scenarios."""

    scenarios: tuple[Scenario, ...] = field(converter=check_scenarios)
    terms: Terms = field(converter=check_terms)
    optimizer: Optimizer = field(converter=check_optimizer)
    strategy: Strategy = field(validator=OneOf(STRATEGIES))
    liabilities: Liabilities = field(converter=check_liabilities)

    def settled_for(self, fund: Fund) -> tuple["Regime", list[str]]:
        """The regime with the defaults that depend on this fund filled in, and notes on them."""
        terms, listed = with_defaults(self.terms, fund.model is not None), self.scenarios
        notes = unknown_scenario_notes(terms, [each.name for each in listed])
        if listed in (built_in_for(fund.model is not None), HISTORICAL_SCENARIOS):
            notes += on_built_in(listed)
            # With no net assets, drop the redemptions: the user did not ask for them.
            if fund.balance is None:
                listed = tuple(evolve(scenario, redemption=None) for scenario in listed)
        if fund.balance or needs_net_assets(terms) or any(each.redemption for each in listed):
            require_balance(fund)
        if fund.balance and (policy_of(terms).keeps_to_dates or needs_redemption(terms)):
            terms, assumed = tested_terms(fund, terms, self.liabilities)
            notes += assumed
        return evolve(self, scenarios=listed, terms=terms), notes


class ScenarioTest(Judged):
    """One scenario's tests.

    `fund` is already shocked, and figures are defined as in `ScenarioResult`.

    `base` is the same fund's base case. `like` is the same scenario for a similar fund, whose plan
    is the solver's start. If that fund `is_near`, as before a small trade, its plan is only
    adjusted.
    """

    def __init__(
        self,
        assumed: Scenario,
        fund: Fund,
        regime: Regime,
        base: "ScenarioTest | None" = None,
        like: "ScenarioTest | None" = None,
        is_near: bool = False,
    ) -> None:
        self.assumed, self.scenario, self.fund = assumed, assumed.name, fund
        self._regime, self._base, self._like, self._is_near = regime, base, like, is_near
        self.capacity = Capacity(fund, terms_under(assumed, regime.terms), regime.optimizer.impact)

    def with_adv_times(self, multiples: Floats, base: "ScenarioTest | None") -> "ScenarioTest":
        """This test with each bond's ADV multiplied.

        `base` is the base case with the same multiples.
        """
        positions = positions_in(self.fund)
        changed = evolve(
            positions, bonds=positions.bonds.changed(adv=positions.bonds.adv * multiples)
        )
        fund = with_positions(self.fund, changed, self.fund.model, None)
        return ScenarioTest(self.assumed, fund, self._regime, base, like=self)

    @cached_property
    def _held(self) -> PositionArrays:
        return PositionArrays(to_unwind(self.fund))

    @cached_property
    @np.errstate(all="ignore")
    def _liquidation(self) -> Liquidation:
        if self._base:
            self._held.share_coupling(self._base._held)
        return liquidation_of(self._held, self._regime.optimizer)

    @cached_property
    def earliest_deadline(self) -> float | None:
        """The least feasible deadline in days if the constraints cannot hold; else None."""
        try:
            self._liquidation.limits.require_feasible()
        except InfeasibleError as error:
            return error.earliest_deadline
        return None

    def _days_in(self, other: "ScenarioTest | None") -> Floats | None:
        """The days of the `other` case's plan, in the order of this case's arrays."""
        return None if other is None or other._days is None else other._days[self._held.rows]

    @cached_property
    @np.errstate(all="ignore")
    def _days(self) -> Floats | None:
        """The plan's days in the portfolio's order; None if the constraints cannot hold."""
        if self.earliest_deadline is not None:
            return None
        like = self._days_in(self._like)
        start = self._days_in(self._base) if like is None else like
        is_near = self._is_near and like is not None
        with self._naming_the_scenario():
            days = self._liquidation.choose_days(self._regime.strategy, start, is_near)
        return self._held.in_input_order(days)

    @np.errstate(all="ignore")
    def _plan(self, is_brief: bool) -> Plan | None:
        if (days := self._days_in(self)) is None:
            return None
        with self._naming_the_scenario():
            return self._liquidation.plan(days, self._regime.strategy, is_brief)

    @contextmanager
    def _naming_the_scenario(self) -> Iterator[None]:
        try:
            yield
        except SolverError as error:
            raise SolverError(f"in the scenario {self.scenario!r}, {error.args[0]}") from None

    @cached_property
    def plan(self) -> Plan | None:
        return self._plan(is_brief=False)

    @cached_property
    def _totals(self) -> Plan | None:
        return self._plan(is_brief=True)

    @cached_property
    @np.errstate(all="ignore")
    def base_plan_cost(self) -> float | None:
        if not self._base:
            return self._totals.total_cost if self._totals else None
        kept = self._days_in(self._base)
        return None if kept is None else self._liquidation.total_cost(kept)

    @cached_property
    @np.errstate(all="ignore")
    def cost_bp_at_most(self) -> float | None:
        """An upper bound on cost_bp that needs no solve: the cost at the base plan's days."""
        if self.earliest_deadline is not None or (kept := self._days_in(self._base)) is None:
            return None
        if self._regime.strategy != "portfolio":  # Other strategies can cost more than that.
            return None
        return self._liquidation.plan(self._liquidation.limits.clip(kept), None, True).cost_bp

    @cached_property
    def costs(self) -> Floats | None:
        """Each position's total cost in the plan."""
        return position_costs(self.plan) if self.plan else None

    @property
    def cost_changes(self) -> Floats | None:
        before = (self._base or self).costs
        return None if self.costs is None or before is None else self.costs - before

    @property
    def cost_change(self) -> float | None:
        before, own = (self._base or self)._totals, self._totals
        return own.total_cost - before.total_cost if own and before else None

    @cached_property
    def _losses(self) -> Floats:
        return (self._base or self).capacity.positions.values - self.capacity.positions.values

    @property
    def valuation_loss(self) -> float:
        """The fall in the positions' value from the base case, in currency."""
        return float(self._losses.sum())

    @property
    def _net_assets_before(self) -> float:
        """The base case's net assets.

        If they are not known it is infinite, so that a loss is 0% of them.
        """
        balance = (self._base or self).fund.balance
        return balance.net_assets if balance else np.inf

    @property
    def raises_cash_as_base(self) -> bool:
        """Whether only the correlation changes, so that the base case's redemption applies."""
        own = evolve(self.assumed, correlation=None, source="")
        has_own_limits = any(limit.scenario for limit in self._regime.terms.limits)
        return self._base is not None and own == Scenario(self.scenario) and not has_own_limits

    @cached_property
    def redemption_test(self) -> RedemptionTest | None:
        """The test of a redemption in this scenario; None if no net assets are left."""
        if self._base and self.raises_cash_as_base:
            return self._base.redemption_test
        if not is_solvent(self.fund):
            return None
        return RedemptionTest.of(self.capacity, self._regime.liabilities)

    @property
    def _is_redeemed(self) -> bool:
        terms, liabilities = self.capacity.terms, self._regime.liabilities
        follows_register = policy_of(terms).keeps_to_dates and chooses_investors(liabilities)
        return bool(terms.redemption or (follows_register and self.fund.balance))

    @property
    def redeemed(self) -> RedemptionTest | None:
        """`redemption_test` if a redemption was asked for; else None."""
        return self.redemption_test if self._is_redeemed else None

    @property
    def redemption(self) -> float | None:
        return self.redeemed.redemption if self.redeemed else self.capacity.terms.redemption

    @property
    def figures(self) -> Figures:
        return {
            **figures_from("unwind", lambda: self._totals),
            "cost_change": lambda: self.cost_change,
            "base_plan_cost": lambda: self.base_plan_cost,
            **market_figures(self.capacity, self.valuation_loss / self._net_assets_before),
            **(redemption_figures(self.redemption_test) if self._is_redeemed else {}),
        }

    def by_position(self, measure: str) -> Floats | None:
        """Each position's part of a figure that is a sum over them; else None."""
        capacity, test = self.capacity, self.redeemed
        if measure in ("total_cost", "cost_bp") and self.plan and self.costs is not None:
            return self.costs * (1 if measure == "total_cost" else 1e4 / self.plan.gross_value)
        if measure == "valuation_loss":
            return self._losses / self._net_assets_before
        if not is_solvent(self.fund):
            return None
        net_assets = require_balance(self.fund).net_assets
        match measure:
            case "illiquid_share":
                return illiquid_values(capacity) / net_assets
            case "highly_liquid_share":
                return highly_liquid_values(capacity) / net_assets
            case "redemption_cost_bp" if test and test.direct_cost:
                return test.costs * test.redemption_cost_bp / test.direct_cost
            case "weight_shift" if test and test.after:
                return test.after.shifts_from(test.before)[: len(test.costs)]
        return None

    @cached_property
    def limits(self) -> tuple[LimitCheck, ...]:  # type: ignore[override]
        causes = partial(cause_of, self.redemption_test)
        checks = judged(limits_in_force(self.capacity), self.figures, causes)
        if (days := self.earliest_deadline) is None:
            return checks
        level = self._regime.optimizer.deadline
        missed = LimitCheck(
            measure=DEADLINE, limit=level, value=days, is_broken=True, red=level, status="red"
        )
        return missed, *checks

    @cached_property
    def is_adverse(self) -> bool:
        if not (base := self._base):
            return True
        return (
            can_hurt(self.assumed, base.fund, self.fund, base.redemption)
            or STATUSES.index(self.status) > STATUSES.index(base.status)
            or not base._totals
            or self._costs_more_than(base._totals)
        )

    def _costs_more_than(self, plan: Plan) -> bool:
        """Whether this scenario's unwind costs more than `plan`, which must be at the same prices.

        The upper bound is tried first, since it often saves a solve.
        """
        if (self.cost_bp_at_most or np.inf) <= plan.cost_bp:
            return False
        return not self._totals or self._totals.total_cost > plan.total_cost * (1 + SAME_COST)

    @cached_property
    def notes(self) -> Sequence[str]:
        fund, capacity, base = self.fund, self.capacity, self._base
        notes = self._unwind_notes() + (redemption_notes(self.redeemed) if self.redeemed else [])
        notes += verdict_notes(capacity) if has_sec_limit(capacity) else []
        notes += pledge_notes(capacity) if capacity.terms.highly_liquid_minimum and not base else []
        if fund.balance and not is_solvent(fund):
            remark = "The valuation loss wipes out the net assets."
            notes.append(Note.warning(remark, code="net_assets_wiped_out"))
        if base is None:
            days = self._days_in(self)
            on_limits = [] if days is None else self._liquidation.limits.notes(days)
            return [*book_notes(fund), *on_limits, *capacity.notes(), *notes]
        # Skip a note that the base case has on the same positions, even if their share has changed.
        said = {(note.code, note.ids) if note.ids else note for note in as_notes(base.notes)}
        own = as_notes([*capacity.binding_notes(), *notes])
        new = [note for note in own if not {note, (note.code, note.ids)} & said]
        return [*scenario_notes(self.assumed, fund), *(Note(f"{self.scenario}: ", n) for n in new)]

    def _unwind_notes(self) -> list[str]:
        notes, kept = list[str](), self._days_in(self._base)
        if kept is not None and not self._liquidation.limits.allow(kept):
            remark = "The base plan would trade faster than max_participation allows."
            notes.append(Note(remark, code="base_plan_too_fast"))
        if (days := self.earliest_deadline) is not None:
            remark = f"The constraints cannot hold: they need {rounded_up(days)} days."
            notes.append(Note.warning(remark, code="constraints_cannot_hold"))
        return notes
