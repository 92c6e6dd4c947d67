"""How long each position should take to unwind."""

from typing import cast, get_args

import numpy as np
from attrs import field, frozen
from numpy.typing import ArrayLike

from liquidity.book import Bond, Portfolio, PositionArrays
from liquidity.errors import InputError
from liquidity.liquidation.impact import Impact, ImpactModel, is_latent_book
from liquidity.liquidation.liquidation import Liquidation
from liquidity.liquidation.penalty import Penalty
from liquidity.liquidation.plan import ClosedForm, Plan, Strategy, power_law_optimum
from liquidity.liquidation.time_bounds import TimeBounds
from liquidity.quantities import (
    DEADLINE,
    MAX_PARTICIPATION,
    MIN_DAYS,
    Valid,
    check_choice,
    check_type,
    optional,
)

STRATEGIES: tuple[Strategy, ...] = get_args(Strategy)


def _check_impact(value: Impact) -> Impact:
    if isinstance(value, type) or not isinstance(value, Impact):
        raise InputError(
            f"impact is {value!r:.60}",
            "Give ImpactModel(alpha=24), or an object of your own with a method price_move(bond, "
            "volume).",
        )
    return value


def _check_penalty(value: Penalty) -> Penalty:
    return check_type("penalty", value, Penalty, "Penalty(gamma=0.5)")


@frozen
class Optimizer:
    """Chooses the times that balance direct cost against risk.

    Attributes:
        impact: The Locally Linear Order Book, or any `Impact` of your own.
        penalty: The charge for risk.
        deadline: Trading days within which every position must be gone.
        min_days: Trading days over which every position must be spread, at the least.
        max_participation: The share of a bond's ADV that may be traded a day: 0.25 is 25%.
    """

    impact: Impact = field(factory=ImpactModel, converter=_check_impact)
    penalty: Penalty = field(factory=Penalty, converter=_check_penalty)
    deadline: float = field(default=100.0, validator=Valid(DEADLINE))
    min_days: float | None = optional(MIN_DAYS)
    max_participation: float | None = optional(MAX_PARTICIPATION)

    # numpy's overflow warnings are off, because a cost that is not finite raises SolverError.
    @np.errstate(all="ignore")
    def solve(self, portfolio: Portfolio, strategy: Strategy = "portfolio") -> Plan:
        """The plan of a strategy, within the constraints, and valued with the book's hedges.

        "portfolio" is the joint optimum, "individual" gives each bond its own optimum, and
        "naive" trades one ADV a day.

        Raises:
            InfeasibleError: The constraints cannot all hold.
            SolverError: The solve did not converge.
        """
        check_choice("strategy", strategy, STRATEGIES)
        liquidation = liquidation_of(PositionArrays(portfolio), self)
        return liquidation.plan(liquidation.choose_days(strategy), strategy)

    @np.errstate(all="ignore")
    def evaluate(self, portfolio: Portfolio, days: ArrayLike) -> Plan:
        """The cost of your own times, one for each bond. The notes name any outside the limits."""
        held = PositionArrays(portfolio)
        return liquidation_of(held, self).plan(held.check_days(days), None)

    def small_size_limit(self, bond: Bond, face: float) -> ClosedForm:
        """The optimum under the square-root law, with no floor and no constraints.

        With the default switches, T = sqrt(6 |N| / (alpha ADV)) / gamma.
        """
        impact, one_day_penalty = self._closed_form_inputs(bond, face)
        size = abs(float(face))
        return power_law_optimum(size * impact.small_size_move(bond, size), 1 / 2, one_day_penalty)

    def large_size_limit(self, bond: Bond, face: float) -> ClosedForm:
        """The optimum under the linear law, with no floor and no constraints.

        With the default switches, T = (2 sqrt(3) |N| / (gamma alpha ADV))^(2/3).
        """
        impact, one_day_penalty = self._closed_form_inputs(bond, face)
        size = abs(float(face))
        return power_law_optimum(size * impact.large_size_move(bond, size), 1, one_day_penalty)

    def _closed_form_inputs(self, bond: Bond, face: float) -> tuple[ImpactModel, float]:
        if not has_closed_forms(self):
            raise InputError(
                "The closed forms hold only for ImpactModel, with gamma above 0",
                "Use solve instead.",
            )
        return cast(ImpactModel, self.impact), self.penalty.for_bond(bond, face, days=1)


def check_optimizer(value: object) -> Optimizer:
    return check_type("optimizer", value, Optimizer, "Optimizer(), and other arguments by name")


def liquidation_of(held: PositionArrays, optimizer: Optimizer) -> Liquidation:
    limits = TimeBounds(held, optimizer.deadline, optimizer.min_days, optimizer.max_participation)
    return Liquidation(held, limits, optimizer.impact, optimizer.penalty)


def has_closed_forms(optimizer: Optimizer) -> bool:
    return is_latent_book(optimizer.impact) and optimizer.penalty.gamma > 0
