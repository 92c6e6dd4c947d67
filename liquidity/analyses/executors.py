"""Where a range's work runs: on processes of this machine, or on a Dask cluster."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future, as_completed
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import partial
from typing import TypeAlias, TypeVar

from liquidity.errors import InputError, Use, phrase

_MOST_ON_WINDOWS = 61
_THREAD_COUNTS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
_PATIENCE_SECONDS = 20

_Start: TypeAlias = Callable[[], AbstractContextManager[Executor]]
_Item = TypeVar("_Item")
_Outcome = TypeVar("_Outcome")


def executor_for(own: Executor | None, workers: float | None, scheduler: str | None) -> _Start:
    if workers and scheduler:
        remedy = phrase("Give {} or {}.", Use("workers"), Use("scheduler"))
        raise InputError("Both workers and a scheduler were given", remedy)
    if own:
        return lambda: nullcontext(own)
    return partial(_dask, scheduler) if scheduler else partial(_local, int(workers or 0) or None)


def run_each(
    task: Callable[[_Item], _Outcome],
    items: Sequence[_Item],
    start: _Start,
    on_failure: Callable[[_Item, Exception], _Outcome],
) -> Iterator[_Outcome]:
    """A process that dies takes its pool's other tasks with it, so those are run again.

    After a second death each runs alone, and only one that kills its own process fails.
    """
    batches = [items]
    for attempt in range(3):
        lost = []
        for batch in filter(None, batches):
            with start() as executor:
                futures = {_submit(executor, task, item): item for item in batch}
                for future in as_completed(futures):
                    try:
                        yield future.result()
                    except Exception as error:  # from a worker, or from the loss of one
                        if isinstance(error, BrokenExecutor) and attempt < 2:
                            lost.append(futures[future])
                        else:
                            yield on_failure(futures[future], error)
        batches = [[item] for item in lost] if attempt else [lost]


def _submit(executor: Executor, task: Callable[[_Item], _Outcome], item: _Item) -> Future[_Outcome]:
    try:
        return executor.submit(task, item)
    except BrokenExecutor as error:
        failed: Future[_Outcome] = Future()
        failed.set_exception(error)
        return failed


@contextmanager
def _local(workers: int | None) -> Iterator[Executor]:
    from concurrent.futures import ProcessPoolExecutor  # slow to import
    from multiprocessing import get_context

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
def _dask(address: str) -> Iterator[Executor]:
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
