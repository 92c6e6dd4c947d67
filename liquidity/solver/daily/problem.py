"""What a day-by-day schedule minimises. Trades are shares of a position, by bond and by day.

Such tables are stored day by day, in Fortran's order. There are often thousands of bonds and only a
few days, and numpy is several times quicker along the long side.
"""

from functools import cached_property

import numpy as np
from attrs import field, frozen

from liquidity.arrays import Floats, dot
from liquidity.solver import latent_book
from liquidity.solver.correlation import CorrelationOperator
from liquidity.solver.daily.sale_limits import SaleLimits
from liquidity.solver.direct import LatentBookCurve
from liquidity.solver.priced_starts import leading_factors
from liquidity.solver.risk import ROUNDING

_ALL = slice(None)
_SMALL_BOOK = 64  # rows
_WORTH_FACTORS = 10  # Use factors only if they explain this many bonds' variance.


@frozen(eq=False)
class DailyProblem:
    """Minimise the direct costs plus the deviation of PnL, with each row of trades summing to 1.

    The last rows may be hedges, whose trades have either sign and sum to 0. Or it may be a sale,
    which chooses each row's total, and bears the risk of what is not yet sold of a total of 1.
    """

    impact: LatentBookCurve
    floor: Floats  # in currency: the least that the whole position costs
    added: Floats  # in currency: what the whole position pays on top of its impact
    exposure: Floats  # signed daily PnL deviation in currency, times gamma
    coupling: CorrelationOperator
    fastest: Floats  # the greatest share a day; it may be infinite
    deadlines: Floats  # trading days
    days: int  # the days in the table of trades; the deadlines may allow more
    hedge_limits: Floats = field(factory=lambda: np.zeros(0))  # on holdings; may be inf
    sale: SaleLimits | None = None

    @property
    def is_small(self) -> bool:
        """Whether the book is so small that extra precision takes no noticeable time."""
        return len(self.floor) <= _SMALL_BOOK

    @property
    def least_cost(self) -> Floats:
        """The cost of each whole position, in currency, however slowly it is traded."""
        return self.floor + self.added

    @property
    def hedges(self) -> slice:
        return slice(len(self.floor) - len(self.hedge_limits), len(self.floor))

    @cached_property
    def loadings(self) -> Floats:
        """Factor loadings for the preconditioner; none if they would not save time."""
        loadings = leading_factors(self.coupling, len(self.floor))
        return loadings if (loadings**2).sum() > _WORTH_FACTORS else loadings[:0]

    @cached_property
    def open(self) -> Floats:
        """The part of each day in which each bond may trade."""
        return np.clip(self.deadlines - np.arange(self.days)[:, None], 0, 1).T

    @cached_property
    def even(self) -> Floats:
        even: Floats = self.open / self.open.sum(axis=1, keepdims=True)
        return even

    @cached_property
    def most(self) -> Floats:
        """The greatest trade on each day."""
        return np.where(self.open > 0, self.fastest[:, None], 0) * self.open

    @cached_property
    def lengths(self) -> Floats:
        """The length of each day, as a share of a whole one. Only the last can be short."""
        lengths: Floats = self.open.max(axis=0)
        return lengths

    @cached_property
    def free_rate(self) -> Floats:
        """The share a day up to which a trade pays only the floor."""
        volume = latent_book.volume_within(self.floor / self.impact.cost_of_one_width)
        return volume / self.impact.one_day_volume

    def volumes(self, trades: Floats, rows: slice = _ALL) -> Floats:
        """Each day's rate of trading, in the latent book's units."""
        rates = trades / np.where(self.open[rows] > 0, self.open[rows], 1)
        return rates * self.impact.one_day_volume[rows, None]

    def direct_costs(self, trades: Floats) -> Floats:
        sizes = np.abs(trades)
        whole = self.impact.cost_of_one_width[:, None] * latent_book.move_for(self.volumes(sizes))
        return sizes * (np.maximum(whole, self.floor[:, None]) + self.added[:, None])

    def holdings(self, trades: Floats) -> Floats:
        """The share that is at risk at the start, and at the end of each day."""
        held = holdings_of(trades)
        return held + (1 - held[:, :1]) if self.sale else held

    def covariances(self, holdings: Floats) -> Floats:
        """Half the variance's gradient in the shares that are held at each day's start and end.

        A holding falls evenly within a day, so one that goes from a to b has variance (a^2 + ab +
        b^2) / 3.
        """
        exposure = self.exposure[:, None]
        moved = exposure * self.coupling.times((exposure * holdings).T).T
        sixths = self.lengths / 6
        result: Floats = moved * (2 * (np.append(sixths, 0) + np.append(0, sixths)))
        result[:, :-1] += moved[:, 1:] * sixths
        result[:, 1:] += moved[:, :-1] * sixths
        return result

    def variance(self, trades: Floats) -> float:
        held = self.holdings(trades)
        total = dot(held, self.covariances(held))
        alone = self.exposure**2 @ (held[:, :-1] ** 2 @ self.lengths)
        return total if total > ROUNDING * alone else 0.0

    def cost(self, trades: Floats) -> float:
        return float(self.direct_costs(trades).sum() + np.sqrt(self.variance(trades)))

    def at_constant_rates(self, days: Floats) -> Floats:
        """The trades that finish each bond in its days."""
        done = np.minimum(np.arange(self.days + 1)[:, None] / days, 1).T
        done[self.hedges] = 0
        return np.diff(done, axis=1)


def edges_of(by_day: Floats) -> Floats:
    """A table of zeros with a column for each edge: the start, and the end of each day."""
    return np.zeros((len(by_day), by_day.shape[1] + 1), order="F")


def holdings_of(trades: Floats) -> Floats:
    """The share still held at the start, and at the end of each day."""
    held = edges_of(trades)
    np.cumsum(trades[:, ::-1], axis=1, out=held[:, -2::-1])
    return held
