"""One invented fund's export, and the same fund changed in one way at a time."""

from pathlib import Path

import numpy as np

from tests.support.cells import write_csv

OF_TERMS = ["name", "par value", "price", "coupon (%)", "maturity"]
OF_MARKET = ["id", "face", "price", "adv", "volatility"]


def holdings(header, count=40, seed=0):
    """Rows under either header. With terms there are no ids, and four bonds to an issuer."""
    random = np.random.default_rng(seed)
    faces = np.round(random.lognormal(16, 0.8, count), -3).tolist()
    prices = np.round(random.normal(97, 3, count), 3).tolist()
    if header is OF_TERMS:
        others = [
            (f"Issuer {n // 4}", 4 + n % 4 / 2, f"{2029 + n % 17}-03-15") for n in range(count)
        ]
        return [[o[0], f, p, *o[1:]] for o, f, p in zip(others, faces, prices, strict=True)]
    advs = np.round(random.lognormal(14.5, 1, count), -3).tolist()
    return [[f"B{n}", faces[n], prices[n], advs[n], 0.05 + n % 5 / 100] for n in range(count)]


def export(name, header, rows, cash=2e7, day="2025-06-30", title="Alder Credit Fund"):
    above = [[title], ["Holdings as of", day], ["Cash", cash]]
    return write_csv(Path(name), [*(row for row in above if row[-1] is not None), header, *rows])


def scaled(rows, column, factor):
    return [[*row[:column], row[column] * factor, *row[column + 1 :]] for row in rows]


def part_sizes(found):
    """For each part, its greatest share of any figure."""
    return {
        part: max(abs(row[part]) / max(abs(row["before"]), abs(row["after"]), 1e-9) for row in rows)
        for rows in [[row for row in found["changes"] if row["change"] is not None]]
        for part in ("settings", "market", "flows", "trades")
    }


def moving_parts(found):
    return {part for part, size in part_sizes(found).items() if size}


def figure(found, measure, scenario="base"):
    (row,) = (r for r in found["changes"] if (r["measure"], r["scenario"]) == (measure, scenario))
    return row
