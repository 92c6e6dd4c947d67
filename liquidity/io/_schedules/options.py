"""The settings of a blotter, and the holidays among them."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date

from liquidity._quantities import LOT
from liquidity.errors import InputError
from liquidity.io._dates import parse_date, readings, settle_order
from liquidity.io._grid import Cell, Grid, cell_text, is_error
from liquidity.io._option import Option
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


def holidays_in(grid: Grid) -> list[date]:
    """Every date of a table, which may have a header, and a name beside each."""
    places = []
    for row in grid.rows:
        cells = [row.cells[place] for place in row.filled()]
        dated = [cell for cell in cells if readings(cell)]
        is_header = row is grid.rows[0] and len(grid.rows) > 1
        doubtful = [c for c in cells if is_error(c) or re.match(r"\d+[-./]\d", cell_text(c))]
        kept = dict.fromkeys(dated + doubtful or cells[: not is_header])
        places += [(cell, grid.where(row)) for cell in kept]
    return _dates(places)


LOT_OPTION = Option("lot", DEFAULT_LOT, "the face that a blotter's trades are multiples of", LOT)
START_DATE = Option(
    "start_date",
    None,
    "a blotter's first day, as 2026-03-31; else today",
    reader=lambda cell, where: str(parse_date(cell, where)),
)
HOLIDAYS = Option(
    "holidays", None, "days with no trading, as 2026-12-25 2027-01-01", reader=_holidays_in_text
)
BLOTTER_OPTIONS = [LOT_OPTION, START_DATE, HOLIDAYS]
