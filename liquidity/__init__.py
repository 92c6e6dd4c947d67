"""Optimal liquidation of long/short bond portfolios, on the Locally Linear Order Book.

The public names are those in `__all__` here, and in its modules `studies`, `schedules`, `fund`,
`market` and `io`.
"""

from liquidity.book import Bond, BondArrays, FactorCorrelation, GroupFactors, Portfolio
from liquidity.errors import InfeasibleError, InputError, LiquidityError, SolverError
from liquidity.liquidation import (
    ClosedForm,
    Impact,
    ImpactModel,
    Optimizer,
    Penalty,
    Plan,
    PositionPlan,
)

__version__ = "0.1.0"

__all__ = [
    "Bond",
    "BondArrays",
    "ClosedForm",
    "FactorCorrelation",
    "GroupFactors",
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
