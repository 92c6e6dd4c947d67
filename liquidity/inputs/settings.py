"""Every option by name, as a table of settings or the command line gives it."""

import codecs
from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from typing import Any

from attrs import evolve, fields

from liquidity import quantities
from liquidity.errors import InputError, Problems
from liquidity.inputs.blotter_settings import BLOTTER_OPTIONS
from liquidity.inputs.cells import headings
from liquidity.inputs.cells.dates import ORDERS, parse_date
from liquidity.inputs.cells.grid import Cell, Grid, as_cell, cell_text
from liquidity.inputs.cells.read_options import ASSUMABLE
from liquidity.inputs.fund_settings import FUND_OPTIONS
from liquidity.inputs.model_settings import Settings
from liquidity.inputs.option import Setting
from liquidity.liquidation.optimizer import STRATEGIES
from liquidity.market._correlation import QUARTER
from liquidity.market._volatility import MONTH
from liquidity.quantities import plain

_HEADINGS = ("setting", "settings", "name", "option", "parameter")
GROUPS = ("assume", "column")  # given as NAME=VALUE


def _encoding(cell: Cell, where: str) -> str:
    name = cell_text(cell)
    try:
        b"a".decode(name, "ignore")
    except (LookupError, ValueError):
        raise InputError(f"{where} is {name!r:.40}", "Give a code page, such as cp1250.") from None
    return codecs.lookup(name).name


def _window(name: str, default: int) -> Setting:
    quantity = evolve(quantities.WINDOW, name=f"{name}_window")
    return Setting(quantity.name, default, f"trading days for {name}", quantity)


def _columns(*vocabularies: Mapping[str, str]) -> list[Setting]:
    meanings = dict.fromkeys(meaning for vocabulary in vocabularies for meaning in vocabulary)
    return [
        Setting(f"column_{m}", None, "", reader=lambda cell, _: cell_text(cell)) for m in meanings
    ]


MODEL_OPTIONS = [Setting(item.name, item.default, **item.metadata) for item in fields(Settings)]
STRATEGY = Setting(
    "strategy",
    "portfolio",
    "naive is one ADV a day, individual each bond's own optimum, portfolio the joint optimum",
    choices=STRATEGIES,
)
_CORRELATION = Setting(
    "correlation",
    None,
    "one correlation for every pair, in place of any matrix or loadings",
    quantities.CORRELATION,
)
_ASSUMPTIONS = [
    Setting(f"assume_{name}", None, f"the {name} of any position that lacks one", quantity)
    for name, quantity in ASSUMABLE.items()
]
REPAIR = Setting(
    "repair_correlation", False, "use the nearest valid matrix in place of one that is not"
)
POOLS = Setting("include_pools", False, "liquidate ABS and MBS pools too")
SPELLING_OPTIONS = [
    Setting(
        "decimal",
        None,
        "the decimal mark, if the numbers leave it in doubt",
        choices=("point", "comma"),
    ),
    Setting("encoding", None, "the code page of a text file that is not Unicode", reader=_encoding),
]
DATE_ORDER = Setting("date_order", None, "the order of dates such as 1/2/2020", choices=ORDERS)
ESTIMATOR_OPTIONS = [
    Setting(
        "as_of",
        None,
        "the last date to use, as 2020-03-31; else each history's last",
        reader=parse_date,
    ),
    _window("volatility", MONTH),
    _window("correlation", QUARTER),
    _window("adv", QUARTER),
    _window("bid_ask", MONTH),
    Setting(
        "factor_count",
        None,
        "give loadings on this many factors, not a matrix",
        quantities.FACTOR_COUNT,
    ),
    Setting("keep_spikes", False, "keep prices that leap and at once come back"),
    next(option for option in MODEL_OPTIONS if option.name == "days_per_year"),
]

# The rows of a Settings sheet; all that one can hold; and all that an estimate takes.
SHEET_OPTIONS = [
    STRATEGY,
    _CORRELATION,
    *MODEL_OPTIONS,
    *_ASSUMPTIONS,
    REPAIR,
    POOLS,
    *FUND_OPTIONS,
    *BLOTTER_OPTIONS,
]
BOOK_OPTIONS = [
    *SHEET_OPTIONS,
    *SPELLING_OPTIONS,
    *_columns(headings.HOLDINGS, headings.OWN_DAYS, headings.OWN_TERMS),
]
ESTIMATE_OPTIONS = [
    *(*ESTIMATOR_OPTIONS, DATE_ORDER, *SPELLING_OPTIONS),
    *_columns(headings.HISTORY, headings.TRADES),
]


def read_settings(
    grid: Grid | None, known: Sequence[Setting], has_remarks: bool = False
) -> dict[str, Any]:
    """Names beside values, under a header or not. `has_remarks` allows more columns."""
    if not grid or not grid.rows:
        return {}
    starts = (i for i, row in enumerate(grid.rows) if plain(row.text(row.first)) in _HEADINGS)
    grid = evolve(grid, rows=grid.rows[max(starts, default=0) :])
    used = grid.used_columns()
    if len(used) > 2 and not has_remarks:
        raise InputError(
            f"{grid.source} has {len(used)} columns", "Give two: names, and their values."
        )
    names, cells = used[0], used[0] + 1 if has_remarks else [*used, used[0] + 1][1]

    values: dict[str, Any] = {}
    problems = Problems()
    for row in grid.rows:
        name, cell, where = row.text(names), row.at(cells), grid.where(row)
        if plain(name) in _HEADINGS or (name, cell) == ("", ""):
            continue
        with problems.collecting():
            if plain(name) in GROUPS:
                name, cell = split_pair(plain(name), cell_text(cell), where)
            option = find_option(name, known, where)
            if option.name in values:
                raise InputError(f"{option.name} is set twice", "Keep one.", where)
            is_unset = (
                cell == "" and option.default is None and plain(row.text(names)) not in GROUPS
            )
            values[option.name] = None if is_unset else option.parse(cell, where)
    problems.raise_if_any()
    return {name: value for name, value in values.items() if value is not None}


def split_pair(group: str, text: str, where: str) -> tuple[str, str]:
    """The option that NAME=VALUE sets in a group, and its value."""
    name, equals, value = text.partition("=")
    if not equals:
        example = "adv=5MM" if group == "assume" else 'face="Holding"'
        raise InputError(f"{group} is {text!r:.40}", f"Give NAME=VALUE, such as {example}.", where)
    return f"{group}_{name.strip()}", value.strip().strip('"')


def find_option(name: str, known: Sequence[Setting], where: str) -> Setting:
    by_name = {plain(option.name): option for option in known}
    if option := by_name.get(plain(name)):
        return option
    fault = f"there is no setting {name!r:.40}" if name else "a value has no name"
    group = next((group for group in GROUPS if plain(name).startswith(group)), None)
    kin = [n for n in by_name if (n.startswith(group) if group else not n.startswith("column"))]
    for nearest in get_close_matches(plain(name), kin, n=1, cutoff=0.85 if group else 0.5):
        raise InputError(fault, f"Did you mean {by_name[nearest].name}?", where)
    listed = [by_name[n].name for n in kin if group or not n.startswith("assume")]
    raise InputError(fault, f"Choose from {', '.join(listed[: 40 if group else 10])}.", where)


def checked_options(given: Mapping[str, Any], known: Sequence[Setting]) -> dict[str, Any]:
    """Python's keyword arguments as options. `assume` and `column` are dictionaries."""
    flat = {name: value for name, value in given.items() if name not in GROUPS}
    for group in GROUPS:
        members = given.get(group) or {}
        if not isinstance(members, Mapping):
            raise InputError(f"{group} is {members!r:.60}", "Give a dictionary, by name.")
        flat |= {f"{group}_{name}": value for name, value in members.items()}
    found = ((find_option(n, known, "An argument"), v) for n, v in flat.items() if v is not None)
    return {option.name: option.parse(as_cell(value)) for option, value in found}
