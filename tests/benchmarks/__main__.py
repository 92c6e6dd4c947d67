"""python run.py benchmark [NAME] [FILE]: each prints a table for docs/."""

import argparse
import os
import platform

import numpy
import scipy

from tests.benchmarks import (
    accuracy,
    commands,
    credit,
    daily,
    fund,
    liabilities,
    monthly,
    reading,
    reports,
    speed,
    spreadsheet,
    terms,
    validation,
    verdict,
)

BENCHMARKS = {
    "speed": speed.solves,
    "peers": speed.beside_peers,
    "start": speed.start_up,
    "commands": commands.main,
    "accuracy": accuracy.main,
    "schedule": daily.main,
    "credit": credit.main,
    "fund": fund.main,
    "verdict": verdict.main,
    "ladder": liabilities.main,
    "monthly": monthly.main,
    "validation": validation.main,
    "reports": reports.main,
    "terms": terms.main,
    "excel": spreadsheet.main,
    "reading": reading.main,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python run.py benchmark")
    parser.add_argument("name", nargs="?", default="speed", choices=BENCHMARKS)
    parser.add_argument("file", nargs="*", help="for those that time a fund: your own export")
    given = parser.parse_args()
    print(
        f"{os.cpu_count()} cores, {platform.system()}, Python {platform.python_version()}, "
        f"numpy {numpy.__version__}, scipy {scipy.__version__}\n"
    )
    BENCHMARKS[given.name](*given.file)
