"""The worksheet functions. Their names, and the order of their arguments, are released.

Each entry gives the analysis, the part of its result that is shown, the arguments, and the
Function Wizard's help, which holds 255 characters.
"""

from functools import partial

from excel.bridge import (
    formula,
    handle_of,
    one_day_impact,
    optimum_alone,
    publish,
    views,
    worksheet_function,
)
from liquidity import __version__, analyses

_BOND = "face adv volatility [price] [bid_ask] [gamma] [alpha] [deadline]"
_BOOK = "positions [correlation] [settings]"
_OWN_DAYS = "positions days [correlation] [settings] [market]"
_FUND = f"{_BOOK} [scenarios] [scenario] [market]"
_OWING = f"{_BOOK} [scenarios] [scenario] [investors] [market]"
_JUDGED = "[investors] [limits]"
_VERDICT = f"{_BOOK} [scenarios] {_JUDGED} [market]"
_TWO_DATES = f"old_holdings new_holdings [correlation] [settings] [scenarios] {_JUDGED} [market]"
_TWO_DATES += " [old_settings]"
_PROPOSED = f"positions trades [correlation] [settings] [scenarios] {_JUDGED} [market] [funded_by]"
_PROPOSED += " [allow_shorts] [allow_borrowing]"
_SALE = "[amount] [deadline]"
_TRADE = "positions trades [correlation] [settings] [deadlines] [market]"
_HELD_FILLS = "positions fills [settings] [market]"
_FILLS, _FLOWS = "fills [settings] [market] [separate_fills]", "flows_table [settings]"
_HISTORIES = "[prices] [bids] [asks] [volumes] [trades] [settings]"

LQ_TIME = worksheet_function(
    partial(optimum_alone, "days"),
    _BOND,
    "The optimal time to unwind one bond alone, in trading days. Any argument may be a range.",
)
LQ_COST = worksheet_function(
    partial(optimum_alone, "cost"),
    _BOND,
    "The total cost, in currency, of unwinding one bond alone in its optimal time: direct cost "
    "plus the penalty for risk. Any argument may be a range.",
)
LQ_IMPACT = worksheet_function(
    one_day_impact,
    "volume adv volatility [price] [alpha]",
    "The price move from trading a volume in one day, in currency per unit of face: 0.01 is one "
    "point. It leaves out the spread. Any argument may be a range.",
)
LQ_OPTIMIZE = formula(
    analyses.optimize,
    "positions",
    f"{_BOOK} [market]",
    "The optimal plan for a book, with hedges counted: a header, then a row for each position. "
    "Times are in trading days, and costs in currency.",
)
LQ_SUMMARY = formula(
    analyses.optimize,
    "totals",
    f"{_BOOK} [market]",
    "The totals of the optimal plan, as names and values. Times are in trading days, and costs in"
    " currency.",
)
LQ_NOTES = formula(
    analyses.evaluate,
    views.plan_notes,
    f"{_BOOK} [days] [market]",
    "The notes on a plan, as a column of text: each default used, and each input that looks "
    "wrong. Read them before you rely on the plan.",
)
LQ_EVALUATE = formula(
    analyses.evaluate,
    "positions",
    _OWN_DAYS,
    "The cost of your own times, in currency, with the columns of LQ_OPTIMIZE.",
)
LQ_EVALUATE_SUMMARY = formula(
    analyses.evaluate,
    "totals",
    _OWN_DAYS,
    "The total cost of your own times, in currency, with the rows of LQ_SUMMARY.",
)
LQ_COMPARE = formula(
    analyses.compare,
    "results",
    f"{_BOOK} [by_position] [market]",
    "The naive, individual and portfolio strategies side by side. Times are in trading days, and "
    "costs in currency.",
)
LQ_DEADLINES = formula(
    analyses.deadlines,
    "results",
    f"{_BOOK} [deadlines] [by_position] [market]",
    "The optimal plan within each of several deadlines, in trading days, and the cost of haste, "
    "in currency.",
)
LQ_CORRELATIONS = formula(
    analyses.correlations,
    "results",
    f"{_BOOK} [correlations] [by_position] [market]",
    "The three strategies as one correlation for every pair varies. Times are in trading days, "
    "and costs in currency.",
)
LQ_COST_BY_TIME = formula(
    analyses.cost_by_time,
    "results",
    "positions [id] [settings] [days] [market]",
    "One position's costs, in currency, at each of several times, in trading days.",
)
LQ_COST_BY_SIZE = formula(
    analyses.cost_by_size,
    "results",
    "positions [id] [settings] [adv_multiples] [market]",
    "One bond's optimal time, in trading days, and cost, in currency, at each of several sizes, "
    "beside the closed forms.",
)
LQ_INSPECT = formula(
    analyses.inspect_positions,
    views.inspection,
    "positions [settings] [market]",
    "How each column of a table of positions is understood: its meaning and unit, as text. "
    "Last come the reading (reconciled, unchecked or refused) and the checks that held.",
)
LQ_LAYOUT = formula(
    analyses.inspect_layout,
    views.layout,
    "positions [settings] [market]",
    "How a table of positions is read, as a column of text. Paste it as values, correct it, and "
    "join its lines with CHAR(10) in the setting layout, to read next month's table alike.",
)
LQ_ESTIMATE_MARKET = formula(
    analyses.estimate,
    views.main_table,
    _HISTORIES,
    "Each bond's adv (face a day), volatility (annual), price and bid_ask (share of price), from "
    "whichever histories you give. The result serves as the market argument.",
)
LQ_ESTIMATE_CORRELATION = formula(
    analyses.estimate_correlation,
    "correlation",
    "prices [settings]",
    "A valid correlation from a history of prices, as a labelled matrix or loadings, from -1 to "
    "1. The result serves as the correlation argument.",
)
LQ_ESTIMATE_NOTES = formula(
    analyses.estimate,
    views.estimate_notes,
    _HISTORIES,
    "The notes on the estimates, as a column of text: the days used, and what was cleaned.",
)
LQ_VERSION = worksheet_function(
    lambda: [[__version__]],
    "",
    "The version of the liquidity package, as text. If it answers, Excel can reach Python.",
)
LQ_STRESS = formula(
    analyses.stress,
    "results",
    f"{_BOOK} [scenarios] [by_position] [market] {_JUDGED}",
    "The base case and each scenario: the unwind's cost and the valuation loss, in currency; "
    "coverage, as a share; and the limits that are broken.",
    until="drivers",
)
LQ_REDEEM = formula(
    analyses.redeem,
    "days",
    f"{_BOOK} [scenarios] [scenario] [by_position] [market] [investors]",
    "A redemption's coverage, as a share of the need, on each trading day to the horizon. With "
    "by_position, each position's trade, in currency.",
)
LQ_REDEEM_SUMMARY = formula(
    analyses.redeem,
    "totals",
    f"{_FUND} [investors]",
    "A redemption's shortfall (share of net assets), trading days to meet it, cost (currency), "
    "swing factor (bp), and what it leaves behind, as names and values.",
    until="cash_after",
)
LQ_REVERSE = formula(
    analyses.reverse,
    "results",
    f"{_FUND} {_JUDGED}",
    "The largest redemption that is met, as a share of net assets; and the multipliers on ADV and"
    " on volatility at which each limit is first broken.",
)
LQ_CLASSIFY = formula(
    analyses.classify,
    "positions",
    _FUND,
    "Each position's bucket under the rule in the settings, sec-22e4 or aifmd, with its trading "
    "days at capacity.",
)
LQ_CLASSIFY_SUMMARY = formula(
    analyses.classify,
    "totals",
    _FUND,
    "The illiquid share of net assets, whether it is past the SEC's 15%, and the fund's balance "
    "in currency, as names and values.",
)
LQ_PROFILE = formula(
    analyses.classify,
    "profile",
    _FUND,
    "The fund's liquidity profile: each bucket's share, and its value in currency.",
)
LQ_FUND_NOTES = formula(
    analyses.reverse,
    views.fund_notes,
    f"{_FUND} {_JUDGED}",
    "The notes on a fund's tests, as a column of text: those of LQ_STRESS; or, if a scenario is "
    "named (base too), those of its redemption and buckets.",
)
LQ_SCHEDULE = formula(
    analyses.schedule_and_blotter,
    "positions",
    f"{_BOOK} [by_position] [market] [hedges]",
    "The best face to trade on each trading day, in currency, with a column for each day. With "
    "by_position, each position's costs instead.",
)
LQ_SCHEDULE_SUMMARY = formula(
    analyses.schedule_and_blotter,
    "totals",
    f"{_BOOK} [market] [hedges]",
    "The schedule's totals, its lower bound, its saving over constant rates and the cost of "
    "rounding it to lots, in currency, as names and values.",
)
LQ_BLOTTER = formula(
    analyses.schedule_and_blotter,
    views.bare_orders,
    f"{_BOOK} [holidays] [market] [hedges]",
    "The schedule as dated orders, with face and expected cost in currency. The settings may give"
    " lot, start_date and holidays.",
    names=analyses.BARE_ORDERS,
)
LQ_SCHEDULE_NOTES = formula(
    analyses.schedule_and_blotter,
    "notes",
    f"{_BOOK} [holidays] [market] [hedges]",
    "The notes on the schedule and its blotter, as a column of text.",
)
LQ_FRONTIER = formula(
    analyses.frontier,
    "results",
    f"{_BOOK} [gammas] [market] [hedges]",
    "Risk and expected cost, in currency: of the three strategies, and then of the best schedule "
    "at each gamma.",
)
LQ_RISK = formula(
    analyses.risk,
    "positions",
    f"{_BOOK} [market]",
    "Each position's volatility (annual), adv (face a day), bid_ask (share of price), duration "
    "(years), spread and DV01, as its terms imply them, and which are estimates.",
    until="estimated",
)
LQ_KINDS = formula(
    analyses.risk,
    "kinds",
    f"{_BOOK} [market]",
    "The kinds that the positions were taken for, as text, with the evidence and their share "
    "of gross value. To correct one, add a column market_kind to the positions.",
)
LQ_RISK_SUMMARY = formula(
    analyses.risk,
    "totals",
    f"{_BOOK} [market]",
    "The fund's volatility (annual, as a share of net assets), duration (years) and DV01 "
    "(currency), beside any that its file states, as names and values.",
)
LQ_DV01 = formula(
    analyses.risk,
    "currencies",
    f"{_BOOK} [market]",
    "For each currency's yields, the loss if they rise by a basis point, in the fund's currency.",
)
LQ_RISK_FACTORS = formula(
    analyses.risk,
    "factors",
    f"{_BOOK} [market]",
    "Each factor's name, as text, and its share of the fund's variance: rates, credit, sectors, "
    "issuers and each position's own risk.",
)
LQ_RISK_NOTES = formula(
    analyses.risk,
    "notes",
    f"{_BOOK} [market]",
    "The notes on a market from terms, as a column of text: what was estimated, and from what.",
)
LQ_ADV_RANGE = formula(
    analyses.stress,
    views.adv_range,
    f"{_BOOK} [scenarios] [market]",
    "The headlines of LQ_STRESS, each in its own unit (currency, bp or share): as they are, and at "
    "half and at twice any ADV that is estimated from terms.",
)
LQ_PARAMETERS = formula(
    analyses.parameters,
    "parameters",
    "",
    "The market model's parameters, each with its unit and source as text. To replace one, give "
    "its name and a value among the settings.",
)
LQ_HEDGES = formula(
    analyses.schedule_and_blotter,
    "hedges",
    "positions hedges [correlation] [settings] [market]",
    "Each hedge's greatest holding, its costs, and the face to trade on each trading day, in "
    "currency. A positive trade is a sale.",
)
LQ_SELL = formula(
    analyses.sale_and_blotter,
    "positions",
    f"{_BOOK} [by_position] [market] {_SALE}",
    "The cheapest way to raise the settings' redemption or amount: the face to sell on each "
    "trading day, in currency. With by_position, each position's cost and weights instead.",
)
LQ_SELL_SUMMARY = formula(
    analyses.sale_and_blotter,
    "totals",
    f"{_BOOK} [market] {_SALE}",
    "The sale's cost, its lower bound and its saving over pro rata, in currency, and its annual "
    "tracking error, as names and values.",
)
LQ_SELL_BLOTTER = formula(
    analyses.sale_and_blotter,
    "orders",
    f"{_BOOK} [holidays] [market] {_SALE}",
    "The sale as dated orders in whole lots, with face and expected cost in currency.",
    until="local_face",
)
LQ_SELL_FAIRNESS = formula(
    analyses.sale_and_blotter,
    "fairness",
    f"{_BOOK} [market] {_SALE}",
    "The fund's net assets (currency), duration (years), bid-ask and illiquid share: before, "
    "after a pro-rata sale, and after the cheapest one.",
)
LQ_SELL_PROFILE = formula(
    analyses.sale_and_blotter,
    "profile",
    f"{_BOOK} [market] {_SALE}",
    "Each liquidity bucket's name, as text, and its share of the fund: before, after a pro-rata "
    "sale, and after the cheapest one.",
)
LQ_SELL_CURVE = formula(
    analyses.sell,
    "curve",
    f"{_BOOK} [market] {_SALE}",
    "The cheapest sale's cost, in currency, within each of several limits on tracking error.",
)
LQ_SELL_NOTES = formula(
    analyses.sale_and_blotter,
    "notes",
    f"{_BOOK} [holidays] [market] {_SALE}",
    "The notes on the sale and its blotter, as a column of text.",
)
LQ_CASHFLOW = formula(
    analyses.cashflow,
    "days",
    _OWING,
    "The cash ladder, in currency: on each business day to the horizon, what is dealt and paid, "
    "margin, the sales that settle, and the balance. With no scenario, it is the base case's.",
)
LQ_CASHFLOW_SUMMARY = formula(
    analyses.cashflow,
    "totals",
    _OWING,
    "That ladder's first day of shortfall, its peak shortfall and what is left unpaid (currency), "
    "dilution (bp) and the register's concentration, as names and values.",
    until="effective_investors",
)
LQ_CASHFLOW_SCENARIOS = formula(
    analyses.cashflow,
    "scenarios",
    _OWING,
    "For the base case and each scenario: the first day of shortfall, and the peak shortfall and "
    "the margin calls, in currency.",
    until="unswung_dilution_bp",
)
LQ_MARGIN = formula(
    analyses.cashflow,
    "margin_calls",
    _OWING,
    "Each scenario's margin calls, in currency, on each kind of derivative, on TBAs and on repo.",
)
LQ_CASHFLOW_NOTES = formula(
    analyses.cashflow,
    "notes",
    _OWING,
    "The notes on the cash ladders, as a column of text.",
)
LQ_CALIBRATE = formula(
    analyses.calibrate,
    "tools",
    _OWING,
    "In each scenario, the gate (share of net assets), and the credit line and cash buffer "
    "(currency), that would each just avoid a shortfall, with the forward test on both sides.",
    until="unpaid",
)
LQ_SWING = formula(
    analyses.calibrate,
    "swing_factors",
    f"{_OWING} [redemptions]",
    "Swing factors by scenario and size of redemption, and the dilution of those who stay, with "
    "and without, in bp of the fund's price. The settings may give explicit_cost and swing_cap.",
    until="dilution_bp",
)
LQ_ANNEX_IV = formula(
    analyses.regulatory,
    "annex_iv",
    _OWING,
    "Items 178 to 192 of AIFMD's Annex IV: the profiles of the portfolio and of the investors, as "
    "shares, and unencumbered cash, in currency.",
)
LQ_MISMATCH = formula(
    analyses.regulatory,
    "periods",
    _OWING,
    "For each of Annex IV's periods of days, the share of the portfolio that can be sold beside "
    "the share that investors can be paid.",
)
LQ_REGULATORY_SUMMARY = formula(
    analyses.regulatory,
    "totals",
    _OWING,
    "The greatest mismatch, unencumbered cash (currency), and the share of net assets that counts "
    "towards the SEC's highly liquid minimum, as names and values.",
    until="effective_investors",
)
LQ_REGULATORY_NOTES = formula(
    analyses.regulatory,
    "notes",
    _OWING,
    "The notes on Annex IV's profiles and the SEC's minimum, as a column of text.",
)
LQ_ANSWER = formula(
    analyses.optimize,
    views.plan_answer,
    f"{_BOOK} [market]",
    "The plan in a sentence or two of text: its cost, in currency, and its time, in trading days.",
)
LQ_HOLDINGS = formula(
    analyses.optimize,
    views.holdings,
    f"{_BOOK} [market]",
    "The plan's liquidation curve: the face of the longs and of the shorts that is still held, at "
    "up to 51 times in trading days.",
    analyses.HOLDINGS_COLUMNS,
)
LQ_VERDICT = formula(
    analyses.fund_verdict,
    views.findings,
    _VERDICT,
    "The fund's status, green, amber or red, and each limit that it passes and why, as a column of "
    "text. With no policy in the settings it is balanced.",
)
LQ_VERDICT_SUMMARY = formula(
    analyses.fund_verdict,
    "totals",
    _VERDICT,
    "That status as text, the limits that decided it, and the status at half and at twice an "
    "estimated ADV, as names and values.",
)
LQ_VERDICT_SCENARIOS = formula(
    analyses.fund_verdict,
    "cases",
    _VERDICT,
    "For each case that could hurt the fund: its status, coverage and shift in weights (shares), "
    "the redemption's cost (bp), and its margin and shortfall (currency).",
)
LQ_VERDICT_NOTES = formula(
    analyses.fund_verdict,
    "notes",
    _VERDICT,
    "The notes on the verdict, as a column of text.",
)
LQ_HEADROOM = formula(
    analyses.fund_verdict,
    "limits",
    _VERDICT,
    "Each limit where it is worst: its value, its amber and red levels, and its headroom, all in "
    "its own unit (share, bp, currency or days).",
)
LQ_REDEEM_STATUS = formula(
    analyses.redeem,
    "totals",
    f"{_OWING} [limits]",
    "One redemption's status, whether it had to hurry, its pace (share of ADV) and cost (bp), and "
    "the largest that is orderly (share of net assets), as names and values.",
    analyses.STATUS_TOTALS,
)
LQ_COST_BY_REDEMPTION = formula(
    analyses.cost_by_redemption,
    "results",
    f"{_OWING} [limits] [redemptions] [horizons]",
    "For each size of redemption (share of net assets) and horizon (trading days): its cash cost, "
    "in bp of the redemption, the shift in weights, the pace and the status.",
)
LQ_LADDER = formula(
    analyses.cashflow,
    "ladder",
    _OWING,
    "The cash ladder of LQ_CASHFLOW, in currency, run on past the horizon to the last payment or "
    "margin call.",
)
LQ_LADDER_SCENARIOS = formula(
    analyses.cashflow,
    "scenarios",
    f"{_OWING} [limits]",
    "For the base case and each scenario: the figures of LQ_CASHFLOW_SCENARIOS, the status, and "
    "the greatest shortfall until the last payment, in currency.",
)
LQ_GATES = formula(
    analyses.calibrate,
    "gates",
    _OWING,
    "In each scenario, whether a gate of 5, 10 or 20% would do: the shortfall that is left, in "
    "currency, and the business days to clear its queue.",
)
LQ_SWING_TABLE = formula(
    analyses.calibrate,
    "swing_factors",
    f"{_OWING} [redemptions]",
    "The swing factors of LQ_SWING, in bp of the price, with each one's cost when half the spread "
    "is a floor under the impact, and when it is added.",
)
LQ_HIGHLY_LIQUID = formula(
    analyses.regulatory,
    "totals",
    _OWING,
    "The share of net assets that can be cash in 3 business days, for the SEC: without and with "
    "the assets that back less liquid derivatives, as names and values.",
    ("highly_liquid_share", "highly_liquid_with_pledged", "is_minimum_met"),
)
LQ_WHAT_IF = formula(
    analyses.what_if,
    "figures",
    _PROPOSED,
    "Each figure at its worst, without some trades and with them, in its own unit (share, bp, "
    "currency or days), beside its limits.",
)
LQ_WHAT_IF_SUMMARY = formula(
    analyses.what_if,
    "totals",
    _PROPOSED,
    "The status before and after some trades, the largest face that keeps it, and the trades' cost "
    "(currency) and time (trading days), as names and values.",
)
LQ_WHAT_IF_ANSWER = formula(
    analyses.what_if,
    views.findings,
    _PROPOSED,
    "What some trades would do to the fund's status, and why, as a column of text.",
)
LQ_WHAT_IF_NOTES = formula(
    analyses.what_if,
    "notes",
    _PROPOSED,
    "The notes on those trades, as a column of text.",
)
LQ_CHANGES = formula(
    analyses.changes,
    "changes",
    _TWO_DATES,
    "Each figure's change between two dates in each scenario, split into settings, market, flows "
    "and trades, in its own unit (share, bp, currency or days).",
)
LQ_CHANGES_POSITIONS = formula(
    analyses.changes,
    "positions",
    _TWO_DATES,
    "The positions that did most to the figures that moved most, in each figure's own unit (share, "
    "bp or currency).",
)
LQ_CHANGES_ANSWER = formula(
    analyses.changes,
    views.findings,
    _TWO_DATES,
    "What changed between two dates, and why, as a column of text.",
)
LQ_CHANGES_NOTES = formula(
    analyses.changes,
    "notes",
    _TWO_DATES,
    "The notes on those changes, as a column of text.",
)
LQ_TICKETS = formula(
    analyses.schedule_and_blotter,
    "orders",
    f"{_BOOK} [holidays] [market] [hedges]",
    "The schedule's orders, each with its bond's terms, its prices (per 100), and empty columns "
    "for its fill. Filled in, they are the fills of LQ_FIT.",
)
LQ_SELL_TICKETS = formula(
    analyses.sale_and_blotter,
    "orders",
    f"{_BOOK} [holidays] [market] {_SALE}",
    "The sale's orders, each with its bond's terms, its prices (per 100), and empty columns for "
    "its fill.",
)
LQ_FIT = formula(
    analyses.fit,
    "parameters",
    _FILLS,
    "Alpha and the spread's multiple, fitted to your fills: names and values for the settings, "
    "each with its interval as text.",
)
LQ_FIT_SUMMARY = formula(
    analyses.fit,
    "totals",
    _FILLS,
    "The fit, its intervals and the orders' sizes (times ADV), as names and values.",
)
LQ_FIT_BACKTEST = formula(
    analyses.fit,
    "results",
    _FILLS,
    "The later orders' mean cost in bp of price, predicted and realised, by size, class and month.",
)
LQ_FIT_ANSWER = formula(
    analyses.fit,
    views.findings,
    _FILLS,
    "What the fills show, and what they cannot, as a column of text.",
)
LQ_FIT_NOTES = formula(analyses.fit, "notes", _FILLS, "The notes on that fit, as a column of text.")
LQ_FLOWS = formula(
    analyses.flows,
    "results",
    _FLOWS,
    "The fund's worst and 99th-percentile outflows over 1, 5 and 21 trading days, as shares of it, "
    "with their backtest.",
)
LQ_FLOWS_NOTES = formula(
    analyses.flows, "notes", _FLOWS, "The notes on those flows, as a column of text."
)
LQ_SENSITIVITY = formula(
    analyses.sensitivity,
    "results",
    _VERDICT,
    "Each assumption's range, the level at which it turns the status, and the headroom (share) and "
    "cost (bp) at each end, as for half the ADV.",
)
LQ_BOOK = worksheet_function(
    handle_of,
    _BOOK,
    "A short handle for a book, as text. Give its cell to other functions as their positions, in "
    "place of these three ranges, which then pass to Python only once.",
)
LQ_NAMES = formula(
    analyses.bond_names,
    views.bond_names,
    f"{_BOOK} [market]",
    "Each position's name, coupon and maturity, as a column of text with no header, in the order "
    "of LQ_OPTIMIZE. A trade or a fill may give one in place of an id.",
)
LQ_TRADE_SUMMARY = formula(
    analyses.trade_cost,
    "totals",
    _TRADE,
    "One trade's best time, in trading days, its cost, in currency, and its expected price, as "
    "names and values.",
)
LQ_TRADE_HASTE = formula(
    analyses.trade_cost,
    "results",
    _TRADE,
    "One trade within each of several deadlines, in trading days, and the cost of haste, in "
    "currency.",
)
LQ_TRADE_ANSWER = formula(
    analyses.trade_cost,
    views.findings,
    _TRADE,
    "One trade's best time and cost, and both sides of an estimated ADV, as a column of text.",
)
LQ_TRADE_NOTES = formula(
    analyses.trade_cost, "notes", _TRADE, "The notes on that trade, as a column of text."
)
LQ_WHAT_IF_STATUS = formula(
    analyses.what_if,
    "totals",
    _PROPOSED,
    "The fund's status and cash before some trades and after them, and the largest face that "
    "keeps its status, in currency, as names and values.",
    ("status_before", "status_after", "largest_face", "cash_before", "cash_after"),
)
LQ_SELL_ANSWER = formula(
    analyses.sale_and_blotter,
    views.sale_answer,
    f"{_BOOK} [market] {_SALE}",
    "What the cheapest sale costs, and any doubt of its ADV, pace or timing, as a column of text.",
)
LQ_SELL_ORDERS = formula(
    analyses.sale_and_blotter,
    views.sale_orders,
    f"{_BOOK} [holidays] [market] {_SALE}",
    "The sale's orders in brief: the date, bond, side, face, expected price and cost in currency.",
    views.ORDERS_IN_BRIEF,
)
LQ_FILLS = formula(
    analyses.fund_fills,
    "results",
    _HELD_FILLS,
    "As LQ_FIT_BACKTEST, in bp of price, for fills in bonds whose market the positions give.",
)
LQ_FILLS_ANSWER = formula(
    analyses.fund_fills,
    views.fills_answer,
    _HELD_FILLS,
    "What those fills show, and any warnings, as a column of text.",
)

publish(globals())
