"""Whole commands that write a report."""

import subprocess
import sys
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.benchmarks.timing import duration, print_header, print_row, timed
from tests.support.books import synthetic_book
from tests.support.cells import correlation_cells, position_cells, write_csv

_REPORTS = "report.xlsx", "report.html"


def run(folder, report, *words):
    Path(folder, report).unlink(missing_ok=True)
    command = [sys.executable, "-m", "liquidity", *words, "--report", report]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)


def main(*exports):
    with TemporaryDirectory() as folder:
        book = synthetic_book(3000, 2)
        write_csv(Path(folder, "p.csv"), position_cells(book))
        write_csv(Path(folder, "f.csv"), correlation_cells(book))
        books = {"3,000 bonds, 8 factors": ["p.csv", "--factors", "f.csv", "--cash", "1e10"]}
        books |= {export.name: [export.resolve()] for export in map(Path, exports)}
        print_header("`committee --report`", "A workbook", "A page")
        for name, words in books.items():
            runs = (partial(run, folder, report, "committee", *words) for report in _REPORTS)
            print_row(name, *(duration(timed(work, 3)[0]) for work in runs))
