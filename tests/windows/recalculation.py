"""How long a changed setting takes to recalculate a workbook, through its VBA, the DLL and COM."""

import re
import sys
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from tests.windows.formulas import HANDLE, formulas_of
from tests.windows.programs import another_python, build, build_as_released, release_folder
from tests.windows.stand_in import Excel
from tests.windows.wine import LATER_RELEASE

_DEADLINES_DAYS = 90.0, 80.0, 70.0, 60.0, 50.0  # all different, so that no answer is remembered


def recalculate(excel, formulas):
    """Seconds in all, seconds of those in calls through COM, and cells passed."""
    excel.seconds_in_com, excel.cells_passed, began = 0.0, 0, time.perf_counter()
    for formula in formulas:
        first = formula.result(excel, excel.book)[0][0]
        if str(first).startswith("#LQ!"):
            sys.exit(f"{formula}: {first}")
        if formula.text == HANDLE:
            excel.book.type("book", first)
    return time.perf_counter() - began, excel.seconds_in_com, excel.cells_passed


def measure(label, path):
    excel = Excel(path)
    formulas, settings = formulas_of(path, excel.book), excel.book.range("settings")
    row = settings.Row + [name for name, *_ in settings.rows()].index("deadline")
    formulas.sort(key=lambda formula: formula.text != HANDLE)  # The others wait for it.
    opening, _, _ = recalculate(excel, formulas)
    changed, runs = [each for each in formulas if re.search(r"[(,](settings|book)", each.text)], []
    for days in _DEADLINES_DAYS:
        settings.cells[row, settings.Column + 1] = days
        runs.append(recalculate(excel, changed))
    whole, in_com, cells = map(median, zip(*runs, strict=True))
    print(
        f"{label}: {len(changed)} formulas pass {cells:,} cells in {whole:.2f} s, "
        f"of which {in_com:.2f} s in COM and Python. The first calculation: {opening:.1f} s.",
        flush=True,
    )
    return whole


def measure_ticket(path):
    excel = Excel(path)
    formulas, runs = [each for each in formulas_of(path, excel.book) if each.sheet == "Ticket"], []
    for face in (1e5, 2e5, 3e5, 4e5, 5e5):
        excel.book.type("Ticket!C6", face)
        runs.append(recalculate(excel, formulas)[0])
    print(
        f"A new size on its ticket: {len(formulas)} formulas in {median(runs):.2f} s.", flush=True
    )


def failed_start(folder):
    python = another_python(folder / "broken")
    (python.parents[1] / "Lib" / "site-packages" / "xlwings.py").write_text("raise OSError")
    excel = Excel(path := build("new", folder / "broken.xlsm", "--interpreter", python))
    formulas, began = formulas_of(path, excel.book), time.perf_counter()
    said = {formula.result(excel, excel.book)[0][0] for formula in formulas}
    print(f"Python cannot start: {len(formulas)} formulas say {said}", end=" ")
    print(f"in {time.perf_counter() - began:.1f} s.", flush=True)


def main(files):
    with TemporaryDirectory(ignore_cleanup_errors=True) as name:
        folder = Path(name)
        python = another_python(folder / "released", release_folder(LATER_RELEASE))
        for number, file in enumerate(files or [None]):
            print(Path(file).name if file else "The paper's 20 bonds", flush=True)
            book = ("--positions", file) if file else ()
            old, new = folder / f"then {number}.xlsm", folder / f"now {number}.xlsm"
            build_as_released(old, *book, "--interpreter", python, commit=LATER_RELEASE)
            then, now = measure(LATER_RELEASE, old), measure("Now", build("new", new, *book))
            print(f"That is {then / now:.1f} times faster.")
            trader = build("new", folder / f"trader {number}.xlsm", "--for", "trader", *book)
            measure("For a trader", trader)
            measure_ticket(trader)
        failed_start(folder)


if __name__ == "__main__":
    main(sys.argv[1:])
