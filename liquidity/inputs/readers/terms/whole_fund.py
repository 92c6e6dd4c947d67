"""Pools, loans, money market and derivatives, made into positions beside the bonds."""

import math
import re

from liquidity.book import DERIVATIVES, MARKET_CLASSES, POOLS, MarketClass
from liquidity.errors import InputError, Note, Problems, count_of
from liquidity.inputs.cells import is_error
from liquidity.inputs.readers.holdings import classes as kinds
from liquidity.inputs.readers.holdings.classes import words
from liquidity.inputs.readers.holdings.currency import Currencies, currency_of
from liquidity.inputs.readers.holdings.figures import LEAST_RATIO, MOST_RATIO
from liquidity.inputs.readers.holdings.lines import Derivative, Ledger, Line
from liquidity.inputs.readers.terms.columns import TermsColumns, is_ours
from liquidity.inputs.readers.terms.futures import Contract, contract_of
from liquidity.quantities import plain

_CLASSES: dict[str, MarketClass] = {plain(name): name for name in MARKET_CLASSES}
_CLASSES["securitized"] = "securitised"
_KINDS: dict[str, str] = {
    **dict.fromkeys(POOLS, kinds.POOL),
    **dict.fromkeys(DERIVATIVES, kinds.DERIVATIVE),
    **dict.fromkeys(("money_market", "money_fund"), kinds.MONEY_MARKET),
    "loan": kinds.LOAN,
}
_OWED = (kinds.COLLATERAL, kinds.PLEDGED, "borrowing")
_BY_WORDS: tuple[tuple[MarketClass | None, re.Pattern[str]], ...] = (
    (
        None,
        words("option|opt|swaption|call|put|cap|floor|warrant|total return|trs|equity|commodity"),
    ),
    (None, words("inflation|cpi|rpi|zcis|cross.currency|xccy|ccs|basis|fra|bond forward")),
    ("credit_index", words("cdx|itraxx|itrx|cmbx")),
    ("credit_swap", words("cds|credit default|protection")),
    ("bond_future", words("future|fut|terminkontrakte?")),
    ("rate_swap", words("irs|ois|swap|zinsswap")),
    ("forward", words("fx|forward|fwd|ndf|currency|devisen\\w+|spot")),
)
_SHORT = words(
    r"pay(s|er|ing)? fix(ed)?|fixed payer|payer|rec(eive)? float\w*|(buy|bought).protection"
)
_LONG = words(r"rec(eives?|eiving)? fix(ed)?|receiver|pay float\w*|(sell|sold).protection")
_MOST_CONTRACTS, _LEAST_NOTIONAL = 50_000, 1000
_GREATEST_PRICE = 150


def stated_class(terms: TermsColumns, line: Line) -> MarketClass | None:
    return _CLASSES.get(plain(text)) if (text := terms.text(line.row, "market_class")) else None


def take_stated_classes(ledger: Ledger, terms: TermsColumns) -> None:
    """A column of the model's own classes overrules any other."""
    problems = Problems()
    for line in ledger.holdings() if "market_class" in terms.found else ():
        if (stated := stated_class(terms, line)) and line.kind not in _OWED:
            line.kind, line.is_of_stated_class = _KINDS.get(stated, kinds.BOND), True
        elif not stated and (text := terms.text(line.row, "market_class")):
            remedy = f"Leave it blank, or choose from {', '.join(MARKET_CLASSES)}."
            where = ledger.table.grid.where(line.row, line.label.shown)
            problems.add(f"market_class is {text!r:.40}", remedy, where)
    problems.raise_if_any()


def labels_of(ledger: Ledger, line: Line) -> str:
    """All that classes a row, but its name."""
    cells = (line.row.text(column.place) for column in ledger.label_columns)
    return " | ".join([*cells, line.section])


class WholeFund:
    """A row that cannot be sized stays left out."""

    def __init__(self, ledger: Ledger, terms: TermsColumns, currencies: Currencies) -> None:
        self._ledger, self._table, self._terms = ledger, ledger.table, terms
        self._currencies, self._has_values = currencies, "market_value" in ledger.table.columns

    def take_in(self, is_money_market_cash: bool, net_assets: float | None) -> None:
        lines = self._ledger.holdings()
        for line in lines:
            is_at_par = (
                line.value and line.face and math.isclose(line.value, line.face, rel_tol=1e-4)
            )
            if line.kind == kinds.FUND and is_at_par:  # Only a money fund is priced at 1.
                line.kind = kinds.MONEY_MARKET
            is_money = line.kind == kinds.MONEY_MARKET and not is_money_market_cash
            if is_money or line.kind in (kinds.POOL, kinds.LOAN):
                self._take_security(line)
        derivatives = [line for line in lines if line.kind == kinds.DERIVATIVE]
        classed = [(line, self._class_of(line)) for line in derivatives]
        sized = [(line, kind, kind and self._notional(line, kind)) for line, kind in classed]
        signed = {kind for _, kind, notional in sized if notional and notional < 0}
        for line, kind, notional in sized:
            if kind and notional and (sign := self._sign(line, kind, notional, kind in signed)):
                self._take_derivative(line, kind, math.copysign(notional, sign))
        self._note_the_rest([line for line in derivatives if not line.is_position], net_assets)

    def _note_the_rest(self, lines: list[Line], net_assets: float | None) -> None:
        notional = sum(abs(self._stated_notional(line) or 0) for line in lines)
        share = f", or {notional / net_assets:.0%} of net assets" if net_assets else ""
        size = f" Their gross notional is {notional:,.0f}{share}." if notional else ""
        left = f"{count_of(len(lines), 'derivative')} {'are' if lines[1:] else 'is'} unmodelled"
        why = "options, other kinds, or those whose size or direction the file does not give"
        self._ledger.notes += (
            [Note.caveat(f"{left}, and hedge nothing here: {why}.{size}")] if lines else []
        )

    def _to_base(self, line: Line) -> float | None:
        code, face = currency_of(self._table, line.row), self._table.columns.get("face")
        if line.to_base != 1 or line.rate == 1 or (face and face.currency):
            return line.to_base
        is_home = code in ("", self._currencies.base) or (
            not self._currencies.base and len(self._currencies.factors) < 2
        )
        return 1.0 if is_home else self._currencies.factors.get(code)

    def _take_security(self, line: Line) -> None:
        rate, value = self._to_base(line), line.value
        face = (line.face or 0) * line.multiple * (rate or 0)
        is_per_unit = line.kind == kinds.MONEY_MARKET and line.price == 1
        if (
            value is None
            and not self._has_values
            and (line.price or line.kind == kinds.MONEY_MARKET)
        ):
            value = face * (line.price / 100 if line.price and not is_per_unit else 1)
        if not value or any(map(is_error, line.row.cells)):
            return
        price = abs(100 * value / face) if face else 0
        least = 80 if line.kind == kinds.MONEY_MARKET else 0.1  # A pool can pay only interest.
        if not (line.price and LEAST_RATIO < price / abs(line.price) < MOST_RATIO):
            line.is_price_set_aside, line.value = True, value
            if line.price and 10 < line.price < _GREATEST_PRICE:  # Its face is the original one.
                face, line.is_price_set_aside = 100 * value / line.price, False
                line.remarks.append(
                    "Face is market value over price, as the stated one does not fit"
                )
            elif not least < price < _GREATEST_PRICE:
                face = value
                line.remarks.append(
                    "Face is taken to be the market value, as no stated one fits it"
                )
        line.to_base, line.multiple = rate or 1, 1
        line.face, line.is_face_derived, line.is_taken_in = face / line.to_base, True, True

    def _class_of(self, line: Line) -> MarketClass | None:
        text = f"{labels_of(self._ledger, line)} | {line.label.name or line.label.id}"
        found = stated_class(self._terms, line) or next(
            (kind for kind, pattern in _BY_WORDS if pattern.search(text)), "bond_future"
        )
        if found not in ("bond_future", "rate_future"):
            return found
        if contract := self._contract(line):
            return "bond_future" if contract.years else "rate_future"
        has_duration = self._terms.years(line.row, "duration")
        is_stated = stated_class(self._terms, line) and self._terms.text(line.row, "maturity")
        return found if has_duration or is_stated or is_ours(self._table) else None

    def _contract(self, line: Line) -> Contract | None:
        ticker = f"{self._terms.text(line.row, 'underlying')} {line.label.id}"
        return contract_of(
            line.label.name or line.label.id, ticker, currency_of(self._table, line.row)
        )

    def _stated_notional(self, line: Line) -> float | None:
        amount, column = self._terms.amount(line.row, "notional")
        if not amount or not column or abs(amount) == abs(line.value or 0):
            return None
        is_in_base = column.currency or re.search("(?i)value|wert|exposure", column.heading)
        return amount * (1 if is_in_base else self._to_base(line) or 0)

    def _notional(self, line: Line, kind: MarketClass) -> float | None:
        """In the book's currency, with any sign that its figures have."""
        rate, count = self._to_base(line) or 0, (line.face or 0) * line.multiple
        if is_ours(self._table):
            return count
        stated, contract = self._stated_notional(line), self._contract(line)
        if "future" not in kind:
            face = count * rate if abs(count) >= _LEAST_NOTIONAL else None
            return stated or face or (line.value if kind == "forward" else None)
        size = contract.face if contract and abs(count) < _MOST_CONTRACTS else 1
        face = count * size * rate if size > 1 or abs(count) >= _MOST_CONTRACTS else 0
        if kind == "rate_future":  # Publishers differ on its notional, but not on its count.
            return math.copysign(face, stated or face) or stated
        return stated or face * abs(line.price or 100) / 100

    def _sign(self, line: Line, kind: MarketClass, notional: float, has_signs: bool) -> int:
        """Long receives a fixed rate, or sells protection. 0 is not known."""
        own = 1 if notional > 0 else -1
        side, column = (
            self._table.text(line.row, "side").casefold(),
            self._terms.amount(line.row, "notional")[1],
        )
        if (column and column.rank == 0) or (stated_class(self._terms, line) and not side):
            return own  # Our own headings mean signed amounts.
        text = f"{labels_of(self._ledger, line)} | {line.label.name or line.label.id}"
        if "future" not in kind and bool(_SHORT.search(text)) != bool(_LONG.search(text)):
            return -1 if _SHORT.search(text) else 1
        own = -1 if side in ("short", "s", "sell") else own
        if "future" in kind or kind == "forward":
            return own
        if not (side or has_signs):
            return 0
        long = "receive the fixed rate" if kind == "rate_swap" else "sell protection"
        line.remarks.append(Note.caveat(f"A swap that is long or positive is taken to {long}"))
        return own

    def _take_derivative(self, line: Line, kind: MarketClass, notional: float) -> None:
        value = self._terms.amount(line.row, "derivative_value")[0]
        value = line.value if value is None else value
        if value is None and self._has_values and "future" not in kind:
            return
        if value is None and "future" not in kind:
            line.remarks.append(Note.caveat("No value is given for these derivatives, so it is 0"))
        if kind != "forward" and abs(value or 0) > abs(notional) / 2:
            doubt = "These derivatives' values look like exposures, and count towards net assets"
            line.remarks.append(Note.caveat(doubt))
        contract = self._contract(line) if "future" in kind else None
        line.derivative = Derivative(
            market_class=kind,
            notional=notional,
            value=value or 0.0,
            currency=contract.currency if contract else "",
            years=contract.years if contract else None,
        )
        line.is_price_set_aside = line.is_taken_in = True


def require_only_bonds(ledger: Ledger) -> None:
    """Our own sheet has no values for such rows, so net assets would be wrong without them."""
    for line in (line for line in ledger.holdings() if line.kind in _KINDS.values()):
        raise InputError(
            f"this {line.kind} is a position only with a market from terms",
            "Set from_terms to yes, or make a new workbook from the source's file.",
            ledger.table.grid.where(line.row, line.label.shown),
        )
