"""What the doctor asks of the machine that it runs on, and the form of its answers."""

import importlib
import os
import subprocess
import sys
from pathlib import Path
from typing import Any

from attrs import Factory, frozen

from liquidity.errors import InputError

ADDIN_NAME = "liquidity.xlam"
_PATIENCE_SECONDS = 150  # A virus scanner can make a first import slow. xlwings' DLL waits for 120.


@frozen
class Machine:
    is_windows: bool = Factory(lambda: sys.platform == "win32")
    interpreter: Path = Factory(lambda: Path(sys.executable))

    def run_python(self, code: str) -> tuple[bool, str]:
        """Run code in a new Python, outside any checkout. Returns its success and last line."""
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
        """The folder whose files Excel opens whenever it starts."""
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
class Diagnosis:
    fact: str
    remedy: str = ""  # none if all is well

    def __str__(self) -> str:
        return (
            f"PROBLEM  {self.fact}\n         {self.remedy}"
            if self.remedy
            else f"ok       {self.fact}"
        )
