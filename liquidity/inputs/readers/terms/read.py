"""Each holding's terms and quote, from its columns, its name and its code."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import date

from attrs import evolve, frozen

from liquidity.book import DERIVATIVES, BondTerms, MarketClass, Quote
from liquidity.errors import Note, Use, phrase
from liquidity.inputs.cells import ReadOptions, is_isin
from liquidity.inputs.readers.holdings.currency import currency_of
from liquidity.inputs.readers.holdings.lots import Holding
from liquidity.inputs.readers.holdings.read import Holdings
from liquidity.inputs.readers.holdings.scale import LINKED
from liquidity.inputs.readers.terms import dates, names
from liquidity.inputs.readers.terms.columns import TermsColumns
from liquidity.inputs.readers.terms.countries import CURRENCY_OF, country_code
from liquidity.inputs.readers.terms.facts import StatedRisk, stated_date, stated_risk
from liquidity.inputs.readers.terms.market_classes import Clues, market_class_of
from liquidity.inputs.readers.terms.whole_fund import labels_of, stated_class

_DATED = ("maturity", "issue_date", "reset_date")
_FREQUENCIES = {"1": 1, "a": 1, "2": 2, "s": 2, "h": 2, "4": 4, "q": 4, "12": 12, "m": 12}
_PERPETUAL = re.compile("perp|9999|undated|open.?end", re.IGNORECASE)
_YES = ("y", "yes", "true", "1", "default", "defaulted", "ja", "oui", "si")


@frozen(kw_only=True)
class BookTerms:
    terms: list[BondTerms]
    quotes: list[Quote]
    as_of: date
    is_dated: bool  # by the user or by the file
    currency: str
    stated: StatedRisk
    notes: list[str]


def read_terms(holdings: Holdings, columns: TermsColumns, reading: ReadOptions) -> BookTerms:
    """Remarks on single positions go to those of the holdings."""
    reader = _Reader(holdings, columns, reading)
    held, rows = reader.held, [holding.row for holding in reader.held]
    coupons, yields, spreads = (
        columns.rates(rows, m) for m in ("coupon", "annual_yield", "spread")
    )
    terms = [reader.terms(*each) for each in zip(held, coupons, reader.issuers(), strict=True)]
    quotes = [
        Quote(
            price=holding.values.get("price"),
            annual_yield=annual_yield,
            spread=spread,
            duration=columns.years(holding.row, "duration"),
            spread_duration=columns.years(holding.row, "spread_duration"),
            mark=holding.mark,
        )
        for holding, annual_yield, spread in zip(held, yields, spreads, strict=True)
    ]
    stated = reader.stated_risk(terms)
    keys = {holding.row.number: key for key, holding in holdings.held.items()}
    for remark, numbers in columns.remarks.items():
        holdings.remarks.add(remark, (keys[number] for number in numbers if number in keys))
    return BookTerms(
        terms=terms,
        quotes=quotes,
        as_of=reader.as_of,
        is_dated=reader.is_dated,
        currency=reader.currency,
        stated=stated,
        notes=[*reader.notes, reader.on_date(terms)],
    )


class _Reader:
    def __init__(self, holdings: Holdings, columns: TermsColumns, reading: ReadOptions) -> None:
        self._ledger, self._columns = holdings.ledger, columns
        self.held, self._is_date_given = list(holdings.held.values()), reading.as_of is not None
        self.currency, self.notes = _book_currency(holdings, reading)
        # A future's name holds its own expiry.
        self._maturities = {
            id(holding): columns.cell(holding.row, "maturity")
            or ("" if "future" in (_class(holding) or "") else names.maturity_in(_name(holding)))
            for holding in self.held
        }
        others = (
            columns.cell(holding.row, m)
            for m in _DATED[1:]
            if m in columns.found
            for holding in self.held
        )
        self._order, on_order = dates.order_of(
            [*self._maturities.values(), *others], reading.date_order, self.currency
        )
        self.notes += on_order
        day = reading.as_of or stated_date(self._ledger, self._order)
        self.as_of, self.is_dated = day or date.today(), day is not None

    def on_date(self, terms: Sequence[BondTerms]) -> str:
        if self.is_dated:
            source = "as was given" if self._is_date_given else "as the file says"
            return f"The book is of {self.as_of}, {source}."
        latest = max((each.issue_date for each in terms if each.issue_date), default=None)
        hint = f" Its newest bond is of {latest}." if latest else ""
        advice = phrase(" Give {}.", Use("as_of", "DATE"))
        return Note.caveat(
            f"The file has no date, so it is taken for today's, {self.as_of}.{hint}", advice
        )

    def issuers(self) -> list[str]:
        """One that is not named takes that of another bond with the same code or name."""
        stated = [self._columns.text(holding.row, "issuer") for holding in self.held]
        if all(stated):
            return stated
        subjects = [
            self._columns.text(h.row, "underlying") if h.mark is not None else "" for h in self.held
        ]
        derived = [
            names.issuer_in(holding.label.key, subject or _name(holding))
            for holding, subject in zip(self.held, subjects, strict=True)
        ]
        known = {key: text for key, text in zip(derived, stated, strict=True) if key and text}
        return [text or known.get(key, key) for key, text in zip(derived, stated, strict=True)]

    def terms(self, holding: Holding, coupon: float | None, issuer: str) -> BondTerms:
        row, name, columns = holding.row, _name(holding), self._columns
        derivative, labels = holding.line.derivative, labels_of(self._ledger, holding.line)
        currency = (derivative and derivative.currency) or self._currency_of(holding)
        country = country_code(columns.text(row, "country")) or _country_in_code(holding)
        rating = columns.text(row, "rating")
        grade, maturity = names.grade_of(rating), self._maturity(holding)
        market_class = _class(holding) or stated_class(columns, holding.line)
        if not market_class and (
            grade == names.IN_DEFAULT or columns.text(row, "in_default").casefold() in _YES
        ):
            market_class = "defaulted"
        market_class = market_class or market_class_of(
            Clues(
                kind=holding.line.kind,
                labels=f"{labels} | sovereign" if rating.casefold().startswith("sov") else labels,
                name=name,
                key=holding.label.key,
                country=country,
                currency=currency,
                has_maturity=maturity is not None,
            )
        )
        style = f"{columns.text(row, 'coupon_type')} | {name}"
        is_security = market_class not in DERIVATIVES
        return BondTerms(
            holding.label.id,
            market_class,
            maturity,
            coupon=names.coupon_in(name) if coupon is None else coupon,
            currency=currency,
            frequency=self._frequency(holding),
            is_floating=is_security and bool(names.FLOATING.search(f"{style} | {labels}")),
            is_linked=is_security
            and bool(LINKED.search(style) or "inflation" in labels.casefold()),
            reset_date=self._date(holding, "reset_date"),
            issue_date=self._date(holding, "issue_date"),
            rating="" if grade == names.IN_DEFAULT else grade,
            issuer=issuer,
            sector=columns.text(row, "sector"),
            country=country,
            outstanding=self._outstanding(holding),
        )

    def _currency_of(self, holding: Holding) -> str:
        stated = self._columns.text(holding.row, "rate_currency").upper()
        code = stated or currency_of(self._ledger.table, holding.row)
        if not code and holding.rate != 1:  # The reader told currencies apart by their countries.
            code = CURRENCY_OF.get(_country_in_code(holding), "")
        return code or self.currency

    def _maturity(self, holding: Holding) -> date | None:
        derivative, cell = holding.line.derivative, self._maturities[id(holding)]
        if derivative and derivative.years:
            return dates.years_after(self.as_of, derivative.years)
        if (
            derivative
            and "future" in derivative.market_class
            and not stated_class(self._columns, holding.line)
        ):
            return None  # It is the contract's own expiry.
        if cell == "" or _PERPETUAL.search(str(cell)):
            return None
        if day := dates.maturity_from(cell, self._order, self.as_of):
            if not self._columns.text(holding.row, "maturity"):
                self._columns.remarks["The maturity is read from the name"].append(
                    holding.row.number
                )
            return day
        years = self._columns.years(holding.row, "maturity")
        return None if years is None else dates.years_after(self.as_of, years)

    def _date(self, holding: Holding, meaning: str) -> date | None:
        if meaning not in self._columns.found:
            return None
        if not (day := dates.date_in(self._columns.cell(holding.row, meaning), self._order)):
            self._columns.refuse(holding.row, meaning)
        return day

    def _frequency(self, holding: Holding) -> int | None:
        text = self._columns.text(holding.row, "frequency").casefold()
        return _FREQUENCIES.get(text if text.isdigit() else text[:1])

    def _outstanding(self, holding: Holding) -> float | None:
        amount, column = self._columns.amount(holding.row, "outstanding")
        if not (amount and column and amount > 0):
            return None
        return amount * (1 if column.currency == self.currency else holding.rate)

    def stated_risk(self, terms: Sequence[BondTerms]) -> StatedRisk:
        stated, sums = stated_risk(self._ledger), defaultdict[str, float](float)
        for holding, each in (
            zip(self.held, terms, strict=True) if "dv01" in self._columns.found else ()
        ):
            for row in (holding.row, *holding.later_rows):
                sums[each.currency] += self._columns.amount(row, "dv01")[0] or 0
        return evolve(stated, dv01=stated.dv01 or dict(sums))


def _name(holding: Holding) -> str:
    return holding.line.label.name or holding.line.label.id


def _class(holding: Holding) -> MarketClass | None:
    return holding.line.derivative.market_class if holding.line.derivative else None


def _country_in_code(holding: Holding) -> str:
    """A dollar bond has an American ISIN whoever issued it, and that says nothing here."""
    key = holding.label.key
    return key[:2] if len(key) == 12 and key[:2] in CURRENCY_OF and is_isin(key) else ""


def _book_currency(holdings: Holdings, reading: ReadOptions) -> tuple[str, list[str]]:
    if code := reading.base_currency or holdings.currencies.base:
        return code, []
    at_home = [holding for holding in holdings.held.values() if holding.rate == 1]
    codes = Counter(CURRENCY_OF.get(_country_in_code(holding), "USD") for holding in at_home)
    code = codes.most_common(1)[0][0] if codes else "USD"
    advice = phrase("If that is wrong, give {}.", Use("base_currency", "CODE"))
    return code, [
        Note.caveat(f"The file names no currency, so it is taken to be in {code}. ", advice)
    ]
