"""How a sheet is divided among printed pages."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from xlsxwriter.worksheet import Worksheet

_LEAST_SCALE = 0.54  # Below it, text is under 6 points.
_DIVIDED_SCALE = 0.62
_PAGE_CHARACTERS = 134  # between the margins of a Letter page on its side, at full size
_UPRIGHT_CHARACTERS, _UPRIGHT_ROWS = 96, 45  # the same upright, on either Letter or A4
_DEFAULT_WIDTH = 8.43  # characters


class PrintedSheet(Worksheet):  # type: ignore[misc]
    """A worksheet that keeps its columns' widths, to know if it is too wide for one page."""

    def __init__(self) -> None:
        super().__init__()
        self._widths: dict[int, float] = {}
        self._keys: dict[int, int] = {}  # by each table's first column
        self._page_tops = [0]

    def set_column(self, first: int, last: int, width: float, *look: Any) -> Any:
        self._widths |= dict.fromkeys(range(first, last + 1), width)
        return super().set_column(first, last, width, *look)

    def widen(self, column: int, width: float) -> None:
        self.set_column(column, column, max(width, self._widths.get(column, 0)))

    def keep_together(self, first_row: int, after_row: int) -> None:
        """Start a new page at these rows, if they would otherwise run over the end of one."""
        fits_upright = _UPRIGHT_CHARACTERS / self._width(0, max(self._widths) + 1)
        self.set_portrait()
        self.set_print_scale(int(100 * min(_DIVIDED_SCALE, fits_upright)))
        if (after_row - self._page_tops[-1]) * _DIVIDED_SCALE > _UPRIGHT_ROWS:
            self._page_tops.append(first_row)
            self.set_h_pagebreaks(self._page_tops[1:])

    def start_table(self, header_row: int, column: int, keys: int = 1) -> None:
        """A table that may run over pages. Its first `keys` columns tell its rows apart."""
        self.repeat_rows(header_row)
        self._keys[column] = keys

    def print_first_columns(self, widths: Sequence[float], last_row: int) -> None:
        """Print only the first columns, at these widths, across one page."""
        for column, width in enumerate(widths):
            self.set_column(column, column, width)
        self.print_area(0, 0, last_row, len(widths) - 1)
        self._keys.clear()

    def divide_if_wide(self) -> None:
        """Split a wide sheet between its tables. The last table repeats its key columns."""
        end = max(self._widths, default=0) + 1
        if not self._keys or self._width(0, end) * _LEAST_SCALE <= _PAGE_CHARACTERS:
            return
        self.set_print_scale(round(100 * _DIVIDED_SCALE))
        self.print_across()
        last = max(self._keys)
        self.repeat_columns(last, last + self._keys[last] - 1)
        page_starts = [0]
        for first, after in pairwise([*sorted(self._keys), end]):
            if first and self._width(page_starts[-1], after) * _DIVIDED_SCALE > _PAGE_CHARACTERS:
                page_starts.append(first)
        self.set_v_pagebreaks(page_starts[1:])

    def _width(self, first: int, after: int) -> float:
        return sum(self._widths.get(column, _DEFAULT_WIDTH) for column in range(first, after))
