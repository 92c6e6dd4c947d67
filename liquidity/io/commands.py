"""The commands, for Python. Each returns what its command prints with --json."""

from collections.abc import Iterable
from concurrent.futures import Executor
from datetime import date
from os import PathLike
from pathlib import Path
from typing import Any

from liquidity.analyses import COMMANDS, Argument, names_a_file
from liquidity.errors import InputError
from liquidity.inputs import Frame, Name, Sources, as_cell, read_frame, read_keywords
from liquidity.io.command_result import CommandResult
from liquidity.io.readers import Files
from liquidity.progress import Progress
from liquidity.quantities import check_choice, listed_or
from liquidity.reports import has_report, run_analysis


def run_command(
    command: str,
    path: Name | Frame | None = None,
    second: Name | Frame | Iterable[date | str] | None = None,
    /,
    **options: Any,
) -> CommandResult:
    """Do what `liquidity COMMAND PATH` does. `options` are its own, with _ in place of -.

    As in run_command("redeem", "fund.csv", redemption=0.2, assume={"adv": "5MM"}).
    `second` is what follows the path: the trades of what-if, or the new holdings of changes.
    A function given as `progress` is called with the steps done and the steps in all.
    """
    check_choice("command", command, list(COMMANDS))
    analysis, given = COMMANDS[command], {n: v for n, v in options.items() if v is not None}
    own = [argument.name for argument in analysis.arguments if argument.is_operand]
    operands = ["positions", *own] if analysis.reads_book or not own else own
    if second is not None and not operands[1:]:
        raise InputError(f"{command} takes one file", "Give its options by name.")
    given |= {n: v for n, v in zip(operands, (path, second), strict=False) if v is not None}
    required = [a.name for a in analysis.arguments if a.is_required]
    for name in (*required, "positions") if analysis.reads_book else required:
        if name not in given:
            raise InputError(f"{command} needs {name}", "Give it.")

    def taken(*names: str) -> dict[str, Any]:
        return {name: given.pop(name) for name in names if name in given}

    arguments = {
        a.name: _value(a, given.pop(a.name)) for a in analysis.arguments if a.name in given
    }
    arguments |= taken("executor") if analysis.name == "range" else {}
    files, how = taken(*analysis.files), taken("progress")
    how |= taken("by_position") if analysis.by_position else {}
    outputs = taken("output", "report") if has_report(analysis) else taken("output")
    sources = Sources.of_files(read_keywords(given, analysis.known_settings), **files)
    how |= {name: Path(value) for name, value in outputs.items()}
    result = run_analysis(analysis, sources, arguments, **how)
    if result.interruption:
        raise KeyboardInterrupt(result.interruption)
    return CommandResult(command, result)


def _value(argument: Argument, given: Any) -> Any:
    def one(value: object) -> Any:
        return argument.setting.parse(as_cell(value))

    match argument.form:
        case "list":
            return [one(value) for value in listed_or(argument.name, given, ())]
        case "table" | "table or record" | "table or dates" if isinstance(given, Frame):
            return read_frame(argument.name, given)
        case "dates" | "table or dates":
            values = [given] if isinstance(given, str | PathLike | date) else given
            return argument.opened([Path(v) if names_a_file(v) else one(v) for v in values])
        case "one or table" if given in argument.setting.choices:
            return given
        case form if form != "one" and isinstance(given, str | PathLike):
            return argument.opened(Path(given))
        case "one" | "one or table":
            return one(given)
    raise InputError(f"{argument.name} is {given!r:.60}", "Give the name of a file.")


def inspect_file(path: Name, *, market: Files = (), **options: Any) -> CommandResult:
    """How a file is understood. `options` are those that say how to read, and `save_layout`."""
    return run_command("inspect", path, market=market, **options)


def write_committee_report(
    positions: Name | Frame,
    report: Name,
    *,
    scenarios: Name | None = None,
    correlation: float | Name | None = None,
    factors: Name | None = None,
    market: Files = (),
    **options: Any,
) -> CommandResult:
    """Do what `liquidity committee` does. `options` are the command's."""
    files = {"scenarios": scenarios, "correlation": correlation, "factors": factors}
    return run_command("committee", positions, report=report, market=market, **files, **options)


def stress_range(
    folder: Name,
    scenarios: Name | None = None,
    *,
    report: Name | None = None,
    executor: Executor | None = None,
    progress: Progress = None,
    correlation: float | Name | None = None,
    factors: Name | None = None,
    market: Files = (),
    **options: Any,
) -> CommandResult:
    """Do what `liquidity range` does. `options` are the command's.

    With no `executor` it starts processes, so call it under `if __name__ == "__main__":`.
    Ctrl+C is raised once the funds that were finished are in any report, output or record.
    For Dask, give `client.get_executor(pure=False)`.
    """
    files = {"scenarios": scenarios, "correlation": correlation, "factors": factors}
    how = {"report": report, "executor": executor, "progress": progress}
    return run_command("range", folder, market=market, **files, **how, **options)
