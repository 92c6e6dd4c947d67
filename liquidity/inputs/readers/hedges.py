"""Read a table of hedges: each one's id, its market data or its terms, and any limit."""

from collections.abc import Sequence
from datetime import date

from attrs import evolve, frozen

from liquidity import quantities
from liquidity.book import Bond, BondTerms, MarketClass, Quote
from liquidity.errors import InputError, Note, Place, Problems, located
from liquidity.inputs.cells import (
    HEDGES,
    LABELS,
    Grid,
    Label,
    ReadOptions,
    Row,
    Table,
    find_table,
    is_missing,
    label_of,
    notes_in,
    unused_columns_notes,
    with_headings,
    word_file,
)
from liquidity.inputs.readers.holdings.complete import MARKET_DEFAULTS
from liquidity.inputs.readers.holdings.guess.terms import term_columns
from liquidity.inputs.readers.holdings.layout import Layout
from liquidity.inputs.readers.holdings.market_columns import MARKET_NAMES, Columns, Remarks
from liquidity.inputs.readers.terms import dates
from liquidity.inputs.readers.terms.book_dates import LATEST_EXPIRY
from liquidity.inputs.readers.terms.columns import TermsColumns
from liquidity.inputs.readers.terms.futures import Contract, contract_of
from liquidity.inputs.readers.terms.kinds import class_named
from liquidity.market import HEDGED_CURRENCIES, Instrument, MarketModel, future_price

_AN_INDEX = word_file("tables").pattern("hedges.credit_index")
_HIGH_YIELD = word_file("tables").pattern("hedges.high_yield")
_MOST_HEDGES = 200


@frozen(kw_only=True)
class HedgeRow:
    label: Label
    row: Row
    where: Place
    given: dict[str, float]  # the market data that the row gives
    limit: float | None
    lot: float | None
    contract: Contract | None


class HedgeTable:
    def __init__(self, grid: Grid, reading: ReadOptions, days_per_year: float) -> None:
        reading = reading.without_column_names()
        table = find_table(grid, HEDGES, lambda found: not LABELS.isdisjoint(found), reading)
        if not (table and table.rows) or len(table.rows) > _MOST_HEDGES:
            raise InputError(
                with_headings(f"{grid.source} is not a table of 1 to {_MOST_HEDGES} hedges", grid),
                "Give a column headed id, with adv and volatility or with terms, and any limit.",
            )
        problems, remarks = Problems(), Remarks()
        numbers, notes = table.numbers(reading, problems)
        layout = Layout(columns=(), terms=term_columns(table, {}), decimal=numbers.mark)
        self._table, self._terms = table, TermsColumns(table, layout)
        self._order, self._days_per_year = reading.date_order, days_per_year
        rows = [row for row in table.rows if table.require_in_line(row, problems)]
        labels = [label_of(table, row) for row in rows]
        places = [grid.where(row, label.shown) for row, label in zip(rows, labels, strict=True)]
        keys = range(len(rows))
        columns = Columns(table, numbers, rows, keys, places.__getitem__, remarks)
        values = columns.market(days_per_year)
        for name, quantity in {"limit": quantities.HEDGE_LIMIT, "lot": quantities.LOT}.items():
            column = table.columns.get(name)
            found = column and numbers.column(rows, column, quantity, places.__getitem__).numbers
            values[name] = found or [None] * len(rows)
        _require_ids(labels, places, problems)
        problems.raise_if_any()

        self.rows = [
            HedgeRow(
                label=labels[key],
                row=rows[key],
                where=places[key],
                given={n: v for n in MARKET_NAMES if (v := values[n][key]) is not None},
                limit=values["limit"][key],
                lot=values["lot"][key],
                contract=contract_of(f"{labels[key].id} {labels[key].name}".strip(), "", ""),
            )
            for key in keys
        ]
        unit_notes = notes_in(grid.source, remarks.texts())
        self.notes = [*table.notes, *notes, *unit_notes, *self._unused_notes(table)]

    def _unused_notes(self, table: Table) -> list[str]:
        for column in table.headed_like("limit", "max", "cap")[: "limit" not in table.columns]:
            fault = f"no column gives limit, but one is headed {column.heading!r}"
            raise InputError(fault, "Head it limit, as a face, or rename it.", table.source)
        of_terms = {column.place for some in self._terms.found.values() for column in some}
        unused = [repr(c.heading) for c in table.unused() if c.place not in of_terms]
        return unused_columns_notes(table.source, unused)

    def bond(self, hedge: HedgeRow, listed: Bond | None) -> Bond:
        """A hedge from its market data alone. `listed` is any position of that id with no face."""
        if listed:
            return evolve(listed, **hedge.given)  # type: ignore[arg-type]
        for name in (name for name in MARKET_NAMES if name not in hedge.given):
            if (default := MARKET_DEFAULTS.get(name)) is None:
                remedy = "Give it. It can be estimated only where the book's market is from terms."
                raise InputError(f"{name} is not given", remedy, hedge.where)
            remark = f"No {name} was given for the hedge {hedge.label.id}, so {default:g} is used."
            self.notes.append(Note.warning(remark, code="market_data_default"))
        market = ((MARKET_DEFAULTS | hedge.given)[name] for name in MARKET_NAMES)
        return Bond(hedge.label.id, *market, days_per_year=self._days_per_year)

    def instrument(self, hedge: HedgeRow, model: MarketModel) -> Instrument:
        """A hedge's terms and quote, for the market model to estimate the rest."""
        row, columns, contract = hedge.row, self._terms, hedge.contract
        kind, price = self._class_of(hedge), hedge.given.get("price")
        currency = (contract and contract.currency) or self._table.text(row, "currency").upper()
        duration, maturity = columns.years(row, "duration"), self._maturity(hedge, kind, model)
        if kind == "bond_future" and contract and contract.years and currency in HEDGED_CURRENCIES:
            price = price or future_price(model, contract.years, currency)
        if not (maturity or duration or kind == "rate_future"):
            fault = "the hedge has no maturity to come, and no duration, so no correlation"
            remedy = "Give one of them. A future's maturity is its bond's, and not its own expiry."
            raise InputError(fault, remedy, hedge.where)
        coupon, spread = (
            columns.rates([row], name, model.currency, [False])[0] for name in ("coupon", "spread")
        )
        if spread is None and kind == "credit_index" and _HIGH_YIELD.search(hedge.label.shown):
            spread = model.parameters["high_yield_spread"]
        with located(str(hedge.where)):
            terms = BondTerms(
                hedge.label.id,
                kind,
                maturity,
                coupon=coupon,
                currency=currency,
                issuer=columns.text(row, "issuer"),
                sector=columns.text(row, "sector"),
            )
            quote = Quote(price=price, duration=duration, spread=spread)
        return Instrument(terms=terms, quote=quote, given=hedge.given)

    def _maturity(self, hedge: HedgeRow, kind: MarketClass, model: MarketModel) -> date | None:
        """A hedge's maturity, or None if it has passed. A future's is that of its deliverable."""
        is_future, cell = kind == "bond_future", self._terms.cell(hedge.row, "maturity")
        if is_future and hedge.contract and hedge.contract.years:
            return dates.years_after(model.as_of, hedge.contract.years)
        if cell == "":
            return None
        order, notes = dates.order_of([cell], self._order, model.currency)
        self.notes += notes
        day = dates.maturity_from(cell, order, model.as_of)
        day = day or dates.years_after(model.as_of, self._terms.years(hedge.row, "maturity") or 0)
        return day if day > dates.years_after(model.as_of, LATEST_EXPIRY * is_future) else None

    def _class_of(self, hedge: HedgeRow) -> MarketClass:
        stated = self._terms.text(hedge.row, "market_class")
        if kind := class_named(stated):
            return kind
        if is_missing(stated) and _AN_INDEX.search(hedge.label.shown):
            return "credit_index"
        if is_missing(stated) and hedge.contract:
            return "bond_future" if hedge.contract.years else "rate_future"
        raise InputError(
            f"market_class is {f'{stated!r:.40}' if stated else 'not given'}, so the hedge has no "
            "correlation",
            "Give one such as bond_future, rate_swap, credit_index or treasury; or a table of "
            "correlations.",
            hedge.where,
        )


def _require_ids(labels: Sequence[Label], places: Sequence[Place], problems: Problems) -> None:
    seen = set()
    for label, place in zip(labels, places, strict=True):
        if not label.id or label.key in seen:
            fault = "the hedge is listed twice" if label.id else "id is blank"
            problems.add(fault, "Give each hedge one row, with an id of its own.", place)
        seen.add(label.key)
