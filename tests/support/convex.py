"""Day-by-day schedules in CVXPY, and their cost the slow way. None is the package's code."""

import math

import numpy as np
from attrs import evolve

from liquidity import FactorCorrelation
from tests.support.books import matrix_of
from tests.support.reference import Reference


class DailyReference:
    """Trades are shares of each position, by bond and day."""

    first = 1.0  # the share that is at risk before any trade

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
        direct = self.open.T * self.rate_cost((np.abs(trades) / np.maximum(self.open, 1e-200)).T)
        # Simpson's rule is exact for the square of a holding that falls evenly.
        after = np.reshape(self.first, (-1, 1)) - np.cumsum(trades, axis=1)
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
            *self.conditions(cp, trades, sum(parts), held),
            *(held[:, 0] == self.first, held[:, :-1] - held[:, 1:] == trades),
            sum(parts) <= self.fastest[:, None] * self.open,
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
        return None if trades.value is None else self.cleaned(trades.value)

    def conditions(self, cp, trades, sizes, held):
        return [trades == sizes, held[:, -1] == 0]

    def cleaned(self, trades):
        found = np.maximum(trades, 0) * (self.open > 0)
        return found / found.sum(axis=1, keepdims=True)

    def _root(self):
        """R, with R'R the correlation: sparse where there are factors."""
        if isinstance(self.book.correlation, FactorCorrelation):
            grouped = self.book.correlation.grouped
            by_group = [np.eye(g.groups.max() + 1)[g.groups] * g.loadings for g in grouped]
            loadings = np.hstack([self.book.correlation.loadings, *by_group])
            return np.vstack([loadings.T, np.diag(np.sqrt(1 - (loadings**2).sum(axis=1)))])
        return np.linalg.cholesky(matrix_of(self.book)).T


class HedgedReference(DailyReference):
    """The hedges are the last bonds, and their trades are shares of the book's gross face."""

    def __init__(self, book, limits, max_participation=np.inf, **others):
        self.count, unit = len(book.bonds) - len(limits), 2 * np.abs(book.faces).sum()
        self.units = np.where(book.faces == 0, unit, book.faces)
        fastest = max_participation * np.array([bond.adv for bond in book.bonds]) / abs(self.units)
        super().__init__(evolve(book, faces=self.units), fastest=fastest, **others)
        self.first = (book.faces != 0).astype(float)
        self.limits = np.array([min(limit or np.inf, 10 * unit) for limit in limits]) / unit

    def conditions(self, cp, trades, sizes, held):
        own, hedges = slice(self.count), slice(self.count, None)
        return [
            *(trades[own] == sizes[own], held[:, -1] == 0),
            *(
                cp.abs(trades[hedges]) <= sizes[hedges],
                cp.abs(held[hedges]) <= self.limits[:, None],
            ),
        ]

    def cleaned(self, trades):
        return trades


class SaleReference(DailyReference):
    """`kept` are rows of numbers whose weighted averages must stay."""

    least = 0.0  # the share of each that must be sold

    def __init__(self, book, share, tracking_error, *, kept=(), shift=None, locked=(), **others):
        super().__init__(book, **others)
        self.first, self.limit, self.shift = share, tracking_error, shift
        self.kept, self.locked = kept, [book.ids.index(name) for name in locked]
        values = book.faces * [bond.price / 100 for bond in book.bonds]
        self.weights = values / ((1 - share) * values.sum())  # in the fund that stays
        self.deviations = self.weights * [bond.volatility for bond in book.bonds]

    def tracking_error(self, trades):
        apart = self.deviations * (self.first - trades.sum(axis=1))
        return (apart @ matrix_of(self.book) @ apart) ** 0.5

    def conditions(self, cp, trades, sizes, held):
        apart = held[:, -1]
        tracking = cp.norm(self._root() @ cp.multiply(self.deviations / self.limit, apart))
        return [
            *(trades == sizes, apart >= self.first - 1, self.weights @ apart == 0, tracking <= 1),
            apart <= self.first - self.least,
            *((self.weights * numbers) @ apart == 0 for numbers in self.kept),
            *(apart[row] == self.first for row in self.locked),
            *([np.abs(self.weights) @ cp.abs(apart) <= 2 * self.shift] if self.shift else []),
        ]

    def cleaned(self, trades):
        return np.maximum(trades, 0)


def shares_of(schedule):
    return np.array([np.array(position.trades) / position.face for position in schedule.positions])
