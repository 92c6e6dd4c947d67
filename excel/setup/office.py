"""What the registry says of Excel, and of the policies that can stop its macros."""

import re
from collections.abc import Iterator
from itertools import count, takewhile
from pathlib import Path

from excel.setup.machine import Diagnosis, Machine

_EXCEL = r"Microsoft\Office\16.0\Excel"
_CLICK_TO_RUN = r"HKEY_LOCAL_MACHINE\SOFTWARE\Microsoft\Office\ClickToRun\Configuration"
_WITHOUT_EXCEL = re.compile(
    "Visio|Project|Access|Outlook|Word|PowerPoint|Publisher|OneNote|Skype|Language|Proofing"
)
_REFUSING_MACROS = {3: "only signed macros", 4: "no macros"}
_DEFENDER = r"HKEY_LOCAL_MACHINE\SOFTWARE\{}Microsoft\Windows Defender"
_DEFENDER_RULES = {
    "D4F940AB-401B-4EFC-AADC-AD5F3C50688A": "Block all Office applications from creating child "
    "processes",
    "92E97FA1-2EDF-4476-BDD6-9DD0B4DDDC7B": "Block Win32 API calls from Office macros",
}
_BLOCKING = ("1", "6")  # block, and warn, which blocks until the user lifts it for a day


def excel_bits(machine: Machine) -> int:
    return 32 if machine.registry(_CLICK_TO_RUN, "Platform") == "x86" else 64


def listed_addins(machine: Machine) -> list[Path]:
    """The add-ins that are ticked in File > Options > Add-ins."""
    key = rf"HKEY_CURRENT_USER\Software\{_EXCEL}\Options"
    entries = takewhile(bool, (machine.registry(key, f"OPEN{n or ''}") for n in count()))
    return [Path(re.sub(r'^(/\w )*|"', "", str(entry))) for entry in entries]


def examine_office(machine: Machine) -> list[Diagnosis]:
    return [_version(machine), _macro_policy(machine), *_defender(machine)]


def _version(machine: Machine) -> Diagnosis:
    installed = str(machine.registry(r"HKEY_CLASSES_ROOT\Excel.Application\CurVer", "") or "")
    listed = str(machine.registry(_CLICK_TO_RUN, "ProductReleaseIds") or "").split(",")
    products = ",".join(name for name in listed if not _WITHOUT_EXCEL.match(name.strip()))
    needed = "Results spill, which needs Excel 365, or 2021 or later."
    if not installed:
        return Diagnosis("Desktop Excel was not found.", f"Install it. {needed}")
    if installed.endswith(".16") and re.search(r"365|20[2-9]\d", products):
        return Diagnosis(f"Excel is installed: {products}.")
    return Diagnosis(f"Excel may be too old: {products or installed}.", needed)


def _macro_policy(machine: Machine) -> Diagnosis:
    for root in ("HKEY_CURRENT_USER", "HKEY_LOCAL_MACHINE"):
        if machine.registry(rf"{root}\Software\Policies\Microsoft\Office\16.0\Common", "VBAOff"):
            return Diagnosis("Office has VBA turned off.", "Your firm's policy sets this: ask IT.")
    policy, own = (
        machine.registry(rf"HKEY_CURRENT_USER\Software\{branch}{_EXCEL}\Security", "VBAWarnings")
        for branch in ("Policies\\", "")
    )
    if allowed := _REFUSING_MACROS.get(policy or own):
        return Diagnosis(
            f"Excel allows {allowed}.",
            "Your firm's policy sets this: ask for a Trusted Location to keep the file in."
            if policy
            else "Keep the file in a Trusted Location: File > Options > Trust Center.",
        )
    return Diagnosis("Excel's settings let you enable macros.")


def _defender(machine: Machine) -> Iterator[Diagnosis]:
    """Check Defender's rules. They bind Excel but not the doctor, so no real call shows them."""
    blocking = [rule for rule in _DEFENDER_RULES if _state_of(rule, machine) in _BLOCKING]
    for rule in blocking:
        yield Diagnosis(
            f'Defender\'s rule "{_DEFENDER_RULES[rule]}" is on, so Excel may not start Python.',
            f"Ask IT for an exclusion from rule {rule}. The command line and reports still work.",
        )
    if not blocking:
        yield Diagnosis("No rule of Defender's that you can read stops Excel from starting Python.")


def _state_of(rule: str, machine: Machine) -> str:
    """A rule's state, from group policy, or else from Intune, or else from this machine."""
    policies, own = _DEFENDER.format("Policies\\"), _DEFENDER.format("")
    rules = r"Windows Defender Exploit Guard\ASR\Rules"
    managed = str(machine.registry(rf"{policies}\Policy Manager", "ASRRules"))
    states = [
        machine.registry(rf"{policies}\{rules}", rule),
        *re.findall(rf"{rule}=(\d)", managed, re.IGNORECASE),
        machine.registry(rf"{own}\{rules}", rule),
    ]
    return next((str(state) for state in states if state is not None), "")
