"""What a fund can turn into cash, how fast, and when the cash comes."""

from functools import cached_property

import numpy as np
from attrs import frozen

from liquidity.arrays import Floats, Mask, dot, sums_at
from liquidity.fund.raising.sales import DailySales
from liquidity.market import Payments


@frozen(eq=False, kw_only=True)
class SaleableAssets:
    """A fund in one market. Arrays are in the portfolio's order, and amounts are in currency.

    Attributes:
        held_face: Negative is short.
        unpledged_face: With no sign: what is not on repo, and is no borrowing.
        free_face: The same, but 0 for a position that never trades.
        cash_per_face: What a trade brings. Negative is a short's, and 0 a TBA's or a derivative's.
        daily_capacity: The face that can be traded in an orderly day.
        adv, urgent_participation: In a hurry, up to that share of ADV can be traded instead.
        settlement_days: Business days from a trade to its cash.
        transfer_days: Business days from a trade until the buyer gets the coupons.
        is_money_fund: Which positions are money funds, which pay whatever is asked for.
        cash: With the proceeds of the shorts.
        untraded_shorts: The value of the shorts that never trade, for which cash is kept back.
        net_assets: 0 if a loss has wiped them out.
        payments: Coupons and maturities.
    """

    held_face: Floats
    unpledged_face: Floats
    free_face: Floats
    cash_per_face: Floats
    daily_capacity: Floats
    adv: Floats
    urgent_participation: float
    settlement_days: Floats
    transfer_days: Floats
    is_money_fund: Mask
    cash: float
    untraded_shorts: float
    net_assets: float
    payments: Payments

    @cached_property
    def is_sold(self) -> Mask:
        """Which positions are longs, whose sale brings cash. The rest are only closed, pro rata."""
        return self.cash_per_face > 0

    @cached_property
    def longs(self) -> float:
        return dot(self.free_face * self.is_sold, self.cash_per_face)

    @cached_property
    def shorts(self) -> float:
        return -dot(self.free_face * ~self.is_sold, self.cash_per_face)

    @cached_property
    def bonds_value(self) -> float:
        """The value of the longs that can be paid in kind or sold for a buffer, in currency."""
        return dot(self.free_face * (self.is_sold & ~self.is_money_fund), self.cash_per_face)

    @property
    def precision(self) -> float:
        """The amount, in currency, below which a difference is only rounding."""
        return 1e-13 * (self.longs + self.shorts + abs(self.cash) + self.net_assets)

    @property
    def spare_cash(self) -> float:
        """The cash less what is owed on the shorts, in currency. It can be negative."""
        return self.cash - self.shorts - self.untraded_shorts

    @property
    def saleable_share(self) -> float:
        """The part of net assets that can pay a redemption."""
        return (self.longs + self.cash - self.shorts) / self.net_assets

    def slice_for(self, redemption: float) -> float:
        """The share of the free positions and cash that pays this redemption; at most 1."""
        return redemption / max(self.saleable_share, redemption)

    def kept(self, faces: Floats, share: float) -> Floats:
        """The longs' faces once only `share` of each bond remains. Money funds stay whole."""
        return faces * self.is_sold * np.where(self.is_money_fund, 1, share)

    def capacity_at(self, participation: float) -> Floats:
        """The face that each position can trade in a day, in a hurry at this share of ADV."""
        return np.maximum(self.daily_capacity, participation * self.adv)

    def income(self, sales: DailySales, share_kept: float, count: int) -> Floats:
        """The cash on each of `count` days from coupons and maturities, less shorts' coupons."""
        payments = self.payments
        is_due = payments.days <= count
        rows, days = payments.rows[is_due], payments.days[is_due]
        is_bond = self.is_sold[rows] & ~self.is_money_fund[rows]
        parted_with = self.free_face[rows] * is_bond * (1 - share_kept)
        sold = sales.traded_by(rows, days - self.transfer_days[rows])
        held = self.held_face[rows]
        # At maturity, a repo's lender is repaid, and a short's proceeds repay its face.
        owed = np.where(held < 0, held, held - self.unpledged_face[rows])
        owed *= days == payments.maturity_days[rows]
        return sums_at(
            days - 1, (held - parted_with - sold) * payments.amounts[is_due] - owed, count
        )
