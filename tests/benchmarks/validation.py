"""How well the fit finds a known model, and how long it and the sensitivity take."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from liquidity import ImpactModel
from liquidity.evidence import Fills, fit_costs
from tests.benchmarks.terms import export
from tests.benchmarks.timing import duration, print_header, print_row
from tests.support.cells import write_csv
from tests.support.fills import HEADER, as_rows, simulated, true_cost

RUNS = 200
BOND = 3, 0.07 / 252**0.5, 0.001  # 3 ADV of it, its daily deviation, and half its spread
PEAK = """import resource, sys
from liquidity.cli import main
main(sys.argv[1:])
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, file=sys.stderr)"""


def with_unseen_errors(seed):
    """Orders are sized on the ADV that is known, and cost what the true one makes them."""
    errors = 2.0 ** np.random.default_rng([seed, 1]).normal(size=1000)
    return simulated(1000, seed, cost=lambda sizes, **own: true_cost(sizes * errors, **own))


def with_errors_that_traders_see(seed):
    fills = simulated(1000, seed)
    errors = 2.0 ** np.random.default_rng([seed, 1]).normal(size=1000)
    return fills | {"sizes": fills["sizes"] * errors}


CASES = {
    "200": lambda seed: simulated(200, seed),
    "200, with twice the noise": lambda seed: simulated(200, seed, noise=0.6),
    "1,000": lambda seed: simulated(1000, seed),
    "1,000, all under 0.02 ADV": lambda seed: simulated(1000, seed, sizes=(0.001, 0.02)),
    "1,000, with each ADV wrong by a factor of about 2": with_unseen_errors,
    "The same, and traders size their orders on the true one": with_errors_that_traders_see,
    "1,000 that cost nothing": lambda seed: simulated(1000, seed, cost=lambda **_: 0),
}


def accuracy():
    print_header(
        "Fills", "Median alpha", "No upper bound", "Covers 8", "3 ADV within 15%", "Its median"
    )
    for name, make in CASES.items():
        fits = [fit_costs(Fills(**make(seed)), ImpactModel(), False) for seed in range(RUNS)]
        costs = np.array([true_cost(*BOND, f.alpha.value, f.spread_multiple.value) for f in fits])
        shares = (
            [f.alpha.high is None for f in fits],
            [f.alpha.low <= 8 <= (f.alpha.high or np.inf) for f in fits],
            np.abs(costs / true_cost(*BOND) - 1) <= 0.15,
        )
        ratio = np.median(costs) / true_cost(*BOND)
        median = np.median([f.alpha.value for f in fits])
        print_row(
            name, f"{median:.3g}", *(f"{np.mean(each):.1%}" for each in shares), f"{ratio:.2f}"
        )


def whole_command(name, *words):
    started = time.perf_counter()
    line = [sys.executable, "-c", PEAK, *map(str, words)]
    kilobytes = int(subprocess.run(line, check=True, capture_output=True).stderr)
    print_row(name, duration(time.perf_counter() - started), f"{kilobytes / 1e3:.0f} MB")


def main(file=None):
    with tempfile.TemporaryDirectory() as name:
        print_header("Command", "Takes", "Memory")
        for count in (100_000, 200_000):
            rows = as_rows(simulated(count, 0, days=250))
            for number, row in enumerate(rows):
                row[1], row[5] = f"B{number % 3000}", row[5] + number * 1e-9  # each its own order
            fills = write_csv(Path(name, "fills.csv"), [HEADER, *rows])
            whole_command(f"`fit`, on {count:,} fills", "fit", fills)
        large = file or export(Path(name, "large.csv"), 3000)
        whole_command("`sensitivity`, on the large fund", "sensitivity", large)
    print()
    accuracy()
