"""The readers that Python users call."""

from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

from liquidity.book.portfolio import Portfolio
from liquidity.errors import InputError
from liquidity.inputs.case import Inputs
from liquidity.inputs.cells.dates import DateOrder
from liquidity.inputs.cells.read_options import ReadOptions
from liquidity.inputs.cells.spelling import DecimalMark
from liquidity.inputs.open_book import inspect_path, open_history, read_inputs
from liquidity.inputs.readers.histories.daily import read_daily
from liquidity.inputs.readers.histories.entries import FIGURES, Figure
from liquidity.inputs.readers.histories.trades import read_trade_table
from liquidity.inputs.settings import BOOK_OPTIONS, DATE_ORDER, ESTIMATE_OPTIONS, checked_options
from liquidity.market._history import History
from liquidity.market._trades import Trade

Name: TypeAlias = str | PathLike[str]
Files: TypeAlias = Name | Iterable[Name]


def read_portfolio(
    positions: Name,
    correlation: float | Name | None = None,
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
) -> Portfolio:
    """Read a book from files. Every default, assumption and row left out goes into its notes.

    Args:
        positions: A table of holdings: CSV, a workbook, "FILE.xlsx:SHEET", or N-PORT XML.
            A workbook also supplies whichever of the other arguments are not given.
        correlation: One number for every pair, or a file with a matrix or loadings.
        factors: In place of `correlation`: a file that must hold loadings.
        days_per_year: The trading days by which the volatilities were annualised; 252 by default.
        market: Files of adv, volatility, price and bid_ask, joined by id. Later ones win.
        assume: Values for what is still missing, such as {"adv": 5e6}.
        column: Headings by meaning, such as {"face": "Holding"}.
        repair_correlation: Whether to use the nearest valid matrix in place of one that is not.
        include_pools: Whether ABS and MBS pools are liquidated too.
        decimal, encoding: The decimal mark and the code page, where a file leaves them in doubt.
    """
    options = {
        **{"days_per_year": days_per_year, "assume": assume, "column": column},
        **{"repair_correlation": repair_correlation, "include_pools": include_pools},
        **{"decimal": decimal, "encoding": encoding},
    }
    return read_inputs(
        Path(positions),
        Path(correlation) if isinstance(correlation, str | PathLike) else correlation,
        None if factors is None else Path(factors),
        checked_options(options, BOOK_OPTIONS),
        as_paths(market),
    ).portfolio


def read_workbook(path: Name) -> Inputs:
    """Read the Positions, Correlation and Settings sheets, as the workbook's own formulas do."""
    read = read_inputs(Path(path), None, None, {})
    return Inputs(
        portfolio=read.portfolio, optimizer=read.optimizer, strategy=read.strategy, terms=read.terms
    )


def inspect_file(path: Name, *, market: Files = (), **options: Any) -> dict[str, Any]:
    """How a file is understood, as `liquidity inspect --json` gives it.

    `options` are those of `read_portfolio` that say how to read, and `date_order`.
    """
    checked = checked_options(options, [*BOOK_OPTIONS, DATE_ORDER])
    return inspect_path(Path(path), checked, as_paths(market)).as_json()


def read_history(
    path: Name,
    figure: Figure = "price",
    *,
    column: Mapping[str, str] | None = None,
    date_order: DateOrder | None = None,
    decimal: DecimalMark | None = None,
    encoding: str | None = None,
) -> History:
    """Read each bond's price, bid, ask or volume by date, from a wide or a long table."""
    if figure not in FIGURES:
        raise InputError(f"figure is {figure!r}", f"Choose from {', '.join(FIGURES)}.")
    given = {"column": column, "date_order": date_order, "decimal": decimal, "encoding": encoding}
    options = checked_options(given, ESTIMATE_OPTIONS)
    grid, only_bond = open_history(Path(path), f"{figure}s", options)
    return read_daily(grid, figure, ReadOptions.among(options), only_bond)


def read_trades(
    path: Name,
    *,
    column: Mapping[str, str] | None = None,
    date_order: DateOrder | None = None,
    decimal: DecimalMark | None = None,
    encoding: str | None = None,
) -> list[Trade]:
    """Read reports of single trades, such as FINRA's TRACE, with their cancels and corrections."""
    given = {"column": column, "date_order": date_order, "decimal": decimal, "encoding": encoding}
    options = checked_options(given, ESTIMATE_OPTIONS)
    grid, only_bond = open_history(Path(path), "trades", options)
    return read_trade_table(grid, ReadOptions.among(options), only_bond)[0]


def as_paths(files: Files) -> list[Path]:
    return [Path(files)] if isinstance(files, str | PathLike) else list(map(Path, files))
