"""The balanced policy: near pro rata, made up from what will sell, and hurried only if need be."""

from bisect import bisect_left
from functools import cached_property

import numpy as np
from attrs import evolve

from liquidity.arrays import Floats, Mask, dot, sums_at
from liquidity.fund.raising.assets import SaleableAssets
from liquidity.fund.raising.at_capacity import LONGEST
from liquidity.fund.raising.policy import NEGLIGIBLE, ROUNDING, Need, SellingPolicy, is_met
from liquidity.fund.raising.sales import DailySales

_MOST_ROUNDS = 500


class Balanced(SellingPolicy):
    keeps_to_dates = True

    def __init__(self, assets: SaleableAssets) -> None:
        super().__init__(assets)
        self._supplies: dict[tuple[float, ...], _Supply] = {}

    def _supply(self, need: Need) -> "_Supply":
        """The `_Supply` for this need.

        The last one is cached, since a search over sizes reuses it.
        """
        key = len(need.due), need.selling_days, need.share_kept, need.free_cash
        if key not in self._supplies:
            self._supplies = {key: _Supply(self.assets, need)}
        return self._supplies[key]

    def closings(self, share: float, days: int) -> DailySales:
        """Close this share of the shorts and derivatives evenly, but never past capacity."""
        faces = self.faces_to_close(share)
        pace = np.minimum(faces / days, self._usable(self.assets.daily_capacity))
        return DailySales.at_pace(faces, pace)

    def sales(self, need: Need) -> DailySales:
        """The sales that meet the need.

        It iterates, since selling adds costs and forgoes coupons.
        """
        supply, tolerance = self._supply(need), self.assets.precision
        sales = supply.nothing_sold
        extra = -supply.income(sales)
        for _ in range(_MOST_ROUNDS):
            sales = supply.sales_for(need.due + extra, self._allowance(need))
            found = supply.costs(sales, need) - (income := supply.income(sales))
            if (found <= extra + tolerance).all():
                break
            extra = np.maximum(extra, found)
        in_time = income[max(need.last_payment_day, need.horizon) - 1]
        return evolve(sales, income=float(min(in_time, need.due[-1])))

    def _allowance(self, need: Need) -> Floats:
        """The shortfall to overlook each day, so that a tiny early payment fails no fund."""
        is_early = np.arange(1, len(need.due) + 1) < need.last_payment_day
        return is_early * NEGLIGIBLE * self.assets.net_assets

    def _peak_shortfall(self, need: Need, at_hand: Floats) -> float:
        lacking = need.due - at_hand
        return float(lacking[lacking > self._allowance(need)].max(initial=0))

    def is_orderly(self, need: Need) -> bool:
        return is_met(1 - self._peak_shortfall(need, self._supply(need).orderly) / need.amount)

    def coverage(self, need: Need, day: float) -> float:
        """The share of the need that is met, at most 1.

        From the horizon on, each payment must be on time.
        """
        supply = self._supply(need)
        lacking = self._peak_shortfall(need, supply.urgent + need.credit_line)
        if day < need.horizon:
            lacking = max(lacking, self._still_to_raise(need, day))
        return 1 - lacking / need.amount

    def _still_to_raise(self, need: Need, day: float) -> float:
        """The cash still lacking after `day` days of selling, hurried only if need be."""
        supply = self._supply(need)
        hurry = 0.0 if self.is_orderly(need) else self.assets.urgent_participation
        raised = supply.raised_in(min(day, need.selling_days), hurry)
        return float(need.due[-1] - need.credit_line - raised)

    def days_to_meet(self, need: Need) -> int | None:
        """The first day of full coverage.

        If a payment is late, the day by which all cash could settle.
        """
        if is_met(self.coverage(need, need.horizon)):
            days = range(1, need.selling_days)
            tolerance = ROUNDING * need.amount
            return 1 + bisect_left(
                days, True, key=lambda day: self._still_to_raise(need, day) <= tolerance
            )
        supply, wanted = self._supply(need), need.due[-1] * (1 - ROUNDING) - need.credit_line
        days = range(need.horizon + 1, LONGEST)
        place = bisect_left(days, True, key=lambda day: supply.settled_by(day) >= wanted)
        return days[place] if place < len(days) else None


class _Supply:
    """The cash that could have come in by each day, from free cash, sales and maturities.

    A maturity takes part as cash does, from its day on. Days count from 1, to the need's last.
    """

    def __init__(self, assets: SaleableAssets, need: Need) -> None:
        self._assets, self._cash, self._count = assets, need.free_cash, len(need.due)
        self._share_kept, self._maturity_days = need.share_kept, assets.payments.maturity_days
        self._matures: Mask = assets.is_sold & (self._maturity_days <= self._count)
        self._maturing = np.flatnonzero(self._matures)
        never_traded = (assets.unpledged_face - assets.free_face) * self._matures
        self._faces = assets.kept(assets.free_face, need.share_kept) + never_traded
        self._prices = assets.cash_per_face * assets.is_sold
        # A sale that would settle after the bond has matured is never made.
        before_maturity = self._maturity_days - np.maximum(assets.settlement_days, 1)
        self._last_days = np.clip(before_maturity, 0, need.selling_days)

    @cached_property
    def nothing_sold(self) -> DailySales:
        return DailySales(*np.zeros((2, 1, len(self._faces))))

    @cached_property
    def orderly(self) -> Floats:
        """The most cash that can be at hand on each day at the orderly pace, with coupons."""
        return self._most_at_hand(0.0)

    @cached_property
    def urgent(self) -> Floats:
        return self._most_at_hand(self._assets.urgent_participation)

    def _most_at_hand(self, hurry: float) -> Floats:
        """The most cash at hand on each day, by the better of two plans.

        Selling flat out brings cash soonest, but selling the same amount evenly keeps more coupons.
        """
        flat_out = self._flat_out(hurry)
        even = _most_even_sales(flat_out.faces[None], self._days_by(self._count)[None])
        plans = flat_out, evolve(even, matured_faces=flat_out.matured_faces)
        most: Floats = np.maximum(*(self._received(each) + self.income(each) for each in plans))
        return self._cash + most

    def _flat_out(self, hurry: float) -> DailySales:
        pace = self._assets.capacity_at(hurry)
        faces = np.minimum(self._faces, pace * self._days_by(self._count))
        sales = DailySales.at_pace(faces, pace)
        return evolve(sales, matured_faces=(self._faces - faces) * self._matures)

    def _days_by(self, day: int) -> Floats:
        """For each position, the days of selling whose cash has settled by `day`."""
        return np.minimum(np.maximum(day - self._assets.settlement_days, 0), self._last_days)

    def _most_by(self, day: int, pace: Floats) -> Floats:
        """The face of each position that could have become cash by `day`, at this pace."""
        sold = np.minimum(self._faces, pace * self._days_by(day))
        return np.where(self._maturity_days <= day, self._faces, sold)

    def raised_in(self, selling_days: float, hurry: float) -> float:
        """The cash raised by the need's last day, if selling stopped after `selling_days`."""
        return self._after(np.minimum(self._days_by(self._count), selling_days), hurry)

    def settled_by(self, day: int) -> float:
        """The cash settled by a `day` past the horizon, if selling went on at the urgent pace."""
        days = np.maximum(day - self._assets.settlement_days, 0)
        return self._after(days, self._assets.urgent_participation)

    def _after(self, selling_days: Floats, hurry: float) -> float:
        sold = np.minimum(self._faces, self._assets.capacity_at(hurry) * selling_days)
        raised = dot(np.where(self._matures, self._faces, sold), self._prices)
        return self._cash + raised + self._all_income

    @cached_property
    def _all_income(self) -> float:
        return float(self.income(self.nothing_sold)[-1])

    def _by_maturity_day(self, faces: Floats) -> Floats:
        rows = self._maturing
        days = self._maturity_days[rows].astype(np.intp)
        return sums_at(days - 1, faces[rows] * self._prices[rows], self._count)

    def _received(self, sales: DailySales) -> Floats:
        """Cumulative cash by day, from settled sales and the maturities that are spent."""
        proceeds = sales.daily_faces * self._prices
        settled = sales.settled(proceeds, self._assets.settlement_days, self._count)
        return np.cumsum(settled + self._by_maturity_day(sales.matured_faces + 0 * self._faces))

    def income(self, sales: DailySales) -> Floats:
        """Cumulative coupons by day: all that the positions pay, less the principal repaid."""
        paid = self._assets.income(sales, self._share_kept, self._count)
        return np.cumsum(paid - self._by_maturity_day(self._faces - sales.faces))

    def costs(self, sales: DailySales, need: Need) -> Floats:
        """The running total of trading costs by day, each counted when its trade settles."""
        if not need.daily_cost:
            return np.zeros(self._count)
        daily = sales.daily_costs(need.daily_cost)
        return np.cumsum(sales.settled(daily, self._assets.settlement_days, self._count))

    def sales_for(self, due: Floats, allowance: Floats) -> DailySales:
        """The sales that raise what is `due` by each day.

        They are even, unless a payment needs them sooner.
        """
        tolerance = self._assets.precision
        hurry = self._least_hurry(due, allowance + tolerance)
        wanted, pace = np.minimum(due, self._most_raised(hurry)), self._assets.capacity_at(hurry)
        # Only days on which the amount due reaches a new high can need more sales.
        is_new = due > np.maximum.accumulate(np.append(0, due))[:-1]
        if not is_new.any():
            return self.nothing_sold
        binding = [int(np.flatnonzero(is_new)[-1]) + 1]
        while True:
            sales, cash = self._sales_to_meet(binding, wanted, pace)
            lacking = (wanted - cash - self._received(sales)) * is_new
            lacking[np.array(binding) - 1] = 0
            stretches = zip([0, *binding], binding, strict=False)
            worst = [start + 1 + int(lacking[start:end].argmax()) for start, end in stretches]
            if not (unmet := [day for day in worst if lacking[day - 1] > tolerance]):
                return evolve(sales, hurry=hurry)
            binding = sorted([*binding, *unmet])

    def _most_raised(self, hurry: float) -> Floats:
        """The most cash that could be raised by each day at this pace, without coupons."""
        if hurry == 0:
            return self._most_raised_at_orderly_pace
        return self._cash + self._received(self._flat_out(hurry))

    @cached_property
    def _most_raised_at_orderly_pace(self) -> Floats:
        return self._cash + self._received(self._flat_out(0.0))

    def _least_hurry(self, due: Floats, allowance: Floats) -> float:
        """The least share of ADV that does as much as the urgent pace can; 0 if not needed."""
        assets, hurry = self._assets, 0.0
        if not (is_short := due - self._most_raised(0.0) > allowance).any():
            return hurry
        wanted = np.minimum(due, self._most_raised(assets.urgent_participation))
        for _ in range(self._count):
            lacking = (wanted - self._most_raised(hurry)) * is_short
            day = int(lacking.argmax()) + 1
            if lacking[day - 1] <= assets.precision:
                break
            is_short[day - 1] = False
            least = _least_level(
                slopes=assets.adv * self._days_by(day) * self._prices,
                lows=self._most_by(day, assets.daily_capacity) * self._prices,
                highs=self._faces * self._prices,
                amount=wanted[day - 1] - self._cash,
            )
            hurry = max(hurry, min(least, assets.urgent_participation))
        return hurry

    def _sales_to_meet(
        self, days: list[int], wanted: Floats, pace: Floats
    ) -> tuple[DailySales, float]:
        """The sales that have raised what is wanted by each of these days, and the cash spent.

        Each day takes the least share of every position that will do, as far as it can be sold by
        then. What an earlier day has taken counts towards a later one.
        """
        whole = np.append(self._faces * self._prices, self._cash)
        taken, needed = np.zeros(len(whole)), []
        for day in days:
            most = np.append(self._most_by(day, pace) * self._prices, self._cash)
            share = _least_level(whole, taken, most, wanted[day - 1])
            taken = np.clip(share * whole, taken, most)
            faces = taken[:-1] / np.where(self._prices > 0, self._prices, 1)
            needed.append(faces * (self._maturity_days > day))
        sales = _most_even_sales(np.array(needed), np.array([self._days_by(day) for day in days]))
        unsold = np.maximum(faces - sales.faces, 0) * self._matures
        return evolve(sales, matured_faces=unsold), float(taken[-1])


def _least_level(slopes: Floats, lows: Floats, highs: Floats, amount: float) -> float:
    """The least x at which sum(clip(x * slopes, lows, highs)) reaches the amount or its cap."""
    can_rise = (slopes > 0) & (highs > lows)
    if (wanted := amount - float(lows.sum())) <= 0 or not can_rise.any():
        return 0.0
    slopes, lows, highs = slopes[can_rise], lows[can_rise], highs[can_rise]
    if not lows.any():
        return _least_level_from_zero(slopes, highs, wanted)
    corners = np.unique(np.concatenate([lows / slopes, highs / slopes]))

    def raised(level: float) -> float:
        return float((np.clip(level * slopes, lows, highs) - lows).sum())

    place = bisect_left(corners, True, key=lambda corner: raised(corner) >= wanted)
    if place == len(corners):
        return float(corners[-1])
    # The sum is a straight line between two corners.
    before, after = corners[max(place - 1, 0)], corners[place]
    at_before = raised(before)
    return float(
        before + (wanted - at_before) / (raised(after) - at_before or 1) * (after - before)
    )


def _least_level_from_zero(slopes: Floats, highs: Floats, amount: float) -> float:
    """`_least_level` for lows of 0, with no sort: raise the level as entries hit their caps."""
    full_at, level = highs / slopes, 0.0
    while (is_rising := full_at > level).any():
        rising = is_rising.astype(np.float64)
        enough = (amount - dot(highs, 1 - rising)) / dot(slopes, rising)
        if enough <= level:
            return level
        level = enough
    return float(full_at.max())


def _most_even_sales(needed: Floats, days: Floats) -> DailySales:
    """The most even sales that meet several deadlines.

    Each row of `needed` has the faces that must be sold within the same row of `days`.
    """
    rates, sold, elapsed = np.zeros_like(needed), np.zeros(needed.shape[1]), np.zeros(days.shape[1])
    for row in range(len(needed)):
        days_left = days[row:] - elapsed
        to_keep_up = (needed[row:] - sold) / np.where(days_left > 0, days_left, np.inf)
        rates[row] = to_keep_up.max(axis=0, initial=0)
        sold, elapsed = sold + rates[row] * days_left[0], days[row]
    return DailySales(rates, np.diff(days, axis=0, prepend=0))
