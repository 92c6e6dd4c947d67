"""A redemption at mid prices, whose figures are each worked out when they are first asked for."""

from collections.abc import Callable
from functools import cached_property
from typing import Self

import numpy as np
from attrs import evolve

from liquidity.arrays import Floats
from liquidity.fund.capacity import Capacity
from liquidity.fund.fund import require_balance
from liquidity.fund.liabilities.cash_need import CashRaising
from liquidity.fund.liabilities.dealing import RedemptionOrders
from liquidity.fund.liabilities.liabilities import Liabilities, chooses_investors
from liquidity.fund.limits_in_force import amber_level
from liquidity.fund.raising.policies import Policy
from liquidity.fund.raising.policy import ROUNDING, Need, is_met
from liquidity.fund.raising.sales import DailySales
from liquidity.fund.terms import DEFAULT_REDEMPTION, policy_of
from liquidity.fund.weights import FundWeights
from liquidity.liquidation import SpreadCost

_BISECTIONS, _MOST_SECANTS = 40, 60
_LEAST_REDEMPTION, _PRECISION = 1e-9, 1e-8
_NOTHING_LEFT = 1e-9  # of net assets


class RedemptionTest:
    """One redemption set against a fund's assets. Its figures are defined as in `Redemption`."""

    def __init__(
        self, raising: CashRaising, orders: RedemptionOrders, liabilities: Liabilities
    ) -> None:
        self.raising, self.orders, self._liabilities = raising, orders, liabilities
        self.capacity, self.policy = raising.capacity, raising.policy
        self.redemption, self.horizon = orders.share, int(self.capacity.terms.horizon)
        self.outflows = raising.outflows(orders, raising.liabilities)
        self.need = self.outflows.need

    @classmethod
    def of(cls, capacity: Capacity, liabilities: Liabilities) -> Self:
        """The test of the terms' redemption, the register's orders, or else the default."""
        require_balance(capacity.fund)
        keeps_to_dates = policy_of(capacity.terms).keeps_to_dates
        counted = liabilities if keeps_to_dates else Liabilities()
        raising = CashRaising(capacity, counted, counts_income=keeps_to_dates)
        usual = 0.0 if chooses_investors(counted) else DEFAULT_REDEMPTION
        orders = raising.orders(capacity.terms.redemption or usual)
        return cls(
            raising, orders if orders.share else raising.orders(DEFAULT_REDEMPTION), liabilities
        )

    def at(self, redemption: float) -> "RedemptionTest":
        """The same test for a redemption of another size, from the same investors."""
        return RedemptionTest(self.raising, self.orders.scaled_to(redemption), self._liabilities)

    def under(self, policy: Policy) -> "RedemptionTest":
        capacity, own = self.capacity, self.capacity.terms
        if policy == own.policy:
            return self
        terms = evolve(own, policy=policy)
        if not policy_of(terms).keeps_to_dates:
            terms = evolve(terms, redemption=self.redemption)
        return self.of(Capacity(capacity.fund, terms, capacity.impact), self._liabilities)

    @cached_property
    def coverage(self) -> float:
        """Coverage at the horizon."""
        return self.policy.coverage(self.need, self.horizon)

    @property
    def is_met(self) -> bool:
        return is_met(self.coverage)

    @cached_property
    def coverage_by_day(self) -> tuple[float, ...]:
        return tuple(self.policy.coverage(self.need, day) for day in range(1, self.horizon + 1))

    @property
    def shortfall(self) -> float:
        return self.shortfall_at(self.coverage)

    def shortfall_at(self, coverage: float) -> float:
        return 0.0 if is_met(coverage) else (1 - self._paid_share(coverage)) * self.redemption

    def _paid_share(self, coverage: float) -> float:
        """The share of the orders that is paid at this coverage.

        A policy that keeps to dates buys shorts back with their own cash, so any shortfall hits the
        orders.
        """
        if not self.policy.keeps_to_dates:
            return coverage
        owed = self.redemption * self.outflows.net_assets + self.outflows.buy_backs
        return max(1 - (1 - coverage) * self.need.amount / owed, 0)

    @cached_property
    def days_to_meet(self) -> int | None:
        return self.policy.days_to_meet(self.need)

    @cached_property
    def _covered(self) -> float:
        return min(max(self._paid_share(self.coverage), 0), 1)

    @cached_property
    def _sales(self) -> DailySales:
        return self.policy.sales(self.need).until(self.need.selling_days)

    @cached_property
    def _closings(self) -> DailySales:
        """The trades that close shorts and derivatives.

        They are scaled to the coverage, unless the policy waits for them.
        """
        share = self.outflows.closed_share * (1 if self.policy.waits_for_shorts else self._covered)
        return self.policy.closings(share, self.need.selling_days).until(self.need.selling_days)

    @cached_property
    def traded(self) -> Floats:
        """The face traded of each position, with no sign."""
        return np.minimum(self._sales.faces + self._closings.faces, self.policy.assets.free_face)

    @cached_property
    def costs(self) -> Floats:
        """Each position's direct cost."""
        daily_cost = self.capacity.daily_cost
        costs = self._sales.costs(daily_cost)
        return costs + self._closings.costs(daily_cost) if self._closings.faces.any() else costs

    @property
    def direct_cost(self) -> float:
        return float(self.costs.sum())

    @property
    def redemption_cost_bp(self) -> float:
        return 1e4 * self.direct_cost / (self.redemption * self.outflows.net_assets)

    @property
    def is_hurried(self) -> bool:
        return self._sales.hurry > 0

    @property
    def participation_cap(self) -> float:
        return max(self._sales.hurry, self.capacity.terms.capacity_participation)

    @property
    def swing_factor_bp(self) -> float:
        return 1e4 * slice_cost(self.raising, self.redemption)

    @cached_property
    def before(self) -> FundWeights:
        balance, buffer = require_balance(self.capacity.fund), self.raising.liabilities.cash_buffer
        values = self.capacity.positions.values - self._bonds_worth(self.outflows.share_sold_before)
        return FundWeights(self.capacity, values, balance.cash + (buffer or 0), balance.unmodelled)

    def _bonds_worth(self, share: float) -> Floats:
        """Each position's value in currency, when this share is taken of every free bond."""
        assets = self.policy.assets
        faces = assets.free_face * assets.is_sold - assets.kept(assets.free_face, 1 - share)
        return faces * assets.cash_per_face

    @cached_property
    def _weights_after(self) -> FundWeights:
        """The fund after the redemption, before costs.

        Closing a TBA or a derivative cancels what is owed for it.
        """
        positions, before, outflows = self.capacity.positions, self.before, self.outflows
        faces = self.traded + self._sales.matured_faces
        gone = np.sign(positions.faces) * faces * positions.bonds.unit_values / 100
        unpaid = (1 - self._covered) * self.redemption * outflows.net_assets
        paid = max(float(outflows.dealing.paid.sum()) - unpaid, 0)
        cash = before.cash + float(gone[~positions.is_margined].sum()) + self._sales.income - paid
        return FundWeights(
            self.capacity,
            positions.values - self._bonds_worth(1 - self.need.share_kept) - gone,
            cash if abs(cash) > ROUNDING * self.need.amount else 0.0,
            before.unmodelled + float(gone[positions.is_margined].sum()),
        )

    @property
    def cash_after(self) -> float:
        return self._weights_after.cash

    @property
    def after(self) -> FundWeights | None:
        """The fund after the redemption; None if no investor stays."""
        staying = 1 - self._covered * self.outflows.dealing.dealt.sum() / self.outflows.net_assets
        return self._weights_after if staying > _NOTHING_LEFT else None

    @cached_property
    def weight_shift(self) -> float | None:
        return self.after.shift_from(self.before) if self.after else None

    @cached_property
    def largest_redemption(self) -> float:
        return self._largest(lambda need: is_met(self.policy.coverage(need, self.horizon)), 1.0)

    @cached_property
    def largest_orderly_redemption(self) -> float:
        most = self._largest(self.policy.is_orderly, self.largest_redemption)
        if not most or (limit := amber_level(self.capacity, "weight_shift")) is None:
            return most

        def excess(share: float) -> float:
            """The shift past its limit, scaled to be nearly linear for a quick search."""
            return ((self.at(share).weight_shift or 0) - limit) * (1 - share)

        nearly_all = min(most, 1 - 1e-6)
        if (at_most := excess(nearly_all)) <= 0:
            return most
        return _last_within(excess, (0.0, -limit), (nearly_all, at_most))

    def _largest(self, holds: Callable[[Need], bool], most: float) -> float:
        """The greatest redemption, up to `most`, whose need passes the test `holds`; or 0."""

        def can_meet(share: float) -> bool:
            return holds(self.at(share).need)

        met, unmet = _LEAST_REDEMPTION, most
        if not most or can_meet(most):
            return most
        if not can_meet(met):
            return 0.0
        for _ in range(_BISECTIONS):  # Coverage never rises with the redemption.
            middle = (met + unmet) / 2
            met, unmet = (middle, unmet) if can_meet(middle) else (met, middle)
        return met


def slice_cost(
    raising: CashRaising,
    redemption: float,
    explicit_cost: float = 0.0,
    spread_cost: SpreadCost | None = None,
) -> float:
    """The cost of trading the pro-rata slice evenly to the horizon, over the redemption."""
    assets, horizon = raising.assets, int(raising.capacity.terms.horizon)
    daily_faces = assets.slice_for(redemption) * assets.free_face / horizon
    cost = horizon * raising.capacity.daily_cost(daily_faces, explicit_cost, spread_cost).sum()
    return float(cost) / (redemption * assets.net_assets)


def _last_within(
    excess: Callable[[float], float], within: tuple[float, float], past: tuple[float, float]
) -> float:
    """The last point before `excess` rises above 0, by the Illinois method.

    `within` and `past` are each (point, excess), on either side of that root.
    """
    (low, at_low), (high, at_high), was_within = within, past, None
    for _ in range(_MOST_SECANTS):
        if high - low <= _PRECISION:
            break
        guess = low + (high - low) * at_low / (at_low - at_high)
        guess = min(max(guess, low + _PRECISION / 2), high - _PRECISION / 2)
        found = excess(guess)
        weight = 0.5 if was_within is (found <= 0) else 1.0
        if was_within := found <= 0:
            low, at_low, at_high = guess, found, weight * at_high
        else:
            high, at_high, at_low = guess, found, weight * at_low
    return low if low > _PRECISION else 0.0
