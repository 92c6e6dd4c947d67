"""Read each holding's terms and quote, from its columns, its name and its code."""

import math
import re
from collections import defaultdict
from datetime import date

from attrs import evolve, frozen

from liquidity.book import (
    DERIVATIVES,
    GOVERNMENTS,
    MARKET_KINDS,
    POOLS,
    BondTerms,
    MarketClass,
    Quote,
)
from liquidity.errors import Note, Use, phrase
from liquidity.inputs.cells import DateOrder, ReadOptions, unaccented, word_file
from liquidity.inputs.readers.holdings.currency import currency_of
from liquidity.inputs.readers.holdings.lots import Holding
from liquidity.inputs.readers.holdings.read import Holdings
from liquidity.inputs.readers.terms import names
from liquidity.inputs.readers.terms.book_dates import BookDates
from liquidity.inputs.readers.terms.columns import TermsColumns
from liquidity.inputs.readers.terms.countries import (
    CURRENCY_OF,
    country_code,
    country_of_key,
    usual_currency,
)
from liquidity.inputs.readers.terms.dates import DAYS_A_YEAR
from liquidity.inputs.readers.terms.facts import StatedRisk, stated_risk
from liquidity.inputs.readers.terms.kinds import labels_of
from liquidity.inputs.readers.terms.market_classes import (
    Clues,
    among_municipals,
    country_of_government,
    market_class_of,
)
from liquidity.inputs.readers.terms.market_kinds import (
    evidence_for,
    loans_by_their_terms,
    market_kind_of,
    title_of,
)

_FREQUENCIES = {"1": 1, "a": 1, "2": 2, "s": 2, "h": 2, "4": 4, "q": 4, "12": 12, "m": 12}
_YES = word_file("columns")["in_default"]
_VARIABLE = re.compile(r"\b(variable|var|vrd[no])\b")
_HIGH_COUPON = 0.09
_COUPON_FROM_NAME = Note.warning(
    "The coupon is taken from the name, which shows the column's to be in percent",
    code="coupon_from_name",
)
_UNKNOWN_RATING = Note.warning(
    "The rating is in no spelling that we know, so is not used. Spell it as BB+ or Ba1",
    code="rating_unknown",
)
_CALLED_AT = (50, 150)  # per 100 face: a call price outside this range is in another unit
_DISTRESSED_BELOW = 70  # a price, below which any yield or spread is plausible
_AMONG_MUNICIPALS = Note.warning(
    "Taken for municipals, as the bonds that are classed are. If not, give them a market_class",
    code="taken_for_municipals",
)


@frozen(kw_only=True)
class BookTerms:
    terms: list[BondTerms]
    quotes: list[Quote]
    as_of: date
    is_dated: bool  # whether the user or the file gave the date
    date_order: DateOrder | None  # None if no date depends on it
    currency: str
    stated: StatedRisk
    notes: list[str]  # The last is about the date.


def read_terms(holdings: Holdings, columns: TermsColumns, reading: ReadOptions) -> BookTerms:
    """Read the book's terms. Remarks on single positions are added to `holdings.remarks`."""
    currency, notes = _book_currency(holdings, reading)
    dates = BookDates(holdings, columns, reading, currency)
    reader = _TermsReader(holdings, columns, dates, currency)
    terms = reader.terms()
    quotes, stated = reader.quotes(), reader.stated_risk()
    keys = {holding.row.number: key for key, holding in holdings.held.items()}
    for remark, numbers in columns.remarks.items():
        holdings.remarks.add(remark, (keys[number] for number in numbers if number in keys))
    return BookTerms(
        terms=terms,
        quotes=quotes,
        as_of=dates.as_of,
        is_dated=dates.is_dated,
        date_order=dates.order,
        currency=currency,
        stated=stated,
        notes=[*notes, *dates.notes, dates.date_note(terms)],
    )


class _TermsReader:
    """Builds the terms and quotes. Each of its lists has an entry for each position."""

    def __init__(
        self, holdings: Holdings, columns: TermsColumns, dates: BookDates, currency: str
    ) -> None:
        self._ledger, self._columns, self._dates = holdings.ledger, columns, dates
        self._held, self._currency = list(holdings.held.values()), currency
        self._rows = [holding.row for holding in self._held]
        self._maturities = [dates.maturity(holding) for holding in self._held]
        self._clues = [self._clues_of(*e) for e in zip(self._held, self._maturities, strict=True)]
        self._title = title_of(self._ledger.table.above)
        self._classes, self._evidence = self._market_classes()

    def _clues_of(self, holding: Holding, maturity: date | None) -> Clues:
        row, columns, line = holding.row, self._columns, holding.line
        ratings = columns.texts(row, "rating")
        labels = unaccented(labels_of(self._ledger, line))
        is_sovereign = any(rating.casefold().startswith("sov") for rating in ratings)
        grade = next(filter(None, map(names.grade_of, ratings)), "")
        if not grade and any(map(names.is_unknown_rating, ratings)):
            columns.remark(_UNKNOWN_RATING, row)
        return Clues(
            kind=line.kind,
            asset_class=unaccented(self._ledger.table.text(row, "asset_class")),
            labels=f"{labels} | sovereign" if is_sovereign else labels,
            name=names.shape_of(names.name_of(line)),
            issuer=names.shape_of(columns.text(row, "issuer")),
            key=holding.label.key,
            country=country_code(columns.text(row, "country")) or country_of_key(holding.label.key),
            currency=self._currency_of(holding),
            grade=grade,
            sector=columns.text(row, "sector"),
            years=(maturity - self._dates.as_of).days / DAYS_A_YEAR if maturity else None,
            duration=columns.years(row, "duration"),
        )

    def _currency_of(self, holding: Holding) -> str:
        if (derivative := holding.line.derivative) and derivative.currency:
            return derivative.currency
        stated = self._columns.text(holding.row, "rate_currency").upper()
        code = stated or currency_of(self._ledger.table, holding.row)
        if not code and derivative:
            code = names.currency_in(names.name_of(holding.line))
        if not code and holding.rate != 1:  # The currency was inferred from the ISIN's country.
            code = CURRENCY_OF.get(country_of_key(holding.label.key), "")
        return code or self._currency

    def _market_classes(self) -> tuple[list[MarketClass], list[str]]:
        """Each position's class, and the evidence for it, which is blank if it was stated."""
        classes: list[MarketClass] = []
        guessed: list[Clues | None] = []
        for holding, clues in zip(self._held, self._clues, strict=True):
            stated = self._stated_class(holding, clues)
            market_class, doubt = (stated, "") if stated else market_class_of(clues)
            if doubt:
                self._columns.remark(doubt, holding.row)
            classes.append(market_class)
            guessed.append(None if stated else clues)
        evidence = [
            evidence_for(clues, market_class, self._title) if clues else ""
            for clues, market_class in zip(guessed, classes, strict=True)
        ]
        loans, by_terms = loans_by_their_terms(classes, guessed, self._title)
        for place in loans:
            classes[place], evidence[place] = "loan", by_terms
        for place in among_municipals(classes, guessed):
            classes[place], evidence[place] = "municipal", "the municipals beside it"
            self._columns.remark(_AMONG_MUNICIPALS, self._rows[place])
        for place, line in enumerate(holding.line for holding in self._held):
            if line.market_kind and classes[place] not in MARKET_KINDS[line.market_kind]:
                classes[place] = MARKET_KINDS[line.market_kind][0]
            if line.derivative and not line.market_class:
                evidence[place] = "its label or its name"
        return classes, evidence

    def _stated_class(self, holding: Holding, clues: Clues) -> MarketClass | None:
        if holding.line.derivative:
            return holding.line.derivative.market_class
        is_flagged = self._columns.text(holding.row, "in_default").casefold() in _YES
        is_in_default = is_flagged or clues.grade == names.IN_DEFAULT
        return holding.line.market_class or ("defaulted" if is_in_default else None)

    def _rates(self, meaning: str) -> list[float | None]:
        """Each position's coupon, yield or spread. Only sound bonds are checked for stray units."""
        apart = {*DERIVATIVES, "defaulted", "money_fund"}
        apart.update(GOVERNMENTS if meaning != "coupon" else ())
        positions = zip(self._held, self._classes, self._clues, strict=True)
        is_alike = [
            market_class not in apart
            and holding.values.get("price", 100) > _DISTRESSED_BELOW
            and clues.currency == self._currency
            for holding, market_class, clues in positions
        ]
        return self._columns.rates(self._rows, meaning, self._currency, is_alike)

    def terms(self) -> list[BondTerms]:
        coupons, issuers = self._rates("coupon"), self._issuers()
        lists = self._classes, self._evidence, self._clues, self._maturities, coupons, issuers
        return [self._terms_of(*each) for each in zip(self._held, *lists, strict=True)]

    def _terms_of(
        self,
        holding: Holding,
        market_class: MarketClass,
        evidence: str,
        clues: Clues,
        maturity: date | None,
        coupon: float | None,
        issuer: str,
    ) -> BondTerms:
        row, columns = holding.row, self._columns
        coupon_type = columns.text(row, "coupon_type").casefold()
        style = f"{coupon_type} | {clues.name} | {clues.labels}"
        is_security = market_class not in DERIVATIVES
        # A municipal whose rate is reset each week stays at exactly par.
        is_on_demand = market_class == "municipal" and holding.values.get("price") == 100
        is_floating = names.floats(style) or (is_on_demand and bool(_VARIABLE.search(style)))
        frequency = columns.text(row, "frequency").casefold()
        bought, sold = self._legs(holding) if market_class == "forward" else ("", "")
        kind, by = holding.line.market_kind, ""
        if not kind:
            kind, by = market_kind_of(clues, market_class, self._title)
        has_government = market_class in (*GOVERNMENTS, "emerging")
        return BondTerms(
            holding.label.id,
            market_class,
            maturity,
            coupon=self._coupon(holding, coupon),
            currency=clues.currency,
            frequency=_FREQUENCIES.get(frequency if frequency.isdigit() else frequency[:1]),
            is_floating=is_security and is_floating,
            is_linked=is_security and names.is_linked(style, market_class in GOVERNMENTS),
            reset_date=self._dates.day(row, "reset_date"),
            issue_date=self._dates.day(row, "issue_date"),
            rating="" if clues.grade == names.IN_DEFAULT else clues.grade,
            issuer=issuer,
            sector=columns.text(row, "sector"),
            country=country_of_government(clues) if has_government else clues.country,
            outstanding=self._outstanding(holding),
            is_tba=market_class in POOLS and names.is_tba(clues.key, style),
            currency_bought=bought,
            currency_sold=sold,
            market_kind=kind,
            kind_evidence="" if holding.line.market_kind else by or evidence,
            is_perpetual=is_security
            and not maturity
            and names.is_perpetual(f"{style} | {columns.text(row, 'maturity')}"),
            call_date=self._dates.day(row, "call_date"),
            call_price=self._call_price(holding),
        )

    def _coupon(self, holding: Holding, stated: float | None) -> float | None:
        """The coupon. The name supplies a missing one, and corrects 0.125 read as 12.5%."""
        if stated is not None and stated < _HIGH_COUPON:
            return stated
        in_names = map(names.coupon_in, self._columns.names(holding.line))
        named = next((each for each in in_names if each is not None), None)
        if stated and not (named and math.isclose(100 * named, stated, rel_tol=0.05)):
            return stated
        if stated:
            self._columns.remark(_COUPON_FROM_NAME, holding.row)
        return named

    def _call_price(self, holding: Holding) -> float | None:
        price = self._columns.amount(holding.row, "call_price")[0]
        if price and not _CALLED_AT[0] < price < _CALLED_AT[1]:
            self._columns.refuse(holding.row, "call_price")
            return None
        return price or None

    def _legs(self, holding: Holding) -> list[str]:
        stated = [self._columns.text(holding.row, f"currency_{leg}") for leg in ("bought", "sold")]
        codes = [code.upper() if re.fullmatch("[A-Za-z]{3}", code) else "" for code in stated]
        return codes if any(codes) else names.legs_in(names.name_of(holding.line))

    def _issuers(self) -> list[str]:
        """Each position's issuer. A blank is filled from a bond with the same code or name."""
        stated = [self._columns.text(row, "issuer") for row in self._rows]
        if all(stated):
            return stated
        derived = [names.issuer_in(held.label.key, self._credit_name(held)) for held in self._held]
        known = {key: text for key, text in zip(derived, stated, strict=True) if key and text}
        return [text or known.get(key, key) for key, text in zip(derived, stated, strict=True)]

    def _credit_name(self, holding: Holding) -> str:
        """The name to find the issuer in. For a derivative, it is that of the underlying."""
        name = names.name_of(holding.line)
        if not holding.line.derivative:
            return name
        return self._columns.text(holding.row, "underlying") or names.without_swap_words(name)

    def _outstanding(self, holding: Holding) -> float | None:
        amount, column = self._columns.amount(holding.row, "outstanding")
        if not (amount and column and amount > 0):
            return None
        return amount * (1 if column.currency == self._currency else holding.rate)

    def quotes(self) -> list[Quote]:
        yields, spreads = self._rates("annual_yield"), self._rates("spread")
        rates = zip(self._held, self._clues, yields, spreads, strict=True)
        return [
            Quote(
                price=holding.values.get("price"),
                annual_yield=annual_yield,
                spread=spread,
                duration=clues.duration,
                spread_duration=self._columns.years(holding.row, "spread_duration"),
                mark=holding.mark,
            )
            for holding, clues, annual_yield, spread in rates
        ]

    def stated_risk(self) -> StatedRisk:
        stated = stated_risk(self._ledger)
        if stated.dv01 or "dv01" not in self._columns.found:
            return stated
        sums: dict[str, float] = defaultdict(float)
        for holding, clues in zip(self._held, self._clues, strict=True):
            for row in (holding.row, *holding.later_rows):
                sums[clues.currency] += self._columns.amount(row, "dv01")[0] or 0
        return evolve(stated, dv01=dict(sums))


def _book_currency(holdings: Holdings, reading: ReadOptions) -> tuple[str, list[str]]:
    if code := reading.base_currency or holdings.currencies.base:
        return code, []
    code = usual_currency(each.label.key for each in holdings.held.values() if each.rate == 1)
    advice = phrase("If that is wrong, give {}.", Use("base_currency", "CODE"))
    taken = f"The file names no currency, so it is taken to be in {code}. "
    return code, [Note.warning(taken, advice, code="base_currency_assumed")]
