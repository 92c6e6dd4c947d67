"""Match a saved layout to a file, by the layout's own headings alone."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from attrs import evolve, frozen

from liquidity.errors import InputError, Note, Problems, list_names
from liquidity.inputs.cells import (
    ANY_HOLDINGS,
    FORCED,
    HOLDINGS,
    TERMS_HEADINGS,
    Column,
    Grid,
    ReadOptions,
    Row,
    Table,
    as_named,
    column_letter,
    describe,
    gives_units,
    is_number,
    used_places,
)
from liquidity.inputs.readers.holdings import header as headers
from liquidity.inputs.readers.holdings.apply.rows import with_columns
from liquidity.inputs.readers.holdings.layout import Layout
from liquidity.quantities import plain

_ROWS_SEARCHED, _WIDEST_HEADER = 100, 1000


def names_of(columns: Iterable[Column]) -> dict[int, str]:
    """A unique name for each column, by index. A second "Spread" becomes "Spread (2)"."""
    names, seen = {}, Counter[str]()
    for column in columns:
        seen[key := plain(column.heading)] += 1
        names[column.place] = column.heading + (f" ({seen[key]})" if seen[key] > 1 else "")
    return names


@frozen(kw_only=True)
class SavedLayout:
    """A layout from a file. Its columns have no indexes until `fitted_to` finds them."""

    source: str
    sheet: str
    unused: Sequence[str]  # the headings that it lists under not_used
    layout: Layout

    @property
    def _used(self) -> list[str]:
        return [*dict.fromkeys(c.heading for c in (*self.layout.columns, *self.layout.terms))]

    def fits(self, grid: Grid) -> bool:
        found = {plain(name) for name in names_of(self._table(grid).every_column).values()}
        return all(plain(heading) in found for heading in self._used)

    def fitted_to(
        self, grid: Grid, reading: ReadOptions, problems: Problems
    ) -> tuple[Table, Layout]:
        if not grid.rows:
            raise InputError(f"{grid.source} is empty", "Give the file that the layout is for.")
        headers.require_few_enough(grid, reading)
        table = headers.without_side_table(
            self._table(headers.as_one_table(grid, reading, problems))
        )
        names = names_of(table.every_column)
        by_name = {plain(names[column.place]): column for column in table.every_column}
        notes = self._require_same_headings(table, names)

        def placed(saved: Sequence[Column], vocabulary: Mapping[str, str]) -> tuple[Column, ...]:
            """Locate the saved columns. One that the user names for this run overrides them."""
            given = {
                m: _named(m, text, by_name) for m, text in reading.column.items() if m in vocabulary
            }
            given = {m: column for m, column in given.items() if column or not reading.column[m]}
            own = (
                _placed(c, by_name[plain(c.heading)], vocabulary)
                for c in saved
                if c.meaning not in given
            )
            return *filter(None, given.values()), *own

        layout = evolve(
            self.layout,
            columns=placed(self.layout.columns, ANY_HOLDINGS),
            terms=placed(self.layout.terms, TERMS_HEADINGS),
            decimal=reading.decimal or self.layout.decimal,
            notes=[Note(f"The file is read as {self.source} says.", code="layout_used"), *notes],
        )
        headers.require_amounts(with_columns(table, layout), layout)
        return table, layout

    def _table(self, grid: Grid) -> Table:
        """Find the table under the row that has the most of the layout's headings."""
        known = {plain(heading) for heading in (*self._used, *self.unused)}
        rows = [Row(0, []), *grid.rows[: _ROWS_SEARCHED + 1], Row(0, [])]
        options = [_header(rows[n], rows[n + 1], rows[n + 2], known) for n in range(len(rows) - 2)]

        def score(index: int) -> tuple[float, int]:
            found = sum(plain(options[index].text(p)) in known for p in options[index].filled())
            is_text = not any(map(is_number, grid.rows[index].cells))
            return found * is_text or found / 2, len(grid.rows[index].filled()) * is_text

        index = max(range(len(options)), key=score, default=0)
        header, body = options[index] if options else Row(0, []), grid.rows[index + 1 :]
        body = body[1:] if body and gives_units(body[0]) else body
        headings = {
            p: header.text(p) or f"column {column_letter(p)}" for p in used_places(header, body)
        }
        return Table(
            grid=grid,
            above=grid.rows[:index],
            header=header,
            rows=body,
            every_column=[describe(place, text, HOLDINGS) for place, text in headings.items()],
            columns={},
            notes=grid.notes,
        )

    def _require_same_headings(self, table: Table, names: Mapping[int, str]) -> list[str]:
        """Refuse a lost column, or a new one, which could hold sides or currencies.

        An unused column that is gone gets only a note.
        """
        found, known = {*map(plain, names.values())}, {*map(plain, (*self._used, *self.unused))}
        lost = [repr(heading) for heading in self._used if plain(heading) not in found]
        new = [repr(n) for p, n in names.items() if table.header.text(p) and plain(n) not in known]
        if lost or new:
            changes = ("lacks", lost), ("adds", new)
            faults = [f"it {verb} {list_names(some)}" for verb, some in changes if some]
            raise InputError(
                f"its headings do not fit {self.source}: {'; and '.join(faults)}",
                "Mend them in the layout, where those that do not matter go under not_used; or "
                "save a new layout.",
                table.source,
            )
        gone = [repr(heading) for heading in self.unused if plain(heading) not in found]
        note = f"Unused columns that are gone: {list_names(gone)}."
        return [Note(note, code="layout_columns_gone")] if gone else []


def _header(upper: Row, row: Row, lower: Row, known: set[str]) -> Row:
    """A header row, with cells joined to those above or below where that makes a known heading."""
    cells, group = [], ""
    for place in range(min(max(len(upper.cells), len(row.cells)), _WIDEST_HEADER)):
        above, own, below = (each.text(place) for each in (upper, row, lower))
        group = above or group
        spellings = (
            (own, above, below),
            (above, own, below),
            (own, above),
            (own, below),
            (above, own),
        )
        texts = [
            " ".join(" ".join(parts).split())
            for parts in (*spellings, (group * bool(own), own), [own])
        ]
        cells.append(next((text for text in texts if plain(text) in known), texts[-1]))
    return Row(row.number, cells)


def _placed(saved: Column, found: Column, vocabulary: Mapping[str, str]) -> Column:
    """A saved column at its index in the file, ranked so that a bare "id" still beats an ISIN."""
    usual = describe(0, found.heading, vocabulary)
    rank = usual.rank if usual.meaning == saved.meaning else 0 if saved.meaning == "id" else FORCED
    return evolve(saved, place=found.place, heading=found.heading, rank=rank)


def _named(meaning: str, text: str, by_name: Mapping[str, Column]) -> Column | None:
    """The column that the user named. "Par (thousands)" names the column Par, with a unit."""
    column = by_name.get(plain(text)) or by_name.get(plain(text.rpartition("(")[0]))
    return column and as_named(column, meaning, describe(0, text, {}))
