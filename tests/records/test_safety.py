"""A record loses no run, and no other file is touched."""

import random
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import pytest

from liquidity import InputError, records
from tests.records import writer
from tests.support.months import OF_MARKET, export, holdings

RECORD = Path("r.db")


@pytest.fixture(autouse=True)
def _folder(liquidity):
    export("p.csv", OF_MARKET, holdings(OF_MARKET, 3))


def started(*arguments):
    """Start a writing process, which waits for a line of input before it writes."""
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    command = [sys.executable, writer.__file__, RECORD, *map(str, arguments)]
    process = subprocess.Popen(command, text=True, **pipes)
    assert process.stdout.readline() == "ready\n", process.communicate()[1]
    return process


def whole_runs():
    """Each fund's dates. Every run has all its figures and limits, and its input to the byte."""
    found, limits = {}, records.worst_limits(RECORD)
    runs = records.counted_runs(RECORD)
    tests = [records.recorded_test(RECORD, run["id"]) for run in runs]
    for run, test in zip(runs, tests, strict=True):
        assert (test.figures, limits[run["id"]]) == (tests[0].figures, limits[runs[0]["id"]])
        assert test.figures
        assert test.sources.files()
        found.setdefault(run["fund_name"], []).append(run["as_of"])
    with closing(sqlite3.connect(RECORD)) as database:
        assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
    return found


def test_a_writer_that_is_killed_leaves_every_earlier_run_whole():
    """Some die at a statement, the first of them as it makes the record; and some at any moment."""
    draw, promised = random.Random(0), {}
    for number, statement in enumerate([7, *draw.sample(range(20, 400), 3), *[0] * 4]):
        with started(fund := f"fund {number}", 50, statement) as process:
            print(file=process.stdin, flush=True)
            first = "" if statement else process.stdout.readline()
            if not statement:
                time.sleep(draw.uniform(0, 0.3))
                process.kill()
            promised[fund] = (first + process.stdout.read()).split()
        assert process.returncode != 0
        if not any(promised.values()):
            continue
        found = whole_runs()
        for fund, days in promised.items():
            kept = found.get(fund, [])
            assert kept[: len(days)] == days
            assert len(kept) <= len(days) + 1  # It may die between its commit and its word.
    assert sum(map(len, promised.values())) >= 4


def test_two_writers_at_once_lose_nothing_even_of_a_record_that_is_new():
    with started("small a", 25) as one, started("small b", 25) as other:
        for process in (one, other):
            print(file=process.stdin, flush=True)
        outcomes = [process.communicate() for process in (one, other)]
    assert [errors for _, errors in outcomes] == ["", ""]
    assert whole_runs() == {"small a": outcomes[0][0].split(), "small b": outcomes[1][0].split()}
    assert len(outcomes[0][0].split()) == 25


@pytest.mark.parametrize("spare_pages", [0, 3, 500])
def test_a_disk_that_sqlite_finds_full_leaves_the_record_as_it_was(monkeypatch, spare_pages):
    run, connect = writer.one_run(), sqlite3.connect
    records.add_run(RECORD, writer.on_day(run, "A", 0, 1000))
    before = RECORD.read_bytes()

    def on_a_small_disk(*arguments, **options):
        database = connect(*arguments, **options)
        database.execute(f"PRAGMA max_page_count = {len(before) // 4096 + spare_pages}")
        return database

    with monkeypatch.context() as patched:
        patched.setattr(sqlite3, "connect", on_a_small_disk)
        with pytest.raises(InputError, match=r"which is as it was.*Free some space"):
            records.add_run(RECORD, writer.on_day(run, "A", 1, writer.LARGE))
    assert RECORD.read_bytes() == before
    records.add_run(RECORD, writer.on_day(run, "A", 2, 1000))
    assert whole_runs() == {"A": ["2020-01-01", "2020-01-03"]}


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot limit a process's files.")
def test_a_write_that_the_system_refuses_part_way_loses_nothing():
    with started("A", 5, -int(2.5 * writer.LARGE)) as process:
        added, errors = process.communicate("\n")
    assert "The run was not added" in errors
    assert whole_runs() == {"A": added.split()} == {"A": ["2020-01-01", "2020-01-02"]}


def other_database(path, *statements):
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        for statement in statements:
            database.execute(statement)


@pytest.mark.parametrize("kind", ["text", "short", "foreign", "foreign in WAL", "later"])
def test_a_file_that_is_not_our_record_is_refused_and_untouched(liquidity, kind):
    if kind == "later":
        liquidity("committee p.csv --record r.db")
        other_database(RECORD, "PRAGMA user_version = 2")
    elif kind.startswith("foreign"):
        mode = "WAL" if "WAL" in kind else "DELETE"
        other_database(RECORD, f"PRAGMA journal_mode = {mode}", "CREATE TABLE runs (id)")
    else:
        RECORD.write_bytes(b"my notes\n" * 50 if kind == "text" else b"SQLite format 3\0")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    for line in ("committee p.csv --record r.db", "range . --record r.db", "trend r.db"):
        refused = liquidity(line)
        assert (refused.status, "and is left as it is" in refused.err) == (2, True)
    assert liquidity("changes r.db").status == 2
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("trend none.db", "there is no such file"),
        ("committee p.csv --record p.csv", "is not a record"),
        ("committee p.csv --record no/r.db", "there is no folder"),
        ("committee p.csv --record r.html --report r.html", "Two outputs have the same name"),
        ("committee p.csv --comment hello", "A comment is kept only in a record"),
    ],
)
def test_mistakes_make_no_file(liquidity, line, message):
    assert message in liquidity(line).err
    assert [path.name for path in Path().iterdir()] == ["p.csv"]


def test_no_output_replaces_a_record_and_a_damaged_one_says_so(liquidity):
    for day in ("2025-06-30", "2025-07-31"):
        liquidity(f"committee p.csv --as-of {day} --record r.csv")
    for line in (
        "trend r.csv",
        "changes r.csv",
        "committee p.csv --record r.csv",
        "optimize p.csv",
    ):
        assert "would be lost" in liquidity(f"{line} --output r.csv").err
    other_database("r.csv", "UPDATE files SET data = 'other'")
    assert "are not as they were kept" in liquidity("changes r.csv").err
    assert (
        "change_not_explained"
        in liquidity("committee p.csv --as-of 2025-08-31 --record r.csv --json").out
    )
    Path("r.csv").write_bytes(Path("r.csv").read_bytes()[:5000])
    assert "restore it from a copy" in liquidity("trend r.csv").err
