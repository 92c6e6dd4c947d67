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
_PAIRS = {
    "assume": (
        "NAME=VALUE",
        "for what is still missing: adv=5MM, volatility=7%%, price, bid_ask or correlation",
    ),
    "column": (
        "NAME=HEADING",
        'which column holds what, with its unit if need be: face="Holding (thousands)"',
    ),
}
_FILES = {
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
_LISTED_WITH = {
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
    """No flag has a default: one that is not given leaves a workbook's setting in place."""
    under = cache(command.add_argument_group)
    for name in (name for name in _FILES if name in files):
        how: dict[str, Any] = {"type": Path, "metavar": "FILE"} | (
            _REPEATED if name == "market" else {}
        )
        if name == "correlation":
            how = _one_or_file(SETTINGS[name])
        topic = SETTINGS[_LISTED_WITH.get(name, "decimal")].topic
        under(topic).add_argument(f"--{name}", help=_FILES[name], **how)
    groups = set()
    for setting in settings:
        if group := Use(setting.name).group:
            groups.add(group[0])
        elif setting.name == "where":
            how = _one(setting) | {"metavar": "COLUMN=VALUE", "action": "append"}
            under(setting.topic).add_argument(_flag(setting), **how)
        elif setting.name not in _FILES:
            under(setting.topic).add_argument(_flag(setting), **_one(setting))
    for name, (metavar, text) in _PAIRS.items():
        if name in groups:
            under(SETTINGS["decimal"].topic).add_argument(
                f"--{name}", metavar=metavar, help=text, **_REPEATED
            )


def add_argument(command: ArgumentParser, argument: Argument) -> None:
    setting = argument.setting
    how: dict[str, Any] = {"help": setting.meaning.replace("%", "%%")}
    match argument.form:
        case "one" | "list":
            how = _one(setting) | how | ({"nargs": "+"} if argument.form == "list" else {})
        case "one or table":
            how |= _one_or_file(setting)
        case "dates":
            how["help"] += ': a file of dates, or such as "2026-12-25 2027-01-01"; may be repeated'
            how |= {"type": partial(_dates_or_file, setting), "metavar": "FILE", **_REPEATED}
        case "table or dates":
            how |= {"type": partial(_dates_or_file, setting), "nargs": "*", "default": []}
            how["metavar"] = _operand(setting)
        case form:
            names = {"folder": "FOLDER", "output": f"FILE{argument.suffix}"}
            usual = _operand(setting) if argument.is_operand else "FILE"
            how |= {"type": Path, "metavar": names.get(form, usual)}
    if argument.is_operand:
        command.add_argument(setting.name, **how)
    else:
        command.add_argument(_flag(setting), required=argument.is_required, **how)


def _operand(setting: Setting) -> str:
    return setting.name.partition("_")[0].upper()


def _flag(setting: Setting) -> str:
    return as_flag(Use(setting.name))


def _one(setting: Setting) -> dict[str, Any]:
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


def _one_or_file(setting: Setting) -> dict[str, Any]:
    def parse(text: str) -> Any:
        looks_numeric = is_number(text.replace(",", ".")) or text.lower() in ("", "nan", "inf")
        is_one = text.casefold() in setting.choices if setting.choices else looks_numeric
        return _parser_of(setting)(text) if is_one else Path(text)

    return {"type": parse, "metavar": f"{'|'.join(setting.choices) or 'NUMBER'}|FILE"}


def _dates_or_file(setting: Setting, text: str) -> Any:
    return Path(text) if names_a_file(text) else _parser_of(setting)(text)


def given_sources(given: Namespace, known: Settings, besides: Collection[str] = ()) -> Sources:
    """`besides` are flags that share a setting's name, but are not that setting."""
    flags = {name: value for name, value in vars(given).items() if value is not None}
    settings = {
        s.name: flags[s.name]
        for s in known
        if s.name in flags and s.name not in (*besides, *_FILES)
    }
    if "where" in settings:
        settings["where"] = "; ".join(settings["where"])
    for group in GROUPS:
        with located(f"--{group}"):
            settings |= dict(read_pair(group, pair, known) for pair in flags.get(group, []))
    files = {name: flags[name] for name in ("positions", *_FILES) if name in flags}
    return Sources.of_files(settings, **files)


def given_value(given: Namespace, argument: Argument) -> Any:
    return argument.opened(getattr(given, argument.name))
