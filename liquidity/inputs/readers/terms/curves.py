"""A file of government yields: the US Treasury's download, or tenors beside yields."""

import re
from collections import defaultdict
from collections.abc import Sequence
from datetime import date

from liquidity.errors import InputError, Problems
from liquidity.inputs.cells import (
    CODES,
    PERCENT,
    Cell,
    DecimalMark,
    Grid,
    ReadOptions,
    Row,
    decimal_mark,
    describe,
    is_missing,
    is_number,
    read_number,
    readings,
    settle_order,
    with_headings,
    years_in,
)
from liquidity.pricing import Curve
from liquidity.quantities import TENOR, YIELD, Quantity

_ANY_RATE = Quantity("yield", YIELD.remedy, "share")
_HEADINGS = {
    "tenor": "tenor, tenors, maturity, term, years, tenor years, maturity years, laufzeit",
    "yield": "yield, yields, rate, rates, par yield, ytm, rendite",
    "currency": "currency, ccy",
    "date": "date, as of",
}
_GREATEST_FRACTION = 0.25
_ROWS_SEARCHED = 30

_Points = dict[tuple[str, date | None], list[tuple[float, Row, int]]]  # years, and the yield's cell


def read_curves(grid: Grid, reading: ReadOptions, as_of: date) -> tuple[list[Curve], list[str]]:
    """For each currency, the last that is not after `as_of`, or else the first; and notes."""
    mark, notes = decimal_mark(grid, (c for row in grid.rows for c in row.cells), reading.decimal)
    points, is_percent = _across(grid, reading) or _downwards(grid, reading, mark)
    if not points:
        raise InputError(
            with_headings("it holds no curve", grid),
            "Give the US Treasury's par yield curve, or a row for each tenor, as in 10y, 4.1%.",
            grid.source,
        )
    curves = []
    for currency in dict.fromkeys(code for code, _ in points):
        days = sorted(
            (day for code, day in points if code == currency), key=lambda d: d or date.min
        )
        day = [days[0], *(day for day in days if day and day <= as_of)][-1]
        yields, remark = _yields(grid, points[currency, day], mark, is_percent)
        curves.append(Curve(yields, currency, day=day))
        notes += remark
    return curves, [*grid.notes, *notes]


def _across(grid: Grid, reading: ReadOptions) -> tuple[_Points, bool] | None:
    """With a column for each tenor, and a row for each date or currency."""
    for index, header in enumerate(grid.rows[:_ROWS_SEARCHED]):
        tenors = {p: years for p in header.filled() if (years := years_in(header.text(p)))}
        if len(tenors) < 2:
            continue
        is_treasury = all(re.search(r" (Mo|Month|Yr)$", header.text(p)) for p in tenors)
        others = [place for place in range(len(header.cells)) if place not in tenors]
        rows = [row for row in grid.rows[index + 1 :] if any(is_number(row.at(p)) for p in tenors)]
        points: _Points = defaultdict(list)
        for row, key in zip(rows, _keys(grid, rows, others, reading, is_treasury), strict=True):
            points[key] += [
                (years, row, p) for p, years in tenors.items() if not is_missing(row.at(p))
            ]
        return points, is_treasury
    return None


def _downwards(grid: Grid, reading: ReadOptions, mark: DecimalMark) -> tuple[_Points, bool]:
    """With a row for each tenor. Two columns need no header."""
    places, rows, is_percent = (
        dict(zip(("tenor", "yield"), grid.used_columns(), strict=False)),
        grid.rows,
        False,
    )
    for index, header in enumerate(grid.rows[:_ROWS_SEARCHED]):
        found = {(c := describe(p, header.text(p), _HEADINGS)).meaning: c for p in header.filled()}
        if {"tenor", "yield"} <= found.keys():
            places, rows = (
                {name: c.place for name, c in found.items() if name},
                grid.rows[index + 1 :],
            )
            is_percent = found["yield"].unit is PERCENT and grid.shows_formats
            break
    else:
        if len(grid.used_columns()) != 2 or not is_number(rows[0].at(places["yield"])):
            return {}, False
    rows, problems = [row for row in rows if row.has_several], Problems()
    others = [places[name] for name in ("currency", "date") if name in places]
    points: _Points = defaultdict(list)
    for row, key in zip(rows, _keys(grid, rows, others, reading, False), strict=True):
        with problems.collecting(grid.where(row)):
            cell = row.at(places["tenor"])
            years = years_in(str(cell)) or read_number(cell, TENOR, "", mark).value
            points[key].append((TENOR.check(years), row, places["yield"]))
    problems.raise_if_any()
    return points, is_percent


def _keys(
    grid: Grid, rows: Sequence[Row], places: Sequence[int], reading: ReadOptions, is_treasury: bool
) -> list[tuple[str, date | None]]:
    """Each row's currency and date, from these columns."""
    dated: list[Cell] = [
        next((row.at(p) for p in places if readings(row.at(p))), "") for row in rows
    ]
    stated = (
        "month-first"
        if is_treasury and not any(list(readings(cell)) == ["day-first"] for cell in dated)
        else reading.date_order
    )
    order = settle_order(dated, stated, grid.source)
    codes = (next((t for p in places if (t := row.text(p).upper()) in CODES), "") for row in rows)
    return [
        (code or ("USD" if is_treasury else ""), readings(cell).get(order))
        for code, cell in zip(codes, dated, strict=True)
    ]


def _yields(
    grid: Grid, points: Sequence[tuple[float, Row, int]], mark: DecimalMark, is_percent: bool
) -> tuple[dict[float, float], list[str]]:
    numbers = [read_number(row.at(p), _ANY_RATE, grid.where(row), mark) for _, row, p in points]
    bare = [abs(number.value) for number in numbers if not number.is_stated]
    scale = 100 if is_percent or max(bare, default=0) > _GREATEST_FRACTION else 1
    yields: dict[float, float] = {}
    for (years, row, _), number in zip(points, numbers, strict=True):
        rate = float(f"{number.value / (1 if number.is_stated else scale):.14g}")
        if not -0.1 < rate < 0.6 or yields.setdefault(years, rate) != rate:
            fault = f"the yield at {years:g} years is {rate:.2%}"
            remedy = "Give each tenor once, with its yield in percent, such as 4.1%."
            raise InputError(fault, remedy, grid.where(row))
    unit = "percent" if scale == 100 else "fractions"
    notes = (
        [f"The yields in {grid.source} are taken to be in {unit}."]
        if bare and not is_percent
        else []
    )
    return yields, notes
