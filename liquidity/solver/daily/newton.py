"""The Newton equations of a schedule, in the holdings at each day's edges."""

from collections.abc import Callable

import numpy as np

from liquidity.arrays import TINY, Floats, dot
from liquidity.solver.daily.problem import DailyProblem

_ACCURACY = 1e-2  # of the residual: the next Newton step mends the rest
_MAX_STEPS = 500
_BOLDNESS = 0.9  # The square root's concavity is taken short, or a close hedge would overshoot.
_PAST_ROUNDING = 1 + 1e-13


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
