"""Identify the columns of face, price and value from a sample of their figures."""

import math
import re
from collections.abc import Sequence
from itertools import product
from statistics import fmean, median
from typing import TypeAlias

from attrs import evolve

from liquidity.errors import Note, Use, phrase
from liquidity.inputs.cells import (
    FORCED,
    TERMS_HEADINGS,
    Candidates,
    Column,
    ReadOptions,
    Table,
    decimal_mark,
    describe,
    describes_another_figure,
    is_number,
)
from liquidity.inputs.readers.holdings.figures import Amounts, amounts, is_near_one, nearest_power

_Choice: TypeAlias = tuple[Column, Column | None, Column]  # face, any price, and market value
_Fit: TypeAlias = tuple[float, float]  # the share of rows that agree, and their mean error

FACE_PRICE_VALUE = ("face", "price", "market_value")
SAYS_FACE = re.compile(r"^(?!.*orig).*(face|par\b|nominal)", re.IGNORECASE)
_NO_PRICE: list[Column | None] = [None]
_ROWS_SAMPLED, _MOST_SPARE = 60, 25
_SPARE_RANK = 99
_USUAL_PRICES = (30, 160)


class Sample:
    """Rows sampled evenly from a table, to test which columns make value equal face times price."""

    def __init__(self, table: Table, offered: Candidates, reading: ReadOptions) -> None:
        spread = table.rows[:: len(table.rows) // _ROWS_SAMPLED + 1]
        self._rows = [row for row in spread if sum(map(is_number, row.cells)) > 1]
        self.offered, self._reading = {m: offered.get(m, []) for m in FACE_PRICE_VALUE}, reading
        self._spare = [c for c in table.unused() if self._is_spare(c)][:_MOST_SPARE]
        columns = [*(c for some in self.offered.values() for c in some), *self._spare]
        cells = (row.at(column.place) for column in columns for row in self._rows)
        grid = evolve(table.grid, delimiter="", rows=self._rows)
        self._mark = decimal_mark(grid, cells, reading.decimal)[0]
        self._read: dict[Column | None, Amounts] = {None: [100.0] * len(self._rows)}
        self._copies = [c for c in self.offered["face"] if self._repeats_value(c)]
        self.offered["face"] = [c for c in self.offered["face"] if not self._is_value_copy(c)]

    def _is_spare(self, column: Column) -> bool:
        """Whether an unused column is numeric, and so could be face, price or value."""
        numbers = sum(is_number(row.at(column.place)) for row in self._rows)
        is_a_term = describe(0, column.heading, TERMS_HEADINGS).meaning not in ("", "notional")
        is_another = is_a_term or describes_another_figure(column.heading)
        return 2 * numbers > len(self._rows) and not is_another

    def _amounts(self, column: Column | None) -> Amounts:
        if column not in self._read:
            self._read[column] = amounts(self._rows, column, self._mark)
        return self._read[column]

    def _repeats_value(self, column: Column) -> bool:
        """Whether a candidate for face only repeats the market value, as "Notional value" can."""
        values = (
            self._amounts(self.offered["market_value"][0]) if self.offered["market_value"] else []
        )
        pairs = [(f, v) for f, v in zip(self._amounts(column), values, strict=False) if f and v]
        same = sum(math.isclose(f, v, rel_tol=1e-6, abs_tol=1) for f, v in pairs)
        return column.rank > 0 and same > 0.8 * len(pairs)

    def _is_value_copy(self, column: Column) -> bool:
        """Whether to reject a candidate for face because it is a copy of the market value."""
        if column not in self._copies:
            return False
        ranks = [other.rank for other in self.offered["face"] if other not in self._copies]
        if min(ranks, default=math.inf) <= column.rank:
            return min(ranks) == column.rank
        faces, values = self._amounts(column), self._amounts(self.offered["market_value"][0])
        quoted = (
            zip(faces, values, self._amounts(c), strict=True) for c in self.offered["price"][:1]
        )
        prices = [
            price for rows in quoted for face, value, price in rows if face and value and price
        ]
        is_off_par = 2 * sum(abs(price - 100) > 0.5 for price in prices) > len(prices)
        is_notional = "notional" in column.heading.casefold() and bool(prices or faces == values)
        return is_notional or (is_off_par and not SAYS_FACE.search(column.heading))

    def narrowed(self, may_use_spare: bool) -> tuple[Candidates, list[str]]:
        """Choose the columns for which value is face times price. Return them, with notes."""
        found, notes = dict(self.offered), list[str]()
        may_use_spare &= not all(found.values())
        options = {
            m: self._options(m, self._spare if may_use_spare else []) for m in FACE_PRICE_VALUE
        }
        prices = [c for c in options["price"] if c.rank != _SPARE_RANK or self._is_price_like(c)]
        choices = product(options["face"], [*prices] or _NO_PRICE, options["market_value"])
        fits = {choice: fit for choice in choices if (fit := self._fit(choice))}
        for place, meaning in enumerate(FACE_PRICE_VALUE):
            if winner := _winner(place, fits, found[meaning]):
                found[meaning] = [winner]
                why = "by which value is face times price"
                read = f"{meaning} is read from {winner.heading!r}, {why}. "
                advice = phrase("If that is wrong, give {}.", Use(f"column_{meaning}", "HEADING"))
                notes.append(Note(read, advice, code="column_inferred"))
        values = found["market_value"]
        # Either currency would do.
        if len({column.currency for column in values}) == len(values) > 1:
            found["market_value"] = [values[0], *(evolve(c, rank=c.rank + 1) for c in values[1:])]
        return found, notes

    def _options(self, meaning: str, spare: Sequence[Column]) -> list[Column]:
        found = self.offered[meaning]
        found = found[:1] + [column for column in found[1:] if column not in self._copies]
        if found or meaning in self._reading.column:
            return found[:1] if found and found[0].rank == FORCED else found
        if meaning == "price" and self.offered["face"] and self.offered["market_value"]:
            return []  # Face and value imply the price.
        return [evolve(column, meaning=meaning, rank=_SPARE_RANK) for column in spare]

    def _is_price_like(self, column: Column) -> bool:
        middle = median([*filter(None, self._amounts(column))] or [0])
        return _USUAL_PRICES[0] < middle < _USUAL_PRICES[1]

    def _fit(self, choice: _Choice) -> _Fit | None:
        """How well a choice of columns makes value equal face times price; None if it does not."""
        face, price, value = choice
        rows = zip(self._amounts(face), self._amounts(price), self._amounts(value), strict=True)
        ratios = [abs(100 * v / f / p) for f, p, v in rows if f and p and v]
        spare = sum(column.rank == _SPARE_RANK for column in choice if column)
        if not ratios or len({column.place for column in choice if column}) < 2 + bool(price):
            return None
        near = _near_one(ratios, is_priced=bool(price), may_be_scaled=not spare)
        if not near or (spare and (not price or len(near) < max(0.7 * len(ratios), spare + 1))):
            return None
        return len(near) / len(ratios), fmean(abs(math.log(ratio)) for ratio in near)


def _near_one(ratios: Sequence[float], is_priced: bool, may_be_scaled: bool) -> list[float]:
    """The ratios that are near 1, allowing for a power of ten from a unit or a count."""
    if not is_priced:
        scale = 10.0 ** nearest_power(median(ratios))
        return [ratio / scale for ratio in ratios if 0.3 < ratio / scale < 1.5]
    scaled = (ratio / 10.0 ** nearest_power(ratio) if may_be_scaled else ratio for ratio in ratios)
    return list(filter(is_near_one, scaled))


def _winner(place: int, fits: dict[_Choice, _Fit], offered: Sequence[Column]) -> Column | None:
    """The column that the figures pick for one meaning, or None to keep the best heading."""
    meaning, best = FACE_PRICE_VALUE[place], dict[Column, _Fit]()
    for choice, fit in sorted(fits.items(), key=lambda item: (-round(item[1][0], 1), item[1][1])):
        if column := choice[place]:
            best.setdefault(column, fit)
    if not best:
        return None
    winner, (share, error) = next(iter(best.items()))
    if [*offered[:1]] == [winner] and all(other.rank > winner.rank for other in offered[1:]):
        return None
    for rival in (c for c in offered if c != winner and c.rank <= offered[0].rank):
        its_share, its_error = best.get(rival, (0.0, math.inf))
        is_as_likely = meaning == "face" or rival.rank == winner.rank
        is_worse = its_share < share - 0.2 or (is_as_likely and its_error > 2 * error + 1e-4)
        # A value in the book's currency fits worse than one in the bond's own, but is the right
        # one.
        if not is_worse or (meaning == "market_value" and (its_share or rival.currency)):
            return None
    return winner
