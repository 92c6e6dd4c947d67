"""From a fund's orders to the cash that its policy must raise, for `redeem` and the cash ladder."""

from functools import partial

import numpy as np
from attrs import evolve, frozen

from liquidity.arrays import Floats, dot
from liquidity.errors import InputError, Note
from liquidity.fund.capacity import Capacity
from liquidity.fund.fund import Fund, require_balance, unstressed_net_assets
from liquidity.fund.liabilities.dealing import Dealing, RedemptionOrders, deal, orders_of, padded_to
from liquidity.fund.liabilities.investors import notices_of
from liquidity.fund.liabilities.liabilities import Liabilities, chooses_investors, days_of_orders
from liquidity.fund.raising.policy import NEGLIGIBLE, Need
from liquidity.fund.saleable import saleable_assets
from liquidity.fund.terms import Terms, policy_of, with_defaults, with_redemption

_A_YEAR = 261  # business days
_NO_MARGIN = np.zeros(1)


@frozen(eq=False, kw_only=True)
class Outflows:
    """The payments and trades that a set of orders requires of a fund. Amounts are in currency.

    Attributes:
        net_assets: After the shock, with any cash buffer in place of the bonds sold for it.
        share_sold_before: The share of the bonds that was sold for that buffer.
        closed_share: The share of each short, derivative and TBA that is closed.
        buy_backs: The leavers' share of the shorts or of an overdraft, beyond the cash that is
            held against them.
        closing_cost: The cost of closing them, if costs are counted.
        daily_shares: The share of the payments, and so of the last two amounts, on each day.
    """

    dealing: Dealing
    need: Need
    net_assets: float
    share_sold_before: float
    closed_share: float
    buy_backs: float
    closing_cost: float
    daily_shares: Floats


class CashRaising:
    """A fund's saleable assets and selling policy in one market, on which orders can be tried."""

    def __init__(self, capacity: Capacity, liabilities: Liabilities, counts_income: bool) -> None:
        self.capacity, self.liabilities = capacity, liabilities
        self.days = _days_to_follow(capacity.terms, liabilities)
        self.assets = saleable_assets(capacity, self.days if counts_income else 0)
        self.policy = policy_of(capacity.terms)(self.assets)
        self.unstressed_net_assets = unstressed_net_assets(capacity.fund)

    def orders(self, redemption: float) -> RedemptionOrders:
        days = days_of_orders(self.liabilities, self.capacity.terms)
        return orders_of(self.liabilities, redemption, self.unstressed_net_assets, days)

    @property
    def most_buffer(self) -> float:
        """The largest cash buffer: the saleable bonds' value before the shock, in currency."""
        assets, positions = self.assets, self.capacity.positions
        is_bond = assets.is_sold & ~assets.is_money_fund & (positions.sizes > 0)
        shares = assets.free_face[is_bond] / positions.sizes[is_bond]
        return dot(shares, positions.unstressed_values[is_bond])

    def outflows(
        self,
        orders: RedemptionOrders,
        tools: Liabilities,
        margin: Floats = _NO_MARGIN,
        with_costs: bool = False,
    ) -> Outflows:
        """What the orders require. `tools` may differ from `liabilities`, as with another gate."""
        assets, policy, horizon = self.assets, self.policy, int(self.capacity.terms.horizon)
        buffer = tools.cash_buffer or 0.0
        sold_before = self._share_sold_for(buffer)
        net_assets = 0.0
        if assets.net_assets:
            net_assets = assets.net_assets + buffer - sold_before * assets.bonds_value
        dealing = deal(orders, tools, net_assets, self.days)
        count = max(horizon, dealing.last_payment_day, len(margin))
        selling_days = max(horizon, _last_day_of(dealing.dealt, net_assets))

        paid_share = min(dealing.cash_due / assets.net_assets, 1) if assets.net_assets else 0.0
        closed = policy.closed_share(paid_share) if paid_share else 0.0
        buy_backs, closing_cost, daily_cost = closed * max(-assets.spare_cash, 0), 0.0, None
        if with_costs:
            daily_cost = partial(self.capacity.daily_cost, explicit_cost=tools.explicit_cost or 0.0)
            closing_cost = float(policy.closings(closed, selling_days).costs(daily_cost).sum())
        for_orders = dealing.cash_due + buy_backs + closing_cost
        daily_shares = dealing.paid[:count] / (dealing.cash_due or 1)
        with_orders = policy.closed_share(orders.share) if net_assets and orders.share else 0.0
        in_kind = float(dealing.in_kind.sum()) / (assets.bonds_value or 1)
        need = Need(
            redemption=orders.share,
            amount=orders.share * net_assets + with_orders * assets.shorts,
            total=for_orders + float(margin.sum()),
            due=np.cumsum(for_orders * daily_shares + padded_to(margin, count)),
            last_payment_day=_last_day_of(dealing.paid, net_assets) or dealing.last_payment_day,
            horizon=horizon,
            selling_days=selling_days,
            free_cash=max(assets.spare_cash, 0) + buffer,
            share_kept=max(1 - sold_before - in_kind, 0),
            credit_line=tools.credit_line or 0.0,
            daily_cost=daily_cost,
        )
        return Outflows(
            dealing=dealing,
            need=need,
            net_assets=net_assets,
            share_sold_before=sold_before,
            closed_share=closed,
            buy_backs=buy_backs,
            closing_cost=closing_cost,
            daily_shares=daily_shares,
        )

    def _share_sold_for(self, buffer: float) -> float:
        if not buffer:
            return 0.0
        if buffer > (most := self.most_buffer):
            raise InputError(
                f"cash_buffer is {buffer:,.0f}, but the saleable bonds are worth {most:,.0f}",
                "Give less, or check its unit.",
            )
        return buffer / most


def _days_to_follow(terms: Terms, liabilities: Liabilities) -> int:
    """The business days to simulate: a year, the horizon, or twice the time to the last payment.

    The longest is taken, so that a gate has time to clear its queue.
    """
    own_notice = notices_of(liabilities.investors).max() if liabilities.investors else 0
    last_payment = max(liabilities.notice_days, own_notice) + days_of_orders(liabilities, terms)
    last_payment += liabilities.dealing_interval - 1 + liabilities.payment_lag
    return int(max(_A_YEAR, terms.horizon, 2 * last_payment))


def _last_day_of(amounts: Floats, net_assets: float) -> int:
    """The last day with an amount, ignoring a negligible tail.

    Otherwise one tiny account with long notice would give the fund extra days to sell.
    """
    from_each_day = np.cumsum(amounts[::-1])
    return int(np.count_nonzero(from_each_day > NEGLIGIBLE * net_assets))


def tested_terms(fund: Fund, terms: Terms, liabilities: Liabilities) -> tuple[Terms, list[str]]:
    """The terms with a redemption to test: the one given, the register's, or the default.

    A policy that keeps to dates takes the register's orders directly, so its terms get none from
    them.
    """
    terms = with_defaults(terms, fund.model is not None)
    if terms.redemption or not chooses_investors(liabilities):
        return with_redemption(terms)
    if not (share := orders_of(liabilities, 0.0, require_balance(fund).net_assets, 1).share):
        return with_redemption(terms)
    remark = f"Coverage is of the {100 * round(share, 4):g}% that the register's investors redeem."
    terms = terms if policy_of(terms).keeps_to_dates else evolve(terms, redemption=share)
    return terms, [Note(remark, code="redemption_from_register")]
