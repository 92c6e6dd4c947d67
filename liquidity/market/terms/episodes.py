"""Thirteen crises, as what yields and spreads really did."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from attrs import evolve, field, frozen

from liquidity.book import check_date
from liquidity.errors import InputError
from liquidity.quantities import SHIFT, TENOR, Valid

EPISODES_SOURCE = (
    "Computed by us from the US Treasury's and the Bank of England's yields, and from ICE BofA "
    "index spreads. The dates were chosen with hindsight."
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


def _basis_points(name: str, **bounds: Any) -> Any:
    return field(validator=Valid(evolve(SHIFT, name=name, **bounds)))


@frozen(kw_only=True)
class Episode:
    """A crisis. Moves are in basis points, and deviations in basis points a year.

    Attributes:
        name, start, end: Of the crisis.
        rates: Moves in government yields, by currency and then by years. Others take the dollar's.
        spread_ig, spread_hy: Moves in the spreads of investment grade and of high yield.
        vol_10y, vol_ig, vol_hy: Deviations of the 10-year yield and of those two spreads.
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


_TENORS = (0.25, 2, 5, 10, 30)  # Sterling has no 3-month point.
# Dates, dollar yields, sterling yields; then spreads, and deviations.
# fmt: off
_MOVES = {
    "2008": (
        ("2008-09-12", "2008-10-10"), (-124, -61, -20, 15, -17), (),
        (237, 682), (221, 311, 812),
    ),
    "Autumn 2008": (
        ("2008-08-29", "2008-10-31"), (-126, -80, -30, 18, -8), (),
        (290, 789), (176, 239, 664),
    ),
    "2008 to the peak": (
        ("2008-09-12", "2008-12-05"), (-147, -130, -130, -107, -121), (),
        (312, 1220), (197, 214, 660),
    ),
    "Downgrades 2011": (
        ("2011-07-22", "2011-10-04"), (-4, -15, -63, -118, -149), (),
        (106, 375), (141, 68, 260),
    ),
    "Taper 2013": (
        ("2013-05-02", "2013-06-25"), (1, 23, 84, 94, 78), (),
        (24, 89), (95, 35, 178),
    ),
    "Energy 2015": (
        ("2015-11-03", "2016-02-11"), (22, -16, -48, -60, -50), (),
        (57, 310), (75, 29, 217),
    ),
    "March 2020": (
        ("2020-02-19", "2020-03-23"), (-156, -114, -103, -80, -68), (-44, -31, -22, -38),
        (299, 730), (213, 304, 788),
    ),
    "Dash for cash 2020": (
        ("2020-03-06", "2020-03-19"), (-41, -5, 8, 38, 53), (14, 44, 63, 65),
        (202, 418), (268, 429, 1064),
    ),
    "Rates 2022": (
        ("2021-12-31", "2022-10-24"), (410, 377, 310, 273, 250), (283, 297, 284, 251),
        (70, 181), (122, 39, 199),
    ),
    "June 2022": (
        ("2022-05-27", "2022-06-14"), (75, 98, 90, 75, 48), (67, 65, 60, 47),
        (5, 71), (172, 34, 204),
    ),
    "Gilts 2022": (
        ("2022-09-19", "2022-09-27"), (-2, 35, 52, 48, 35), (140, 144, 123, 143),
        (11, 34), (195, 38, 146),
    ),
    "Banks 2023": (
        ("2023-03-08", "2023-03-17"), (-54, -124, -90, -59, -28), (-54, -50, -46, -28),
        (35, 108), (220, 129, 520),
    ),
    "Tariffs 2025": (
        ("2025-04-02", "2025-04-11"), (2, 5, 20, 28, 31), (),
        (22, 84), (159, 89, 479),
    ),
}
# fmt: on

EPISODES = {
    name: Episode(
        name=name,
        start=date.fromisoformat(start),
        end=date.fromisoformat(end),
        rates={"USD": dict(zip(_TENORS, usd, strict=True))}
        | ({"GBP": dict(zip(_TENORS[1:], gbp, strict=True))} if gbp else {}),
        spread_ig=ig,
        spread_hy=hy,
        vol_10y=vols[0],
        vol_ig=vols[1],
        vol_hy=vols[2],
    )
    for name, ((start, end), usd, gbp, (ig, hy), vols) in _MOVES.items()
}
