"""Settings, files and an analysis's own arguments as flags, and the flags' values as `Sources`."""

from argparse import ArgumentParser, ArgumentTypeError, BooleanOptionalAction, Namespace
from collections.abc import Callable, Collection, Iterable
from functools import cache, partial
from pathlib import Path
from typing import Any

from liquidity.analyses import Argument, names_a_file
from liquidity.errors import GROUPS, InputError, Use, located, text_of, worded
from liquidity.fund import BUILT_IN_SCENARIOS
from liquidity.inputs import SETTINGS, Setting, Settings, Sources, is_number, read_pair
from liquidity.reports import as_flag

_REPEATED: dict[str, Any] = {"action": "append", "default": []}
_PAIR_FLAGS = {
    "assume": (
        "NAME=VALUE",
        "for what is still missing: adv=5MM, volatility=7%%, price, bid_ask or correlation",
    ),
    "column": (
        "NAME=HEADING",
        'which column holds what, with its unit if need be: face="Holding (thousands)"',
    ),
}
_FILE_FLAGS = {
    "correlation": "one number for every pair, or a matrix with ids along both edges",
    "factors": "loadings: id, factor1, factor2, ...",
    "market": "adv, volatility, price or bid_ask by id, in place of the positions' own",
    "layout": "how to read the positions, as liquidity inspect --save-layout wrote it",
    "curve": "government yields: the US Treasury's download, or tenors beside yields",
    "parameters": "names beside values, in place of those that liquidity parameters lists",
    "investors": "a table of investor, share or value, type and notice_days (default: a workbook's "
    "Investors sheet)",
    "limits": "a table of measure, amber and red, with any scenario and fund (default: a "
    "workbook's Limits sheet, or else ours)",
    "flows": "the fund's own flows, as liquidity flows reads them, to set its redemptions",
    "scenarios": "a table of scenario, applies_to, the multipliers volatility, adv, bid_ask and "
    "price, correlation, redemption, rates and spread in bp, fx, haircut and fire_sale "
    "(default: a workbook's Scenarios sheet, or else "
    f"{', '.join(scenario.name for scenario in BUILT_IN_SCENARIOS)})",
}
# In --help, a file's flag goes under the heading of this setting.
_LISTED_BESIDE = {
    "correlation": "correlation",
    "factors": "correlation",
    "curve": "curve",
    "parameters": "curve",
    "investors": "largest_investors",
    "limits": "horizon",
    "flows": "horizon",
}


def add_inputs(
    command: ArgumentParser, settings: Iterable[Setting], files: Collection[str]
) -> None:
    """Add a flag for each setting and input file.

    No flag has a default, so that one which is not given leaves a workbook's setting in place.
    """
    heading = cache(command.add_argument_group)
    for name in (name for name in _FILE_FLAGS if name in files):
        keywords: dict[str, Any] = {"type": Path, "metavar": "FILE"} | (
            _REPEATED if name == "market" else {}
        )
        if name == "correlation":
            keywords = _value_or_file(SETTINGS[name])
        topic = SETTINGS[_LISTED_BESIDE.get(name, "decimal")].topic
        heading(topic).add_argument(f"--{name}", help=_FILE_FLAGS[name], **keywords)
    groups = set()
    for setting in settings:
        if group := Use(setting.name).group:
            groups.add(group[0])
        elif setting.name == "where":
            keywords = _single_value(setting) | {"metavar": "COLUMN=VALUE", "action": "append"}
            heading(setting.topic).add_argument(_flag(setting), **keywords)
        elif setting.name not in _FILE_FLAGS:
            heading(setting.topic).add_argument(_flag(setting), **_single_value(setting))
    for name, (metavar, text) in _PAIR_FLAGS.items():
        if name in groups:
            heading(SETTINGS["decimal"].topic).add_argument(
                f"--{name}", metavar=metavar, help=text, **_REPEATED
            )


def add_argument(command: ArgumentParser, argument: Argument) -> None:
    setting = argument.setting
    keywords: dict[str, Any] = {"help": setting.meaning.replace("%", "%%")}
    match argument.form:
        case "one" | "list":
            keywords = (
                _single_value(setting)
                | keywords
                | ({"nargs": "+"} if argument.form == "list" else {})
            )
        case "one or table":
            keywords |= _value_or_file(setting)
        case "dates":
            keywords["help"] += (
                ': a file of dates, or such as "2026-12-25 2027-01-01"; may be repeated'
            )
            keywords |= {"type": partial(_dates_or_file, setting), "metavar": "FILE", **_REPEATED}
        case "table or dates":
            keywords |= {"type": partial(_dates_or_file, setting), "nargs": "*", "default": []}
            keywords["metavar"] = _operand_name(setting)
        case form:
            names = {"folder": "FOLDER", "output": f"FILE{argument.suffix}"}
            usual = _operand_name(setting) if argument.is_operand else "FILE"
            keywords |= {"type": Path, "metavar": names.get(form, usual)}
    if argument.is_operand:
        command.add_argument(setting.name, **keywords)
    else:
        command.add_argument(_flag(setting), required=argument.is_required, **keywords)


def _operand_name(setting: Setting) -> str:
    return setting.name.partition("_")[0].upper()


def _flag(setting: Setting) -> str:
    return as_flag(Use(setting.name))


def _single_value(setting: Setting) -> dict[str, Any]:
    """The keywords with which argparse reads one value of the setting."""
    text, default = setting.meaning.replace("%", "%%"), setting.default
    if setting.is_switch:
        return {
            "action": BooleanOptionalAction,
            "help": f"{text} (default {'on' if default else 'off'})",
        }
    if setting.quantity:
        shown = "none" if default is None else f"{default:g}"
        return {"type": _parser_of(setting), "metavar": "N", "help": f"{text} (default {shown})"}
    if setting.choices:
        return {
            "choices": setting.choices,
            "help": f"{text} (default {default})" if default else text,
        }
    return {"type": _parser_of(setting), "metavar": "TEXT", "help": text}


def _parser_of(setting: Setting) -> Callable[[str], Any]:
    def parse(text: str) -> Any:
        try:
            return setting.parse(text.strip(), mark="point")
        except InputError as error:
            raise ArgumentTypeError(worded(text_of(error), as_flag)) from None

    return parse


def _value_or_file(setting: Setting) -> dict[str, Any]:
    """The keywords for a flag that takes either one value, or the path of a table."""

    def parse(text: str) -> Any:
        looks_numeric = is_number(text.replace(",", ".")) or text.lower() in ("", "nan", "inf")
        is_one = text.casefold() in setting.choices if setting.choices else looks_numeric
        return _parser_of(setting)(text) if is_one else Path(text)

    return {"type": parse, "metavar": f"{'|'.join(setting.choices) or 'NUMBER'}|FILE"}


def _dates_or_file(setting: Setting, text: str) -> Any:
    return Path(text) if names_a_file(text) else _parser_of(setting)(text)


def given_sources(
    given: Namespace, known: Settings, own_arguments: Collection[str] = ()
) -> Sources:
    """The files and settings that the flags give.

    The command's `own_arguments` are skipped, even if a setting has the same name.
    """
    flags = {name: value for name, value in vars(given).items() if value is not None}
    settings = {
        s.name: flags[s.name]
        for s in known
        if s.name in flags and s.name not in (*own_arguments, *_FILE_FLAGS)
    }
    if "where" in settings:
        settings["where"] = "; ".join(settings["where"])
    for group in GROUPS:
        with located(f"--{group}"):
            settings |= dict(read_pair(group, pair, known) for pair in flags.get(group, []))
    files = {name: flags[name] for name in ("positions", *_FILE_FLAGS) if name in flags}
    return Sources.of_files(settings, **files)


def given_value(given: Namespace, argument: Argument) -> Any:
    return argument.opened(getattr(given, argument.name))
