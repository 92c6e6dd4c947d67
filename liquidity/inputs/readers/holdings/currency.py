"""Faces and market values in several currencies, brought into one by the table's own rates."""

import math
from collections.abc import Sequence

import numpy as np
from attrs import evolve

from liquidity.errors import InputError, Use, list_names, phrase
from liquidity.inputs.cells import DecimalMark, Table, Values, is_missing
from liquidity.inputs.readers.holdings import kinds
from liquidity.inputs.readers.holdings.kinds import BOND, CASH_KIND, Line
from liquidity.inputs.readers.holdings.market_columns import Columns

POWERS = {"fx_to_base": 1, "fx_per_base": -1}  # of a rate, to multiply an amount by
_CLOSE_ENOUGH = 0.1  # in log value: accrued interest is well within it
_SAME = 1e-3  # in log value


def rate_meaning(table: Table) -> str:
    """Of its column of exchange rates; blank if it has none."""
    return next((meaning for meaning in (*POWERS, "fx_rate") if meaning in table.columns), "")


def rates_to_base(
    columns: Columns,
    faces: Values,
    prices: Sequence[float | None],
    market_values: Sequence[float | None],
) -> list[float]:
    """For each row, the factor that takes its face into the book's currency."""
    table, unconverted = columns.table, [1.0] * len(columns.rows)
    stated = {table.text(row, "currency").upper() for row in columns.rows}
    currencies = sorted({code for code in stated if not is_missing(code)} or faces.currencies)
    is_mixed = len(currencies) > 1
    if is_mixed and table.columns["face"].currency and len(faces.currencies) < 2:
        columns.remark(
            f"Bonds are in {list_names(currencies)}, but the heading says that face is already in "
            f"{table.columns['face'].currency}; ADV is taken to be so too",
            range(len(columns.rows)),
        )
        return unconverted

    meaning = rate_meaning(table)
    given = columns.read(meaning).numbers
    if is_mixed and (not meaning or set(given) == {1}):
        raise InputError(
            f"{table.source} has faces in {list_names(currencies)}, and no exchange rates, so "
            "they cannot be added up",
            phrase(
                "Add a column 'FX to base' that multiplies each into one currency; or if they are "
                "in one already, give {}.",
                Use("column_currency", ""),
            ),
        )
    if set(given) <= {None, 1}:
        return unconverted
    return _converted(columns, meaning, given, faces.numbers, prices, market_values)


def _converted(
    columns: Columns,
    meaning: str,
    given: Sequence[float | None],
    faces: Sequence[float | None],
    prices: Sequence[float | None],
    market_values: Sequence[float | None],
) -> list[float]:
    table = columns.table
    pairs = list(zip((table.text(row, "currency") for row in columns.rows), given, strict=True))
    base = {code for code, rate in pairs if rate == 1}
    for place, (code, rate) in enumerate(pairs):
        if rate is None and code not in base:
            columns.problems.add("the exchange rate is blank", "Give one.", columns.where(place))
    rates = [rate or 1.0 for rate in given]
    power = POWERS.get(meaning) or _direction(rates, faces, prices, market_values)
    if power is None:
        if len(set(rates)) == 1:
            return [1.0] * len(rates)  # One currency needs no rate.
        heading = table.columns[meaning].heading
        raise InputError(
            f"no price and market value show which way {heading!r} converts",
            phrase(
                "Give {} if face is multiplied by it, or {} if it is divided.",
                Use("column_fx_to_base", heading),
                Use("column_fx_per_base", heading),
            ),
            table.source,
        )
    foreign = [place for place, rate in enumerate(rates) if rate != 1]
    home = min(base, default="") or "one currency"
    columns.remark(
        f"Face and ADV are converted to {home} at the table's own exchange rates", foreign
    )
    if "market_value" in table.columns and not table.states_currency("market_value"):
        unpriced = [place for place in foreign if prices[place] is None]
        columns.remark("The market value is taken to be converted already", unpriced)
    return [rate**power for rate in rates]


def _direction(rates: Sequence[float], *columns: Sequence[float | None]) -> int | None:
    """1 if face times the rate gives the market value, and -1 if face over the rate does."""
    rows = [
        (math.log(rate), math.log(abs(value)) - math.log(abs(face)) - math.log(price / 100))
        for rate, face, price, value in zip(rates, *columns, strict=True)
        if rate and rate != 1 and face and price and value
    ]
    if not rows:
        return None
    logs, gaps = np.transpose(rows)
    misfits = {power: float(np.median(np.abs(gaps - power * logs))) for power in (1, -1, 0)}
    best, second, _ = sorted(misfits, key=misfits.__getitem__)
    return best if best and misfits[best] < min(_CLOSE_ENOUGH, misfits[second] / 2) else None


def in_base(table: Table, lines: Sequence[Line], mark: DecimalMark) -> tuple[list[Line], list[str]]:
    """The lines, and notes. A local value that no rate converts becomes unknown."""
    values, faces = table.columns.get("market_value"), table.columns.get("face")
    if not (values and faces) or values.currency or faces.currency:
        return list(lines), []
    rates = _foreign_rates(table, lines, mark)
    gaps = {place: _gap(table, lines[place], mark) for place in rates}
    votes = [
        abs(gap) < (abs(gap - math.log(rate)) if (rate := rates[place]) else _SAME)
        for place, gap in gaps.items()
        if gap is not None
    ]
    if not votes:
        unsure = [place for place in rates if lines[place].kind != BOND]
        remark = "Foreign market values are taken to be converted already"
        return list(lines), _note(remark, lines, unsure)
    if 2 * sum(votes) <= len(votes):
        return list(lines), []

    converted = list(lines)
    for place, rate in rates.items():
        converted[place] = evolve(lines[place], value=rate and rate * (lines[place].value or 0))
    remark = "Market values are in each row's own currency, and are converted by the table's rates"
    unknown = (
        "Market values look to be in a foreign currency, and no column fx_to_base converts them"
    )
    return converted, [
        *_note(remark, lines, [place for place, rate in rates.items() if rate]),
        *_note(unknown, lines, [place for place, rate in rates.items() if not rate]),
    ]


def _foreign_rates(
    table: Table, lines: Sequence[Line], mark: DecimalMark
) -> dict[int, float | None]:
    """For each valued holding in a foreign currency: its rate, if the table says which way."""
    if not (meaning := rate_meaning(table)) and "currency" not in table.columns:
        return {}
    held = {
        place: (
            table.text(line.row, "currency").upper(),
            kinds.lenient(table, line.row, meaning, mark),
        )
        for place, line in enumerate(lines)
        if line.kind not in kinds.NOT_HOLDINGS
    }
    at_home = {code for code, rate in held.values() if rate == 1}
    if not any(rate for _, rate in held.values()):
        at_home = {code for place, (code, _) in held.items() if lines[place].kind == BOND}
        if all(map(is_missing, at_home)):
            return {}
    return {
        place: rate ** POWERS[meaning] if rate and rate > 0 and meaning in POWERS else None
        for place, (code, rate) in held.items()
        if lines[place].value and (rate != 1 if rate else not (is_missing(code) or code in at_home))
    }


def _gap(table: Table, line: Line, mark: DecimalMark) -> float | None:
    """The logarithm of the market value over face times price, where those make a value."""
    price = {CASH_KIND: 100, BOND: kinds.lenient(table, line.row, "price", mark)}.get(line.kind)
    if not (line.value and line.face and price):
        return None
    return math.log(abs(line.value)) - math.log(abs(line.face)) - math.log(abs(price) / 100)


def _note(remark: str, lines: Sequence[Line], places: Sequence[int]) -> list[str]:
    rows = list_names([str(lines[place].row.number) for place in places])
    return [f"{remark}: row {rows}."] if places else []
