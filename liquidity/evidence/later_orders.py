"""A fit on the earlier fills, set against what the later ones cost."""

from collections.abc import Iterator
from datetime import date

import numpy as np
from attrs import frozen

from liquidity.arrays import Floats, Mask
from liquidity.evidence.cost_fit import fit_costs
from liquidity.evidence.fills import Fills
from liquidity.liquidation import ImpactModel

_SHARE_FITTED = 2 / 3  # of the days
_SIZES = (0.001, 0.01, 0.1, 0.3, 1, 3)  # ADVs, at which each group of sizes ends
_FEWEST_ORDERS, _FEWEST_DAYS = 20, 4  # the least that the fit needs
_BASIS_POINTS = 1e4


@frozen(kw_only=True)
class OrderGroup:
    """Some of the later orders. Costs are plain means, in bp of the arrival price.

    Attributes:
        by, group: "all", "size", "class" or "month"; and which of those.
        unfitted_bp, predicted_bp: By the model as it was, and as it was fitted to the earlier days.
        error_bp: The standard error of `realised_bp`, over whole days. One day gives none.
    """

    by: str
    group: str
    order_count: int
    unfitted_bp: float
    predicted_bp: float
    realised_bp: float
    error_bp: float | None


@frozen
class Backtest:
    first_date: date  # the first of the days that are tested
    groups: list[OrderGroup]


def backtest(fills: Fills, in_use: ImpactModel) -> Backtest | None:
    """Fit on the first two thirds of the days, and test on the rest.

    None if the data are too few.
    """
    is_earlier = fills.days < int(_SHARE_FITTED * fills.day_count)
    earlier, later = fills.where(is_earlier), fills.where(~is_earlier)
    if len(earlier) < _FEWEST_ORDERS or earlier.day_count < _FEWEST_DAYS:
        return None
    unfitted = later.predicted(in_use.alpha, in_use.spread_multiple, in_use.spread_cost)
    predicted = fit_costs(earlier, in_use, in_both_forms=False).predicted(later)
    groups = [
        OrderGroup(
            by=by,
            group=name,
            order_count=int(which.sum()),
            unfitted_bp=_mean_bp(unfitted[which]),
            predicted_bp=_mean_bp(predicted[which]),
            realised_bp=_mean_bp(later.costs[which]),
            error_bp=_error_bp(later.where(which)),
        )
        for by, name, which in _groups(later)
        if which.any()
    ]
    return Backtest(later.dates.min().item(), groups)


def _groups(fills: Fills) -> Iterator[tuple[str, str, Mask]]:
    yield "all", "all", np.ones(len(fills), dtype=bool)
    places = np.searchsorted(_SIZES, fills.sizes)
    names = [f"{low:g} to {high:g} ADV" for low, high in zip((0, *_SIZES), _SIZES, strict=False)]
    for place, name in enumerate([*names, f"over {_SIZES[-1]:g} ADV"]):
        yield "size", name, places == place
    for name in filter(None, np.unique(fills.classes).tolist()):
        yield "class", name, fills.classes == name
    for month in np.unique(months := fills.dates.astype("datetime64[M]")):
        yield "month", str(month), months == month


def _mean_bp(costs: Floats) -> float:
    return _BASIS_POINTS * float(costs.mean())


def _error_bp(fills: Fills) -> float | None:
    if (days := fills.day_count) < 2:
        return None
    by_day = np.bincount(fills.days, fills.costs - fills.costs.mean())
    return _BASIS_POINTS * float(np.sqrt(by_day @ by_day * days / (days - 1))) / len(fills)
