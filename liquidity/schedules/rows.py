"""A portfolio as the rows of the solver's daily problem, and what some trades in them cost."""

import math
from collections.abc import Mapping
from types import MappingProxyType

import numpy as np
from attrs import frozen

from liquidity.arrays import Floats
from liquidity.book import Portfolio, PositionArrays, columns_of, unchecked_copy
from liquidity.errors import InputError, list_names
from liquidity.liquidation import (
    Optimizer,
    floor_and_added,
    is_latent_book,
    latent_book_curve,
    liquidation_of,
    spread_paid,
)
from liquidity.quantities import HEDGE_LIMIT
from liquidity.solver import MOST_CELLS, DailyProblem, LatentBookCurve, SaleLimits

NO_HEDGES: Mapping[str, float | None] = MappingProxyType({})


@frozen(eq=False)
class TradeCosts:
    """What a table of trades costs, in currency."""

    direct: Floats  # by row and day
    penalties: Floats  # each row's share of the penalty
    pnl_deviation: float

    @property
    def total(self) -> float:
        return float(self.direct.sum() + self.penalties.sum())


class ScheduleRows:
    """The positions, and then any hedges. Trades are shares of each row's signed face in `units`.

    In a sale, `share` of each position is its pro-rata slice, and that is its unit.
    """

    def __init__(
        self,
        portfolio: Portfolio,
        optimizer: Optimizer,
        hedges: Mapping[str, float | None] = NO_HEDGES,
        share: float | None = None,
    ) -> None:
        if not is_latent_book(optimizer.impact):
            raise InputError(
                "A schedule's proof holds only for ImpactModel, whose daily cost is known to be "
                "convex",
                "For a price_move of your own, use Optimizer.solve.",
            )
        self._impact = optimizer.impact
        self.optimizer, self._share, self.held = optimizer, share, PositionArrays(portfolio)
        if not self.held.rows.size:
            raise InputError("Every face is 0, so there is nothing to schedule", "Give a position.")
        self.alone = self.held  # without the hedges
        self.positions = slice(len(self.held.rows))
        if limits := _checked(hedges, portfolio):
            self.held = _with_hedges(self.held, limits)
        self.hedges = slice(self.positions.stop, None)
        self.limits = np.array([limits[name] for name in self.held.bonds.id[self.hedges]])
        self.units = self.held.faces * (share or 1)

    def most_days(self, days: int) -> int:
        """The most days that fit in memory for these rows. Raises InputError if `days` is more."""
        if days > (room := MOST_CELLS // len(self.units)):
            raise InputError(
                f"A schedule of {len(self.units):,} positions over {days:,} days is past the limit "
                f"of {MOST_CELLS:,} trades",
                f"Give a deadline of {room:,} days or less, or use optimize.",
            )
        return room

    def problem(self, days: int, gamma: float | None = None) -> DailyProblem:
        """The solver's problem, by default at the optimiser's gamma. A sale starts as pro rata."""
        held, optimizer, share = self.held, self.optimizer, self._share or 1
        bounds = liquidation_of(held, optimizer).limits
        deadlines, shortest = bounds.longest.copy(), np.minimum(bounds.shortest, bounds.longest)
        if self._share:
            deadlines[:], shortest = optimizer.deadline, bounds.shortest
        deadlines[self.hedges] = deadlines[self.positions].max()
        pace = held.bonds.adv * (optimizer.max_participation or np.inf)
        shortest = np.append(shortest[self.positions], (held.sizes / pace)[self.hedges])
        with np.errstate(divide="ignore"):
            fastest = 1 / (share * shortest)
        fastest[self.hedges][self.limits == 0] = 0
        impact = latent_book_curve(self._impact, held)
        gamma = optimizer.penalty.gamma if gamma is None else gamma
        spreads = share * held.sizes * spread_paid(self._impact, held.bonds)
        floor, added = floor_and_added(spreads, self._impact.spread_cost)
        added[self.positions] += share * held.fire_sale_losses[self.positions]
        return DailyProblem(
            impact=LatentBookCurve(share * impact.cost_of_one_width, share * impact.one_day_volume),
            floor=floor,
            added=added,
            exposure=gamma * share * held.exposures(optimizer.penalty.price_weighted),
            coupling=held.coupling,
            fastest=fastest,
            deadlines=deadlines,
            days=days,
            hedge_limits=self.limits / held.sizes[self.hedges],
            sale=SaleLimits.fixed(np.ones(len(fastest))) if self._share else None,
        )

    def costs(self, trades: Floats) -> TradeCosts:
        problem = self.problem(trades.shape[1], gamma=1)
        holdings, variance = problem.holdings(trades), problem.variance(trades)
        contributions = (holdings * problem.covariances(holdings)).sum(axis=1)
        penalty = self.optimizer.penalty.charge(variance)
        shares = contributions / variance * penalty if variance else np.zeros(len(trades))
        return TradeCosts(problem.direct_costs(trades), shares + 0.0, math.sqrt(variance))

    def faces_of(self, trades: Floats) -> Floats:
        """The trades as signed faces, by bond in the portfolio's order and by day.

        Positive is a sale.
        """
        return self.held.in_input_order(trades * self.units[:, None] + 0.0)


def _checked(hedges: Mapping[str, float | None], portfolio: Portfolio) -> dict[str, float]:
    """Check the hedges, and return each one's limit in face: infinite if it has none."""
    if not isinstance(hedges, Mapping):
        remedy = 'Give each id with its limit, or None, as in {"TY": 50e6}.'
        raise InputError(f"hedges is {hedges!r:.60}", remedy)
    faces = dict(zip(portfolio.ids, portfolio.faces, strict=True))
    if wrong := [str(name) for name in hedges if faces.get(name) != 0]:
        raise InputError(
            f"The portfolio has no bond with a face of 0 for the hedge {list_names(wrong)}",
            "Add one with its market and its correlations, and an id that no position has.",
        )
    if hedges and portfolio.correlation is None:
        raise InputError(
            f"There is no correlation for the hedge {list_names(list(hedges))}",
            "Give the portfolio a correlation that covers its hedges.",
        )
    return {
        name: math.inf if limit is None else HEDGE_LIMIT.check(limit, f"Hedge {name}")
        for name, limit in hedges.items()
    }


def _with_hedges(held: PositionArrays, limits: Mapping[str, float]) -> PositionArrays:
    """The positions followed by the hedges.

    Each hedge gets the face whose risk equals the sum of the positions' risks, as its unit.
    """
    portfolio, risk = held.portfolio, float(np.abs(held.exposures(True)).sum())
    bonds, is_hedge = columns_of(portfolio), np.array([n in limits for n in portfolio.ids])
    faces = np.where(is_hedge, risk / (bonds.price / 100 * bonds.daily_volatility), portfolio.faces)
    return PositionArrays(unchecked_copy(portfolio, faces=faces), last=is_hedge)


def difference(cost: float, other: float) -> float:
    """cost - other, but exactly 0 where they differ only by rounding."""
    return 0.0 if math.isclose(cost, other, rel_tol=1e-12) else cost - other
