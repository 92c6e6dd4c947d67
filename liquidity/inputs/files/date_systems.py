"""Workbooks that count dates from another day than Excel's usual one, such as from 1904."""

from collections.abc import Iterator

from attrs import evolve

from liquidity.inputs.cells import ANY_HOLDINGS, CellFormat, Formatted, Row, holds_dates, is_header

DAYS_TO_1904 = 1462


def with_date_system(rows: list[Row], days: int) -> Iterator[Row]:
    """Tag each number that could be a date with its date system. Its value does not change."""
    dated: set[int] = set()
    for row in rows:
        if all(isinstance(cell, str) for cell in row.cells) and is_header(row, ANY_HOLDINGS):
            dated = {place for place in row.filled() if holds_dates(row.text(place))}
        cells = list(row.cells)
        for place, cell in enumerate(cells):
            if isinstance(cell, float) and 10_000 <= cell < 100_000:
                cell_format = cell.cell_format if isinstance(cell, Formatted) else CellFormat()
                cell_format = evolve(
                    cell_format, days_from_1900=days, is_under_date_heading=place in dated
                )
                cells[place] = Formatted.of(cell, cell_format)
        yield Row(row.number, cells)
