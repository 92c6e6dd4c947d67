"""Day-by-day schedules in CVXPY, and their cost the slow way. None is the package's code."""

import math

import numpy as np

from liquidity import FactorCorrelation
from tests.support.books import matrix_of
from tests.support.reference import Reference


class DailyReference:
    """Trades are shares of each position, by bond and day."""

    def __init__(self, book, gamma=0.5, deadline=100, fastest=np.inf):
        """`fastest` is the greatest share a day, for all bonds or for each."""
        self.book, self.model = book, Reference(book, gamma)
        ends = np.array([min(own or deadline, deadline) for own in book.deadlines])
        self.open = np.clip(ends[:, None] - np.arange(math.ceil(ends.max())), 0, 1)
        self.lengths = self.open.max(axis=0)
        self.fastest = np.minimum(fastest, 1 / np.where(self.open > 0, self.open, 1).min(axis=1))

    def rate_cost(self, rates):
        """Of a whole day at each rate. The last axis runs over the bonds."""
        return rates * np.maximum(
            self.model.impact(1 / np.maximum(rates, 1e-200)), self.model.floor
        )

    def cost(self, trades):
        trades = np.pad(trades, ((0, 0), (0, len(self.lengths) - trades.shape[1])))
        direct = self.open.T * self.rate_cost((trades / np.maximum(self.open, 1e-200)).T)
        # Simpson's rule is exact for the square of a holding that falls evenly.
        after = 1 - np.cumsum(trades, axis=1)
        variance = sum(
            weight * self.lengths @ np.einsum("it,it->t", held, self.model.covariance @ held)
            for weight, held in (
                (1 / 6, after + trades),
                (4 / 6, after + trades / 2),
                (1 / 6, after),
            )
        )
        return direct.sum() + self.model.gamma * max(variance, 0) ** 0.5

    def solve(self, pieces):
        """With each day's cost as chords between this many rates, one of them at the kink."""
        import cvxpy as cp  # slow to import

        model, (bonds, days) = self.model, self.open.shape
        top = self.fastest
        with np.errstate(divide="ignore"):  # With no spread there is no kink.
            kink = np.clip(1 / model._kink(), 1e-4 * top, top)
        steps = np.linspace(0, 1, pieces)[:, None] ** 2
        rates = np.vstack([np.zeros(bonds), kink + steps * (top * (1 + 1e-9) - kink)])
        slopes = np.diff(self.rate_cost(rates), axis=0) / np.diff(rates, axis=0)
        unit = model.scale.sum()

        parts = [cp.Variable((bonds, days), nonneg=True) for _ in slopes]
        trades, held = cp.Variable((bonds, days)), cp.Variable((bonds, days + 1))
        constraints = [
            *(trades == sum(parts), held[:, :-1] - held[:, 1:] == trades),
            *(held[:, 0] == 1, held[:, -1] == 0, trades <= self.fastest[:, None] * self.open),
            *(
                p <= w[:, None] * self.open
                for p, w in zip(parts, np.diff(rates, axis=0), strict=True)
            ),
        ]
        direct = sum(cp.sum(slope / unit @ part) for slope, part in zip(slopes, parts, strict=True))
        exposed = cp.multiply((np.sign(self.book.faces) * model.scale / unit)[:, None], held)
        moves = cp.Variable((self._root().shape[0], days + 1))
        constraints.append(moves == self._root() @ exposed)
        mean, fall = (moves[:, :-1] + moves[:, 1:]) / 2, moves[:, :-1] - moves[:, 1:]
        root = np.sqrt(self.lengths)[None]
        risk = cp.norm(
            cp.hstack([cp.multiply(mean, root), cp.multiply(fall, root / 12**0.5)]), "fro"
        )
        cp.Problem(cp.Minimize(direct + model.gamma * risk), constraints).solve(solver="CLARABEL")
        found = np.maximum(trades.value, 0) * (self.open > 0)
        return found / found.sum(axis=1, keepdims=True)

    def _root(self):
        """R, with R'R the correlation: sparse where there are factors."""
        if isinstance(self.book.correlation, FactorCorrelation):
            loadings = self.book.correlation.loadings
            return np.vstack([loadings.T, np.diag(np.sqrt(1 - (loadings**2).sum(axis=1)))])
        return np.linalg.cholesky(matrix_of(self.book)).T


def shares_of(schedule):
    return np.array([np.array(position.trades) / position.face for position in schedule.positions])
