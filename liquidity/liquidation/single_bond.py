"""Many separate one-bond problems, solved in one pass."""

from collections.abc import Sequence

import numpy as np
from attrs import evolve

from liquidity.arrays import Floats
from liquidity.book.bond import Bond
from liquidity.book.portfolio import Portfolio
from liquidity.book.positions import Held
from liquidity.liquidation.impact import ImpactModel
from liquidity.liquidation.liquidation import Liquidation
from liquidity.liquidation.penalty import Penalty
from liquidity.liquidation.time_bounds import Limits


@np.errstate(all="ignore")
def solve_each_alone(
    bonds: Sequence[Bond],
    faces: Sequence[float],
    gammas: Sequence[float],
    alphas: Sequence[float],
    deadlines: Sequence[float],
) -> tuple[Floats, Floats]:
    """The days and total cost that `Optimizer.solve` gives each bond, under its own settings."""
    # Alpha enters only as alpha * ADV, so one model serves for all.
    impact = ImpactModel(alphas[0])
    scaled = [
        bond if alpha == impact.alpha else evolve(bond, adv=bond.adv * alpha / impact.alpha)
        for bond, alpha in zip(bonds, alphas, strict=True)
    ]
    held = Held(Portfolio(scaled, faces, 0.0, deadlines=deadlines))
    if not held.rows.size:
        return np.zeros(len(bonds)), np.zeros(len(bonds))
    liquidation = Liquidation(held, Limits(held, max(deadlines), None, None), impact, Penalty(1))
    days, costs = liquidation.each_alone(np.array(gammas)[held.rows])
    return held.in_input_order(days), held.in_input_order(costs)
