"""The paper's closed forms for one bond. They ignore the spread floor and every constraint."""

import math

from attrs import frozen

from liquidity.errors import SolverError


@frozen(kw_only=True)
class ClosedForm:
    """One bond's optimum in a limit of size: trading days, and costs in currency."""

    days: float
    direct_cost: float
    penalty: float
    total_cost: float


def power_law_optimum(one_day_cost: float, power: float, one_day_penalty: float) -> ClosedForm:
    """The minimum over T of one_day_cost / T^power + one_day_penalty * sqrt(T).

    The power is 1/2 under the square-root law, and 1 under the linear law.
    """
    if not one_day_cost:
        return ClosedForm(days=0.0, direct_cost=0.0, penalty=0.0, total_cost=0.0)
    try:
        days = (2 * power * one_day_cost / one_day_penalty) ** (1 / (power + 1 / 2))
        direct_cost, penalty = one_day_cost / days**power, one_day_penalty * math.sqrt(days)
    except ArithmeticError:
        raise SolverError("a closed form is too small or too large to compute") from None
    return ClosedForm(
        days=days, direct_cost=direct_cost, penalty=penalty, total_cost=direct_cost + penalty
    )
