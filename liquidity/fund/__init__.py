"""Stress tests of a fund: scenarios, redemptions, cash ladders, reverse tests and buckets."""

from liquidity.fund.assessment import Assessment, CaseVerdict
from liquidity.fund.balance import Balance, unmodelled_extents
from liquidity.fund.buckets import (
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
from liquidity.fund.built_in_scenarios import BUILT_IN_SCENARIOS, HISTORICAL_SCENARIOS, built_in_for
from liquidity.fund.capacity import Capacity, orderly_volumes, untraded_notes
from liquidity.fund.currencies import EVERY_CURRENCY, foreign_currencies
from liquidity.fund.examination import FOLLOWED_MEASURES, Examination, worst_case
from liquidity.fund.fund import (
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
from liquidity.fund.liabilities.calibration import (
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
from liquidity.fund.liabilities.cash_need import tested_terms
from liquidity.fund.liabilities.investors import (
    ESMA_SCALE,
    ESMA_SCALES,
    INVESTOR_TYPES,
    Concentration,
    Investor,
    Register,
    check_outflows,
    require_known_type,
)
from liquidity.fund.liabilities.ladder import (
    CashLadder,
    LadderDay,
    Stressed,
    cashflow,
    ladders_of,
    stressed_in,
    worst_month_case,
    worst_month_if_greater,
)
from liquidity.fund.liabilities.liabilities import Liabilities, chooses_investors
from liquidity.fund.liabilities.margin import MarginCall
from liquidity.fund.liabilities.regulatory import (
    AnnexItem,
    Period,
    RegulatoryProfile,
    profile_of,
    regulatory_profile,
)
from liquidity.fund.limits import (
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
from liquidity.fund.limits_in_force import has_sec_limit, own_limits, unknown_scenario_notes
from liquidity.fund.market_risk import PositionRisk, Risk, risk
from liquidity.fund.measures import MEASURES
from liquidity.fund.monitoring.attribution import Attribution, differences
from liquidity.fund.monitoring.crowding import Crowding
from liquidity.fund.monitoring.funding import FUNDINGS, FundedBy, Funding
from liquidity.fund.monitoring.snapshot import UNMATCHED, Snapshot
from liquidity.fund.monitoring.standing import HEADLINE_FIGURES, Standing, standing_of
from liquidity.fund.monitoring.what_if import (
    LargestTrade,
    PreTrade,
    ProposedTrade,
    WhatIf,
    examination_before,
    largest_trade,
    tried,
)
from liquidity.fund.moves import TWIST_TENORS
from liquidity.fund.notes_on_redemption import redemption_notes
from liquidity.fund.positions import BASE, WORST_MONTH
from liquidity.fund.raising.assets import SaleableAssets
from liquidity.fund.raising.policies import POLICIES, VERDICT_POLICY
from liquidity.fund.raising.policy import NEGLIGIBLE
from liquidity.fund.redemption import Redemption, RedemptionTrade, redeem
from liquidity.fund.redemption_costs import (
    COST_FIGURES,
    HORIZONS,
    REDEMPTIONS,
    RedemptionCost,
    cost_by_redemption,
)
from liquidity.fund.reverse_stress import ReverseTest, ReverseTests, reverse
from liquidity.fund.saleable import saleable_assets, saleable_notes
from liquidity.fund.scenario import (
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
from liquidity.fund.stress_results import (
    ScenarioResult,
    cases_of,
    headline_figures,
    limits_broken,
    results_of,
    stress,
)
from liquidity.fund.tags import MIXED
from liquidity.fund.terms import (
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
from liquidity.fund.under_redemption import RedemptionTest
from liquidity.fund.under_scenario import Regime, on_built_in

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
