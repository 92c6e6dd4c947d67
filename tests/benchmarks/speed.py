"""The solver's time and memory, alone and beside its peers; and the time to start."""

import subprocess
import sys
import timeit
import tracemalloc
from functools import partial

import numpy as np
from attrs import evolve
from scipy.optimize import minimize

from liquidity import Optimizer
from liquidity.book.positions import PositionArrays
from tests.benchmarks.timing import duration, print_header, print_row, timed, timed_in_turn
from tests.support.books import paper_book, synthetic_book, with_matrix
from tests.support.reference import Reference

BOOKS = {
    "The paper's 20 bonds": paper_book,
    "The same, correlation 0.9": lambda: evolve(paper_book(), correlation=0.9),
    "20 bonds, 8 factors": lambda: synthetic_book(20, 1),
    "200, dense": lambda: with_matrix(synthetic_book(200, 1)),
    "1,000, dense, long only": lambda: with_matrix(synthetic_book(1000, 2, short_share=0)),
    "1,000, dense": lambda: with_matrix(synthetic_book(1000, 2)),
    "5,000, dense": lambda: with_matrix(synthetic_book(5000, 3)),
    "10,000, 8 factors": lambda: synthetic_book(10_000, 3),
    "10,000, correlation 0.2": lambda: evolve(synthetic_book(10_000, 3), correlation=0.2),
    "100,000, 8 factors": lambda: synthetic_book(100_000, 4),
}


def solves():
    print_header("Book", "Time", "In products", "Peak allocated", "Total cost")
    for name, make in BOOKS.items():
        book = make()
        solve = partial(Optimizer().solve, book)
        tracemalloc.start()  # It slows the solve, so this run is only the warm-up.
        solve()
        _, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        seconds, plan = timed(solve, repeats=3 if len(book.bonds) > 1000 else 15)
        products = f"{float(f'{seconds / _one_product(book):.2g}'):,.0f}"
        memory = f"{peak / 1e6:,.1f} MB"
        print_row(name, duration(seconds), products, memory, f"{plan.total_cost:,.0f}")


def _one_product(book):
    """The seconds to multiply the correlation, as it is stored, by a vector."""
    product = partial(PositionArrays(book).coupling.times, np.ones(len(book.bonds)))
    return min(timeit.repeat(product, number=20, repeat=5)) / 20


def beside_peers():
    from tests.support.compiled import compiled_solver  # JAX is the benchmark extra's.

    def plain_solver(book):
        return partial(_finite_differences, book)

    print_header("Book", "Peer", "Ours", "Its time", "Times faster", "Our cost", "Its cost")
    for name, peer, make, repeats in (
        ("The paper's 20 bonds", "JAX", compiled_solver, 101),
        ("200, dense", "JAX", compiled_solver, 5),
        ("1,000, dense", "JAX", compiled_solver, 1),
        ("The paper's 20 bonds", "Finite differences", plain_solver, 15),
        ("200, dense", "Finite differences", plain_solver, 1),
    ):
        book = BOOKS[name]()
        solve = partial(Optimizer().solve, book)
        solve()
        (ours, plan), (theirs, found) = timed_in_turn(solve, make(book), repeats)
        times = duration(ours), duration(theirs), f"{theirs / ours:,.1f}"
        its_cost = f"{found.fun:,.0f}" + f" ({found.message})" * (not found.success)
        print_row(name, peer, *times, f"{plan.total_cost:,.0f}", its_cost)


def _finite_differences(book):
    """L-BFGS-B on the times, from one ADV a day, with no cap on evaluations."""
    model = Reference(book)
    bounds = [(1e-4, model.deadline)] * len(book.bonds)
    start = np.clip(model.naive_days, *bounds[0])
    options = {"maxfun": 10**9, "maxiter": 10**9}
    return minimize(model.cost, start, method="L-BFGS-B", bounds=bounds, options=options)


def start_up():
    print_header("In a new process", "Time")
    for name, arguments in {
        "`import numpy, attrs`": ["-c", "import numpy, attrs"],
        "`liquidity --help`": ["-m", "liquidity", "--help"],
        "`import excel.udfs`": ["-c", "import excel.udfs"],
    }.items():
        run = partial(subprocess.run, [sys.executable, *arguments], check=True, capture_output=True)
        print_row(name, duration(timed(run, repeats=21)[0]))
