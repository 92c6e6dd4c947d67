"""What a desk's orders really cost."""

from functools import cached_property
from typing import Self

import numpy as np
from attrs import fields_dict, frozen
from numpy.typing import NDArray

from liquidity.arrays import Floats, Indices, Mask
from liquidity.liquidation import SpreadCost, floor_and_added
from liquidity.solver import move_for

_OUTLIER_DEVIATIONS = 10  # A cost this many deviations of noise away is an outlier.
_BEYOND_CHANCE = 3  # standard errors
_THINNEST_ALPHA = 1.0


@frozen(eq=False, kw_only=True, slots=False)
class Fills:
    """One entry for each order: what was done in one bond, on one side and day, from one price.

    Attributes:
        dates: Each order's date.
        sizes: Its face, over the bond's ADV.
        costs: What was lost against the arrival price, as a share of it. A gain is negative.
        deviations, half_spreads: The bond's daily volatility and half its bid-ask, likewise.
        classes: Any text; or blank.
    """

    dates: NDArray[np.datetime64]
    sizes: Floats
    costs: Floats
    deviations: Floats
    half_spreads: Floats
    classes: NDArray[np.str_]

    def __len__(self) -> int:
        return len(self.costs)

    def where(self, which: Mask) -> Self:
        return type(self)(**{name: getattr(self, name)[which] for name in fields_dict(Fills)})

    @cached_property
    def days(self) -> Indices:
        """Each order's index among the distinct dates."""
        return np.unique(self.dates, return_inverse=True)[1]

    @property
    def day_count(self) -> int:
        return int(self.days.max(initial=-1)) + 1

    @cached_property
    def noise(self) -> Floats:
        """The scale of each cost's random error, from market moves and misquoted spreads."""
        return np.hypot(self.deviations, self.half_spreads)

    def impacts(self, alpha: float | Floats) -> Floats:
        return self.deviations * move_for(self.sizes / alpha)

    def predicted(self, alpha: float | Floats, spread_multiple: float, form: SpreadCost) -> Floats:
        floor, added = floor_and_added(spread_multiple * self.half_spreads, form)
        costs: Floats = np.maximum(self.impacts(alpha), floor) + added
        return costs

    @property
    def are_gains(self) -> bool:
        """Whether the orders' daily totals beat their arrival prices by more than chance."""
        by_day = np.bincount(self.days, self.costs / self.noise)
        errors = _BEYOND_CHANCE * np.sqrt(len(by_day)) * by_day.std(ddof=1)
        return bool(by_day.sum() < -errors)

    @property
    def is_far(self) -> Mask:
        """Which costs are outliers, beyond what a very thin market on a wild day explains."""
        most = _OUTLIER_DEVIATIONS * self.noise
        return (self.costs < -most) | (self.costs > most + self.impacts(_THINNEST_ALPHA))
