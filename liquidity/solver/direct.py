"""Each position's direct cost against its time: falling impact, a kink, then a flat floor."""

from collections.abc import Callable
from typing import Protocol

import numpy as np
from attrs import frozen

from liquidity.arrays import Floats
from liquidity.solver import latent_book

# Added to the kink's log days, so that rounding cannot leave it short of the floor.
_PAST_ROUNDING = 1e-13
_DIFFERENCE_STEPS = (0.3, 0.03, 3e-3, 3e-4, 1e-5)  # in log days
_BISECTIONS = 60


class ImpactCurve(Protocol):
    """The cost of impact in currency, before the floor, against log days."""

    def cost(self, log_days: Floats) -> Floats:
        """Each position's cost of impact, which never rises with time."""

    def cost_and_derivatives(self, log_days: Floats) -> tuple[Floats, Floats, Floats]:
        """The cost, its slope and its curvature."""

    def kink(self, floor: Floats, lower: Floats, upper: Floats) -> Floats:
        """The least log days at which impact is down to the floor; past `upper` if never."""


@frozen(eq=False)
class LatentBookCurve:
    """The Locally Linear Order Book, with exact derivatives."""

    cost_of_one_width: Floats  # |N| u*
    one_day_volume: Floats  # |N| / (alpha ADV)

    def cost(self, log_days: Floats) -> Floats:
        return self.cost_of_one_width * latent_book.move_for(self._volume(log_days))

    def cost_and_derivatives(self, log_days: Floats) -> tuple[Floats, Floats, Floats]:
        move, first, second = latent_book.move_and_derivatives(self._volume(log_days))
        scale = self.cost_of_one_width
        return scale * move, -scale * first, scale * second

    def kink(self, floor: Floats, lower: Floats, upper: Floats) -> Floats:
        volume = latent_book.volume_within(floor / self.cost_of_one_width)
        with np.errstate(divide="ignore"):  # With no spread, the floor is never reached.
            exact = np.log(self.one_day_volume / volume)
        return np.clip(exact + _PAST_ROUNDING, lower, upper + 1)

    def _volume(self, log_days: Floats) -> Floats:
        return self.one_day_volume * np.exp(-log_days)


@frozen(eq=False)
class SampledCurve:
    """A curve known only by its values: derivatives by differences, the kink by bisection."""

    cost: Callable[[Floats], Floats]

    def cost_and_derivatives(self, log_days: Floats) -> tuple[Floats, Floats, Floats]:
        here, curvature = self.cost(log_days), np.zeros_like(log_days)
        # The greatest curvature at any scale, so that a step slows down ahead of a corner, such
        # as those in a table of quotes, instead of leaping over it.
        for step in _DIFFERENCE_STEPS:
            sooner, later = self.cost(log_days - step), self.cost(log_days + step)
            curvature = np.maximum(curvature, (sooner - 2 * here + later) / step**2)
        return here, (later - sooner) / (2 * step), curvature

    def kink(self, floor: Floats, lower: Floats, upper: Floats) -> Floats:
        above, within = lower, upper + 1
        for _ in range(_BISECTIONS):
            middle = (above + within) / 2
            reached = self.cost(middle) <= floor
            above, within = np.where(reached, above, middle), np.where(reached, middle, within)
        return np.where(self.cost(lower) <= floor, lower, within)
