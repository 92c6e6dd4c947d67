"""python run.py windows: the README's commands and the way from a cell to Python, under Wine."""

import argparse
import runpy
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.windows.wine import ROOT, Wine

_SYSTEM_PYTHON, _PYTHON = r"C:\Python\python.exe", r".venv\Scripts\python.exe"


def check(wine, options, rest):
    print("Making a Windows machine", flush=True)
    wine.prepare()
    status, printed = wine.run(_SYSTEM_PYTHON, "run.py", "demo", shown=False)
    paper = runpy.run_path(str(ROOT / "run.py"))["JOBS"]["demo"][1][0]
    here = subprocess.check_output([sys.executable, *paper], cwd=ROOT, text=True)
    if status or here not in printed or not printed.endswith("Wrote demo.html.\n"):
        return f"The demo differs on Windows, where it printed:\n{printed}"
    print("The demo runs on Windows, and solves the paper's book alike.", flush=True)
    if options.benchmark is not None:
        wine.run(_SYSTEM_PYTHON, "run.py", "test", "--version", shown=False)  # to install its needs
        files = (f"Z:{path.resolve()}" for path in options.benchmark)
        return wine.run(_PYTHON, "-m", "tests.windows.recalculation", *files)[0]
    return wine.run(_SYSTEM_PYTHON, "run.py", "test", *(rest or ["tests", "-rs"]))[0]


def main():
    parser = argparse.ArgumentParser(
        prog="python run.py windows", epilog="Other arguments go to pytest."
    )
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="keep the machine here")
    parser.add_argument(
        "--benchmark",
        nargs="*",
        type=Path,
        metavar="FILE",
        help="time a recalculation instead, also of these holdings",
    )
    options, rest = parser.parse_known_args()
    with TemporaryDirectory() as scratch:
        folder = (options.keep or Path(scratch)).resolve()
        folder.mkdir(parents=True, exist_ok=True)
        with Wine(folder) as wine:
            return check(wine, options, rest)


if __name__ == "__main__":
    sys.exit(main())
