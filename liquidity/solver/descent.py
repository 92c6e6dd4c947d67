"""Local descent from many starts at once, so that they share numpy's overhead per call."""

import numpy as np
from attrs import frozen

from liquidity.arrays import Floats, Indices, Mask
from liquidity.solver.newton import Step, newton_step
from liquidity.solver.objective import Objective

_FIRST_REACH, _LONGEST_REACH = 2.0, 4.0  # a step's length, in log days
_BACKTRACK = 0.3
# A quadratic saves half of what its slope promises. A step that saves more than this share was too
# cautious.
_TIMID = 0.6
_NEAR_A_MINIMUM = 1e-3  # a step's saving, as a share of the cost

_STEPS_BEFORE_GIVING_UP = 2
# A start goes on if this multiple of its promised gain would make it the best.
_GAIN_MULTIPLE = 8
_WORTH_FINDING = 1e-5  # share of the cost
_SAME_MINIMUM = 0.1  # Plans whose log days all agree within this are in the same minimum.


@frozen
class Precision:
    """When a descent stops."""

    gain: float  # Stop once a step promises less than this share of the cost.
    step_accuracy: float
    max_steps: int
    first_caution: float = 1.0


ROUGH = Precision(gain=1e-6, step_accuracy=1e-2, max_steps=300)  # enough to compare costs
# Started from a ROUGH minimum, this makes the times precise as well as the cost.
FINE = Precision(gain=1e-14, step_accuracy=1e-4, max_steps=100, first_caution=1 / 64)


@frozen(eq=False)
class Minimum:
    """Where a descent ended."""

    log_days: Floats
    cost: float
    gain_left: float  # what the last step still promised, in currency


class Descents:
    """For each start: the lowest point so far, the step from it, and how far to trust that."""

    def __init__(self, starts: Floats, caution: float) -> None:
        self.log_days, self.step = starts.copy(), np.zeros_like(starts)
        self.cost, self.gain = np.full((2, len(starts)), np.inf)
        self.share_of_step = np.ones(len(starts))
        self.reach, self.caution = np.outer([_FIRST_REACH, caution], self.share_of_step)

    def record(self, rows: Indices, trial: Floats, result: Step) -> Floats:
        """Keep the trials that cost less, and return what to try next."""
        saved, promised = self.cost[rows] - result.cost, self.gain[rows]
        improved = saved > 0
        moved, stayed = rows[improved], rows[~improved]
        is_timid = (saved > _TIMID * promised) & (saved < _NEAR_A_MINIMUM * result.cost)
        self.caution[rows[is_timid]] /= 4

        self.log_days[moved], self.step[moved] = trial[improved], (result.target - trial)[improved]
        self.cost[moved], self.gain[moved] = result.cost[improved], result.gain[improved]
        self.share_of_step[moved] = 1
        self.reach[moved] = np.minimum(2 * self.reach[moved], _LONGEST_REACH)
        if not stayed.size:
            return result.target

        self.share_of_step[stayed] *= _BACKTRACK
        self.reach[stayed] *= _BACKTRACK
        self.caution[stayed] = 1
        shortened = self.log_days[rows] + self.share_of_step[rows, None] * self.step[rows]
        return np.where(improved[:, None], result.target, shortened)

    def lowest(self) -> Minimum:
        row = self.cost.argmin()
        return Minimum(self.log_days[row], float(self.cost[row]), float(self.gain[row]))

    def may_beat(self, rows: Indices, leader: Minimum) -> Mask:
        cost = self.cost[rows]
        elsewhere = np.abs(self.log_days[rows] - leader.log_days).max(axis=1) > _SAME_MINIMUM
        hopeful = cost - _GAIN_MULTIPLE * self.gain[rows] < leader.cost * (1 - _WORTH_FINDING)
        worth_going_on: Mask = (cost <= leader.cost) | (elsewhere & hopeful)
        return worth_going_on


def descend(
    problem: Objective, starts: Floats, precision: Precision, rival: Minimum | None = None
) -> Minimum:
    """The lowest point reached from any row of `starts`. It is never above the lowest start.

    A start is given up once it is unlikely to beat the other starts, or the `rival`.
    """
    return descents(problem, starts, precision, rival).lowest()


def descents(
    problem: Objective, starts: Floats, precision: Precision, rival: Minimum | None
) -> Descents:
    state = Descents(starts, precision.first_caution)
    rows, trial = np.arange(len(starts)), starts
    for count in range(precision.max_steps):
        reach, caution = state.reach[rows], state.caution[rows]
        result = newton_step(problem, trial, reach, caution, precision.step_accuracy)
        trial = state.record(rows, trial, result)

        going = (state.share_of_step * state.gain > precision.gain * state.cost)[rows]
        if count >= _STEPS_BEFORE_GIVING_UP:
            leader = state.lowest()
            going &= state.may_beat(rows, rival if rival and rival.cost < leader.cost else leader)
        rows, trial = rows[going], trial[going]
        if not rows.size:
            break
    return state
