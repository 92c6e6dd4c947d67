"""Stress tests of a fund: scenarios, redemptions, reverse tests and regulatory buckets."""

from liquidity.fund._buckets import (
    Bucket,
    Classification,
    ClassifiedPosition,
    classify,
    illiquid_share,
    profile,
    sec_notes,
    unclassified_share,
    verdict_on,
)
from liquidity.fund._built_in import BUILT_IN_SCENARIOS, HISTORICAL_SCENARIOS, built_in_for
from liquidity.fund._capacity import Capacity, untraded_notes
from liquidity.fund._fund import (
    Balance,
    Fund,
    balance_notes,
    bonds_of,
    check_fund,
    is_untraded,
    market_values,
    require_balance,
    tags_of,
    unmodelled_extents,
)
from liquidity.fund._limits import LimitCheck, Measure, ReverseTest, reverse
from liquidity.fund._moves import TWIST_TENORS
from liquidity.fund._redemption import Redemption, RedemptionTrade, redeem, redemption_notes
from liquidity.fund._risk import PositionRisk, Risk, risk
from liquidity.fund._scenario import (
    BASE,
    FOR_EVERY_PAIR,
    Scenario,
    Shock,
    changes,
    described,
    scenario_notes,
    selected,
    terms_under,
)
from liquidity.fund._stress import ScenarioResult, stress
from liquidity.fund._tags import MIXED
from liquidity.fund._terms import EXPECTED_TRADE_SIZE, POLICIES, RULES, Rule, Terms, with_redemption

__all__ = [
    "BUILT_IN_SCENARIOS",
    "HISTORICAL_SCENARIOS",
    "Balance",
    "Bucket",
    "Classification",
    "ClassifiedPosition",
    "Fund",
    "LimitCheck",
    "PositionRisk",
    "Redemption",
    "RedemptionTrade",
    "ReverseTest",
    "Risk",
    "Scenario",
    "ScenarioResult",
    "Shock",
    "Terms",
    "classify",
    "redeem",
    "reverse",
    "risk",
    "stress",
]
