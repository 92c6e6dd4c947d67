"""Optimal liquidation of long/short bond portfolios, on the Locally Linear Order Book.

The public names are those in `__all__` here, and in its modules `studies`, `schedules`, `fund`,
`market` and `io`.
"""

from liquidity.book.bond import Bond, BondArrays
from liquidity.book.correlation import FactorCorrelation
from liquidity.book.portfolio import Portfolio
from liquidity.errors import InfeasibleError, InputError, LiquidityError, SolverError
from liquidity.liquidation.impact import Impact, ImpactModel
from liquidity.liquidation.optimizer import Optimizer
from liquidity.liquidation.penalty import Penalty
from liquidity.liquidation.plan import ClosedForm, Plan, PositionPlan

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
