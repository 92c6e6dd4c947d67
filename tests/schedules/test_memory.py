import tracemalloc

import scipy.linalg.lapack  # noqa: F401  (so that importing it is not counted)

from liquidity import Optimizer
from liquidity.schedules import schedule
from tests.support.books import synthetic_book


def test_a_trade_takes_the_memory_that_the_manual_states():
    book = synthetic_book(200, 1, short_share=0)
    tracemalloc.start()
    try:
        schedule(book, Optimizer(deadline=100, min_days=60))
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak / (200 * 100) < 500
