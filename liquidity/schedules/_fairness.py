"""What a fund is like once part of it is sold."""

from contextlib import suppress

import numpy as np
from attrs import evolve, frozen

from liquidity.arrays import Floats, dot, read_only
from liquidity.book import unchecked_copy
from liquidity.errors import InputError
from liquidity.fund import (
    Bucket,
    Capacity,
    Fund,
    Terms,
    bonds_of,
    illiquid_share,
    market_values,
    profile,
    require_balance,
    tags_of,
)
from liquidity.liquidation import Optimizer


@frozen(kw_only=True)
class FundShape:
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
    profile: tuple[Bucket, ...]


def shape_after(
    fund: Fund, left: Floats | float, paid: float, terms: Terms, optimizer: Optimizer
) -> FundShape:
    """`left` is the share of each position that stays, and `paid` that of net assets which goes."""
    balance, faces = require_balance(fund), fund.portfolio.faces * np.where(left > 1e-12, left, 0)
    net_assets = (1 - paid) * balance.net_assets
    after = evolve(
        fund,
        portfolio=unchecked_copy(fund.portfolio, faces=read_only(faces)),
        nav=None,
        cash=(1 - paid) * balance.cash,
        unmodelled=balance.unmodelled,
    )
    capacity, bonds = Capacity(after, terms, optimizer.impact), bonds_of(fund)
    gross, durations = np.abs(market_values(after)), _durations(fund)
    return FundShape(
        net_assets=net_assets,
        duration=None
        if durations is None
        else dot(faces * bonds.price, durations) / 100 / net_assets,
        bid_ask=dot(gross, bonds.bid_ask) / (float(gross.sum()) or 1),
        illiquid_share=illiquid_share(capacity),
        profile=profile(capacity),
    )


def _durations(fund: Fund) -> Floats | None:
    if fund.model:
        return fund.model.pricing.duration
    with suppress(InputError, ValueError):
        durations = np.array(tags_of(fund).values("duration"), dtype=np.float64)
        return durations if np.isfinite(durations).all() else None
    return None
