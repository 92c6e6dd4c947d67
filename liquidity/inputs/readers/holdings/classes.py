"""What kind of asset a row holds, from its stated class, or else from its name."""

import re
from functools import lru_cache

from liquidity.inputs.cells import is_missing

BOND, CASH_KIND, POOL = "bond", "cash", "ABS or MBS pool"
UNKNOWN = "unknown"  # a stated class that means nothing here; it is taken for a bond


def words(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"\b({pattern})s?\b", re.IGNORECASE)


_POOLS = "abs|[cr]?mbs|clo|cdo|cmo|tba|securiti[sz]ed|(asset|mortgage).backed|pass.?through"
_FEATURES = words(r"sinking fund|with .*|(call|put) option|(hard|local|foreign) currency")
_STARTS_WITH_CASH = re.compile(r"^cash\b(?! bond)", re.IGNORECASE)
# The first that matches decides: a "bond future" is a derivative.
_BY_CLASS = (
    (CASH_KIND, _STARTS_WITH_CASH),
    ("derivative", words("derivative|future|swap|swaption|option|forward|warrant")),
    ("derivative", words("fut|fwd|opt|fx|cds|cdx|irs|trs")),
    (POOL, words(f"{_POOLS}|pool")),
    ("money market", words("money market|stiv|repo|repurchase agreement")),
    ("fund", words("fund|etf")),
    ("other", words("not a bond")),
    (BOND, words("bond|note|bill|debenture|debt|fixed income")),
    (CASH_KIND, words("cash|currenc(y|ie)|deposit|margin")),
    ("equity", words("equit(y|ie)|stock|share|preferred")),
    ("loan", words("loan")),
    (POOL, words("mortgage")),
    (BOND, words("corp(orate)?|gov(t|ernment)?|treasur(y|ie)|sovereign|muni(cipal)?|agenc(y|ie)")),
    (BOND, words("credit|gilt|covered|supra(national)?|frn|ig|hy")),
)
_BY_SECTOR = ((POOL, words(_POOLS)), (CASH_KIND, _STARTS_WITH_CASH))
# Only what no issuer is called: there are bonds of "Cash America", and of funds.
_BY_NAME = (
    (CASH_KIND, re.compile(r"^([A-Z]{3} )?cash(\W+[A-Z]{3}| ?\(.*)?$|^(us dollars?|euro)$", re.I)),
    (CASH_KIND, words(r"cash (balance|collateral|equivalent|and|at bank)|cash(?= &)")),
    ("other", words("net other asset|other net asset|other assets (and|less|net)")),
    ("money market", words("money market|liquidity fund")),
    ("derivative", re.compile(r"\b(cdx|itraxx|fut|fx forward)\b|\b(futures?|swap)$", re.I)),
    (POOL, words("tba")),
)


@lru_cache(maxsize=1000)
def _stated(asset_class: str, sector: str) -> str:
    bare = _FEATURES.sub(" ", asset_class).strip() or "bond"
    by_class = next((kind for kind, pattern in _BY_CLASS if pattern.search(bare)), UNKNOWN)
    if by_class not in (BOND, UNKNOWN):
        return by_class
    return next((kind for kind, pattern in _BY_SECTOR if pattern.search(sector)), by_class)


def kind_of_asset(asset_class: str, sector: str, *names: str) -> str:
    asset_class = "" if is_missing(asset_class) else asset_class
    stated = _stated(asset_class, sector)
    if stated != UNKNOWN and (asset_class or stated != BOND):
        return stated
    named = (kind for kind, pattern in _BY_NAME for name in names if pattern.search(name))
    return next(named, stated)
