"""A fund's weights, and how far a redemption shifts them."""

from functools import cached_property

import numpy as np
from attrs import frozen

from liquidity.arrays import Floats
from liquidity.fund.capacity import Capacity
from liquidity.fund.raising.policy import ROUNDING


@frozen(eq=False)
class FundWeights:
    """Each position's value, the cash and the unmodelled assets, in currency."""

    capacity: Capacity
    values: Floats
    cash: float
    unmodelled: float

    @cached_property
    def net_assets(self) -> float:
        return float(self.values.sum()) + self.cash + self.unmodelled

    @property
    def weights(self) -> Floats:
        """Each position's value over net assets."""
        return self.values / self.net_assets

    @property
    def slow_share(self) -> float:
        """The weight of the longs that need longer than the horizon to sell in full."""
        is_slow = self.capacity.selling_days() > self.capacity.terms.horizon
        return float(np.maximum(self.weights, 0)[is_slow].sum())

    @property
    def liquid_share(self) -> float:
        """Cash and what can be sold within the horizon, over net assets plus shorts."""
        capacity, positions = self.capacity, self.capacity.positions
        longs = np.maximum(self.values, 0)
        in_time = (
            capacity.terms.horizon * capacity.daily * np.abs(positions.bonds.unit_values) / 100
        )
        sellable = np.minimum(longs - positions.values * positions.repo_shares, in_time)
        return float((self.cash + sellable.sum()) / (longs.sum() + self.cash + self.unmodelled))

    def shift_from(self, before: "FundWeights") -> float:
        """Half the sum of the changes in weight."""
        shift = float(self.shifts_from(before).sum())
        return shift if shift > ROUNDING else 0.0

    def shifts_from(self, before: "FundWeights") -> Floats:
        """Half of each change in weight: the positions', the cash's, and the rest's."""
        shifts: Floats = np.abs(self._netted_weights() - before._netted_weights()) / 2
        return shifts

    def _netted_weights(self) -> Floats:
        """The weights of the positions, the cash and the rest.

        TBAs and derivatives count in the rest.
        """
        is_margined = self.capacity.positions.is_margined
        others = self.unmodelled + float(self.values[is_margined].sum())
        return np.append(self.values * ~is_margined, [self.cash, others]) / self.net_assets
