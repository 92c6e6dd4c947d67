"""Groups of options that several commands share."""

from argparse import ArgumentParser, ArgumentTypeError, BooleanOptionalAction
from argparse import RawDescriptionHelpFormatter as KeepLines
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from liquidity import quantities
from liquidity.errors import InputError
from liquidity.inputs.cells.numbers import parse_number
from liquidity.inputs.cells.spelling import is_number
from liquidity.inputs.option import Setting
from liquidity.inputs.settings import MODEL_OPTIONS, POOLS, REPAIR, SPELLING_OPTIONS, STRATEGY
from liquidity.quantities import Quantity

_T = TypeVar("_T")
JSON_HELP = "print one JSON object and nothing else"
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
A workbook's Correlation and Settings sheets are read too. An option takes their place."""


def add_plain_command(choices: Any, name: str, summary: str) -> ArgumentParser:
    command: ArgumentParser = choices.add_parser(
        name, help=summary, description=summary, allow_abbrev=False
    )
    return command


def add_book_command(choices: Any, name: str, summary: str) -> ArgumentParser:
    command: ArgumentParser = choices.add_parser(
        name,
        help=summary,
        description=f"Show {summary}.",
        usage="%(prog)s POSITIONS [options]",
        epilog=_POSITIONS,
        formatter_class=KeepLines,
        allow_abbrev=False,
    )
    command.add_argument("positions", type=Path, metavar="POSITIONS", help="the book: see below")
    command.set_defaults(correlation=None, factors=None)
    return command


def add_output(command: ArgumentParser, has_positions: bool, has_report: bool) -> None:
    group = command.add_argument_group("output")
    group.add_argument("--json", action="store_true", help=JSON_HELP)
    group.add_argument("--output", type=Path, metavar="FILE.csv", help="also write the table there")
    if has_report:
        group.add_argument(
            "--report",
            type=Path,
            metavar="OUT.xlsx",
            help="also write a workbook of the results, their inputs and charts",
        )
    command.set_defaults(by_position=False)
    if has_positions:
        group.add_argument(
            "--by-position", action="store_true", help="tabulate positions, not totals"
        )


def add_list(command: ArgumentParser, flag: str, kind: Callable[[str], object], help: str) -> None:
    command.add_argument(flag, nargs="+", type=kind, metavar="N", help=help)


def add_strategy(command: ArgumentParser) -> None:
    text = f"{STRATEGY.meaning} (the default)"
    command.add_argument("--strategy", choices=STRATEGY.choices, help=text)


def add_correlation(command: ArgumentParser) -> None:
    group = command.add_argument_group("correlation (give one; default 0.2 for every pair)")
    group.add_argument(
        "--correlation",
        type=number_or_file(quantities.CORRELATION),
        metavar="NUMBER|FILE",
        help="one number for every pair, or a matrix with ids along both edges",
    )
    group.add_argument(
        "--factors", type=Path, metavar="FILE", help="loadings: id, factor1, factor2, ..."
    )
    add_options(group, [REPAIR])


def add_settings(command: ArgumentParser) -> None:
    add_options(command.add_argument_group("model and constraints"), MODEL_OPTIONS)


def add_reading(command: ArgumentParser, *others: Setting, is_book: bool = True) -> None:
    group = command.add_argument_group("reading files")
    repeated: dict[str, Any] = {"action": "append", "default": []}
    if is_book:
        text = "adv, volatility, price or bid_ask by id, in place of the positions' own"
        group.add_argument("--market", type=Path, metavar="FILE", help=text, **repeated)
        text = "for what is still missing: adv=5MM, volatility=7%%, price, bid_ask or correlation"
        group.add_argument("--assume", metavar="NAME=VALUE", help=text, **repeated)
    text = 'which column holds what, with its unit if need be: face="Holding (thousands)"'
    group.add_argument("--column", metavar="NAME=HEADING", help=text, **repeated)
    add_options(group, [*[POOLS] * is_book, *others, *SPELLING_OPTIONS])


def add_options(group: Any, options: Iterable[Setting]) -> None:
    # No defaults here: an option that is not given leaves a workbook's setting in place.
    for option in options:
        flag, text = f"--{option.name.replace('_', '-')}", option.meaning.replace("%", "%%")
        if option.is_switch:
            text += f" (default {'on' if option.default else 'off'})"
            group.add_argument(flag, action=BooleanOptionalAction, help=text)
        elif option.choices and not option.quantity:
            text += f" (default {option.default})" if option.default else ""
            group.add_argument(flag, choices=option.choices, help=text)
        elif option.quantity:
            text += (
                f" (default {'none' if option.default is None else format(option.default, 'g')})"
            )
            group.add_argument(flag, type=number(option.quantity), metavar="N", help=text)
        else:
            group.add_argument(flag, type=option_type(option.parse), metavar="TEXT", help=text)


def option_type(parse: Callable[[str], _T]) -> Callable[[str], _T]:
    def convert(text: str) -> _T:
        try:
            return parse(text)
        except InputError as error:
            raise ArgumentTypeError(str(error)) from None

    return convert


def number(quantity: Quantity) -> Callable[[str], float]:
    return option_type(partial(parse_number, quantity=quantity, mark="point"))


def number_or_file(quantity: Quantity) -> Callable[[str], float | Path]:
    def parse(text: str) -> float | Path:
        looks_numeric = is_number(text.replace(",", ".")) or text.lower() in ("", "nan", "inf")
        return number(quantity)(text) if looks_numeric else Path(text)

    return parse
