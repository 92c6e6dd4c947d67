"""A command for each analysis, built from its declaration."""

import re
import sys
from argparse import ArgumentParser
from argparse import RawDescriptionHelpFormatter as KeepLines
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from textwrap import fill
from typing import Any

from liquidity import __version__
from liquidity.analyses import COMMANDS, QUESTIONS, Analysis
from liquidity.cli.commands import run_analysis_command, run_example, run_program
from liquidity.cli.options import add_argument, add_inputs
from liquidity.cli.streams import print_error, print_result
from liquidity.reports import has_page, has_report

_EXAMPLE = "write example files to start from"
_EPILOG = """\
To start:
  liquidity example my-book
  liquidity optimize my-book/positions.csv --correlation my-book/correlation.csv

Amounts are in the book's currency, and days are trading days.
Exit status: 0 done, 1 the solve failed or memory ran out, 2 bad input, impossible constraints
or an output that cannot be written, 3 some funds of a range failed, 130 stopped by Ctrl+C."""
_POSITIONS = """\
POSITIONS is a CSV file, a workbook, FILE.xlsx:SHEET or an N-PORT filing, with a row for each bond.
The usual other names and units for these columns work too; liquidity inspect shows which did.
  id          any text, such as an ISIN
  face        in currency; negative is short
  adv         average face traded per day
  volatility  annual, of returns: 0.07 or 7%
  price       per 100 face (optional, default 100)
  bid_ask     full spread over price: 0.002 or 20bp (optional, default 20bp)
  deadline    this position's own, in trading days (optional)
With maturities or durations, adv and volatility can be left out: see --from-terms.
A workbook's Correlation and Settings sheets are read too. An option takes their place."""


class _Parser(ArgumentParser):
    """A parser that takes -5% for a value, and survives a closed pipe while it prints help.

    Both override private parts of argparse, which has no public way to change them.
    """

    def __init__(self, **style: Any) -> None:
        super().__init__(**style)
        # No option has one hyphen and a digit, so -1MM, -5% and -$1,000 are values.
        self._negative_number_matcher = re.compile(r"-(?!-).*\d")

    def _print_message(self, message: str, file: object = None) -> None:
        (print_result if file is sys.stdout else print_error)(message.removesuffix("\n"))


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    description = "How long a bond portfolio should take to unwind, and what that will cost."
    parser, add_command = new_program("liquidity", description, _EPILOG, _commands_by_question())
    chosen = COMMANDS.get(next(iter(sys.argv[1:] if argv is None else argv), ""))
    # Building a command's parser takes a millisecond, so build only the one that is called.
    for analysis in [chosen] if chosen else COMMANDS.values():
        _add_analysis_command(add_command, analysis)
    example = add_command("example", _EXAMPLE)
    example.add_argument("folder", type=Path, metavar="FOLDER", help="created if it is not there")
    example.set_defaults(run=run_example)
    return run_program(parser, argv)


def _commands_by_question() -> str:
    groups = {"Where do I start?": {"example": _EXAMPLE}}
    groups |= {asked: {each.name: each.help for each in some} for asked, some in QUESTIONS.items()}
    indent: dict[str, Any] = {"subsequent_indent": " " * 22, "width": 79}
    return "\n\n".join(
        "\n".join([asked, *(fill(f"  {name:20}{help}", **indent) for name, help in some.items())])
        for asked, some in groups.items()
    )


def new_program(
    name: str, description: str, epilog: str, listing: str | None = None
) -> tuple[ArgumentParser, Callable[..., ArgumentParser]]:
    """Return a program's parser, and a function `add_command(name, help)` that adds to it.

    A `listing` replaces argparse's flat list of commands in the help.
    """
    # No abbreviations: one that works today would break when another option arrives.
    style: dict[str, Any] = {"formatter_class": KeepLines, "allow_abbrev": False}
    parser = _Parser(prog=name, description=description, **style)
    parser.add_argument("--version", action="version", version=f"{name} {__version__}")
    hint = "one of those below; each has its own --help" if listing else None
    choices = parser.add_subparsers(title="commands", metavar="COMMAND", required=True, help=hint)
    parser.epilog = "\n\n".join(filter(None, [listing, epilog]))

    def add_command(name: str, help: str) -> ArgumentParser:
        listed: dict[str, Any] = {} if listing else {"help": help}
        return choices.add_parser(name, description=help, **style | listed)

    return parser, add_command


def _add_analysis_command(add_command: Callable[..., ArgumentParser], analysis: Analysis) -> None:
    command = add_command(analysis.name, analysis.help)
    command.description = f"Show {analysis.help}."
    command.set_defaults(
        run=partial(run_analysis_command, analysis), report=None, by_position=False
    )
    if analysis.reads_book:
        others = "".join(f" {each.name.upper()}" for each in analysis.arguments if each.is_operand)
        command.usage, command.epilog = f"%(prog)s POSITIONS{others} [options]", _POSITIONS
        command.add_argument(
            "positions", type=Path, metavar="POSITIONS", help="the book: see below"
        )
    for argument in analysis.arguments:
        add_argument(command, argument)
    if any(argument.form == "table or record" for argument in analysis.arguments):
        command.usage = "%(prog)s OLD NEW [options]\n       %(prog)s RECORD [OLD_DATE NEW_DATE]"
    own = {argument.name for argument in analysis.arguments}
    add_inputs(command, (s for s in analysis.options if s.name not in own), analysis.files)

    add = command.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print one JSON object and nothing else")
    add("--all", action="store_true", help="show every row and note, as a pipe or a file gets them")
    add("--brief", action="store_true", help="show only the answer, even in a pipe or a file")
    add("--output", type=Path, metavar="FILE.csv", help="also write the table there")
    if has_report(analysis):
        text = "write a workbook of the results, with their inputs and notes"
        text += "; or to OUT.html, a page to send" if has_page(analysis) else ""
        add("--report", type=Path, metavar="OUT.xlsx", help=text)
    if analysis.by_position:
        add("--by-position", action="store_true", help="tabulate positions, not totals")
