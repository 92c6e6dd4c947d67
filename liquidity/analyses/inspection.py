"""How a file was understood, and what it still lacks."""

import numpy as np
from attrs import asdict, evolve

from liquidity.book.bond import DEFAULT_PRICE
from liquidity.book.correlation import FactorCorrelation, check_correlation
from liquidity.columns import COLUMNS
from liquidity.errors import InputError, Problems, count_of, listed
from liquidity.inputs.case import Sources, join_holdings
from liquidity.inputs.cells import headings
from liquidity.inputs.cells.grid import Grid, column_letter
from liquidity.inputs.cells.ids import label_of
from liquidity.inputs.cells.read_options import ReadOptions
from liquidity.inputs.cells.table import Table, find_table, has_header
from liquidity.inputs.readers.correlation_layout import own_labels
from liquidity.inputs.readers.correlations import read_correlation
from liquidity.inputs.readers.histories.daily import find_long, read_daily
from liquidity.inputs.readers.histories.entries import FIGURES
from liquidity.inputs.readers.histories.trades import has_trades, read_trade_table
from liquidity.inputs.readers.histories.wide import is_wide
from liquidity.inputs.readers.holdings import complete
from liquidity.inputs.readers.holdings.find import has_positions
from liquidity.inputs.readers.holdings.market import find_market, has_market
from liquidity.inputs.readers.holdings.market_columns import MARKET_NAMES, Columns, Remarks
from liquidity.market._trades import daily_volumes
from liquidity.tables import Record, Result

_UNITS = {name: column.unit for name, column in COLUMNS.items()} | {
    **dict.fromkeys(("bid", "ask"), "per 100"),
    **{"market_value": "currency", "volume": "face", "daily_volatility": "a day"},
}
_LARGEST_FOR_EIGENVALUES = 2000


def kind_of(grid: Grid, reading: ReadOptions) -> str | None:
    """What the grid holds, going by its headings and shape."""
    if not grid.rows:
        return None
    marks = {"time", "status", "contra", "reporter"}
    if has_header(grid, headings.TRADES, lambda m: has_trades(m) and bool(marks & {*m}), reading):
        return "trades"
    if has_header(grid, headings.HOLDINGS, has_positions, reading):
        return "positions"
    long = find_long(grid, reading)
    if long and len({long.cell(row, "date") for row in long.rows if row.has_several}) > 1:
        return "history"
    if has_header(grid, headings.MARKET, has_market, reading):
        return "market"
    if is_wide(grid):
        return "history"
    return "correlation" if len(own_labels(grid)) > 1 else None


def inspect(sources: Sources, kind: str) -> Result:
    """The columns of `sources.positions`, which may hold any kind of table."""
    problems = Problems()
    result = _INSPECTORS[kind](sources, problems)
    details = {"left_out": [], "missing": [], **result.details}
    return evolve(
        result,
        rows_name="columns",
        summary={"source": sources.positions.source, "kind": kind, **result.summary},
        details=details | {"problems": listed(problems.found)},
    )


def _columns(table: Table) -> list[Record]:
    return [
        {
            "column": column_letter(column.place),
            "heading": column.heading,
            "meaning": column.meaning or "not used",
            "unit": (column.unit and column.unit.name) or _UNITS.get(column.meaning) or None,
        }
        for column in table.every_column
    ]


def _positions(sources: Sources, problems: Problems) -> Result:
    holdings, tables = join_holdings(sources, problems)
    held, assumed = holdings.held, sources.reading.assume
    missing = []
    for name in MARKET_NAMES:
        if (keys := complete.lacking(holdings, name)) and name not in assumed:
            has_default = name in complete.DEFAULTS and len(keys) == len(held)
            is_default = has_default and not complete.look_alikes(name, tables)
            missing.append(
                {
                    "name": name,
                    "positions": len(keys),
                    "ids": [held[key].label.id for key in keys[:20]],
                    "default": complete.DEFAULTS[name] if is_default else None,
                    "remedy": complete.how_to_give(name, tables),
                }
            )
    faces, values = (
        np.array([h.face for h in held.values()]),
        [h.gross_value for h in held.values()],
    )
    shares = {key: abs(h.face) * h.values.get("price", DEFAULT_PRICE) for key, h in held.items()}
    return Result(
        rows=_columns(holdings.table),
        summary={
            "header_row": holdings.table.header.number or None,
            "positions": len(held),
            "shorts": int((faces < 0).sum()),
            "net_face": _finite(faces.sum()),
            "gross_face": _finite(np.abs(faces).sum()),
            "market_value": None if None in values else _finite(sum(filter(None, values))),
            "net_assets": holdings.left_out.net_assets,
            "cash": holdings.left_out.cash,
        },
        notes=holdings.notes
        + holdings.remarks.notes({k: h.label.id for k, h in held.items()}, shares),
        details={"left_out": list(map(asdict, holdings.left_out.groups)), "missing": missing},
    )


def _finite(total: float) -> float | None:
    """A total over a cell that was refused is no number."""
    return float(total) if np.isfinite(total) else None


def _market(sources: Sources, problems: Problems) -> Result:
    table, remarks = find_market(sources.positions, sources.reading), Remarks()
    rows = [row for row in table.rows if row.has_several]
    ids = {place: label_of(table, row).shown for place, row in enumerate(rows)}
    numbers, notes = table.numbers(sources.reading, problems)
    columns = Columns(
        table, numbers, rows, list(ids), lambda i: table.grid.where(rows[i], ids[i]), remarks
    )
    found = columns.market(sources.settings.days_per_year)
    counts = {f"with_{name}": len(rows) - found[name].count(None) for name in MARKET_NAMES}
    return Result(
        rows=_columns(table),
        summary={"header_row": table.header.number, "bonds": len(rows), **counts},
        notes=[*table.notes, *notes, *(f"{remark}." for remark in remarks.texts())],
    )


def _history(sources: Sources, problems: Problems) -> Result:
    grid, reading = sources.positions, sources.reading
    table = find_long(grid, reading)
    figure = next((figure for figure in FIGURES if table and figure in table.columns), FIGURES[0])
    try:
        history = read_daily(grid, figure, reading, "the file's name")
    except InputError:
        if table:
            raise
        history = read_daily(
            grid, "volume", reading, ""
        )  # A wide table does not say which it holds.
    each = {
        "column": None,
        "heading": count_of(len(history.ids), "bond"),
        "meaning": "one each",
        "unit": None,
    }
    return Result(
        rows=_columns(table) if table else [each],
        summary={
            "layout": "long" if table else "wide",
            "bonds": len(history.ids),
            "bonds_with_values": int(np.isfinite(history.values).any(axis=0).sum()),
            "dates": len(history.dates),
            "first_date": str(history.dates[0]),
            "last_date": str(history.dates[-1]),
            "gaps": int(np.isnan(history.values).sum()),
        },
        notes=[*history.notes, "To use it, run liquidity estimate."],
    )


def _trades(sources: Sources, problems: Problems) -> Result:
    grid, reading = sources.positions, sources.reading
    trades, notes = read_trade_table(grid, reading, "the file's name")
    table, volumes = find_table(grid, headings.TRADES, has_trades, reading), daily_volumes(trades)
    return Result(
        rows=_columns(table) if table else [],
        summary={
            "header_row": table and table.header.number,
            "reports": len(trades),
            "bonds": len(volumes.ids),
            "first_date": str(volumes.dates[0]),
            "last_date": str(volumes.dates[-1]),
        },
        notes=[*notes, *volumes.notes, "To use it, run liquidity estimate --trades."],
    )


def _correlation(sources: Sources, problems: Problems) -> Result:
    grid, labels = sources.positions, own_labels(sources.positions)
    found = read_correlation(grid, labels, sources.reading)
    correlation, least = found.correlation, None
    try:
        check_correlation(correlation, [label.id for label in labels])
    except InputError as error:
        problems.add_error(error, grid.source)
    if isinstance(correlation, np.ndarray) and len(labels) <= _LARGEST_FOR_EIGENVALUES:
        least = round(float(np.linalg.eigvalsh(correlation)[0]), 8) + 0.0
    places = sorted(found.layout.columns) if found.layout else [0]
    is_loadings = isinstance(correlation, FactorCorrelation)
    columns = {
        "column": f"{column_letter(places[0])} to {column_letter(places[-1])}",
        "heading": count_of(len(places), "factor" if is_loadings else "bond"),
        "meaning": "loadings" if is_loadings else "correlation",
        "unit": None,
    }
    header_row = found.layout and found.layout.header_row
    summary = {"header_row": header_row, "bonds": len(labels), "smallest_eigenvalue": least}
    return Result(rows=[columns], summary=summary, notes=found.notes)


_INSPECTORS = {
    "positions": _positions,
    "market": _market,
    "history": _history,
    "trades": _trades,
    "correlation": _correlation,
}
