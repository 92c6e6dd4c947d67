"""From users' files to grids: which sheet of a workbook holds what."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from liquidity.analyses.inspection import inspect, kind_of
from liquidity.errors import InputError, list_names
from liquidity.inputs.case import Sources, TypedInputs, join_inputs
from liquidity.inputs.cells import size_limits as limits
from liquidity.inputs.cells.grid import Grid
from liquidity.inputs.cells.headings import HOLDINGS, MARKET
from liquidity.inputs.cells.read_options import ReadOptions
from liquidity.inputs.cells.table import has_header
from liquidity.inputs.files.contents import Contents, Source, open_source
from liquidity.inputs.readers.holdings.find import has_positions
from liquidity.inputs.readers.holdings.market import has_market
from liquidity.inputs.settings import BOOK_OPTIONS, read_settings
from liquidity.tables import Result

_CORRELATION_SHEETS = "corr(el(ations?)?)?( ?matrix)?|factors|(factor )?loadings"
MOST_BOOK_ROWS = limits.MOST_POSITIONS + 1000  # with titles, cash and footnotes


def read_inputs(
    path: Path,
    correlation: Any,
    factors: Path | None,
    options: Mapping[str, Any],
    markets: Sequence[Path] = (),
) -> TypedInputs:
    return join_inputs(open_book(path, correlation, factors, options, markets))


def open_book(
    path: "Path | File",
    correlation: Any,
    factors: Path | Contents | None,
    options: Mapping[str, Any],
    markets: Sequence[Path | Contents] = (),
) -> Sources:
    """What is given here takes the place of what a workbook at `path` holds."""
    if correlation is not None and factors is not None:
        raise InputError("Both correlation and factors were given", "Give one of them.")
    given = correlation if factors is None else factors

    file = path if isinstance(path, File) else File(path, options, MOST_BOOK_ROWS)
    stored = read_settings(file.named("settings?"), BOOK_OPTIONS, has_remarks=True)
    if given is not None:
        stored.pop("correlation", None)
    options = {**stored, **options}
    reading = ReadOptions.among(options)
    positions = file.main(
        "positions", lambda grid: has_header(grid, HOLDINGS, has_positions, reading)
    )

    grid = None
    if isinstance(given, Path | Contents):
        grid = File(given, options).main("correlation", names=_CORRELATION_SHEETS)
        if not grid.rows:
            raise InputError(f"{grid.source} is empty", "Give a matrix, loadings or one number.")
    elif given is None:
        grid = file.named(_CORRELATION_SHEETS)
    else:
        options["correlation"] = given
    return Sources(
        positions=positions,
        markets=[
            File(market, options).main(
                "market", lambda g: has_header(g, MARKET, has_market, reading)
            )
            for market in markets
        ],
        correlation=grid,
        only_factors=factors is not None,
        options=options,
    )


class File:
    """A file, or FILE:SHEET."""

    def __init__(
        self, path: Path | Contents, options: Mapping[str, Any], most_rows: int = limits.MOST_ROWS
    ) -> None:
        contents = Contents.of(path)
        self.path, self._chosen = contents.path, contents.sheet
        self._source: Source = open_source(contents, options.get("encoding"), most_rows)
        self._grid = cache(self._source.grid)

    def named(self, pattern: str) -> Grid | None:
        """The sheet whose whole name matches, whatever its case."""
        titles = [t for t in self._source.titles if re.fullmatch(pattern, t.strip(), re.IGNORECASE)]
        return self._grid(titles[0]) if titles else None

    def main(
        self, what: str, holds_it: Callable[[Grid], bool] | None = None, names: str = ""
    ) -> Grid:
        """The sheet that was chosen, or is named for `what`, or is the only one to hold it."""
        titles = self._source.titles
        if (grid := self.named(re.escape(self._chosen or "") or names or what)) is not None:
            return grid
        if self._chosen or not titles:
            raise InputError(
                f"{self.path} has no sheet {self._chosen or ''}. Its sheets are "
                f"{list_names(titles)}",
                "Give one of them after the colon.",
            )
        grids = {title: self._grid(title) for title in titles}
        found = [title for title, grid in grids.items() if grid.rows] or [titles[0]]
        if holds_it and len(found) > 1:
            found = [title for title in found if holds_it(grids[title])] or found
        if len(found) > 1:
            raise InputError(
                f"any of the sheets {list_names(found)} could hold the {what}",
                f'Choose one, as in "{self.path}:{found[0]}".',
                str(self.path),
            )
        return grids[found[0]]


def open_history(path: Path, name: str, options: Mapping[str, Any]) -> tuple[Grid, str]:
    """The grid, and the id to use if it is about one bond that it does not name."""
    file, reading = File(path, options), ReadOptions.among(options)
    return file.main(
        name, lambda g: kind_of(g, reading) in ("history", "trades"), f"{name}?"
    ), file.path.stem


def inspect_path(path: Path, options: Mapping[str, Any], markets: Sequence[Path]) -> Result:
    reading = ReadOptions.among(options)
    file = File(path, options)
    grid = file.main("positions", lambda grid: kind_of(grid, reading) is not None)
    kind = kind_of(grid, reading) or "positions"  # whose reader says what it lacks
    if kind == "positions":
        return inspect(open_book(file, None, None, options, markets), kind)
    return inspect(Sources(positions=grid, options=options), kind)
