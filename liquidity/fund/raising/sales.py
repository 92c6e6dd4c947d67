"""What is traded on each day. Every policy gives one of these, and every test reads it."""

from collections.abc import Callable
from functools import cached_property
from typing import Self, TypeAlias

import numpy as np
from attrs import frozen

from liquidity.arrays import Floats, Indices, sums_at

DailyCost: TypeAlias = Callable[[Floats], Floats]  # from each position's face in a day, to its cost


@frozen(eq=False)
class DailySales:
    """Each position trades in stretches of whole days, one after another from day 1.

    Attributes:
        daily_faces: A row for each stretch: the face, with no sign, on each of its days.
        days: Likewise, the stretches' lengths in trading days.
        matured_faces: What is spent of each position's maturity, in place of selling it.
        income: In currency: the coupons that are spent.
        hurry: The share of ADV to which the pace was raised; 0 if it was not.
    """

    daily_faces: Floats
    days: Floats
    matured_faces: Floats | float = 0.0
    income: float = 0.0
    hurry: float = 0.0

    @classmethod
    def at_pace(cls, faces: Floats, pace: Floats) -> Self:
        """Sell each face at its daily pace, with any remainder on one more day.

        A pace of 0 sells nothing.
        """
        trades = pace > 0
        full_days, rest = np.divmod(faces * trades, np.where(trades, pace, 1))
        return cls(np.stack([pace * (full_days > 0), rest]), np.stack([full_days, rest > 0]))

    @cached_property
    def faces(self) -> Floats:
        """Each position's total face traded."""
        faces: Floats = (self.daily_faces * self.days).sum(axis=0)
        return faces

    @cached_property
    def _days_before(self) -> Floats:
        before = np.zeros(self.days.shape)
        for row in range(1, len(before)):  # numpy's cumsum is slow across rows.
            before[row] = before[row - 1] + self.days[row - 1]
        return before

    def until(self, last_day: float) -> "DailySales":
        days = np.clip(last_day - self._days_before, 0, self.days)
        return DailySales(self.daily_faces, days, self.matured_faces, self.income, self.hurry)

    def traded_by(self, rows: Indices, last_days: Floats) -> Floats:
        """The face of each of these positions, by the day that is given for it."""
        days = np.clip(last_days - self._days_before[:, rows], 0, self.days[:, rows])
        traded: Floats = (self.daily_faces[:, rows] * days).sum(axis=0)
        return traded

    def costs(self, daily_cost: DailyCost) -> Floats:
        """Each position's total trading cost, in currency."""
        costs: Floats = (self.daily_costs(daily_cost) * self.days).sum(axis=0)
        return costs

    def daily_costs(self, daily_cost: DailyCost) -> Floats:
        return np.array([daily_cost(faces) if faces.any() else faces for faces in self.daily_faces])

    def settled(self, daily_amounts: Floats, settlement_days: Floats, count: int) -> Floats:
        """The total that settles on each of `count` days, from each stretch's daily amount."""
        if not (is_some := (daily_amounts != 0) & (self.days > 0)).any():
            return np.zeros(count)
        first = (self._days_before + settlement_days)[is_some]
        starts, ends = (
            np.minimum(day, count).astype(np.intp) for day in (first, first + self.days[is_some])
        )

        def running(amounts: Floats | None) -> Floats:
            changes = sums_at(starts, amounts, count + 1) - sums_at(ends, amounts, count + 1)
            return np.cumsum(changes[:count])

        # Count the active stretches, so that an idle day is exactly 0 and not a rounding error.
        is_busy = running(None) > 0
        return np.where(is_busy, np.maximum(running(daily_amounts[is_some]), 0), 0.0)
