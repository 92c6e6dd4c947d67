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
Private isDescribed As Boolean

Private Sub Workbook_Open()
    Set host = Application
    isDescribed = TryToDescribe()
End Sub

' Excel refuses the help while no workbook is visible, as when it starts with an add-in.
Private Sub host_WorkbookActivate(ByVal Wb As Workbook)
    If Not isDescribed Then isDescribed = TryToDescribe()
End Sub

Private Function OwnMacro(ByVal functionName As String) As String
    OwnMacro = "'" & Replace(ThisWorkbook.Name, "'", "''") & "'!" & functionName
End Function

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
_RELINKING = """\
' An .xlsx of ours calls the functions by their bare names, which Excel may leave as #NAME? until
' each formula is entered again. Excel then keeps a link to the add-in, so this is done only once.
Private Sub host_WorkbookOpen(ByVal Wb As Workbook)
    Dim sheet As Worksheet
    If Not NeedsLinks(Wb) Then Exit Sub
    For Each sheet In Wb.Worksheets
        EnterAgain sheet
    Next
End Sub

Private Sub EnterAgain(ByVal sheet As Worksheet)
    Dim cell As Object
    On Error GoTo hasNone ' It may have no formulas, or be protected.
    For Each cell In sheet.UsedRange.SpecialCells(xlCellTypeFormulas)
        If InStr(cell.Formula2, "LQ_") > 0 Then cell.Formula2 = cell.Formula2
    Next
hasNone:
End Sub

Private Function NeedsLinks(ByVal Wb As Workbook) As Boolean
    On Error GoTo notOurs
    If Wb.Names("inputs_fit").Name = "" Or Wb.HasVBProject Then Exit Function
    NeedsLinks = IsEmpty(Wb.LinkSources(xlExcelLinks))
notOurs:
End Function
"""
WORKBOOK_TEMPLATE, ADDIN_TEMPLATE = "quickstart_standalone.xlsm", "quickstart_addin.xlam"
WORKBOOK_CONFIG, ADDIN_CONFIG = "xlwings.conf", "liquidity.conf"
_WORKBOOK_TYPE, _ADDIN_TYPE = b"sheet.macroEnabled", b"addin.macroEnabled"


def this_workbook(is_addin: bool) -> str:
    """The code behind the workbook. Each function has a procedure, since VBA limits their size."""
    calls = "".join(f"    Describe_{name}\n" for name in SIGNATURES)
    describe_all = f"Private Sub DescribeAll()\n{calls}End Sub\n"
    for_other_books = [_RELINKING] if is_addin else []
    return module([_ON_OPENING, *for_other_books, describe_all, *map(_description, SIGNATURES)])


def _description(name: str) -> str:
    function, count = SIGNATURES[name], len(SIGNATURES[name].arguments)
    call = (
        f"Application.MacroOptions Macro:=OwnMacro({quoted(name)}), "
        f"Description:={quoted(function.help)}, Category:={quoted(CATEGORY)}"
    )
    with_arguments = [
        f"Dim texts(1 To {count}) As String",
        *(f"texts({n}) = {quoted(given.help)}" for n, given in enumerate(function.arguments, 1)),
        f"{call}, ArgumentDescriptions:=texts",
    ]
    body = "".join(f"    {line}\n" for line in (with_arguments if count else [call]))
    return f"Private Sub Describe_{name}()\n{body}End Sub\n"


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
    """Change a package's content type, which is all that tells an add-in from a workbook."""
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
            project.get_module("ThisWorkbook").body = this_workbook(is_addin)
            if is_addin:  # It looks for settings under its name, which every new add-in shares.
                own_name = ADDIN_CONFIG.removesuffix(".conf")
                link = project.get_module("xlwings")
                link.body = re.sub(r'(?<=PROJECT_NAME As String = ")\w+', own_name, link.body)
            file.save(Path(folder, name))
        with zipfile.ZipFile(Path(folder, name)) as saved:
            return saved.read("xl/vbaProject.bin")
