"""The functions through xlwings' call path, and the time to write workbooks."""

import subprocess
import sys
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from excel.bridge.formula import CACHE
from tests.benchmarks.timing import duration, print_header, print_row, timed
from tests.support import com
from tests.support.books import paper_book, synthetic_book, with_matrix
from tests.support.cells import correlation_cells, padded, position_cells, write_csv


def main():
    for table in (_one_bond, _whole_book, _commands):
        table()
        print()


def _one_bond():
    _, *rows = position_cells(synthetic_book(1000, 2))
    market = [com.column(*values) for values in list(zip(*rows, strict=True))[1:]]
    settings = [com.column(*np.linspace(*ends, 1000).tolist()) for ends in ((0.1, 2), (5, 50))]
    print_header("Call", "Time")
    for name, arguments in {
        "one bond": (27e6, 3e6, 0.07),
        "1,000 rows, 5 ranges": market,
        "1,000 rows, each with its own gamma and alpha": market + settings,
    }.items():
        seconds, days = timed(partial(com.call, "LQ_TIME", *arguments), repeats=21)
        assert not isinstance(days, str), days
        print_row(f"`LQ_TIME`, {name}", duration(seconds))


def _whole_book():
    def cells(book):
        return position_cells(book), correlation_cells(book)

    positions, matrix = cells(paper_book())
    books = {
        "The paper's 20 bonds": (positions, matrix),
        "The same, in the workbook's ranges": (
            padded(positions, 5001, 30),
            padded(matrix, 201, 201),
        ),
        "1,000, dense": cells(with_matrix(synthetic_book(1000, 2))),
        "3,000, 8 factors": cells(synthetic_book(3000, 2)),
    }
    print_header("Book", "First `LQ_OPTIMIZE`", "Cached", "Converting the cells alone")
    for name, tables in books.items():
        ranges = [com.Range(table) for table in tables]
        plan = partial(com.call, "LQ_OPTIMIZE", *ranges)
        first, rows = timed(lambda plan=plan: CACHE.clear() or plan(), repeats=3)
        assert not isinstance(rows, str), rows
        converting = partial(com.convert_only, "LQ_OPTIMIZE", ranges, rows)
        in_turn = [[timed(work, 1)[0] for work in (plan, converting)] for _ in range(21)]
        print_row(name, *map(duration, (first, *np.median(in_turn, axis=0))))


def _commands():
    print_header("Book", "`optimize --report`", "`liquidity-excel new`", "`optimize BOOK.xlsm`")
    for name, book in {
        "The paper's 20 bonds": paper_book(),
        "1,000, dense": with_matrix(synthetic_book(1000, 2)),
        "3,000, 8 factors": synthetic_book(3000, 2),
    }.items():
        with TemporaryDirectory() as folder:
            write_csv(Path(folder, "p.csv"), position_cells(book))
            write_csv(Path(folder, "c.csv"), correlation_cells(book))
            run = partial(subprocess.run, cwd=folder, check=True, capture_output=True)
            seconds = [
                timed(partial(run, [sys.executable, "-m", *line.split()]), repeats=1)[0]
                for line in (
                    "liquidity optimize p.csv --correlation c.csv --report r.xlsx",
                    "excel new b.xlsm --positions p.csv --correlation c.csv",
                    "liquidity optimize b.xlsm",
                )
            ]
        print_row(name, *map(duration, seconds))
