"""The desk's trades against the orderly pace that the fund's tests allow."""

import math
from collections.abc import Iterator

import numpy as np
from attrs import evolve

from liquidity.arrays import Floats
from liquidity.book import PositionArrays, positions_note
from liquidity.errors import Note, Use, phrase
from liquidity.fund import Terms
from liquidity.schedules.sale_setup import TRACKING, SaleSetup
from liquidity.solver import DailyProblem, least_tracking

_PAST_ROUNDING = 1 + 1e-6
_NEAR_ENOUGH = 1.02  # The search for the least workable share of ADV stops within this factor.
_USABLE_SHARE = (
    0.99  # share of the limit on tracking error to use, since the solver needs some slack
)
# Multiples of the least pace to try in turn, as a min_trade may need more.
_WIDENINGS = (1, 1.1, 1.5, 3, 10)


def keeps_to_orderly_pace(setup: SaleSetup) -> bool:
    """Whether to aim for the orderly pace: with a market from terms and no max_participation."""
    return setup.fund.model is not None and setup.rows.optimizer.max_participation is None


def orderly_faces(setup: SaleSetup) -> Floats:
    """The face that each row can trade in a day at the orderly pace."""
    return setup.assets.daily_capacity[setup.rows.held.rows]


def paced_for(setup: SaleSetup, totals: Floats) -> SaleSetup:
    """The sale at the orderly pace, except for rows that must go faster to sell these totals."""
    if not keeps_to_orderly_pace(setup):
        return setup
    even = totals * np.abs(setup.rows.units) / setup.rows.optimizer.deadline
    return setup.at_pace(np.maximum(orderly_faces(setup), even * (1 + 1e-9)))


def paces_to_try(setup: SaleSetup) -> Iterator[SaleSetup]:
    """The sale at each pace worth trying, from the slowest that meets its limits.

    Empty if none does.
    """
    limits = setup.problem_with_limits().sale
    assert limits
    if (limits.least == limits.most).all():
        yield paced_for(setup, limits.most)
        return
    adv, orderly = setup.rows.held.bonds.adv, orderly_faces(setup)

    def at(participation: float) -> SaleSetup:
        return setup.at_pace(np.maximum(orderly, participation * adv))

    if _has_a_sale(at(0)):
        yield at(0)
        enough = setup.capacity.terms.capacity_participation * _NEAR_ENOUGH
    elif not _has_a_sale(setup):
        return
    else:
        whole = setup.rows.held.sizes / setup.rows.optimizer.deadline
        too_slow, enough = max(float((orderly / adv).min()), 1e-6), float((whole / adv).max())
        while enough > _NEAR_ENOUGH * too_slow:
            middle = math.sqrt(too_slow * enough)
            too_slow, enough = (too_slow, middle) if _has_a_sale(at(middle)) else (middle, enough)
    yield from (at(widening * enough) for widening in _WIDENINGS)


def _has_a_sale(setup: SaleSetup) -> bool:
    """Whether any choice of totals meets all the sale's limits, ignoring `min_trade`."""
    limits, coupling = setup.problem_with_limits().sale, setup.problem.coupling
    assert limits
    if limits.is_empty or np.maximum(limits.weights[0], 0) @ limits.most < limits.amounts[0]:
        return False
    near_pro_rata = limits.balanced(np.minimum(limits.most, 1), 0)
    if (
        limits.allows(near_pro_rata, coupling)
        and limits.tracking(near_pro_rata, coupling) < _USABLE_SHARE
    ):
        return True
    least = least_tracking(
        _in_one_day(setup.problem_with_limits(without=[TRACKING])), setup.annual_exposure
    )
    return (
        least is not None
        and least <= _USABLE_SHARE * setup.sale_terms.tracking_error * setup.nav_after
    )


def _in_one_day(problem: DailyProblem) -> DailyProblem:
    """The problem squeezed into one day.

    It allows the same totals, and is much quicker to solve.
    """
    fastest, deadlines = problem.most.sum(axis=1), np.ones(len(problem.deadlines))
    return evolve(problem, fastest=fastest, deadlines=deadlines, days=1)


def pace_notes(
    held: PositionArrays, busiest: Floats, orderly: Floats, terms: Terms, is_least: bool = False
) -> list[str]:
    """Warn of the positions whose busiest day passes the orderly pace.

    `busiest` and `orderly` are faces a day. `is_least` means that no slower sale was found.
    """
    if not (is_past := busiest > orderly * _PAST_ROUNDING).any():
        return []
    most = float((busiest / held.bonds.adv)[is_past].max())
    advice: str = phrase("To slow them, give {}", Use("max_participation"))
    if is_least:
        limits = Use("deadline"), Use("tracking_error")
        advice = phrase("No slower sale was found within the {}, {} and other limits", *limits)
    remark = Note.warning(
        f"Some trades take up to {most:,.0%} of ADV in a day, and so pass the orderly pace of "
        f"{100 * terms.capacity_participation:g}% that the fund's tests allow. ",
        advice,
        code="past_orderly_pace",
    )
    return positions_note(held, is_past, remark)
