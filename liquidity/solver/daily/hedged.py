"""The interior-point method with hedges: they are also bought, and their holdings have limits."""

from collections.abc import Sequence

import numpy as np

from liquidity.arrays import Floats
from liquidity.solver.daily.bound import LimitPrices
from liquidity.solver.daily.interior import FEW_LAG, InteriorPoint, Steps, TradeParts
from liquidity.solver.daily.newton import NewtonSystem, trades_of
from liquidity.solver.daily.parts import INSIDE, BoundedParts, PairedCost
from liquidity.solver.daily.problem import edges_of

_ROOM = 10.0  # a cap on a hedge's holding, in units of the whole book's risk: too large to bind
_USUAL_HOLDING, _LEAST_BARRIER = 0.01, 0.1


class HedgedPoint(InteriorPoint):
    """The interior point with hedges. Each hedge starts with a sale and a purchase that cancel."""

    # A hedge's step is right only if the positions take theirs too.
    LAGGING_SHARES = (FEW_LAG, 0.0)

    def _parts(self, start: Floats) -> list[BoundedParts]:
        problem, hedges = self._problem, self._problem.hedges
        totals, start = np.ones(len(start)), start.copy(order="F")
        totals[hedges] = np.minimum(problem.most[hedges].sum(axis=1), problem.hedge_limits)
        totals[hedges] = INSIDE * np.minimum(totals[hedges], 1)
        start[hedges] = totals[hedges, None] * problem.even[hedges]
        selling = self._start_selling(start, totals, _ROOM)
        self._fixed[hedges] = 0

        is_open: Floats = selling.live[:, hedges].max(axis=0).astype(np.float64)
        weights = self._weights[hedges]
        most = is_open * np.minimum(problem.most[hedges], _ROOM)
        self._buying = TradeParts(problem, hedges, start[hedges], most, weights)
        limits = is_open[:, 1:] * np.minimum(problem.hedge_limits, _ROOM)[:, None]
        self._holding = BoundedParts(limits, np.stack([2 * limits, 0 * limits]), weights, hedges)
        return [selling, self._buying, self._holding]

    def _barriers(self, costs: Floats) -> Floats:
        """Barrier weights: small for hedges, and floored so that no small bond stalls a step."""
        barriers, usual = costs.copy(), costs.mean()
        barriers[self._problem.hedges] *= _USUAL_HOLDING
        barriers += _LEAST_BARRIER * usual
        return barriers

    @property
    def trades(self) -> Floats:
        trades = super().trades
        trades[self._problem.hedges] -= self._buying.values.sum(axis=0)
        return trades

    @property
    def prices(self) -> LimitPrices:
        below, above = self._holding.multipliers[:, 0]
        limits = self._problem.hedge_limits[:, None]
        prices = np.where(limits <= _ROOM, above - below, 0)
        cost = float((np.minimum(limits, _ROOM) * np.abs(prices)).sum())
        return LimitPrices(of_holdings=self._at_edges(prices), of_limits=cost)

    def _at_edges(self, of_hedges: Floats) -> Floats:
        spread = edges_of(self._fixed)
        spread[self._problem.hedges, 1:-1] = of_hedges
        return spread

    def _linearised(self) -> Steps:
        hedges, holding = self._problem.hedges, self._holding.pair()
        (selling, sold), (buying, bought) = self._selling.linearised(), self._buying.linearised()
        net = PairedCost(np.stack([selling.give[hedges], buying.give]))
        stiffness = selling.stiffness
        stiffness[hedges] = net.stiffness
        anchors = self._at_edges(holding.stiffness)
        system = NewtonSystem(self._problem, self.trades, stiffness, self._smoothing, anchors)
        system.prepare(self._is_banded)

        def steps(barriers: Sequence[Floats]) -> list[Floats]:
            of_sales, of_buys, of_holdings = sold + barriers[0], bought + barriers[1], barriers[2]
            slope = selling.slope(of_sales)
            sides = np.stack([slope[hedges], -buying.slope(of_buys)])
            slope[hedges] = net.slope(sides)
            step = system.solve(slope, self._at_edges(holding.slope(of_holdings)))
            sales = trades_of(step)
            sales[hedges], less_bought = net.split(sales[hedges], sides)
            return [
                selling.split(sales, of_sales),
                buying.split(-less_bought, of_buys),
                holding.split(step[hedges, 1:-1], of_holdings),
            ]

        return steps
