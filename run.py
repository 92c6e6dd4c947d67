"""Install what a job needs, and run it: python run.py JOB [ARGUMENT ...]

The jobs are demo, test, lint, browser, windows, pyodide, benchmark and workbooks.
It uses the active virtual environment, or else makes one in .venv beside this file.
"""

from __future__ import annotations  # so that an old Python gets as far as saying so

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
EXAMPLES = Path("liquidity", "inputs", "examples")
LEAST_PYTHON = (3, 11)

# For each job: the extras that it needs, and the arguments of each call to Python.
JOBS: dict[str, tuple[str, list[list[str]]]] = {
    "demo": (
        "",
        [
            [
                *("-m", "liquidity", "optimize", str(EXAMPLES / "positions.csv")),
                *("--correlation", str(EXAMPLES / "correlation.csv"), "--brief"),
            ],
            [
                *("-m", "liquidity", "committee", str(EXAMPLES / "high_yield_fund.csv")),
                *("--report", "demo.html", "--brief"),
            ],
        ],
    ),
    "test": ("[test]", [["-m", "pytest"]]),
    "lint": (
        "[test,lint]",
        [
            ["-m", "ruff", "check"],
            ["-m", "ruff", "format", "--check"],
            ["-m", "mypy"],
            ["-c", "from importlinter.cli import lint_imports_command as lint; lint()"],
        ],
    ),
    "browser": ("[test,browser]", [["-m", "pytest", "-n0", "tests/browser/pages.py"]]),
    "windows": ("", [["-m", "tests.windows"]]),
    "pyodide": ("[test]", [["-m", "tests.pyodide"]]),
    "workbooks": ("", [["-m", "workbooks.build"]]),
    "benchmark": ("[test,benchmark]", [["-m", "tests.benchmarks"]]),
}


def environment() -> tuple[Path, Path]:
    """The virtual environment's folder and its Python."""
    if sys.prefix != sys.base_prefix:
        return Path(sys.prefix), Path(sys.executable)
    folder = ROOT / ".venv"
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not python.exists():
        print(f"Making a virtual environment in {folder}", file=sys.stderr)
        venv.create(folder, with_pip=True)
    return folder, python


def install(folder: Path, python: Path, extras: str) -> None:
    """Only once for each set of requirements, so that later runs are quick and need no network."""
    wanted = (ROOT / "pyproject.toml").read_bytes() + f"{ROOT}{extras}".encode()
    receipt = folder / f"liquidity-{hashlib.sha256(wanted).hexdigest()[:16]}.installed"
    if receipt.exists():
        return
    print(f"Installing into {folder}", file=sys.stderr)
    pip = [str(python), "-m", "pip", "--disable-pip-version-check"]
    subprocess.run([*pip, "install", "--quiet", "--editable", f".{extras}"], cwd=ROOT, check=True)
    receipt.touch()


def main(arguments: list[str]) -> int | str:
    if sys.version_info < LEAST_PYTHON:
        return f"This is Python {sys.version.split()[0]}. Run it with Python 3.11 or later."
    if not arguments or arguments[0] not in JOBS:
        return __doc__
    extras, calls = JOBS[arguments[0]]
    try:
        folder, python = environment()
        install(folder, python, extras)
    except subprocess.CalledProcessError:
        return "The installation failed: see above. It needs pip, and access to a package index."
    for call in calls:
        print(f"\n> python {' '.join(call)}\n", file=sys.stderr, flush=True)
        if status := subprocess.call([str(python), *call, *arguments[1:]], cwd=ROOT):
            return status
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
