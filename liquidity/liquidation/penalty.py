"""The charge for the risk of holding positions while they are unwound."""

import math

from attrs import field, frozen
from numpy.typing import ArrayLike

from liquidity.book import Bond, Portfolio, PositionArrays
from liquidity.quantities import GAMMA, VARIANCE, Valid, true_or_false


@frozen
class Penalty:
    """The charge for PnL risk borne while a portfolio is unwound: gamma standard deviations.

    Attributes:
        gamma: How many standard deviations of PnL the firm charges.
        price_weighted: Whether risk is on market value. False puts it on face, as in the paper's
            portfolio variance and numerical section.
    """

    gamma: float = field(default=0.5, validator=Valid(GAMMA))
    price_weighted: bool = field(default=True, validator=true_or_false, kw_only=True)

    def charge(self, variance: float) -> float:
        """The charge in currency: with gamma 0.5, a PnL deviation of 2,000 is charged 1,000."""
        return self.gamma * math.sqrt(VARIANCE.check(variance))

    def variance(self, portfolio: Portfolio, days: ArrayLike) -> float:
        """PnL variance, in currency squared, with each position traded evenly over its days."""
        held = PositionArrays(portfolio)
        variance, _ = held.variance(held.check_days(days), self.price_weighted)
        return variance

    def for_portfolio(self, portfolio: Portfolio, days: ArrayLike) -> float:
        """The charge on a whole book, in currency, with its hedges counted."""
        return self.charge(self.variance(portfolio, days))

    def for_bond(self, bond: Bond, face: float, days: float) -> float:
        """The charge on one position, in currency: gamma |N| P sigma sqrt(T / 3)."""
        return self.for_portfolio(Portfolio([bond], [face]), [days])
