"""`Liabilities`: when a fund pays its investors, and its tools for managing liquidity."""

from collections.abc import Mapping
from typing import Any, Literal, TypeAlias, get_args

from attrs import field, frozen

from liquidity import quantities
from liquidity.errors import InputError, Use, phrase
from liquidity.fund.liabilities.investors import (
    ESMA_DAYS,
    ESMA_SCALES,
    Register,
    check_outflows,
    check_types,
)
from liquidity.fund.terms import Terms, policy_of
from liquidity.quantities import OneOf, Quantity, Valid, check_type, optional, true_or_false

ReplayMargin: TypeAlias = Literal["week", "whole"]


def _check_register(value: Any) -> Register | None:
    return value if value is None or isinstance(value, Register) else Register(value)


def _number(quantity: Quantity, default: float) -> Any:
    return field(default=default, validator=Valid(quantity))


@frozen(kw_only=True)
class Liabilities:
    """Who redeems, when they are paid, and the fund's tools, all of which are off by default.

    Days are business days, and shares are fractions. An investor redeems the greatest of the
    redemption, its type's share, and all that it holds if it is among the largest.

    Attributes:
        investors: A `Register`, or a list of `Investor`.
        redemption_by_type: Such as {"retail": 0.1, "professional": 0.2}; or ESMA's figures, as
            "esma" or "esma-shock".
        largest_investors: How many of the largest leave in full.
        redemption_days: The orders come evenly over these. None is 5 with ESMA's figures. Else it
            is 1; but under the balanced policy it is the horizon, unless the register says who
            leaves.
        notice_days: From an order to its dealing.
        dealing_interval: From one dealing day to the next. Day 1 is one.
        payment_lag: From dealing to payment.
        gate: The most that is dealt in a day, as a share of that day's net assets.
        gate_cancels: Whether what the gate stops is cancelled, and not carried forward.
        swing, levy: The share of each order that stays in the fund. Give one of them.
        swing_threshold: That applies only on days when more than this share of net assets is dealt.
        swing_cap: The most that it may be. The American cap is 0.02.
        in_kind: The share of each order that is paid in bonds. Retail investors get cash.
        credit_line: Its limit, in currency.
        cash_buffer: In currency: cash that is raised before any shock, from a slice of the bonds.
        explicit_cost: Brokerage, taxes and fees, as a share of the value traded.
        replay_margin: Whether a replay calls the margin of its worst "week", over five days; or
            that of the "whole" crisis, on day 1.
    """

    investors: Register | None = field(default=None, converter=_check_register, repr=False)
    redemption_by_type: Mapping[str, float] | str = field(
        factory=dict, converter=check_outflows, hash=False
    )
    largest_investors: float | None = optional(quantities.LARGEST_INVESTORS)
    redemption_days: float | None = optional(quantities.REDEMPTION_DAYS)
    notice_days: float = _number(quantities.NOTICE_DAYS, 0.0)
    dealing_interval: float = _number(quantities.DEALING_INTERVAL, 1.0)
    payment_lag: float = _number(quantities.PAYMENT_LAG, 2.0)
    gate: float | None = optional(quantities.GATE)
    gate_cancels: bool = field(default=False, validator=true_or_false)
    swing: float | None = optional(quantities.SWING)
    levy: float | None = optional(quantities.LEVY)
    swing_threshold: float | None = optional(quantities.SWING_THRESHOLD)
    swing_cap: float | None = optional(quantities.SWING_CAP)
    in_kind: float | None = optional(quantities.IN_KIND)
    credit_line: float | None = optional(quantities.CREDIT_LINE)
    cash_buffer: float | None = optional(quantities.CASH_BUFFER)
    explicit_cost: float | None = optional(quantities.EXPLICIT_COST)
    replay_margin: ReplayMargin = field(default="week", validator=OneOf(get_args(ReplayMargin)))

    def __attrs_post_init__(self) -> None:
        if self.swing and self.levy:
            raise InputError("Both swing and levy were given", "Give one: they meet the same cost.")
        if self.investors:
            check_types(self.investors, outflows_by_type(self))
        elif chooses_investors(self):
            name = "largest_investors" if self.largest_investors else "redemption_by_type"
            remedy = phrase("Give {}: a table of investor, share and type.", Use("investors"))
            raise InputError(f"{name} needs the fund's investors", remedy)


def check_liabilities(value: object) -> Liabilities:
    return check_type("liabilities", value, Liabilities, "Liabilities(gate=0.1)")


def chooses_investors(liabilities: Liabilities) -> bool:
    """Whether the register says who redeems, so that no redemption need be assumed."""
    return bool(liabilities.largest_investors or liabilities.redemption_by_type)


def outflows_by_type(liabilities: Liabilities) -> Mapping[str, float]:
    given = liabilities.redemption_by_type
    return ESMA_SCALES[given] if isinstance(given, str) else given


def days_of_orders(liabilities: Liabilities, terms: Terms) -> int:
    if liabilities.redemption_days:
        return int(liabilities.redemption_days)
    if isinstance(liabilities.redemption_by_type, str):
        return ESMA_DAYS
    is_gradual = policy_of(terms).keeps_to_dates and not chooses_investors(liabilities)
    return int(terms.horizon) if is_gradual else 1


def capped(swing: float, liabilities: Liabilities) -> float:
    return swing if liabilities.swing_cap is None else min(swing, liabilities.swing_cap)
