"""Which fund a file is of, on which date, and in which currency."""

import re
from datetime import date
from pathlib import Path

from attrs import frozen

from liquidity.inputs.cells import (
    MONTH_NAMES,
    ReadOptions,
    is_number,
    readings,
    unaccented,
    word_file,
)
from liquidity.inputs.readers.holdings.lines import Ledger
from liquidity.inputs.readers.holdings.read import Holdings
from liquidity.inputs.readers.holdings.reconcile.stated import labelled
from liquidity.inputs.readers.terms.dates import ways_of
from liquidity.inputs.readers.terms.facts import stated_date
from liquidity.inputs.readers.terms.market import FromTerms
from liquidity.inputs.readers.terms.market_kinds import NAMES_THE_FUND
from liquidity.inputs.settings import LONGEST_FUND_NAME

_FILE = word_file("funds")
_OF_A_FUND, _TOO_GENERAL, _AFTER_A_NAME = map(
    _FILE.words, ("of_a_fund", "too_general", "after_a_name")
)
_OF_A_MANAGER = re.compile(rf"\b{_FILE.regex('of_a_manager')}\W*$", re.IGNORECASE)
_REPORT_WORDS = rf"(?:[\s,:|\u2013\u2014-]*\b{_FILE.regex('of_a_report')}s?\b)+"
_AT_EITHER_END = re.compile(rf"^{_REPORT_WORDS}|{_REPORT_WORDS}$", re.IGNORECASE)
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_WHOLE_DATE = re.compile(
    r"(?<![^\W_])(?:\d{4}[-_./]\d\d?[-_./]\d\d?|\d\d?[-_./]\d\d?[-_./](?:\d{4}|\d\d)|20\d{6}"
    rf"|\d\d?(?:st|nd|rd|th|\.)?[-_ ]?{_MONTH}[-_ ]?\d{{2,4}}|{_MONTH} \d\d?, ?\d{{4}})(?!\d)",
    re.IGNORECASE,
)
_SEPARATORS = " \t,:;|-_.([\u2013\u2014"
_LINES_OF_A_TITLE = 8


@frozen(kw_only=True)
class Identity:
    """What is not known is None.

    Attributes:
        name: As the user or the file gives it; or else the file's own name, without any date.
        is_named: Whether it is the first of those.
        as_of: As the user or the file gives it. A date that is only assumed is none.
    """

    name: str | None = None
    is_named: bool = False
    as_of: date | None = None
    currency: str | None = None

    @property
    def fields(self) -> dict[str, str | None]:
        """As results give them, which a file's own name does not change."""
        day = str(self.as_of) if self.as_of else None
        return {
            "fund_name": self.name if self.is_named else None,
            "as_of": day,
            "currency": self.currency,
        }

    @property
    def heading(self) -> str:
        """As in "Alder Income Fund, as of 2025-06-30, in USD"."""
        day = f"as of {self.as_of}" if self.as_of else None
        unit = f"in {self.currency}" if self.currency else None
        return ", ".join(filter(None, [self.name, day, unit]))


def fund_key(name: str) -> str:
    """Names that differ only in case, spaces or punctuation are one fund's."""
    return "".join(re.findall(r"[^\W_]+|[+&]", name.casefold())) or name


def identity_of(
    holdings: Holdings,
    modelled: FromTerms | None,
    reading: ReadOptions,
    given_name: str | None,
    file: Path | None,
    part: str,
) -> Identity:
    """`part` is the sheet or the rows that were chosen from the file, if any."""
    ledger = holdings.ledger
    if modelled:
        as_of = modelled.read.as_of if modelled.read.is_dated else None
        currency: str | None = modelled.read.currency
    else:
        as_of = reading.as_of or _stated_day(ledger, reading)
        currency = reading.base_currency or holdings.currencies.base or None
    stated = given_name or _in_a_column(ledger) or _above_the_table(ledger, as_of)
    of_file = [_without_dates(file.stem, as_of) or file.stem] if file else []
    of_part = _without_dates(part, as_of) if not readings(part) else ""
    name = stated or " ".join(filter(None, [*of_file, of_part]))
    return Identity(
        name=name[:LONGEST_FUND_NAME] or None, is_named=bool(stated), as_of=as_of, currency=currency
    )


def _stated_day(ledger: Ledger, reading: ReadOptions) -> date | None:
    """None too where it could be either of two."""
    ways = ways_of(stated_date(ledger))
    if (order := reading.date_order or ledger.layout.date_order) in ways:
        return ways[order]
    days = set(ways.values())
    return days.pop() if len(days) == 1 else None


def _in_a_column(ledger: Ledger) -> str:
    """Of columns that each have one value, a name's is longer than a code's."""
    found = []
    for column in ledger.layout.columns_of("fund"):
        values = {" ".join(line.row.text(column.place).split()) for line in ledger.positions} - {""}
        found += list(values) if len(values) == 1 else []
    return max(found, key=len, default="")


def _above_the_table(ledger: Ledger, as_of: date | None) -> str:
    above = ledger.table.above
    for label, beside in labelled(above):
        text = " ".join(beside.split()) if isinstance(beside, str) else ""
        if text and NAMES_THE_FUND.fullmatch(label.rstrip(": ")):
            return _without_dates(text, as_of) or text
    # A row with a figure or a date beside its text states a fact.
    cells = [
        (_as_name(row.text(place), as_of), row.has_several)
        for row in above[:_LINES_OF_A_TITLE]
        if not any(is_number(cell) for cell in row.cells)
        for place in row.filled()
    ]
    names = [(name, has_neighbours) for name, has_neighbours in cells if _could_name_a_fund(name)]
    of_funds = (name for name, _ in names if _OF_A_FUND.search(unaccented(name)))
    alone = (name for name, has_neighbours in names if " " in name and not has_neighbours)
    return next(of_funds, "") or next(alone, "")


def _as_name(line: str, as_of: date | None) -> str:
    """Without what changes from month to month, or only describes the report."""
    if len(line) > 2 * LONGEST_FUND_NAME:
        return ""
    for part in re.split(r": |\n| \| ", line):
        before = _AFTER_A_NAME.split(" ".join(part.split()))[0]
        name = _AT_EITHER_END.sub("", _without_dates(before, as_of)).strip(_SEPARATORS)
        if _could_name_a_fund(name):
            return name
    return ""


def _could_name_a_fund(text: str) -> bool:
    own_words = re.findall(r"[^\W\d_]{2,}", _TOO_GENERAL.sub("", unaccented(text)))
    is_particular = bool(own_words) or bool(re.search(r"(?i)\w fund\b|\bfund \w", text))
    return is_particular and not (_OF_A_MANAGER.search(text) or ways_of(text))


def _without_dates(text: str, as_of: date | None) -> str:
    """A month alone goes only if it is the book's, since a fund can be named for its maturity."""
    bare = _WHOLE_DATE.sub(" ", text)
    if as_of:
        year, number, name = as_of.year, f"{as_of.month:02}", MONTH_NAMES[as_of.month - 1]
        in_words = rf"(?:{name}|{name[:3]})(?:[-_. ]?(?:20)?{year % 100})?(?![-_. ]?\d)"
        spellings = rf"{year}[-_. ]?{number}|{number}[-_./ ]{year}|{in_words}"
        bare = re.sub(rf"(?i)(?<![^\W_])(?:{spellings})(?![^\W_])", " ", bare)
    return " ".join(re.sub(r"\(\s*\)", "", bare).split()).strip(_SEPARATORS)
