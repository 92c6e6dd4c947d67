"""The scenarios that run when none are given. They take the inputs to be from a calm market."""

from liquidity.fund._scenario import Scenario, Shock

_INDEX = "the ICE BofA investment-grade index's rise (single bonds probably moved less)"

BUILT_IN_SCENARIOS = (
    Scenario(
        "2008",
        Shock(volatility=3.6, adv=0.5, bid_ask=3, price=0.85),
        source=f"volatility: {_INDEX}. adv, bid_ask and price: assumptions.",
    ),
    Scenario(
        "March 2020",
        Shock(volatility=6, adv=0.75, bid_ask=3, price=0.85),
        redemption=0.05,
        source=f"volatility: {_INDEX}. bid_ask and redemption: Federal Reserve, FEDS Note of "
        "7 October 2020. adv and price: assumptions (traded volume rose).",
    ),
    Scenario("ADV halved", Shock(adv=0.5), source="An assumption."),
    Scenario(
        "Hedges break down",
        correlation=0,
        source="An assumption. It hurts a hedged book, and helps one that is only long.",
    ),
    Scenario(
        "Bonds move together",
        correlation=0.7,
        source="An assumption. It hurts a book that is only long, and helps a hedged one.",
    ),
)
