"""An impact model, applied to a book's positions, as a curve for the solver."""

import numpy as np

from liquidity.arrays import Floats
from liquidity.book.bond import BondArrays
from liquidity.book.positions import Held
from liquidity.errors import InputError
from liquidity.liquidation.impact import Impact, ImpactModel
from liquidity.solver.direct import ImpactCurve, LatentBookCurve, SampledCurve

_PROBES = 49
_ROUNDING = 1e-9  # relative


def impact_curve(impact: Impact, held: Held) -> ImpactCurve:
    # Not isinstance: a subclass may have changed price_move.
    if type(impact) is ImpactModel:
        return latent_book_curve(impact, held)

    def cost(log_days: Floats) -> Floats:
        return held.sizes * checked_move(impact, held.bonds, held.sizes * np.exp(-log_days))

    return SampledCurve(cost)


def latent_book_curve(impact: ImpactModel, held: Held) -> LatentBookCurve:
    one_day_volume = held.sizes / (impact.alpha * held.bonds.adv)
    return LatentBookCurve(held.sizes * impact.width(held.bonds), one_day_volume)


def require_rising(impact: Impact, held: Held, lower: Floats, upper: Floats) -> None:
    """The solver relies on slower trading never costing more, between these log days."""
    if type(impact) is ImpactModel:
        return
    volume = held.sizes * np.exp(-np.linspace(upper, lower, _PROBES))
    move = checked_move(impact, held.bonds, volume)
    for probe, bond in np.argwhere(move[1:] < move[:-1] * (1 - _ROUNDING))[:1]:
        raise InputError(
            f"Bond {held.bonds.id[bond]}: {type(impact).__name__}.price_move falls as the volume "
            f"rises from {volume[probe, bond]:.6g} to {volume[probe + 1, bond]:.6g}. "
            "Give a model in which more volume never moves the price less."
        )


def checked_move(impact: Impact, bonds: BondArrays, volume: Floats) -> Floats:
    method = f"{type(impact).__name__}.price_move"
    move = np.asarray(impact.price_move(bonds, volume), dtype=np.float64)
    if move.shape != volume.shape:
        raise InputError(
            f"{method} returned shape {move.shape} for volumes of shape {volume.shape}. "
            "Return one price move for each volume."
        )
    for place in map(tuple, np.argwhere(~(np.isfinite(move) & (move >= 0)))[:1]):
        raise InputError(
            f"Bond {bonds.id[place[-1]]}: {method} returned {move[place]:g} for a volume of "
            f"{volume[place]:.6g}. Return a finite move of at least 0."
        )
    return move


def trading_cost(impact: Impact, bonds: BondArrays, volume: Floats) -> Floats:
    """The direct cost, in currency, of trading each volume in one day."""
    some = np.where(volume > 0, volume, bonds.adv)  # A user's model need not be defined at 0.
    return volume * np.maximum(checked_move(impact, bonds, some), bonds.half_spread)
