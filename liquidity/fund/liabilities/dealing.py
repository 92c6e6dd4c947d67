"""From orders to payments: notice, dealing days, the gate, the swing and the share in kind."""

import numpy as np
from attrs import evolve, frozen

from liquidity.arrays import Floats, sums_at
from liquidity.errors import Note, Use, phrase
from liquidity.fund.liabilities.investors import (
    ESMA_SCALE,
    largest_of,
    notices_of,
    outflows_of,
    retail_accounts,
    shares_of,
    untyped_accounts,
)
from liquidity.fund.liabilities.liabilities import Liabilities, capped, outflows_by_type
from liquidity.fund.raising.policy import NEGLIGIBLE, ROUNDING


@frozen(eq=False)
class RedemptionOrders:
    """Redemption orders as shares of net assets, indexed by their business days of notice.

    Attributes:
        by_notice, retail_by_notice: Of all investors, and of the retail ones among them.
        days: Those over which the orders come evenly.
    """

    by_notice: Floats
    retail_by_notice: Floats
    days: int
    notes: list[str]

    @property
    def share(self) -> float:
        return min(float(self.by_notice.sum()), 1.0)

    def scaled_to(self, share: float) -> "RedemptionOrders":
        """Orders for this share of net assets, from the same investors in the same proportions."""
        whole = self.by_notice.sum()
        return evolve(
            self,
            by_notice=self.by_notice / whole * share,
            retail_by_notice=self.retail_by_notice / whole * share,
        )


def orders_of(
    liabilities: Liabilities, redemption: float, net_assets: float, days: int
) -> RedemptionOrders:
    """The orders for a redemption, spread over `days`.

    `net_assets` turns the register's values into shares.
    """
    notice, register = int(liabilities.notice_days), liabilities.investors
    if register is None:
        by_notice = np.append(np.zeros(notice), redemption)
        return RedemptionOrders(
            by_notice, 0 * by_notice, days, _in_kind_notes(liabilities, 1.0, 0.0)
        )
    shares, notes = shares_of(register, net_assets), list[str](register.notes)
    by_type = outflows_of(register, outflows_by_type(liabilities))
    leaving = np.maximum(by_type, redemption)
    if liabilities.largest_investors:
        accounts, named = largest_of(register, shares, int(liabilities.largest_investors))
        leaving[accounts] = 1
        notes.append(named)
    rest, of_rest = 1 - shares.sum(), max(redemption, by_type @ shares / shares.sum())
    rest = rest if rest > ROUNDING else 0.0
    if rest:
        average = ", the average of those who are" if of_rest > redemption else ""
        holders = f"The holders of {rest:.2%} of net assets are not in the register"
        remark = f"{holders}, and redeem {of_rest:.2%}{average}."
        notes.append(Note.warning(remark, code="holders_not_registered"))
    if isinstance(liabilities.redemption_by_type, str):
        notes.append(ESMA_SCALE)
    is_retail = retail_accounts(register)
    of_no_type = float(rest + shares[untyped_accounts(register)].sum())
    notes += _in_kind_notes(liabilities, of_no_type, float(shares[is_retail].sum()))
    notices = np.append(np.maximum(notices_of(register), notice), notice).astype(np.intp)
    orders = np.append(leaving * shares, rest * of_rest)
    of_retail = orders * np.append(is_retail, False)
    return RedemptionOrders(sums_at(notices, orders), sums_at(notices, of_retail), days, notes)


def _in_kind_notes(liabilities: Liabilities, unknown: float, retail: float) -> list[str]:
    """Notes on paying in kind.

    `unknown` and `retail` are the shares held by untyped and retail investors.
    """
    notes: list[str] = []
    if liabilities.in_kind and retail:
        remark = f"Retail investors, who hold {retail:.2%} of net assets, are never paid in kind."
        notes.append(Note(remark, code="retail_paid_in_cash"))
    if liabilities.in_kind and unknown:
        notes.append(
            Note.warning(
                f"The holders of {unknown:.2%} of net assets are taken to be professional, and are "
                "paid in kind. Retail investors may not be. ",
                phrase("Give each a type in {}.", Use("investors")),
                code="in_kind_to_unknown_types",
            )
        )
    return notes


@frozen(eq=False, kw_only=True)
class Dealing:
    """What happens to the orders on each day from day 1, in currency.

    Attributes:
        orders, dealt, cancelled: At the unswung price.
        retained, in_kind: The parts of what is dealt that are never paid in cash.
        paid: The rest, on the day that it is due.
        later: What is still to be dealt after the last day.
        cash_due: All that is ever paid, within these days or after them.
        most_gated: The most that the gate stops on any day.
    """

    orders: Floats
    dealt: Floats
    cancelled: Floats
    retained: Floats
    in_kind: Floats
    paid: Floats
    later: float
    cash_due: float
    most_gated: float

    @property
    def is_paid_in_full(self) -> bool:
        return float(self.paid.sum()) >= self.cash_due * (1 - ROUNDING)

    @property
    def last_payment_day(self) -> int:
        return int(np.flatnonzero(self.paid).max(initial=0)) + 1

    @property
    def days_to_clear(self) -> int | None:
        """The last day on which orders are dealt; None if some still wait after these days."""
        return None if self.later else int(np.flatnonzero(self.dealt).max(initial=-1)) + 1


def gate_notes(dealing: Dealing, redemption: float, net_assets: float) -> list[str]:
    """Warn if the gate holds orders back, since coverage counts only what it lets through."""
    if dealing.most_gated <= NEGLIGIBLE * net_assets:
        return []
    if cancelled := float(dealing.cancelled.sum()) / net_assets:
        effect = f"only {redemption - cancelled:.2%} is dealt, and the gate cancels the rest"
    elif day := dealing.days_to_clear:
        effect = f"the gate holds some back, and the last is dealt on day {day:,}"
    else:
        effect = "the gate holds some back for over a year"
    remark = f"Of orders for {100 * round(redemption, 4):g}% of net assets, {effect}."
    return [Note.warning(remark, code="gate_binds")]


def deal(
    orders: RedemptionOrders, liabilities: Liabilities, net_assets: float, days: int
) -> Dealing:
    """Deal the orders day by day, through notice, the gate, the swing and payment in kind.

    Prices stay where the shock left them, so only dealing lowers the net assets.
    """
    spread = np.full(orders.days, net_assets / orders.days)
    arriving = np.convolve(orders.by_notice, spread)
    from_retail = np.convolve(orders.retail_by_notice, spread)
    interval, gate = int(liabilities.dealing_interval), liabilities.gate
    dealt, retail_dealt, cancelled = np.zeros((3, days))
    assets = np.full(days, net_assets)
    queue, retail_queue, left, most_gated = 0.0, 0.0, net_assets, 0.0
    for day in range(days):
        if day < len(arriving):
            queue, retail_queue = queue + arriving[day], retail_queue + from_retail[day]
        elif not queue:
            break
        if queue and not day % interval:
            most = queue if gate is None else gate * left
            filled = queue if queue <= most + ROUNDING * net_assets else most
            # A gate fills every order that waits in the same proportion.
            retail_dealt[day] = filled * (retail_queue / queue)
            dealt[day], assets[day] = filled, left
            queue -= filled
            retail_queue -= retail_dealt[day]
            left -= filled
            most_gated = max(most_gated, queue)
            if liabilities.gate_cancels:
                cancelled[day], queue, retail_queue = queue, 0.0, 0.0

    swing = capped(liabilities.swing or liabilities.levy or 0.0, liabilities)
    in_kind = np.maximum(dealt - retail_dealt, 0) * (liabilities.in_kind or 0)
    is_swung = dealt > (liabilities.swing_threshold or 0) * assets * (1 + ROUNDING)
    retained = (dealt - in_kind) * swing * is_swung
    owed, later = dealt - in_kind - retained, float(queue + arriving[days:].sum())
    later_in_kind = (later - retail_queue - from_retail[days:].sum()) * (liabilities.in_kind or 0)
    return Dealing(
        orders=padded_to(orders.share * spread, days),
        dealt=dealt,
        cancelled=cancelled,
        most_gated=most_gated,
        retained=retained,
        in_kind=in_kind,
        paid=padded_to(np.append(np.zeros(int(liabilities.payment_lag)), owed), days),
        later=later,
        cash_due=float(owed.sum() + later - later_in_kind),
    )


def padded_to(amounts: Floats, days: int) -> Floats:
    """The daily amounts, cut or padded with zeros to this many days."""
    return np.append(amounts[:days], np.zeros(max(days - len(amounts), 0)))
