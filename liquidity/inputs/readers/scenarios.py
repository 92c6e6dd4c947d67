"""Read a table of scenarios, strictly: a skipped column would hide a shock."""

import re
from collections.abc import Mapping
from typing import Any

from attrs import define, evolve, field

from liquidity.errors import InputError, Note, NotedList, Problems, each_once
from liquidity.fund import (
    BASE,
    EVERY_CURRENCY,
    FOR_EVERY_PAIR,
    TWIST_TENORS,
    Scenario,
    Shock,
    changes,
)
from liquidity.inputs.cells import (
    BASIS_POINTS,
    PERCENT,
    SCENARIOS,
    Column,
    DecimalMark,
    Formatted,
    Grid,
    Row,
    decimal_mark,
    describe,
    is_error,
    read_number,
    with_headings,
    word_file,
    years_in,
)
from liquidity.inputs.readers.strict_table import StrictTable, first_header
from liquidity.pricing import tenor_name
from liquidity.quantities import (
    FIRE_SALE,
    FX_MOVE,
    HAIRCUT,
    MULTIPLIERS,
    REDEMPTION,
    SHIFT,
    Quantity,
    plain,
)

# In the order of a Scenarios sheet. New columns go last.
SCENARIO_COLUMNS = (
    *(name for name in SCENARIOS if name != "fire_sale"),
    *(f"rates_{tenor_name(years)}" for years in TWIST_TENORS),
    "fire_sale",
)
_TWIST_HEADING = re.compile(r"rates?[ _]*(\d.*?)( ?\(.*\)|[ _]bps?)?", re.IGNORECASE)
_ONCE = {"correlation": FOR_EVERY_PAIR, "redemption": REDEMPTION, "haircut": HAIRCUT}
_IN_PERCENT = (*_ONCE, "fx", "fire_sale")  # the columns whose headings may say "%"
_EVERY_BOND = word_file("tables")["scenarios.every_bond"]
_DASHES = "-\u2013\u2014"
_TIMES = re.compile(r"^[x\u00d7] ?| ?[x\u00d7]$", re.IGNORECASE)


@define
class _Draft:
    """A scenario that is being built up from its rows."""

    name: str
    shocks: list[Shock] = field(factory=list)
    once: dict[str, Any] = field(factory=dict)  # the fields that are given once for the whole fund
    sources: list[str] = field(factory=list)


def header_of_scenarios(grid: Grid) -> Row | None:
    """The first row with a heading "scenario" and another cell. A title has only the one."""
    return first_header(grid, SCENARIOS, lambda row, found: row.has_several and "scenario" in found)


def read_scenario_table(grid: Grid, stated_mark: DecimalMark | None) -> NotedList[Scenario]:
    """Read the scenarios. A header with no rows gives none."""
    if (header := header_of_scenarios(grid)) is None:
        raise InputError(
            with_headings("no column is headed scenario", grid),
            f"Give a header row with scenario, and any of {', '.join(SCENARIO_COLUMNS[1:])}.",
            grid.source,
        )
    table = StrictTable(grid, header, "scenarios")
    rows, columns = table.rows, table.columns(_described, _check_unit, SCENARIO_COLUMNS)
    numeric = [
        column.place
        for name, column in columns.items()
        if name in (*MULTIPLIERS, *_IN_PERCENT) or _is_a_move(name)
    ]
    mark, notes = decimal_mark(grid, (row.at(p) for row in rows for p in numeric), stated_mark)

    problems = Problems()
    drafts: dict[str, _Draft] = {}
    for row in rows:
        name = " ".join(row.text(columns["scenario"].place).split())
        with problems.collecting(grid.where(row, name)):
            _require_name(name)
            table.require_within_header(row)
            _add(drafts.setdefault(name.casefold(), _Draft(name)), row, columns, mark)
    problems.raise_if_any()
    if above := [row for row in grid.rows if row.number < header.number and row.has_several]:
        note = f"{grid.where(above[0])} is above the header, and is taken for a title."
        notes.append(Note(note, code="rows_left_out"))
    return NotedList(_without_base(drafts, grid.source), [*grid.notes, *notes])


def _require_name(name: str) -> None:
    if not name or is_error(name):
        raise InputError(f"scenario is {name or 'blank'}", "Give each row its name.")
    if name.casefold() in ("total", "sum"):
        raise InputError("a total is no scenario", "Remove the row, or rename it.")


def _without_base(drafts: Mapping[str, _Draft], source: str) -> list[Scenario]:
    scenarios = [
        Scenario(draft.name, draft.shocks, **draft.once, source=" ".join(each_once(draft.sources)))
        for draft in drafts.values()
    ]
    # The base case always runs, so drop an empty row for it.
    if (base := drafts.get(BASE)) and not base.once:
        scenarios = [s for s in scenarios if s.name != base.name or changes(s)]
    if any(scenario.name.casefold() == BASE for scenario in scenarios):
        raise InputError("base is the name of the case with no shock", "Give another.", source)
    return scenarios


def _check_unit(column: Column) -> None:
    if _is_a_move(column.meaning):
        if column.unit not in (None, BASIS_POINTS):
            raise InputError(f"{column.heading!r} is not in basis points", SHIFT.remedy)
    elif column.unit and not (column.unit is PERCENT and column.meaning in _IN_PERCENT):
        raise InputError(
            f"{column.heading!r} is in {column.unit.name}",
            f"Head it {column.meaning}, and give plain numbers: a multiplier of 2 doubles, "
            "and 0.9 is a fall of 10%.",
        )


def _described(place: int, heading: str) -> Column:
    """Describe a heading. Any tenor, as in "rates 7y", makes a column of a curve twist."""
    if (twist := _TWIST_HEADING.fullmatch(heading)) and (years := years_in(twist[1])):
        unit = describe(place, twist[2] or "", {}).unit
        return Column(place, heading, f"rates_{tenor_name(years)}", unit=unit)
    return describe(place, heading, SCENARIOS)


def _is_a_move(meaning: str) -> bool:
    return meaning.startswith(("rates", "spread"))


def _move(row: Row, column: Column, mark: DecimalMark) -> float:
    cell, quantity = row.at(column.place), evolve(SHIFT, name=column.meaning)
    move = read_number(cell, quantity, "", mark).value
    if 0 < abs(move) < 0.5 or (isinstance(cell, Formatted) and cell.cell_format.is_percent):
        raise quantity.error("", f"is {move:g}, which looks like a fraction")
    return quantity.check(move)


def _shock(
    selection: str | None, row: Row, given: Mapping[str, Column], mark: DecimalMark
) -> Shock:
    figures = {
        name: _number(row, given[name], quantity, mark)
        for name, quantity in {**MULTIPLIERS, "fire_sale": FIRE_SALE}.items()
        if name in given
    }
    moves = {name: _move(row, column, mark) for name, column in given.items() if _is_a_move(name)}
    twist = {years_in(name[6:]): moves.pop(name) for name in list(moves) if "_" in name}
    return Shock(selection, **figures, **moves, twist=twist)


def _add(draft: _Draft, row: Row, columns: Mapping[str, Column], mark: DecimalMark) -> None:
    """Add one row's shock, and any settings for the whole fund, to its scenario."""
    given = {name: c for name, c in columns.items() if row.text(c.place).strip(_DASHES)}
    selection = row.text(given["applies_to"].place) if "applies_to" in given else None
    if selection and plain(selection) in _EVERY_BOND:
        selection = None
    shock = _shock(selection, row, given, mark)
    if "fx" in given and (move := _number(row, given["fx"], FX_MOVE, mark)):
        _add_fx(draft, selection, move)
        # Drop an empty shock: if only a forward is in that currency, it would match no bond.
        shock = Shock() if shock == Shock(selection) else shock
    if shock != Shock():
        draft.shocks.append(shock)
    for name in (name for name in (*_ONCE, "replay") if name in given):
        if selection or name in draft.once:
            raise InputError(
                f"{name} is for the whole fund",
                "Give it once in a scenario, on a row whose applies_to is blank.",
            )
        if name == "replay":
            draft.once[name] = Scenario(name, replay=row.text(given[name].place)).replay
        elif value := _number(row, given[name], _ONCE[name], mark):
            draft.once[name] = value
        elif name == "correlation":
            draft.once[name] = 0.0
    if "source" in given:
        draft.sources.append(row.text(given["source"].place))


def _add_fx(draft: _Draft, selection: str | None, move: float) -> None:
    tag, _, code = (selection or f"currency={EVERY_CURRENCY}").partition("=")
    if plain(tag) not in ("currency", "ccy"):
        raise InputError(
            f"fx is for a currency, and not for {selection!r:.40}",
            "Give applies_to such as currency=EUR, or leave it blank for every foreign currency.",
        )
    moves, code = draft.once.setdefault("fx", {}), code.strip().upper()
    if code in moves:
        raise InputError(f"fx is given twice for {selection or 'every currency'}", "Keep one.")
    moves |= Scenario(draft.name, fx={code: move}).fx


def _number(row: Row, column: Column, quantity: Quantity, mark: DecimalMark) -> float:
    cell = row.at(column.place)
    if isinstance(cell, str) and column.meaning in MULTIPLIERS:
        if cell.startswith("+"):
            raise quantity.error("", f"is {cell!r:.40}, which looks like a change")
        cell = _TIMES.sub("", cell) or cell
    number = read_number(cell, quantity, "", mark, column.unit)
    if number.unit not in (None, PERCENT) and column.meaning in MULTIPLIERS:
        raise quantity.error("", f"is {cell!r:.40}, which looks like a level")
    if column.unit and not number.is_stated and 0 < abs(number.value) < 0.01:
        fault = f"is {cell}, which could be in percent or a fraction already"
        raise quantity.error("", fault, f"Head the column {column.meaning}, and type such as 20%.")
    return 0.0 if quantity is REDEMPTION and not number.value else quantity.check(number.value)
