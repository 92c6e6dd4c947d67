"""Linear algebra on one core, so that no result depends on how many a machine has."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from threadpoolctl import ThreadpoolController

_libraries = cache(ThreadpoolController)  # To find them takes milliseconds.


@contextmanager
def on_one_core() -> Iterator[None]:
    """BLAS rounds differently on each count of threads. Our products are too small to gain."""
    with _libraries().limit(limits=1, user_api="blas"):
        yield
