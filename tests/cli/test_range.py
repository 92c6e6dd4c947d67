"""A folder of funds: serially, on processes, and on a Dask cluster that the tests start."""

import json
import os
import signal
import subprocess
import sys
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

import dask
import psutil
import pytest
from distributed import Client, LocalCluster, WorkerPlugin

from liquidity import InputError
from liquidity.analyses import executors
from liquidity.io import stress_range
from tests.support.books import synthetic_book
from tests.support.cells import position_cells, write_csv
from tests.support.dying import dying
from tests.support.saved import load
from tests.support.system import IS_WINE

RANGE = "range funds --scenarios s.csv --redemption 0.1"
LOOPBACK = "127.0.0.1"


@pytest.fixture
def serial(liquidity):
    """Makes five funds, of which one is bad and one holds no BB; and gives their serial result."""
    Path("funds").mkdir()
    for seed in range(4):
        header, *rows = position_cells(synthetic_book(12, seed))
        rated = [[*row, "BB" if seed and number % 3 else "A"] for number, row in enumerate(rows)]
        write_csv(Path(f"funds/f{seed}.csv"), [["Cash", 1e8], [*header, "rating"], *rated])
    Path("funds/f2 bad.csv").write_text("id,face,adv,volatility\nX1,1e6,some,7%\nX2,1e6,2e6,7%\n")
    Path("funds/read me.pdf").touch()
    Path("funds/~$f0.xlsx").touch()
    Path("s.csv").write_text("scenario,applies_to,adv\nDry,,0.5\nJunk,rating=BB,0.2\n")
    with ThreadPoolExecutor(1) as one_at_a_time:
        return stress_range("funds", "s.csv", executor=one_at_a_time, redemption=0.1)


def test_processes_give_the_serial_result_and_a_bad_file_fails_alone(serial, liquidity, json_of):
    result = liquidity(f"{RANGE} --json --report funds/all.xlsx --output funds/all.csv")
    assert (result.status, json.loads(result.out)) == (3, serial)
    assert "f2 bad.csv failed" in result.err
    assert (serial["tested"], serial["failed"], len(serial["results"])) == (4, 1, 13)
    assert "f0.csv: It has no position with rating=BB." in serial["notes"]
    assert "Not taken for funds: read me.pdf." in serial["notes"]
    alone = json_of("stress funds/f1.csv --scenarios s.csv --policy balanced")["results"]
    rows = [row for row in serial["results"] if row["fund"] == "f1.csv"]
    assert [(r["total_cost"], r["coverage"]) for r in rows] == [
        (r["total_cost"], r["coverage"]) for r in alone
    ]

    header, *summary = list(load(Path("funds/all.xlsx").read_bytes())["Summary"].values)[4:]
    assert [(row[0], bool(row[header.index("Error")])) for row in summary] == [
        (f["fund"], "bad" in f["fund"]) for f in serial["funds"]
    ]
    Path("funds/f2 bad.csv").unlink()
    again = liquidity(f"{RANGE} --workers 1 --report funds/all.xlsx --output funds/all.csv")
    assert (again.status, again.err) == (0, "")


def test_progress_and_a_tag_that_no_fund_has(serial):
    counts = []
    Path("s.csv").write_text("scenario,applies_to,adv\nJunk,rating=BBB,0.2\n")
    with ThreadPoolExecutor(1) as pool, pytest.raises(InputError, match="rating=BBB matches no"):
        stress_range("funds", "s.csv", executor=pool, progress=lambda *count: counts.append(count))
    assert counts == [(done, 5) for done in range(1, 6)]


@pytest.mark.parametrize("is_once", [True, False])
def test_a_process_that_dies_costs_no_other_fund(serial, monkeypatch, tmp_path, is_once):
    flag, submit = tmp_path / "died" if is_once else None, executors._submit
    monkeypatch.setattr(
        executors, "_submit", lambda pool, task, f: submit(pool, partial(dying, flag, task), f)
    )
    funds = stress_range("funds", "s.csv", redemption=0.1)["funds"]
    if is_once:
        assert (funds, flag.exists()) == (serial["funds"], True)
    else:
        assert funds[:1] + funds[2:] == serial["funds"][:1] + serial["funds"][2:]
        assert "Its worker failed" in funds[1]["error"]


STUCK_RANGE = """
import signal, sys
from liquidity.analyses import executors
from liquidity.cli import main
from tests.support.dying import stuck
signal.signal(signal.SIGINT, signal.default_int_handler)  # A job in the background ignores it.
submit = executors._submit
executors._submit = lambda pool, task, file: submit(pool, stuck, file)
sys.exit(main(["range", sys.argv[1], "--workers", "1"]))
"""


@pytest.mark.parametrize(("name", "status"), [("SIGKILL", None), ("SIGTERM", 143), ("SIGINT", 130)])
def test_a_range_that_is_stopped_leaves_no_worker(tmp_path, name, status):
    if status and sys.platform == "win32":
        pytest.skip("Windows has no such signal for one process.")
    (tmp_path / "a.csv").touch()
    command, root = [sys.executable, "-c", STUCK_RANGE, tmp_path], Path(__file__).parents[2]
    with subprocess.Popen(command, cwd=root, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as run:
        worker = psutil.Process(int(run.stdout.readline()))
        try:
            if name == "SIGINT":  # Ctrl+C reaches every process of the terminal.
                worker.send_signal(signal.SIGINT)
            run.send_signal(getattr(signal, name, signal.SIGTERM))
            _, errors = run.communicate(timeout=120)  # The pipes close when the worker has gone.
        finally:
            with suppress(psutil.NoSuchProcess):
                worker.kill()
    said = b"liquidity: Stopped after 0 of 1 file.\n" if name == "SIGINT" else b""
    assert not status or (run.returncode, errors) == (status, said)


def test_a_worker_with_too_little_memory_says_so(serial, monkeypatch):
    monkeypatch.setattr(executors, "_submit", lambda *_: executors._failed(MemoryError()))
    with ThreadPoolExecutor(1) as pool:
        assert "ran out of memory" in stress_range("funds", executor=pool)["funds"][0]["error"]


class DieOnce(WorkerPlugin):
    """The first worker to start a task exits at once, with no word to the scheduler."""

    def __init__(self, flag):
        self.flag = flag

    def transition(self, key, start, finish, **_):
        if finish == "executing" and not self.flag.exists():
            self.flag.touch()
            os._exit(1)


@contextmanager
def cluster(workers, **how):
    if IS_WINE:
        pytest.skip("Dask waits for ever for Windows' coarse clock, which Wine does not have.")
    own_pages = dict.fromkeys(("dashboard_address", "worker_dashboard_address"), f"{LOOPBACK}:0")
    with LocalCluster(
        n_workers=workers, threads_per_worker=1, host=LOOPBACK, scheduler_port=0, **own_pages, **how
    ) as started:
        yield started


@pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore::DeprecationWarning:distributed")
def test_a_dask_cluster_gives_the_serial_result_also_when_a_worker_dies(
    serial, liquidity, tmp_path
):
    with cluster(workers=2) as started:
        address = started.scheduler_address
        ours = [psutil.Process(), *psutil.Process().children(recursive=True)]
        sockets = [socket for process in ours for socket in process.net_connections()]
        assert {socket.laddr.ip for socket in sockets if socket.status == "LISTEN"} == {LOOPBACK}

        line = f"{RANGE} --json --scheduler {address}"
        assert json.loads(liquidity(line).out) == serial
        with Client(address, set_as_default=False) as client:
            client.register_plugin(DieOnce(tmp_path / "died"))
        result = liquidity(line)
    assert (tmp_path / "died").exists()
    assert (result.status, json.loads(result.out)) == (3, serial)


@pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore::DeprecationWarning:distributed")
def test_a_cluster_that_cannot_work_says_why(serial, liquidity, monkeypatch):
    monkeypatch.setattr(executors, "_PATIENCE_SECONDS", 1)
    with cluster(workers=0) as started:
        address = started.scheduler_address
        assert "has no workers" in liquidity(f"{RANGE} --scheduler {address}").err
    assert "No Dask scheduler answers" in liquidity(f"{RANGE} --scheduler {address}").err
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert 'pip install ".[dask]"' in liquidity(f"{RANGE} --scheduler {address}").err


@pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore::DeprecationWarning:distributed")
@pytest.mark.parametrize("cause", ["has no workers", "no longer answers"])
def test_a_cluster_that_is_lost_leaves_the_finished_funds(serial, monkeypatch, cause):
    """The one that finishes holds no BB, which must not pass for a mistake in the scenarios."""
    submit = executors._submit

    def first_only(pool, task, file):
        return submit(pool, task, file) if file.path.name == "f0.csv" else Future()

    def lose(done, _):
        if done == 1:
            started.sync(started.workers[0].close)
            if cause == "has no workers":
                monkeypatch.setattr(executors, "_PATIENCE_SECONDS", 1)
            else:
                started.sync(started.scheduler.close)
                # Or the cluster, as it closes, would look for its scheduler for 30 seconds.
                monkeypatch.setitem(dask.config.get("distributed.comm.timeouts"), "connect", "0.1s")

    monkeypatch.setattr(executors, "_submit", first_only)
    with cluster(workers=1, processes=False, protocol="tcp://") as started:
        how = {"scheduler": started.scheduler_address, "progress": lose}
        first, *others = stress_range("funds", "s.csv", redemption=0.1, **how)["funds"]
    assert first == serial["funds"][0]
    assert [cause in fund["error"] for fund in others] == [True] * 4
