"""Where a range's work runs: on processes of this machine, or on a Dask cluster."""

import os
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager
from multiprocessing import get_context

from liquidity.errors import InputError

_MOST_ON_WINDOWS = 61
_THREAD_COUNTS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
_PATIENCE_SECONDS = 20


@contextmanager
def local(workers: int | None = None) -> Iterator[Executor]:
    # Each process has a core, so numpy's own threads would only fight over them.
    unset = [name for name in _THREAD_COUNTS if name not in os.environ]
    os.environ.update(dict.fromkeys(unset, "1"))
    # Spawned everywhere, as on Windows: forking a process that has threads can hang.
    pool = ProcessPoolExecutor(workers and min(workers, _MOST_ON_WINDOWS), get_context("spawn"))
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)
        for name in unset:
            os.environ.pop(name, None)


@contextmanager
def dask(address: str) -> Iterator[Executor]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "A scheduler needs Dask", 'In the checkout, run: pip install ".[dask]"'
        ) from None
    try:
        client = Client(address, timeout=_PATIENCE_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address}: {error}",
            "Check its address, such as tcp://127.0.0.1:8786, and that it is running.",
        ) from None
    try:
        try:
            client.wait_for_workers(1, timeout=_PATIENCE_SECONDS)
        except TimeoutError:
            raise InputError(
                f"The Dask scheduler at {address} has no workers",
                f"Start one: dask worker {address}",
            ) from None
        yield client.get_executor(pure=False)
    finally:
        client.close()
