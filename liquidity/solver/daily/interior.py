"""A primal-dual interior-point method, with Mehrotra's predictor and corrector.

A day's trade has two parts, each between 0 and a limit: one that pays only the floor, and one
beyond it. That takes the kink out of the cost. Steps are in holdings, so trades keep their sum.
"""

from collections.abc import Callable

import numpy as np

from liquidity.arrays import TINY, Floats, dot
from liquidity.solver import latent_book
from liquidity.solver.daily.problem import DailyProblem, holdings_of

_ACCURACY = 1e-2  # of the residual: the next Newton step mends the rest
_MAX_STEPS = 500
_BOLDNESS = 0.9  # The square root's concavity is taken short, or a close hedge would overshoot.
_PAST_ROUNDING = 1 + 1e-13
_FEW_BONDS, _MOST_BANDED_WORK = 12, 3e7
_NO_ROOM = 1e-8  # share of a position
_INSIDE = 0.2  # how far the start is drawn from its bounds
_FIRST_BARRIER, _LEAST_SHRINKAGE, _TO_THE_EDGE = 0.1, 0.1, 0.99


class NewtonSystem:
    """Solved by conjugate gradients, which need only products with the correlation."""

    def __init__(
        self, problem: DailyProblem, held: Floats, give: Floats, smoothing: float, is_banded: bool
    ) -> None:
        """`give` is the inverse of each trade's curvature; 0 holds it fixed.

        `is_banded` factors the whole system: bonds^3 * days of work, but no hedge is too close.
        """
        self._problem, is_open = problem, give > 0
        self.stiffness: Floats = is_open / (give + TINY)
        self._free = np.zeros(held.shape, dtype=bool)
        self._free[:, 1:-1] = is_open[:, :-1] & is_open[:, 1:]

        covariances = problem.covariances(held)
        self._deviation = np.sqrt(max(dot(held, covariances), 0) + smoothing)
        self._risk_slope = covariances / self._deviation
        self._step = np.zeros_like(held)
        self._precondition = (is_banded and self._whole()) or self._each_bond()

    def solve(self, slope: Floats) -> Floats:
        """The step in trades, for this slope of their direct costs. It starts from the last."""
        right = self._free * -(self._risk_slope + _to_edges(slope))
        step, residual = self._step, right - self._times(self._step)
        direction = self._precondition(residual)
        size = dot(residual, direction)
        enough = _ACCURACY**2 * dot(right, self._precondition(right))
        for _ in range(_MAX_STEPS):
            if not size > enough:
                break
            curved = self._times(direction)
            length = size / (dot(direction, curved) + TINY)
            step, residual = step + length * direction, residual - length * curved
            scaled = self._precondition(residual)
            size, previous = dot(residual, scaled), size
            direction = scaled + size / previous * direction
        self._step = step
        return step[:, :-1] - step[:, 1:]

    def _times(self, step: Floats) -> Floats:
        concave = self._risk_slope * (_BOLDNESS * dot(self._risk_slope, step))
        risk = (self._problem.covariances(step) - concave) / self._deviation
        product: Floats = self._free * (_to_edges(self.stiffness * -np.diff(step)) + risk)
        return product

    def _own_terms(self) -> tuple[Floats, Floats]:
        """Each bond's tridiagonal: at an edge, and from it to the next."""
        free, stiffness = self._free, self.stiffness
        own = (self._problem.exposure**2 / self._deviation)[:, None] * self._problem.lengths
        diagonal, beside = np.zeros(free.shape), np.zeros(free.shape)
        diagonal[:, 1:] = stiffness + own / 3
        diagonal[:, :-1] += stiffness + own / 3
        beside[:, :-1] = (own / 6 - stiffness) * (free[:, :-1] & free[:, 1:])
        return np.where(free, diagonal * _PAST_ROUNDING, 1), beside

    def _each_bond(self) -> Callable[[Floats], Floats]:
        """The inverse, were the bonds uncorrelated."""
        from scipy.linalg.lapack import dpttrf, dpttrs  # slow to import

        diagonal, beside = self._own_terms()
        *factors, _ = dpttrf(diagonal.ravel(), beside.ravel()[:-1])
        return lambda right: dpttrs(*factors, right.ravel())[0].reshape(right.shape)

    def _whole(self) -> Callable[[Floats], Floats] | None:
        """The inverse with correlations, as a band by edge and bond; None if rounding foils it."""
        from scipy.linalg.lapack import dpbtrf, dpbtrs

        problem, bonds, edges = self._problem, len(self._free), self._problem.days + 1
        others = problem.coupling.times(np.eye(bonds)) - np.eye(bonds)
        exposures = (problem.exposure[:, None] * self._free).T / np.sqrt(self._deviation)
        lengths = np.append(problem.lengths, 0)
        # Each edge's columns: its own block, the block below that, and room to read diagonals.
        columns = np.zeros((edges, bonds, 3 * bonds))
        at_edge = (lengths + np.roll(lengths, 1))[:, None] / 3 * exposures
        to_next = lengths[:, None] / 6 * np.roll(exposures, -1, axis=0)
        for block, partners in enumerate((at_edge, to_next)):
            cells = exposures[:, :, None] * others * partners[:, None, :]
            columns[:, :, block * bonds : (block + 1) * bonds] = cells
        each = np.arange(bonds)[:, None]
        band = columns[:, each, each + np.arange(2 * bonds)]
        band[:, :, 0], band[:, :, bonds] = (terms.T for terms in self._own_terms())
        factor, failed = dpbtrf(band.reshape(-1, 2 * bonds).T, lower=1)

        def solve(right: Floats) -> Floats:
            solved: Floats = dpbtrs(factor, right.T.ravel(), lower=1)[0].reshape(edges, bonds).T
            return solved

        return None if failed else solve


def _to_edges(by_day: Floats) -> Floats:
    """A slope in each day's trade, as one in the holdings before and after it."""
    at_edges = np.zeros((len(by_day), by_day.shape[1] + 1))
    at_edges[:, :-1] = by_day
    at_edges[:, 1:] -= by_day
    return at_edges


class InteriorPoint:
    """Slacks and multipliers are arrays over (lower or upper side, part, bond, day)."""

    def __init__(
        self, problem: DailyProblem, start: Floats, smoothing: float, is_in_step: bool
    ) -> None:
        """`is_in_step` moves all bonds by one share of their steps: slower, but it keeps hedges."""
        self._problem, self._smoothing = problem, smoothing
        self._step_axes = (0, 1, 2, 3) if is_in_step else (0, 1, 3)
        bonds = len(start)
        is_affordable = is_in_step and bonds**3 * problem.days < _MOST_BANDED_WORK
        self._is_banded = bonds <= _FEW_BONDS or is_affordable
        most = np.minimum(problem.most, 2)  # A limit of 2 never binds.
        self._cheap = cheap = np.minimum(problem.free_rate[:, None] * problem.open, most)
        limits = np.stack([cheap, most - cheap])
        even = problem.open / problem.open.sum(axis=1, keepdims=True)
        is_free = ((most.sum(axis=1) > 1 + _NO_ROOM) & (problem.deadlines > 1))[:, None]
        self._live = (limits > _NO_ROOM**2) & is_free
        self._fixed = np.where(is_free, 0, even)

        trades = (1 - _INSIDE) * start + _INSIDE * even
        at_floor = np.minimum(trades, cheap)
        parts = (1 - _INSIDE) * np.stack([at_floor, trades - at_floor])
        parts += _INSIDE * trades * limits / (most + TINY)
        self._slacks = np.where(self._live, np.stack([parts, limits - parts]), 1)

        # Each bond's barrier goes by its own cost, so that a small one is solved as well as any.
        alone = problem.direct_costs(trades).sum(axis=1) + np.abs(problem.exposure)
        self._weights = self._live * (alone / problem.open.sum(axis=1))[:, None]
        self._multipliers = _FIRST_BARRIER * self._weights / self._slacks

    @property
    def trades(self) -> Floats:
        trades: Floats = (self._live * self._slacks[0]).sum(axis=0) + self._fixed
        return trades

    @property
    def gap(self) -> float:
        """In currency: how far from the optimum the method expects to be. It proves nothing."""
        return dot(self._slacks, self._multipliers)

    def advance(self) -> None:
        """A schedule's peak of memory is here, so large arrays are reused, or let go early."""
        slacks, multipliers, gap = self._slacks, self._multipliers, self.gap
        slope, curvature = self._direct_derivatives()
        give = self._live / (curvature + (multipliers / slacks).sum(axis=0) + TINY)
        system = NewtonSystem(
            self._problem,
            holdings_of(self.trades),
            give.sum(axis=0),
            self._smoothing,
            self._is_banded,
        )
        shares = give * system.stiffness  # of a trade's step, that each part takes
        exchange_rate = give[0] * shares[1]
        del curvature, give

        def moves_for(gradient: Floats) -> Floats:
            parts = shares * system.solve((shares * gradient).sum(axis=0))
            exchange = exchange_rate * (gradient[1] - gradient[0])
            parts += np.stack([exchange, -exchange])
            return np.stack([parts, -parts])

        def towards(products: Floats) -> tuple[Floats, Floats]:
            """Steps to where slack * multiplier has these values, which it overwrites."""
            pull = np.divide(products, slacks, out=products)
            moves = moves_for(slope - pull[0] + pull[1])
            pull -= multipliers
            pull -= multipliers * moves / slacks
            return self._within(slacks, moves), self._within(multipliers, pull)

        moves, changes = towards(np.zeros_like(slacks))
        products = moves * changes
        moves += slacks
        changes += multipliers
        shrinkage = max((dot(moves, changes) / gap) ** 2, _LEAST_SHRINKAGE)
        del moves, changes
        level = min(shrinkage, 1) * gap / (2 * self._weights.sum())
        moves, changes = towards(np.subtract(level * self._weights, products, out=products))
        slacks += _TO_THE_EDGE * moves
        multipliers += _TO_THE_EDGE * changes

    def _within(self, values: Floats, steps: Floats) -> Floats:
        """Cuts the steps, in place, to keep the values above 0."""
        ratios = values + TINY
        excess = -np.divide(steps, ratios, out=ratios).min(axis=self._step_axes, keepdims=True)
        steps /= np.maximum(excess, 1)
        return steps

    def _direct_derivatives(self) -> tuple[Floats, Floats]:
        problem, beyond = self._problem, self._cheap + self._slacks[0, 1]
        move, first, second = latent_book.move_and_derivatives(problem.volumes(beyond))
        width = problem.impact.cost_of_one_width[:, None]
        floor = np.broadcast_to(problem.floor[:, None], move.shape)
        curvature = width * (first + second) / beyond
        return np.stack([floor, width * (move + first)]), np.stack([np.zeros_like(move), curvature])
