"""The unit, number format and meaning of each name that a sheet shows."""

from attrs import frozen

AMOUNT = "#,##0"
TEXT, SHARE = "General", "#,##0.00%"
COUNT = "#,##0;-#,##0"  # not AMOUNT, which gains decimals in a small book
_DAYS = "[<0.01]0.0000;#,##0.00"


@frozen
class Column:
    unit: str
    number_format: str
    meaning: str = ""


def _amount(meaning: str = "") -> Column:
    return Column("currency", AMOUNT, meaning)


def _days(meaning: str = "") -> Column:
    return Column("trading days", _DAYS, meaning)


def _share(unit: str, meaning: str = "") -> Column:
    return Column(unit, SHARE, meaning)


def _count(unit: str, meaning: str = "") -> Column:
    return Column(unit, COUNT, meaning)


def _text(meaning: str = "") -> Column:
    return Column("", TEXT, meaning)


_NET, _VARIES = "of net assets", "[<1000]#,##0.00000;#,##0"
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
    "need": _amount("The redemption, and the same share of the shorts, which are bought back"),
    "coverage": _share("of the need", "The cash that can be raised by then, over the need"),
    "is_met": _text("Whether coverage is full within the horizon"),
    "shortfall": _share(_NET, "The part of the redemption that cannot yet be paid"),
    "days_to_meet": _count("trading days", "The first day of full coverage; blank if it never is"),
    "largest_redemption": _share(_NET, "The largest that is met within the horizon"),
    "swing_factor_bp": Column(
        "bp of redemption",
        "#,##0.0",
        "The direct cost of a pro-rata slice, spread over the horizon",
    ),
    "weight_shift": _share(_NET, "Half the sum of the changes in weight; 0 keeps the fund's shape"),
    "slow_share_before": _share(_NET, "Longs that need longer than the horizon to sell"),
    "slow_share_after": _share(_NET, "The weight of those same longs afterwards"),
    "liquid_share_before": _share("of assets", "Cash, and what can be sold within the horizon"),
    "liquid_share_after": _share("of assets", "The same for the fund that remains"),
    "cash_after": _amount(),
    "traded": Column("face", AMOUNT),
    "daily_capacity": Column("face a day", AMOUNT, "The fastest orderly pace"),
    "capacity_binding": _text("What sets the capacity: participation, tolerance or spread"),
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
    "limit": Column("its unit", _VARIES),
    "outcome": _text(),
    "holds_at": Column("share or multiple", _VARIES, "The worst stress at which the limit holds"),
    "value_holding": Column("its unit", _VARIES),
    "breaks_at": Column("share or multiple", _VARIES, "The mildest stress that breaks it"),
    "value_broken": Column("its unit", _VARIES),
    "finding": _text(),
    "rule": _text(),
    "is_limit_broken": _text("Whether illiquid assets are above the SEC's 15% of net assets"),
    "bucket": _text(),
    "market_value": _amount(),
    "selling_days": _count("trading days", "Whole days at capacity; blank if there is none"),
    "share": _share("of gross and cash", "A bucket's longs and shorts, over those of all buckets"),
    "position_count": _count("positions"),
    "long_value": _amount(),
    "short_value": _amount(),
    "net_assets_share": _share(_NET, "A bucket's longs, with cash in the first, over net assets"),
    "sec_bucket": _text(),
    "aifmd_bucket": _text(),
    "fund": _text(),
    "error": _text(),
    "worst_scenario": _text(),
    "worst_cost_bp": Column("bp of value", "#,##0.0"),
    "least_coverage": _share("of the need"),
    "most_illiquid_share": _share(_NET),
}
SCHEDULE_COLUMNS = {
    "lower_bound": _amount("No day-by-day schedule costs less than this"),
    "gap": Column("of the bound", "0.00000%", "How far above the bound the total cost is"),
    "constant_rate_cost": _amount("The total cost with one constant rate for each position"),
    "saving": _amount("That, less this schedule's total cost"),
    "rounding_cost": _amount("What rounding the trades to lots adds to the total cost"),
    "date": _text(),
    "side": _text(),
    "expected_cost": _amount("An order's direct cost"),
    "local_face": Column("own currency", AMOUNT, "An order's face in the bond's own currency"),
}


class _Columns(dict[str, Column]):
    def __missing__(self, name: str) -> Column:
        if not name.startswith("day_"):
            raise KeyError(name)
        return Column(
            "face", "#,##0;-#,##0;;@"
        )  # A schedule's days; those with no trade are blank.


_OF_PLANS = {
    "id": Column("", TEXT),
    "face": _amount(),
    "adv": Column("face a day", AMOUNT),
    "volatility": Column("a year", "0.0%"),
    "price": Column("per 100", "0.00"),
    "bid_ask": Column("of price", "0.000%"),
    "deadline": _days(),
    "gamma": Column("PnL deviations", "0.00"),
    "alpha": Column("ADV a deviation", "0.0"),
    "days": _days("The time over which a position is traded evenly"),
    "total_cost": _amount("Direct cost plus the penalty"),
    "direct_cost": _amount("Price impact, or half the spread where that is more"),
    "penalty": _amount("The charge for risk: gamma times the PnL deviation"),
    "cost_bp": Column("bp of value", "#,##0.0", "The total cost over the market value"),
    "participation": Column("of ADV a day", "#,##0.0%", "The pace of trading"),
    "binding": Column("constraint", TEXT, "The constraint that a position's time sits on"),
    "pnl_deviation": _amount("The standard deviation of PnL over the whole unwind"),
    "median_days": _days("The median position's time"),
    "max_days": _days("When the last position is gone"),
    "gross_value": _amount("The market value of the longs plus that of the shorts"),
    "strategy": Column("", TEXT, "What chose the times"),
    "converged": Column("", TEXT, "Always TRUE: a failed solve gives no numbers"),
    "cost_of_haste": _amount(),
    "earliest_deadline": _days(),
    "correlation": Column("every pair", "0.00"),
    "naive_cost": _amount(),
    "individual_cost": _amount(),
    "adv_multiple": Column("times ADV", "#,##0.00"),
    "small_size_days": _days(),
    "small_size_total_cost": _amount(),
    "large_size_days": _days(),
    "large_size_total_cost": _amount(),
    "move": Column("currency per unit of face: 0.01 is one point", "0.00000"),
    "long_face": _amount(),
    "short_face": _amount(),
    "net_face": _amount(),
}
COLUMNS = _Columns(_OF_PLANS | FUND_COLUMNS | SCHEDULE_COLUMNS)

STUDY_HEADINGS = {
    "strategies": "The three strategies",
    "ladder": "The portfolio strategy within each deadline; haste is the excess over the longest",
    "sweep": "One correlation for every pair: the other strategies' totals, then the portfolio's",
}
