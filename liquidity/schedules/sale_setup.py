"""A fund and the limits on its sale, as a problem for the solver."""

import math
import re
from collections.abc import Collection, Sequence
from copy import copy
from functools import cached_property
from typing import Self

import numpy as np
from attrs import evolve

from liquidity.arrays import Floats, Mask, dot, read_only
from liquidity.book import unchecked_copy
from liquidity.errors import InfeasibleError, InputError, Note, Problem, Use, list_names, phrase
from liquidity.fund import (
    MIXED,
    Capacity,
    Fund,
    Terms,
    positions_in,
    require_balance,
    saleable_assets,
    tags_of,
)
from liquidity.liquidation import Optimizer
from liquidity.quantities import plain
from liquidity.schedules.rows import ScheduleRows
from liquidity.schedules.sale_terms import SaleTerms
from liquidity.solver import DailyProblem, SaleLimits

PACE, LOCKS, SHIFT, TRACKING = "pace", "do_not_sell", "max_weight_shift", "tracking_error"
_MOST_CONDITIONS, _MOST_CELLS = 1000, 10**8  # The second limits conditions times trades.
_LEAST_SHARE = 1e-9  # of net assets: less is lost in rounding
_MOST_DAYS = 10_000
_ROUNDING = 1e-12
_DURATIONS = {"duration": "duration", "spreadduration": "spread_duration"}
_BOND_TERM_TAGS = ("sector", "rating", "issuer", "country", "currency")


class SaleSetup:
    """A fund that must pay out a share of its net assets, set up for the daily solver.

    Arrays are in the order of `rows`. A row's total is the amount sold, in pro-rata slices.

    The rows are the free faces of the same assets that `redeem` and the cash ladder sell from.

    Attributes:
        share: The share of net assets that is paid out.
        nav_after: The net assets that remain, in currency.
        slice: The share of each row, and of the cash, that a pro-rata sale takes.
        from_cash, needed: What the cash pays, and what the positions must raise, in currency.
        values: The cash that each row's slice brings: signed, in currency.
        market_values: Each slice's market value, which differs for a TBA or a derivative.
    """

    def __init__(
        self, fund: Fund, terms: SaleTerms, optimizer: Optimizer, fund_terms: Terms
    ) -> None:
        self.notes: list[str] = []
        if fund.balance is None and positions_in(fund).values.sum() > 0:
            fund = evolve(fund, cash=0)
            remedy = phrase("Give {} or {}.", Use("cash"), Use("nav"))
            doubt = "Net assets are taken to be the longs less the shorts, with no cash. "
            self.notes.append(Note.warning(doubt, remedy, code="net_assets_assumed"))
        self.fund, self.sale_terms, self.balance = fund, terms, require_balance(fund)
        self.capacity = Capacity(fund, fund_terms, optimizer.impact)
        self.assets, positions = saleable_assets(self.capacity), self.capacity.positions
        net_assets = self.balance.net_assets
        self.share = terms.redemption or (terms.amount or 0) / net_assets
        _require_something_to_sell(self.share, net_assets, self.assets.free_face)
        self.nav_after = (1 - self.share) * net_assets
        part = self.assets.slice_for(self.share)
        # If even a whole sale is too little, the rows still need a unit, so use the share.
        self.slice = part if part < 1 else self.share
        self.from_cash = self.slice * self.assets.cash
        self.needed = self.share * net_assets - self.from_cash

        free = read_only(np.sign(positions.faces) * self.assets.free_face)
        self.rows = ScheduleRows(
            unchecked_copy(fund.portfolio, faces=free), optimizer, share=self.slice
        )
        places, units = self.rows.held.rows, self.rows.units
        self.values = np.abs(units) * self.assets.cash_per_face[places]
        self.market_values = units * positions.bonds.unit_values[places] / 100
        self.rows.most_days(days := _days_to(optimizer.deadline))
        self.problem = self.rows.problem(days)
        self.conditions = {f"keep {name}": self._conditions(name) for name in terms.keep}

    def within(self, tracking_error: float) -> Self:
        other = copy(self)
        other.sale_terms = evolve(self.sale_terms, tracking_error=tracking_error)
        return other

    def at_pace(self, daily_faces: Floats) -> Self:
        """A copy in which no row may trade more than its `daily_faces` in a day."""
        other, fastest = copy(self), daily_faces / np.abs(self.rows.units)
        other.problem = evolve(self.problem, fastest=np.minimum(self.problem.fastest, fastest))
        return other

    def note(self, which: Mask, remark: str) -> list[str]:
        chosen = self.rows.held.in_input_order(which.astype(np.float64)) > 0
        return self.capacity.positions.note(chosen, remark)

    @cached_property
    def is_locked(self) -> Mask:
        ids, named = self.fund.portfolio.ids, set(self.sale_terms.do_not_sell)
        if unknown := sorted(named - set(ids)):
            fault = f"do_not_sell has {list_names(unknown)}, which the portfolio lacks"
            raise InputError(fault, "Give the ids of positions.")
        return np.array([name in named for name in ids])[self.rows.held.rows]

    @cached_property
    def annual_exposure(self) -> Floats:
        bonds = self.rows.held.bonds
        return self.rows.units * bonds.price / 100 * bonds.volatility

    def tracking_error(self, totals: Floats) -> float:
        apart = self.annual_exposure * (1 - totals)
        variance = max(dot(apart, self.problem.coupling.times(apart)), 0)
        return float(np.sqrt(variance) / self.nav_after)

    @cached_property
    def _neutral(self) -> Floats:
        """The total at which each row's weight is unchanged, counting any part that is on repo."""
        whole = self.capacity.positions.sizes[self.rows.held.rows]
        return self.share * whole / np.abs(self.rows.units)

    @cached_property
    def _forced_shift(self) -> float:
        """The shift in weights that no sale can avoid, since unsold assets gain weight."""
        positions, balance = self.capacity.positions, self.balance
        is_held_back = (self.assets.free_face == 0) & ~positions.is_margined
        others = balance.unmodelled + positions.values[positions.is_margined].sum()
        unsold = self.share * (np.abs(positions.values[is_held_back]).sum() + abs(others))
        of_cash = abs(self.from_cash - self.share * balance.cash)
        return float(unsold + of_cash) / (2 * self.nav_after)

    def weight_shift(self, totals: Floats) -> float:
        moved = dot(np.abs(self.values), np.abs(totals - self._neutral))
        return moved / (2 * self.nav_after) + self._forced_shift

    def most(self, days: float) -> Floats:
        """The most of each row that can be sold in so many days, in pro-rata slices."""
        return np.where(self.is_locked, 0, np.minimum(1 / self.slice, self.problem.fastest * days))

    def problem_with_limits(self, without: Collection[str] = ()) -> DailyProblem:
        """The solver's problem with every limit except `min_trade` and those in `without`."""
        terms, count = self.sale_terms, len(self.values)
        scale = float(np.abs(self.values).sum()) or 1
        most = np.minimum(1 / self.slice, np.inf if PACE in without else self.problem.most.sum(1))
        if LOCKS not in without:
            most = np.where(self.is_locked, 0, most)
        kept = [rows for name, rows in self.conditions.items() if name not in without]
        weights = np.vstack([self.values / scale, *kept])
        amounts = np.append(self.needed / scale, weights[1:].sum(axis=1))

        tracking = np.inf if TRACKING in without else terms.tracking_error
        shift = terms.max_weight_shift if SHIFT not in without else None
        room = np.inf if shift is None else shift - self._forced_shift
        is_pro_rata = tracking == 0 or room <= 0
        limits = SaleLimits(
            least=np.full(count, float(is_pro_rata)),
            most=np.minimum(most, 1) if is_pro_rata else most,
            weights=weights,
            amounts=amounts,
            exposure=self.annual_exposure / (self.nav_after * (tracking or np.inf)),
            values=np.abs(self.values) / (2 * self.nav_after * (room if room > 0 else np.inf)),
            neutral=self._neutral,
        )
        if room < -_ROUNDING or (room <= 0 and self._forced_shift > _ROUNDING):
            raise InputError(
                f"max_weight_shift is {shift:.4%}, but the assets that are unmodelled or never "
                f"sold alone shift the weights by {self.weight_shift(np.ones(count)):.4%}",
                "Give more than that.",
            )
        return evolve(self.problem, sale=limits)

    def _conditions(self, name: str) -> Floats:
        """The conditions to keep `name`: rows of weights on which it must match pro rata."""
        held, model = self.rows.held, self.fund.model
        if model and plain(name) in _DURATIONS:  # A derivative counts by its notional.
            years = getattr(model.pricing, _DURATIONS[plain(name)])[held.rows]
            weights = (years * self.rows.units * held.bonds.price / 100)[None]
        else:
            weights = self._of_tag(name, np.array(self._tag(name))[held.rows]) * self.market_values
        sizes = np.abs(weights).sum(axis=1)
        conditions: Floats = weights[sizes > 0] / sizes[sizes > 0, None]
        return conditions

    def _tag(self, name: str) -> Sequence[str]:
        model = self.fund.model
        if plain(name) in map(plain, self.fund.tags):
            return tags_of(self.fund).values(name)
        if model and plain(name) in _BOND_TERM_TAGS:
            texts = [getattr(each, plain(name)) for each in model.terms]
            if any(texts):
                return texts
        known = [*(_DURATIONS.values() if model else ()), *self.fund.tags]
        others = f", or choose from {list_names(known)}" if known else ""
        raise InputError(
            f"keep names {name!r:.40}, which no position has",
            f"Add that column to the positions{others}.",
        )

    def _of_tag(self, name: str, texts: np.ndarray) -> Floats:
        ids = self.rows.held.bonds.id
        if mixed := [str(each) for each, text in zip(ids, texts, strict=True) if MIXED in text]:
            fault = f"{name} cannot be kept, since it differs among the lots of {list_names(mixed)}"
            raise InputError(fault, "Make them agree, or give them different ids.")
        is_number = np.array([bool(re.fullmatch(r"-?\d+(\.\d+)?(e-?\d+)?%?", t)) for t in texts])
        if is_number.all():
            self.notes.append(Note(f"The weighted average of {name} is kept.", code="average_kept"))
            return np.array([[float(t.rstrip("%")) / (100 if "%" in t else 1) for t in texts]])
        if is_number.mean() > 0.5 or "duration" in name.casefold():
            lacking = list_names(ids[~is_number].tolist())
            fault = (
                f"The average of {name} cannot be kept, since it is no plain number for {lacking}"
            )
            raise InputError(fault, "Give each a number, such as 6.5.")
        values, groups = np.unique(np.char.lower(texts), return_inverse=True)
        if len(values) > (most := min(_MOST_CONDITIONS, _MOST_CELLS // self.problem.open.size)):
            fault = f"{name} has {len(values):,} values, and at most {most:,} can be kept"
            raise InputError(fault, "Keep a coarser tag, or give a smaller tracking_error.")
        blank = " Those with none count as one more." if "" in values else ""
        count = np.count_nonzero(values)
        remark = f"The weight of each of the {count:,} values of {name} is kept.{blank}"
        self.notes.append(Note(remark, code="weights_kept"))
        return np.eye(len(values))[:, groups]


def _days_to(deadline: float) -> int:
    """The whole days to the deadline. A sale bears risk on each, so the problem needs them all."""
    if deadline > _MOST_DAYS:
        raise InputError(
            f"deadline is {deadline:,.0f} trading days, and a sale's limit is {_MOST_DAYS:,}",
            phrase(
                "Give the days within which the cash is needed, such as {}.", Use("deadline", "5")
            ),
        )
    return math.ceil(deadline)


def _require_something_to_sell(share: float, net_assets: float, free_faces: Floats) -> None:
    if share < _LEAST_SHARE:
        fault = f"{share * net_assets:.3g} is too little to raise from a fund of {net_assets:,.0f}"
        raise InputError(fault, "Give the amount in full, such as 50MM.")
    if share >= 1:
        raise InputError(
            f"{share * net_assets:,.0f} is to be raised, of net assets of {net_assets:,.0f}, so no "
            "fund would stay",
            "Give less. To sell everything, use schedule.",
        )
    if not free_faces.any():
        fault = "Every position is on repo or never trades, so nothing can be sold"
        raise InfeasibleError(Problem(fault, "Check adv and repo_share."), (), math.inf)
