"""The unit, meaning and look of each name that a result shows."""

import math
from collections.abc import Callable
from contextlib import suppress
from datetime import date
from typing import Any

from attrs import evolve, frozen

from liquidity.liquidation import rounded_up

AMOUNT = "#,##0"
TEXT, SHARE, DATE = "General", "#,##0.00%", "yyyy-mm-dd"
_FIRST_YEAR = 1900  # of Excel's calendar
_COUNT = "#,##0;-#,##0"  # not AMOUNT, which gains decimals in a small book
_DAYS = "[<0.01]0.0000;#,##0.00"


def _whole(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 or not value else _small(value)


def _small(value: float) -> str:
    """Two decimals, but never a rounded zero for something that is not zero."""
    return f"{value:,.2f}" if abs(value) >= 0.01 or not value else f"{value:.2g}"


def floored(value: float, decimals: int = 4) -> float:
    """Round a share down, so that coverage of 99.999% does not look like 100%."""
    scale = 10.0**decimals
    return math.floor(value * scale + 1e-6) / scale


@frozen
class ResultColumn:
    unit: str = ""
    number_format: str = TEXT  # in a sheet
    meaning: str = ""
    as_text: Callable[[float], str] = _whole  # in a terminal or on a page
    is_floored: bool = False  # shown rounded down, since it must be at least some level

    @property
    def is_date(self) -> bool:
        return self.number_format == DATE

    def for_sheet(self, value: Any) -> Any:
        """A result gives a date as ISO text. A sheet takes a real one, if Excel can hold it."""
        if self.is_date and isinstance(value, str):
            with suppress(ValueError):
                if (day := date.fromisoformat(value)).year >= _FIRST_YEAR:
                    return day
        return value


def _amount(meaning: str = "") -> ResultColumn:
    return ResultColumn("currency", AMOUNT, meaning)


def _days(meaning: str = "") -> ResultColumn:
    return ResultColumn("trading days", _DAYS, meaning, _small)


def _share(unit: str, meaning: str = "") -> ResultColumn:
    return ResultColumn(unit, SHARE, meaning, "{:,.2%}".format)


def _count(unit: str, meaning: str = "") -> ResultColumn:
    return ResultColumn(unit, _COUNT, meaning)


def _text(meaning: str = "") -> ResultColumn:
    return ResultColumn("", TEXT, meaning)


def _date(meaning: str = "") -> ResultColumn:
    return ResultColumn("", DATE, meaning)


def _at_least(unit: str, meaning: str = "") -> ResultColumn:
    return ResultColumn(unit, SHARE, meaning, lambda share: f"{floored(share):,.2%}", True)


def _basis_points(unit: str, meaning: str = "") -> ResultColumn:
    return ResultColumn(f"bp of {unit}", "#,##0.0", meaning, "{:,.1f}".format)


def _varied(unit: str, meaning: str = "") -> ResultColumn:
    def as_text(value: float) -> str:
        return f"{value:,.0f}" if abs(value) >= 1e5 else f"{value:.6g}"

    return ResultColumn(unit, "[<1000]#,##0.00000;#,##0", meaning, as_text)


def _level(meaning: str) -> ResultColumn:
    """A tool's level: a share for a gate, and an amount for any other."""

    def as_text(value: float) -> str:
        return f"{value:.2%}" if 0 < value <= 1 else _whole(value)

    return ResultColumn("share or currency", "[=0]0;[<=1]0.00%;#,##0", meaning, as_text)


def _as_typed(unit: str, number_format: str) -> ResultColumn:
    return ResultColumn(unit, number_format, as_text="{:g}".format)


def _pace(share: float) -> str:
    return f"{share:,.0%}" if share >= 0.1 else f"{_small(100 * share)}%"


def _tracking(meaning: str) -> ResultColumn:
    return ResultColumn("a year", "0.000%", meaning, lambda share: f"{1e4 * share:,.2f}bp")


_NET = "of net assets"
FUND_COLUMNS = {
    "scenario": _text(),
    "cost_change": _amount("The total cost, less that of the base case"),
    "base_plan_cost": _amount("What keeping the base plan's times would cost in this scenario"),
    "valuation_loss": _amount("The fall in the positions' value, before any is traded"),
    "net_assets": _amount("Longs, less shorts, plus cash and unmodelled assets"),
    "longs": _amount(),
    "shorts": _amount(),
    "cash": _amount(),
    "unmodelled": _amount("What is neither a position nor cash: it is never sold or classified"),
    "redemption": _share(_NET),
    "policy": _text(),
    "horizon": _count("trading days"),
    "day": _count("trading days"),
    "need": _amount("The redemption, and the shorts that are bought back with it"),
    "coverage": _at_least("of the need", "The cash that can be raised by then, over the need"),
    "is_met": _text("Whether coverage is full within the horizon"),
    "shortfall": _share(_NET, "The part of the redemption that cannot yet be paid"),
    "days_to_meet": _count("trading days", "The first day of full coverage; blank if it never is"),
    "largest_redemption": _at_least(_NET, "The largest that is met within the horizon"),
    "swing_factor_bp": _basis_points(
        "redemption", "The direct cost of a pro-rata slice, spread over the horizon"
    ),
    "weight_shift": _share(_NET, "Half the sum of the changes in weight; 0 keeps the fund's shape"),
    "slow_share_before": _share(_NET, "Longs that need longer than the horizon to sell"),
    "slow_share_after": _share(_NET, "The weight of those same longs afterwards"),
    "liquid_share_before": _share("of assets", "Cash, and what can be sold within the horizon"),
    "liquid_share_after": _share("of assets", "The same for the fund that remains"),
    "cash_after": _amount(),
    "traded": ResultColumn("face", AMOUNT),
    "daily_capacity": ResultColumn("face a day", AMOUNT, "The fastest orderly pace"),
    "capacity_binding": _text(
        "What sets the capacity: participation, tolerance, spread or untraded"
    ),
    "weight_before": _share(_NET),
    "weight_after": _share(_NET),
    "days_at_capacity": _count(
        "trading days", "The slowest position's time at capacity; blank if one has no capacity"
    ),
    "illiquid_share": _share(_NET, "Longs that the SEC's rule classes as illiquid"),
    "limits_broken": _text(),
    "drivers": _text("The positions that add most to the change in cost; in the base, to the cost"),
    "varied": _text(),
    "measure": _text(),
    "limit": _varied("its unit"),
    "outcome": _text(),
    "holds_at": _varied("share or multiple", "The worst stress at which the limit holds"),
    "value_holding": _varied("its unit"),
    "breaks_at": _varied("share or multiple", "The mildest stress that breaks it"),
    "value_broken": _varied("its unit"),
    "finding": _text(),
    "rule": _text(),
    "is_limit_broken": _text("Whether illiquid assets are above the SEC's 15% of net assets"),
    "verdict": _text(
        "On that limit: holds, broken, or not known if unclassified assets could tip it"
    ),
    "unclassified_share": _share(
        _NET, "Unmodelled assets that could be illiquid, before liabilities"
    ),
    "bucket": _text(),
    "market_value": _amount(),
    "selling_days": _count("trading days", "Whole days at capacity; blank if there is none"),
    "fastest_days": _count("trading days", "Whole days at capacity, beside the cheapest time"),
    "cheapest_days": _days("The time that costs least, with the penalty for risk"),
    "share": _share("of the whole", "A bucket's longs and shorts, over those of all buckets"),
    "position_count": _count("positions"),
    "long_value": _amount(),
    "short_value": _amount(),
    "net_assets_share": _share(_NET, "A bucket's longs, with cash in the first, over net assets"),
    "sec_bucket": _text(),
    "aifmd_bucket": _text(),
    "fund": _text(),
    "error": _text(),
    "reading": _text("Whether the positions agree with their file's own figures"),
    "worst_scenario": _text(),
    "worst_cost_bp": _basis_points("value"),
    "least_coverage": _at_least("of the need"),
    "least_largest_redemption": _at_least(_NET),
    "most_illiquid_share": _share(_NET),
}
_OF_A_LIMIT = ResultColumn(
    "its unit", "[>=1000]#,##0;[<=-1000]-#,##0;0.0###", as_text="{:,.6g}".format
)
VERDICT_COLUMNS = {
    "status": _text(
        "Green pays on time and in shape, amber pays at a price, and red passes a red limit"
    ),
    "reasons": _text("The limits that decided the status"),
    "status_at_half_adv": _text("The status if an estimated ADV is twice too high"),
    "status_at_twice_adv": _text("The status if it is twice too low"),
    "is_adverse": _text("Whether the scenario can hurt this fund; if not, it is in no verdict"),
    "is_hurried": _text("Whether the sale had to pass the orderly pace"),
    "participation_cap": _share(
        "of ADV a day", "The orderly share of ADV, or what the hurry needed"
    ),
    "redemption_cost_bp": _basis_points("redemption", "The direct cost of the policy's trades"),
    "largest_orderly_redemption": _at_least(
        _NET, "The largest that is met with no hurry, and with the weights within their amber limit"
    ),
    "amber": evolve(_OF_A_LIMIT, meaning="The level past which the measure is amber"),
    "red": evolve(_OF_A_LIMIT, meaning="The level past which it is red"),
    "headroom": evolve(
        _OF_A_LIMIT, meaning="From the value to the first level; negative is past it"
    ),
    "unit": _text(),
}
MONITORING_COLUMNS = {
    "fund_name": _text(),
    "name": _text(),
    "before": evolve(_OF_A_LIMIT, meaning="The figure on the old date, or without the trades"),
    "after": evolve(_OF_A_LIMIT, meaning="The figure on the new date, or with the trades"),
    "change": evolve(_OF_A_LIMIT, meaning="After, less before"),
    "settings": evolve(_OF_A_LIMIT, meaning="The part that other settings or a new version made"),
    "market": evolve(_OF_A_LIMIT, meaning="The part that the date, prices and volumes made"),
    "flows": evolve(_OF_A_LIMIT, meaning="The part that the fund's change in size made"),
    "trades": evolve(_OF_A_LIMIT, meaning="The part that the change in its weights made"),
    **dict.fromkeys(("face_before", "face_after", "cash_before"), _amount()),
    "status_before": _text("The status on the old date, or without the trades"),
    "status_after": _text("The status on the new date, or with the trades"),
    **dict.fromkeys(("as_of_before", "as_of_after"), _date()),
    "since": _date("The first date of this unbroken status, or of this breach"),
    "age_days": _count("calendar days", "From the first date of the breach"),
    "date_count": _count("dates", "Those in the record on which it has been in breach"),
    **dict.fromkeys(("comment", "recorded_at", "version"), _text()),
    "status_together": _text("The status when the range's other funds sell too"),
    "status_alone": _text("The status when no other fund sells"),
    "worst_weight_shift": _share(_NET),
    "worst_redemption_cost_bp": _basis_points("redemption"),
    "worst_shortfall_share": _share(_NET),
    "net_flows": _amount("The change in net assets that the market does not explain"),
    "traded_value": _amount("What it has beyond its even share of the flows; negative is less"),
    "traded_in": _amount("The sum of that, over the positions that have more"),
    "traded_out": _amount("The same, over those that have less"),
    "positions_added": _count("positions", "Those on the new date alone"),
    "positions_gone": _count("positions", "Those on the old date alone"),
    "unmatched_share": _share("of gross value", "What is on one date alone, of both books"),
    **dict.fromkeys(("fund_count", "holder_count"), _count("funds")),
    "breach_count": _count("limits"),
    "funding_value": _amount("What is sold of the other holdings to pay; negative is bought"),
    "largest_face": _amount("For one trade: the most that leaves the status no worse"),
    "largest_face_bound": _text("What stops that: status, holding, funding or net_assets"),
    **{
        f"{name}_alone": FUND_COLUMNS[name]
        for name in ("worst_cost_bp", "least_coverage", "most_illiquid_share")
    },
    "shared_share": _share("of gross value", "What other funds hold too, on the same side"),
    "days_alone": ResultColumn("days of ADV", _DAYS, "The largest seller's redemption", _small),
    "days_together": ResultColumn("days of ADV", _DAYS, "All the funds' redemptions", _small),
    "funds": _text(),
}
_STAYING = "those who stay"
LIABILITY_COLUMNS = {
    "first_shortfall_day": _count("business days", "The first on which cash runs short, if any"),
    "peak_shortfall": _amount("The most that is due and cannot be paid, within the horizon"),
    "later_shortfall_day": _count("business days", "Failing that, the first past the horizon"),
    "lowest_balance": _amount("The least cash within the horizon; negative is a shortfall"),
    "opening_cash": _amount("Cash that is neither pledged nor owed back, with any buffer"),
    "orders": _amount("Orders to redeem, on the day that they are placed"),
    "dealt": _amount("Orders that are accepted: after notice, and within any gate"),
    "queue": _amount("Orders so far that are neither dealt nor cancelled"),
    "paid": _amount("What is due to investors, after any swing, levy or share in kind"),
    "margin": _amount("Variation margin and calls on repo"),
    "buy_backs": _amount("For the leavers' share of shorts, beyond the cash held against them"),
    "costs": _amount("The direct and explicit costs of the trades that settle"),
    "sales": _amount("The sales that settle, at mid prices"),
    "money_funds": _amount("Money funds, which pay on day 2 unless they have a lag of their own"),
    "income": _amount("Coupons and maturities"),
    "credit": _amount("Drawn on the credit line; negative is repaid"),
    "balance": _amount("Cash at the day's end; negative is a shortfall"),
    "unpaid": _amount("What is still to be paid after the horizon"),
    "cancelled": _amount("The orders that the gate cancels"),
    "in_kind": _amount("What is paid in bonds"),
    "retained": _amount("The swing or levy, which stays in the fund"),
    "peak_credit": _amount("The most that is drawn on the credit line"),
    "dilution_bp": _basis_points(_STAYING, "The cost of others' redemptions, less the swing"),
    "unswung_dilution_bp": _basis_points(_STAYING, "The same, with no swing or levy"),
    "kind": _text(),
    "notional": _amount("Faces, long and short together; for repo, the cash borrowed"),
    "unnetted_margin": _amount("The margin if no position's gain offset another's loss"),
    "investor_count": _count("investors"),
    "registered_share": _share(_NET, "What the investors in the register hold"),
    "largest_share": _share(_NET, "What the largest investor holds"),
    "top_five_share": _share(_NET, "What the five largest hold"),
    "effective_investors": ResultColumn(
        "investors", "#,##0.0", "How many of one size would be as concentrated", "{:,.1f}".format
    ),
    "tool": _text(),
    "level": _level("The widest gate, or the least amount, that avoids a shortfall"),
    "shortfall_at_level": _amount("The peak shortfall at that level"),
    "fails_at": _level("One step milder; or, if no level is enough, the strongest that fails"),
    "shortfall_failing": _amount("The peak shortfall there"),
    "day_failing": _count("business days", "The first day of shortfall there"),
    "gate": _share(_NET, "The widest gate that avoids a shortfall in every case that was run"),
    "credit_line": _amount("The least credit line that does so"),
    "cash_buffer": _amount("The least extra cash, raised beforehand, that does so"),
    "cost_factor_bp": _basis_points("redemption", "Direct and explicit costs, before any cap"),
    "item": ResultColumn("of Annex IV", "0"),
    "description": _text(),
    "portfolio_share": _share(
        "of all assets", "What can be sold and settled in this period, and no sooner"
    ),
    "investor_share": _share(_NET, "What can be paid out in this period, and no sooner"),
    "portfolio_by_then": _share("of all assets"),
    "investors_by_then": _share(_NET),
    "mismatch": _share("", "How far what can be asked for is then ahead of what can be sold"),
    "greatest_mismatch": _share("", "The most that the investors are ahead of the portfolio"),
    "unencumbered_cash": _amount("Cash and cash-like securities, neither pledged nor owed back"),
    "highly_liquid_share": _at_least(_NET, "What counts towards the SEC's highly liquid minimum"),
    "is_minimum_met": _text("Whether that is at least the minimum that is set"),
    "greatest_shortfall": _amount("The most that cannot be paid, until the last payment"),
    "shortfall_share": _share(_NET, "That shortfall, over net assets"),
    "days_to_clear": _count("business days", "The last day on which orders are dealt"),
    "floor_factor_bp": _basis_points("redemption", "The costs, with half the spread as a floor"),
    "added_factor_bp": _basis_points("redemption", "The costs, with half the spread added"),
    "highly_liquid_with_pledged": _at_least(
        _NET, "The same, with what backs less liquid derivatives"
    ),
    "shortfall_scenario": _text("The scenario with the greatest shortfall of cash, if any has one"),
}
SCHEDULE_COLUMNS = {
    "lower_bound": _amount("No day-by-day schedule costs less than this"),
    "gap": ResultColumn(
        "of the bound", "0.00000%", "How far above the bound the total cost is", "{:.5%}".format
    ),
    "constant_rate_cost": _amount("The total cost with one constant rate for each position"),
    "saving": _amount("That, less this total cost"),
    "unhedged_cost": _amount("The total cost of the best schedule with no hedge"),
    "hedge_saving": _amount("That, less this total cost"),
    "peak_face": _amount("A hedge's greatest holding; negative is short"),
    "contracts": _count("contracts", "An order's size, if it is of a future"),
    "amount": _amount("What is paid out"),
    "from_cash": _amount(
        "The cash's part of that in a pro-rata sale; the positions raise the rest"
    ),
    "sold": _amount("The face that is sold or bought back, with the position's sign"),
    "pro_rata_cost": _amount("The total cost of selling one share of every position"),
    "min_trade_cost": _amount("With a minimum trade, the total cost less the bound"),
    "tracking_error": _tracking("How far the fund that stays strays from a pro-rata one"),
    "tracking_limit": _tracking("The most tracking error that is allowed"),
    **dict.fromkeys(("share_before", "share_pro_rata", "share_after"), _share("of gross and cash")),
    "rounding_cost": _amount("What rounding the trades to lots adds to the total cost"),
    **dict.fromkeys(("date", "start_date", "holidays"), _date()),
    "side": _text(),
    "expected_cost": _amount("An order's direct cost"),
    "local_face": ResultColumn(
        "own currency", AMOUNT, "An order's face in the bond's own currency"
    ),
}


def _years(meaning: str) -> ResultColumn:
    return ResultColumn("years", "#,##0.00", meaning, "{:,.2f}".format)


def _a_basis_point(meaning: str) -> ResultColumn:
    return ResultColumn("currency a bp", AMOUNT, meaning)


RISK_COLUMNS = {
    "market_class": _text(
        "The model's class, which sets its liquidity and how it moves in a crisis"
    ),
    "market_kind": _text("Its kind within that class, which can have parameters of its own"),
    "kind_evidence": _text("What tells its kind"),
    "gross_share": _share("of gross value"),
    "calendar": _text("The currency whose holidays are kept"),
    "largest": _text("The id of the largest of them"),
    "currency": _text(),
    "as_of": _date("The date of the holdings"),
    "annual_deviation": _amount("The standard deviation of a year's PnL"),
    "annual_yield": _share(
        "a year", "As stated, or from the price, or else the curve plus the spread"
    ),
    "spread": ResultColumn(
        "a year", "0.00%", "Over the government's curve", lambda share: f"{1e4 * share:,.0f}bp"
    ),
    "duration": _years("The one that is used; a fund's counts its derivatives"),
    "spread_duration": _years("The same, for a move in its spread"),
    "stated_duration": _years("The file's own"),
    "cash_flow_duration": _years("Ours, from maturity, coupon and price alone, with no call"),
    "dv01": _a_basis_point("The loss if yields rise by a basis point"),
    "total_dv01": _a_basis_point("The loss if yields in every currency rise by a basis point"),
    "spread_dv01": _a_basis_point("The loss if spreads rise by a basis point"),
    **dict.fromkeys(
        ("stated_dv01", "stated_total_dv01", "stated_spread_dv01"), _a_basis_point("The file's own")
    ),
    "unmodelled_share": _share(_NET, "The holdings that are left out, long and short together"),
    "factor": _text(),
    "risk_share": _share("of variance", "Its covariance with the fund; a hedge's is negative"),
    "estimated": _text("The inputs that were not given"),
    "value": ResultColumn(
        "", "[>=1000]#,##0;[<0]-0.0####;General", as_text=lambda value: f"{value:,.12g}"
    ),
    "first_bucket_share": _share("of gross and cash"),
}
_OF_PLANS = {
    "id": _text(),
    "face": _amount(),
    "adv": ResultColumn("face a day", AMOUNT),
    "volatility": ResultColumn(
        "a year", "0.0%", "Of returns; a fund's is on its net assets", "{:.2%}".format
    ),
    "price": ResultColumn("per 100", "0.00", as_text="{:,.3f}".format),
    "bid_ask": ResultColumn("of price", "0.000%", as_text=lambda share: f"{1e4 * share:,.1f}bp"),
    "deadline": _as_typed("trading days", _DAYS),
    "gamma": _as_typed("PnL deviations", "0.00"),
    "alpha": ResultColumn("ADV a deviation", "0.0"),
    "days": _days("The time over which a position is traded evenly"),
    "total_cost": _amount("Direct cost plus the penalty"),
    "direct_cost": _amount("Price impact, with half the spread as a floor, or added to it"),
    "penalty": _amount("The charge for risk: gamma times the PnL deviation"),
    "cost_bp": _basis_points("value", "The total cost over the market value"),
    "participation": ResultColumn("of ADV a day", "#,##0.0%", "The pace of trading", _pace),
    "binding": ResultColumn("constraint", TEXT, "The constraint that a position's time sits on"),
    "pnl_deviation": _amount("The standard deviation of PnL over the whole unwind"),
    "median_days": _days("The median position's time"),
    "max_days": _days("When the last position is gone"),
    "gross_value": _amount("The market value of the longs plus that of the shorts"),
    "strategy": _text("What chose the times"),
    "converged": _text("Always TRUE: a failed solve gives no numbers"),
    "cost_of_haste": _amount(),
    "earliest_deadline": evolve(_days(), as_text=rounded_up),
    "correlation": _as_typed("every pair", "0.00"),
    "naive_cost": _amount(),
    "individual_cost": _amount(),
    "adv_multiple": _as_typed("times ADV", "#,##0.00"),
    "small_size_days": _days(),
    "small_size_total_cost": _amount(),
    "large_size_days": _days(),
    "large_size_total_cost": _amount(),
    "move": ResultColumn("currency per unit of face: 0.01 is one point", "0.00000"),
    "long_face": _amount(),
    "short_face": _amount(),
    "net_face": _amount(),
    **dict.fromkeys(("first_date", "last_date"), _date()),
    **dict.fromkeys(("shrinkage", "smallest_eigenvalue"), ResultColumn(as_text="{:.3g}".format)),
}
_ESTIMATED = ResultColumn("", "0.00", as_text="{:g}".format)
_OF_AN_ASSUMPTION = ResultColumn("", "0.000", as_text="{:.3g}".format)
_TICKET_PRICE = ResultColumn("per 100 face", "0.000", as_text="{:,.3f}".format)
_IN_ADV = ResultColumn("times ADV", "0.0000", as_text="{:.2g}".format)


def _mean_cost(meaning: str) -> ResultColumn:
    return ResultColumn("bp of price", "#,##0.00", meaning, "{:,.2f}".format)


VALIDATION_COLUMNS = {
    **{
        f"{name}{end}": _ESTIMATED
        for name in ("alpha", "spread_multiple")
        for end in ("_low", "_high")
    },
    "spread_multiple": _ESTIMATED,
    **dict.fromkeys(("fill_count", "order_count", "day_count_traded"), _count("")),
    **dict.fromkeys(("window_count", "tested_count"), _count("")),
    **dict.fromkeys(("median_adv_multiple", "large_adv_multiple"), _IN_ADV),
    **dict.fromkeys(("arrival_price", "expected_price", "fill_price"), _TICKET_PRICE),
    "fill_face": _amount(),
    **dict.fromkeys(("coupon", "assumption", "nearest_limit", "turns_to"), _text()),
    **dict.fromkeys(("status_at_low", "status_at_high"), _text()),
    "maturity": _date(),
    "unfitted_bp": _mean_cost("By the model as it was before any fit"),
    "predicted_bp": _mean_cost("By a fit to the earlier days"),
    "realised_bp": _mean_cost("What the orders cost against their arrival prices"),
    "error_bp": _mean_cost("The standard error of the realised cost"),
    "worst": _share("share of the fund", "The greatest outflow"),
    "percentile_99": _share("share of the fund", "The outflow that one span in a hundred passes"),
    "passed_share": _share("share of spans", "How often the past's percentile was then passed"),
    **dict.fromkeys(("tested_from", "worst_from"), _date()),
    **dict.fromkeys(("assumed", "low", "high", "turns_at"), _OF_AN_ASSUMPTION),
    **dict.fromkeys(
        ("least_headroom", "headroom_at_low", "headroom_at_high"),
        _share("share of the limit", "The room below the nearest limit, in any case"),
    ),
    **dict.fromkeys(("cost_bp_at_low", "cost_bp_at_high"), _basis_points("gross value")),
}
# An analysis may add its own.
COLUMNS = (
    _OF_PLANS | FUND_COLUMNS | LIABILITY_COLUMNS | SCHEDULE_COLUMNS | RISK_COLUMNS | VERDICT_COLUMNS
) | (MONITORING_COLUMNS | VALIDATION_COLUMNS)
_PLAIN = ResultColumn()
_A_DAYS_TRADE = ResultColumn("face", "#,##0;-#,##0;;@")  # A day with no trade is blank.


def column_of(name: str) -> ResultColumn:
    is_a_day = name.removeprefix("day_").isdigit()
    return _A_DAYS_TRADE if is_a_day else COLUMNS.get(name, _PLAIN)


def as_text(name: str, value: object) -> str:
    """The value under a name, on one line."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return f"{value:,}" if isinstance(value, int) else column_of(name).as_text(value)
    return "" if value is None else " ".join(str(value).splitlines())
