"""Find the table within a grid: where its header is, and what each column means."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from difflib import get_close_matches
from functools import cached_property
from itertools import zip_longest
from typing import TypeAlias

from attrs import evolve, frozen

from liquidity import quantities
from liquidity.errors import (
    Aside,
    InputError,
    Note,
    Phrase,
    Problems,
    Use,
    count_of,
    list_names,
    phrase,
)
from liquidity.inputs.cells.grid import (
    Cell,
    Grid,
    Row,
    cell_text,
    column_letter,
    is_error,
    is_missing,
)
from liquidity.inputs.cells.headings import (
    LOOSE_RANK,
    Column,
    describe,
    describes_another_figure,
    is_only_a_unit,
)
from liquidity.inputs.cells.number_columns import NumberReader, decimal_mark
from liquidity.inputs.cells.numbers import fits
from liquidity.inputs.cells.read_options import ReadOptions
from liquidity.inputs.cells.spelling import PERCENT, DecimalMark, is_number, spelling_of
from liquidity.quantities import plain

NUMERIC = {
    **{q.name: q for q in (quantities.FACE, quantities.VOLATILITY)},
    **{q.name: q for q in (quantities.PRICE, quantities.BID_ASK, quantities.DEADLINE)},
    **{q.name: q for q in (quantities.BID, quantities.ASK, quantities.MARKET_VALUE)},
    **dict.fromkeys(("fx_rate", "fx_to_base", "fx_per_base"), quantities.FX_RATE),
    "adv": evolve(quantities.ADV, above=-math.inf, minimum=0),  # A fund's tests allow 0.
    "daily_volatility": quantities.VOLATILITY,
    "volume": quantities.VOLUME,
    "days": quantities.DAYS_OR_ZERO,
    **dict.fromkeys(("fill_face", "local_face"), quantities.FACE),
    "arrival_price": quantities.PRICE,
    **dict.fromkeys(
        ("shares_in_issue", "share_price", "fund_value", "either_nav"), quantities.FUND_SIZE
    ),
    **dict.fromkeys(("net_flow", "subscribed", "redeemed"), quantities.FUND_FLOW),
}
LABELS = {"id", "isin", "cusip", "sedol", "figi", "name"}
_ROWS_SEARCHED, _ROWS_SAMPLED, _WIDEST_HEADER = 100, 300, 1000
FORCED = -1  # the rank of a column that the user named, which beats any heading
_DENOMINATIONS = {"100", "1000", "1,000", "1000.00", "1,000.00", ""}  # a bond's denomination

Candidates: TypeAlias = dict[str, list[Column]]  # by meaning, with the best heading first


@frozen(kw_only=True)
class Table:
    """A grid split into titles, a header and rows, with the meaning of each column."""

    grid: Grid
    above: Sequence[Row]  # titles
    header: Row
    rows: Sequence[Row]
    every_column: Sequence[Column]  # all with a heading or a value; unused ones have no meaning
    columns: Mapping[str, Column]  # by meaning
    notes: Sequence[str]

    @property
    def source(self) -> str:
        return self.grid.source

    @property
    def data_rows(self) -> list[Row]:
        """The rows, without repeats of the header."""
        return [row for row in self.rows if row.cells != self.header.cells]

    def cell(self, row: Row, meaning: str) -> Cell:
        return row.at(self.columns[meaning].place) if meaning in self.columns else ""

    def text(self, row: Row, meaning: str) -> str:
        return cell_text(self.cell(row, meaning))

    def decimal_mark(self, reading: ReadOptions) -> tuple[DecimalMark, list[str]]:
        places = [column.place for meaning, column in self.columns.items() if meaning in NUMERIC]
        cells = (row.at(place) for row in self.rows for place in places)
        return decimal_mark(self.grid, cells, reading.decimal)

    def numbers(self, reading: ReadOptions, problems: Problems) -> tuple[NumberReader, list[str]]:
        mark, notes = self.decimal_mark(reading)
        return NumberReader(self.grid, mark, problems), notes

    def has_values(self, column: Column) -> bool:
        return any(not is_missing(row.at(column.place)) for row in self.rows)

    def unused(self) -> list[Column]:
        return [column for column in self.every_column if not column.meaning]

    def passed_over(self, meaning: str, vocabulary: Mapping[str, str]) -> list[Column]:
        """The unused columns whose headings could have this meaning."""
        return [c for c in self.unused() if describe(0, c.heading, vocabulary).meaning == meaning]

    def headed_like(self, *words: str) -> list[Column]:
        """Unused columns, with values, whose heading holds or misspells one of these words."""
        return [
            column
            for column in self.unused()
            for name in [plain(column.heading)]
            if any(word in name for word in words) or get_close_matches(name, words, cutoff=0.8)
            if self.has_values(column)
        ]

    @cached_property
    def _widths(self) -> tuple[int, int]:
        """The header's width, and the least width at which a row has all its required numbers."""
        needed = [c.place for m, c in self.columns.items() if m in NUMERIC and m != "deadline"]
        return self.header.filled()[-1] + 1, max(needed, default=0) + 1

    def is_in_line(self, row: Row, may_remark: bool = True) -> bool:
        """Whether a row lines up with the header. A stray or lost separator shifts its cells.

        With `may_remark`, text is allowed under blank headings at the end of the header.
        """
        width, needed = self._widths
        if not self.grid.delimiter or needed <= len(row.cells) <= width:
            return True
        extra = [cell for cell in row.cells[width:] if cell != ""]
        is_a_remark = len(row.cells) <= len(self.header.cells) and not any(map(is_number, extra))
        return len(row.cells) >= needed and ((may_remark and is_a_remark) or not extra)

    def require_in_line(self, row: Row, problems: Problems, may_remark: bool = True) -> bool:
        """Whether a row lines up with the header. If it does not, add a problem."""
        if self.is_in_line(row, may_remark):
            return True
        width = self._widths[0]
        problems.add(
            f"it has {count_of(len(row.cells), 'cell')}, but row {self.header.number} has {width} "
            "headings",
            "Give each column a heading and a cell, and put quotation marks around numbers or "
            "names that hold the separator.",
            self.grid.where(row),
        )
        return False


def find_table(
    grid: Grid,
    vocabulary: Mapping[str, str],
    is_enough: Callable[[Collection[str]], bool],
    reading: ReadOptions,
) -> Table | None:
    """Find the header, and choose the best column for each meaning. None if no header fits."""
    table = table_under_header(grid, vocabulary, is_enough, reading)
    return table and with_best_columns(table, candidates_in(table))


def table_under_header(
    grid: Grid,
    vocabulary: Mapping[str, str],
    is_enough: Callable[[Collection[str]], bool],
    reading: ReadOptions,
) -> Table | None:
    """Find the table under the best header: the row with the most known headings.

    Only rows whose meanings pass `is_enough` count. Columns are not chosen yet, so several may have
    one meaning.
    """
    forced = _user_headings(reading, vocabulary)
    if (best := _best_header(grid, vocabulary, is_enough, forced)) is None:
        return None
    _, index, header = best
    above, rows = grid.rows[:index], grid.rows[index + 1 :]
    header, rows = _with_units(header, above, rows)
    refuse_header_errors(grid, header)
    return Table(
        grid=grid,
        above=above,
        header=header,
        rows=rows,
        every_column=[_column(p, header, vocabulary, forced) for p in used_places(header, rows)],
        columns={},
        notes=grid.notes,
    )


def used_places(header: Row, rows: Sequence[Row]) -> list[int]:
    """The columns that have a heading or a value."""
    used = set(header.filled())
    gapless = min(set(range(len(used) + 1)) - used)  # Shorter rows add no column.
    return sorted(used.union(*(row.filled() for row in rows if len(row.cells) > gapless)))


def with_best_columns(table: Table, candidates: Candidates) -> Table:
    """Give each meaning its best candidate, and mark the other columns as unused."""
    columns = {meaning: found[0] for meaning, found in candidates.items() if found}
    notes = [n for m in columns if m in NUMERIC for n in _check_choice(candidates[m], table)]
    chosen = {column.place: column for column in columns.values()}
    every = [chosen.get(c.place) or evolve(c, meaning="") for c in table.every_column]
    return evolve(table, every_column=every, columns=columns, notes=[*table.notes, *notes])


def _with_units(
    header: Row, above: Sequence[Row], rows: Sequence[Row]
) -> tuple[Row, Sequence[Row]]:
    """Merge a row of units above or below the header into it. Return it, and the rows left."""
    if above and gives_units(above[-1]) and above[-1].filled() != [0]:
        header = _joined(header, above[-1])
    if rows and gives_units(rows[0]):
        return _joined(header, rows[0]), rows[1:]
    return header, rows


def has_header(
    grid: Grid,
    vocabulary: Mapping[str, str],
    is_enough: Callable[[Collection[str]], bool],
    reading: ReadOptions,
) -> bool:
    return (
        _best_header(grid, vocabulary, is_enough, _user_headings(reading, vocabulary)) is not None
    )


def _user_headings(reading: ReadOptions, vocabulary: Mapping[str, str]) -> dict[str, str]:
    """The headings that the user has named, by meaning."""
    return {meaning: name for meaning, name in reading.column.items() if meaning in vocabulary}


def _best_header(
    grid: Grid,
    vocabulary: Mapping[str, str],
    is_enough: Callable[[Collection[str]], bool],
    forced: Mapping[str, str],
) -> tuple[int, int, Row] | None:
    """The best header row, after its count of known headings and its index."""
    best: tuple[int, int, Row] | None = None
    for index, row in enumerate(grid.rows[:_ROWS_SEARCHED]):
        found = _meanings(row, vocabulary, forced)
        if index and found and (joined := _two_row_header(grid.rows[index - 1], row, vocabulary)):
            row, found = joined, _meanings(joined, vocabulary, forced)
        if is_enough(found) and (best is None or len(found) > best[0]):
            best = len(found), index, row
    return best


def _two_row_header(upper: Row, lower: Row, vocabulary: Mapping[str, str]) -> Row | None:
    """Join a two-row header, if the upper row changes a meaning ("Daily" over "Volatility")."""
    if any(map(is_number, lower.cells)) or not (upper.has_several or upper.first > lower.first):
        return None

    def meaning(text: str) -> str:
        return describe(0, text, vocabulary).meaning

    cells, group, is_changed = [], "", False
    for place in range(min(max(len(upper.cells), len(lower.cells)), _WIDEST_HEADER)):
        own, above = lower.text(place), upper.text(place)
        group = above or group  # A heading can stand over several columns.
        both, shared = f"{above} {own}".strip(), f"{group} {own}"
        if own and not above and not meaning(own) and meaning(shared):
            both = shared
        is_kept = meaning(own) and not meaning(both) and not describes_another_figure(above)
        cells.append(own if is_kept else both)
        is_changed |= not is_kept and meaning(both) != meaning(own)
    is_a_fact = any(map(is_number, upper.cells))  # a figure above the table, such as "Cash, 100"
    return Row(lower.number, cells) if is_changed and not is_a_fact else None


def is_header(row: Row, vocabulary: Mapping[str, str]) -> bool:
    return len(_meanings(row, vocabulary, {})) > 1


def refuse_header_errors(grid: Grid, header: Row) -> None:
    for error in filter(is_error, header.cells):
        raise InputError(
            f"the header holds the error {cell_text(error):.60}",
            "Mend that cell, or the reference to the table.",
            grid.where(header),
        )


def with_headings(fault: str, grid: Grid) -> str:
    """Add to a fault the headings of the likeliest header, which is the row with most text."""
    if not grid.rows:
        return fault
    row = max(grid.rows[:_ROWS_SEARCHED], key=lambda row: len(_texts(row)))
    refuse_header_errors(grid, Row(row.number, row.cells[:1]))
    found = list_names([f"{row.text(place)!r:.30}" for place in row.filled()])
    return Phrase(fault, Aside(f". Row {row.number} has {found}"))


def _texts(row: Row) -> list[int]:
    """The places of the cells that could be headings."""
    return [place for place in row.filled()[:_WIDEST_HEADER] if not is_number(row.cells[place])]


def _meanings(row: Row, vocabulary: Mapping[str, str], forced: Mapping[str, str]) -> set[str]:
    return {_column(place, row, vocabulary, forced).meaning for place in _texts(row)} - {""}


def _column(
    place: int, header: Row, vocabulary: Mapping[str, str], forced: Mapping[str, str]
) -> Column:
    """Describe one column, with the user's choice of meaning if they named its heading."""
    heading = " ".join(header.text(place).split()) or f"column {column_letter(place)}"
    column = describe(place, heading, vocabulary)
    for meaning, named in forced.items():
        if named and is_named_by(heading, named):
            return as_named(column, meaning, describe(place, named, vocabulary))
    if forced.get(column.meaning) == "":
        return evolve(column, meaning="")
    # "Market value (%)" is a weight.
    quantity = NUMERIC.get(column.meaning)
    misfits = column.unit and not (quantity and fits(column.unit, quantity))
    return evolve(column, meaning="") if misfits else column


def is_named_by(heading: str, named: str) -> bool:
    """Whether the user's text names this heading. "Par (000s)" names Par, and gives it a unit."""
    return plain(heading) in (plain(named), plain(re.sub(r"\s*\([^()]*\)$", "", named)))


def as_named(column: Column, meaning: str, given: Column) -> Column:
    """A column with the meaning that the user gave it, and any unit or currency in their text."""
    unit, currency = given.unit or column.unit, given.currency or column.currency
    return evolve(column, meaning=meaning, rank=FORCED, unit=unit, currency=currency)


def unknown_heading(lacking: str, meaning: str, tables: Iterable[Table]) -> InputError:
    """The error for a heading that the user named, and that no table has."""
    unused = list_names([repr(column.heading) for table in tables for column in table.unused()])
    fault = f"{lacking}, which was given for {meaning}. The columns that are not in use are"
    return InputError(f"{fault} {unused or 'none'}", "Check its spelling.")


def _joined(upper: Row, lower: Row) -> Row:
    pairs = zip_longest(upper.cells, lower.cells, fillvalue="")
    return Row(upper.number, [f"{cell_text(a)} {cell_text(b)}".strip() for a, b in pairs])


def gives_units(row: Row) -> bool:
    """Whether a row holds only units, such as "%" and "EUR 000s"."""
    texts = [row.text(place) for place in row.filled() if not is_missing(row.cells[place])]
    return bool(texts) and all(map(is_only_a_unit, texts))


def candidates_in(table: Table) -> Candidates:
    """For each meaning, the columns whose heading and values fit it, with the best first."""
    found: Candidates = defaultdict(list)
    blank, rows = [], table.rows
    for column in sorted(table.every_column, key=lambda column: column.rank):
        if column.meaning and table.has_values(column):
            if column.rank <= 0 or _values_agree(column, rows[:_ROWS_SAMPLED]):
                found[column.meaning].append(column)
        elif column.meaning in ("face", "days") and column.rank <= 0:
            blank.append(column)  # Keep it, so that its blanks are reported as errors.
    if "name" in found:  # A ticker is often blank for bonds.
        found["name"].sort(key=lambda column: _is_mostly_blank(column, rows[:_ROWS_SAMPLED]))
    return {column.meaning: [column] for column in blank} | found


def _is_mostly_blank(column: Column, sample: Sequence[Row]) -> bool:
    return 2 * sum(is_missing(row.at(column.place)) for row in sample) > len(sample)


def _check_choice(candidates: Sequence[Column], table: Table) -> list[str]:
    """Refuse if two columns fit a meaning equally. Note the choice if it is not obvious."""
    (best, *others), rows, source = candidates, table.rows, table.source
    rivals = [c for c in others if any(r.at(c.place) != r.at(best.place) for r in rows)]
    if not rivals:
        return []
    meaning, second, sample = best.meaning, rivals[0].heading, rows[:_ROWS_SAMPLED]
    if any(rival.heading == best.heading for rival in rivals):
        raise InputError(
            f"two columns are headed {best.heading!r}",
            "If they are two tables, put one under the other, with any shorts negative; or else "
            "rename one.",
            source,
        )
    if best.rank == FORCED:
        return []
    is_denomination = meaning == "face" and {r.text(best.place) for r in sample} <= _DENOMINATIONS
    if rivals[0].rank == best.rank or is_denomination:
        raise InputError(
            f"both {best.heading!r} and {second!r} could be {meaning}",
            phrase("Keep one, or choose with {}.", Use(f"column_{meaning}", best.heading)),
            source,
        )
    note = f"{meaning} is read from {best.heading!r}, not from {second!r}."
    return [Note(note, code="column_preferred")] if best.rank else []


def _values_agree(column: Column, sample: Sequence[Row]) -> bool:
    """Whether a column's values confirm an ambiguous heading."""
    cells = [cell for row in sample if not is_missing(cell := row.at(column.place))]
    if column.meaning not in NUMERIC:
        return column.meaning != "id" or column.rank < LOOSE_RANK or 2 * len({*cells}) > len(cells)
    numbers = [cell for cell in cells if is_number(cell)]
    if cells and not numbers and not any(map(is_error, cells)):
        return False  # such as a "Position" column of Long and Short
    if plain(column.heading).strip(".") != "vol":
        return True
    spelt = [spelling_of(cell_text(cell)) for cell in numbers]  # "Vol" may mean volume.
    return all(
        s and (s.unit is PERCENT or (not s.unit and re.match(r"0?[.,]", s.digits))) for s in spelt
    )


def unused_columns_notes(source: str, headings: Sequence[str]) -> list[str]:
    note = f"Columns of {source} that were not used: {list_names(headings)}."
    return [Note(note, code="columns_unused")] if headings else []


def notes_in(source: str, remarks: Iterable[str]) -> list[str]:
    """Turn remarks on a table's columns into notes that name the table."""
    return [Note(f"In {source}, ", remark, ".") for remark in remarks]
