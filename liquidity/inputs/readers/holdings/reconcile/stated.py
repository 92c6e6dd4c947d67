"""What a file states about the whole fund, outside its rows of holdings."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from attrs import fields_dict, frozen

from liquidity.inputs.cells import CLUES, Cell, Row, describe
from liquidity.inputs.readers.holdings.figures import amount_in
from liquidity.inputs.readers.holdings.layout import TEXT, TOTAL
from liquidity.inputs.readers.holdings.lines import Ledger, Line, gross_value

_SAYS_NET_ASSETS = re.compile(r"net\s+asset|\bnav\b|\baum\b", re.IGNORECASE)
_LONGEST_TITLE = 150


@frozen(kw_only=True)
class Stated:
    """Figures that a file states about the fund. Amounts are in the book's currency."""

    net_assets: float | None = None
    cash: float | None = None  # in addition to any rows of cash
    count: float | None = None  # of securities
    fund_shares: float | None = None  # the number of the fund's own shares
    share_price: float | None = None
    net_assets_unit: float = 1  # the multiple in their label, such as 1000, which is applied

    @property
    def sizes(self) -> dict[str, float]:
        """Each figure for the fund's value, by its name in a message. The best comes first."""
        of_shares = (self.fund_shares or 0) * (self.share_price or 0)
        sizes = {
            "the stated net assets": self.net_assets,
            "the fund's shares times their price": of_shares,
        }
        return {name: size for name, size in sizes.items() if size}


def labelled_values(rows: Sequence[Row]) -> Iterator[tuple[str, Cell]]:
    """Yield every (label, value) in some rows: "label: value", or a cell and the next one."""
    for row in rows:
        places = row.filled()
        for place, following in zip(places, [*places[1:], len(row.cells)], strict=True):
            if len(text := row.text(place)) < _LONGEST_TITLE:
                label, _, rest = text.partition(":")
                yield from [(label, rest.strip())] if rest.strip() else []
                yield text, row.at(following)


def stated_in(ledger: Ledger) -> Stated:
    """Collect the stated figures. Titles and totals count only if all the rows are read."""
    found: list[tuple[str, Any]] = []
    if ledger.layout.column("net_assets") and len(ledger.holdings) > 1:
        in_column = {*ledger.amounts(ledger.holdings, "net_assets")} - {None}
        found += [("net_assets", amount) for amount in in_column if len(in_column) == 1]
    if ledger.is_whole_file:
        found += _facts(ledger, ledger.table.above)
        below = (_net_assets_in(ledger, line) for line in ledger.lines if not line.is_holding)
        found += [("net_assets", amount) for amount in below if amount]
    return Stated(**dict(reversed(found)))


def _facts(ledger: Ledger, rows: Sequence[Row]) -> Iterator[tuple[str, float]]:
    layout = ledger.layout
    for label, figure in labelled_values(rows):
        column = describe(0, re.sub(r"(?i)\bas (of|at|on)\b.*", "", label), CLUES)
        meaning, unit = column.meaning, column.unit
        if meaning not in fields_dict(Stated) or (unit and unit.kind != "multiple"):
            continue
        unit = None if meaning == "net_assets" and layout.is_net_assets_unit_wrong else unit
        if (amount := amount_in(figure, layout.decimal, unit=unit)) is not None:
            is_of_one = meaning == "net_assets" and _is_per_share(ledger, label, amount)
            yield "share_price" if is_of_one else meaning, amount
            if unit and meaning == "net_assets":
                yield "net_assets_unit", 10.0**unit.power


def _is_per_share(ledger: Ledger, label: str, amount: float) -> bool:
    """Whether a bare "NAV" is the price of one of the fund's shares, and not the fund's size."""
    is_bare = not re.search(r"(?i)total|assets\b|size", label)
    return is_bare and amount < 1e4 and amount < 1e-4 * gross_value(ledger.holdings)


def _net_assets_in(ledger: Ledger, line: Line) -> float | None:
    row, weight = line.row, ledger.layout.column("weight")
    if line.kind == TOTAL and weight and _SAYS_NET_ASSETS.search(weight.heading):
        return line.value if line.is_whole_weight else None
    if line.kind == TEXT and not row.has_several:
        return dict(_facts(ledger, [row])).get("net_assets")
    label = re.sub(r"\W*100(\.0+)?%", "", row.text(row.first))
    if describe(0, label, CLUES).meaning != "net_assets":
        return None
    return line.value or dict(_facts(ledger, [row])).get("net_assets")
