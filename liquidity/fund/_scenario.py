"""A scenario is data: multipliers on the market, for every bond or for those with a tag."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from attrs import evolve, field, frozen

from liquidity.arrays import Mask
from liquidity.book import unchecked_copy
from liquidity.errors import InputError, Note, Place, count_of, list_names, located
from liquidity.fund._fund import Fund, bonds_of, check_fund, tags_of
from liquidity.fund._terms import Terms
from liquidity.quantities import (
    CORRELATION,
    MULTIPLIERS,
    REDEMPTION,
    Valid,
    check_type,
    optional,
)

BASE = "base"
FOR_EVERY_PAIR = evolve(CORRELATION, minimum=-1, maximum=1)
_USUAL_PRICES = (0.5, 1.5)
_MOST_DESCRIBED = 20  # shocks: a row for each bond would fill pages


def _check_selection(value: Any) -> str | None:
    if value is None:
        return None
    tag, _, wanted = (part.strip() for part in str(value).partition("="))
    if not (isinstance(value, str) and tag and wanted):
        raise InputError(
            f"applies_to is {value!r:.60}",
            "Give a tag and a value, such as rating=BB, or leave it blank for every bond.",
        )
    return f"{tag}={wanted}"


@frozen
class Shock:
    """Multipliers: `adv=0.5` halves ADV, and `price=0.9` is a fall of 10%.

    `applies_to` is one of the fund's tags and a value, such as "rating=BB", in any case; or None
    for every bond. "id=..." and "side=long" or "side=short" need no tag.
    """

    applies_to: str | None = field(default=None, converter=_check_selection)
    volatility: float = field(default=1.0, validator=Valid(MULTIPLIERS["volatility"]), kw_only=True)
    adv: float = field(default=1.0, validator=Valid(MULTIPLIERS["adv"]), kw_only=True)
    bid_ask: float = field(default=1.0, validator=Valid(MULTIPLIERS["bid_ask"]), kw_only=True)
    price: float = field(default=1.0, validator=Valid(MULTIPLIERS["price"]), kw_only=True)


def _check_name(value: str) -> str:
    if not isinstance(value, str) or not value.strip():
        raise InputError(f"A scenario's name is {value!r:.60}", "Give some text.")
    return value.strip()


def _check_shocks(shocks: Shock | Iterable[Shock]) -> tuple[Shock, ...]:
    listed: Iterable[object] = shocks if isinstance(shocks, Iterable) else [shocks]
    return tuple(check_type("A shock", shock, Shock, "Shock(adv=0.5)") for shock in listed)


@frozen
class Scenario:
    """A named crisis.

    Attributes:
        name: Any text.
        shocks: They multiply: 3 for every bond and 2 for BB gives BB 6.
        correlation: One value for every pair, or None to leave the book's.
        redemption: A share of net assets, or None. If the terms' is greater, that applies.
        source: Where its figures come from, for the reader of a report.
    """

    name: str = field(converter=_check_name)
    shocks: tuple[Shock, ...] = field(default=(), converter=_check_shocks)
    correlation: float | None = optional(FOR_EVERY_PAIR)
    redemption: float | None = optional(REDEMPTION)
    source: str = field(default="", converter=str, kw_only=True)

    def apply(self, fund: Fund) -> Fund:
        """The fund in this scenario's market. Its cash and unmodelled assets keep their value."""
        with located(Place(scenario=self.name)):
            return self._apply(check_fund(fund))

    def _apply(self, fund: Fund) -> Fund:
        names = list(MULTIPLIERS)
        market = np.array([getattr(bonds_of(fund), name) for name in names]).T
        for shock in self.shocks:
            if not (rows := _rows(shock, fund)):
                raise _unmatched(shock, fund)
            market[rows] *= [getattr(shock, name) for name in names]
        bonds = (
            evolve(bond, **dict(zip(names, values, strict=True)))
            for bond, values in zip(fund.portfolio.bonds, market.tolist(), strict=True)
        )
        portfolio = unchecked_copy(fund.portfolio, bonds=tuple(bonds))
        if self.correlation is not None:
            portfolio = evolve(portfolio, correlation=self.correlation)
        if fund.nav is None or fund.balance is None:
            return evolve(fund, portfolio=portfolio)
        unmodelled, cash = fund.balance.unmodelled, fund.balance.cash
        return evolve(fund, portfolio=portfolio, nav=None, cash=cash, unmodelled=unmodelled)


def terms_under(scenario: Scenario, terms: Terms) -> Terms:
    """With the greater of the two redemptions, so that no scenario is milder than the base."""
    return evolve(terms, redemption=max(scenario.redemption or 0, terms.redemption or 0) or None)


def check_scenarios(scenarios: Scenario | Iterable[Scenario]) -> list[Scenario]:
    listed: Iterable[object] = scenarios if isinstance(scenarios, Iterable) else [scenarios]
    example = 'Scenario("ADV halved", Shock(adv=0.5))'
    checked = [check_type("A scenario", scenario, Scenario, example) for scenario in listed]
    taken = {BASE}
    for scenario in checked:
        if scenario.name.casefold() in taken:
            raise InputError(
                f"The name {scenario.name!r} is taken, by another scenario or by the base case, "
                "which always runs",
                "Rename it.",
            )
        taken.add(scenario.name.casefold())
    return checked


def selected(shock: Shock, fund: Fund) -> Mask:
    """The bonds that it applies to. A tag that the fund lacks is an error."""
    chosen = np.zeros(len(fund.portfolio.bonds), dtype=bool)
    chosen[_rows(shock, fund)] = True
    return chosen


def _rows(shock: Shock, fund: Fund) -> list[int] | slice:
    return slice(None) if shock.applies_to is None else tags_of(fund).rows(shock.applies_to)


def _unmatched(shock: Shock, fund: Fund) -> InputError:
    values = sorted(set(tags_of(fund).values(str(shock.applies_to))) - {""})
    return InputError(
        f"{shock.applies_to} matches no position. The values are {list_names(values) or 'blank'}",
        "Give one of them, or remove the row.",
    )


def scenario_notes(scenario: Scenario) -> list[str]:
    """Multipliers that look like changes, as 20% for a rise of a fifth does."""
    doubts = [
        f"{name} by {getattr(shock, name):g}"
        for shock in scenario.shocks
        for name, is_odd in (
            ("volatility", shock.volatility < 1),
            ("adv", shock.adv > 1),
            ("bid_ask", shock.bid_ask < 1),
            ("price", not _USUAL_PRICES[0] <= shock.price <= _USUAL_PRICES[1]),
        )
        if is_odd
    ]
    if not (scenario.correlation is not None or scenario.redemption or changes(scenario)):
        return [f"{scenario.name} changes nothing."]
    advice = "Check that each is a multiplier, and not a change."
    note = f"{scenario.name} multiplies {list_names(doubts)}. {advice}"
    return [Note.caveat(note)] if doubts else []


def changes(scenario: Scenario) -> list[tuple[str | None, dict[str, float]]]:
    """For each shock that changes something: what it applies to, and its multipliers but 1."""
    found = (
        (shock.applies_to, {n: value for n in MULTIPLIERS if (value := getattr(shock, n)) != 1})
        for shock in scenario.shocks
    )
    return [(applies_to, multipliers) for applies_to, multipliers in found if multipliers]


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


def described(scenario: Scenario) -> str:
    """Its market, in a line."""
    shocks = changes(scenario)
    parts = [
        (f"{applies_to}: " if applies_to else "")
        + ", ".join(f"{name} \u00d7{value:g}" for name, value in multipliers.items())
        for applies_to, multipliers in shocks[:_MOST_DESCRIBED]
    ]
    if (hidden := len(shocks) - _MOST_DESCRIBED) > 0:
        parts.append(f"and {count_of(hidden, 'more row')}")
    if scenario.correlation is not None:
        parts.append(f"correlation {scenario.correlation:g}")
    return "; ".join(parts) or "the market as given"
