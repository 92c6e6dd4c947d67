"""The search among a long/short book's many local minima. docs/solver.md describes it.

A jump moves bonds to times that are cheaper at once. A kick is a move that costs more at first, in
the hope that the descent from it ends lower. A prospect is a kick that the scan finds promising.
"""

import math

import numpy as np
from attrs import evolve, frozen

from liquidity.arrays import TINY, Floats
from liquidity.solver.crowded import combine_kicks
from liquidity.solver.descent import ROUGH, Minimum, descend
from liquidity.solver.objective import Objective
from liquidity.solver.priced_starts import priced_plans
from liquidity.solver.scan import Moves, Scan, TimeGrid

# From this many bonds, start from `priced_plans`: common risks then dominate.
_BONDS_TO_PRICE = 100
_OVERSHOOT = 5  # Before their descent, jumps may cost this multiple of their promised saving.
_MAX_JUMP_ROUNDS = 30
_MAX_KICK_ROUNDS = 40
_MAX_BONDS_KICKED = 6
# In log days past the slowest start, so that a far deadline does not waste the draws.
_LONGEST_DRAW = 3.0

# Shares of the cost.
_WORTH_A_JUMP = 1e-5
_WORTH_A_KICK = 2e-5

_SUBSTITUTE_CORRELATION = 0.65
# The bonds from which `combine_kicks` is used; and its batch of plans.
_CROWDED_BONDS, _CROWDED_BATCH = 40, 16
_LEADING_POSITIONS = 8
_HEDGED_SHARE = 0.7  # the least share of a kick's risk that other bonds are assumed to hedge


@frozen
class _Effort:
    max_batch: int  # plans that descend together
    work_per_batch: int  # in the units of CorrelationOperator.work
    patience: int  # fruitless rounds of kicks before the search ends


_USUAL = _Effort(max_batch=28, work_per_batch=8000, patience=2)
_WITH_SUBSTITUTES = _Effort(max_batch=48, work_per_batch=12000, patience=6)  # for many more minima


class Search:
    """Descents from many starts, then jumps and kicks from the best. Seeded, so repeatable."""

    def __init__(self, problem: Objective, starts: Floats) -> None:
        self._problem = problem
        self._starts = problem.clip(starts)
        self._grid = TimeGrid(problem)
        self._scan = Scan(problem, self._grid)
        self._random = np.random.default_rng(0)
        self._closeness = self._closest_correlation(self._starts[0])
        effort = _WITH_SUBSTITUTES if self._closeness > _SUBSTITUTE_CORRELATION else _USUAL
        affordable = max(effort.work_per_batch // problem.coupling.work, 1)
        self._batch = min(affordable, effort.max_batch)
        # In a small book numpy's overhead is the cost, so two rounds of kicks go as one.
        self._rounds_at_once = 2 if affordable >= 2 * effort.max_batch else 1
        self._patience = effort.patience
        self._longest_draw = problem.clip(self._starts[0].max() + _LONGEST_DRAW)

    def run(self, like: Floats | None) -> Minimum:
        """The lowest minimum found. `like` is the optimum of a similar book, if there is one."""
        best = self._jump(descend(self._problem, self._first_batch(like), ROUGH))
        # If the book is too large for a batch of plans, no one bond is large enough for a kick to
        # help.
        if self._batch == 1:
            return best
        if self._closeness <= _SUBSTITUTE_CORRELATION or len(best.log_days) < _CROWDED_BONDS:
            return self._kick(best)
        # The larger the book, the less one kick can save, and the more it costs to try.
        is_small = self._batch >= 2 * _CROWDED_BATCH
        return combine_kicks(
            self._problem,
            best,
            prospects_of=self._prospects,
            random_kicks=self._random_kicks,
            jump=self._jump,
            batch=_CROWDED_BATCH if is_small else min(self._batch, _CROWDED_BATCH // 2),
            least_random=self._batch // 6 if is_small else 0,
        )

    def _prospects(self, best: Minimum) -> Moves:
        return self._scan.prospects(best.log_days, max(self._closeness, _HEDGED_SHARE))

    def _first_batch(self, like: Floats | None) -> Floats:
        """The first starts: those given, plans with one common time, and priced or random plans.

        One common time keeps every hedge in place.
        """
        problem = self._problem
        common_times = np.quantile(self._starts[0], [[0.5], [0.9], [1.0]]) + 0.5
        starts = np.vstack([self._starts, problem.clip(common_times)])
        if like is not None:
            starts = np.vstack([starts, problem.clip(like)])
        if len(starts[0]) >= _BONDS_TO_PRICE:
            starts = self._cheapest(starts, 1) if like is None else starts[-1:]
            priced = priced_plans(problem, self._grid, starts[0])
            return self._cheapest(np.vstack([priced, starts]), min(self._batch, 2))
        starts = self._cheapest(starts, self._batch)
        return np.vstack([starts, self._random_plans(self._batch - len(starts))])

    def _jump(self, best: Minimum) -> Minimum:
        """Jump bonds to cheaper local minima and descend, until that saves nothing."""
        share, moves = 1.0, self._scan.jumps(best.log_days)
        for _ in range(_MAX_JUMP_ROUNDS):
            count = math.ceil(share * len(moves.bonds))
            plan, promised = best.log_days.copy(), moves.gain[:count].sum()
            if promised < _WORTH_A_JUMP * best.cost:
                break
            plan[moves.bonds[:count]] = moves.log_days[:count]
            if count > 1 and self._problem.cost(plan[None])[0] > best.cost + _OVERSHOOT * promised:
                share /= 2
                continue
            precision = evolve(ROUGH, gain=max(ROUGH.gain, 0.01 * promised / best.cost))
            found = descend(self._problem, plan[None], precision)
            if best.cost - found.cost < 0.3 * promised:
                share /= 2  # Each move was priced alone, and together they overshot.
            if found.cost < best.cost * (1 - ROUGH.gain):
                best, moves = found, self._scan.jumps(found.log_days)
            elif count == 1:
                break
        return best

    def _kick(self, best: Minimum) -> Minimum:
        """Make moves that cost money at first, and keep any that a descent turns to a saving."""
        fruitless, patience = 0, self._patience
        for _ in range(_MAX_KICK_ROUNDS):
            if fruitless == 0:
                prospects = self._prospects(best)
            plans = self._kicked_plans(best, prospects, fruitless)
            found = descend(self._problem, plans, ROUGH, rival=best)
            saving = 1 - found.cost / best.cost
            if saving > ROUGH.gain:
                best = self._jump(found)
            if saving > _WORTH_A_KICK:
                fruitless, patience = 0, min(patience + 1, _WITH_SUBSTITUTES.patience)
            else:
                fruitless += self._rounds_at_once
            if fruitless >= patience:
                break
        return best

    def _kicked_plans(self, best: Minimum, prospects: Moves, round_number: int) -> Floats:
        """A batch of kicked plans: up to half from the next prospects, and the rest at random."""
        half = self._batch // 2
        worthwhile = np.flatnonzero(prospects.gain > _WORTH_A_KICK * best.cost)
        chosen = worthwhile[round_number * half :][: self._rounds_at_once * half]
        drawn = self._random_kicks(best, self._rounds_at_once * self._batch - len(chosen))
        return np.vstack([prospects.plans(best.log_days, chosen), drawn])

    def _random_kicks(self, best: Minimum, count: int) -> Floats:
        bonds = len(best.log_days)
        weights = np.sqrt(self._risks(best.log_days)) + TINY
        # Taking the smallest keys draws bonds without replacement, favouring the risky ones.
        keys: Floats = self._random.exponential(size=(count, bonds)) / weights
        last = self._random.integers(min(bonds, _MAX_BONDS_KICKED), size=count)
        cutoff: Floats = np.sort(keys)[np.arange(count), last]
        kicked = keys <= cutoff[:, None]
        return np.where(kicked, self._random_plans(count), best.log_days)

    def _closest_correlation(self, log_days: Floats) -> float:
        """The riskiest positions' mean greatest correlation with any other bond."""
        bonds = len(log_days)
        leading = np.argsort(-self._risks(log_days))[: min(_LEADING_POSITIONS, bonds - 1)]
        picks = (leading[:, None] == np.arange(bonds)).astype(np.float64)
        return float(np.abs(self._problem.coupling.times(picks) - picks).max(axis=1).mean())

    def _risks(self, log_days: Floats) -> Floats:
        movable = self._problem.lower < self._problem.upper
        risks: Floats = np.exp(log_days / 2) * np.abs(self._problem.exposure) * movable
        return risks

    def _random_plans(self, count: int) -> Floats:
        lower = self._problem.lower
        return self._random.uniform(lower, self._longest_draw, (count, len(lower)))

    def _cheapest(self, plans: Floats, count: int) -> Floats:
        if len(plans) <= count:
            return plans
        costs = [self._problem.cost(plan[None])[0] for plan in plans]
        return plans[np.argsort(costs, kind="stable")[:count]]
