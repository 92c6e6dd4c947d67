"""Each measure's value, from the test that computes it."""

from collections.abc import Callable
from functools import partial

from liquidity.fund.buckets import highly_liquid_share, illiquid_share
from liquidity.fund.capacity import Capacity, finite
from liquidity.fund.fund import is_solvent
from liquidity.fund.limits import Figures
from liquidity.fund.measures import MEASURES, Source
from liquidity.fund.redemption_test import RedemptionTest


def figures_from(source: Source, result: Callable[[], object]) -> Figures:
    """The attributes of that test's result, which is asked for only if one is wanted.

    With None for the result they are blank, and one that it lacks is blank too.
    """

    def value(name: str) -> float | None:
        return getattr(result(), name, None)

    return {name: partial(value, name) for name, each in MEASURES.items() if each.source == source}


def redemption_figures(test: RedemptionTest | None) -> Figures:
    """None is a fund whose net assets are gone."""
    return figures_from("redemption", lambda: test)


def market_figures(capacity: Capacity, loss: float) -> Figures:
    """`loss` is a share of the net assets before it."""
    balance, is_left = capacity.fund.balance, is_solvent(capacity.fund)
    return {
        "days_at_capacity": lambda: finite(capacity.selling_days().max()),
        "illiquid_share": lambda: illiquid_share(capacity) if is_left else None,
        "highly_liquid_share": lambda: highly_liquid_share(capacity) if is_left else None,
        "valuation_loss": lambda: loss,
        "net_assets": lambda: balance.net_assets if balance else None,
    }
