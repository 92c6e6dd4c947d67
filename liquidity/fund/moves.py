"""What a replay, or a move in rates and spreads, does to a fund's market."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from liquidity.arrays import Floats, Mask
from liquidity.errors import InputError, Note, Use, phrase
from liquidity.fund.fund import Fund, positions_in, require_model
from liquidity.market import EPISODES, Episode, MarketModel, stand_ins_of
from liquidity.quantities import SHIFT, TENOR

TWIST_TENORS = (0.25, 2.0, 5.0, 10.0, 30.0)
# Basis points; a scenario whose moves are all this small may have been meant in percent.
_SUSPECT_MOVE = 5


def check_twist(points: Any) -> dict[float, float]:
    """Check a twist, and sort it by tenor.

    A single point fades to 0 at the usual tenors beside it.
    """
    if not isinstance(points, Mapping):
        remedy = "Give basis points by years, as in {2: -50, 30: 50}."
        raise InputError(f"twist is {points!r:.60}", remedy)
    twist = {TENOR.check(years): SHIFT.check(move) for years, move in points.items()}
    if len(twist) == 1:
        before = [years for years in TWIST_TENORS if years < min(twist)]
        after = [years for years in TWIST_TENORS if years > min(twist)]
        twist |= dict.fromkeys([*before[-1:], *after[:1]], 0.0)
    return dict(sorted(twist.items()))


def twist_at(twist: Mapping[float, float], tenors: Floats) -> Floats | float:
    return np.interp(tenors, list(twist), list(twist.values())) if twist else 0.0


def keeps_its_value(fund: Fund) -> Mask:
    """Which positions a multiplier on price leaves alone: derivatives and money funds."""
    positions = positions_in(fund)
    return positions.bonds.is_derivative | np.isin(positions.classes, ["money_fund"])


class MarketMove:
    """A replay followed by rises in rates and spreads, which are in basis points.

    Its multipliers are the model's figures after over before, so they also apply to a user's own
    data.

    Attributes:
        model: The fund's market model after the moves.
    """

    def __init__(self, fund: Fund, replay: Episode | None, rates: Floats, spreads: Floats) -> None:
        self.model = fund.model
        self._steps: tuple[MarketModel, MarketModel, MarketModel] | None = None
        if replay or rates.any() or spreads.any():
            before = require_model(fund, "A replay")
            replayed = before.replayed(replay) if replay else before
            self.model = replayed.moved(rates / 1e4, spreads / 1e4)
            self._steps = before, replayed, self.model

    @property
    def gains(self) -> Floats | float:
        """Each position's change in price, per 100 of face."""
        if not self._steps:
            return 0.0
        before, _, after = self._steps
        return after.pricing.price - before.pricing.price

    @property
    def price_multiplier(self) -> Floats | float:
        if not self._steps:
            return 1.0
        before, _, after = self._steps
        return after.pricing.price / before.pricing.price

    @property
    def volatility_multiplier(self) -> Floats | float:
        if not self._steps:
            return 1.0
        before, _, after = self._steps
        return after.risk.volatility / before.risk.volatility

    @property
    def bid_ask_multiplier(self) -> Floats | float:
        """The change in bid-ask from the rises alone.

        A replay's widening is in its scenario's shock.
        """
        if not self._steps:
            return 1.0
        _, replayed, after = self._steps
        unchanged = np.ones(len(after.terms))
        return np.divide(after.bid_ask, replayed.bid_ask, out=unchanged, where=replayed.bid_ask > 0)


def move_notes(
    fund: Fund, name: str, replay: Episode | None, moves: Sequence[float], scales_prices: bool
) -> list[str]:
    """Warnings on one scenario's market moves. `moves` are its rises, in basis points."""
    positions, model, notes = positions_in(fund), fund.model, list[str]()
    if 0 < max(map(abs, moves), default=0) <= _SUSPECT_MOVE:
        small = f"{name} moves nothing by over {max(map(abs, moves)):g} bp"
        advice = "Check that it is in basis points: 100 is one point."
        notes.append(Note.warning(f"{small}. {advice}", code="move_in_doubt"))
    if scales_prices:
        remark = f"{name}: a multiplier on price leaves derivatives and money funds as they are"
        notes += positions.note(keeps_its_value(fund), Note.warning(remark, code="price_unshocked"))
    if model and scales_prices and name in EPISODES and not replay:
        remark = f"{name} is here a multiplier on price, and no replay. "
        advice = phrase("For what really happened, give {}.", Use("history", True))
        notes.append(Note.warning(remark, advice, code="crisis_not_replayed"))
    if model and replay:
        for remark, which in stand_ins_of(model, replay).items():
            notes += positions.unstressed_note(which, remark)
    return notes
