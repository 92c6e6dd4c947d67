"""What a redemption's figures do not show, and why it passes a limit."""

import math

import numpy as np

from liquidity.arrays import Floats, dot
from liquidity.errors import Note, Use, count_of, phrase
from liquidity.fund.balance import WORTH_A_NOTE
from liquidity.fund.fund import require_balance
from liquidity.fund.liabilities.dealing import gate_notes
from liquidity.fund.raising.assets import SaleableAssets
from liquidity.fund.raising.at_capacity import LONGEST
from liquidity.fund.raising.policies import VERDICT_POLICY
from liquidity.fund.raising.policy import NEGLIGIBLE, ROUNDING, is_met
from liquidity.fund.saleable import saleable_notes
from liquidity.fund.under_redemption import RedemptionTest

_USUAL_SETTLEMENT = 1  # business days


def redemption_notes(test: RedemptionTest) -> list[str]:
    capacity, positions, assets = test.capacity, test.capacity.positions, test.policy.assets
    redemption = f"{capacity.terms.policy} redemption of {100 * test.redemption:g}%"
    notes, part = saleable_notes(capacity.fund), assets.slice_for(test.redemption)
    if test.days_to_meet is None:
        remark = f"A {redemption} is never met in full, because {_obstacles(test)}."
        if not test.policy.keeps_to_dates:
            most = test.policy.coverage(test.need, 1e300) * (1 + ROUNDING)
            # Rounded down, so never 100%.
            remark += f" Its coverage stops at {math.floor(1e4 * most) / 1e4:.2%}."
        notes.append(Note(remark, code="never_met"))
    elif test.policy.sells_a_slice and abs(part - test.redemption) > WORTH_A_NOTE:
        remark = f"Part of the fund is {_held_back(test)}, so a {redemption} takes {part:.2%}"
        notes.append(Note(f"{remark} of the rest.", code="slice_of_the_rest"))
    if not test.policy.waits_for_shorts:
        is_slow = capacity.selling_days(test.outflows.closed_share) > test.need.selling_days
        remark = "Coverage takes no account of shorts that are too slow to buy back in the horizon"
        is_short = (positions.values < 0) & (assets.free_face > 0)
        notes += positions.note(is_short & is_slow, Note.warning(remark, code="shorts_too_slow"))
    on_dates = (
        _unsettled_notes(test) if test.policy.keeps_to_dates else _on_the_balanced_policy(test)
    )
    gated = gate_notes(test.outflows.dealing, test.redemption, test.outflows.net_assets)
    return [*notes, *test.orders.notes, *on_dates, *gated]


def _held_back(test: RedemptionTest) -> str:
    """Words for why part of the fund cannot be sold, such as "on repo or unmodelled"."""
    positions, balance = test.capacity.positions, require_balance(test.capacity.fund)
    causes = {
        "on repo": positions.repo_shares.any(),
        "in TBAs": positions.are("tba").any(),
        "in derivatives": positions.values[positions.are("derivative")].any(),
        "unmodelled": abs(balance.unmodelled) > NEGLIGIBLE * balance.net_assets,
        "in bonds that never trade": positions.is_untraded.any(),
    }
    *others, last = [cause for cause, holds in causes.items() if holds] or ["not for sale"]
    return f"{', '.join(others)} or {last}" if others else last


def _why_weights_shift(test: RedemptionTest) -> str:
    """Words for the main cause of the shift in weights: assets never sold, or slow positions."""
    positions, assets, before = test.capacity.positions, test.policy.assets, test.before
    unsold = (positions.sizes - assets.free_face) * np.abs(assets.cash_per_face)
    stays = max(1 - test.redemption, ROUNDING) * assets.net_assets
    forced = (unsold.sum() + abs(before.unmodelled)) * test.redemption / stays
    what = _held_back(test) if 2 * forced > (test.weight_shift or 0) else "slow to trade"
    return f"those who stay are left with more of what is {what}"


def _obstacles(test: RedemptionTest) -> str:
    assets = test.policy.assets
    is_needed = assets.is_sold | test.policy.waits_for_shorts
    is_stuck = assets.free_face > LONGEST * assets.daily_capacity
    is_enough = is_met(assets.saleable_share / test.redemption)
    causes = {
        f"too much of the fund is {_held_back(test)}": not is_enough,
        "some positions have no capacity": (is_needed & is_stuck).any(),
    }
    found = [cause for cause, holds in causes.items() if holds]
    return " and ".join(found) or "cash is kept for shorts that never trade"


def _unsettled_notes(test: RedemptionTest) -> list[str]:
    assets, last_day = test.policy.assets, test.need.last_payment_day
    remark = Note(
        f"Some positions are not sold, as they settle after the last payment on day {last_day:,}",
        code="settles_too_late",
        is_warning=not test.is_met,
    )
    is_late = assets.is_sold & (assets.settlement_days >= last_day) & (test.traded == 0)
    return test.capacity.positions.note(is_late, remark) if test.need.total else []


def _on_the_balanced_policy(test: RedemptionTest) -> list[str]:
    """Warn if the balanced policy would give the opposite verdict."""
    if test.under(VERDICT_POLICY).is_met == test.is_met:
        return []
    advice = phrase(" Give {} to see it.", Use("policy", VERDICT_POLICY))
    if test.is_met:
        remark = (
            "This policy counts cash on the day of the trade. The balanced policy waits for it to "
            "settle, and under that the redemption is not paid on time."
        )
        return [Note.warning(remark, advice, code="balanced_would_fail")]
    remark = "The balanced policy, which makes up for slow bonds, would pay it on time."
    return [Note.warning(remark, advice, code="balanced_would_pass")]


def cause_of(test: RedemptionTest | None, measure: str) -> str:
    """Words for why this measure passes its limit; blank if its value says it all."""
    if test is None:
        return ""
    if measure == "coverage":
        return _why_short(test)
    if measure == "is_hurried":
        return hurry_in_words(test.participation_cap, test.capacity.terms.capacity_participation)
    if measure == "weight_shift":
        return _why_weights_shift(test)
    return ""


def hurry_in_words(participation_cap: float, orderly: float) -> str:
    if participation_cap <= orderly:
        return "it must move prices by more than the tolerance"
    pace = f"up to {participation_cap:.1%} of ADV a day"
    return f"it must sell at {pace}, where {100 * orderly:g}% is orderly"


def _why_short(test: RedemptionTest) -> str:
    assets, days = test.policy.assets, test.need.selling_days
    if not is_met(assets.saleable_share / test.redemption):
        saleable = max(assets.saleable_share, 0)
        return f"only {saleable:.1%} of net assets can be sold, and the rest is {_held_back(test)}"
    if not test.policy.keeps_to_dates:
        return f"the {test.capacity.terms.policy} policy waits for bonds that are slow to sell"
    in_time = np.minimum(assets.free_face, days * assets.capacity_at(assets.urgent_participation))
    raised = (assets.spare_cash + _worth(assets, in_time)) / assets.net_assets
    if not is_met(raised / test.redemption):
        return (
            f"its bonds trade too little, and {count_of(days, 'day')} of selling at "
            f"{100 * assets.urgent_participation:g}% of ADV raise only {max(raised, 0):.2%} of net "
            "assets, with the cash"
        )
    is_late = assets.is_sold & (assets.settlement_days > _USUAL_SETTLEMENT) & (assets.free_face > 0)
    if not is_late.any():
        return "investors are paid before enough sales can settle"
    values = (assets.free_face * assets.cash_per_face)[is_late]
    lag = int(assets.settlement_days[is_late][values.argmax()])
    return (
        f"sales settle too late, since {values.sum() / assets.net_assets:.1%} of net assets take "
        f"about {count_of(lag, 'business day')} to settle, and investors are all paid by day "
        f"{test.need.last_payment_day:,}"
    )


def _worth(assets: SaleableAssets, faces: Floats) -> float:
    return dot(faces * assets.is_sold, assets.cash_per_face)
