"""Each question that a user can ask, declared once for every front end."""

from liquidity.analyses.adv_range import ADV_RANGE
from liquidity.analyses.declaration import (
    Analysis,
    Argument,
    as_settings,
    names_a_file,
    unused_note,
)
from liquidity.analyses.estimates import estimate, estimate_correlation
from liquidity.analyses.findings import (
    Findings,
    breaking_points,
    caveats,
    committee,
    headlines,
    worst_case_finding,
)
from liquidity.analyses.fund_tests import (
    STRESS_COLUMNS,
    classify,
    reverse,
    reverse_rows,
    stress,
    stress_rows,
)
from liquidity.analyses.holdings import HOLDINGS_COLUMNS, MOST_POINTS, holdings_of
from liquidity.analyses.inspection import inspect_file, inspect_layout, inspect_positions
from liquidity.analyses.liabilities import (
    DAY_COLUMNS,
    LADDER_COLUMNS,
    cashflow,
    concentration_of,
    every_day,
    first_short_day,
    ladder_figures,
    lowest_cash,
    margin_rows,
    shows_shortfall,
    worst_of,
)
from liquidity.analyses.market_model import parameters, risk
from liquidity.analyses.monitoring.changes import changes
from liquidity.analyses.monitoring.comparison import Comparison
from liquidity.analyses.monitoring.measures import (
    PARTS,
    change_as_shown,
    figure_as_shown,
    has_moved,
    measure_label,
    measure_name,
)
from liquidity.analyses.monitoring.trend import FundHistory, trend
from liquidity.analyses.monitoring.what_if import what_if
from liquidity.analyses.plans import (
    POSITION_COLUMNS,
    compare,
    correlations,
    cost_by_size,
    cost_by_time,
    deadlines,
    evaluate,
    optimize,
)
from liquidity.analyses.presentation import Shown
from liquidity.analyses.ranges import FundFiles, fund_range, worst_first
from liquidity.analyses.redemptions import (
    STATUS_TOTALS,
    cost_by_redemption,
    cost_grid,
    redeem,
)
from liquidity.analyses.returns import profile_tables, regulatory
from liquidity.analyses.sales import sale_and_blotter, sell
from liquidity.analyses.status import level_as_shown, limit_row
from liquidity.analyses.tickets import TICKET_COLUMNS
from liquidity.analyses.tools import calibrate, calibration_tables, tool_reasons
from liquidity.analyses.trade_cost import HASTE_DEADLINES, bond_names, trade_cost
from liquidity.analyses.trading import (
    BARE_ORDERS,
    Traded,
    blotter,
    frontier,
    schedule,
    schedule_and_blotter,
)
from liquidity.analyses.validation.fit import fit
from liquidity.analyses.validation.flows import flows
from liquidity.analyses.validation.fund_fills import fund_fills
from liquidity.analyses.validation.sensitivity import assumption_name, level_as_text, sensitivity
from liquidity.analyses.verdict import fund_verdict
from liquidity.analyses.wording import case_name, look_of, percent

QUESTIONS: dict[str, tuple[Analysis, ...]] = {
    "Is my file understood, and what market does it imply?": (
        *(inspect_file, estimate, risk, parameters),
    ),
    "How long should the book take to unwind, and what will that cost?": (
        *(optimize, evaluate, compare, deadlines, correlations, cost_by_time, cost_by_size),
    ),
    "What do I trade, and on which day?": (schedule, blotter, frontier, sell, trade_cost),
    "What happens in a crisis?": (stress, redeem, cost_by_redemption, reverse, cashflow, calibrate),
    "What do I send to a committee or a regulator?": (committee, fund_range, classify, regulatory),
    "What has changed, and may I do this trade?": (changes, trend, what_if),
    "Does the model hold on my own data?": (fit, flows, sensitivity),
}
COMMANDS = {each.name: each for answers in QUESTIONS.values() for each in answers}
