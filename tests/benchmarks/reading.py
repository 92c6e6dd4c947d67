"""Whole commands on large files, at a usual size and at ten times it; and refusals."""

import subprocess
import sys
import time
import zipfile
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from xlsxwriter import Workbook

from tests.benchmarks.timing import duration, print_header, print_row
from tests.support.books import synthetic_book, with_matrix
from tests.support.cells import correlation_cells, position_cells, write_csv
from tests.support.invented import cusip, simulated_prices, weekdays

ASSUMED = "--assume adv=5MM --assume volatility=7%"


def main():
    print_header("Input", "Command", "Size", "Time", "Peak memory")
    with TemporaryDirectory() as folder:
        for name, write, line, sizes in (
            ("Export of 27 columns", _export, f"optimize in.csv {ASSUMED}", (3002, 30_020)),
            ("The same", _export, "inspect in.csv", (3002, 30_020)),
            ("Matrix in .xlsx", _matrix, "optimize p.csv --correlation in.xlsx", (316, 1000)),
            (
                "500 days of prices",
                _prices,
                "estimate --prices in.csv --correlation-output c.csv",
                (300, 3000),
            ),
            ("Trades", _trades, "estimate --trades in.csv", (20_000, 200_000)),
            ("Refused: too many positions", _too_many, "optimize in.csv", (200_001, 1_000_000)),
            ("Refused: zip bomb, in MB", _bomb, "optimize in.xlsx", (400,)),
        ):
            for size in sizes:
                write(Path(folder), size)
                status, seconds, peak = _run(line, folder)
                assert status == (2 if write in (_too_many, _bomb) else 0)
                print_row(name, f"`{line.split()[0]}`", f"{size:,}", duration(seconds), peak)


def _run(line, folder):
    # A new process starts as a copy of its parent, so a small parent keeps the peak its own.
    meter = (
        "import resource, subprocess, sys;"
        "status = subprocess.call(sys.argv[1:], stdout=-3, stderr=-3);"
        "print(status, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    command, started = [sys.executable, "-m", "liquidity", *line.split()], time.perf_counter()
    if sys.platform != "linux":
        status = subprocess.run(command, cwd=folder, capture_output=True).returncode
        return status, time.perf_counter() - started, "not measured"
    printed = subprocess.check_output([sys.executable, "-c", meter, *command], cwd=folder)
    status, kilobytes = map(int, printed.split())
    return status, time.perf_counter() - started, f"{kilobytes / 1000:,.0f} MB"


def _export(folder, size):
    header = ["Name", "Sector", "Asset Class", "Market Value", "Par Value", "CUSIP", "Price"]
    rows = [
        [
            f"ISSUER {n % 400}",
            "Banking",
            "Fixed Income",
            f"{face * price / 100:,.2f}",
            f"{face:,.2f}",
            f"{n:06}AB0",
            f"{price:.2f}",
            *["5.25"] * 20,
        ]
        for n, (_, face, _, _, price, _) in enumerate(
            position_cells(synthetic_book(size, 1, 0))[1:]
        )
    ]
    write_csv(folder / "in.csv", [["A fund"], [*header, *(f"Other {n}" for n in range(20))], *rows])


def _matrix(folder, size):
    book = with_matrix(synthetic_book(size, 2))
    write_csv(folder / "p.csv", position_cells(book))
    with Workbook(folder / "in.xlsx") as workbook:
        sheet = workbook.add_worksheet()
        for number, row in enumerate(correlation_cells(book)):
            sheet.write_row(number, 0, row)


def _prices(folder, size):
    prices = simulated_prices(500, [0.07] * size, np.full((size, 1), 0.6)).round(3).tolist()
    rows = ([day, *row] for day, row in zip(weekdays(500), prices, strict=True))
    write_csv(folder / "in.csv", [["date", *map(cusip, range(size))], *rows])


def _trades(folder, size):
    random, days = np.random.default_rng(0), weekdays(63)
    rows = (
        [
            days[n % 63],
            f"{9 + n % 7}:{n % 60:02}:00",
            "T",
            1000 * random.integers(1, 900),
            round(99 + random.random(), 3),
            "CD"[n % 2],
            cusip(n % (size // 200)),
        ]
        for n in range(size)
    )
    write_csv(
        folder / "in.csv",
        [["Date", "Time", "Status", "Quantity", "Price", "Contra party", "CUSIP"], *rows],
    )


def _too_many(folder, size):
    rows = ([f"B{number}", 1e6, 2e6, 0.07] for number in range(size))
    write_csv(folder / "in.csv", [["id", "face", "adv", "volatility"], *rows])


def _bomb(folder, megabytes):
    with zipfile.ZipFile(folder / "in.xlsx", "w", zipfile.ZIP_DEFLATED) as package:
        package.writestr("xl/sharedStrings.xml", b" " * (megabytes * 1_000_000))
