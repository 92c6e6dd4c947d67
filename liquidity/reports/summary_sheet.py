"""A workbook's first sheet: sentences, small tables and charts, to be printed and read alone."""

from collections.abc import Sequence
from textwrap import wrap
from typing import Any

from liquidity.columns import column_of, floored
from liquidity.fund import Status
from liquidity.reports.charts import ChartSheet, place_in_pairs
from liquidity.reports.content import Cell, Chart, Section
from liquidity.reports.workbook import LEFT, NAVY, RIGHT, RULE, STATUS_LOOKS, Sheet

_WIDTHS = (28, 15, 15, 15, 15, 15, 15, 15)  # characters: they fill a page on its side
_CHARACTERS = 152  # of text, in a line across the page
_CHART_ROWS, _CHART_PIXELS, _ROWS_AROUND_BARS = 17, 475, 10
_ROW_POINTS, _GAP_POINTS, _PAGE_POINTS = 15, 6, 520


class SummarySheet:
    """Writes downwards, from under the sheet's title. No section is split between two pages."""

    def __init__(self, sheet: Sheet, is_one_page: bool = False) -> None:
        self._sheet, self._row, self._is_one_page = sheet, 2, is_one_page
        self._heights: dict[int, float] = {}  # in points, by row, where it is not the default
        self._page_tops = [0]
        for place, width in enumerate(_WIDTHS):
            sheet.worksheet.set_column(place, place, width)
        sheet.worksheet.fit_to_pages(1, 1 if is_one_page else 0)

    def answer(self, lines: Sequence[str], status: Status | None) -> None:
        """The first line has the status's colour."""
        self._gap()
        self.say(lines[:1], **{"bold": True} | STATUS_LOOKS.get(status or "", {}))
        self.say(lines[1:])

    def section(self, section: Section) -> None:
        top = self._row
        self._gap()
        rule = self._sheet.book.format("heading", bottom=1, bottom_color=NAVY)
        self._put(self._row, 0, section.title, len(_WIDTHS), rule)
        self._row += 1
        if section.rows:
            above = zip(section.headings, section.rows[0], strict=True)
            self._line([Cell(heading, cell.like, cell.span) for heading, cell in above], "header")
        for row in section.rows:
            self._line(row, "plain")
        self.say(section.lines)
        self._keep_together(top)

    def say(self, lines: Sequence[str], **look: Any) -> None:
        for line in filter(None, lines):
            paragraph = self._sheet.book.format("paragraph", **look)
            self._put(self._row, 0, line, len(_WIDTHS), paragraph)
            self._end_row(len(wrap(line, _CHARACTERS - (12 if "bold" in look else 0))))

    def draw(self, charts: Sequence[Any], bars: int = 0) -> None:
        """A chart of many `bars` is taller, or some would lose their names."""
        rows = max(_CHART_ROWS, bars + _ROWS_AROUND_BARS)
        for first in range(0, len(charts), 2):
            place_in_pairs(self._sheet, self._row, charts[first : first + 2], rows, _CHART_PIXELS)
            self._row += rows
            self._keep_together(self._row - rows)

    def _gap(self) -> None:
        self._heights[self._row] = _GAP_POINTS
        self._sheet.worksheet.set_row(self._row, _GAP_POINTS)
        self._row += 1

    def _end_row(self, lines: int) -> None:
        self._heights[self._row] = self._sheet.set_lines(self._row, lines)
        self._row += 1

    def _keep_together(self, top: int) -> None:
        """Start a page at `top` if what was written from there does not fit on the last one."""
        rows = range(self._page_tops[-1], self._row)
        is_full = sum(self._heights.get(row, _ROW_POINTS) for row in rows) > _PAGE_POINTS
        if is_full and not self._is_one_page:
            self._page_tops.append(top)
            self._sheet.worksheet.set_h_pagebreaks(self._page_tops[1:])

    def _line(self, cells: Sequence[Cell], style: str) -> None:
        book, column, lines = self._sheet.book, 0, 1
        for cell in cells:
            is_floored = column_of(cell.like).is_floored and isinstance(cell.value, float)
            look = {"bottom": 1, "bottom_color": RULE} | STATUS_LOOKS.get(cell.status or "", {})
            look |= (RIGHT if cell.like else LEFT) | {"valign": "top"}
            if isinstance(cell.value, str):
                width = sum(_WIDTHS[column : column + cell.span])
                lines, look["text_wrap"] = max(lines, len(wrap(cell.value, width - 1))), True
            value = floored(cell.value) if is_floored else cell.value
            self._put(
                self._row, column, value, cell.span, book.column_format(cell.like, style, **look)
            )
            column += cell.span
        self._end_row(lines)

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
    summary.answer(answer, status)
    summary.section(sections[0])
    if charts:
        bars = max(len(chart.keys) * chart.has_bars for chart in charts)
        summary.draw(ChartSheet(sheet.book).draw(charts), bars)
    for section in sections[1:]:
        summary.section(section)
