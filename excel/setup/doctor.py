"""Each thing that can stop the functions from working, and how to mend it."""

import importlib
import os
import re
import subprocess
import sys
from collections.abc import Iterator
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from typing import Any

from attrs import Factory, frozen

from liquidity import __version__
from liquidity.errors import InputError, LiquidityError, list_names, text_of, worded
from liquidity.io import read_workbook

ADDIN_NAME = "liquidity.xlam"
_PATIENCE_SECONDS = 120  # A virus scanner can make a first import very slow.
_REINSTALL = "In the checkout, run: pip install --force-reinstall ."
_OFFICE = r"Microsoft\Office\16.0\Excel\Security"
_CLICK_TO_RUN = r"HKEY_LOCAL_MACHINE\SOFTWARE\Microsoft\Office\ClickToRun\Configuration"
_REFUSING_MACROS = {3: "only signed macros", 4: "no macros"}
_SAMPLE = "from excel.udfs import LQ_TIME; print(float(LQ_TIME(27e6, 3e6, 0.07)))"


@frozen
class Machine:
    is_windows: bool = Factory(lambda: sys.platform == "win32")
    interpreter: Path = Factory(lambda: Path(sys.executable))
    code_page: str = "mbcs"  # in which xlwings hands paths to Windows

    def run_python(self, code: str) -> tuple[bool, str]:
        """Whether a new Python, started outside any checkout, ran it; and its last line."""
        try:
            done = subprocess.run(
                [sys.executable, "-P", "-X", "utf8", "-c", code],
                capture_output=True,
                encoding="utf-8",
                errors="replace",
                timeout=_PATIENCE_SECONDS,
            )
        except (OSError, subprocess.TimeoutExpired) as error:
            return False, type(error).__name__
        printed = done.stderr if done.returncode else done.stdout
        return not done.returncode, printed.strip().rpartition("\n")[2]

    def registry(self, key: str, name: str) -> Any:
        """A value under a key such as HKEY_CURRENT_USER\\Software, or None."""
        winreg = importlib.import_module("winreg")  # Only Windows has it.
        root, _, path = key.partition("\\")
        access = winreg.KEY_READ | winreg.KEY_WOW64_64KEY
        try:
            with winreg.OpenKey(getattr(winreg, root), path, access=access) as opened:
                return winreg.QueryValueEx(opened, name)[0]
        except OSError:
            return None

    def startup_folder(self) -> Path | None:
        """Excel opens every file in it when it starts."""
        roaming = os.environ.get("APPDATA")
        return Path(roaming, "Microsoft", "Excel", "XLSTART") if roaming else None

    def make_startup_folder(self) -> Path:
        if (folder := self.startup_folder()) is None:
            raise InputError("--install needs Windows", "Leave it out, to write the add-in here.")
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(
                f"{folder} cannot be made: {error.strerror}", "Leave out --install."
            ) from None
        return folder


@frozen
class Finding:
    fact: str
    remedy: str = ""  # none if all is well

    def __str__(self) -> str:
        return (
            f"PROBLEM  {self.fact}\n         {self.remedy}"
            if self.remedy
            else f"ok       {self.fact}"
        )


def examine(machine: Machine, file: Path | None) -> list[Finding]:
    findings = list(_python(machine))
    if any(finding.remedy for finding in findings):
        return findings  # The other checks need these packages.
    if machine.is_windows:
        findings += [*_link(machine), *_excel(machine)]
    else:
        fact = "This is not Windows, and only Excel for Windows can call this Python."
        findings.append(Finding(fact, "On a Mac or the web, use xlwings Lite: see docs/excel.md."))
    folder = machine.startup_folder()
    installed = [folder / ADDIN_NAME] if folder and (folder / ADDIN_NAME).exists() else []
    for path in dict.fromkeys([*installed, *filter(None, [file])]):
        findings += _file(machine, path)
    return findings


def _python(machine: Machine) -> Iterator[Finding]:
    yield Finding(f"liquidity {__version__}, in {machine.interpreter}")
    for name in ("xlwings", "pyOpenVBA", "XlsxWriter", "openpyxl"):
        try:
            yield Finding(f"{name} {metadata.version(name)}")
        except metadata.PackageNotFoundError:
            yield Finding(f"{name} is not installed.", _REINSTALL)
    works, last_line = machine.run_python(_SAMPLE)
    if works:
        yield Finding("A new Python imports excel.udfs, and LQ_TIME gives a number.")
    else:
        yield Finding(
            f"A new Python cannot run LQ_TIME: {last_line}",
            f"Uninstall any other package named excel or liquidity. {_REINSTALL}",
        )


def _link(machine: Machine) -> Iterator[Finding]:
    """What lies between Excel and Python."""
    works, last_line = machine.run_python("import xlwings.com_server")
    if works:
        yield Finding("pywin32 and xlwings' COM server import.")
    else:
        remedy = "Close Excel, and run: pip install --force-reinstall pywin32"
        yield Finding(f"xlwings' COM server does not import: {last_line}", remedy)

    version, python = metadata.version("xlwings"), machine.interpreter
    bits = 32 if machine.registry(_CLICK_TO_RUN, "Platform") == "x86" else 64
    dll = f"xlwings{bits}-{version}.dll"
    if any((folder / dll).exists() for folder in python.parents[:2]):
        yield Finding(f"{dll} is where Excel looks for it.")
    else:
        yield Finding(
            f"{dll} is in neither {python.parent} nor the folder above.",
            "Use a virtual environment, not pip install --user; then run: "
            f"pip install --force-reinstall xlwings=={version}",
        )
    try:
        str(python).encode(machine.code_page)
    except UnicodeEncodeError:
        yield Finding(
            "Python's path has characters outside the code page, so Excel cannot run it.",
            "Make the virtual environment in a folder with a plain name.",
        )


def _excel(machine: Machine) -> Iterator[Finding]:
    installed = str(machine.registry(r"HKEY_CLASSES_ROOT\Excel.Application\CurVer", "") or "")
    products = str(machine.registry(_CLICK_TO_RUN, "ProductReleaseIds") or "")
    needed = "Results spill, which needs Excel 365, or 2021 or later."
    if not installed:
        yield Finding("Desktop Excel was not found.", f"Install it. {needed}")
    elif installed.endswith(".16") and re.search("365|20[2-9]\\d", products):
        yield Finding(f"Excel is installed: {products}.")
    else:
        yield Finding(f"Excel may be too old: {products or installed}.", needed)

    policy, own = (
        machine.registry(rf"HKEY_CURRENT_USER\Software\{branch}{_OFFICE}", "VBAWarnings")
        for branch in ("Policies\\", "")
    )
    if allowed := _REFUSING_MACROS.get(policy or own):
        yield Finding(
            f"Excel allows {allowed}.",
            "Your firm's policy sets this: ask for a Trusted Location to keep the file in."
            if policy
            else "Keep the file in a Trusted Location: File > Options > Trust Center.",
        )
    else:
        yield Finding("Excel's settings let you enable macros.")


def _file(machine: Machine, path: Path) -> Iterator[Finding]:
    is_addin = path.suffix.lower() == ".xlam"
    if not path.is_file():
        yield Finding(f"{path} is not there.", "Check its name and folder.")
        return
    if _is_from_the_internet(path):
        yield Finding(
            f"{path} is marked as from the internet, so Excel blocks its macros.",
            "If you trust it: right-click it, choose Properties, and tick Unblock.",
        )
    if path.suffix.lower() == ".xlsx":
        yield Finding(f"{path} has no macros, and relies on the add-in.")
    else:
        rebuild = f"Build a new one from it: liquidity-excel new NEW.xlsm --positions {path}"
        yield from _macros(
            machine, path, f"Run: liquidity-excel addin {path}" if is_addin else rebuild
        )
    if not is_addin:
        try:
            inputs = read_workbook(path)
            inputs.optimizer.solve(inputs.portfolio, "naive")
            yield Finding(f"The saved inputs of {path} are valid.")
        except LiquidityError as error:
            from excel.bridge import as_cell_setting  # It needs xlwings.

            remedy = worded(text_of(error), as_cell_setting)
            yield Finding(f"The saved inputs of {path} give no plan.", remedy)


def _macros(machine: Machine, path: Path, rebuild: str) -> Iterator[Finding]:
    from excel.workbook import ADDIN_CONFIG, SIGNATURES, WORKBOOK_CONFIG, configured, vba_of

    code = vba_of(path)
    if missing := [name for name in SIGNATURES if f"Function {name}(" not in code]:
        yield Finding(f"{path} lacks {list_names(missing)}.", rebuild)
    else:
        yield Finding(f"{path} has all {len(SIGNATURES)} functions.")

    version = metadata.version("xlwings")
    for built_with in set(re.findall(r"xlwings64-(\S+?)\.dll", code)) - {version}:
        yield Finding(f"{path} needs xlwings {built_with}, but {version} is installed.", rebuild)

    # The path is only compared: a workbook could name any program.
    sheet = ADDIN_CONFIG if path.suffix.lower() == ".xlam" else WORKBOOK_CONFIG
    named = configured(path, sheet)
    if os.path.normcase(os.path.expandvars(named or "")) == os.path.normcase(machine.interpreter):
        yield Finding(f"{path} runs this Python.")
    else:
        yield Finding(f"{path} runs {named or 'no stated Python'}, not this one.", rebuild)


def _is_from_the_internet(path: Path) -> bool:
    with suppress(OSError):
        return re.search(rb"ZoneId=[34]", Path(f"{path}:Zone.Identifier").read_bytes()) is not None
    return False
