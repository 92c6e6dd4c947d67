"""The scenarios that come with the package."""

from liquidity.frames import ResultTuple
from liquidity.fund.scenario import Scenario, Shock
from liquidity.market import EPISODES, EPISODES_SOURCE, Episode

_INDEX = "the ICE BofA investment-grade index's rise (single bonds probably moved less)"

BUILT_IN_SCENARIOS = ResultTuple(
    [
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
    ]
)


_WIDENING = 3.6  # the factor by which bid-ask rose in March 2020
_ADV_LEFT = {2008: 0.5, 2020: 0.75}  # the multiplier on ADV, by the year of the crisis


def _replay(episode: Episode) -> Scenario:
    is_2020 = episode.name == "March 2020"
    widening = 1 + (_WIDENING - 1) * episode.vol_ig / EPISODES["March 2020"].vol_ig
    adv = _ADV_LEFT.get(episode.start.year, 1)
    sources = [
        f"Moves and deviations, {episode.start} to {episode.end}: {EPISODES_SOURCE}",
        "bid_ask: measured by us."
        if is_2020
        else "bid_ask: March 2020's rise, scaled by assumption.",
        "adv: an assumption (traded volume did not fall)." if adv != 1 else "",
        "redemption: Federal Reserve, FEDS Note of 7 October 2020." if is_2020 else "",
    ]
    return Scenario(
        episode.name,
        Shock(adv=adv, bid_ask=round(widening, 2)),
        redemption=0.05 if is_2020 else None,
        source=" ".join(filter(None, sources)),
        replay=episode,
    )


_REPLAYS = {name: _replay(episode) for name, episode in EPISODES.items()}
HISTORICAL_SCENARIOS = ResultTuple(_REPLAYS.values())
_FROM_TERMS = (
    *(_REPLAYS.get(scenario.name, scenario) for scenario in BUILT_IN_SCENARIOS),
    *map(_REPLAYS.__getitem__, ("Dash for cash 2020", "Rates 2022")),
)


def built_in_for(has_model: bool) -> tuple[Scenario, ...]:
    """The default scenarios. With a market from terms, replays replace the multipliers on price."""
    return _FROM_TERMS if has_model else BUILT_IN_SCENARIOS
