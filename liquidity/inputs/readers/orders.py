"""What the tables of proposed trades and of fills share."""

from liquidity.errors import InputError
from liquidity.inputs.cells import TERMS_HEADINGS, Table, describe, titles_with_units, word_file

SIDES = word_file("tables").meanings("trade_sides")


def term_in(heading: str) -> str:
    """Which of a bond's terms it names; blank for none."""
    return describe(0, heading, TERMS_HEADINGS).meaning


def refuse_unit_in_title(table: Table) -> None:
    for title in titles_with_units(table.above):
        remedy = "Give each face in full, or put the unit in its heading, as face (000s)."
        raise InputError(f"the title {title!r:.60} gives a unit", remedy, table.source)
