"""The settings of a fund's tests."""

from attrs import fields_dict

from liquidity import quantities
from liquidity.fund._terms import DAY_COUNTS, POLICIES, RULES, Terms
from liquidity.inputs.option import Setting
from liquidity.quantities import Quantity

UNKNOWN = "unknown"  # what a workbook keeps of rows that were left out and had no value


def _term(name: str, meaning: str, choices: tuple[str, ...] = ()) -> Setting:
    """The domain owns the default."""
    quantity: Quantity | None = None if choices else getattr(quantities, name.upper())
    return Setting(name, fields_dict(Terms)[name].default, meaning, quantity, choices)


BALANCE_OPTIONS = [
    Setting("nav", None, "the fund's net assets; else the file's", quantities.NAV),
    Setting(
        "cash", None, "its cash, with the proceeds of shorts; else the file's", quantities.CASH
    ),
    Setting(
        "unmodelled",
        None,
        "in place of nav: the value of its other assets, which are never sold",
        quantities.UNMODELLED,
        choices=(UNKNOWN,),
    ),
    Setting("money_market_as_cash", False, "count the file's money-market holdings as cash"),
]
REDEMPTION_OPTIONS = [
    _term("redemption", "the share of net assets that is redeemed; 10% where one is needed"),
    _term("policy", "how the cash for a redemption is raised", POLICIES),
    _term("horizon", "trading days in which to meet the redemption"),
]
CAPACITY_OPTIONS = [
    _term("capacity_participation", "the share of ADV that an orderly day's trading may take"),
    _term("tolerance", "the price move that it may cause, such as 1%"),
]
RULE_OPTIONS = [
    _term("rule", "whose buckets; the SEC's also limits illiquid assets to 15%", RULES),
    _term("trade_size", "for the SEC: the share of each position that is expected to be traded"),
    _term("settlement_lag", "for the SEC: business days from a trade to its cash"),
    _term("day_count", "for AIFMD: the days in which its buckets are counted", DAY_COUNTS),
]
LIMIT_OPTIONS = [
    _term("cost_limit", "the most that the whole unwind may cost, in currency"),
    _term("cost_bp_limit", "the same, in basis points of gross value"),
    _term("days_limit", "the most trading days for the slowest position, at capacity"),
]
TERM_OPTIONS = [*REDEMPTION_OPTIONS, *CAPACITY_OPTIONS, *RULE_OPTIONS, *LIMIT_OPTIONS]
FUND_OPTIONS = [*BALANCE_OPTIONS, *TERM_OPTIONS]
