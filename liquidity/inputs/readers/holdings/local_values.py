"""Market values that are in each row's own currency, brought into the book's."""

import math
from collections.abc import Sequence

from attrs import evolve

from liquidity.checks import list_names
from liquidity.inputs.cells.grid import is_missing
from liquidity.inputs.cells.spelling import Mark
from liquidity.inputs.cells.table import Table
from liquidity.inputs.readers.holdings import kinds
from liquidity.inputs.readers.holdings.classes import BOND, CASH
from liquidity.inputs.readers.holdings.currency import POWERS, rate_meaning
from liquidity.inputs.readers.holdings.kinds import Line

_SAME = 1e-3  # in log value


def in_base(table: Table, lines: Sequence[Line], mark: Mark) -> tuple[list[Line], list[str]]:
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


def _foreign_rates(table: Table, lines: Sequence[Line], mark: Mark) -> dict[int, float | None]:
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


def _gap(table: Table, line: Line, mark: Mark) -> float | None:
    """The logarithm of the market value over face times price, where those make a value."""
    price = {CASH: 100, BOND: kinds.lenient(table, line.row, "price", mark)}.get(line.kind)
    if not (line.value and line.face and price):
        return None
    return math.log(abs(line.value)) - math.log(abs(line.face)) - math.log(abs(price) / 100)


def _note(remark: str, lines: Sequence[Line], places: Sequence[int]) -> list[str]:
    rows = list_names([str(lines[place].row.number) for place in places])
    return [f"{remark}: row {rows}."] if places else []
