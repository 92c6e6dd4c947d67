"""Classify a security for the market model, from its labels, its name and its code."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Literal, TypeAlias

from attrs import frozen

from liquidity.book import MarketClass
from liquidity.errors import Note
from liquidity.inputs.cells import Rules, unaccented, word_file
from liquidity.inputs.readers.holdings import classes as kinds
from liquidity.inputs.readers.terms.countries import (
    CURRENCY_OF,
    DEVELOPED,
    ELSEWHERE,
    country_in,
    is_a_country,
)
from liquidity.inputs.readers.terms.names import CUSIP

# A sovereign's class depends on the currency in which it borrows.
_Issuer: TypeAlias = MarketClass | Literal["sovereign", "local"]

_FILE = word_file("market_classes")
_BY_LABEL, _BY_NAME = Rules[_Issuer](_FILE, "by_label"), Rules[_Issuer](_FILE, "by_name")
_NAMES_TREASURY, _SAYS_ABROAD = _FILE.pattern("us_treasury"), _FILE.pattern("foreign_sovereign")
_BILL, _OTHER_POOLS = _FILE.words("bills"), _FILE.words("other_pools")
_NAMES_HOUSING = _FILE.words("housing_agencies")
_NAMES_AGENCY_POOL = _FILE.words("agency_pool_names")
_NAMES_GUARANTOR, _NOT_GUARANTEED = _FILE.words("guaranteed"), _FILE.words("not_guaranteed")
_SAME_DAY, _A_FUND = _FILE.words("same_day"), _FILE.words("money_fund_names")

_TREASURY_TICKER = re.compile(r"^(t 0+(\.0+| 0/0)?|b( 0)?) 00/00/00+$")  # as in "T 4 1/4 05/15/35"
_ONLY_MBS = re.compile(r"(^|\| )(mbs|mortgages?|mortgage.backed( securit\w+)?) \|")
_US_TREASURY_CUSIP = re.compile(r"912(79|8[0-3])\w{4}")  # CUSIPs, but not 912909, a steelmaker's
_INDIAN_ISIN, _INDIAN_STATE_ISIN = re.compile(r"IN00\w{8}"), re.compile(r"IN[1-4]\d\w{8}")
_TBA_CUSIPS = ("01F", "21H")
_POOL_CUSIPS = re.compile(r"31(2[89]|3[1289]|33[ABCKL]|37(?!EA)|4[0-2])")  # of the housing agencies
_BELOW_TREASURY = ("A", "BBB", "BB", "B", "CCC")

_BARE_MBS = Note.warning(
    "MBS with no more said are taken for agency pools. If they are not, class them as non-agency",
    code="taken_for_agency_pools",
)
_BY_TICKER = Note.warning(
    "Taken for Treasuries, going by the ticker in the name", code="taken_for_treasuries"
)


@frozen(kw_only=True)
class Clues:
    """All that is known about a security that bears on its class. Texts are in lower case."""

    kind: str  # its kind as a row of holdings
    asset_class: str  # as the file states it
    labels: str  # the asset class, with its sector, its section and the like
    name: str  # with 0 for each digit, from `shape_of`
    issuer: str
    key: str  # its CUSIP, or else its ISIN or its id
    country: str
    currency: str
    grade: str
    sector: str
    years: float | None  # to maturity
    duration: float | None  # in years, as the file states it


def market_class_of(clues: Clues) -> tuple[MarketClass, str]:
    """A security's class, and a warning if that is a guess."""
    if clues.kind == kinds.LOAN:
        return "loan", ""
    if clues.kind == kinds.POOL:
        return _pool_class(clues)
    issuer = _issuer_kind(clues)
    if clues.kind == kinds.MONEY_MARKET:
        is_fund = _SAME_DAY.search(f"{clues.labels} | {clues.name}") or _A_FUND.search(clues.name)
        if is_fund or clues.years is None:
            return "money_fund", ""
        if issuer != "sovereign":
            return "money_market", ""
    if issuer is None:
        is_treasury = clues.currency == "USD" and not CUSIP.fullmatch(clues.key)
        if (
            is_treasury
            and clues.grade not in _BELOW_TREASURY
            and _TREASURY_TICKER.match(clues.name)
        ):
            return "bill" if clues.name[0] == "b" else "treasury", _BY_TICKER
        return "corporate", ""
    if issuer == "local":
        return "municipal" if (clues.country, clues.currency) == ("US", "USD") else "agency", ""
    return _sovereign_class(clues) if issuer == "sovereign" else issuer, ""


def names_a_class(label: str) -> bool:
    return _BY_LABEL.first(unaccented(label).replace("_", " ")) is not None


def is_agency_pool(shape: str, key: str) -> bool:
    """Whether a security is a housing agency's pool, and not the agency's own debt."""
    is_coded = _POOL_CUSIPS.match(key) and _NAMES_HOUSING.search(shape)
    return bool(is_coded) or _is_named_as_pool(shape) or (key[:3] in _TBA_CUSIPS and len(key) == 9)


@lru_cache(maxsize=50_000)
def _is_named_as_pool(shape: str) -> bool:
    return _NAMES_AGENCY_POOL.search(shape) is not None


def _pool_class(clues: Clues) -> tuple[MarketClass, str]:
    text = f"{clues.labels} | {clues.name} | {clues.issuer}"
    if _NOT_GUARANTEED.search(text):
        return "securitised", ""
    if is_agency_pool(clues.name, clues.key) or _NAMES_GUARANTOR.search(text):
        return "agency_pool", ""
    # Bond indices use a bare "MBS" for agency pass-throughs.
    is_bare = _ONLY_MBS.search(clues.labels) and not _OTHER_POOLS.search(text)
    if is_bare and clues.currency == "USD" and clues.grade not in _BELOW_TREASURY:
        return "agency_pool", _BARE_MBS
    return "securitised", ""


def _issuer_kind(clues: Clues) -> _Issuer | None:
    if _US_TREASURY_CUSIP.fullmatch(clues.key) or _INDIAN_ISIN.fullmatch(clues.key):
        return "sovereign"
    # These are rated "Sovereign", but trade like agencies.
    if _INDIAN_STATE_ISIN.fullmatch(clues.key):
        return "agency"
    stated, labelled = _BY_LABEL.first(clues.asset_class), _BY_LABEL.first(clues.labels)
    # A sector can refine "Government", but a company in "Treasury Services" is still a company.
    if stated in (None, "sovereign") or labelled in ("high_yield", "defaulted"):
        stated = labelled
    if stated not in (None, "sovereign"):
        return stated
    named = _BY_NAME.first(clues.name) or _BY_NAME.first(clues.issuer)
    if stated:  # Indices put provinces and development banks under "Government" too.
        return "agency" if named == "agency" else stated
    return named or ("sovereign" if is_a_country(clues.name) else None)


def class_evidence(clues: Clues) -> str:
    """Where the evidence for a security's class came from, in words; blank if there is none."""
    if clues.kind != kinds.BOND:
        return "its label or its name"
    if any(
        code.fullmatch(clues.key) for code in (_US_TREASURY_CUSIP, _INDIAN_ISIN, _INDIAN_STATE_ISIN)
    ):
        return "its code"
    if _BY_LABEL.first(clues.asset_class, clues.labels):
        return "its label"
    is_named = _BY_NAME.first(clues.name, clues.issuer) or is_a_country(clues.name)
    return "its name" if is_named else ""


def is_of_indian_state(key: str) -> bool:
    return bool(_INDIAN_STATE_ISIN.fullmatch(key))


def is_sovereign(clues: Clues) -> bool:
    by_labels = _BY_LABEL.every(clues.labels)
    return "sovereign" in (_issuer_kind(clues), *by_labels, _BY_NAME.first(clues.name))


def country_of_government(clues: Clues) -> str:
    """A government's country: as stated, or else from its name."""
    named = country_in(clues.issuer) or country_in(clues.name)
    return clues.country if clues.country not in ("", ELSEWHERE) else named or clues.country


def _sovereign_class(clues: Clues) -> MarketClass:
    country = country_of_government(clues)
    if clues.currency == "USD":
        is_own = _is_us_treasury(clues, country)
    else:
        is_own = CURRENCY_OF.get(country) == clues.currency or not country
        is_own = is_own or (country not in CURRENCY_OF and clues.currency != "EUR")
    if not is_own:
        return "agency" if country in DEVELOPED else "emerging"
    if clues.kind == kinds.MONEY_MARKET or _BILL.search(f"{clues.labels} | {clues.name}"):
        return "bill"
    return "treasury" if clues.currency == "USD" else "government"


def _is_us_treasury(clues: Clues, country: str) -> bool:
    if _US_TREASURY_CUSIP.fullmatch(clues.key) or _NAMES_TREASURY.search(clues.name):
        return True
    is_abroad = country not in ("", "US") or clues.grade in _BELOW_TREASURY
    if is_abroad or (not country and _SAYS_ABROAD.search(f"{clues.labels} | {clues.name}")):
        return False
    return "treasur" in clues.labels or not CUSIP.fullmatch(clues.key)


def among_municipals(classes: Sequence[MarketClass], clues: Sequence[Clues | None]) -> list[int]:
    """In a fund of municipals, the indexes of bonds that were taken for corporates by mistake.

    Municipal sectors, such as Utility or Education, have the same names as corporate ones.
    """
    doubtful = [
        place
        for place, each in enumerate(clues)
        if each and classes[place] == "corporate" and each.currency == "USD"
    ]
    municipal = classes.count("municipal")
    others = len(classes) - municipal - len(doubtful) - classes.count("money_fund")
    if 5 * municipal < len(classes) or 10 * others > len(classes):
        return []
    has_companies = any(each and _issuer_kind(each) == "corporate" for each in clues)
    return [] if has_companies else doubtful
