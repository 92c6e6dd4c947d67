"""Each thing that can stop the functions from working, and how to mend it."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from importlib import metadata
from pathlib import Path

from excel.setup.machine import ADDIN_NAME, Diagnosis, Machine
from excel.setup.office import examine_office, excel_bits, listed_addins
from liquidity import __version__
from liquidity.errors import LiquidityError, list_names, text_of, worded
from liquidity.io import read_workbook

_REINSTALL = "In the checkout, run: pip install --force-reinstall ."
_SAMPLE = "from excel.udfs import LQ_TIME; print(float(LQ_TIME(27e6, 3e6, 0.07)))"
_REAL_CALL = "from excel.setup.real_call import sample_days; print(f'{sample_days():.3f}')"


def examine(machine: Machine, file: Path | None) -> list[Diagnosis]:
    findings = list(_python(machine))
    if any(finding.remedy for finding in findings):
        return findings  # The other checks need these packages.
    if machine.is_windows:
        findings += [*_link(machine), *examine_office(machine)]
    else:
        fact = "This is not Windows, and only Excel for Windows can call this Python."
        findings.append(
            Diagnosis(fact, "On a Mac or the web, use xlwings Lite: see docs/excel.md.")
        )
    installed = _installed_addins(machine)
    for path in dict.fromkeys([*installed, *filter(None, [file])]):
        findings += _file(machine, path, has_addin=bool(installed))
    return findings


def _installed_addins(machine: Machine) -> list[Path]:
    from excel.workbook import ADDIN_CONFIG, configured

    folder = machine.startup_folder()
    at_start = [folder / ADDIN_NAME] if folder and (folder / ADDIN_NAME).exists() else []
    listed = listed_addins(machine) if machine.is_windows else []
    return at_start + [path for path in listed if configured(path, ADDIN_CONFIG) is not None]


def _python(machine: Machine) -> Iterator[Diagnosis]:
    yield Diagnosis(f"liquidity {__version__}, in {machine.interpreter}")
    for name in ("xlwings", "pyOpenVBA", "XlsxWriter", "openpyxl"):
        try:
            yield Diagnosis(f"{name} {metadata.version(name)}")
        except metadata.PackageNotFoundError:
            yield Diagnosis(f"{name} is not installed.", _REINSTALL)
    works, last_line = machine.run_python(_SAMPLE)
    if works:
        yield Diagnosis("A new Python imports excel.udfs, and LQ_TIME gives a number.")
    else:
        yield Diagnosis(
            f"A new Python cannot run LQ_TIME: {last_line}",
            f"Uninstall any other package named excel or liquidity. {_REINSTALL}",
        )


def _link(machine: Machine) -> Iterator[Diagnosis]:
    """Check the parts that join Excel to Python."""
    from excel.workbook import dll_name

    imports, last_line = machine.run_python("import xlwings.com_server")
    if imports:
        yield Diagnosis("pywin32 and xlwings' COM server import.")
    else:
        remedy = "Close Excel, and run: pip install --force-reinstall pywin32"
        yield Diagnosis(f"xlwings' COM server does not import: {last_line}", remedy)

    python, dll = machine.interpreter, dll_name(excel_bits(machine))
    if not any((folder / dll).exists() for folder in python.parents[:2]):
        yield Diagnosis(
            f"{dll} is in neither {python.parent} nor the folder above.",
            "Use a virtual environment, not pip install --user; then run: "
            f"pip install --force-reinstall xlwings=={metadata.version('xlwings')}",
        )
        return
    yield Diagnosis(f"{dll} is where Excel looks for it.")
    if imports:
        yield _real_call(machine)


def _real_call(machine: Machine) -> Diagnosis:
    works, last_line = machine.run_python(_REAL_CALL)
    if works:
        return Diagnosis(f"Python starts as a workbook starts it, and LQ_TIME gives {last_line}.")
    return Diagnosis(
        "Python does not start as a workbook starts it: "
        + last_line.removeprefix("liquidity.errors.LiquidityError: "),
        "Make the virtual environment again, in a folder with a plain name. If that does not "
        "help, ask IT whether cmd.exe may run Python.",
    )


def _file(machine: Machine, path: Path, has_addin: bool) -> Iterator[Diagnosis]:
    is_addin = path.suffix.lower() == ".xlam"
    if not path.is_file():
        yield Diagnosis(f"{path} is not there.", "Check its name and folder.")
        return
    if _is_from_the_internet(path):
        yield Diagnosis(
            f"{path} is marked as from the internet, so Excel blocks its macros.",
            "If you trust it: right-click it, choose Properties, and tick Unblock.",
        )
    if path.suffix.lower() == ".xlsx":
        remedy = "" if has_addin else "None is installed. Run: liquidity-excel addin --install"
        yield Diagnosis(f"{path} has no macros, and relies on the add-in.", remedy)
    else:
        rebuild = f"Build a new one from it: liquidity-excel new NEW.xlsm --positions {path}"
        yield from _macros(
            machine, path, f"Run: liquidity-excel addin {path}" if is_addin else rebuild
        )
    if not is_addin:
        try:
            inputs = read_workbook(path)
            inputs.optimizer.solve(inputs.portfolio, "naive")
            yield Diagnosis(f"The saved inputs of {path} are valid.")
        except LiquidityError as error:
            from excel.bridge import as_cell_setting  # It needs xlwings.

            remedy = worded(text_of(error), as_cell_setting)
            yield Diagnosis(f"The saved inputs of {path} give no plan.", remedy)


def _macros(machine: Machine, path: Path, rebuild: str) -> Iterator[Diagnosis]:
    from excel.workbook import ADDIN_CONFIG, SIGNATURES, WORKBOOK_CONFIG, configured, vba_of

    code = vba_of(path)
    if missing := [name for name in SIGNATURES if f"Function {name}(" not in code]:
        yield Diagnosis(f"{path} lacks {list_names(missing)}.", rebuild)
    else:
        yield Diagnosis(f"{path} has all {len(SIGNATURES)} functions.")

    if code and "Python().CallUDF" not in code:
        yield Diagnosis(
            f"{path} starts Python in xlwings' own way. That follows your other xlwings settings, "
            "and freezes Excel for minutes if it fails.",
            rebuild,
        )

    version = metadata.version("xlwings")
    for built_with in set(re.findall(r"xlwings64-(\S+?)\.dll", code)) - {version}:
        yield Diagnosis(f"{path} needs xlwings {built_with}, but {version} is installed.", rebuild)

    # The path is only compared: a workbook could name any program.
    sheet = ADDIN_CONFIG if path.suffix.lower() == ".xlam" else WORKBOOK_CONFIG
    named = configured(path, sheet)
    if os.path.normcase(os.path.expandvars(named or "")) == os.path.normcase(machine.interpreter):
        yield Diagnosis(f"{path} runs this Python.")
    else:
        yield Diagnosis(f"{path} runs {named or 'no stated Python'}, not this one.", rebuild)


def _is_from_the_internet(path: Path) -> bool:
    with suppress(OSError):
        return re.search(rb"ZoneId=[34]", Path(f"{path}:Zone.Identifier").read_bytes()) is not None
    return False
