"""Find the table of holdings in a grid. Join stacked sections, and cut off any side table."""

from collections import Counter
from collections.abc import Collection
from itertools import pairwise

from attrs import evolve

from liquidity.errors import InputError, Note, Problems, Use, phrase
from liquidity.inputs.cells import (
    ANY_HOLDINGS,
    HOLDINGS,
    LABELS,
    MOST_POSITIONS,
    NUMERIC,
    PLAIN,
    TERMS_HEADINGS,
    Cell,
    Column,
    Grid,
    ReadOptions,
    Row,
    Table,
    candidates_in,
    cell_text,
    column_letter,
    describe,
    has_header,
    is_number,
    require_within,
    table_under_header,
    with_best_columns,
    with_headings,
)
from liquidity.inputs.readers.holdings.apply.totals import SAYS_TOTAL
from liquidity.inputs.readers.holdings.classes import BOND, UNKNOWN, kind_of_asset
from liquidity.inputs.readers.holdings.guess.by_figures import Sample
from liquidity.inputs.readers.holdings.layout import Layout
from liquidity.quantities import plain

OWN_HEADER = ["id", "face", "adv", "volatility", "price", "bid_ask", "deadline"]
_MOST_HEADERS = 50
_NAMING_A_KIND = ("asset_class", "sector", "name")
_NAME_THE_COLUMN = phrase(
    "Include the header row, or name the column: {}.", Use("column_face", "Holding")
)
_BOND_FIELDS = {*NUMERIC, "maturity", "coupon", "duration", "annual_yield", "isin", "cusip"}


def has_faces(meanings: Collection[str]) -> bool:
    return "face" in meanings and len(meanings) > 1


def has_values(meanings: Collection[str]) -> bool:
    return "market_value" in meanings and not LABELS.isdisjoint(meanings)


def _has_positions(meanings: Collection[str]) -> bool:
    return has_faces(meanings) or has_values(meanings)


def holds_faces(grid: Grid, reading: ReadOptions) -> bool:
    return has_header(grid, ANY_HOLDINGS, has_faces, reading)


def holds_named_faces(grid: Grid, reading: ReadOptions) -> bool:
    return has_header(grid, ANY_HOLDINGS, lambda m: "face" in m and has_values(m), reading)


def holds_positions(grid: Grid, reading: ReadOptions) -> bool:
    return holds_faces(grid, reading) or has_header(
        grid, ANY_HOLDINGS, lambda found: has_values(found) and len(found) > 2, reading
    )


def has_own_header(grid: Grid) -> bool:
    """Whether the grid starts with the header of our own Positions sheet."""
    return [*grid.rows[0].cells[: len(OWN_HEADER)]] == OWN_HEADER


def find_holdings(grid: Grid, reading: ReadOptions, problems: Problems) -> Table:
    """Find the table of holdings. So far its columns have only the meanings of their headings."""
    if not grid.rows:
        raise InputError(
            f"{grid.source} holds no bonds", "Give a header row, then a row for each bond."
        )
    require_few_enough(grid, reading)
    vocabulary = HOLDINGS if has_own_header(grid) else ANY_HOLDINGS
    grid = as_one_table(grid, reading, problems)
    table = table_under_header(grid, vocabulary, _has_positions, reading) or table_under_header(
        grid, vocabulary, lambda found: not LABELS.isdisjoint(found), reading
    )
    if table is None:
        raise no_faces(grid, _NAME_THE_COLUMN)
    return without_side_table(table)


def require_few_enough(grid: Grid, reading: ReadOptions) -> None:
    """Refuse a file with too many bonds early, by a rough count, before the slow work starts."""
    if len(grid.rows) <= MOST_POSITIONS or reading.where:
        return
    top = table_under_header(evolve(grid, rows=grid.rows[:200]), ANY_HOLDINGS, has_faces, reading)
    table = top and with_best_columns(top, candidates_in(top))
    if not (table and table.rows and "face" in table.columns):
        return
    usual, face = table.rows[0].cells, table.columns["face"].place
    shape = len(usual), usual.count("")  # A total lacks some of a bond's cells.
    rows = [r.cells for r in grid.rows if (len(r.cells), r.cells.count("")) == shape]
    rows = [cells for cells in rows if face < len(cells) and is_number(cells[face])]
    places = (table.columns[m].place if m in table.columns else len(usual) for m in _NAMING_A_KIND)
    texts = (
        [cell_text(cells[p]) for cells in rows] if p < len(usual) else [""] * len(rows)
        for p in places
    )
    count = sum(
        times
        for (stated, sector, name), times in Counter(zip(*texts, strict=True)).items()
        if kind_of_asset(stated, sector, name) in (BOND, UNKNOWN) and not SAYS_TOTAL.search(name)
    )
    require_within(grid.source, count, MOST_POSITIONS, "positions")


def require_amounts(table: Table, layout: Layout) -> None:
    if "face" in table.columns or "market_value" in table.columns:
        return
    if not table.rows:
        raise InputError(f"{table.source} holds no bonds", "Give a row for each, under its header.")
    by_weights = "Its weights do not give the fund's size. Export the faces or the values too."
    raise no_faces(table.grid, by_weights if layout.column("weight") else _NAME_THE_COLUMN)


def no_faces(grid: Grid, remedy: str) -> InputError:
    fault = with_headings("no column is headed face, par or nominal", grid)
    return InputError(fault, remedy, grid.source)


def without_side_table(table: Table) -> Table:
    places = [column.place for column in table.every_column]
    last = table.header.filled()[-1]
    starts = [b for a, b in pairwise(places) if b > a + 1 or a == last]
    if (start := next((p for p in starts if _is_side_table(table, p)), None)) is None:
        return table
    rows = (Row(row.number, row.cells[:start]) for row in table.rows)
    side = f"From column {column_letter(start)} on there is another table, which is not read."
    return evolve(
        table,
        header=Row(table.header.number, table.header.cells[:start]),
        rows=[row for row in rows if row.filled()],
        every_column=[column for column in table.every_column if column.place < start],
        notes=[*table.notes, Note.warning(side, code="side_table_left_out")],
    )


def _is_side_table(table: Table, start: int) -> bool:
    """Whether the columns from `start` on are a separate table, such as a summary by sector."""
    columns = [column for column in table.every_column if column.place >= start]
    meanings = {
        m for c in columns for m in (c.meaning, describe(0, c.heading, TERMS_HEADINGS).meaning)
    }
    if len(columns) < 2 or not _BOND_FIELDS.isdisjoint(meanings):
        return False
    rows = [row for row in table.rows if any(cell != "" for cell in row.cells[start:])]
    if not table.header.text(start):
        heads = [cell for row in rows[:1] for cell in row.cells[start:] if cell != ""]
        is_padded = not table.grid.delimiter or len(rows) > 1 or len(table.header.cells) > start
        return is_padded and len(heads) > 1 and not any(map(is_number, heads))
    labels = [row.at(start) for row in rows]
    is_a_list = len({*labels}) == len(labels) > 1 and not any(map(is_number, labels))
    figures = (row for row in table.rows if any(map(is_number, row.cells[:start])))
    has_shares = all(is_number(row.at(columns[1].place)) for row in rows)
    is_at_top = rows == table.rows[: len(rows)]
    return is_a_list and has_shares and is_at_top and len(rows) < sum(1 for _ in figures) - 1


def _stacked_tables(grid: Grid, reading: ReadOptions) -> list[Table]:
    """The tables of positions stacked in a grid; none if all their headers are the same."""
    starts = [
        index
        for index, row in enumerate(grid.rows[:-1])
        if row.has_several
        and not any(isinstance(cell, float) or PLAIN.fullmatch(cell) for cell in row.cells)  # quick
        and not any(map(is_number, row.cells))
        and has_header(evolve(grid, rows=[row]), ANY_HOLDINGS, has_faces, reading)
    ]
    headers = {tuple(grid.rows[start].cells) for start in starts}
    require_within(grid.source, len(headers), _MOST_HEADERS, "different headers")
    tables = []
    for start, end in pairwise([*starts, len(grid.rows)] if len(headers) > 1 else []):
        part = evolve(grid, rows=grid.rows[start:end])
        if table := table_under_header(part, ANY_HOLDINGS, has_faces, reading):
            offered = candidates_in(table)
            by_figures, _ = Sample(table, offered, reading).narrowed(may_use_spare=False)
            tables.append(with_best_columns(table, offered | by_figures))
    return [t for t in tables if any(is_number(t.cell(row, "face")) for row in t.rows)]


def _repeats(table: Table, first: Table) -> bool:
    """Whether a later header repeats the first in other words, as on a report's next page."""

    def known(of: Table) -> set[tuple[object, ...]]:
        terms = (describe(c.place, c.heading, TERMS_HEADINGS) for c in of.unused())
        found = [c for c in (*of.columns.values(), *terms) if c.meaning and c.meaning != "name"]
        return {(c.place, c.meaning, c.unit, c.currency) for c in found}

    has_its_figures = all(m in table.columns for m in first.columns if m in NUMERIC)
    has_its_name = all(
        c.place == 0 or first.columns.get(m) == c for m, c in table.columns.items() if m == "name"
    )
    return has_its_figures and has_its_name and known(table) <= known(first)


def as_one_table(grid: Grid, reading: ReadOptions, problems: Problems) -> Grid:
    """Join stacked tables that have different headers into one, with all their columns."""
    tables = _stacked_tables(grid, reading)
    if len({tuple(column.heading for column in t.every_column) for t in tables}) < 2:
        return grid
    if all(_repeats(table, tables[0]) for table in tables[1:]):
        later, first = {table.header.number for table in tables[1:]}, tables[0].header.cells
        return evolve(
            grid, rows=[Row(r.number, first) if r.number in later else r for r in grid.rows]
        )

    def key(column: Column) -> object:
        known = column.meaning, column.unit, column.currency
        return known if column.meaning else plain(column.heading)

    headings: dict[object, str] = {}
    for column in (column for table in tables for column in table.every_column):
        headings.setdefault(key(column), column.heading)
    rows = [row for row in grid.rows if row.number < tables[0].header.number]
    for table in tables:
        rows.append(Row(table.header.number, list(headings.values())))
        places = {key(column): column.place for column in table.every_column}
        for row in table.rows:
            if row.has_several and is_number(table.cell(row, "face")):
                table.require_in_line(row, problems)
            cells: list[Cell] = [row.at(places[k]) if k in places else "" for k in headings]
            rows.append(Row(row.number, cells) if row.has_several else row)
    numbers = ", ".join(str(table.header.number) for table in tables[:20])
    note = Note(f"The tables headed in rows {numbers} are read as one.", code="tables_joined")
    return evolve(grid, rows=rows, notes=[*grid.notes, note])
