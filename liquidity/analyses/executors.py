"""Where a range's work runs: on processes of this machine, or on a Dask cluster."""

import ctypes
import logging
import os
import signal
import sys
import time
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext, suppress
from functools import partial
from threading import Thread, current_thread, main_thread
from typing import Any, TypeAlias, TypeVar

from attrs import frozen

from liquidity.errors import InputError, Use, phrase

_MOST_ON_WINDOWS = 61
_THREAD_COUNTS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
_PATIENCE_SECONDS = 20
_POLL_SECONDS = 0.5  # On Windows, Ctrl+C too is seen only between waits.


@frozen
class _Pool:
    executor: Executor
    fault: Callable[[], InputError | None] = lambda: None  # why it can finish no more tasks
    starting: Callable[[], AbstractContextManager[None]] = nullcontext  # around each new task
    ends_its_tasks: bool = False  # when it closes; to cancel them as well would race with that


Start: TypeAlias = Callable[[], AbstractContextManager[_Pool]]
_Item = TypeVar("_Item")
_Outcome = TypeVar("_Outcome")


def executor_for(own: Executor | None, workers: float | None, scheduler: str | None) -> Start:
    if workers and scheduler:
        remedy = phrase("Give {} or {}.", Use("workers"), Use("scheduler"))
        raise InputError("Both workers and a scheduler were given", remedy)
    if own:
        return lambda: nullcontext(_Pool(own))
    return partial(_dask, scheduler) if scheduler else partial(_local, int(workers or 0) or None)


def run_each(
    task: Callable[[_Item], _Outcome],
    items: Sequence[_Item],
    start: Start,
    on_failure: Callable[[_Item, Exception], _Outcome],
) -> Generator[_Outcome, None, None]:
    """A process that dies takes its pool's other tasks with it, so those are run again.

    After a second death each runs alone, and only one that kills its own process fails.
    """
    batches = [items]
    for attempt in range(3):
        lost = []
        for batch in filter(None, batches):
            with start() as pool:
                for item, future in _as_ended(pool, task, batch):
                    try:
                        yield future.result()
                    except Exception as error:  # from a worker, or from the loss of one
                        if isinstance(error, BrokenExecutor) and attempt < 2:
                            lost.append(item)
                        else:
                            yield on_failure(item, error)
        batches = [[item] for item in lost] if attempt else [lost]


def _as_ended(
    pool: _Pool, task: Callable[[_Item], _Outcome], items: Sequence[_Item]
) -> Iterator[tuple[_Item, Future[_Outcome]]]:
    """Yield each task's outcome as it ends. If the pool dies, the rest fail with that cause."""
    pending: dict[Future[_Outcome], _Item] = {}
    try:
        for item in items:
            with pool.starting():
                pending[_submit(pool.executor, task, item)] = item
        while pending:
            ended = wait(pending, _POLL_SECONDS, FIRST_COMPLETED).done
            if not (ended and all(map(_has_result, ended))) and (fault := pool.fault()):
                for future, item in pending.items():
                    yield item, future if _has_result(future) else _failed(fault)
                return
            for future in ended:
                yield pending.pop(future), future
    except BaseException:  # such as Ctrl+C, after which a caller's executor would run on
        for future in () if pool.ends_its_tasks else pending:
            future.cancel()
        raise


def _has_result(future: Future[Any]) -> bool:
    return future.done() and not future.cancelled() and future.exception() is None


def _submit(executor: Executor, task: Callable[[_Item], _Outcome], item: _Item) -> Future[_Outcome]:
    try:
        return executor.submit(task, item)
    except Exception as error:  # Its processes have died or cannot start, or its scheduler is gone.
        return _failed(error)


def _failed(error: Exception) -> Future[Any]:
    future: Future[Any] = Future()
    future.set_exception(error)
    return future


@contextmanager
def _local(workers: int | None) -> Iterator[_Pool]:
    from concurrent.futures import ProcessPoolExecutor  # slow to import
    from multiprocessing import get_context

    # Spawned everywhere, as on Windows: forking a process that has threads can hang.
    context, count = get_context("spawn"), workers and min(workers, _MOST_ON_WINDOWS)
    try:
        lifeline, our_end = context.Pipe(duplex=False)
        pool = ProcessPoolExecutor(count, context, _exit_when_parent_exits, (lifeline,))
    except OSError as error:
        raise InputError(
            f"No worker can be started: {error.strerror}", "Free some memory and disk space."
        ) from None
    # Each process has a core, so numpy's own threads would only fight over them.
    unset = [name for name in _THREAD_COUNTS if name not in os.environ]
    os.environ.update(dict.fromkeys(unset, "1"))
    try:
        with lifeline, our_end:
            yield _Pool(pool, starting=_deaf_to_ctrl_c, ends_its_tasks=True)
            pool.shutdown()  # Only after a failure does the closed pipe cut the workers short.
    finally:
        pool.shutdown()
        for name in unset:
            os.environ.pop(name, None)


@contextmanager
def _deaf_to_ctrl_c() -> Iterator[None]:
    """Shield processes that start here from Ctrl+C, which would print a traceback as they load.

    This process hears it afterwards, so that none is left half started.
    """
    heard: list[int] = []
    with ExitStack() as undo:
        if current_thread() is main_thread() and signal.getsignal(signal.SIGINT):
            usual = signal.signal(signal.SIGINT, lambda number, _: heard.append(number))
            undo.callback(signal.signal, signal.SIGINT, usual)
        if sys.platform == "win32":
            ignore = ctypes.windll.kernel32.SetConsoleCtrlHandler
            ignore(None, True)
            undo.callback(ignore, None, False)
        else:
            mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
            undo.callback(signal.pthread_sigmask, signal.SIG_SETMASK, mask)
        yield
    if heard:
        signal.raise_signal(signal.SIGINT)


def _exit_when_parent_exits(lifeline: Any) -> None:
    """A worker ends when the pipe's other end closes, as it does however its parent ends."""

    def watch() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv_bytes()
        os._exit(1)

    Thread(target=watch, daemon=True).start()


@contextmanager
def _dask(address: str) -> Iterator[_Pool]:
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
    # Dask would log a lost scheduler with a traceback, and each fund's row says it in a line.
    log, silence = logging.getLogger("distributed.client"), logging.Filter("nothing")
    log.addFilter(silence)
    try:
        if fault := _cluster_fault(client, address):
            raise fault
        yield _Pool(client.get_executor(pure=False), partial(_cluster_fault, client, address))
    finally:
        with suppress(OSError):  # A scheduler that has hung does not answer this either.
            client.close(timeout=_PATIENCE_SECONDS)
        log.removeFilter(silence)


def _cluster_fault(client: Any, address: str) -> InputError | None:
    """Why the cluster cannot work, if it cannot. Waits a while, as Dask restarts a dead worker."""
    end = time.monotonic() + _PATIENCE_SECONDS
    with suppress(OSError):  # A timeout is an OSError too.
        while client.status == "running":
            if client.nthreads(callback_timeout=_PATIENCE_SECONDS):
                return None
            if time.monotonic() > end:
                return InputError(
                    f"The Dask scheduler at {address} has no workers",
                    f"Start one: dask worker {address}",
                )
            time.sleep(_POLL_SECONDS)
    return InputError(
        f"The Dask scheduler at {address} no longer answers",
        "Check that it is running, and run the range again.",
    )
