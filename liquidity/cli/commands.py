"""Running a command: its work, what it prints, and its exit status."""

import atexit
import gc
import io
import json
import re
import signal
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from shutil import get_terminal_size
from threading import current_thread, main_thread

from liquidity.analyses import Analysis
from liquidity.cli.options import given_sources, given_value
from liquidity.cli.progress import ProgressLine
from liquidity.cli.screen import brief_text, screen_text
from liquidity.cli.streams import print_error, print_result
from liquidity.cli.text import PIPED_WIDTH, layout_of, piped_text
from liquidity.errors import LiquidityError, SolverError, text_of, with_code, worded
from liquidity.reports import as_flag, run_analysis, write_example

_NO_RESULT, _BAD_INPUT, _SOME_FAILED = 1, 2, 3
_INTERRUPTED, _PIPE_CLOSED, _TERMINATED = 130, 141, 143  # as a shell gives for each signal
_NARROWEST = 60  # columns
_NO_MEMORY = "There is too little memory. Close other programs, or give fewer positions or days."
# What Linux and Windows say when there is no room to load a library, or to start a thread.
_MEANS_NO_MEMORY = re.compile(
    "failed to map segment|cannot allocate memory|paging file is too small|start new thread", re.I
)


def run_program(parser: ArgumentParser, argv: Sequence[str] | None) -> int:
    """Run the chosen command, print its text or its error, and return the exit status.

    A command's `run` function returns its text, or a pair of its text and an exit status.
    """
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # Windows pipes cannot carry every id.
    if argv is None:  # Run as a program, it skips Python's garbage collection on exit: 40 ms.
        atexit.register(gc.freeze)
    try:
        with _exit_cleanly_on_sigterm(), _rare_garbage_collection():
            arguments = parser.parse_args(argv)
            outcome: str | tuple[str, int] = arguments.run(arguments)
            text, status = (outcome, 0) if isinstance(outcome, str) else outcome
            if text:
                print_result(text)
        return status
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        return _PIPE_CLOSED
    except LiquidityError as error:
        text = worded(text_of(error), as_flag)
        status = _NO_RESULT if isinstance(error, SolverError) else _BAD_INPUT
    except Exception as error:
        if not (isinstance(error, MemoryError) or _MEANS_NO_MEMORY.search(str(error))):
            raise
        text, status = _NO_MEMORY, _NO_RESULT
    # Print outside the except block, where the traceback no longer holds the work's memory.
    print_error(f"{parser.prog}: {text}")
    return status


@contextmanager
def _exit_cleanly_on_sigterm() -> Iterator[None]:
    """Turn SIGTERM into an exception, so that temporary files are removed as after Ctrl+C."""
    if current_thread() is not main_thread() or signal.getsignal(signal.SIGTERM) != signal.SIG_DFL:
        yield
        return
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(_TERMINATED))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)


@contextmanager
def _rare_garbage_collection() -> Iterator[None]:
    """Collect garbage less often. A large book makes few cycles, and runs a tenth quicker."""
    usual = gc.get_threshold()
    gc.set_threshold(1_000_000, *usual[1:])
    try:
        yield
    finally:
        gc.set_threshold(*usual)


def run_analysis_command(analysis: Analysis, given: Namespace) -> tuple[str, int]:
    with ProgressLine("Reading" if analysis.reads_book else "Working") as progress:
        arguments = {a.name: given_value(given, a) for a in analysis.arguments}
        result = run_analysis(
            analysis,
            given_sources(given, analysis.known_settings, own_arguments=arguments),
            arguments,
            report=given.report,
            output=given.output,
            by_position=given.by_position,
            progress=progress.count,
            begin=progress.begin,
        )
    for failure in [result.interruption] if result.interruption else result.failures:
        print_error(f"liquidity: {worded(failure, as_flag)}")
    # A range goes on past a fund that fails. For any other command, a failure means bad input.
    status = (_SOME_FAILED if "failed" in result.totals else _BAD_INPUT) if result.failures else 0
    if result.interruption:
        status, given.report = _INTERRUPTED, None
        if not result.totals["tested"]:
            return "", status
    if given.json:
        return json.dumps(result.as_json(as_flag), indent=2, allow_nan=False), status
    wrote = [f"Wrote {given.report}."] if given.report else []
    is_terminal = sys.stdout and sys.stdout.isatty()
    width = max(get_terminal_size().columns - 1, _NARROWEST) if is_terminal else PIPED_WIDTH
    if given.brief and not given.all:
        text = brief_text(analysis, result, given.by_position, width)
    elif is_terminal:
        text = screen_text(analysis, result, given.by_position, width, show_all=given.all)
    else:
        text = piped_text(layout_of(analysis, result, given.by_position, width))
        wrote = wrote if "findings" in result.tables else []
    return "\n".join([text, *wrote, *with_code(result.notes, "report_set_aside")]), status


def run_example(given: Namespace) -> str:
    written = write_example(given.folder)
    positions, correlation, *_ = (f'"{path}"' if " " in str(path) else path for path in written)
    return (
        f"Wrote {', '.join(path.name for path in written)} in {given.folder}.\n"
        "To solve the paper's 20 bonds:\n"
        f"  liquidity optimize {positions} --correlation {correlation}"
    )
