"""A book's inputs, made into a fund with its terms and scenarios."""

from collections.abc import Mapping, Sequence

from attrs import evolve, frozen

from liquidity import _quantities as quantities
from liquidity._checks import list_names, plain
from liquidity.errors import InputError
from liquidity.fund import BUILT_IN_SCENARIOS, Fund, Scenario, Terms
from liquidity.fund._scenario import BASE, scenario_notes
from liquidity.io._fund.balance import stated_balance
from liquidity.io._fund.options import TERM_OPTIONS
from liquidity.io._fund.scenarios import described, read_scenario_table
from liquidity.io._grid import Row, is_error, is_missing, tag_text
from liquidity.io._headings import FUND, Column, describe
from liquidity.io._holdings.find import AT_SOURCE
from liquidity.io._holdings.read import Holdings, unused_note
from liquidity.io._inputs import TypedInputs
from liquidity.io._number_columns import NumberReader, decimal_mark
from liquidity.io._numbers import fits
from liquidity.io._problems import Problems
from liquidity.portfolio import unchecked_copy

_OWN_NUMBERS = {q.name: q for q in (quantities.TOLERANCE, quantities.SETTLEMENT_LAG)}


@frozen(kw_only=True)
class FundInputs:
    book: TypedInputs
    fund: Fund
    terms: Terms

    def under(self, name: str | None) -> tuple[str, Fund, Terms, list[str]]:
        """One scenario's name, the fund and the terms in it, and notes."""
        if name is None or name.strip().casefold() == BASE:
            return BASE, self.fund, self.terms, []
        scenarios, notes = scenarios_of(self.book)
        chosen = next((s for s in scenarios if s.name.casefold() == name.strip().casefold()), None)
        if chosen is None:
            names = list_names([BASE, *(scenario.name for scenario in scenarios)])
            raise InputError(f"There is no scenario {name!r:.60}. Choose from {names}.")
        notes = [*notes, f"Under {chosen.name}: {described(chosen)}.", *scenario_notes(chosen)]
        asked, own = self.terms.redemption, chosen.redemption
        if asked and own and asked != own:
            notes.append(f"The redemption setting takes the place of its own {100 * own:g}%.")
        return (
            chosen.name,
            chosen.apply(self.fund),
            evolve(self.terms, redemption=asked or own),
            notes,
        )


def scenarios_of(book: TypedInputs) -> tuple[Sequence[Scenario], list[str]]:
    """The user's, or else the built-in ones; and notes on how they were read."""
    grid = book.sources.scenarios
    if not (grid and grid.rows):
        return BUILT_IN_SCENARIOS, []
    return read_scenario_table(grid, book.sources.reading.decimal)


def join_fund(book: TypedInputs) -> FundInputs:
    holdings, options = book.positions.holdings, book.sources.options
    stated = stated_balance(book)
    if stated.doubt:
        raise InputError(stated.doubt)
    own = _own_columns(holdings, book.sources.reading.column)
    rows = [holding.row for holding in holdings.held.values()]
    tags = {tag_name(c): [tag_text(row.at(c.place)) for row in rows] for c in holdings.tags}
    by_meaning = {c.meaning: tags[tag_name(c)] for c in holdings.tags if c.meaning}

    others = [column for column in holdings.tags if column.place not in _places(own)]
    notes = [note for note in book.portfolio.notes if note not in unused_note(holdings.tags)]
    notes += unused_note(others, "serve only as tags for scenarios") + stated.notes
    numbers = _own_numbers(book, own, rows)
    for meaning, column in own.items():
        count = sum(not is_missing(row.at(column.place)) for row in rows)
        notes.append(f"{meaning} is read from {column.heading!r} for {count:,} of the positions.")
    fund = Fund(
        unchecked_copy(book.portfolio, notes=tuple(notes)),
        **stated.amounts,
        tags=by_meaning | tags,
        tolerances=numbers.get("tolerance"),
        settlement_lags=numbers.get("settlement_lag"),
        links=[_link(holdings, row, own["link"]) for row in rows] if "link" in own else None,
    )
    terms = Terms(**{o.name: options[o.name] for o in TERM_OPTIONS if o.name in options})
    return FundInputs(book=book, fund=fund, terms=terms)


def tag_name(column: Column) -> str:
    return column.heading.removesuffix(f" {AT_SOURCE}")


def _places(columns: Mapping[str, Column]) -> set[int]:
    return {column.place for column in columns.values()}


def _own_columns(holdings: Holdings, named: Mapping[str, str]) -> dict[str, Column]:
    """The columns of tolerance, settlement_lag and link, if the positions have them."""
    table, found = holdings.table, {}
    spare = [describe(c.place, c.heading, FUND) for c in holdings.tags if not c.meaning]
    for meaning in FUND:
        heading = named.get(meaning)
        fitting = [
            column
            for column in spare
            if (
                column.meaning == meaning
                if heading is None
                else plain(column.heading) == plain(heading)
            )
        ]
        if len(fitting) > 1 or (heading and not fitting):
            fault = (
                "two columns could be"
                if fitting
                else f"no column with values is headed {heading!r}, for"
            )
            raise InputError(
                f'{table.source}: {fault} {meaning}. Give --column {meaning}="HEADING".'
            )
        if fitting:
            found[meaning] = fitting[0]
    for meaning in _OWN_NUMBERS.keys() - found.keys() - named.keys():
        for alike in table.headed_like(plain(meaning)):
            if "date" not in alike.heading.casefold():
                raise InputError(
                    f"{table.source}: no column gives {meaning}, but one is headed "
                    f'{alike.heading!r}. Give --column {meaning}="{alike.heading}" to use it, or '
                    f"--column {meaning}= to pass it over."
                )
    return found


def _own_numbers(
    book: TypedInputs, own: Mapping[str, Column], rows: Sequence[Row]
) -> dict[str, list[float | None]]:
    holdings, problems = book.positions.holdings, Problems()
    grid, ids, found = holdings.table.grid, book.portfolio.ids, {}
    for meaning in own.keys() & _OWN_NUMBERS.keys():
        column, quantity = own[meaning], _OWN_NUMBERS[meaning]
        if column.unit and not fits(column.unit, quantity):
            raise quantity.error(f"{grid.source}, column {column.heading!r}", "has a wrong unit")
        bare = [_without_t_plus(r, column.place) for r in rows] if quantity.is_whole else rows
        cells = (row.at(column.place) for row in bare)
        mark, _ = decimal_mark(grid, cells, book.sources.reading.decimal)
        found[meaning] = (
            NumberReader(grid, mark, problems)
            .column(bare, column, quantity, lambda i: grid.where(rows[i], ids[i]))
            .numbers
        )
    problems.raise_if_any()
    return found


def _without_t_plus(row: Row, place: int) -> Row:
    cell = row.at(place)
    if not (isinstance(cell, str) and cell[:2].upper() == "T+"):
        return row
    return Row(row.number, [*row.cells[:place], cell[2:].strip(), *row.cells[place + 1 :]])


def _link(holdings: Holdings, row: Row, column: Column) -> str | None:
    if is_error(cell := row.at(column.place)):
        raise InputError(f"{holdings.table.grid.where(row)}: link is {cell:.40}. Mend that cell.")
    return None if is_missing(cell) else row.text(column.place)
