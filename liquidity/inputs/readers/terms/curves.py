"""Read a file of government yields: the US Treasury's download, or tenors beside yields."""

import re
from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from attrs import define, field

from liquidity.errors import InputError, Note, Problems, list_names
from liquidity.inputs.cells import (
    BASIS_POINTS,
    CODES,
    ISO_CODES,
    PERCENT,
    Column,
    DecimalMark,
    Grid,
    ReadOptions,
    Row,
    decimal_mark,
    describe,
    is_missing,
    is_number,
    possible_dates,
    read_number,
    settle_order,
    vocabulary_of,
    with_headings,
    years_in,
)
from liquidity.inputs.readers.terms.columns import per_year
from liquidity.pricing import Curve
from liquidity.quantities import TENOR, YIELD, Quantity

_ANY_RATE = Quantity("yield", YIELD.remedy, "share")
_HEADINGS = vocabulary_of("curves")
_TREASURY_TENOR = re.compile(r" (Mo|Month|Yr)$")
_GREATEST_FRACTION = 0.25
_POSSIBLE = (-0.1, 0.6)
# A yield this many times below the median is in another unit, if the median is at least 1%.
_SLIP, _LEAST_TO_JUDGE_BY = 30, 0.01
# A yield is a spike if it is this many times the next highest, and this far above it.
_SPIKES = ((_SLIP, 0.02), (5, 0.15))
_ROWS_SEARCHED = 30


class _Point(NamedTuple):
    years: float
    row: Row
    place: int  # the column of its yield
    scale: int  # the divisor for a yield with no unit; 0 if unknown


@define
class _Curves:
    """The points that were found, by currency and then date. Either can be unknown."""

    points: dict[str, dict[date | None, list[_Point]]] = field(factory=dict)
    notes: list[str] = field(factory=list)

    def add(self, currency: str, day: date | None, points: Sequence[_Point]) -> None:
        self.points.setdefault(currency, defaultdict(list))[day] += points


def read_curves(grid: Grid, reading: ReadOptions, as_of: date) -> tuple[list[Curve], list[str]]:
    """Each currency's latest curve up to `as_of`, or else its earliest; and notes."""
    mark, notes = decimal_mark(grid, (c for row in grid.rows for c in row.cells), reading.decimal)
    found = _tenors_across(grid, reading) or _tenors_down(grid, reading, mark)
    if not found.points:
        raise InputError(
            with_headings("it holds no curve", grid),
            "Give the US Treasury's par yield curve, or a row for each tenor, as in 10y, 4.1%.",
            grid.source,
        )
    curves = []
    for currency, by_day in found.points.items():
        days = sorted(by_day, key=lambda day: day or date.min)
        day = max((day for day in days if day and day <= as_of), default=days[0])
        yields, unit_note = _yields(grid, by_day[day], mark)
        curves.append(Curve(yields, currency, day=day))
        notes += unit_note
    return curves, [*grid.notes, *found.notes, *dict.fromkeys(notes)]


def _tenors_across(grid: Grid, reading: ReadOptions) -> _Curves | None:
    """Read curves laid out with a column for each tenor, and a row for each date or currency."""
    for index, header in enumerate(grid.rows[:_ROWS_SEARCHED]):
        tenors = {p: years for p in header.filled() if (years := years_in(header.text(p)))}
        if len(tenors) > 1:
            return _curves_under(grid, reading, header, grid.rows[index + 1 :], tenors)
    return None


def _curves_under(
    grid: Grid, reading: ReadOptions, header: Row, below: Sequence[Row], tenors: dict[int, float]
) -> _Curves:
    is_treasury = all(_TREASURY_TENOR.search(header.text(place)) for place in tenors)
    others = [place for place in range(len(header.cells)) if place not in tenors]
    rows = [row for row in below if any(is_number(row.at(place)) for place in tenors)]
    found, scale = _Curves(), 100 if is_treasury else 0
    for row, day in zip(rows, _days(grid, rows, others, reading, is_treasury), strict=True):
        points = [_Point(y, row, p, scale) for p, y in tenors.items() if not is_missing(row.at(p))]
        found.add(_currency(row, others) or ("USD" if is_treasury else ""), day, points)
    return found


def _tenors_down(grid: Grid, reading: ReadOptions, mark: DecimalMark) -> _Curves:
    """Read curves laid out with a row for each tenor."""
    columns, rates, rows = _columns(grid)
    found, problems = _Curves(), Problems()
    if not rates:
        return found
    rows = [row for row in rows if row.has_several]
    tenor, named = columns["tenor"], columns.get("currency")
    dated = [columns["date"].place] if "date" in columns else []
    for rate in rates:
        is_percent = rate.unit is PERCENT and grid.shows_formats
        scale = 10_000 if rate.unit is BASIS_POINTS else 100 if is_percent else 0
        filled = [row for row in rows if not is_missing(row.at(rate.place))]
        if blank := [str(row.number) for row in rows if is_missing(row.at(rate.place))]:
            note = f"{grid.source} has no yield to use in row {list_names(blank)}."
            found.notes.append(Note(note, code="curve_yield_missing"))
        for row, day in zip(filled, _days(grid, filled, dated, reading, False), strict=True):
            with problems.collecting(grid.where(row)):
                code = _stated_currency(row, named) or rate.currency
                found.add(code, day, [_Point(_tenor(row, tenor, mark), row, rate.place, scale)])
    problems.raise_if_any()
    return found


def _tenor(row: Row, column: Column, mark: DecimalMark) -> float:
    if years := years_in(row.text(column.place)):
        return TENOR.check(years)
    count = read_number(row.at(column.place), TENOR, "", mark).value
    return TENOR.check(count / per_year(column.heading))


def _stated_currency(row: Row, column: Column | None) -> str:
    if not column or is_missing(row.at(column.place)):
        return ""
    text = row.text(column.place)
    if text not in ISO_CODES and text.upper() not in CODES:
        raise InputError(f"currency is {text!r:.40}", "Give a code, such as USD.")
    return text.upper()


def _columns(grid: Grid) -> tuple[dict[str, Column], list[Column], Sequence[Row]]:
    """The columns by meaning, the columns of yields, and the rows. Two columns need no header."""
    for index, header in enumerate(grid.rows[:_ROWS_SEARCHED]):
        described = [describe(place, header.text(place), _HEADINGS) for place in header.filled()]
        columns = {column.meaning: column for column in described}
        if "tenor" in columns and "yield" in columns:
            rates = [column for column in described if column.meaning == "yield"]
            if len({column.currency for column in rates}) < len(rates):
                raise InputError(
                    f"{rates[0].heading!r} and {rates[-1].heading!r} both give yields",
                    "Keep one, or head each with its currency, as in Yield (EUR).",
                    grid.where(header),
                )
            return columns, rates, grid.rows[index + 1 :]
    places = grid.used_columns()
    if len(places) != 2 or not is_number(grid.rows[0].at(places[1])):
        return {}, [], []
    return {"tenor": Column(places[0], "")}, [Column(places[1], "")], grid.rows


def _currency(row: Row, places: Sequence[int]) -> str:
    return next((text for place in places if (text := row.text(place).upper()) in CODES), "")


def _days(
    grid: Grid, rows: Sequence[Row], places: Sequence[int], reading: ReadOptions, is_treasury: bool
) -> list[date | None]:
    """Each row's date. The Treasury's are month-first, unless the file was resaved."""
    cells = [next((row.at(p) for p in places if possible_dates(row.at(p))), "") for row in rows]
    is_resaved = any(list(possible_dates(cell)) == ["day-first"] for cell in cells)
    stated = "month-first" if is_treasury and not is_resaved else reading.date_order
    order = settle_order(cells, stated, grid.source)
    return [possible_dates(cell).get(order) for cell in cells]


def _yields(
    grid: Grid, points: Sequence[_Point], mark: DecimalMark
) -> tuple[dict[float, float], list[str]]:
    """One curve's yields, by tenor in years, and any note of their unit."""
    numbers = [read_number(p.row.at(p.place), _ANY_RATE, grid.where(p.row), mark) for p in points]
    bare = [abs(number.value) for number in numbers if not number.is_stated]
    stated = max(point.scale for point in points)
    scale = stated or (100 if max(bare, default=0) > _GREATEST_FRACTION else 1)
    rates = [float(f"{n.value / (1 if n.is_stated else scale):.14g}") for n in numbers]
    curve = [(point.years, rate) for point, rate in zip(points, rates, strict=True)]
    yields: dict[float, float] = {}
    for point, rate in zip(points, rates, strict=True):
        is_repeated = yields.setdefault(point.years, rate) != rate
        is_possible = _POSSIBLE[0] < rate < _POSSIBLE[1]
        if is_repeated or not is_possible or _is_in_other_unit(point.years, rate, curve):
            raise InputError(
                f"the yield at {point.years:g} years is {rate:.2%}",
                "Give each tenor once, with its yield in percent, such as 4.1%.",
                grid.where(point.row),
            )
    if stated or not bare:
        return yields, []
    unit = "percent" if scale == 100 else "fractions"
    note = f"The yields in {grid.source} are taken to be in {unit}."
    return yields, [Note(note, code="rate_unit_inferred")]


def _is_in_other_unit(years: float, rate: float, curve: Sequence[tuple[float, float]]) -> bool:
    """Whether a yield seems to be in another unit, as 0.041 or 41 would among percentages."""
    others = [abs(other) for tenor, other in curve if tenor != years]
    if others[1:] and any(rate > max(n * max(others), max(others) + gap) for n, gap in _SPIKES):
        return True
    middle = sorted(other for _, other in curve)[len(curve) // 2]
    # Only at the short end can a real yield be so far below the rest.
    is_past_short_end = years > 2 or any(t < years and other > _SLIP * rate for t, other in curve)
    return is_past_short_end and middle > _LEAST_TO_JUDGE_BY and 0 < rate < middle / _SLIP
