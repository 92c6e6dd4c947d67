"""How far a day's trading moves the price, and that as a curve for the solver."""

from typing import Any, Literal, Protocol, Self, TypeAlias, TypeGuard, get_args, runtime_checkable

import numpy as np
from attrs import evolve, field, frozen
from numpy.typing import ArrayLike

from liquidity.arrays import Floats
from liquidity.book import Bond, BondArrays, PositionArrays
from liquidity.errors import InputError
from liquidity.quantities import (
    ALPHA,
    GAMMA,
    MOVE,
    SPREAD_MULTIPLE,
    VOLUME,
    OneOf,
    Valid,
    true_or_false,
)
from liquidity.solver import ImpactCurve, LatentBookCurve, SampledCurve, move_for, volume_within

SpreadCost: TypeAlias = Literal["floor", "added"]
_Bonds: TypeAlias = Bond | BondArrays
_Numbers: TypeAlias = Any  # a float for one bond and one number, otherwise an array


@runtime_checkable
class Impact(Protocol):
    """An impact model of your own. The optimiser adds the half-spread floor."""

    def price_move(self, bond: BondArrays, volume: Floats, /) -> Floats:
        """The cost, in currency per unit of face, of trading `volume` face in one day.

        The last axis of `volume` runs over the bonds, so ordinary numpy arithmetic with `bond`'s
        arrays works. The move must be finite, at least 0, continuous and never falling in volume.
        """


@frozen
class ImpactModel:
    """The Locally Linear Order Book.

    A price move is in currency per unit of face: 0.01 is one point. A volume is the face traded in
    one day. Each method takes one number or an array of them.

    Attributes:
        alpha: The depth of the latent book: far from the mid price, it offers alpha * ADV for
            each daily standard deviation of price.
        price_scaled: Whether the book's width is price * daily volatility. False gives the
            paper's single-bond formulas as printed, where it is the daily volatility alone.
        spread_cost: Whether half the spread is a "floor" under the price move, as in the paper, or
            is "added" to it. Under a floor, all small trades cost the same for each unit of face.
        spread_multiple: Of half the quoted spread, what a desk really pays.
    """

    alpha: float = field(default=24.0, validator=Valid(ALPHA))
    price_scaled: bool = field(default=True, validator=true_or_false, kw_only=True)
    spread_cost: SpreadCost = field(
        default="floor", validator=OneOf(get_args(SpreadCost)), kw_only=True
    )
    spread_multiple: float = field(
        default=1.0, validator=Valid(SPREAD_MULTIPLE), repr=False, kw_only=True
    )

    @classmethod
    def calibrated(cls, gamma: float, *, price_scaled: bool = True) -> Self:
        """The paper's rule alpha = 6 / gamma^2, by which one ADV at par takes about one day."""
        gamma = evolve(GAMMA, above=0).check(gamma, "To calibrate alpha")
        return cls(6 / gamma / gamma, price_scaled=price_scaled)

    def alpha_of(self, bond: _Bonds) -> _Numbers:
        """The bond's own alpha. A subclass may replace this and `width`, and keep every proof."""
        return self.alpha * bond.alpha_multiple

    def width(self, bond: _Bonds) -> _Numbers:
        """u*: the price move within which the book's density grows about linearly."""
        return bond.daily_volatility * (bond.price / 100 if self.price_scaled else 1)

    def depth(self, bond: _Bonds) -> _Numbers:
        """rho_inf = alpha * ADV / u*: the density far from the mid price."""
        return self.alpha_of(bond) * bond.adv / self.width(bond)

    def density(self, bond: _Bonds, move: ArrayLike) -> _Numbers:
        """rho(u) = rho_inf (1 - exp(-u / u*)): face offered per unit of price, `move` from mid."""
        return _plain(-self.depth(bond) * np.expm1(-MOVE.check_array(move) / self.width(bond)))

    def volume_within(self, bond: _Bonds, move: ArrayLike) -> _Numbers:
        """V(dp): the face that can be traded in a day within a price move."""
        widths = MOVE.check_array(move) / self.width(bond)
        return _plain(self.alpha_of(bond) * bond.adv * volume_within(widths))

    def price_move(self, bond: _Bonds, volume: ArrayLike) -> _Numbers:
        """The exact inverse of `volume_within`."""
        with np.errstate(over="ignore"):  # If depth overflows, the move is 0, which is right.
            depths = VOLUME.check_array(volume) / (self.alpha_of(bond) * bond.adv)
        return _plain(self.width(bond) * move_for(depths))

    def cost_per_face(self, bond: _Bonds, volume: ArrayLike) -> _Numbers:
        """The price move and half the spread: the greater of them, or their sum if it is added."""
        floor, added = floor_and_added(spread_paid(self, bond), self.spread_cost)
        return _plain(np.maximum(self.price_move(bond, volume), floor) + added)

    def small_size_move(self, bond: _Bonds, volume: ArrayLike) -> _Numbers:
        """The square-root law sqrt(2 v u* / rho_inf), for volumes far below alpha * ADV."""
        return _plain(np.sqrt(2 * self.width(bond) * self.large_size_move(bond, volume)))

    def large_size_move(self, bond: _Bonds, volume: ArrayLike) -> _Numbers:
        """The linear law v / rho_inf, for volumes far above alpha * ADV."""
        return _plain(VOLUME.check_array(volume) / self.depth(bond))


def _plain(values: Floats) -> _Numbers:
    return values if np.ndim(values) else float(values)


_PROBES = 49
_ROUNDING = 1e-9  # relative


def is_latent_book(impact: Impact) -> TypeGuard[ImpactModel]:
    """Whether the model keeps ImpactModel's price move, which is convex and has a known inverse."""
    return isinstance(impact, ImpactModel) and type(impact).price_move is ImpactModel.price_move


def impact_curve(impact: Impact, held: PositionArrays) -> ImpactCurve:
    if is_latent_book(impact):
        return latent_book_curve(impact, held)

    def cost(log_days: Floats) -> Floats:
        return held.sizes * checked_move(impact, held.bonds, held.sizes * np.exp(-log_days))

    return SampledCurve(cost)


def latent_book_curve(impact: ImpactModel, held: PositionArrays) -> LatentBookCurve:
    one_day_volume = held.sizes / (impact.alpha_of(held.bonds) * held.bonds.adv)
    return LatentBookCurve(held.sizes * impact.width(held.bonds), one_day_volume)


def require_rising(impact: Impact, held: PositionArrays, lower: Floats, upper: Floats) -> None:
    """Refuse a user's model if slower trading costs more anywhere between these log days."""
    if is_latent_book(impact):
        return
    volume = held.sizes * np.exp(-np.linspace(upper, lower, _PROBES))
    move = checked_move(impact, held.bonds, volume)
    for probe, bond in np.argwhere(move[1:] < move[:-1] * (1 - _ROUNDING))[:1]:
        raise InputError(
            f"Bond {held.bonds.id[bond]}: {type(impact).__name__}.price_move falls as the volume "
            f"rises from {volume[probe, bond]:.6g} to {volume[probe + 1, bond]:.6g}",
            "Give a model in which more volume never moves the price less.",
        )


def checked_move(impact: Impact, bonds: BondArrays, volume: Floats) -> Floats:
    method = f"{type(impact).__name__}.price_move"
    move = np.asarray(impact.price_move(bonds, volume), dtype=np.float64)
    if move.shape != volume.shape:
        raise InputError(
            f"{method} returned shape {move.shape} for volumes of shape {volume.shape}",
            "Return one price move for each volume.",
        )
    for place in map(tuple, np.argwhere(~(np.isfinite(move) & (move >= 0)))[:1]):
        raise InputError(
            f"Bond {bonds.id[place[-1]]}: {method} returned {move[place]:g} for a volume of "
            f"{volume[place]:.6g}",
            "Return a finite move of at least 0.",
        )
    return move


def spread_cost_of(impact: Impact) -> SpreadCost:
    return impact.spread_cost if isinstance(impact, ImpactModel) else "floor"


def spread_paid(impact: Impact, bond: _Bonds) -> _Numbers:
    """The part of the spread that a trade pays, in currency per unit of face."""
    return bond.half_spread * (impact.spread_multiple if isinstance(impact, ImpactModel) else 1)


def floor_and_added(spread: _Numbers, spread_cost: SpreadCost) -> tuple[_Numbers, _Numbers]:
    """The spread as (floor, added), where cost = max(impact, floor) + added. One of them is 0."""
    return (spread, 0 * spread) if spread_cost == "floor" else (0 * spread, spread)


def trading_cost(
    impact: Impact, bonds: BondArrays, volume: Floats, spread_cost: SpreadCost | None = None
) -> Floats:
    """The direct cost, in currency, of trading each volume in one day."""
    some = np.where(volume > 0, volume, bonds.adv)  # A user's model may fail at a volume of 0.
    floor, added = floor_and_added(
        spread_paid(impact, bonds), spread_cost or spread_cost_of(impact)
    )
    costs: Floats = volume * (np.maximum(checked_move(impact, bonds, some), floor) + added)
    return costs
