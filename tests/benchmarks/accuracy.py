"""How far the solver ends above a search that shares no code with it, or a long run of its own."""

import os
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from unittest.mock import patch

import numpy as np
from attrs import evolve

from liquidity import Optimizer
from liquidity.solver import search
from tests.benchmarks.timing import print_header, print_row
from tests.support.books import TOLERANCE, synthetic_book
from tests.support.reference import Reference

# (bonds, one correlation or None for factors, books, starts of the search or None for a long run)
GROUPS = [
    (5, None, 100, 40),
    (20, None, 150, 40),
    (50, None, 100, 30),
    (200, None, 20, 10),
    (1000, None, 4, 2),
    (20, 0.9, 50, 40),
    (100, 0.9, 10, 20),
    (20, None, 1500, None),
    (20, 0.5, 1500, None),
    (300, 0.9, 8, None),
    (10_000, None, 3, None),
]
DEADLINES = (100, 100, 10)
SHORT_SHARES = (0.4, 0.5, 0.4, 0.2)


def main():
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # in the workers, which already fill the cores
    print_header(
        "Bonds", "Correlation", "Books", "Rival", "Worst excess", "Past 0.02%", "Cheaper by 0.02%"
    )
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        for size, correlation, books, starts in GROUPS:
            cases = [(size, correlation, seed, starts) for seed in range(books)]
            excess = np.array(list(pool.map(_excess, cases)))
            above, below = np.sum(excess > TOLERANCE), np.sum(excess < -TOLERANCE)
            kind, rival = correlation or "8 factors", f"{starts} starts" if starts else "A long run"
            print_row(f"{size:,}", kind, f"{books:,}", rival, f"{excess.max():.4%}", above, below)


def _excess(case):
    size, correlation, seed, starts = case
    optimizer = Optimizer(deadline=DEADLINES[seed % len(DEADLINES)])
    book = synthetic_book(size, seed, SHORT_SHARES[seed % len(SHORT_SHARES)])
    book = evolve(book, correlation=correlation or book.correlation)
    plan = optimizer.solve(book)
    if not starts:
        return plan.total_cost / _long_run(optimizer, book) - 1
    reference = Reference(book, deadline=optimizer.deadline)
    return reference.cost(plan.days) / reference.multi_start(starts) - 1


def _long_run(optimizer, book):
    """With no start from prices, and far more random starts and kicks."""
    effort = evolve(search._USUAL, max_batch=100, work_per_batch=200_000, patience=6)
    never = dict.fromkeys(("_BONDS_TO_PRICE", "_A_CROWD"), np.inf)
    with patch.multiple(search, _USUAL=effort, _WITH_SUBSTITUTES=effort, **never):
        return optimizer.solve(book).total_cost
