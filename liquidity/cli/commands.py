"""Running a command: its work, what it prints, and its exit status."""

import io
import json
import os
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence

from liquidity.analyses import Analysis
from liquidity.cli.options import given_sources, given_value
from liquidity.cli.progress import ProgressLine
from liquidity.cli.text import result_text
from liquidity.errors import LiquidityError, SolverError, text_of, worded
from liquidity.reports import as_flag, run_analysis, write_example
from liquidity.tables import BY_POSITION

_SOLVER_FAILED, _BAD_INPUT, _SOME_FAILED, _INTERRUPTED, _PIPE_CLOSED = 1, 2, 3, 130, 141


def run_program(parser: ArgumentParser, argv: Sequence[str] | None) -> int:
    """A command's `run` returns what to print, or that and an exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # Windows pipes cannot carry every id.
    arguments = parser.parse_args(argv)
    try:
        outcome: str | tuple[str, int] = arguments.run(arguments)
        text, status = (outcome, 0) if isinstance(outcome, str) else outcome
        print(text, flush=True)
    except LiquidityError as error:
        print(f"{parser.prog}: {worded(text_of(error), as_flag)}", file=sys.stderr)
        return _SOLVER_FAILED if isinstance(error, SolverError) else _BAD_INPUT
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or exit flushes it again
        return _PIPE_CLOSED
    return status


def run_flags(analysis: Analysis, given: Namespace) -> tuple[str, int]:
    with ProgressLine("Reading" if analysis.reads_book else "Working") as progress:
        arguments = {a.name: given_value(given, a) for a in analysis.arguments}
        result = run_analysis(
            analysis,
            given_sources(given, analysis.known_settings, besides=arguments),
            arguments,
            report=given.report,
            output=given.output,
            by_position=given.by_position,
            progress=progress.count,
            begin=progress.begin,
        )
    for failure in result.failures:
        print(f"liquidity: {worded(failure, as_flag)}", file=sys.stderr)
    # A range's other funds are complete. Elsewhere, a failure is a problem of the one input.
    status = (_SOME_FAILED if "failed" in result.totals else _BAD_INPUT) if result.failures else 0
    if given.json:
        return json.dumps(result.as_json(as_flag), indent=2, allow_nan=False), status
    text = result_text(analysis, result, result.table(BY_POSITION if given.by_position else None))
    if "findings" in result.tables:
        text = "\n".join([text, "", *result.tables["findings"], f"Wrote {given.report}."])
    return text, status


def run_example(given: Namespace) -> str:
    written = write_example(given.folder)
    positions, correlation, *_ = (f'"{path}"' if " " in str(path) else path for path in written)
    return (
        f"Wrote {', '.join(path.name for path in written)} in {given.folder}.\n"
        "To solve the paper's 20 bonds:\n"
        f"  liquidity optimize {positions} --correlation {correlation}"
    )
