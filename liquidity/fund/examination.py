"""Every test behind a fund's verdict. Each is run only when one of its figures is asked for."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Self

import numpy as np
from attrs import evolve, frozen

from liquidity.book import columns_of
from liquidity.fund.assessment import Assessment
from liquidity.fund.capacity import Capacity
from liquidity.fund.fund import Fund, in_market_of, positions_in
from liquidity.fund.liabilities.cash_need import tested_terms
from liquidity.fund.liabilities.ladder import (
    CashLadder,
    Stressed,
    ladders_of,
    worst_month_if_greater,
)
from liquidity.fund.liabilities.liabilities import chooses_investors
from liquidity.fund.limits import LimitCheck
from liquidity.fund.measures import MEASURES
from liquidity.fund.positions import BASE
from liquidity.fund.scenario import Scenario, fitted_to, terms_under
from liquidity.fund.terms import Terms, policy_of
from liquidity.fund.under_scenario import Regime, ScenarioTest

# The measures that are tracked from one date to the next, even if they have no limit.
FOLLOWED_MEASURES = (
    *("net_assets", "coverage", "largest_redemption", "largest_orderly_redemption"),
    *("redemption_cost_bp", "weight_shift", "participation_cap", "shortfall_share", "margin"),
    *("illiquid_share", "highly_liquid_share", "days_at_capacity", "cost_bp", "total_cost"),
    "valuation_loss",
)
_SMALL_TRADE = 0.01  # of the gross face


@frozen(eq=False)
class Examination:
    """A fund's scenario tests and cash ladders under one regime.

    A book whose net assets are not known has no redemption and no ladders.

    Attributes:
        terms: With any redemption that was assumed.
        cases: The base case, and then each scenario.
        notes, scenario_notes: What was assumed about the redemption, and about the scenarios.
    """

    regime: Regime
    terms: Terms
    cases: Sequence[ScenarioTest]
    notes: Sequence[str]
    scenario_notes: Sequence[str]

    @classmethod
    def of(cls, fund: Fund, regime: Regime, before: "Examination | None" = None) -> Self:
        """Set up the tests.

        `before` examined the same bonds in other amounts, and its work is reused.
        """
        terms, notes = regime.terms, list[str]()
        if fund.balance:
            terms, notes = tested_terms(fund, regime.terms, regime.liabilities)
        settled, scenario_notes = evolve(regime, terms=terms).settled_for(fund)
        earlier = before.cases if before and _is_small_trade(before.fund, fund) else None
        alike = before.cases if before and _has_same_sides(before.fund, fund) else None
        like = earlier[0] if earlier else None
        cases = [base := ScenarioTest(Scenario(BASE), fund, settled, None, like, is_near=True)]
        for place, scenario in enumerate(settled.scenarios, start=1):
            own = fitted_to(fund, scenario) if before else scenario
            stressed = in_market_of(alike[place].fund, fund) if alike else own.apply(fund)
            like = earlier[place] if earlier else None
            cases.append(ScenarioTest(own, stressed, settled, base, like, is_near=True))
        return cls(regime, terms, cases, notes, scenario_notes)

    @property
    def fund(self) -> Fund:
        return self.cases[0].fund

    def with_estimated_adv_times(self, multiple: float) -> Self:
        """The examination with every estimated ADV multiplied.

        It reuses the scenarios and the plans.
        """
        positions = positions_in(self.fund)
        is_changed = positions.bonds.is_estimated("adv") & ~positions.is_untraded
        multiples = np.where(is_changed, multiple, 1)
        base = self.cases[0].with_adv_times(multiples, None)
        others = (case.with_adv_times(multiples, base) for case in self.cases[1:])
        return evolve(self, cases=[base, *others])

    @cached_property
    def stressed(self) -> Sequence[Stressed]:
        """The cases for the cash ladders: each scenario, then the fund's worst month if known."""
        fund, regime = self.fund, self.regime
        if not fund.balance:
            return ()
        # Leave out any assumed redemption, which would raise what the register's investors redeem.
        terms = regime.terms if chooses_investors(regime.liabilities) else self.terms
        month = worst_month_if_greater(fund, regime.scenarios, terms, regime.liabilities)
        cases = [*((case.assumed, case.fund) for case in self.cases)]
        cases += [(scenario, scenario.apply(fund)) for scenario in month]
        found = [
            Stressed(
                fund,
                scenario,
                Capacity(stressed, terms_under(scenario, terms), regime.optimizer.impact),
                regime.liabilities,
            )
            for scenario, stressed in cases
        ]
        for case, own in zip(self.cases, found, strict=False):
            own.twin = found[0] if case.raises_cash_as_base else None
            is_same = case.capacity.terms == own.terms and policy_of(own.terms).keeps_to_dates
            if is_same and not own.twin and case.redemption_test:
                own.raising = case.redemption_test.raising
        return found

    @cached_property
    def ladders(self) -> Sequence[CashLadder]:
        return ladders_of(self.stressed) if self.stressed else ()

    @cached_property
    def assessment(self) -> Assessment:
        return Assessment.of(self.cases, self.ladders)

    def checks(self) -> Iterator[LimitCheck]:
        """Check every limit in every case, lazily. An unwind is solved only if a limit needs it."""
        yield from (check for case in self.cases for check in case.limits)
        yield from (check for each in self.stressed for check in each.ladder.limits)

    @property
    def measures(self) -> list[str]:
        """The measures to report: those always followed, and any others with a limit."""
        limited = (check.measure for check in self.checks() if check.measure in MEASURES)
        return [m for m in dict.fromkeys([*FOLLOWED_MEASURES, *limited]) if m != "is_hurried"]

    def figures(self, measure: str) -> dict[str, float | None]:
        """The measure's value in each scenario; None where it has none, as with no plan."""
        if MEASURES[measure].source == "ladder":
            found = {each.scenario.name: each.figures[measure]() for each in self.stressed}
        else:
            every = ((case.scenario, case.figures) for case in self.cases)
            found = {name: figures[measure]() for name, figures in every if measure in figures}
        return {name: None if value is None else float(value) for name, value in found.items()}


def worst_case(measure: str, figures: dict[str, float | None]) -> tuple[str, float | None]:
    """The worst scenario and its value. None counts as worst, and a tie goes to the first."""
    sign = -1 if MEASURES[measure].is_minimum else 1

    def badness(scenario: str) -> float:
        value = figures[scenario]
        return np.inf if value is None else sign * round(value, 9)

    worst = max(figures, key=badness, default=BASE)
    return worst, figures.get(worst)


def _has_same_sides(before: Fund, after: Fund) -> bool:
    """Whether the funds hold the same bonds, with no position opened or changing side.

    Only then can an applied scenario be reused, since shocks and forwards depend on the side.
    """
    if columns_of(before.portfolio) is not columns_of(after.portfolio):
        return False
    old, new = np.sign(before.portfolio.faces), np.sign(after.portfolio.faces)
    return bool(((new == old) | (new == 0)).all())


def _is_small_trade(before: Fund, after: Fund) -> bool:
    old, new = before.portfolio.faces, after.portfolio.faces
    return bool(np.abs(new - old).sum() <= _SMALL_TRADE * np.abs(old).sum())
