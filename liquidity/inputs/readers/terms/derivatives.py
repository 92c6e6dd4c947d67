"""Read futures, swaps and forwards: each one's class, signed notional and value."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence

from liquidity.book import DERIVATIVES, MarketClass
from liquidity.errors import Aside, Note, count_of, list_names
from liquidity.inputs.cells import Rules, is_missing, word_file
from liquidity.inputs.readers.holdings.classes import DERIVATIVE
from liquidity.inputs.readers.holdings.currency import currency_of
from liquidity.inputs.readers.holdings.lines import Derivative, Ledger, Line
from liquidity.inputs.readers.terms import directions
from liquidity.inputs.readers.terms.columns import TermsColumns, is_our_terms_sheet
from liquidity.inputs.readers.terms.futures import (
    FUTURES,
    MOST_CONTRACTS,
    Contract,
    contract_of,
    has_a_coupon,
)
from liquidity.inputs.readers.terms.kinds import class_named, labels_of
from liquidity.inputs.readers.terms.names import name_of

_BY_WORDS = Rules[str](word_file("rows"), "derivatives")
_IN_BASE = re.compile("value|wert|exposure", re.IGNORECASE)  # a notional in the book's currency
_LEAST_NOTIONAL = 1000
_NEAR_PAR = (50, 150)  # a swap's price, where it is quoted as a bond's is


class Derivatives:
    """Turns a ledger's rows of derivatives into positions.

    `to_base` gives a row's factor into the book's currency. `factors` has the known factors by
    currency, including the book's own.
    """

    def __init__(
        self,
        ledger: Ledger,
        terms: TermsColumns,
        to_base: Callable[[Line], float | None],
        factors: Mapping[str, float],
        net_assets: float | None,
    ) -> None:
        self._ledger, self._table, self._terms = ledger, ledger.table, terms
        self._to_base, self._factors, self._net_assets = to_base, factors, net_assets
        self._is_ours = is_our_terms_sheet(self._table)
        self._remarks: dict[Line, list[str]] = defaultdict(list)
        self._has_classes = any(c.heading == "Market class" for c in self._table.every_column)

    def taken_in(self) -> Ledger:
        """The ledger, with each derivative of known class, size and direction as a position."""
        lines = [line for line in self._ledger.holdings if line.kind == DERIVATIVE]
        sized = [
            (line, kind, notional)
            for line in lines
            if (kind := self._class_of(line)) and (notional := self._notional(line, kind))
        ]
        signed = {kind for _, kind, notional in sized if notional < 0}
        taken = {
            line: self._as_position(line, kind, math.copysign(notional, sign))
            for line, kind, notional in sized
            if (sign := self._sign(line, kind, notional, kind in signed))
        }
        notes = (
            [self._unmodelled_note(rest)]
            if (rest := [line for line in lines if line not in taken])
            else []
        )
        return self._ledger.replacing(taken, *notes)

    def _unmodelled_note(self, lines: Sequence[Line]) -> str:
        notional = sum(abs(self._stated_notional(line) or 0) for line in lines)
        share = f", or {notional / self._net_assets:.0%} of net assets" if self._net_assets else ""
        size = f" Their gross notional is {notional:,.0f}{share}." if notional else ""
        verbs = "are unmodelled, and hedge" if lines[1:] else "is unmodelled, and hedges"
        why = "options, other kinds, or those whose size or direction the file does not give"
        rows = f"row{'s' * (len(lines) > 1)} {list_names([str(line.row.number) for line in lines])}"
        left = f"{count_of(len(lines), 'derivative')} {verbs} nothing here"
        return Note.warning(
            left, Aside(f": {why} ({rows})"), f".{size}", code="derivatives_unmodelled"
        )

    def _described(self, line: Line) -> str:
        return f"{labels_of(self._ledger, line)} | {name_of(line)}"

    def _class_of(self, line: Line) -> MarketClass | None:
        stated, text = line.market_class, self._described(line)
        if not stated and self._has_classes and self._has_own_notional(line):
            return None  # The filing's legs showed that it is not a kind that we model.
        by_words = _BY_WORDS.first(text) or ("" if has_a_coupon(name_of(line)) else "bond_future")
        kind = stated if stated in DERIVATIVES else class_named(by_words)
        if kind not in FUTURES:
            return kind
        if contract := self._contract(line):
            return "bond_future" if contract.years else "rate_future"
        has_terms = self._terms.years(line.row, "duration") or (
            stated and self._terms.text(line.row, "maturity")
        )
        return kind if has_terms or kind == "rate_future" or self._is_ours else None

    def _contract(self, line: Line) -> Contract | None:
        ticker = f"{self._terms.text(line.row, 'underlying')} {line.label.id}"
        return contract_of(name_of(line), ticker, currency_of(self._table, line.row))

    def _has_own_notional(self, line: Line) -> bool:
        """Whether the notional is under our own heading, whose amounts are already signed."""
        column = self._terms.column(line.row, "notional")
        return column is not None and column.rank == 0

    def _stated_notional(self, line: Line) -> float | None:
        """The stated notional, in the book's currency; None if it only repeats the market value."""
        amount, column = self._terms.amount(line.row, "notional")
        if not amount or not column:
            return None
        if abs(amount) == abs(line.value or 0) and not self._has_own_notional(line):
            return None
        is_in_base = column.currency or _IN_BASE.search(column.heading)
        return amount * (1 if is_in_base else self._to_base(line) or 0)

    def _notional(self, line: Line, kind: MarketClass) -> float | None:
        """The notional in the book's currency, with whatever sign the row's figures have."""
        count = (line.face or 0) * line.multiple
        if self._is_ours:
            return count
        if kind in FUTURES:
            return self._notional_of_future(line, kind, count)
        face = count * (self._to_base(line) or 0) if abs(count) >= _LEAST_NOTIONAL else None
        return self._stated_notional(line) or face or (line.value if kind == "forward" else None)

    def _notional_of_future(self, line: Line, kind: MarketClass, count: float) -> float | None:
        """A future's notional. An amount too small to be a face is a count of contracts."""
        stated, contract = self._stated_notional(line), self._contract(line)
        is_counted = abs(count) < MOST_CONTRACTS
        size = self._size_of(contract, line) if is_counted else self._to_base(line)
        face = count * (size or 0)
        if stated and (kind == "bond_future" or not face):
            return -abs(stated) if count < 0 else stated
        if face and is_counted:
            remark = "A future's amount is taken for a count of its standard contracts"
            self._remarks[line].append(Note(remark, code="futures_counted_in_contracts"))
        if kind == "rate_future":  # Publishers define its notional differently, so use the count.
            return -abs(face) if (stated or 0) < 0 else face
        is_at_value = not is_counted and "notional" in self._face_heading()
        return face if is_at_value else face * abs(line.price or 100) / 100

    def _size_of(self, contract: Contract | None, line: Line) -> float:
        """One contract's face in the book's currency; 0 if the exchange rate is unknown."""
        if not contract:
            return 0
        code, rate = currency_of(self._table, line.row), self._to_base(line)
        if contract.currency and (rate == 1 or code not in ("", contract.currency)):
            rate = self._factors.get(contract.currency)
        return contract.face * (rate or 0)

    def _face_heading(self) -> str:
        column = self._table.columns.get("face")
        return column.heading.casefold() if column else ""

    def _sign(self, line: Line, kind: MarketClass, notional: float, has_signs: bool) -> int:
        """1 for long (receives fixed, or sells protection), -1 for short, 0 if unknown."""
        own = 1 if notional > 0 else -1
        if self._is_ours or self._has_own_notional(line):
            return own
        side = self._side(line)
        by_side = directions.of_side(side)
        own = -1 if by_side < 0 else own
        is_unclear = bool(side) and not by_side and own > 0
        if kind in FUTURES or kind == "forward":
            return 0 if is_unclear and kind in FUTURES else own
        if said := self._sign_in_words(line, kind, side):
            return said
        if is_unclear:
            return 0
        if line.market_class:
            return own
        # Some publishers list every notional as positive. Only our own "face" is surely signed.
        if not (side or has_signs or self._face_heading() == "face"):
            return 0
        long = "receive the fixed rate" if kind == "rate_swap" else "sell protection"
        doubt = f"A swap that is long or positive is taken to {long}"
        self._remarks[line].append(Note.warning(doubt, code="swap_direction_assumed"))
        return own

    def _side(self, line: Line) -> str:
        """The row's direction in words, with "floating" added if its heading is about that leg."""
        if column := self._terms.column(line.row, "direction"):
            side = self._terms.text(line.row, "direction")
            return f"{side} floating" if "float" in column.heading.casefold() else side
        side = self._table.text(line.row, "side")
        return "" if is_missing(side) else side

    def _sign_in_words(self, line: Line, kind: MarketClass, side: str) -> int:
        described = self._described(line)
        said = directions.in_words(kind, side) or directions.in_words(kind, described)
        if said and kind != "rate_swap" and "protection" not in f"{side} {described}".casefold():
            doubt = "To buy a credit swap is taken to be to buy protection, and to sell, to sell it"
            self._remarks[line].append(Note.warning(doubt, code="swap_direction_assumed"))
        return said

    def _as_position(self, line: Line, kind: MarketClass, notional: float) -> Line:
        contract = self._contract(line) if kind in FUTURES else None
        count = abs(line.face or 0) * line.multiple
        is_counted = kind in FUTURES and 0 < count < MOST_CONTRACTS and not self._is_ours
        derivative = Derivative(
            market_class=kind,
            notional=notional,
            value=self._value(line, kind, notional),
            currency=contract.currency if contract else "",
            years=contract.years if contract else None,
            per_contract=abs(notional) / count if is_counted else None,
        )
        return line.but(
            *self._remarks[line], derivative=derivative, is_price_set_aside=True, is_taken_in=True
        )

    def _value(self, line: Line, kind: MarketClass, notional: float) -> float:
        value = self._terms.amount(line.row, "derivative_value")[0]
        if value is not None:
            return value
        if line.value is None:
            return 0.0 if kind in FUTURES else self._value_by_price(line, kind, notional)
        if kind == "forward" or abs(line.value) <= abs(notional) / 2:
            return line.value
        # If the file adds up to net assets, a row of cash must offset this exposure.
        if self._net_assets or self._ledger.layout.column("weight"):
            doubt = "These derivatives' values look like exposures, and count towards net assets"
            self._remarks[line].append(Note.warning(doubt, code="derivative_exposure_counted"))
            return line.value
        doubt = "These derivatives' values look like exposures, so are left out of net assets"
        self._remarks[line].append(Note.warning(doubt, code="derivative_exposure_left_out"))
        return 0.0

    def _value_by_price(self, line: Line, kind: MarketClass, notional: float) -> float:
        if kind != "forward" and line.price and _NEAR_PAR[0] < line.price < _NEAR_PAR[1]:
            remark = "A swap's value is its notional times its price's excess over 100"
            self._remarks[line].append(Note(remark, code="swap_value_from_price"))
            return notional * (line.price - 100) / 100
        doubt = "No value is given for these derivatives, so it is 0"
        self._remarks[line].append(Note.warning(doubt, code="derivative_value_missing"))
        return 0.0
