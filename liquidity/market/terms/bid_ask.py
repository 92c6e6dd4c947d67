"""Bid-ask, by kind and by risk."""

from collections.abc import Mapping

import numpy as np

from liquidity.arrays import Floats
from liquidity.market.terms.columns import first_known, of_kind, only
from liquidity.market.terms.kinds import Kinds
from liquidity.market.terms.volumes import LIKE_CORPORATES
from liquidity.pricing import Pricing

_LEAST_SPREAD_PERCENT, _LEAST_DURATION = 0.2, 0.1
_WIDEST_IN_POINTS, _WIDEST = 0.2, 1.0  # of price


def bid_asks(kinds: Kinds, pricing: Pricing, parameters: Mapping[str, float]) -> Floats:
    """Each position's full bid-ask spread, as a share of price."""
    duration = np.maximum(np.maximum(pricing.duration, pricing.spread_duration), _LEAST_DURATION)
    percent = np.clip(100 * pricing.spread, _LEAST_SPREAD_PERCENT, 100 * parameters["most_spread"])
    by_risk = duration ** parameters["duration_power"] * percent ** parameters["spread_power"]
    flat, a_year = (
        of_kind(kinds.kinds, kinds.classes, field, parameters)
        for field in ("bid_ask", "bid_ask_a_year")
    )
    usual = first_known(
        np.where(np.isin(kinds.classes, LIKE_CORPORATES), flat * by_risk, flat), a_year * duration
    )
    # Distressed bonds trade on price and not on yield, so their spread is a number of points.
    is_in_points = kinds.is_distressed | (kinds.classes == "defaulted")
    in_points = np.minimum(parameters["distressed_points"] / pricing.price, _WIDEST_IN_POINTS)
    return np.minimum(np.fmax(usual, only(is_in_points, in_points)), _WIDEST)
