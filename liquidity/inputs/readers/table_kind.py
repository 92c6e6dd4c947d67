"""Recognise which kind of table a grid holds."""

from collections.abc import Collection, Mapping

from liquidity.inputs.cells import (
    HEDGES,
    LABELS,
    MARKET,
    OWN_DAYS,
    TERMS_HEADINGS,
    TRADES,
    Grid,
    ReadOptions,
    has_header,
    is_number,
    possible_dates,
    word_file,
    years_in,
)
from liquidity.inputs.files import Contents, Source, Tables
from liquidity.inputs.readers.correlation_layout import own_labels
from liquidity.inputs.readers.histories.daily import find_long
from liquidity.inputs.readers.histories.trades import has_trades
from liquidity.inputs.readers.histories.wide import is_wide
from liquidity.inputs.readers.holdings.header import holds_faces, holds_positions
from liquidity.inputs.readers.holdings.market import has_market
from liquidity.inputs.readers.investors import holds_investors
from liquidity.inputs.readers.limits import header_of_limits
from liquidity.inputs.readers.scenarios import header_of_scenarios
from liquidity.inputs.settings import SETTINGS
from liquidity.quantities import plain

_ROWS_SAMPLED = 30
_BOND_WORDS = word_file("tables").words("register.of_bonds")
_INVESTOR_WORDS = word_file("tables").words("register.marks")


def kind_of(grid: Grid, reading: ReadOptions) -> str | None:
    """The kind of table, such as "positions", from its headings and shape; None if unknown."""
    if not grid.rows:
        return None
    marks = {"time", "status", "contra", "reporter"}
    if has_header(grid, TRADES, lambda m: has_trades(m) and bool(marks & {*m}), reading):
        return "trades"
    if _is_a_register(grid):
        return "investors"
    if holds_faces(grid, reading):
        return "positions"
    if header_of_limits(grid) or header_of_scenarios(grid):
        return "limits" if header_of_limits(grid) else "scenarios"
    long = find_long(grid, reading)
    if long and len({long.cell(row, "date") for row in long.rows if row.has_several}) > 1:
        return "history"
    if holds_positions(grid, reading):
        return "positions"
    return _kind_with_no_amounts(grid, reading)


def _kind_with_no_amounts(grid: Grid, reading: ReadOptions) -> str | None:
    def has_ids_and(vocabulary: Mapping[str, str], *meanings: str) -> bool:
        def is_enough(found: Collection[str]) -> bool:
            return not LABELS.isdisjoint(found) and not {*meanings}.isdisjoint(found)

        return has_header(grid, {**OWN_DAYS, **vocabulary}, is_enough, reading)

    sample = grid.rows[:_ROWS_SAMPLED]
    firsts = [row.text(row.first) for row in sample]
    texts = [row.text(place) for row in sample for place in row.filled()]
    if 2 * sum(plain(name) in map(plain, SETTINGS) for name in firsts) >= len(firsts) > 1:
        return "settings"
    if has_ids_and(HEDGES, "limit", "lot"):
        return "hedges"
    if has_header(grid, MARKET, has_market, reading):
        return "market"
    if has_ids_and(TERMS_HEADINGS, "market_class") or has_ids_and({}, "days"):
        return "days" if has_ids_and({}, "days") else "hedges"
    if has_ids_and(TERMS_HEADINGS, "maturity", "coupon"):
        return None  # a list of bonds with no amounts, which must not pass for a history
    if sum(bool(years_in(text)) for text in texts) > 1:
        return "curve"
    if is_wide(grid):
        is_only_dated = all(possible_dates(text) or not is_number(text) for text in texts)
        return "holidays" if is_only_dated and len(grid.used_columns()) < 4 else "history"
    return "correlation" if len(own_labels(grid)) > 1 else None


def _is_a_register(grid: Grid) -> bool:
    """Whether a grid lists investors. Names beside values could be bonds, so check its words."""
    texts = [row.text(place) for row in grid.rows[:_ROWS_SAMPLED] for place in row.filled()]
    is_of_investors = any(map(_INVESTOR_WORDS.fullmatch, texts)) and holds_investors(grid)
    return is_of_investors and not any(_BOND_WORDS.search(t) for t in texts if len(t) < 20)


def open_history(source: Source, name: str, reading: ReadOptions) -> tuple[Grid, str]:
    """A history's grid, and the id to use if it is about one bond that it does not name."""
    grid = Tables(source, reading.encoding).main(
        name, lambda grid: kind_of(grid, reading) in ("history", "trades"), f"{name}?"
    )
    return grid, source.path.stem if isinstance(source, Contents) else "bond"
