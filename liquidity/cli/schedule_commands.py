"""The commands that trade day by day, with their options."""

import re
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

from attrs import asdict

from liquidity.analyses import trading as jobs
from liquidity.cli import commands, options
from liquidity.cli.progress import ProgressLine
from liquidity.cli.shared import check_outputs, present
from liquidity.cli.text import as_text
from liquidity.errors import InputError, count_of
from liquidity.inputs.blotter_settings import HOLIDAYS, LOT_OPTION, START_DATE, holidays_in
from liquidity.inputs.case import TypedInputs
from liquidity.inputs.open_book import File
from liquidity.progress import Progress as Counter
from liquidity.quantities import GAMMA
from liquidity.reports.writing import write_file
from liquidity.tables import Record, Result

_DAYS_SHOWN = 7


def add_schedule_commands(choices: Any) -> None:
    for name, summary in (
        ("schedule", "the best face to trade on each day, with a proof"),
        ("blotter", "that schedule as dated orders in whole lots"),
    ):
        command = options.add_book_command(choices, name, summary)
        group = command.add_argument_group("the blotter")
        options.add_options(group, [LOT_OPTION, START_DATE])
        text = 'a file of dates with no trading, or such as "2026-12-25 2027-01-01"'
        group.add_argument(
            "--holidays",
            dest="closed",
            action="append",
            default=[],
            type=_dates_or_file,
            metavar="FILE",
            help=f"{text}; may be repeated",
        )
        command.set_defaults(run=partial(_trade, name))
        _add_shared(command, has_positions=name == "schedule", has_report=True)

    command = options.add_book_command(
        choices, "frontier", "expected cost against risk, as gamma varies"
    )
    options.add_list(command, "--gammas", options.number(GAMMA), "default: nine from 0.05 to 4")
    command.set_defaults(run=partial(commands.run, _frontier))
    _add_shared(command, has_positions=False, has_report=False)


def _add_shared(command: ArgumentParser, has_positions: bool, has_report: bool) -> None:
    options.add_correlation(command)
    options.add_reading(command)
    options.add_settings(command)
    options.add_output(command, has_positions, has_report)


def _dates_or_file(text: str) -> str | Path:
    is_file = Path(text[:250]).suffix[1:2].isalpha() or not re.search(r"\d\W?\d", text)
    dates: str | Path = Path(text) if is_file else options.option_type(HOLIDAYS.parse)(text)
    return dates


def _holidays(given: str | Path, arguments: Namespace) -> list[date]:
    if isinstance(given, str):
        return list(map(date.fromisoformat, given.split()))
    if days := holidays_in(File(given, {"encoding": arguments.encoding}).main("holidays")):
        return days
    raise InputError(f"{given} holds no dates", "Give a row for each holiday.")


def _frontier(inputs: TypedInputs, arguments: Namespace, progress: Counter) -> Result:
    return jobs.frontier(inputs, arguments.gammas, progress)


def _trade(table: str, arguments: Namespace) -> str:
    sources = check_outputs(arguments)
    with ProgressLine("Reading") as progress:
        closed = [day for given in arguments.closed for day in _holidays(given, arguments)]
        inputs = commands.read_arguments(arguments)
        progress.begin(f"Scheduling {count_of(len(inputs.portfolio.bonds), 'position')}")
        trading = jobs.trading(inputs, closed)
        if arguments.report:
            from liquidity.reports.schedule import schedule_report_bytes  # slow to import

            progress.begin("Tracing the report's frontier")
            write_file(
                arguments.report, schedule_report_bytes(inputs, trading, sources, progress.count)
            )
    settings = asdict(inputs.sources.settings) | (trading.settings if arguments.json else {})
    return present(getattr(trading, table), settings, arguments, _layout)


def _layout(rows: Sequence[Record], summary: Record, settings: Record, notes: Sequence[str]) -> str:
    hidden = [name for name in rows[0] if name.startswith("day_")][_DAYS_SHOWN:]
    if hidden:
        notes = [
            *notes,
            f"{count_of(len(hidden), 'later day')} not shown: give --output or --json.",
        ]
    if all(row.get("local_face") == float(f"{row['face']:.14g}") for row in rows):
        hidden.append("local_face")
    blanks = dict.fromkeys(hidden)
    return as_text([row | blanks for row in rows], summary, settings, notes)
