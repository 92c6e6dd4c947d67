"""The worksheet functions that test a fund. Excel finds them in `udfs`."""

from typing import Any

from excel.bridge import arguments as arg
from excel.bridge import fund
from excel.bridge.function import worksheet_function
from excel.bridge.whole_book import notes, summary, table
from liquidity.tables import with_header


@worksheet_function(is_slow=True)
def LQ_STRESS(
    positions: arg.Positions,
    correlation: arg.Correlation = None,
    settings: arg.FundSettings = None,
    scenarios: arg.Scenarios = None,
    by_position: arg.ByPosition = None,
    market: arg.Market = None,
) -> Any:
    """The base case and each scenario: the unwind's cost and the valuation loss, in currency;
    coverage, as a share; and the limits that are broken."""
    return table(fund.stress(positions, correlation, settings, market, scenarios), by_position)


@worksheet_function(is_slow=True)
def LQ_REDEEM(
    positions: arg.Positions,
    correlation: arg.Correlation = None,
    settings: arg.FundSettings = None,
    scenarios: arg.Scenarios = None,
    scenario: arg.ScenarioName = None,
    by_position: arg.ByPosition = None,
    market: arg.Market = None,
) -> Any:
    """A redemption's coverage, as a share of the need, on each trading day to the horizon. With
    by_position, each position's trade, in currency."""
    return table(
        fund.redeem(positions, correlation, settings, market, scenarios, scenario), by_position
    )


@worksheet_function(is_slow=True)
def LQ_REDEEM_SUMMARY(
    positions: arg.Positions,
    correlation: arg.Correlation = None,
    settings: arg.FundSettings = None,
    scenarios: arg.Scenarios = None,
    scenario: arg.ScenarioName = None,
    market: arg.Market = None,
) -> Any:
    """A redemption's shortfall (share of net assets), trading days to meet it, cost (currency),
    swing factor (bp), and what it leaves behind, as names and values."""
    return summary(fund.redeem(positions, correlation, settings, market, scenarios, scenario))


@worksheet_function(is_slow=True)
def LQ_REVERSE(
    positions: arg.Positions,
    correlation: arg.Correlation = None,
    settings: arg.FundSettings = None,
    scenarios: arg.Scenarios = None,
    scenario: arg.ScenarioName = None,
    market: arg.Market = None,
) -> Any:
    """The largest redemption that is met, as a share of net assets; and the multipliers on ADV and
    on volatility at which each limit is first broken."""
    return table(fund.reverse(positions, correlation, settings, market, scenarios, scenario))


@worksheet_function(is_slow=True)
def LQ_CLASSIFY(
    positions: arg.Positions,
    correlation: arg.Correlation = None,
    settings: arg.FundSettings = None,
    scenarios: arg.Scenarios = None,
    scenario: arg.ScenarioName = None,
    market: arg.Market = None,
) -> Any:
    """Each position's bucket under the rule in the settings, sec-22e4 or aifmd, with its trading
    days at capacity."""
    return table(fund.classify(positions, correlation, settings, market, scenarios, scenario))


@worksheet_function(is_slow=True)
def LQ_CLASSIFY_SUMMARY(
    positions: arg.Positions,
    correlation: arg.Correlation = None,
    settings: arg.FundSettings = None,
    scenarios: arg.Scenarios = None,
    scenario: arg.ScenarioName = None,
    market: arg.Market = None,
) -> Any:
    """The illiquid share of net assets, whether it is past the SEC's 15%, and the fund's balance in
    currency, as names and values."""
    return summary(fund.classify(positions, correlation, settings, market, scenarios, scenario))


@worksheet_function(is_slow=True)
def LQ_PROFILE(
    positions: arg.Positions,
    correlation: arg.Correlation = None,
    settings: arg.FundSettings = None,
    scenarios: arg.Scenarios = None,
    scenario: arg.ScenarioName = None,
    market: arg.Market = None,
) -> Any:
    """The fund's liquidity profile: each bucket's share, and its value in currency."""
    return with_header(
        fund.classify(positions, correlation, settings, market, scenarios, scenario).details[
            "profile"
        ]
    )


@worksheet_function(is_slow=True)
def LQ_FUND_NOTES(
    positions: arg.Positions,
    correlation: arg.Correlation = None,
    settings: arg.FundSettings = None,
    scenarios: arg.Scenarios = None,
    scenario: arg.ScenarioName = None,
    market: arg.Market = None,
) -> Any:
    """The notes on a fund's tests, as a column of text: those of LQ_STRESS; or, if a scenario is
    named (base too), those of its redemption and buckets."""
    return notes(
        fund.with_notes(positions, correlation, settings, market, scenarios, scenario=scenario)
    )
