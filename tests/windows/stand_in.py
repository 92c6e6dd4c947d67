"""Excel's part: it runs a file's own VBA, whose calls go to the real DLL, COM and Python."""

import csv
import ctypes
import os
import re
import time
from datetime import datetime
from decimal import Decimal
from pathlib import Path

import pythoncom
import win32api
from pyopenvba import ExcelFile
from pyopenvba.exceptions import VBARuntimeError
from pyopenvba.interpreter._objects import VBAObject
from pyopenvba.interpreter._runtime import UNRESOLVED, HostBridge, Interpreter
from pyopenvba.interpreter._values import EMPTY, MISSING, VBAArray, error
from win32com.client import dynamic

from excel.setup.real_call import activate
from excel.workbook.macros import _ADDIN_TYPE, _WORKBOOK_TYPE, _retyped
from tests.support.saved import load
from tests.windows.objects import Range, Sealed, Thing, served
from tests.windows.variants import Array, Error, invoke

_KERNEL = ctypes.WinDLL("kernel32")
_KERNEL.LoadLibraryA.restype = ctypes.c_void_p
# What pyOpenVBA cannot read or run, and what takes its place.
_EDITS = {
    r"(?m)^ *(Private )?Declare (.*_\r\n)*.*": "",
    r"(?m)^( *#[^'\r]*)'.*": r"\1",
    "Private WithEvents": "Private",
    r'(GetConfig\("SHOW CONSOLE", False\)) = True': r"CBool(\1)",
    r"(?s)Function GetConfigFromFile\(.*?End Function": "",
}
_CONSTANTS = {"xldown": -4121, "xlcelltypeformulas": -4123, "xlexcellinks": 1}
_LACKING = """
Function LoadLibrary(ByVal path): LoadLibrary = Outside.Load(path): End Function
Function FindWindow(ByVal kind, ByVal title): FindWindow = Outside.Dialog(kind): End Function
Function GetAttr(ByVal path): GetAttr = Outside.Attributes(path): End Function
Function Environ(ByVal name): Environ = Outside.Variable(name): End Function
Function XLPyDLLActivateAuto(result, ByVal command, ByVal mode)
    XLPyDLLActivateAuto = Outside.Activate(command, mode)
    If XLPyDLLActivateAuto = 0 Then Set result = Outside.Answer Else result = Outside.Answer
End Function
Function GetConfigFromFile(ByVal path, ByVal key, value)
    value = Outside.Setting(path, key): GetConfigFromFile = (value <> "")
End Function
"""


def _as_excel_reads(cell):
    if cell.data_type == "e":
        return Error(cell.value)
    if type(cell.value) in (int, float):
        return round(Decimal(cell.value), 4) if "$" in cell.number_format else float(cell.value)
    return cell.value


class Book(Thing):
    """A file's saved values."""

    def __init__(self, path):
        path = Path(path).resolve()
        super().__init__("Workbook", Name=path.name, FullName=str(path), Path=str(path.parent))
        saved = load(_retyped(path.read_bytes(), _ADDIN_TYPE, _WORKBOOK_TYPE), data_only=True)
        self.names = {name: defined.attr_text for name, defined in saved.defined_names.items()}
        self.Saved, self.Sheets, self.Worksheets = True, self._sheet, []
        self.cells = {
            sheet.title: {
                place: _as_excel_reads(cell)
                for place, cell in sheet._cells.items()
                if cell.value is not None
            }
            for sheet in saved
        }

    def _sheet(self, name):
        if name not in self.cells:
            raise error(9)
        return Thing("Worksheet", Range=lambda address: self.range(address, name))

    def range(self, reference, sheet=None):
        title, _, address = self.names.get(reference, reference).rpartition("!")
        return Range.at(self.cells[title.strip("'") or sheet], address)

    def type(self, reference, value):
        cell = self.range(reference)
        cell.cells[cell.Row, cell.Column] = value
        if value is None:
            del cell.cells[cell.Row, cell.Column]


class _Automated(VBAObject):
    """An object of Windows' own, from CreateObject."""

    def __init__(self, target):
        self._target = target

    def vba_get(self, name, args=(), named=None):
        if name == "ShortPath":  # Wine lacks it.
            return win32api.GetShortPathName(self.vba_get("Path"))
        either = pythoncom.DISPATCH_METHOD | pythoncom.DISPATCH_PROPERTYGET
        try:
            found = self._target.Invoke(self._target.GetIDsOfNames(name), 0, either, True, *args)
        except pythoncom.com_error as failure:
            raise VBARuntimeError(440, str(failure)) from None
        if isinstance(found, str):
            return found.removesuffix("\0")  # Wine's WScript.Shell counts it in the text.
        return _Automated(found) if hasattr(found, "Invoke") else found


class Excel(HostBridge):
    """With one file open. The DLL ends the Pythons that it starts when this process ends."""

    def __init__(self, path):
        self.book, self.is_in_wizard, self.is_opening = Book(path), False, False
        self.starts, self.described, self.cells_passed, self.seconds_in_com = [], [], 0, 0.0
        self._dll, self._running = None, set()
        button = lambda _: Thing(Enabled=not (self.is_in_wizard or self.is_opening))  # noqa: E731
        application = Thing(
            Name="Microsoft Excel",
            Caller=Range.of([[None]]),
            CommandBars=lambda _: Thing(Controls=button),
            MacroOptions=lambda **texts: self.described.append(texts),
            WorksheetFunction=Thing(CountA=lambda cells: float(len(cells.filled()))),
        )
        self._host = Thing(Load=self._load, Activate=self._activate, Attributes=_attributes)
        self._host.Variable, self._host.Setting = lambda name: os.environ.get(name, ""), _setting
        self._host.Dialog = lambda kind: int(self.is_in_wizard and kind == "bosa_sdm_XL9")
        self._globals = {
            "application": application,
            "thisworkbook": self.book,
            "outside": self._host,
        }
        self.vba = Interpreter(self)
        self.vba.add_module(_LACKING, name="Lacking")
        with ExcelFile(path) as file:
            for name, code in file.vba_modules().items():
                for pattern, replacement in _EDITS.items():
                    code = re.sub(pattern, replacement, code)
                if name.startswith("xlwings") or name == "ThisWorkbook":
                    self.vba.add_module(code, name=name)

    def call(self, name, *arguments):
        """As a formula would. None is an omitted argument, and a tuple is a constant array."""
        result = self.vba.run(name, [_for_vba(argument) for argument in arguments])
        result = result.value if isinstance(result, Sealed) else result
        is_flat = isinstance(result, tuple) and not isinstance(result[0], tuple)
        return (result,) if is_flat else result  # Excel lays a flat array along a row.

    def with_formula(self, cell, formula, book=None):
        """The cell, as VBA sees one that holds a call over named ranges."""
        name, arguments = re.fullmatch(r"=(\w+)\((.*)\)", formula).groups()

        def evaluate(text):
            assert text == formula
            return self.call(name, *map((book or self.book).range, arguments.split(",")))

        cell.HasFormula, cell.Formula, cell.Worksheet = True, formula, Thing(Evaluate=evaluate)
        return cell

    def global_object(self, name):
        return self._globals.get(name, UNRESOLVED)

    def constant(self, name):
        return _CONSTANTS.get(name, UNRESOLVED)

    def has_global_member(self, name):
        return name == "range"

    def call_global(self, name, args, named):
        first, last = args
        return first.Resize(last.Row - first.Row + 1)

    def create(self, name):
        return _Automated(dynamic.Dispatch(name)._oleobj_)

    def _load(self, path):
        handle = _KERNEL.LoadLibraryA(path.encode("mbcs", "replace"))  # as VBA passes a String
        if handle and not self._dll:  # VBA binds to the first of that name.
            self._dll = ctypes.WinDLL(path, handle=handle)
        return int(bool(handle))

    def _activate(self, command, mode):
        if command not in self._running:
            self.starts.append(command)
        status, answer = activate(self._dll, command, mode)
        if not status:
            self._running.add(command)
            answer = Thing(CallUDF=lambda *given, server=answer: self._call_python(server, given))
        self._host.Answer = answer
        return status

    def _call_python(self, server, arguments):
        passed, began = [self._for_com(argument) for argument in arguments], time.perf_counter()
        try:
            answer = invoke(server, "CallUDF", *passed)
            return answer if isinstance(answer, str) else Sealed(answer)
        except OSError as failure:
            raise VBARuntimeError(440, str(failure)) from None
        finally:
            self.seconds_in_com += time.perf_counter() - began

    def _for_com(self, value):
        if isinstance(value, VBAArray):
            return Array.flat([self._for_com(item) for item in value.items])
        value = value.value if isinstance(value, Sealed) else value
        if isinstance(value, Range):
            self.cells_passed += value.Count
        elif isinstance(value, Array):
            self.cells_passed += value.bounds[0][1] * value.bounds[-1][1]
        return Error("omitted") if value is MISSING else None if value is EMPTY else served(value)


def _for_vba(argument):
    if isinstance(argument, tuple):
        return Sealed(Array.flat(argument))
    if isinstance(argument, list):
        return Range.of(argument)
    is_opaque = isinstance(argument, Error | Array | Decimal | datetime)
    return Sealed(argument) if is_opaque else MISSING if argument is None else argument


def _attributes(path):
    try:
        return win32api.GetFileAttributes(path)
    except win32api.error:
        raise error(53) from None


def _setting(path, key):
    rows = csv.reader(Path(path).read_text().splitlines())
    return next((value for name, value in rows if name.lower() == key.lower()), "")
