"""A fund's tests on cells: the book's arguments, then the scenarios, then one's name."""

from typing import Any

from attrs import evolve

from excel.bridge.cells import Cells, as_grid, as_rows, as_text
from excel.bridge.whole_book import from_cells
from liquidity.analyses import fund_tests as jobs
from liquidity.errors import InputError
from liquidity.inputs.case import TypedInputs
from liquidity.inputs.fund_case import FundInputs, join_fund
from liquidity.tables import Result


def _fund(book: TypedInputs, scenarios: Cells | None) -> FundInputs:
    grid = as_grid("scenarios", scenarios)
    if grid.only_cell() is not None:
        raise InputError(
            "scenarios is one cell",
            "Give a table there, or leave it empty for the built-in ones. One scenario's name "
            "goes in the next argument.",
        )
    return join_fund(evolve(book, sources=evolve(book.sources, scenarios=grid)))


@from_cells
def stress(book: TypedInputs, scenarios: Cells | None) -> Result:
    return jobs.stress(_fund(book, scenarios))


@from_cells
def redeem(book: TypedInputs, scenarios: Cells | None, name: Cells | None) -> Result:
    return jobs.redeem(_fund(book, scenarios), as_text("scenario", name))


@from_cells
def reverse(book: TypedInputs, scenarios: Cells | None, name: Cells | None) -> Result:
    return jobs.reverse(_fund(book, scenarios), as_text("scenario", name))


@from_cells
def classify(book: TypedInputs, scenarios: Cells | None, name: Cells | None) -> Result:
    return jobs.classify(_fund(book, scenarios), as_text("scenario", name))


def with_notes(*fund: Any, scenario: Any) -> Result:
    if as_rows(scenario) is None:
        return stress(*fund)
    met, classed = redeem(*fund, scenario), classify(*fund, scenario)
    return evolve(met, notes=list(dict.fromkeys([*met.notes, *classed.notes])))
