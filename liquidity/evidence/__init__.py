"""The model against a user's own data: fills, flows, and its assumptions one at a time."""

from liquidity.evidence.cost_fit import CostFit, fit_costs
from liquidity.evidence.fills import Fills
from liquidity.evidence.fitted_value import CONFIDENCE, FittedValue
from liquidity.evidence.later_orders import Backtest, backtest
from liquidity.evidence.outflows import (
    WINDOWS,
    FlowHistory,
    PastOutflows,
    under_own_flows,
    worst_outflow_case,
)
from liquidity.evidence.sensitivity import Effect, Sensitivity, VariedTest
