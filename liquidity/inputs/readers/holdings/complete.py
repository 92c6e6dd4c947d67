"""Complete the holdings' market data: derive, assume or default what is missing, or refuse."""

from collections.abc import Hashable, Iterable, Mapping, Sequence

import numpy as np
from attrs import evolve, frozen

from liquidity.book import DEFAULT_BID_ASK, DEFAULT_PRICE, Bond, unit_values
from liquidity.errors import Note, Phrase, Problems, Use, count_of, list_names, phrase, with_code
from liquidity.inputs.cells import (
    FORCED,
    OWN_TERMS,
    TERMS_HEADINGS,
    Column,
    Grid,
    Label,
    ReadOptions,
    unknown_heading,
    word_file,
)
from liquidity.inputs.readers.holdings.lots import Holding, unnamed_lots
from liquidity.inputs.readers.holdings.market import find_market, join_market
from liquidity.inputs.readers.holdings.market_columns import MARKET_NAMES, Remarks
from liquidity.inputs.readers.holdings.netting import missing_value
from liquidity.inputs.readers.holdings.read import Holdings, read_holdings
from liquidity.inputs.readers.holdings.saved.fitting import SavedLayout
from liquidity.inputs.readers.terms.columns import is_credit_spread
from liquidity.inputs.readers.terms.market import FromTerms, ModelOptions, from_terms
from liquidity.quantities import ADV

MARKET_DEFAULTS = {"price": DEFAULT_PRICE, "bid_ask": DEFAULT_BID_ASK}
_EXAMPLES = {"adv": "5MM", "volatility": "7%", "price": "100", "bid_ask": "20bp"}
_LOOK_ALIKES = word_file("columns")["look_alikes"]
_SUGGEST_TERMS = Note(
    "The file has terms. To estimate from them whatever is not given, and to take in any pools "
    "and derivatives, ",
    phrase("give {}.", Use("from_terms", "yes")),
    code="terms_available",
)
_OR_TERMS = phrase(" Or to estimate it from the terms, give {}.", Use("from_terms", "yes"))
_ADV_BY_SIZE = ("adv_share_of_issue", "adv_broad_fund")
_SHARED_ADV = Note.warning(
    "Rows with one name, coupon, maturity and price are taken for lots of one bond, and share its "
    "ADV. If they are not, give them ids",
    code="lots_share_adv",
)
_USUAL_ADV_MULTIPLES = (1 / 300, 200)


@frozen(kw_only=True)
class Positions:
    """The positions with complete market data. The lists are in the book's order."""

    holdings: Holdings
    labels: list[Label]
    bonds: list[Bond]
    faces: list[float]
    deadlines: list[float | None]
    filled_in: dict[str, set[int]]  # by field, the indexes of values that the user did not give
    untraded: list[int]  # the indexes of bonds with an ADV of 0, which have a stand-in ADV
    from_terms: FromTerms | None
    source_notes: list[str]  # notes on how the files were read
    notes: list[str]  # the source notes, and notes on what was filled in

    @property
    def first_shifted_row(self) -> int | None:
        """The first row number at which the positions stop matching their table row for row."""
        table = self.holdings.table
        in_line = enumerate(self.holdings.held.values(), start=table.header.number + 1)
        return next((number for number, held in in_line if held.row.number != number), None)

    def require_traded(self) -> None:
        """Refuse an ADV of 0. It would make a bond that cannot be sold look free to hold."""
        problems, held = Problems(), list(self.holdings.held.values())
        for place in self.untraded:
            fault = "adv is 0, but must be above 0"
            problems.add(fault, ADV.remedy, self.holdings.where(held[place]))
        problems.raise_if_any()

    def note(self, remark: str, places: Iterable[int]) -> list[str]:
        """A note of the remark, with these positions' ids and their share of the book."""
        # Scaled to avoid overflow.
        relative_faces = np.divide(self.faces, np.abs(self.faces).max() or 1)
        remarks, values = Remarks(), np.abs(unit_values(self.bonds) * relative_faces).tolist()
        remarks.add(remark, places)
        return remarks.notes(dict(enumerate(b.id for b in self.bonds)), dict(enumerate(values)))

    @property
    def has_estimated_adv(self) -> bool:
        return any("adv" in bond.estimated for bond in self.bonds)

    def with_estimated_adv_times(self, multiple: float) -> "Positions":
        return self.with_adv_times([multiple if "adv" in b.estimated else 1 for b in self.bonds])

    def with_adv_times(self, multiples: Sequence[float]) -> "Positions":
        pairs = zip(self.bonds, multiples, strict=True)
        return evolve(self, bonds=[b if m == 1 else evolve(b, adv=b.adv * m) for b, m in pairs])


def join_holdings(
    grid: Grid,
    markets: Sequence[Grid],
    reading: ReadOptions,
    days_per_year: float,
    problems: Problems,
    saved: SavedLayout | None,
) -> Holdings:
    """Read the holdings, and join each table of market data to them."""
    market_meanings = [
        meaning for market in markets for meaning in find_market(market, reading).columns
    ]
    holdings = read_holdings(grid, reading, days_per_year, problems, market_meanings, saved)
    _derive_prices(holdings)
    for market in markets:
        join_market(holdings, market, reading, days_per_year, problems)
    found = {m for t in holdings.tables for m, c in t.columns.items() if c.rank == FORCED}
    checked_later = {"days", *OWN_TERMS, *TERMS_HEADINGS} - {"sector"}
    for meaning, heading in reading.column.items():
        if heading and meaning not in found | checked_later:
            fault = f"No column with values is headed {heading!r}"
            raise unknown_heading(fault, meaning, holdings.tables)
    return holdings


def _derive_prices(holdings: Holdings) -> None:
    derived = []
    for key, holding in holdings.held.items():
        if holding.gross_value and holding.gross_face and "price" not in holding.values:
            holding.values["price"] = 100 * holding.gross_value / holding.gross_face
            derived.append(key)
    remark = "price is market value over face, with any accrued interest"
    holdings.remarks.add(Note(remark, code="price_from_market_value"), derived)


def lacking(holdings: Holdings, name: str) -> list[Hashable]:
    """The keys of the holdings that have no value for `name`, such as "adv"."""
    return [key for key, holding in holdings.held.items() if name not in holding.values]


def look_alikes(holdings: Holdings, name: str) -> list[Column]:
    """Unused columns whose headings suggest that they were meant to give `name`."""
    return [
        column
        for table in holdings.tables
        for column in table.headed_like(*_LOOK_ALIKES[name])
        if not is_credit_spread(table, column.place)
        and not (name == "volatility" and "volume" in column.heading.casefold())
    ]


def how_to_give(holdings: Holdings, name: str) -> str:
    """Advice on the options that would supply a missing `name`."""
    alike = look_alikes(holdings, name)
    column = "a column"
    if alike:
        column = phrase("{} if that is it", Use(f"column_{name}", alike[0].heading))
    options = column, Use("market", "FILE"), _assumption(name)
    return phrase("Give {}, {}, or an assumption such as {}.", *options)


def _assumption(name: str) -> Use:
    return Use(f"assume_{name}", _EXAMPLES[name])


def complete(
    holdings: Holdings,
    reading: ReadOptions,
    options: ModelOptions,
    days_per_year: float,
    problems: Problems,
) -> Positions:
    """Fill every gap in the market data, from assumptions, defaults or terms; or refuse."""
    held, assume = holdings.held, reading.assume
    gaps = {name: lacking(holdings, name) for name in MARKET_NAMES}
    flat = {name: keys for name, keys in gaps.items() if name in assume or not holdings.terms}
    _fill(holdings, flat, assume, problems)
    undated = lacking(holdings, "deadline")
    _refuse_a_misspelt_deadline(holdings, len(undated), problems)
    problems.raise_if_any()

    notes, untraded = _scale_notes(holdings), _untraded(holdings)
    modelled, terms_notes = None, []
    if holdings.terms:
        modelled = from_terms(holdings, holdings.terms, reading, options, days_per_year)
        terms_notes = modelled.read.notes
        bonds = list(modelled.portfolio.bonds)
        notes = [*modelled.notes, *_passed_over_notes(holdings), *notes]
        for holding, bond in zip(held.values(), bonds, strict=True):
            holding.values["price"] = bond.price
    else:
        bonds = [_bond(holding, days_per_year) for holding in held.values()]
        if holdings.ledger.has_terms and reading.from_terms == "auto":
            notes.append(_SUGGEST_TERMS)
    bonds = _with_shared_adv(holdings, bonds, notes)
    ids = {key: holding.label.id for key, holding in held.items()}
    values = {key: abs(holding.value) for key, holding in held.items()}
    source_notes = [*holdings.notes, *holdings.remarks.notes(ids, values), *terms_notes]
    if 0 < len(undated) < len(held):
        blank = count_of(len(undated), "position")
        note = f"deadline is blank for {blank}, where only the book's deadline applies."
        notes.append(Note(note, code="deadline_blank"))
    places = {key: place for place, key in enumerate(held)}
    return Positions(
        holdings=holdings,
        labels=[holding.label for holding in held.values()],
        bonds=bonds,
        faces=[holding.face for holding in held.values()],
        deadlines=[holding.values.get("deadline") for holding in held.values()],
        filled_in={name: {places[key] for key in keys} for name, keys in gaps.items()},
        untraded=untraded,
        from_terms=modelled,
        source_notes=source_notes,
        notes=[*source_notes, *_filling_notes(flat, assume, ids, values), *notes],
    )


def _fill(
    holdings: Holdings,
    gaps: Mapping[str, Sequence[Hashable]],
    assume: Mapping[str, float],
    problems: Problems,
) -> None:
    for name, keys in gaps.items():
        if keys and name not in assume:
            _require_default(holdings, name, keys, problems)
        for key in keys:
            holdings.held[key].values[name] = assume.get(name, MARKET_DEFAULTS.get(name, 0))


def _bond(holding: Holding, days_per_year: float) -> Bond:
    market = (holding.values[name] for name in MARKET_NAMES)
    return Bond(holding.label.id, *market, days_per_year=days_per_year)


def _with_shared_adv(holdings: Holdings, bonds: list[Bond], notes: Sequence[str]) -> list[Bond]:
    """Divide a bond's ADV, by face, among lots that could not be netted for lack of an id."""
    keys, held, bonds = list(holdings.held), list(holdings.held.values()), bonds.copy()
    # An ADV estimated from each holding's own size is divided already.
    by_size = {i for code in _ADV_BY_SIZE for note in with_code(notes, code) for i in note.ids}
    for places in unnamed_lots(holdings.ledger, held):
        faces, first = [abs(held[place].face) for place in places], bonds[places[0]]
        has_one_adv = all(bonds[place].adv == first.adv for place in places)
        if all(faces) and has_one_adv and first.id not in by_size:
            for place, face in zip(places, faces, strict=True):
                bonds[place] = evolve(bonds[place], adv=first.adv * face / sum(faces))
            holdings.remarks.add(_SHARED_ADV, (keys[place] for place in places))
    return bonds


def _passed_over_notes(holdings: Holdings) -> list[str]:
    """Warn where a value was estimated though an unused column may have been meant to give it."""
    return [
        Note.warning(
            f"{name} is estimated, though a column is headed {alike.heading!r}. ",
            phrase("To use that, give {}.", Use(f"column_{name}", alike.heading)),
            code="column_passed_over",
        )
        for name in MARKET_NAMES
        if len(lacking(holdings, name)) == len(holdings.held)
        for alike in look_alikes(holdings, name)[:1]
    ]


def _untraded(holdings: Holdings) -> list[int]:
    """The indexes of bonds with an ADV of 0. Each gets a stand-in, as a `Bond` needs an ADV."""
    held = list(holdings.held.values())
    places = [place for place, holding in enumerate(held) if holding.values.get("adv") == 0]
    for place in places:
        held[place].values["adv"] = abs(held[place].face) or 1.0
    return places


def _refuse_a_misspelt_deadline(holdings: Holdings, undated: int, problems: Problems) -> None:
    for column in holdings.table.headed_like("deadline")[: undated == len(holdings.held)]:
        problems.add(
            f"no column gives deadline, but one is headed {column.heading!r}",
            "Head it deadline to use it, in trading days, or rename it.",
            holdings.table.source,
        )


def _require_default(
    holdings: Holdings, name: str, keys: Sequence[Hashable], problems: Problems
) -> None:
    """Report a missing value. A default may be used only if every bond lacks the value."""
    table, held = holdings.table, holdings.held
    or_terms = _OR_TERMS if holdings.ledger.has_terms else ""
    if len(keys) == len(held):
        alike = look_alikes(holdings, name)
        if name not in MARKET_DEFAULTS or alike:
            but = f", but one is headed {alike[0].heading!r}" if alike else ""
            problems.add(
                f"no column gives {name}{but}",
                Phrase(how_to_give(holdings, name), or_terms),
                table.source,
            )
    elif name in table.columns and not holdings.market_tables:
        for holding in (held[key] for key in keys):
            text = table.text(holding.row, name)
            problems.add_error(missing_value(name, holdings.where(holding), text, or_terms))
    else:
        problems.add(
            f"{name} is missing for {count_of(len(keys), 'position')}: "
            f"{list_names([held[key].label.id for key in keys])}",
            phrase("Add it, or give an assumption such as {}.{}", _assumption(name), or_terms),
            " and ".join(t.source for t in holdings.tables),
        )


def _filling_notes(
    gaps: Mapping[str, Sequence[Hashable]],
    assume: Mapping[str, float],
    ids: Mapping[Hashable, str],
    values: Mapping[Hashable, float],
) -> list[str]:
    filled = Remarks()
    for name, keys in gaps.items():
        if name in assume:
            remark = f"{name} is assumed to be {assume[name]:,.12g}"
            filled.add(Note.warning(remark, code="market_data_assumed"), keys)
        elif keys:
            remark = f"No {name} was given, so {MARKET_DEFAULTS[name]:g} is used for every bond"
            filled.add(Note.warning(remark, code="market_data_default"), keys)
    return filled.notes(ids, values)


def _scale_notes(holdings: Holdings) -> list[str]:
    """Warn if faces and ADVs are so far apart that one may be in thousands."""
    multiples = [
        abs(h.face) / h.values["adv"]
        for h in holdings.held.values()
        if h.face and h.values.get("adv")
    ]
    middle = float(np.median(multiples)) if multiples else 1
    if _USUAL_ADV_MULTIPLES[0] < middle < _USUAL_ADV_MULTIPLES[1]:
        return []
    doubt = f"Face is typically {middle:.3g} times ADV, so one of them may be in thousands"
    return [Note.on_book(Note.warning(f"{doubt}; check their units", code="unit_in_doubt"))]
