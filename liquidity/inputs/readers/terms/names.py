"""What a bond's name, code or rating says of it."""

import re
from functools import lru_cache

from liquidity.book import RATINGS
from liquidity.inputs.cells import readings, unaccented
from liquidity.inputs.readers.holdings.classes import words

FLOATING = words("frn|floating|floater|float|flt|flot|variabel verzinslich")
IN_DEFAULT = "D"
_ZERO = words("zcb|zero|strip|zero.coupon|nullkupon")
_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}"
_DATE = re.compile(
    r"(?<![\d./-])(?:\d{1,2}([/.-])\d{1,2}\1(?:\d{4}|\d\d)|\d{4}-\d\d-\d\d"
    rf"|\d\d[ /-]?{_MONTH}[ /-]?(?:\d{{4}}|\d\d)|{_MONTH} \d{{1,2}}, \d{{4}})(?![\d.]?\d)",
    re.IGNORECASE,
)
_YEAR = re.compile(r"(?:%|\d\.\d+|\bdue\b)\D{0,12}?(?<![\d.])(2[01]\d\d)\b(?!-)", re.IGNORECASE)
_PERCENT = re.compile(r"(?<![\d.,])(\d{1,2}(?:[.,]\d+)?)(?: (\d)/(\d{1,2}))? ?%")
_BEFORE_DATE = re.compile(r"(?<![\w.,/])(\d{1,2}(?:[.,]\d+)?)(?: (\d)/(\d{1,2}))? +(?:due )?$")
_NO_ISSUER = re.compile(
    r"\(.*?\)|\S*\d\S*|\b(mtn|regs|reg s|frn|sr|unsec\w*|notes?|bonds?|due|perp|the)\b|[^\w ]"
)
_GRADE = re.compile(
    r"(?<![A-Za-z])(AAA|AA|BBB|BB|CCC|CC|Aaa|Aa|Baa|Ba|Caa|Ca|SD|RD|[ABCD])(?![A-Za-z])"
)
_SAME_GRADE = {"BAA": "BBB", "BA": "BB", "SD": IN_DEFAULT, "RD": IN_DEFAULT}
_SAME_GRADE |= dict.fromkeys(("CAA", "CA", "CC", "C"), "CCC")


def maturity_in(name: str) -> str:
    """The last date in it, or else a year that follows a coupon; blank if it has neither."""
    dates = [found[0] for found in _DATE.finditer(name) if readings(found[0])]
    return dates[-1] if dates else "".join(_YEAR.findall(name)[-1:])


def coupon_in(name: str) -> float | None:
    """As in "5.5% Alder Power" or "ALDER 5 1/2 05/15/31"."""
    found = _PERCENT.search(name)
    if not found and (dated := _DATE.search(name)):
        found = _BEFORE_DATE.search(name[: dated.start()])
    if not found:
        return 0.0 if _ZERO.search(name) else None
    fraction = int(found[2]) / max(int(found[3]), 1) if found[2] else 0
    percent = float(found[1].replace(",", ".")) + fraction
    return percent / 100 if percent < 40 else None


def issuer_in(key: str, name: str) -> str:
    """The issuer's part of a CUSIP or of an Indian ISIN, or else the name without its terms."""
    if re.fullmatch(r"[0-9A-Z]\d\d[0-9A-Z]{5}\d", key):
        return key[:6]
    if re.fullmatch(r"INE\w{9}", key):
        return key[:7]
    return bare_name(name)


def bare_name(name: str) -> str:
    return " ".join(_NO_ISSUER.sub(" ", unaccented(name)).split())


@lru_cache(maxsize=1000)
def grade_of(rating: str) -> str:
    """One of RATINGS, IN_DEFAULT, or blank. Of several, such as "Baa3/BB+", it is the worst."""
    grades = [_SAME_GRADE.get(grade.upper(), grade.upper()) for grade in _GRADE.findall(rating)]
    is_unrated = re.search(r"(?i)\bn[/.]a\b", rating) and grades == ["A"]
    return "" if is_unrated else max(grades, key=(*RATINGS, IN_DEFAULT).index, default="")
