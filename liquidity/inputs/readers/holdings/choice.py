"""Select one fund on one date from a table that may hold several."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence

from attrs import evolve, field, frozen

from liquidity.errors import (
    Aside,
    InputError,
    Note,
    Place,
    Problem,
    Use,
    count_of,
    list_names,
    phrase,
)
from liquidity.inputs.cells import (
    Cell,
    Column,
    Row,
    Table,
    cell_text,
    is_missing,
    possible_dates,
    sole_date,
    word_file,
)
from liquidity.inputs.readers.holdings.layout import Layout
from liquidity.inputs.readers.holdings.lines import Ledger, Line
from liquidity.inputs.readers.holdings.reconcile.reading import ContradictionError
from liquidity.quantities import plain

EVERY = "*"
_PARTS_OF_A_BOOK = word_file("rows").words("parts_of_a_book")
_MOST_FUNDS = 2000


@frozen
class SeveralBooks(Problem):
    """The table holds several funds or dates. `choices` has a `where` setting for each."""

    choices: Sequence[str] = field(default=(), kw_only=True)


def conditions(where: str) -> dict[str, str]:
    pairs = (part.partition("=") for part in re.split(r";(?=[^;]*=)", where) if part)
    return {plain(heading): value.strip().strip('"') for heading, _, value in pairs}


def selected_rows(table: Table, layout: Layout, where: str) -> tuple[Table, set[int]]:
    """Keep only the rows that `where` selects. Also return the indexes of the columns it names."""
    places = set()
    for name, wanted in conditions(where).items():
        column = _column(table, layout, name)
        places.add(column.place)
        if wanted == EVERY:
            continue
        cells = _filled_down(table.rows, column.place)
        is_wanted = {cell: _matches(cell, wanted) for cell in set(cells)}
        if not any(is_wanted.values()):
            values = [cell_text(cell) for cell in dict.fromkeys(cells) if cell != ""]
            fault = f"no row has {wanted!r} under {column.heading!r}"
            raise InputError(fault, f"Choose from {list_names(values)}.", table.source)
        pairs = zip(table.rows, cells, strict=True)
        rows = [row for row, cell in pairs if is_wanted[cell] or not row.has_several]
        others = count_of(len(table.rows) - len(rows), "other row")
        note = f"Only the rows with {column.heading}={wanted} are read, and not the {others}."
        table = evolve(table, rows=rows, notes=[*table.notes, Note(note, code="rows_selected")])
    return table, places


def _column(table: Table, layout: Layout, name: str) -> Column:
    meanings = [*(column.meaning for column in layout.columns), "maturity", "coupon"]
    by_meaning = {m: layout.column(m) for m in meanings} | {"date": layout.column("as_of")}
    by_heading = {plain(column.heading): column for column in table.every_column}
    if column := by_heading.get(name) or {plain(m): c for m, c in by_meaning.items()}.get(name):
        return column
    headings = list_names([repr(column.heading) for column in table.every_column])
    raise InputError(
        f"no column is headed {name!r}, to choose rows by", f"Choose from {headings}.", table.source
    )


def _filled_down(rows: Sequence[Row], place: int) -> list[Cell]:
    """A column's cells, filled down if most are blank, as when a fund is named only once."""
    cells = [row.at(place) for row in rows]
    if 2 * cells.count("") >= len(cells):
        for number in range(1, len(cells)):
            cells[number] = cells[number] or cells[number - 1]
    return cells


def _matches(cell: Cell, wanted: str) -> bool:
    """Whether a cell matches the wanted text, or is the same date."""
    if " ".join(cell_text(cell).casefold().split()) == " ".join(wanted.casefold().split()):
        return True
    return sole_date(possible_dates(wanted)) in possible_dates(cell).values()


def as_one_book(ledger: Ledger, chosen_by: set[int]) -> Ledger:
    """Refuse a table of several funds or dates, and note any accounts that are combined.

    `chosen_by` has the indexes of the columns that the user's `where` already names.
    """
    table, bonds, notes = ledger.table, ledger.bonds, []
    funds = _count_of_funds(ledger.holdings)
    for column in (c for c in table.unused() if c.place not in chosen_by):
        noun = _separates_books(ledger, column, bonds, 0 if chosen_by else funds)
        parts = _PARTS_OF_A_BOOK.search(column.heading)
        values = _values(bonds, column) if noun or parts else []
        if noun and len(values) > 1:
            raise ContradictionError.of(table, _several_books(table, column.heading, values, noun))
        if 1 < len(values) < len(bonds) and not any(map(_looks_numeric, values)):
            note = f"{list_names(values)}, under {column.heading!r}, are one book."
            notes.append(Note(note, code="accounts_combined"))
    return ledger.with_lines(ledger.lines, *notes)


def _several_books(table: Table, heading: str, values: Sequence[str], noun: str) -> SeveralBooks:
    choices = [f"{heading}={value}" for value in values]
    remedy = phrase(
        "Choose one, as with {}; or to net them as one book, give {}.{}",
        Use("where", choices[0]),
        Use("where", f"{heading}={EVERY}"),
        Aside(" liquidity range takes each in turn."),
    )
    fault = f"it holds {count_of(len(values), noun)} under {heading!r}: {list_names(values)}"
    return SeveralBooks(fault, remedy, Place(table.source), choices=choices)


def _looks_numeric(text: str) -> bool:
    return bool(re.fullmatch(r"[-\d,.]*[,.][\d,.]*", text))


def _values(lines: Sequence[Line], column: Column) -> list[str]:
    cells = dict.fromkeys(line.row.at(column.place) for line in lines)
    return [cell_text(cell) for cell in cells if not is_missing(cell)]


def _count_of_funds(holdings: Sequence[Line]) -> int:
    """How many funds the weights suggest, as 3 for a sum of 300%; 0 unless there are several."""
    total = sum(line.weight or 0 for line in holdings)
    funds = total / 100 if total > 150 else total
    is_whole = 1.5 < funds < _MOST_FUNDS and abs(funds / round(funds) - 1) < 0.04
    return round(funds) if is_whole and not 90 < total < 110 else 0


def _separates_books(ledger: Ledger, column: Column, bonds: Sequence[Line], funds: int) -> str:
    """Return "fund" or "date" if the column's values tell different books apart, or else ""."""
    meaning = next((c.meaning for c in ledger.layout.columns if c.place == column.place), "")
    if meaning == "fund":
        is_each_ones_own = len(_values(bonds, column)) == len(bonds) > 3
        return "" if is_each_ones_own else "fund"
    if meaning == "as_of":
        return "date" if _are_snapshots(bonds, column) else ""
    if not funds or len(_values(bonds, column)) != funds:
        return ""
    sums: dict[Cell, float] = defaultdict(float)
    for line in ledger.holdings:
        sums[line.row.at(column.place)] += line.weight or 0
    total = sum(sums.values())
    is_each_whole = all(abs(part * funds / total - 1) < 0.04 for part in sums.values())
    return "fund" if is_each_whole else ""


def _are_snapshots(bonds: Sequence[Line], column: Column) -> bool:
    """Whether a column's dates are of the whole book, and not of each lot's purchase or price."""
    dates: dict[str, set[Cell]] = defaultdict(set)
    for line in bonds:
        dates[line.label.key or line.label.name].add(line.row.at(column.place))
    sizes = Counter(day for days in dates.values() for day in days)
    is_repeated = 2 * sum(len(days) > 1 for days in dates.values()) >= len(dates)
    if plain(column.heading) in word_file("columns")["bare_date"]:
        return is_repeated and 2 * min(sizes.values(), default=0) >= len(dates)
    return is_repeated or min(sizes.values(), default=0) > 1
