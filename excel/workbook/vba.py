"""The VBA that passes each formula to Python, and that registers the functions' help."""

from excel import udfs
from excel.bridge import CATEGORY, LONGEST_TEXT, UDF_MODULE, Signature
from liquidity.inputs import ERROR_MARK

# xlwings' own name for it, so that "Import Functions" replaces it and adds no second copy.
WRAPPERS_MODULE = "xlwings_udfs"
SIGNATURES: dict[str, Signature] = {
    name: item.described for name, item in vars(udfs).items() if name.startswith("LQ_")
}

_HELPERS = f"""\
' Written by liquidity-excel. Each function passes its arguments to Python.
Option Explicit

Private Function Unreachable(ByVal reason As String) As String
    Unreachable = "{ERROR_MARK} Excel cannot reach Python. Run liquidity-excel doctor. " & reason
    Unreachable = Left$(Unreachable, {LONGEST_TEXT})
End Function

Private Function InWizard() As Boolean
    ' Excel disables its New command while the Function Wizard is open.
    On Error Resume Next
    InWizard = Not Application.CommandBars("Standard").Controls(1).Enabled
End Function
"""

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


def wrappers(is_addin: bool) -> str:
    workbook = "ActiveWorkbook" if is_addin else "ThisWorkbook"
    return _module([_HELPERS, *(_wrapper(function, workbook) for function in SIGNATURES.values())])


def this_workbook() -> str:
    """The code behind the workbook."""
    lines = [
        "Private Sub DescribeAll()",
        "    Dim book As String, texts() As String",
        """    book = "'" & Replace(ThisWorkbook.Name, "'", "''") & "'!\"""",
        *(f"    {line}" for function in SIGNATURES.values() for line in _description(function)),
        "End Sub\n",
    ]
    return _module([_ON_OPENING, "\n".join(lines)])


def _wrapper(function: Signature, workbook: str) -> str:
    name, arguments = function.name, function.arguments
    declared = ", ".join(f"{'Optional ' * given.is_optional}{given.name}" for given in arguments)
    passed = f"Array({', '.join(given.name for given in arguments)})"
    # A function that just exits would show 0, which could pass for a cost.
    wait = [
        "    If InWizard() Then",
        f'        {name} = "{ERROR_MARK} Not calculated yet. Press OK, or Ctrl+Alt+F9."',
        "        Exit Function",
        "    End If",
    ]
    lines = [
        f"Function {name}({declared})",
        *(wait if function.is_slow else []),
        "    On Error GoTo failed",
        f'    {name} = XLPy.CallUDF("{UDF_MODULE}", "{name}", {passed}, {workbook}, '
        "Application.Caller)",
        "    Exit Function",
        "failed:",
        f"    {name} = Unreachable(Err.Description)",
        "End Function\n",
    ]
    return "\n".join(lines)


def _description(function: Signature) -> list[str]:
    call = (
        f"Application.MacroOptions Macro:=book & {_quoted(function.name)}, "
        f"Description:={_quoted(function.help)}, Category:={_quoted(CATEGORY)}"
    )
    if not function.arguments:
        return [call]
    return [
        f"ReDim texts(1 To {len(function.arguments)})",
        *(f"texts({n}) = {_quoted(given.help)}" for n, given in enumerate(function.arguments, 1)),
        f"{call}, ArgumentDescriptions:=texts",
    ]


def _quoted(text: str) -> str:
    return '"{}"'.format(text.replace('"', '""'))


def _module(parts: list[str]) -> str:
    return "\n".join(parts).replace("\n", "\r\n")
