"""The commands that test a fund, their options and their help."""

from argparse import ArgumentParser
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from liquidity.cli import fund_commands as commands
from liquidity.cli.options import (
    add_book_command,
    add_correlation,
    add_options,
    add_output,
    add_plain_command,
    add_reading,
    add_settings,
    add_strategy,
    number,
)
from liquidity.fund._scenario import BUILT_IN_SCENARIOS
from liquidity.inputs import fund_settings as options
from liquidity.inputs.option import Setting
from liquidity.quantities import WORKERS

_SCENARIOS = (
    "a table of scenario, applies_to, the multipliers volatility, adv, bid_ask and price, "
    "correlation and redemption (default: a workbook's Scenarios sheet, or else "
    f"{', '.join(scenario.name for scenario in BUILT_IN_SCENARIOS)})"
)


def add_fund_commands(choices: Any) -> None:
    every, capacity = options.TERM_OPTIONS, options.CAPACITY_OPTIONS
    for name, summary, terms in (
        ("stress", "the unwind and the limits in the base case and in each scenario", every),
        ("redeem", "how far a redemption is covered", [*options.REDEMPTION_OPTIONS, *capacity]),
        ("reverse", "the largest redemption, and the stress that breaks each limit", every),
        ("classify", "each position's regulatory bucket", [*options.RULE_OPTIONS, *capacity]),
        ("committee", "every test of a fund, in a workbook for a risk committee", every),
    ):
        command = add_book_command(choices, name, summary)
        command.set_defaults(run=getattr(commands, name))
        if name == "committee":
            _add_report(command, "the workbook to write", is_required=True)
        elif name != "stress":
            command.add_argument("--scenario", metavar="NAME", help="default: the base case")
        add_options(command.add_argument_group("the fund"), options.BALANCE_OPTIONS)
        _add_shared(command, terms, has_positions=name in ("stress", "redeem"))

    command = add_plain_command(choices, "range", "test every fund in a folder, in one summary")
    text = "a file for each fund; its nav and cash come from that file"
    command.add_argument("folder", type=Path, metavar="FOLDER", help=text)
    _add_report(command, "also write the summary as a workbook", is_required=False)
    place = command.add_argument_group("where the work runs").add_mutually_exclusive_group()
    text = "processes on this machine (default: one for each core)"
    place.add_argument("--workers", type=number(WORKERS), metavar="N", help=text)
    text = "a Dask cluster, such as tcp://127.0.0.1:8786; it needs the extra [dask]"
    place.add_argument("--scheduler", metavar="ADDRESS", help=text)
    command.set_defaults(run=commands.fund_range)
    _add_shared(command, every, has_positions=False)


def add_scenarios(command: ArgumentParser) -> None:
    command.add_argument("--scenarios", type=Path, metavar="FILE", help=_SCENARIOS)


def _add_report(command: ArgumentParser, text: str, is_required: bool) -> None:
    command.add_argument("--report", type=Path, metavar="OUT.xlsx", required=is_required, help=text)


def _add_shared(command: ArgumentParser, terms: Sequence[Setting], has_positions: bool) -> None:
    add_scenarios(command)
    command.set_defaults(terms=terms)
    add_options(command.add_argument_group("the terms of the test"), terms)
    add_strategy(command)
    add_correlation(command)
    add_reading(command)
    add_settings(command)
    add_output(command, has_positions, has_report=False)
