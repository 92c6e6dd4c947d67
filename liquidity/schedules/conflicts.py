"""Errors that explain why no sale can meet its limits, and what to change."""

import math
from decimal import ROUND_CEILING, Context

import numpy as np

from liquidity.arrays import Floats, dot
from liquidity.errors import InfeasibleError, Problem, Use, list_names, phrase
from liquidity.liquidation import rounded_up
from liquidity.schedules.sale_setup import LOCKS, PACE, SHIFT, TRACKING, SaleSetup
from liquidity.solver import least_tracking

_ROUNDING = 1e-12
_BISECTIONS = 100
_MARGIN = 1.005  # a margin, so that the tracking error that an error suggests is sure to work


def require_enough(setup: SaleSetup) -> None:
    """Raise InfeasibleError if the amount cannot be raised by the deadline.

    The most that can be raised comes from selling every long at full pace and buying back no short.
    """
    longs, deadline = np.maximum(setup.values, 0), setup.rows.optimizer.deadline
    needed, net_assets = setup.needed, setup.balance.net_assets

    def is_enough(days: float) -> bool:
        return dot(longs, setup.most(days)) >= needed * (1 - _ROUNDING)

    if is_enough(deadline):
        return
    most = dot(longs, setup.most(deadline)) / needed * setup.share * (1 + _ROUNDING / 100)
    fault = (
        f"{setup.share * net_assets:,.0f} cannot be raised in {deadline:g} days: the most is "
        f"{math.floor(most * net_assets):,}, or {math.floor(1e4 * most) / 100:.2f}% of net assets"
    )
    early, late = deadline, 1e15
    if not is_enough(late):
        remedy = "No deadline would do, since too much of the fund cannot be sold. Raise less."
        raise InfeasibleError(Problem(fault, remedy), (), math.inf)
    for _ in range(_BISECTIONS):
        middle = math.sqrt(early * late)
        early, late = (early, middle) if is_enough(middle) else (middle, late)
    remedy = (
        f"The earliest deadline is {rounded_up(late)} days, and a fair sale needs longer. Or raise "
        f"less, or loosen {_limits_in_words(setup, [PACE])}."
    )
    raise InfeasibleError(Problem(fault, remedy), (), late)


def require_min_trade_fits(setup: SaleSetup, least: Floats) -> None:
    """Raise InfeasibleError if the amount, or a group that `keep` fixes, is below one min_trade.

    `least` is min_trade for each row, in pro-rata slices.
    """
    ids, wholes = setup.rows.held.bonds.id, {"the amount": setup.values[None]}
    for name, conditions in (wholes | setup.conditions).items():
        for weights in (row for row in conditions if row.min() >= 0 and row.any()):
            members = np.flatnonzero(weights)
            if (weights * least)[members].min() > weights.sum() * (1 + _ROUNDING):
                fault = (
                    f"A min_trade of {setup.sale_terms.min_trade:,.0f} conflicts with {name}: less "
                    f"than that is to be sold of {list_names(ids[members].tolist())} in all"
                )
                most = weights.sum() * (np.abs(setup.rows.units)[members] / weights[members]).max()
                remedy = f"Give a min_trade below {math.floor(most):,}, or loosen {name}."
                raise InfeasibleError(
                    Problem(fault, remedy), tuple(ids[members].tolist()), math.inf
                )


def conflict_in(setup: SaleSetup) -> InfeasibleError | None:
    """An error that names the limits which conflict; None if some sale meets them all."""
    terms = setup.sale_terms
    is_slow = (setup.problem.most.sum(axis=1) < 1 / setup.slice).any()
    applies = {PACE: is_slow, LOCKS: setup.is_locked.any()} | dict.fromkeys(setup.conditions, True)
    applies[SHIFT] = terms.max_weight_shift is not None
    named = [name for name, does in applies.items() if does]
    least = least_tracking(setup.problem_with_limits(without=[TRACKING]), setup.annual_exposure)
    if least is None:
        spared = [TRACKING]
        for name in named:  # Drop each limit that the conflict does not need.
            if (
                sale := setup.problem_with_limits([*spared, name]).sale
            ) and sale.any_totals() is None:
                spared.append(name)
        causes = [name for name in named if name not in spared]
        fault = f"No sale raises the amount within {_limits_in_words(setup, causes)}"
        return _infeasible(setup, fault, "Loosen one of those, or raise less.")
    if (error := _MARGIN * least / setup.nav_after) <= terms.tracking_error:
        return None
    is_slow = (setup.problem.most.sum(axis=1) < 1).any()
    causes = [name for name in named if name != PACE or is_slow] or ["the amount"]
    enough = f"{float(Context(3, ROUND_CEILING).create_decimal(1e4 * error)):g}bp"
    return _infeasible(
        setup,
        f"A tracking_error of {1e4 * terms.tracking_error:g}bp conflicts with "
        f"{_limits_in_words(setup, causes)}: the least is about {enough}",
        phrase("Give {}, or loosen the others.", Use(TRACKING, enough)),
    )


def _limits_in_words(setup: SaleSetup, names: list[str]) -> str:
    optimizer = setup.rows.optimizer
    words = {PACE: [name for name in ("max_participation", "min_days") if getattr(optimizer, name)]}
    return " and ".join(word for name in names for word in words.get(name, [name]))


def _infeasible(setup: SaleSetup, fault: str, remedy: str) -> InfeasibleError:
    """The error, with the days of a pro-rata sale, which meets every limit but do_not_sell."""
    days = math.inf if setup.is_locked.any() else float(1 / setup.problem.fastest.min())
    if setup.rows.optimizer.deadline < days < math.inf:
        remedy = phrase("{} A pro-rata sale needs {} days.", remedy, rounded_up(days))
    return InfeasibleError(Problem(fault, remedy), (), days)
