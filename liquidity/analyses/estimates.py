"""From histories to the tables of market data and of correlation that a solve reads."""

from collections.abc import Mapping
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from attrs import evolve

from liquidity import inputs, market
from liquidity.analyses.declaration import Argument, analysis
from liquidity.analyses.presentation import Presentation
from liquidity.errors import InputError, Note, as_notes, count_of, each_once
from liquidity.inputs import Case, HistoryFigure, Setting, Source
from liquidity.market import Estimate, History, mid_prices
from liquidity.tables import Record, Result, correlation_columns

_FIGURES: dict[str, HistoryFigure] = {
    "prices": "price",
    "bids": "bid",
    "asks": "ask",
    "volumes": "volume",
}
_LAYOUT = "a column for each bond, or a row for each bond and date"
_HISTORIES = [
    Argument(Setting(name, meaning), "table")
    for name, meaning in {
        "prices": f"prices per 100 face, for volatility, price and correlation: {_LAYOUT}",
        "bids": "bids per 100 face, laid out as prices are; with asks, for bid_ask",
        "asks": "asks per 100 face; they may be in the same table as the bids",
        "volumes": "the face traded each day, laid out as prices are; for adv",
        "trades": "single trades, as FINRA's TRACE reports them, with date, id and face; for adv",
    }.items()
]
_CORRELATION_OUTPUT = Setting("correlation_output", "write a file for --correlation")
_estimating = partial(analysis, uses=(inputs.ESTIMATE_SETTINGS,), reads_book=False)


def _estimate_answer(result: Result) -> list[str]:
    totals = result.totals
    found = [f"{n[5:]} for {count:,}" for n, count in totals.items() if n[:5] == "with_" and count]
    bonds = count_of(totals["bonds"], "bond")
    return [f"Of {bonds}, the histories give {', '.join(found) or 'nothing'}."]


@_estimating(
    presentation=Presentation(_estimate_answer),
    help="market data and correlation, from histories",
    arguments=[*_HISTORIES, Argument(_CORRELATION_OUTPUT, "output")],
    tables={"market": ("id", *inputs.MARKET_NAMES, "remarks")},
)
def estimate(case: Case, correlation_output: Path | None = None, **histories: Source) -> Result:
    estimator = _Estimator(case, histories)
    result = estimator.market()
    if correlation_output is None:
        return result
    coupled = estimator.correlation()
    return evolve(
        result,
        totals=result.totals | coupled.totals,
        notes=each_once([*result.notes, *coupled.notes]),
        exports={correlation_output: coupled.tables["correlation"]},
    )


@_estimating(
    name="estimate",
    help="the correlation alone, as a formula gives it",
    arguments=_HISTORIES[:1],
    tables={"correlation": ()},
)
def estimate_correlation(case: Case, **histories: Source) -> Result:
    return _Estimator(case, histories).correlation()


class _Estimator:
    def __init__(self, case: Case, given: Mapping[str, Source]) -> None:
        if not given:
            raise InputError(
                "No history was given", "Give prices, bids and asks, volumes or trades."
            )
        if ("bids" in given) != ("asks" in given):
            raise InputError(
                "Only one of bids and asks was given", "Give both; they can be one table."
            )
        if "volumes" in given and "trades" in given:
            raise InputError("Both volumes and trades were given", "Give one of them.")
        reading, self._options = case.reading, case.settings
        self._histories = {
            name: inputs.read_daily(grid, figure, reading, only_bond)
            for name, figure in _FIGURES.items()
            if name in given
            for grid, only_bond in [inputs.open_history(given[name], name, reading)]
        }
        self._trades: list[market.Trade] = []
        if "trades" in given:
            grid, only_bond = inputs.open_history(given["trades"], "trades", reading)
            self._trades = inputs.read_trade_table(grid, reading, only_bond)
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
        for name, each in found.items():
            for bond in {**each.values, **each.remarks}:
                row = rows.setdefault(
                    inputs.key_of(bond), {"id": bond} | dict.fromkeys(inputs.MARKET_NAMES)
                )
                if bond in each.values:
                    row[name] = inputs.as_typed(each.values[bond], inputs.NUMERIC[name])
                remarks.setdefault(inputs.key_of(bond), {}).update(
                    dict.fromkeys(each.remarks.get(bond, ()))
                )
        notes = [note for each in found.values() for note in each.notes]
        if not any(each.values for name, each in found.items() if name != "price"):
            raise InputError(
                f"Nothing could be estimated. {notes[-1].removesuffix('.')}",
                "Give a longer history or window.",
            )
        counts = {
            f"with_{name}": len(found[name].values) if name in found else 0
            for name in inputs.MARKET_NAMES
        }
        return Result(
            tables={
                "market": [
                    row | {"remarks": "; ".join(remarks[key]) or None} for key, row in rows.items()
                ]
            },
            totals={"bonds": len(rows), **counts},
            notes=each_once(notes),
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
        window_notes = [note for note in as_notes(found.notes) if note not in self._prices.notes]
        return Result(
            tables={
                "correlation": [
                    {corner: name, **dict(zip(headings, row, strict=True))} for name, row in rows
                ]
            },
            totals={"with_correlation": len(found.ids), "shrinkage": found.shrinkage},
            notes=[*self._prices.notes, *(_for_correlation(note) for note in window_notes)],
        )

    def _arguments(self, figure: str, *others: str) -> dict[str, Any]:
        names = {"as_of": "as_of", "window": f"{figure}_window"} | {name: name for name in others}
        return {name: self._options[o] for name, o in names.items() if o in self._options}


def _for_correlation(note: Note) -> Note:
    """Correlation has a longer window than volatility, so it has counts of its own."""
    if note.code in ("correlation_from_history", "too_little_history"):
        return note
    return note.with_parts([f"For correlation: {note[0].lower()}{note[1:]}"])
