"""Alpha and the spread's multiple, fitted to a desk's fills, and tested on its later ones."""

import numpy as np
from attrs import asdict

from liquidity import evidence, inputs
from liquidity.analyses.declaration import Argument, analysis, switch_argument
from liquidity.analyses.presentation import Presentation, Shown
from liquidity.book import MARKET_CLASSES
from liquidity.errors import Note, Use, count_of, list_names, phrase
from liquidity.evidence import CONFIDENCE, Backtest, CostFit, Fills, FittedValue
from liquidity.inputs import Case, Setting, Source
from liquidity.liquidation import ImpactModel
from liquidity.tables import Record, Result, in_columns

_FILLS = Setting(
    "fills",
    "a table of date, id, side, face (currency), price and arrival_price (per 100), with each "
    "bond's market data or terms",
)
_OF_ALPHA = ("alpha", "alpha_low", "alpha_high", "alpha_basis")
_OF_THE_SPREAD = tuple(f"spread_multiple{end}" for end in ("", "_low", "_high", "_basis"))
_OF_THE_BACKTEST = (
    *("by", "group", "order_count", "unfitted_bp", "predicted_bp", "realised_bp", "error_bp"),
)
_FEW_ORDERS, _FEW_DAYS = 100, 20
_MOST_SIZES = 0.95  # of the orders
_THIN = 1  # an alpha below which the ADVs are in doubt
_FORMS = {"floor": "a floor under the impact", "added": "added to the impact"}


def _layout(result: Result, _: list[Record]) -> Shown:
    results = result.table("results") if result.tables["results"] else []
    digest = [row for row in results if row["by"] in ("all", "size")]
    classes = [result.table("classes")] if result.tables["classes"] else []
    tables = [result.table("forms"), *classes, *filter(None, [results])]
    return Shown(result, tables, is_folded=True, digest=in_columns(digest, _OF_THE_BACKTEST[1:]))


@analysis(
    help="alpha and the spread's multiple, fitted to your own fills, with a backtest",
    uses=("alpha", "spread_multiple", "spread_cost", "days_per_year", inputs.READING),
    reads_book=False,
    takes_facts=True,
    arguments=[
        Argument(_FILLS, "table", is_required=True, is_operand=True),
        switch_argument(
            "separate_fills",
            "take each fill for an order of its own, as on a public tape of many traders' face",
        ),
    ],
    tables={
        "parameters": ("parameter", "value", "remark"),
        "results": _OF_THE_BACKTEST,
        "forms": ("spread_cost", *_OF_ALPHA, *_OF_THE_SPREAD),
        "classes": ("group", "order_count", *_OF_ALPHA),
    },
    totals=(
        *(*_OF_ALPHA, *_OF_THE_SPREAD, "spread_cost", "preferred_form", "fill_count"),
        *("order_count", "day_count_traded", "first_date", "last_date", "tested_from"),
        *("median_adv_multiple", "large_adv_multiple", "realised_bp"),
    ),
    presentation=Presentation(
        lambda result: list(result.tables["findings"]), _layout, "order_count"
    ),
)
def fit(case: Case, fills: Source, separate_fills: bool = False) -> Result:
    orders, fill_count, notes = inputs.fills_of(case, fills, separate_fills)
    in_use = case.optimizer.impact
    assert isinstance(in_use, ImpactModel)
    found, tested = evidence.fit_costs(orders, in_use), evidence.backtest(orders, in_use)
    totals = _row(found.alpha, found.spread_multiple) | {
        "spread_cost": found.form,
        "preferred_form": found.preferred_form,
        "fill_count": fill_count,
        "order_count": len(orders),
        "day_count_traded": orders.day_count,
        "first_date": str(orders.dates.min()),
        "last_date": str(orders.dates.max()),
        "tested_from": str(tested.first_date) if tested else None,
        "median_adv_multiple": float(np.median(orders.sizes)),
        "large_adv_multiple": float(np.quantile(orders.sizes, _MOST_SIZES)),
        "realised_bp": 1e4 * float(orders.costs.mean()),
    }
    classes = [
        {"group": name, "order_count": int((orders.classes == name).sum())} | _row(alpha)
        for name, alpha in found.classes.items()
    ]
    findings = [
        _on_alpha(found.alpha),
        _on_the_spread(found.spread_multiple),
        *_on_the_backtest(tested),
        f"This rests on {_described(totals)}.",
        *_on_classes(found),
        _on_the_form(found),
    ]
    return Result(
        tables={
            "parameters": _parameters(found, totals),
            "results": [asdict(group) for group in tested.groups] if tested else [],
            "forms": [{"spread_cost": n} | _row(*each) for n, each in found.forms.items()],
            "classes": classes,
            "findings": findings,
        },
        totals=totals,
        notes=[*_doubts(orders, found), *notes],
        identity=inputs.Identity(name=name, is_named=True)
        if (name := case.setting("fund_name"))
        else None,
    )


def _row(*estimates: FittedValue) -> Record:
    """A row of the fit's estimates: alpha, and then any spread multiple."""
    values = (
        value for each in estimates for value in (each.value, each.low, each.high, each.basis)
    )
    return dict(zip((*_OF_ALPHA, *_OF_THE_SPREAD), values, strict=False))


def _described(totals: Record) -> str:
    return (
        f"{count_of(totals['fill_count'], 'fill')} from {totals['first_date']} to "
        f"{totals['last_date']}: half of the orders are under {totals['median_adv_multiple']:.2g} "
        f"ADV, and {_MOST_SIZES:.0%} under {totals['large_adv_multiple']:.2g} ADV"
    )


def _interval(found: FittedValue) -> str:
    if found.basis == "fitted":
        return f"{CONFIDENCE:.0%} interval {found.low:g} to {found.high:g}"
    return f"at least {found.low:g}" if found.high is None else f"at most {found.high:g}"


def _parameters(found: CostFit, totals: Record) -> list[Record]:
    alpha, multiple = found.alpha, found.spread_multiple
    only_bound = (
        "" if alpha.basis == "fitted" else f". They show only that alpha is {_interval(alpha)}"
    )
    rows = [
        ("alpha", alpha.value, f"{alpha.basis}: {_interval(alpha)}"),
        ("spread_multiple", multiple.value, f"{multiple.basis}: {_interval(multiple)}"),
        ("spread_cost", found.form, "the form that was fitted"),
        ("fitted_to", _described(totals) + only_bound, "for reports to say"),
        *(
            (f"{name}_alpha_multiple", float(f"{own / alpha.value:.3g}"), f"an alpha of {own:g}")
            for name, own in found.own_alphas.items()
            if name in MARKET_CLASSES
        ),
    ]
    return [dict(zip(("parameter", "value", "remark"), row, strict=True)) for row in rows]


def _instead(found: FittedValue) -> str:
    if found.basis == "kept":
        return f"It is {_interval(found)}, so the {found.value:g} in use is kept."
    return f"It is {_interval(found)}, and that bound is used, as the most cautious value."


def _on_alpha(found: FittedValue) -> str:
    if found.basis == "fitted":
        return f"Alpha is {found.value:g} ({_interval(found)})."
    return f"The fills cannot tell alpha, since they show no clear impact. {_instead(found)}"


def _on_the_spread(found: FittedValue) -> str:
    if found.basis == "fitted":
        return f"The desk pays {found.value:g} times half the quoted spread ({_interval(found)})."
    return f"They cannot tell the spread's multiple from 0. {_instead(found)}"


def _on_the_backtest(tested: Backtest | None) -> list[str]:
    if not tested:
        return ["There are too few days to test the fit on later ones."]
    every = tested.groups[0]
    decimals = 1 if abs(every.unfitted_bp) >= 5 else 2
    real, fitted, unfitted, error = (
        f"{bp or 0:,.{decimals}f}"
        for bp in (every.realised_bp, every.predicted_bp, every.unfitted_bp, every.error_bp)
    )
    return [
        f"From {tested.first_date} on, an order cost {real} bp on average"
        f"{f', give or take {error}' if every.error_bp else ''}. A fit to the days before "
        f"predicted {fitted} bp, and the model with no fit {unfitted} bp."
    ]


def _on_classes(found: CostFit) -> list[str]:
    own = [f"{name} {alpha:g}" for name, alpha in found.own_alphas.items()]
    return [f"These classes have an alpha of their own: {list_names(own)}."] if own else []


def _on_the_form(found: CostFit) -> str:
    if not (preferred := found.preferred_form):
        return f"They cannot tell whether the spread is {' or '.join(_FORMS.values())}."
    said = f"They fit better with the spread {_FORMS[preferred].replace('a floor', 'as a floor')}."
    advice = phrase(" To use that, fit again with {}.", Use("spread_cost", preferred))
    return said if preferred == found.form else phrase("{}{}", said, advice)


def _doubts(orders: Fills, found: CostFit) -> list[str]:
    unknown = [name for name in found.own_alphas if name not in MARKET_CLASSES]
    doubts = {
        "few_fills": (len(orders) < _FEW_ORDERS or orders.day_count < _FEW_DAYS)
        and f"With only {len(orders):,} orders on {orders.day_count:,} days, the intervals are "
        f"too narrow. Give {_FEW_ORDERS} or more, on {_FEW_DAYS} days or more.",
        "alpha_very_low": found.alpha.value < _THIN
        and "An alpha this low is rare. Check that each face and ADV are in one unit.",
        "classes_not_ours": unknown
        and f"The parameters have no row for these classes: {list_names(unknown)}. Only a market "
        "class, such as corporate, can have its own alpha.",
        "fit_of_small_orders": orders.sizes.max() < 1
        and f"No order is over {orders.sizes.max():.2g} ADV, so the cost of a larger one is not "
        "tested. Nor is that of other kinds of bond, or of a crisis.",
        "fit_is_sampling_only": "The intervals cover chance alone. If the ADVs are wrong, or "
        "traders do more when the market is good, alpha is further off, and the costs less so.",
    }
    return [Note.warning(text, code=code) for code, text in doubts.items() if isinstance(text, str)]
