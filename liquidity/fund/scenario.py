"""A scenario is data: multipliers and moves, for every bond or for those with a tag."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from attrs import evolve, field, frozen

from liquidity.arrays import Floats, Mask
from liquidity.book import MARKET_CLASSES, MARKET_KINDS
from liquidity.errors import InputError, Note, Place, count_of, list_names, located
from liquidity.frames import NamedColumns, Tabular, as_row, table_of
from liquidity.fund.currencies import (
    EVERY_CURRENCY,
    check_fx,
    currency_notes,
    foreign_currencies,
    moved_currencies,
    replayed_currency_notes,
    with_replayed,
)
from liquidity.fund.fund import (
    Fund,
    check_fund,
    positions_in,
    require_model,
    tags_of,
    with_positions,
)
from liquidity.fund.moves import MarketMove, check_twist, keeps_its_value, move_notes, twist_at
from liquidity.fund.positions import BASE, values_of
from liquidity.fund.raising.policy import ROUNDING
from liquidity.fund.tags import MARKET_KIND
from liquidity.fund.terms import Terms
from liquidity.market import EPISODES, Episode, replay_of
from liquidity.pricing import tenor_name
from liquidity.quantities import (
    CORRELATION,
    FIRE_SALE,
    HAIRCUT,
    MULTIPLIERS,
    REDEMPTION,
    SHIFT,
    Valid,
    check_choice,
    check_each,
    check_name,
    optional,
    plain,
)

FOR_EVERY_PAIR = evolve(CORRELATION, minimum=-1, maximum=1)
_USUAL_PRICES = (0.5, 1.5)
_ADDED = ("rates", "spread", "fire_sale")  # the fields of a Shock whose default is 0
_MOST_CURRENCIES = 3  # in the description of a replay
_MOST_DESCRIBED = 20  # shocks in a description, which could otherwise fill pages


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

    `rates` and `spread` are rises in basis points, and need a fund with a `model`. `twist` adds to
    `rates`, by years to maturity: {2: -50, 30: 50} is straight between those, and flat beyond.

    `fire_sale` is a further discount on each long that is sold: 0.1 is 10% of its price. What is
    kept does not lose it.
    """

    applies_to: str | None = field(default=None, converter=_check_selection)
    volatility: float = field(default=1.0, validator=Valid(MULTIPLIERS["volatility"]), kw_only=True)
    adv: float = field(default=1.0, validator=Valid(MULTIPLIERS["adv"]), kw_only=True)
    bid_ask: float = field(default=1.0, validator=Valid(MULTIPLIERS["bid_ask"]), kw_only=True)
    price: float = field(default=1.0, validator=Valid(MULTIPLIERS["price"]), kw_only=True)
    rates: float = field(default=0.0, validator=Valid(evolve(SHIFT, name="rates")), kw_only=True)
    spread: float = field(default=0.0, validator=Valid(evolve(SHIFT, name="spread")), kw_only=True)
    twist: Mapping[float, float] = field(
        factory=dict, converter=check_twist, hash=False, kw_only=True
    )
    fire_sale: float = field(default=0.0, validator=Valid(FIRE_SALE), kw_only=True)

    @property
    def _moves_market(self) -> bool:
        return bool(self.rates or self.spread or any(self.twist.values()))


def _check_name(value: str) -> str:
    return check_name("A scenario's name", value)


def _check_shocks(shocks: Shock | Iterable[Shock]) -> tuple[Shock, ...]:
    return check_each("A shock", shocks, Shock, "Shock(adv=0.5)")


def _check_replay(value: Episode | str | None) -> Episode | None:
    if value is None or isinstance(value, Episode):
        return value
    name = {name.casefold(): name for name in EPISODES}.get(str(value).casefold(), value)
    check_choice("replay", name, list(EPISODES))
    return EPISODES[name]


@frozen  # Records of runs hold a hash of this full repr, so it must not change.
class Scenario(Tabular):
    """A named crisis.

    Attributes:
        name: Any text.
        shocks: They multiply: 3 for every bond and 2 for BB gives BB 6. Moves add up.
        correlation: One value for every pair, or None to leave the book's.
        redemption: A share of net assets, or None. If the terms' is greater, that applies.
        source: Where its figures come from, for the reader of a report.
        replay: A real crisis, or its name. Its moves come first, and then the shocks.
        fx: Moves against the book's currency: {"EUR": -0.1} is a fall of 10%. One number, or the
            key "*", moves every other currency.
        haircut: The rise in the haircut on repo: 0.02 takes 3% to 5%.
    """

    name: str = field(converter=_check_name)
    shocks: tuple[Shock, ...] = field(default=(), converter=_check_shocks)
    correlation: float | None = optional(FOR_EVERY_PAIR)
    redemption: float | None = optional(REDEMPTION)
    source: str = field(default="", converter=str, kw_only=True)
    replay: Episode | None = field(default=None, converter=_check_replay, kw_only=True)
    fx: Mapping[str, float] = field(factory=dict, converter=check_fx, hash=False, kw_only=True)
    haircut: float | None = optional(HAIRCUT)

    def apply(self, fund: Fund) -> Fund:
        """The fund in this scenario's market. Its cash and unmodelled assets keep their value."""
        with located(Place(scenario=self.name)):
            shocked = _Shocked(
                fund, self.shocks, self.replay, _currency_moves(self, check_fund(fund))
            )
            positions = positions_in(fund)
            bonds = positions.bonds.changed(**shocked.liquidity(), **shocked.prices())
            changed = evolve(positions, bonds=bonds, scenario=self.name)
            return with_positions(fund, changed, shocked.move.model, self.correlation)

    def _headlines(self) -> dict[str, Any]:
        row = self._row()
        return {name: row[name] for name in row if name != "source"} | {"shocks": self.shocks}

    def _row(self) -> dict[str, Any]:
        return as_row(self) | {"replay": self.replay.name if self.replay else None}

    def _table(self) -> NamedColumns:
        return table_of(self.shocks)


def _currency_moves(scenario: Scenario, fund: Fund) -> Mapping[str, float]:
    share = fund.model.parameters["unhedged_share"] if fund.model else 0
    return with_replayed(fund, scenario.fx, scenario.replay, share)


class _Shocked:
    """A fund's bonds after some shocks, a replay and moves in currencies."""

    def __init__(
        self, fund: Fund, shocks: Iterable[Shock], replay: Episode | None, fx: Mapping[str, float]
    ) -> None:
        self._bonds, count = positions_in(fund).bonds, len(fund.portfolio.faces)
        self._market = {name: getattr(self._bonds, name).copy() for name in MULTIPLIERS}
        rates, spreads = np.zeros((2, count))
        self._fire_sale = self._bonds.fire_sale.copy()
        for shock in shocks:
            if not (rows := _rows(shock, fund)):
                raise _unmatched(shock, fund)
            for name, column in self._market.items():
                column[rows] *= getattr(shock, name)
            self._fire_sale[rows] += shock.fire_sale * (1 - self._fire_sale[rows])
            if shock._moves_market:
                tenors = require_model(fund, "A move in rates or spreads").pricing.tenor
                rates[rows] += shock.rates + twist_at(shock.twist, tenors[rows])
                spreads[rows] += shock.spread
        self._keeps_its_value = keeps_its_value(fund)
        self.move = MarketMove(fund, replay, rates, spreads)
        self._exchange, self._on_forwards = moved_currencies(fund, fx)

    def prices(self) -> dict[str, Floats]:
        """Each position's price and mark after the shocks, per 100 of face."""
        price = np.where(self._keeps_its_value, self._bonds.price, self._market["price"])
        return {
            "price": price * self.move.price_multiplier * self._exchange,
            "mark": (self._bonds.mark + self.move.gains) * self._exchange + self._on_forwards,
        }

    def liquidity(self) -> dict[str, Floats]:
        return {
            "adv": self._market["adv"],
            "volatility": self._market["volatility"] * self.move.volatility_multiplier,
            "bid_ask": self._market["bid_ask"] * self.move.bid_ask_multiplier,
            "fire_sale": np.where(self._keeps_its_value, 0.0, self._fire_sale),
        }


def values_after(
    fund: Fund, shocks: Iterable[Shock], replay: Episode | None, fx: Mapping[str, float]
) -> Floats:
    """Each position's value after these moves, in currency. It is quicker than `Scenario.apply`."""
    prices, positions = _Shocked(fund, shocks, replay, fx).prices(), positions_in(fund)
    unit_values = np.where(positions.bonds.is_derivative, prices["mark"], prices["price"])
    return values_of(positions.faces, unit_values)


def with_market_times(fund: Fund, shock: Shock) -> Fund:
    """The fund with the shock's multipliers on ADV, volatility and bid-ask, as a new base case."""
    shocked, positions = _Shocked(fund, [shock], None, {}), positions_in(fund)
    changed = evolve(positions, bonds=positions.bonds.changed(**shocked.liquidity()))
    return with_positions(fund, changed, fund.model, None)


def terms_under(scenario: Scenario, terms: Terms) -> Terms:
    """The terms with the greater of their own redemption and the scenario's."""
    return evolve(terms, redemption=max(scenario.redemption or 0, terms.redemption or 0) or None)


def can_hurt(scenario: Scenario, fund: Fund, stressed: Fund, redemption: float | None) -> bool:
    """Whether the scenario is harder on the fund than the base case, ignoring correlation."""
    before, after = positions_in(fund).bonds, positions_in(stressed).bonds
    return bool(
        (scenario.redemption or 0) > (redemption or 0)
        or (scenario.haircut and positions_in(fund).repo_shares.any())
        or not np.allclose(after.unit_values, before.unit_values, rtol=ROUNDING, atol=0)
        or (after.adv < before.adv).any()
        or (after.volatility > before.volatility).any()
        or (after.bid_ask > before.bid_ask).any()
        or (after.fire_sale > before.fire_sale).any()
    )


def check_scenarios(scenarios: Scenario | Iterable[Scenario]) -> tuple[Scenario, ...]:
    example = 'Scenario("ADV halved", Shock(adv=0.5))'
    checked = check_each("A scenario", scenarios, Scenario, example)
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
    """Which bonds the shock applies to. A tag that the fund lacks is an error."""
    chosen = np.zeros(len(fund.portfolio.faces), dtype=bool)
    chosen[_rows(shock, fund)] = True
    return chosen


def unmatched_in(fund: Fund, scenario: Scenario) -> set[str]:
    """The scenario's selections and currencies that match no position of the fund."""
    named = scenario.fx.keys() - {EVERY_CURRENCY}
    absent = named - set(foreign_currencies(fund)) if named else set()
    idle = {str(each.applies_to) for each in scenario.shocks if not selected(each, fund).any()}
    return idle | {f"currency={code}" for code in absent}


def fitted_to(fund: Fund, scenario: Scenario) -> Scenario:
    """The scenario without its shocks that match nothing, for use on several funds or dates."""
    if not (unmatched := unmatched_in(fund, scenario)):
        return scenario
    return evolve(
        scenario,
        shocks=[shock for shock in scenario.shocks if shock.applies_to not in unmatched],
        fx={code: fx for code, fx in scenario.fx.items() if f"currency={code}" not in unmatched},
    )


def _rows(shock: Shock, fund: Fund) -> list[int] | slice:
    return slice(None) if shock.applies_to is None else tags_of(fund).rows(shock.applies_to)


def _unmatched(shock: Shock, fund: Fund) -> InputError:
    tag, _, wanted = str(shock.applies_to).partition("=")
    known = [*MARKET_KINDS, *MARKET_CLASSES]
    if plain(tag) == plain(MARKET_KIND) and wanted.casefold() not in known:
        return InputError(
            f"There is no market_kind {wanted!r:.40}", f"Choose from {', '.join(known)}."
        )
    values = sorted(set(tags_of(fund).values(str(shock.applies_to))) - {""})
    return InputError(
        f"{shock.applies_to} matches no position. The values are {list_names(values) or 'blank'}",
        "Give one of them, or remove the row.",
    )


def scenario_notes(scenario: Scenario, fund: Fund) -> list[str]:
    """Warn of multipliers that look like changes, as 20% for 1.2, and of what is not moved."""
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
    is_for_all = scenario.correlation is not None or scenario.redemption or scenario.replay
    if not (is_for_all or scenario.fx or scenario.haircut or changes(scenario)):
        return [Note(f"{scenario.name} changes nothing.", code="scenario_changes_nothing")]
    advice = "Check that each is a multiplier, and not a change."
    note = f"{scenario.name} multiplies {list_names(doubts)}. {advice}"
    notes: list[str] = [Note.warning(note, code="multiplier_in_doubt")] if doubts else []
    notes += currency_notes(fund, scenario.name) if scenario.fx else []
    if scenario.replay and (on_currencies := replayed_currency_notes(fund, scenario.replay)):
        notes += [*on_currencies, *(() if scenario.fx else currency_notes(fund, scenario.name))]
    moves = [
        value
        for _, found in changes(scenario)
        for n, value in found.items()
        if n.startswith(("rates", "spread"))
    ]
    scales_prices = any(shock.price != 1 for shock in scenario.shocks)
    return [*notes, *move_notes(fund, scenario.name, scenario.replay, moves, scales_prices)]


def changes(scenario: Scenario) -> list[tuple[str | None, dict[str, float]]]:
    """For each shock that changes something: its selection, and its figures by name."""
    found = ((shock.applies_to, _figures(shock)) for shock in scenario.shocks)
    return [(applies_to, figures) for applies_to, figures in found if figures]


def _figures(shock: Shock) -> dict[str, float]:
    twist = shock.twist if any(shock.twist.values()) else {}
    return (
        {name: value for name in MULTIPLIERS if (value := getattr(shock, name)) != 1}
        | {name: value for name in _ADDED if (value := getattr(shock, name))}
        | {f"rates_{tenor_name(years)}": value for years, value in twist.items()}
    )


def _replay_described(replay: Episode, fund: Fund) -> str:
    model, positions = require_model(fund, "A replay"), positions_in(fund)
    moves = replay_of(model, replay).described(positions.sizes, _MOST_CURRENCIES)
    rises = with_replayed(fund, {}, replay, model.parameters["unhedged_share"])
    largest = sorted(
        rises, key=lambda code: -np.abs(positions.values)[model.currencies == code].sum()
    )
    of_currencies = [f"{c} {100 * rises[c]:+.1f}%" for c in largest[:_MOST_CURRENCIES] if rises[c]]
    return ", ".join([f"replay: {', '.join(moves)} bp", *of_currencies])


def _figure_described(name: str, value: float) -> str:
    if name == "fire_sale":
        return f"sales at a further discount of {100 * value:g}%"
    return f"{name} \u00d7{value:g}" if name in MULTIPLIERS else f"{name} {value:+g} bp"


def described(scenario: Scenario, fund: Fund) -> str:
    """The scenario's market moves in one line.

    A replay's are given in the fund's own currencies.
    """
    shocks = changes(scenario)
    parts = [
        (f"{applies_to}: " if applies_to else "")
        + ", ".join(_figure_described(name, value) for name, value in figures.items())
        for applies_to, figures in shocks[:_MOST_DESCRIBED]
    ]
    if scenario.replay:
        parts.insert(0, _replay_described(scenario.replay, fund))
    if (hidden := len(shocks) - _MOST_DESCRIBED) > 0:
        parts.append(f"and {count_of(hidden, 'more row')}")
    for code, move in scenario.fx.items():
        parts.append(f"{'currencies' if code == EVERY_CURRENCY else code} {100 * move:+g}%")
    if scenario.haircut:
        parts.append(f"haircut {100 * scenario.haircut:+g}%")
    if scenario.correlation is not None:
        parts.append(f"correlation {scenario.correlation:g}")
    return "; ".join(parts) or "the market as given"
