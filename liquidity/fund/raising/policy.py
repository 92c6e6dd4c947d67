"""What a selling policy is asked, and what it must answer."""

from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np
from attrs import frozen

from liquidity.arrays import Floats
from liquidity.fund.raising.assets import SaleableAssets
from liquidity.fund.raising.sales import DailyCost, DailySales

ROUNDING = 1e-11  # relative; it lets 3 days' capacity take 3 days despite rounding
NEGLIGIBLE = 1e-4  # share of net assets that is too small to decide a verdict


def is_met(coverage: float) -> bool:
    return coverage >= 1 - ROUNDING


@frozen(eq=False, kw_only=True)
class Need:
    """The cash that a fund must find. Amounts are in currency, and days count from 1.

    Attributes:
        redemption: The orders, as a share of net assets.
        amount: What coverage is measured against: the orders, and the shorts that go with them.
        total: What must be paid in cash, whenever that is: orders, buy-backs and any margin.
        due: The part of that which is due by each day, to the horizon or the last payment.
        last_payment_day: When the last order is paid, ignoring a tiny remainder.
        horizon: As in the terms.
        selling_days: The horizon, or the last day on which orders are dealt if that is later.
        free_cash: What is at hand on day 1, with any buffer.
        share_kept: The share of the bonds left after raising a buffer and paying in kind.
        credit_line: The most that can be borrowed.
        daily_cost: The cost of a day's trades, if the sales must cover it; None for mid prices.
    """

    redemption: float
    amount: float
    total: float
    due: Floats
    last_payment_day: int
    horizon: int
    selling_days: int
    free_cash: float
    share_kept: float
    credit_line: float
    daily_cost: DailyCost | None


class SellingPolicy(ABC):
    """One way for a fund to raise cash from its assets.

    Attributes:
        keeps_to_dates: Whether it plans for the day of each payment, and so counts settlement,
            notice and the fund's tools. One that does not counts cash on the day of the trade.
        waits_for_shorts: Whether its coverage allows for the time to buy them back.
        sells_a_slice: Whether it takes one share of every position.
    """

    keeps_to_dates: ClassVar[bool] = False
    waits_for_shorts: ClassVar[bool] = False
    sells_a_slice: ClassVar[bool] = False

    def __init__(self, assets: SaleableAssets) -> None:
        self.assets = assets

    def closed_share(self, redemption: float) -> float:
        """The share of each short, derivative and TBA to close: that of the longs sold."""
        return self.assets.slice_for(redemption)

    def faces_to_close(self, share: float) -> Floats:
        faces: Floats = share * self.assets.free_face * ~self.assets.is_sold
        return faces

    @abstractmethod
    def closings(self, share: float, days: int) -> DailySales:
        """The trades that close this share of the shorts, derivatives and TBAs in `days`."""

    @abstractmethod
    def sales(self, need: Need) -> DailySales:
        """The sales of the longs that meet the need."""

    @abstractmethod
    def coverage(self, need: Need, day: float) -> float:
        """The cash that so many days of selling could raise, over the need."""

    @abstractmethod
    def days_to_meet(self, need: Need) -> int | None:
        """The first day of full coverage, whatever the horizon; None if there is none."""

    def is_orderly(self, need: Need) -> bool:
        """Whether the need is met in time at the orderly pace."""
        return is_met(self.coverage(need, need.horizon))

    def _usable(self, pace: Floats) -> Floats:
        """The pace, with 0 wherever it is too slow ever to finish."""
        return np.where(pace > ROUNDING * self.assets.free_face, pace, 0)
