"""What a verdict rests on: each assumption is moved alone, and the fund is tested again."""

import math
from collections.abc import Callable, Iterator
from functools import cached_property, partial
from typing import TypeAlias

from attrs import evolve, frozen

from liquidity.fund import (
    Examination,
    Fund,
    Regime,
    Shock,
    Status,
    chooses_investors,
    positions_in,
    with_market_times,
    worst_status,
)
from liquidity.liquidation import ImpactModel

_Changed: TypeAlias = tuple[Fund, Regime]
_LARGE_CLASS = 0.2  # of gross value
_LARGEST_WITHIN = {"is_hurried": "largest_orderly_redemption", "coverage": "largest_redemption"}
_PRECISION = 0.05  # relative, in the level at which the status changes


@frozen
class _Assumption:
    name: str
    unit: str
    level: float
    reach: float  # The levels tried are level / reach and level * reach.
    at: Callable[[float], _Changed]
    most: float = math.inf


class VariedTest:
    """The fund tested under one set of assumptions. Each figure is solved only when asked for."""

    def __init__(self, fund: Fund, regime: Regime, base: "VariedTest | None" = None) -> None:
        self.examination, self._base = Examination.of(fund, regime), base

    @cached_property
    def status(self) -> Status:
        return worst_status(check.status for check in self.examination.checks())

    @cached_property
    def nearest_limit(self) -> tuple[float, str]:
        """The least headroom in any case, as a share of its limit's first level; and its measure.

        Hurry and coverage show no room, so theirs is the redemption's below the largest that holds.
        """
        rooms = [
            (check.headroom / level, check.measure)
            for check in self.examination.checks()
            for level in [check.red if check.amber is None else check.amber]
            if level and check.headroom is not None and check.measure != "coverage"
        ]
        for case in self.examination.cases:
            limited = {check.measure for check in case.limits}
            measure = next((name for name in _LARGEST_WITHIN if name in limited), None)
            if measure and case.redeemed and case.redemption:
                largest = case.figures[_LARGEST_WITHIN[measure]]() or 0
                room = 1 - case.redemption / largest if largest else -1
                rooms.append((room, _LARGEST_WITHIN[measure]))
        room, measure = min(rooms, default=(1.0, ""))
        return max(room, -1.0), measure

    @cached_property
    def cost_bp(self) -> float | None:
        """The cost of the whole unwind in the base case, in basis points of gross value."""
        own, base = self.examination, self._base
        is_same_book = base and own.fund is base.examination.fund
        if base and is_same_book and own.regime.optimizer is base.examination.regime.optimizer:
            return base.cost_bp  # Only the `Terms` differ, and the unwind ignores them.
        return own.cases[0].figures["cost_bp"]()


@frozen(kw_only=True)
class Effect:
    """The effect of varying one assumption. Levels are in its `unit`.

    Attributes:
        turns_at, turns_to: The level nearest to its own at which the status is another, to within
            5%, and that status; or None, if it is the same from `low` to `high`.
    """

    assumption: str
    unit: str
    assumed: float
    low: float
    high: float
    at_low: VariedTest
    at_high: VariedTest
    turns_at: float | None
    turns_to: Status | None


class Sensitivity:
    def __init__(self, fund: Fund, regime: Regime) -> None:
        self._fund, self._regime, self.base = fund, regime, VariedTest(fund, regime)
        self.assumptions = list(self._assumptions())

    def _assumptions(self) -> Iterator[_Assumption]:
        fund, regime, terms = self._fund, self._regime, self.base.examination.terms

        def with_market(name: str, applies_to: str | None, multiple: float) -> _Changed:
            return with_market_times(fund, Shock(applies_to, **{name: multiple})), regime

        def with_test_setting(name: str, level: float) -> _Changed:
            return fund, evolve(regime, terms=evolve(regime.terms, **{name: level}))  # type: ignore[arg-type]

        for name, reach in (("adv", 2), ("bid_ask", 2), ("volatility", 1.5)):
            yield _Assumption(name, "times", 1, reach, partial(with_market, name, None))
        if isinstance(impact := regime.optimizer.impact, ImpactModel):

            def with_alpha(alpha: float) -> _Changed:
                optimizer = evolve(regime.optimizer, impact=evolve(impact, alpha=alpha))
                return fund, evolve(regime, optimizer=optimizer)

            yield _Assumption("alpha", "", impact.alpha, 4, with_alpha)
        levels = {n: getattr(terms, n) for n in ("capacity_participation", "tolerance")}
        if terms.redemption and not chooses_investors(regime.liabilities):
            levels["redemption"] = terms.redemption
        most = {"capacity_participation": terms.urgent_participation or 1}
        most |= {"tolerance": 0.5, "redemption": 1}
        for name, level in levels.items():
            yield _Assumption(
                name, "share", level, 2, partial(with_test_setting, name), max(level, most[name])
            )
        for own in self._large_classes():
            for name in ("adv", "bid_ask"):
                change = partial(with_market, name, f"market_class={own}")
                yield _Assumption(f"{own} {name}", "times", 1, 2, change)

    def _large_classes(self) -> list[str]:
        """The classes with 20% to 80% of gross value.

        A larger one would repeat the whole book's rows.
        """
        if not (model := self._fund.model):
            return []
        values = abs(positions_in(self._fund).values)
        shares = {n: values[model.classes == n].sum() / values.sum() for n in set(model.classes)}
        return sorted(str(n) for n, s in shares.items() if _LARGE_CLASS <= s <= 1 - _LARGE_CLASS)

    def effect_of(self, assumption: _Assumption) -> Effect:
        level = assumption.level
        low, high = level / assumption.reach, min(level * assumption.reach, assumption.most)
        ends = {end: VariedTest(*assumption.at(end), self.base) for end in (low, high)}
        turns = [
            self._turn(assumption, end, outcome.status)
            for end, outcome in ends.items()
            if outcome.status != self.base.status
        ]
        nearest = min(turns, key=lambda turn: abs(math.log(turn[0] / level)), default=(None, None))
        return Effect(
            assumption=assumption.name,
            unit=assumption.unit,
            assumed=level,
            low=low,
            high=high,
            at_low=ends[low],
            at_high=ends[high],
            turns_at=nearest[0],
            turns_to=nearest[1],
        )

    def _turn(self, assumption: _Assumption, past: float, status: Status) -> tuple[float, Status]:
        """Bisect for the level at which the status changes.

        Returns a tested level and its status.
        """
        within = assumption.level
        while abs(math.log(past / within)) > _PRECISION:
            middle = float(f"{math.sqrt(within * past):.3g}")
            if (found := VariedTest(*assumption.at(middle)).status) == self.base.status:
                within = middle
            else:
                past, status = middle, found
        return past, status
