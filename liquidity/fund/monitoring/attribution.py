"""Why a fund's figures changed between two dates, found by moving one thing at a time."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from attrs import evolve

from liquidity.arrays import Floats, Indices
from liquidity.fund.examination import Examination
from liquidity.fund.fund import Fund, positions_in, require_balance
from liquidity.fund.monitoring.snapshot import UNMATCHED, Revaluation, Snapshot, is_same_fund
from liquidity.fund.scenario import fitted_to, unmatched_in
from liquidity.fund.under_scenario import Regime

_ROUNDING = 1e-10  # relative


class Attribution:
    """Splits the change between two dates into the parts due to the market, flows and trades.

    Both dates are tested under one regime, but each with its own investors.

    `rows` gives each old position's place among the new ones. An array over every position has the
    old ones, and then those that are `added`.

    Attributes:
        steps: The old fund; the same in the new market; that after the flows; and the new fund.
        growth: The factor on every face that gives the new net assets.
        added: The rows of the new positions that match no old one.
        has_matured: For each old position.
    """

    def __init__(
        self,
        old: Snapshot,
        new: Snapshot,
        rows: Indices,
        regime: Regime,
        examined: Examination | None = None,
    ) -> None:
        """`examined` is the new fund's examination, passed in if it has been made already."""
        revaluation = Revaluation(old, new, rows)
        moved = revaluation.fund()
        self.has_matured = revaluation.has_matured
        self.growth = require_balance(new.fund).net_assets / require_balance(moved).net_assets
        grown = moved if math.isclose(self.growth, 1, rel_tol=1e-12) else None
        grown = evolve(grown or revaluation.fund(self.growth), worst_month=new.fund.worst_month)

        count, new_count = len(rows), len(new.fund.portfolio.ids)
        self.added = np.setdiff1d(np.arange(new_count), rows)
        in_order, of_new = np.arange(count), np.empty(new_count, np.intp)
        of_new[rows[rows != UNMATCHED]] = in_order[rows != UNMATCHED]
        of_new[self.added] = count + np.arange(len(self.added))

        # Raise the error for a selection that matches on neither date.
        for scenario in regime.scenarios:
            if unmatched_in(old.fund, scenario) & unmatched_in(new.fund, scenario):
                scenario.apply(new.fund)
        # With no register on the old date, the new one serves for both.
        investors = old.register or new.register
        earlier = evolve(regime, liabilities=evolve(regime.liabilities, investors=investors))
        steps = [
            (_examined(old.fund, earlier), in_order),
            (_examined(moved, earlier), in_order),
            (_examined(grown, regime), in_order),
            (examined or _examined(new.fund, regime), of_new),
        ]
        # A step that changes nothing reuses its neighbour, so that solver noise is not reported as
        # a change.
        is_idle = [
            is_same_fund(old.fund, moved, in_order),
            is_same_fund(moved, grown, in_order) and earlier == regime,
            is_same_fund(grown, new.fund, rows),
        ]
        for place in (0, 1):
            steps[place + 1] = steps[place if is_idle[place] else place + 1]
        for place in (2, 1, 0):
            if not all(is_idle[place:]):
                break
            steps[place] = steps[-1]
        self.steps, self._places = [found for found, _ in steps], [places for _, places in steps]
        self._count = count + len(self.added)

    def _over_every_position(self, step: int, values: Floats) -> Floats:
        spread = np.zeros(self._count)
        spread[self._places[step]] = values
        return spread

    def by_position(self, measure: str, scenarios: Sequence[str]) -> Floats | None:
        """Each position's part of a measure, with a row for each step in that step's scenario.

        None if the measure is not a sum over positions.
        """
        rows = []
        for step, (found, scenario) in enumerate(zip(self.steps, scenarios, strict=True)):
            case = next((each for each in found.cases if each.scenario == scenario), None)
            if case is None or (parts := case.by_position(measure)) is None:
                return None
            rows.append(self._over_every_position(step, parts))
        return np.array(rows)

    def values(self, step: int) -> Floats:
        """Every position's market value at this step, in currency."""
        return self._over_every_position(step, positions_in(self.steps[step].fund).values)


def _examined(fund: Fund, regime: Regime) -> Examination:
    scenarios = [fitted_to(fund, scenario) for scenario in regime.scenarios]
    return Examination.of(fund, evolve(regime, scenarios=scenarios))


def differences(levels: Sequence[float | None]) -> list[float] | None:
    """The change from each level to the next. The changes sum to the last level less the first.

    None if the first or the last is None. A None between them adds its change to the next step.
    """
    first, *between, last = levels
    if first is None or last is None:
        return None
    rounding, filled = _ROUNDING * max(abs(first), abs(last), 1e-3), [first]
    for level in between:
        if level is None or abs(level - filled[-1]) <= rounding:
            level = filled[-1]
        filled.append(last if abs(level - last) <= rounding < abs(level - first) else level)
    steps = [after - before + 0.0 for before, after in pairwise([*filled, last])]
    return [step if abs(step) > rounding else 0.0 for step in steps]
