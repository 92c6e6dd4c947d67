"""A workbook's first sheet: sentences, small tables and charts, to be printed and read alone."""

from collections.abc import Sequence
from typing import Any

from liquidity.columns import column_of, floored
from liquidity.fund import Status
from liquidity.reports.charts import ChartSheet, place_in_pairs
from liquidity.reports.content import Cell, Chart, Section
from liquidity.reports.workbook import LEFT, NAVY, RIGHT, RULE, STATUS_LOOKS, Sheet

_WIDTHS = (26, 19, 19, 19, 19, 19, 19, 19)
_CHARACTERS = 196  # in a line across the page
_CHART_ROWS, _CHART_PIXELS, _ROWS_AROUND_BARS = 14, 570, 10


class SummarySheet:
    """Writes downwards, from under the sheet's title."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet, self._row = sheet, 2
        for place, width in enumerate(_WIDTHS):
            sheet.worksheet.set_column(place, place, width)
        sheet.worksheet.set_portrait()
        sheet.worksheet.fit_to_pages(1, 1)

    def section(self, section: Section, **look: Any) -> None:
        self._sheet.worksheet.set_row(self._row, 6)
        rule = self._sheet.book.format("heading", bottom=1, bottom_color=NAVY)
        self._put(self._row + 1, 0, section.title, len(_WIDTHS), rule)
        self._row += 2
        if section.rows:
            above = zip(section.headings, section.rows[0], strict=True)
            self._line([Cell(heading, cell.like, cell.span) for heading, cell in above], "header")
        for row in section.rows:
            self._line(row, "plain")
        self.say(section.lines, **look)

    def say(self, lines: Sequence[str], **look: Any) -> None:
        for line in filter(None, lines):
            paragraph = self._sheet.book.format("paragraph", **look)
            self._put(self._row, 0, line, len(_WIDTHS), paragraph)
            self._sheet.fit_row(self._row, line, _CHARACTERS - (12 if "bold" in look else 0))
            self._row += 1

    def draw(self, charts: Sequence[Any], bars: int = 0) -> None:
        """A chart of many `bars` is taller, or some would lose their names."""
        rows = max(_CHART_ROWS, bars + _ROWS_AROUND_BARS)
        place_in_pairs(self._sheet, self._row, charts, rows, _CHART_PIXELS)
        self._row += rows * -(-len(charts) // 2)

    def _line(self, cells: Sequence[Cell], style: str) -> None:
        book, column = self._sheet.book, 0
        for cell in cells:
            is_floored = column_of(cell.like).is_floored and isinstance(cell.value, float)
            look = {"bottom": 1, "bottom_color": RULE} | STATUS_LOOKS.get(cell.status or "", {})
            side = RIGHT if cell.like else LEFT | {"shrink": True}
            shown = book.column_format(cell.like, style, **side, **look)
            value = floored(cell.value) if is_floored else cell.value
            self._put(self._row, column, value, cell.span, shown)
            column += cell.span
        self._row += 1

    def _put(self, row: int, column: int, value: Any, span: int, cell_format: Any) -> None:
        if span > 1:
            self._sheet.worksheet.merge_range(row, column, row, column + span - 1, "", cell_format)
        self._sheet.put(row, column, value, cell_format)


def write_summary(
    sheet: Sheet,
    answer: Sequence[str],
    status: Status | None,
    sections: Sequence[Section],
    charts: Sequence[Chart],
) -> None:
    """The charts follow the first section."""
    summary = SummarySheet(sheet)
    summary.section(Section("Findings", lines=answer[:1]), **STATUS_LOOKS.get(status or "", {}))
    summary.say(answer[1:])
    summary.section(sections[0])
    if charts:
        bars = max(len(chart.keys) * chart.has_bars for chart in charts)
        summary.draw(ChartSheet(sheet.book).draw(charts), bars)
    for section in sections[1:]:
        summary.section(section)
