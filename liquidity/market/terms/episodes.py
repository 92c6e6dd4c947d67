"""Thirteen crises, as what yields and spreads really did."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from attrs import evolve, field, frozen

from liquidity.book import check_date
from liquidity.errors import InputError
from liquidity.market.terms import crisis_moves
from liquidity.quantities import FX_MOVE, SHIFT, TENOR, Valid, optional

EPISODES_SOURCE = (
    "Computed by us from governments' yields, the spreads of ICE BofA's and J.P. Morgan's "
    "indices, and exchange rates. The dates were chosen with hindsight."
)


def _check_rates(rates: Any) -> dict[str, dict[float, float]]:
    has_dollars = isinstance(rates, Mapping) and "USD" in rates
    if not (has_dollars and all(isinstance(each, Mapping) and each for each in rates.values())):
        remedy = 'Give basis points by currency and years, with the dollar: {"USD": {10: -80}}.'
        raise InputError(f"rates is {rates!r:.60}", remedy)
    return {
        currency: {TENOR.check(years): SHIFT.check(move) for years, move in moves.items()}
        for currency, moves in rates.items()
    }


def _check_fx(rises: Any) -> dict[str, float]:
    if not isinstance(rises, Mapping):
        raise InputError(f"fx is {rises!r:.60}", 'Give rises against the dollar: {"EUR": -0.05}.')
    return {str(code).upper(): FX_MOVE.check(rise) for code, rise in rises.items()}


def _basis_points(name: str, **bounds: Any) -> Any:
    return field(validator=Valid(evolve(SHIFT, name=name, **bounds)))


@frozen(kw_only=True)
class Episode:
    """A crisis. Moves are in basis points, and deviations in basis points a year.

    Attributes:
        name, start, end: Of the crisis.
        rates: Moves in government yields, by currency and then by years. Any other currency takes
            the nearest market's, and in the end the dollar's.
        spread_ig, spread_hy: Moves in the spreads of investment grade and of high yield.
        vol_10y, vol_ig, vol_hy: Deviations of the 10-year yield and of those two spreads.
        spread_embi: The move in the spread of emerging governments' dollar bonds.
        spread_italy, spread_spain: Moves in their 10-year spreads over Germany.
        breakeven: The move in the dollar's 10-year yield, less that in its real yield.
        fx: Each currency's rise against the dollar: -0.05 is a fall of 5%. With none, none moves.
    """

    name: str
    start: date = field(converter=check_date)
    end: date = field(converter=check_date)
    rates: Mapping[str, Mapping[float, float]] = field(converter=_check_rates, hash=False)
    spread_ig: float = _basis_points("spread_ig")
    spread_hy: float = _basis_points("spread_hy")
    vol_10y: float = _basis_points("vol_10y", minimum=0)
    vol_ig: float = _basis_points("vol_ig", minimum=0)
    vol_hy: float = _basis_points("vol_hy", minimum=0)
    spread_embi: float | None = optional(evolve(SHIFT, name="spread_embi"))
    spread_italy: float | None = optional(evolve(SHIFT, name="spread_italy"))
    spread_spain: float | None = optional(evolve(SHIFT, name="spread_spain"))
    breakeven: float | None = optional(evolve(SHIFT, name="breakeven"))
    fx: Mapping[str, float] = field(factory=dict, converter=_check_fx, hash=False)


def _moves(start: str, end: str, spreads: Sequence[float | None], *rest: Any) -> dict[str, Any]:
    """An Episode's fields, from a row of `crisis_moves`."""
    *yields, fx = rest
    rates = {
        code: {years: bp for years, bp in zip(tenors, moves, strict=True) if bp is not None}
        for (code, tenors), moves in zip(crisis_moves.TENORS.items(), yields, strict=True)
        if moves
    }
    return dict(zip(crisis_moves.SPREADS, spreads, strict=True)) | {
        "start": date.fromisoformat(start),
        "end": date.fromisoformat(end),
        "rates": rates,
        "fx": {code: rise / 100 for code, rise in zip(crisis_moves.CURRENCIES, fx, strict=True)},
    }


EPISODES = {
    name: Episode(name=name, vol_10y=vol_10y, vol_ig=vol_ig, vol_hy=vol_hy, **_moves(*row))
    for name, row in crisis_moves.CRISES.items()
    for vol_10y, vol_ig, vol_hy in [crisis_moves.DEVIATIONS[name]]
}


def weeks_of(crisis: Episode) -> list[Episode]:
    """The crisis's sharpest weeks, of five trading days each. A user's own crisis has none."""
    if crisis != EPISODES.get(crisis.name):
        return []
    weeks = (_moves(*row) for row in crisis_moves.WEEKS)
    return [
        evolve(crisis, **week)
        for week in weeks
        if crisis.start <= week["start"] and week["end"] <= crisis.end
    ]
