"""The commands, their options and their help."""

from argparse import ArgumentParser
from argparse import RawDescriptionHelpFormatter as KeepLines
from functools import partial
from pathlib import Path
from typing import Any

from liquidity import __version__, quantities
from liquidity.cli import commands
from liquidity.cli.fund_parser import add_fund_commands
from liquidity.cli.options import (
    JSON_HELP,
    add_book_command,
    add_correlation,
    add_list,
    add_options,
    add_output,
    add_plain_command,
    add_reading,
    add_settings,
    add_strategy,
    number,
    number_or_file,
    option_type,
)
from liquidity.cli.schedule_commands import add_schedule_commands
from liquidity.inputs.cells.numbers import parse_correlation_or_own
from liquidity.inputs.settings import DATE_ORDER, ESTIMATOR_OPTIONS, REPAIR

_EPILOG = """\
To start:
  liquidity example my-book
  liquidity optimize my-book/positions.csv --correlation my-book/correlation.csv

Amounts are in the book's currency, and days are trading days.
Exit status: 0 done, 1 the solve failed, 2 bad input or impossible constraints,
3 some funds of a range failed."""


def new_program(name: str, description: str, epilog: str) -> tuple[ArgumentParser, Any]:
    """A parser, and what adds commands to it."""
    # No abbreviations: one that works today would break when another option arrives.
    parser = ArgumentParser(
        prog=name,
        description=description,
        epilog=epilog,
        formatter_class=KeepLines,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"{name} {__version__}")
    return parser, parser.add_subparsers(title="commands", metavar="COMMAND", required=True)


def build_parser() -> ArgumentParser:
    description = "How long a bond portfolio should take to unwind, and what that will cost."
    parser, choices = new_program("liquidity", description, _EPILOG)
    add = partial(_add_command, choices)

    optimize = add("optimize", commands.optimize, "the best time for each position, and its cost")
    add_strategy(optimize)
    evaluate = add("evaluate", commands.evaluate, "the cost of your own times")
    evaluate.add_argument(
        "--days",
        required=True,
        type=number_or_file(quantities.DAYS),
        metavar="NUMBER|FILE",
        help="one time for all positions, or a file with columns id and days",
    )
    compare = add("compare", commands.compare, "the three strategies side by side")
    ladder = add("deadlines", commands.deadlines, "the cost of haste, on a ladder of deadlines")
    add_list(ladder, "--deadlines", number(quantities.DEADLINE), "default: nine from 100 to 1")
    sweep = add("correlations", commands.correlations, "the strategies as correlation varies")
    add_list(
        sweep,
        "--correlations",
        option_type(parse_correlation_or_own),
        "each for every pair, or 'own' for the book's (default: own, then 0 to 0.9)",
    )
    by_time = add("cost-by-time", commands.cost_by_time, "one position's cost against its time")
    add_list(by_time, "--days", number(quantities.DAYS), "default: around the optimum")
    by_size = add("cost-by-size", commands.cost_by_size, "one bond's optimum against its size")
    add_list(
        by_size,
        "--adv-multiples",
        number(quantities.ADV_MULTIPLE),
        "sizes in multiples of ADV (default: 0.01 to 1000)",
    )

    for command in (optimize, evaluate, compare, ladder, sweep):
        add_correlation(command)
    for command in (by_time, by_size):
        command.add_argument("--id", help="the bond, if the file has more than one")
    for command in (optimize, evaluate, compare, ladder, sweep, by_time, by_size):
        add_reading(command)
        add_settings(command)
        add_output(command, command in (compare, ladder, sweep), command in (optimize, evaluate))

    add_schedule_commands(choices)
    add_fund_commands(choices)
    _add_inspect(choices)
    _add_estimate(choices)
    example = add_plain_command(choices, "example", "write example files to start from")
    example.add_argument("folder", type=Path, metavar="FOLDER", help="created if it is not there")
    example.set_defaults(run=commands.example)
    return parser


def _add_inspect(choices: Any) -> None:
    command = add_plain_command(
        choices, "inspect", "show how a file is understood, and what it lacks"
    )
    text = "holdings, market data, a correlation, a history or trades; or FILE.xlsx:SHEET"
    command.add_argument("file", type=Path, metavar="FILE", help=text)
    command.add_argument("--json", action="store_true", help=JSON_HELP)
    add_reading(command, REPAIR, DATE_ORDER)
    command.set_defaults(run=commands.inspect)


def _add_estimate(choices: Any) -> None:
    command = add_plain_command(choices, "estimate", "market data and correlation, from histories")
    group = command.add_argument_group(
        "histories (a column for each bond, or a row for each bond and date)"
    )
    for name, text in {
        "prices": "per 100 face; for volatility, price and correlation",
        "bids": "with --asks, for bid_ask",
        "asks": "it may be the same file as --bids",
        "volumes": "face traded each day; for adv",
        "trades": "single trades, as FINRA's TRACE reports them; for adv",
    }.items():
        group.add_argument(f"--{name}", type=Path, metavar="FILE", help=text)
    add_options(command.add_argument_group("estimators"), ESTIMATOR_OPTIONS)
    add_reading(command, DATE_ORDER, is_book=False)
    group = command.add_argument_group("output")
    group.add_argument("--json", action="store_true", help=JSON_HELP)
    for flag, reader in (("--output", "--market"), ("--correlation-output", "--correlation")):
        group.add_argument(flag, type=Path, metavar="FILE.csv", help=f"write a file for {reader}")
    command.set_defaults(run=commands.estimate)


def _add_command(choices: Any, name: str, work: commands.Work, summary: str) -> ArgumentParser:
    command = add_book_command(choices, name, summary)
    command.set_defaults(run=partial(commands.run, work))
    return command
