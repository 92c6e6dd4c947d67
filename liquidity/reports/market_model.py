"""The sheets of a market from terms, and the columns from which it can be made again."""

from collections.abc import Callable
from decimal import Decimal
from typing import Any

from liquidity import analyses
from liquidity.book import BondTerms
from liquidity.errors import InputError
from liquidity.fund import Fund
from liquidity.inputs import Case, FromTerms, as_percent
from liquidity.reports.workbook import GREY, WorkbookWriter
from liquidity.tables import Result, with_header

# The source file's columns with these meanings are replaced by our own.
REWRITTEN = (
    *(
        "market_class",
        "maturity",
        "coupon",
        "annual_yield",
        "spread",
        "duration",
        "spread_duration",
    ),
    *("outstanding", "issue_date", "reset_date", "coupon_type", "frequency", "in_default"),
    *("rate_currency", "notional", "derivative_value", "market_kind", "call_date", "call_price"),
)


def terms_columns(case: Case, modelled: FromTerms) -> list[tuple[str, list[str | None]]]:
    """The bonds' terms as columns of text with units, which a file and a range read alike."""
    terms, quotes = modelled.read.terms, modelled.read.quotes

    def column(items: Any, name: str, shown: Callable[[Any], str] = _plain) -> list[str | None]:
        values = (getattr(item, name) for item in items)
        return [None if value in (None, "") else shown(value) for value in values]

    columns = {
        **{name: column(terms, name) for name in ("market_class", "maturity")},
        "coupon": column(terms, "coupon", _percent),
        "coupon_type": [_coupon_type(each) for each in terms],
        "annual_yield": column(quotes, "annual_yield", _percent),
        "spread": column(quotes, "spread", _percent),
        **{name: column(quotes, name) for name in ("duration", "spread_duration")},
        **{n: column(terms, n) for n in ("outstanding", "issue_date", "reset_date", "frequency")},
        "derivative_value": column(case.positions.holdings.held.values(), "derivative_value"),
        "rate_currency": column(terms, "currency"),
        "issuer_group": column(terms, "issuer"),
        "country_of_risk": column(terms, "country"),
        **{name: column(terms, name) for name in ("market_kind", "call_date", "call_price")},
    }
    needed = ("market_class", "maturity", "coupon", "issuer_group")
    return [(name, cells) for name, cells in columns.items() if any(cells) or name in needed]


def _plain(value: object) -> str:
    return (
        f"{Decimal(repr(value)):f}".removesuffix(".0") if isinstance(value, float) else str(value)
    )


def _percent(share: float) -> str:
    """A share as a percentage, rounded to 15 digits: 4.85 / 100 is 0.048499999999999995."""
    return as_percent(float(f"{share:.15g}"))


def _coupon_type(terms: BondTerms) -> str | None:
    words = {
        "floating": terms.is_floating,
        "inflation-linked": terms.is_linked,
        "perpetual": terms.is_perpetual,
    }
    return " ".join(word for word, is_so in words.items() if is_so) or None


def risk_of(case: Case, with_positions: bool = True) -> Result:
    """A plan needs no net assets, so its report must not fail for want of them."""
    try:
        fund = case.fund
    except InputError:
        modelled = case.positions.from_terms
        fund = Fund(case.book, model=modelled.model if modelled else None)
    return analyses.risk(case, fund=fund, with_positions=with_positions)


def write_risk(book: WorkbookWriter, result: Result) -> None:
    sheet = book.sheet("Risk")
    sheet.title("Risk", "What the market model believes. Stated figures are the file's own.")
    row = sheet.totals(result.totals) + 2
    for name in ("factors", "currencies"):
        row += sheet.table(row, 0, with_header(result.table(name))).rows + 3
    sheet.worksheet.fit_to_pages(1, 1)

    sheet = book.sheet("Kinds")
    sheet.title(
        "Kinds of bond", "What each position was taken for. A wrong kind is a wrong answer."
    )
    sheet.listing(4, result.table("kinds"))

    sheet = book.sheet("Risk by position")
    sheet.title("Risk by position", "The column Estimated names the inputs that were not given.")
    sheet.listing(4, result.table())


def write_parameters(book: WorkbookWriter, case: Case) -> None:
    sheet = book.sheet("Parameters", GREY)
    remark = "To replace one, add its name and your value as a row of the Settings sheet."
    sheet.title("The market model's parameters", remark)
    sheet.listing(4, analyses.parameters(case).table())
