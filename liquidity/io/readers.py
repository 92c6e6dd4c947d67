"""The readers that Python users call."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

from attrs import evolve, field, fields_dict, frozen

from liquidity import inputs
from liquidity.analyses import as_settings, unused_note
from liquidity.book import Portfolio, unchecked_copy
from liquidity.errors import InputError
from liquidity.frames import NamedColumns, ResultList, Tabular
from liquidity.fund import Fund, Liabilities, Limit, Register, Scenario, Terms
from liquidity.inputs import (
    Contents,
    DateOrder,
    DecimalMark,
    Frame,
    HistoryFigure,
    Name,
    ReadOptions,
    Sources,
)
from liquidity.liquidation import Optimizer, Strategy
from liquidity.market import History, Trade
from liquidity.quantities import check_type
from liquidity.tables import pick

Files: TypeAlias = Name | Frame | Iterable[Name]

_OF_MODEL = as_settings([inputs.FROM_TERMS, inputs.DATE_ORDER, inputs.MODEL_PARAMETERS])


@frozen(kw_only=True, repr=False)
class Inputs(Tabular):
    """All that a solve needs: `optimizer.solve(portfolio, strategy)`. The rest is for a fund."""

    portfolio: Portfolio
    optimizer: Optimizer
    strategy: Strategy
    terms: Terms = field(factory=Terms)
    liabilities: Liabilities = field(factory=Liabilities)

    _HEADLINES = ("portfolio.ids", "strategy", "optimizer.deadline", "terms.redemption")

    def _table(self) -> NamedColumns:
        return self.portfolio._table()


def read_portfolio(
    positions: Name | Frame,
    correlation: float | Name | Frame | None = None,
    *,
    factors: Name | None = None,
    days_per_year: float | None = None,
    market: Files = (),
    assume: Mapping[str, float | str] | None = None,
    column: Mapping[str, str] | None = None,
    repair_correlation: bool | None = None,
    include_pools: bool | None = None,
    decimal: DecimalMark | None = None,
    encoding: str | None = None,
    where: str | None = None,
    ignore_checks: bool | None = None,
    layout: Name | None = None,
    **from_terms: Any,
) -> Portfolio:
    """Read a book from files. Every default, assumption and row left out goes into its notes.

    Args:
        positions: A table of holdings: CSV, a workbook, "FILE.xlsx:SHEET", N-PORT XML, or a
            DataFrame. A workbook also supplies whichever of the other arguments are not given.
        correlation: One number for every pair, or a file with a matrix or loadings.
        factors: In place of `correlation`: a file that must hold loadings.
        days_per_year: The trading days by which the volatilities were annualised; 252 by default.
        market: Files of adv, volatility, price and bid_ask, joined by id. Later ones win.
        assume: Values for what is still missing, such as {"adv": 5e6}.
        column: Headings by meaning, such as {"face": "Holding"}.
        repair_correlation: Whether to use the nearest valid matrix in place of one that is not.
        include_pools: Whether ABS and MBS pools are liquidated too.
        decimal, encoding: The decimal mark and the code page, where a file leaves them in doubt.
        where: The rows to take from a table of several funds or dates, such as "Fund=BETA".
        ignore_checks: Whether to take rows that disagree with their file's own figures.
        layout: A file that says how to read the positions, as `inspect_file` saves it.
        from_terms: The options of a market from terms, each by its own name: `from_terms`,
            `as_of`, `curve`, `share_of_issue`, `parameters`, or any one parameter.
    """
    options = {
        **{"days_per_year": days_per_year, "assume": assume, "column": column},
        **{"repair_correlation": repair_correlation, "include_pools": include_pools},
        **{"decimal": decimal, "encoding": encoding},
        **{"where": where, "ignore_checks": ignore_checks},
    }
    files = _files_of_model(from_terms) | {"layout": layout}
    settings = inputs.read_keywords(options, inputs.BOOK_SETTINGS)
    settings |= inputs.read_keywords(from_terms, _OF_MODEL)
    sources = Sources.of_files(settings, positions, correlation, factors, market, **files)
    return inputs.load(sources).portfolio


def _files_of_model(options: dict[str, Any]) -> dict[str, Any]:
    """Remove the options that name the market model's files from `options`, and return them."""
    return {name: options.pop(name, None) for name in ("curve", "parameters", "layout")}


def read_workbook(path: Name) -> Inputs:
    """Read Positions, Correlation, Settings and the other input sheets, as its own formulas do."""
    case = inputs.load(Sources.of_files({}, path))
    return evolve(Inputs(**pick(case, fields_dict(Inputs))), terms=case.terms_with_limits)


def read_fund(
    positions: Name | Frame,
    correlation: float | Name | Frame | None = None,
    *,
    factors: Name | None = None,
    market: Files = (),
    **options: Any,
) -> Fund:
    """Read a book with its tags, and the cash and net assets that its file gives.

    `options` are those of `read_portfolio`, and `nav`, `cash`, `unmodelled`, `repo` and
    `money_market_as_cash`. A workbook's terms and optimiser come from `read_workbook`.
    """
    files = _files_of_model(options)
    settings = inputs.read_keywords(
        options, tuple(s for s in inputs.BOOK_SETTINGS if s not in inputs.TERMS)
    )
    case = inputs.load(Sources.of_files(settings, positions, correlation, factors, market, **files))
    used = as_settings(
        [
            inputs.READING,
            inputs.CORRELATION_INPUT,
            inputs.FUND,
            _OF_MODEL,
            "repo",
            "worst_month",
            "pledged_for_derivatives",
            "days_per_year",
        ]
    )
    unused = unused_note(evolve(case, settings=settings), "read_fund", used)
    book = case.fund.portfolio
    return evolve(case.fund, portfolio=unchecked_copy(book, notes=(*book.notes, *unused)))


def read_scenarios(
    path: Name, *, decimal: DecimalMark | None = None, encoding: str | None = None
) -> ResultList[Scenario]:
    """Read a table of scenarios: CSV, a workbook, or "FILE.xlsx:SHEET". The list has `notes`."""
    settings = inputs.read_keywords({"decimal": decimal, "encoding": encoding}, inputs.SPELLING)
    found = inputs.load(Sources.of_files(settings, scenarios=path)).scenarios_for(has_model=False)
    return ResultList(found, found.notes)


def read_limits(
    path: Name | Frame,
    *,
    fund: str | None = None,
    decimal: DecimalMark | None = None,
    encoding: str | None = None,
) -> ResultList[Limit]:
    """Read a table of limits for `Terms`: CSV, a workbook, "FILE.xlsx:SHEET" or a DataFrame.

    A row that names a fund is taken only if that is `fund`. The list has `notes`.
    """
    settings = inputs.read_keywords({"decimal": decimal, "encoding": encoding}, inputs.SPELLING)
    rows = inputs.load(Sources.of_files(settings, limits=path)).limit_rows
    found = inputs.limits_for(rows, [fund] if fund else [])
    return ResultList(found, found.notes)


def read_investors(
    path: Name,
    *,
    redemption_by_type: Mapping[str, float] | None = None,
    decimal: DecimalMark | None = None,
    encoding: str | None = None,
) -> Register:
    """Read a register: CSV, a workbook, or "FILE.xlsx:SHEET".

    A type of investor that is not one of ours must be among `redemption_by_type`.
    """
    given = {"redemption_by_type": redemption_by_type, "decimal": decimal, "encoding": encoding}
    settings = inputs.read_keywords(given, inputs.BOOK_SETTINGS)
    register = inputs.load(Sources.of_files(settings, investors=path)).register
    return check_type("investors", register, Register, "the name of a file")


def read_history(
    path: Name,
    figure: HistoryFigure = "price",
    *,
    column: Mapping[str, str] | None = None,
    date_order: DateOrder | None = None,
    decimal: DecimalMark | None = None,
    encoding: str | None = None,
) -> History:
    """Read each bond's price, bid, ask or volume by date, from a wide or a long table."""
    if figure not in inputs.FIGURES:
        raise InputError(f"figure is {figure!r}", f"Choose from {', '.join(inputs.FIGURES)}.")
    reading = _reading(column=column, date_order=date_order, decimal=decimal, encoding=encoding)
    grid, only_bond = inputs.open_history(Contents.of(path), f"{figure}s", reading)
    return inputs.read_daily(grid, figure, reading, only_bond)


def read_trades(
    path: Name,
    *,
    column: Mapping[str, str] | None = None,
    date_order: DateOrder | None = None,
    decimal: DecimalMark | None = None,
    encoding: str | None = None,
) -> ResultList[Trade]:
    """Read reports of single trades, such as FINRA's TRACE, with their cancels and corrections.

    The list has `notes`, which `daily_volumes` and `daily_prices` pass on.
    """
    reading = _reading(column=column, date_order=date_order, decimal=decimal, encoding=encoding)
    grid, only_bond = inputs.open_history(Contents.of(path), "trades", reading)
    found = inputs.read_trade_table(grid, reading, only_bond)
    return ResultList(found, found.notes)


def _reading(**given: object) -> ReadOptions:
    return ReadOptions.among(inputs.read_keywords(given, inputs.ESTIMATE_SETTINGS))
