"""The cost that the constant-rate solver minimises, as a function of log days."""

import numpy as np
from attrs import frozen

from liquidity.arrays import Floats
from liquidity.solver.correlation import CorrelationOperator
from liquidity.solver.direct import ImpactCurve
from liquidity.solver.risk import Variance

# Larger tables are priced in blocks of this size, which fit in the CPU's cache.
_CACHED_CELLS = 8192


@frozen(eq=False)
class Objective:
    """Minimise sum(max(impact, floor)) + sqrt(variance) over lower <= log days <= upper."""

    impact: ImpactCurve
    floor: Floats  # currency
    kink: Floats  # the log days at which impact meets the floor
    exposure: Floats  # signed daily PnL deviation in currency, times gamma
    coupling: CorrelationOperator
    lower: Floats
    upper: Floats
    smoothing: float = 0.0  # added to the variance, whose root has no gradient at a perfect hedge
    rough_coupling: CorrelationOperator | None = None  # a quicker one, for the Hessian only

    @property
    def unhurried(self) -> Floats:
        """The shortest allowed log days at which direct cost is as low as it can get."""
        return self.clip(self.kink)

    def clip(self, log_days: Floats) -> Floats:
        return np.minimum(np.maximum(log_days, self.lower), self.upper)

    def direct_costs(self, log_days: Floats) -> Floats:
        if log_days.ndim == 1 or log_days.size <= _CACHED_CELLS:
            return np.maximum(self.impact.cost(log_days), self.floor)
        costs, rows = np.empty_like(log_days), max(_CACHED_CELLS // len(self.floor), 1)
        for first in range(0, len(costs), rows):
            block = slice(first, first + rows)
            np.maximum(self.impact.cost(log_days[block]), self.floor, out=costs[block])
        return costs

    def variance(self, log_days: Floats) -> Variance:
        return Variance(self.exposure, self.coupling, np.exp(log_days))

    def penalty(self, variance: Floats) -> Floats:
        return np.sqrt(variance + self.smoothing)

    def cost(self, log_days: Floats) -> Floats:
        """The total cost of each row's plan, in currency."""
        direct: Floats = self.direct_costs(log_days).sum(axis=1)
        return direct + self.penalty(self.variance(log_days).total)
