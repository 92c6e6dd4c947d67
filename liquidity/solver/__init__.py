"""The numerics behind Optimizer: arrays in, arrays out.

The unknowns are the logarithms of the liquidation times. The last axis of an array runs over the
bonds, and a first axis, where there is one, over candidate plans that are worked on together.
"""

from liquidity.solver.correlation import CorrelationOperator, DenseOperator, FactorOperator
from liquidity.solver.daily.optimum import MOST_CELLS, ProvenTrades, daily_optimum
from liquidity.solver.daily.problem import DailyProblem
from liquidity.solver.daily.sale_limits import SaleLimits
from liquidity.solver.daily.searches import least_tracking, with_least_totals
from liquidity.solver.direct import ImpactCurve, LatentBookCurve, SampledCurve
from liquidity.solver.groups import GroupedOperator, Grouping
from liquidity.solver.joint import individual_optimum, joint_optimum, nearby_optimum
from liquidity.solver.latent_book import move_for, volume_within
from liquidity.solver.objective import Objective
from liquidity.solver.risk import Variance
