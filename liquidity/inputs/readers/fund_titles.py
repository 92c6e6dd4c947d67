"""Find a fund's name above its table, without the dates and words that change each month.

A doubtful word is kept. A name that is too long is easy to spot, but one that is too short can
merge two funds' records.
"""

import re
from collections.abc import Iterator, Sequence
from datetime import date, timedelta

from liquidity.inputs.cells import MONTH_NAMES, Row, is_number, unaccented, word_file
from liquidity.inputs.readers.holdings.reconcile.stated import labelled_values
from liquidity.inputs.readers.terms.dates import dates_in_any_language
from liquidity.inputs.readers.terms.market_kinds import NAMES_THE_FUND
from liquidity.inputs.settings import LONGEST_FUND_NAME

_FILE, _DATES = word_file("funds"), word_file("dates")
_FUND_WORDS, _TOO_GENERAL, _AFTER_A_NAME, _REPORT_TITLE = map(
    _FILE.words, ("of_a_fund", "too_general", "after_a_name", "of_a_report")
)
_MANAGER_SUFFIX, _COMPANY_SUFFIX, _UMBRELLA_SUFFIX = (
    re.compile(rf"\b{_FILE.regex(name)}\W*$", re.IGNORECASE)
    for name in ("of_a_manager", "of_a_company", "of_an_umbrella")
)
_REMARK_PREFIX = re.compile(rf"\W*{_FILE.regex('of_a_remark')}s? ?:", re.IGNORECASE)
_GAP = r"[\s,:|\u2013\u2014-]*"
_REPORT_WORDS = rf"(?:{_GAP}\b(?:{_FILE.regex('of_a_report')}|{_FILE.regex('beside_those')})s?\b)+"
_AT_THE_START, _AT_THE_END = (
    re.compile(pattern, re.IGNORECASE) for pattern in (f"^{_REPORT_WORDS}", f"{_REPORT_WORDS}$")
)
_MONTHS = [
    f"(?:{name}|{name[:3]}|{_DATES.regex(_DATES['months'][name[:3]])})" for name in MONTH_NAMES
]
_MONTH, _DAY = rf"(?:{'|'.join(_MONTHS)})\.?", r"\d\d?(?:st|nd|rd|th|er|\.)?"
_WHOLE_DATE = re.compile(
    r"(?<![^\W_])(?:\d{4}[-_./]\d\d?[-_./]\d\d?|\d\d?[-_./]\d\d?[-_./](?:\d{4}|\d\d)|20\d{6}"
    rf"|{_DAY}[-_ ]?{_MONTH}[-_ ]?\d{{2,4}}|{_MONTH} {_DAY}(?:, ?| )\d{{4}})(?!\d)"
    r"(?:[ ,t]+\d\d?:\d\d(?::\d\d)?(?: ?[ap]m)?)?",
    re.IGNORECASE,
)
_BEFORE_A_DATE = re.compile(rf"\b{_FILE.regex('before_a_date')}[\s:]*$", re.IGNORECASE)
_SEPARATORS = " \t,:;|-_.([\u2013\u2014"
_LINES_OF_A_TITLE = 8
_PRINTED_WITHIN = timedelta(days=120)  # after the book's date: any later date is a maturity


def name_in_title(above: Sequence[Row], as_of: date | None) -> str:
    """The fund's name in the rows above a table; blank if there is none."""
    for label, beside in labelled_values(above):
        text = " ".join(beside.split()) if isinstance(beside, str) else ""
        if text and NAMES_THE_FUND.fullmatch(label.rstrip(": ")):
            return without_dates(text, as_of) or text
    # Skip rows with a figure, which state a fact and are not titles.
    names = [
        (name, row.has_several)
        for row in above[:_LINES_OF_A_TITLE]
        if not any(is_number(cell) for cell in row.cells)
        for place in row.filled()
        for name in _names_in(row.text(place), as_of)
    ]
    of_funds = [name for name, _ in names if _FUND_WORDS.search(unaccented(name))]
    alone = [name for name, has_neighbours in names if " " in name and not has_neighbours]
    possible = list(dict.fromkeys([*of_funds, *alone]))
    own = [name for name in possible if not _UMBRELLA_SUFFIX.search(name)]
    return next(iter(own or possible[-1:]), "")


def _names_in(cell: str, as_of: date | None) -> Iterator[str]:
    if len(cell) > 2 * LONGEST_FUND_NAME or _REMARK_PREFIX.match(cell):
        return
    for part in re.split(r": |\n| \| ", cell):
        name = without_dates(_AFTER_A_NAME.split(" ".join(part.split()))[0], as_of)
        name = _AT_THE_END.sub(_without_report_words, name)
        name = _AT_THE_START.sub(_without_report_words, name).strip(_SEPARATORS)
        if _could_name_a_fund(name):
            yield name


def _without_report_words(words: re.Match[str]) -> str:
    """Drop words about the report: "Alder Fund holdings" is "Alder Fund". Keep any others."""
    if not _REPORT_TITLE.search(words[0]):
        return words[0]
    own = re.match(r"(?i) fund\b", words[0]) if words.start() else None
    return own[0] if own else ""


def _could_name_a_fund(text: str) -> bool:
    own_words = re.findall(r"[^\W\d_]{2,}", _TOO_GENERAL.sub("", unaccented(text)))
    is_particular = bool(own_words) or bool(re.search(r"(?i)\w fund\b", text))
    is_a_firm = _MANAGER_SUFFIX.search(text) or (
        _COMPANY_SUFFIX.search(text) and not _FUND_WORDS.search(text)
    )
    return is_particular and not (is_a_firm or dates_in_any_language(text))


def without_dates(text: str, as_of: date | None) -> str:
    """Remove a report's dates from a name.

    A fund can be named for its maturity, so a bare month is removed only if it is the book's.
    """
    for found in reversed(list(_WHOLE_DATE.finditer(text))):
        days = dates_in_any_language(found[0]).values()
        if not (as_of and days and min(days) - as_of > _PRINTED_WITHIN):
            text = f"{_BEFORE_A_DATE.sub('', text[: found.start()])} {text[found.end() :]}"
    if as_of:
        number, year = f"{as_of.month:02}", rf"(?:20)?{as_of.year % 100:02}"
        quarter = f"q{(as_of.month + 2) // 3}"
        spellings = (
            rf"{as_of.year}[-_. ]?{number}|{number}[-_./ ]{as_of.year}"
            rf"|{_MONTHS[as_of.month - 1]}(?:[-_. ]?{year})?(?![-_. ]?\d)"
            rf"|{quarter}[-_./ ]?{year}|{as_of.year}[-_. ]?{quarter}"
        )
        # A month before "Fund" or "ETF" is part of the name, even if it is the book's month.
        within = rf"(?<=\w )(?:{spellings})[\w ]* {_FILE.regex('of_a_fund')}\b"
        text = re.sub(rf"(?i)(?<![^\W_])(?!{within})(?:{spellings})(?![^\W_])", " ", text)
    return " ".join(re.sub(r"\(\s*\)", "", text).split()).strip(_SEPARATORS)
