"""Every number that a user gives, with its unit and valid range; and checks of other arguments."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from numbers import Real
from typing import Any, TypeVar

import numpy as np
from attrs import frozen

from liquidity.arrays import Floats, read_only
from liquidity.errors import InputError, Where

_T = TypeVar("_T")


@frozen
class Quantity:
    """A named number, its valid range, and what to tell a user who misses it."""

    name: str
    remedy: str
    minimum: float = -math.inf
    above: float = -math.inf
    below: float = math.inf
    maximum: float = math.inf
    is_whole: bool = False

    def check(self, value: object, where: Where = "") -> float:
        """The value as a float, or an InputError."""
        if not isinstance(value, float):
            value = self._to_float(value, where)
        in_range = self.minimum <= value <= self.maximum and self.above < value < self.below
        if not in_range or (self.is_whole and value % 1):
            raise self.error(where, f"is {value:.12g}, but must be {self._requirement(value)}")
        return float(value)

    def check_array(self, values: Any, labels: Sequence[Where] = ()) -> Floats:
        """A read-only copy of an array of any shape. `labels` name the places on its first axis."""
        is_numeric = isinstance(values, np.ndarray) and values.dtype.kind in "fiu"
        if np.ma.is_masked(values):
            raise self.error("", "has masked values")
        cells = np.asarray(values) if is_numeric else np.array(values, dtype=object)
        if is_numeric or set(map(type, cells.flat)) <= {float, np.float64}:
            cells = cells.astype(np.float64)
            suspect = ~((cells >= self.minimum) & (cells > self.above) & (cells < self.below))
            suspect |= (cells > self.maximum) | (self.is_whole and cells != np.floor(cells))
        else:
            suspect = np.ones(cells.shape, dtype=bool)
        for place in np.argwhere(suspect):
            self.check(cells[tuple(place)], _describe_place(place, labels))
        return read_only(cells.astype(np.float64, copy=False))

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


def valid(quantity: Quantity, *, optional: bool = False) -> Callable[[Any, Any, Any], None]:
    """An attrs validator that also stores the value as a float. Errors name an owner with an id."""

    def validate(owner: Any, attribute: Any, value: Any) -> None:
        if value is not None or not optional:
            where = f"{type(owner).__name__} {owner.id}" if hasattr(owner, "id") else ""
            object.__setattr__(owner, attribute.name, quantity.check(value, where))

    return validate


def true_or_false(_: Any, attribute: Any, value: Any) -> None:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{attribute.name} is {value!r}", "Give True or False.")


def one_of(choices: Sequence[str]) -> Callable[[Any, Any, Any], None]:
    """An attrs validator."""
    return lambda _, attribute, value: check_choice(attribute.name, value, choices)


def check_choice(name: str, value: object, choices: Sequence[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} is {value!r:.60}", f"Choose from {', '.join(choices)}.")


def check_type(name: str, value: object, kind: type[_T], example: str) -> _T:
    if not isinstance(value, kind):
        raise InputError(
            f"{name} is {value!r:.60}, which is no {kind.__name__}", f"Give {example}."
        )
    return value


def listed_or(name: str, values: Iterable[_T] | None, default: Sequence[_T]) -> list[_T]:
    if values is None:
        return list(default)
    listed = list(values) if np.iterable(values) and not isinstance(values, str) else []
    if not listed:
        raise InputError(f"{name} is {values!r:.60}", "Give a list of one number or more.")
    return listed


def plain(name: str) -> str:
    """A name without its case and spacing."""
    return re.sub(r"[\s_-]", "", name).casefold()


FACE = Quantity("face", "Give the face amount in currency, negative for a short.")
ADV = Quantity("adv", "Give the average face traded per day, such as 3000000.", above=0)
VOLATILITY = Quantity("volatility", "Give the annual volatility: 0.07 is 7%.", above=0)
PRICE = Quantity("price", "Give the price per 100 face, such as 98.5.", above=0)
# At 2, the bid would be 0.
BID_ASK = Quantity(
    "bid_ask", "Give the full spread as a fraction of price: 0.002 is 20 bp.", minimum=0, below=2
)
DAYS_PER_YEAR = Quantity(
    "days_per_year", "Give the trading days in a year, such as 252.", minimum=1, below=367
)

CORRELATION = Quantity("correlation", "Give a number from -1 to 1: 0.2 is 20%.")
LOADING = Quantity("loading", "Give the bond's correlation with the factor, from -1 to 1.")

ALPHA = Quantity("alpha", "Give the depth of the latent book, such as 24.", above=0)
GAMMA = Quantity("gamma", "Give the standard deviations of PnL to charge, such as 0.5.", minimum=0)
DEADLINE = Quantity("deadline", "Give a number of trading days, such as 10.", above=0)
MIN_DAYS = Quantity("min_days", "Give a number of trading days, such as 1.", minimum=0)
MAX_PARTICIPATION = Quantity(
    "max_participation", "Give the share of ADV that may be traded a day: 0.25 is 25%.", above=0
)

DAYS = Quantity("days", "Give a number of trading days, such as 5.", above=0)
DAYS_OR_ZERO = Quantity("days", DAYS.remedy, minimum=0)  # for a zero position
VOLUME = Quantity("volume", "Give the face traded in a day, without a sign.", minimum=0)
MOVE = Quantity("move", "Give a price move per unit of face: 0.01 is one point.", minimum=0)
VARIANCE = Quantity("variance", "Give the variance of PnL, in currency squared.", minimum=0)
LOT = Quantity("lot", "Give the face that trades are multiples of, such as 1000.", above=0)
ADV_MULTIPLE = Quantity("adv_multiple", "Give a size as a multiple of ADV, such as 2.", above=0)

BID = Quantity("bid", PRICE.remedy, above=0)
ASK = Quantity("ask", PRICE.remedy, above=0)
MARKET_VALUE = Quantity("market_value", "Give the position's value in currency.")
FX_RATE = Quantity("fx_rate", "Give the exchange rate to the book's currency.", above=0)
ASSUMED_CORRELATION = Quantity("correlation", "Give a number such as 0.2.", minimum=0, below=1)
WINDOW = Quantity("window", "Give a number of trading days, such as 22.", minimum=2, below=1e5)
FACTOR_COUNT = Quantity("factor_count", "Give a number of factors, such as 8.", minimum=1)

NAV = Quantity("nav", "Give the fund's net assets, in currency.", above=0)
CASH = Quantity("cash", "Give the fund's cash in currency, with the proceeds of any shorts.")
UNMODELLED = Quantity("unmodelled", "Give the value of what is neither a position nor cash.")
REDEMPTION = Quantity("redemption", "Give a share of net assets: 0.2 is 20%.", above=0, maximum=1)
HORIZON = Quantity(
    "horizon", "Give a number of trading days, such as 5.", minimum=1, maximum=2600, is_whole=True
)
TOLERANCE = Quantity(
    "tolerance", "Give the price move to accept, over the price: 0.01 is 1%.", above=0, maximum=1
)
CAPACITY_PARTICIPATION = Quantity("capacity_participation", MAX_PARTICIPATION.remedy, above=0)
TRADE_SIZE = Quantity(
    "trade_size", "Give a share of each position: 0.1 is 10%.", above=0, maximum=1
)
SETTLEMENT_LAG = Quantity(
    "settlement_lag", "Give business days from trade to cash, such as 1.", minimum=0, is_whole=True
)
COST_LIMIT = Quantity("cost_limit", "Give the most that the unwind may cost, in currency.", above=0)
COST_BP_LIMIT = Quantity("cost_bp_limit", "Give basis points of gross value, such as 50.", above=0)
DAYS_LIMIT = Quantity("days_limit", "Give a number of trading days, such as 20.", minimum=1)

_MULTIPLIER = "Give a multiplier, not a change: 2 doubles it, and 0.9 is a fall of 10%."
MULTIPLIERS = {
    "volatility": Quantity("volatility multiplier", _MULTIPLIER, above=0, below=1e6),
    "adv": Quantity("adv multiplier", _MULTIPLIER, above=0, below=1e6),
    "bid_ask": Quantity("bid_ask multiplier", _MULTIPLIER, minimum=0, below=1e6),
    "price": Quantity("price multiplier", _MULTIPLIER, above=0, below=5),  # 90 is no multiplier.
}
WORKERS = Quantity("workers", "Give a number of processes, such as 4.", minimum=1, is_whole=True)
