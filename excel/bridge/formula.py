"""An analysis as a formula: cells in, one cached result, and one part of it out."""

import textwrap
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date
from typing import Any

from attrs import evolve, frozen

from excel.bridge.books import BookPart, tables_apart
from excel.bridge.cache import LatestUsed, digest_of
from excel.bridge.cells import (
    LONGEST_TEXT,
    Cells,
    as_cell_setting,
    as_grid,
    as_list,
    as_one,
)
from excel.bridge.function import SETTINGS_AS_ARGUMENTS, help_for, worksheet_function
from liquidity.analyses import Analysis, Argument
from liquidity.errors import InputError, Note, warnings_apart, worded
from liquidity.inputs import SETTINGS, Grid, Setting, Sources, read_settings
from liquidity.tables import BY_POSITION, Result, RowsOnDemand, in_columns, with_header

_BY_POSITION = Setting(BY_POSITION, "")


def _cells_in(value: object) -> int:
    """Estimate a result's cells, taking each list's items to be as large as its last."""
    if isinstance(value, Result):
        value = dict(value.tables)
    if isinstance(value, dict):
        return sum(map(_cells_in, value.values()))
    if isinstance(value, list | RowsOnDemand) and value:
        return len(value) * _cells_in(value[-1])
    return 1


CACHE = LatestUsed[Result](_cells_in, most_items=64, most_cells=2_000_000)  # about 100 MB


@frozen
class Call:
    """One formula's analysis, and those of its arguments that are not blank."""

    analysis: Analysis
    cells: Mapping[str, Cells]
    tables: Mapping[str, BookPart]  # those that a handle supplies

    def result(self, analysis: Analysis | None = None) -> Result:
        """Run this call's analysis, or another. Formulas over the same values share one solve."""
        analysis = analysis or self.analysis
        cells = {name: self.cells[name] for name in sorted(self.cells) if name != BY_POSITION}
        digests = sorted((name, table.digest) for name, table in self.tables.items())
        today = date.today()  # A date can default to it.
        key = digest_of((analysis.compute.__name__, cells, digests, today))
        return CACHE.get(key, lambda: evolve(_answer(evolve(self, analysis=analysis)), basis=None))

    def grid(self, name: str) -> Grid | None:
        if table := self.tables.get(name):
            return evolve(table.grid, source=name)
        return as_grid(name, self.cells[name]) if name in self.cells else None


def formula(
    analysis: Analysis,
    shows: str | Callable[[Call], Cells],
    usage: str,
    help: str,
    names: Sequence[str] = (),
    until: str = "",
) -> Callable[..., Any]:
    """`shows` is "totals", "notes", a table's name, or a function that gives the cells.

    `names` are the totals or columns to show, if not all. `until` is the last of them, for a
    formula that must keep its released size: in a stored workbook a longer one would not spill.
    """
    tables = {**analysis.tables, **analysis.occasional_tables}
    declared = analysis.totals if shows == "totals" else tables.get(str(shows), ())
    chosen = declared[: declared.index(until) + 1] if until else names

    def compute(**given: Any) -> Cells:
        call = Call(analysis, *tables_apart(given))
        if not isinstance(shows, str):
            return shows(call)
        result = call.result()
        if shows in analysis.occasional_tables and shows not in result.tables:
            raise InputError(f"{shows} is blank", help_for(shows, analysis))
        if shows == "notes":
            return note_cells(result.notes)
        if shows == "totals":
            totals = result.plain_totals
            return [(name, totals[name]) for name in chosen or totals]
        switch = call.cells.get(BY_POSITION)
        is_by_position = switch and _BY_POSITION.parse(as_one(BY_POSITION, switch))
        rows = result.table(BY_POSITION if is_by_position else shows)
        # With no feasible plan there are no positions, and the main table stands in for them.
        return with_header(rows if is_by_position and "id" in rows[0] else in_columns(rows, chosen))

    return worksheet_function(compute, usage, help, analysis, chosen or declared)


def note_cells(notes: Iterable[str]) -> Cells:
    """Notes as a column of text, with the warnings first."""
    warnings, others = warnings_apart(notes)
    between = ["Housekeeping:"] if warnings and others else []
    return text_cells((*warnings, *between, *others)) or [["No notes."]]


def text_cells(texts: Iterable[str]) -> Cells:
    """Texts as a column. One that is too long for a cell runs on into the next."""
    in_words = (worded(text, as_cell_setting) for text in texts)
    return [[line] for text in in_words for line in textwrap.wrap(text, LONGEST_TEXT)]


def _answer(call: Call) -> Result:
    analysis = call.analysis
    case = analysis.load(_sources(call))
    arguments = {argument.name: _value(argument, call) for argument in analysis.arguments}
    result = analysis.answer(case, **arguments)
    if (
        analysis.reads_book
        and "columns" not in analysis.tables
        and (row := case.positions.first_shifted_row)
    ):
        note = Note(
            f"From row {row} of positions on, the result does not line up with the input, because "
            "rows are netted or left out. Match the two by id.",
            code="rows_do_not_line_up",
        )
        return evolve(result, notes=[*result.notes, note])
    return result


def _sources(call: Call) -> Sources:
    analysis = call.analysis
    grids = {name: grid for name in (*analysis.files, "settings") if (grid := call.grid(name))}
    if not analysis.takes_facts:
        return Sources(settings=read_settings(grids.get("settings"), analysis.known_settings))
    if "correlation" in grids and grids["correlation"].rows[0].text(0) in SETTINGS:
        fault = "The correlation argument holds settings"
        raise InputError(fault, "Leave it empty, and give them next.")
    if "scenarios" in grids and grids["scenarios"].only_cell() is not None:
        raise InputError(
            "scenarios is one cell",
            "Give a table there, or leave it empty for the built-in ones. One scenario's name goes "
            "in the next argument.",
        )
    return Sources(
        positions=grids.get("positions") or as_grid("positions", None),
        correlation=grids.get("correlation"),
        markets=[grids["market"]] if "market" in grids else [],
        scenarios=grids.get("scenarios"),
        investors=grids.get("investors"),
        limits=grids.get("limits"),
        settings_table=grids.get("settings"),
        settings={
            name: SETTINGS[name].parse(as_one(name, call.cells[name]))
            for name in SETTINGS_AS_ARGUMENTS
            if name in call.cells
        },
    )


def _value(argument: Argument, call: Call) -> Any:
    name, parse = argument.name, argument.setting.parse
    if name in call.tables:
        return call.grid(name)
    rows = call.cells.get(name)
    if rows is None and argument.is_required and argument.form.startswith("table"):
        raise InputError(f"{name} is blank", "Select its table, with the header row.")
    if rows is None:
        return parse("") if argument.is_required else None
    match argument.form:
        case "list":
            return as_list(name, rows, parse)
        case "table" | "table or record" | "table or dates":
            return as_grid(name, rows)
        case "dates":
            return [as_grid(name, rows)]
        case "one or table" if len(rows) > 1 or len(rows[0]) > 1:
            return as_grid(name, rows if len(rows) > 1 else list(zip(*rows, strict=True)))
    return parse(as_one(name, rows))
