"""Read proposed trades for a fund. A bond that it does not hold is added with a face of 0."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from attrs import evolve, frozen

from liquidity.book import DERIVATIVES, POOLS, Bond, BondTerms, Portfolio, Quote
from liquidity.errors import Aside, InputError, Note, Problems, as_notes, list_names, located
from liquidity.fund import Fund, has_model_correlation
from liquidity.inputs import readers
from liquidity.inputs.case import Case, load
from liquidity.inputs.files import Source
from liquidity.inputs.held_positions import SWAPS, HeldPositions
from liquidity.inputs.readers import TradeRow
from liquidity.inputs.settings import MODEL_PARAMETERS
from liquidity.inputs.sources import Sources
from liquidity.market import Instrument, MarketModel, widened_model, with_instruments
from liquidity.quantities import plain

_SHEETS = "(proposed )?trades?|orders?"
_NEED_NO_MATURITY = (*POOLS, "loan", "money_fund", "rate_future")
_SHARED_SETTINGS = ("days_per_year", "date_order", *(each.name for each in MODEL_PARAMETERS))


@frozen(kw_only=True)
class Proposal:
    fund: Fund
    trades: dict[str, float]  # each id's face, netted, in the table's order
    names: dict[str, str]  # the name to show for each id
    swaps: frozenset[str]  # ids
    notes: list[str]


def proposal_of(case: Case, given: Source) -> Proposal:
    """Read the trades, match them to the fund's positions, and net them by bond."""
    grid = case.open(given).main("trades", readers.holds_trades, _SHEETS)
    table, held = readers.TradeTable(grid, case.reading), HeldPositions(case)
    places = {trade.row.number: held.place_of(trade) for trade in table.rows}
    faces: dict[int, float] = {}
    fund, names, notes = case.fund, [*held.names], [*table.notes]

    if unknown := [trade for trade in table.rows if places[trade.row.number] is None]:
        new = _NewBonds(case, table, unknown, held)
        places, faces = places | new.places, faces | new.faces
        fund, names, notes = new.widened(fund), [*names, *new.names], [*notes, *new.notes]

    trades: dict[str, float] = defaultdict(float)
    of_held = []
    for trade in table.rows:
        place = places[trade.row.number]
        assert place is not None
        if place < len(held.keys):
            of_held.append((place, trade))
            faces[trade.row.number] = held.face_of(trade, place)
        trades[fund.portfolio.ids[place]] += faces[trade.row.number]
    notes += _held_bond_notes(case, of_held)
    if len(trades) < len(places):
        notes.append(Note("Trades in one bond are netted.", code="trades_netted"))
    if not any(trades.values()):
        raise InputError("the trades net to nothing", "Give one that does not.", grid.source)
    by_id = dict(zip(fund.portfolio.ids, names, strict=True))
    terms = fund.model.terms if fund.model else ()
    swaps = (id for id, own in zip(by_id, terms, strict=False) if own.market_class in SWAPS)
    return Proposal(
        fund=fund, trades=dict(trades), names=by_id, swaps=frozenset(swaps), notes=notes
    )


def _held_bond_notes(case: Case, trades: Sequence[tuple[int, TradeRow]]) -> list[str]:
    rates, notes = readers.exchange_rates(case.positions, case.reading), list[str]()
    if priced := [trade.label.shown for _, trade in trades if trade.has_market]:
        remark = "These are held, so they are dealt in the holdings' market, and not the table's"
        notes.append(Note.warning(f"{remark}: {list_names(priced)}.", code="trade_market_unused"))
    if foreign := [trade.label.shown for place, trade in trades if rates[place] != 1]:
        remark = "A trade's face is taken to be in the fund's currency, and not the bond's own"
        notes.append(Note.warning(f"{remark}: {list_names(foreign)}.", code="trade_in_currency"))
    return notes


class _NewBonds:
    """Reads the trades that match no position as holdings. Their terms may still match one.

    Attributes:
        places: By row number, each trade's index in the widened fund.
        faces: By row number, each new bond's signed face.
        names: The names to show for the bonds that are added.
    """

    def __init__(
        self, case: Case, table: readers.TradeTable, trades: Sequence[TradeRow], held: HeldPositions
    ) -> None:
        self._case, self._model = case, case.fund.model
        problems = Problems()
        for trade in trades:
            has_name_with_terms = readers.TERMS_IN_NAME.search(trade.label.shown) and self._model
            if trade.is_bare and not (case.sources.markets or has_name_with_terms):
                problems.add_error(held.unknown(trade, bool(self._model)))
        problems.raise_if_any()
        self._read = self._as_case(table, trades)
        keys = readers.bond_keys(read := self._read.positions)
        old_numbers, numbers = readers.bond_numbers([held.keys, keys])
        self._added: list[int] = []  # the new bonds' indexes among those that were read
        self.places: dict[int, int | None] = {}
        self.faces: dict[int, float] = {}
        by_number = {trade.row.number: trade for trade in trades}
        for row, holding in enumerate(read.holdings.held.values()):
            own = [by_number.pop(each.number) for each in (holding.row, *holding.later_rows)]
            if lots := (old_numbers == numbers[row]).nonzero()[0].tolist():
                self.places |= {trade.row.number: held.largest(lots) for trade in own}
                continue
            if not self._is_described(row):
                problems.add_error(held.unknown(own[0], has_model=True))
            self.places |= {t.row.number: len(held.keys) + len(self._added) for t in own}
            self._added.append(row)
            # The reader turns contracts into a notional, and gives a swap its direction.
            unit, derivative = holding.face / sum(abs(t.face) for t in own), holding.line.derivative
            if derivative and not derivative.per_contract:
                unit = math.copysign(1, unit)
            self.faces |= {trade.row.number: unit * trade.face for trade in own}
        for trade in by_number.values():
            remedy = "Give a bond or a derivative, with its market_class if need be."
            problems.add("it is not of a kind that can be modelled", remedy, trade.where)
        problems.raise_if_any()
        self.names = [keys[row].shown for row in self._added]
        taken = set(case.fund.portfolio.ids)
        self._ids = [
            read.bonds[row].id if keys[row].own_id else _unique_name(taken, keys[row].shown)
            for row in self._added
        ]

    def _as_case(self, table: readers.TradeTable, trades: Sequence[TradeRow]) -> Case:
        """A case whose positions are these trades, with the fund's date and assumptions."""
        case, model = self._case, self._model
        settings = {
            name: value
            for name, value in case.settings.items()
            if name in _SHARED_SETTINGS or name.startswith("assume_")
        }
        settings |= {"decimal": table.decimal, "ignore_checks": True, "from_terms": "no"}
        sources = Sources(
            positions=table.as_holdings(trades), markets=case.sources.markets, settings=settings
        )
        plain_case = load(sources)
        if not model:
            return plain_case
        of_terms = plain_case.given(
            from_terms="yes", as_of=model.as_of, base_currency=model.currency
        )
        for trade in trades:
            if (day := table.maturity_of(trade)) and day <= model.as_of:
                fault = f"it matured on {day}, and the holdings are of {model.as_of}"
                raise InputError(fault, "Mend its maturity, or remove the row.", trade.where)
        try:
            of_terms.holdings(Problems())
        except InputError:  # They have no terms, but market data may still describe them.
            if any(trade.has_market for trade in trades) or case.sources.markets:
                return plain_case
            raise
        return of_terms

    def _is_described(self, row: int) -> bool:
        read = self._read.positions
        if not read.from_terms or not {"adv", "volatility"} & {*read.bonds[row].estimated}:
            return True
        terms, quote = read.from_terms.read.terms[row], read.from_terms.read.quotes[row]
        has_length = terms.maturity or terms.is_perpetual or quote.duration is not None
        return bool(has_length) or terms.market_class in _NEED_NO_MATURITY

    def _instruments(self) -> list[Instrument]:
        read, instruments = self._read.positions, []
        holdings = list(read.holdings.held.values())
        for row, name in zip(self._added, self._ids, strict=True):
            terms, quote = BondTerms(name), Quote(price=read.bonds[row].price)
            if modelled := read.from_terms:
                terms, quote = modelled.read.terms[row], modelled.read.quotes[row]
                quote = evolve(quote, mark=0.0) if terms.market_class in DERIVATIVES else quote
            given = holdings[row].values
            instruments.append(Instrument(terms=evolve(terms, id=name), quote=quote, given=given))
        return instruments

    def _market(self, fund: Fund) -> tuple[MarketModel | None, list[Bond]]:
        read = self._read.positions
        if not fund.model:
            pairs = zip(self._added, self._ids, strict=True)
            return None, [evolve(read.bonds[row], id=name) for row, name in pairs]
        added, faces = self._instruments(), fund.portfolio.faces.tolist()
        model = widened_model(fund.model, [*faces, *(read.faces[r] for r in self._added)], added)
        year = self._case.setting("days_per_year")
        return model, list(with_instruments(model, faces, added, year).bonds[len(faces) :])

    def widened(self, fund: Fund) -> Fund:
        """The fund with the new bonds added, each with a face of 0."""
        if not self._added:
            return fund
        model, bonds = self._market(fund)
        book, new, rows = fund.portfolio, self._read.fund, self._added
        if model and has_model_correlation(fund):
            correlation: Any = model.risk.correlation
        else:
            labels = [self._read.positions.labels[row] for row in rows]
            correlation, _ = self._case.correlation_among([*self._case.positions.labels, *labels])
        with located(self._read.positions_table.source):
            portfolio = Portfolio(
                [*book.bonds, *bonds],
                [*book.faces, *[0] * len(rows)],
                correlation,
                deadlines=[*book.deadlines, *[None] * len(rows)],
                notes=book.notes,
            )

        def extended(own: Sequence[Any] | None, added: Sequence[Any] | None) -> list[Any]:
            first = own or [None] * len(book.ids)
            return [*first, *(added[row] if added else None for row in rows)]

        tags = {plain(name): tag for name, tag in new.tags.items()}
        lists = ("tolerances", "settlement_lags", "links")
        own: dict[str, Any] = {n: extended(getattr(fund, n), getattr(new, n)) for n in lists}
        ids = dict(zip(rows, self._ids, strict=True))
        untraded = (ids[row] for row in self._read.positions.untraded if row in ids)
        return evolve(
            fund,
            portfolio=portfolio,
            model=model,
            tags={name: extended(tag, tags.get(plain(name))) for name, tag in fund.tags.items()},
            repo_shares=extended(fund.repo_shares, None),
            untraded=[*fund.untraded, *untraded],
            **own,
        )

    @property
    def notes(self) -> list[str]:
        if not self._added:
            return []
        read = self._read.positions
        remark = f"The fund does not hold these, so they are new: {list_names(self.names)}."
        notes: list[str] = [Note.warning(remark, code="trades_in_new_bonds")]
        if self._model and not read.from_terms:
            doubt = "With no terms, each new bond moves in a crisis as a typical corporate does."
            notes.append(Note.warning(doubt, code="new_bonds_without_terms"))
        names = {
            read.bonds[row].id: name for row, name in zip(self._added, self.names, strict=True)
        }
        for note in (note for note in as_notes(read.notes) if note.is_warning):
            if touched := [names[id] for id in note.ids if id in names]:
                # Drop the note's last part: its share is of the trades, not of the book.
                remark_alone = (part for part in note.parts[:-1] if not isinstance(part, Aside))
                notes.append(
                    Note.warning(*remark_alone, f": {list_names(touched)}.", code=note.code)
                )
        return notes


def _unique_name(taken: set[str], name: str) -> str:
    """The name, with "(new)" added until it is not taken. It is then added to `taken`."""
    while name in taken:
        name += " (new)"
    taken.add(name)
    return name
