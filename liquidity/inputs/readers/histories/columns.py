"""Which columns of a wide history hold the wanted figure, and for which bond."""

import re
from collections.abc import Sequence

from attrs import frozen

from liquidity.checks import list_names
from liquidity.errors import InputError
from liquidity.inputs.cells.grid import Grid, Row, is_error
from liquidity.inputs.cells.headings import HISTORY, describe, is_only_a_unit
from liquidity.inputs.cells.ids import is_code
from liquidity.inputs.cells.spelling import is_number
from liquidity.inputs.cells.units import Unit
from liquidity.inputs.readers.histories.entries import FIGURES, Figure, is_gap

_OTHER_FIELD = re.compile(r"yld|yield|ytm|spread|oas|dur|^px_|^(open|high|low)$", re.IGNORECASE)


@frozen
class Series:
    id: str
    unit: Unit | None


def field_of(text: str) -> str:
    """The figure that a field's name stands for; "other" for another field; "" for no field."""
    meaning = describe(0, text, HISTORY).meaning
    return meaning if meaning in FIGURES else "other" * bool(_OTHER_FIELD.search(text))


def series_in(
    grid: Grid, first: int, date_places: Sequence[int], figure: Figure
) -> tuple[dict[int, Series], list[str]]:
    """By column, and notes. `first` is the place of the first dated row."""
    above, body = list(grid.rows[:first]), grid.rows[first:]
    width = max(len(row.cells) for row in grid.rows)
    places = [p for p in range(width) if p not in date_places and _has_figures(body, p, above)]

    def texts(row: Row) -> list[str]:
        return [text for place in places if (text := row.text(place))]

    fields = next((r for r in reversed(above) if texts(r) and all(map(field_of, texts(r)))), None)
    units = next(
        (
            r
            for r in above
            if texts(r) and all(map(is_only_a_unit, texts(r))) and not _are_ids(texts(r))
        ),
        None,
    )
    candidates = [row for row in reversed(above) if row is not fields and row is not units]
    named = (_ids_in(row, places, date_places, spreads=fields is not None) for row in candidates)
    ids = max(named, key=_likeness_to_ids, default={})
    for place in (place for place in places if place not in ids and place > date_places[0]):
        for row in (row for row in body if is_number(row.at(place))):
            raise InputError(
                f"{grid.where(row)}: {row.text(place)} is in a column with no bond's id above it. "
                "Head each column with an id, and quote numbers that hold the separator."
            )
    if not ids:
        raise InputError(f"{grid.source} names no bond. Head each column with a bond's id.")
    if fields:
        ids = {place: name for place, name in ids.items() if field_of(fields.text(place)) == figure}
        if not ids:
            found = list_names(list(dict.fromkeys(texts(fields))))
            raise InputError(
                f"{grid.where(fields)}: it holds {found}, not {figure}. Check which file it is."
            )

    wordy = [above[-1].text(p) for p in range(width) if p not in places and p not in date_places]
    unused = list_names(list(filter(None, wordy)))
    notes = [f"Columns of {grid.source} that were not used: {unused}."] if unused else []
    return {p: _series(name, units.text(p) if units else "") for p, name in ids.items()}, notes


def _are_ids(texts: Sequence[str]) -> bool:
    """M and K could be two bonds."""
    return len(set(texts)) == len(texts) > 1


def _has_figures(body: Sequence[Row], place: int, above: Sequence[Row]) -> bool:
    """A column that is all gaps still names a bond; one of remarks does not."""
    cells = (cell for row in body if not is_gap(cell := row.at(place)))
    first = next(cells, None)
    if first is None:
        return any(row.at(place) != "" for row in above)
    return is_number(first) or is_error(first) or any(map(is_number, cells))


def _ids_in(
    row: Row, places: Sequence[int], date_places: Sequence[int], spreads: bool
) -> dict[int, str]:
    """An id can stand over the bond's own dates, and with `spreads`, over several of its fields."""
    ids, last = {}, ""
    for place in sorted({*places, *date_places}):
        text = row.text(place)
        if place in date_places:
            is_an_id = (spreads or len(date_places) > 1) and describe(
                0, text, HISTORY
            ).meaning != "date"
            last = text * is_an_id
        elif name := text or last:
            ids[place], last = name, name * spreads
    return ids


def _likeness_to_ids(ids: dict[int, str]) -> tuple[int, int, int]:
    """A header can also have rows of names and of coupons."""
    distinct = set(ids.values())
    return sum(map(is_code, distinct)), sum(not is_number(text) for text in distinct), len(distinct)


def _series(heading: str, unit_text: str) -> Series:
    name, bracket, rest = heading.rpartition("(")
    if bracket and name and is_only_a_unit(rest):
        heading, unit_text = name.strip(), rest
    unit = describe(0, unit_text, HISTORY).unit
    return Series(heading, unit if unit and unit.kind == "multiple" else None)
