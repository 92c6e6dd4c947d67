"""Which rows of a history hold data, and which bond each is about."""

import re
from collections.abc import Sequence

from liquidity.checks import list_names
from liquidity.errors import InputError
from liquidity.inputs.cells.dates import readings
from liquidity.inputs.cells.grid import Grid, Row
from liquidity.inputs.cells.ids import is_code, key_of, label_of
from liquidity.inputs.cells.spelling import is_number
from liquidity.inputs.cells.table import LABELS, Table

_SUMMARY = re.compile(r"(grand |sub)?total|sum|average|mean|median|min|max", re.IGNORECASE)


def dated_rows(
    grid: Grid, rows: Sequence[Row], date_place: int, value_places: Sequence[int]
) -> tuple[list[Row], list[str]]:
    """Without footnotes and totals, and a note of those. A badly dated number stays."""
    kept, others = [], []
    for row in rows:
        if readings(row.at(date_place)):
            kept.append(row)
        elif _SUMMARY.fullmatch(row.text(row.first)):
            others.append(row)
        else:
            has_numbers = any(is_number(row.at(place)) for place in value_places)
            (kept if has_numbers else others).append(row)
    numbers = list_names([str(row.number) for row in others if row.at(date_place) != ""])
    return kept, [f"Left out of {grid.source}, as text or totals: row {numbers}."] * bool(numbers)


class RowIds:
    """`only_bond` is the id to use if the table is about one bond, and does not name it."""

    def __init__(self, table: Table, only_bond: str) -> None:
        titles = (row.text(place) for row in table.above for place in row.filled())
        only_bond = next(filter(is_code, titles), only_bond)
        self._table, self._only_bond = table, only_bond
        self._places = [table.columns[meaning].place for meaning in LABELS & table.columns.keys()]
        self._by_cells: dict[tuple[object, ...], str] = {}
        self._by_key: dict[str, str] = {}
        unnamed = f"{table.source} names no bond, so its id is taken to be {only_bond}."
        self.notes = [] if self._places else [unnamed]

    def of(self, row: Row) -> str:
        if (cells := tuple(row.at(place) for place in self._places)) not in self._by_cells:
            label = label_of(self._table, row)
            if self._places and not (label.id or label.name):
                raise InputError(
                    f"{self._table.grid.where(row)}: the id is blank or damaged. Mend it."
                )
            name = label.id or label.name or self._only_bond
            self._by_cells[cells] = self._by_key.setdefault(key_of(name), name)
        return self._by_cells[cells]
