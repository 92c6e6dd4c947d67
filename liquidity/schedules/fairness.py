"""What a fund is like once part of it is sold."""

from contextlib import suppress

import numpy as np
from attrs import evolve, field, frozen

from liquidity.arrays import TINY, Floats, dot, read_only
from liquidity.book import unchecked_copy
from liquidity.errors import InputError
from liquidity.frames import ResultTuple, Tabular, as_results
from liquidity.fund import Bucket, Capacity, Fund, illiquid_share, profile, tags_of
from liquidity.schedules.sale_setup import SaleSetup


@frozen(kw_only=True, repr=False)
class FundShape(Tabular):
    """What the investors in a fund hold.

    Attributes:
        net_assets: In currency, before costs.
        duration: In years, as in `risk`, or else from a tag of that name; None with neither.
        bid_ask: The positions' full spreads, weighted by their gross values.
        illiquid_share: As the SEC's rule counts it.
        profile: Its buckets, under the rule of the terms.
    """

    net_assets: float
    duration: float | None
    bid_ask: float
    illiquid_share: float
    profile: ResultTuple[Bucket] = field(converter=as_results)

    _HEADLINES = ("net_assets", "duration", "bid_ask", "illiquid_share")


def shape_after(setup: SaleSetup, sold: Floats | None) -> FundShape:
    """The fund's shape after selling these unsigned faces, or before any sale if `sold` is None."""
    capacity, net_assets = setup.capacity, setup.balance.net_assets
    if sold is not None:
        capacity = Capacity(_fund_after(setup, sold), capacity.terms, capacity.impact)
        net_assets = setup.nav_after
    faces, bonds = capacity.positions.faces, capacity.positions.bonds
    gross, durations = np.abs(capacity.positions.values), _durations(setup.fund)
    return FundShape(
        net_assets=net_assets,
        duration=None
        if durations is None
        else dot(faces * bonds.price, durations) / 100 / net_assets,
        bid_ask=dot(gross, bonds.bid_ask) / (float(gross.sum()) or 1),
        illiquid_share=illiquid_share(capacity),
        profile=profile(capacity),
    )


def _fund_after(setup: SaleSetup, sold: Floats) -> Fund:
    fund, positions = setup.fund, setup.capacity.positions
    left = 1 - sold / (positions.sizes + TINY)
    left = np.where(left > 1e-12, left, 0)
    # Closing a TBA or a derivative raises no cash: it cancels what is owed for it.
    closed = float(((1 - left) * positions.values)[positions.is_margined].sum())
    return evolve(
        fund,
        portfolio=unchecked_copy(fund.portfolio, faces=read_only(positions.faces * left)),
        nav=None,
        cash=setup.balance.cash - setup.from_cash,
        unmodelled=setup.balance.unmodelled + closed,
    )


def _durations(fund: Fund) -> Floats | None:
    if fund.model:
        return fund.model.pricing.duration
    with suppress(InputError, ValueError):
        durations = np.array(tags_of(fund).values("duration"), dtype=np.float64)
        return durations if np.isfinite(durations).all() else None
    return None
