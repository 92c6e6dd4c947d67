"""Whether each bond is priced to its maturity or to a call, and its yield to each."""

from collections.abc import Callable, Mapping

import numpy as np

from liquidity.arrays import Floats, Mask
from liquidity.errors import Note
from liquidity.market.terms.columns import TermsArrays, first_known, known, only
from liquidity.market.terms.kinds import Kinds
from liquidity.pricing import CashFlows

_PERPETUAL_YIELD = Note("A perpetual's yield is its coupon over its price", code="perpetual_yield")
_CALL_ASSUMED = Note.warning(
    "A perpetual over par is taken to be called in a few years. Give a column call_date",
    code="call_date_assumed",
)


class Workout:
    """A bond is priced to its next call if it then yields less than it does to maturity.

    `flows` gives the cash flows of these coupons over these years. `price` is NaN for a position
    that has none.

    Attributes:
        yield_to_maturity, yield_to_worst: From the price.
        is_called: Whether the worst is the call.
        years, redemption: Until it is repaid at worst, and what a unit of face then gets.
        remarks: Each remark, with the positions that it applies to.
    """

    def __init__(
        self,
        book: TermsArrays,
        kinds: Kinds,
        parameters: Mapping[str, float],
        flows: Callable[[Floats, Floats], CashFlows],
        *,
        price: Floats,
        coupon: Floats,
        years_to_maturity: Floats,
    ) -> None:
        to_call = book.years_to("call_date")
        is_endless = kinds.is_perpetual & ~known(book.years_to("maturity"))
        is_assumed = is_endless & (price > 100) & ~(to_call > 0) & ~kinds.is_floating
        to_call = np.where(is_assumed, parameters["perpetual_call_years"], to_call)
        running = only(is_endless & (100 * coupon < price), 100 * coupon / price)
        self.remarks: dict[str, Mask] = {
            _CALL_ASSUMED: is_assumed & ~known(book.quoted("duration")),
            _PERPETUAL_YIELD: known(running) & ~is_assumed & ~known(book.quoted("annual_yield")),
        }
        from_flows = flows(coupon, years_to_maturity).yield_at(price)
        self.yield_to_maturity = first_known(running, from_flows)

        can_be_called = (to_call > 0) & (to_call < years_to_maturity) & ~kinds.is_floating
        redemption = first_known(book.number("call_price") / 100, 1)
        yield_to_call = np.full(len(price), np.nan)
        if can_be_called.any():
            # A bond that is called at 102 has the flows of 1.02 bonds that are repaid at 100.
            called = flows(coupon / redemption, np.where(can_be_called, to_call, 1))
            yield_to_call = called.yield_at(only(can_be_called, price / redemption))
        self.is_called: Mask = yield_to_call < self.yield_to_maturity
        self.yield_to_worst = np.where(self.is_called, yield_to_call, self.yield_to_maturity)
        self.years = np.where(self.is_called, to_call, years_to_maturity)
        self.redemption = np.where(self.is_called, redemption, 1)
