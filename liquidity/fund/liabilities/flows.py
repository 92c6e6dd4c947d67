"""A cash ladder as arrays, from day 1 to the horizon, the last payment or the last margin call."""

import numpy as np

from liquidity.arrays import Floats, sums_at
from liquidity.fund.liabilities.cash_need import CashRaising
from liquidity.fund.liabilities.dealing import RedemptionOrders, padded_to
from liquidity.fund.liabilities.liabilities import Liabilities

_ROUNDING_SHARE = 1e-10  # Amounts below this share of net assets are rounding.
_INFLOWS, _OUTFLOWS = ("sales", "money_funds", "income"), ("paid", "margin", "buy_backs", "costs")


class Flows:
    """A fund's daily cash flows and balance, in currency.

    Attributes:
        sales: What the policy sells, to pay for the orders, the margin and their own costs.
        count: The number of days.
        columns: Each attribute of `LadderDay` as an array, by its name.
    """

    def __init__(
        self, raising: CashRaising, orders: RedemptionOrders, tools: Liabilities, margin: Floats
    ) -> None:
        self._raising = raising
        self._outflows = outflows = raising.outflows(orders, tools, margin, with_costs=True)
        self.dealing, self.net_assets, need = outflows.dealing, outflows.net_assets, outflows.need
        self.sales, self.opening_cash = raising.policy.sales(need), need.free_cash
        self.count = count = len(need.due)
        assert need.daily_cost
        daily_costs = self.sales.daily_costs(need.daily_cost)
        # The share of the sales that pays orders, not margin.
        for_orders = 1 - margin.sum() / (need.total or 1)
        self._cost_of_orders = for_orders * (daily_costs * self.sales.days).sum()
        self._cost_of_orders += outflows.closing_cost

        assets, dealing = raising.assets, self.dealing
        proceeds = self.sales.daily_faces * assets.cash_per_face * ~assets.is_money_fund
        costs = self.sales.settled(daily_costs, assets.settlement_days, count)
        columns = {
            "paid": dealing.paid[:count],
            "margin": padded_to(margin, count),
            "buy_backs": outflows.buy_backs * outflows.daily_shares,
            "costs": costs + outflows.closing_cost * outflows.daily_shares,
            "sales": self.sales.settled(proceeds, assets.settlement_days, count),
            "money_funds": self._money_funds(),
            "income": assets.income(self.sales, need.share_kept, count),
        }
        net = sum(columns[name] for name in _INFLOWS) - sum(columns[name] for name in _OUTFLOWS)
        own_cash = self._rounded(self.opening_cash + np.cumsum(net))
        drawn = np.clip(-own_cash, 0, need.credit_line) + 0.0
        waiting = np.cumsum(dealing.orders - dealing.dealt - dealing.cancelled)
        self.columns: dict[str, Floats] = columns | {
            "orders": dealing.orders[:count],
            "dealt": dealing.dealt[:count],
            "queue": self._rounded(waiting[:count]),
            "credit": np.diff(drawn, prepend=0),
            "balance": self._rounded(own_cash + drawn),
        }

    def _money_funds(self) -> Floats:
        """The cash from money funds by day.

        Each counts in full on its settlement day, under any policy.
        """
        assets = self._raising.assets
        which = assets.is_money_fund & (assets.settlement_days < self.count)
        values = (assets.free_face * assets.cash_per_face)[which]
        return sums_at(assets.settlement_days[which].astype(np.intp), values, self.count)

    def _rounded(self, amounts: Floats) -> Floats:
        is_something = np.abs(amounts) > _ROUNDING_SHARE * self._raising.unstressed_net_assets
        return np.where(is_something, amounts, 0.0)

    @property
    def first_shortfall_day(self) -> int | None:
        return next(iter((np.flatnonzero(self.columns["balance"] < 0) + 1).tolist()), None)

    def peak_shortfall(self, days: int | None = None) -> float:
        return max(0.0, -float(self.columns["balance"][:days].min()))

    @property
    def shortfall_share(self) -> float | None:
        return self.peak_shortfall() / self.net_assets if self.net_assets else None

    @property
    def unpaid(self) -> float:
        """The cash still owed to investors after the horizon, in currency."""
        owed = self.dealing.cash_due - self.dealing.paid[: self._outflows.need.horizon].sum()
        return float(self._rounded(np.array(owed)))

    @property
    def dilution_bp(self) -> float | None:
        dealing = self.dealing
        staying = self.net_assets - float(dealing.dealt.sum()) - dealing.later
        cost = float(self._cost_of_orders - dealing.retained.sum())
        return (
            1e4 * cost / staying
            if staying > _ROUNDING_SHARE * self._raising.unstressed_net_assets
            else None
        )
