"""Our commands, and other Pythons, as processes of their own."""

import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from excel.workbook import dll_name
from tests.windows.wine import RELEASE, ROOT

SCRIPTS = Path(sys.executable).parent


def run(program, *arguments, **options):
    """`program` is one of those that pip installed, unless it is a whole path."""
    command = [SCRIPTS / program, *map(str, arguments)]
    return subprocess.run(command, input=b"", capture_output=True, timeout=600, **options)


def build(*arguments):
    """Runs liquidity-excel, and returns the file that it made."""
    done = run("liquidity-excel", *arguments)
    assert done.returncode == 0, done.stderr
    return Path(arguments[1])


def release_folder(commit=RELEASE):
    if not (folder := Path("C:/", commit)).exists():
        pytest.skip(f"This clone lacks commit {commit}.")
    return folder


def build_as_released(path, *arguments, commit=RELEASE):
    done = run("python", "-m", "excel", "new", path, *arguments, cwd=release_folder(commit))
    assert done.returncode == 0, done.stderr
    return path


def another_python(folder, project=ROOT):
    """A second virtual environment, which borrows this one's packages. Returns its python.exe."""
    venv.create(folder)
    shutil.copy(Path(sys.prefix, dll_name(64)), folder)
    lent = f"import site; site.addsitedir({sysconfig.get_path('purelib')!a})"
    first = f"import sys; sys.path.insert(0, {str(project)!a})"
    (folder / "Lib" / "site-packages" / "lent.pth").write_text(f"{first}\n{lent}\n")
    return folder / "Scripts" / "python.exe"
