"""From histories to the tables of market data and of correlation that a solve reads."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

from liquidity import market
from liquidity.errors import InputError
from liquidity.inputs.cells.grid import Grid
from liquidity.inputs.cells.ids import key_of
from liquidity.inputs.cells.numbers import as_typed
from liquidity.inputs.cells.read_options import ReadOptions
from liquidity.inputs.cells.table import NUMERIC
from liquidity.inputs.readers.histories.daily import read_daily
from liquidity.inputs.readers.histories.entries import Figure
from liquidity.inputs.readers.histories.trades import read_trade_table
from liquidity.inputs.readers.holdings.market_columns import MARKET_NAMES
from liquidity.market._estimate import Estimate
from liquidity.market._history import History
from liquidity.market._volume import mid_prices
from liquidity.tables import Record, Result, correlation_columns

HISTORIES: dict[str, Figure | None] = {
    "prices": "price",
    "bids": "bid",
    "asks": "ask",
    "volumes": "volume",
    "trades": None,
}


class Estimator:
    """`grids` are by the names in HISTORIES, each with the id to use if it names no bond."""

    def __init__(self, grids: Mapping[str, tuple[Grid, str]], options: Mapping[str, Any]) -> None:
        if not grids:
            raise InputError(
                "No history was given", "Give prices, bids and asks, volumes or trades."
            )
        if ("bids" in grids) != ("asks" in grids):
            raise InputError(
                "Only one of bids and asks was given", "Give both; they can be one table."
            )
        if "volumes" in grids and "trades" in grids:
            raise InputError("Both volumes and trades were given", "Give one of them.")
        reading, self._options = ReadOptions.among(options), options
        self._histories = {
            name: read_daily(grids[name][0], figure, reading, grids[name][1])
            for name, figure in HISTORIES.items()
            if figure and name in grids
        }
        self._trades: list[market.Trade] = []
        self._notes: list[str] = []
        if "trades" in grids:
            self._trades, self._notes = read_trade_table(
                grids["trades"][0], reading, grids["trades"][1]
            )
            self._histories["volumes"] = market.daily_volumes(self._trades)

    @cached_property
    def _prices(self) -> History | None:
        if "prices" in self._histories:
            return self._histories["prices"]
        if "bids" in self._histories:
            return mid_prices(self._histories["bids"], self._histories["asks"])
        return market.daily_prices(self._trades) if any(t.price for t in self._trades) else None

    def market(self) -> Result:
        found: dict[str, Estimate] = {}
        if volumes := self._histories.get("volumes"):
            found["adv"] = market.estimate_adv(volumes, **self._arguments("adv"))
        if self._prices:
            cleaning = self._arguments("volatility", "keep_spikes")
            year = self._arguments("", "days_per_year")
            found["volatility"] = market.estimate_volatility(self._prices, **cleaning | year)
            found["price"] = market.estimate_price(self._prices, **cleaning)
        if "bids" in self._histories:
            quotes = self._histories["bids"], self._histories["asks"]
            found["bid_ask"] = market.estimate_bid_ask(*quotes, **self._arguments("bid_ask"))

        rows: dict[str, Record] = {}
        remarks: dict[str, dict[str, None]] = {}
        for name, estimate in found.items():
            for bond in {**estimate.values, **estimate.remarks}:
                row = rows.setdefault(key_of(bond), {"id": bond} | dict.fromkeys(MARKET_NAMES))
                if bond in estimate.values:
                    row[name] = as_typed(estimate.values[bond], NUMERIC[name])
                remarks.setdefault(key_of(bond), {}).update(
                    dict.fromkeys(estimate.remarks.get(bond, ()))
                )
        notes = [*self._notes, *(note for estimate in found.values() for note in estimate.notes)]
        if not any(estimate.values for name, estimate in found.items() if name != "price"):
            raise InputError(
                f"Nothing could be estimated. {notes[-1]} Give a longer history or window."
            )
        counts = {
            f"with_{name}": len(found[name].values) if name in found else 0 for name in MARKET_NAMES
        }
        return Result(
            rows=[row | {"remarks": "; ".join(remarks[key]) or None} for key, row in rows.items()],
            rows_name="market",
            summary={"bonds": len(rows), **counts},
            notes=list(dict.fromkeys(notes)),
        )

    def correlation(self) -> Result:
        if not self._prices:
            raise InputError(
                "A correlation needs prices", "Give prices, bids and asks, or priced trades."
            )
        arguments = self._arguments("correlation", "keep_spikes", "factor_count")
        found = market.estimate_correlation(self._prices, **arguments)
        headings, numbers = correlation_columns(found.correlation, found.ids)
        corner = "id" if "id" not in headings else ""
        rows = zip(found.ids, numbers.tolist(), strict=True)
        window_notes = [note for note in found.notes if note not in self._prices.notes]
        return Result(
            rows=[{corner: name, **dict(zip(headings, row, strict=True))} for name, row in rows],
            summary={"with_correlation": len(found.ids), "shrinkage": found.shrinkage},
            notes=[*self._prices.notes, *(_for_correlation(note) for note in window_notes)],
        )

    def _arguments(self, estimate: str, *others: str) -> dict[str, Any]:
        names = {"as_of": "as_of", "window": f"{estimate}_window"} | {name: name for name in others}
        return {name: self._options[o] for name, o in names.items() if o in self._options}


def _for_correlation(note: str) -> str:
    """Its window is longer than volatility's, so that its counts differ."""
    return note if "correlation" in note else f"For correlation: {note[0].lower()}{note[1:]}"
