"""Identify a file's fund, its date and its currency."""

import re
from datetime import date
from pathlib import Path

from attrs import frozen

from liquidity.inputs.cells import ReadOptions, possible_dates, sole_date
from liquidity.inputs.readers.fund_titles import name_in_title, without_dates
from liquidity.inputs.readers.holdings.lines import Ledger
from liquidity.inputs.readers.holdings.read import Holdings
from liquidity.inputs.readers.terms.dates import dates_in_any_language
from liquidity.inputs.readers.terms.facts import stated_date
from liquidity.inputs.readers.terms.market import FromTerms
from liquidity.inputs.settings import LONGEST_FUND_NAME


@frozen(kw_only=True)
class Identity:
    """A fund's name, date and currency. What is not known is None.

    Attributes:
        name: As the user or the file's contents give it; or else the file's name, without dates.
        is_named: False if the name is only the file's.
        as_of: As the user or the file gives it. A date that was only assumed is None.
    """

    name: str | None = None
    is_named: bool = False
    as_of: date | None = None
    currency: str | None = None

    @property
    def fields(self) -> dict[str, str | None]:
        """The fields for a result. They omit a file's name, so renaming it changes no result."""
        day = str(self.as_of) if self.as_of else None
        return {
            "fund_name": self.name if self.is_named else None,
            "as_of": day,
            "currency": self.currency,
        }

    @property
    def heading(self) -> str:
        """A title such as "Alder Income Fund, as of 2025-06-30, in USD"."""
        day = f"as of {self.as_of}" if self.as_of else None
        unit = f"in {self.currency}" if self.currency else None
        return ", ".join(filter(None, [self.name, day, unit]))


def fund_key(name: str) -> str:
    """Normalise a fund's name, so that case, spaces and punctuation do not matter."""
    return "".join(re.findall(r"[^\W_]+|[+&]", name.casefold())) or name


def identity_of(
    holdings: Holdings,
    modelled: FromTerms | None,
    reading: ReadOptions,
    given_name: str | None,
    file: Path | None,
    part: str,
) -> Identity:
    """Identify the fund. `part` names any sheet or rows that were chosen from the file."""
    ledger = holdings.ledger
    if modelled:
        as_of = modelled.read.as_of if modelled.read.is_dated else None
        currency: str | None = modelled.read.currency
    else:
        as_of = reading.as_of or _stated_day(ledger, reading)
        currency = reading.base_currency or holdings.currencies.base or None
    stated = given_name or _name_in_a_column(ledger) or name_in_title(ledger.table.above, as_of)
    of_file = [without_dates(file.stem, as_of) or file.stem] if file else []
    of_part = without_dates(part, as_of) if not possible_dates(part) else ""
    name = stated or " ".join(filter(None, [*of_file, of_part]))
    return Identity(
        name=name[:LONGEST_FUND_NAME] or None, is_named=bool(stated), as_of=as_of, currency=currency
    )


def _stated_day(ledger: Ledger, reading: ReadOptions) -> date | None:
    """The date that the file states; None if there is none, or if it is ambiguous."""
    by_order = dates_in_any_language(stated_date(ledger))
    order = reading.date_order or ledger.layout.date_order
    return by_order[order] if order in by_order else sole_date(by_order)


def _name_in_a_column(ledger: Ledger) -> str:
    """The fund's name from a column with one value throughout. The longest beats a code."""
    found = []
    for column in ledger.layout.columns_of("fund"):
        values = {" ".join(line.row.text(column.place).split()) for line in ledger.positions} - {""}
        found += list(values) if len(values) == 1 else []
    return max(found, key=len, default="")
