"""Every setting, declared once. Its flag, its row on a sheet and its Python argument follow."""

import codecs
import re
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any, TypeAlias, get_args

from attrs import evolve, fields_dict, frozen

from liquidity import quantities
from liquidity.book import Bond
from liquidity.errors import InputError, Where, located
from liquidity.fund import (
    ESMA_SCALES,
    VERDICT_POLICY,
    WIDE_SPREADS,
    Fund,
    Liabilities,
    Terms,
    check_outflows,
)
from liquidity.inputs import cells
from liquidity.inputs.cells import Cell, DecimalMark
from liquidity.liquidation import STRATEGIES, ImpactModel, Optimizer, Penalty
from liquidity.market import MONTH, PARAMETERS, QUARTER, check_calendar
from liquidity.quantities import Quantity, plain
from liquidity.schedules import DEFAULT_LOT, SaleTerms

UNKNOWN_VALUE = "unknown"  # what a workbook keeps of rows that were left out and had no value
LONGEST_FUND_NAME = 200  # characters
_SWITCHES = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


@frozen
class Setting:
    """One setting. With no quantity, choices or reader, it is an on/off switch."""

    name: str
    meaning: str
    quantity: Quantity | None = None
    default: Any = None
    choices: tuple[str, ...] = ()
    reader: Callable[[Cell, str], Any] | None = None
    topic: str = ""  # its heading in a command's help
    is_shown: bool = False  # whether each result displays it
    is_fact: bool = False  # whether it describes one fund or its calendar, not the test
    is_optional: bool = False  # whether a sheet may leave it blank despite its default
    in_new_workbook: Any = None  # the value that a new workbook holds in place of the default

    @cached_property
    def key(self) -> str:
        return plain(self.name)

    @property
    def may_be_blank(self) -> bool:
        return self.default is None or self.is_optional

    @property
    def is_switch(self) -> bool:
        return not (self.quantity or self.choices or self.reader)

    def parse(self, cell: Cell, where: Where = "", mark: DecimalMark | None = None) -> Any:
        if self.quantity and cells.cell_text(cell).casefold() not in self.choices:
            return cells.parse_number(cell, self.quantity, where, mark)
        if self.reader and not cells.is_error(cell):
            with located(where):
                return self.reader(cell, self.name)
        text = cells.cell_text(cell)
        allowed: dict[str, Any] = {choice: choice for choice in self.choices} or _SWITCHES
        if "yes" in self.choices:
            allowed |= {word: "yes" if is_on else "no" for word, is_on in _SWITCHES.items()}
        if text.casefold() not in allowed:
            choices = ", ".join(self.choices) or "TRUE or FALSE"
            remedy = "Mend that cell." if self.reader else f"Choose from {choices}."
            raise InputError(
                f"{self.name} is {f'{text!r:.40}' if text else 'blank'}", remedy, where
            )
        return allowed[text.casefold()]


Settings: TypeAlias = tuple[Setting, ...]


def _group(topic: str, *settings: Setting, **marks: Any) -> Settings:
    return tuple(evolve(setting, topic=topic, **marks) for setting in settings)


def _of(owner: type, name: str, meaning: str) -> Setting:
    """A setting for an attribute of a domain class, with that attribute's default and range."""
    attribute = fields_dict(owner)[name]
    quantity = getattr(attribute.validator, "quantity", None)
    choices = getattr(attribute.validator, "choices", ())
    default = attribute.default
    for plain_type in (str, float):  # Unwrap a default that is marked as depending on the fund.
        default = plain_type(default) if isinstance(default, plain_type) else default
    return Setting(name, meaning, quantity, default, choices)


def _window(name: str, default: int) -> Setting:
    quantity = evolve(quantities.WINDOW, name=f"{name}_window")
    return Setting(quantity.name, f"trading days for {name}", quantity, default)


def _assumed(*kinds: Quantity) -> Settings:
    meaning = "the {} of any position that lacks one"
    return tuple(Setting(f"assume_{k.name}", meaning.format(k.name), k) for k in kinds)


def _columns(*meanings: str) -> Settings:
    return tuple(Setting(f"column_{meaning}", "", reader=as_text) for meaning in meanings)


def as_text(cell: Cell, _: str) -> str:
    return cells.cell_text(cell)


def _fund_name(cell: Cell, name: str) -> str:
    if not 0 < len(text := " ".join(cells.cell_text(cell).split())) <= LONGEST_FUND_NAME:
        remedy = f"Give text of at most {LONGEST_FUND_NAME} characters."
        raise InputError(f"{name} is {f'{text!r:.40}' if text else 'blank'}", remedy)
    return text


def _encoding(cell: Cell, name: str) -> str:
    text = cells.cell_text(cell)
    try:
        b"a".decode(text, "ignore")
    except (LookupError, ValueError):
        raise InputError(f"{name} is {text!r:.40}", "Give a code page, such as cp1250.") from None
    return codecs.lookup(text).name


def _selection(cell: Cell, name: str) -> str:
    if not re.match(r"[^=]+=.", text := cells.cell_text(cell)):
        raise InputError(f"{name} is {text!r:.40}", "Give COLUMN=VALUE, such as Fund=BETA.")
    return text


def _layout_text(cell: Cell, name: str) -> str:
    """A layout's text. Never a file's name: a workbook must not make us open other files."""
    if "\n" not in (text := cells.cell_text(cell)):
        remedy = "Paste the whole text of the layout into that cell, or join its lines there."
        raise InputError(f"{name} is {text!r:.40}", remedy)
    return text


def _currency(cell: Cell, name: str) -> str:
    if not re.fullmatch("[A-Z]{3}", text := cells.cell_text(cell).upper()):
        raise InputError(f"{name} is {text!r:.40}", "Give a code, such as EUR.")
    return text


def _dates_in_text(cell: Cell, name: str) -> str:
    """Normalise a list of dates to text such as "2026-12-25 2027-01-01"."""
    if isinstance(cell, float):
        return str(cells.parse_date(cell, name))
    text = cells.cell_text(cell)
    separators = ";" if re.search("[;:a-z]", text, re.IGNORECASE) else r"[,\s]"
    parts = filter(None, map(str.strip, re.split(separators, text)))
    return " ".join(map(str, cells.parse_dates([(part, name) for part in parts])))


def outflows_in(text: str) -> str | dict[str, float]:
    """Parse "retail=10% professional=20%", or the name of a scale."""
    pairs = [part.partition("=") for part in re.split(r"(?<=[\d%])(?:[;,]? +|;|,(?!\d))", text)]
    if not all(equals for _, equals, _ in pairs):
        return check_outflows(text)
    shares = {name: cells.parse_number(share, quantities.OUTFLOW, name) for name, _, share in pairs}
    if len(outflows := check_outflows(shares)) < len(pairs):
        raise InputError("redemption_by_type names a type twice", "Give each one share.")
    return outflows


def _outflows_as_text(cell: Cell, _: str) -> str:
    outflows_in(text := cells.cell_text(cell))
    return text


_PAPER_SETTINGS = _group(
    "model and constraints",
    _of(Penalty, "gamma", "standard deviations of PnL charged as the penalty"),
    _of(ImpactModel, "alpha", "depth of the latent book; more means less impact"),
    _of(Optimizer, "deadline", "trading days in which all must be gone"),
    _of(Optimizer, "min_days", "least trading days for any position"),
    _of(Optimizer, "max_participation", "most of a bond's ADV to trade in a day, such as 25%"),
    _of(Bond, "days_per_year", "trading days in the volatilities' year"),
    _of(ImpactModel, "price_scaled", "scale impact by price; the paper's formulas do not"),
    _of(Penalty, "price_weighted", "put risk on market value; the paper's tables put it on face"),
    _of(
        ImpactModel, "spread_cost", "half the spread is a floor under the impact, or is added to it"
    ),
    is_shown=True,
)
FITTED = _group(
    "model and constraints",
    evolve(
        _of(ImpactModel, "spread_multiple", "of half the quoted spread, what is really paid"),
        is_optional=True,
    ),
    Setting("fitted_to", "as text, the fills that liquidity fit took alpha from", reader=as_text),
)
MODEL = (*_PAPER_SETTINGS, *FITTED)
STRATEGY = _group(
    "model and constraints",
    Setting(
        "strategy",
        "naive is one ADV a day, individual each bond's own optimum, portfolio the joint optimum",
        default="portfolio",
        choices=STRATEGIES,
    ),
)
CORRELATION_INPUT = _ONE_CORRELATION, _ASSUMED_CORRELATION, _REPAIR = _group(
    "correlation (give one; default 0.2 for every pair)",
    Setting(
        "correlation",
        "one correlation for every pair, in place of any matrix or loadings",
        quantities.CORRELATION,
    ),
    *_assumed(quantities.ASSUMED_CORRELATION),
    Setting(
        "repair_correlation",
        "use the nearest valid matrix in place of one that is not",
        default=False,
    ),
)

_FILES = "reading files"
_ASSUMED = _assumed(quantities.ADV, quantities.VOLATILITY, quantities.PRICE, quantities.BID_ASK)
_POOLS = Setting("include_pools", "liquidate ABS and MBS pools too", default=False)
SPELLING = _group(
    _FILES,
    Setting(
        "decimal",
        "the decimal mark, if the numbers leave it in doubt",
        choices=get_args(DecimalMark),
    ),
    Setting("encoding", "the code page of a text file that is not Unicode", reader=_encoding),
)
_CHOOSING = (
    Setting(
        "where",
        "take only some rows, as Fund=BETA; Fund=* takes several funds as one book",
        reader=_selection,
    ),
    Setting("ignore_checks", "take rows that disagree with their file's figures", default=False),
)
_LAYOUT = Setting(
    "layout", "the text of a saved layout, which says how to read", reader=_layout_text
)
DATE_ORDER = _group(
    _FILES, Setting("date_order", "the order of dates such as 1/2/2020", choices=cells.ORDERS)
)

# Each is a setting on a sheet, in a file of parameters and in Python. The first two are flags too.
MODEL_PARAMETERS = tuple(
    Setting(name, each.meaning, each.quantity, each.value, is_optional=True)
    for name, each in PARAMETERS.items()
)
FROM_TERMS = _group(
    "a market from terms",
    Setting(
        "from_terms",
        "estimate the market from terms; auto does so where there is no ADV or no volatility",
        default="auto",
        choices=("auto", "yes", "no"),
    ),
    Setting(
        "as_of",
        "the book's date, as 2025-06-30; else the file's, or today",
        reader=cells.parse_date,
    ),
    Setting("base_currency", "the book's currency, as EUR; else the file's", reader=_currency),
    Setting(
        "curve",
        "government yields, as USD 3m=3.9% 2y=3.5% 10y=4.1%; else the book's own, or ours",
        reader=lambda cell, _: cells.curves_text(cells.curves_in(cells.cell_text(cell))),
    ),
    Setting(
        "share_of_issue",
        "the share of each issue that an index fund holds, which gives the issues' sizes",
        quantities.SHARE_OF_ISSUE,
    ),
    *MODEL_PARAMETERS[:2],
)
_HEADINGS = _columns(*cells.HOLDINGS | cells.TERMS_HEADINGS)
FUND_NAME = _group(
    "the fund",
    Setting("fund_name", "the fund's name, as text; else the file's", reader=_fund_name),
    is_fact=True,
)
READING = (
    *_group(_FILES, *_ASSUMED, _POOLS, *_CHOOSING, *SPELLING, *_HEADINGS, _LAYOUT),
    *DATE_ORDER,
    *FROM_TERMS,
    *FUND_NAME,
)
HISTORY = _group(
    "the terms of the test",
    Setting(
        "history", "replay the 13 real crises, in place of the built-in scenarios", default=False
    ),
)

BALANCE = _group(
    "the fund",
    _of(Fund, "nav", "the fund's net assets; else the file's"),
    _of(Fund, "cash", "its cash, with the proceeds of shorts; else the file's"),
    evolve(
        _of(
            Fund,
            "unmodelled",
            "in place of nav: the value of its other assets, which are never sold",
        ),
        choices=(UNKNOWN_VALUE,),
    ),
    Setting(
        "money_market_as_cash", "count the file's money-market holdings as cash", default=False
    ),
    is_fact=True,
)
_UNCLASSIFIED = _group(
    "the fund",
    _of(
        Fund,
        "unclassified",
        "its other assets that could be illiquid, before any debts; else the file's",
    ),
    is_fact=True,
)
_UNMODELLED_GROSS = _group(
    "the fund",
    _of(Fund, "unmodelled_gross", "its other holdings, long and short together; else the file's"),
    is_fact=True,
)
FUND = (
    *BALANCE,
    *_UNCLASSIFIED,
    *_UNMODELLED_GROSS,
    *_columns("tolerance", "settlement_lag", "link", "repo_share"),
)
_terms = partial(_group, "the terms of the test", is_shown=True)
REDEEMING = _terms(
    _of(Terms, "redemption", "the share of net assets that is redeemed; 10% where one is needed"),
    evolve(
        _of(
            Terms,
            "policy",
            "how the cash is raised; from terms, and in committee, range and cost-by-redemption, "
            "balanced",
        ),
        is_optional=True,
        in_new_workbook=VERDICT_POLICY,
    ),
    _of(Terms, "horizon", "trading days in which to meet the redemption"),
)
CAPACITY = _terms(
    _of(Terms, "capacity_participation", "the share of ADV that an orderly day's trading may take"),
    _of(Terms, "tolerance", "the price move that it may cause, such as 1%"),
)
WIDE_SPREAD = _terms(
    evolve(
        _of(
            Terms,
            "wide_spread",
            "half a spread past the tolerance bars a sale; from terms or if balanced, it is a cost",
        ),
        choices=WIDE_SPREADS,
    )
)
HURRY = _terms(
    _of(
        Terms, "urgent_participation", "the most of ADV a day in a balanced sale's hurry; else 100%"
    )
)
CLASSIFYING = _terms(
    evolve(
        _of(Terms, "rule", "whose buckets; the SEC's also limits a dollar fund's illiquid assets"),
        is_optional=True,
    ),
    evolve(
        _of(
            Terms,
            "trade_size",
            "for the SEC: the share of each position to trade; from terms or if balanced, 10%",
        ),
        is_optional=True,
    ),
    evolve(
        _of(
            Terms,
            "settlement_lag",
            "business days from a trade to its cash; else each market's custom",
        ),
        is_optional=True,
    ),
    _of(Terms, "day_count", "for AIFMD: the days in which its buckets are counted"),
)
LIMITS = _terms(
    _of(Terms, "cost_limit", "the most that the whole unwind may cost, in currency"),
    _of(Terms, "cost_bp_limit", "the same, in basis points of gross value"),
    _of(Terms, "days_limit", "the most trading days for the slowest position, at capacity"),
    _of(Terms, "loss_limit", "the most valuation loss in a scenario, as a share of net assets"),
)
MINIMUM = (
    *_terms(
        _of(Terms, "highly_liquid_minimum", "for the SEC: the least share that is highly liquid")
    ),
    *_group(
        "the fund",
        _of(
            Fund,
            "pledged_for_derivatives",
            "its highly liquid assets that back less liquid derivatives",
        ),
        is_fact=True,
    ),
)
TERMS = (*REDEEMING, *CAPACITY, *CLASSIFYING, *LIMITS, MINIMUM[0], *WIDE_SPREAD, *HURRY)

_liability = partial(_of, Liabilities)
OWED = _group(
    "the fund",
    _of(Fund, "repo", "the cash that it has borrowed on repo; else the file's"),
    _of(Fund, "worst_month", "its greatest redemptions in a month, in currency; else its filing's"),
    is_fact=True,
)
ORDERS = _group(
    "who redeems",
    Setting(
        "redemption_by_type",
        f"what each type redeems, as retail=10% professional=20%; or {' or '.join(ESMA_SCALES)}",
        reader=_outflows_as_text,
    ),
    _liability("largest_investors", "how many of the largest investors leave in full"),
    _liability(
        "redemption_days",
        "business days over which the orders come: 1, 5 with esma, or if balanced the horizon",
    ),
    is_shown=True,
)
DEALING = _group(
    "dealing and tools",
    _liability(
        "notice_days", "business days from an order to its dealing; an investor's may be more"
    ),
    _liability("dealing_interval", "business days from one dealing day to the next"),
    _liability("payment_lag", "business days from dealing to payment"),
    _liability("gate", "the most that is dealt in a day, as a share of net assets"),
    is_shown=True,
)
TOOLS = _group(
    "dealing and tools",
    _liability("gate_cancels", "cancel what the gate stops, and do not carry it forward"),
    _liability("swing", "the share of each order that stays in the fund, such as 50bp"),
    _liability("levy", "the same, as an anti-dilution levy or a redemption fee"),
    _liability("swing_threshold", "either applies only on days when more of net assets is dealt"),
    _liability("swing_cap", "the most that either may be; the American cap is 2%"),
    _liability("in_kind", "the share of each order that is paid in bonds, but not to retail"),
    _liability("credit_line", "the most that the fund can borrow, in currency"),
    _liability("cash_buffer", "cash that is raised from the bonds before any shock, in currency"),
    is_shown=True,
)
_LADDER_SETTINGS = _group(
    "dealing and tools",
    _liability("explicit_cost", "brokerage, taxes and fees on the value traded, such as 1bp"),
    _liability("replay_margin", "a replay calls its worst week's margin, or its whole crisis's"),
    is_shown=True,
)
PAYING = (*ORDERS, *DEALING, *TOOLS)  # all that bears on a redemption at mid prices
LIABILITIES = (*OWED, *PAYING, *_LADDER_SETTINGS)

BLOTTER = _group(
    "the blotter",
    Setting(
        "lot", "the face that a blotter's trades are multiples of", quantities.LOT, DEFAULT_LOT
    ),
    Setting(
        "start_date",
        "a blotter's first day, as 2026-03-31; else today",
        reader=lambda cell, name: str(cells.parse_date(cell, name)),
        is_fact=True,
    ),
    Setting(
        "holidays",
        "days with no trading, as 2026-12-25 2027-01-01",
        reader=_dates_in_text,
        is_fact=True,
    ),
    Setting(
        "calendar",
        "the currency whose market's holidays a blotter keeps, or none; else the book's",
        reader=lambda cell, _: check_calendar(cells.cell_text(cell)),
    ),
)

SALE = _group(
    "the sale",
    _of(SaleTerms, "amount", "the cash to raise, in place of a redemption"),
    evolve(
        _of(SaleTerms, "tracking_error", "the most that a sale may leave, a year, such as 5bp"),
        is_optional=True,
    ),
    Setting("keep", "what a sale must keep as it is, such as duration,sector", reader=as_text),
    _of(SaleTerms, "max_weight_shift", "the most that a sale may shift the weights, such as 2%"),
    _of(SaleTerms, "min_trade", "the least face to sell of any position that is sold"),
    is_shown=True,
)

_ESTIMATORS = _group(
    "estimators",
    Setting(
        "as_of",
        "the last date to use, as 2020-03-31; else each history's last",
        reader=cells.parse_date,
    ),
    _window("volatility", MONTH),
    _window("correlation", QUARTER),
    _window("adv", QUARTER),
    _window("bid_ask", MONTH),
    Setting(
        "factor_count", "give loadings on this many factors, not a matrix", quantities.FACTOR_COUNT
    ),
    Setting("keep_spikes", "keep prices that leap and at once come back", default=False),
    *(setting for setting in MODEL if setting.name == "days_per_year"),
)

# The rows of a Settings sheet, in order.
SHEET_SETTINGS = (
    *(
        *STRATEGY,
        _ONE_CORRELATION,
        *_PAPER_SETTINGS,
        *_ASSUMED,
        _ASSUMED_CORRELATION,
        _REPAIR,
        _POOLS,
    ),
    *(*BALANCE, *REDEEMING, *CAPACITY, *CLASSIFYING, *LIMITS, *BLOTTER),
    *(*_UNCLASSIFIED, *_UNMODELLED_GROSS, *FROM_TERMS, *HISTORY, *SALE, *MINIMUM, *LIABILITIES),
    *(*WIDE_SPREAD, *HURRY, *FUND_NAME, *FITTED),
)
# All that a Settings sheet can hold.
BOOK_SETTINGS = (
    *SHEET_SETTINGS,
    *_CHOOSING,
    _LAYOUT,
    *SPELLING,
    *DATE_ORDER,
    *_HEADINGS,
    *_columns("days", *cells.OWN_TERMS),
    *MODEL_PARAMETERS[2:],
)
# What a file of parameters can hold.
PARAMETER_SETTINGS = (
    *MODEL_PARAMETERS,
    *(setting for setting in _PAPER_SETTINGS if setting.name in ("alpha", "spread_cost")),
    *FITTED,
)
ESTIMATE_SETTINGS = (*_ESTIMATORS, *DATE_ORDER, *SPELLING, *_columns(*cells.HISTORY | cells.TRADES))
SETTINGS = {setting.name: setting for setting in (*ESTIMATE_SETTINGS, *BOOK_SETTINGS, *READING)}
