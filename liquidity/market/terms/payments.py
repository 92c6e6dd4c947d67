"""The coupons and maturities that are due soon, by business day."""

from typing import Self

import numpy as np
from attrs import frozen

from liquidity.arrays import Floats, Indices, Mask
from liquidity.book import DERIVATIVES
from liquidity.market.terms.columns import first_known, known
from liquidity.market.terms.markets import market_holidays
from liquidity.market.terms.model import MarketModel, derivation_of, known_payments, terms_of
from liquidity.pricing import CashFlows, coupon_dates

_PAY_NOTHING = (*DERIVATIVES, "defaulted", "money_fund")
_FEWEST_IN_A_MONTH = 18  # business days, on average, in any market


@frozen(eq=False, kw_only=True)
class Payments:
    """Coupons and maturities. Day 1 is the first business day after the book's date.

    Attributes:
        rows, days, amounts: For each payment: its position, its day, and what a unit of face gets.
        maturity_days: For each position; infinite if it does not mature within the days asked for.
        is_unknown: The positions that would pay, but whose maturity or coupon is not known.
    """

    rows: Indices
    days: Indices
    amounts: Floats
    maturity_days: Floats
    is_unknown: Mask

    @classmethod
    def none(cls, count: int) -> Self:
        nowhere, never = np.zeros(0, np.intp), np.full(count, np.inf)
        no_one = np.zeros(count, bool)
        return cls(
            rows=nowhere, days=nowhere, amounts=np.zeros(0), maturity_days=never, is_unknown=no_one
        )


def payments_of(model: MarketModel, last_day: int) -> Payments:
    """The payments due by `last_day`. They are cached, since no move in the market changes them."""
    found: dict[int, Payments] = known_payments(model)
    if last_day not in found:
        found[last_day] = _payments(model, last_day)
    return found[last_day]


def years_to_maturity(model: MarketModel) -> Floats:
    """Each position's years to maturity; NaN where it is not known."""
    return terms_of(model).years_to("maturity")


def _payments(model: MarketModel, last_day: int) -> Payments:
    book, classes = terms_of(model), model.classes
    years, coupon = book.years_to("maturity"), book.number("coupon")
    could_pay = ~np.isin(classes, _PAY_NOTHING) & ~book.term("is_tba")
    pays = could_pay & (years > 0)
    frequency = derivation_of(model).frequency
    maturity = book.dates_in(np.where(pays, years, 1))
    to_come = CashFlows.of(maturity, coupon, frequency, model.as_of).count.astype(np.intp)

    first = np.datetime64(model.as_of, "D") + np.timedelta64(1, "D")
    months = last_day // _FEWEST_IN_A_MONTH + 2
    steps = np.arange(1, months + 1)[:, None]
    periods_before = to_come - steps
    closed = market_holidays(model.currency, model.as_of.year, model.as_of.year + months // 12 + 1)
    dates = coupon_dates(maturity, frequency, periods_before)
    days = 1 + np.busday_count(first, dates, holidays=np.array(closed, "datetime64[D]"))
    is_due = pays & (periods_before >= 0) & (days <= last_day)
    is_last = is_due & (periods_before == 0)
    return Payments(
        rows=np.nonzero(is_due)[1],
        days=days[is_due],
        amounts=(first_known(coupon, 0) / frequency + is_last)[is_due],
        maturity_days=np.where(is_last, days, np.inf).min(axis=0),
        is_unknown=could_pay & ~(known(years) & (known(coupon) | (classes == "bill"))),
    )
