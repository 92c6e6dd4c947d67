"""What each command does: read the files, make one call, and lay out the result."""

import sys
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from typing import TypeAlias

from attrs import asdict, evolve

from liquidity.analyses import plans as jobs
from liquidity.analyses.estimates import HISTORIES, Estimator
from liquidity.cli.progress import ProgressLine
from liquidity.cli.shared import as_json, check_outputs, given_options, present
from liquidity.cli.text import as_text, inspection_text
from liquidity.errors import count_of
from liquidity.inputs.case import TypedInputs, join_inputs
from liquidity.inputs.open_book import File, inspect_path, open_book, open_history
from liquidity.inputs.settings import BOOK_OPTIONS, DATE_ORDER, ESTIMATE_OPTIONS
from liquidity.progress import Progress as Counter
from liquidity.reports.example import write_example
from liquidity.reports.writing import csv_bytes, write_file
from liquidity.tables import Result, with_header

Work: TypeAlias = Callable[[TypedInputs, Namespace, Counter], Result]

_PROBLEMS_FOUND = 2


def run(work: Work, arguments: Namespace) -> str:
    """Do the work, write any output files, and return what to print."""
    sources = check_outputs(arguments)
    with ProgressLine("Reading") as progress:
        inputs = read_arguments(arguments, needs_correlation="id" not in arguments)
        progress.begin(f"Solving {count_of(len(inputs.portfolio.bonds), 'position')}")
        result = work(inputs, arguments, progress.count)
        if getattr(arguments, "report", None):
            from liquidity.reports.plan import report_bytes  # slow to import

            progress.begin("Running the report's studies")
            write_file(arguments.report, report_bytes(inputs, result, sources, progress.count))

    return present(result, asdict(inputs.sources.settings), arguments)


def read_arguments(arguments: Namespace, needs_correlation: bool = True) -> TypedInputs:
    options = given_options(arguments, BOOK_OPTIONS)
    correlation = arguments.correlation if needs_correlation else 0.0
    return join_inputs(
        open_book(arguments.positions, correlation, arguments.factors, options, arguments.market)
    )


def inspect(arguments: Namespace) -> tuple[str, int]:
    with ProgressLine("Reading"):
        result = inspect_path(
            arguments.file, given_options(arguments, [*BOOK_OPTIONS, DATE_ORDER]), arguments.market
        )
    problems = result.details["problems"]
    if problems:
        print("liquidity:", "\n".join(problems), file=sys.stderr)
    text = as_json(result.as_json()) if arguments.json else inspection_text(result)
    return text, _PROBLEMS_FOUND * bool(problems)


def estimate(arguments: Namespace) -> str:
    check_outputs(arguments)
    options = given_options(arguments, ESTIMATE_OPTIONS)
    with ProgressLine("Estimating"):
        paths = {name: path for name in HISTORIES if (path := getattr(arguments, name))}
        estimator = Estimator(
            {n: open_history(path, n, options) for n, path in paths.items()}, options
        )
        result = estimator.market()
        if arguments.correlation_output:
            coupled = estimator.correlation()
            write_file(arguments.correlation_output, csv_bytes(with_header(coupled.rows)))
            notes = list(dict.fromkeys([*result.notes, *coupled.notes]))
            result = evolve(result, summary=result.summary | coupled.summary, notes=notes)
    if arguments.output:
        write_file(arguments.output, csv_bytes(with_header(result.rows)))
    return (
        as_json(result.as_json())
        if arguments.json
        else as_text(result.rows, result.summary, {}, result.notes)
    )


def optimize(inputs: TypedInputs, *_: object) -> Result:
    return jobs.optimize(inputs)


def evaluate(inputs: TypedInputs, arguments: Namespace, _: object) -> Result:
    days = arguments.days
    if isinstance(days, Path):
        days = File(days, inputs.sources.options).main("days")
    return jobs.evaluate(inputs, days)


def compare(inputs: TypedInputs, *_: object) -> Result:
    return jobs.compare(inputs)


def deadlines(inputs: TypedInputs, arguments: Namespace, progress: Counter) -> Result:
    return jobs.deadlines(inputs, arguments.deadlines, progress)


def correlations(inputs: TypedInputs, arguments: Namespace, progress: Counter) -> Result:
    return jobs.correlations(inputs, arguments.correlations, progress)


def cost_by_time(inputs: TypedInputs, arguments: Namespace, _: object) -> Result:
    return jobs.cost_by_time(inputs, arguments.id, arguments.days)


def cost_by_size(inputs: TypedInputs, arguments: Namespace, _: object) -> Result:
    return jobs.cost_by_size(inputs, arguments.id, arguments.adv_multiples)


def example(arguments: Namespace) -> str:
    written = write_example(arguments.folder)
    positions, correlation, *_ = (f'"{path}"' if " " in str(path) else path for path in written)
    return (
        f"Wrote {', '.join(path.name for path in written)} in {arguments.folder}.\n"
        "To solve the paper's 20 bonds:\n"
        f"  liquidity optimize {positions} --correlation {correlation}"
    )
