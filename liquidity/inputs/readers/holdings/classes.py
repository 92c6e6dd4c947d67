"""What kind of asset a row holds, going by its stated class, its section's heading or its name."""

from functools import lru_cache

from liquidity.inputs.cells import Rules, is_missing, shape_of, unaccented, word_file

BOND, CASH_KIND, POOL, MONEY_MARKET = "bond", "cash", "ABS or MBS pool", "money market"
PLEDGED, COLLATERAL = "pledged cash", "lending collateral"
DERIVATIVE, EQUITY, FUND, LOAN, OTHER = "derivative", "equity", "fund", "loan", "other"
CONVERTIBLE = "convertible"  # only with a market from terms, which cannot model it
UNKNOWN = "unknown"  # an unrecognised class; the row is taken for a bond

_FILE = word_file("classes")
_BY_CODE, _BY_CLASS = Rules[str](_FILE, "by_code"), Rules[str](_FILE, "by_class")
_BY_SECTOR, _BY_NAME = Rules[str](_FILE, "by_sector"), Rules[str](_FILE, "by_name")
_FEATURES, _IS_PLEDGED = _FILE.words("bond_features"), _FILE.words("pledged")


@lru_cache(maxsize=1000)
def kind_of_class(text: str) -> str:
    bare = _FEATURES.sub(" ", unaccented(text)).strip() or "bond"
    return _BY_CODE.first(text) or _BY_CLASS.first(bare) or UNKNOWN


def kind_of_asset(asset_class: str, sector: str, *names: str) -> str:
    """A row's kind: from its asset class, refined by its sector, or else from its names."""
    asset_class = "" if is_missing(asset_class) else asset_class
    kind = kind_of_class(asset_class)
    if sector and kind in (BOND, UNKNOWN):
        kind = _BY_SECTOR.first(sector) or kind
    if kind == UNKNOWN or (kind == BOND and not asset_class):
        kind = _BY_NAME.first(*map(shape_of, names)) or kind
    is_pledged = kind == CASH_KIND and any(map(_IS_PLEDGED.search, (asset_class, *names)))
    return PLEDGED if is_pledged else kind


def names_bonds(text: str) -> bool:
    """Whether the text has a word for bonds. "Listed on a stock exchange" has none."""
    return BOND in _BY_CLASS.every(unaccented(text))
