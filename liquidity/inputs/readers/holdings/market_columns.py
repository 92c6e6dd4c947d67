"""Read columns of market data from any table, with remarks on each conversion."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence

from liquidity.errors import Note, Place
from liquidity.inputs.cells import NUMERIC, NumberReader, Row, Table, Values


class Remarks:
    """Collects remarks, each with the keys of the positions that it applies to."""

    def __init__(self) -> None:
        self._touched: dict[str, set[Hashable]] = defaultdict(set)

    def add(self, remark: str, keys: Iterable[Hashable]) -> None:
        self._touched[remark].update(keys)

    def texts(self) -> list[str]:
        return [remark for remark, touched in self._touched.items() if touched]

    def notes(self, ids: Mapping[Hashable, str], values: Mapping[Hashable, float]) -> list[str]:
        """One note for each remark. `values` are the positions' gross values, by key."""
        total = sum(values.values())
        notes: list[str] = []
        for remark, touched in self._touched.items():
            keys = [key for key in ids if key in touched]
            if len(keys) == len(ids):
                notes.append(Note.on_book(remark, ids.values()))
            elif keys:
                share = sum(values[key] for key in keys) / total if total else 0
                notes.append(Note.on_positions(remark, [ids[key] for key in keys], share))
        return notes


MARKET_NAMES = ("adv", "volatility", "price", "bid_ask")


class Columns:
    """Reads numeric columns over some rows of a table. `keys` has each row's position."""

    def __init__(
        self,
        table: Table,
        numbers: NumberReader,
        rows: Sequence[Row],
        keys: Sequence[Hashable],
        where: Callable[[int], Place],
        remarks: Remarks,
    ) -> None:
        self.table, self.rows, self.where, self.problems = table, rows, where, numbers.problems
        self._numbers, self.keys, self._remarks = numbers, keys, remarks

    def read(self, meaning: str) -> Values:
        if (column := self.table.columns.get(meaning)) is None:
            return Values([None] * len(self.rows))
        values = self._numbers.column(self.rows, column, NUMERIC[meaning], self.where)
        for conversion, places in values.conversions.items():
            self.remark(conversion, places)
        return values

    def remark(self, text: str, places: Sequence[int]) -> None:
        self._remarks.add(text, (self.keys[place] for place in places))

    def market(self, days_per_year: float) -> dict[str, list[float | None]]:
        """Each row's adv, volatility, price and bid_ask, derived from other columns if need be."""
        spreads = self.read("bid_ask")
        found = {name: self.read(name).numbers for name in MARKET_NAMES[:3]}
        found["bid_ask"] = spreads.numbers
        if "volatility" not in self.table.columns:
            daily = self.read("daily_volatility").numbers
            annual = [value and value * math.sqrt(days_per_year) for value in daily]
            remark = Note("volatility is annualised from a daily one", code="volatility_annualised")
            self._fill(found["volatility"], annual, remark)
        if {"bid", "ask"} <= self.table.columns.keys():
            mids, relative = self._quotes()
            remark = Note("price is the middle of the bid and the ask", code="price_from_quotes")
            self._fill(found["price"], mids, remark)
            remark = Note("bid_ask is (ask - bid) over their middle", code="bid_ask_from_quotes")
            self._fill(found["bid_ask"], relative, remark)
        for place in spreads.in_points:
            if (price := found["price"][place]) is None:
                self.problems.add(
                    "bid_ask is in points, but the row has no price",
                    "Give one, or give the spread as a share of price.",
                    self.where(place),
                )
            found["bid_ask"][place] = (spreads.numbers[place] or 0) / (price or math.nan)
        return found

    def _quotes(self) -> tuple[list[float | None], list[float | None]]:
        """Each row's mid price and relative spread, from its bid and ask."""
        mids: list[float | None] = [None] * len(self.rows)
        relative = mids.copy()
        quotes = zip(self.read("bid").numbers, self.read("ask").numbers, strict=True)
        for place, (bid, ask) in enumerate(quotes):
            if bid is not None and ask is not None:
                if ask < bid:
                    self.problems.add(
                        f"the bid of {bid:g} is above the ask of {ask:g}",
                        "Give prices, not yields, and mend or blank a crossed quote.",
                        self.where(place),
                    )
                mids[place], relative[place] = (bid + ask) / 2, 2 * abs(ask - bid) / (bid + ask)
        remark = Note("The bid equals the ask", code="bid_equals_ask")
        self.remark(remark, [p for p, gap in enumerate(relative) if gap == 0])
        return mids, relative

    def _fill(
        self, values: list[float | None], others: Sequence[float | None], remark: str
    ) -> None:
        places = [p for p, other in enumerate(others) if other is not None and values[p] is None]
        for place in places:
            values[place] = others[place]
        self.remark(remark, places)
