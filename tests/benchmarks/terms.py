"""From an export's terms to a plan, and through every replay. Each size has its own process."""

import sys
from concurrent.futures import ProcessPoolExecutor
from datetime import date, timedelta
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from liquidity import Optimizer
from liquidity.io import read_portfolio, run_command
from tests.benchmarks.timing import duration, print_header, print_row, timed
from tests.support.cells import write_csv

_AS_OF = date(2025, 6, 30)


def export(path, size):
    """Six bonds to an issuer, in a dozen sectors, with spreads and sizes like a credit index's."""
    random = np.random.default_rng(size)
    issuers = random.integers(size // 6, size=size)
    years = np.exp(random.uniform(np.log(3), np.log(30), size))
    rates = 4.2 + np.exp(random.normal(-0.2, 0.35, size // 6))[issuers]
    coupons = np.round(rates + random.normal(-0.3, 0.8, size), 2)
    prices = 100 + (coupons - rates) * (1 - (1 + rates / 200) ** (-2 * years)) / rates * 100
    faces = np.round(np.exp(random.normal(16, 0.6, size)), -3)
    rows = (
        [
            f"B{row}",
            f"Issuer {issuer}",
            f"Sector {issuer % 12}",
            face,
            round(price, 3),
            coupon,
            _AS_OF + timedelta(int(365.25 * life)),
        ]
        for row, (issuer, face, price, coupon, life) in enumerate(
            zip(*(each.tolist() for each in (issuers, faces, prices, coupons, years)), strict=True)
        )
    )
    header = ["ID", "Issuer", "Sector", "Par Value", "Price", "Coupon (%)", "Maturity"]
    return write_csv(path, [["Holdings as of", _AS_OF], header, *rows])


def _peak_bytes():
    if sys.platform == "win32":
        import psutil

        return psutil.Process().memory_info().peak_wset
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (
        1 if sys.platform == "darwin" else 1024
    )


def _measure(path, repeats):
    reading, book = timed(partial(read_portfolio, path), repeats)
    solving, _ = timed(partial(Optimizer().solve, book), repeats)
    del book
    command, _ = timed(partial(run_command, "optimize", path), repeats)
    peak = f"{_peak_bytes() / 1e6:,.0f} MB"
    replays = repeats > 1 and timed(partial(run_command, "stress", path, history=True), 1)[0]
    return (
        duration(reading + solving),
        duration(command),
        peak,
        duration(replays) if replays else "",
    )


def main():
    print_header("Bonds", "File to plan", "`optimize`", "Peak memory", "`stress --history`")
    with TemporaryDirectory() as scratch:
        for size, repeats in ((3000, 3), (100_000, 1)):
            path = export(Path(scratch, "export.csv"), size)
            with ProcessPoolExecutor(1, get_context("spawn")) as pool:
                print_row(f"{size:,}", *pool.submit(_measure, path, repeats).result())
