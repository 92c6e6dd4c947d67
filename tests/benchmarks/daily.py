"""Day-by-day schedules, alone and beside CVXPY."""

import tracemalloc
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from liquidity import Optimizer
from liquidity.schedules import schedule
from tests.benchmarks.reading import _run
from tests.benchmarks.timing import duration, print_header, print_row, timed
from tests.support.books import paper_book, synthetic_book, with_matrix
from tests.support.cells import position_cells, write_csv
from tests.support.convex import DailyReference

_PIECES = 40


def main():
    small = synthetic_book(200, 1)
    print_header("Book", "Deadline", "Time", "Total cost", "Gap", "Saving")
    for name, book, deadline in (
        *(("The paper's 20 bonds", paper_book(), deadline) for deadline in (100, 10, 5)),
        ("200, dense", with_matrix(small), 20),
        ("1,000, dense", with_matrix(synthetic_book(1000, 2)), 30),
        ("1,000, 8 factors", synthetic_book(1000, 2), 100),
    ):
        seconds, best = timed(partial(schedule, book, Optimizer(deadline=deadline)), repeats=5)
        saving = f"{best.saving / best.constant_rate_cost:.1%}"
        print_row(
            name, deadline, duration(seconds), f"{best.total_cost:,.0f}", f"{best.gap:.5%}", saving
        )

    print()
    memory()

    import cvxpy  # noqa: F401  (so that importing it is not timed)

    print()
    print_header("200 bonds, 20 days", "Ours", "CVXPY", "Times faster", "Our cost", "Its cost")
    # CVXPY is given the factors, with which it is far quicker than with their matrix.
    peer = DailyReference(small, deadline=20)
    theirs, trades = timed(partial(peer.solve, _PIECES), repeats=1)
    for name, book in (("Dense", with_matrix(small)), ("8 factors", small)):
        ours, best = timed(partial(schedule, book, Optimizer(deadline=20)), repeats=5)
        costs = (f"{cost:,.0f}" for cost in (best.total_cost, peer.cost(trades)))
        print_row(name, duration(ours), duration(theirs), f"{theirs / ours:,.0f}", *costs)


def memory():
    """With least days near the deadline, so that every position trades on every day."""
    book = synthetic_book(1000, 2, short_share=0)
    print_header("1,000 positions, 100 days", "Peak memory")
    tracemalloc.start()
    schedule(book, Optimizer(deadline=100, min_days=98))
    print_row("The solve alone, as allocated", f"{tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB")
    tracemalloc.stop()
    with TemporaryDirectory() as folder:
        write_csv(Path(folder, "p.csv"), position_cells(book))
        for line in ("optimize", "schedule", "blotter --json", "schedule --report r.xlsx"):
            status, _, peak = _run(f"{line} p.csv --deadline 100 --min-days 98", folder)
            assert status == 0
            print_row(f"`{line}`", peak)
