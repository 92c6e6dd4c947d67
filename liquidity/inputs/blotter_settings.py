"""The settings of a blotter, and the holidays among them."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from itertools import dropwhile

from liquidity.errors import InputError
from liquidity.inputs.cells.dates import parse_date, readings, settle_order
from liquidity.inputs.cells.grid import Cell, Grid, cell_text, is_error
from liquidity.inputs.option import Setting
from liquidity.quantities import LOT
from liquidity.schedules._blotter import DEFAULT_LOT


def _dates(places: Sequence[tuple[Cell, str]]) -> list[date]:
    order = None
    with suppress(InputError):  # If the order is in doubt, the first doubtful date says so.
        order = settle_order([cell for cell, _ in places], None, "")
    return [parse_date(cell, where, order if readings(cell) else None) for cell, where in places]


def _holidays_in_text(cell: Cell, where: str) -> str:
    """As 2026-12-25 2027-01-01, which a cell can hold again."""
    text = cell_text(cell)
    separators = ";" if re.search("[;:a-z]", text, re.IGNORECASE) else r"[,\s]"
    parts = filter(None, map(str.strip, re.split(separators, text)))
    return " ".join(map(str, _dates([(part, where) for part in parts])))


def _tries_to_be_a_date(cell: Cell) -> bool:
    """A title may hold a year, but no other number."""
    return is_error(cell) or bool(re.search(r"\d", re.sub(r"(?<!\S)20\d\d(?!\S)", "", str(cell))))


def holidays_in(grid: Grid) -> list[date]:
    """One row of dates, or one column: that may have titles above it, and names beside it."""
    rows = grid.rows
    if len(rows) == 1:
        cells = [rows[0].cells[place] for place in rows[0].filled()]
        tried = [cell for cell in cells if _tries_to_be_a_date(cell)] or cells
        return _dates([(cell, grid.where(rows[0])) for cell in tried])

    used = grid.used_columns()
    dated = [place for place in used if any(readings(row.at(place)) for row in rows)]
    if len(dated) > 1:
        raise InputError(
            f"{grid.source} has dates in {len(dated)} columns",
            "Keep one, with a row for each holiday; for a span, list each of its days.",
        )
    places = [(row.at(place), grid.where(row)) for place in (dated or used)[:1] for row in rows]
    from_the_first = list(dropwhile(lambda each: not _tries_to_be_a_date(each[0]), places))
    return _dates(from_the_first or places[1:])


LOT_OPTION = Setting("lot", DEFAULT_LOT, "the face that a blotter's trades are multiples of", LOT)
START_DATE = Setting(
    "start_date",
    None,
    "a blotter's first day, as 2026-03-31; else today",
    reader=lambda cell, where: str(parse_date(cell, where)),
)
HOLIDAYS = Setting(
    "holidays", None, "days with no trading, as 2026-12-25 2027-01-01", reader=_holidays_in_text
)
BLOTTER_OPTIONS = [LOT_OPTION, START_DATE, HOLIDAYS]
