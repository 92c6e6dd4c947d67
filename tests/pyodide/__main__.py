"""Run our wheel in Pyodide, as xlwings Lite does, and compare its answers with this Python's.

python -m tests.pyodide needs Node 18 or later, npm and pip. It installs into a temporary folder.
"""

import contextlib
import json
import re
import shutil
import subprocess
import sys
import tomllib
from itertools import zip_longest
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.inputs.formats import PAGE, SAMPLES
from tests.pyodide.calls import EXAMPLES, save_answers

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
# These three go together: each Pyodide has one Python, and takes wheels of one ABI.
PYODIDE, PYTHON, PLATFORM = "314.0.8", "3.14", "pyemscripten_2026_0_wasm32"
NUMPY = "numpy>=2.6.0rc1"  # the first with such a wheel on PyPI
MAY_BE_MISSING = "scipy"  # Lite has it from Pyodide's own site. PyPI has no such wheel yet.
TOLERANCE, DUST = 1e-6, 1e-3  # a share of the number, or of DUST if the number is smaller
NEEDED_IN_TURN = ("et-xmlfile", "python-dateutil", "six")  # by openpyxl, and by holidays
PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]


def run(*command, may_fail=False):
    done = subprocess.run(command, capture_output=True, text=True, errors="replace")
    if done.returncode and not may_fail:
        sys.exit(f"{' '.join(map(str, command))} failed:\n{done.stdout}{done.stderr}")
    return not done.returncode


def install(npm):
    """Into the current folder. Returns whether scipy is there."""
    run(npm, "install", "--prefix", ".", "--ignore-scripts", "--no-audit", f"pyodide@{PYODIDE}")
    run(*PIP, "wheel", "--no-deps", ROOT)
    # pip judges markers and Requires-Python by the host, so it cannot be left to resolve.
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
    apart = f"^numpy|^{MAY_BE_MISSING}|!= 'emscripten'"
    needed = [each for each in listed if not re.search(apart, each)]
    pip = [*PIP, "install", "--target", "packages", "--no-deps", "--no-compile", "--only-binary"]
    pip += [":all:", "--ignore-requires-python", "--python-version", PYTHON, "--platform", PLATFORM]
    run(*pip, *Path().glob("*.whl"), *needed, NUMPY, *NEEDED_IN_TURN)
    return run(*pip, MAY_BE_MISSING, may_fail=True)


def write_files():
    """Those in formats/ are read as cells, and those in books/ are put through a stress test."""
    inputs, export = ROOT / "tests" / "inputs", (EXAMPLES / "export.csv").read_text("utf-8")
    samples = SAMPLES | {"html": PAGE, "csv": export.encode(), "txt": export.encode("utf-16")}
    samples["nport"] = (inputs / "exports" / "lending_collateral.xml").read_bytes()
    Path("formats").mkdir()
    for suffix, content in samples.items():
        Path("formats", f"sample.{suffix}").write_bytes(content)
    Path("books").mkdir()
    for path in (EXAMPLES / "export.csv", *inputs.glob("format_*.xlsx")):
        shutil.copy(path, "books")
    for name in ("calls.py", "run.mjs"):
        shutil.copy(HERE / name, name)


def as_levels(table):
    """A change is the difference of two figures, and has only their digits: add it to one."""
    header = table[0] if table and type(table[0]) is list else []
    if not ("before" in header and "change" in header):
        return table
    start, parts = header.index("before"), ("change", "settings", "market", "flows", "trades")
    return [header] + [
        [
            value + row[start] if name in parts and type(value) is float else value
            for name, value in zip(header, row, strict=True)
        ]
        for row in table[1:]
    ]


def gaps(ours, theirs, heading=None):
    """Each value's relative gap, with the two values. It is 1 for unequal texts or shapes."""
    if type(ours) is type(theirs) is dict:
        ours, theirs = ([list(item) for item in each.items()] for each in (ours, theirs))
    if type(ours) is type(theirs) is list and len(ours) == len(theirs):
        ours, theirs = as_levels(ours), as_levels(theirs)
        is_table = bool(ours) and all(type(row) is list for row in ours)
        headings = heading if type(heading) is list else []
        for *pair, own in zip_longest(ours, theirs, headings[: len(ours)]):
            yield from gaps(*pair, ours[0] if is_table else own)
    elif type(ours) is type(theirs) is float:
        gap = abs(ours - theirs) / max(abs(ours), DUST)
        # At a minimum the cost changes with the square of a change in time. So rounding settles
        # the time of a position that costs almost nothing to only half as many digits.
        gap **= 2 if heading in ("days", "median_days", "max_days") else 1
        yield min(1, gap), ours, theirs  # In this order, min makes NaN a 1.
    else:
        yield float(ours != theirs), ours, theirs


def report(kind, host, pyodide, has_scipy):
    """Prints how one kind of call went, and returns the number of faults."""
    matched, refused, excused, faults = {}, [], [], []
    for name in host | pyodide:
        ours, theirs = host.get(name), pyodide.get(name)
        gap, *values = max(gaps(ours, theirs), key=lambda found: found[0], default=[0])
        if str(ours).startswith("#LQ!") and "failed unexpectedly" in ours:
            faults.append(f"{name}, on the host: {ours}")
        elif not has_scipy and f"No module named '{MAY_BE_MISSING}'" in str(theirs):
            excused.append(name)
        elif gap > TOLERANCE:
            faults.append("{}: {!r:.255} on the host, {!r:.255} in Pyodide".format(name, *values))
        elif str(ours).startswith("#LQ!"):
            refused.append(name)
        else:
            matched[name] = gap
    answered = {name.split()[0] for name in host if name not in refused}
    faults += [
        f"{n} answers on no book: {host[n]}" for n in refused if n.split()[0] not in answered
    ]

    worst = max(matched.values(), default=0)
    print(f"{kind}: {len(matched)} of {len(host)} match, with a worst relative gap of {worst:.0e}")
    for what, names in {"refused alike": refused, f"need {MAY_BE_MISSING}": excused}.items():
        if names:
            print(f"  {len(names)} {what}: {', '.join(names)}")
    for fault in faults:
        print(f"  FAULT {fault}")
    return len(faults)


def main():
    node, npm = shutil.which("node"), shutil.which("npm")
    if not (node and npm):
        return "This check needs Node 18 or later, and npm."
    with TemporaryDirectory() as folder, contextlib.chdir(folder):
        has_scipy = install(npm)
        packages = sorted(path.stem for path in Path("packages").glob("*.dist-info"))
        print(f"Pyodide {PYODIDE}, with {', '.join(packages)}", flush=True)
        write_files()
        save_answers("host.json")
        run(node, "run.mjs")
        host, pyodide = (json.loads(Path(f"{n}.json").read_bytes()) for n in ("host", "pyodide"))
    faults = sum(report(kind, host[kind], pyodide[kind], has_scipy) for kind in host)
    print(f"{'Failed' if faults else 'Passed'}, at a tolerance of {TOLERANCE:.0e}.")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
