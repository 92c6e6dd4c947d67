"""The parts that sheets of results share: totals, notes, a table, a switch and values to try."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from attrs import evolve

from excel.workbook import live
from excel.workbook.inputs import choices, validation
from excel.workbook.live import Formula
from liquidity.fund import BASE, MEASURES
from liquidity.labels import heading_of, label_of, unit_of
from liquidity.quantities import Quantity
from liquidity.reports import LEFT, RIGHT, TOTALS_HEADINGS, Block, Sheet

_WIDE = {
    "scenario": 24,
    "id": 32,
    "bucket": 22,
    "kind": 20,
    "description": 34,
    "limits_broken": 32,
    "reasons": 32,
    "measure": 24,
    "drivers": 70,
    "finding": 100,
    "estimated": 52,
}
_LINE_POINTS = 17
SPARE_COLUMNS = 3  # A later release may add columns, which need room to spill.
_SPARE_TOTALS, _NOTE_ROWS = 4, 60  # A later release may add totals, which need room to spill.


def spill_totals(sheet: Sheet, header_row: int, totals: Formula, heading: str = "") -> int:
    """Write totals with their units. Returns the first row that is free below them."""
    book, first, names = sheet.book, header_row + 1, totals.names
    sheet.headings(header_row, TOTALS_HEADINGS)
    if heading:
        sheet.put(header_row, 0, heading, book.format("header", **LEFT))
    sheet.worksheet.set_column(
        0, 0, max(TOTALS_HEADINGS[0][1], *(len(label_of(n)) + 3 for n in names))
    )
    formats = []
    for row, name in enumerate(names, start=first):
        value = book.column_format(name, align="right", bold=row == first)
        formats.append([book.format(indent=1, bold=row == first), value])
        sheet.put(row, 2, unit_of(name), book.format("remark", indent=1))
    live.spill(sheet, first, 0, live.for_reading(totals, is_totals=True), formats)
    return first + len(names) + _SPARE_TOTALS


def write_notes(
    sheet: Sheet,
    row: int,
    function: Callable[..., Any],
    arguments: Sequence[Formula],
    gate: Formula,
) -> None:
    for column, heading in enumerate(("Notes, warnings first", "", "")):
        sheet.put(row, column, heading, sheet.book.format("header", indent=1))
    box = sheet.book.format("paragraph", **LEFT)
    sheet.worksheet.merge_range(row + 1, 0, row + _NOTE_ROWS, 2, "", box)
    # A long note runs on into a second line, so only a full stop is followed by a blank one.
    notes = joined_lines(function, arguments, gate)
    text = f'SUBSTITUTE({notes.text},"."&CHAR(10),"."&CHAR(10)&CHAR(10))'
    live.write(sheet, row + 1, 0, Formula(text, notes.value.replace(".\n", ".\n\n")), box)
    live.flag_failure(sheet, row + 1, 0)


def joined_lines(
    function: Callable[..., Any], arguments: Sequence[Formula], gate: Formula
) -> Formula:
    """A function's column of text in one cell."""
    lines = (line for (line,) in live.call(function, *arguments, gate=gate).rows)
    text = f"_xlfn.TEXTJOIN(CHAR(10),TRUE,{live.call_text(function, arguments)})"
    return Formula(live.gated(text, gate), "\n".join(lines))


def write_lines(
    sheet: Sheet,
    end: tuple[int, int],
    lines: int,
    function: Callable[..., Any],
    arguments: Sequence[Formula],
    gate: Formula,
) -> None:
    """A function's sentences in one box, from column A to the cell at `end`, so many lines tall."""
    (row, column), box = end, sheet.book.format("paragraph", font_size=12, **LEFT)
    sheet.worksheet.merge_range(row, 0, row, column, "", box)
    sheet.worksheet.set_row(row, _LINE_POINTS * lines)
    live.write(sheet, row, 0, joined_lines(function, arguments, gate), box)
    live.flag_failure(sheet, row, 0)


def labelled_input(
    sheet: Sheet, place: tuple[int, int], label: str, value: str | float, rule: dict[str, Any]
) -> Formula:
    """A label at this row and column, with a cell to fill beside it."""
    row, column = place[0], place[1] + 1
    sheet.put(*place, label, sheet.book.format(bold=True, indent=1))
    shown = "General" if isinstance(value, str) or value % 1 else "#,##0"
    sheet.put(row, column, value, sheet.book.format("input", num_format=shown, **RIGHT))
    sheet.worksheet.data_validation(row, column, row, column, rule)
    return live.cells_at(row, column, [[value]])


def rounded_amount(amount: float) -> float:
    """An amount rounded to two digits, as a trader would type it."""
    return float(f"{amount:.2g}")


def left_panel(
    sheet: Sheet,
    header_row: int,
    functions: tuple[Callable[..., Any], Callable[..., Any]],
    arguments: Sequence[Formula],
    gate: Formula,
) -> None:
    """The first function's totals, with the second's notes below them, and then a gap."""
    totals, notes = functions
    row = spill_totals(sheet, header_row, live.call(totals, *arguments, gate=gate))
    sheet.worksheet.set_column(3, 3, 2)
    write_notes(sheet, row, notes, arguments, gate)


def side_by_side(
    sheet: Sheet,
    corner: tuple[int, int],
    functions: Sequence[Callable[..., Any]],
    arguments: Sequence[Formula],
    gate: Formula,
) -> None:
    """Each function's table, from this row and column."""
    row, column = corner
    for function in functions:
        table = live.call(function, *arguments, gate=gate)
        sheet.format_levels(evolve(growing_table(sheet, row, column, table), rows=len(MEASURES)))
        column = beside(sheet, column, table)


def write_answer(sheet: Sheet, row: int, last_column: int, answer: Formula) -> None:
    look = sheet.book.format("answer")
    sheet.worksheet.merge_range(row, 0, row, last_column, "", look)
    sheet.worksheet.set_row(row, 36)
    live.write(sheet, row, 0, answer, look)
    live.flag_failure(sheet, row, 0)


def growing_table(
    sheet: Sheet, row: int, column: int, table: Formula, widths: Mapping[str, int] = _WIDE
) -> Block:
    """Write a table that may grow downwards. A width of 0 hides a column."""
    # Whole columns carry the formats, so that new rows have them too.
    for place, name in enumerate(table.names, start=column):
        width = widths.get(name, max(19, len(heading_of(name)) + 3 if place == column else 0))
        side = LEFT if place == column else {}
        look = sheet.book.column_format(name, **side)
        sheet.worksheet.set_column(place, place, width or 20, look, {"hidden": not width})
    sheet.worksheet.freeze_panes(row + 1, 0)
    sheet.worksheet.start_table(row, column)
    return live.spill_table(sheet, row, column, table, rows=1)


def beside(sheet: Sheet, first: int, table: Formula) -> int:
    """The column for the next table, past the narrow ones that are left for this one to grow."""
    column = first + len(table.names) + SPARE_COLUMNS
    sheet.worksheet.set_column(column - SPARE_COLUMNS, column - 1, 2)
    return column


def values_to_try(
    sheet: Sheet, header_row: int, quantity: Quantity, values: Sequence[float], column: int = 0
) -> Formula:
    """The values to try, as inputs beside their results."""
    sheet.put(header_row - 1, column, f"up to {len(values)}", sheet.book.format("unit", **RIGHT))
    sheet.put(header_row, column, "Try", sheet.book.format("header", **RIGHT))
    for row, value in enumerate(values, start=header_row + 1):
        sheet.put(row, column, value, sheet.book.column_format(quantity.name, "input"))
    last_row = header_row + len(values)
    sheet.worksheet.data_validation(header_row + 1, column, last_row, column, validation(quantity))
    return live.cells_at(header_row + 1, column, [[value] for value in values])


_MOST_POSITIONS_WHEN_ON = 100  # What it guards is twenty solves or so, after every edit.
_SWITCH = 3, 0


def write_switch(sheet: Sheet, positions: int, fits: Formula, what: str, lack: str = "") -> Formula:
    """Write a yes/no cell, and return its gate. `lack` says what the results still need."""
    hint = lack or "They take many solves, so choose no while you edit a large book."
    return write_choice(sheet, positions <= _MOST_POSITIONS_WHEN_ON and not lack, fits, what, hint)


def write_choice(sheet: Sheet, is_on: bool, fits: Formula, what: str, hint: str) -> Formula:
    sheet.put(*_SWITCH, "yes" if is_on else "no", sheet.book.format("input", align="center"))
    sheet.worksheet.data_validation(*_SWITCH, *_SWITCH, choices("yes", "no"))
    sheet.put(_SWITCH[0], 1, f"Run the {what}? {hint}", sheet.book.format("remark", indent=1))
    switch = live.reference(sheet, _SWITCH, _SWITCH)
    off = f"The {what} are off. Choose yes at the top of the {sheet.worksheet.name} sheet."
    return Formula(f'IF({switch}="yes",{fits.text},"{off}")', live.GO if is_on else off)


def chosen_scenario(sheet: Sheet) -> Formula:
    """Write the cell in which a user names a scenario, and return a reference to it."""
    row, column = _SWITCH[0], 1
    sheet.put(row, column - 1, "Under scenario", sheet.book.format(bold=True, indent=1))
    sheet.put(row, column, BASE, sheet.book.format("input", num_format="@", **LEFT))
    sheet.put(
        row, column + 1, "base, or a name on Scenarios", sheet.book.format("remark", indent=1)
    )
    return live.cells_at(row, column, [[BASE]])
