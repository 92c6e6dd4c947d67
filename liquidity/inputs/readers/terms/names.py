"""Parse a bond's name, code or rating for its maturity, coupon, issuer and the like."""

import re
import unicodedata
from functools import lru_cache

from liquidity.book import RATINGS
from liquidity.inputs.cells import (
    CODES,
    COMMON_CODES,
    ISO_CODES,
    marked_code,
    possible_dates,
    word_file,
)
from liquidity.inputs.cells import shape_of as shape_of
from liquidity.inputs.readers.holdings.lines import Line

CUSIP = re.compile(r"[0-9A-Z]\d\d[0-9A-Z]{5}\d")
IN_DEFAULT = "D"
_LINKED = word_file("rows").words("linked")
_NAMES_CACHED = 50_000
_FILE, _RATINGS = word_file("names"), word_file("ratings")
_FLOATING, _ZERO = _FILE.words("floating"), _FILE.words("zero_coupon")
_SURELY_LINKED, _SWAP_WORDS = _FILE.words("surely_linked"), _FILE.words("swap_words")
_NAMES_A_TBA = _FILE.words("to_be_announced")
_OVER_AN_INDEX, _PERPETUAL = _FILE.pattern("over_an_index"), _FILE.words("perpetual")
_A_TBA = re.compile(r"(01[FN]|02R|21H)[0-9A-Z]{6}")  # SIFMA's CUSIPs for TBAs
# Matches "5.35% (SOFR + 1.8%)", where the index applies only after a reset, perhaps years away.
_HAS_A_FIXED_RATE = re.compile(r"^fix|0 ?%.*\+")
_FIXED_AT_FIRST = re.compile(r"\b(fixed|fix|fxd|fx)\W*(rate\W*)?(to\W*)?(float|flt|frn)")
_RATE_SWAP_CURRENCY = re.compile(rf"(?:IRS|OIS) ({word_file('currencies').regex('rare')})\b")
_BOUGHT, _SOLD = (
    re.compile(rf"(?i:\b{_FILE.regex(verbs)})\b[\W\d]*([A-Z]{{3}})\b")
    for verbs in ("buys", "sells")
)
_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}"
_DATE = re.compile(
    r"(?<![\d./-])(?:\d{1,2}([/.-])\d{1,2}\1(?:\d{4}|\d\d)|\d{4}-\d\d-\d\d"
    rf"|\d\d[ /-]?{_MONTH}[ /-]?(?:\d{{4}}|\d\d)|{_MONTH} \d{{1,2}}, \d{{4}})(?![\d.]?\d)",
    re.IGNORECASE,
)
# A year of maturity. It can end a range of years: 2026/2031, 2021(2031) or 2026/31.
_YEAR = re.compile(
    r"(?:%|\d\.\d+|\bdue\b)\D{0,30}?(?<![\d.])(?<!series )(2[01]\d\d)\b"
    r"(?:(?:-| ?[/(])(2[01]\d\d)\b|/(\d\d)\b|(?!-))",
    re.IGNORECASE,
)
# A pool's maturity, as in "3% 04/52". It must follow a % or decimals: "3 1/16" is a fraction.
_MONTH_AND_YEAR = re.compile(r"(?:% *|\d\.\d+ +)(0?[1-9]|1[0-2])/(\d\d)(?![\d/-]|\.\d| ?%)")
_RATE = r"(?:(\d{1,2}(?:[.,]\d+)?)|(?:(\d{1,2})[ -]+)?(\d{1,2})/(2|4|8|16|32))"
_PERCENT = re.compile(rf"(?<![\d.,/]){_RATE} ?%")
_BEFORE_DATE = re.compile(rf"(?<![\w.,/]){_RATE} +(?:due )?$")
_FRACTION = re.compile("[¼-¾⅛-⅞]")
_NO_ISSUER = re.compile(
    r"\(.*?\)|(?<!\S)(?!^\d-?[a-z]+ )\S*\d\S*|[^\w ]"  # A name can start as "4Q Corp" does.
    rf"|\b{_FILE.regex('not_of_issuer')}\b"
)
_GRADES = {
    grade: re.compile(
        rf"(?<![A-Za-z]){_RATINGS.regex(spelt)}{_RATINGS.regex('suffixes')}?(?![A-Za-z])"
    )
    for grade, spelt in _RATINGS["grades"].items()
}
_NO_GRADE = re.compile(r"\bn[/.] ?[a-z]\b", re.IGNORECASE)  # as N/A and N.D. are
_UNGRADED, _LONGEST_RATING = _RATINGS.pattern("no_grade"), 8
_ONE_GRADE = re.compile(r"[a-d]{1,3}[-+123]?")


def name_of(line: Line) -> str:
    return line.label.name or line.label.id


def maturity_in(name: str) -> str:
    """The maturity in a name: its latest date, or a year or month after a coupon; or blank."""
    if dates := [found[0] for found in _DATE.finditer(name) if possible_dates(found[0])]:
        return max(dates, key=lambda text: max(possible_dates(text).values()))
    if years := [max(one, last, one[:2] + short) for one, last, short in _YEAR.findall(name)]:
        return str(max(years))
    month = _MONTH_AND_YEAR.search(name)
    return f"{month[1]}/20{month[2]}" if month else ""


@lru_cache(maxsize=_NAMES_CACHED)
def floats(style: str) -> bool:
    """Whether a bond floats now. One that floats only after its call counts as fixed."""
    is_indexed = (
        "+" in style and _OVER_AN_INDEX.search(style) and not _HAS_A_FIXED_RATE.search(style)
    )
    return bool(_FLOATING.search(style) or is_indexed) and not _FIXED_AT_FIRST.search(style)


def is_perpetual(described: str) -> bool:
    return bool(_PERPETUAL.search(described))


@lru_cache(maxsize=_NAMES_CACHED)
def is_linked(style: str, is_government: bool) -> bool:
    """Whether a bond is inflation-linked. "IL" and "CPI" count only in a government's name."""
    return bool((_LINKED if is_government else _SURELY_LINKED).search(style))


def currency_in(name: str) -> str:
    """The single currency in a name, as in "IRS EUR 10Y"; blank if there is none or several."""
    codes = {word for word in re.findall(r"\b[A-Z]{3}\b", name) if word in COMMON_CODES}
    if not codes and (found := marked_code(name) or _RATE_SWAP_CURRENCY.match(name)):
        return found[1]
    return codes.pop() if len(codes) == 1 else ""


def is_tba(key: str, described: str) -> bool:
    return bool(_A_TBA.fullmatch(key) or _NAMES_A_TBA.search(described))


def legs_in(name: str) -> list[str]:
    """The currencies that a forward buys and sells, as in "Buy EUR / Sell USD"; or blanks."""
    found = [leg.findall(name) for leg in (_BOUGHT, _SOLD)]
    legs = [next((code for code in codes if code in CODES), "") for codes in found]
    if not any(legs):  # A code that is also a word counts only if the other leg is clear.
        return legs
    return [
        leg or next((code for code in codes if code in ISO_CODES), "")
        for leg, codes in zip(legs, found, strict=True)
    ]


def without_swap_words(name: str) -> str:
    return _SWAP_WORDS.sub(" ", name)


def coupon_in(name: str) -> float | None:
    """The coupon in a name, as a fraction: "5.5% Alder Power" or "ALDER 5 1/2 05/15/31"."""
    name = _FRACTION.sub(_spelt_out, name)
    found = _PERCENT.search(name)
    if not found and (dated := _DATE.search(name)):
        found = _BEFORE_DATE.search(name[: dated.start()])
    if not found:
        return 0.0 if _ZERO.search(name) else None
    decimal, whole, above, below = found.groups("0")
    percent = float(decimal.replace(",", ".")) + int(whole) + int(above) / max(int(below), 1)
    return percent / 100 if percent < 40 else None


def _spelt_out(fraction: re.Match[str]) -> str:
    return " " + unicodedata.normalize("NFKC", fraction[0]).replace("\N{FRACTION SLASH}", "/")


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
    """A rating's grade: one of RATINGS, IN_DEFAULT or blank. For "Baa3/BB+" it is the worse."""
    rating = rating.upper() if _ONE_GRADE.fullmatch(rating) else rating
    rating = _NO_GRADE.sub(" ", rating)
    grades: list[str] = [grade for grade, spelt in _GRADES.items() if spelt.search(rating)]
    return max(grades, key=(*RATINGS, IN_DEFAULT).index, default="")


@lru_cache(maxsize=1000)
def is_unknown_rating(rating: str) -> bool:
    """Whether text is short enough to be a rating, but is in no spelling that we know."""
    is_short = len(rating) <= _LONGEST_RATING and any(map(str.isalpha, rating))
    return is_short and not (grade_of(rating) or _UNGRADED.fullmatch(rating))
