"""The model: price impact, the charge for risk, and the times that balance the two."""

from liquidity.liquidation.impact import (
    Impact,
    ImpactModel,
    SpreadCost,
    checked_move,
    floor_and_added,
    is_latent_book,
    latent_book_curve,
    spread_paid,
    trading_cost,
)
from liquidity.liquidation.liquidation import Liquidation, solve_each_alone
from liquidity.liquidation.optimizer import (
    STRATEGIES,
    Optimizer,
    check_optimizer,
    has_closed_forms,
    liquidation_of,
)
from liquidity.liquidation.penalty import Penalty
from liquidity.liquidation.plan import (
    ClosedForm,
    Plan,
    PositionPlan,
    Strategy,
    plan_totals,
    position_costs,
)
from liquidity.liquidation.time_bounds import rounded_up
