"""The market model's classes of position, and the kinds within them."""

from typing import Literal, TypeAlias, get_args

MarketClass: TypeAlias = Literal[
    "corporate",
    "high_yield",
    "emerging",
    "treasury",
    "government",
    "bill",
    "agency",
    "municipal",
    "agency_pool",
    "securitised",
    "loan",
    "defaulted",
    "money_market",
    "money_fund",
    "bond_future",
    "rate_future",
    "rate_swap",
    "credit_swap",
    "credit_index",
    "forward",
]
MARKET_CLASSES: tuple[MarketClass, ...] = get_args(MarketClass)
DERIVATIVES = MARKET_CLASSES[MARKET_CLASSES.index("bond_future") :]
GOVERNMENTS: tuple[MarketClass, ...] = ("treasury", "government", "bill")
POOLS: tuple[MarketClass, ...] = ("agency_pool", "securitised")
COMPANIES: tuple[MarketClass, ...] = ("corporate", "high_yield")

# The classes that each kind can belong to, the usual one first. A position that fits none of these
# kinds takes its class's name as its kind, as a loan does.
MARKET_KINDS: dict[str, tuple[MarketClass, ...]] = {
    "fixed_rate": (*COMPANIES, "government"),
    "floater": (*COMPANIES, "treasury", "government"),
    "linker": ("government", "treasury", *COMPANIES),
    "priced_to_call": COMPANIES,
    "perpetual": COMPANIES,
    "distressed": ("high_yield", "corporate", "emerging", "loan", "securitised"),
    "on_the_run": ("treasury",),
    "off_the_run": ("treasury",),
    "government_with_spread": ("government",),
    "us_agency": ("agency",),
    "province": ("agency",),
    "supranational": ("agency",),
    "other_agency": ("agency",),
    "emerging_sovereign": ("emerging",),
    "emerging_state_firm": ("emerging",),
    "emerging_corporate": ("emerging", *COMPANIES),
    "emerging_local": ("government", "emerging"),
    "senior_abs": ("securitised",),
    "senior_clo": ("securitised",),
    "junior_clo": ("securitised",),
    "cmbs": ("securitised",),
    "other_securitised": ("securitised",),
    "municipal_block": ("municipal",),
    "municipal_odd_lot": ("municipal",),
    "high_yield_index": ("credit_index",),
    "cmbs_index": ("credit_index",),
    "future_2y": ("bond_future",),
    "future_5y": ("bond_future",),
    "future_10y": ("bond_future",),
    "future_long": ("bond_future",),
}
BY_DEFAULT = "nothing: it is the default"  # the evidence that is shown for a default kind


def kinds_within(market_class: str) -> list[str]:
    return [kind for kind, classes in MARKET_KINDS.items() if market_class in classes]
