"""Read settings by name: from a table, a command's NAME=VALUE, or Python's arguments."""

from collections.abc import Mapping
from difflib import get_close_matches
from typing import Any

from attrs import evolve

from liquidity.errors import GROUPS, InputError, Place, Problems, located
from liquidity.inputs.cells import Cell, Grid, as_cell, cell_text, word_file
from liquidity.inputs.settings import Setting, Settings
from liquidity.quantities import plain

_HEADINGS = word_file("tables")["settings.headings"]


def read_settings(grid: Grid | None, known: Settings, has_remarks: bool = False) -> dict[str, Any]:
    """Read names beside values, with or without a header. `has_remarks` allows more columns."""
    if not grid or not grid.rows:
        return {}
    starts = (i for i, row in enumerate(grid.rows) if plain(row.text(row.first)) in _HEADINGS)
    grid = evolve(grid, rows=grid.rows[max(starts, default=0) :])
    used = grid.used_columns()
    if len(used) > 2 and not has_remarks:
        fault = f"{grid.source} has {len(used)} columns"
        raise InputError(fault, "Give two: names, and their values.")
    names, cells = used[0], used[0] + 1 if has_remarks else [*used, used[0] + 1][1]

    values: dict[str, Any] = {}
    problems = Problems()
    for row in grid.rows:
        name, cell = row.text(names), row.at(cells)
        if plain(name) not in _HEADINGS and (name, cell) != ("", ""):
            with problems.collecting(grid.where(row)):
                name, value = _read_row(name, cell, known)
                if name in values:
                    raise InputError(f"{name} is set twice", "Keep one.")
                values[name] = value
    problems.raise_if_any()
    return {name: value for name, value in values.items() if value is not None}


def place_of_setting(grid: Grid, name: str) -> Place:
    """A setting's row, for an error that is found later, such as a clash with another setting."""
    rows = (row for row in grid.rows if plain(row.text(row.first)) == plain(name))
    return next(map(grid.where, rows), Place(grid.source))


def _read_row(name: str, cell: Cell, known: Settings) -> tuple[str, Any]:
    if plain(name) in GROUPS:
        return read_pair(plain(name), cell_text(cell), known)
    setting = _find(name, known)
    return setting.name, None if cell == "" and setting.may_be_blank else setting.parse(cell)


def read_pair(group: str, text: str, known: Settings) -> tuple[str, Any]:
    """Parse NAME=VALUE in the group "assume" or "column" into a setting's name and value."""
    name, equals, value = text.partition("=")
    if not equals:
        example = "adv=5MM" if group == "assume" else 'face="Holding"'
        raise InputError(f"{group} is {text!r:.40}", f"Give NAME=VALUE, such as {example}.")
    setting = _find(f"{group}_{name.strip()}", known)
    return setting.name, setting.parse(value.strip().strip('"'))


def read_keywords(given: Mapping[str, Any], known: Settings) -> dict[str, Any]:
    """Read Python's keyword arguments. `assume` and `column` are dictionaries."""
    flat = {name: value for name, value in given.items() if name not in GROUPS}
    for listed in ("where", "redemption_by_type"):
        if isinstance(pairs := flat.get(listed), Mapping):
            flat[listed] = "; ".join(f"{name}={value}" for name, value in pairs.items()) or None
    for group in GROUPS:
        members = given.get(group) or {}
        if not isinstance(members, Mapping):
            raise InputError(f"{group} is {members!r:.60}", "Give a dictionary, by name.")
        flat |= {f"{group}_{name}": value for name, value in members.items()}
    with located("An argument"):
        found = [(_find(name, known), v) for name, v in flat.items() if v is not None]
    return {setting.name: setting.parse(as_cell(value)) for setting, value in found}


def _find(name: str, known: Settings) -> Setting:
    by_name = {setting.key: setting for setting in known}
    if setting := by_name.get(plain(name)):
        return setting
    fault = f"there is no setting {name!r:.40}" if name else "a value has no name"
    group = next((group for group in GROUPS if plain(name).startswith(group)), None)
    kin = [n for n in by_name if (n.startswith(group) if group else not n.startswith("column"))]
    for nearest in get_close_matches(plain(name), kin, n=1, cutoff=0.85 if group else 0.5):
        raise InputError(fault, f"Did you mean {by_name[nearest].name}?")
    names = [by_name[n].name for n in kin if group or not n.startswith("assume")]
    raise InputError(fault, f"Choose from {', '.join(names[: 40 if group else 10])}.")
