"""A fund after some trades: what they cost, and where their cash comes from."""

from collections.abc import Mapping
from functools import cached_property
from typing import Literal, TypeAlias, get_args

import numpy as np
from attrs import field, frozen

from liquidity.arrays import Floats, Mask, dot, read_only
from liquidity.book import PositionArrays, unchecked_copy
from liquidity.errors import InputError, Problems, Use, phrase
from liquidity.fund.fund import Fund, positions_in, require_balance, with_faces
from liquidity.fund.raising.policy import ROUNDING
from liquidity.liquidation import Optimizer, liquidation_of
from liquidity.quantities import FACE, OneOf, true_or_false

FundedBy: TypeAlias = Literal["cash", "pro-rata"]
FUNDINGS: tuple[FundedBy, ...] = get_args(FundedBy)

_MOST_ROUNDS = 50
_A_CENT = 0.01


@frozen(kw_only=True)
class Funding:
    """How trades are paid for, and what they may do."""

    funded_by: FundedBy = field(default="cash", validator=OneOf(FUNDINGS))
    allow_shorts: bool = field(default=False, validator=true_or_false)
    allow_borrowing: bool = field(default=False, validator=true_or_false)


def faces_of(fund: Fund, trades: Mapping[str, float]) -> Floats:
    """Check the trades, and return each bond's signed face, in the portfolio's order."""
    if not isinstance(trades, Mapping) or not trades:
        remedy = 'Give each id with its face, negative for a sale, as in {"A": 5e6}.'
        raise InputError(f"trades is {trades!r:.60}", remedy)
    ids, faces = fund.portfolio.ids, np.zeros(len(fund.portfolio.ids))
    for name, face in trades.items():
        if name not in ids:
            remedy = "Give one of portfolio.ids. A new bond needs a place there, with a face of 0."
            raise InputError(f"The fund has no bond {name!r:.60}", remedy)
        faces[ids.index(name)] = FACE.check(face, f"The trade in {name}")
    return faces


def most_to_sell(fund: Fund) -> Floats:
    """The face of each long that is not on repo."""
    positions = positions_in(fund)
    return np.maximum(positions.faces, 0) * (1 - positions.repo_shares)


class FundedTrades:
    """A fund after some trades and their funding. Each trade takes its own best time.

    `faces` are signed, with a purchase positive.

    Attributes:
        days, costs: Each position's time in trading days, and its direct cost in currency.
        funding_share: The share of the other holdings that is sold to pay; negative is bought.
        funding_value, funding_cost: That sale's value and direct cost, in currency.
    """

    def __init__(self, fund: Fund, faces: Floats, funding: Funding, optimizer: Optimizer) -> None:
        self._fund, self._faces, self._optimizer = fund, faces, optimizer
        self._positions = positions = positions_in(fund)
        self._require_possible(funding)
        self.days, self.costs = self._each_alone(faces)
        values = faces * positions.bonds.unit_values / 100
        self._owed = float(values[positions.are("tba")].sum())  # A TBA is not yet paid for.
        self.needed = float(values.sum()) - self._owed + float(self.costs.sum())
        self.funding_share = self.funding_value = self.funding_cost = 0.0
        if funding.funded_by == "pro-rata":
            self._fund_pro_rata()
        self._require_cash(funding)

    def _require_possible(self, funding: Funding) -> None:
        positions, problems, free = self._positions, Problems(), most_to_sell(self._fund)
        for row in np.flatnonzero(self._faces):
            name = self._fund.portfolio.ids[row]
            sold, held = -self._faces[row], positions.faces[row]
            may_be_short = funding.allow_shorts or positions.is_margined[row]
            if positions.is_untraded[row]:
                problems.add(f"{name} never trades, since its adv is 0", "Give it an adv.")
            elif sold > free[row] * (1 + ROUNDING) and positions.repo_shares[row]:
                fault = f"{sold:,.0f} of {name} is sold, but only {free[row]:,.0f} is not on repo"
                problems.add(fault, "Sell no more than that, or mend its repo_share.")
            elif sold > free[row] * (1 + ROUNDING) and not may_be_short:
                holds = f"holds only {held:,.0f}" if held > 0 else "holds none"
                problems.add(
                    f"{sold:,.0f} of {name} is sold, but the fund {holds}",
                    phrase("Sell less, or to go short give {}.", Use("allow_shorts", True)),
                )
        problems.raise_if_any()

    @np.errstate(all="ignore")
    def _each_alone(self, faces: Floats) -> tuple[Floats, Floats]:
        # A sale is the unwind of a long, hence the sign. Positions' own deadlines do not apply to
        # trades.
        book = unchecked_copy(
            self._fund.portfolio, faces=read_only(0.0 - faces), deadlines=(None,) * len(faces)
        )
        held = PositionArrays(book)
        liquidation = liquidation_of(held, self._optimizer)
        days = liquidation.choose_days("individual")
        return held.in_input_order(days), held.in_input_order(liquidation.direct_costs(days))

    @cached_property
    def _others(self) -> Floats:
        """The faces that can be sold to pay: free, tradable longs outside the trades."""
        positions = self._positions
        can_pay: Mask = ~(positions.is_margined | positions.is_untraded) & (self._faces == 0)
        return most_to_sell(self._fund) * can_pay

    def _fund_pro_rata(self) -> None:
        """Find the share of the other holdings to sell.

        It iterates, since their sale has a cost too.
        """
        worth = dot(self._others, self._positions.bonds.price) / 100
        for _ in range(_MOST_ROUNDS):
            self.funding_value = self.needed + self.funding_cost
            if not worth or self.funding_value > worth:
                raise InputError(
                    f"The trades need {self.funding_value:,.0f}, but the other holdings that can "
                    f"be traded are worth {worth:,.0f}",
                    phrase("Trade less, or give {}.", Use("funded_by", "cash")),
                )
            self.funding_share = self.funding_value / worth
            earlier, sold = self.funding_cost, self.funding_share * self._others
            self.funding_cost = float(self._each_alone(-sold)[1].sum())
            if abs(self.funding_cost - earlier) < _A_CENT:
                break

    @property
    def cash(self) -> float:
        """The fund's cash after the trades, in currency."""
        spent = self.needed + self.funding_cost - self.funding_value
        return require_balance(self._fund).cash - (spent if abs(spent) >= _A_CENT else 0.0)

    def _require_cash(self, funding: Funding) -> None:
        before = require_balance(self._fund).cash
        if self.cash < min(before, 0) - _A_CENT and not funding.allow_borrowing:
            raise InputError(
                f"The trades need {self.needed:,.0f} with their cost, but the fund has "
                f"{max(before, 0):,.0f} in cash",
                phrase(
                    "Add a sale that pays for them, or give {} or {}.",
                    Use("funded_by", "pro-rata"),
                    Use("allow_borrowing", True),
                ),
            )

    @cached_property
    def fund(self) -> Fund:
        before, balance = self._fund.portfolio.faces, require_balance(self._fund)
        faces = before + self._faces
        if self.funding_share:
            faces -= self.funding_share * self._others
        faces[np.abs(faces) <= ROUNDING * np.abs(before)] = 0
        if not faces.any():
            raise InputError("The trades leave no position to test", "Keep one.")
        amounts = {"cash": self.cash, "unmodelled": balance.unmodelled - self._owed}
        return with_faces(self._fund, faces, amounts)
