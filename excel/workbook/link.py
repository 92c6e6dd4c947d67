"""How a formula reaches Python: the command that starts it, and the VBA of each function."""

from collections.abc import Iterable
from importlib import metadata
from importlib.resources import files

from excel import udfs
from excel.bridge import HANDLE_START, LONGEST_TEXT, UDF_MODULE, Signature
from liquidity.inputs import ERROR_MARK

SIGNATURES: dict[str, Signature] = {
    name: item.described for name, item in vars(udfs).items() if name.startswith("LQ_")
}
INTERPRETER_KEY = "Interpreter_Win"
START_LOG = r"%TEMP%\liquidity-start.log"
_PYTHON_MARK = "<python>"


def start_command(python: str) -> str:
    """What xlwings' DLL runs, once for each distinct text. It fills in $(CLSID).

    xlwings' own command holds the workbook's path, and its cmd /K outlives a Python that has
    failed, so that the DLL waits for two minutes. -P keeps Excel's folder off Python's path.
    The log is written by a second try, since a running Python would keep it locked.
    """
    imports = f'"{python}" -P -c "import {UDF_MODULE}, xlwings'
    serves = f"{imports}; xlwings.serve('$(CLSID)')\""
    return f'cmd.exe /D /S /C "{serves} || {imports}.com_server" 2>"{START_LOG}""'


def dll_name(bits: int) -> str:
    return f"xlwings{bits}-{metadata.version('xlwings')}.dll"


def wrappers() -> str:
    constants = {
        "INTERPRETER_KEY": INTERPRETER_KEY.upper(),
        "DLL_32": dll_name(32),
        "DLL_64": dll_name(64),
        "PYTHON_MARK": _PYTHON_MARK,
        "START_COMMAND": start_command(_PYTHON_MARK),
        "START_LOG": START_LOG,
        "ERROR_MARK": ERROR_MARK,
        "HANDLE_START": HANDLE_START,
    }
    heading = [
        "' Written by liquidity-excel. Each function passes its arguments to Python.",
        "Option Explicit\n",
        f"Private Const LONGEST_TEXT As Long = {LONGEST_TEXT}",
        *(f"Private Const {name} As String = {quoted(text)}" for name, text in constants.items()),
    ]
    shared = (files(__package__) / "link.bas").read_text(encoding="ascii")
    return module([*heading, shared, *map(_wrapper, SIGNATURES)])


def _wrapper(name: str) -> str:
    arguments = SIGNATURES[name].arguments
    declared = ", ".join(f"Optional {a.name}" if a.is_optional else a.name for a in arguments)
    passed = ", ".join(f"{'TableOf' if a.is_table else 'ValuesOf'}({a.name})" for a in arguments)
    # A function that just exits would show 0, which could pass for a cost.
    wait = [
        "    If InWizard() Then",
        f'        {name} = "{ERROR_MARK} Not calculated yet. Press OK, or Ctrl+Alt+F9."',
        "        Exit Function",
        "    End If",
    ]
    lines = [
        f"Function {name}({declared})",
        *(wait if SIGNATURES[name].is_slow else []),
        "    On Error GoTo failed",
        f'    {name} = Python().CallUDF("{UDF_MODULE}", "{name}", Array({passed}))',
        "    Exit Function",
        "failed:",
        f"    {name} = Explained(Err.Description)",
        "End Function\n",
    ]
    return "\n".join(lines)


def quoted(text: str) -> str:
    return '"{}"'.format(text.replace('"', '""'))


def module(parts: Iterable[str]) -> str:
    return "\n".join(parts).replace("\n", "\r\n")
