"""Books that move as corporate bonds do: beside an earlier release, and beside CVXPY."""

from functools import partial

import numpy as np

from liquidity import Optimizer
from liquidity.fund import Fund
from liquidity.schedules import SaleTerms, schedule, sell
from tests.benchmarks.beside_release import solver_of
from tests.benchmarks.timing import duration, print_header, print_row, timed
from tests.support.books import credit_book, paper_book, synthetic_book, with_matrix
from tests.support.convex import HedgedReference, SaleReference
from tests.windows.wine import RELEASE

_PIECES, _DAYS = 40, 10


def _seeded(make, size, seeds, dense=True):
    books = (make(size, seed) for seed in range(1, seeds + 1))
    return list(map(with_matrix, books) if dense else books)


def beside_the_release():
    print_header("Command", "Book", "Seeds", RELEASE, "Now", "Times faster", "Worst excess")
    with solver_of(RELEASE) as then, solver_of() as now:
        for command, name, books, deadline in (
            ("optimize", "Credit, 100", _seeded(credit_book, 100, 20), 100),
            ("optimize", "Credit, 300", _seeded(credit_book, 300, 20), 100),
            ("optimize", "Credit, 1,000", _seeded(credit_book, 1000, 10), 100),
            ("schedule", "Credit, 1,000, 30 days", _seeded(credit_book, 1000, 5), 30),
            ("optimize", "The paper's", [paper_book()] * 20, 100),
            ("optimize", "200, dense", _seeded(synthetic_book, 200, 10), 100),
            ("optimize", "1,000, dense", _seeded(synthetic_book, 1000, 10), 100),
            ("optimize", "10,000, 8 factors", _seeded(synthetic_book, 10_000, 5, False), 100),
            ("schedule", "The paper's, 100 days", [paper_book()] * 20, 100),
            ("schedule", "200, dense, 20 days", _seeded(synthetic_book, 200, 10), 20),
            ("schedule", "1,000, dense, 30 days", _seeded(synthetic_book, 1000, 5), 30),
            (
                "schedule",
                "1,000, 8 factors, 100 days",
                _seeded(synthetic_book, 1000, 5, False),
                100,
            ),
        ):
            runs = np.array([[solve(command, b, deadline) for solve in (then, now)] for b in books])
            (old, new), costs = runs[:, :, 0].mean(axis=0), runs[:, :, 1]
            excess = f"{(costs[:, 1] / costs[:, 0]).max() - 1:.4%}"
            times = duration(old), duration(new), f"{old / new:.1f}"
            print_row(f"`{command}`", name, len(set(map(id, books))), *times, excess)


def beside_cvxpy():
    import cvxpy  # noqa: F401  (so that importing it is not timed)

    optimizer, terms = Optimizer(deadline=_DAYS), SaleTerms(redemption=0.2)

    def hedged(seed):
        book = credit_book(200, seed, with_hedges=True)
        ours = partial(schedule, book, optimizer, hedges={"Future": None, "Index": None})
        return ours, HedgedReference(book, [None, None], deadline=_DAYS)

    def sale(seed):
        book = credit_book(200, seed, short_share=0)
        ours = partial(sell, Fund(book), terms, optimizer)
        return ours, SaleReference(book, 0.2, terms.tracking_error, deadline=_DAYS)

    print_header("200 bonds, 10 days", "Ours", "CVXPY", "Times faster", "Worst gap", "Worst excess")
    for name, make in {"Hedges": hedged, "`sell`": sale}.items():
        runs = []
        for ours, peer in map(make, range(1, 6)):
            (seconds, found), (theirs, trades) = (
                timed(ours, 3),
                timed(partial(peer.solve, _PIECES), 1),
            )
            runs.append([seconds, theirs, found.gap, found.total_cost / peer.cost(trades) - 1])
        (seconds, theirs), (gap, excess) = np.mean(runs, axis=0)[:2], np.max(runs, axis=0)[2:]
        times = duration(seconds), duration(theirs), f"{theirs / seconds:.0f}"
        print_row(name, *times, f"{gap:.4%}", f"{excess:.4%}")


def main():
    beside_the_release()
    print()
    beside_cvxpy()
