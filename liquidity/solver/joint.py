"""The joint optimum of a whole book."""

import numpy as np
from attrs import evolve

from liquidity.arrays import Floats
from liquidity.errors import SolverError
from liquidity.solver.correlation import DenseOperator
from liquidity.solver.descent import FINE, ROUGH, descend
from liquidity.solver.individual import individual_optimum
from liquidity.solver.objective import Objective
from liquidity.solver.search import Search
from liquidity.solver.ties import shorten_perfect_hedges

_SMOOTHING = 1e-13  # share of the positions' own variances: just above rounding
_SMALL_BOOK = 64  # bonds: up to it, a whole matrix is quicker than factors
_LARGE_BOOK_WORK = (
    4000  # in the operator's units of work: past it, a polish is slow and saves nothing
)
_CONVERGED = 1e-4  # the most that a further step may promise, as a share of the cost


def joint_optimum(
    problem: Objective, individual: Floats, naive: Floats, like: Floats | None
) -> Floats:
    """The best log days found for the book, from two simple plans and any like book's optimum."""
    if len(individual) == 1 or not problem.exposure.any():
        return individual

    # Whatever else is held, a bond's time moves the penalty at most twice as fast as it would
    # alone. So no bond finishes before its own optimum at twice the risk aversion.
    soonest = np.minimum(individual_optimum(problem, risk_multiple=2), individual)
    smoothing = _SMOOTHING * float(problem.exposure**2 @ np.exp(individual))
    narrowed = evolve(problem, lower=soonest, smoothing=smoothing)
    if len(individual) <= _SMALL_BOOK:
        matrix = problem.coupling.times(np.eye(len(individual)))
        narrowed = evolve(narrowed, coupling=DenseOperator(matrix))

    best = Search(narrowed, np.vstack([individual, naive])).run(like)
    if problem.coupling.work < _LARGE_BOOK_WORK:
        best = descend(narrowed, best.log_days[None], FINE)
    if best.gain_left > ROUGH.gain * best.cost:
        best = descend(narrowed, best.log_days[None], ROUGH)
    if not best.gain_left <= _CONVERGED * best.cost < np.inf:
        raise SolverError("the cost was still falling at the last step")
    return shorten_perfect_hedges(problem, best.log_days)
