"""Tables in which every column and cell must be understood, as in scenarios and limits."""

from collections.abc import Callable, Mapping, Sequence
from difflib import get_close_matches

from attrs import evolve

from liquidity.errors import InputError, Problems, count_of
from liquidity.inputs.cells import (
    Column,
    Grid,
    Row,
    column_letter,
    describe,
    refuse_header_errors,
    require_within,
    used_places,
)

_ROWS_SEARCHED, _MOST_ROWS = 100, 10_000


def first_header(
    grid: Grid, vocabulary: Mapping[str, str], is_header: Callable[[Row, set[str]], bool]
) -> Row | None:
    """The first row that passes `is_header`, which is given the row and its headings' meanings."""
    for row in grid.rows[:_ROWS_SEARCHED]:
        if is_header(row, {describe(p, row.text(p), vocabulary).meaning for p in row.filled()}):
            return row
    return None


class StrictTable:
    """The rows under a header. `what` names the table in messages, such as "limits"."""

    def __init__(self, grid: Grid, header: Row, what: str) -> None:
        self._grid, self._header, self._what = grid, header, what
        self.rows = [r for r in grid.rows if r.number > header.number and r.cells != header.cells]
        require_within(grid.source, len(self.rows), _MOST_ROWS, f"rows of {what}")
        refuse_header_errors(grid, header)

    def columns(
        self,
        described: Callable[[int, str], Column],
        check_unit: Callable[[Column], None],
        known: Sequence[str],
    ) -> dict[str, Column]:
        """The columns by meaning. Refuse one that is unknown or repeated, or has a wrong unit."""
        problems, columns = Problems(), dict[str, Column]()
        for place in used_places(self._header, self.rows):
            column = described(place, self._header.text(place))
            where = evolve(self._grid.where(self._header), column=column_letter(place))
            with problems.collecting(where):
                if not column.meaning:
                    raise self._unknown(column.heading, known)
                check_unit(column)
                first = columns.setdefault(column.meaning, column)
                if first is not column and column.meaning != "note":
                    raise InputError(f"{column.meaning} has two columns", "Keep one.")
        problems.raise_if_any()
        return columns

    def _unknown(self, heading: str, known: Sequence[str]) -> InputError:
        nearest = get_close_matches(heading.casefold(), known, n=1)
        fault = f"{heading!r:.40} is no column of {self._what}"
        return InputError(
            fault if heading else "there are values, but no heading",
            f"Did you mean {nearest[0]}?" if nearest else f"Choose from {', '.join(known)}.",
        )

    def require_within_header(self, row: Row) -> None:
        """Refuse a row of a text file that a stray separator has made longer than the header."""
        if self._grid.delimiter and len(row.cells) > (width := len(self._header.cells)):
            raise InputError(
                f"it has {count_of(len(row.cells), 'cell')} under {width} headings",
                "Put quotation marks around a cell that holds the separator.",
            )
