"""Add hedges to a case's book, with their correlations."""

from typing import Any

from attrs import evolve, field, frozen

from liquidity.book import Bond, Correlation, Portfolio
from liquidity.errors import InputError, Note, Use, list_names, located, phrase, with_code
from liquidity.inputs import readers
from liquidity.inputs.case import Case
from liquidity.inputs.cells import Label
from liquidity.inputs.files import Source
from liquidity.market import (
    HEDGED_CURRENCIES,
    INDEX_YEARS,
    Instrument,
    usual_hedges,
    widened_model,
    with_instruments,
)

AUTO, _SHEETS = "auto", "hedges?"


@frozen(kw_only=True)
class HedgedBook:
    """A book with its hedges, whose faces are 0. New ones come after the positions."""

    portfolio: Portfolio
    limits: dict[str, float | None] = field(factory=dict)
    lots: dict[str, float] = field(factory=dict)  # in the book's currency, where one is known
    futures: set[str] = field(factory=set)  # the ids whose lot is one contract

    def with_hedge_lots(self, lots: readers.Lots, usual: float) -> readers.Lots:
        added = len(self.portfolio.bonds) - len(lots.faces)
        listed = zip(self.portfolio.ids, [*lots.faces, *[usual] * added], strict=True)
        faces = [self.lots.get(name, lot) for name, lot in listed]
        return evolve(lots, faces=faces, rates=[*lots.rates, *[1.0] * added])

    def contracts(self, name: str, face: float) -> int | None:
        return round(face / self.lots[name]) if name in self.futures else None


def hedged_book(case: Case, given: Source | str | None) -> HedgedBook:
    """The case's book with hedges from a table, or the usual ones if `given` is "auto"."""
    if given is None:
        return HedgedBook(portfolio=case.portfolio)
    read, year = case.positions, case.setting("days_per_year")
    read.require_traded()
    model = read.from_terms.model if read.from_terms else None
    is_modelled = model and case.setting("correlation") is None and not case.correlation_table
    bonds = {bond.id: bond for bond in read.bonds}
    added: list[Instrument] = []
    if isinstance(given, str):
        added, notes = _default_hedges(case), list[str]()
        labels = [Label(each.terms.id) for each in added]
        limits = dict.fromkeys((label.id for label in labels), None)
        lots = {each.terms.id: each.lot or 0 for each in added}
        futures = {each.terms.id for each in added if each.terms.market_class in readers.FUTURES}
    else:
        grid = case.open(given).main("hedges", names=_SHEETS)
        table = readers.HedgeTable(grid, case.reading, year)
        _require_unheld(case, table)
        for hedge in table.rows:
            name, has_market = hedge.label.id, {"adv", "volatility"} <= hedge.given.keys()
            if model and name not in bonds and (is_modelled or not has_market):
                added.append(table.instrument(hedge, model))
            else:
                bonds[name] = table.bond(hedge, bonds.get(name))
        listed = {bond.id for bond in read.bonds}
        labels = [hedge.label for hedge in table.rows if hedge.label.id not in listed]
        limits, notes = {hedge.label.id: hedge.limit for hedge in table.rows}, table.notes
        lots, futures = _lots(case, table, added)

    whole = model and added and widened_model(model, [*read.faces, *[0] * len(added)], added)
    estimated = with_instruments(whole, read.faces, added, year) if whole else None
    bonds |= {bond.id: bond for bond in estimated.bonds[len(read.bonds) :]} if estimated else {}
    if is_modelled:
        correlation, correlation_notes = (estimated or case.book).correlation, list[str]()
        notes = [*case.book.notes, *notes]
    else:
        correlation, correlation_notes = _stated_correlation(case, labels)
        notes = [*read.notes, *notes]
    in_order: list[Bond] = [
        bonds[n] for n in (*(b.id for b in read.bonds), *(e.id for e in labels))
    ]
    with located(case.correlation_table.source if case.correlation_table else ""):
        portfolio = Portfolio(
            in_order,
            [*read.faces, *[0] * len(labels)],
            correlation,
            deadlines=[*read.deadlines, *[None] * len(labels)],
            notes=[*notes, *correlation_notes, *_estimate_notes(added)],
        )
    return HedgedBook(portfolio=portfolio, limits=limits, lots=lots, futures=futures)


def _default_hedges(case: Case) -> list[Instrument]:
    modelled, of_own = case.positions.from_terms, Use("hedges", "FILE")
    if not modelled:
        remedy = phrase(
            "Give maturities or durations and {}, or {}.", Use("from_terms", "yes"), of_own
        )
        raise InputError("The usual hedges need a market from the positions' terms", remedy)
    if (currency := modelled.model.currency) not in HEDGED_CURRENCIES:
        fault = (
            f"The usual hedges are for books in {list_names(HEDGED_CURRENCIES)}, and not {currency}"
        )
        raise InputError(fault, phrase("List your own in {}.", of_own))
    return usual_hedges(modelled.model)


def _require_unheld(case: Case, table: readers.HedgeTable) -> None:
    positions = zip(case.positions.labels, case.positions.faces, strict=True)
    held = {label.id for label, face in positions if face}
    for hedge in (hedge for hedge in table.rows if hedge.label.id in held):
        remedy = "A hedge starts and ends at 0, so give it an id of its own."
        raise InputError("the hedge has the id of a position", remedy, hedge.where)


def _lots(
    case: Case, table: readers.HedgeTable, added: list[Instrument]
) -> tuple[dict[str, float], set[str]]:
    """Each hedge's lot, where it is known, and the ids of those that are futures."""
    modelled = case.positions.from_terms
    currency = modelled.model.currency if modelled else case.positions.holdings.currencies.base
    classes = {each.terms.id: each.terms.market_class for each in added}
    lots, futures = {}, set()
    for hedge in table.rows:
        name, contract = hedge.label.id, hedge.contract
        is_future = classes[name] in readers.FUTURES if name in classes else bool(contract)
        is_known = is_future and contract and contract.currency in ("", currency or "USD")
        if lot := hedge.lot or (contract.face if contract and is_known else None):
            lots[name] = lot
            futures |= {name} if is_future else set()
        elif is_future:
            doubt = f"The size of a contract of {name} is not known in the book's currency"
            note = f"{doubt}. Give it in a column headed lot."
            table.notes.append(Note.warning(note, code="contract_size_unknown"))
    return lots, futures


def _stated_correlation(case: Case, labels: list[Label]) -> tuple[Correlation, list[str]]:
    """The given correlation of positions and hedges. assume_correlation never covers a hedge."""
    read, grid = case.positions, case.correlation_table
    if (given := case.setting("correlation")) is not None:
        note = f"Each hedge too has a correlation of {given:g} with all else."
        return given, [Note.warning(note, code="hedge_correlation_from_setting")]
    lacking = [label.id for label in labels]
    if grid:
        lenient = evolve(case.reading, assume={"correlation": 0.0, **case.reading.assume})
        every = [*read.labels, *labels]
        found = readers.read_correlation(grid, every, lenient, bool(case.sources.factors))
        lacking = [every[place].id for place in found.assumed if place >= len(read.labels)]
        if not lacking:
            # `case.book` refuses or notes any positions that the table lacks.
            on_book = case.book.notes[len(read.notes) :] if found.assumed else []
            return found.correlation, [*found.notes, *with_code(on_book, "correlation_assumed")]
    remedy: str = phrase(
        "Give {} that covers the positions and the hedges.", Use("correlation", "FILE")
    )
    raise InputError(
        f"There is no correlation for the hedge {list_names(lacking or ['of that id'])}",
        f"Add a row and a column for each to {grid.source}." if grid else remedy,
    )


def _estimate_notes(added: list[Instrument]) -> list[str]:
    if not added:
        return []
    names = list_names([f"{each.terms.id} ({each.terms.market_class})" for each in added])
    note = f"What was not given for these hedges is estimated from terms: {names}."
    notes: list[str] = [Note.warning(note, code="hedge_market_estimated")]
    if any(
        each.terms.market_class == "bond_future" and "price" not in each.given for each in added
    ):
        doubt = "A future's price and duration are estimates, so check its DV01 before you trade."
        notes.append(Note.warning(doubt, code="future_risk_estimated"))
    if any(each.terms.market_class.startswith("credit") for each in added):
        note = "To sell a credit index or swap is to buy protection."
        notes.append(Note(note, code="sale_buys_protection"))
    if any(each.terms.id.startswith("iTraxx") and each.terms.currency == "GBP" for each in added):
        note = "iTraxx trades in euros, but its amounts here are in sterling, so convert them."
        notes.append(Note.warning(note, code="hedge_in_another_currency"))
    return notes


def hedge_rows(case: Case) -> list[list[Any]]:
    """The rows for a new workbook's Hedges sheet: its source's own, or else the usual ones."""
    grid = case.tables.named(_SHEETS) if readers.has_own_header(case.positions_table) else None
    if grid and grid.rows:
        width = max(len(row.cells) for row in grid.rows)
        return [
            [row.at(place) if row.at(place) != "" else None for place in range(width)]
            for row in grid.rows
        ]
    modelled, rows = case.positions.from_terms, list[list[Any]]()
    if modelled and modelled.model.currency in HEDGED_CURRENCIES and not case.correlation_table:
        for each in usual_hedges(modelled.model):
            years = None if each.terms.market_class in readers.FUTURES else INDEX_YEARS
            rows.append(
                [each.terms.id, None, each.lot, each.terms.market_class, years, *[None] * 4]
            )
    return [["id", "limit", "lot", "market_class", "maturity", *readers.MARKET_NAMES], *rows]
