"""Formulas, each written with the value that Excel would get for it."""

import re
from collections.abc import Callable, Sequence
from itertools import takewhile
from typing import Any

from attrs import evolve, frozen
from xlsxwriter.utility import quote_sheetname, xl_range_abs

from excel.bridge import as_rows
from liquidity.columns import column_of
from liquidity.inputs import ERROR_MARK
from liquidity.labels import COLUMNS_OF_NAMES, heading_of, label_of
from liquidity.reports import LEFT, STATUS_LOOKS, Block, Figure, Sheet, line_chart

GO = "ok"
_STATUS_AREA = "A8:AZ500"  # below the headings
# A file holds LET's names, and the newer functions, with such prefixes.
_CELLS, _PLACE = "_xlpm.cells", "_xlpm.place"
# By its parts, since Excel's own reading of a text follows the locale. Other text is an error.
_AS_DATES = f"IFERROR(DATE(LEFT({_CELLS},4),MID({_CELLS},6,2),RIGHT({_CELLS},2)),{_CELLS})"


@frozen
class Formula:
    """Some text of a formula, with no equals sign, and the cell or rows that it gives."""

    text: str
    value: Any
    names: Sequence[str] = ()  # of a result's columns, or of its totals

    @property
    def rows(self) -> Sequence[Sequence[Any]]:
        return as_rows(self.value) or [[""]]


OMITTED = Formula("", None)  # an argument that is left empty


def reference(sheet: Sheet, first: tuple[int, int], last: tuple[int, int]) -> str:
    return f"{quote_sheetname(sheet.worksheet.name)}!{xl_range_abs(*first, *last)}"


def cells_at(row: int, column: int, values: Sequence[Sequence[Any]]) -> Formula:
    """A reference, on their own sheet, to the values written from here."""
    last = row + len(values) - 1, column + len(values[0]) - 1
    return Formula(xl_range_abs(row, column, *last), values)


def call(function: Callable[..., Any], *arguments: Formula, gate: Formula | None = None) -> Formula:
    """A call of a function. `gate` is a cell that holds GO, or a text to show in its place."""
    text = call_text(function, arguments)
    value = gate.value if gate and gate.value != GO else function(*(a.value for a in arguments))
    return Formula(gated(text, gate) if gate else text, value, vars(function)["described"].names)


def call_text(function: Callable[..., Any], arguments: Sequence[Formula]) -> str:
    return f"{function.__name__}({','.join(argument.text for argument in arguments).rstrip(',')})"


def gated(text: str, gate: Formula) -> str:
    return f'IF({gate.text}="{GO}",{text},{gate.text})'


def for_reading(formula: Formula, is_totals: bool = False) -> Formula:
    """Wrap a formula to show headings in words and real dates. A failure passes unchanged."""
    down, across = f"_xlfn.SEQUENCE(ROWS({_CELLS}))", f"_xlfn.SEQUENCE(1,COLUMNS({_CELLS}))"
    places, is_name = (down, f"{across}=1") if is_totals else (across, f"{down}=1")
    word = label_of if is_totals else heading_of
    names = list(takewhile(lambda name: name not in ("trades", "day_1"), formula.names))
    # A schedule has a column for each of its days. What a later release adds keeps its own name.
    words = (
        _CELLS if len(names) == len(formula.names) else f'"Day "&({_PLACE}-{len(names)})&" (face)"'
    )
    for place, name in reversed(list(enumerate(names, start=1))):
        words = f'IF({_PLACE}={place},"{word(name)}",{words})'
    dated = [f"({_PLACE}={n})" for n, name in enumerate(names, start=1) if column_of(name).is_date]
    values = f"IF({'+'.join(dated)},{_AS_DATES},{_CELLS})" if dated else _CELLS
    keyed = [f"({_PLACE}={n})" for n, name in enumerate(names, start=1) if name in COLUMNS_OF_NAMES]
    values = f'IF({"+".join(keyed)},SUBSTITUTE({_CELLS},"_"," "),{values})' if keyed else values
    body = f"{_PLACE},{places},IF(ROWS({_CELLS})=1,{_CELLS},IF({is_name},{words},{values}))"

    rows = formula.rows
    if rows[1:]:
        lines = rows if is_totals else zip(*rows, strict=True)
        shown = [
            [word(name), *(for_reading_under(name, cell) for cell in rest)] for name, *rest in lines
        ]
        rows = shown if is_totals else list(zip(*shown, strict=True))
    return evolve(formula, text=f"_xlfn.LET({_CELLS},{formula.text},{body})", value=rows)


def for_reading_under(name: str, cell: Any) -> Any:
    """What the formula of `for_reading` shows for a cell in the column of this name."""
    if name in COLUMNS_OF_NAMES and isinstance(cell, str):
        return cell.replace("_", " ")
    return column_of(name).for_sheet(cell)


def write(sheet: Sheet, row: int, column: int, formula: Formula, cell_format: Any = None) -> None:
    """Write a formula that gives one value."""
    saved = _printable(formula.value)
    sheet.worksheet.write_formula(row, column, f"={formula.text}", cell_format, saved)


def _printable(value: Any) -> Any:
    """Replace control characters, which XML cannot hold and XlsxWriter does not escape here."""
    return re.sub(r"[\x00-\x08\x0b-\x1f]", " ", value) if isinstance(value, str) else value


def spill(
    sheet: Sheet, row: int, column: int, formula: Formula, formats: Sequence[Sequence[Any]]
) -> None:
    """Write a formula that fills several cells. The last row of `formats` serves any more rows."""
    rows, worksheet = formula.rows, sheet.worksheet
    last = row + len(rows) - 1, column + len(rows[0]) - 1
    anchor = f"={formula.text}", formats[0][0], _printable(rows[0][0])
    worksheet.write_dynamic_array_formula(row, column, *last, *anchor)
    for down in range(max(len(rows), len(formats))):
        values = rows[down] if down < len(rows) else []
        for across, cell_format in enumerate(formats[min(down, len(formats) - 1)]):
            if down or across:
                value = values[across] if across < len(values) else None
                sheet.put(row + down, column + across, value, cell_format)
    flag_failure(sheet, row, column, len(formats[0]))


def spill_table(sheet: Sheet, row: int, column: int, formula: Formula, rows: int) -> Block:
    """A function's table, with formats for this many rows."""
    names = formula.names
    header = sheet.header_formats(row, names)
    header[0] = sheet.book.format("header", **LEFT)  # not wrapped, so that a failure is legible
    body = [sheet.book.column_format(name) for name in names]
    body[0] = sheet.book.column_format(names[0], **LEFT)
    spill(sheet, row, column, for_reading(formula), [header, *[body] * rows])
    return Block(sheet.worksheet.name, names, row, column, rows)


def flag_failure(sheet: Sheet, row: int, column: int, columns: int = 1) -> None:
    cell = xl_range_abs(row, column, row, column)
    rule = {
        "type": "formula",
        "criteria": f'=LEFT({cell},{len(ERROR_MARK)})="{ERROR_MARK}"',
        "format": sheet.book.format(font_color="#9C0006", bg_color="#FFC7CE"),
    }
    sheet.worksheet.conditional_format(row, column, row, column + columns - 1, rule)


def colour_statuses(sheet: Sheet) -> None:
    for status, look in STATUS_LOOKS.items():
        rule = {"type": "cell", "criteria": "==", "value": f'"{status}"'}
        sheet.worksheet.conditional_format(
            _STATUS_AREA, rule | {"format": sheet.book.format(**look)}
        )


class ChartData:
    """Copies of results with #N/A for text, which a chart would otherwise draw as 0."""

    def __init__(self, sheet: Sheet, row: int) -> None:
        self._sheet, self._row = sheet, row

    def draw(self, formula: Formula, rows: int, figure: Figure) -> Any:
        """A chart of a table that no other sheet shows."""
        block = spill_table(self._sheet, self._row, 0, formula, rows)
        self._row += rows + 2
        return line_chart(
            self._sheet.book, figure, self.copy(self._sheet, block, formula, [figure])
        )

    def copy(
        self, source: Sheet, block: Block, formula: Formula, figures: Sequence[Figure]
    ) -> Block:
        names = list(dict.fromkeys(name for f in figures for name in (f.x, *f.lines)))
        top, saved = self._row, formula.rows[1:]
        for place, name in enumerate(names):
            self._sheet.put(top, place, name)
            across = block.names.index(name)
            for down in range(block.rows):
                at = block.header_row + 1 + down, block.first_column + across
                cell, value = (
                    reference(source, at, at),
                    saved[down][across] if down < len(saved) else "",
                )
                text = f"IF(ISNUMBER({cell}),{cell},NA())"
                point = Formula(text, value if type(value) in (float, int) else "#N/A")
                write(self._sheet, top + 1 + down, place, point)
        self._row += block.rows + 2
        return Block(self._sheet.worksheet.name, names, top, 0, block.rows)
