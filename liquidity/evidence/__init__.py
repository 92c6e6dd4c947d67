"""The model against a user's own data: fills, flows, and its assumptions one at a time."""

from liquidity.evidence._backtest import Backtest, backtest
from liquidity.evidence._cost_fit import CostFit, fit_costs
from liquidity.evidence._estimate import CONFIDENCE, Estimate
from liquidity.evidence._fills import Fills
from liquidity.evidence._outflows import (
    WINDOWS,
    FlowHistory,
    Outflows,
    under_own_flows,
    worst_outflow_case,
)
from liquidity.evidence._sensitivity import Effect, Outcome, Sensitivity
