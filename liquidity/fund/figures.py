"""Each measure's value, from the test that computes it."""

from collections.abc import Callable
from functools import partial

from liquidity.fund.buckets import highly_liquid_share, illiquid_share
from liquidity.fund.capacity import Capacity, finite
from liquidity.fund.fund import is_solvent
from liquidity.fund.limits import Figures
from liquidity.fund.measures import MEASURES, Source
from liquidity.fund.under_redemption import RedemptionTest


def figures_from(source: Source, result: Callable[[], object]) -> Figures:
    """The measures of one source, each as a function that reads it from `result()`.

    `result` is called only when a figure is wanted. A figure is None if the result is None or lacks
    it.
    """

    def value(name: str) -> float | None:
        return getattr(result(), name, None)

    return {name: partial(value, name) for name, each in MEASURES.items() if each.source == source}


def redemption_figures(test: RedemptionTest | None) -> Figures:
    """The measures of a redemption. `test` is None for a fund with no net assets left."""
    return figures_from("redemption", lambda: test)


def market_figures(capacity: Capacity, loss: float) -> Figures:
    """The measures that need only the fund's market. `loss` is a share of net assets before it."""
    balance, is_left = capacity.fund.balance, is_solvent(capacity.fund)
    return {
        "days_at_capacity": lambda: finite(capacity.selling_days().max()),
        "illiquid_share": lambda: illiquid_share(capacity) if is_left else None,
        "highly_liquid_share": lambda: highly_liquid_share(capacity) if is_left else None,
        "valuation_loss": lambda: loss,
        "net_assets": lambda: balance.net_assets if balance else None,
    }
