"""How a pool, a loan or a callable bond lengthens as its yield rises, and so is repaid later."""

import numpy as np
from attrs import evolve, frozen

from liquidity.arrays import Floats
from liquidity.pricing.cash_flows import CashFlows


@frozen(eq=False, kw_only=True)
class Extension:
    """The duration that a position gains as its yield rises and early repayment grows unlikely.

    Over a rise in yield of `width`, it moves to the duration of its longest possible life.

    Attributes:
        flows, annual_yield: The longest life's cash flows, and their yield before any move.
        share: The part of those flows' duration that the position lacked then; 0 for none.
        start: The rise in yield at which it begins to lengthen.
        risen: How far its yield has risen so far.
    """

    flows: CashFlows
    annual_yield: Floats
    share: Floats
    start: Floats
    width: float
    risen: Floats | float = 0.0

    def moved(self, rise: Floats) -> "Extension":
        return evolve(self, risen=self.risen + rise)

    @property
    def _share_of_width(self) -> Floats:
        """The part of `width` that the yield has risen through, from 0 to 1."""
        return np.clip((self.risen - self.start) / self.width, 0, 1)

    @property
    def _progress(self) -> Floats:
        """The part of the extra duration gained so far, from 0 to 1, along a smooth S-curve."""
        return self._share_of_width**2 * (3 - 2 * self._share_of_width)

    @property
    def _extended_yield(self) -> Floats:
        """The yield at which the longest life is priced.

        It has risen by the integral of `_progress` over the position's own rise.
        """
        within = self.width * self._share_of_width**3 * (1 - self._share_of_width / 2)
        return self.annual_yield + within + np.maximum(self.risen - self.start - self.width, 0)

    @property
    def duration(self) -> Floats:
        """The duration added so far, in years."""
        return self.share * self._progress * self.flows.duration(self._extended_yield)

    @property
    def price_left(self) -> Floats:
        """The factor by which the extension has multiplied the price: at most 1."""
        before, after = map(self.flows.dirty_price, (self.annual_yield, self._extended_yield))
        left: Floats = (after / before) ** self.share
        return left
