"""The `liquidity-excel` command: getting the functions into Excel."""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path, PureWindowsPath

from attrs import evolve

from liquidity import analyses, inputs
from liquidity.cli import ProgressLine, add_inputs, given_sources, new_program, run_program
from liquidity.errors import InputError, Note, count_of, text_of, worded
from liquidity.inputs import Case, Grid
from liquidity.reports import as_flag, check_output, write_file

_EPILOG = """\
To start:
  liquidity-excel new book.xlsm --for trader

Exit status: 0 done, 1 doctor found a problem, or memory ran out,
2 bad input, or an output cannot be written."""
_NEW_SETTINGS = (*analyses.committee.options, *inputs.BLOTTER, *inputs.SALE)
_NOT_WINDOWS = (
    "Its formulas recalculate only in Excel for Windows. To make it for a Windows machine, give "
    "that machine's python.exe with --interpreter."
)


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    return run_program(_parser(), argv)


def _parser() -> ArgumentParser:
    parser, add = new_program("liquidity-excel", "Put the LQ_ functions into Excel.", _EPILOG)
    new = add("new", "build a workbook, with the functions in it")
    new.add_argument(
        "book", type=Path, metavar="BOOK.xlsm", help="a new file; an .xlsx relies on the add-in"
    )
    new.add_argument(
        "--positions",
        type=Path,
        metavar="FILE",
        help="any file of holdings to start from (default: the paper's 20 bonds)",
    )
    new.add_argument(
        "--for",
        dest="audience",
        choices=("trader", "risk"),
        help="only the sheets that a trader, or a risk manager, needs (default: every sheet)",
    )
    add_inputs(new, _NEW_SETTINGS, analyses.committee.files)
    new.set_defaults(run=_new)

    addin = add("addin", "build an add-in, so that the functions work in any workbook")
    place = addin.add_mutually_exclusive_group()
    place.add_argument(
        "file", nargs="?", type=Path, metavar="FILE.xlam", help="default: liquidity.xlam"
    )
    place.add_argument("--install", action="store_true", help="put it where Excel always loads it")
    addin.set_defaults(run=_addin)

    for command in (new, addin):
        command.add_argument(
            "--interpreter", metavar="PYTHON", help="the python.exe to run (default: this one)"
        )

    doctor = add("doctor", "check what can stop the functions from working, and say how to mend it")
    doctor.add_argument(
        "file", nargs="?", type=Path, metavar="FILE", help="a workbook or add-in to check as well"
    )
    doctor.set_defaults(run=_doctor)
    return parser


def _new(arguments: Namespace) -> str:
    from excel import workbook  # slow to import, as are the others below

    path: Path = arguments.book
    remedy = (
        f"Choose another name; with --positions {path}, the new workbook starts from its inputs."
    )
    check = partial(check_output, path, [".xlsm", ".xlsx"], remedy=remedy)
    check()
    if arguments.positions is None:
        arguments.positions = inputs.EXAMPLES / "positions.csv"
        if arguments.correlation is None and arguments.factors is None:
            arguments.correlation = inputs.EXAMPLES / "correlation.csv"
        if arguments.nav is None and arguments.cash is None:
            arguments.cash = inputs.PAPER_CASH

    has_macros = path.suffix.lower() == ".xlsm"
    with ProgressLine("Building the workbook"):
        case, uncarried = _load(arguments)
        plan = analyses.optimize(case)  # It also stops at constraints that cannot hold.
        kept = "are kept, but that a plan does not use"
        notes = (
            inputs.with_unused_reworded(plan.notes, case.positions.holdings.tags, kept) + uncarried
        )
        audience = workbook.AUDIENCES.get(arguments.audience, workbook.EVERYONE)
        if audience is not workbook.TRADER and workbook.stored_fills(case):
            notes.append("The fills stay in the old workbook. --for trader would carry them over.")
        with _temporary_files():
            interpreter = _interpreter(arguments) if has_macros else None
            content = workbook.workbook_bytes(case, interpreter, audience=audience)
        check()  # A file may have been saved there during the work.
        write_file(path, content)
    if has_macros:
        then = ["Open it, and choose Enable Content.", *_platform_notes(arguments)]
    else:
        then = ["It recalculates once the add-in is loaded: liquidity-excel addin --install"]
    wrote = f"Wrote {path}, with {count_of(len(case.portfolio.bonds), 'position')}."
    return "\n".join([wrote, *then, *(f"Note: {worded(note, as_flag)}" for note in notes)])


def _load(arguments: Namespace) -> tuple[Case, list[str]]:
    """The inputs, and a note if the new workbook cannot take over their scenarios."""
    case = inputs.load(given_sources(arguments, inputs.BOOK_SETTINGS))
    try:
        len(case.scenarios)
    except InputError as error:
        if arguments.scenarios:
            raise
        # A user's own sheet of that name may be about anything.
        note = Note("The built-in scenarios stand in for those of the old sheet. ", text_of(error))
        return inputs.load(evolve(case.sources, scenarios=Grid("", ())), case.tables), [note]
    return case, []


def _addin(arguments: Namespace) -> str:
    from excel.setup.machine import ADDIN_NAME, Machine
    from excel.workbook import ADDIN_CONFIG, addin_bytes, configured

    path: Path = arguments.file or Path(ADDIN_NAME)
    if arguments.install:
        path = Machine().make_startup_folder() / ADDIN_NAME
    check_output(
        path,
        [".xlam"],
        doubt=lambda saved: "is not our add-in" if configured(saved, ADDIN_CONFIG) is None else "",
    )
    with _temporary_files():
        content = addin_bytes(_interpreter(arguments))
    write_file(path, content)
    then = "In Excel, choose File > Options > Add-ins > Go > Browse, and pick it."
    if arguments.install:
        then = "Restart Excel. To remove the add-in, delete that file."
    return "\n".join([f"Wrote {path}.", then, *_platform_notes(arguments)])


@contextmanager
def _temporary_files() -> Iterator[None]:
    """Macros are built in a temporary folder, which may be on another disk than the output."""
    try:
        yield
    except OSError as error:
        raise InputError(
            f"The macros cannot be built in the temporary folder: {error.strerror or error}",
            "Free some space there, or name another in the environment variable TEMP.",
        ) from None


def _doctor(arguments: Namespace) -> tuple[str, int]:
    from excel.setup.doctor import examine
    from excel.setup.machine import Machine

    with ProgressLine("Checking"):
        findings = examine(Machine(), arguments.file)
    problems = sum(bool(finding.remedy) for finding in findings)
    verdict = f"{count_of(problems, 'problem')} found." if problems else "No problem found."
    closing = f"{verdict} This does not start Excel: there, =LQ_VERSION() tests the link."
    return "\n".join([*map(str, findings), "", closing]), int(problems > 0)


def _interpreter(arguments: Namespace) -> str:
    given: str = arguments.interpreter or sys.executable
    windows_path = PureWindowsPath(given)
    if not (windows_path.is_absolute() or given.startswith(("/", "%"))):
        raise InputError(
            f"--interpreter is {given}, which Excel could not find", "Give its full path."
        )
    return str(windows_path) if windows_path.is_absolute() else given


def _platform_notes(arguments: Namespace) -> list[str]:
    return [] if arguments.interpreter or sys.platform == "win32" else [_NOT_WINDOWS]
