"""The fastest orderly pace. It is not the optimal pace, which may hold a hedge for weeks."""

import math
from functools import cached_property
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from liquidity.arrays import Floats, Mask
from liquidity.book import BondArrays
from liquidity.errors import Note, count_of
from liquidity.fund.fund import Fund, balance_notes, book_notes, check_fund, positions_in
from liquidity.fund.positions import override_or_default
from liquidity.fund.raising.policy import ROUNDING
from liquidity.fund.terms import Terms, is_chosen, is_spread_a_bar, with_defaults
from liquidity.liquidation import (
    Impact,
    ImpactModel,
    SpreadCost,
    checked_move,
    is_latent_book,
    trading_cost,
)

CapacityBound: TypeAlias = Literal["participation", "tolerance", "spread", "untraded"]

_BOUNDS: tuple[CapacityBound, ...] = ("untraded", "participation", "tolerance", "spread")
_BISECTIONS = 100


class Capacity:
    """A fund in one market under its terms, with the face of each bond that it can trade in a day.

    Attributes:
        terms: With the defaults that this fund brings.
        daily: In the portfolio's order.
    """

    def __init__(self, fund: Fund, terms: Terms, impact: Impact) -> None:
        self.fund, self.impact, has_model = check_fund(fund), impact, fund.model is not None
        self.terms = terms = with_defaults(terms, has_model)
        self.positions = positions = positions_in(fund)
        bonds = positions.bonds
        tolerances = override_or_default(positions.tolerances, terms.tolerance)
        has_no_capacity = positions.is_untraded
        if is_spread_a_bar(terms, has_model):
            has_no_capacity = has_no_capacity | (
                bonds.half_spread > tolerances * bonds.price / 100 * (1 + ROUNDING)
            )
        volumes = orderly_volumes(bonds, impact, terms.capacity_participation, tolerances)
        self.daily: Floats = np.where(has_no_capacity, 0, volumes)

    def daily_cost(
        self, faces: Floats, explicit_cost: float = 0.0, spread_cost: SpreadCost | None = None
    ) -> Floats:
        """The cost in currency of trading each face in one day.

        `explicit_cost` is a share of value.
        """
        bonds = self.positions.bonds
        direct = trading_cost(self.impact, bonds, faces, spread_cost)
        discounts = bonds.fire_sale_discounts(self.positions.faces)
        return direct + explicit_cost * faces * bonds.price / 100 + faces * discounts

    def selling_days(self, share: float = 1.0) -> Floats:
        """Whole trading days to sell this share of each position; infinite with no capacity."""
        sizes = self.positions.sizes
        with np.errstate(divide="ignore", over="ignore"):
            return np.ceil(share * sizes / np.where(sizes > 0, self.daily, 1) * (1 - ROUNDING))

    def days_to_trade(self, row: int, face: float) -> int | None:
        """Whole trading days to buy or sell this face of one bond; None with no capacity."""
        daily = float(self.daily[row])
        return math.ceil(round(abs(face) / daily, 9)) if daily else None

    def is_bound_by(self, bound: CapacityBound) -> Mask:
        is_bound: Mask = self._binding == _BOUNDS.index(bound)
        return is_bound

    @property
    def binding(self) -> list[CapacityBound]:
        return [_BOUNDS[place] for place in self._binding.tolist()]

    @cached_property
    def _binding(self) -> NDArray[np.int8]:
        by_participation = self.terms.capacity_participation * self.positions.bonds.adv
        tests = [self.positions.is_untraded, self.daily == by_participation, self.daily > 0]
        return np.select(tests, range(len(tests)), len(tests)).astype(np.int8)

    def notes(self) -> list[str]:
        """Notes on the inputs, on the assumed pace, and on what limits each position's capacity."""
        terms = self.terms
        own = " (or the bond's own tolerance)" if any(self.fund.tolerances or ()) else ""
        pace = Note.warning(
            f"A bond's daily capacity is assumed to be {100 * terms.capacity_participation:g}% of "
            f"its ADV, or less if that would move its price by over {100 * terms.tolerance:g}%"
            f"{own}.",
            code="capacity_assumed",
        )
        notes = [*book_notes(self.fund, uses_correlation=False), *balance_notes(self.fund), pace]
        if terms.capacity_participation > 1:
            doubt = "capacity_participation is above 100% of ADV a day; check its unit."
            notes.append(Note.warning(doubt, code="unit_in_doubt"))
        return notes + self.binding_notes() + settlement_notes(self) + untraded_notes(self.fund)

    def binding_notes(self) -> list[str]:
        positions, is_held = self.positions, self.positions.sizes > 0
        by_tolerance = Note("The tolerance sets the capacity of", code="capacity_by_tolerance")
        barred = Note.warning(
            "There is no capacity, as half the spread is past the tolerance",
            code="spread_bars_sale",
        )
        notes = positions.note(self.is_bound_by("tolerance"), by_tolerance)
        notes += positions.note(self.is_bound_by("spread"), barred)
        if notes or not (count := int(self.is_bound_by("participation")[is_held].sum())):
            return notes
        which = " that can be traded" if count < is_held.sum() else ""
        every = f"all {count_of(count, 'position')}" if count > 1 else "the one position"
        remark = f"Participation sets the capacity of {every}{which}."
        return [Note(remark, code="capacity_by_participation")]


def customary_lags(capacity: Capacity) -> Floats:
    """Each position's customary days to settle, if over 1 and none was given; else NaN."""
    positions = capacity.positions
    is_later = (positions.customary_settlement_days > 1) & np.isnan(positions.settlement_days)
    is_later &= not is_chosen(capacity.terms.settlement_lag)
    return np.where(is_later, positions.customary_settlement_days, np.nan)


def settlement_days(capacity: Capacity, usual: Floats | float) -> Floats:
    """Each position's business days to settle: its own, else its market's custom, else `usual`."""
    by_custom = override_or_default(customary_lags(capacity), usual)
    return override_or_default(capacity.positions.settlement_days, by_custom)


def settlement_notes(capacity: Capacity) -> list[str]:
    lags = customary_lags(capacity)
    return [
        note
        for lag in np.unique(lags[~np.isnan(lags)])
        for note in capacity.positions.note(
            lags == lag,
            Note(
                f"Sales settle in {lag:g} business days, as is their market's custom",
                code="settlement_by_market",
            ),
        )
    ]


def untraded_notes(fund: Fund) -> list[str]:
    remark = Note.warning(
        "Positions that never trade are illiquid, never sold, and outside the unwind's cost",
        code="never_traded",
    )
    return positions_in(fund).note(positions_in(fund).is_untraded, remark)


def finite(days: float) -> float | None:
    return float(days) if np.isfinite(days) else None


def orderly_volumes(
    bonds: BondArrays, impact: Impact, participation: float, tolerance: Floats | float
) -> Floats:
    """Each bond's most face a day, within both the share of ADV and the tolerated price move."""
    move, most = tolerance * bonds.price / 100, participation * bonds.adv
    if is_latent_book(impact):
        with np.errstate(over="ignore"):  # If depth overflows, participation is the limit.
            volume: Floats = np.minimum(ImpactModel.volume_within(impact, bonds, move), most)
        return volume
    low, high = np.zeros_like(most), most
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        is_within = checked_move(impact, bonds, middle) <= move
        low, high = np.where(is_within, middle, low), np.where(is_within, high, middle)
    return np.where(checked_move(impact, bonds, most) <= move, most, low)
