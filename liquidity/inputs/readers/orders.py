"""What the readers of proposed trades and of fills share."""

from collections.abc import Mapping, Sequence

from liquidity.errors import InputError
from liquidity.inputs.cells import (
    TERMS_HEADINGS,
    Grid,
    Row,
    Table,
    describe,
    titles_with_units,
    word_file,
)

SIDES = word_file("tables").meanings("trade_sides")


def term_in(heading: str) -> str:
    """The bond term that a heading names, such as "maturity"; blank if it names none."""
    return describe(0, heading, TERMS_HEADINGS).meaning


def refuse_unit_in_title(table: Table) -> None:
    for title in titles_with_units(table.above):
        remedy = "Give each face in full, or put the unit in its heading, as face (000s)."
        raise InputError(f"the title {title!r:.60} gives a unit", remedy, table.source)


def holdings_grid(
    table: Table,
    rows: Sequence[Row],
    figures: Mapping[str, Sequence[float]],
    headings: Mapping[int, str],
) -> Grid:
    """Rows of trades as a table of holdings, so that its reader can describe their bonds.

    `figures` are new columns, by heading. `headings` has the columns to keep, by index.
    """
    header = Row(table.header.number, [*figures, *headings.values()])
    body = [
        Row(row.number, [*own, *map(row.at, headings)])
        for row, *own in zip(rows, *figures.values(), strict=True)
    ]
    return Grid(table.source, [header, *body], shows_formats=table.grid.shows_formats)
