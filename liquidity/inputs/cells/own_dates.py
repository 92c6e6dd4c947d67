"""Dates on our own input sheets. They must read the same as text, as dates and as serials."""

import re
from datetime import date

from liquidity.inputs.cells.dates import has_serial, possible_dates
from liquidity.inputs.cells.headings import describe
from liquidity.inputs.cells.vocabulary import CLUES, TERMS_HEADINGS

_MEANINGS = ("maturity", "issue_date", "reset_date")
_NAMES_A_TIME_UNIT = re.compile(
    "days|months|years|yrs|tenor", re.IGNORECASE
)  # headings of lengths of time
_ISO = re.compile(r"\d{4}-\d\d-\d\d( 00:00:00)?")  # A date cell comes with a time of midnight.
_SERIAL = re.compile(r"\d{5}")


def holds_dates(heading: str) -> bool:
    """Whether a column of positions with this heading holds dates."""
    is_a_term = describe(0, heading, TERMS_HEADINGS).meaning in _MEANINGS
    is_the_books = describe(0, heading, CLUES).meaning == "as_of"
    return (is_a_term or is_the_books) and not _NAMES_A_TIME_UNIT.search(heading)


def stored_date(text: str) -> date | str:
    """An ISO date as a real date for a cell; as text if its serial would not read back."""
    day = _day(text) if _ISO.fullmatch(text) else None
    return day if day and has_serial(day) else text


def date_tag(text: str) -> str:
    """A stored date as ISO text, whether its cell came as a date or as a serial number."""
    return str(_day(text) or text) if _ISO.fullmatch(text) or _SERIAL.fullmatch(text) else text


def _day(text: str) -> date | None:
    return possible_dates(text).get("day-first")
