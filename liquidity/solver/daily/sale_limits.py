"""What a sale must keep to. Each row's total is chosen, and a total of 1 is its pro-rata slice."""

from typing import Self

import numpy as np
from attrs import frozen

from liquidity.arrays import TINY, Floats, dot
from liquidity.solver.correlation import CorrelationOperator

_ROUNDING = 1e-10
_BALANCING_PASSES = 3


@frozen(eq=False, kw_only=True)
class SaleLimits:
    """The bounds and conditions on a sale's totals.

    `exposure` and `values` are scaled so that their limits are 1. If they are all 0, there is no
    limit.
    """

    least: Floats
    most: Floats
    weights: Floats  # (conditions, rows): weights @ totals = amounts
    amounts: Floats
    exposure: Floats  # The tracking error is the deviation of exposure * (1 - totals).
    values: Floats  # The shift in weights is sum(values * |totals - neutral|).
    neutral: Floats | float = 1.0
    tracking_charge: float = 0.0  # a cost in currency on the squared tracking error

    @classmethod
    def fixed(cls, totals: Floats) -> Self:
        none, no_conditions = np.zeros(len(totals)), np.zeros((0, len(totals)))
        return cls(
            least=totals,
            most=totals,
            weights=no_conditions,
            amounts=np.zeros(0),
            exposure=none,
            values=none,
        )

    @property
    def is_empty(self) -> bool:
        return bool((self.least > self.most * (1 + _ROUNDING)).any())

    def tracking_slope(self, unsold: Floats, coupling: CorrelationOperator) -> Floats:
        """Half the gradient of the squared tracking error."""
        return self.exposure * coupling.times(self.exposure * unsold)

    def tracking(self, totals: Floats, coupling: CorrelationOperator) -> float:
        return float(np.sqrt(max(dot(1 - totals, self.tracking_slope(1 - totals, coupling)), 0)))

    def shift(self, totals: Floats) -> float:
        return dot(self.values, np.abs(totals - self.neutral))

    def allows(self, totals: Floats, coupling: CorrelationOperator) -> bool:
        return bool(
            (np.abs(self.weights @ totals - self.amounts) <= _ROUNDING).all()
            and (self.least * (1 - _ROUNDING) <= totals).all()
            and (totals <= self.most * (1 + _ROUNDING)).all()
            and max(self.tracking(totals, coupling), self.shift(totals)) <= 1 + _ROUNDING
        )

    def any_totals(self) -> Floats | None:
        """Any totals that meet every limit except tracking error; None if none do."""
        from scipy.optimize import linprog  # slow to import

        if self.is_empty:
            return None
        # The unknowns are how far each total is above `base`, and how far below it.
        base, scale = np.clip(self.neutral, self.least, self.most), len(self.least)
        room = np.maximum(np.append(self.most - base, base - self.least), 0)
        found = linprog(
            np.ones(len(room)),
            A_ub=np.tile(self.values, (1, 2)),
            b_ub=[1 - self.shift(base)],
            A_eq=scale * np.hstack([self.weights, -self.weights]),
            b_eq=scale * (self.amounts - self.weights @ base),
            bounds=[(0, most) for most in room.tolist()],
        )
        return None if found.x is None else base + found.x[:scale] - found.x[scale:]

    def balanced(self, totals: Floats, dust: Floats | float) -> Floats:
        """Snap totals within `dust` of a bound onto it; adjust the rest to the conditions."""
        totals = np.where(totals < self.least + dust, self.least, totals)
        totals = np.where(totals > self.most - dust, self.most, totals)
        for _ in range(_BALANCING_PASSES):
            spread = self.weights * np.minimum(totals - self.least, self.most - totals).clip(0)
            scale = np.sqrt((spread * self.weights).sum(axis=1)) + TINY
            missing = (self.amounts - self.weights @ totals) / scale
            normal = (spread / scale[:, None]) @ (self.weights.T / scale)
            shares = np.linalg.lstsq(normal, missing * (scale > 2 * TINY), rcond=1e-12)[0]
            totals = np.clip(totals + shares / scale @ spread, self.least, self.most)
        return totals
