"""The impact model, fitted to a desk's own fills."""

import numpy as np
from attrs import frozen

from liquidity.arrays import Floats
from liquidity.evidence.fills import Fills
from liquidity.evidence.fitted_value import CONFIDENCE, ErrorSurface, FittedValue
from liquidity.liquidation import ImpactModel, SpreadCost

_FORMS: tuple[SpreadCost, ...] = ("floor", "added")
_ORDERS_OF_A_CLASS, _DAYS_OF_A_CLASS = 200, 10  # the fewest for a class to get its own alpha


@frozen(kw_only=True)
class CostFit:
    """The fitted alpha and spread multiple, with intervals at `CONFIDENCE`.

    Attributes:
        forms: The alpha and the spread's multiple, in each form that was tried.
        preferred_form: The form that fits better in `CONFIDENCE` of the resamples, if any.
        classes: The alpha of each class that has enough orders, at the overall spread multiple.
    """

    form: SpreadCost
    alpha: FittedValue
    spread_multiple: FittedValue
    forms: dict[SpreadCost, tuple[FittedValue, FittedValue]]
    preferred_form: SpreadCost | None
    classes: dict[str, FittedValue]

    @property
    def own_alphas(self) -> dict[str, float]:
        """The alpha of each class whose interval excludes the overall alpha."""
        return {
            name: own.value
            for name, own in self.classes.items()
            if not own.low <= self.alpha.value <= (own.high or np.inf)
        }

    def predicted(self, fills: Fills) -> Floats:
        own = self.own_alphas
        alphas = np.array([own.get(name, self.alpha.value) for name in fills.classes.tolist()])
        return fills.predicted(alphas, self.spread_multiple.value, self.form)


def fit_costs(fills: Fills, in_use: ImpactModel, in_both_forms: bool = True) -> CostFit:
    form = in_use.spread_cost
    surfaces = {each: ErrorSurface(fills, each) for each in (_FORMS if in_both_forms else [form])}
    forms = {
        name: (each.alpha(in_use.alpha), each.spread_multiple(in_use.spread_multiple))
        for name, each in surfaces.items()
    }
    alpha, multiple = forms[form]
    by_class = {name: fills.where(fills.classes == name) for name in _large_classes(fills)}
    return CostFit(
        form=form,
        alpha=alpha,
        spread_multiple=multiple,
        forms=forms,
        preferred_form=_preferred(surfaces) if in_both_forms else None,
        classes={
            name: ErrorSurface(own, form, multiple.value).alpha(alpha.value)
            for name, own in by_class.items()
            if own.day_count >= _DAYS_OF_A_CLASS
        },
    )


def _large_classes(fills: Fills) -> list[str]:
    names, counts = np.unique(fills.classes, return_counts=True)
    is_large = (counts >= _ORDERS_OF_A_CLASS) & (counts < len(fills)) & (names != "")
    return [str(name) for name in names[is_large]]


def _preferred(surfaces: dict[SpreadCost, ErrorSurface]) -> SpreadCost | None:
    for form, other in (_FORMS, _FORMS[::-1]):
        if np.mean(surfaces[form].least < surfaces[other].least * (1 - 1e-9)) >= CONFIDENCE:
            return form
    return None
