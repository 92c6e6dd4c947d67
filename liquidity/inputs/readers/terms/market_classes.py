"""Which of the model's classes a security is of, going by its labels, its name and its code."""

import re
from functools import lru_cache

from attrs import frozen

from liquidity.book import MarketClass
from liquidity.inputs.cells import unaccented
from liquidity.inputs.readers.holdings import classes as kinds
from liquidity.inputs.readers.holdings.classes import words
from liquidity.inputs.readers.terms.countries import CURRENCY_OF, DEVELOPED, ELSEWHERE

_SOVEREIGN = "sovereign"  # whose class depends on the currency in which it borrows
# Labels are what the row or its section says. They include N-PORT's categories of issuer, and
# the CIC codes of Solvency II. The first that matches decides.
_BY_LABEL = (
    ("", words(r"corporate (and|&) government|government (and|&|/) ?(corporate|credit|agenc\w+)")),
    (
        "municipal",
        words("mun|muni|municipal|tax.exempt|tax.backed|general obligation|pre.?refund.*"),
    ),
    (
        "agency",
        words("agenc(y|ie)|usga|usgse|supra(national)?|(government|govt).(related|guarant.*)"),
    ),
    (
        "agency",
        words("local authorit(y|ie)|quasi.*|owned no guarantee|sdl|provincial|[a-z]{2}1[234]"),
    ),
    ("agency", words("state (development|government).*|sub.sovereign|semi.government")),
    (_SOVEREIGN, words("ust|nuss|treasur(y|ie)|sovereign|gov(t|ernment|ie)?|gilt|g.?sec|t.?bill")),
    (_SOVEREIGN, words("staatsanleihen?|schatz\\w+|d.etat|di stato|deuda publica|[a-z]{2}1[159]")),
    ("high_yield", words("high.yield|hy|junk|non.investment.grade")),
    ("corporate", words("corp(orate)?|unternehmens\\w+|financial|industrial|utilit(y|ie)|banking")),
)
_OF_TREASURY = (
    r"^(us|u\.s\.?|united states( of america)?) (treas|tsy|t.?(bill|note|bond)|gov)"
    r"|^(ust|tsy|tii)\b"
    r"|^treasury( ?\(|$| (n/b|note|bond|bill|strip|infl|floating|coupon|principal|\d))|^t.?bill"
)
_BY_NAME = (
    ("agency", words("state development loan|state government|sdl|province of|^land|kfw|eib|ibrd")),
    ("agency", words("fannie mae|freddie mac|federal (home loan|farm|national)|fhlb|ffcb|fnma")),
    ("agency", words("european (investment bank|union|stability)|world bank|tennessee valley")),
    (_SOVEREIGN, re.compile(_OF_TREASURY)),
    (
        _SOVEREIGN,
        words(r"(government|govt|republic|kingdom|commonwealth) of|\(government|goi|gilt"),
    ),
    (
        _SOVEREIGN,
        words("government (international )?bond|bundes(republik|anleihe|obl\\w*|schatz\\w*)"),
    ),
    (_SOVEREIGN, words("^(dbr|bund|obl|oat|frtr|btp|spgb|bonos|jgb|ukt|acgb)|uk (treasury|tsy)")),
)
_BILL = words("t?.?bill|bubill|btf|letras|cash management")
_OF_AGENCY = words(
    "agency|usga|usgse|fannie|freddie|ginnie|government national|federal (national|home)|tba"
    "|fnma|fhlmc|gnma\\d?|umbs|uniform m\\w+|fgold|fncl|g2sf|mbs pass.?through|government.*"
)
_NOT_GUARANTEED = words("non.?agency|stacr|connecticut avenue|credit risk|crt|private label")
_SAME_DAY = words("fund|fnd|repo|repurchase|treps|cblo|liquidity|sweep|[a-z]{3}xx|[a-z]{2}43|ra")


@frozen(kw_only=True)
class Clues:
    kind: str  # as the reader of holdings has it
    labels: str
    name: str
    key: str  # its CUSIP, or else its ISIN or its id
    country: str
    currency: str
    has_maturity: bool


def market_class_of(clues: Clues) -> MarketClass:
    labels, name = unaccented(clues.labels), unaccented(clues.name)
    if clues.kind == kinds.LOAN:
        return "loan"
    if clues.kind == kinds.POOL:
        is_agency = clues.key[:3] in ("01F", "21H") or _OF_AGENCY.search(f"{labels} | {name}")
        is_guaranteed = is_agency and not _NOT_GUARANTEED.search(f"{labels} | {name}")
        return "agency_pool" if is_guaranteed else "securitised"
    issuer = _issuer_kind(labels, name, clues.key)
    if clues.kind == kinds.MONEY_MARKET:
        if not clues.has_maturity or _SAME_DAY.search(f"{labels} | {name}"):
            return "money_fund"
        if issuer != _SOVEREIGN:
            return "money_market"
    if issuer == _SOVEREIGN:
        return _of_sovereign(clues, labels, name)
    return issuer  # type: ignore[return-value]


@lru_cache(maxsize=1000)
def _by_label(labels: str) -> str:
    return next((kind for kind, pattern in _BY_LABEL if pattern.search(labels)), "")


def _issuer_kind(labels: str, name: str, key: str) -> str:
    if re.fullmatch(r"912[0-9A-Z]{6}|IN00\w{8}", key):
        return _SOVEREIGN
    if re.fullmatch(r"IN[1-4]\d\w{8}", key):  # An Indian state's is rated "Sovereign".
        return "agency"
    return _by_label(labels) or _by_name(name)


@lru_cache(maxsize=10_000)
def _by_name(name: str) -> str:
    return next((kind for kind, pattern in _BY_NAME if pattern.search(name)), "corporate")


def _of_sovereign(clues: Clues, labels: str, name: str) -> MarketClass:
    country, currency = clues.country, clues.currency
    if currency == "USD":
        is_cusip = re.fullmatch(r"[0-9A-Z]\d\d[0-9A-Z]{5}\d", clues.key)
        is_foreign = country not in ("", "US") or re.search(
            "sovereign|nuss|republic|kingdom", labels + name
        )
        is_own = (
            clues.key[:3] == "912" or re.search(_OF_TREASURY, name) or not (is_cusip or is_foreign)
        )
        is_own = is_own or (not is_foreign and "treasur" in labels)
        country = country or ("" if is_foreign else "US")
    else:
        is_own = CURRENCY_OF.get(country) == currency or not country
        is_own = is_own or (country == ELSEWHERE and currency != "EUR")
    if not is_own:
        return "agency" if country in DEVELOPED else "emerging"
    if clues.kind == kinds.MONEY_MARKET or _BILL.search(f"{labels} | {name}"):
        return "bill"
    return "treasury" if currency == "USD" else "government"
