"""Read a table of limits, strictly: a skipped row would hide a breach."""

from collections.abc import Collection, Mapping
from functools import partial

from attrs import frozen

from liquidity.errors import InputError, Note, NotedList, Problems, each_once, list_names
from liquidity.fund import MEASURES, Limit, measure_named
from liquidity.inputs.cells import (
    LIMITS,
    Column,
    DecimalMark,
    Grid,
    Row,
    decimal_mark,
    describe,
    is_error,
    parse_number,
    with_headings,
    word_file,
)
from liquidity.inputs.readers.strict_table import StrictTable, first_header
from liquidity.quantities import plain

LIMIT_COLUMNS = ("measure", "amber", "red", "scenario", "fund")
ANY_HURRY = "any"
_LEVELS, _HEADINGS = ("amber", "red"), (*LIMIT_COLUMNS, "note")
_BY_SPELLING = {
    **{plain(name.removesuffix("_bp")): name for name in ("redemption_cost_bp", "swing_factor_bp")},
    **{plain(name): name for name in MEASURES},
    "peakshortfall": "shortfall_share",
}
_NO_LEVEL, _EVERY = word_file("tables")["limits.no_level"], word_file("tables")["limits.every"]


@frozen
class LimitRow:
    """A limit, and the fund that it is for, which is blank for every fund."""

    limit: Limit
    fund: str


def header_of_limits(grid: Grid) -> Row | None:
    """The first row with a column headed measure, and a level."""
    return first_header(
        grid, LIMITS, lambda _, found: "measure" in found and not found.isdisjoint(_LEVELS)
    )


def read_limits(grid: Grid, stated_mark: DecimalMark | None) -> NotedList[LimitRow]:
    """Read the limits. A header with no rows gives none."""
    if (header := header_of_limits(grid)) is None:
        raise InputError(
            with_headings("no columns are headed measure, and amber or red", grid),
            f"Give a header row with {', '.join(LIMIT_COLUMNS)}. The last two are optional.",
            grid.source,
        )
    table = StrictTable(grid, header, "limits")
    rows = table.rows
    columns = table.columns(partial(describe, vocabulary=LIMITS), _check_unit, _HEADINGS)
    places = {name: column.place for name, column in columns.items()}
    levels = (row.at(places[name]) for row in rows for name in _LEVELS if name in places)
    mark, notes = decimal_mark(grid, levels, stated_mark)

    problems = Problems()
    found: dict[tuple[str, ...], LimitRow] = {}
    for row in rows:
        with problems.collecting(grid.where(row)):
            table.require_within_header(row)
            read = _row(row, places, mark)
            key = read.limit.measure, (read.limit.scenario or "").casefold(), read.fund.casefold()
            if found.setdefault(key, read) is not read:
                raise InputError(f"{read.limit.measure} has a row already", "Keep one.")
    problems.raise_if_any()
    return NotedList(found.values(), [*grid.notes, *notes])


def _check_unit(column: Column) -> None:
    if column.unit:
        remedy = f"Measures differ in unit. Head it {column.meaning}, and type such as 2%."
        raise InputError(f"{column.heading!r} is in {column.unit.name}", remedy)


def _row(row: Row, places: Mapping[str, int], mark: DecimalMark) -> LimitRow:
    def text(name: str) -> str:
        found = " ".join(row.text(places[name]).split()) if name in places else ""
        if is_error(found):
            raise InputError(f"{name} is the error {found}", "Mend that cell.")
        return found

    if not text("measure"):
        raise InputError("measure is blank", "Give each row its measure, such as weight_shift.")
    measure = measure_named(_BY_SPELLING.get(plain(text("measure")), text("measure")))

    def level(name: str) -> float | None:
        if (typed := text(name).casefold()) in _NO_LEVEL:
            return None
        if measure.name == "is_hurried" and typed in (ANY_HURRY, "yes", "true", "1"):
            return 0.0
        return parse_number(row.at(places[name]), measure.quantity, name, mark)

    scenario, fund = ("" if text(n).casefold() in _EVERY else text(n) for n in ("scenario", "fund"))
    limit = Limit(measure.name, level("amber"), level("red"), scenario=scenario or None)
    return LimitRow(limit, fund)


def limits_for(rows: NotedList[LimitRow], names: Collection[str]) -> NotedList[Limit]:
    """The limits for the fund with these names. Its own row overrides one for every fund."""
    own = {"", *(name.casefold() for name in names)}
    chosen = [row for row in rows if row.fund.casefold() in own]
    chosen.sort(key=lambda row: bool(row.fund))
    limits = {
        (row.limit.measure, (row.limit.scenario or "").casefold()): row.limit for row in chosen
    }
    notes: list[str] = list(rows.notes)
    others = each_once(row.fund for row in rows if row.fund)
    if others and not any(row.fund for row in chosen):
        this = f"this one is {next(iter(names))}" if names else "this one has no name"
        remark = f"The limits for the funds {list_names(others)} are not used, since {this}."
        notes.append(Note.warning(remark, code="limits_of_other_funds"))
    return NotedList(limits.values(), notes)
