"""The arithmetic of bonds with a fixed coupon, for many at once.

A yield compounds as often as the coupon is paid. Periods run back from the maturity, and part of
one is counted in actual days (Actual/Actual, ICMA). A bond that matures on the last day of a month
pays on the last day of each.
"""

from datetime import date
from functools import partial
from typing import Any, Self

import numpy as np
from attrs import astuple, frozen
from numpy.typing import NDArray

from liquidity.arrays import Floats, Mask
from liquidity.quantities import YIELD

# Below this value of rate times periods, the closed form loses digits and a series is used.
_SERIES_BELOW = 1e-3
_NEWTON_STEPS, _SETTLED = 60, 1e-13
_RATES = (-0.6, 4.0)  # bounds on log(1 + yield a period); a price outside them has no yield
_LEAST_YIELD = 1e-6
_DAY, _MONTH = np.timedelta64(1, "D"), np.timedelta64(1, "M")
_LAST_DAY = 30 * _DAY  # as an offset from the first of a month


@frozen(eq=False)
class CashFlows:
    """The remaining coupons and principal of fixed-rate bonds. Each array has one entry a bond."""

    coupon: Floats  # a year, as a share of face
    frequency: Floats  # coupons a year
    count: Floats  # coupons still to be paid
    wait: Floats  # periods until the next coupon: above 0, and at most 1

    @classmethod
    def of(cls, maturity: NDArray[Any], coupon: Floats, frequency: Floats, as_of: date) -> Self:
        """The flows after `as_of`.

        `maturity` holds numpy dates, which must all be later than it.
        """
        today, months = np.datetime64(as_of, "D"), (12 / frequency).astype(int)
        last, paid = maturity.astype("datetime64[M]"), partial(coupon_dates, maturity, frequency)
        count = (last - today.astype("datetime64[M]")).astype(int) // months
        count += paid(count) > today
        previous, following = paid(count), paid(count - 1)
        wait = (following - today) / (following - previous)
        return cls(coupon, frequency, count.astype(np.float64), wait)

    @classmethod
    def at_par(cls, annual_yield: Floats, duration: Floats, frequency: Floats) -> Self:
        """The flows of par bonds with these modified durations, which must be under 1 / yield."""
        count = -np.log1p(-duration * annual_yield) / np.log1p(annual_yield / frequency)
        return cls(annual_yield, frequency, count, np.ones_like(count))

    def where(self, kept: Mask, others: "CashFlows") -> "CashFlows":
        pairs = zip(astuple(self, recurse=False), astuple(others, recurse=False), strict=True)
        return CashFlows(*(np.where(kept, own, other) for own, other in pairs))

    @property
    def years(self) -> Floats:
        return (self.count - 1 + self.wait) / self.frequency

    @property
    def accrued(self) -> Floats:
        """Accrued interest, per 100 face."""
        return 100 * self.coupon / self.frequency * (1 - self.wait)

    def dirty_price(self, annual_yield: Floats) -> Floats:
        """The price with accrued interest, per 100 face."""
        return self._discounted(np.log1p(annual_yield / self.frequency))

    def duration(self, annual_yield: Floats) -> Floats:
        """Modified duration, in years."""
        rate = np.log1p(annual_yield / self.frequency)
        duration: Floats = self._mean_periods(rate) / (self.frequency + annual_yield)
        return duration

    @np.errstate(all="ignore")
    def yield_at(self, clean_price: Floats) -> Floats:
        """The annual yield at this clean price; NaN if no plausible yield gives it."""
        # The logarithm of the price is convex in the rate, so Newton's method cannot cycle.
        target, rate = np.log(clean_price + self.accrued), np.zeros_like(clean_price)
        for _ in range(_NEWTON_STEPS):
            here = np.log(self._discounted(rate))
            step = (here - target) / self._mean_periods(rate)
            previous, rate = rate, np.clip(rate + step, *_RATES)
            if not (np.abs(rate - previous) > _SETTLED).any():
                break
        found = self.frequency * np.expm1(rate)
        return np.where((np.abs(target - here) < 1e-9) & (found > YIELD.above), found, np.nan)

    def _at_next_coupon(self, rate: Floats) -> tuple[Floats, Floats]:
        """The coupons' and the principal's values on the next coupon date, per unit of face."""
        rate = np.where(rate == 0, 1e-30, rate)
        annuity = np.expm1(-self.count * rate) / np.expm1(-rate)
        return self.coupon / self.frequency * annuity, np.exp((1 - self.count) * rate)

    def _discounted(self, rate: Floats) -> Floats:
        price: Floats = 100 * np.exp(-self.wait * rate) * sum(self._at_next_coupon(rate))
        return price

    @np.errstate(all="ignore")
    def _mean_periods(self, rate: Floats) -> Floats:
        """Macaulay duration in coupon periods: the value-weighted mean time to the flows."""
        count, (coupons, principal) = self.count, self._at_next_coupon(rate)
        of_coupons = np.where(
            np.abs(count * rate) < _SERIES_BELOW,
            (count - 1) / 2 - (count**2 - 1) * rate / 12,
            1 / np.expm1(rate) - count / np.expm1(count * rate),
        )
        return self.wait + (coupons * of_coupons + principal * (count - 1)) / (coupons + principal)


def coupon_dates(
    maturity: NDArray[Any], frequency: Floats, periods_before: NDArray[Any]
) -> NDArray[Any]:
    """Each bond's coupon date that falls `periods_before` whole periods before its maturity."""
    last = maturity.astype("datetime64[M]")
    is_month_end = (maturity + _DAY).astype("datetime64[M]") > last
    day = np.where(is_month_end, _LAST_DAY, maturity - last.astype("datetime64[D]"))
    month = last - periods_before * (12 / frequency).astype(int) * _MONTH
    end = (month + _MONTH).astype("datetime64[D]") - _DAY
    days: NDArray[Any] = np.minimum(month.astype("datetime64[D]") + day, end)
    return days


def par_duration(annual_yield: Floats, years: Floats, frequency: Floats | float = 2) -> Floats:
    """A par bond's modified duration, in years. It equals the annuity of a swap's fixed leg."""
    rate = np.where(np.abs(annual_yield) < _LEAST_YIELD, _LEAST_YIELD, annual_yield)
    duration: Floats = -np.expm1(-frequency * years * np.log1p(rate / frequency)) / rate
    return duration
