"""Turn a table's rows into lines, with their figures and stated class, and mark mere text."""

from collections.abc import Iterator, Sequence

from attrs import evolve

from liquidity.inputs.cells import (
    ANY_HOLDINGS,
    HOLDINGS,
    NUMERIC,
    Row,
    Table,
    describe,
    is_error,
    is_header,
    is_missing,
    is_number,
    label_of,
)
from liquidity.inputs.readers.holdings.classes import BOND, UNKNOWN, kind_of_asset
from liquidity.inputs.readers.holdings.currency import currency_of
from liquidity.inputs.readers.holdings.figures import amounts
from liquidity.inputs.readers.holdings.layout import OTHER_TABLE, TEXT, Layout
from liquidity.inputs.readers.holdings.lines import LIKE_AN_ID, RATES, Line

_SHOWN_CLUES = ("weight", "net_assets")  # Other clues count as unused, so they become tags.


def with_columns(table: Table, layout: Layout) -> Table:
    """The table, with the meanings that the layout gives to its columns."""
    firsts = {column.meaning: column for column in reversed(layout.columns)}
    used = {c.place: c for m, c in firsts.items() if m in HOLDINGS or m in _SHOWN_CLUES}
    rows = table.rows
    for other in layout.columns_of("face")[1:]:
        place = firsts["face"].place
        rows = [
            row.with_cell(place, row.at(other.place))
            if is_missing(row.at(place)) and is_number(row.at(other.place))
            else row
            for row in rows
        ]
    return evolve(
        table,
        rows=rows,
        columns={meaning: column for meaning, column in firsts.items() if meaning in HOLDINGS},
        every_column=[used.get(c.place) or evolve(c, meaning="") for c in table.every_column],
    )


def lines_of(table: Table, layout: Layout) -> list[Line]:
    rows, rate = list(map(_unmerged, table.rows)), next(filter(layout.column, RATES), "")
    meanings = "face", "price", "market_value", "weight", rate
    figures = (amounts(rows, layout.column(meaning), layout.decimal) for meaning in meanings)
    lines = [_line(table, *each) for each in zip(rows, *figures, strict=True)]
    return list(_with_text_marked(table, lines))


def _line(table: Table, row: Row, *figures: float | None) -> Line:
    face, price, value, weight, rate = figures
    label, stated = label_of(table, row), table.text(row, "asset_class")
    kind = kind_of_asset(stated, table.text(row, "sector"), label.id, label.name)
    return Line(
        row=row,
        label=label,
        currency=currency_of(table, row) or ("" if rate in (None, 1) else f"a rate of {rate:g}"),
        face=face,
        price=price,
        value=value,
        weight=weight,
        rate=rate,
        kind=kind,
        is_of_stated_class=kind != UNKNOWN and not is_missing(stated),
        kind_by_label=kind,
    )


def _unmerged(row: Row) -> Row:
    """Keep one copy of a merged footnote, which a CSV export repeats in each of its cells."""
    last = row.cells[-1]
    if not isinstance(last, str) or len(last) < 4 or row.cells.count(last) < 2 or is_number(last):
        return row
    is_merged = {*row.cells} <= {last, ""} and not is_error(last)
    return Row(row.number, row.cells[: row.first + 1]) if is_merged else row


def _with_text_marked(table: Table, lines: Sequence[Line]) -> Iterator[Line]:
    """Mark footnotes as text, and the rows under a different header as another table."""
    places = [column.place for meaning, column in table.columns.items() if meaning in NUMERIC]
    has_numbers = [
        line.face is not None or any(is_number(line.row.at(place)) for place in places)
        for line in lines
    ]
    last = max((n for n, found in enumerate(has_numbers) if found), default=len(has_numbers))
    is_other_table = False
    for number, line in enumerate(lines):
        if not has_numbers[number] and is_header(line.row, ANY_HOLDINGS):
            is_other_table = not _repeats_header(table, line.row)
            yield line.but(kind=OTHER_TABLE if is_other_table else TEXT)
        elif is_other_table:
            yield line.but(kind=OTHER_TABLE)
        elif not has_numbers[number] and _is_text(table, line, places, number > last):
            yield line.but(kind=TEXT)
        else:
            yield line


def _repeats_header(table: Table, row: Row) -> bool:
    """Whether a later header row agrees with the table's own about the numeric columns."""
    own = [column for column in table.columns.values() if column.meaning in NUMERIC]
    return all(
        row.text(c.place).casefold() in table.header.text(c.place).casefold()
        or describe(c.place, row.text(c.place), ANY_HOLDINGS)
        == evolve(c, heading=row.text(c.place))
        for c in own
    ) and any(row.text(column.place) for column in own)


def _is_text(table: Table, line: Line, numeric: Sequence[int], is_at_end: bool) -> bool:
    """Whether a row is a footnote or a heading, and not a holding with missing or bad numbers."""
    row = line.row
    filled = sum(not is_missing(cell) for cell in row.cells)
    if len(row.filled()) > 2 and filled > 1 and line.kind not in (BOND, UNKNOWN):
        return False
    if LIKE_AN_ID.fullmatch(line.label.id) or any(map(is_error, row.cells)):
        return False
    if all(is_missing(row.at(place)) for place in numeric):
        return len(row.filled()) <= 2 or filled <= 1
    return filled == 1 or (is_at_end and len(row.filled()) < len(table.columns))
