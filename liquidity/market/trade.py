"""One report of a trade."""

from datetime import date
from typing import Any, Literal, TypeAlias, get_args

from attrs import field, frozen

from liquidity import quantities
from liquidity.errors import InputError
from liquidity.market.history import as_date
from liquidity.quantities import Valid

Status: TypeAlias = Literal["trade", "cancel", "correction"]


def _day(value: date | str, name: str = "day") -> date:
    return value if type(value) is date else date.fromisoformat(str(as_date(value, name)))


def _report_day(value: date | str | None) -> date | None:
    return None if value is None else _day(value, "report_day")


def _known_status(trade: "Trade", _: Any, value: str) -> None:
    if value not in get_args(Status):
        raise InputError(
            f"Trade {trade.id}: status is {value!r}", "Give trade, cancel or correction."
        )


@frozen
class Trade:
    """One report of a trade.

    Attributes:
        id: The bond's.
        day: When it was executed.
        volume: Its face.
        price: Per 100 face, if known.
        seconds: Its time of day, if known.
        status: A cancel voids the trade that it repeats. A correction replaces one.
        side: The reporter's, such as "B" or "S". It only tells one report from another.
        between_dealers: Whether neither party is a customer; None if that is not known.
        is_capped: Whether `volume` is only a lower bound, as TRACE's "5MM+" is.
        number, original_number: Its own message number, and that of the report that it amends.
        report_day: When it was reported, if known. Message numbers start again each day.
        is_reversal: Whether it takes back an earlier day's report, whose time it need not repeat.
        is_counted: False for what is not secondary trading, such as the sale of a new issue.
    """

    id: str
    day: date = field(converter=_day)
    volume: float = field(validator=Valid(quantities.VOLUME))
    price: float | None = field(default=None, validator=Valid(quantities.PRICE, is_optional=True))
    seconds: float | None = field(default=None, kw_only=True)
    status: Status = field(default="trade", validator=_known_status, kw_only=True)
    side: str = field(default="", kw_only=True)
    between_dealers: bool | None = field(default=None, kw_only=True)
    is_capped: bool = field(default=False, kw_only=True)
    number: str = field(default="", kw_only=True)
    original_number: str = field(default="", kw_only=True)
    report_day: date | None = field(default=None, converter=_report_day, kw_only=True)
    is_reversal: bool = field(default=False, kw_only=True)
    is_counted: bool = field(default=True, kw_only=True)
