"""One formula's whole way to Python and back, but for Excel itself. It needs Windows."""

import ctypes
import importlib
import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from excel.bridge import UDF_MODULE
from excel.workbook import START_LOG, dll_name, start_command
from liquidity.errors import LiquidityError

START, STOP = 1, -1  # the DLL's modes
_TEXT, _OBJECT = 8, 9  # kinds of VARIANT


class Variant(ctypes.Structure):
    _fields_ = (
        ("kind", ctypes.c_ushort),
        ("reserved", ctypes.c_ushort * 3),
        ("value", ctypes.c_void_p),
        ("rest", ctypes.c_void_p),
    )


def activate(dll: Any, command: str, mode: int) -> tuple[int, Any]:
    """Have the DLL start Python. Returns its status, and the server or the reason for a failure."""
    pythoncom, result = importlib.import_module("pythoncom"), Variant()
    status = dll.XLPyDLLActivateAuto(ctypes.byref(result), command.encode("mbcs", "replace"), mode)
    if result.kind == _OBJECT:
        return status, pythoncom.ObjectFromAddress(result.value, pythoncom.IID_IDispatch)
    return status, ctypes.wstring_at(result.value) if result.kind == _TEXT else ""


def call(server: Any, *arguments: Any) -> Any:
    method = importlib.import_module("pythoncom").DISPATCH_METHOD
    return server.Invoke(server.GetIDsOfNames("CallUDF"), 0, method, True, *arguments)


def sample_days() -> float:
    """LQ_TIME, from a second copy of this Python that is started as the VBA starts it."""
    python = Path(sys.executable)
    if not _is_spellable(python):
        python = Path(importlib.import_module("win32api").GetShortPathName(sys.executable))
    if not _is_spellable(python):
        raise LiquidityError("its path has characters outside the code page, and no short name")
    name = dll_name(8 * ctypes.sizeof(ctypes.c_void_p))
    folder = next((f for f in python.parents[:2] if (f / name).exists()), python.parent)
    dll, command = vars(ctypes)["WinDLL"](str(folder / name)), start_command(str(python))
    status, server = activate(dll, command, START)
    if status:
        raise LiquidityError(_last_words() or " ".join(server.partition("Command:")[0].split()))
    try:
        days = call(server, UDF_MODULE, "LQ_TIME", (27e6, 3e6, 0.07, *[None] * 5))
    finally:
        del server
        activate(dll, command, STOP)
    if not isinstance(days, float):
        raise LiquidityError(str(days))
    return days


def _is_spellable(path: Path) -> bool:
    return str(path).encode("mbcs", "replace").decode("mbcs") == str(path)


def _last_words() -> str:
    log, text = Path(os.path.expandvars(START_LOG)), ""
    with suppress(OSError):
        text = log.read_text("mbcs", "replace")
        log.unlink()
    return text.strip().rpartition("\n")[2]
