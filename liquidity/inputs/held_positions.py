"""Match proposed trades to the positions that a fund holds."""

from collections import defaultdict
from collections.abc import Sequence
from difflib import get_close_matches

from liquidity.book import DERIVATIVES
from liquidity.errors import InputError, list_names
from liquidity.inputs import readers
from liquidity.inputs.case import Case
from liquidity.inputs.cells import Finder, Label, key_of
from liquidity.inputs.readers import TradeRow

SWAPS = tuple(kind for kind in DERIVATIVES if kind not in (*readers.FUTURES, "forward"))


class HeldPositions:
    """Finds the position that a trade is in, and what the trade does to its face."""

    def __init__(self, case: Case) -> None:
        read = case.positions
        self.keys, self._faces = readers.bond_keys(read), read.faces
        self.names = readers.distinct_names(read, self.keys)
        self._finder, self._ids = Finder(read.labels), [label.id for label in read.labels]
        self._derivatives = [holding.line.derivative for holding in read.holdings.held.values()]
        self._by_name: dict[str, list[int]] = defaultdict(list)
        for place, holding in enumerate(read.holdings.held.values()):
            names = self.names[place], self.keys[place].shown, holding.line.label.name
            for name in set(map(key_of, names)) - {""}:
                self._by_name[name].append(place)

    def place_of(self, trade: TradeRow) -> int | None:
        """The index of a trade's position; None if it is not held, or must be matched by terms."""
        label = trade.label
        found = self._finder.places(label) if label.id else []
        by_codes = (self._finder.places(Label(code, codes=(code,))) for code in label.codes)
        if len(named := {self.keys[places[0]].shown for places in by_codes if places}) > 1:
            fault = f"its codes are of different bonds: {list_names(sorted(named))}"
            raise InputError(fault, "Mend the one that is wrong.", trade.where)
        if found and (self.keys[found[0]].own_id or not trade.has_terms):
            return self.largest(found)
        if trade.has_terms or label.codes:
            return None
        found = self._by_name.get(key_of(label.shown), [])
        # Positions with one description are lots of one bond, unless their codes differ.
        bonds = list(
            {(self.keys[p].shown, self.keys[p].codes): self.names[p] for p in found}.values()
        )
        if len(bonds) > 1:
            fault = f"the fund has {len(bonds):,} bonds of that name: {list_names(bonds)}"
            remedy = "Give one of those in full, or its id, or add its coupon and maturity."
            raise InputError(fault, remedy, trade.where)
        return self.largest(found) if found else None

    def face_of(self, trade: TradeRow, place: int) -> float:
        """A trade's face, with a purchase positive. A count of contracts becomes a notional."""
        face, is_short, derivative = trade.face, self._faces[place] < 0, self._derivatives[place]
        kind = derivative and derivative.market_class
        if is_short and kind in SWAPS and not trade.is_increase_or_reduce:
            fault = "the fund pays on this swap, so to buy it could mean more of it or less"
            raise InputError(fault, "In a column side, give increase or reduce.", trade.where)
        if derivative and kind in readers.FUTURES and abs(face) < readers.MOST_CONTRACTS:
            if not derivative.per_contract:
                fault = f"{abs(face):,g} looks like a count of contracts, whose size is not known"
                raise InputError(fault, "Give its notional.", trade.where)
            face *= derivative.per_contract
        return -face if is_short and trade.is_increase_or_reduce else face

    def largest(self, lots: Sequence[int]) -> int:
        return max(lots, key=lambda place: abs(self._faces[place]))

    def unknown(self, trade: TradeRow, has_model: bool) -> InputError:
        needed = "its maturity, coupon and price" if has_model else "its adv and volatility"
        alike = [*self._ids, *self.names]
        nearest = get_close_matches(trade.label.shown, alike, n=1, cutoff=0.8)
        check = f"Did you mean {nearest[0]}?" if nearest else "Check its id."
        fault = "the fund holds no such bond, and the row does not say what it is"
        return InputError(fault, f"{check} For a new bond, add {needed}.", trade.where)
