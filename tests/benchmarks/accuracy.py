"""How far the solver ends above a long multi-start search that shares no code with it."""

import os
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
from attrs import evolve

from liquidity import Optimizer
from tests.benchmarks.timing import print_header, print_row
from tests.support.books import TOLERANCE, synthetic_book
from tests.support.reference import Reference

# (bonds, one correlation or the book's own factors, books, starts of the search)
GROUPS = [
    (5, None, 100, 40),
    (20, None, 150, 40),
    (50, None, 100, 30),
    (200, None, 20, 10),
    (1000, None, 4, 2),
    (20, 0.9, 50, 40),
    (100, 0.9, 10, 20),
]
DEADLINES = (100, 100, 10)
SHORT_SHARES = (0.4, 0.5, 0.4, 0.2)


def main():
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # in the workers, which already fill the cores
    print_header(
        "Bonds", "Correlation", "Books", "Starts", "Worst excess", "Past 0.02%", "Cheaper by 0.02%"
    )
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        for size, correlation, books, starts in GROUPS:
            cases = [(size, correlation, seed, starts) for seed in range(books)]
            excess = np.array(list(pool.map(_excess, cases)))
            above, below = np.sum(excess > TOLERANCE), np.sum(excess < -TOLERANCE)
            kind = correlation or "8 factors"
            print_row(size, kind, books, starts, f"{excess.max():.4%}", above, below)


def _excess(case):
    size, correlation, seed, starts = case
    deadline = DEADLINES[seed % len(DEADLINES)]
    book = synthetic_book(size, seed, SHORT_SHARES[seed % len(SHORT_SHARES)])
    book = evolve(book, correlation=correlation or book.correlation)
    reference = Reference(book, deadline=deadline)
    ours = reference.cost(Optimizer(deadline=deadline).solve(book).days)
    return ours / reference.multi_start(starts) - 1
