#If Win64 Then
Private Const DLL_NAME As String = DLL_64
#Else
Private Const DLL_NAME As String = DLL_32
#End If
' So that one recalculation tries once, and the next finds a cause that has been mended.
Private Const SECONDS_REMEMBERED As Long = 5
Private Const DIALOG_CLASS As String = "bosa_sdm_XL9"

Private Declare PtrSafe Function LoadLibrary Lib "kernel32" Alias "LoadLibraryA" ( _
    ByVal path As String) As LongPtr
Private Declare PtrSafe Function FindWindow Lib "user32" Alias "FindWindowA" ( _
    ByVal kind As String, ByVal title As String) As LongPtr

Private failure As String, failedPath As String, failedAt As Date

Private Function Python() As Object
    Dim path As String, server As Variant
    ' From our own sheet alone. GetConfig would let a user's xlwings settings, or any workbook
    ' that is active, name the program to run.
    path = ExpandEnvironmentStrings(GetConfigFromSheet(ThisWorkbook).Item(INTERPRETER_KEY))
    path = Trim$(Replace(Replace(path, "/", "\"), """", ""))
    If path <> failedPath Or Abs(Now - failedAt) * 86400 > SECONDS_REMEMBERED Then failure = ""
    If failure = "" Then
        failure = Connect(path, server)
        failedPath = path
        failedAt = Now
    End If
    If failure <> "" Then Err.Raise 1000, Description:=failure
    Set Python = server
End Function

' Starts Python, unless it is running. It returns why it could not, or else nothing.
Private Function Connect(ByVal path As String, ByRef server As Variant) As String
    If Not LoadsDll(path) Then
        path = Spellable(path)
        If Not LoadsDll(path) Then
            Connect = WhyNoDll(path)
            Exit Function
        End If
    End If
    If XLPyDLLActivateAuto(server, Replace(START_COMMAND, PYTHON_MARK, path), 1) <> 0 Then
        Connect = WhyStopped(path, server)
    End If
End Function

Private Function LoadsDll(ByVal path As String) As Boolean
    Dim level As Long
    For level = 1 To 2 ' beside Python, or in a virtual environment the folder above
        If InStrRev(path, "\") = 0 Then Exit Function
        path = Left$(path, InStrRev(path, "\") - 1)
        LoadsDll = (LoadLibrary(path & "\" & DLL_NAME) <> 0)
        If LoadsDll Then Exit Function
    Next
End Function

' VBA gives a DLL its text in the code page, which can spell any short name.
Private Function Spellable(ByVal path As String) As String
    Spellable = path
    On Error Resume Next
    If Not IsPlain(path) Then Spellable = Disk().GetFile(path).ShortPath
End Function

Private Function IsPlain(ByVal path As String) As Boolean
    IsPlain = Not (path Like "*[! -~]*")
End Function

Private Function WhyNoDll(ByVal path As String) As String
    If IsPlain(path) Then
        If Not FileExists(path) Then WhyNoDll = "There is no Python at "
    ElseIf Disk().FileExists(path) Then
        WhyNoDll = DLL_NAME & " is missing, or Excel cannot spell the path "
    Else
        WhyNoDll = "There is no Python at "
    End If
    If WhyNoDll = "" Then WhyNoDll = "This file needs " & DLL_NAME & ", which does not load from "
    WhyNoDll = WhyNoDll & """" & path & """."
End Function

Private Function WhyStopped(ByVal path As String, ByVal report As String) As String
    Dim logPath As String, said As String, stream As Object
    report = Split(report & "Command:", "Command:")(0)
    WhyStopped = Trim$(Replace(Replace(report, vbCr, ""), vbLf, " "))
    If Not FileExists(path) Then WhyStopped = WhyNoDll(path)
    On Error GoTo silent
    logPath = ExpandEnvironmentStrings(START_LOG)
    Set stream = Disk().OpenTextFile(logPath)
    If Not stream.AtEndOfStream Then said = LastLine(stream.ReadAll)
    stream.Close
    If said <> "" And FileExists(path) Then WhyStopped = "Python stopped: " & said
    Disk().DeleteFile logPath ' Or it would be blamed for the next failure.
silent:
End Function

Private Function Disk() As Object
    Set Disk = CreateObject("Scripting.FileSystemObject")
End Function

Private Function LastLine(ByVal lines As String) As String
    Dim one As Variant
    For Each one In Split(Replace(lines, vbCr, ""), vbLf)
        If Trim$(one) <> "" Then LastLine = Trim$(one)
    Next
End Function

Private Function Explained(ByVal reason As String) As String
    If InStr(reason, ERROR_MARK) <> 1 Then
        reason = ERROR_MARK & " Excel cannot reach Python. Run liquidity-excel doctor. " & _
            LastLine(reason)
    End If
    Explained = Left$(reason, LONGEST_TEXT)
End Function

' Given a range, Python would call back to Excel a dozen times to read it.
Private Function ValuesOf(Optional given As Variant) As Variant
    If IsMissing(given) Then
        ValuesOf = Empty
    ElseIf TypeName(given) <> "Range" Then
        ValuesOf = given
    ElseIf given.Areas.Count > 1 Then ' Value would give only the first of them.
        Err.Raise 1000, Description:=ERROR_MARK & " A range is in several pieces. Give one block."
    Else
        ValuesOf = given.Value
    End If
End Function

' A table's range is mostly room to grow. It keeps its first cell, so rows keep their numbers.
Private Function TableOf(Optional given As Variant) As Variant
    Dim used As Range
    If TypeName(given) = "Range" Then
        If HoldsHandle(given) Then
            TableOf = LiveHandle(given)
            Exit Function
        ElseIf given.Areas.Count = 1 Then
            Set used = Shortened(Shortened(given, True), False)
            TableOf = used.Value
            Exit Function
        End If
    End If
    TableOf = ValuesOf(given)
End Function

Private Function HoldsHandle(ByVal cell As Range) As Boolean
    If cell.Areas.Count > 1 Or cell.Rows.Count > 1 Or cell.Columns.Count > 1 Then Exit Function
    If TypeName(cell.Value) = "String" Then HoldsHandle = (InStr(cell.Value, HANDLE_START) = 1)
End Function

' A Python that has restarted knows no handle, so the cell's formula passes the book again.
Private Function LiveHandle(ByVal cell As Range) As String
    Dim handle As String
    handle = cell.Value
    LiveHandle = handle
    If LQ_BOOK(handle) = handle Or Not cell.HasFormula Then Exit Function
    On Error Resume Next ' Python then says which keys to press.
    LiveHandle = cell.Worksheet.Evaluate(cell.Formula)
End Function

' The fewest rows, or columns, that still hold every filled cell.
Private Function Shortened(ByVal whole As Range, ByVal byRows As Boolean) As Range
    Dim filled As Double, tooFew As Long, enough As Long, middle As Long, part As Range
    filled = Application.WorksheetFunction.CountA(whole)
    If byRows Then enough = whole.Rows.Count Else enough = whole.Columns.Count
    Set Shortened = whole
    Do While enough - tooFew > 1
        middle = (tooFew + enough) \ 2
        If byRows Then Set part = whole.Resize(middle) Else Set part = whole.Resize(, middle)
        If Application.WorksheetFunction.CountA(part) = filled Then
            enough = middle
            Set Shortened = part
        Else
            tooFew = middle
        End If
    Loop
End Function

Private Function InWizard() As Boolean
    ' Excel disables its New command while the Function Wizard is open. It also does so while a
    ' workbook opens, but then it shows no dialog.
    If FindWindow(DIALOG_CLASS, vbNullString) = 0 Then Exit Function
    On Error Resume Next
    InWizard = Not Application.CommandBars("Standard").Controls(1).Enabled
End Function
