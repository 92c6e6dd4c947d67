"""The VBA project of a workbook or an add-in, and its sheet of settings."""

import io
import re
import zipfile
from importlib.resources import as_file, files
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from pyopenvba import ExcelFile
from xlsxwriter import Workbook

from excel.bridge import CATEGORY, UDF_MODULE
from excel.workbook.link import INTERPRETER_KEY, SIGNATURES, module, quoted, wrappers
from liquidity.errors import InputError
from liquidity.inputs import Workbook as SavedWorkbook
from liquidity.inputs import read_bytes

# xlwings' own name for it, so that "Import Functions" replaces it and adds no second copy.
WRAPPERS_MODULE = "xlwings_udfs"

_ON_OPENING = """\
' Written by liquidity-excel. It gives the Function Wizard its help.
Option Explicit

Private WithEvents host As Application

Private Sub Workbook_Open()
    ' Excel refuses while no workbook is visible, as when it starts with an add-in.
    If Not TryToDescribe() Then Set host = Application
End Sub

Private Sub host_WorkbookActivate(ByVal Wb As Workbook)
    If TryToDescribe() Then Set host = Nothing
End Sub

Private Function TryToDescribe() As Boolean
    Dim wasSaved As Boolean
    wasSaved = ThisWorkbook.Saved
    On Error GoTo refused
    DescribeAll
    TryToDescribe = True
refused:
    ThisWorkbook.Saved = wasSaved
End Function
"""
WORKBOOK_TEMPLATE, ADDIN_TEMPLATE = "quickstart_standalone.xlsm", "quickstart_addin.xlam"
WORKBOOK_CONFIG, ADDIN_CONFIG = "xlwings.conf", "liquidity.conf"
_WORKBOOK_TYPE, _ADDIN_TYPE = b"sheet.macroEnabled", b"addin.macroEnabled"


def this_workbook() -> str:
    """The code behind the workbook."""
    lines = [
        "Private Sub DescribeAll()",
        "    Dim book As String, texts() As String",
        """    book = "'" & Replace(ThisWorkbook.Name, "'", "''") & "'!\"""",
        *(f"    {line}" for name in SIGNATURES for line in _description(name)),
        "End Sub\n",
    ]
    return module([_ON_OPENING, "\n".join(lines)])


def _description(name: str) -> list[str]:
    function = SIGNATURES[name]
    call = (
        f"Application.MacroOptions Macro:=book & {quoted(name)}, "
        f"Description:={quoted(function.help)}, Category:={quoted(CATEGORY)}"
    )
    if not function.arguments:
        return [call]
    return [
        f"ReDim texts(1 To {len(function.arguments)})",
        *(f"texts({n}) = {quoted(given.help)}" for n, given in enumerate(function.arguments, 1)),
        f"{call}, ArgumentDescriptions:=texts",
    ]


def add_macros(workbook: Any, interpreter: str, *, is_addin: bool = False) -> Any:
    """Give an XlsxWriter workbook the functions, and a sheet that says which Python runs them."""
    workbook.add_vba_project(io.BytesIO(_vba_project(is_addin)), is_stream=True)
    sheet = workbook.add_worksheet(ADDIN_CONFIG if is_addin else WORKBOOK_CONFIG)
    settings = {
        INTERPRETER_KEY: interpreter,
        # These two serve only xlwings' Import Functions, which replaces our VBA with its own.
        "UDF Modules": UDF_MODULE,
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
            project.add_module(WRAPPERS_MODULE, wrappers())
            project.get_module("ThisWorkbook").body = this_workbook()
            if is_addin:  # It looks for settings under its name, which every new add-in shares.
                own_name = ADDIN_CONFIG.removesuffix(".conf")
                link = project.get_module("xlwings")
                link.body = re.sub(r'(?<=PROJECT_NAME As String = ")\w+', own_name, link.body)
            file.save(Path(folder, name))
        with zipfile.ZipFile(Path(folder, name)) as saved:
            return saved.read("xl/vbaProject.bin")
