"""The hidden sheet: named cells that other formulas wait on, and the data of charts and lists."""

from typing import Any

from excel.workbook.live import ChartData, Formula, reference, spill, write
from liquidity.reports import WorkbookWriter

_MOST_NAMES = 8  # rows above the charts' data
_LIST_COLUMN = 30  # right of the widest chart's data


class Workings:
    def __init__(self, book: WorkbookWriter) -> None:
        self._sheet, self._names = book.sheet("Workings"), 0
        self.charts = ChartData(self._sheet, row=_MOST_NAMES)

    def name(self, name: str, formula: Formula) -> Formula:
        """Puts a formula in a cell of this name, and returns a reference to it."""
        row, self._names = self._names, self._names + 1
        assert row < _MOST_NAMES
        self._sheet.put(row, 0, name)
        write(self._sheet, row, 1, formula)
        self._define(name, (row, 1), (row, 1))
        return Formula(name, formula.value)

    def choices(self, name: str, column: Formula, most: int) -> dict[str, Any]:
        """The rule for a cell that offers this column of texts, and takes any other text too."""
        spill(self._sheet, 0, _LIST_COLUMN, column, [[None]])
        self._define(name, (0, _LIST_COLUMN), (most - 1, _LIST_COLUMN))
        return {"validate": "list", "source": f"={name}", "show_error": False}

    def _define(self, name: str, first: tuple[int, int], last: tuple[int, int]) -> None:
        self._sheet.book.workbook.define_name(name, f"={reference(self._sheet, first, last)}")
