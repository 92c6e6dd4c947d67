"""The three ways to meet a redemption: what each has raised by a day, and what it trades."""

from bisect import bisect_left

import numpy as np

from liquidity.arrays import Floats
from liquidity.fund._capacity import ROUNDING, Capacity
from liquidity.fund._fund import require_balance

_BISECTIONS = 60
_LEAST_REDEMPTION = 1e-9
_LONGEST = 10**15  # trading days: a range must have a length that fits an index


def is_met(coverage: float) -> bool:
    return coverage >= 1 - ROUNDING


class RedemptionPolicy:
    """A fund raising cash for a share of its net assets, under the policy of its terms."""

    def __init__(self, capacity: Capacity, share: float) -> None:
        self._capacity, self._policy, self.share = capacity, capacity.terms.policy, share
        self.balance = balance = require_balance(capacity.fund)
        self._is_long = capacity.values > 0
        self._longs = capacity.values[self._is_long]
        self._days = capacity.days_for()
        # The same share of each short is bought back.
        self.need = share * (balance.net_assets + balance.shorts)

    def coverage(self, days: float) -> float:
        """The cash that could be raised by then, over the need."""
        balance, share = self.balance, self.share
        if self._policy == "lockstep":
            return self._slowest_share(days) * self._modelled_share / share
        cash, most = share * balance.cash, share
        if self._policy == "waterfall":  # Cash stays behind for the shorts that remain.
            cash, most = max(balance.cash - (1 - share) * balance.shorts, cash), 1
        sold = self._longs @ np.minimum(days / self._days[self._is_long], most)
        return float(cash + sold) / self.need

    def days_to_meet(self) -> int | None:
        """The first day of full coverage, whatever the horizon; None if there is none."""
        last = min(int(self._days[np.isfinite(self._days)].max(initial=0)) + 1, _LONGEST)
        days = range(1, last + 1)
        place = bisect_left(days, True, key=lambda day: is_met(self.coverage(day)))
        return days[place] if place < len(days) else None

    def trades(self, horizon: float) -> tuple[Floats, Floats]:
        """The face of each bond that is traded within the horizon, and the most in a day."""
        capacity = self._capacity
        paid = self.share * min(max(self.coverage(horizon), 0), 1)
        if self._policy == "lockstep":
            traded = paid / self._modelled_share if paid else 0.0
            return traded * capacity.sizes, self._slowest_share(1) * capacity.sizes
        selling, most = horizon, self.share
        if self._policy == "waterfall":  # It stops selling once it has enough.
            selling, most = self._time_to_meet(horizon), 1
        sold = np.minimum(selling * capacity.daily, most * capacity.sizes)
        bought = np.minimum(horizon * capacity.daily, paid * capacity.sizes)
        return np.where(self._is_long, sold, bought), capacity.daily

    @property
    def _modelled_share(self) -> float:
        return 1 - self.balance.unmodelled / self.balance.net_assets

    def _slowest_share(self, days: float) -> float:
        return min(days / float(self._days.max()), 1.0)

    def _time_to_meet(self, horizon: float) -> float:
        if is_met(self.coverage(0)):
            return 0.0
        early, late = 0.0, horizon
        for _ in range(_BISECTIONS):
            middle = (early + late) / 2
            early, late = (early, middle) if self.coverage(middle) >= 1 else (middle, late)
        return late


def largest_redemption(capacity: Capacity) -> float:
    """The greatest share of net assets that is met within the horizon; 0 if none is."""

    def can_meet(share: float) -> bool:
        return is_met(RedemptionPolicy(capacity, share).coverage(capacity.terms.horizon))

    # Under each policy, coverage never rises with the redemption.
    met, unmet = _LEAST_REDEMPTION, 1.0
    if can_meet(unmet) or not can_meet(met):
        return float(can_meet(unmet))
    for _ in range(_BISECTIONS * 2 // 3):
        middle = (met + unmet) / 2
        met, unmet = (middle, unmet) if can_meet(middle) else (met, middle)
    return met
