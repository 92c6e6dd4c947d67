"""Newton's step in the holdings, by conjugate gradients: they need only products."""

import numpy as np
from attrs import evolve

from liquidity.arrays import TINY, Floats, Mask, dot
from liquidity.solver.daily.preconditioners import NewtonMatrix, Operator
from liquidity.solver.daily.problem import DailyProblem, edges_of
from liquidity.solver.daily.sale_limits import SaleLimits

# The relative residuals at which the predictor's and the corrector's solves stop. They can be
# loose, since the next Newton step corrects any error.
_ACCURACIES, _SMALL_BOOK_ACCURACIES = (0.3, 0.03), (0.01, 0.01)
_MAX_STEPS = 500
# The share of the square root's concavity to use; with all of it, a close hedge overshoots.
_CONCAVITY_SHARE = 0.9
_REDUNDANT = 1e-10  # a ridge, so that a condition which the others imply is not singular


class NewtonSystem:
    def __init__(
        self,
        problem: DailyProblem,
        trades: Floats,
        stiffness: Floats,
        smoothing: float,
        anchors: Floats | float = 0.0,
    ) -> None:
        """`stiffness` is each trade's curvature, and `anchors` each holding's. 0 fixes a trade."""
        self._problem, is_open, held = problem, stiffness > 0, problem.holdings(trades)
        self._free: Mask = np.zeros_like(held, dtype=bool)
        self._free[:, 1:-1] = is_open[:, :-1] & is_open[:, 1:]

        covariances = problem.covariances(held)
        self._deviation = np.sqrt(max(dot(held, covariances), 0) + smoothing)
        self._risk_slope = covariances / self._deviation
        self._step = np.zeros_like(held)
        self._accuracies = iter(_SMALL_BOOK_ACCURACIES if problem.is_small else _ACCURACIES)
        lengths = np.append(problem.lengths, 0) / self._deviation
        at_edge = (lengths + np.roll(lengths, 1)) / 3
        self._matrix = NewtonMatrix(
            self._free, stiffness, anchors, problem.exposure, at_edge, lengths / 6
        )

    def prepare(self, is_banded: bool) -> None:
        """Build the preconditioner.

        `is_banded` factors the whole matrix, which copes with any hedge but takes bonds^3 * days of
        work.
        """
        whole = self._matrix.whole(self._problem.coupling) if is_banded else None
        self._precondition = whole or self._matrix.by_factors(self._problem.loadings)

    def solve(self, by_day: Floats, at_edges: Floats | float = 0.0) -> Floats:
        """The step for these slopes in trades and holdings. It starts from the last step."""
        right = self._right(by_day, at_edges)
        self._step = _conjugate_gradients(
            self._times, self._precondition, right, self._step, next(self._accuracies)
        )
        return self._step

    def _right(self, by_day: Floats, at_edges: Floats | float) -> Floats:
        right: Floats = self._free * -(self._risk_slope + _to_edges(by_day) + at_edges)
        return right

    def _times(self, step: Floats) -> Floats:
        product = self._problem.covariances(step)
        product -= self._risk_slope * (_CONCAVITY_SHARE * dot(self._risk_slope, step))
        product /= self._deviation
        product += _to_edges(self._matrix.stiffness * trades_of(step))
        product += self._matrix.anchors * step
        product *= self._free
        return product


class SaleSystem(NewtonSystem):
    """Newton's system for a sale, whose final holdings are unknowns too, under linear conditions.

    The unknowns are the step and the change in the conditions' prices, as one vector. The
    preconditioner meets the conditions exactly, so conjugate gradients keep to them.
    """

    def free_final_holdings(
        self, limits: SaleLimits, stiffness: Floats, weight: float, is_banded: bool
    ) -> None:
        """Make the final holdings unknowns.

        `weight` is the curvature from the limit on tracking error.
        """
        self._limits, self._weight, matrix = limits, weight, self._matrix
        self._free[:, -1] = stiffness > 0
        anchors = self._at_the_end(stiffness)
        # The two exposures are nearly in proportion, so one serves the preconditioner.
        exposure = limits.exposure if limits.exposure.any() else matrix.exposure
        ratio = dot(matrix.exposure, matrix.exposure) / (dot(exposure, exposure) + TINY)
        at_edge, to_next = ratio * matrix.at_edge, ratio * matrix.to_next
        at_edge[-1] += weight * limits.exposure.any()
        self._matrix = evolve(
            matrix, anchors=anchors, exposure=exposure, at_edge=at_edge, to_next=to_next
        )
        self.prepare(is_banded)

    def impose(self, rows: Floats, gives: Floats) -> None:
        """Set the conditions: rows @ final step - gives * change in price = wanted."""
        self._rows, self._gives = rows * self._free[:, -1], gives
        self._changes = np.zeros(len(rows))
        self._images = np.zeros((len(rows), self._free.size))
        for place in np.flatnonzero(self._rows.any(axis=1)):
            self._images[place] = self._precondition(self._at_the_end(self._rows[place])).T.ravel()
        normal = self._rows @ self._images[:, -len(self._free) :].T + np.diag(gives)
        sizes = np.sqrt(np.where(normal.diagonal() > 0, normal.diagonal(), np.inf))
        scaled = normal / np.outer(sizes, sizes) + _REDUNDANT * np.eye(len(rows))
        self._inverse = np.linalg.inv(scaled) / np.outer(sizes, sizes)

    def solve_for(
        self, by_day: Floats, at_the_end: Floats, wanted: Floats
    ) -> tuple[Floats, Floats]:
        """The step, and the change in each condition's price."""
        right = _joined(self._right(by_day, self._at_the_end(at_the_end)), 0 * wanted)
        missing = wanted - self._rows @ self._step[:, -1] + self._gives * self._changes
        start = _joined(self._step, self._changes) + self._solved(0 * right, missing)
        found = _conjugate_gradients(
            self._bordered_times, self._solved, right, start, next(self._accuracies)
        )
        self._step, self._changes = self._apart(found)
        return self._step, self._changes

    def _apart(self, both: Floats) -> tuple[Floats, Floats]:
        step, changes = np.split(both, [self._free.size])
        return step.reshape(self._free.shape, order="F"), changes

    def _at_the_end(self, values: Floats) -> Floats:
        spread = np.zeros_like(self._step)
        spread[:, -1] = values
        return spread

    def _bordered_times(self, both: Floats) -> Floats:
        step, changes = self._apart(both)
        product = self._times(step)
        tracking = self._limits.tracking_slope(step[:, -1], self._problem.coupling)
        product[:, -1] += self._weight * self._free[:, -1] * tracking + changes @ self._rows
        return _joined(product, 0 * changes)

    def _solved(self, both: Floats, wanted: Floats | float = 0.0) -> Floats:
        right = self._apart(both)[0]
        step = self._precondition(right) if right.any() else right
        changes = self._inverse @ (self._rows @ step[:, -1] - wanted)
        return np.append(step.T.ravel() - np.einsum("c,ci", changes, self._images), changes)


def _joined(step: Floats, changes: Floats) -> Floats:
    return np.append(step.T, changes)


def _conjugate_gradients(
    times: Operator, precondition: Operator, right: Floats, step: Floats, accuracy: float
) -> Floats:
    direction = precondition(residual := right)
    size = enough = dot(right, direction)
    if step.any():
        direction = precondition(residual := right - times(step))
        size = dot(residual, direction)
    for _ in range(_MAX_STEPS):
        if not size > accuracy**2 * abs(enough):
            break
        curved = times(direction)
        length = size / (dot(direction, curved) + TINY)
        step, residual = step + length * direction, residual - length * curved
        scaled = precondition(residual)
        size, previous = dot(residual, scaled), size
        direction = scaled + size / previous * direction
    return step


def trades_of(holdings: Floats) -> Floats:
    return holdings[:, :-1] - holdings[:, 1:]


def _to_edges(by_day: Floats) -> Floats:
    """Convert a gradient in each day's trade to a gradient in the holdings at the days' edges."""
    at_edges = edges_of(by_day)
    at_edges[:, :-1] = by_day
    at_edges[:, 1:] -= by_day
    return at_edges
