"""The policies that sell at a steady orderly pace, until they have sold enough."""

from abc import abstractmethod
from bisect import bisect_left
from collections.abc import Callable
from functools import cached_property

import numpy as np

from liquidity.arrays import Floats, dot
from liquidity.fund.raising.policy import Need, SellingPolicy, is_met
from liquidity.fund.raising.sales import DailySales

LONGEST = 10**15  # trading days; the end of a search, small enough for a Python range
_MOST_ROUNDS, _SETTLED = 1000, 1e-14


class _AtCapacity(SellingPolicy):
    @cached_property
    def pace(self) -> Floats:
        """The face that each position trades in a day."""
        return self._usable(self.assets.daily_capacity)

    @cached_property
    def days_to_trade(self) -> Floats:
        """The days to trade each position's free face at capacity; infinite with none."""
        faces = self.assets.free_face
        with np.errstate(divide="ignore", over="ignore"):
            return faces / np.where(faces > 0, self.assets.daily_capacity, 1)

    @abstractmethod
    def _faces_to_raise(self, faces: Floats, cash: float) -> Callable[[float], Floats]:
        """A function from an amount to raise to the faces sold, out of these faces and cash."""

    def closings(self, share: float, days: int) -> DailySales:
        return DailySales.at_pace(self.faces_to_close(share), self.pace)

    def sales(self, need: Need) -> DailySales:
        """The smallest sales that meet the need after costs; or everything, if none do."""
        assets = self.assets
        faces_for = self._faces_to_raise(
            assets.kept(assets.free_face, need.share_kept), need.free_cash
        )
        faces, cost = faces_for(need.total), 0.0
        for _ in range(_MOST_ROUNDS):  # Each round sells more, to pay the last round's costs.
            cost, before = self._cost_of(faces, need), cost
            if cost - before <= _SETTLED * need.total:
                break
            faces = faces_for(need.total + cost)
        before_maturity = self.pace * np.minimum(assets.payments.maturity_days - 1, 1e30)
        return DailySales.at_pace(np.minimum(faces, before_maturity), self.pace)

    def _cost_of(self, faces: Floats, need: Need) -> float:
        if not need.daily_cost:
            return 0.0
        return float(DailySales.at_pace(faces, self.pace).costs(need.daily_cost).sum())

    def days_to_meet(self, need: Need) -> int | None:
        slowest = self.days_to_trade[np.isfinite(self.days_to_trade)].max(initial=0)
        days = range(1, min(int(slowest) + 1, LONGEST) + 1)
        place = bisect_left(days, True, key=lambda day: is_met(self.coverage(need, day)))
        return days[place] if place < len(days) else None

    @np.errstate(over="ignore")  # Overflow is harmless: the face that is sold has a cap.
    def _raised(self, day: float, share: float) -> float:
        """The cash raised by `day`, in currency, selling at most this share of each long."""
        assets = self.assets
        faces = np.minimum(day * assets.daily_capacity, share * assets.free_face)
        return dot(faces * assets.is_sold, assets.cash_per_face)


class ProRata(_AtCapacity):
    """One share of each long and of the cash, each as fast as it can go."""

    sells_a_slice = True

    def _faces_to_raise(self, faces: Floats, cash: float) -> Callable[[float], Floats]:
        whole = dot(faces, self.assets.cash_per_face) + cash
        return lambda amount: min(amount / (whole or 1), 1) * faces

    def coverage(self, need: Need, day: float) -> float:
        share = self.assets.slice_for(need.redemption)
        return (share * self.assets.cash + self._raised(day, share)) / need.amount


class Lockstep(ProRata):
    """The same share, at the pace of the slowest position, so that the fund keeps its shape."""

    waits_for_shorts = True

    @cached_property
    def pace(self) -> Floats:
        return self._usable(self.assets.free_face / self.days_to_trade.max(initial=1))

    def coverage(self, need: Need, day: float) -> float:
        traded = day / max(float(self.days_to_trade.max()), day)
        return traded * self.assets.saleable_share / need.redemption


class Waterfall(_AtCapacity):
    """Free cash first, and then whatever will sell."""

    def closed_share(self, redemption: float) -> float:
        """The redemption itself: with no fixed slice sold, hedges shrink with net assets."""
        return redemption

    def _faces_to_raise(self, faces: Floats, cash: float) -> Callable[[float], Floats]:
        trades = (self.pace > 0) & (faces > 0)
        times = faces[trades] / self.pace[trades]
        order = np.argsort(times)
        ends = np.append(0, times[order])
        a_day = (self.pace * self.assets.cash_per_face)[trades][order]
        raised = cash + np.append(0, np.cumsum(np.diff(ends) * a_day[::-1].cumsum()[::-1]))
        return lambda amount: np.minimum(float(np.interp(amount, raised, ends)) * self.pace, faces)

    def coverage(self, need: Need, day: float) -> float:
        assets, share = self.assets, need.redemption
        # Cash stays behind for the shorts that remain.
        cash = max(assets.spare_cash + share * assets.shorts, share * assets.cash)
        return (cash + self._raised(day, 1)) / need.amount
