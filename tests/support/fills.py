"""Fills and flows from a model that is known. It shares no code with the package."""

from datetime import date

import numpy as np
from scipy.special import lambertw

HEADER = ["date", "id", "side", "face", "price", "arrival_price", "adv", "volatility", "bid_ask"]


def true_cost(sizes, deviations, half_spreads, alpha=8, multiple=1, form="floor"):
    """As a share of price, for sizes in ADV."""
    volumes = np.asarray(sizes) / alpha
    impact = deviations * (volumes + 1 + lambertw(-np.exp(-1 - volumes)).real)
    spread = multiple * half_spreads
    return np.maximum(impact, spread) if form == "floor" else impact + spread


def simulated(count, seed, sizes=(0.05, 5), days=60, noise=0.3, cost=true_cost, **model):
    """The arguments of `Fills`. Noise is in daily deviations, and part of it is the market's."""
    random = np.random.default_rng(seed)
    day, sides = random.integers(days, size=count), random.choice([-1, 1], count)
    own = {
        "sizes": np.exp(random.uniform(*np.log(sizes), count)),
        "deviations": random.uniform(0.04, 0.1, count).round(3) / np.sqrt(252),
        "half_spreads": random.uniform(0.001, 0.003, count).round(4) / 2,
    }
    moves = 0.6 * sides * random.normal(size=days)[day] + 0.8 * random.normal(size=count)
    return own | {
        "dates": np.busday_offset(date(2025, 1, 2), day),
        "costs": cost(**own, **model) + noise * own["deviations"] * moves,
        "classes": np.full(count, ""),
    }


def as_rows(fills):
    """Under `HEADER`, with each order in a bond of its own."""
    columns = (fills[name].tolist() for name in ("dates", "sizes", "costs", "deviations"))
    return [
        [
            *(str(day), f"B{n}", "buy" if n % 2 else "sell", round(size * 5e6)),
            *(round(98 * (1 + (cost if n % 2 else -cost)), 6), 98, 5e6),
            *(round(deviation * 252**0.5, 3), round(2 * float(fills["half_spreads"][n]), 4)),
        ]
        for n, (day, size, cost, deviation) in enumerate(zip(*columns, strict=True))
    ]


def shares_by_day(count, seed=0, start=date(2021, 1, 4)):
    """Dates as text, and shares in issue."""
    moves = np.random.default_rng(seed).standard_t(4, count) * 0.003
    days = np.busday_offset(start, np.arange(count))
    return [str(day) for day in days], np.round(1e7 * np.cumprod(1 + moves)).tolist()
