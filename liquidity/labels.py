"""Each name of a result in words, for sheets and pages. Programs keep the names themselves."""

import re
from collections.abc import Iterable

from liquidity.book import MARKET_CLASSES, MARKET_KINDS
from liquidity.columns import COLUMNS, column_of
from liquidity.inputs import SETTINGS

ADV_IN_FULL = "ADV is average daily volume."
_KEYS = {*COLUMNS, *MARKET_CLASSES, *MARKET_KINDS, *(n.removeprefix("column_") for n in SETTINGS)}
# Not a word that the user must type or has typed: a flag, a file, a quotation, or a column.
_WORD_IN_PROSE = re.compile(
    r"""(?<![\w'"=/\\.-])(?<!parameter )(?<!column )(?<!Settings row )"""
    r"""[a-z][a-z0-9_]*(?![\w'"=/\\-]|\.\w)"""
)

_WORDS = {
    **{word.lower(): word for word in ("PnL", "ADV", "DV01", "SEC", "AIFMD", "ID")},
    **{"min": "minimum", "bp": "", "is": ""},
}
_LABELS = {
    "age_days": "Age",
    **{"red_count": "Red", "amber_count": "Amber", "green_count": "Green"},
    "cheapest_days": "Cheapest time to sell",
    "fastest_days": "Time to sell at capacity",
    "least_largest_redemption": "Largest redemption at worst",
    "order_count": "Orders",
    "untested_count": "Not tested",
    "as_of_after": "New date",
    "as_of_before": "Old date",
    "days_alone": "Largest seller alone",
    "days_together": "All together",
    "holder_count": "Funds that hold it",
    "most_illiquid_share_alone": "Greatest illiquid share alone",
    "shared_share": "Held by others too",
    "worst_cost_bp_alone": "Worst relative cost alone",
    "date_count": "Dates in breach",
    "worst_shortfall_share": "Worst cash shortfall",
    "added_factor_bp": "Factor with the spread added",
    "floor_factor_bp": "Factor with the spread as a floor",
    "days_to_clear": "Queue cleared on day",
    "highly_liquid_with_pledged": "Highly liquid, with pledged assets",
    "is_adverse": "Can hurt the fund",
    "participation_cap": "Pace allowed",
    "shortfall_share": "Cash shortfall",
    "adv_multiple": "Size",
    "annual_yield": "Yield",
    "base_plan_cost": "Cost of keeping the base plan",
    "bid_ask": "Bid-ask",
    "binding": "Binding constraint",
    "capacity_binding": "What sets the capacity",
    "cost_bp": "Relative cost",
    "cost_change": "Change in cost",
    "days": "Trading days",
    "days_at_capacity": "Slowest position's time",
    "days_to_meet": "Met on day",
    "investors_by_then": "Investors, by then",
    "is_met": "Redemption met",
    "large_size_days": "Time in the large-size limit",
    "large_size_total_cost": "Cost in the large-size limit",
    "local_face": "Face as dealt",
    "max_days": "Longest time",
    "median_days": "Median time",
    "most_illiquid_share": "Greatest illiquid share",
    "net_assets_share": "Longs and cash",
    "penalty": "Risk penalty",
    "portfolio_by_then": "Portfolio, by then",
    "position_count": "Number of positions",
    "selling_days": "Time to sell",
    "day_failing": "First day where it fails",
    "shortfall_failing": "Shortfall where it fails",
    "small_size_days": "Time in the small-size limit",
    "small_size_total_cost": "Cost in the small-size limit",
    "unswung_dilution_bp": "Dilution with no swing",
    "value_broken": "Value where it breaks",
    "value_holding": "Value where it holds",
    "worst_cost_bp": "Worst relative cost",
}
_NEEDLESS_UNITS = (
    "constraint",
    "positions",
    "investors",
    "contracts",
    "dates",
    "funds",
    "its unit",
)
# Columns whose values are our own names, such as weight_shift.
COLUMNS_OF_NAMES = (
    "limits_broken",
    "reasons",
    "measure",
    "varied",
    "tool",
    "binding",
    "estimated",
    "figure",
)


def label_of(name: str) -> str:
    """A result's name in words, such as "Total cost"."""
    words = " ".join(filter(None, (_WORDS.get(word, word) for word in name.split("_"))))
    return _LABELS.get(name, capitalised(words))


def capitalised(text: str) -> str:
    """Unlike `str.capitalize`, it leaves the other letters alone."""
    return text[:1].upper() + text[1:]


def key_in_words(key: str) -> str:
    """A key in words for the middle of a sentence, such as "bid-ask" or "explicit cost"."""
    words = key.replace("bid_ask", "bid-ask").split("_")
    return " ".join("in bp" if word == "bp" else _WORDS.get(word) or word for word in words)


def without_keys(sentence: str) -> str:
    """Put each of our keys in a sentence into words. Notes keep them, as users must type them."""

    def in_place(found: re.Match[str]) -> str:
        if found[0] not in _KEYS:
            return found[0]
        words = key_in_words(found[0])
        return capitalised(words) if found.start() == 0 else words

    return _WORD_IN_PROSE.sub(in_place, sentence)


def unit_of(name: str) -> str:
    """A figure's unit in words. Never a % sign, or our reader would divide by 100 again."""
    column = column_of(name)
    is_in_label = column.unit.endswith("days") and label_of(name).lower().endswith(("day", "days"))
    return "" if is_in_label or column.unit in _NEEDLESS_UNITS else column.unit


def heading_of(name: str) -> str:
    """A column's label with its unit, such as "Total cost (currency)"."""
    return f"{label_of(name)} ({unit})" if (unit := unit_of(name)) else label_of(name)


def in_words(name: str, value: object) -> object:
    """The value under a name, with any names that it lists put in words too."""
    if name not in COLUMNS_OF_NAMES or not isinstance(value, str):
        return value
    return ", ".join(map(label_of, value.split(", ")))


def meanings(names: Iterable[str]) -> dict[str, str]:
    """Each figure's meaning, by its label, with the name that functions and files give it."""
    known = (name for name in names if column_of(name).meaning)
    return {label_of(name): f"{column_of(name).meaning} ({name})" for name in known}
