"""An order with all that a trader needs to do it, and that a fit needs afterwards."""

from collections.abc import Sequence

from liquidity import inputs
from liquidity.book import Portfolio
from liquidity.inputs import Case
from liquidity.tables import Record, pick

_OF_THE_MARKET = ("adv", "volatility", "bid_ask")
_OF_THE_BOND = ("name", "coupon", "maturity", "market_class")
_TO_FILL_IN = ("fill_face", "fill_price")
TICKET_COLUMNS = (
    *(*_OF_THE_BOND[:3], "arrival_price", "expected_price", *_TO_FILL_IN),
    *("market_class", *_OF_THE_MARKET),
)


def with_tickets(case: Case, book: Portfolio, orders: Sequence[Record]) -> list[Record]:
    """`book` has the case's positions, and then any hedges."""
    described = dict(zip(book.ids, inputs.bond_descriptions(case.positions), strict=False))
    bonds = dict(zip(book.ids, book.bonds, strict=True))

    def ticket(order: Record) -> Record:
        bond, sign = bonds[order["id"]], 1 if order["side"] == "buy" else -1
        move = 100 * order["expected_cost"] / order["face"]
        own = pick(described.get(bond.id), _OF_THE_BOND) | pick(bond, _OF_THE_MARKET)
        own |= {"arrival_price": bond.price, "expected_price": bond.price + sign * move}
        return order | {name: own.get(name) for name in TICKET_COLUMNS}

    return list(map(ticket, orders))
