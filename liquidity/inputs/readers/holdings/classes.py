"""What kind of asset a row holds, going by its stated class, its section's heading or its name."""

import re
from functools import lru_cache

from liquidity.inputs.cells import CODES, is_missing, unaccented

BOND, CASH_KIND, POOL, MONEY_MARKET = "bond", "cash", "ABS or MBS pool", "money market"
PLEDGED, COLLATERAL = "pledged cash", "lending collateral"
DERIVATIVE, EQUITY, FUND, LOAN, OTHER = "derivative", "equity", "fund", "loan", "other"
UNKNOWN = "unknown"  # a class that means nothing here; the row is taken for a bond


def words(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"\b({pattern})s?\b", re.IGNORECASE)


_POOLS = (
    "abs|[cr]?mbs|clo|cdo|cmo|tba|securiti[sz]ed|(asset|mortgage).backed|pass.?through"
    "|collaterali[sz]ed (loan|debt|mortgage)|verbrieft|titris\\w+"
)
# Words of other classes that here only describe a bond.
_FEATURES = words(
    r"sinking fund|with .*|(call|put) option|(hard|local|foreign) currency|cash.?pay(ing)?"
    r"|(senior|sr\.?) (non.?)?pref(erred)?|non.?preferred|loan (participation )?(note|stock)"
    r"|stock exchange|state development loan|(government|treasury|gilt) stock|mortgage bond"
    r"|(ex|excluding|excl\.?|other than|non).(convertible|equit\w+|derivative|cash)"
)
_STARTS_WITH_CASH = re.compile(r"^cash\b(?! bond)", re.IGNORECASE)
_CASH = (
    "cash|currenc(y|ie)|deposit|margin|current account|barmittel|bargeld|kasse|\\w*guthaben"
    "|liquiditat|liquide (mittel|middelen)|liquidite|tresorerie|espece|liquidita|contanti|efectivo"
    "|tesoreria|liquidez|contanten|likvida medel"
)
# The first that matches decides: a "bond future" is a derivative.
_BY_CLASS = (
    (COLLATERAL, words("(lending|loaned) collateral|collateral (for|from) (loaned |securit)\\w+")),
    (CASH_KIND, _STARTS_WITH_CASH),
    ("borrowing", words("borrowing|overdraft")),
    (DERIVATIVE, words("derivative|future|swap|swaption|option|forward|warrant")),
    (DERIVATIVE, words("fut|fwd|opt|fx|cds|cdx|irs|trs|deriv(at[eio]|ado|e|aten)|optionen")),
    (DERIVATIVE, words("\\w*termin(geschaft|kontrakt)e?|a terme")),
    (POOL, words(f"{_POOLS}|pool")),
    (MONEY_MARKET, words("money market|stiv|repo|repurchase agreement|treps|cblo")),
    (
        MONEY_MARKET,
        words("certificates? of deposit|commercial paper|geldmarkt\\w*|monet(aire|ario)"),
    ),
    (FUND, words("fund|etf|investment compan(y|ie)|\\w*fonds|\\w*anteile|opc(vm)?|fond[oi]|ucit")),
    (OTHER, words("not a bond|commodit(y|ie)|receivable|payable|(net current|other) asset")),
    (BOND, words("bond|note|bill|debenture|debt|fixed (income|interest)|ncd|g.?sec")),
    (
        BOND,
        words("\\w*anleihen?|renten|\\w*schuldverschreibung(en)?|pfandbriefe?|\\w*verzinslich\\w*"),
    ),
    (
        BOND,
        words("obligation(er|en)?|obbligazion\\w+|obligacione|obligatie|obrigacoe|bono|renta fija"),
    ),
    (BOND, words("reddito fisso|titoli di stato|vastrentend\\w*|emprunt|taux")),
    (CASH_KIND, words(_CASH)),
    (EQUITY, words("equit(y|ie)|stock|share|preferred|reit|invit|aktie[nr]?|action|azion\\w+")),
    (EQUITY, words("accione|renta variable|aandelen")),
    (LOAN, words("loan")),
    (POOL, words("mortgage")),
    (BOND, words("corp(orate)?|gov(t|ernment)?|treasur(y|ie)|sovereign|muni(cipal)?|agenc(y|ie)")),
    (BOND, words("credit|gilt|covered|supra(national)?|frn|ig|hy|pik|subordinated|tier [12]")),
    (OTHER, words("gold|silver|bullion|precious metal")),
)
# Form N-PORT's categories, and the third character of Solvency II's CIC codes.
_BY_CODE = {
    BOND: r"DBT|SN|[A-Z]{2}([15]\d?|2[0-25-9]?)",
    MONEY_MARKET: r"RA|[A-Z]{2}(2[34]|43)",
    EQUITY: r"E[CP]|[A-Z]{2}3\d?",
    FUND: r"[A-Z]{2}4\d?",
    POOL: r"ABS-\w+|[A-Z]{2}6\d?",
    CASH_KIND: r"[A-Z]{2}7\d?",
    LOAN: r"LON|[A-Z]{2}8\d?",
    DERIVATIVE: r"D(CO|CR|E|FE|IR|O)|[A-Z]{2}[A-F]\d",
    OTHER: r"COMM|RE|[A-Z]{2}[09]\d",
}
_BY_SECTOR = (
    (POOL, words(_POOLS)),
    (CASH_KIND, _STARTS_WITH_CASH),
    (FUND, re.compile(r"^(etf|(mutual|exchange.traded) fund)s?$", re.IGNORECASE)),
)
# Only what no issuer is called: there are bonds of "Cash America", and of funds.
_BY_NAME = (
    (CASH_KIND, re.compile(r"^([A-Z]{3} )?cash(\W+[A-Z]{3}| ?\(.*)?$|^(us dollars?|euro)$", re.I)),
    (CASH_KIND, words(r"cash (balance|collateral|margin|equivalent|and|at bank)|cash(?= &)")),
    (
        CASH_KIND,
        words(r"(pledged|restricted) cash|(initial|variation) margin|margin (account|money)"),
    ),
    (CASH_KIND, words("(bank)?guthaben|barmittel|liquidites|liquidita|efectivo|current account")),
    (
        OTHER,
        words("net (other|current) asset|other net asset|other assets (and|less|net|in excess)"),
    ),
    (OTHER, words("net receivable|net payable|liabilities in excess|accrued (interest|income)")),
    (MONEY_MARKET, words("money market|liquidity fund|treps|reverse repo|tri.?party repo")),
    (DERIVATIVE, re.compile(r"\b(cdx|itraxx|fut|fx forward)\b|\b(futures?|swap)$", re.I)),
    (DERIVATIVE, words(f"^(irs|ois|trs|cds) ({'|'.join(sorted(CODES))})|swaption")),
    (POOL, words("tba")),
)
_IS_PLEDGED = words("collateral|margin|pledged|restricted|segregated|encumbered|sicherheit(en)?")


@lru_cache(maxsize=1000)
def kind_of_class(text: str) -> str:
    for kind, codes in _BY_CODE.items():
        if re.fullmatch(codes, text):
            return kind
    bare = _FEATURES.sub(" ", unaccented(text)).strip() or "bond"
    return next((kind for kind, pattern in _BY_CLASS if pattern.search(bare)), UNKNOWN)


@lru_cache(maxsize=1000)
def _stated(asset_class: str, sector: str) -> str:
    if (by_class := kind_of_class(asset_class)) not in (BOND, UNKNOWN):
        return by_class
    return next((kind for kind, pattern in _BY_SECTOR if pattern.search(sector)), by_class)


def kind_of_asset(asset_class: str, sector: str, *names: str) -> str:
    asset_class = "" if is_missing(asset_class) else asset_class
    kind = _stated(asset_class, sector)
    if kind == UNKNOWN or (kind == BOND and not asset_class):
        text = [unaccented(name) for name in names if name]
        named = (found for found, pattern in _BY_NAME for name in text if pattern.search(name))
        kind = next(named, kind)
    is_pledged = kind == CASH_KIND and any(map(_IS_PLEDGED.search, (asset_class, *names)))
    return PLEDGED if is_pledged else kind


def names_bonds(text: str) -> bool:
    """By a word of its own: "Listed on a stock exchange" only fails to name another class."""
    bare = unaccented(text)
    return any(kind == BOND and pattern.search(bare) for kind, pattern in _BY_CLASS)
