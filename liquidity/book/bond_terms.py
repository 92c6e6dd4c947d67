"""A position's contract (`BondTerms`) and its market data (`Quote`)."""

from datetime import date, datetime
from typing import Any

from attrs import field, frozen

from liquidity import quantities
from liquidity.book.bond import check_id
from liquidity.book.kinds import MARKET_CLASSES, MARKET_KINDS, MarketClass, kinds_within
from liquidity.errors import InputError, located
from liquidity.quantities import check_choice, check_type, optional, true_or_false

RATINGS = ("AAA", "AA", "A", "BBB", "BB", "B", "CCC")
_FREQUENCIES = (None, 1, 2, 4, 12)


def check_date(value: Any, name: str = "A date") -> date:
    day = check_type(name, value, date, "date(2031, 5, 15)")
    return day.date() if isinstance(day, datetime) else day


def _date_or_none(value: date | None) -> date | None:
    return value if value is None or type(value) is date else check_date(value)


def _text(value: str | None) -> str:
    if value is None or value != value:  # NaN is how pandas holds a blank.
        return ""
    return str(value).strip()


def _code(value: str | None) -> str:
    return _text(value).upper()


@frozen
class BondTerms:
    """The contract of a bond, a pool, a loan or a derivative. What is not known is None or blank.

    Attributes:
        id: Text that names it, such as an ISIN.
        market_class: Such as "corporate", "treasury" or "rate_swap".
        maturity: For a bond future, that of the shortest bond that can be delivered.
        coupon: A year, as a share of face: 0.05 is 5%. For a swap, its fixed rate.
        currency: Of its interest rate. Blank is the book's.
        frequency: Coupons a year. None is the currency's custom.
        is_floating: Whether its coupon is reset, next on `reset_date`.
        is_linked: Whether it is linked to inflation, so that its yield is a real one.
        rating: One of AAA, AA, A, BBB, BB, B and CCC.
        issuer, sector: Any text. Bonds with the same share a risk.
        country: Of its issuer, as in an ISIN.
        outstanding: The face of the whole issue, in the book's currency.
        is_tba: Whether it is a pool that is bought or sold forward, and so is margined.
        currency_bought, currency_sold: A forward's legs. With neither, a positive face buys its
            `currency` with the book's.
        market_kind: One within its class, such as "senior_clo". Blank leaves it to the other terms.
        kind_evidence: What tells its class and kind, such as "its name". Blank is "as stated".
        is_perpetual: Whether it has no maturity.
        call_date, call_price: Of its next call. With no price, that is at 100.
    """

    id: str = field(converter=check_id)
    market_class: MarketClass = "corporate"
    maturity: date | None = field(default=None, converter=_date_or_none)
    coupon: float | None = optional(quantities.COUPON)
    currency: str = field(default="", converter=_code, kw_only=True)
    frequency: int | None = field(default=None, kw_only=True)
    is_floating: bool = field(default=False, validator=true_or_false, kw_only=True)
    is_linked: bool = field(default=False, validator=true_or_false, kw_only=True)
    reset_date: date | None = field(default=None, converter=_date_or_none, kw_only=True)
    issue_date: date | None = field(default=None, converter=_date_or_none, kw_only=True)
    rating: str = field(default="", converter=_code, kw_only=True)
    issuer: str = field(default="", converter=_text, kw_only=True)
    sector: str = field(default="", converter=_text, kw_only=True)
    country: str = field(default="", converter=_code, kw_only=True)
    outstanding: float | None = optional(quantities.OUTSTANDING)
    is_tba: bool = field(default=False, validator=true_or_false, kw_only=True)
    currency_bought: str = field(default="", converter=_code, kw_only=True)
    currency_sold: str = field(default="", converter=_code, kw_only=True)
    market_kind: str = field(default="", converter=_text, kw_only=True)
    kind_evidence: str = field(default="", converter=_text, eq=False, kw_only=True)
    is_perpetual: bool = field(default=False, validator=true_or_false, kw_only=True)
    call_date: date | None = field(default=None, converter=_date_or_none, kw_only=True)
    call_price: float | None = optional(quantities.CALL_PRICE)

    def __attrs_post_init__(self) -> None:
        if self.market_class not in MARKET_CLASSES or self.rating not in ("", *RATINGS):
            with located(f"BondTerms {self.id}"):
                check_choice("market_class", self.market_class, MARKET_CLASSES)
                check_choice("rating", self.rating, RATINGS)
        if self.market_kind and self.market_class not in MARKET_KINDS.get(self.market_kind, ()):
            known = ", ".join(kinds_within(self.market_class))
            raise InputError(
                f"market_kind is {self.market_kind!r:.40}, which is no kind of {self.market_class}",
                f"Leave it blank, or choose from {known}." if known else "Leave it blank.",
                f"BondTerms {self.id}",
            )
        if self.frequency not in _FREQUENCIES:
            fault = f"frequency is {self.frequency!r}"
            raise InputError(fault, "Give 1, 2, 4 or 12.", f"BondTerms {self.id}")


@frozen(kw_only=True)
class Quote:
    """One position's market data on a day. Whatever is None is derived.

    Attributes:
        price: Clean, per 100 face.
        annual_yield: To worst, or else to maturity: 0.05 is 5%.
        duration, spread_duration: Effective, or else modified, in years.
        spread: Over the government's curve: 0.01 is 100 bp.
        mark: A derivative's value per 100 of its signed notional, as in `Bond`.
    """

    price: float | None = optional(quantities.PRICE)
    annual_yield: float | None = optional(quantities.YIELD)
    duration: float | None = optional(quantities.DURATION)
    spread_duration: float | None = optional(quantities.DURATION)
    spread: float | None = optional(quantities.SPREAD)
    mark: float | None = optional(quantities.MARK)
