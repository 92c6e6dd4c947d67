"""Windows Python in a Wine prefix of its own, with a copy of the project."""

import os
import shutil
import subprocess
import sys
import tarfile
import threading
import tomllib
from io import BytesIO
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
RELEASE, LATER_RELEASE = "9791652", "7d93fcd"  # Workbooks that they built must still calculate.
PROJECT = "Trésorerie desk/project"  # under C:\, with the accent and the space that users have
_PROGRAMS = "/usr/lib/wine"  # where Debian's wine64 puts them
_PYTHON = "3.11"
_PATIENCE_SECONDS = 3600


def _program(name):
    found = shutil.which(name, path=os.pathsep.join([_PROGRAMS, os.environ["PATH"]]))
    return found or sys.exit(
        f"{name} was not found. This needs micromamba, and Debian's wine64-preloader and binutils."
    )


class Wine:
    """On leaving, it ends the processes of this prefix, and no others."""

    def __init__(self, folder):
        self._folder, self.drive = folder, folder / "prefix" / "drive_c"
        self.project = self.drive / PROJECT
        kept = {name: os.environ[name] for name in ("PATH", "HOME") if name in os.environ}
        self._environment = kept | {
            "WINEPREFIX": str(self.drive.parent),
            "WINEDEBUG": "-all",
            # Nothing may open a dialog; and numpy crashes on Wine's own C runtime.
            "WINEDLLOVERRIDES": "mscoree,mshtml,winedbg.exe,winemenubuilder.exe=;ucrtbase=n,b",
            "LC_ALL": "C.UTF-8",
            "OPENBLAS_NUM_THREADS": "1",
            "NO_COLOR": "1",
            "PIP_NO_INDEX": "1",
            "PIP_FIND_LINKS": r"C:\wheels",
        }

    def __enter__(self):
        # With no preloader, a process can fail to start, as an address that Wine needs is taken.
        _program("wine64"), _program("wine64-preloader"), _program("micromamba"), _program("ld")
        return self

    def __exit__(self, *_):
        self._server("--kill")
        self._server("--wait")

    def _server(self, option):
        quiet = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
        subprocess.run(
            [_program("wineserver"), option], env=self._environment, timeout=120, **quiet
        )

    def run(self, *command, shown=True):
        """Its exit status and what it printed. It runs in the project, once there is one."""
        # Python starts only on pipes. Wine's own processes inherit those, and never close them.
        process = subprocess.Popen(
            [_program("wine64"), *command],
            cwd=self.project if self.project.exists() else self._folder,
            env=self._environment,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        )
        process.stdin.close()
        printed = []

        def relay():
            while chunk := os.read(process.stdout.fileno(), 65536):
                printed.append(chunk.decode("cp1252", "replace").replace("\r\n", "\n"))
                if shown:
                    print(printed[-1], end="", flush=True)

        reader = threading.Thread(target=relay, daemon=True)
        reader.start()
        status = process.wait(_PATIENCE_SECONDS)
        reader.join(timeout=1)
        return status, "".join(printed)

    def prepare(self):
        """What an earlier run left in the folder is used again, but for the project's files."""
        if not self.drive.exists():
            self.run("wineboot", "--init", shown=False)
            self.run("winecfg", "-v", "win10", shown=False)
            self._server("--wait")  # The server that made the prefix stays half made.
        self._server("--persistent")
        self.run("wineboot", shown=False)  # so that no later command owns Wine's processes
        if not (self.drive / "Python" / "python.exe").exists():
            self._install_python()
        self._supply_random_bytes()
        self._download_wheels()
        self._copy_project()
        self._copy_release(RELEASE)
        self._copy_release(LATER_RELEASE)

    def _install_python(self):
        target, channel = self.drive / "Python", ("--override-channels", "-c", "conda-forge")
        create = [_program("micromamba"), "create", "-yq", "-r", self._folder / "mamba", *channel]
        subprocess.run(
            [*create, "-p", target, "--platform", "win-64", f"python={_PYTHON}"], check=True
        )
        shutil.rmtree(target / "lib", ignore_errors=True)  # Wine could take it for Lib.

    def _supply_random_bytes(self):
        """Packages in Rust, such as calamine, import a function of Windows' that Wine 8 lacks."""
        library = self.drive / "windows" / "system32" / "bcryptprimitives.dll"
        if not library.exists():
            exports = self._folder / "exports.def"
            exports.write_text("EXPORTS\nProcessPrng = advapi32.SystemFunction036\n")
            link = [_program("ld"), "-m", "i386pep", "--shared", "--entry", "0", "-o", library]
            subprocess.run([*link, exports], check=True)

    def _download_wheels(self):
        settings = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
        wanted = [
            *settings["build-system"]["requires"],
            *settings["project"]["dependencies"],
            *settings["project"]["optional-dependencies"]["test"],
            # pip judges markers by this machine, and learns only later what an editable needs.
            *("pywin32", "colorama", "tzdata", "editables"),
        ]
        pip = [sys.executable, "-m", "pip", "download", "-qq", "-d", self.drive / "wheels"]
        target = "--platform", "win_amd64", "--python-version", _PYTHON, "--only-binary=:all:"
        subprocess.run([*pip, *target, *wanted], check=True)

    def _copy_project(self):
        for old in set(self.project.glob("*")) - {self.project / ".venv"}:
            shutil.rmtree(old) if old.is_dir() else old.unlink()
        listed = _git("ls-files", "-z", "--cached", "--others", "--exclude-standard").stdout
        for name in filter(None, listed.decode().split("\0")):
            if (ROOT / name).exists():
                (self.project / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copy2(ROOT / name, self.project / name)

    def _copy_release(self, commit):
        """A shallow clone lacks it, and its tests then say that they are skipped."""
        archive = _git("archive", commit, "excel", "liquidity")
        if not archive.returncode:
            with tarfile.open(fileobj=BytesIO(archive.stdout)) as files:
                files.extractall(self.drive / commit, filter="data")


def _git(*arguments):
    return subprocess.run(["git", *arguments], cwd=ROOT, capture_output=True)
