' Starts Python. This takes the place of xlwings' own module, which reads its settings from the
' active workbook and its folder, and whose RunPython any cell could call. Here the command is
' fixed when the add-in is built, and no procedure takes code or a path.
Option Explicit
Option Private Module

#If Mac Then

' The script that `xladdin addin install` wrote starts Python, and returns at once.
Public Sub XladdinLaunch(ByVal request As String)
    AppleScriptTask "xladdin.applescript", "Press", request
End Sub

Public Function XLPy() As Object
    Err.Raise vbObjectError + 1, "xladdin", "Excel for Mac has no Python functions; use the buttons"
End Function

#Else

#If Win64 Then
Private Const DLL_NAME As String = "xlwings64-{{version}}.dll"
Private Declare PtrSafe Function XLPyDLLActivateAuto Lib "xlwings64-{{version}}.dll" (ByRef result As Variant, ByVal commandLine As String, ByVal mode As Long) As Long
#Else
Private Const DLL_NAME As String = "xlwings32-{{version}}.dll"
Private Declare PtrSafe Function XLPyDLLActivateAuto Lib "xlwings32-{{version}}.dll" (ByRef result As Variant, ByVal commandLine As String, ByVal mode As Long) As Long
#End If
Private Declare PtrSafe Function LoadLibraryA Lib "kernel32" (ByVal fileName As String) As LongPtr

Private Const START_IF_NEEDED As Long = 1

' xlwings' server. The DLL keeps one process for each command, so all workbooks share it.
Public Function XLPy() As Object
    Dim result As Variant
    If LoadLibraryA({{folder}} & "\" & DLL_NAME) = 0 Then
        If LoadLibraryA({{folder_above}} & "\" & DLL_NAME) = 0 Then
            Err.Raise vbObjectError + 2, "xladdin", DLL_NAME & " is missing"
        End If
    End If
    If XLPyDLLActivateAuto(result, {{command}}, START_IF_NEEDED) <> 0 Then
        Err.Raise vbObjectError + 3, "xladdin", CStr(result)
    End If
    Set XLPy = result
End Function

#End If
