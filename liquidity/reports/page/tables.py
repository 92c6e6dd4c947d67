"""A page's tables: small ones as they are written, and listings to sort and search."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import lru_cache
from html import escape
from typing import Any

from liquidity.columns import TEXT, as_text, column_of
from liquidity.errors import count_of
from liquidity.fund import STATUSES, Status
from liquidity.labels import in_words, label_of, unit_of
from liquidity.reports.bond_names import own_id
from liquidity.reports.content import Cell, Section
from liquidity.reports.page.markup import Markup, joined, tag
from liquidity.tables import Record, filled_names

_PRINTED_ROWS = 40  # The style sheet has this number too.
_MOST_COLUMNS, _CELLS_CACHED = 20, 256
_LONG_WORD = re.compile(r"\S{22}")  # It may break anywhere, or it would push the figures away.
UNPRINTED_COLUMNS_STYLE = "".join(
    f'@media print {{ [data-unprinted~="{n}"] tr > :nth-child({n}) {{ display: none; }} }}\n'
    for n in range(1, _MOST_COLUMNS + 1)
)


def status_class(status: Status | None) -> str | None:
    return "alarm" if status == "red" else status


def small_table(content: Section) -> Markup:
    above = zip(content.headings, content.rows[0], strict=True)
    header = [tag("th", heading, class_=_side(cell.like)) for heading, cell in above]
    return _table(header, (map(_cell, row) for row in content.rows), class_="wide")


def listing(
    records: Sequence[Record], *, totals: Sequence[Record] = (), unprinted: Collection[str] = ()
) -> Markup:
    """A column with nothing in it is left out. A `Cell` among the values keeps its colour.

    `totals` stand above the rows, whatever their order. The `unprinted` columns are for the
    screen alone, so that the others fit on paper.
    """
    if "name" in records[0] and "id" in records[0]:
        ids = [own_id(row["id"], row["name"]) for row in records]
        names = [name for name in filled_names(records) if name != "id"] + ["id"] * any(ids)
    else:
        names, ids = filled_names(records), [row.get("id") for row in records]
    if not names:
        return joined()
    header = [
        tag("th", label_of(n), tag("small", unit_of(n)), data_name=n, class_=_side(_look(n)))
        for n in names
    ]
    columns = [_column(n, ids if n == "id" else [row[n] for row in records]) for n in names]
    sums = [[_cell(Cell(row.get(n), _look(n))) for n in names] for row in totals]
    hidden = " ".join(str(place) for place, n in enumerate(names, start=1) if n in unprinted)
    rows = zip(*columns, strict=True)
    table = _table(header, rows, sums, class_="wide listing", data_unprinted=hidden or None)
    if len(records) <= _PRINTED_ROWS:
        return table
    cut = f"Only the first {_PRINTED_ROWS} of {count_of(len(records), 'row')} are printed."
    return joined(table, tag("p", cut, class_="in-print"))


def _look(name: str) -> str:
    return "" if column_of(name).number_format == TEXT else name


def _column(name: str, values: Iterable[Any]) -> Iterator[str]:
    """Yield the markup of a column's cells. A large book has millions, so this must be quick."""
    like, is_status = _look(name), name.startswith("status")
    figure_text = column_of(like).as_text

    @lru_cache(maxsize=_CELLS_CACHED, typed=True)
    def cell(value: Any) -> Markup:
        if isinstance(value, Cell):
            return _cell(value)
        status = value if is_status and value in STATUSES else None
        return _cell(Cell(in_words(name, value), like, status=status))

    for value in values:
        if like and type(value) is float:
            yield f'<td data-value="{value}">{figure_text(value)}</td>'
        elif name in ("name", "id") and type(value) is str and not _LONG_WORD.search(value):
            yield f'<td class="text">{escape(value, quote=False)}</td>'
        else:
            yield cell(value)


def _side(like: str) -> str | None:
    return None if like else "text"


def _table(
    header: Sequence[Markup],
    rows: Iterable[Iterable[str]],
    totals: Iterable[Iterable[str]] = (),
    **attributes: object,
) -> Markup:
    """`rows` and `totals` are of cells' markup."""
    head = tag("thead", tag("tr", *header), *(tag("tr", *row, class_="total") for row in totals))
    body = tag("tbody", Markup("".join(f"<tr>{''.join(row)}</tr>" for row in rows)))
    return tag("div", tag("table", head, body), tabindex=0, **attributes)


def _cell(cell: Cell) -> Markup:
    text = as_text(cell.like, cell.value)
    is_long = not cell.like and _LONG_WORD.search(text)
    classes = [_side(cell.like), "long" if is_long else None, status_class(cell.status)]
    number = cell.value if type(cell.value) in (int, float) else None
    return tag("td", text, class_=" ".join(filter(None, classes)) or None, data_value=number)
