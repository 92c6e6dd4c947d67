"""Macro-enabled files. Their VBA starts from the installed xlwings, whose DLL it names."""

import io
import re
import zipfile
from importlib.resources import as_file, files
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from pyopenvba import ExcelFile
from xlsxwriter import Workbook

from excel.bridge import UDF_MODULE
from excel.workbook import vba
from liquidity.errors import InputError
from liquidity.inputs import Workbook as SavedWorkbook
from liquidity.inputs import read_bytes

WORKBOOK_TEMPLATE, ADDIN_TEMPLATE = "quickstart_standalone.xlsm", "quickstart_addin.xlam"
WORKBOOK_CONFIG, ADDIN_CONFIG = "xlwings.conf", "liquidity.conf"
INTERPRETER_KEY = "Interpreter_Win"
_WORKBOOK_TYPE, _ADDIN_TYPE = b"sheet.macroEnabled", b"addin.macroEnabled"


def add_macros(workbook: Any, interpreter: str, *, is_addin: bool = False) -> Any:
    """Give an XlsxWriter workbook the functions, and a sheet that says which Python runs them."""
    workbook.add_vba_project(io.BytesIO(_vba_project(is_addin)), is_stream=True)
    sheet = workbook.add_worksheet(ADDIN_CONFIG if is_addin else WORKBOOK_CONFIG)
    settings = {
        INTERPRETER_KEY: interpreter,
        "UDF Modules": UDF_MODULE,
        # Or a file named excel.py beside the workbook would be imported in place of ours.
        "ADD_WORKBOOK_TO_PYTHONPATH": "false",
    }
    for row, (key, value) in enumerate(settings.items()):
        sheet.write_string(row, 0, key)
        sheet.write_string(row, 1, value)
    sheet.set_column(0, 0, 34)
    sheet.set_column(1, 1, 70)
    sheet.fit_to_pages(1, 0)
    return sheet


def addin_bytes(interpreter: str) -> bytes:
    built = io.BytesIO()
    with Workbook(built, {"in_memory": True}) as workbook:
        workbook.set_properties({"title": "Liquidity", "comments": "The LQ_ functions"})
        add_macros(workbook, interpreter, is_addin=True).set_vba_name("Sheet2")  # the template's
    return _retyped(built.getvalue(), _WORKBOOK_TYPE, _ADDIN_TYPE)


def configured(path: Path, sheet: str) -> str | None:
    """The Python that a saved file's sheet of settings names, if it has one."""
    try:
        saved = SavedWorkbook(path, _retyped(read_bytes(path), _ADDIN_TYPE, _WORKBOOK_TYPE))
        rows = saved.grid(sheet).rows if sheet in saved.titles else []
    except (InputError, zipfile.BadZipFile):
        return None
    return {row.text(0).casefold(): row.text(1) for row in rows}.get(INTERPRETER_KEY.casefold())


def vba_of(path: Path) -> str:
    """All the VBA in a saved file; none if it cannot be read."""
    try:
        with ExcelFile(path) as file:
            return "\n".join(file.vba_modules().values())
    except Exception:  # A damaged file raises nearly any kind.
        return ""


def _retyped(package: bytes, old: bytes, new: bytes) -> bytes:
    """An add-in is a macro-enabled workbook of another content type."""
    changed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(package)) as source, zipfile.ZipFile(changed, "w") as target:
        for part in source.infolist():
            content = source.read(part)
            is_types = part.filename == "[Content_Types].xml"
            target.writestr(part, content.replace(old, new) if is_types else content)
    return changed.getvalue()


def _vba_project(is_addin: bool) -> bytes:
    name = ADDIN_TEMPLATE if is_addin else WORKBOOK_TEMPLATE
    with as_file(files("xlwings") / name) as template, TemporaryDirectory() as folder:
        with ExcelFile(template) as file:
            project = file.vba_project()
            project.delete_module("Module1")  # a sample
            project.add_module(vba.WRAPPERS_MODULE, vba.wrappers(is_addin))
            project.get_module("ThisWorkbook").body = vba.this_workbook()
            if is_addin:  # It looks for settings under its name, which every new add-in shares.
                own_name = ADDIN_CONFIG.removesuffix(".conf")
                link = project.get_module("xlwings")
                link.body = re.sub(r'(?<=PROJECT_NAME As String = ")\w+', own_name, link.body)
            file.save(Path(folder, name))
        with zipfile.ZipFile(Path(folder, name)) as saved:
            return saved.read("xl/vbaProject.bin")
