"""The record of runs: one SQLite file, to which runs are only ever added."""

from liquidity.records.database import check_record, is_database, no_runs
from liquidity.records.reading import RecordedTest, counted_runs, recorded_test, worst_limits
from liquidity.records.writing import NewRun, add_run
