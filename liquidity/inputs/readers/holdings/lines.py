"""A table's rows, each with its figures and its kind."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

from attrs import evolve, frozen

from liquidity.book import MARKET_CLASSES, MARKET_KINDS, MarketClass
from liquidity.inputs.cells import Column, Label, Row, Table, is_missing
from liquidity.inputs.readers.holdings.classes import BOND, CASH_KIND, POOL
from liquidity.inputs.readers.holdings.figures import amounts
from liquidity.inputs.readers.holdings.layout import NO_LABEL, OTHER_TABLE, TEXT, TOTAL, Layout

NOT_HOLDINGS = (TOTAL, TEXT, OTHER_TABLE)
WORTHLESS, PER_SHARE, UNREADABLE = "bond of no value", "priced per share", "unreadable"
RATES = ("fx_to_base", "fx_per_base", "fx_rate")

LIKE_AN_ID = re.compile(r"\w{1,3}|[\w./-]*\d[\w./-]*")
# A coupon, or a date or year of maturity.
TERMS_IN_NAME = re.compile(r"\d ?%|\b\d{1,2}[/.-]\d{1,2}[/.-]\d\d|\b20[1-9]\d\b|\d\.\d+ +\d\d\b")
_HEADS_LABELS = re.compile(
    r"^(?!.*(coupon|rate|account|market.(class|kind))).*(class|categor|sector|type)", re.I
)


@frozen(kw_only=True)
class Derivative:
    """A derivative's size and value: signed, and in the book's currency."""

    market_class: MarketClass
    notional: float
    value: float
    currency: str  # a known future's currency; otherwise blank
    years: float | None  # the years to maturity of the bond behind a known future
    per_contract: float | None  # one contract's notional, if the file counts contracts


@frozen(kw_only=True, eq=False)
class Line:
    """One row of a table of holdings. A figure is None where its cell holds no number."""

    row: Row
    label: Label
    currency: str  # a code, or a stand-in name made from the row's rate or ISIN
    face: float | None
    price: float | None
    value: float | None  # in the book's currency, once it is converted
    weight: float | None
    rate: float | None  # as the table quotes it

    kind: str
    is_of_stated_class: bool = False
    is_of_unknown_class: bool = False
    kind_by_label: str = ""  # the kind from its class label alone; blank if a layout set the kind
    market_class: MarketClass | None = None  # if a column or a layout states it
    market_kind: str = ""  # if a column or a layout states it
    section: str = ""  # the section headings above it
    covers: range | None = None  # for a total: the indexes of the lines that add up to it
    sum_error: float = 0.0  # for a total that no lines add up to: the nearest sum's relative error

    multiple: float = 1.0  # turns the number in its face cell into face in its own currency
    to_base: float = 1.0  # converts its own currency to the book's
    is_face_derived: bool = False
    is_rate_estimated: bool = False
    is_price_set_aside: bool = False
    is_taken_in: bool = False  # whether it is a position though it is not a bond
    derivative: Derivative | None = None
    remarks: tuple[str, ...] = ()

    def but(self, *remarks: str, **changes: Any) -> "Line":
        """A copy with these changes, and these further remarks."""
        return evolve(self, remarks=(*self.remarks, *remarks), **changes)

    def as_class_or_kind(self, name: str) -> "Line":
        """A copy with this market class or kind. A kind in several classes sets no class."""
        classes = MARKET_KINDS.get(name) or [each for each in MARKET_CLASSES if each == name]
        market_class = classes[0] if len(classes) == 1 else None
        return self.but(market_class=market_class, market_kind=name if name in MARKET_KINDS else "")

    def without_price(self, *remarks: str) -> "Line":
        """A copy with the price ignored, for a price that is not per 100 of this face."""
        return self.but(*remarks, price=None, is_price_set_aside=True)

    @property
    def is_position(self) -> bool:
        return self.kind == BOND or self.is_taken_in

    @property
    def is_holding(self) -> bool:
        return self.kind not in NOT_HOLDINGS

    @property
    def is_whole_weight(self) -> bool:
        return round(self.weight or 0, 4) == 1 or round(self.weight or 0, 2) == 100

    @property
    def implied_value(self) -> float | None:
        """Unsigned face times price, in the book's currency. With no price, it is at par."""
        price = abs(self.price or 100) / 100
        return self.face and abs(self.face) * self.multiple * self.to_base * price

    @property
    def signed_value(self) -> float:
        """The market value; or, for a bond, pool or cash with none, face times price."""
        if self.value is not None or self.kind not in (BOND, CASH_KIND, POOL):
            return self.value or 0.0
        return math.copysign(self.implied_value or 0, self.face or 1)

    @property
    def value_ratio(self) -> float | None:
        """The market value over face times price, which is near 1 if the row is read rightly."""
        worth = self.implied_value
        return abs(self.value) / worth if worth and self.value else None


def total_value(lines: Iterable[Line]) -> float:
    return sum(line.signed_value for line in lines)


def gross_value(lines: Iterable[Line]) -> float:
    return sum(abs(line.signed_value) for line in lines)


@frozen(kw_only=True, eq=False)
class Ledger:
    """A table of holdings, as one layout reads it."""

    table: Table
    layout: Layout
    lines: Sequence[Line]
    notes: Sequence[str] = ()
    is_whole_file: bool = True  # False if the user selected only some of the rows
    has_terms: bool = False
    uses_terms: bool = False  # whether its market data is to be estimated from its terms

    def with_lines(self, lines: Iterable[Line], *notes: str) -> "Ledger":
        return evolve(self, lines=list(lines), notes=[*self.notes, *notes])

    def replacing(self, changed: Mapping[Line, Line], *notes: str) -> "Ledger":
        """A copy in which each line among the keys gives way to its new version."""
        return self.with_lines((changed.get(line, line) for line in self.lines), *notes)

    @cached_property
    def holdings(self) -> list[Line]:
        return [line for line in self.lines if line.kind not in NOT_HOLDINGS]

    @cached_property
    def bonds(self) -> list[Line]:
        return [line for line in self.lines if line.kind == BOND]

    @cached_property
    def positions(self) -> list[Line]:
        return [line for line in self.lines if line.is_position]

    @cached_property
    def label_columns(self) -> list[Column]:
        """The columns that classify a row, such as its asset class, sector or type."""
        return [
            column
            for column in self.table.every_column
            if column.meaning in ("asset_class", "sector")
            or (not column.meaning and _HEADS_LABELS.search(column.heading))
        ]

    @cached_property
    def _places(self) -> dict[str, list[int]]:
        columns = *self.layout.columns, *self.layout.terms
        return {c.meaning: [e.place for e in self.layout.columns_of(c.meaning)] for c in columns}

    @property
    def titles(self) -> list[Row]:
        return [*self.table.above, *(line.row for line in self.lines if line.kind == TEXT)]

    @property
    def rate_column(self) -> Column | None:
        return next((self.table.columns[m] for m in RATES if m in self.table.columns), None)

    def text(self, line: Line, meaning: str) -> str:
        """A line's text for a meaning, from the first such column that it fills; or blank."""
        for place in self._places.get(meaning, ()):
            if not is_missing(line.row.at(place)):
                return line.row.text(place)
        return ""

    def amounts(self, lines: Sequence[Line], meaning: str) -> list[float | None]:
        rows = [line.row for line in lines]
        return amounts(rows, self.layout.column(meaning), self.layout.decimal)

    def class_label(self, line: Line) -> str:
        """The label by which a saved layout classes a line, such as "Fixed Income / Banking"."""
        stated = self.text(line, "asset_class") or line.section.replace(" | ", " / ")
        label = " / ".join(filter(None, [stated, self.text(line, "sector")]))
        return " ".join(label.split()) or NO_LABEL

    def has_bond_terms(self, line: Line) -> bool:
        """Whether a line has a maturity or a coupon, in its columns or in its name."""
        if self.text(line, "maturity") or self.text(line, "coupon").strip("0.,% "):
            return True
        return TERMS_IN_NAME.search(line.label.name or line.label.id) is not None
