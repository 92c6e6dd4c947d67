"""A layout: all that must be decided before a table of holdings can be read."""

from collections.abc import Mapping, Sequence
from typing import Literal, TypeAlias

from attrs import evolve, field, frozen

from liquidity.book import DERIVATIVES, MARKET_CLASSES, MARKET_KINDS, POOLS
from liquidity.inputs.cells import HOLDINGS, Column, DateOrder, DecimalMark
from liquidity.inputs.readers.holdings import classes as kinds

AT_SOURCE = "at source"  # ends the heading of a source file's column that is applied already
SOURCE_RATE = f"fx_to_base {AT_SOURCE}"
# Columns that help to classify and check the rows. They also remain as tags.
CLUE_MEANINGS = ("weight", "net_assets", "factor", "base_currency", "fund", "as_of", "local_value")

TOTAL, TEXT, OTHER_TABLE = "total", "text", "another table"
NO_LABEL, BY_NAME = "(no label)", "by name"
# The kind of row for each class or market kind that a layout can name.
KIND_OF_CLASS: dict[str, str] = {
    **dict.fromkeys(map(str, MARKET_CLASSES), kinds.BOND),
    **dict.fromkeys((*POOLS, "pool"), kinds.POOL),
    **dict.fromkeys(map(str, DERIVATIVES), kinds.DERIVATIVE),
    **dict.fromkeys(("money_market", "money_fund"), kinds.MONEY_MARKET),
    **{kind: kind for kind in (kinds.BOND, kinds.LOAN, kinds.DERIVATIVE, kinds.MONEY_MARKET)},
    **{kind: kind for kind in (kinds.CASH_KIND, kinds.PLEDGED, kinds.COLLATERAL, "borrowing")},
    **{kind: kind for kind in (kinds.EQUITY, kinds.CONVERTIBLE, kinds.FUND, kinds.OTHER)},
    "not a holding": TEXT,
}
KIND_OF_CLASS |= {name: KIND_OF_CLASS[classes[0]] for name, classes in MARKET_KINDS.items()}

RateUse: TypeAlias = Literal[
    "multiply", "divide", "converted already", "between the two values", "estimate", "no rate"
]


@frozen
class Conversion:
    """How faces in one currency are converted to the book's."""

    rate: RateUse
    is_price_converted: bool = False  # True if prices are, say, dollars per 100 of face in rand


@frozen(kw_only=True)
class Layout:
    """How to read a table. If a meaning has several columns, each row uses the first it fills.

    Attributes:
        columns: The columns of the holdings, and the clues.
        terms: The columns of maturities, coupons and the like. One can also be in `columns`.
        currency: The book's currency; blank if it is not known.
        conversions: How each other currency is converted to the book's.
        are_values_local: Whether each market value is in its own row's currency.
        value_power, face_power: The power of ten to multiply by, beyond any unit in the heading.
        fund_power: A further power of ten, for every face and value alike.
        are_faces_counted: Whether a face may be a count of bonds, each of its own denomination.
        are_faces_at_par: Whether a bond with no face and no price takes its value as its face.
        is_net_assets_unit_wrong: Whether net assets are stated in full, though labelled thousands.
        classes: The class for each label.
        bond_classes: The class for single bonds, by id or name. These override `classes`.
        notes: Notes on the guesses that made the layout.
    """

    columns: tuple[Column, ...]
    terms: tuple[Column, ...] = ()
    decimal: DecimalMark = "point"
    date_order: DateOrder | None = None
    currency: str = ""
    conversions: Mapping[str, Conversion] = field(factory=dict)
    are_values_local: bool = False
    value_power: int = 0
    face_power: int = 0
    fund_power: int = 0
    are_faces_counted: bool = False
    are_faces_at_par: bool = False
    is_net_assets_unit_wrong: bool = False
    classes: Mapping[str, str] = field(factory=dict)
    bond_classes: Mapping[str, str] = field(factory=dict)
    is_saved: bool = False
    notes: Sequence[str] = ()

    def columns_of(self, meaning: str) -> list[Column]:
        own = self.columns if meaning in HOLDINGS or meaning in CLUE_MEANINGS else self.terms
        return [column for column in own if column.meaning == meaning]

    def column(self, meaning: str) -> Column | None:
        return next(iter(self.columns_of(meaning)), None)

    def noting(self, *notes: str) -> "Layout":
        return evolve(self, notes=[*self.notes, *notes])
