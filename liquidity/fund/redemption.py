"""Whether a redemption can be met, what that costs, and what it leaves behind."""

from functools import partial

from attrs import field, frozen

from liquidity.arrays import records
from liquidity.errors import ranked
from liquidity.frames import NamedColumns, ResultTuple, Tabular, as_results, table_of
from liquidity.fund.capacity import Capacity, CapacityBound
from liquidity.fund.figures import redemption_figures
from liquidity.fund.fund import Fund, check_fund
from liquidity.fund.liabilities.cash_need import tested_terms
from liquidity.fund.liabilities.liabilities import Liabilities, check_liabilities
from liquidity.fund.limits import Judged, LimitCheck, judged
from liquidity.fund.limits_in_force import limits_in_force
from liquidity.fund.notes_on_redemption import cause_of, redemption_notes
from liquidity.fund.raising.policies import Policy
from liquidity.fund.raising.policy import is_met
from liquidity.fund.terms import Terms
from liquidity.fund.under_redemption import RedemptionTest
from liquidity.liquidation import Optimizer, check_optimizer

_DEFAULT_TERMS, _DEFAULT_OPTIMIZER, _DEFAULT_LIABILITIES = Terms(), Optimizer(), Liabilities()


@frozen(kw_only=True)
class RedemptionTrade(Tabular):
    """One position's part in a redemption. Amounts are in currency.

    Attributes:
        id, face: The position's.
        traded: The face that is sold, or bought back, within the horizon. It has no sign.
        direct_cost: Of that.
        daily_capacity: The face that can be traded in a day.
        capacity_binding: What sets that: "participation", "tolerance", "spread" or "untraded".
        weight_before, weight_after: Its value over net assets; None if nothing is left.
    """

    id: str
    face: float
    traded: float
    direct_cost: float
    daily_capacity: float
    capacity_binding: CapacityBound
    weight_before: float
    weight_after: float | None


@frozen(kw_only=True, repr=False)
class Redemption(Tabular, Judged):
    """A redemption set against the fund's assets. Shares are fractions: 0.2 is 20%.

    What is said of the fund afterwards is at the horizon, before costs; None if nothing is left.

    Attributes:
        redemption, policy, horizon: As in the terms.
        need: In currency: that share of net assets, and the shorts that are bought back.
        coverage: For each day from 1 to the horizon, the cash that can be raised over the need.
            Under the balanced policy the last is of every payment, each by its own day.
        shortfalls: For each day, the share of net assets that cannot yet be paid.
        days_to_meet: The first day of full coverage, even past the horizon; None if there is none.
        largest_redemption: The greatest share that this policy meets within the horizon; under the
            balanced policy, that can be paid on time at the urgent pace.
        direct_cost: In currency: of the policy's trades, at the policy's pace.
        swing_factor_bp: The direct cost of the pro-rata slice, traded evenly over the horizon, in
            basis points of the redemption.
        weight_shift: Half the sum of the changes in weight, with cash: 0 keeps the fund's shape.
        cash_after: In currency.
        slow_share_before, slow_share_after: The weight of the longs that, before the redemption,
            needed longer than the horizon to sell.
        liquid_share_before, liquid_share_after: Cash and what could be sold within the horizon,
            over net assets plus shorts.
        is_hurried: Whether the balanced policy had to pass the orderly pace.
        participation_cap: The most of ADV that it may then trade a day; else the orderly share.
        redemption_cost_bp: The direct cost, in basis points of the redemption.
        largest_orderly_redemption: The greatest that is met with no hurry, and with `weight_shift`
            within its amber limit.
        limits: Each that is on one of these figures. `status` and `reasons` sum them up.
    """

    redemption: float
    policy: Policy
    horizon: int
    need: float
    coverage: tuple[float, ...]
    shortfalls: tuple[float, ...]
    days_to_meet: int | None
    largest_redemption: float
    direct_cost: float
    swing_factor_bp: float
    weight_shift: float | None
    cash_after: float
    slow_share_before: float
    slow_share_after: float | None
    liquid_share_before: float
    liquid_share_after: float | None
    notes: tuple[str, ...] = field(converter=ranked)
    positions: ResultTuple[RedemptionTrade] = field(converter=as_results)
    is_hurried: bool = False
    participation_cap: float | None = None
    redemption_cost_bp: float | None = None
    largest_orderly_redemption: float | None = None
    limits: ResultTuple[LimitCheck] = field(default=(), converter=as_results)

    @property
    def is_met(self) -> bool:
        """Whether coverage is full within the horizon."""
        return is_met(self.coverage[-1])

    _HEADLINES = (
        "status",
        "reasons",
        "redemption",
        "policy",
        "is_met",
        "days_to_meet",
        "largest_redemption",
        "direct_cost",
    )

    def _table(self) -> NamedColumns:
        return table_of(self.positions)


def redeem(
    fund: Fund,
    terms: Terms = _DEFAULT_TERMS,
    optimizer: Optimizer = _DEFAULT_OPTIMIZER,
    *,
    liabilities: Liabilities = _DEFAULT_LIABILITIES,
) -> Redemption:
    """Meet the terms' redemption by their policy, at mid prices. `optimizer` gives the impact.

    Only the balanced policy counts the `liabilities`: who redeems, when, and with what tools.
    """
    terms, notes = tested_terms(check_fund(fund), terms, check_liabilities(liabilities))
    capacity = Capacity(fund, terms, check_optimizer(optimizer).impact)
    test = RedemptionTest.of(capacity, liabilities)
    before, after = test.before, test.after
    return Redemption(
        redemption=test.redemption,
        policy=terms.policy,
        horizon=test.horizon,
        need=test.need.amount,
        coverage=test.coverage_by_day,
        shortfalls=tuple(map(test.shortfall_at, test.coverage_by_day)),
        days_to_meet=test.days_to_meet,
        largest_redemption=test.largest_redemption,
        direct_cost=test.direct_cost,
        swing_factor_bp=test.swing_factor_bp,
        weight_shift=test.weight_shift,
        cash_after=test.cash_after,
        slow_share_before=before.slow_share,
        slow_share_after=after.slow_share if after else None,
        liquid_share_before=before.liquid_share,
        liquid_share_after=after.liquid_share if after else None,
        is_hurried=test.is_hurried,
        participation_cap=test.participation_cap,
        redemption_cost_bp=test.redemption_cost_bp,
        largest_orderly_redemption=test.largest_orderly_redemption,
        limits=judged(limits_in_force(capacity), redemption_figures(test), partial(cause_of, test)),
        notes=(*capacity.notes(), *notes, *redemption_notes(test)),
        positions=records(
            RedemptionTrade,
            id=fund.portfolio.ids,
            face=fund.portfolio.faces,
            traded=test.traded,
            direct_cost=test.costs,
            daily_capacity=capacity.daily,
            capacity_binding=capacity.binding,
            weight_before=before.weights,
            weight_after=after.weights if after else [None] * len(test.traded),
        ),
    )
