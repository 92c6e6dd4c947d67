"""What a sale must raise, and the limits that keep it fair to the investors who stay."""

import re
from collections.abc import Iterable, Sequence

from attrs import field, frozen

from liquidity import quantities
from liquidity.errors import InputError, Use, phrase
from liquidity.quantities import Valid, optional


def _names(given: str | Iterable[str]) -> tuple[str, ...]:
    if not isinstance(given, Iterable):
        raise InputError(f"A list of names is {given!r:.60}", 'Give one such as ["sector"].')
    return tuple(dict.fromkeys([given] if isinstance(given, str) else map(str, given)))


def _kept(given: str | Iterable[str]) -> tuple[str, ...]:
    names = re.split("[,;]", given) if isinstance(given, str) else _names(given)
    return _names(filter(None, map(str.strip, names)))


@frozen(kw_only=True)
class SaleTerms:
    """What a sale must raise, and its limits. Give `redemption` or `amount`.

    Shares are fractions: 0.0005 is 5 bp.

    Attributes:
        redemption: The share of net assets to pay out.
        amount: The same in currency.
        tracking_error: The most by which the fund that stays may stray from a pro-rata one: the
            deviation of a year's difference, over its net assets. At 0 the sale is pro rata.
        keep: What must stay as it is, such as ("duration", "sector"). A tag of numbers keeps its
            weighted average, and any other the weight of each of its values.
        max_weight_shift: The most for half the sum of the changes in weight.
        min_trade: The least face to sell of any position that is sold at all.
        do_not_sell: The ids of positions that stay whole.
    """

    redemption: float | None = optional(quantities.REDEMPTION)
    amount: float | None = optional(quantities.AMOUNT)
    tracking_error: float = field(default=5e-4, validator=Valid(quantities.TRACKING_ERROR))
    keep: Sequence[str] = field(default=(), converter=_kept)
    max_weight_shift: float | None = optional(quantities.MAX_WEIGHT_SHIFT)
    min_trade: float | None = optional(quantities.MIN_TRADE)
    do_not_sell: Sequence[str] = field(default=(), converter=_names)

    def __attrs_post_init__(self) -> None:
        if (self.redemption is None) == (self.amount is None):
            fault = "Both redemption and amount were" if self.amount else "No amount to raise was"
            remedy = phrase("Give {} or {}.", Use("redemption", "10%"), Use("amount", "50MM"))
            raise InputError(f"{fault} given", remedy)
