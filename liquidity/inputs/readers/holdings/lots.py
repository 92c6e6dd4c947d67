"""Turn rows into positions: give each an id, and net the lots of one bond."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Sequence

from attrs import define, evolve, field

from liquidity.book import DEFAULT_PRICE
from liquidity.errors import Note, Problems
from liquidity.fund import MIXED
from liquidity.inputs.cells import (
    LABELS,
    Column,
    Grid,
    Label,
    Row,
    Table,
    is_code,
    is_error,
    is_missing,
    tag_text,
)
from liquidity.inputs.readers.holdings.classes import DERIVATIVE
from liquidity.inputs.readers.holdings.lines import Ledger, Line
from liquidity.inputs.readers.holdings.market_columns import Remarks

_MOST_VALUES = 200
_MADE_UP = re.compile(r"(.+) \(row \d+\)")  # an id that `identify` made up
_TERMS = re.compile("matur|coupon|cpn", re.IGNORECASE)
_DATES = re.compile("date|as of", re.IGNORECASE)


@define(kw_only=True)
class Holding:
    """The netted lots of one bond. Amounts are in the book's currency."""

    label: Label
    line: Line  # the first lot's line
    face: float
    values: dict[str, float]  # whichever of adv, volatility, price, bid_ask and deadline are known
    rate: float  # converts the bond's own currency to the book's
    gross_face: float  # the sum of the lots' unsigned faces
    gross_value: float | None  # the sum of their unsigned market values, if the table has them
    derivative_value: float | None = None  # signed; None for a security
    later_rows: list[Row] = field(factory=list)  # the rows of the other lots

    @property
    def row(self) -> Row:
        return self.line.row

    @property
    def mark(self) -> float | None:
        """A derivative's value per 100 of notional; None for a security."""
        if self.derivative_value is None:
            return None
        return 100 * self.derivative_value / self.face if self.face else 0.0

    @property
    def value(self) -> float:
        """The signed market value. With no price, it is at par."""
        if self.derivative_value is not None:
            return self.derivative_value
        return self.face * self.values.get("price", DEFAULT_PRICE) / 100

    def tag(self, column: Column) -> str:
        """The lots' text in a descriptive column. If they differ, all their values are listed."""
        if not self.later_rows:
            return tag_text(self.line.row.at(column.place))
        cells = (row.at(column.place) for row in (self.row, *self.later_rows))
        texts = list(dict.fromkeys(tag_text(cell) for cell in cells if not is_missing(cell)))
        most = 1 if column.meaning in LABELS else _MOST_VALUES
        return MIXED.join(texts[:most]) or self.row.text(column.place)


def identify(
    table: Table, bonds: Sequence[Line], remarks: Remarks, problems: Problems
) -> tuple[list[Hashable], list[Label]]:
    """Each row's key, which lots of one bond share, and its label, with an id made up if needed."""
    names = Counter(line.label.name for line in bonds)
    has_labels = any(meaning in table.columns for meaning in ("id", "isin", "cusip", "name"))
    has_ids = any(line.label.id for line in bonds)
    keys: list[Hashable] = []
    labels = []
    for line in bonds:
        label, number = line.label, line.row.number
        keys.append(label.key if label.id else number)
        if is_error(label.shown) or (not label.shown and has_labels):
            problems.add(*_no_id(line.row), table.grid.where(line.row))
        is_unique = bool(label.name) and names[label.name] == 1
        if not label.id:
            made = f"{label.shown} (row {number})" if label.shown else f"row {number}"
            label = evolve(label, id=label.name if is_unique else made)
            if not is_unique or label.damaged:
                cause = "Excel damaged the id" if label.damaged else "There is no id"
                remark = f"{cause}, so one is made up, and no lots are netted"
                remarks.add(Note(remark, code="id_made_up"), keys[-1:])
            elif has_ids:
                remark = "There is no id, so the name serves"
                remarks.add(Note(remark, code="name_used_as_id"), keys[-1:])
        labels.append(label if is_unique else evolve(label, name=""))
    return keys, labels


def _no_id(row: Row) -> tuple[str, str]:
    for error in filter(is_error, row.cells):
        return f"id is the error {error:.60}", "Mend that cell."
    return "id is blank", "Name the bond, or remove the row."


def net(table: Table, holding: Holding, lot: Holding, problems: Problems) -> str:
    """Add a lot to its holding, check that they agree, and return a remark about the netting."""
    where = table.grid.where(lot.row, lot.label.id)
    differing = [
        c.heading for c in table.unused() if holding.row.at(c.place) != lot.row.at(c.place)
    ]
    terms = list(filter(_TERMS.search, differing))
    if len({table.text(row, "name").casefold() for row in (holding.row, lot.row)} - {""}) > 1:
        terms.append("name")
    for heading in terms if not (lot.label.codes or is_code(lot.label.id)) else []:
        problems.add(
            f"row {holding.row.number} has the same id, but another {heading}",
            "Give different bonds different ids.",
            where,
        )
    for name, value in lot.values.items():
        first = holding.values.setdefault(name, value)
        if not (math.isclose(first, value, rel_tol=1e-9) or math.isnan(first + value)):
            problems.add(
                f"{name} is {value:.12g}, but row {holding.row.number} gives the same bond "
                f"{first:.12g}",
                "Make the two agree, or give different bonds different ids.",
                where,
            )
    holding.later_rows.append(lot.row)
    holding.face += lot.face
    holding.gross_face += lot.gross_face
    if holding.derivative_value is not None:
        holding.derivative_value += lot.derivative_value or 0
    values = holding.gross_value, lot.gross_value
    holding.gross_value = None if values[0] is None or values[1] is None else values[0] + values[1]
    dates = [f", though they differ in {heading!r}" for heading in filter(_DATES.search, differing)]
    return Note(f"Lots of one bond are netted{''.join(dates[:1])}", code="lots_netted")


def require_distinct_ids(grid: Grid, held: Collection[Holding], problems: Problems) -> None:
    first: dict[str, Holding] = {}
    for holding in held:
        if (other := first.setdefault(holding.label.id, holding)) is not holding:
            problems.add(
                f"row {other.row.number} has the same id, but another ISIN or CUSIP",
                "Give different bonds different ids.",
                grid.where(holding.row, holding.label.id),
            )


def unnamed_lots(ledger: Ledger, held: Sequence[Holding]) -> list[list[int]]:
    """Groups of indexes of positions with no ids but the same name, coupon, maturity and price."""
    alike: dict[Hashable, list[int]] = defaultdict(list)
    for place, holding in enumerate(held):
        line, made = holding.line, _MADE_UP.fullmatch(holding.label.id)
        if made and line.kind != DERIVATIVE and ledger.has_bond_terms(line):
            terms = (ledger.text(line, meaning) for meaning in ("coupon", "maturity"))
            price = round(holding.values.get("price", DEFAULT_PRICE), 2)
            alike[made[1], line.label.damaged, holding.rate, price, *terms].append(place)
    return [places for places in alike.values() if places[1:]]
