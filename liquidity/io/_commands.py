"""What Python users call to read a fund, and to write its reports."""

from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import nullcontext
from os import PathLike
from pathlib import Path
from typing import Any

from liquidity.fund._fund import Fund
from liquidity.fund._scenario import Scenario
from liquidity.inputs.cells.spelling import DecimalMark
from liquidity.inputs.files.contents import Contents
from liquidity.inputs.files.workbook import COMMITTEE_TITLE, RANGE_TITLE
from liquidity.inputs.fund_files import Shared, open_scenarios
from liquidity.inputs.fund_settings import TERM_OPTIONS
from liquidity.inputs.readers.scenarios import read_scenario_table
from liquidity.inputs.settings import BOOK_OPTIONS, SPELLING_OPTIONS, checked_options
from liquidity.io._readers import Files, Name, as_paths
from liquidity.reports.writing import check_output, check_report, write_file

_OF_A_FUND = [option for option in BOOK_OPTIONS if option not in TERM_OPTIONS]


def read_fund(
    positions: Name,
    correlation: float | Name | None = None,
    *,
    factors: Name | None = None,
    market: Files = (),
    **options: Any,
) -> Fund:
    """Read a book with its tags, and the cash and net assets that its file gives.

    `options` are those of `read_portfolio`, and `nav`, `cash`, `unmodelled` and
    `money_market_as_cash`. A workbook's terms and optimiser come from `read_workbook`.
    """
    shared = _shared(correlation, factors, market, None, checked_options(options, _OF_A_FUND))
    return shared.read(Contents.of(Path(positions)), needs_scenarios=False).fund


def read_scenarios(
    path: Name, *, decimal: DecimalMark | None = None, encoding: str | None = None
) -> list[Scenario]:
    """Read a table of scenarios: CSV, a workbook, or "FILE.xlsx:SHEET"."""
    options = checked_options({"decimal": decimal, "encoding": encoding}, SPELLING_OPTIONS)
    return read_scenario_table(open_scenarios(Contents.of(Path(path)), options), decimal)[0]


def write_committee_report(
    positions: Name,
    report: Name,
    *,
    scenarios: Name | None = None,
    correlation: float | Name | None = None,
    factors: Name | None = None,
    market: Files = (),
    **options: Any,
) -> dict[str, Any]:
    """Do what `liquidity committee` does, and return its JSON. `options` are the command's."""
    from liquidity.reports.committee import write_committee  # slow to import

    shared = _shared(
        correlation, factors, market, scenarios, checked_options(options, BOOK_OPTIONS)
    )
    book = Contents.of(Path(positions))
    _check(Path(report), COMMITTEE_TITLE, [book.path, *_paths(shared)])
    return write_committee(Path(report), book, shared, None)[1].as_json()


def stress_range(
    folder: Name,
    scenarios: Name | None = None,
    *,
    report: Name | None = None,
    executor: Executor | None = None,
    progress: Callable[[int, int], None] | None = None,
    correlation: float | Name | None = None,
    factors: Name | None = None,
    market: Files = (),
    **options: Any,
) -> dict[str, Any]:
    """Do what `liquidity range` does, and return its JSON. `options` are the command's.

    With no `executor` it starts processes, so call it under `if __name__ == "__main__":`.
    For Dask, give `client.get_executor(pure=False)`.
    """
    from liquidity.analyses import executors  # slow to import
    from liquidity.analyses import ranges as run
    from liquidity.reports import fund_range as summary  # slow to import

    shared = _shared(
        correlation, factors, market, scenarios, checked_options(options, BOOK_OPTIONS)
    )
    outputs = [Path(report)] if report else []
    for output in outputs:
        _check(output, RANGE_TITLE, _paths(shared))
    new_executor: run.NewExecutor = (lambda: nullcontext(executor)) if executor else executors.local
    tested = run.run_range(
        Path(folder), shared, new_executor, [*_paths(shared), *outputs], progress
    )
    result = summary.range_result(tested)
    for output in outputs:
        write_file(output, summary.range_bytes(tested, result, shared))
    return result.as_json()


def _shared(
    correlation: float | Name | None,
    factors: Name | None,
    market: Files,
    scenarios: Name | None,
    options: dict[str, Any],
) -> Shared:
    return Shared.of(
        Path(correlation) if isinstance(correlation, str | PathLike) else correlation,
        None if factors is None else Path(factors),
        as_paths(market),
        None if scenarios is None else Path(scenarios),
        options,
    )


def _paths(shared: Shared) -> list[Path]:
    return [file.path for _, file in shared.files()]


def _check(report: Path, title: str, inputs: list[Path]) -> None:
    check_output(report, [".xlsx"], inputs)
    check_report(report, title)
