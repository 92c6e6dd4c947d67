"""Calls through xlwings' Windows code, on any system: CallUDF, its converters, its VBA generator.

Stand-ins take the place of pywin32 and of Excel's Range. COM's marshalling and VBA do not run.
"""

import atexit
import concurrent.futures  # noqa: F401  (xlwings uses it, but imports only its parent)
import ctypes
import datetime
import importlib
import io
import sys
from functools import cache
from importlib.machinery import ModuleSpec
from types import SimpleNamespace
from unittest.mock import MagicMock, patch

import xlwings

MODULE = "excel.udfs"
OMITTED = 0x80020004 - 2**32  # COM's DISP_E_PARAMNOTFOUND
_ERROR_CODES = {"#NULL!": 2000, "#DIV/0!": 2007, "#VALUE!": 2015, "#REF!": 2023, "#NAME?": 2029}
_ERROR_CODES |= {"#NUM!": 2036, "#N/A": 2042, "#SPILL!": 2045, "#FIELD!": 2049, "#CALC!": 2050}
ERRORS = {name: 0x800A0000 + code - 2**32 for name, code in _ERROR_CODES.items()}


class _Pywin32:
    """An import hook that answers for every pywin32 module with a mock."""

    def find_spec(self, name, *_):
        is_ours = name.startswith(("win32", "pythoncom", "pywintypes"))
        return ModuleSpec(name, self, is_package=True) if is_ours else None

    def create_module(self, spec):
        return MagicMock(__name__=spec.name, __path__=[], __file__=spec.name)

    def exec_module(self, module):
        """Gives real behaviour to the few parts that a call depends on."""
        parts = {
            "pywintypes": {"IID": str, "TimeType": datetime.datetime, "com_error": OSError},
            "win32com.server.util": {"unwrap": MagicMock(side_effect=ValueError)},
            "win32com.client": {
                name: type(name, (), {})
                for name in ("CDispatch", "CoClassBaseClass", "DispatchBaseClass")
            },
        }
        module.configure_mock(**parts.get(module.__name__, {}))


@cache
def _server():
    if sys.platform != "win32":
        windows_only = dict.fromkeys(("oledll", "windll", "PyDLL"), MagicMock())
        with (
            patch.object(sys, "meta_path", [_Pywin32(), *sys.meta_path]),
            patch.multiple(ctypes, create=True, **windows_only),
        ):
            windows = importlib.import_module("xlwings._xlwindows")
            importlib.import_module("xlwings.com_server")
        atexit.unregister(windows.cleanup)  # It would look for Excel processes to end.
        xlwings.engines.add(xlwings.Engine(impl=windows.engine))
        with patch.object(xlwings, "func", xlwings.udfs.xlfunc):
            importlib.reload(importlib.import_module(MODULE))
    return xlwings.com_server.XLPython()


class Range:
    """What COM hands over for a reference: rows, or one cell's value."""

    Row = Column = 1
    Worksheet = MagicMock()  # shared, since a mock is slow to make
    _attributes = SimpleNamespace(iid="{00020846-0000-0000-C000-000000000046}")
    _info = SimpleNamespace(GetTypeAttr=lambda: Range._attributes)
    _oleobj_ = SimpleNamespace(GetTypeInfo=lambda: Range._info)

    def __init__(self, rows):
        _server()
        rows = tuple(map(tuple, rows)) if isinstance(rows, list) else ((rows,),)
        height, width = len(rows), len(rows[0])
        self.Value = rows if height * width > 1 else rows[0][0]
        self.Rows, self.Columns = SimpleNamespace(Count=height), SimpleNamespace(Count=width)
        self.Count = height * width


def column(*values):
    return Range([[value] for value in values])


def registered(name):
    """xlwings' own record of a function."""
    _server()
    return getattr(sys.modules[MODULE], name).__xlfunc__


@cache
def _caller():
    return Range(None)


def call(name, *arguments):
    """As a formula would. A list stands for a range that holds those rows."""
    passed = [Range(given) if isinstance(given, list) else given for given in arguments]
    if (
        sys.platform == "win32"
    ):  # The real pywin32 would know it for no Range, so do as our VBA does.
        passed = [given.Value if isinstance(given, Range) else given for given in passed]
    passed += [OMITTED] * (len(registered(name)["args"]) - len(passed))
    return _server().CallUDF(MODULE, name, tuple(passed), None, _caller())


def convert_only(name, ranges, result):
    """A call of a function that does nothing but return `result`: xlwings' share of the time."""

    def stub(*_):
        return result

    stub.__xlfunc__ = registered(name)
    with patch.object(sys.modules[MODULE], name, stub):
        return call(name, *ranges)


def imported_vba(workbook_name):
    """What xlwings' "Import Functions" would write."""
    _server()
    text, book = io.StringIO(), SimpleNamespace(Name=workbook_name)
    xlwings.udfs.generate_vba_wrapper(MODULE, sys.modules[MODULE], text, book)
    return text.getvalue()
