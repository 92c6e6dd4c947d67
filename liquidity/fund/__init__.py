"""Stress tests of a fund: scenarios, redemptions, reverse tests and regulatory buckets."""

from liquidity.fund._buckets import Bucket, Classification, ClassifiedPosition, classify
from liquidity.fund._fund import Balance, Fund
from liquidity.fund._limit_checks import LimitCheck
from liquidity.fund._redemption import Redemption, RedemptionTrade, redeem
from liquidity.fund._reverse import ReverseTest, reverse
from liquidity.fund._scenario import BUILT_IN_SCENARIOS, Scenario, Shock
from liquidity.fund._stress import ScenarioResult, stress
from liquidity.fund._terms import Terms

__all__ = [
    "BUILT_IN_SCENARIOS",
    "Balance",
    "Bucket",
    "Classification",
    "ClassifiedPosition",
    "Fund",
    "LimitCheck",
    "Redemption",
    "RedemptionTrade",
    "ReverseTest",
    "Scenario",
    "ScenarioResult",
    "Shock",
    "Terms",
    "classify",
    "redeem",
    "reverse",
    "stress",
]
