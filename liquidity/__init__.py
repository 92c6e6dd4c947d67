"""Optimal liquidation of long/short bond portfolios, on the Locally Linear Order Book.

The public names are those in `__all__` here, and in its modules `studies`, `schedules`, `fund`,
`market` and `io`.
"""

from liquidity.bond import Bond, BondArrays
from liquidity.closed_forms import ClosedForm
from liquidity.correlation import FactorCorrelation
from liquidity.errors import InfeasibleError, InputError, LiquidityError, SolverError
from liquidity.impact import Impact, ImpactModel
from liquidity.optimizer import Optimizer
from liquidity.penalty import Penalty
from liquidity.plan import Plan, PositionPlan
from liquidity.portfolio import Portfolio

__version__ = "0.1.0"

__all__ = [
    "Bond",
    "BondArrays",
    "ClosedForm",
    "FactorCorrelation",
    "Impact",
    "ImpactModel",
    "InfeasibleError",
    "InputError",
    "LiquidityError",
    "Optimizer",
    "Penalty",
    "Plan",
    "Portfolio",
    "PositionPlan",
    "SolverError",
    "__version__",
]
