"""Stress tests of a fund: scenarios, redemptions, cash ladders, reverse tests and buckets."""

from liquidity.fund._assessment import Assessment, CaseVerdict
from liquidity.fund._balance import Balance, unmodelled_extents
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
from liquidity.fund._capacity import Capacity, orderly_volumes, untraded_notes
from liquidity.fund._cost_by_redemption import (
    COST_FIGURES,
    HORIZONS,
    REDEMPTIONS,
    RedemptionCost,
    cost_by_redemption,
)
from liquidity.fund._currencies import EVERY_CURRENCY, foreign_currencies
from liquidity.fund._examination import FOLLOWED_MEASURES, Examination, worst_case
from liquidity.fund._fund import (
    Fund,
    balance_notes,
    book_notes,
    check_fund,
    has_model_correlation,
    is_solvent,
    positions_in,
    require_balance,
    tags_of,
)
from liquidity.fund._liabilities.calibration import (
    SWING_SIZES,
    USUAL_GATES,
    Calibration,
    GateTest,
    SwingFactor,
    ToolLevel,
    binding_levels,
    calibrate,
    calibrated,
    level_of,
)
from liquidity.fund._liabilities.investors import (
    ESMA_SCALE,
    ESMA_SCALES,
    INVESTOR_TYPES,
    Concentration,
    Investor,
    Register,
    check_outflows,
    require_known_type,
)
from liquidity.fund._liabilities.ladder import (
    CashLadder,
    LadderDay,
    Stressed,
    cashflow,
    ladders_of,
    stressed_in,
    worst_month_case,
    worst_month_if_greater,
)
from liquidity.fund._liabilities.margin import MarginCall
from liquidity.fund._liabilities.raising import tested_terms
from liquidity.fund._liabilities.regulatory import (
    AnnexItem,
    Period,
    RegulatoryProfile,
    profile_of,
    regulatory_profile,
)
from liquidity.fund._liabilities.terms import Liabilities, chooses_investors
from liquidity.fund._limits import (
    DEADLINE,
    DEFAULT_LIMITS,
    ILLIQUID_LIMIT,
    STATUSES,
    Judged,
    Limit,
    LimitCheck,
    Status,
    measure_named,
    worst_status,
)
from liquidity.fund._limits_in_force import has_sec_limit, own_limits, unknown_scenario_notes
from liquidity.fund._measures import MEASURES
from liquidity.fund._monitoring.attribution import Attribution, differences
from liquidity.fund._monitoring.crowding import Crowding
from liquidity.fund._monitoring.funding import FUNDINGS, FundedBy, Funding
from liquidity.fund._monitoring.snapshot import UNMATCHED, Snapshot
from liquidity.fund._monitoring.standing import HEADLINE_FIGURES, Standing, standing_of
from liquidity.fund._monitoring.what_if import (
    LargestTrade,
    PreTrade,
    ProposedTrade,
    WhatIf,
    examination_before,
    largest_trade,
    tried,
)
from liquidity.fund._moves import TWIST_TENORS
from liquidity.fund._positions import BASE, WORST_MONTH
from liquidity.fund._raising.assets import SaleableAssets
from liquidity.fund._raising.policies import POLICIES, VERDICT_POLICY
from liquidity.fund._raising.policy import NEGLIGIBLE
from liquidity.fund._redemption import Redemption, RedemptionTrade, redeem
from liquidity.fund._redemption_notes import redemption_notes
from liquidity.fund._redemption_test import RedemptionTest
from liquidity.fund._reverse import ReverseTest, ReverseTests, reverse
from liquidity.fund._risk import PositionRisk, Risk, risk
from liquidity.fund._saleable import saleable_assets, saleable_notes
from liquidity.fund._scenario import (
    FOR_EVERY_PAIR,
    Scenario,
    Shock,
    changes,
    check_scenarios,
    described,
    fitted_to,
    scenario_notes,
    selected,
    terms_under,
    unmatched_in,
    with_market_times,
)
from liquidity.fund._scenario_test import Regime, on_built_in
from liquidity.fund._stress import (
    ScenarioResult,
    cases_of,
    headline_figures,
    limits_broken,
    results_of,
    stress,
)
from liquidity.fund._tags import MIXED
from liquidity.fund._terms import (
    DEFAULT_REDEMPTION,
    RULES,
    WIDE_SPREADS,
    Rule,
    Terms,
    check_terms,
    is_chosen,
    policy_of,
    with_defaults,
)

__all__ = [
    "BUILT_IN_SCENARIOS",
    "HISTORICAL_SCENARIOS",
    "AnnexItem",
    "Balance",
    "Bucket",
    "Calibration",
    "CashLadder",
    "Classification",
    "ClassifiedPosition",
    "Concentration",
    "Fund",
    "GateTest",
    "Investor",
    "LadderDay",
    "Liabilities",
    "Limit",
    "LimitCheck",
    "MarginCall",
    "Period",
    "PositionRisk",
    "PreTrade",
    "ProposedTrade",
    "Redemption",
    "RedemptionCost",
    "RedemptionTrade",
    "Register",
    "RegulatoryProfile",
    "ReverseTest",
    "Risk",
    "Scenario",
    "ScenarioResult",
    "Shock",
    "Standing",
    "SwingFactor",
    "Terms",
    "ToolLevel",
    "WhatIf",
    "calibrate",
    "cashflow",
    "classify",
    "cost_by_redemption",
    "redeem",
    "regulatory_profile",
    "reverse",
    "risk",
    "stress",
]
