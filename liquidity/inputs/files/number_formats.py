"""What Excel's number formats make of a number: a date, a percentage, an amount of a currency."""

import math
import re
from collections.abc import Callable
from datetime import datetime, timedelta
from functools import lru_cache

from liquidity.inputs.cells import CURRENCY, CellFormat, Formatted, currency_code

# Excel's errors, by the code that .xls and .xlsb files save.
ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
ERRORS |= {42: "#N/A", 43: "#GETTING_DATA"}


@lru_cache(maxsize=1000)
def cell_format_of(number_format: str) -> CellFormat | None:
    """What a number format says about a number; None if it says nothing that matters here."""
    positive = number_format[:255].partition(";")[0]  # Excel allows none longer.
    marks = re.sub(r'"[^"]*"|\\.|\[[^]]*]', "", positive)  # A quoted % is only a label.
    currency = CURRENCY.search(re.sub(r"\[\$([^]-]*)[^]]*]", r"\1", positive))
    cell_format = CellFormat(
        is_percent="%" in marks,
        is_scaled=re.search(r"[0#],+(?![,0#?])", marks) is not None,
        currency=currency_code(currency[0]) if currency else "",
    )
    return None if cell_format == CellFormat() else cell_format


@lru_cache(maxsize=1000)
def shown_as(number_format: str, days_from_1900: int = 0) -> Callable[[float], object]:
    """A function that converts a saved number with this format to a date or a `Formatted`."""
    from openpyxl.styles.numbers import is_date_format, is_timedelta_format  # slow to import
    from openpyxl.utils.datetime import WINDOWS_EPOCH, from_excel

    is_span, cell_format = is_timedelta_format(number_format[:255]), cell_format_of(number_format)

    def date(serial: float) -> object:
        try:
            return from_excel(serial, WINDOWS_EPOCH + timedelta(days_from_1900), is_span)
        except (OverflowError, ValueError):
            return "#VALUE!"

    if is_date_format(number_format[:255]):
        return date
    return (lambda number: Formatted.of(number, cell_format)) if cell_format else float


def built_in(code: int) -> str:
    from openpyxl.styles.numbers import BUILTIN_FORMATS

    return BUILTIN_FORMATS.get(code, "")


def number_in(text: str, number_format: str, days_from_1900: int = 0) -> object:
    """Parse a cell that is typed as a number. Other text, such as "--", is returned as it is."""
    try:
        number = float(text)
    except ValueError:
        return text
    return shown_as(number_format, days_from_1900)(number) if math.isfinite(number) else text


def date_in(text: str) -> object:
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        return text
    # A bare time is saved with a date in 1899.
    return moment.time() if moment.year < 1900 else moment
