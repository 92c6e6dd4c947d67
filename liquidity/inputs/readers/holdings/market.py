"""Join a table of market data to the holdings, by id."""

import math
from collections.abc import Collection, Hashable, Sequence

from liquidity.errors import Aside, InputError, Note, Place, Problems, Use, list_names, phrase
from liquidity.inputs.cells import (
    LABELS,
    MARKET,
    Finder,
    Grid,
    ReadOptions,
    Row,
    Table,
    find_table,
    label_of,
    with_headings,
)
from liquidity.inputs.readers.holdings.market_columns import MARKET_NAMES, Columns
from liquidity.inputs.readers.holdings.read import Holdings


def has_market(meanings: Collection[str]) -> bool:
    figures = {*MARKET_NAMES, "daily_volatility", "bid"}
    return not LABELS.isdisjoint(meanings) and not figures.isdisjoint(meanings)


def find_market(grid: Grid, reading: ReadOptions) -> Table:
    if table := find_table(grid, MARKET, has_market, reading):
        return table
    raise InputError(
        with_headings(f"{grid.source} is not a table of market data", grid),
        phrase(
            "Give an id, and any of adv, volatility, price, bid_ask, or bid and ask; or name a "
            "column, as in {}.{}",
            Use("column_adv", "HEADING"),
            Aside(" For a history, run liquidity estimate first."),
        ),
    )


def join_market(
    holdings: Holdings, grid: Grid, reading: ReadOptions, days_per_year: float, problems: Problems
) -> None:
    """Join market data to the holdings, replacing their own. Rows of other bonds are not read."""
    table = find_market(grid, reading)
    labels = [label_of(table, row) for row in table.rows]
    finder = Finder(labels)
    pairs = [
        (key, table.rows[place])
        for key, holding in holdings.held.items()
        for place in finder.places(holding.label)
    ]
    if not pairs:
        raise InputError(
            f"{grid.source} has none of the positions. Its ids are "
            f"{list_names([label.shown for label in labels[:3]])}, and theirs are "
            f"{list_names([h.label.id for h in holdings.held.values()][:3])}",
            "Give both one kind of id.",
        )
    pairs = [(key, row) for key, row in pairs if table.require_in_line(row, problems)]
    keys, rows = [key for key, _ in pairs], [row for _, row in pairs]
    numbers, notes = table.numbers(reading, problems)
    holdings.notes.extend([*table.notes, *notes])

    def where(place: int) -> Place:
        return grid.where(rows[place], holdings.held[keys[place]].label.id)

    columns = Columns(table, numbers, rows, keys, where, holdings.remarks)
    adv_factor = holdings.currencies.of_column(table, "adv", problems)
    for name, values in columns.market(days_per_year).items():
        replaced = []
        for key, value in _one_each(name, values, columns).items():
            holding = holdings.held[key]
            value *= (adv_factor or holding.rate) if name == "adv" else 1
            if holding.values.get(name, value) != value:
                replaced.append(key)
            holding.values[name] = value
        remark = f"{name} from {grid.source} takes the place of another value"
        holdings.remarks.add(Note(remark, code="market_data_replaced"), replaced)

    for place, row in enumerate(rows):
        for remark in filter(None, table.text(row, "remarks").split("; ")):
            quoted = f"{grid.source} remarks: {remark.partition(':')[0]:.80}"
            columns.remark(Note(quoted, code="market_data_remark"), [place])
    holdings.market_tables.append(table)


def _one_each(name: str, values: Sequence[float | None], columns: Columns) -> dict[Hashable, float]:
    """Each position's value for `name`. Two rows that disagree about one bond are a problem."""
    seen: dict[Hashable, tuple[Row, float]] = {}
    for place, (key, value) in enumerate(zip(columns.keys, values, strict=True)):
        if value is None:
            continue
        first, earlier = seen.setdefault(key, (columns.rows[place], value))
        if not (earlier == value or math.isnan(earlier + value)):
            columns.problems.add(
                f"{name} is {value:.12g}, but row {first.number} gives {earlier:.12g}",
                "Keep one row for each bond; for a history, run liquidity estimate.",
                columns.where(place),
            )
    return {key: value for key, (_, value) in seen.items()}
