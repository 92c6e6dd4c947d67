"""A process that adds runs to a record: python writer.py RECORD FUND COUNT [STATEMENT | -BYTES].

It prints each run's date once that is added. It dies at a STATEMENT, or has a disk of BYTES.
"""

import itertools
import os
import random
import signal
import sqlite3
import sys
from datetime import date, timedelta
from pathlib import Path

from attrs import evolve

from liquidity import InputError, records
from liquidity.analyses import committee
from liquidity.analyses.monitoring.recording import run_of
from liquidity.fund import Examination
from liquidity.inputs import EXAMPLES, Contents, Sources

LARGE = 3_000_000  # bytes: past SQLite's cache, so that a run reaches the disk before its commit


def one_run(file=EXAMPLES / "gilt_fund.csv"):
    case = committee.load(Sources.of_files({}, file))
    return run_of(case, Examination.of(case.fund, case.regime()), case.regime(), "committee")[0]


def on_day(run, fund, number, size):
    """The run on this day, with an input of its own that does not compress."""
    file = Contents(Path("p.csv"), None, random.Random(f"{fund}{number}").randbytes(size))
    day = date(2020, 1, 1) + timedelta(number)
    return evolve(run, fund_name=fund, as_of=day, sources=Sources(positions=file))


def dying_at(statement):
    connect, count = sqlite3.connect, itertools.count(1)

    def traced(*arguments, **options):
        database = connect(*arguments, **options)
        database.set_trace_callback(lambda _: next(count) == statement and os._exit(9))
        return database

    sqlite3.connect = traced


def main(record, fund, count, fault="0"):
    run, size = one_run(), 1000 if fund.startswith("small") else LARGE
    if int(fault) > 0:
        dying_at(int(fault))
    elif int(fault) < 0:
        import resource

        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (-int(fault),) * 2)
    print("ready", flush=True)
    sys.stdin.readline()
    try:
        for number in range(int(count)):
            records.add_run(Path(record), added := on_day(run, fund, number, size))
            print(added.as_of, flush=True)
    except InputError as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main(*sys.argv[1:])
