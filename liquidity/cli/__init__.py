"""The `liquidity` command: arguments in, tables out."""

import io
import os
import sys
from argparse import ArgumentParser
from collections.abc import Sequence

from liquidity.cli.parser import build_parser
from liquidity.errors import LiquidityError, SolverError, text_of, worded
from liquidity.reports.provenance import as_flag

_SOLVER_FAILED, _BAD_INPUT, _INTERRUPTED, _PIPE_CLOSED = 1, 2, 130, 141


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    return run_program(build_parser(), argv)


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
