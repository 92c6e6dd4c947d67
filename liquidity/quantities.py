"""Every number that a user gives, with its unit and valid range; and checks of other arguments."""

import math
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from functools import partial
from numbers import Real
from typing import Any, Literal, TypeAlias, TypeVar

import numpy as np
from attrs import evolve, field, frozen

from liquidity.arrays import Floats, Mask, read_only
from liquidity.errors import InputError, Where

Kind: TypeAlias = Literal["number", "amount", "price", "share", "ratio", "days", "bp"]

_T = TypeVar("_T")


@frozen
class Quantity:
    """A named number, its valid range, and what to tell a user who misses it.

    Its kind decides which units it may be typed in, and how a cell shows it. A share or a ratio
    may be typed as 7% or 20bp, and an amount as 5MM. From `bare_below` on, a share with no unit
    is taken for a mistake.
    """

    name: str
    remedy: str
    kind: Kind = "number"
    unit: str = ""
    bare_below: float = math.inf
    minimum: float = -math.inf
    above: float = -math.inf
    below: float = math.inf
    maximum: float = math.inf
    is_whole: bool = False

    def check(self, value: object, where: Where = "") -> float:
        """The value as a float, or an InputError."""
        if not isinstance(value, float):
            value = self._to_float(value, where)
        if not self.allows(value):
            raise self.error(where, f"is {value:.12g}, but must be {self._requirement(value)}")
        return float(value)

    def allows(self, value: float) -> bool:
        in_range = self.minimum <= value <= self.maximum and self.above < value < self.below
        return in_range and not (self.is_whole and value % 1)

    def check_array(self, values: Any, labels: Sequence[Where] = ()) -> Floats:
        """A read-only copy of an array of any shape. `labels` name the places on its first axis."""
        is_numeric = isinstance(values, np.ndarray) and values.dtype.kind in "fiu"
        if np.ma.is_masked(values):
            raise self.error("", "has masked values")
        cells = np.asarray(values) if is_numeric else np.array(values, dtype=object)
        if is_numeric or set(map(type, cells.flat)) <= {float, np.float64}:
            cells = cells.astype(np.float64)
            suspect = self.is_invalid(cells)
        else:
            suspect = np.ones(cells.shape, dtype=bool)
        for place in np.argwhere(suspect):
            self.check(cells[tuple(place)], _describe_place(place, labels))
        return read_only(cells.astype(np.float64, copy=False))

    def is_invalid(self, values: Floats) -> Mask:
        invalid = ~((values >= self.minimum) & (values > self.above) & (values < self.below))
        return invalid | (values > self.maximum) | (self.is_whole and values != np.floor(values))

    def _to_float(self, value: object, where: Where) -> float:
        if isinstance(value, bool) or not isinstance(value, Real | Decimal):
            raise self.error(where, f"is {value!r:.60}, which is not a number")
        try:
            return float(value)
        except (OverflowError, ValueError):
            return math.nan

    def _requirement(self, value: float) -> str:
        if not math.isfinite(value):
            return "a finite number"
        if value >= self.below:
            return f"below {self.below:g}"
        if value > self.maximum:
            return f"at most {self.maximum:g}"
        if value <= self.above:
            return f"above {self.above:g}"
        return f"at least {self.minimum:g}" if value < self.minimum else "a whole number"

    def error(self, where: Where, fault: str, remedy: str = "") -> InputError:
        return InputError(f"{self.name} {fault}", remedy or self.remedy, where)


def _describe_place(place: Iterable[int], labels: Sequence[Where]) -> str:
    parts = [
        str(labels[index]) if axis == 0 and index < len(labels) else f"{word} {index + 1}"
        for axis, (word, index) in enumerate(zip(("row", "column"), place, strict=False))
    ]
    return ", ".join(parts)


@frozen
class Valid:
    """An attrs validator for a Quantity, which stores the value as a float.

    Its error names the object's id, if it has one.
    """

    quantity: Quantity
    is_optional: bool = False

    def __call__(self, owner: Any, attribute: Any, value: Any) -> None:
        if type(value) is float and self.quantity.allows(value):
            return
        if value is not None or not self.is_optional:
            where = f"{type(owner).__name__} {owner.id}" if hasattr(owner, "id") else ""
            object.__setattr__(owner, attribute.name, self.quantity.check(value, where))


def optional(quantity: Quantity) -> Any:
    """An attrs field that is given by name, and is None by default."""
    return field(default=None, validator=Valid(quantity, is_optional=True), kw_only=True)


def true_or_false(_: Any, attribute: Any, value: Any) -> None:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{attribute.name} is {value!r}", "Give True or False.")


@frozen
class OneOf:
    """An attrs validator that accepts only these texts."""

    choices: tuple[str, ...]

    def __call__(self, _: Any, attribute: Any, value: Any) -> None:
        check_choice(attribute.name, value, self.choices)


def check_choice(name: str, value: object, choices: Sequence[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} is {value!r:.60}", f"Choose from {', '.join(choices)}.")


def check_type(name: str, value: object, kind: type[_T], example: str) -> _T:
    if not isinstance(value, kind):
        raise InputError(
            f"{name} is {value!r:.60}, which is no {kind.__name__}", f"Give {example}."
        )
    return value


def check_each(name: str, given: Any, kind: type[_T], example: str) -> tuple[_T, ...]:
    """One value of this kind, or any iterable of them, as a tuple."""
    values = given if np.iterable(given) else [given]
    return tuple(check_type(name, each, kind, example) for each in values)


def check_name(what: str, value: object) -> str:
    """Text that is not blank, without the spaces around it."""
    if not isinstance(value, str) or not value.strip():
        raise InputError(f"{what} is {value!r:.60}", "Give some text.")
    return value.strip()


def listed_or(name: str, values: Iterable[_T] | None, default: Sequence[_T]) -> list[_T]:
    """The values as a list, which must not be empty; or the default, if they are None."""
    if values is None:
        return list(default)
    listed = list(values) if np.iterable(values) and not isinstance(values, str) else []
    if not listed:
        raise InputError(f"{name} is {values!r:.60}", "Give a list of one number or more.")
    return listed


def plain(name: str) -> str:
    """The name in lower case, without spaces, hyphens or underscores, for loose comparison."""
    return re.sub(r"[\s_-]", "", name).casefold()


_amount = partial(Quantity, kind="amount", unit="currency")
_price = partial(
    Quantity,
    remedy="Give the price per 100 face, such as 98.5.",
    kind="price",
    unit="per 100",
    above=0,
)
_share = partial(Quantity, kind="share")
_ratio = partial(Quantity, kind="ratio")
_days = partial(Quantity, kind="days", unit="trading days")

FACE = _amount("face", "Give the face amount in currency, negative for a short.")
ADV = _amount(
    "adv", "Give the average face traded per day, such as 3000000.", unit="face a day", above=0
)
VOLATILITY = _share(
    "volatility", "Give the annual volatility: 0.07 is 7%.", unit="a year", above=0, bare_below=3
)
PRICE, BID, ASK = _price("price"), _price("bid"), _price("ask")
CALL_PRICE = _price("call_price")
BID_ASK = _share(
    "bid_ask",
    "Give the full spread as a fraction of price: 0.002 is 20 bp.",
    unit="of price",
    minimum=0,
    below=2,  # At 2 the bid would be 0.
    bare_below=1,
)
DAYS_PER_YEAR = _days(
    "days_per_year", "Give the trading days in a year, such as 252.", minimum=1, below=367
)

CORRELATION = _ratio("correlation", "Give a number from -1 to 1: 0.2 is 20%.")
LOADING = _ratio("loading", "Give the bond's correlation with the factor, from -1 to 1.")

ALPHA = Quantity("alpha", "Give the depth of the latent book, such as 24.", above=0)
ALPHA_MULTIPLE = Quantity("alpha_multiple", "Give 2 for twice the depth.", unit="times", above=0)
SPREAD_MULTIPLE = Quantity(
    "spread_multiple", "Give 1 to pay half the spread.", unit="times", minimum=0, maximum=100
)
FUND_SIZE = Quantity("size", "Give the fund's shares or net assets, above 0.", "amount", minimum=0)
FUND_FLOW = Quantity("flow", "Give an amount, in the currency of net assets.", "amount")
GAMMA = Quantity("gamma", "Give the standard deviations of PnL to charge, such as 0.5.", minimum=0)
DEADLINE = _days("deadline", "Give a number of trading days, such as 10.", above=0)
MIN_DAYS = _days("min_days", "Give a number of trading days, such as 1.", minimum=0)
MAX_PARTICIPATION = _share(
    "max_participation",
    "Give the share of ADV that may be traded a day: 0.25 is 25%.",
    unit="of ADV a day",
    above=0,
    bare_below=5,
)

DAYS = _days("days", "Give a number of trading days, such as 5.", above=0)
DAYS_OR_ZERO = _days("days", DAYS.remedy, minimum=0)  # A position with a face of 0 takes 0 days.
VOLUME = _amount("volume", "Give the face traded in a day, without a sign.", unit="face", minimum=0)
MOVE = Quantity("move", "Give a price move per unit of face: 0.01 is one point.", minimum=0)
VARIANCE = Quantity("variance", "Give the variance of PnL, in currency squared.", minimum=0)
LOT = _amount("lot", "Give the face that trades are multiples of, such as 1000.", above=0)
HEDGE_LIMIT = _amount("limit", "Give the most face to hold, long or short, or none.", minimum=0)
AMOUNT = _amount("amount", "Give the cash to raise, such as 50MM.", above=0)
MIN_TRADE = _amount("min_trade", "Give a face, such as 1MM.", unit="face", minimum=0)
TRACKING_ERROR = _share(
    "tracking_error",
    "Give a deviation a year, such as 5bp or 0.0005.",
    unit="a year",
    minimum=0,
    maximum=1,
    bare_below=0.05,
)
MAX_WEIGHT_SHIFT = _share(
    "max_weight_shift",
    "Give a share of net assets: 0.02 is 2%.",
    minimum=0,
    maximum=1,
    bare_below=1,
)
ADV_MULTIPLE = Quantity("adv_multiple", "Give a size as a multiple of ADV, such as 2.", above=0)

MARKET_VALUE = _amount("market_value", "Give the position's value in currency.")
FX_RATE = Quantity("fx_rate", "Give the exchange rate to the book's currency.", above=0)
ASSUMED_CORRELATION = _ratio("correlation", "Give a number such as 0.2.", minimum=0, below=1)
WINDOW = _days("window", "Give a number of trading days, such as 22.", minimum=2, below=1e5)
FACTOR_COUNT = Quantity("factor_count", "Give a number of factors, such as 8.", minimum=1)

COUPON = _share("coupon", "Give the rate a year: 0.05 is 5%.", above=-0.1, below=1)
YIELD = _share("yield", "Give the rate a year: 0.05 is 5%.", above=-0.5, below=100, bare_below=0.5)
SPREAD = _share("spread", "Give the rate a year: 0.01 is 100 bp.", above=-1, below=100)
DURATION = Quantity("duration", "Give years, such as 6.5.", unit="years", above=-150, below=150)
TENOR = Quantity("tenor", "Give years, such as 0.25 or 10.", unit="years", above=0, maximum=100)
OUTSTANDING = _amount("outstanding", "Give the face of the whole issue, in currency.", above=0)
SHARE_OF_ISSUE = _share(
    "share_of_issue",
    "Give the share that is held: 0.007 is 0.7%.",
    above=0,
    maximum=1,
    bare_below=0.2,
)
MARK = Quantity("mark", "Give a derivative's value per 100 of its notional, such as -1.5.")
SHIFT = Quantity("shift", "Give basis points: 100 is one point.", "bp", above=-5000, below=10_000)

NAV = _amount("nav", "Give the fund's net assets, in currency.", above=0)
CASH = _amount("cash", "Give the fund's cash in currency, with the proceeds of any shorts.")
UNMODELLED = _amount("unmodelled", "Give the value of what is neither a position nor cash.")
UNCLASSIFIED = _amount(
    "unclassified",
    "Give the value of the unmodelled assets that could be illiquid, before any liabilities.",
    minimum=0,
)
UNMODELLED_GROSS = _amount(
    "unmodelled_gross", "Give the unmodelled longs plus the unmodelled shorts.", minimum=0
)
REDEMPTION = _share("redemption", "Give a share of net assets: 0.2 is 20%.", above=0, maximum=1)
HORIZON = _days("horizon", DAYS.remedy, minimum=1, maximum=2600, is_whole=True)
TOLERANCE = _share(
    "tolerance",
    "Give the price move to accept, over the price: 0.01 is 1%.",
    unit="of price",
    above=0,
    maximum=1,
    bare_below=0.2,
)
CAPACITY_PARTICIPATION = evolve(MAX_PARTICIPATION, name="capacity_participation")
URGENT_PARTICIPATION = evolve(MAX_PARTICIPATION, name="urgent_participation")
TRADE_SIZE = _share("trade_size", "Give a share of each position: 0.1 is 10%.", above=0, maximum=1)
SETTLEMENT_LAG = Quantity(
    "settlement_lag", "Give business days from trade to cash, such as 1.", minimum=0, is_whole=True
)
COST_LIMIT = _amount("cost_limit", "Give the most that the unwind may cost, in currency.", above=0)
COST_BP_LIMIT = Quantity(
    "cost_bp_limit", "Give basis points of gross value, such as 50.", "bp", above=0
)
DAYS_LIMIT = _days("days_limit", "Give a number of trading days, such as 20.", minimum=1)
LOSS_LIMIT = _share("loss_limit", "Give a share of net assets: 0.2 is 20%.", above=0, maximum=1)
HIGHLY_LIQUID_MINIMUM = evolve(LOSS_LIMIT, name="highly_liquid_minimum", bare_below=1)
PLEDGED = _amount("pledged_for_derivatives", "Give their value, in currency.", minimum=0)

_business_days = partial(Quantity, unit="business days", minimum=0, maximum=2600, is_whole=True)
_part = partial(_share, minimum=0, maximum=1, bare_below=1)
_small_part = partial(
    _share, remedy="Give a share, such as 50bp or 0.005.", minimum=0, below=1, bare_below=0.2
)
PAYMENT_LAG = _business_days("payment_lag", "Give business days from dealing to payment, as 2.")
NOTICE_DAYS = _business_days("notice_days", "Give business days from an order to dealing, as 5.")
REDEMPTION_DAYS = _business_days("redemption_days", "Give business days, such as 5.", minimum=1)
DEALING_INTERVAL = _business_days("dealing_interval", "Give 1 for daily, 5 for weekly.", minimum=1)
GATE = _share(
    "gate",
    "Give a share of net assets, such as 10%; for no gate, leave it out.",
    above=0,
    maximum=1,
)
SWING, LEVY, SWING_CAP = _small_part("swing"), _small_part("levy"), _small_part("swing_cap")
EXPLICIT_COST = _small_part("explicit_cost", unit="of the value traded", bare_below=0.05)
SWING_THRESHOLD = _part("swing_threshold", "Give a share of net assets: 0.01 is 1%.")
IN_KIND = _share("in_kind", "Give a share of each order: 0.2 is 20%.", minimum=0, maximum=1)
CREDIT_LINE = _amount("credit_line", "Give its limit in currency, such as 50MM.", minimum=0)
CASH_BUFFER = _amount("cash_buffer", "Give an amount in currency, such as 20MM.", minimum=0)
LARGEST_INVESTORS = Quantity(
    "largest_investors", "Give a number of investors, such as 2.", minimum=1, is_whole=True
)
INVESTOR_SHARE = _share(
    "share", "Give a share of net assets, as 5% or 0.05, or head it value.", minimum=0, maximum=1
)
INVESTOR_VALUE = _amount("value", "Give what the holding is worth, in currency.", minimum=0)
OUTFLOW = evolve(IN_KIND, name="redemption", remedy="Give a share of its holding: 0.2 is 20%.")
WORST_MONTH = _amount("worst_month", "Give a month's redemptions, in currency.", minimum=0)
REPO = _amount("repo", "Give the cash that is borrowed on repo, with no sign.", minimum=0)
REPO_SHARE = evolve(IN_KIND, name="repo_share", remedy="Give a share of the position, as 80%.")
HAIRCUT = _part("haircut", "Give the rise, as a share of value: 2% takes 3% to 5%.", bare_below=0.5)
FIRE_SALE = _share(
    "fire_sale",
    "Give the discount, as a share of price: 10% sells a bond at 90 for 81.",
    minimum=0,
    maximum=0.9,
    bare_below=0.5,
)
FX_MOVE = _share(
    "fx",
    "Give a change, not a multiplier: -10% is a fall of a tenth.",
    above=-1,
    maximum=10,
    bare_below=0.5,
)

_MULTIPLIER = "Give a multiplier, not a change: 2 doubles it, and 0.9 is a fall of 10%."
MULTIPLIERS = {
    "volatility": _ratio("volatility multiplier", _MULTIPLIER, above=0, below=1e6),
    "adv": _ratio("adv multiplier", _MULTIPLIER, above=0, below=1e6),
    "bid_ask": _ratio("bid_ask multiplier", _MULTIPLIER, minimum=0, below=1e6),
    # 90 is a price, by mistake.
    "price": _ratio("price multiplier", _MULTIPLIER, above=0, below=5),
}
WORKERS = Quantity("workers", "Give a number of processes, such as 4.", minimum=1, is_whole=True)
