"""What can stop Python from starting: the cell and the doctor must both say so."""

import shutil
import sys
import winreg
from datetime import datetime, timedelta

import pytest
from pytest import approx

from excel.udfs import LQ_TIME
from excel.workbook import dll_name
from tests.windows.programs import another_python, build, run
from tests.windows.stand_in import Excel

BOND = 27e6, 3e6, 0.07
DAYS = approx(LQ_TIME(*BOND), rel=1e-12)
OFFICE = r"SOFTWARE\Microsoft\Office\ClickToRun\Configuration"
RULES = r"SOFTWARE\Policies\Microsoft\Windows Defender\Windows Defender Exploit Guard\ASR\Rules"


@pytest.fixture(scope="module")
def addin(tmp_path_factory):
    return build("addin", tmp_path_factory.mktemp("starting") / "liquidity.xlam")


@pytest.fixture
def excel(addin):
    return Excel(addin)


@pytest.fixture
def python(tmp_path):
    return another_python(tmp_path / "R&D (crédit) env")


def use(excel, python):
    excel.book.type("liquidity.conf!B1", str(python))


def shadow(python, module, code):
    """A module that this Python finds before any other of that name."""
    packages = python.parents[1] / "Lib" / "site-packages"
    (packages / f"{module}.py").write_text(code)
    (packages / "z.pth").write_text(f"import sys; sys.path.insert(0, {str(packages)!a})")
    return packages / f"{module}.py"


@pytest.fixture
def register():
    written = []

    def write(key, name, value, root=winreg.HKEY_LOCAL_MACHINE):
        opened = winreg.CreateKey(root, key)
        winreg.SetValueEx(opened, name, 0, winreg.REG_SZ, value)
        written.append((opened, name))

    write(r"Excel.Application\CurVer", "", "Excel.Application.16", winreg.HKEY_CLASSES_ROOT)
    write(OFFICE, "ProductReleaseIds", "O365ProPlusRetail")
    yield write
    for opened, name in written:
        winreg.SetValueEx(opened, name, 0, winreg.REG_SZ, "")


def doctor(python=sys.executable):
    done = run(python, "-P", "-X", "utf8", "-m", "excel", "doctor")
    assert done.returncode == (b"PROBLEM" in done.stdout), done.stderr
    return done.stdout.decode()


@pytest.mark.parametrize("module", ["numpy", "pythoncom"])
def test_a_failure_is_explained_and_tried_once_until_it_is_mended(excel, python, module, register):
    damaged = shadow(python, module, "raise RuntimeError('It is damaged')")
    use(excel, python)
    excel.vba.freeze(began := datetime.now())
    for _ in range(26):
        assert excel.call("LQ_TIME", *BOND).endswith("Python stopped: RuntimeError: It is damaged")
    assert len(excel.starts) == 1
    assert "It is damaged" in doctor(python)

    damaged.unlink()
    excel.vba.freeze(began + timedelta(seconds=6))
    assert excel.call("LQ_TIME", *BOND) == DAYS


def test_a_wrong_path_is_named_and_a_corrected_one_works_at_once(excel, python):
    for absent in (r"C:\Gone\python.exe", python.with_name("pithon.exe")):
        use(excel, absent)
        assert excel.call("LQ_TIME", *BOND).endswith(f'There is no Python at "{absent}".')
    use(excel, python.as_posix())
    assert excel.call("LQ_TIME", *BOND) == DAYS


def test_a_missing_dll_is_named(excel, python, register):
    (python.parents[1] / dll_name(64)).unlink()
    use(excel, python)
    assert dll_name(64) in excel.call("LQ_TIME", *BOND)
    assert f"PROBLEM  {dll_name(64)} is in neither" in doctor(python)


def test_the_doctor_finds_a_fault_that_only_a_real_call_shows(excel, python, register):
    code = "import os, sys\nif 'serve(' in sys.orig_argv[-1]: os._exit(3)"
    shadow(python, "sitecustomize", code)
    use(excel, python)
    assert excel.call("LQ_TIME", *BOND).startswith("#LQ! Excel cannot reach Python")
    assert "PROBLEM  Python does not start as a workbook starts it" in doctor(python)


def test_a_python_whose_path_is_outside_the_code_page_works(excel, tmp_path, register):
    python = another_python(tmp_path / "債券")
    use(excel, python)
    assert excel.call("LQ_TIME", *BOND) == DAYS
    assert "No problem found" in doctor(python)


def test_neither_a_files_name_nor_its_neighbours_nor_a_users_settings_matter(
    addin, excel, python, tmp_path, monkeypatch
):
    for name in ("liquidity.py", "excel.py"):
        (tmp_path / name).write_text("raise SystemExit")
    (tmp_path / ".liquidity").mkdir()
    for folder in (tmp_path, tmp_path / ".liquidity"):
        (folder / "liquidity.conf").write_text('"DEBUG UDFS","True"\n"INTERPRETER_WIN","other"\n')
    monkeypatch.setenv("USERPROFILE", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    renamed = Excel(shutil.copy(addin, tmp_path / "Desk's $(mm) & 50%.xlam"))
    for each in (renamed, excel):
        use(each, python)
        assert each.call("LQ_TIME", *BOND) == DAYS
    assert renamed.starts == excel.starts  # so they share one Python


def test_the_doctor_makes_a_real_call_and_reads_the_registry(register):
    said = doctor()
    assert f"Python starts as a workbook starts it, and LQ_TIME gives {DAYS.expected:.3f}" in said
    assert "No problem found" in said
    register(OFFICE, "ProductReleaseIds", "ProPlus2019Retail,VisioPro2021Retail")
    register(RULES, "D4F940AB-401B-4EFC-AADC-AD5F3C50688A", "1")
    said = doctor()
    assert "Excel may be too old: ProPlus2019Retail." in said
    assert "Block all Office applications from creating child processes" in said
