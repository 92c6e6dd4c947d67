"""Positions, market data, correlation and settings, joined into one problem."""

from collections.abc import Mapping, Sequence
from typing import Any

from attrs import field, fields_dict, frozen

from liquidity.book.correlation import Correlation
from liquidity.book.portfolio import Portfolio
from liquidity.errors import InputError, Problems, list_names, located
from liquidity.fund._terms import Terms
from liquidity.inputs.cells.grid import Grid
from liquidity.inputs.cells.headings import OWN_TERMS
from liquidity.inputs.cells.read_options import ReadOptions
from liquidity.inputs.cells.table import Table
from liquidity.inputs.fund_settings import TERM_OPTIONS
from liquidity.inputs.model_settings import Settings
from liquidity.inputs.readers.correlations import read_correlation
from liquidity.inputs.readers.holdings.complete import Positions, complete, derive_prices
from liquidity.inputs.readers.holdings.market import join_market
from liquidity.inputs.readers.holdings.read import Holdings, read_holdings
from liquidity.liquidation.optimizer import Optimizer
from liquidity.liquidation.plan import Strategy


@frozen(kw_only=True)
class Inputs:
    """All that a solve needs: `optimizer.solve(portfolio, strategy)`. `terms` are for a fund."""

    portfolio: Portfolio
    optimizer: Optimizer
    strategy: Strategy
    terms: Terms = field(factory=Terms)


@frozen(kw_only=True)
class Sources:
    """A book's grids, from files or from cells, and its settings by name."""

    positions: Grid
    markets: Sequence[Grid] = ()
    correlation: Grid | None = None
    only_factors: bool = False
    scenarios: Grid | None = None
    options: Mapping[str, Any] = field(factory=dict)

    @property
    def reading(self) -> ReadOptions:
        return ReadOptions.among(self.options)

    @property
    def settings(self) -> Settings:
        return Settings(**{n: self.options[n] for n in fields_dict(Settings) if n in self.options})


@frozen(kw_only=True)
class TypedInputs(Inputs):
    """Inputs, with the form in which the user gave them."""

    sources: Sources
    positions: Positions


def join_inputs(sources: Sources) -> TypedInputs:
    problems, settings = Problems(), sources.settings
    holdings, tables = join_holdings(sources, problems)
    read = complete(holdings, tables, sources.reading.assume, settings.days_per_year, problems)
    correlation, notes, source = _correlation(sources, read)
    with located(source):
        portfolio = Portfolio(
            read.bonds, read.faces, correlation, deadlines=read.deadlines, notes=read.notes + notes
        )
    return TypedInputs(
        portfolio=portfolio,
        optimizer=settings.optimizer(),
        strategy=sources.options.get("strategy", "portfolio"),
        terms=Terms(
            **{o.name: sources.options[o.name] for o in TERM_OPTIONS if o.name in sources.options}
        ),
        sources=sources,
        positions=read,
    )


def join_holdings(sources: Sources, problems: Problems) -> tuple[Holdings, list[Table]]:
    """The holdings with all the market data that is given; and the tables that were read."""
    reading, days_per_year = sources.reading, sources.settings.days_per_year
    holdings = read_holdings(sources.positions, reading, days_per_year, problems)
    derive_prices(holdings, problems)
    tables = [holdings.table]
    tables += [
        join_market(holdings, grid, reading, days_per_year, problems) for grid in sources.markets
    ]
    for meaning, heading in reading.column.items():
        is_found = any(m == meaning and c.rank < 0 for t in tables for m, c in t.columns.items())
        if heading and not is_found and meaning not in ("days", *OWN_TERMS):
            headings = list_names([repr(c.heading) for t in tables for c in t.unused()])
            raise InputError(
                f"No column with values is headed {heading!r}, which was given for {meaning}. The "
                f"columns that are not in use are {headings or 'none'}",
                "Check its spelling.",
            )
    return holdings, tables


def _correlation(sources: Sources, read: Positions) -> tuple[Correlation | None, list[str], str]:
    """The correlation, notes on it, and the start of any message about it."""
    grid, reading, setting = (
        sources.correlation,
        sources.reading,
        sources.options.get("correlation"),
    )
    assumed = reading.assume.get("correlation")
    if grid is None or not grid.rows:
        if setting is None and assumed is not None:
            return (
                assumed,
                [f"correlation is assumed to be {assumed:g} for every pair (100% of the book)."],
                "",
            )
        return setting, [], ""
    if setting is not None:
        note = (
            f"What is in {grid.source} is not used, because the correlation setting serves for "
            "every pair (100% of the book)."
        )
        return setting, [note], ""
    found = read_correlation(grid, read.labels, reading, sources.only_factors)
    remark = (
        f"correlation is assumed to be {assumed} among the bonds that {grid.source} lacks, "
        "through a factor that the others share"
    )
    return found.correlation, found.notes + read.note(remark, found.assumed), grid.source
