"""The interior-point method for a sale, in which each row's total is chosen too.

The unsold amount has two parts, one on each side of the kink in the shift of weights. The squared
tracking error and the shift are each set equal to a bounded variable. The start need not meet these
equations or the linear conditions: each step closes part of the gap.
"""

from collections.abc import Sequence

import numpy as np

from liquidity.arrays import Floats, dot
from liquidity.solver.daily.bound import LimitPrices
from liquidity.solver.daily.interior import FEW_LAG, InteriorPoint, Steps
from liquidity.solver.daily.newton import SaleSystem, trades_of
from liquidity.solver.daily.parts import INSIDE, NO_ROOM, BoundedParts

_MARGIN = 2e-5  # kept clear of both limits, so that tidying the trades cannot break them
# The two bounded variables may go this far below 0, so only their upper bounds bind.
_BELOW_ZERO = 1.0
_JUST_INSIDE = 0.01  # a start near pro rata has little tracking error
_DIVERGED = 1e9
_PATIENCE = 0.1  # slows the barrier while conditions are unmet, or rows would stick at their bounds
_NO_ROW = slice(-1, None)
_TRACKING, _SHIFT = 0, 1  # indices among the conditions


class SellingPoint(InteriorPoint):
    # Never 1: rows that each take their own step cannot meet the conditions.
    LAGGING_SHARES = (FEW_LAG, 0.0)

    def _barriers(self, costs: Floats) -> Floats:
        """Barrier weights with a floor: the price of cash moves even a row that is free."""
        barriers: Floats = costs + costs.mean()
        return barriers

    def _parts(self, start: Floats) -> list[BoundedParts]:
        limits = self._problem.sale
        assert limits
        self._limits, room = limits, limits.most - limits.least
        room = room * (room > NO_ROOM)
        inside = _JUST_INSIDE * np.minimum(room, 1)
        is_inside = np.minimum(limits.most - 1, 1 - limits.least) > NO_ROOM
        totals = np.where(is_inside, 1, np.clip(1, limits.least + inside, limits.most - inside))
        start = totals[:, None] * self._problem.even
        selling = self._start_selling(start, totals, 2 * limits.most[:, None], room)

        self._past_neutral = np.clip(limits.most - limits.neutral, 0, room)
        sides = np.stack([self._past_neutral, room - self._past_neutral])
        self._unsold = BoundedParts(
            (limits.most - totals)[:, None], sides[..., None], self._weights, selling.rows
        )
        most = np.array([[[_BELOW_ZERO + 1 - _MARGIN] * 2], [[0, 0]]])
        # Take the greater of the two parts' weights: with no floor, a trade has no cheap part.
        weight = np.array(INSIDE * selling.weights.max(axis=0).sum())
        self._used = BoundedParts(np.full((1, 2), _BELOW_ZERO + 0.5), most, weight, _NO_ROW)
        self._charges = np.array([limits.tracking_charge, 0])
        below, above = self._used.multipliers[:, 0, 0]
        self._prices = np.append(above - below + self._charges, np.zeros(len(limits.amounts)))
        self._first_gap = float(selling.weights.sum()) + limits.tracking_charge
        return [selling, self._unsold, self._used]

    @property
    def prices(self) -> LimitPrices:
        limits, unsold = self._limits, 1 - self.trades.sum(axis=1)
        for_tracking, for_shift = np.maximum(self._prices[:2], 0)
        linear = self._prices[2:]
        # The deviation lies above its tangent, as the penalty does.
        tangent = 2 * for_tracking * limits.tracking_slope(unsold, self._problem.coupling)
        of_tracking = 2 * for_tracking * limits.tracking(1 - unsold, self._problem.coupling)
        return LimitPrices(
            of_unsold=tangent + linear @ limits.weights,
            of_shift=for_shift * limits.values,
            of_limits=of_tracking + for_shift + dot(linear, self._linear_targets),
        )

    @property
    def _linear_targets(self) -> Floats:
        targets: Floats = self._limits.weights.sum(axis=1) - self._limits.amounts
        return targets

    @property
    def has_diverged(self) -> bool:
        """Whether the method has diverged, as its prices do when the conditions cannot all hold."""
        return not self.gap + np.abs(self._prices).max() <= _DIVERGED * self._first_gap

    def advance(self) -> None:
        super().advance()
        self._prices += self._changes

    def _linearised(self) -> Steps:
        problem, limits, trades, prices = self._problem, self._limits, self.trades, self._prices
        (selling, slopes), ends = self._selling.linearised(), self._unsold.pair()
        used, unsold = self._used.pair(), 1 - trades.sum(axis=1)
        system = SaleSystem(problem, trades, selling.stiffness, self._smoothing)
        weight = 2 * (self._used.multipliers[1, 0, 0, _TRACKING] + limits.tracking_charge)
        system.free_final_holdings(limits, ends.stiffness[:, 0], weight, self._is_banded)

        tracking = 2 * limits.tracking_slope(unsold, problem.coupling)
        shifts = np.stack([-limits.values, limits.values])[..., None]  # the slopes of each part
        gives = np.append(used.give, np.zeros(len(limits.amounts)))
        gives[_SHIFT] += 4 * dot(limits.values**2, ends.exchange_rate)
        system.impose(np.vstack([tracking, ends.slope(shifts)[:, 0], limits.weights]), gives)

        at_kink = limits.shift(limits.most - self._past_neutral)
        shift = at_kink + dot(limits.values, self._past_neutral) + dot(shifts, self._unsold.values)
        allowed = self._used.values[0, 0] - _BELOW_ZERO
        missing = np.append(allowed, self._linear_targets)
        missing -= np.append([dot(tracking, unsold) / 2, shift], limits.weights @ unsold)
        too_far = max(dot(tracking, unsold) / 2 - 1, 0) * weight / 2
        self._least_gap = _PATIENCE * (self._first_gap * np.abs(missing[2:]).sum() + too_far)
        priced = prices[_TRACKING] * tracking + prices[2:] @ limits.weights
        priced = priced[:, None] + prices[_SHIFT] * shifts

        def steps(barriers: Sequence[Floats]) -> list[Floats]:
            of_sales, of_ends = slopes + barriers[0], priced + barriers[1]
            of_used = barriers[2] + self._charges - prices[:2]
            wanted = missing.copy()
            wanted[:2] -= (used.give * of_used[0])[0]
            wanted[_SHIFT] -= dot(shifts, ends.split(np.zeros((len(unsold), 1)), of_ends))
            step, changes = system.solve_for(
                selling.slope(of_sales), ends.slope(of_ends)[:, 0], wanted
            )
            self._changes = changes
            return [
                selling.split(trades_of(step), of_sales),
                ends.split(step[:, -1:], of_ends + changes[_SHIFT] * shifts),
                used.shares * used.give * (changes[:2] - of_used[0]),
            ]

        return steps
