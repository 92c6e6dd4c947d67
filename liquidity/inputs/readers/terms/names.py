"""What a bond's name, code or rating says of it."""

import re
from functools import lru_cache

from liquidity.book import RATINGS
from liquidity.inputs.cells import CODES, readings, unaccented
from liquidity.inputs.readers.holdings.classes import words
from liquidity.inputs.readers.holdings.lines import Line
from liquidity.inputs.readers.holdings.scale import LINKED

CUSIP = re.compile(r"[0-9A-Z]\d\d[0-9A-Z]{5}\d")
IN_DEFAULT = "D"
_NAMES_CACHED = 50_000
_NO_DIGITS = str.maketrans("123456789", "0" * 9)
_FLOATING = words("frn|floating|floater|float|flt|flot|variabel verzinslich")
_FIXED_AT_FIRST = re.compile(r"\b(fixed|fix|fxd|fx)\W*(rate\W*)?(to\W*)?(float|flt|frn)")
_SURELY_LINKED = words(r"infl\w*|index.?linked|linker|cpi.?linked")
_OF_SWAPS = words(
    "cds|credit default|swap|protection|buy|sell|bought|sold|long|short|on|usd|eur|snr|senior"
)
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
    r"(?<![A-Za-z])(AAA|AA|BBB|BB|CCC|CC|Aaa|Aa|Baa|Ba|Caa|Ca|BAA|BA(?=\d)|CAA|SD|RD|[ABCD])"
    r"(?:u|sf)?(?![A-Za-z])"
)
_ONE_GRADE = re.compile(r"[a-d]{1,3}[-+123]?")
_SAME_GRADE = {"BAA": "BBB", "BA": "BB", "SD": IN_DEFAULT, "RD": IN_DEFAULT}
_SAME_GRADE |= dict.fromkeys(("CAA", "CA", "CC", "C"), "CCC")


def name_of(line: Line) -> str:
    return line.label.name or line.label.id


def shape_of(name: str) -> str:
    """In lower case, with 0 for each digit, so that one issuer's bonds are looked at once."""
    return unaccented(name).translate(_NO_DIGITS)


def maturity_in(name: str) -> str:
    """The latest date in it, or else a year that follows a coupon; blank if it has neither."""
    dates = [found[0] for found in _DATE.finditer(name) if readings(found[0])]
    if not dates:
        return "".join(_YEAR.findall(name)[-1:])
    return max(dates, key=lambda text: max(readings(text).values()))


@lru_cache(maxsize=_NAMES_CACHED)
def floats(style: str) -> bool:
    """A bond that floats only after its call has a fixed bond's duration."""
    return bool(_FLOATING.search(style)) and not _FIXED_AT_FIRST.search(style)


@lru_cache(maxsize=_NAMES_CACHED)
def is_linked(style: str, is_government: bool) -> bool:
    """Elsewhere IL can be Illinois, and CPI a company."""
    return bool((LINKED if is_government else _SURELY_LINKED).search(style))


def currency_in(name: str) -> str:
    """As in "IRS EUR 10Y". Blank unless there is just one."""
    codes = {word for word in re.findall(r"\b[A-Z]{3}\b", name) if word in CODES}
    return codes.pop() if len(codes) == 1 else ""


def without_swap_words(name: str) -> str:
    return _OF_SWAPS.sub(" ", name)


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
    if CUSIP.fullmatch(key):
        return key[:6]
    if len(key) == 12 and key.startswith("INE"):
        return key[:7]
    return _bare_name(shape_of(name))


@lru_cache(maxsize=_NAMES_CACHED)
def _bare_name(shape: str) -> str:
    return " ".join(_NO_ISSUER.sub(" ", shape).split())


@lru_cache(maxsize=1000)
def grade_of(rating: str) -> str:
    """One of RATINGS, IN_DEFAULT, or blank. Of several, such as "Baa3/BB+", it is the worst."""
    rating = rating.upper() if _ONE_GRADE.fullmatch(rating) else rating
    grades = [_SAME_GRADE.get(grade.upper(), grade.upper()) for grade in _GRADE.findall(rating)]
    is_unrated = re.search(r"(?i)\bn[/.]a\b", rating) and grades == ["A"]
    return "" if is_unrated else max(grades, key=(*RATINGS, IN_DEFAULT).index, default="")
