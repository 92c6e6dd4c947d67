"""Linear algebra on one core, so that no result depends on how many a machine has."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from threadpoolctl import ThreadpoolController

_libraries = cache(ThreadpoolController)  # cached, since finding the libraries takes milliseconds


@contextmanager
def on_one_core() -> Iterator[None]:
    """Limit BLAS to one thread.

    Its rounding depends on the count, and our products gain nothing from more.
    """
    with _libraries().limit(limits=1, user_api="blas"):
        yield
