"""Whole commands, each in a new process, beside a released commit. It needs Linux or a Mac."""

import os
import subprocess
import sys
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from tests.benchmarks.beside_release import ROOT, check_out
from tests.benchmarks.terms import export
from tests.benchmarks.timing import duration, print_header, print_row
from tests.windows.wine import LATER_RELEASE

_COMMITTEE, _SELL = "committee --report OUT.html", "sell --redemption 10% --deadline 5"
_HEDGED = "schedule --hedges auto"
_ROUNDS = 5
# A process starts with its parent's memory, so a small one stands between.
_TIMER = """
import resource, subprocess, sys, time
began = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
print(time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""
_MEGABYTE = 1024**2 if sys.platform == "darwin" else 1024  # in the units of ru_maxrss


def run(project, command, file, folder):
    """Its seconds, and its peak memory in MB."""
    name, *flags = command.split()
    flags = [folder / flag if flag.startswith("OUT") else flag for flag in flags]
    # An installed package has its bytecode, so the first round is left to write it.
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(folder)}
    liquidity = [sys.executable, "-m", "liquidity", name, file, *flags]
    timer = [sys.executable, "-S", "-c", _TIMER, *liquidity]
    seconds, memory = subprocess.check_output(timer, cwd=project, env=environment).split()
    return float(seconds), float(memory) / _MEGABYTE


def beside_the_release(files, folder):
    check_out(LATER_RELEASE, released := folder / "released")
    print_header("Command", "Fund", LATER_RELEASE, "Now", "Times faster", "Share of its memory")
    for file in files:
        for command in (_COMMITTEE, _SELL, _HEDGED):
            rounds = [
                [run(project, command, file, folder) for project in (released, ROOT)]
                for _ in range(1 + _ROUNDS)
            ]
            then, now = (
                [median(figures) for figures in zip(*runs, strict=True)]
                for runs in zip(*rounds[1:], strict=True)
            )
            shown = (f"{duration(seconds)}, {memory:,.0f} MB" for seconds, memory in (then, now))
            ratios = f"{then[0] / now[0]:.2f}", f"{now[1] / then[1]:.2f}"
            print_row(f"`{command}`", file.name, *shown, *ratios)


def by_size(folder):
    sizes = 3000, 30_000, 200_000
    for size in sizes:
        export(folder / f"{size}.csv", size)
    print_header("Command", *(f"{size:,} bonds" for size in sizes))
    for command in (_COMMITTEE, _SELL, f"{_HEDGED} --deadline 20"):
        run(ROOT, command, folder / f"{sizes[0]}.csv", folder)
        tried = sizes if command == _COMMITTEE else sizes[:2]
        runs = (run(ROOT, command, folder / f"{size}.csv", folder) for size in tried)
        cells = [f"{duration(seconds)}, {memory:,.0f} MB" for seconds, memory in runs]
        print_row(f"`{command}`", *cells, *[""] * (len(sizes) - len(tried)))


def main(*files):
    """Of these exports; or with none, of seeded ones of several sizes."""
    with TemporaryDirectory() as name:
        if files:
            beside_the_release([Path(file).resolve() for file in files], Path(name))
        else:
            by_size(Path(name))
