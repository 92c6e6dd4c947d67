"""A folder of funds: serially, on processes, and on a Dask cluster that the tests start."""

import json
import os
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import psutil
import pytest
from distributed import Client, LocalCluster, WorkerPlugin

from liquidity import InputError
from liquidity.analyses import executors
from liquidity.io import stress_range
from tests.support.books import synthetic_book
from tests.support.cells import position_cells, write_csv
from tests.support.dying import dying
from tests.support.engine import load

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
    alone = json_of("stress funds/f1.csv --scenarios s.csv --redemption 0.1")["results"]
    rows = [row for row in serial["results"] if row["fund"] == "f1.csv"]
    assert [(r["total_cost"], r["coverage"]) for r in rows] == [
        (r["total_cost"], r["coverage"]) for r in alone
    ]

    summary = list(load(Path("funds/all.xlsx").read_bytes())["Summary"].values)[5:]
    assert [(row[0], bool(row[-1])) for row in summary] == [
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


class DieOnce(WorkerPlugin):
    """The first worker to start a task exits at once, with no word to the scheduler."""

    def __init__(self, flag):
        self.flag = flag

    def transition(self, key, start, finish, **_):
        if finish == "executing" and not self.flag.exists():
            self.flag.touch()
            os._exit(1)


@contextmanager
def cluster(workers):
    own_pages = dict.fromkeys(("dashboard_address", "worker_dashboard_address"), f"{LOOPBACK}:0")
    with LocalCluster(
        n_workers=workers, threads_per_worker=1, host=LOOPBACK, scheduler_port=0, **own_pages
    ) as started:
        yield started.scheduler_address


@pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore::DeprecationWarning:distributed")
def test_a_dask_cluster_gives_the_serial_result_also_when_a_worker_dies(
    serial, liquidity, tmp_path
):
    with cluster(workers=2) as address:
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
    with cluster(workers=0) as address:
        assert "has no workers" in liquidity(f"{RANGE} --scheduler {address}").err
    assert "No Dask scheduler answers" in liquidity(f"{RANGE} --scheduler {address}").err
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert 'pip install ".[dask]"' in liquidity(f"{RANGE} --scheduler {address}").err
