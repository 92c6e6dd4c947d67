"""The price of liquidity: what redemptions cost, by their size and the time that is allowed."""

from collections.abc import Iterable
from typing import Any

from attrs import evolve, field, frozen

from liquidity.frames import ResultTuple, Tabular, as_results
from liquidity.fund.capacity import Capacity
from liquidity.fund.figures import redemption_figures
from liquidity.fund.fund import Fund, check_fund
from liquidity.fund.liabilities.liabilities import Liabilities, check_liabilities
from liquidity.fund.limits import Judged, LimitCheck, judged
from liquidity.fund.limits_in_force import limits_in_force
from liquidity.fund.saleable import saleable_notes
from liquidity.fund.terms import Terms, for_a_verdict
from liquidity.fund.under_redemption import RedemptionTest
from liquidity.liquidation import Optimizer, check_optimizer
from liquidity.progress import Progress, reporting
from liquidity.quantities import HORIZON, REDEMPTION, listed_or

REDEMPTIONS, HORIZONS = (0.01, 0.02, 0.05, 0.1, 0.2, 0.3), (1, 3, 5, 10, 20)
COST_FIGURES = (
    *("redemption", "horizon", "redemption_cost_bp", "weight_shift", "participation_cap"),
    *("status", "coverage", "direct_cost", "is_hurried"),
)
_DEFAULT_TERMS, _DEFAULT_OPTIMIZER, _DEFAULT_LIABILITIES = Terms(), Optimizer(), Liabilities()


@frozen(kw_only=True, repr=False)
class RedemptionCost(Tabular, Judged):
    """One size at one horizon. Its figures are as in `Redemption`, with coverage at the horizon.

    Where coverage is short, the cost is only of what could be sold.
    """

    redemption: float
    horizon: int
    redemption_cost_bp: float
    weight_shift: float | None
    participation_cap: float
    coverage: float
    direct_cost: float
    is_hurried: bool
    limits: ResultTuple[LimitCheck] = field(converter=as_results)

    _HEADLINES = ("redemption", "horizon", "status", "redemption_cost_bp", "coverage")

    def _row(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in COST_FIGURES}


def cost_by_redemption(
    fund: Fund,
    terms: Terms = _DEFAULT_TERMS,
    optimizer: Optimizer = _DEFAULT_OPTIMIZER,
    *,
    liabilities: Liabilities = _DEFAULT_LIABILITIES,
    redemptions: Iterable[float] | None = None,
    horizons: Iterable[float] | None = None,
    progress: Progress = None,
) -> ResultTuple[RedemptionCost]:
    """Each size at each horizon, in place of the terms' own. With no policy, it is balanced.

    By default the sizes are 1, 2, 5, 10, 20 and 30%, and the horizons 1, 3, 5, 10 and 20 days.
    """
    fund, terms, impact = check_fund(fund), for_a_verdict(terms), check_optimizer(optimizer).impact
    sizes = [REDEMPTION.check(size) for size in listed_or("redemptions", redemptions, REDEMPTIONS)]
    days = [HORIZON.check(each) for each in listed_or("horizons", horizons, HORIZONS)]
    # Ignore who the register says will leave, so that the size alone sets the redemption.
    alike = evolve(check_liabilities(liabilities), largest_investors=None, redemption_by_type={})
    costs: dict[tuple[float, float], RedemptionCost] = {}
    for horizon in reporting(days, progress):
        capacity = Capacity(fund, evolve(terms, horizon=horizon), impact)
        limits, usual = limits_in_force(capacity), RedemptionTest.of(capacity, alike)
        for size in sizes:
            test = usual.at(size)
            costs[size, horizon] = RedemptionCost(
                redemption=size,
                horizon=test.horizon,
                redemption_cost_bp=test.redemption_cost_bp,
                weight_shift=test.weight_shift,
                participation_cap=test.participation_cap,
                coverage=test.coverage,
                direct_cost=test.direct_cost,
                is_hurried=test.is_hurried,
                limits=judged(limits, redemption_figures(test)),
            )
    rows = (costs[size, horizon] for size in sizes for horizon in days)
    return ResultTuple(rows, [*capacity.notes(), *saleable_notes(fund)])
