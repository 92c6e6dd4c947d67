"""The files behind a fund's tests, each read once."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Self

from attrs import evolve, frozen

from liquidity.errors import InputError
from liquidity.inputs.case import TypedInputs, join_inputs
from liquidity.inputs.cells.grid import Grid, as_cell, cell_text
from liquidity.inputs.files.contents import Contents
from liquidity.inputs.fund_case import FundInputs, join_fund
from liquidity.inputs.open_book import MOST_BOOK_ROWS, File, open_book
from liquidity.inputs.readers.scenarios import header_of, read_scenario_table
from liquidity.inputs.settings import GROUPS

SCENARIO_SHEETS = "scenarios?"


@frozen(kw_only=True)
class Shared:
    """All but the positions: what every fund of a range has in common."""

    correlation: float | Contents | None
    factors: Contents | None
    markets: Sequence[Contents]
    scenarios: Contents | None
    options: Mapping[str, Any]

    @classmethod
    def of(
        cls,
        correlation: float | Path | None,
        factors: Path | None,
        markets: Sequence[Path],
        scenarios: Path | None,
        options: Mapping[str, Any],
    ) -> Self:
        return cls(
            correlation=Contents.of(correlation) if isinstance(correlation, Path) else correlation,
            factors=Contents.of(factors) if factors else None,
            markets=[Contents.of(market) for market in markets],
            scenarios=Contents.of(scenarios) if scenarios else None,
            options=options,
        )

    def files(self) -> list[tuple[str, Contents]]:
        """Each with the name of its option."""
        named = [("correlation", self.correlation), ("factors", self.factors)]
        named += [*(("market", market) for market in self.markets), ("scenarios", self.scenarios)]
        return [(name, given) for name, given in named if isinstance(given, Contents)]

    def flags(self) -> str:
        """As a command gives them."""
        words = [f'--{name} "{file.name}"' for name, file in self.files()]
        options = dict(self.options)
        if not isinstance(self.correlation, Contents | None):
            options["correlation"] = self.correlation
        for name, value in options.items():
            group, _, member = name.partition("_")
            flag = name.replace("_", "-")
            if group in GROUPS:
                words.append(f'--{group} "{member}={cell_text(value)}"')
            elif isinstance(value, bool):
                words.append(f"--{flag}" if value else f"--no-{flag}")
            else:
                words.append(f"--{flag}={cell_text(as_cell(value))}")
        return " ".join(words)

    def read(self, positions: Contents, needs_scenarios: bool = True) -> FundInputs:
        return join_fund(self.read_book(positions, needs_scenarios))

    def read_book(self, positions: Contents, needs_scenarios: bool) -> TypedInputs:
        file = File(positions, self.options, MOST_BOOK_ROWS)
        sources = open_book(file, self.correlation, self.factors, self.options, self.markets)
        grid = None
        if self.scenarios:
            grid = open_scenarios(self.scenarios, self.options)
        elif needs_scenarios:
            grid = file.named(SCENARIO_SHEETS)
        return join_inputs(evolve(sources, scenarios=grid))


def open_scenarios(contents: Contents, options: Mapping[str, Any]) -> Grid:
    """A file that was named for its scenarios must hold some."""
    grid = File(contents, options).main("scenarios", lambda g: bool(header_of(g)), SCENARIO_SHEETS)
    if not read_scenario_table(grid, options.get("decimal"))[0]:
        raise InputError(
            f"{grid.source} holds no scenarios", "Give a row for each, under its header."
        )
    return grid
